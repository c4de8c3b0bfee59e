"""Expected relations are planted, or come from SymPy's matrices."""

import random

import pytest
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from orealg import LimitExceeded, Unsupported, options
from orealg.arithmetic.conversion import FieldBuilder
from orealg.linalg import Dependences, kernel, modular, nullspace, probable_dependents
from orealg.linalg.elimination import Elimination
from orealg.linalg.image import Point
from orealg.runtime import randomness
from tests.benchmarks.linalg import PROBLEMS, closure, dense, field_of, random_polynomial, vanishes


def fraction(field, rng):
    return random_polynomial(field, 1, rng, 9, 2) / random_polynomial(field, rng.randrange(2), rng, 3, 2)


def combined(field, coefficients, vectors):
    keys = {key for vector in vectors for key in vector}
    sums = {k: sum((c * v[k] for c, v in zip(coefficients, vectors, strict=True) if k in v), field.zero) for k in keys}
    return {key: c for key, c in sums.items() if c}


def by_sympy(field, columns):
    keys = list({key for column in columns for key in column})
    matrix = sp.Matrix([[column.get(key, field.zero).as_expr() for column in columns] for key in keys])
    echelon, pivots = DomainMatrix.from_Matrix(matrix).to_field().rref(method="GJ")
    echelon, convert = echelon.to_Matrix(), FieldBuilder(field)
    return [
        {**{k: convert(-echelon[i, j]) for i, k in enumerate(pivots) if echelon[i, j]}, j: 1}
        for j in range(len(columns))
        if j not in pivots
    ]


@pytest.fixture(params=["default", "modular"])
def method(request, monkeypatch):
    if request.param == "modular":
        monkeypatch.setattr(
            kernel, "_kernel", lambda rows, *rest, own=kernel._kernel: by_images(rows) or own(rows, *rest)
        )


def by_images(rows):
    degrees = [int(max(d)) for d in zip(*(c.degrees() for row in rows for c in row.values()), strict=True)]
    return any(degrees) and modular.by_images(rows, degrees)


@pytest.mark.parametrize("seed", range(12))
def test_nullspace_agrees_with_sympy(method, seed):
    field, rng = field_of(seed % 3), random.Random(seed)
    columns = [{key: fraction(field, rng) for key in rng.sample("abcd", rng.randrange(4))} for _ in range(5)]
    columns.insert(2, combined(field, [fraction(field, rng), field.one], columns[:2]))
    expected = by_sympy(field, columns)
    assert nullspace(field, columns) == expected
    assert probable_dependents(field, columns) == [max(r) for r in expected]
    for start, limit in [(3, None), (3, 1), (0, 2), (0, 0), (6, 1)]:
        assert nullspace(field, columns, start=start, limit=limit) == [r for r in expected if max(r) >= start][:limit]


