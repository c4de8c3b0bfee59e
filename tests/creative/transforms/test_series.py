"""Generating functions are compared with partial sums, and coefficients with SymPy's series or Cauchy's product."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, Sum, binomial, factorial, log, oo, sqrt

import creative as cr
from creative import HarmonicSum, generating_function, series_coefficient
from creative.functions.sums_values import value_at
from orealg import InvalidInput, Unsupported

n, m = sp.Symbol("n", integer=True, nonnegative=True), sp.Symbol("m", integer=True)
x, a, k, j, eps = sp.symbols("x a k j eps")
AT, POINT = {a: Rational(2, 7)}, Rational(1, 200)
central, harmonic = binomial(2 * n, n), HarmonicSum([1], n)
apery = Sum(binomial(n, k) ** 2 * binomial(n + k, k) ** 2, (k, 0, n))


def value(f, index, variable=n):
    return value_at(sp.S(f).subs(AT), variable, index)


def assert_sums(sequence, start, f, point=POINT):
    expected = sum(value(sp.S(sequence).subs(n, m), i, m) * point**i for i in range(start, 16))
    assert complex(f.subs(AT).subs(x, point).evalf(20)) == pytest.approx(complex(expected), rel=1e-14)


@pytest.mark.parametrize(
    ("sequence", "start"),
    [
        (n**2, -2),
        (1 / (n - 3), 4),
        (1 / (n**2 + 1), 0),
        (1 / (n + a), 0),
        (binomial(3, n), 0),
        (harmonic / factorial(n), 0),
        (HarmonicSum([1], 2 * n) * central, 2),
        (HarmonicSum([2, 1], n, [Rational(1, 2), 2]), 0),
        (sp.fibonacci(n) * harmonic, 0),
        (sp.rf(a, n) * harmonic / factorial(n), 0),
        (Sum(binomial(2 * k, k) / k, (k, 1, n)) / (n**2 * central), 1),
        (binomial(4 * n, 2 * n) + harmonic, 0),
        (binomial(3 * n, n) / (2 * n + 1), 1),
        (1 / (n * binomial(3 * n, n)), 1),
        (central**2, 0),
        (binomial(3 * n, n) / (n + 1) ** 2, 0),
        (binomial(4 * n, n) * (n - 2) / (n + 1), 0),
        (sp.legendre(n, a), 2),
        (binomial(n, sp.floor(n / 2)), 1),
        (sp.Piecewise((1 / n, sp.Eq(sp.Mod(n, 3), 1)), (0, True)), 2),
        (1 / sp.factorial2(n), 0),
        (sp.gamma(n / 2 + 1) / factorial(n), 0),
        (Sum(binomial(n, k) * binomial(n + k, k), (k, 0, n)), 0),
    ],
)
def test_generating_functions(sequence, start):
    assert_sums(sequence, start, generating_function(sequence, n, x, start=start))


@pytest.mark.parametrize("sequence", [central * harmonic, central / (n + 1) ** 2, (-1) ** n / (3 * n + 1)])
def test_names_hold_on_both_sides_of_zero(sequence):
    f = generating_function(sequence, n, x)
    assert not f.has(cr.IteratedIntegral)
    assert_sums(sequence, 0, f)
    assert_sums(sequence, 0, f, -POINT)


def assert_coefficients(result, f, low=-3):
    expected = sp.expand(sp.series(f.subs(AT), x, 0, 7).removeO())
    for i in range(low, 7):
        assert abs((value(result, i, m) - expected.coeff(x, i)).evalf(30)) < 1e-20


@pytest.mark.parametrize(
    "f",
    [
        log(1 + x) / x**3,
        x**3 + 1 / x,
        1 / (1 + x + x**2) ** 2,
        (1 - x) ** a * log(1 - x),
        sp.atan(x) ** 2,
        sp.asin(x),
        sp.sinh(sqrt(x)) / sqrt(x),
        log((1 + sqrt(1 - 4 * x)) / 2) / (1 - 2 * x),
        sqrt(1 + sqrt(1 - x)) / x,
        sp.besselj(0, x),
        sp.besselj(0, x) + sp.asin(x) + log(1 - x),
    ],
)
def test_coefficients(f):
    assert_coefficients(series_coefficient(f, x, m), f)


@pytest.mark.parametrize(
    ("f", "closed"),
    [
        (Sum(x ** (2 * k) / k, (k, 1, oo)) * Sum(x**k / k, (k, 1, oo)), log(1 - x**2) * log(1 - x)),
        (sp.Integral(1 / (1 - x * j), (j, 0, 1)), -log(1 - x) / x),
        (Sum((x / (1 + x)) ** k / k, (k, 1, oo)), log(1 + x)),
        (Sum(binomial(k, j) * x ** (k + 1), (j, 0, k), (k, 0, oo)) / (1 - x), x / (1 - 2 * x) / (1 - x)),
        (Sum(x**k + k * (2 * x) ** (k - 1), (k, -1, oo)), 1 / (x - x**2) + 1 / (1 - 2 * x) ** 2 - 1 / (2 * x) ** 2),
        (Sum(sp.legendre(k, a) * x**k, (k, 0, oo)) / (x - 2 * x**2), 1 / (x - 2 * x**2) / sqrt(1 - 2 * a * x + x**2)),
    ],
)
def test_series_that_are_written_as_sums(f, closed):
    assert_coefficients(series_coefficient(f, x, m), closed)


FACTORS = [1, n, 1 / (n + 1), 1 / (2 * n + 1), (-1) ** n, 2**-n, central, harmonic, HarmonicSum([-2], n)]


@settings(max_examples=5)
@given(st.lists(st.sampled_from(FACTORS), min_size=2, max_size=3, unique=True).map(lambda factors: sp.Mul(*factors)))
def test_the_two_routes_agree_and_undo_each_other(sequence):
    for there, back in (("words", "equation"), ("equation", "words")):
        f = generating_function(sequence, n, x, method=there)
        assert_sums(sequence, 0, f)
        assert cr.simplify_sums(series_coefficient(f, x, n, method=back) - sequence, n) == 0


def test_sums_that_cancel_between_terms_do_not_appear():
    first, second, third = (Sum(HarmonicSum([2, 1], k - d) * x**k, (k, d, oo)) / (1 - x - x**2) for d in range(3))
    assert series_coefficient(first - second - third, x, n) == HarmonicSum([2, 1], n)


def test_a_diagram_from_its_master_integrals():
    master = cr.Expansion(sp.gamma(n + 1 + eps) / (factorial(n) * sp.gamma(1 + eps) * eps), eps, 1)
    factor = (1 + eps * x) / (1 - x - eps)
    exact = sp.series((1 - x) ** (-1 - eps) * factor, x, 0, 4).coeff(x, 3)
    expected = sp.series(exact, eps, 0, 3)
    for series in (generating_function(master, n, x), Sum(master.as_expr() * x**n, (n, 0, oo))):
        result = series_coefficient(series * factor, x, n)
        assert (result.valuation, result.order) == (-1, 1)
        assert [value(result.coefficient(i), 3) for i in (-1, 0, 1)] == [expected.coeff(eps, i) for i in (0, 1, 2)]


def test_no_closed_form_comes_with_the_equation():
    with pytest.raises(cr.NoClosedForm) as caught:
        generating_function(apery, n, x)
    head = sum(value(apery, i) * x**i for i in range(8))
    equation = caught.value.equation
    assert sp.expand(equation.operator.apply(head) - equation.rhs).as_leading_term(x).as_coeff_exponent(x)[1] >= 7
    with pytest.raises(cr.NoClosedForm) as caught:
        series_coefficient(1 / sqrt(1 - 6 * x + x**2), x, k)
    assert caught.value.equation.operator.apply(sp.legendre(k, 3)).subs(k, 4) == 0


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda: generating_function(factorial(n) / 2**n, n, x), cr.Divergent, "only at x = 0"),
        (lambda: generating_function(Sum(factorial(k), (k, 0, n)), n, x), cr.Divergent, "only at x = 0"),
        (lambda: generating_function(central, n, x, assume=[x > 1]), cr.Divergent, "1/4"),
        (lambda: generating_function(1 / n, n, x), InvalidInput, "not finite at n = 0"),
        (lambda: generating_function(x * n, n, x), InvalidInput, "holds x"),
        (lambda: generating_function(n, x, n), InvalidInput, "right order"),
        (lambda: generating_function(n**n, n, x), cr.NotHolonomic, "not holonomic"),
        (lambda: series_coefficient(log(x) * log(1 - x), x, n), cr.Divergent, r"log\(x\)"),
        (lambda: series_coefficient(sp.bessely(0, x), x, n), cr.Divergent, r"log\(x\)"),
        (lambda: series_coefficient(1 + x**9 * sp.besselj(1, sqrt(x)), x, n), cr.Divergent, r"sqrt\(x\)"),
        (lambda: series_coefficient(Sum((1 + x) ** k / 2**k, (k, 0, oo)), x, n), Unsupported, "does not vanish"),
        (lambda: series_coefficient(1 + x + sp.O(x**2), x, n), InvalidInput, "one parameter"),
        (lambda: series_coefficient(sp.besselj(m, x), x, n, assume=[m > 0]), Unsupported, "may be an integer"),
        (lambda: series_coefficient("x", x, n), InvalidInput, "expected"),
        (lambda: series_coefficient(x, x, n, method="fast"), InvalidInput, "method"),
    ],
)
def test_errors(call, error, text):
    with pytest.raises(error, match=text):
        call()
