import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from orealg import Delta, Der, Euler, InvalidInput, OreAlgebra, QShift, Shift
from orealg.dfinite import images

x, n, a = sp.symbols("x n a")
D, S = OreAlgebra([Der(x)], parameters=[a]), OreAlgebra([Shift(n)], parameters=[a])
GENERATORS = [Der(x), Shift(x), Euler(x), Delta(x), QShift(x, 2)]


@st.composite
def operators(draw, count, generators=GENERATORS):
    (d,) = OreAlgebra([draw(st.sampled_from(generators))], parameters=[a]).gens
    extra = draw(st.sampled_from([0, 0, a, sp.sqrt(2), 1 / (x + 5)]))
    coefficient = st.builds(lambda u, v: u + v * x, st.integers(-3, 3), st.integers(-3, 3))
    rows = [draw(st.lists(coefficient, max_size=2)) for _ in range(count)]
    return [sum(c * d**i for i, c in enumerate(row)) + (x + j + extra) * d ** len(row) for j, row in enumerate(rows)]


@given(operators(3))
def test_division(three):
    p, q, r = three
    quotient, remainder = divmod(p * q + r, q)
    assert quotient * q + remainder == p * q + r
    assert remainder.order() < q.order()
    assert ((p * q) // q, (p * q) % q) == (p, 0)


@settings(max_examples=25)
@given(operators(3))
def test_gcrd_and_lclm(three):
    p, q = (f * three[2] for f in three[:2])
    (g, u, v), m = p.extended_gcrd(q), p.lclm(q)
    assert u * p + v * q == g == p.gcrd(q) == p.algebra.ideal(p, q).groebner_basis()[0]
    assert not (p % g or q % g or m % p or m % q)
    assert g.order() + m.order() == p.order() + q.order()
    assert m == m.normalized()


def test_gcrd_survives_an_unlucky_prime():
    prime = next(images.primes())
    assert D("Dx - x").gcrd(f"Dx - x - {prime}") == 1
    assert D(f"Dx*({prime}*Dx - x)").gcrd(f"(Dx + 1)*({prime}*Dx - x)") == D(f"{prime}*Dx - x")


def test_zero_and_coefficients():
    p, zero = D("x*Dx - x"), D(0)
    assert (p.gcrd(0), zero.gcrd(p), zero.gcrd(0), p.gcrd(x)) == (D("Dx - 1"), D("Dx - 1"), 0, 1)
    assert (p.lclm(0), p.lclm(x), p.symmetric_product(x), zero.adjoint()) == (0, D("Dx - 1"), 1, 0)
    assert zero.extended_gcrd(p) == (D("Dx - 1"), 0, 1 / x)


def test_one_generator_of_a_larger_algebra():
    algebra = OreAlgebra([Der(x), Shift(n)], polynomial=[x])
    assert algebra("Sn - x").lclm("Sn - 1", "Sn + 1") == algebra("(Sn - x)*(Sn^2 - 1)")
    with pytest.raises(InvalidInput, match="one generator"):
        algebra("Sn").gcrd("Dx")
    with pytest.raises(InvalidInput, match="denominator"):
        algebra("Dx") // algebra("x*Dx")
    with pytest.raises(InvalidInput, match="zero"):
        algebra("Dx") % 0


def test_clausens_formula():
    gauss = D("x*(1 - x)*Dx^2 + (a + 1/3 + 1/2 - (a + 1/3 + 1)*x)*Dx - a/3")
    upper, lower = "(x*Dx + 2*a)*(x*Dx + 2/3)*(x*Dx + a + 1/3)", "Dx*(x*Dx + 2*a + 2/3 - 1)*(x*Dx + a + 1/3 - 1/2)"
    assert gauss.symmetric_power(2) == gauss.symmetric_product(gauss) == D(f"{lower} - {upper}").normalized()


@given(operators(2, [Der(x), Euler(x)]))
def test_the_adjoint_is_an_involution_that_reverses_products(pair):
    p, q = pair
    assert (p * q).adjoint() == q.adjoint() * p.adjoint()
    assert p.adjoint().adjoint() == p


def test_solutions_of_the_adjoint_are_summation_factors():
    # v·p is a difference for v = 1/n!. The adjoint has S^3 on the left, so it kills v itself.
    p = S("(1/(n + 1)*Sn - 1)*(n*Sn^2 + a)")
    residual = p.adjoint().apply(1 / sp.factorial(n))
    assert [sp.expand(residual.subs(n, m)) for m in range(3)] == [0, 0, 0]
    assert p.adjoint().order() == 3


@pytest.mark.parametrize(
    ("p", "order", "lead"),
    [
        (D("x*Dx - 2"), 3, 1),
        (D("Dx - 1").lclm("x*Dx - 1"), 3, 1),
        (D("(x^2 - a)*Dx - 2*x"), 2, 1),
        (D("x*Dx - 1").lclm("2*(x - 1)*Dx - 1", "Dx - sqrt(2)"), 4, x - 1),
        (D("x*Dx - 2").lclm("2*x*Dx - 1"), 4, x),
        (D("x^2*Dx^2 + x*Dx + x^2 - 1/9"), 2, x**2),
        (D("x*Dx + 1"), 1, x),
        (S("n*Sn - (n + 3)"), 4, 1),
        (S("(n + 3)*Sn - n"), 1, n + 3),
        (S("(n + 2)*(n^2 + a)*Sn - 2*(2*n + 1)*((n + 1)^2 + a)"), 2, n + 3),
        (OreAlgebra([QShift(x, a)])("(x - 1)*Qx - (a*x - 1)"), 2, 1),
    ],
    ids=str,
)
def test_desingularization(p, order, lead):
    found = p.desingularized()
    assert not found % p
    assert found.order() == order
    assert not sp.cancel(found.terms()[order,] / lead).has(x, n)
