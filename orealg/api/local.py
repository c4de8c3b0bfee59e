"""Formal solutions at a point, in SymPy's terms."""

from dataclasses import dataclass, replace

import sympy as sp

from orealg.algebra.generators import QShift
from orealg.algebra.latex import Displayed, Latex
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic.conversion import FieldBuilder, exact
from orealg.errors import InvalidInput, Unsupported
from orealg.univariate import asymptotics, euclid, series


@dataclass(frozen=True)
class GeneralizedSeries(Displayed):
    """A formal solution `exponential·t^exponent·Σ coefficients[m][k]·t^(m/ramification)·log(t)^k`, truncated.

    t is `variable - point`, or `1/variable` at infinity. Get one from `Operator.generalized_series`. For Ai(x):

    >>> from sympy import Symbol, oo
    >>> from orealg import Der, OreAlgebra
    >>> ai, bi = OreAlgebra([Der(Symbol("x"))])("Dx^2 - x").generalized_series(4, oo)
    >>> ai.exponential, ai.exponent, ai.ramification, ai.coefficients
    (exp(-2*x**(3/2)/3), 1/4, 2, ((1,), (), (), (-5/48,)))
    """

    variable: sp.Symbol
    point: sp.Expr
    exponential: sp.Expr
    exponent: sp.Expr
    ramification: int
    coefficients: tuple[tuple[sp.Expr, ...], ...]

    def as_expr(self) -> sp.Expr:
        """The truncated series, without an order term."""
        base, sign = _parameter(self.variable, self.point)
        rows = (sp.Add(*(c * (sign * sp.log(base)) ** k for k, c in enumerate(row))) for row in self.coefficients)
        total = sp.Add(*(row * base ** sp.Rational(sign * m, self.ramification) for m, row in enumerate(rows)))
        return self.exponential * base ** (sign * self.exponent) * total

    def _latex(self, printer: object) -> str:
        return Latex.of(printer)(self.as_expr())


def indicial_polynomial(p: OrePolynomial, symbol: sp.Symbol, point: sp.Expr | None) -> sp.Expr:
    point, p = _localized(p, point)
    coefficients = series.indicial(p) if p.ring.generators[0].is_derivation else asymptotics.indicial(p)
    return sp.Add(*(c.as_expr() * symbol**i for i, c in enumerate(coefficients)))


def generalized_series(p: OrePolynomial, count: int, point: sp.Expr | None) -> tuple[GeneralizedSeries, ...]:
    point, p = _localized(p, point)
    (g,), x = p.ring.generators, p.ring.generators[0].variable
    base, sign = _parameter(x, point)
    if x.is_even is not None and not g.is_derivation:
        raise InvalidInput(f"a recurrence runs through all integers, so {x} must not be declared even or odd")

    def written(s: series.Series) -> GeneralizedSeries:
        exponential = sp.exp(sp.Add(*(c.as_expr() * base ** (-sign * exact(e)) for e, c in s.exponential)))
        if s.base is not None:
            exponential *= sp.factorial(x) ** exact(s.factorial) * s.base.as_expr() ** x
        rows = tuple(tuple(c.as_expr() for c in row) for row in s.coefficients)
        return GeneralizedSeries(x, point, exponential, s.exponent.as_expr(), s.ramification, rows)

    return tuple(map(written, (series if g.is_derivation else asymptotics).solutions(p, count)))


def _parameter(x: sp.Symbol, point: sp.Expr) -> tuple[sp.Expr, int]:
    """The local parameter as a base and an exponent."""
    return (x, -1) if point is sp.oo else (x - point, 1)


def _localized(p: OrePolynomial, point: sp.Expr | None) -> tuple[sp.Expr, OrePolynomial]:
    (g,) = p.ring.generators
    if isinstance(g, QShift):
        raise Unsupported("formal solutions are known for derivations and shifts, not for q-shifts")
    if not g.is_derivation:
        if point not in (None, sp.oo):
            raise InvalidInput(f"a recurrence has formal solutions at oo only, not at {point}")
        return sp.oo, euclid.standardized(p)
    if point is sp.oo:
        return point, series.localized(p, None)
    point = sp.S.Zero if point is None else point
    if g.variable in point.free_symbols:
        raise InvalidInput(f"the point must be free of {g.variable}, unlike {point}")
    value = FieldBuilder(p.ring.field)(point)
    return point, series.localized(replace(p.ring, field=value.field)(p), value)
