import random
from fractions import Fraction
from math import comb, factorial

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from orealg import Delta, Der, Euler, InvalidInput, OreAlgebra, Shift, guess
from orealg.dfinite import images

x, n = sp.symbols("x n")
D, S = OreAlgebra([Der(x)]), OreAlgebra([Shift(n)])
APERY = [sum((comb(m, k) * comb(m + k, k)) ** 2 for k in range(m + 1)) for m in range(40)]


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        (APERY, S("(n + 2)^3*Sn^2 - (2*n + 3)*(17*n^2 + 51*n + 39)*Sn + (n + 1)^3")),
        (APERY, D("x^2*(x^2 - 34*x + 1)*Dx^3 + 3*x*(2*x^2 - 51*x + 1)*Dx^2 + (7*x^2 - 112*x + 1)*Dx + x - 5")),
        ([sp.harmonic(m) for m in range(20)], S("(n + 2)*Sn^2 - (2*n + 3)*Sn + n + 1")),
        ([Fraction(1, factorial(m)) for m in range(8)], D("Dx - 1")),
        ([comb(m, m // 2) * (1 - m % 2) for m in range(30)], S("(n + 2)*Sn^2 - 4*(n + 1)")),
        ([int(m % 25 == 0) for m in range(200)], S("Sn^25 - 1")),
        ([10 ** (50 * m) for m in range(8)], S("Sn - 10^50")),
        ([0] * 6, S(1)),
        ([5, *(2**m for m in range(1, 30))], S("n*(Sn - 2)")),
    ],
)
def test_known_equations(terms, expected):
    assert guess(terms, *expected.algebra.generators) == expected


def test_other_generators():
    assert str(guess([2**m for m in range(9)], Delta(n))) == "Fn - 1"
    assert str(guess([Fraction(1, factorial(m)) for m in range(9)], Euler(x))) == "Tx - x"


@pytest.mark.parametrize("count", [48, 60, 500])
def test_a_left_multiple_that_shows_first_is_not_the_answer(count):
    # Perlstadt (1987): the sums of the sixth powers of binomials have a recurrence of order 3.
    found = guess([sum(comb(m, k) ** 6 for k in range(m + 1)) for m in range(count)], Shift(n))
    assert found.order() == 3


@given(st.lists(st.lists(st.integers(-9, 9), min_size=3, max_size=3), min_size=1, max_size=4), st.integers(0, 99))
def test_the_guess_predicts_later_terms(lower, seed):
    u = [Fraction(random.Random(seed + i).randint(1, 99)) for i in range(len(lower))]
    for m in range(70):
        u.append(sum((a + b * m + c * m**2) * t for (a, b, c), t in zip(lower, u[m:], strict=True)) / (m + 1))
    found = guess(u[:60], Shift(n))
    assert found.order() <= len(lower)
    assert sum(c.subs(n, 64) * sp.Rational(u[64 + i]) for (i,), c in found.terms().items()) == 0


@pytest.mark.parametrize("generator", [Shift(n), Der(x)])
@pytest.mark.parametrize(
    "terms",
    [
        [],
        [1, 2, 4],
        list(sp.primerange(500)),
        [sp.bell(m) for m in range(60)],
        [int(sp.isprime(m)) for m in range(127)],
        [2**m + (m == 95) for m in range(97)],
    ],
    ids=["none", "few", "primes", "bell", "sparse", "late change"],
)
def test_nothing_is_guessed(terms, generator):
    assert guess(terms, generator) is None


def test_a_coincidence_modulo_the_prime_is_caught():
    p = next(images.primes())
    assert guess([2**m + p * sp.prime(m + 1) for m in range(20)], Shift(n)) is None
    assert guess([Fraction(1, p**m) for m in range(9)], Shift(n)) == S(f"{p}*Sn - 1")


@pytest.mark.parametrize(("terms", "words"), [([1.5], "floating"), ([x], "rational"), ("123", "list"), (3, "list")])
def test_bad_terms(terms, words):
    with pytest.raises(InvalidInput, match=words):
        guess(terms, Shift(n))
