"""Random algebras, operators and monomial orders."""

from math import prod

import sympy as sp
from hypothesis import strategies as st
from sympy.polys.orderings import monomial_key

from orealg import Delta, Der, Euler, MonomialOrder, OreAlgebra, QShift, Shift

x, y, z, a, q = sp.symbols("x y z a q")

CONSTANTS = [sp.sqrt(2), sp.I, sp.pi, sp.log(2), sp.sqrt(a), sp.cos(a), sp.CRootOf(z**3 - z - 1, 0)]
_TIES = {"lex": "lex", "deglex": "grlex", "degrevlex": "grevlex"}


def subsets(items):
    return st.permutations(items).flatmap(lambda p: st.integers(0, len(p)).map(lambda size: p[:size]))


@st.composite
def algebras(draw, most=3):
    """An algebra, and the constants that its random coefficients may hold."""
    generators = []
    for v in draw(st.permutations([x, y, z]))[: draw(st.integers(1, most))]:
        multiplier = draw(st.sampled_from([q, 2, sp.Rational(-2, 3), sp.I, 1 / q**2]))
        generators.append(draw(st.sampled_from([Der(v), Shift(v), Euler(v), Delta(v), QShift(v, multiplier)])))
    if len(generators) < most and draw(st.booleans()):
        v = generators[0].variable
        partners = [Euler(v), QShift(v, q)] if generators[0].scales else [Der(v), Shift(v), Delta(v)]
        generators.append(draw(st.sampled_from([g for g in partners if type(g) is not type(generators[0])])))
    constants = draw(st.lists(st.sampled_from([a, *CONSTANTS]), max_size=2, unique=True))
    parameters = sp.Tuple(*constants).free_symbols
    variables = [*dict.fromkeys(g.variable for g in generators), *([a] if constants == [a] else [])]
    return OreAlgebra(generators, polynomial=draw(subsets(variables)), parameters=parameters), constants


@st.composite
def operators(draw, algebra, constants, terms=3, degree=2):
    variables = list(dict.fromkeys(g.variable for g in algebra.generators))
    invertible = [v for v in (*variables, *constants) if v not in algebra.polynomial]
    result = algebra(0)
    for _ in range(terms - draw(st.integers(0, terms - 1))):
        coefficient = draw(st.sampled_from([1, -1, 2, -3, sp.Rational(1, 2), *constants]))
        coefficient *= prod(draw(st.lists(st.sampled_from(variables), max_size=degree)))
        if invertible and draw(st.integers(0, 3)) == 3:
            coefficient /= draw(st.sampled_from(invertible)) + draw(st.integers(0, 2))
        result += coefficient * prod(draw(st.lists(st.sampled_from(algebra.gens), max_size=degree)), start=algebra(1))
    return result


@st.composite
def several_operators(draw, count):
    algebra, constants = draw(algebras())
    return [draw(operators(algebra, constants)) for _ in range(count)]


@st.composite
def orders(draw, algebra):
    """An order, and a sort key for exponents of the generators and polynomial variables that is made without it."""
    names = [*map(str, algebra.generators), *map(str, algebra.polynomial)]
    ranking = draw(st.permutations(names))
    shape = draw(st.sampled_from(["plain", "weights", "blocks", "elimination"]))
    cut = draw(st.integers(1, len(names)))
    if shape == "elimination":
        first = ranking[:cut]
        blocks = [("degrevlex", [*first, *(name for name in names if name not in first)], dict.fromkeys(first, 1))]
        order = MonomialOrder.elimination(*first)
    else:
        weight = st.sampled_from([0, 1, 3, sp.Rational(1, 2)] if shape != "plain" else [0])
        parts = [ranking[:cut], ranking[cut:]] if shape == "blocks" else [ranking]
        blocks = [(draw(st.sampled_from(list(_TIES))), part, {name: draw(weight) for name in part}) for part in parts]
        order = MonomialOrder.block(*(MonomialOrder(k, ranking=part, weights=w) for k, part, w in blocks))

    def key(m):
        of = dict(zip(names, m, strict=True))
        return [
            (sum(w * of[name] for name, w in weights.items()), monomial_key(_TIES[kind])(tuple(map(of.get, part))))
            for kind, part, weights in blocks
        ]

    return order, key
