import copy
import pickle
from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given

from orealg import Delta, Der, Euler, InvalidInput, OreAlgebra, QShift, Shift, Unsupported
from tests.orealg.algebra.strategies import a, q, several_operators, x, y

A = OreAlgebra([Der(x)], parameters=[a])
WEYL = OreAlgebra([Der(x)], polynomial=[x])
(Dx,) = A.gens
#: Machin's formula, which no rule of the field knows.
HIDDEN_ZERO = 4 * sp.atan(sp.Rational(1, 5)) - sp.atan(sp.Rational(1, 239)) - sp.pi / 4


@given(several_operators(2))
def test_pickling_and_hashing(operators):
    p, r = operators
    for thing in (p, p.algebra, *p.algebra.generators):
        assert len({thing, pickle.loads(pickle.dumps(thing)), copy.deepcopy(thing)}) == 1
    assert len({p, p + r - r, p * sp.sqrt(3) / sp.sqrt(3)}) == 1


@given(several_operators(2))
def test_conversion_is_a_ring_map(operators):
    p, r = operators
    source = p.algebra
    other = {Der: Euler, Euler: Der, Shift: Delta, Delta: Shift}
    generators = list(source.generators)
    if len({g.variable for g in generators}) == len(generators):
        generators = [other[type(g)](g.variable) if type(g) in other else g for g in generators]
    target = OreAlgebra(generators[::-1], parameters=[a, q])
    assert target(p) * target(r) == target(p * r)
    assert source(target(p)) == p


def test_known_conversions():
    assert OreAlgebra([Euler(x)])(x**2 * Dx**2).terms() == {(2,): 1, (1,): -1}
    assert OreAlgebra([Shift(x)])(OreAlgebra([Delta(x)])("Fx^2")).terms() == {(2,): 1, (1,): -2, (0,): 1}
    assert WEYL(Euler(x)) == x * Dx


def test_equal_things_hash_alike():
    larger = OreAlgebra([Shift(y), Der(x)], parameters=[a])
    assert len({x * Dx, WEYL("x*Dx"), larger("x*Dx")}) == 1
    assert len({A(2), WEYL(2), 2}) == 1


def test_operands_on_either_side():
    for c in (2, Fraction(1, 2), sp.Rational(1, 2), sp.sqrt(2), a, 1 / (x + 1)):
        value = sp.sympify(c)
        assert (c * Dx).terms() == {(1,): value}
        assert (c - Dx).terms() == {(1,): -1, (0,): value}
        assert Dx * c - c * Dx == value.diff(x)
        assert Dx / c * c == Dx


def test_operators_of_related_algebras_mix():
    product = WEYL("x") * (1 / x * Dx)
    assert (product, product.algebra) == (Dx, A)
    assert (OreAlgebra([Der(x)], parameters=[q])("q*Dx") + a * Dx).terms() == {(1,): a + q}


def test_known_relations_among_constants():
    zeros = [sp.log(4) - 2 * sp.log(2), sp.sin(a) ** 2 + sp.cos(a) ** 2 - 1, (1 + sp.sqrt(2)) ** 2 - 3 - sp.sqrt(8)]
    for zero in zeros:
        assert (zero * Dx**2 + Dx).order() == 1
    assert (Dx - sp.I) * (Dx + sp.I) == Dx**2 + 1


@pytest.mark.parametrize(
    "question",
    [
        lambda p: p.order(),
        lambda p: p == 1,
        lambda p: p.terms(),
        lambda p: (p - 1).normalized(),
        lambda p: Dx / HIDDEN_ZERO,
    ],
)
def test_a_hidden_zero_gives_no_wrong_answer(question):
    with pytest.raises(Unsupported):
        question(HIDDEN_ZERO * Dx + 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: 0.5 * Dx, "floating-point"),
        (lambda: Dx + sp.Float(2) * x, "floating-point"),
        (lambda: Dx**2.0, "floating-point"),
        (lambda: Dx.apply(0.5 * x), "floating-point"),
        (lambda: QShift(x, 0.5), "floating-point"),
        (lambda: OreAlgebra([Der(x), Der(x)]), "twice"),
        (lambda: OreAlgebra([Der(x), Euler(x)]), "do not commute"),
        (lambda: OreAlgebra([Shift(x), QShift(x, q)]), "do not commute"),
        (lambda: OreAlgebra([QShift(x, q), Der(q)]), "do not commute"),
        (lambda: OreAlgebra([QShift(x, q)], polynomial=[q]), "coefficient field"),
        (lambda: OreAlgebra([Der(x)], parameters=[sp.Symbol("Dx")]), "two different things"),
        (lambda: OreAlgebra([Der(x)], polynomial=["x"]), "SymPy symbols"),
        (lambda: OreAlgebra(["Dx"]), "no generator"),
        (lambda: OreAlgebra([Der]), "no generator"),
        (lambda: Der("x"), "SymPy symbol"),
        (lambda: QShift(x, 0), "not zero"),
        (lambda: QShift(x, 2 * x), "free of x"),
        (lambda: Dx * OreAlgebra([Shift(y)]).gens[0], "unrelated"),
        (lambda: Dx + OreAlgebra([Shift(x)]).gens[0], "unrelated"),
        (lambda: A(Shift(x)), "cannot be written"),
        (lambda: y * Dx, "lacks the symbol y"),
        (lambda: WEYL(a * Dx), "lacks the symbol a"),
        (lambda: sp.Symbol("x", positive=True) * Dx, "other assumptions"),
        (lambda: Dx.apply(sp.Symbol("x", positive=True)), "other assumptions"),
        (lambda: sp.sin(x) * Dx, "not rational in x"),
        (lambda: sp.sqrt(x) * Dx, "not rational in x"),
        (lambda: OreAlgebra([Der(x), Der(a)])(sp.sin(a) * Dx), "not rational in a"),
        (lambda: OreAlgebra([Der(x), Der(a)]).gens[1] * (sp.sin(a) * Dx), "unrelated|not rational in a"),
        (lambda: WEYL("1/x"), "denominator"),
        (lambda: WEYL(1 / x * Dx), "denominator"),
        (lambda: OreAlgebra([Euler(x)], polynomial=[x])(Dx), "denominator"),
        (lambda: Dx / 0, "cannot divide"),
        (lambda: Dx**-1, "cannot divide"),
        (lambda: Dx**x, "integer"),
        (lambda: sp.oo * Dx, "no number"),
        (lambda: A(None), "expected a number"),
        (lambda: Dx.order(Der(y)), "no generator"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InvalidInput, match=message):
        call()
