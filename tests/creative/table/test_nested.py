"""The rows of harmonic and cyclotomic sums, through `annihilator`, `equation` and `prove`."""

import mpmath as mp
import sympy as sp
from hypothesis import given, settings

from creative import HarmonicSum, annihilator, equation, prove
from orealg import Der, Shift
from tests.creative.nested.sums.direct import n, named_sums

k, x, half = sp.Symbol("k", integer=True), sp.Symbol("x"), sp.S.Half


@given(named_sums)
@settings(max_examples=12)
def test_the_recurrence_holds(case):
    case = case.moved(2, 1)
    (operator,) = annihilator(case.expr, [Shift(n)]).groebner_basis()
    assert sum(c.subs(n, 3) * sp.Rational(case.at(3 + i)) for (i,), c in operator.terms().items()) == 0


def test_equations_in_a_weight():
    def direct(top):
        return sum(x**i / i / j**2 for i in range(1, top + 1) for j in range(1, i + 1))

    for operator in annihilator(HarmonicSum([1, 2], n, [x, 1]), [Shift(n), Der(x)]).groebner_basis():
        terms = (c.subs(n, 3) * direct(3 + i).diff(x, j) for (i, j), c in operator.terms().items())
        assert sp.expand(sum(terms)) == 0


def test_an_infinite_sum():
    # The boundary term at infinity needs the expansion of the sum.
    found = equation(sp.Sum(HarmonicSum([1, 1], k) / (k + n + 1) / (k + n + 2), (k, 1, sp.oo)), Shift(n))

    def direct(i):  # by parts it is Σ S_1(k)/(k(k + i + 1)), and that is an integral
        return mp.quad(lambda t: t**i * (mp.polylog(2, t).real + mp.log(1 - t) ** 2 / 2), [0, 0.5, 1])

    left = sum(c.subs(n, 2) * direct(2 + i) for (i,), c in found.operator.terms().items())
    assert abs(left - found.rhs.subs(n, 2)) < 1e-7


def test_proofs():
    left = sp.Sum(sp.binomial(n, k) * HarmonicSum([2], k), (k, 0, n))
    right = 2**n * (HarmonicSum([1, 1], n, [half, 2]) - HarmonicSum([1, 1], n, [half, 1]))
    assert prove(left, right).check()
    assert prove(left, right + HarmonicSum([2, 1], n) - HarmonicSum([3], n)).status == "disproved"
