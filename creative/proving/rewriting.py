"""Steps that need no equation: cutting the domain, enlarging it, and putting equals for equals."""

from collections.abc import Iterable, Iterator, Mapping

import sympy as sp

from creative.definite.knowledge import Knowledge
from creative.definite.values import substituted
from creative.domain import Domain, Validity
from creative.domain.polyhedron import Inequality, linear_form
from creative.proving import definitions
from creative.proving.equations import require_unconditional
from creative.proving.geometry import is_plain, projected
from creative.proving.steps import Case, Change, Claim, Enumeration, Lemma, Partition, Residues, Signs
from orealg.errors import Unsupported

MOST_CASES = 300
#: A range is cut in one round, and its pieces are simplified in the next.
_ROUNDS = 3


def instance(claim: Claim, values: Mapping[sp.Symbol, sp.Expr]) -> Case | None:
    """The claim at some values of its symbols. None if the domain has no such point."""
    domain = claim.domain
    for symbol, value in values.items():
        domain = domain.at(symbol, value)
    if domain.is_empty or any(e.is_Rational and int(sp.sign(e)) not in signs for e, signs in domain.facts):
        return None
    lhs, rhs = (substituted(side, values) for side in claim.sides)
    if sp.Tuple(lhs, rhs).has(sp.zoo, sp.nan):
        raise Unsupported(f"a side is not finite at {', '.join(f'{s} = {v}' for s, v in values.items())}")
    images = (substituted(part, values) for part in _factors(claim.sides))
    return _without_loss(Case(projected(lhs, rhs, domain), tuple(values.items())), images, domain)


def _without_loss(case: Case, parts: Iterable[sp.Expr], domain: Domain) -> Case:
    """A part that has cancelled, or was multiplied by zero, must have a value, but for poles in continuous symbols."""
    for f in (f for part in parts for f in _factors(part) if not case.claim.sides.has(f)):
        if not (isinstance(f, sp.binomial) and f.args[1].is_integer):
            validity = Validity(
                domain,
                generic=frozenset(s for s in f.free_symbols if not s.is_integer and not f.has(sp.Sum, sp.Integral)),
            )
            Knowledge(validity, witnesses=(), is_strict=True).require_analytic(f)
            require_unconditional(validity)
    return case


def _factors(expr: sp.Basic) -> Iterator[sp.Expr]:
    if isinstance(expr, sp.Tuple | sp.Add | sp.Mul) or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 0):
        yield from (f for part in expr.args for f in _factors(part))
    elif not (expr.is_Symbol or expr.is_Rational):
        yield expr


def parts(claim: Claim, rule: Partition) -> list[Case]:
    """Cases that cover the domain."""
    domain, taken = claim.domain, claim.sides.atoms(sp.Symbol) | set(claim.domain.region.symbols)
    cases: list[Case | None]
    if isinstance(rule, Signs):
        cases = _by_signs(claim, rule.form)
    elif isinstance(rule, Enumeration):
        low, high = (end.value for end in domain.polyhedron([rule.symbol]).interval(rule.symbol))
        if not rule.symbol.is_integer or high - low > MOST_CASES:
            raise Unsupported(f"{rule.symbol} has too many values to go through them")
        cases = [instance(claim, {rule.symbol: sp.Integer(j)}) for j in range(sp.floor(low), sp.ceiling(high) + 1)]
    elif isinstance(rule, Residues):
        n, q = rule.symbol, rule.quotient
        if (
            not (n.is_integer and 0 < rule.modulus <= MOST_CASES and q not in taken and _admits(q, n, domain))
            or q.is_zero is False
        ):
            raise Unsupported(f"{q} cannot stand for a quotient of {n}")
        classes = (rule.modulus * q + r for r in range(rule.modulus))
        cases = [instance(claim, {n: value}) for value in classes if _has_parity(n, value)]
    else:
        cases = [instance(claim, {rule.symbol: _solved(rule, domain, taken)})]
    return [case for case in cases if case]


def _has_parity(n: sp.Symbol, value: sp.Expr) -> bool:
    return not ((n.is_even and value.is_odd) or (n.is_odd and value.is_even))


def _admits(new: sp.Symbol, form: sp.Expr, domain: Domain) -> bool:
    """Whether the assumptions of a new symbol hold for the values of a form."""
    signs = domain.signs(form)
    own = Domain().signs(new)
    return (
        is_plain(new)
        and signs is not None
        and own is not None
        and signs <= own
        and bool(new.is_integer) == bool(form.is_integer)
    )


