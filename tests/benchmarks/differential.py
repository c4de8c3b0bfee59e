"""A first-order right factor of the lclm of a random operator with operators that have a hyperexponential solution."""

from functools import reduce

import sympy as sp

from orealg import Der
from orealg.univariate.hyperexponential import hyperexponential_solutions
from tests.benchmarks.operators import operator, random_coefficients, x
from tests.benchmarks.problem import Problem


def problem(r, every):
    rates = [i + 1 / (3 * (x + i)) for i in range(1, r + 1)]

    def prepare():
        A = operator(Der(x), random_coefficients(r, r, 1))
        (d,) = A.algebra.gens
        element = reduce(lambda p, rate: p.lclm(d - rate), rates, A)._element
        found = hyperexponential_solutions(element)
        return lambda: list(found) if every else [next(found)]

    def check(answer):
        found = {sp.cancel(rate.as_expr()) for rate in answer}
        assert len(found) == (r if every else 1)
        assert found <= set(map(sp.cancel, rates))

    return Problem(f"differential-{'all-right-factors' if every else 'right-factor'}-{r}", prepare, check)


PROBLEMS = [problem(r, every) for every in (False, True) for r in (2, 4)]
