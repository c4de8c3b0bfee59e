from operator import le

import pytest
import sympy as sp
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from orealg import Der, LimitExceeded, MonomialOrder, OreAlgebra, options
from orealg.algebra import orders
from orealg.algebra.ring import unified
from orealg.groebner.basis import groebner_basis, lift, module_basis
from orealg.groebner.codes import Codes, FreeModule
from orealg.groebner.divisors import Divisors
from tests.benchmarks import groebner as benchmarks
from tests.orealg.algebra import strategies
from tests.orealg.algebra.strategies import x, y, z
from tests.orealg.groebner.naive import Module


def draw_module(data, rank, count):
    """A ring, an order as a matrix and as a key, and vectors. A common right factor keeps the module proper."""
    algebra, constants = data.draw(strategies.algebras(most=2))
    order, key = data.draw(strategies.orders(algebra))
    small = strategies.operators(algebra, constants, terms=2, degree=1)
    factor = data.draw(small) + data.draw(st.sampled_from([*algebra.gens, 0])) if rank == 1 else 1
    entry = strategies.operators(algebra, constants, terms=2) if rank == 1 else small
    ring, entries = unified(algebra._ring, [(data.draw(entry) * factor)._element for _ in range(rank * count)])
    return ring, orders.matrix(ring, order), key, [tuple(entries[i::count]) for i in range(count)]


def unless_large(ring, vectors, order, levels):
    """The basis with cofactors. A few random modules have a huge one, which the naive judge could not follow."""
    try:
        with options(seconds=0.5):
            basis = module_basis(ring, vectors, order, levels, cofactors=True)
    except LimitExceeded:
        reject()
    if sum(len(c.num) for vector in basis for p in vector for c in p.terms.values()) > 600:
        reject()
    return basis


def combination(ring, cofactors, elements):
    return ring.sum(c * p for c, p in zip(cofactors, elements, strict=True))


@settings(max_examples=60)
@given(st.data())
def test_ideals(data):
    ring, order, key, (*vectors, (extra,)) = draw_module(data, 1, 3)
    inputs, judge = [p for (p,) in vectors], Module(ring, key, (1,))
    lifted = unless_large(ring, vectors, order, (1,))
    basis = groebner_basis(ring, inputs, order)
    elements = [(p,) for p in basis.elements]
    judge.assert_reduced_basis(elements, vectors)
    assert basis.leading == tuple(judge.lead(v)[1] for v in elements)
    assert all(p == combination(ring, cofactors, inputs) for p, *cofactors in lifted)
    assert basis.elements == tuple(orders.normalized(p, order) for p, *_ in lifted)
    assert basis == groebner_basis(ring, [-inputs[1], inputs[0] + inputs[1], ring.zero], order)

    p = extra + ring.gen(ring.generators[0]) ** 2
    quotients, remainder = basis.divide(p)
    assert [remainder] == [basis.reduce(p)] == judge.remainder([p], elements)
    assert p == combination(ring, quotients, basis.elements) + remainder


@pytest.mark.parametrize("make_levels", [lambda rank: tuple(range(1, rank + 1)), lambda rank: (1,) * rank])
@given(data=st.data(), rank=st.integers(2, 3))
def test_modules(make_levels, data, rank):
    ring, order, key, vectors = draw_module(data, rank, data.draw(st.integers(2, 3)))
    levels = make_levels(rank)
    lifted = unless_large(ring, vectors, order, levels)
    for vector in lifted:
        assert list(vector[:rank]) == [
            combination(ring, vector[rank:], column) for column in zip(*vectors, strict=True)
        ]
    judge, basis = Module(ring, key, levels), module_basis(ring, vectors, order, levels)
    judge.assert_reduced_basis(basis, vectors)
    for own, other in zip(basis, lifted, strict=True):
        lead = judge.lead(own)[1]
        assert judge.monic_multiple(own, lead) == judge.monic_multiple(other[:rank], lead)


@pytest.mark.parametrize("kind", ["lex", "grlex", "grevlex"])
def test_commutative_bases_are_those_of_sympy(kind):
    # The coefficients swell enough for tails to be reduced on the way.
    polynomials = [3**50 * x**2 * y + 5**40 * z - 1, 7**30 * x * y**2 - z**2 + y, 11**30 * x * z + y**2 - 2 * x]
    algebra = OreAlgebra([], polynomial=[x, y, z])
    basis = algebra.ideal(polynomials).groebner_basis(
        MonomialOrder(kind.replace("gr", "deg", 1).replace("gev", "grev"))
    )
    expected = sp.groebner(polynomials, x, y, z, order=kind)
    assert list(basis) == [algebra(p) for p in reversed(expected)]


@pytest.mark.parametrize("problem", benchmarks.PROBLEMS[:5], ids=lambda problem: problem.name)
def test_named_problems(problem):
    problem.check(problem.prepare()())


def test_the_product_criterion_is_only_for_operators_that_commute():
    assert OreAlgebra([Der(x)], polynomial=[x, y]).ideal(["y^2 + x", "Dx^2"]).groebner_basis() == (1,)
    assert OreAlgebra([Der(x)], polynomial=[x]).ideal(["x", "Dx"]).groebner_basis() == (1,)


def test_lift():
    algebra = OreAlgebra([Der(x), Der(y)], polynomial=[x, y])
    ring, inputs = algebra._ring, [algebra(text)._element for text in ("x*Dx", "0", "Dx^3/2")]
    member = algebra("(Dy + y/3)*Dx^2")._element
    assert combination(ring, lift(ring, inputs, member), inputs) == member
    assert lift(ring, inputs, member + 1) is None


def test_the_budget_stops_a_long_computation():
    call = next(p for p in benchmarks.PROBLEMS if "apery" in p.name).prepare()
    with options(seconds=0.05), pytest.raises(LimitExceeded):
        call()


@given(st.lists(st.tuples(*[st.integers(0, 3)] * 4)))
def test_divisors(monomials):
    ring = OreAlgebra([Der(x)], polynomial=[x, y, z])._ring
    codes = Codes(FreeModule(ring, orders.matrix(ring)), 8)
    index = Divisors(codes)
    for count, m in enumerate(monomials):
        expected = sum(1 << i for i, other in enumerate(monomials[:count]) if all(map(le, other, m)))
        assert index.of(codes.code(m, 0)) == expected
        index.append(codes.code(m, 0))
