"""Equations of integrals against quadrature, or against their values in the tables."""

import pytest
import sympy as sp
from sympy import Integral, Rational, besseli, besselj, besselk, cos, exp, log, oo, pi, sin, sqrt

import creative as cr
from orealg import Der, Shift, Unsupported
from tests.creative.definite.brute import residuals

n, m = sp.symbols("n m", integer=True, nonnegative=True)
k = sp.Symbol("k", integer=True)
a, b, t, u, z = sp.symbols("a b t u z")
x, r = sp.Symbol("x", positive=True), sp.Symbol("r", real=True)
AT = {a: Rational(9, 7), b: Rational(8, 5), z: Rational(1, 5), x: Rational(3, 5), r: Rational(1, 3), m: 2, n: 2}


def holds(equation, expr):
    return max(residuals(equation, expr, AT, 2)) < 1e-8


INTEGRALS = [
    (Integral(t**n * (1 - t), (t, 0, 1)), n, 0),
    (Integral(t**n * log(t) ** 2 / (1 - t), (t, 0, 1)), n, 1),
    (Integral(t**n * sp.asin(t), (t, 0, 1)), n, 2),
    (Integral(1 / (1 + t**2) ** n, (t, -oo, oo)), n, 1),
    (Integral(t**n * sp.erfc(t), (t, 0, oo)), n, 2),
    (Integral(t**n / sqrt(2 - t**2), (t, 0, sqrt(2))), n, 2),
    (Integral(t**n * exp(t), (t, 1, sp.I)), n, 1),
    (Integral(t**n / (1 - 2 * r * t + t**2), (t, 0, 1)), n, 2),
    (Integral(exp(z * t) / (1 + t), (t, 0, z)), z, 1),
    (Integral(exp(-x * t**2), (t, x, x**2 + 1)), x, 1),
    (Integral(exp(-x * t) * log(t), (t, 0, oo)), x, 1),
    # At 0 SymPy's values of these polynomials are wrong, or have poles that cancel.
    (Integral(sp.hermite_prob(n, t) * exp(-t), (t, 0, oo)), n, 1),
    (Integral(sp.hermite(n, t) * exp(-(t**2)), (t, 0, oo)), n, 0),
    (Integral(sp.legendre(n, t) * t**m, (t, 0, 1)), n, 2),
    (Integral(sp.assoc_legendre(n + 2, 2, t), (t, 0, 1)), n, 0),
    (Integral(sp.gegenbauer(n, 2, t), (t, -1, 1)), n, 0),
    (Integral(sin(t) ** n, (t, 0, pi / 2)), n, 2),
    (Integral(cos(n * t) * exp(x * cos(t)), (t, 0, pi)), x, 2),
    (Integral(exp(x * sin(t) + cos(t)), (t, 0, 2 * pi)), x, 2),
    (Integral(1 / sp.cosh(t) ** (n + 1), (t, -oo, oo)), n, 2),
    (Integral((cos(t) + sin(u) ** 2) ** n, (u, 0, pi / 2), (t, 0, pi)), n, 4),
    (Integral(exp(z * t * u), (u, 0, 1 - t), (t, 0, 1)), z, 3),
    (sp.Sum(sp.binomial(n, k) * Integral(t**k * exp(t), (t, 0, 1)), (k, 0, n)), n, 3),
]


@pytest.mark.parametrize(("expr", "variable", "order"), INTEGRALS, ids=str)
def test_equation_holds(expr, variable, order):
    equation = cr.equation(expr, variable, assume=[r > -1, r < 1])
    assert equation.operator.order() <= order
    assert holds(equation, expr)


