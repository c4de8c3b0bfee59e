"""lclm, symmetric product and gcrd of random operators in one generator.

The checks share no code with the library: they follow solutions modulo a prime, as power series or as sequences.
"""

import random
from functools import partial
from math import perm

import sympy as sp
from flint import nmod, nmod_poly

from orealg import Der, OreAlgebra, Shift
from tests.benchmarks.problem import Problem

x, n = sp.symbols("x n")
PRIME = 2**61 - 1
#: Sequences start here, far from the roots of a leading coefficient.
START = 10**6


def random_coefficients(order, degree, seed):
    g = random.Random(seed)
    return [[g.randint(1, 99) * g.choice((-1, 1)) for _ in range(degree + 1)] for _ in range(order + 1)]


def operator(generator, coefficients):
    (d,) = OreAlgebra([generator]).gens
    return sum(sp.Poly(c[::-1], generator.variable).as_expr() * d**i for i, c in enumerate(coefficients))


def reduced(p):
    """The coefficients modulo the prime. Going through SymPy would take longer than the problems."""
    dense = ({int(e): int(a) for (e,), a in c.num.terms()} for c in p._element.coefficients())
    return [nmod_poly([c.get(e, 0) for e in range(max(c, default=0) + 1)], PRIME) for c in dense]


def residual(generator, coefficients, u, k):
    """The k-th term of what the operator makes of the sequence or power series u."""
    if generator.is_derivation:
        indices = ((i, j) for i, c in enumerate(coefficients) for j in range(min(k, c.degree()) + 1))
        return sum(coefficients[i][j] * perm(k - j + i, i) * u[k - j + i] for i, j in indices)
    return sum(c(START + k) * u[k + i] for i, c in enumerate(coefficients))


def solution(generator, coefficients, length):
    own, rng = [nmod_poly(c, PRIME) for c in coefficients], random.Random(str(coefficients))
    u = [nmod(rng.randrange(PRIME), PRIME) for _ in own[1:]]
    for k in range(length - len(u)):
        without, with_one = (residual(generator, own, [*u, last], k) for last in (0, 1))
        u.append(without / (without - with_one))
    return u


def problem(kind, generator, r, order, degree):
    a, b, g = (random_coefficients(r, r, seed) for seed in (1, 2, 3))

    def prepare():
        A, B, G = (operator(generator, c) for c in (a, b, g))
        return partial((A * G).gcrd, B * G) if kind == "gcrd" else partial(getattr(A, kind), B)

    def check(answer):
        coefficients, length = reduced(answer), order + degree + 10
        assert (answer.order(), max(c.degree() for c in coefficients)) == (order, degree)
        u, v, w = (solution(generator, c, length) for c in (a, b, g))
        if kind == "lclm":
            w = [s + t for s, t in zip(u, v, strict=True)]
        elif kind == "symmetric_product":
            series = (nmod_poly(u, PRIME) * nmod_poly(v, PRIME)).coeffs()
            w = series if generator.is_derivation else [s * t for s, t in zip(u, v, strict=True)]
        assert not any(residual(generator, coefficients, w, k) for k in (0, 1, length - order - 1))

    return Problem(f"operators-{kind.replace('_', '-')}-{generator}-{r}", prepare, check)


SIZES = {
    "lclm": [(4, 8, 40), (8, 16, 144), (12, 24, 312)],
    "symmetric_product": [(3, 9, 90), (4, 16, 320)],
    "gcrd": [(4, 4, 4), (8, 8, 8), (12, 12, 12)],
}
PROBLEMS = [problem(kind, g, *size) for kind, sizes in SIZES.items() for g in (Der(x), Shift(n)) for size in sizes]
