"""Asymptotic expansions against direct summation in floating point, and limits against the literature."""

import mpmath as mp
import pytest
import sympy as sp

from creative import CyclotomicSum, Divergent, HarmonicSum, asymptotic_expansion
from creative.functions.sums_reading import read
from creative.nested.sums import SumRing
from creative.nested.sums.limits import limit
from orealg import InvalidInput, Unsupported
from tests.creative.nested.sums.direct import n

k, half = sp.Symbol("k", integer=True), sp.S.Half
TOP = 301


def summed(*summands):
    column = [mp.mpf(1)] * (TOP + 1)
    for summand in reversed(summands):
        column[0] = 0
        for i in range(1, TOP + 1):
            column[i] = column[i - 1] + summand(mp.mpf(i)) * column[i]
    return column[TOP]


def close(expr, expected, scale=1):
    return abs(asymptotic_expansion(expr, n, 6).subs(n, TOP).evalf(30) - expected) < 1e-12 * scale


@pytest.mark.parametrize(
    "letters",
    [
        [(1, 0, 1, 1), (1, 0, 1, 1), (1, 0, 2, 1)],
        [(1, 0, 1, 1), (1, 0, 1, -1), (1, 0, 1, 1)],
        [(1, 0, 2, -1), (1, 0, 1, 1), (1, 0, 1, -1)],
        [(1, 0, 1, 1), (1, 0, 1, half), (1, 0, 1, 2)],
        [(1, 0, 1, 2), (1, 0, 2, 1)],
        [(2, 1, 1, 1), (1, 0, 1, 1), (2, -1, 1, 1)],
        [(2, 1, 2, -1), (1, 0, 1, 1)],
        [(3, 2, 1, 1)],
        [(3, 1, 1, 1), (1, 0, 1, 1)],
    ],
    ids=str,
)
def test_named_sums(letters):
    with mp.workdps(30):
        expected = summed(*(lambda i, x=x: mp.mpf(float(x[3])) ** i / (x[0] * i + x[1]) ** x[2] for x in letters))
    expr = CyclotomicSum([x[:3] for x in letters], n, [x[3] for x in letters])
    assert close(expr, expected, max(letters[0][3], 1) ** TOP)


def test_binomial_sums():
    with mp.workdps(30):
        growing = summed(lambda i: mp.binomial(2 * i, i), lambda i: 1 / i) / mp.mpf(4) ** TOP
        slow = summed(lambda i: mp.binomial(2 * i, i) / 4**i, lambda i: 1 / i)
        factorials = summed(mp.factorial) / mp.gamma(TOP + mp.mpf(1) / 3)
    assert close(sp.Sum(sp.binomial(2 * k, k) * sp.harmonic(k), (k, 1, n)) / 4**n, growing)
    assert close(sp.Sum(sp.binomial(2 * k, k) * sp.harmonic(k) / 4**k, (k, 1, n)), slow)
    assert close(sp.Sum(sp.factorial(k), (k, 1, n)) / sp.gamma(n + sp.Rational(1, 3)), factorials)


def test_limits():
    def of(expr):
        return limit(read(SumRing(n), expr))

    assert of(HarmonicSum([3, 1], 2 * n + 1)) == sp.pi**4 / 72  # Euler
    assert of(n**3 * (sp.harmonic(n, 2) - sp.pi**2 / 6) + n**2 - n / 2) == -sp.Rational(1, 6)
    assert of(n * 2**n * (sp.log(2) - HarmonicSum([1], n, [half]))) == 1
    assert of(n / sp.factorial(n)) == 0
    for expr in (sp.harmonic(n), (-1) ** n, 2**n / n**3):
        with pytest.raises(Divergent):
            of(expr)


def test_refusals():
    with pytest.raises(Unsupported, match="unit circle"):
        asymptotic_expansion(HarmonicSum([1], n, [sp.Symbol("x")]), n)
    with pytest.raises(Unsupported, match="constant term"):
        asymptotic_expansion(sp.Sum(k / (k**2 + 1), (k, 1, n)), n)
    with pytest.raises(InvalidInput, match="order"):
        asymptotic_expansion(n, n, half)
