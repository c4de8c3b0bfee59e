"""Generalized series against the values of their functions."""

import mpmath as mp
import pytest
import sympy as sp
from sympy import Rational, exp, gamma, log, sqrt

from creative.domain import Domain, Validity
from creative.local.analytic import obstacle
from creative.local.expansion import Expansion, t
from orealg import Unsupported
from orealg.arithmetic.conversion import FieldBuilder
from tests.creative.definite.brute import value

n = sp.Symbol("n", integer=True, nonnegative=True)
a = sp.Symbol("a", positive=True)
THIRD = Rational(1, 3)

EXPRESSIONS = [
    (1 + t) ** a / sqrt(t + t**2),
    log(t + t**2) * sp.sin(t),
    sqrt(t - 1) * log(-2 + t),
    exp(1 / t + t) * t**a,
    gamma(t - 2),
    gamma(t - n),
    gamma(1 / t + a) / gamma(1 / t),
    sp.binomial(2 / t, 1 / t),
    sp.harmonic(1 / t),
    sp.harmonic(t - 2, 2),
    *(f(z) for f in (sp.asin, sp.acosh, sp.atanh) for z in (1 - t, t - 1, 1 / t)),
    *(f(z / t) for f in (sp.atan, sp.asinh, sp.erf, sp.Si, sp.Ei, sp.fresnels, sp.airyai) for z in (1, -1)),
    *(f(v, z) for f in (sp.besselj, sp.bessely, sp.besseli, sp.besselk) for v in (1, THIRD) for z in (t, 1 / t)),
    *(f(n, z) for f in (sp.legendre, sp.chebyshevt, sp.hermite, sp.hermite_prob) for z in (t, t - 1, 1 / t)),
    *(sp.gegenbauer(n, 2, z) for z in (t, t - 1)),
    sp.assoc_legendre(n, 1, t),
    sp.laguerre(n, t),
    sp.Ci(t),
    sp.expint(2, t),
    sp.uppergamma(THIRD, 1 / t),
    sp.elliptic_k(1 - t),
    sp.elliptic_e(-1 / t),
    sp.polylog(2, 1 - t),
    sp.polylog(3, -1 / t),
    sp.hyper([THIRD, 2 * THIRD], [1], 1 - t),
    sp.hyper([THIRD], [2], -1 / t),
]


def as_expr(series):
    def monomials(terms):
        return sum(c.as_expr() * t ** Rational(r) * log(t) ** j for (r, j), c in terms)

    return sum(
        exp(monomials(scale.growth))
        * t ** (scale.exponent.as_expr() if scale.exponent else 0)
        * monomials(part.terms.items())
        for scale, part in series.parts.items()
    )


@pytest.mark.parametrize("expr", EXPRESSIONS, ids=str)
def test_series_is_close(expr):
    series = as_expr(Expansion(Validity(Domain(), [n]), 4, FieldBuilder())(expr))
    for degree in (4, 5) if expr.has(n) else (0,):
        at = {t: Rational(1, 1009), a: Rational(2, 7), n: degree}
        with mp.workdps(30):
            assert abs(value(series, at) / value(expr, at) - 1) < 1e-6


def test_the_side_of_a_cut_is_not_guessed():
    with pytest.raises(Unsupported, match="negative axis"):
        Expansion(Validity(Domain()), 2, FieldBuilder())(sqrt(-1 - sp.I * t))


def test_obstacles():
    k = sp.Symbol("k", integer=True)
    assert obstacle(sp.binomial(n, k) / sp.factorial(k) * log(a), Domain()) is None
    for part in (sp.binomial(n - 1, k), sp.factorial(k), 1 / n, log(a - 1), sp.Derivative(a**n, (a, n - 1))):
        assert obstacle(a + part, Domain()) == part
