"""Seeded random problems, with Singular as the judge. OREALG_SINGULAR_ROUNDS=100 makes it a long run."""

import os
import random
import subprocess

import pytest
import sympy as sp

import orealg
from orealg import Der, MonomialOrder, OreAlgebra, Shift
from tests.benchmarks import singular
from tests.benchmarks.groebner import System

pytestmark = [
    pytest.mark.skipif(not singular.installed, reason="Singular is not installed"),
    pytest.mark.parametrize("seed", range(int(os.environ.get("OREALG_SINGULAR_ROUNDS", 2)))),
]

x, y, z, s = sp.symbols("x y z s")
R = sp.Rational
SECONDS = 2


@pytest.fixture(autouse=True)
def budget():
    with orealg.options(seconds=15 * SECONDS):
        yield


def judged(commands, value):
    try:
        return singular.printed(commands, value, SECONDS)
    except subprocess.TimeoutExpired:
        pytest.skip("too large for Singular")


def polynomial(rng, variables, terms, degree):
    """One in which each variable occurs."""
    while True:
        monomials = {sp.prod(rng.choices(variables, k=rng.randint(0, degree))) for _ in range(terms)}
        f = sp.S(sum(rng.choice((-2, -1, 1, 1, 3)) * m for m in sorted(monomials, key=str)))
        if f.free_symbols == set(variables):
            return f


def holonomic(rng):
    """The operators that kill f^λ·exp(g), at times with f itself, and variables to remove."""
    variables = [x, y, z][: rng.choice((2, 2, 3))]
    algebra = OreAlgebra(map(Der, variables), polynomial=variables)
    f, g = polynomial(rng, variables, 3, 5 - len(variables)), rng.choice((0, 0, x * y, x + y**2, -(x**2)))
    exponent = rng.choice((-2, -1, -1, 1, R(1, 2), R(-1, 3), R(5, 2)))
    ideal = orealg.annihilator_of_power(f, variables, exponent)
    twisted = [D - sp.diff(g, v) for D, v in zip(algebra.gens, variables, strict=True)]
    generators = [
        sum(
            c * sp.prod((D**e for D, e in zip(twisted, m, strict=True)), start=algebra(1)) for m, c in p.terms().items()
        )
        for p in ideal.generators
    ]
    generators += [f] * (exponent == -1 and rng.random() < 0.5)
    return algebra.ideal(generators), rng.sample(variables, rng.randint(1, len(variables) - 1))


def indicator(ideal, variables):
    return f"intvec({', '.join(str(int(g.variable in variables)) for g in ideal.algebra.generators)})"


def from_roots(entries):
    count = len(entries) // 2
    return sp.prod((s - R(root)) ** int(e) for root, e in zip(entries[:count], entries[count:], strict=True))


def test_bases(seed):
    rng = random.Random(seed)
    algebra = OreAlgebra([rng.choice((Der, Shift))(v) for v in (x, y)], polynomial=[x, y])
    letters = [*algebra.gens, algebra(x), algebra(y)]

    def operator(terms, degree):
        words = (sp.prod(rng.choices(letters, k=rng.randint(0, degree)), start=algebra(1)) for _ in range(terms))
        return sum(rng.randint(1, 9) * word for word in words)

    factor = rng.choice((1, operator(2, 1)))
    ranking = tuple(rng.sample(list(map(str, letters)), 4))
    system = System(
        [operator(3, 3) * factor for _ in range(2)],
        ranking,
        ranking[: rng.randint(0, 2)],
        rng.choice(("degrevlex", "deglex")),
    )
    expected = judged(singular.preamble(system, 0), "slimgb(I)")
    order = MonomialOrder(system.kind, ranking=ranking, weights=dict.fromkeys(system.eliminated, 1))
    found = algebra.ideal(system.generators).groebner_basis(order)
    assert {p.normalized() for p in found} == {algebra(text).normalized() for text in expected}


def test_powers(seed):
    rng = random.Random(seed)
    variables = [x, y, z][: rng.randint(2, 3)]
    f = polynomial(rng, variables, 3, 7 - len(variables)) * rng.choice((1, 1, x, x + y))
    start = singular.commutative(f)
    found = orealg.annihilator_of_power(f, variables, s)
    expected = found.algebra.ideal(judged(f"{start} def A = Sannfs(f); setring A;", "LD"))
    order = MonomialOrder.block(MonomialOrder("lex", ranking=[s]), MonomialOrder("degrevlex", ranking=variables))
    assert found.groebner_basis(order) == expected.groebner_basis(order)
    assert sp.expand(orealg.b_function(f, variables, s) - from_roots(judged(start, "bfctAnn(f)"))) == 0


