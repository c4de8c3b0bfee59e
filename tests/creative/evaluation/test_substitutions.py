"""Integrals that a substitution makes holonomic, Mellin transforms in ε, and the edges of a region of convergence."""

import mpmath
import pytest
import sympy as sp
from sympy import Integral, Sum, besselj, cos, cosh, exp, gamma, oo, pi, sin, sinh, tan

import creative as cr
from tests.creative.evaluation.test_evaluate import R, a, k, n, x
from tests.creative.evaluation.test_expand_epsilon import assert_expands, eps

c = sp.Symbol("c", real=True)


@pytest.mark.parametrize(
    ("term", "low", "high"),
    [
        (x / sinh(x), 0, oo),
        (cos(a * x) / cosh(x), -oo, oo),
        (x * exp(-x - exp(-x)), -oo, oo),
        (exp(a * x - exp(x)), -oo, oo),
        (x * exp(-x) * (1 - exp(-x)) ** n, 0, oo),
        (1 / (1 + exp(x)), 0, 1),
        (1 / (1 + x**a), 0, oo),
        (exp(-(x**a)), 0, oo),
        (tan(x) ** (a - 2), 0, pi / 2),
        (x * tan(x) ** 2, 0, pi / 4),
        (x / (2 + cos(x)), pi, 3 * pi),
        (sin(x) ** n, -pi / 2, 0),
        (tan(x), 0, pi / 6),
    ],
    ids=str,
)
def test_against_quadrature(term, low, high):
    point, found = {a: R(7, 3), n: 3}, cr.evaluate(Integral(term, (x, low, high)))
    ends = (-40, 40) if low is -oo else (low, high)
    nodes = mpmath.linspace(*map(float, ends), 41) if ends[1] is not oo else [0, 1, 10, mpmath.inf]
    assert abs(found.subs(point).evalf() - mpmath.quad(sp.lambdify(x, term.subs(point), "mpmath"), nodes)) < 1e-8


@pytest.mark.parametrize(
    ("term", "low", "high"),
    [
        (1 / (2 + cos(x)), pi, 0),
        (1 / (2 + sin(x) + cos(x)) ** 2, 0, pi),
        (1 / (a**2 * cos(x) ** 2 + sin(x) ** 2), 0, pi / 2),
        (sp.log(sin(x)), 0, pi / 2),
        (x**2 / (1 + x**4) ** 2, 1, oo),
        (x**3 / ((2 + x) * sp.sqrt(1 + x**2)), -1, 1),
    ],
    ids=str,
)
def test_elementary_values(term, low, high):
    found = cr.evaluate(Integral(term, (x, low, high)))
    assert not found.has(cr.IteratedIntegral)
    expected = mpmath.quad(sp.lambdify(x, term.subs(a, 2), "mpmath"), [float(low), float(high)])
    assert abs(found.subs(a, 2).evalf() - expected) < 1e-8


@pytest.mark.parametrize(
    ("kernel", "transform"),
    # DLMF 5.9.6 and 10.22.43.
    [(cos(x), gamma(eps) * cos(pi * eps / 2)), (besselj(0, x), 2 ** (eps - 1) * gamma(eps / 2) / gamma(1 - eps / 2))],
    ids=str,
)
def test_an_oscillating_integral_is_expanded(kernel, transform):
    assert_expands(cr.expand_epsilon(Integral(x ** (eps - 1) * kernel, (x, 0, oo)), None, eps, 1), transform, [{}])


@pytest.mark.parametrize("term", [sp.log(-c - x), sp.log(c * x) / (sp.sqrt(x) * (1 - c * x))], ids=str)
def test_the_branch_of_a_right_side(term):
    found = cr.evaluate(Integral(term, (x, 0, 1)), c, assume=[c < -1])
    assert abs(found.subs(c, -3).evalf() - mpmath.quad(sp.lambdify(x, term.subs(c, -3), "mpmath"), [0, 1])) < 1e-6


def test_a_variable_above_another():
    found = cr.evaluate(Integral(1 / ((x + a) * sp.sqrt(x + c)), (x, 0, oo)), a, assume=[a > c, c > 0])
    assert abs(found.subs({a: 2, c: 1}).evalf() - mpmath.pi / 2) < 1e-10


def test_an_expansion_under_the_integral_sign():
    """Against the series of the arc tangent, integrated term by term."""
    found = cr.expand_epsilon(Integral(sp.atan(x) * x ** (eps - 2), (x, 0, 1)), None, eps, 1)
    assert found.coefficient(-1) == 1
    for power in (0, 1):
        expected = mpmath.nsum(lambda i, p=power: (-1) ** (i + p) / (2 * i + 1) / (2 * i) ** (p + 1), [1, mpmath.inf])
        assert abs(found.coefficient(power).evalf() - expected) < 1e-10


def test_the_coefficients_of_poissons_kernel():
    found = cr.evaluate(Integral(exp(sp.I * n * x) / (1 - 2 * a * cos(x) + a**2), (x, 0, 2 * pi)), n, assume=[a < 1])
    assert sp.cancel(found - 2 * pi * a**n / (1 - a**2)) == 0


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Integral(1 / (2 + cos(x)), (x, 0, 2 * pi)), 2 * pi / sp.sqrt(3)),
        (Integral(exp(sp.I * (n * x - c * sin(x))), (x, -pi, pi)), 2 * pi * besselj(n, c)),
        (Integral(sp.Max(x, a) ** n, (x, 0, 1), (a, 0, 1)), 2 / (n + 2)),
        (Sum(abs(n - 2 * k), (k, 0, n)), n * (n + 2) / 2 + (1 - (-1) ** n) / 4),
    ],
    ids=str,
)
def test_proofs(left, right):
    assert cr.prove(left, right).check()


def test_a_series_on_the_edge_of_its_interval():
    found = cr.evaluate(Sum(c**k / k, (k, 1, oo)), c)
    assert found.subs(c, -1) == -sp.log(2) and found.subs(c, 1).has(Sum)


def test_a_bilateral_sum_of_bessel_functions():
    assert cr.evaluate(Sum(besselj(k, c) ** 2, (k, -oo, oo))) == 1  # DLMF 10.23.3


def test_a_constant_without_digits_is_printed():
    constant = cr.IteratedIntegral([besselj(1, x) / x], x, 1)
    assert "besselj" in str(a * constant + 1)
