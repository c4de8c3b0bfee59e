import pickle

import pytest
import sympy as sp

from orealg import Delta, Der, Euler, InvalidInput, LimitExceeded, MonomialOrder, OreAlgebra, QShift, Shift, Unsupported
from tests.benchmarks import groebner as systems
from tests.orealg.api.test_algebra import HIDDEN_ZERO

a, k, n, q, x, y = sp.symbols("a k n q x y")
A = OreAlgebra([Der(x)], parameters=[a])
PLANE = OreAlgebra([Der(x), Der(y)])
WEYL = OreAlgebra([Der(x), Der(y)], polynomial=[x, y])
(Dx,) = A.gens


def ideal_of(system):
    return system.algebra.ideal(system.generators)


def test_membership():
    legendre = ideal_of(systems.legendre())
    derivative_formula = "(n + 1)*((x^2 - 1)*Dx - (n + 1)*(Sn - x))"
    assert sp.cancel(legendre.algebra(derivative_formula).apply(sp.legendre(n, x)).subs(n, 3).doit()) == 0
    assert derivative_formula in legendre
    assert f"{derivative_formula} + 1" not in legendre
    cofactors = legendre.cofactors(derivative_formula)
    assert sum(c * g for c, g in zip(cofactors, legendre.generators, strict=True)) == legendre.algebra(
        derivative_formula
    )


def test_membership_is_on_the_left_and_depends_on_the_algebra():
    assert x * Dx in A.ideal(Dx)
    assert Dx * x not in A.ideal(Dx)
    assert "Dx" in PLANE.ideal("x*Dx")
    assert "Dx" not in WEYL.ideal("x*Dx")


def test_normal_forms():
    airy = A.ideal("Dx^2 - x")
    assert airy.reduce("Dx^4/3") == (2 * Dx + x**2) / 3
    assert airy.reduce(sp.pi * Dx**2 + sp.sqrt(2)) == sp.pi * x + sp.sqrt(2)
    assert airy.reduce(0) == 0
    assert A.ideal("x*Dx - a").reduce("Dx^2") == a * (a - 1) / x**2
    assert WEYL.ideal("Dx - y").reduce("y^2", MonomialOrder("lex", ranking=[y])) == WEYL("Dx^2")


def test_sum_and_intersection():
    exp, cosh, one = A.ideal("Dx - 1"), A.ideal("Dx^2 - 1"), A.ideal("Dx")
    assert cosh + A.ideal("Dx^2 - Dx") == exp != cosh
    assert exp & A.ideal("Dx + 1") == cosh
    assert one & A.ideal("x*Dx - 1") == A.ideal("Dx^2")
    assert exp + one == A.ideal(1)
    assert exp & A.ideal() == A.ideal(0)
    assert A.ideal(Dx - sp.I) & A.ideal(Dx + sp.I) == A.ideal(Dx**2 + 1)
    assert cosh <= exp and not exp <= cosh
    # The annihilators of 1 and of Dirac's delta.
    assert WEYL.ideal("Dx") & WEYL.ideal("x") == WEYL.ideal("x^2*Dx", "Dx^2*x")


def test_elimination():
    binomial = OreAlgebra([Shift(n), Shift(k)], polynomial=[k]).ideal("(n + 1 - k)*Sn - n - 1", "(k + 1)*Sk - n + k")
    assert str(binomial.eliminate(k)) == "<Sn*Sk - Sk - 1>"
    assert WEYL.ideal("Dx - y", "Dy - x").eliminate(x, "y").generators == ()
    assert WEYL.ideal("x - y^2", "2*y*Dx + Dy").eliminate([y, Der(y)]).generators == ()
    assert binomial.eliminate() == binomial
    assert A.ideal("Dx", "Dx - 1").eliminate("Dx").generators == (1,)


def test_eliminating_a_generator_leaves_its_variable():
    ideal = PLANE.ideal("Dx - y", "Dy - x").eliminate("Dy")
    assert ideal == OreAlgebra([Der(x)], parameters=[y]).ideal("Dx - y")


@pytest.mark.parametrize(
    ("make", "rank", "dimension"),
    [
        (lambda: ideal_of(systems.appell_f1()), 3, 2),
        (lambda: ideal_of(systems.lauricella_fc((x, y), (a, k), (n, q))), 4, 0),
        # Sturmfels and Takayama (1998): the rank exceeds the volume 4 for these parameters only.
        (lambda: ideal_of(systems.gkz((0, 1, 3, 4), (1, 2))), 5, 4),
        (lambda: ideal_of(systems.gkz((0, 1, 3, 4), (1, 1))), 4, 4),
        (lambda: WEYL.ideal("x", "Dy"), 0, 2),
        (lambda: WEYL.ideal("Dx"), sp.oo, 3),
        (lambda: WEYL.ideal(), sp.oo, 4),
        (lambda: PLANE.ideal("Dx^2 - Dy"), sp.oo, 1),
        (lambda: PLANE.ideal("Dx - y", "Dy"), 0, -1),
        (lambda: OreAlgebra([Euler(x), Delta(n)]).ideal("Tx - n", "Fn - x + 1"), 1, 0),
        (lambda: OreAlgebra([QShift(x, q), QShift(y, q)]).ideal("Qx - y", "Qy - x"), 1, 0),
        (lambda: OreAlgebra([QShift(x, q), QShift(y, 1 / q)]).ideal("Qx - y", "Qy - x"), 0, -1),
        (lambda: OreAlgebra([]).ideal(), 1, 0),
        (lambda: OreAlgebra([]).ideal(2), 0, -1),
    ],
)
def test_rank_and_dimension(make, rank, dimension):
    ideal = make()
    assert (ideal.rank, ideal.dimension) == (rank, dimension)


