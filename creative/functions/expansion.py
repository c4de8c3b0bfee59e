"""Laurent series of SymPy expressions in a parameter, by formula.

Gamma functions follow from log Γ(z + δ) = log Γ(z) + Σ (-δ)^k·ζ(k, z)/k. For z = N + r the Hurwitz values are constants
less harmonic or cyclotomic sums up to N, and the reflection formula turns falling arguments into rising ones.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, reduce
from itertools import count
from operator import add
from typing import Any, Generic

import sympy as sp

from creative.functions import integrals, sums_reading, sums_writing
from creative.functions.integrals_reader import Reader
from creative.functions.integrals_writer import Writer
from creative.functions.sums import CyclotomicSum, HarmonicSum
from creative.functions.sums_values import as_gammas, written_out
from creative.nested.integrals import Function, Integrals
from creative.nested.laurent import Imprecise, Laurent, T
from creative.nested.sums import Nested, SumRing
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import Field, RationalFunction
from orealg.errors import InvalidInput, Unsupported

#: So many terms may cancel before the search for a leading one is given up.
_MOST_CANCELLED = 32

_QUOTIENTS = (sp.factorial, sp.binomial, sp.RisingFactorial, sp.FallingFactorial, sp.beta, sp.catalan)
_ENTIRE = (sp.sin, sp.cos, sp.sinh, sp.cosh, sp.erf)
_REGULAR_AT_ZERO = (sp.asin, sp.acos, sp.atan, sp.asinh, sp.atanh)
_REWRITE: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    sp.tan: lambda z: sp.sin(z) / sp.cos(z),
    sp.cot: lambda z: sp.cos(z) / sp.sin(z),
    sp.sec: lambda z: 1 / sp.cos(z),
    sp.csc: lambda z: 1 / sp.sin(z),
    sp.tanh: lambda z: sp.sinh(z) / sp.cosh(z),
    sp.coth: lambda z: sp.cosh(z) / sp.sinh(z),
}
_Z = sp.Dummy("z")


class Undefined(InvalidInput):
    """The expression has no value."""


class Unknown(sp.Function):  # type: ignore[misc]
    """`Unknown(eps, k, serial)` is O(eps^k). Unlike SymPy's, it swallows nothing, and costs nothing to add."""

    _serials = count()

    @classmethod
    def of(cls, parameter: sp.Symbol, power: int) -> sp.Expr:
        """No two are equal, so that they do not cancel."""
        return cls(parameter, power, next(cls._serials))


@dataclass(frozen=True)
class Coefficients(Generic[T]):
    """A ring of coefficients, with the way from SymPy and back. `index` is the variable if they are sequences."""

    read: Callable[[sp.Expr], T]
    write: Callable[[T], sp.Expr]
    index: sp.Symbol | None = None
    #: Says from which index on a leading coefficient is not zero, or an argument of Γ is no pole, for all values of the
    #: integer symbols. Without it the other symbols are generic, and the caller answers for their special values.
    regular_from: Callable[[sp.Expr, bool], int] | None = None


def sequences(ring: SumRing) -> Coefficients[Nested]:
    return Coefficients(sums_reading.Reader(ring), sums_writing.written, ring.n)


def functions(ring: Integrals) -> Coefficients[Function]:
    return Coefficients(Reader(ring, integrals.IteratedIntegral), Writer(ring, integrals.IteratedIntegral))


def constants(builder: FieldBuilder, index: sp.Symbol | None = None) -> Coefficients[RationalFunction]:
    """Whatever is not rational is a generator of the field."""

    def write(c: RationalFunction) -> sp.Expr:
        symbols = Field.of(g for g in c.field.generators if g.is_Symbol)
        if c.field.contains(symbols) and not any(c.den.degrees()[i] > 0 for i in c.field.constants):
            others = [g for g in c.field.generators if not g.is_Symbol]
            return sp.Add(*(r.factored() * sp.Mul(*map(sp.Pow, others, m)) for m, r in c.over(symbols).items()))
        return c.factored()

    return Coefficients(lambda expr: builder(written_out(expr)), write, index)


