from math import comb

import pytest
import sympy as sp

from orealg import Delta, Der, Euler, InvalidInput, OreAlgebra, Shift

x, n, a = sp.symbols("x n a")
D, S = OreAlgebra([Der(x)], parameters=[a]), OreAlgebra([Shift(n)], parameters=[a])
CATALAN = S("(n + 2)*Sn - 4*n - 2")


def test_many_terms():
    last = comb(9998, 4999) // 5000
    assert CATALAN.unroll([1], 5000)[-1] == last
    assert CATALAN.unroll([1], 5000, modulus=10007)[-1] == last % 10007


def test_fractions_symbols_and_other_generators():
    harmonic = S("Sn^2 - (2*n + 3)/(n + 2)*Sn + (n + 1)/(n + 2)")
    assert harmonic.unroll([0, 1], 9) == list(map(sp.harmonic, range(9)))
    legendre = S("(n + 2)*Sn^2 - (2*n + 3)*a*Sn + n + 1").unroll([1, a], 6)
    assert list(map(sp.expand, legendre)) == [sp.legendre(m, a) for m in range(6)]
    assert OreAlgebra([Delta(n)])("Fn - 1").unroll([sp.pi], 3, start=-4) == [sp.pi, 2 * sp.pi, 4 * sp.pi]
    assert S("n + 1").unroll([], 2) == [0, 0]
    assert S("n + 1").unroll([], 2, modulus=7) == [0, 0]
    assert CATALAN.unroll([1], 0) == []


def test_taylor_coefficients():
    expected = sp.Poly(sp.besselj(2, x).series(x, 0, 9).removeO(), x).all_coeffs()[::-1]
    assert D("x^2*Dx^2 + x*Dx + x^2 - 4").unroll({2: sp.Rational(1, 8)}, 9) == expected
    assert OreAlgebra([Euler(x)])("Tx + 1 - x").unroll([1], 3, start=-1) == [1, 1, sp.Rational(1, 2)]


def test_a_vanishing_leading_coefficient_asks_for_a_value():
    p = S("(n - 2)*Sn - (n - 2)*2")
    with pytest.raises(InvalidInput, match="term at 3 is needed"):
        p.unroll([1], 5)
    assert p.unroll({0: 1, 3: 7}, 5) == [1, 2, 4, 7, 14]
    with pytest.raises(InvalidInput, match="term at 6 is needed"):
        CATALAN.unroll([1], 9, modulus=7)
    assert CATALAN.unroll({0: 1, 6: 132}, 9, modulus=7) == [sp.catalan(m) % 7 for m in range(9)]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: S("Sn^2 - 1").unroll([1], 3), "term at 1 is needed"),
        (lambda: CATALAN.unroll([1, 1, 3], 2), "contradict .* at 2"),
        (lambda: S("(n - 2)*Sn - 1").unroll([1], 5), "contradict .* at 3"),
        (lambda: CATALAN.unroll([1], 3, modulus=9), "prime"),
        (lambda: CATALAN.unroll([a], 3, modulus=7), "rational"),
        (lambda: CATALAN.unroll([sp.Rational(1, 7)], 3, modulus=7), "no value modulo"),
        (lambda: CATALAN.unroll([n], 3), "free of n"),
        (lambda: CATALAN.unroll({-1: 1}, 3), "from 0 on"),
        (lambda: CATALAN.unroll([1], 2.0), "integer"),
    ],
)
def test_errors(call, words):
    with pytest.raises(InvalidInput, match=words):
        call()
