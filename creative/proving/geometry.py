"""Domains on which the identity theorem holds, and small boxes inside them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce

import sympy as sp

from creative.definite.switches import linear_factors
from creative.domain import Domain, Undetermined
from creative.domain.polyhedron import Inequality, Polyhedron
from creative.proving.steps import Assignment, Claim
from orealg.errors import Unsupported

_RADIUS = sp.Rational(1, 10**5)
#: Fractions of which no combination with small coefficients is near an integer.
_FRACTIONS = [sp.Rational(p, 1009) for p in (373, 571, 149, 839, 269, 683, 61, 947)]

_SIGNS = ("real", "positive", "negative", "nonnegative", "nonpositive")
#: The assumptions whose sets are intervals, of the reals or of the integers, or the whole plane.
_CONNECTED = [
    sp.Symbol("x", **flags).assumptions0
    for flags in ({}, {"complex": True}, *({sign: True} | kind for sign in _SIGNS for kind in ({}, {"integer": True})))
]


def is_plain(s: sp.Symbol) -> bool:
    return s.assumptions0 in _CONNECTED


def projected(lhs: sp.Expr, rhs: sp.Expr, domain: Domain) -> Claim:
    """The claim, on a domain that is at least as large and speaks of its symbols alone."""
    symbols = lhs.free_symbols | rhs.free_symbols
    facts = frozenset((e, signs) for e, signs in domain.facts if e.free_symbols and e.free_symbols <= symbols)
    region = domain.polyhedron(symbols).onto(symbols)
    for i in sorted(region.inequalities, key=lambda i: sp.default_sort_key(i.as_expr())):
        rest = Polyhedron(region.inequalities - {i})
        if len(i.terms) != 1 and rest.where(filter(None, [Inequality.of(-i.as_expr(), not i.strict)])).is_empty:
            region = rest
    return Claim(lhs, rhs, Domain(region, facts, frozenset(s for s in symbols if s.is_real or s in domain.real)))


def with_own_variables(expr: sp.Expr, taken: set[str]) -> sp.Expr:
    """With bound variables whose names are not taken. Those of sums are integers, and nothing more."""
    if not isinstance(expr, sp.Sum | sp.Product | sp.Integral):
        binds = expr.has(sp.Sum, sp.Product, sp.Integral)
        return expr if not binds else expr.func(*(with_own_variables(part, taken) for part in expr.args))
    *inner, (x, *bounds) = expr.limits
    if len(bounds) != 2:
        return expr
    body = expr.func(expr.function, *inner) if inner else expr.function
    name, others = x.name, {s.name for s in body.atoms(sp.Symbol) - {x}}
    while name in taken or (name != x.name and name in others):
        name += "_"
    new = (
        x
        if isinstance(expr, sp.Integral) and name == x.name
        else sp.Symbol(name, **({} if isinstance(expr, sp.Integral) else {"integer": True}))
    )
    return expr.func(with_own_variables(body.subs(x, new), taken | {name}), (new, *bounds))


def require_connected(claim: Claim) -> None:
    """That the continuous symbols range over one connected set with interior, whatever the integers are."""
    domain = claim.domain
    region = domain.polyhedron(claim.symbols)
    for s in {*claim.symbols, *region.symbols}:
        if not is_plain(s):
            raise Unsupported(f"{s} must be complex, real or an integer, with no assumption but its sign")
    continuous = [i for i in region.inequalities if not all(s.is_integer for s, _ in i.terms)]
    interior = Polyhedron().where(Inequality(i.terms, i.constant, True) for i in continuous)
    if interior.is_empty or any(s.is_integer for s in interior.symbols):
        raise Unsupported("the continuous symbols must range over a region with interior, the same for all integers")
    for fact, signs in domain.facts:
        is_complex = not any(s.is_real or s in domain.real for s in fact.free_symbols)
        # A hypersurface does not cut complex space, and a disc is convex.
        if not (is_complex and ((-1 in signs and fact.is_polynomial()) or (-1 not in signs and _is_disc(fact)))):
            raise Undetermined(f"the assumption on {fact} may cut the domain into pieces", *linear_factors(fact))


def _is_disc(fact: sp.Expr) -> bool:
    radius, rest = fact.as_coeff_Add()
    c, size = rest.as_coeff_Mul()
    return radius > 0 > c and isinstance(size, sp.Abs) and size.args[0].is_Symbol


def box(domain: Domain, near: Assignment) -> Domain:
    """The part of the domain in which these symbols are real and close to these values. The box must lie inside."""
    if not all(value.is_Rational and not s.is_integer for s, value in near) or len(dict(near)) < len(near):
        raise Unsupported("the centre of a box must be a rational point of the continuous symbols")
    cube = reduce(lambda d, pair: d.between(pair[0], pair[1] - _RADIUS, pair[1] + _RADIUS, True), near, Domain())
    own = {s for s, _ in near}
    if is_small(domain, own):
        return domain
    facts = frozenset(fact for fact in domain.facts if not fact[0].free_symbols <= own)
    region = domain.polyhedron(own)
    fits = all(cube.is_positive(i.as_expr()) for i in region.onto(own).inequalities if i.terms)
    for fact, signs in domain.facts - facts:
        real = {
            s: sp.Dummy(**{"positive" if value > 0 else "negative" if value < 0 else "real": True}) for s, value in near
        }
        found = cube.signs(fact.xreplace(real).xreplace({dummy: s for s, dummy in real.items()}))
        fits &= found is not None and found <= signs - {0}
    if not fits or cube.is_empty:
        raise Unsupported("the box is not inside the domain")
    return replace(domain, region=region.where(cube.region.inequalities), facts=facts, real=domain.real | own)


def is_small(domain: Domain, symbols: Iterable[sp.Symbol]) -> bool:
    """Whether there are continuous ones among the symbols, and the domain keeps them all in a box."""
    ends = [domain.polyhedron([s]).interval(s) for s in continuous(symbols)]
    return bool(ends) and all(high.value - low.value <= 2 * _RADIUS for low, high in ends)


def centres(domain: Domain, symbols: Sequence[sp.Symbol]) -> Iterator[Assignment]:
    """Unremarkable points: one with small values where the domain has such, and one with larger ones."""
    for offset in (0, 3):
        point, rest = [], domain
        for i, s in enumerate(symbols):
            low, high = (bound.value for bound in rest.polyhedron([s]).interval(s))
            fraction = _FRACTIONS[i % len(_FRACTIONS)]
            low = max(low, 0) if high > 0 else max(low, high - 1 - offset)
            value = low + fraction * min(high - low, 1) + (offset * (i + 1) if high is sp.oo else 0)
            point.append((s, value))
            rest = rest.at(s, value)
        yield tuple(point)


def continuous(symbols: Iterable[sp.Symbol]) -> list[sp.Symbol]:
    return [s for s in symbols if not s.is_integer]
