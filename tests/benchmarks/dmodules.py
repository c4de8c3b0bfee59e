"""Bernstein-Sato polynomials, with Singular's `bfctAnn` as the peer. Above 0.1 s its others are slower."""

from functools import partial

import sympy as sp

from orealg import b_function
from tests.benchmarks import singular
from tests.benchmarks.problem import Problem

x, y, z, w, s = sp.symbols("x y z w s")
R = sp.Rational


def problem(name, f, check):
    """`check` gets the negatives of the roots, in increasing order."""

    def prepare():
        return partial(b_function, f, sorted(f.free_symbols, key=str), s)

    def check_roots(b):
        check(sorted(factor - s for factor, e in b.as_powers_dict().items() for _ in range(e)))

    return Problem(
        f"bfun-{name}", prepare, check_roots, {"bfctAnn": partial(singular.b_function_seconds, f, "bfctAnn")}
    )


def known(denominator, *numerators):
    def check(roots):
        assert roots == sorted(R(n, denominator) for n in numerators)

    return check


def reiffen(p):
    """The roots are the spectral numbers of x^p + y^(p+1), some of them lowered by 1."""

    def check(roots):
        spectrum = [R(i, p) + R(j, p + 1) for i in range(1, p) for j in range(1, p + 1)]
        assert sorted(root % 1 for root in roots) == sorted([0, *(number % 1 for number in spectrum)])
        assert all(root == 1 or root in spectrum or root + 1 in spectrum for root in roots)

    return problem(f"reiffen-{p}-{p + 1}", x**p + y ** (p + 1) + x * y**p, check)


def generic_planes(name, f, count):
    """For generic planes b is the product of (s + 1)² and the s + i/count for i from 3 to 2·count - 2."""
    return problem(name, f, known(count, count, count, *range(3, 2 * count - 1)))


PROBLEMS = [
    problem("cusp", x**2 + y**3, known(6, 5, 6, 7)),
    problem("determinant-2", x * w - y * z, known(1, 1, 2)),
    problem("e7", x**3 + x * y**3 + z**2, known(18, 18, 19, 23, 25, 27, 29, 31, 35)),
    problem("four-lines", x * y * (x + y) * (x * z + y), known(4, 2, 3, 4, 4, 4, 5)),
    reiffen(4),
    generic_planes("five-planes", x * y * z * (x + y + z) * (x + 2 * y + 3 * z), 5),
    reiffen(5),
    reiffen(6),
    # A free arrangement has the i/6 from 3 to 9, and 2/3, 1 and 4/3 from the triple lines.
    problem("braid", x * y * z * (x - y) * (y - z) * (x - z), known(6, 3, 4, 4, 5, 6, 6, 6, 7, 8, 8, 9)),
    generic_planes("six-planes", x * y * z * (x + y + z) * (x + 2 * y + 3 * z) * (x - y + 2 * z), 6),
]
