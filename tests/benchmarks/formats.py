"""Reading text of growing size, in the shape of a result of particle physics."""

import random
from fractions import Fraction

import sympy as sp

from creative import HarmonicSum, parse
from tests.benchmarks.problem import Problem


def terms(size):
    """Texts in Mathematica's syntax, each with its value at N = 1."""
    rng, length = random.Random(0), 0
    while length < size:
        coefficients = [rng.randrange(1, 10**9) for _ in range(rng.randint(3, 12))]
        indices, (a, b) = [rng.randint(1, 4) for _ in range(rng.randint(1, 5))], rng.choices(range(2, 7), k=2)
        polynomial = " + ".join(f"{c}*N^{k}" for k, c in enumerate(coefficients, 2))
        text = f"(({polynomial})*S[{', '.join(map(str, indices))}, N])/(81*N^{a}*(1 + N)^{b})"
        length += len(text) + 4
        yield text, Fraction(sum(coefficients), 81 * 2**b)


def reading(name, size):
    def prepare():
        text = " + \n".join(text for text, _ in terms(size))
        return lambda: parse(text)

    def check(value):
        ones = dict.fromkeys([sp.Symbol("N"), *value.atoms(HarmonicSum)], sp.S.One)
        assert value.xreplace(ones) == sum(value for _, value in terms(size))

    return Problem(f"parse-{name}", prepare, check)


PROBLEMS = [reading("100kB", 10**5), reading("1MB", 10**6), reading("10MB", 10**7)]