def test_integer_powers(seed):
    rng = random.Random(seed)
    f, exponent = polynomial(rng, [x, y], 3, 3), rng.choice((-2, -1, -1, 2))
    call = f"annRat(1, f^{-exponent})" if exponent < 0 else f"annPoly(f^{exponent})"
    expected = judged(f"{singular.commutative(f)} def A = {call}; setring A;", "LD")
    found = orealg.annihilator_of_power(f, [x, y], exponent)
    assert found == found.algebra.ideal(expected)


@pytest.mark.parametrize(
    ("ours", "theirs", "name"),
    [
        (orealg.integration_ideal, "integralIdeal", "intIdeal"),
        (orealg.restriction_ideal, "restrictionIdeal", "resIdeal"),
    ],
    ids=["integration", "restriction"],
)
def test_removing_variables(seed, ours, theirs, name):
    ideal, variables = holonomic(random.Random(seed))
    expected = judged(f"{singular.weyl(ideal)} def A = {theirs}(I, {indicator(ideal, variables)}); setring A;", name)
    found = ours(ideal, variables)
    if found != found.algebra.ideal(expected):
        # Singular writes 0 for the zero module, and prunes the module first, which may lose the class of 1.
        assert found == found.algebra.ideal(unpruned(ideal, variables, ours is orealg.integration_ideal))


def unpruned(ideal, variables, transform):
    """The restriction ideal from Singular's basis for the weight, its b-function, and its elimination."""
    start = f"{singular.weyl(ideal, '(C, dp)')} intvec w = {indicator(ideal, variables)};"
    if transform:
        places = [i for i, g in enumerate(ideal.algebra.generators, 1) if g.variable in variables]
        start += f"I = fourier(I, intvec({', '.join(map(str, places))}));"
    b = judged(start, "bfctIdeal(I, w)")
    top = max([0, *(root for root in map(R, b[: len(b) // 2]) if root.is_integer)])
    derivatives = [f"D{v}" for v in variables]
    commands = f"""{start}
        proc upto(int k) {{
            ideal B = (k >= 0);
            for (int d = 0; d < k; d++) {{ B = B, B * ideal({", ".join(derivatives)}); B = simplify(B, 4); }}
            return(B);
        }}
        ideal G = GBWeight(I, -w, w); ideal N; ideal J; int i;
        for (i = 1; i <= ncols(G); i++) {{ N = N, upto({top} - deg(G[i], intvec(-w, w))) * G[i]; }}
        {" ".join(f"N = subst(N, {v}, 0);" for v in variables)}
        module M = slimgb(module(coeffs(N, upto({top}), {"*".join(derivatives)})));
        for (i = 1; i <= ncols(M); i++) {{ if (nrows(M[i]) == 1) {{ J = J + M[i][1]; }} }}"""
    return judged(commands, "J")


def test_invariants(seed):
    ideal, variables = holonomic(random.Random(seed))
    start, w = singular.weyl(ideal), indicator(ideal, variables)
    weights = dict.fromkeys(variables, -1) | {Der(v): 1 for v in variables}
    assert ideal.is_holonomic
    assert ideal.initial_ideal(weights) == ideal.algebra.ideal(judged(start, f"initialIdealW(I, -{w}, {w})"))
    assert [str(ideal.rank)] == judged(start, "holonomicRank(I)")
    found = ideal.characteristic_variety()
    assert found == found.algebra.ideal(judged(f"{start} def A = charVariety(I); setring A;", "charVar"))


def test_weyl_closure(seed):
    rng = random.Random(seed)
    f, g = polynomial(rng, [x, y], 2, 2), polynomial(rng, [x, y], 2, 2)
    a, b = rng.choice((-1, 1, 2, R(1, 2))), rng.choice((-1, 0, R(1, 3)))
    algebra = OreAlgebra([Der(x), Der(y)], polynomial=[x, y])
    ideal = algebra.ideal(
        [f * g * D - a * g * f.diff(v) - b * f * g.diff(v) for D, v in zip(algebra.gens, (x, y), strict=True)]
    )
    expected = judged(singular.weyl(ideal), "WeylClosure(I)")
    assert ideal.weyl_closure() == algebra.ideal(expected)
