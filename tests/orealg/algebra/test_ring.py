import pytest
import sympy as sp
from hypothesis import given

from orealg import Delta, Der, Euler, OreAlgebra, QShift, Shift
from tests.orealg.algebra.strategies import a, q, several_operators, x, y, z


@given(several_operators(3))
def test_ring_laws(operators):
    p, r, s = operators
    assert (p * r) * s == p * (r * s)
    assert p * (r + s) == p * r + p * s
    assert (p - r) * s == p * s - r * s
    assert p**3 == p * p * p


@given(several_operators(2))
def test_a_product_acts_as_one_factor_after_the_other(operators):
    p, r = operators
    f = sp.exp(x * y / 7 + z**2 / 5) + x * y * z
    point = {x: sp.Rational(3, 7), y: sp.Rational(5, 11), z: sp.Rational(2, 13), a: sp.Rational(4, 9), q: sp.S(5) / 4}
    root = {r: r.evalf(40) for r in sp.Tuple(*p.terms().values(), *r.terms().values()).atoms(sp.CRootOf)}
    together, in_turn = (e.xreplace(point | root).evalf(30) for e in ((p * r).apply(f), p.apply(r.apply(f))))
    assert abs(together - in_turn) < 1e-20 * (1 + abs(together))


@pytest.mark.parametrize(
    ("generator", "sigma", "delta"),
    [(Der(x), x, 1), (Shift(x), x + 1, 0), (Euler(x), x, x), (Delta(x), x + 1, 1), (QShift(x, q), q * x, 0)],
)
def test_commutation(generator, sigma, delta):
    (g,) = OreAlgebra([generator]).gens
    assert (g * x).terms() == {(1,): sigma} | ({(0,): delta} if delta else {})


def test_a_high_power_needs_no_deep_recursion():
    (Dx,) = OreAlgebra([Der(x)]).gens
    assert (Dx**3000 * x).terms() == {(3000,): x, (2999,): 3000}
