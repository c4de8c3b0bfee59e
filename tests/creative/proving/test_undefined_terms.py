"""A point at which a term is 0/0 is no counterexample, though substituting in SymPy cancels it."""

import pytest
import sympy as sp

import creative as cr

m, n = sp.symbols("m n", integer=True, nonnegative=True)
k = sp.Symbol("k", integer=True)


@pytest.mark.parametrize(
    ("term", "right"),
    [(sp.binomial(m, k) / sp.binomial(n, k), (n + 1) / (n + 1 - m)), ((m + 1 - k) / (n + 1 - k), 5)],
    ids=str,
)
def test_a_counterexample_has_finite_terms(term, right):
    proof = cr.prove(sp.Sum(term, (k, 0, m + 1)), right, assume=[n >= m])
    assert proof.status != "proved"
    assert proof.status == "undecided" or proof.counterexample[n] > proof.counterexample[m]
