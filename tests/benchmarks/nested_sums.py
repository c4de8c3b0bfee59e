"""Nested sums at the size of three-loop calculations. Answers are checked by direct summation."""

from fractions import Fraction
from functools import cache, partial
from itertools import product
from math import prod
from random import Random

import sympy as sp

from creative import HarmonicSum, simplify_sums
from creative.functions.sums_reading import Reader
from creative.nested.sums import Nested, SumRing
from creative.nested.sums.independent import Lyndon, variables
from tests.benchmarks.problem import Problem

n = sp.Symbol("n", integer=True, nonnegative=True)


def compositions(weight):
    return [(m, *rest) for m in range(1, weight + 1) for rest in compositions(weight - m)] if weight else [()]


def of_weight(weight):
    return [signed for c in compositions(weight) for signed in product(*((m, -m) for m in c))]


@cache
def direct(indices, top):
    if not indices or not top:
        return Fraction(not indices)
    sign = (-1) ** top if indices[0] < 0 else 1
    return direct(indices, top - 1) + Fraction(sign, top ** abs(indices[0])) * direct(indices[1:], top)


def each_to_independent():
    ring = SumRing(n)
    reader = Reader(ring)

    def prepare():
        sums, lyndon = [reader(HarmonicSum(indices, n)) for indices in of_weight(6)], Lyndon(ring)
        return lambda: [lyndon(f.terms) for f in sums]

    def indices_of(word):
        return tuple(x.order * (-1 if x.product else 1) for x in (ring.letters[a] for a in word))

    def check(answer):
        used = {indices_of(x) for polynomial in answer for x in variables(polynomial)}
        assert len(answer) == 486 and sum(sum(map(abs, x)) == 6 for x in used) == 116  # (3^6 - 3^3 - 3^2 + 3)/6
        for indices, polynomial in zip(of_weight(6), answer, strict=True):
            terms = (
                Fraction(str(c.rational())) * prod(direct(indices_of(x), 7) for x in m)
                for (_, m), c in polynomial.items()
            )
            assert sum(terms) == direct(indices, 7)

    return Problem("sums-independent-486", prepare, check)


def combination_to_independent():
    random = Random(1)
    factors = {indices: random.randint(1, 999) for indices in of_weight(6)}

    def check(answer):
        assert len(answer.atoms(HarmonicSum)) <= 2 + 3 + 8 + 18 + 48 + 116
        assert answer.xreplace({n: 7}) == sum(c * direct(indices, 7) for indices, c in factors.items())

    def prepare():
        return partial(simplify_sums, sp.Add(*(c * HarmonicSum(indices, n) for indices, c in factors.items())), n)

    return Problem("sums-simplify-486", prepare, check)


def thousand_sums():
    """1000 sums of weight 7 and 320 lighter ones, over the denominators of a diagram at the order ε^4."""
    random, ring = Random(1), SumRing(n)
    reader, x = Reader(ring), ring.builder(n)
    lighter = [indices for weight in range(1, 7) for indices in of_weight(weight)]
    parts = []
    for indices in random.sample(of_weight(7), 1000) + random.sample(lighter, 320):
        spare = 7 - sum(map(abs, indices))
        numerator = sum(random.randint(-99, 99) * x**i for i in range(2 * spare + 3))
        r = numerator / ((x + 1) ** (spare + 2) * (x + 2) ** (spare + 1))
        parts.append(reader(random.choice([1, -1, 2]) ** n * HarmonicSum(indices, n)) * r)
    return Nested.total(ring, parts)


def operation(name, apply, expected):
    made = cache(thousand_sums)

    def check(answer):
        assert answer(5) == expected(made().values(range(7)))

    return Problem(f"sums-{name}-1000", lambda: partial(apply, made()), check)


def value(indices, top):
    def check(answer):
        p, column = 2**61 - 1, [1] * (top + 1)
        for m in reversed(indices):
            column[0] = 0
            for i in range(1, top + 1):
                column[i] = (column[i - 1] + (-1 if m < 0 else 1) ** i * pow(i, -abs(m), p) * column[i]) % p
        assert (answer.p - answer.q * column[top]) % p == 0

    return Problem(f"sums-value-{top}", lambda: HarmonicSum(indices, top).doit, check)


PROBLEMS = [
    each_to_independent(),
    combination_to_independent(),
    operation("summation", lambda f: f.sum(1), lambda values: sum(values[1:6])),
    operation("shift", lambda f: f.shift(1), lambda values: values[6]),
    operation("difference", lambda f: f - f.shift(-1), lambda values: values[5] - values[4]),
    value([2, -1, 1, -2, 1], 5000),
]