def expand(expr: sp.Expr, parameter: sp.Symbol, order: int | None, ring: Coefficients[T]) -> Laurent[T]:
    """The series through the order. It ends earlier, or without an order just there, where an `O` in the input does."""
    expr, read = without_orders(expr, parameter), cache(ring.read)
    goal, depth = math.inf if order is None else order + 1, 1
    deepest = _MOST_CANCELLED + max((abs(int(term.args[1])) for term in expr.atoms(Unknown)), default=0)
    # With more terms everywhere a precision grows, until the input is what limits it.
    reached: object = None
    while True:
        try:
            series = _Expander(parameter, depth, ring, read)(expr)
        except Imprecise as error:
            if depth > deepest or error.args == reached:
                raise Imprecise(f"a leading term that {expr} depends on is not determined, or is zero") from None
            reached, depth = error.args, 2 * depth
            continue
        except ZeroDivisionError:
            raise Undefined(f"a denominator or the argument of a logarithm is zero in {expr}") from None
        if series.precision >= goal or series.precision == reached or (order is None and depth > deepest):
            return series.truncate(goal)
        reached = series.precision
        depth += 1 + depth // 2 if order is None else int(goal - series.precision)


def without_orders(expr: sp.Expr, parameter: sp.Symbol) -> sp.Expr:
    """With an `Unknown` of its own at each place of an `O`."""
    if not expr.has(sp.Order):
        return expr
    if not expr.is_Order:
        return expr.func(*(without_orders(part, parameter) for part in expr.args))
    factor, power = expr.expr.as_coeff_exponent(parameter)
    if set(expr.variables) - {parameter} or any(expr.point) or not power.is_Integer or factor.has(parameter):
        raise InvalidInput(f"{expr} is not the order of a power of {parameter} at 0")
    return Unknown.of(parameter, power)


