"""The Mellin transform of a function with delta terms and plus distributions, each with a factor in n."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from math import factorial

import sympy as sp

from creative.domain import Validity
from creative.errors import Divergent, NoClosedForm
from creative.functions.plus import PlusDistribution
from creative.functions.sums_values import value_at
from creative.functions.sums_writing import written
from creative.local.expansion import t
from creative.nested.integrals import Function
from creative.nested.integrals.factors import rational_part
from creative.nested.integrals.series import Series
from creative.nested.sums import Nested
from creative.solving.differential.conditions import formula_series
from creative.transforms import convergence, mellin_equation
from creative.transforms.equations import term
from creative.transforms.moments import Moments, coefficient
from creative.transforms.rings import Rings, separated, with_values
from orealg.arithmetic.field import RationalFunction
from orealg.errors import InvalidInput, Unsupported
from orealg.runtime import stage


@dataclass(frozen=True)
class _Part:
    """`value` gives what the formula is to be before its start."""

    formula: Nested
    value: Callable[[int], RationalFunction]


@stage("Mellin transform")
def mellin(f: sp.Expr, x: sp.Symbol, n: sp.Symbol, validity: Validity, method: str) -> sp.Expr:
    """The validity takes the conditions under which the integral converges."""
    return _Mellin(Rings(x, n), validity, method)(f)


class _Mellin:
    def __init__(self, rings: Rings, validity: Validity, method: str) -> None:
        self.rings, self.x, self.n, self.validity, self.method = rings, rings.x, rings.n, validity, method
        self.moments = Moments(rings)
        #: The exponents at 0 of the primitives.
        self.exponents: list[sp.Expr] = []

    def __call__(self, f: sp.Expr) -> sp.Expr:
        rings, x, n = self.rings, self.x, self.n
        functions, parts, others = defaultdict(list), [], []
        for special, rest in separated(f, self._is_special).items():
            factor, distribution = special.as_independent(x, as_Add=False)
            if distribution == 1:
                functions[factor].append(rest)
            elif isinstance(distribution, sp.DiracDelta):
                parts.append((factor, self._delta(distribution, rest)))
            elif isinstance(distribution, PlusDistribution) and distribution.args[1] == x:
                part, remainder = self._plus(distribution, rest)
                parts.append((factor, part))
                functions[factor].append(remainder)
            elif distribution.has(sp.DiracDelta, PlusDistribution):
                raise InvalidInput(f"{distribution} is no distribution in {x}")
            else:
                raise Unsupported(f"{n} may stand only in factors that are free of {x}, unlike {distribution}")
        for factor, terms in functions.items():
            try:
                found = self._function(sp.Add(*terms))
            except NoClosedForm:
                if len(functions) > 1:  # what is no nested sum might cancel
                    raise Unsupported(f"the part with the factor {factor} has no closed form by itself") from None
                raise
            if isinstance(found, _Part):
                parts.append((factor, found))
            else:
                others.append(factor * found)
        total = Nested.total(
            rings.sums, (part.formula if c == 1 else part.formula * rings.sequence(c) for c, part in parts)
        )
        least = max([0, *(int(sp.floor(n - s)) + 1 for s in self.exponents if (s - n).is_Rational)])
        values = {}
        for i in range(least, total.start):
            if None not in (factors := [value_at(c, n, i) for c, _ in parts]):
                own = (rings.builder(c) * part.value(i) for c, (_, part) in zip(factors, parts, strict=True))
                values[i] = sp.expand_mul(sum(own, self.moments.one.zero).as_expr())
        result = sp.Add(with_values(written(total), values, rings, self.validity.domain), *others)
        self._require_convergence_at_zero(result, least)
        return result

    def _is_special(self, f: sp.Basic) -> bool:
        if f.is_Add or f.is_Mul:
            return False
        return self.n in f.free_symbols or (f.has(sp.DiracDelta, PlusDistribution) and self.x in f.free_symbols)

    def _require_convergence_at_zero(self, result: sp.Expr, least: int) -> None:
        """Nothing needs to be said of the indices at which the result is infinite itself."""
        n, validity = self.n, self.validity
        early = [i for i in range(least) if not validity.domain.at(n, sp.Integer(i)).is_empty]
        if not validity.domain.where(n < 0).is_empty or any(value_at(result, n, i) is not None for i in early):
            if validity.domain.where(n >= least).is_empty:
                raise Divergent(f"the integral diverges at 0 unless {n} >= {least}")
            validity.assume(n >= least)
        convergence.require_exponents((s - 1 for s in self.exponents if not (s - n).is_Rational), sp.S.Zero, validity)

    def _function(self, f: sp.Expr) -> _Part | sp.Expr:
        x, moments = self.x, self.moments
        convergence.require_continued(f, x, self.validity)
        # Radicals such as sqrt(1 - sqrt(x)) are hyperexponential in a root of x.
        own: Function | None = None
        for q in dict.fromkeys((1, convergence.root_degree(f, x))):
            with suppress(Unsupported):
                moved = f if q == 1 else (q * t ** (q - 1) * f.xreplace({x: t**q})).xreplace({t: x})
                own = self.rings.function(moved)
                break
        if own is None:
            if self.method == "words":
                self.rings.function(f)
            return self._by_equation(f, None)
        exponents = convergence.require_integrable(own, moments, q * self.n, self.validity)
        self.exponents += [s / q for s in exponents]
        if self.method != "equation":
            with suppress(*[Unsupported] * (self.method == "auto")):
                return _Part(moments(own).at(q), lambda i: moments.at(own, q * i))
        return self._by_equation(f, lambda i: moments.at(own, q * i).as_expr(), own if q == 1 else None)

    def _by_equation(self, f: sp.Expr, value: Callable[[int], sp.Expr] | None, own: Function | None = None) -> sp.Expr:
        def series(point: int, order: int) -> Series:
            if own is not None:
                return self.moments.one.series(own, order) if point else own.series(order)
            return formula_series(
                f.subs(self.x, 1 - t if point else t), order, self.rings.builder, self.validity.domain
            )

        found, exponents = mellin_equation.mellin(f, series, value, self.rings, self.validity)
        self.exponents += exponents
        try:
            return _Part(self.rings.sequence(found), lambda i: self.rings.builder(term(found, self.n, i)))
        except Unsupported:  # it is interlaced
            return found

    def _point(self, point: sp.Expr) -> RationalFunction:
        if point != 1 and not (self.validity.domain.is_positive(point) and self.validity.domain.is_positive(1 - point)):
            raise Unsupported(f"the point {point} of a distribution must be 1, or be known to lie between 0 and 1")
        return self.rings.builder(point)

    def _jet(self, f: sp.Expr, point: RationalFunction, count: int) -> Series:
        """The first terms of the Taylor series in t = 1 - x/point."""
        if self.x not in f.free_symbols:
            return {(point.field.zero, 0): self.rings.builder(f)}
        convergence.require_continued(f, self.x, self.validity)
        try:
            series = self.moments.end(point).series(self.rings.function(f), count + convergence.DEPTH)
        except Unsupported:
            moved = f.subs(self.x, point.as_expr() * (1 - t))
            series = formula_series(moved, count, self.rings.builder, self.validity.domain)
        for (s, k), c in series.items():
            if s.rational() is None:
                self.validity.require_positive(s.as_expr() - count + 1, f"{f} is smooth at {point}")
            elif (
                rational_part(s) <= count - 1 and (k or s.integer() is None or rational_part(s) < 0) and c.is_nonzero()
            ):
                raise Divergent(f"{f} multiplies a distribution, but is not smooth enough at {self.x} = {point}")
        return {(s, k): c for (s, k), c in series.items() if not k and s.integer() in range(count)}

    def _exact(self, polynomial: RationalFunction, point: RationalFunction) -> Nested:
        return Nested.hypergeometric(self.rings.sums, point) * polynomial

    def _delta(self, delta: sp.Expr, f: sp.Expr) -> _Part:
        z, k = delta.args[0], int((*delta.args, 0)[1])
        slope, domain = z.diff(self.x), self.validity.domain
        if slope.has(self.x) or not (domain.is_positive(slope) or domain.is_positive(-slope)):
            raise Unsupported(f"the argument of {delta} must be linear in {self.x}, with a slope of known sign")
        place = -z.subs(self.x, 0) / slope
        if domain.is_positive(-place) or domain.is_positive(place - 1):
            return _Part(nothing := Nested(self.rings.sums, {}), nothing)
        size = slope if domain.is_positive(slope) else -slope
        if place == 0:
            return self._delta_at_zero(f * factorial(k) / (size * (-slope) ** k), k)
        point = self._point(place)
        jet = coefficient(self._jet(f, point, k + 1), self.moments.n, k)
        formula = self._exact(jet * self.rings.builder(factorial(k) / (size * (slope * place) ** k)), point)
        return _Part(formula, formula)

    def _delta_at_zero(self, f: sp.Expr, k: int) -> _Part:
        """The coefficient of x^k in x^n·f."""
        series, zero = self.rings.function(f).series(k + 1), self.moments.one.zero
        if any(j or s.integer() is None for s, j in series):
            raise Unsupported(f"{f} multiplies a distribution, but has no Laurent series at {self.x} = 0")
        lowest = min((int(rational_part(s)) for s, _ in series), default=k + 1)
        self.exponents.append(self.n + lowest + 1)
        return _Part(Nested(self.rings.sums, {}, k - lowest + 1), lambda i: series.get((zero + (k - i), 0), zero))

    def _plus(self, plus: sp.Expr, f: sp.Expr) -> tuple[_Part, sp.Expr]:
        """The part of the Taylor polynomial of f, and the function that the rest of f leaves."""
        rings, moments, (singular, _, place, order) = self.rings, self.moments, plus.args
        convergence.require_continued(singular, self.x, self.validity)
        point, g = self._point(place), rings.function(singular)
        jet, distance = self._jet(f, point, int(order)), 1 - rings.functions.variable / point
        exponents = convergence.require_integrable(g * distance ** int(order), moments, sp.S.Zero, self.validity)
        convergence.require_exponents((s - 1 for s in exponents), sp.S.Zero, self.validity)
        taylor = sum((c * distance ** int(rational_part(s)) for (s, _), c in jet.items()), point.field.zero)
        subtracted = (coefficient(jet, moments.n, j) * moments.at(g * distance**j, 0) for j in range(order))
        correction = self._exact(sum(subtracted, point.field.zero), point)
        part = _Part(moments(g * taylor) - correction, lambda i: moments.at(g * taylor, i) - correction(i))
        return part, (f - taylor.as_expr()) * singular if self.x in f.free_symbols else sp.S.Zero
