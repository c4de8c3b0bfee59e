"""At special values of its parameters a transform is compared with polynomial arithmetic or a partial sum."""

import pytest
import sympy as sp
from sympy import Rational, Sum, binomial, log, oo

from creative import generating_function, inverse_mellin, mellin, series_coefficient
from creative.functions.sums_values import value_at
from orealg import Unsupported

n, m = sp.symbols("n m", integer=True, nonnegative=True)
x, a, b, k = sp.symbols("x a b k")


def at(f, point):
    while isinstance(f, sp.Piecewise):
        f = next((e for e, condition in f.args if condition.subs(point)), sp.nan)
    return f.subs(point)


def test_moments_past_an_index_that_moves_with_an_integer():
    result = mellin(sp.legendre(m, 2 * x - 1), x, n)
    for i in range(5):
        assert at(result, {m: 2, n: i}) == sp.integrate(x**i * (6 * x**2 - 6 * x + 1), (x, 0, 1))


@pytest.mark.parametrize(
    "sequence",
    [binomial(n, m), binomial(n, m + 1), 1 / sp.factorial(n - m), binomial(m - n, n), sp.KroneckerDelta(n, m)],
)
def test_series_with_an_integer_parameter(sequence):
    point = {m: 2, x: Rational(1, 200)}
    expected = sum((sequence * x**n).subs({n: i, **point}) for i in range(16))
    assert float(at(generating_function(sequence, n, x), point)) == pytest.approx(float(expected), rel=1e-14)


@pytest.mark.parametrize(
    ("f", "closed"),
    [
        (x**m / (1 - x) ** (m + 1), x**2 / (1 - x) ** 3),
        (x**m * x ** (m + 1) * log(1 - x) + x ** (2 * m + 1), x**5 * (1 + log(1 - x))),
        (Sum(x**k / k, (k, 1, m)) / (1 - x), (x + x**2 / 2) / (1 - x)),
        (Sum(x ** (k + m) / k, (k, m + 1, oo)), -(x**2) * (log(1 - x) + x + x**2 / 2)),
        (log(abs(1 - x)), log(1 - x)),
    ],
)
def test_coefficients_with_an_integer_parameter(f, closed):
    result, expected = series_coefficient(f, x, n).subs(m, 2), sp.series(closed, x, 0, 8)
    assert [value_at(result, n, i) for i in range(8)] == [expected.coeff(x, i) for i in range(8)]


@pytest.mark.parametrize(
    "call",
    [
        lambda: series_coefficient((1 + x) ** m * log(1 + x), x, n),
        lambda: inverse_mellin(binomial(m, n), n, x),
        lambda: inverse_mellin(binomial(n, m), n, x),
        lambda: generating_function(binomial(n, m), n, x, method="words"),
        lambda: generating_function(binomial(2 * n, n + m + 1), n, x, method="equation"),
        lambda: generating_function(sp.ff(m, n), n, x, method="words"),
    ],
)
def test_formulas_that_fail_at_integers_are_refused(call):
    with pytest.raises(Unsupported, match="substitute a value"):
        call()


def test_a_pole_in_a_parameter_gets_a_branch():
    assert at(mellin(sp.exp(a * x), x, n), {a: 0}) == 1 / (n + 1)
    assert at(inverse_mellin(1 / ((n + a) * (n + b)), n, x), {a: 2, b: 2}) == -x * log(x)
    assert at(series_coefficient(1 / ((1 - a * x) * (1 - b * x)), x, n), {a: 2, b: 2}) == (n + 1) * 2**n
    assert at(generating_function(binomial(a, n) / (n + 1), n, x), {a: -1}) == log(1 + x) / x


def test_a_pole_behind_a_vanishing_factor_is_excluded():
    assert at(generating_function(binomial(n, a), n, x), {a: 2}) is sp.nan
    result = series_coefficient((1 + x) ** a * log(1 + x), x, n)
    assert at(result, {a: 2, n: 4}) is sp.nan
    assert at(result, {a: 2, n: 1}).doit() == 1


def test_the_poles_of_the_input_are_no_conditions():
    assert generating_function(sp.rf(a, n) ** 2 / (sp.rf(b, n) * sp.factorial(n)), n, x) == sp.hyper([a, a], [b], x)
    assert not generating_function(1 / (n + a) ** 2, n, x).has(sp.Piecewise)


def test_an_index_that_is_declared_even():
    even = sp.Symbol("n", even=True, nonnegative=True)
    assert series_coefficient(Sum((-x) ** k * k, (k, 0, oo)) / (1 - x), x, even).subs(even, 4) == -1 + 2 - 3 + 4
    assert series_coefficient(sp.besselj(0, x) + 1 / (1 + x), x, even, method="equation").subs(even, 2) == Rational(
        3, 4
    )


def test_a_divergence_that_a_parameter_cancels_is_not_claimed():
    with pytest.raises(Unsupported, match="unless 1 - a = 0"):
        mellin((1 - a * x) / (1 - x), x, n)