class _Expander(Generic[T]):
    """Every series is cut after `depth` terms."""

    def __init__(self, parameter: sp.Symbol, depth: int, ring: Coefficients[T], read: Callable[[sp.Expr], T]) -> None:
        self.parameter, self.depth, self.ring, self.read = parameter, depth, ring, read
        self.zero = Laurent(read(sp.S.Zero), {})
        self._known = cache(self._expand)

    def __call__(self, expr: sp.Expr) -> Laurent[T]:
        return self._known(expr)

    def _expand(self, expr: sp.Expr) -> Laurent[T]:
        if self.parameter not in expr.free_symbols:
            return self.zero.like({0: self.read(expr)})
        if expr == self.parameter:
            return self(sp.S.One).shift(1)
        if isinstance(expr, Unknown):
            return self.zero.like({}, int(expr.args[1]))
        if expr.is_Add:
            return reduce(add, map(self, expr.args))
        if expr.is_Mul:
            return self._product(*map(self, expr.args))
        if isinstance(expr, sp.gamma):
            return self._gamma(expr.args[0], 1)
        if expr.is_Pow or isinstance(expr, sp.exp):
            return self._power(*expr.as_base_exp())
        if isinstance(expr, sp.log):
            return self._log(expr.args[0])[1]
        if isinstance(expr, (*_ENTIRE, *_REGULAR_AT_ZERO)):
            z, delta = self._limit(self(expr.args[0]), expr)
            if z == 0 or isinstance(expr, _ENTIRE):
                return delta.composed(
                    lambda k: self.read(expr.func(_Z).diff(_Z, k).subs(_Z, z) / math.factorial(k)), self.depth
                )
        if isinstance(expr, sp.harmonic) and (m := (*expr.args, sp.S.One)[1] - 1).is_Integer and m >= 0:
            return self((-1) ** m * (sp.polygamma(m, expr.args[0] + 1) - sp.polygamma(m, 1)) / sp.factorial(m))
        if isinstance(expr, sp.Sum | sp.Product) and (terms := written_out(expr)) != expr:
            return self(terms)
        if isinstance(expr, sp.polygamma) and expr.args[0].is_Integer and expr.args[0] >= 0:
            return self._polygamma(int(expr.args[0]), expr.args[1])
        if isinstance(expr, sp.Piecewise) and all(self.parameter not in c.free_symbols for _, c in expr.args):
            # A sequence of the numbers of the branches tells which one lasts, and from where.
            numbers = self(sp.Piecewise(*((i, c) for i, (_, c) in enumerate(expr.args, 1))))
            if (number := self.ring.write(numbers[0])).is_Integer:
                return self(expr.args[number - 1].expr) + numbers.like({})
        if (plain := rewritten(expr)) != expr:
            if plain.has(sp.zoo, sp.nan):
                raise Undefined(f"{expr} is not finite")
            return self(plain)
        advice = "; try `expand_epsilon`" * isinstance(expr, sp.Sum | sp.Integral | sp.hyper)
        raise Unsupported(f"no formula is known for the expansion of {expr} in {self.parameter}{advice}")

    def _product(self, *factors: Laurent[T]) -> Laurent[T]:
        return reduce(lambda a, b: a.times(b, self.depth), factors)

    def _limit(self, series: Laurent[T], within: sp.Expr) -> tuple[sp.Expr, Laurent[T]]:
        """The constant term, and the rest."""
        if series.terms and series.valuation < 0:
            raise Unsupported(f"{within} has no Laurent series in {self.parameter}: its argument has a pole")
        return self.ring.write(series[0]), series.like({k: c for k, c in series.terms.items() if k}, series.precision)

    def _invertible(self, base: sp.Expr) -> Laurent[T]:
        """The series, valid from an index past the zeros of its leading coefficient."""
        series, n = self(base), self.ring.index
        lead: Any = next(iter(series.terms.values()), None)
        if self.ring.regular_from and lead is not None and (len(series.terms) > 1 or series.precision < math.inf):
            series = series.like(series.terms, series.precision, self.ring.regular_from(self.ring.write(lead), False))
        if n is None or not isinstance(lead, RationalFunction) or not lead.has(n):
            return series  # a `Nested` knows its zeros
        field = lead.field
        if any(lead.num.degrees()[i] > 0 for i in field.dependents(n) if field.generators[i] != n):
            raise Unsupported(f"it is not known for which {n} the leading coefficient of {base} vanishes")
        return series.like(series.terms, series.precision, max([-1, *poly.integer_roots(lead.num, field.index[n])]) + 1)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Laurent[T]:
        if not exponent.is_Integer:
            value, delta = self._limit(self(exponent), base**exponent)
            c, log = self._log(base, any_branch=bool(exponent.is_integer))
            rest = log.like({k: d for k, d in log.terms.items() if k}, log.precision)
            return (delta * log[0] + self(exponent).times(rest, self.depth)).exp(self.depth) * self.read(c**value)
        if isinstance(base, sp.gamma):
            return self._gamma(base.args[0], int(exponent))
        if (plain := rewritten(base)) != base:
            return self(plain**exponent)
        if exponent > 0:
            return self._product(*[self(base)] * int(exponent))
        return self._product(*[self._invertible(base).inverse(self.depth)] * -int(exponent))

    def _log(self, z: sp.Expr, any_branch: bool = False) -> tuple[sp.Expr, Laurent[T]]:
        """The limit of z, and the series of log(z)."""
        valuation, lead, u = self._invertible(z).split()
        c = self.ring.write(lead) if self.parameter in z.free_symbols else z
        on_cut = not any_branch and c.is_real and not c.is_nonnegative and u.terms
        if valuation or (on_cut and any(map(_is_complex, (z, *map(self.ring.write, u.terms.values()))))):
            raise Unsupported(f"the logarithm and the powers of {z} have no Laurent series in {self.parameter}")
        return c, self(sp.log(c)) + u.log1p(self.depth)

    def _polygamma(self, m: int, argument: sp.Expr) -> Laurent[T]:
        z, delta = self._limit(self(argument), sp.polygamma(m, argument))
        if z.is_Integer and z <= 0:
            return self._polygamma(m, argument + 1) + self(math.factorial(m) / (-argument) ** (m + 1))
        start = self.ring.regular_from(z, True) if self.ring.regular_from else 0
        if any(s.is_integer for s in z.free_symbols) and not z.is_positive and not self.ring.regular_from:
            raise Unsupported(f"it is not known where {z} is positive, as the expansion of polygamma needs")
        series = delta.composed(lambda k: self.read(sp.polygamma(m + k, sp.expand(z)) / math.factorial(k)), self.depth)
        return series.like(series.terms, series.precision, start)

    def _gamma(self, argument: sp.Expr, power: int) -> Laurent[T]:
        z, delta = self._limit(self(argument), sp.gamma(argument))
        offset, moving = sp.expand(z).as_coeff_Add()
        n, step, r = self.ring.index, argument - z, offset + 1 - sp.ceiling(offset)
        whole, slope = moving + offset - r, moving / n if n else sp.nan
        if (slope.is_Integer and slope < 0) or (whole.is_Integer and whole < 0):
            # Γ(z)·Γ(1 - z) changes only its sign when z moves by 1.
            arguments = (r + step, power), (2 - r - step, power), (1 - argument, -power)
            gammas = (self._gamma(sp.expand(z), e) for z, e in arguments)
            return self._product(*gammas, self(sp.expand(1 - r - step) ** -power), self((-1) ** (whole * power)))
        start = max(int(sp.ceiling((r - offset) / slope)), 0) if slope.is_Integer and slope > 0 else 0
        if not (slope.is_Integer or whole.is_nonnegative):
            if self.ring.regular_from:
                start = self.ring.regular_from(z, True)
            elif z.is_integer or (n and slope.is_Rational):
                raise Unsupported(f"it is not known where {z} is positive, as the expansion of gamma({argument}) needs")
        summed = slope.is_Integer or (whole.is_integer and whole.is_nonnegative)

        def coefficient(k: int) -> T:
            return self.read(
                power * (-1) ** k * (_hurwitz(k, r, whole) if summed else _hurwitz(k, offset + moving)) / k
                if k
                else sp.S.Zero
            )

        series = delta.composed(coefficient, self.depth).exp(self.depth) * self.read(sp.gamma(z) ** power)
        return series.like(series.terms, series.precision, start)