@pytest.mark.parametrize(
    "unit", [-2, sp.Rational(1, 3), (a - x) / a, 1 + sp.sqrt(2), x - sp.I, sp.pi * x - 1, sp.sqrt(a)]
)
@pytest.mark.parametrize("text", ["x*Dx^2 - a", "(x + sqrt(2))*Dx - I", "(pi - 3)*Dx + x"])
def test_equal_ideals_print_alike(text, unit):
    p = A(text)
    plain, other = A.ideal(p), A.ideal(unit * (Dx + 1) * p, Dx * p / 5)
    assert plain == other
    assert str(plain.groebner_basis()) == str(other.groebner_basis()) == str((p.normalized(),))


def test_pickling():
    ideal = WEYL.ideal("Dx - sqrt(2)*y", "Dy - sqrt(2)*x")
    assert "Dx*Dy - 2*x*y - sqrt(2)" in ideal
    copy = pickle.loads(pickle.dumps(ideal))
    assert copy == ideal and copy.reduce("Dx") == ideal.reduce("Dx")


def test_the_basis_of_an_ideal_serves_as_its_key():
    ideals = [A.ideal("Dx^2 - 1", "Dx^2 - Dx"), A.ideal("x*Dx - x"), OreAlgebra([Der(x)]).ideal("Dx - 1"), A.ideal(Dx)]
    assert len({ideal.groebner_basis() for ideal in ideals}) == 2
    with pytest.raises(TypeError, match="unhashable"):
        hash(ideals[0])


def test_equality_does_not_depend_on_how_constants_are_written():
    root = sp.CRootOf(x**4 - 10 * x**2 + 1, 3)
    assert A.ideal(Dx - root) == A.ideal(Dx - sp.sqrt(2) - sp.sqrt(3)) != A.ideal(Dx + root)
    assert A.ideal(Dx - sp.cos(2 * a)) == A.ideal(Dx - 1 + 2 * sp.sin(a) ** 2)


@pytest.mark.parametrize("algebra", [A, OreAlgebra([Der(x)], polynomial=[x])], ids=str)
@pytest.mark.parametrize(
    "question",
    [
        lambda algebra, D: algebra.ideal(HIDDEN_ZERO * D**2 + D).rank,
        lambda algebra, D: algebra.ideal(HIDDEN_ZERO * D).rank,
        lambda algebra, D: algebra.ideal(HIDDEN_ZERO).dimension,
        lambda algebra, D: algebra.ideal(D, D + HIDDEN_ZERO).rank,
        lambda algebra, D: algebra.ideal(D**2, D**2 + HIDDEN_ZERO * x * D).groebner_basis(),
        lambda algebra, D: D + HIDDEN_ZERO in algebra.ideal(D),
        lambda algebra, D: algebra.ideal(D).cofactors(D + HIDDEN_ZERO),
        lambda algebra, D: algebra.ideal(D + HIDDEN_ZERO) == algebra.ideal(D),
        lambda algebra, D: algebra.ideal(D + HIDDEN_ZERO) & algebra.ideal(D),
    ],
)
def test_a_hidden_zero_gives_no_wrong_answer(algebra, question):
    with pytest.raises(Unsupported):
        question(algebra, algebra.gens[0])


def test_a_tiny_constant_is_not_zero():
    tiny = sp.exp(sp.pi * sp.sqrt(163)) - 640320**3 - 744
    assert A.ideal(tiny * Dx**2 + Dx).rank == 2


def test_a_huge_degree_is_refused():
    with pytest.raises(LimitExceeded):
        WEYL.ideal((WEYL("x^100000") ** 100000) ** 100000).groebner_basis()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: A.ideal(Dx, 0.5), "floating-point"),
        (lambda: A.ideal(Dx) + OreAlgebra([Shift(n)]).ideal("Sn"), "unrelated"),
        (lambda: A.ideal(Dx) & OreAlgebra([Shift(n)]).ideal("Sn"), "unrelated"),
        (lambda: A.ideal(Dx).eliminate(x), "polynomial"),
        (lambda: A.ideal(Dx).reduce(y), "lacks the symbol"),
        (lambda: A.ideal(Dx).cofactors(Dx + 1), "not in the ideal"),
        (lambda: WEYL.ideal(PLANE.ideal("Dx - 1/x")), "denominator"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InvalidInput, match=message):
        call()
