"""The terms of a generalized series that determine a solution of a differential equation.

Along a ray to any point, each formal solution is the asymptotic series of a true one (Hukuhara 1937; Turrittin 1955).
So a solution other than zero is of the size of the leading term of a formal one, and has that term in its series. The
difference of the sides therefore vanishes if its series has no such term, and a remainder that is smaller than all.

The other symbols are kept in a small box, where exponents can be compared. The identity theorem does the rest.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import inf

import sympy as sp

from creative.definite.knowledge import Knowledge
from creative.definite.parametric import DefiniteExpansion
from creative.definite.relations import Relations
from creative.definite.values import differentiated
from creative.domain import Domain, Validity
from creative.local.analytic import is_analytic
from creative.local.expansion import t
from creative.local.series import Imprecise, Key, Scale, Series
from creative.proving import geometry
from creative.proving.equations import require_unconditional
from creative.proving.steps import Case, Claim, Continuation
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic.conversion import FieldBuilder
from orealg.errors import Unsupported
from orealg.univariate import series
from orealg.univariate.zeros import zeros

_DEPTHS = (1, 2, 3, 5, 8, 13, 21, 34, 55)


@dataclass(frozen=True)
class _Size:
    """exp(Σ c·t^r)·t^exponent, with the pairs (r, c) in `growth`."""

    growth: dict[Fraction, sp.Expr]
    exponent: sp.Expr

    @staticmethod
    def of(scale: Scale, r: Fraction | float) -> "_Size":
        if any(logarithms for (_, logarithms), _ in scale.growth):
            raise Unsupported("a side grows like a Gamma function")
        symbolic = 0 if scale.exponent is None else scale.exponent.as_expr()
        return _Size({s: c.as_expr() for (s, _), c in scale.growth}, symbolic + sp.Rational(r))

    def gaps(self, other: "_Size") -> list[sp.Expr]:
        """The coefficients in the logarithm of the quotient, by falling size, signed so that positive means smaller."""
        rates = (other.growth.get(r, 0) - self.growth.get(r, 0) for r in sorted({*self.growth, *other.growth}))
        return [sp.expand(gap) for gap in (*rates, self.exponent - other.exponent)]

    def is_below(self, other: "_Size", domain: Domain) -> bool:
        reals = (domain.parts(gap)[0] for gap in self.gaps(other))
        return domain.is_positive(next((real for real in reals if real != 0), sp.S.Zero))

    def term(self, distance: sp.Expr) -> sp.Expr:
        """With the local variable written as `distance`."""
        base, sign = (1 / distance, -1) if distance.as_numer_denom()[1].free_symbols else (distance, 1)
        growth = sp.Add(*(c * base ** (sign * sp.Rational(r)) for r, c in self.growth.items()))
        return sp.exp(growth) * base ** (sign * self.exponent)


def reduce(claim: Claim, step: Continuation, witnesses: Sequence[Relations] | None) -> tuple[Continuation, list[Case]]:
    """The equation must be established. Of the step, only that, the point, the side and the box are read."""
    operator, point, side = step.equation.operator, step.point, step.side
    (x,) = (g.variable for g in operator.ring.generators)
    path = side / t if point.is_infinite else point + side * t
    if {s for s, _ in step.near} != set(geometry.continuous(claim.symbols)) - {x} or x.is_integer:
        raise Unsupported("the box must be one of the other continuous symbols")
    region = geometry.box(claim.domain, step.near)
    others = geometry.projected(sp.Add(*(set(claim.symbols) - {x})), sp.S.Zero, region).domain
    is_inside = _approach(region, others, x, point, side)
    solutions = list(_solutions(operator, point, side, others, is_inside))
    sides = [differentiated(e).subs(x, path) for e in claim.sides]
    knowledge = Knowledge(Validity(others), witnesses=witnesses, is_strict=True)
    if witnesses is None:
        knowledge.record += step.equation.relations
    expansions = _expansions(sides, solutions, knowledge) if solutions else []
    distance = side / x if point.is_infinite else side * (x - point)
    cases = []
    for scale, (r, logarithms) in _terms(expansions):
        size = _Size.of(scale, r)
        if not all(any(map(others.is_nonzero, size.gaps(solution))) for solution in solutions):
            found = (e.parts[scale].terms.get((r, logarithms)) if scale in e.parts else None for e in expansions)
            lhs, rhs = (sp.S.Zero if c is None else c.factored() for c in found)
            cases.append(
                Case(geometry.projected(lhs, rhs, others), term=size.term(distance) * sp.log(distance) ** logarithms)
            )
    leading = tuple(dict.fromkeys(solution.term(distance) for solution in solutions))
    relations = tuple(r for r in knowledge.record if r not in step.equation.relations)
    return replace(step, leading=leading, relations=relations), sorted(cases, key=lambda c: sp.default_sort_key(c.term))


def _approach(region: Domain, others: Domain, x: sp.Symbol, point: sp.Expr, side: int) -> bool:
    """Checks that the domain reaches the point from this side. True if it holds the point."""
    is_inside = not point.is_infinite
    fits = side in (1, -1) and (point == side * sp.oo or (others.is_real(point) and not point.has(x)))
    for i in region.polyhedron([x]).inequalities if fits else ():
        if slope := side * i.coefficient(x):
            value = sp.S.Zero if point.is_infinite else sp.expand(i.as_expr().subs(x, point))
            fits &= others.is_positive(value) or (value == 0 and slope > 0)
            is_inside &= value != 0 or not i.strict
    for fact, signs in (fact for fact in region.facts if fact[0].has(x)):
        value = sp.S.Zero if point.is_infinite else sp.expand(fact.subs(x, point))
        holds = others.is_nonzero(value) if -1 in signs else others.is_positive(value)
        fits &= holds or (-1 in signs and fact.free_symbols == {x})
        is_inside &= holds
    if not fits:
        raise Unsupported(f"the domain does not reach {x} = {point}")
    return is_inside


def _solutions(operator: OrePolynomial, point: sp.Expr, side: int, others: Domain, is_inside: bool) -> Iterator[_Size]:
    """The leading terms of the formal solutions. Inside the domain, only analytic ones can occur."""
    x, builder = operator.ring.generators[0].variable, FieldBuilder(operator.ring.field)
    at = None if point.is_infinite else builder(point)
    ring = replace(operator.ring, field=builder.field)
    local = series.localized(ring(operator), at).map(lambda c: c.substitute({x: side * builder.field.gen(x)}))
    indicial = series.layers(local)[0]
    field = local.ring.field
    # The Newton polygon is the generic one for almost all continuous parameters, but not for all integers.
    opaque = {s for g in field.generators for s in g.free_symbols if s.is_integer or not g.is_Symbol}
    is_special = any(c.has(*opaque) for c in local.terms.values())
    is_regular = is_inside or len(indicial) > local.order()
    if is_special and not (is_regular and others.is_nonzero(indicial[-1].factored())):
        raise Unsupported(f"the local exponents at {x} = {point} may change with the other symbols")
    if not is_regular:
        for s in series.solutions(local, 1):
            yield _Size({-Fraction(int(e.p), int(e.q)): c.as_expr() for e, c in s.exponential}, s.exponent.as_expr())
        return
    for root in (root.as_expr() for root, _ in zeros(indicial)) if len(indicial) > 1 else ():
        if not (is_inside and others.no_pole(-root)):
            yield _Size({}, root)


def _expansions(sides: Sequence[sp.Expr], solutions: Sequence[_Size], knowledge: Knowledge) -> list[Series]:
    """The series of the sides, so far that their remainders are smaller than every solution."""
    validity, builder, before = knowledge.validity, FieldBuilder(), None
    for depth in _DEPTHS:
        expand = DefiniteExpansion(validity, depth, builder, knowledge.on)
        try:
            expansions = list(map(expand, sides))
        except Imprecise:
            continue
        require_unconditional(validity)
        errors = [_Size.of(s, p.precision) for e in expansions for s, p in e.parts.items() if p.precision < inf]
        large = [(e, s) for e in errors for s in solutions if not e.is_below(s, validity.domain)]
        if not large:
            _require_finite(expansions, validity.domain)
            return expansions
        if (large == before and depth > 5) or any(
            not replace(e, exponent=s.exponent + 1).is_below(s, validity.domain) for e, s in large
        ):
            break
        before = large
    raise Unsupported("the series of the sides are not known precisely enough to tell the solutions apart")


def _require_finite(expansions: Sequence[Series], domain: Domain) -> None:
    """The table's formulas are generic, and may have poles in the box or at the integers."""
    for c in (c for e in expansions for part in e.parts.values() for c in part.terms.values()):
        if c.as_expr().free_symbols and not is_analytic(c.factored(), domain, lambda _: True):
            raise Unsupported(f"cannot show that the coefficient {c.factored()} of a series is finite")


def _terms(expansions: Sequence[Series]) -> list[tuple[Scale, Key]]:
    """Those that both series know."""
    found = ((scale, key) for e in expansions for scale, part in e.parts.items() for key in part.terms)
    return [
        (scale, key)
        for scale, key in dict.fromkeys(found)
        if all(key[0] < e.parts[scale].precision for e in expansions if scale in e.parts)
    ]
