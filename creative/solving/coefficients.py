"""From a differential equation to the recurrence of the coefficients of its power series.

The recurrence holds at all integers once the coefficients of negative powers are taken as zero.
"""

from collections.abc import Callable

import sympy as sp

from orealg.algebra import morphisms
from orealg.algebra.ring import OrePolynomial
from orealg.errors import Unsupported

#: Gives the coefficient of a power, which may be negative, in the series of a function.
Closed = Callable[[sp.Expr, sp.Expr], sp.Expr]


def recurrence(
    operator: OrePolynomial, right: sp.Expr, n: sp.Symbol, closed: Closed
) -> tuple[OrePolynomial, sp.Expr, int]:
    """(L, r, s) with L·f = r for n ≥ s: the equation that compares the coefficients of x^(n - s)."""
    x = operator.ring.generators[0].variable
    image, shift = morphisms.SERIES.to_shift(operator, x, n)
    return morphisms.without(image, x), _coefficient(right, x, n + shift, closed), min(-shift, 0)


def _coefficient(series: sp.Expr, x: sp.Symbol, power: sp.Expr, closed: Closed) -> sp.Expr:
    """Of x^power. Polynomial multiples of a `Sum` keep its coefficients as they are, whatever those hold."""
    result, others = sp.S.Zero, []
    for term in sp.Add.make_args(sp.expand_mul(series, deep=False)) if series != 0 else ():
        sums = [f for f in sp.Mul.make_args(term) if isinstance(f, sp.Sum) and f.has(x)]
        factor = term / sums[0] if sums else term
        if not factor.is_polynomial(x):
            others.append(term)
            continue
        for (degree,), c in sp.Poly(factor, x).terms():
            result += c * (
                _term(sums[0], x, power - degree) if sums else sp.Piecewise((1, sp.Eq(power, degree)), (0, True))
            )
    return result + closed(sp.Add(*others), power) if others else result


def _term(series: sp.Sum, x: sp.Symbol, power: sp.Expr) -> sp.Expr:
    *inner, (k, low, high) = series.limits
    c, exponent = (sp.Sum(series.function, *inner) if inner else series.function).as_coeff_exponent(x)
    offset = exponent - k
    if c.has(x) or high is not sp.oo or not (offset.is_Integer and low.is_Integer and low + offset >= 0):
        raise Unsupported(f"{series} is not written as a power series in {x}")
    return sp.Piecewise((0, power < low + offset), (c.subs(k, power - offset), True))
