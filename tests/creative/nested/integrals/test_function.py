"""The laws of the ring."""

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from creative.functions.integrals import read
from creative.nested.integrals import Integrals
from orealg import Unsupported

x, a = sp.symbols("x a")
RINGS = Integrals(x), Integrals(x, sp.Rational(1, 2))
PARTS = [1 / x, 1 / (1 - x), x / (1 + x) ** 2, 1 / (1 + x + x**2), (a + x) / x**2, sp.exp(x), sp.exp(-(x**2)), sp.S.One]
PARTS += [1 / sp.sqrt(x * (4 - x)), (1 - x) ** sp.Rational(1, 3), x**a, x**-a * (1 - x) ** a, sp.sqrt(1 - x) / x]


def build(ring, parts):
    f = read(ring, parts[0])
    for part in parts[1:]:
        f = f.integral() * read(ring, part)
    return f


words, rings = st.lists(st.sampled_from(PARTS), min_size=1, max_size=3), st.sampled_from(RINGS)


@given(rings, words, words)
def test_calculus(ring, u, v):
    f, g = build(ring, u), build(ring, v[:2])
    assert f.integral().derivative() == f
    assert not f.integral().constant_term()
    assert (f * g).derivative() == f.derivative() * g + f * g.derivative()
    assert (f * g).derivative().integral() == f * g - (f * g).constant_term()


@given(words, words)
def test_series_multiply(u, v):
    f, g = (build(RINGS[0], parts) for parts in (u[:2], v[:2]))
    product, own = {}, (f * g).series(1)
    for (s, j), c in f.series(6).items():
        for (r, k), d in g.series(6).items():
            if (s + r).substitute({a: 0}).rational() < 1:
                product[s + r, j + k] = product.get((s + r, j + k), 0) + c * d
    assert own == {key: c for key, c in product.items() if c}


def test_letters_survive_a_new_root():
    ring = Integrals(x)
    before = ring(1 / (x**2 - 2)).integral()
    parts = [ring(1 / (x + sign * sp.sqrt(2))).integral() for sign in (-1, 1)]
    assert before * ring(2 * sp.sqrt(2)) == parts[0] - parts[1]


def test_from_a_logarithmic_derivative():
    ring, f = Integrals(x), sp.exp(x / (1 - x) ** 2) * x**a * (x**2 - 3) ** sp.Rational(2, 3) / (2 + x)
    own = ring.hyperexponential(ring.builder(sp.cancel(sp.powsimp(sp.expand(f.diff(x) / f)))))
    assert own and not (own / read(ring, f)).derivative()
    with pytest.raises(Unsupported, match="adjoin"):
        ring.hyperexponential(ring.builder(1 / (1 + x**2)))


def test_an_essential_singularity_needs_another_base():
    with pytest.raises(Unsupported, match="ordinary point"):
        read(Integrals(x), sp.exp(1 / x)).integral()
