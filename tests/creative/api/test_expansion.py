"""Expansions against the values of their input at a small parameter."""

import pickle

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import EulerGamma, O, beta, binomial, exp, gamma, log, pi, rf

from creative import Expansion, HarmonicSum
from creative.functions import expansion
from creative.nested.sums import SumRing
from orealg import Der, InvalidInput, Shift, Unsupported

R = sp.Rational
eps, x, a = sp.symbols("eps x a")
n, k = sp.symbols("n k", integer=True, nonnegative=True)
SMALL = R(1, 10**30)


def check(expr, order, points, variable=None):
    f = Expansion(expr, eps, order, variable)
    assert f.order == order
    for point in points:
        exact = expr.subs(point).subs(eps, SMALL).evalf(400)
        head = sum(f.coefficient(j).subs(point).doit().evalf(400) * SMALL**j for j in range(f.valuation, order + 1))
        assert abs(sp.expand(exact - head)) < SMALL**order / 10**12, point


slopes = st.sampled_from([1, -1, R(3, 2), R(-1, 2)])
arguments = st.builds(
    lambda m, r, c: m * n + r + c * eps,
    st.sampled_from([0, 1, 1, 2, -1]),
    st.sampled_from([0, 1, -2, 3, R(1, 2), R(-3, 2)]),
    slopes,
)
factors = st.one_of(
    st.builds(lambda z, e: gamma(z) ** e, arguments, st.sampled_from([1, -1, 2])),
    st.builds(lambda z: 1 / z, arguments),
    st.builds(beta, arguments, st.sampled_from([1 + eps / 3, eps / 3])),
    st.builds(lambda f, c: f(c * eps, n), st.sampled_from([rf, binomial, sp.ff]), slopes),
    st.sampled_from([2 ** (n + eps), exp(-EulerGamma * eps), (1 + n * eps) ** R(1, 2), HarmonicSum([1], n) + eps]),
)


@given(st.lists(factors, min_size=1, max_size=2), st.integers(0, 1))
def test_sequences_at_every_index(parts, order):
    check(sp.Mul(*parts), order, [{n: i} for i in (0, 1, 2, 4)])


@pytest.mark.parametrize(
    "expr",
    [
        x**eps * (1 - x) ** (-2 * eps) / (eps * (1 - x * eps)),
        (x + eps) ** (a + eps) * log(1 + x + eps),
        gamma(a + eps) / gamma(R(1, 3) - eps) * gamma(R(-1, 4) + eps**2),
        pi / sp.tan(pi * eps) * sp.cosh(x + eps),
        1 / (exp(eps) - 1 - eps - eps**2 / 2),
        gamma(sp.sin(eps)) * binomial(a + eps, 3) * (-1) ** eps,
        (n + 1) ** eps / (n - 1 + eps),
        rf(R(-1, 2), n + eps) * sp.ff(R(-1, 3), eps),
        sp.atan(eps) * sp.erf(x + eps) / sp.asin(eps) ** 2,
        sp.harmonic(n + eps) * sp.Product(eps + k, (k, 0, 2)),
        gamma(n + a + eps) / gamma(n + R(2, 3) + eps) / sp.factorial(n + k + eps),
    ],
    ids=str,
)
def test_functions(expr):
    points = [{x: R(1, 3), a: R(5, 7), n: i, k: 2} for i in ((0, 1, 3) if expr.has(n) else (0,))]
    for variable in (Shift(n),) if expr.has(n) else (None, Der(x)):
        check(expr, 2, points, variable)


def test_the_normal_form_finds_zeros():
    zero = sp.polylog(2, x) + sp.polylog(2, 1 - x) + log(x) * log(1 - x) - pi**2 / 6
    assert Expansion(zero / eps + 1, eps, 0, x).valuation == 0
    assert Expansion(gamma(n + 2 + eps) - (n + 1 + eps) * gamma(n + 1 + eps), eps, 2).valuation == 3
    with pytest.raises(Unsupported):
        _ = Expansion(zero / eps + 1, eps, 0).valuation


def test_precision_is_tracked():
    f = Expansion(gamma(eps) * (1 + eps + O(eps**3)), eps)
    assert (f.valuation, f.order, f.coefficient(-5), f.coefficient(0)) == (-1, 1, 0, 1 - EulerGamma)
    assert [g.order for g in (f * f, f / eps, eps**2 * f, f - f, f + O(eps), 1 - f, f / f)] == [0, 0, 3, 1, 0, 1, 2]
    assert Expansion(1 / (n + eps + O(eps**3)), eps).order == 0  # at n = 0
    assert Expansion(exp(1 + O(eps)) - exp(1 + eps + O(eps**2)), eps).as_expr() == O(eps)
    for call in (
        lambda: f.coefficient(2),
        lambda: Expansion(f, eps, 2),
        lambda: Expansion(1 / (f - f)._truncated(), eps, 0),
    ):
        with pytest.raises(InvalidInput):
            call()