def _solved(rule: Change, domain: Domain, taken: set[sp.Symbol]) -> sp.Expr:
    x, slope = rule.symbol, (linear_form(rule.form) or {}).get(rule.symbol, 0)
    fits = slope in (1, -1) and rule.form.is_integer if x.is_integer else slope != 0
    if not fits or rule.new in taken or not _admits(rule.new, rule.form, domain):
        raise Unsupported(f"{rule.new} = {rule.form} cannot take the place of {x}")
    return sp.expand(x + (rule.new - rule.form) / slope)


def _by_signs(claim: Claim, form: sp.Expr) -> list[Case | None]:
    domain, inequality = claim.domain, Inequality.of(form)
    if inequality is None or not inequality.terms or not domain.is_real(form):
        raise Unsupported(f"{form} is no real linear form")
    slopes = sorted((linear_form(form) or {}).items(), key=lambda pair: sp.default_sort_key(pair[0]))
    roots = [(s, sp.expand(s - form / c)) for s, c in slopes if s.is_Symbol]
    solved = [{s: root} for s, root in roots if not s.is_integer] or [{s: root} for s, root in roots if root.is_integer]
    # Where the zeros have no such description, they stay with the positive values.
    halves = [domain.above(form, bool(solved)), domain.above(-form, True)]
    cases = [None if half.is_empty else Case(projected(claim.lhs, claim.rhs, _pruned(half))) for half in halves]
    return [cases[0], instance(claim, solved[-1]) if solved else None, cases[1]]


def _pruned(domain: Domain) -> Domain:
    """Without the facts that its inequalities imply. It is empty if they contradict one."""
    linear = Domain(domain.region, real=domain.real)
    known = {fact: linear.signs(fact[0]) for fact in domain.facts}
    if any(signs is not None and not signs & fact[1] for fact, signs in known.items()):
        return linear.where(False)
    return Domain(
        domain.region, frozenset(f for f, signs in known.items() if signs is None or not signs <= f[1]), domain.real
    )


def widened(claim: Claim, domain: Domain) -> Case:
    own = claim.domain
    fits = all((own.is_positive if i.strict else own.is_nonnegative)(i.as_expr()) for i in domain.region.inequalities)
    if not (fits and domain.facts <= own.facts and all(map(own.is_real, domain.real)) and not domain.generic):
        raise Unsupported("the wider domain does not hold the domain of the claim")
    return Case(projected(claim.lhs, claim.rhs, domain))


def by_lemma(claim: Claim, step: Lemma) -> list[Case]:
    """The lemma, and the claim with the value in the place of the part."""
    lemma, values = step.lemma, dict(step.at)
    fits = all(value.is_number or claim.domain.is_real(value) for value in values.values()) and not lemma.domain.generic
    if not (fits and all(sp.check_assumptions(value, against=s) for s, value in values.items())):
        raise Unsupported("the values do not suit the symbols of the lemma")
    domain = lemma.domain
    for symbol, value in step.at:
        fits &= symbol not in domain.real or claim.domain.is_real(value)
        domain = domain.at(symbol, value)
    widened(claim, Domain(domain.region, domain.facts, domain.real))
    if not fits or [substituted(side, values) for side in lemma.sides] != [step.part, step.value]:
        raise Unsupported("the lemma does not give this value")
    if not step.part.free_symbols <= set(claim.symbols) or step.part not in set(outermost(claim.sides)):
        raise Unsupported("the lemma is about no part of the claim")
    lhs, rhs = (_replaced(side, step.part, step.value) for side in claim.sides)
    others = (f for f in _factors(claim.sides) if f != step.part)
    rest = _without_loss(
        Case(projected(lhs, rhs, claim.domain)), (_replaced(f, step.part, step.value) for f in others), claim.domain
    )
    return [Case(lemma), rest]


def outermost(expr: sp.Basic) -> Iterator[sp.Expr]:
    """The terms and factors of which a side is made."""
    if isinstance(expr, sp.Tuple | sp.Add | sp.Mul | sp.Pow):
        yield from (f for part in expr.args for f in outermost(part))
    else:
        yield expr


def _replaced(expr: sp.Expr, part: sp.Expr, value: sp.Expr) -> sp.Expr:
    is_compound = isinstance(expr, sp.Add | sp.Mul | sp.Pow)
    return (
        expr.func(*(_replaced(a, part, value) for a in expr.args)) if is_compound else value if expr == part else expr
    )


def written_out(claim: Claim, series: bool) -> Case:
    def rewritten(expr: sp.Expr) -> sp.Expr:
        for _ in range(_ROUNDS):
            expr = definitions.written_out(expr, claim.domain, series)
        return expr

    case = Case(projected(rewritten(claim.lhs), rewritten(claim.rhs), claim.domain))
    if case.claim.sides == claim.sides:
        return case
    return _without_loss(case, map(rewritten, _factors(claim.sides)), claim.domain)
