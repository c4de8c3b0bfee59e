"""The generalized series of an expression as t → 0+, from the expansions in the table of functions.

Coefficients and exponents are exact, and generic in the parameters. Whatever has to be inverted on the way, or kept off
a cut, is required of the `Validity`; so the expansion is locally uniform in the parameters on what remains of its
domain.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache, reduce
from operator import add, methodcaller, mul
from typing import TypeVar

import sympy as sp
from flint import fmpq

from creative.annihilators.annihilator import QUOTIENTS
from creative.domain import Undetermined, Validity
from creative.local.series import CONSTANT, PLAIN, Imprecise, Part, Scale, Series, by_size, rational_part
from creative.table import Call, PowerSeries, Row, lookup
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported

#: The local variable.
t = sp.Dummy("t", positive=True)

_DEPTHS = (1, 2, 4, 8, 16, 32, 64)
_DIRECTIONS = (sp.S.One, sp.S.NegativeOne, sp.I, -sp.I)

T = TypeVar("T")


def deep_enough(validity: Validity, compute: Callable[["Expansion"], T], what: str) -> T:
    """Run a computation with ever more terms, until it does not raise `Imprecise`."""
    builder = FieldBuilder()
    for depth in _DEPTHS:
        try:
            return compute(Expansion(validity, depth, builder))
        except Imprecise:
            continue
    raise Unsupported(f"the first {depth} terms of the expansion of {what} cancel; simplify it")


class Expansion:
    """Call it with an expression in `t`."""

    def __init__(self, validity: Validity, depth: int, builder: FieldBuilder) -> None:
        self.validity, self.builder = validity, builder
        self.zero = Series([], depth)
        self._known: dict[sp.Expr, Series] = {}

    def __call__(self, expr: sp.Expr) -> Series:
        if expr not in self._known:
            self._known[expr] = self._expand(expr)
        return self._known[expr]

    def constant(self, value: sp.Expr | RationalFunction) -> Series:
        return self.zero.like({CONSTANT: self._element(value)})

    def _element(self, value: sp.Expr | RationalFunction) -> RationalFunction:
        if not isinstance(value, RationalFunction) and sp.S(value).has(sp.zoo, sp.nan):
            raise Unsupported("a coefficient of a local expansion is infinite for these parameters")
        return self.builder(value)

    def rational(self, f: RationalFunction, *, by_continuity: bool = False) -> Series:
        """For a rational function of `t`."""
        f = self.builder(f)
        if not f.has(t):
            self.validity.require_nonzero(f.denominator.factored(), by_continuity=by_continuity)
            return self.constant(f)
        above, below = (self._polynomial(p) for p in (f.numerator, f.denominator))
        return above * self._power(below, sp.S.NegativeOne, by_continuity=by_continuity)

    def _polynomial(self, p: RationalFunction) -> Series:
        return self.zero.like({(Fraction(e), 0): c for e, c in enumerate(p.coefficients(t))})

    def _expand(self, expr: sp.Expr) -> Series:
        if not expr.has(t):
            return self.constant(expr)
        if expr == t:
            return self.zero.like({(Fraction(1), 0): self.builder.field.one})
        if expr.is_Add and expr.is_polynomial(t):
            return self._polynomial(self.builder(expr))
        if expr.is_Add or expr.is_Mul:
            return reduce(add if expr.is_Add else mul, map(self, expr.args))
        if expr.is_Pow or isinstance(expr, sp.exp):
            base, exponent = expr.as_base_exp()
            if exponent.has(t):
                return self._exp(self(exponent) * self(sp.log(base, evaluate=not base.has(t))), expr)
            return self._power(self(base), exponent, base)
        if isinstance(expr, sp.log):
            return self._log(expr.args[0])
        if isinstance(expr, PowerSeries):
            term, w = expr.args
            return self._small(self(w), expr).composed(lambda k: self._element(term(k).doit()))
        if call := lookup(expr):
            return self._function(expr, call)
        if expr.func in QUOTIENTS:
            above, below = QUOTIENTS[expr.func]
            return self(sp.S(above(*expr.args))) * self._power(self(below(*expr.args)), sp.S.NegativeOne)
        raise Unsupported(f"no local expansion is known for {expr.func}")

    def _small(self, series: Series, expr: sp.Expr) -> Series:
        part = series.plain()
        if part is None or any(r <= 0 for r, _ in part.terms):
            raise Unsupported(f"cannot expand {expr.func}: its argument has no expansion in rational powers")
        return series

    def _leading(self, series: Series, by_continuity: bool = False) -> tuple[Scale, Fraction, RationalFunction, Series]:
        """(scale, r, c, u) with series = c·scale·t^r·(1 + u), where u tends to zero."""
        if len(series.parts) != 1:
            raise Unsupported("cannot take a power or a logarithm of a sum of terms with different growth")
        ((scale, part),) = series.parts.items()
        if not part.terms:
            raise Imprecise
        r, logarithms = min(part.terms, key=by_size)
        if logarithms:
            raise Unsupported("cannot take a power or a logarithm of a logarithm")
        c = part.terms[r, 0]
        self.validity.require_nonzero(c.factored(), by_continuity=by_continuity)
        inverse = c.inverse()
        rest = {(s - r, j): d * inverse for (s, j), d in part.terms.items() if s > r}
        return scale, r, c, series.like(rest, part.precision - r)

    def _require_principal(self, base: sp.Expr, scale: Scale, c: RationalFunction) -> None:
        """That the argument of the base tends to that of c, so that powers and logarithms split."""
        validity, value = self.validity, c.factored()
        spin = [d.as_expr() for d in (*(d for _, d in scale.growth), scale.exponent) if d is not None]
        # A real base stays on the cut if it is there; any other could come to the cut from either side.
        is_real = all(map(validity.domain.is_real, base.as_numer_denom()))
        validity.require(
            lambda at: (
                all(map(at.is_real, spin))
                and (
                    is_real
                    or at.is_positive(value)
                    or (not at.is_real(value) and at.generically(validity.generic).off_cut(value))
                )
            ),
            f"{base} keeps to one side of the negative axis as {t} tends to 0",
        )

    def _power(
        self, series: Series, exponent: sp.Expr, base: sp.Expr | None = None, *, by_continuity: bool = False
    ) -> Series:
        if exponent.is_Integer and exponent > 0:
            half = self._power(series * series, exponent // 2) if exponent > 1 else self.constant(sp.S.One)
            return half * series if exponent % 2 else half
        scale, r, c, u = self._leading(series, by_continuity)
        if base is not None and not self.validity.domain.is_integer(exponent):
            self._require_principal(base, scale, c)
        e = self.builder(exponent)
        shift, symbolic = rational_part(e * (fmpq(r.numerator, r.denominator) + (scale.exponent or e.field.zero)))
        lead = c ** int(exponent) if exponent.is_Integer else self.builder(c.factored() ** exponent)
        binomial: Callable[[int], RationalFunction] = cache(
            lambda k: binomial(k - 1) * (e - k + 1) / k if k else e.field.one
        )
        growth = frozenset((key, d * e) for key, d in scale.growth)
        return series.like({(shift, 0): lead}, scale=Scale(growth, symbolic)) * u.composed(binomial)

    def _log(self, z: sp.Expr) -> Series:
        scale, r, c, u = self._leading(self(z))
        self._require_principal(z, scale, c)
        one = self.builder.field.one
        order = one * fmpq(r.numerator, r.denominator) + (scale.exponent or 0)
        lead = {**dict(scale.growth), (Fraction(0), 1): order, CONSTANT: self.builder(sp.log(c.factored()))}
        return u.like(lead) + u.composed(lambda k: one * (-1) ** (k + 1) / k if k else one * 0)

    def _exp(self, series: Series, expr: sp.Expr) -> Series:
        part = series.plain()
        if part is None or any(r == 0 and j > 1 for r, j in part.terms):
            raise Unsupported(f"no local expansion is known for {expr}")
        if part.precision <= 0:
            raise Imprecise
        zero = self.builder.field.zero
        growth = frozenset((key, c) for key, c in part.terms.items() if key[0] < 0)
        shift, symbolic = rational_part(part.terms.get((Fraction(0), 1), zero))
        lead = self.builder(sp.exp(part.terms.get(CONSTANT, zero).as_expr()))
        u = series.like({key: c for key, c in part.terms.items() if key[0] > 0}, part.precision)
        return u.like({(shift, 0): lead}, scale=Scale(growth, symbolic)) * u.composed(
            lambda k: (zero + 1) / math.factorial(k)
        )

    def _limit(self, z: sp.Expr, expr: sp.Expr) -> tuple[sp.Expr | None, Series]:
        """The limit of an argument, or None if it is infinite, and the argument less its finite limit."""
        series = self(z)
        part = series.plain()
        if part is None:
            raise Unsupported(f"cannot expand {expr}: its argument has no expansion in rational powers")
        if any(key != CONSTANT and key[0] <= 0 for key in part.terms):
            return None, series
        if part.precision <= 0:
            raise Imprecise
        value = part.terms[CONSTANT].factored() if CONSTANT in part.terms else sp.S.Zero
        return value, series.like({key: c for key, c in part.terms.items() if key != CONSTANT}, part.precision)

    def _function(self, expr: sp.Expr, call: Call) -> Series:
        row, validity = call.row, self.validity
        *parameters, z = call.arguments
        # Sines would bring I into a real expansion.
        if row.rewrite and not (isinstance(expr, sp.sin | sp.cos) and self._limit(z, expr)[0] is not None):
            return self(row.rewrite(*call.arguments))
        limit, u = self._limit(z, expr)
        if any(p.has(t) for p in parameters):
            return self._value(expr, call)
        point = sp.oo * self._direction(u, expr) if limit is None else limit
        if point in row.expansions or limit is None:
            formula = row.expansions[point](validity.domain, *call.arguments) if point in row.expansions else None
            if formula is None:
                raise Unsupported(f"the table has no expansion of {expr.func} at {point} for these parameters")
            return self(formula)
        if f"S{row.arguments[-1]}" in row.steps and not row.analytic(validity.domain, *parameters, limit):
            if limit.is_Integer:
                step = row.steps[f"S{row.arguments[-1]}"](*call.arguments)
                return self((row.function(*parameters, z + 1) - step.rest) / step.factor)
            if isinstance(expr, sp.gamma) and validity.domain.is_natural(-limit):
                w = z - limit
                return self((-1) ** limit * sp.gamma(1 + w) * sp.gamma(1 - w) / (w * sp.gamma(1 - z)))
        self._require_analytic(row, *parameters, limit)
        return u.composed(
            lambda k: self._element(_derivative(row, tuple(parameters), k).xreplace({_Z: limit}) / math.factorial(k))
        )

    def _require_analytic(self, row: Row, *arguments: sp.Expr) -> None:
        self.validity.require(
            lambda at: row.analytic(at.generically(self.validity.generic), *arguments),
            f"{row.function(*map(sp.Symbol, row.arguments))} is analytic at {arguments}",
        )

    def _value(self, expr: sp.Expr, call: Call) -> Series:
        """Of a function whose parameters move, only the limit is known."""
        limits, moves = zip(*(self._limit(z, expr) for z in call.arguments), strict=True)
        if None in limits:
            raise Unsupported(f"the growth of {expr.func} in its parameters is not known")
        self._require_analytic(call.row, *limits)
        precision = min(u.parts.get(PLAIN, Part({})).valuation for u in moves)
        return self.zero.like({CONSTANT: self._element(call.row.function(*limits))}, precision)

    def _direction(self, series: Series, expr: sp.Expr) -> sp.Expr:
        c = self._leading(series)[2].factored()
        for direction in _DIRECTIONS:
            if self.validity.eventually(methodcaller("is_positive", c / direction)):
                return direction
        raise Undetermined(
            f"cannot expand {expr.func} at infinity without the sign of {c}; assume it", *sp.Mul.make_args(c)
        )


_Z = sp.Dummy("z")


@cache
def _derivative(row: Row, parameters: tuple[sp.Expr, ...], k: int) -> sp.Expr:
    return sp.expand_mul(_derivative(row, parameters, k - 1).diff(_Z)) if k else row.function(*parameters, _Z)


def constant_term(series: Series) -> RationalFunction | None:
    """The coefficient of t^0; None for zero."""
    part = series.parts.get(PLAIN, Part({}))
    if part.precision <= 0:
        raise Imprecise
    return part.terms.get(CONSTANT)
