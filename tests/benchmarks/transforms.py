"""Harmonic sums to x-space and back, and the coefficients of a large expression whose denominators cancel."""

import sympy as sp

import creative as cr
from tests.benchmarks.problem import Problem

n, x = sp.Symbol("n", integer=True, nonnegative=True), sp.Symbol("x")


def indices(weight):
    """Those of all harmonic sums of a weight."""
    if not weight:
        return [()]
    return [(s * a, *rest) for a in range(1, weight + 1) for s in (1, -1) for rest in indices(weight - a)]


def round_trip(weight, method):
    sums = [cr.HarmonicSum(word, n) for word in indices(weight)]

    def check(answer):
        assert answer == sums

    def prepare():
        return lambda: [cr.mellin(cr.inverse_mellin(s, n, x, method=method), x, n, method="auto") for s in sums]

    return Problem(f"transforms-mellin-{weight}{'-by-equation' * (method == 'equation')}", prepare, check)


def cancelling(weight):
    """Σ a(n)·x^n, as three series over 1 - x - x² whose sums are shifted against each other."""

    def a(k):
        return sp.Add(*(cr.HarmonicSum(word, k) / (i + 1) for i, word in enumerate(indices(weight))))

    def prepare():
        series = [sp.Sum(a(n - d) * x**n, (n, d, sp.oo)) for d in range(3)]
        f = sp.Add(*(c * own / (1 - x - x**2) for c, own in zip((1, -1, -1), series, strict=True)))
        return lambda: cr.series_coefficient(f, x, n)

    def check(answer):
        assert answer == a(n)

    return Problem(f"transforms-cancelling-{len(indices(weight))}", prepare, check)


PROBLEMS = [round_trip(3, "auto"), round_trip(3, "equation"), round_trip(5, "auto"), cancelling(6)]
