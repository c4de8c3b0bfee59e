"""Operators are built from known solutions, which must then be found."""

from functools import reduce

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from orealg import Der, OreAlgebra
from orealg.arithmetic.conversion import FieldBuilder
from orealg.univariate.fractions import PartialFractions
from orealg.univariate.hyperexponential import hyperexponential_solutions

x, a = sp.symbols("x a")
A = OreAlgebra([Der(x)], parameters=[a])
(D,) = A.gens

SUMMANDS = [
    x,
    1,
    1 / x**2,
    1 / (3 * x),
    1 / (2 * (x - 1)),
    1 / (x - 1) ** 3,
    1 / (x**2 + 1),
    x**2 / (x**3 + 2),
    2 / (x + 2),
]
rates = st.lists(st.tuples(st.sampled_from(SUMMANDS), st.sampled_from([-2, -1, 1, 3])), max_size=3).map(
    lambda terms: sp.Add(*(c * f for f, c in terms))
)


def found(operator):
    return [rate.as_expr() for rate in hyperexponential_solutions(operator._element)]


def lclm(operators):
    return reduce(lambda p, q: p.lclm(q), operators)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(rates, min_size=1, max_size=3), st.booleans())
def test_all_first_order_right_factors_of_an_lclm(chosen, with_airy):
    solvable = lclm(D - rate for rate in chosen)
    result = found(solvable.lclm(D**2 - x) if with_airy else solvable)
    assert len(result) == solvable.order()
    assert lclm(D - rate for rate in result) == lclm([solvable, solvable])


@pytest.mark.parametrize(
    ("operator", "expected"),
    [
        ("Dx^2 - 2", [sp.sqrt(2), -sp.sqrt(2)]),
        ("Dx^2 + a^2", [sp.I * a, -sp.I * a]),
        ("x^2*Dx^2 - 2*x*Dx + 1", [(3 + s * sp.sqrt(5)) / (2 * x) for s in (1, -1)]),
        ("x*Dx^2 - (a - 1)*Dx", [0, a / x]),
        # (x ± i)^(1/3): the exponents are rational, and differ at conjugate points.
        ("9*(x^2 + 1)*Dx^2 + 12*x*Dx - 2", [1 / (3 * (x + s * sp.I)) for s in (1, -1)]),
        ("Dx^2 - x", []),
        ("4*x*Dx^2 + 2*Dx - 1", []),
    ],
)
def test_parameters_and_conjugate_solutions(operator, expected):
    result = found(A(operator))
    assert len(result) == len(expected)
    assert all(any(sp.simplify(rate - own) == 0 for own in result) for rate in expected)


def test_partial_fractions_with_poles_at_conjugate_points():
    f, _ = FieldBuilder().all([1 / (x**2 + 1), sp.I])
    poles = {p.as_expr(): c.as_expr() for p, (c, _) in PartialFractions(f, x).poles.items()}
    assert poles == {x + sp.I: sp.I / 2, x - sp.I: -sp.I / 2}
