"""Constants against their series, summed by mpmath."""

import pickle
from functools import cache
from itertools import product

import mpmath as mp
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from creative import Divergent
from creative.nested.constants import SumAtInfinity, integral_at_one, sum_at_infinity
from creative.nested.constants.relations import ALTERNATING, PLAIN, table
from orealg import InvalidInput, Unsupported
from orealg.arithmetic import balls

R = sp.Rational


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(40):
        yield


@cache
def at_half(word):
    """The integral up to 1/2, from its power series. The last letter is not 0."""
    series = [mp.mpf(1)] + [0] * 130
    for b in reversed(word):
        inner, carry = series, 0
        series = [0] + [inner[n] / n if b == 0 else (carry := (carry + inner[n - 1]) / b) / n for n in range(1, 131)]
    return mp.polyval(series[::-1], mp.mpf(1) / 2)


@cache
def by_halves(word):
    """The path is split at 1/2, and its second half is reflected."""
    halves = ((tuple(1 - b for b in word[:k][::-1]), word[k:]) for k in range(len(word) + 1))
    return mp.fsum((-1) ** sum(b not in (0, 1) for b in u) * at_half(u) * at_half(v) for u, v in halves)


def close(expr, expected):
    return abs(expr._to_mpmath(120) - expected) < 1e-28


def convergent(alphabet, weight):
    return [w for w in product(alphabet, repeat=weight) if w[0] != 1 and w[-1] != 0]


@pytest.mark.parametrize(("alphabet", "weights"), [(PLAIN, range(2, 10)), (ALTERNATING, range(1, 7))])
def test_every_word_is_its_polynomial(alphabet, weights):
    for weight in weights:
        for word, polynomial in table(alphabet, weight).items():
            terms = (mp.fprod(map(by_halves, m)) * int(c.p) / int(c.q) for m, c in polynomial.items())
            assert abs(mp.fsum(terms) - by_halves(word)) < 1e-30


def test_as_many_generators_remain_as_zagier_and_broadhurst_count():
    def counts(alphabet, top):
        return [sum((w,) in p for w, p in table(alphabet, k).items()) for k in range(1, top + 1)]

    assert counts(PLAIN, 10) == [0, 1, 1, 0, 1, 0, 1, 1, 1, 1]
    assert counts(ALTERNATING, 6) == [1, 1, 1, 1, 2, 2]


@given(st.sampled_from([(0, 1), (0, 1, -1), (0, 1, 2), (0, 1, -1, 2, 3), (0, 1, -2)]), st.integers(2, 4), st.data())
def test_integrals(alphabet, weight, data):
    word = data.draw(st.sampled_from(convergent(alphabet, weight)))
    assert close(integral_at_one(word), by_halves(word))


def test_names():
    for word in convergent(ALTERNATING, 5) + convergent((0, 1, 2), 4) + convergent(PLAIN, 7):
        assert not integral_at_one(word).has(SumAtInfinity)
    assert sum_at_infinity([3, 1]) == sp.pi**4 / 72  # Euler
    assert sum_at_infinity([4], [R(1, 2)]) == sp.polylog(4, R(1, 2))
    assert sum_at_infinity([]) == 1


@given(
    st.lists(st.tuples(st.integers(-2, 2).filter(bool), st.sampled_from([1, -1, R(1, 2), sp.I])), max_size=2), st.data()
)
def test_sums(inner, data):
    letters = [(data.draw(st.integers(1, 2)), data.draw(st.sampled_from([R(1, 2), R(-1, 3)]))), *inner]
    sums = [1] * 130
    for a, weight in reversed(letters):
        total, z = 0, mp.mpmathify(sp.sign(a) * weight)
        sums = [total := total + z**i / mp.mpf(i) ** abs(a) * s for i, s in enumerate(sums, 1)]
    assert close(sum_at_infinity(*zip(*letters, strict=True)), sums[-1])


def test_what_remains_is_a_number():
    (s,) = sum_at_infinity([-5, 1]).atoms(SumAtInfinity)
    assert str(s) == "HarmonicSum([-5, -1], oo)" and sp.latex(s) == r"S_{-5,-1}\left(\infty\right)"
    assert pickle.loads(pickle.dumps(s)) == s
    expected = by_halves((0, 0, 0, 0, -1, 1)) + mp.zeta(6)
    assert close(s, expected) and abs(sp.lambdify([], s, "mpmath")() - expected) < 1e-30
    assert balls.enclose(s, 200).rel_accuracy_bits() > 190


def test_a_symbolic_weight():
    z = sp.Symbol("z")
    assert close(
        sum_at_infinity([2, 1], [z, 2]).subs(z, R(1, 5)), sum_at_infinity([2, 1], [R(1, 5), 2])._to_mpmath(120)
    )


@pytest.mark.parametrize(
    ("arguments", "error"),
    [(([1, 2],), Divergent), (([2], [2]), Divergent), (([2], [-2]), Unsupported), (([2, 0],), InvalidInput)],
)
def test_refusals(arguments, error):
    with pytest.raises(error):
        sum_at_infinity(*arguments)
