"""What the search tries, and in which order. Nothing here bears on whether a proof is right."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import sympy as sp

from creative.definite.interpolation import gamma_arguments
from creative.definite.switches import linear_factors, switches
from creative.definite.values import summed
from creative.domain import Domain
from creative.domain.polyhedron import Inequality, Polyhedron, linear_form
from creative.evaluation.evaluator import stepping
from creative.local.analytic import obstacle
from creative.proving import definitions, geometry
from creative.proving.lemmas import lemmas
from creative.proving.steps import Argument, Change, Claim, Enumeration, Residues, Rewriting, Signs, Widening

_SHORT = 12


def forced(claim: Claim) -> Iterator[Argument]:
    """The steps that must come before any equation can be found."""
    own = set(claim.symbols)
    if not own.issuperset(claim.domain.region.symbols):
        yield Widening(geometry.projected(claim.lhs, claim.rhs, claim.domain).domain)
    if _can_rewrite(claim, False):
        yield Rewriting()
    factors = (f for e in switches(claim.sides) if e.free_symbols <= own for f in linear_factors(e))
    yield from _undecided(claim.domain, factors)
    for part in sorted(claim.sides.atoms(sp.Sum, sp.Integral), key=sp.default_sort_key):
        x, *bounds = part.limits[-1]
        gaps = (root - bound for root in definitions.roots(part.function, x) for bound in bounds if bound.is_finite)
        yield from _undecided(claim.domain, (gap for gap in gaps if gap.free_symbols <= own), strictly=False)
    for n in (s for s in claim.symbols if s.is_integer):
        modulus = 2 if n.is_even or n.is_odd else _modulus(claim, n)
        if modulus > 1:
            yield _residues(claim, n, modulus)


def _can_rewrite(claim: Claim, series: bool) -> bool:
    return any(definitions.written_out(side, claim.domain, series) != side for side in claim.sides)


def _residues(claim: Claim, n: sp.Symbol, modulus: int) -> Residues:
    return Residues(n, modulus, _fresh(claim, integer=True, nonnegative=claim.domain.is_nonnegative(n)))


def _modulus(claim: Claim, n: sp.Symbol) -> int:
    """Rounded bounds need none: the analysis of sums treats them."""
    bounds = {f for part in claim.sides.atoms(sp.Sum) for f in part.limits[-1].atoms(sp.floor, sp.ceiling)}
    body = claim.sides.replace(lambda e: isinstance(e, sp.Sum), lambda e: e.function) if bounds else claim.sides
    slopes = [f.args[0].diff(n) for f in body.atoms(sp.floor, sp.ceiling)]
    slopes += [f.args[0].diff(n) / f.args[1] for f in body.atoms(sp.Mod)]
    for part in claim.sides.atoms(sp.Sum):
        k = part.limits[-1][0]
        slopes += [f.diff(n) / f.diff(k) for z in switches(part.function) for f in linear_factors(z) if f.has(k)]
    return int(sp.ilcm(1, 1, *(slope.q for slope in slopes if slope.is_Rational)))


def _fresh(claim: Claim, **assumptions: bool | None) -> sp.Symbol:
    taken = {s.name for s in claim.sides.atoms(sp.Symbol)}
    letters = "mjpqrl" if assumptions.get("integer") else "yuvw"
    names = (*letters, *(f"{letters[0]}{i}" for i in range(len(taken) + 1)))
    return sp.Symbol(next(name for name in names if name not in taken), **{k: v for k, v in assumptions.items() if v})


def may_compare(claim: Claim) -> bool:
    """A sum with an integer parameter has no value to look up."""
    return not any(s.is_integer for part in summed(claim.sides).atoms(sp.Sum) for s in part.free_symbols)


def difficulty(claim: Claim) -> int:
    """Functions at points that cannot move are what the normal form knows least about."""
    stuck = [f for f in claim.sides.atoms(sp.Function, sp.Sum, sp.Integral) if not f.free_symbols]
    return 100 * len(stuck) + int(sp.count_ops(claim.lhs - claim.rhs))


def indices(claim: Claim, symbols: Sequence[sp.Symbol]) -> Iterator[sp.Symbol]:
    """The integers that range from some number on."""
    for n in (s for s in symbols if s.is_integer):
        lower, upper = claim.domain.polyhedron([n]).bounds(n)
        if lower and not upper and all(bound.value.is_number for bound in lower):
            yield n


def integer_ranges(claim: Claim) -> Iterator[Argument]:
    """Steps towards a domain on which every integer ranges from some number on, whatever the other symbols are."""
    domain, integers = claim.domain, [s for s in claim.symbols if s.is_integer]
    region = domain.polyhedron(claim.symbols)
    for n in integers:
        low, high = (end.value for end in region.interval(n))
        if high - low <= _SHORT:
            yield Enumeration(n)
            return
    for i in _sorted(region.inequalities):
        signs = dict(sorted(i.terms, key=lambda term: (-term[1], term[0].name)))
        if not any(s.is_integer for s in signs) or (len(signs) == 1 and max(signs.values()) > 0):
            continue
        if x := next((s for s in signs if not s.is_integer), None):
            yield Change(x, i.as_expr(), _fresh(claim, positive=i.strict, nonnegative=not i.strict))
        elif len(signs) == 1 and region.interval(next(iter(signs)))[0].value.is_finite:
            yield Widening(replace(domain, region=Polyhedron(region.inequalities - {i})))
            yield from map(Enumeration, signs)
        elif len(signs) > 1 and all(c > 0 and domain.is_nonnegative(s) for s, c in signs.items()):
            # It only cuts off a corner, and a change of symbols would bring another.
            yield Widening(replace(domain, region=Polyhedron(region.inequalities - {i})))
            yield from (Signs(c * s + i.constant) for s, c in list(signs.items())[-1:])
        elif n := next((s for s, c in signs.items() if abs(c) == 1), None):
            yield Change(n, i.as_expr(), _fresh(claim, integer=True, nonnegative=True))
        else:
            continue
        return
    yield from [Signs(n) for n in integers if not region.bounds(n)[0]][:1]


def _sorted(inequalities: Iterable[Inequality]) -> list[Inequality]:
    return sorted(inequalities, key=lambda i: (-len(i.terms), sp.default_sort_key(i.as_expr())))


def cuts(claim: Claim, forms: Sequence[sp.Expr]) -> Iterator[Argument]:
    """At one of the forms on which an argument failed."""
    own = set(claim.symbols)
    classes = [_residues(claim, f.args[0], int(f.args[1])) for f in forms if isinstance(f, sp.Mod) and f.args[0] in own]
    yield from classes[:1] or list(_undecided(claim.domain, (f for f in forms if f.free_symbols <= own)))[:1]


def _undecided(domain: Domain, forms: Iterable[sp.Expr], *, strictly: bool = True) -> Iterator[Signs]:
    linear = Domain(domain.region, real=domain.real)
    for form in dict.fromkeys(forms):
        signs = (linear_form(form) is not None and linear.signs(form)) or frozenset()
        if len(signs if strictly else signs - {0}) > 1:
            yield Signs(form)


def last_resorts(claim: Claim) -> Iterator[Argument]:
    domain = claim.domain
    if _can_rewrite(claim, True):
        yield Rewriting(series=True)
    yield from _widenings(domain, [s for s in claim.symbols if s not in stepping(claim.sides)])
    yield from cuts(claim, list(_suspects(claim)))


def _suspects(claim: Claim) -> Iterator[sp.Expr]:
    """Linear forms at whose zeros a side may cease to be analytic, the likelier first."""
    domain = claim.domain
    part = obstacle(claim.lhs, domain, _any) or obstacle(claim.rhs, domain, _any)
    arguments = [z for z in (() if part is None else part.args) if isinstance(z, sp.Expr)]
    yield from (f for z in arguments[:2] for f in linear_factors(z))
    bounds = (i.as_expr() for i in _sorted(domain.polyhedron(claim.symbols).inequalities))
    yield from (bound for bound in bounds if not bound.is_integer)
    yield from (f for z in arguments for w in (z, 1 - z, 1 + z) for f in linear_factors(w))
    for f in sorted(claim.sides.atoms(sp.Function), key=sp.default_sort_key):
        yield from (z - 1 for z, _ in gamma_arguments(f) if z.is_integer and len(z.free_symbols) > 1)


def conjectures(claim: Claim) -> Iterator[Argument]:
    return lemmas(claim, _fresh(claim, positive=True))


def _any(_: sp.Expr) -> bool:
    return True


def _widenings(domain: Domain, symbols: Sequence[sp.Symbol]) -> Iterator[Widening]:
    """Domains without the assumptions that are not linear, or on which a symbol reaches 0."""
    own = Domain().polyhedron(symbols).inequalities
    wider = [Domain(domain.region, real=domain.real)] * bool(domain.facts)
    for x in geometry.continuous(symbols):
        low, high = (end.value for end in domain.polyhedron([x]).interval(x))
        kept = Polyhedron(frozenset(i for i in domain.region.inequalities if i in own or not i.coefficient(x)))
        if low > 0:
            rest = replace(domain, region=kept).where(x > 0)
            wider += (
                [rest, rest.where(x < 1)] if high < 1 else [rest, rest.where(x <= high)] if high.is_finite else [rest]
            )
    yield from (Widening(d) for d in wider)


def points(claim: Claim, x: sp.Symbol) -> Iterator[tuple[sp.Expr, int]]:
    """Where series are compared, each with the side from which the domain comes."""
    region = claim.domain.polyhedron([x])
    low, high = (end.value for end in region.interval(x))
    lower, upper = region.bounds(x)
    found = [(sp.S.Zero, 1 if high > 0 else -1)] * bool(low <= 0 <= high)
    found += [(bound.value, side) for bounds, side in ((lower, 1), (upper, -1)) for bound in bounds]
    found += [(sp.oo, 1)] * (not upper) + [(-sp.oo, -1)] * (not lower and bool(upper))
    # Where the argument of a function vanishes, its value is simple.
    arguments = (f.args[-1] for f in sorted(claim.sides.atoms(sp.Function), key=sp.default_sort_key))
    roots = [sp.expand(x - z / z.diff(x)) for a in arguments for z in linear_factors(a) if z.has(x)]
    inner = [*roots, *claim.domain.values(x)[:2]]
    found += [(z, 1) for z in inner if not z.is_number or low < z < high]
    yield from [pair for pair in dict.fromkeys(found) if all(c.q < 1000 for c in pair[0].atoms(sp.Rational))][:7]
