"""Expansions are judged against exact values at a tiny ε: finite sums, Gamma functions and hypergeometric series."""

import mpmath as mp
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Integral, O, Sum, beta, binomial, factorial, gamma, oo

import creative as cr
from creative import HarmonicSum as S
from orealg import InvalidInput, Unsupported
from tests.creative.evaluation.test_evaluate import SQUARE, R, a, added, branch, j, k, m, n, x, y, z

eps, TINY = sp.Symbol("eps"), R(1, 10**10)


def assert_expands(found, exact, points):
    for point in points:
        terms = (branch(found.coefficient(i), point).subs(point) * TINY**i for i in range(-4, found.order + 1))
        gap = sum(added(term).doit().evalf(90) for term in terms) - added(exact.subs(point)).subs(
            eps, TINY
        ).doit().evalf(90)
        assert abs(gap) < TINY ** (found.order + R(1, 2)), point


@pytest.mark.parametrize("method", ["summand", "equation"])
@pytest.mark.parametrize(
    "term",
    [
        (-1) ** k * binomial(n, k) * beta(k + eps, 1 - eps),
        (-1) ** k * binomial(n, k) * gamma(k - 1 + eps) / gamma(k + 1 - eps),
        1 / ((n - k + eps) * (k + 1)),
        gamma(n - k + eps) / factorial(n - k) * S([1], k),
    ],
    ids=str,
)
def test_sums_with_poles_at_their_ends(term, method):
    total = Sum(term, (k, 0, n))
    assert_expands(cr.expand_epsilon(total, n, eps, 1, method=method), total, [{n: i} for i in (0, 1, 2, 5)])


def test_a_double_sum_and_a_second_index():
    total = Sum((-1) ** k * binomial(j, k) / (k + eps) / (j + 1), (k, 0, j), (j, 0, n))
    assert_expands(cr.expand_epsilon(total, n, eps, 1), total, [{n: 0}, {n: 4}])
    total = Sum(1 / (k + m + eps), (k, 0, n))
    assert_expands(cr.expand_epsilon(total, n, eps, 0), total, [{n: 2, m: 0}, {n: 2, m: 3}])


def test_an_infinite_sum():
    total = Sum(gamma(k + eps) / (gamma(1 + eps) * factorial(k) * (k + n + 1)), (k, 0, oo))
    assert_expands(cr.expand_epsilon(total, n, eps, 1), beta(n + 1, 1 - eps) / eps, [{n: 0}, {n: 3}])


@pytest.mark.parametrize(("p", "q", "c"), [(eps, eps + 1, 3 * eps + n + 1), (eps - 1, eps / 2 + 2, n - eps)], ids=str)
def test_infinite_sums_are_continued_as_gausss_theorem_says(p, q, c):
    total = Sum(gamma(k + p) * gamma(k + q) / (gamma(k + c) * factorial(k)), (k, 0, oo))
    exact = gamma(p) * gamma(q) * gamma(c - p - q) / (gamma(c - p) * gamma(c - q))
    assert_expands(cr.expand_epsilon(total, n, eps, 0), exact, [{n: i} for i in (0, 1, 3)])


def test_an_alternating_sum_is_continued():
    total = Sum((-1) ** k * gamma(k + 2 + eps) / factorial(k), (k, 0, oo))
    assert_expands(cr.expand_epsilon(total, None, eps, 1), gamma(2 + eps) / 2 ** (2 + eps), [{}])


@pytest.mark.parametrize(
    ("expr", "method"),
    [
        (Integral(x**n * sp.exp(-eps * x), (x, 0, oo)), "auto"),
        (Integral((1 + x / eps) ** n, (x, 0, 1)), "direct"),
        (Sum(binomial(n, k) / eps**k, (k, 0, n)), "equation"),
        (Integral(x**n / (x + eps), (x, 0, 1)), "auto"),
    ],
    ids=str,
)
def test_logarithms_and_poles_of_growing_order_are_refused(expr, method):
    with pytest.raises(Unsupported, match="Laurent series"):
        cr.expand_epsilon(expr, n, eps, 0, method=method)


def test_an_inner_integral_that_vanishes_does_not_hide_a_divergence():
    integral = Integral(y ** (eps - 2) * (1 - x - y) ** -eps * (1 - x) ** n, (y, 0, 1 - x), (x, 0, 1))
    with pytest.raises(Unsupported, match="converge"):
        cr.expand_epsilon(integral, n, eps, 0)


@pytest.mark.parametrize(
    ("expr", "exact"),
    [
        (Integral((2 * x - 1) ** (eps - 1), (x, 0, 1)), (1 - (-1) ** eps) / (2 * eps)),
        (Integral(x ** (a * eps - 1), (x, 0, 1)), 1 / (a * eps)),
        (Integral(x ** (eps - 1) * (1 + eps * x) ** n, (x, 0, 1)), Sum(binomial(n, k) * eps**k / (k + eps), (k, 0, n))),
        (sp.polygamma(1, eps - 1) * Integral(x ** (n + eps), (x, 0, 1)), sp.polygamma(1, eps - 1) / (n + eps + 1)),
    ],
    ids=str,
)
def test_the_parameter_in_unusual_places(expr, exact):
    assert_expands(cr.expand_epsilon(expr, None, eps, 1), exact, [{n: 0, a: 3}, {n: 3, a: 3}])


@pytest.mark.parametrize("method", ["auto", "direct", "recursive"])
def test_an_integral_is_continued_past_a_power_divergence(method):
    found = cr.expand_epsilon(Integral(x ** (n - eps) * (1 - x) ** (2 * eps - 2), (x, 0, 1)), n, eps, 1, method=method)
    assert_expands(found, gamma(n + 1 - eps) * gamma(2 * eps - 1) / gamma(n + eps), [{n: i} for i in (0, 1, 4)])
    assert found.valuation == -1


