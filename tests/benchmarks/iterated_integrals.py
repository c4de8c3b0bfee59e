"""Iterated integrals, their constants, and expansions of Gamma functions."""

from functools import partial
from math import prod

import mpmath as mp
import sympy as sp

from creative import Expansion, IteratedIntegral
from creative.nested.constants.relations import ALTERNATING, PLAIN, table
from creative.nested.integrals import Integrals
from tests.benchmarks.problem import Problem

t, x, eps = sp.symbols("t x eps")
n = sp.Symbol("n", integer=True, nonnegative=True)


def harmonic_polylogarithm(end):
    word = 0, 1, -1, 0, -1, 1

    def check(answer):
        with mp.workdps(110):
            series = [mp.mpf(1)] + [0] * 2500
            for b in reversed(word):
                inner, carry = series, 0
                series = [0] + [
                    (inner[i] if b == 0 else (carry := b * carry + inner[i - 1])) / i for i in range(1, 2501)
                ]
            assert abs(answer / mp.polyval(series[::-1], mp.mpf(end.p) / end.q) - 1) < 1e-99

    f = IteratedIntegral([1 / (1 - b * t) if b else 1 / t for b in word], t, end)
    return Problem(f"integrals-hpl-6-at-{float(end)}", lambda: partial(f.evalf, 100), check)


def constants(name, alphabet, weight, generators):
    def check(answer):
        assert sum((word,) in value for word, value in answer.items()) == generators

    def prepare():
        table.cache_clear()
        return partial(table, alphabet, weight)

    return Problem(f"constants-{name}-{weight}", prepare, check)


def integration(weight):
    def prepare():
        ring = Integrals(x)
        kernels = [ring(1 / (x - b) + (k + x) / (x**2 * (1 - x**2))) for k, b in enumerate([0, 1, -1] * 3)][:weight]

        def run():
            steps = [ring.one]
            for kernel in kernels:
                steps.append((steps[-1] * kernel).integral())
            return steps[-2] * kernels[-1], steps[-1]

        return run

    def check(answer):
        assert answer[1].derivative() == answer[0] and len(answer[1].terms) > 3 ** (weight - 1)

    return Problem(f"integrals-by-parts-{weight}", prepare, check)


def gammas(order):
    f = prod(sp.beta(n + a, b) for a, b in ((2, eps / 2), (1 - eps, -eps), (1 - eps / 2, 1 + eps / 2)))

    def check(answer):
        small = sp.Rational(1, 10**20)
        head = sum(answer.coefficient(k).subs(n, 3).doit() * small**k for k in range(-2, order + 1))
        assert abs(head.evalf(300) - f.subs({n: 3, eps: small}).evalf(300)) < small**order / 10**10

    return Problem(f"expansion-betas-{order}", lambda: partial(Expansion, f, eps, order), check)


PROBLEMS = [
    harmonic_polylogarithm(sp.Rational(3, 10)),
    harmonic_polylogarithm(sp.Rational(9, 10)),
    constants("plain", PLAIN, 8, 1),
    constants("plain", PLAIN, 11, 2),
    constants("alternating", ALTERNATING, 5, 2),
    constants("alternating", ALTERNATING, 7, 4),
    integration(6),
    gammas(4),
]
