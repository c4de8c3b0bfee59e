import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from orealg import Der, Shift
from orealg.algebra.ring import OreRing
from orealg.arithmetic import factoring
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import Field
from orealg.univariate.fractions import PartialFractions, assembled
from orealg.univariate.hermite import Reduction

x, a = sp.symbols("x a")
FIELD = Field.of([x, a])
X, A = FIELD.gen(x), FIELD.gen(a)

factors = st.sampled_from([X, X + 1, X - 3, 2 * X + 1, X * X + 1, X * X + 2 * X + 2, A * X + 1, X + A, X + A + 2])


@st.composite
def products(draw, exponents):
    result = FIELD(draw(st.sampled_from([1, -1, 2, -3])))
    for _ in range(draw(st.integers(0, 3))):
        result *= draw(factors) ** draw(st.sampled_from(exponents))
    return result


fractions = products([-3, -2, -1, -1, 1, 2])
operators = st.builds(
    lambda g, coefficients: OreRing(FIELD, (g,)).from_coefficients(coefficients),
    st.sampled_from([Der(x), Shift(x)]),
    st.lists(products([1, 1, 2]), min_size=1, max_size=3),
)


@given(fractions)
def test_partial_fractions_add_up(f):
    assert assembled(PartialFractions(f, x).coordinates(), FIELD, x) == f


@given(products([1, 2]), factors, st.integers(1, 3))
def test_division_agrees_with_sympy(f, p, exponent):
    p = factoring.monic(p, x) ** exponent
    expected = sp.div(f.as_expr(), p.as_expr(), x)
    assert list(factoring.divide(f, p, x)) == FieldBuilder(FIELD).all(expected)


@given(operators, fractions, fractions)
def test_the_normal_form_is_blind_to_the_image_and_loses_nothing_else(operator, f, u):
    reduction = Reduction(operator)
    remainder = reduction(f)
    assert f == assembled(remainder.coordinates, FIELD, x) + operator.act(remainder.preimage)
    assert reduction(f + operator.act(u)).coordinates == remainder.coordinates


def test_what_remains_of_a_rational_function_is_its_residues():
    reduction = Reduction(OreRing(FIELD, (Der(x),)).gen(Der(x)))
    assert assembled(reduction(X**3 + 5 / X + 1 / (X + 1) ** 2).coordinates, FIELD, x) == 5 / X