def _is_complex(z: sp.Expr) -> bool:
    """Whether it holds a part that is known not to be real."""
    return any(isinstance(part, sp.Expr) and part.is_extended_real is False for part in sp.preorder_traversal(z))


def rewritten(f: sp.Expr) -> sp.Expr:
    """In the functions whose series are known, if it is a quotient of them."""
    if isinstance(f, _QUOTIENTS):
        plain = sp.expand_func(f) if len(f.args) == 2 and f.args[1].is_Integer else f
        return as_gammas(f) if plain == f else plain
    return _REWRITE[f.func](*f.args) if f.func in _REWRITE else f


def _hurwitz(k: int, r: sp.Expr, count: sp.Expr = sp.S.Zero) -> sp.Expr:
    """ζ(k, r + count), and -ψ(r + count) for k = 1. With a count, r is rational."""
    constant = (
        (2**k - 1) * sp.zeta(k) if 2 * r == 1 and k > 1 else (-1) ** k * sp.polygamma(k - 1, r) / math.factorial(k - 1)
    )
    if count.is_Integer:
        return constant - sp.Add(*((r + j) ** -k for j in range(count)))
    return constant - (HarmonicSum([k], count) if r == 1 else r.q**k * CyclotomicSum([(r.q, r.p - r.q, k)], count))