def test_the_object():
    f = Expansion(x**eps / eps, eps, 1)
    assert f.as_expr() == 1 / eps + log(x) + eps * log(x) ** 2 / 2 + O(eps**2)
    assert pickle.loads(pickle.dumps(f)) == f == Expansion(f.as_expr(), eps) != f + eps
    assert (sp.Integer(2) * f - f) == f == x * f / x and sum([f, f]).coefficient(-1) == 2


def test_from_a_computed_series():
    ring = expansion.sequences(SumRing(n))
    series = expansion.expand(rf(eps, n), eps, 2, ring)
    assert series.start == 1
    f = Expansion._of(eps, Shift(n), series, ring, {})
    assert f.coefficient(2).subs(n, 5).doit() == sp.expand_func(rf(eps, 5)).expand().coeff(eps, 2)


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ((exp(1 / eps), eps, 1), Unsupported),
        ((log(eps), eps, 1), Unsupported),
        ((eps**eps, eps, 1), Unsupported),
        ((sp.besselj(eps, x), eps, 1), Unsupported),
        ((gamma(n - k + eps), eps, 1, n), Unsupported),
        ((1 / (2**n - 4 + eps), eps, 1), Unsupported),
        ((exp(eps), eps), InvalidInput),
        ((exp(eps), eps, 1.5), InvalidInput),
        ((eps / 2.0, eps, 1), InvalidInput),
        ((1 + O(x), eps, 1), InvalidInput),
        ((n, n, 1), InvalidInput),
        ((x, eps, 1, eps), InvalidInput),
    ],
    ids=str,
)
def test_refusals(arguments, error):
    with pytest.raises(error):
        Expansion(*arguments)


@pytest.mark.parametrize(
    "expr", [1 / (eps + k) + n, eps / (eps + k + n), log(eps + k), gamma(eps + k / 2), (k + eps) ** n], ids=str
)
def test_a_further_integer_is_not_generic(expr):
    with pytest.raises(Unsupported, match="further integer"):
        Expansion(expr, eps, 0, n)
    check(expr.subs(k, k + 1), 1, [{n: 0, k: 0}, {n: 2, k: 1}], n)


@pytest.mark.parametrize(
    "expr", [sp.polygamma(1, n + eps), gamma(sp.sqrt(2) * n + eps), gamma(n / 2 - 1 + eps), gamma(n**2 + eps)], ids=str
)
def test_poles_at_the_first_indices(expr):
    check(expr, 1, [{n: i} for i in range(4)])


def test_an_index_without_a_value_is_passed_over():
    check(beta(n, eps), 1, [{n: 1}, {n: 3}])


def test_a_negative_variable():
    m, y = sp.Symbol("m", integer=True, negative=True), sp.Symbol("y", negative=True)
    check(gamma(eps - m), 1, [{m: -1}, {m: -3}])
    check((-y) ** eps + sp.sqrt(eps - y), 1, [{y: -R(1, 3)}], y)
    with pytest.raises(Unsupported):
        Expansion(gamma(eps + m), eps, 0)


@pytest.mark.parametrize(
    "z", [sp.Symbol("y", imaginary=True) * eps - 1, (-1) ** eps - 2, sp.I * eps + n - R(5, 2)], ids=str
)
def test_no_series_across_a_cut(z):
    with pytest.raises(Unsupported, match="no Laurent series"):
        Expansion(log(z), eps, 1)


def test_only_the_values_that_the_variable_takes_count():
    m = sp.Symbol("m", even=True, nonnegative=True)
    assert Expansion((sp.Sum((-1) ** k, (k, 0, m)) - 1) / eps + 1, eps, 0).valuation == 0
    assert Expansion(1 / (eps + m - 1), eps, 0).valuation == 0


@pytest.mark.parametrize("expr", [rf(k + n, n), binomial(2 * n + 1, k + 2) / eps, sp.harmonic(eps + k + n)], ids=str)
def test_coefficients_have_values_at_a_further_integer(expr):
    check(expr, 1, [{n: 1, k: 0}, {n: 2, k: 1}], n)