@pytest.mark.parametrize(("variables", "rank"), [(0, 9), (1, 1), (1, 6), (1, 10), (2, 5), (2, 8), (3, 3), (6, 2)])
def test_a_planted_combination_is_found(method, variables, rank):
    field, rng = field_of(variables), random.Random(rank)
    dependences = Dependences(field)
    vectors = [{k: fraction(field, rng) for k in range(j // 2, rank + 2)} for j in range(rank)]
    assert [dependences.add(v) for v in vectors] == [None] * rank
    for unused in (None, 0):
        planted = [field.zero if j == unused else fraction(field, rng) for j in range(rank)]
        target = combined(field, planted, vectors)
        assert dependences.add(target) == planted
        *lower, last = relation = dependences.relation(target)
        assert [-p / last for p in lower] == planted
        assert all(p.den == 1 for p in relation) and sp.gcd_list([p.as_expr() for p in relation]) == 1
    assert len(dependences) == rank


@pytest.mark.parametrize("kind", ["sum", "product"])
@pytest.mark.parametrize("shift", [False, True])
def test_closure_properties(kind, shift):
    field, columns = closure(kind, 1, (4, 4) if kind == "sum" else (3, 3), 2, shift)
    (relation,) = nullspace(field, columns)
    assert not combined(field, relation.values(), [columns[j] for j in relation])


def test_an_ansatz_has_the_published_order():
    (problem,) = (p for p in PROBLEMS if "ansatz" in p.name)
    problem.check(problem.prepare()())


def test_the_check_of_the_benchmarks_can_fail():
    field, columns = dense(2, 2, 1)
    assert not vanishes(field, columns, {0: field.one, 2: field.one})


def test_empty_input():
    field = field_of(1)
    assert nullspace(field, []) == probable_dependents(field, []) == []
    assert nullspace(field, [{}, {0: field.zero}]) == [{0: 1}, {1: 1}]
    assert Dependences(field).add({}) == [] and Dependences(field).relation({}) == [1]


@pytest.fixture(params=["point", "prime"])
def unlucky(request):
    """A field, its variable, and an element that vanishes in the first image."""
    field = field_of(1)
    point, x = Point(field, randomness()), field.gen(field.generators[0])
    zero = x - point.coordinates[0] if request.param == "point" else x * point.prime
    assert probable_dependents(field, [{0: zero}]) == [0]
    return field, x, zero


def test_a_false_dependence_is_refuted(unlucky):
    field, x, zero = unlucky
    columns = [{0: x, 1: x}, {0: field.one, 1: 1 + zero}]
    assert nullspace(field, columns) == []
    assert list(map(Dependences(field).add, [*columns, {1: zero}])) == [None, None, [-1 / x, 1]]


def test_a_coefficient_that_vanishes_in_the_image_is_not_lost(unlucky):
    field, x, zero = unlucky
    columns = [{0: x}, {1: x}, {0: x, 1: zero}]
    assert nullspace(field, columns) == [{0: -1, 1: -zero / x, 2: 1}]
    assert list(map(Dependences(field).add, columns))[-1] == [1, zero / x]


def test_a_pole_at_the_point(unlucky):
    field, x, zero = unlucky
    columns = [{0: x}, {0: 1 / zero}]
    assert nullspace(field, columns) == [{0: -1 / (x * zero), 1: 1}]
    assert list(map(Dependences(field).add, columns)) == [None, [1 / (x * zero)]]


@pytest.mark.parametrize("limit", [None, 1])
def test_a_false_dependence_before_start_hides_no_relation(unlucky, limit):
    field, x, zero = unlucky
    assert nullspace(field, [{0: zero}, {0: x}], start=1, limit=limit) == [{0: -x / zero, 1: 1}]


def test_only_what_is_asked_for_is_solved(monkeypatch):
    field, columns = dense(1, 2, 1)
    calls = []
    monkeypatch.setattr(kernel, "relation", lambda *a, own=kernel.relation: calls.append(a) or own(*a))
    assert len(nullspace(field, [*columns, {2: field.one}, *columns], start=3, limit=1)) == len(calls) == 1


def test_algebraic_generators():
    builder, x = FieldBuilder(), sp.Symbol("x")
    x, root, one = builder.all([x, sp.sqrt(2), sp.S.One])
    columns = [{2: x}, {0: root, 1: one}, {0: 2 * x, 1: root * x, 2: one}]
    assert nullspace(builder.field, columns) == [{0: -1 / x, 1: -root * x, 2: 1}]
    assert probable_dependents(builder.field, columns) == [2]
    assert list(map(Dependences(builder.field).relation, columns)) == [None, None, [-1, -root * x * x, x]]
    assert nullspace(builder.field, [{0: x}, {0: one}]) == [{0: -1 / x, 1: 1}]


def test_a_hidden_zero_is_no_pivot():
    builder = FieldBuilder()
    machin = 4 * sp.atan(sp.Rational(1, 5)) - sp.atan(sp.Rational(1, 239))
    a, b, one = builder.all([machin, sp.pi / 4, sp.S.One])
    assert nullspace(builder.field, [{0: a, 1: one}, {0: b, 1: 2 * one}]) == []
    with pytest.raises(Unsupported):
        nullspace(builder.field, [{0: a, 1: one}, {0: b, 1: one}])
    dependences = Dependences(builder.field)
    dependences.add({0: one, 1: one})
    with pytest.raises(Unsupported):
        dependences.add({0: a, 1: b})


def test_a_spent_budget_leaves_the_list_usable():
    field, columns = dense(2, 3, 1)
    dependences = Dependences(field)
    for column in columns:
        with options(seconds=0), pytest.raises(LimitExceeded):
            dependences.add(column)
        relation = dependences.relation(column)
    assert len(dependences) == 3 and not combined(field, relation, columns)


def test_a_pivot_that_may_be_zero_is_passed_over():
    hidden = sp.atan(sp.Rational(1, 2)) + sp.atan(sp.Rational(1, 3)) - sp.pi / 4
    builder = FieldBuilder()
    doubtful, long = builder.all([hidden, sp.expand((1 + sp.pi) ** 6)])
    echelon = Elimination(builder.field, [{0: doubtful, 1: long}])
    assert echelon.add({0: 2 * doubtful, 1: 2 * long}) == [2]