def test_a_product_of_integrals_with_poles():
    single = Integral(x ** (eps - 1) * (1 + x) ** n, (x, 0, 1))
    exact = Sum(binomial(n, k) / (k + eps), (k, 0, n))
    found = cr.expand_epsilon(gamma(eps) * single * single.subs(eps, 2 * eps), n, eps, 0)
    assert_expands(found, gamma(eps) * exact * exact.subs(eps, 2 * eps), [{n: 0}, {n: 3}])


def test_a_continuous_variable():
    found = cr.expand_epsilon(
        Integral(x ** (eps - 1) * (1 - x) ** eps * (1 - a * x) ** -eps, (x, 0, 1)), a, eps, 2, assume=[a < 1]
    )
    assert_expands(found, beta(eps, 1 + eps) * sp.hyper([eps, eps], [1 + 2 * eps], a), [{a: R(1, 3)}])


def test_initial_values_from_the_regions_of_a_laplace_integral():
    found = cr.expand_epsilon(Integral(x ** (eps - 1) * sp.exp(-a * x) / (1 + x), (x, 0, oo)), a, eps, 1)
    assert_expands(found, gamma(eps) * sp.exp(a) * sp.uppergamma(1 - eps, a), [{a: R(1, 3)}, {a: 3}])


def test_the_only_other_symbol_is_the_variable():
    plain = sp.Symbol("N")
    assert cr.expand_epsilon(Integral(x**plain * (1 - x) ** (eps - 1), (x, 0, 1)), None, eps, 0).coefficient(0) == -S(
        [1], plain
    )


exponents = st.builds(lambda c, slope: c + slope * eps, st.integers(-2, 1), st.sampled_from([1, 2, 3]))


@settings(max_examples=6)
@given(exponents, exponents, exponents)
def test_subtraction_and_hyperlogarithms_against_gausss_theorem(p, q, e):
    """With y = t/x the integral over x is elementary, which leaves two Beta integrals."""
    q = q + 4 * eps
    integral = Integral(x**p * y**q * (1 - x * y) ** e, *SQUARE)
    exact = (gamma(q + 1) / gamma(q + e + 2) - gamma(p + 1) / gamma(p + e + 2)) * gamma(e + 1) / (p - q)
    assert_expands(cr.expand_epsilon(integral, None, eps, 1), exact, [{}])


def test_overlapping_divergences_in_three_dimensions():
    integral = Integral((x * y * z) ** eps * (1 - x * y * z) ** (eps - 3), *SQUARE, (z, 0, 1))
    exact = (gamma(1 + x) * gamma(eps - 2) / gamma(x + eps - 1)).diff(x, 2).subs(x, eps) / 2
    assert_expands(cr.expand_epsilon(integral, None, eps, 1), exact, [{}])


def test_radicals():
    found = cr.expand_epsilon(Integral(x ** (eps - 1) / sp.sqrt(1 + x), (x, 0, 1)), None, eps, 0)
    assert found.coefficient(-1) == 1
    assert float(found.coefficient(0)) == pytest.approx(mp.quad(lambda t: (1 / mp.sqrt(1 + t) - 1) / t, [0, 1]))


def test_given_values_reach_back_and_must_go_far_enough():
    integral = Integral(x ** (eps - 1) * (1 - x) ** n, (x, 0, 1))
    found = cr.expand_epsilon(integral, n, eps, 0, initial={2: 1 / eps - R(3, 2) + O(eps)})
    assert_expands(found, beta(eps, n + 1), [{n: 0}, {n: 5}])
    with pytest.raises(cr.MissingInitialValues, match="further powers"):
        cr.expand_epsilon(integral, n, eps, 1, initial={2: 1 / eps - R(3, 2) + O(eps)})


def test_assumptions_on_the_parameter_do_not_hide_its_poles():
    small = sp.Symbol("eps", positive=True)
    found = cr.expand_epsilon(Integral(x ** (small - 1) * (1 - x) ** n, (x, 0, 1)), n, small, 0)
    assert (found.parameter, found.coefficient(-1), found.coefficient(0)) == (small, 1, -S([1], n))


def test_bad_input():
    integral = Integral(x ** (eps + n), (x, 0, 1))
    for arguments in ((n, n, 1), (eps, eps, 1), (n, eps, R(1, 2)), (n, "eps", 1)):
        with pytest.raises(InvalidInput):
            cr.expand_epsilon(integral, *arguments)
    with pytest.raises(cr.Divergent):
        cr.expand_epsilon(Integral(x**eps / (1 - x), (x, 0, 1)), None, eps, 0)


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_coefficients_that_depend_on_the_parity(method):
    found = cr.expand_epsilon(Integral(x**n * (1 - x**2) ** (eps - R(1, 2)), (x, 0, 1)), n, eps, 1, method=method)
    assert_expands(found, beta((n + 1) / 2, eps + R(1, 2)) / 2, [{n: i} for i in range(4)])
    assert not found.as_expr().has(cr.IteratedIntegral)


def test_nested_sums_come_before_polygamma_functions_of_half_the_index():
    found = cr.expand_epsilon(Integral(x**n * (1 - x**2) ** eps, (x, 0, 1)), n, eps, 1)
    assert_expands(found, beta((n + 1) / 2, eps + 1) / 2, [{n: 0}, {n: 3}])
    assert not found.as_expr().has(sp.polygamma)
