"""Expansions of random systems against plain iteration."""

import random

import pytest
import sympy as sp

from creative import HarmonicSum, LinearSystem, MissingInitialValues
from creative.functions.integrals import read
from creative.nested.integrals import Integrals
from tests.creative.solving.systems import planted
from tests.creative.solving.systems.planted import SEEDS, assert_values, cut, eps, functions, laurent, n, x


def seeded(count):
    return pytest.mark.parametrize("seed", range(SEEDS or count))


def drawn(seed, make, values):
    rng = random.Random(seed)
    fs = functions(rng.randint(2, 3))
    A, r = make(rng, len(fs), poles=seed % 2)
    return rng, fs, A, r, values(A, r, [rng.choice([0, 1, 2 + eps, 1 / eps, 1 / (1 - eps)]) for _ in fs], 8)


@seeded(6)
def test_recurrences_in_disguise(seed):
    """One equation has the shift of another added, which makes the leading matrix singular."""
    rng, fs, A, r, values = drawn(seed, planted.recurrence, planted.iterated)
    y = sp.Matrix([f(n) for f in fs])
    rows = list(y.subs(n, n + 1) - A * y - r)
    rows[0] += rng.choice([0, 1, n - 3]) * rows[1].subs(n, n + 1)
    system, initial = LinearSystem(rows, y), {f(0): v for f, v in zip(fs, values[0], strict=True)}
    found, moments = system.expand(initial, eps, 1), system.moments(initial, 8, eps, 1)
    for f, own in zip(y, zip(*values, strict=True), strict=True):
        assert_values(found[f], own)
        assert moments[f] == {k: [laurent(v, 1).get(k, 0) for v in own] for k in moments[f]}
        assert min(moments[f]) <= min(k for v in own for k in [1, *laurent(v, 1)])


@seeded(4)
def test_the_values_of_one_unknown_suffice_or_are_said_not_to(seed):
    _, fs, A, r, values = drawn(seed + 100, planted.recurrence, planted.iterated)
    system = LinearSystem.from_matrix(A, [f(n) for f in fs], r)
    initial = {fs[0](i): values[i][0] for i in range(len(fs))}
    lacking = system.requirements(eps, 0, values=list(initial)).initial.keys() - initial.keys()
    if lacking:
        with pytest.raises(MissingInitialValues):
            system.expand(initial, eps, 0)
    found = system.expand(initial | {key: values[key.args[0]][fs.index(key.func)] for key in lacking}, eps, 0)
    for j, f in enumerate(fs):
        assert_values(found[f(n)], [v[j] for v in values[1:]], 1)


@seeded(6)
def test_what_is_required_suffices_and_no_value_may_be_shorter(seed):
    rng, fs, A, r, values = drawn(seed + 200, planted.recurrence, planted.iterated)
    unknowns = [f(n) for f in fs]
    orders = {f: rng.randint(-1, 1) for f in unknowns}
    needs = LinearSystem.from_matrix(A, unknowns, r).requirements(eps, orders)
    sides = [c if k is None else c + sp.O(eps ** (k + 1), eps) for c, k in zip(r, needs.rhs, strict=True)]
    system = LinearSystem.from_matrix(A, unknowns, sides)

    def initial(short=None):
        return {v: cut(values[v.args[0]][fs.index(v.func)], k - (v == short)) for v, k in needs.initial.items()}

    found = system.expand(initial(), eps, orders)
    for j, f in enumerate(unknowns):
        start = int(f.func(0) not in needs.initial)
        assert found[f].order == orders[f]
        assert_values(found[f], [v[j] for v in values[start:]], start)
    with pytest.raises(MissingInitialValues):
        system.expand(initial(rng.choice(list(needs.initial))), eps, orders)


@seeded(4)
def test_both_tactics_and_the_functions_agree_with_the_taylor_series(seed):
    _, fs, A, r, values = drawn(seed, planted.differential, planted.taylor)
    system, initial = (
        LinearSystem.from_matrix(A, [f(x) for f in fs], r),
        {f(0): v for f, v in zip(fs, values[0], strict=True)},
    )
    tactics = [system.coefficients(n, uncouple=tactic).expand(initial, eps, 0) for tactic in ("recurrences", "odes")]
    found = system.expand(initial, eps, 0)
    for f, own in zip(fs, zip(*values, strict=True), strict=True):
        for series in tactics:
            assert_values(series[f(n)], own)
        for k in range(min(found[f(x)].valuation, series[f(n)].valuation), 1):
            terms = {
                (s.integer(), log): c.as_expr()
                for (s, log), c in read(Integrals(x), found[f(x)].coefficient(k)).series(8).items()
            }
            assert terms == {(i, 0): c for i, v in enumerate(own) if (c := laurent(v, 0).get(k, 0))}


@seeded(6)
def test_a_planted_power_series_is_found_where_nothing_else_has_a_closed_form(seed):
    """0 is a singular point with resonances, some equations have order two, and the input is as short as it may be."""
    rng, fs = random.Random(seed), functions(2)
    entries = [0, 1, eps, 1 / (1 - x - x**2), (2 + eps) / x, eps / x, x / (1 + 3 * x) / eps ** (seed % 2)]
    choices = [
        (1 / (1 - x - eps * x), (1 + eps) ** n),
        (sp.log(1 - x) / x / eps, -1 / (n + 1) / eps),
        (x**2 / (1 + x), sp.Piecewise((0, n < 2), ((-1) ** n, True))),
    ]
    y, coefficients = zip(*(rng.choice(choices) for _ in fs), strict=True)
    A, unknowns = sp.Matrix(2, 2, lambda *_: rng.choice(entries)), sp.Matrix([f(x) for f in fs])
    lefts = unknowns.diff(x) - A * unknowns + sp.Matrix([rng.choice([0, x * fs[1](x).diff(x, 2)]), 0])
    rights = lefts.subs(dict(zip(unknowns, y, strict=True))).doit()

    def system(rights, tactic="auto"):
        equations = [sp.Eq(a, b, evaluate=False) for a, b in zip(lefts, rights, strict=True)]
        return LinearSystem(equations, unknowns).coefficients(n, uncouple=tactic)

    needs = system(rights).requirements(eps, 1)
    initial = {v: cut(coefficients[fs.index(v.func)].subs(n, v.args[0]), k) for v, k in needs.initial.items()}
    short = [
        c if k is None else sp.Add(c, sp.O(eps ** (k + 1)), evaluate=False)
        for c, k in zip(rights, needs.rhs, strict=True)
    ]
    for tactic in ("recurrences", "odes"):
        found = system(short, tactic).expand(initial, eps, 1)
        for f, c in zip(fs, coefficients, strict=True):
            assert_values(found[f(n)], [c.subs(n, i) for i in range(8)])
            assert not found[f(n)].as_expr().has(sp.sqrt(5), HarmonicSum, sp.Sum)
