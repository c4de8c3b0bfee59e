"""Sums over nested sums at k and n ± k, against direct summation."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Sum, oo, zeta

import creative as cr
from creative import HarmonicSum as S
from creative.domain import Domain
from creative.evaluation.pairs import by_pairs
from creative.evaluation.question import Question
from tests.creative.evaluation.test_evaluate import R, added, branch, k, n

WORDS = st.sampled_from([[1], [2], [-1], [1, 1], [2, -1]])
POWERS, OFFSETS = st.integers(0, 2), st.integers(0, 1)
WEIGHTS = st.sampled_from([1, (-1) ** k, 2**k, k + 2 * n, 1 / (2 * k + 1)])


def paired(total):
    """The formula, and the index from which it is claimed."""
    task = Question(total, Domain(), None).task(Domain())
    return by_pairs(total, task), task.validity.start(n)


@settings(max_examples=20, deadline=None)
@given(st.sampled_from([1, -1]), WORDS, WORDS, POWERS, POWERS, OFFSETS, OFFSETS, WEIGHTS)
def test_finite_sums(sign, u, v, p, q, offset, low, weight):
    j = n + sign * k
    total = Sum(weight * S(u, k + offset) * S(v, j) / ((k + 1) ** p * (j + 1) ** q), (k, low, n - offset))
    found, start = paired(total)
    assert all(added(found.subs(n, i)).doit() == added(total.subs(n, i)).doit() for i in (start, start + 3))


@settings(max_examples=6, deadline=None)
@given(WORDS, st.sampled_from([[1], [-1]]), OFFSETS)
def test_infinite_sums_that_converge_fast(u, v, q):
    total = Sum(S(u, k) * S(v, k + n) / (2**k * k * (k + n) ** q), (k, 1, oo))
    found, start = paired(total)
    assert (
        abs((found - total.subs(oo, 45)).subs(n, start + 1).replace(Sum, lambda *a: added(Sum(*a))).evalf(20)) < 1e-12
    )


@pytest.mark.parametrize(
    ("term", "index", "value"),
    [
        # Euler's sums. The pieces of the first and the last diverge.
        (S([1], k) * S([1], k + n) / (k * (k + n)), 0, R(17, 4) * zeta(4)),
        (S([1], k) * S([2], k + n) / (k + n) ** 2, 0, zeta(5) + zeta(2) * zeta(3)),
        ((S([1], k + n) - S([1], k)) / k, 2, R(7, 4)),
        (S([1], k + n) / (k * (k + n)), 1, sp.Integer(2)),
    ],
    ids=str,
)
def test_infinite_sums_with_known_values(term, index, value):
    found = cr.evaluate(Sum(term, (k, 1, oo)), n)
    assert sp.expand(branch(found, {n: index}).subs(n, index).doit() - value) == 0


def test_a_divergent_sum_gets_no_finite_part():
    assert paired(Sum(S([1], k + n) / k, (k, 1, oo)))[0] is None
