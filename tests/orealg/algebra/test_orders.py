import pickle
from itertools import product

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from orealg import Der, InvalidInput, LimitExceeded, MonomialOrder, OreAlgebra
from orealg.algebra import orders
from tests.orealg.algebra import strategies
from tests.orealg.algebra.strategies import x, y

WEYL = OreAlgebra([Der(x), Der(y)], polynomial=[x])


@given(st.data())
def test_the_matrix_sorts_as_sympy_does(data):
    algebra, _ = data.draw(strategies.algebras(most=2))
    order, key = data.draw(strategies.orders(algebra))
    matrix = orders.matrix(algebra._ring, order)
    monomials = list(product(range(3), repeat=len(algebra._ring.names)))
    assert sorted(monomials, key=lambda m: orders.key(matrix, m)) == sorted(monomials, key=key)
    assert len({order, pickle.loads(pickle.dumps(order))}) == 1


def test_names_symbols_and_generators_rank_alike():
    assert MonomialOrder("lex", ranking=[x, Der(y)], weights={x: 2}) == MonomialOrder(
        "lex", ranking=["x", "Dy"], weights={"x": 2}
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: MonomialOrder("revlex"), "unknown monomial order"),
        (lambda: MonomialOrder("lex", weights={"x": -2, "Dx": 1}), "not admissible"),
        (lambda: MonomialOrder("lex", weights={"x": 0.5}), "floating-point"),
        (lambda: MonomialOrder("lex", weights={"x": sp.pi}), "rational number"),
        (lambda: MonomialOrder("lex", weights=[1, 2]), "dict"),
        (lambda: MonomialOrder("lex", weights={"x": 1, x: 2}), "two weights"),
        (lambda: MonomialOrder("lex", ranking="x"), "list of names"),
        (lambda: MonomialOrder("lex", ranking={"x", "Dx"}), "list of names"),
        (lambda: MonomialOrder("lex", ranking=["x", x]), "ranked twice"),
        (lambda: MonomialOrder("lex", ranking=["Dz"]), "not of Dz"),
        (lambda: MonomialOrder("lex", weights={y: 1}), "listed in `polynomial`"),
        (lambda: MonomialOrder.block(), "one or more"),
        (lambda: MonomialOrder.block(MonomialOrder("lex"), MonomialOrder("lex")), "needs a ranking"),
        (lambda: MonomialOrder.block(*[MonomialOrder("lex", ranking=[x])] * 2), "ranked twice"),
        (lambda: "lex", "expected a MonomialOrder"),
    ],
)
def test_bad_orders_are_refused(make, message):
    with pytest.raises(InvalidInput, match=message):
        WEYL.ideal(["Dx"]).groebner_basis(make())


def test_large_weights():
    ideal = WEYL.ideal(["Dy^100 - x"])
    assert ideal.reduce("x", MonomialOrder("lex", weights={x: 10**8, "Dy": 1})) == WEYL("Dy^100")
    with pytest.raises(LimitExceeded, match="weights"):
        ideal.groebner_basis(MonomialOrder("lex", weights={x: 10**30, "Dy": 1}))


def test_a_negative_weight_that_only_breaks_ties_leaves_a_well_order():
    first = MonomialOrder("deglex", ranking=[x], weights={x: 1, "Dx": 1})
    order = MonomialOrder.block(first, MonomialOrder("lex", weights={"Dx": -2, "Dy": 1}))
    assert WEYL.ideal(["Dx - Dy^3"]).reduce("Dx^2 + x*Dx", order) == WEYL("Dy^6 + x*Dy^3")
