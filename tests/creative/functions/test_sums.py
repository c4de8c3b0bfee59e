"""`HarmonicSum` and `CyclotomicSum` as SymPy objects, against direct summation."""

import pickle
from fractions import Fraction

import mpmath as mp
import pytest
import sympy as sp
from hypothesis import given, settings

from creative import CyclotomicSum, HarmonicSum
from creative.functions.sums_values import value_at
from orealg import InvalidInput, Unsupported
from orealg.arithmetic import balls
from tests.creative.nested.sums.direct import n, named_sums, nested, number

x, half = sp.Symbol("x"), sp.S.Half


@given(named_sums)
@settings(max_examples=15)
def test_all_ways_to_a_value(case):
    f, expected = case.expr, case.at(6)
    assert number(f.subs(n, 6)) == expected == number(value_at(f.rewrite(sp.Sum), n, 6))
    assert (balls.enclose(f, 80, {n: sp.Integer(6)}) * expected.denominator).contains(expected.numerator)
    assert sp.lambdify(n, f, "math")(6) == pytest.approx(float(expected))
    with mp.workdps(40):
        assert abs(sp.lambdify(n, f, "mpmath")(6) * mp.mpf(expected.denominator) - expected.numerator) < 1e-20
    assert pickle.loads(pickle.dumps(f)) == f == f.func(*f.args) if f.args else f == 1


def test_large_bounds_wait_for_doit_or_evalf():
    f = HarmonicSum([-2], 1500)
    expected = sum(Fraction((-1) ** i, i * i) for i in range(1, 1501))
    assert isinstance(f, HarmonicSum) and number(f.doit()) == expected
    assert abs(f.evalf(60) - sp.Rational(expected)) < 1e-58


def test_symbolic_algebraic_and_floating_weights():
    f = HarmonicSum([2, -1], n, [x, half])
    expected = nested(((1, 0, 2, 3), (1, 0, 1, Fraction(-1, 2))), 4)
    assert number(f.subs(n, 4).subs(x, 3)) == expected
    assert f.subs(x, 3.0).subs(n, 4) == pytest.approx(float(expected))
    assert HarmonicSum([1], 3, [sp.I]) == 2 * sp.I / 3 - half


@pytest.mark.parametrize("f", [HarmonicSum([2, 1], n, [x, x**2]), CyclotomicSum([(2, 1, 1), (3, -1, 2)], n, [2, x])])
def test_derivative_in_a_weight(f):
    assert sp.expand(value_at(f.diff(x), n, 3) - f.subs(n, 3).diff(x)) == 0


def test_printing():
    f, g = HarmonicSum([2, 1], n, [1, -1]), CyclotomicSum([(2, 1, 3)], n + 1, weights=[half])
    assert (str(f), str(g)) == ("HarmonicSum([2, -1], n)", "CyclotomicSum([(2, 1, 3)], n + 1, [1/2])")
    assert sp.latex(f**2) == r"S_{2,-1}^{2}\left(n\right)"
    assert sp.latex(g) == r"S_{(2,1,3)}\left(\frac{1}{2}; n + 1\right)"
    assert sp.pretty(f) == str(f)


def test_at_infinity():
    assert HarmonicSum([2, 1], sp.oo) == 2 * sp.zeta(3)
    assert CyclotomicSum([(2, -1, 2)], sp.oo, [-1]) == -sp.Catalan
    assert HarmonicSum([1, 2], sp.oo) is sp.oo and HarmonicSum([1], sp.oo, [-2]) is sp.nan
    assert sp.limit(HarmonicSum([1, 1], n) / n, n, sp.oo) == 0
    assert sp.limit(HarmonicSum([1], 2 * n) - HarmonicSum([1], n), n, sp.oo) == sp.log(2)
    assert sp.limit(n * (HarmonicSum([2], n) - sp.zeta(2)), n, sp.oo) == -1


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: HarmonicSum([0], n),
        lambda: HarmonicSum([x], n),
        lambda: HarmonicSum(2, n),
        lambda: HarmonicSum([1, 2], n, [2]),
        lambda: HarmonicSum([1], "n"),
        lambda: CyclotomicSum([2, 1, 1], n),
        lambda: CyclotomicSum([(2, -4, 1)], n),
        lambda: CyclotomicSum([(0, 1, 1)], n),
        lambda: sp.lambdify(n, HarmonicSum([1], n), "math")(1.5),
    ],
)
def test_bad_input(attempt):
    with pytest.raises(InvalidInput):
        attempt()


@pytest.mark.parametrize("weights", [[x, 2, -1], [3, x, half], [1 + x, 2, x**2], [x, x, 2]], ids=str)
def test_series_where_a_weight_vanishes(weights):
    series = HarmonicSum([1, 2, 1], n, weights).series(x, 0, 4).removeO()
    u, v, w = weights
    for top in (0, 1, 2, 5):
        triples = ((i, j, k) for i in range(1, top + 1) for j in range(1, i + 1) for k in range(1, j + 1))
        direct = sum(sp.S(u) ** i * sp.S(v) ** j * sp.S(w) ** k / (i * j**2 * k) for i, j, k in triples)
        assert sp.rem(sp.expand(value_at(series, n, top) - direct), x**4, x) == 0


def test_the_derivative_in_an_offset():
    assert CyclotomicSum([(2, x, 1)], n).diff(x).subs({n: 2, x: 1}) == -sp.Rational(1, 9) - sp.Rational(1, 25)


@pytest.mark.parametrize("shift", [0, 1])
def test_sympy_is_told_that_it_cannot_sum_a_series(shift):
    with pytest.raises(Unsupported, match=r"creative\.evaluate"):
        sp.Sum(HarmonicSum([1], n + shift) / n**2, (n, 1, sp.oo)).evalf()


def test_arrays_and_machine_integers():
    np = pytest.importorskip("numpy")
    f = sp.lambdify((n, x), HarmonicSum([1], n, [x]), "numpy")
    assert f(np.arange(3), 2).tolist() == [0, 2, 4]
    assert f(50, np.int64(3)) == pytest.approx(sum(3**i / i for i in range(1, 51)))


def test_sympy_takes_no_limit_of_a_sum_that_grows_exponentially():
    with pytest.raises(Unsupported, match="asymptotic_expansion"):
        sp.limit(n * HarmonicSum([1], n, [2]) / 2**n, n, sp.oo)
    assert sp.limit(HarmonicSum([-1], n) + 1 / n, n, sp.oo) == -sp.log(2)