KNOWN = [
    (Integral(cos(x * t) / (1 + t**2), (t, 0, oo)), x, pi * exp(-x) / 2),
    (Integral(sin(x * t) / (t * (1 + t**2)), (t, 0, oo)), x, pi * (1 - exp(-x)) / 2),
    (Integral(sin(x * t) / (1 + t), (t, 0, oo)), x, sp.Ci(x) * sin(x) + (pi / 2 - sp.Si(x)) * cos(x)),
    (Integral(cos(t**3 / 3 + r * t), (t, 0, oo)), r, pi * sp.airyai(r)),
    (Integral(t * besselj(0, x * t) / (1 + t**2), (t, 0, oo)), x, besselk(0, x)),
    (Integral(besselj(0, x * t) / sqrt(1 + t**2), (t, 0, oo)), x, besseli(0, x / 2) * besselk(0, x / 2)),
    (Integral(besselj(n + 1, t) ** 2 / t, (t, 0, oo)), n, 1 / (2 * n + 2)),
    (Integral(exp(-(t**2) - u**2 + z * t + t * u), (t, -oo, oo), (u, -oo, oo)), z, 2 * pi * exp(z**2 / 3) / sqrt(3)),
    (Integral((t + u) ** n * exp(-t - u), (t, 0, oo), (u, 0, oo)), n, sp.factorial(n + 1)),
    (
        Integral(t**n * sp.atan(1 / t), (t, -1, 2)),
        n,
        sum(Integral(t**n * sp.atan(1 / t), limit) for limit in ((t, -1, 0), (t, 0, 2))),
    ),
    # It exists by continuation in the exponents alone.
    (Integral(t ** (n - a) * (1 - t) ** -b, (t, 0, 1)), n, sp.beta(n - a + 1, 1 - b)),
]


@pytest.mark.parametrize(("expr", "variable", "known"), KNOWN, ids=str)
def test_equation_holds_for_the_known_value(expr, variable, known):
    assert holds(cr.equation(expr, variable), known)


@pytest.mark.parametrize("method", ["auto", "direct", "recursive"])
def test_methods(method):
    expr = Integral((1 + t * u) ** n / (1 + t), (t, 0, 1), (u, 0, 1))
    equation = cr.equation(expr, n, method=method)
    assert (equation.rhs == 0) == (method != "recursive")
    assert holds(equation, expr)


@pytest.mark.parametrize(
    ("expr", "variable", "conditions"),
    [
        (Integral(exp(-z * t) / (1 + t), (t, 0, oo)), z, (sp.re(z) > 0,)),
        (Integral(t ** (b - 1) * (1 - t) * (1 - z * t) ** -a, (t, 0, 1)), z, (1 - z > 0,)),
        (Integral(log(1 - z * t) / t, (t, 0, 1)), z, (1 - z > 0,)),
        (Integral(1 / (1 - z * t * u), (t, 0, 1), (u, 0, 1)), z, (1 - z > 0,)),
    ],
    ids=str,
)
def test_conditions(expr, variable, conditions):
    equation = cr.equation(expr, variable)
    assert equation.conditions == conditions
    assert holds(equation, expr)


def test_a_boundary_integral_of_gamma_type_is_evaluated():
    polynomial = sp.Sum(sp.binomial(n, k) * sp.binomial(n + k, k) * t**k, (k, 0, n))
    expr = Integral(exp(-t) * polynomial, (t, 0, oo))
    equation = cr.equation(expr, n)
    assert not equation.rhs.has(Integral) and holds(equation, expr)


def test_a_frequency_must_not_vanish():
    assert cr.equation(Integral(sin(r * t) / t, (t, 0, oo)), r).conditions == (sp.Ne(r, 0),)


@pytest.mark.parametrize(
    "expr",
    [Integral(t**n / (2 * t - 1), (t, 0, 1)), Integral(t**n, (t, 1, oo)), Integral(exp(t) / t ** (n + 1), (t, 0, 1))],
)
def test_divergent(expr):
    with pytest.raises(cr.Divergent):
        cr.equation(expr, n)


def test_not_divergent_between_the_integers():
    with pytest.raises(Unsupported):
        cr.equation(Integral(t ** (x - 1) / (1 + t), (t, 0, oo)), Shift(x))


def test_annihilator_of_a_laplace_transform():
    ideal = cr.annihilator(Integral(exp(-x * t) * besselj(n, t), (t, 0, oo)), [Shift(n), Der(x)])
    known = (sqrt(x**2 + 1) - x) ** n / sqrt(x**2 + 1)
    assert ideal.rank == 2
    assert all(abs(p.apply(known).subs(AT).evalf(30, chop=True)) < 1e-20 for p in ideal.groebner_basis())
