import pytest
import sympy as sp
from hypothesis import assume, given
from hypothesis import strategies as st

from orealg import Delta, Der, Euler, OreAlgebra, QShift, Shift
from orealg.algebra.ring import OreRing
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import Field
from orealg.linalg import nullspace
from orealg.univariate.rational import polynomial_solutions, rational_solutions, system_solutions
from orealg.univariate.zuercher import uncouple

x, a, q = sp.symbols("x a q")
FIELD = Field.of([x, a, q])
X, A = FIELD.gen(x), FIELD.gen(a)

rings = st.sampled_from([Der(x), Shift(x), Euler(x), Delta(x), QShift(x, q), QShift(x, sp.Rational(2, 3))]).map(
    lambda g: OreRing(FIELD, (g,))
)
factors = st.sampled_from([X, X + 1, X + 3, 2 * X - 1, X * X + 1, X + A, X + A - 2, X * FIELD.gen(q) + 1])
small = st.sampled_from([FIELD.zero, FIELD.zero, FIELD.one, FIELD(-2), X, X + 1, A])


@st.composite
def fractions(draw):
    result = FIELD(draw(st.integers(1, 3)))
    for _ in range(draw(st.integers(0, 3))):
        result *= draw(factors) ** draw(st.sampled_from([-2, -1, -1, 1]))
    return result


def spans(solutions, wanted):
    """Whether `wanted` is a combination of the solutions with constant coefficients; all are lists of functions."""
    rows = [*solutions, wanted]
    columns = [
        {(i, p): v for i, f in enumerate(row) for p in range(5, 25) if (v := f.substitute({x: p}))} for row in rows
    ]
    return any(len(solutions) in relation for relation in nullspace(FIELD, columns))


@given(rings, st.lists(small, min_size=1, max_size=2), fractions(), fractions(), fractions())
def test_a_planted_solution_is_found_and_every_solution_solves(ring, lower, lead, y, other):
    operator = ring.from_coefficients([*lower, lead])
    right = [other, operator.act(y) - 2 * other]
    solutions = rational_solutions(operator, right)
    for s in solutions:
        assert operator.act(s.value) == s.constants[0] * right[0] + s.constants[1] * right[1]
    assert spans([[s.value, *s.constants] for s in solutions], [y, FIELD(2), FIELD.one])


@given(rings, fractions())
def test_the_solution_of_a_first_order_right_factor_is_found(ring, y):
    (g,) = ring.generators
    operator = (X * ring.gen(g) + A) * (ring.gen(g) - g.act(y) / y)
    assert spans([[s.value] for s in rational_solutions(operator)], [y])


def test_hermites_equation_has_his_polynomial():
    ring = OreRing(FIELD, (Der(x),))
    (solution,) = polynomial_solutions(ring.from_coefficients([FIELD(14), -2 * X, FIELD.one]))
    assert solution.value.as_expr() == sp.expand(sp.hermite(7, x) / 2**7)


def test_a_pole_at_an_algebraic_point_only():
    y, _ = FieldBuilder().all([(x + sp.I) / (x - sp.I) ** 2, sp.I])
    ring = OreRing(y.field, (Der(x),))
    (solution,) = rational_solutions(ring.gen(Der(x)) - y.derivative(x) / y)
    assert not (solution.value / y).has(x)


@given(
    rings,
    st.integers(1, 3).flatmap(lambda n: st.lists(st.lists(small, min_size=n, max_size=n), min_size=n, max_size=n)),
    st.data(),
)
def test_a_planted_solution_of_a_system_is_found(ring, matrix, data):
    (g,) = ring.generators
    assume(not isinstance(g, QShift) or len(matrix) < 3)
    y = [data.draw(factors) ** data.draw(st.integers(-1, 1)) for _ in matrix]

    def residual(v):
        return [
            g.act(u) - sum((c * w for c, w in zip(row, v, strict=True)), FIELD.zero)
            for u, row in zip(v, matrix, strict=True)
        ]

    right = residual(y)
    solutions = system_solutions(uncouple(ring, matrix), [right])
    for s in solutions:
        assert residual(s.value) == [s.constants[0] * r for r in right]
    assert spans([[*s.value, *s.constants] for s in solutions], [*y, FIELD.one])


def test_a_system_without_a_cyclic_vector_falls_into_blocks():
    zero = FIELD.zero
    system = uncouple(OreRing(FIELD, (Shift(x),)), [[zero] * 3, [X, zero, zero], [zero] * 3])
    assert sorted(block.order() for block in system.blocks) == [1, 2]


@pytest.mark.parametrize("g", [Der(x), Shift(x)], ids=str)
def test_long_operators_with_apparent_singularities(g):
    (d,) = OreAlgebra([g]).gens
    planted = [(x**2 + i) / ((x + i) ** 2 * (x + 20) * (2 * x + 2 * i + 1)) for i in range(1, 5)]
    operator = ((x**3 + 2) * d**2 + x * d + 5).lclm(*(d - g.apply(f) / f for f in planted))
    found = operator.rational_solutions()
    values = sp.Matrix([[f.subs(x, point) for point in range(12)] for f in (*found, *planted)])
    assert len(found) == values[:4, :].rank() == values.rank() == 4
