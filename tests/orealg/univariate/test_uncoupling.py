"""Every step must hold for a planted solution, whose images are the right sides."""

from itertools import count

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from orealg.algebra.generators import Der, Shift
from orealg.algebra.ring import OreRing
from orealg.arithmetic.field import Field
from orealg.univariate import forms
from orealg.univariate.uncoupling import METHODS, uncouple

t, eps = sp.symbols("t eps")
FIELD = Field.of([t, eps])
T, E = FIELD.gen(t), FIELD.gen(eps)
PLANTED = {0: 1 / (T + 7), 1: (T * T + 1) / (2 * T + 1), 2: T / (3 * T + 1)}

coefficients = st.sampled_from([FIELD.one, -FIELD.one, T, T + 2, E, E * T + 1])
rows = st.dictionaries(
    st.tuples(st.integers(0, 2), st.sampled_from([0, 0, 1, 1, 2])), coefficients, min_size=1, max_size=4
)
matrices, generators = st.lists(rows, min_size=3, max_size=3), st.sampled_from([Der(t), Shift(t)])


def value(g, form, known):
    total = FIELD.zero
    for (j, e), c in form.items():
        y = known[j]
        for _ in range(e if g.is_derivation else 0):
            y = y.derivative(t)
        total += c * (y if g.is_derivation else y.shift(t, e))
    return total


def reduced(g, matrix):
    known = PLANTED | {~i: -value(g, row, PLANTED) for i, row in enumerate(matrix)}
    found = forms.row_reduced(g, [{**row, (~i, 0): FIELD.one} for i, row in enumerate(matrix)], range(3))
    assert not any(value(g, row, known) for row in [*found.rows, *found.conditions])
    assume(not found.conditions)
    return found.rows, known


@settings(max_examples=15)
@given(generators, matrices)
def test_the_steps_hold_and_the_methods_agree(g, matrix):
    (rows, planted), ring, operators = reduced(g, matrix), OreRing(FIELD, (g,)), {}
    for method in METHODS:
        steps, known = (
            uncouple(ring, rows, range(3), count(3), method, [0]),
            {j: y for j, y in planted.items() if j < 0},
        )
        for step in steps:
            known[step.target] = value(g, step.definition, planted)
            assert not value(g, step.relation, known)
        assert known.items() >= PLANTED.items()
        operators[method] = [(step.target, step.operator(ring)) for step in steps if step.order]
    assert len({sum(p.order() for _, p in own) for own in operators.values()}) == 1
    if [j for j, _ in operators["elimination"]] == [0]:
        assert all(own == operators["elimination"] for own in operators.values() if own[0][0] == 0)


@settings(max_examples=20)
@given(generators, matrices)
def test_reduction_in_a_parameter_leaves_rows_that_are_independent_at_zero(g, matrix):
    rows, known = reduced(g, matrix)
    rows = forms.row_reduced(g, rows, range(3), eps).rows
    assert not any(value(g, row, known) for row in rows)
    limits = [
        {key: z for key, c in forms.part(row, range(3)).items() if (z := c.as_expr().subs(eps, 0))} for row in rows
    ]
    leads = sp.Matrix([[row.get((j, forms.degree(row)), sp.S.Zero) for j in range(3)] for row in limits])
    if not g.is_derivation:
        leads = sp.Matrix([leads.row(i).subs(t, t - forms.degree(row)) for i, row in enumerate(limits)])
    assert sp.cancel(leads.det()) != 0 and not leads.has(sp.zoo, sp.nan)


def test_blocks_follow_the_matching_and_not_the_order_of_the_rows():
    matrix = [{(j, 0): FIELD.one for j in own} for own in ([0, 1, 2], [2], [0, 1], [1, 3])]
    assert [(b.columns, b.rows) for b in forms.blocks(matrix, range(4))] == [
        ((2,), (1,)),
        ((0, 1), (0, 2)),
        ((3,), (3,)),
    ]
    with pytest.raises(forms.Underdetermined):
        forms.blocks([matrix[1], matrix[1], matrix[0]], range(3))
