"""Coupled systems: the J6 integrals, a hierarchy in both tactics, and a matrix that is proportional to eps."""

import random
import runpy
from pathlib import Path

import sympy as sp

from creative import LinearSystem
from creative.functions.integrals import read
from creative.nested.integrals import Integrals
from tests.benchmarks.problem import Problem
from tests.creative.solving.systems.planted import assert_values, at, eps, functions, laurent, n, taylor, x

#: The coefficient of 1/eps in I1(3) (Schneider, Blümlein, De Freitas 2014).
PRINTED = sp.Rational(169, 96) * sp.zeta(2) + sp.Rational(470071, 20736)


def j6(name, call, third):
    def prepare():
        example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "j6.py"))
        return lambda: call(example["system"], example["initial"])

    def check(found):
        assert third(found[sp.Function("I1")(n)]) == PRINTED

    return Problem(name, prepare, check)


def triangular(sizes, inside, below):
    rng, blocks = random.Random(1), [b for b, size in enumerate(sizes) for _ in range(size)]
    entries = ([0] if a < b else inside if a == b else below for a in blocks for b in blocks)
    return sp.Matrix(len(blocks), len(blocks), [rng.choice(own) * rng.choice([-2, -1, 1, 3]) for own in entries])


def hierarchy(tactic):
    A = triangular([3, 2, 3, 2, 3, 1, 1], [eps / (1 - x), eps / (1 + x), eps], [0] * 6 + [1 / (1 - x), x / (1 + x)])
    r, fs = sp.Matrix([int(i % 3 == 0) / (1 - x) / eps**3 for i in range(15)]), functions(15)

    def prepare():
        system = LinearSystem.from_matrix(A, [f(x) for f in fs], r).coefficients(n, uncouple=tactic)
        return lambda: system.expand({f(0): 1 / eps**3 for f in fs}, eps, -1)

    def check(found):
        assert_values(found[fs[-1](n)], [v[-1] for v in taylor(A, r, [1 / eps**3] * 15, 4)])

    return Problem(f"systems-hierarchy-15-{tactic}", prepare, check)


def canonical():
    letters = [1 / (1 - x), 1 / (1 + x), 1 / (2 - x)]
    A, fs = eps * triangular([1, 2, 2] * 5, letters, [0, *letters]), functions(25)

    def prepare():
        system = LinearSystem.from_matrix(A, [f(x) for f in fs])
        return lambda: system.expand({f(0): i for i, f in enumerate(fs)}, eps, 4)

    def check(found):
        terms = read(Integrals(x), found[fs[-1](x)].coefficient(4)).series(6)
        values = taylor(A, sp.zeros(25, 1), range(25), 6)
        assert [c.as_expr() for _, c in sorted(terms.items(), key=lambda t: t[0][0].integer())] == [
            laurent(v[-1], 4)[4] for v in values[4:]
        ]

    return Problem("systems-canonical-25", prepare, check)


PROBLEMS = [
    j6("systems-j6", lambda system, initial: system.expand(initial, eps, 3), lambda I1: at(I1.coefficient(-1), 3)),
    j6("systems-j6-moments", lambda system, initial: system.moments(initial, 2000, eps, 0), lambda I1: I1[-1][3]),
    *map(hierarchy, ("recurrences", "odes")),
    canonical(),
]
