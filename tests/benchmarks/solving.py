"""Rational and hypergeometric solutions of the lclm of a random operator with operators of order one."""

import sympy as sp

from orealg import Der, OreAlgebra, Shift
from orealg.univariate import hypergeometric
from tests.benchmarks.operators import n, operator, random_coefficients, x
from tests.benchmarks.problem import Problem


def lclm_with(generator, rates):
    (d,) = OreAlgebra([generator]).gens
    size = len(rates)
    return operator(generator, random_coefficients(size, size, 1)).lclm(*(d - rate for rate in rates))


def rational(generator, r):
    v = generator.variable
    planted = [(v**2 + i) / ((v + i) ** 2 * (2 * v + 2 * i + 1)) for i in range(1, r + 1)]

    def check(found):
        values = sp.Matrix([[f.subs(v, point) for point in range(3 * r)] for f in (*found, *planted)])
        assert len(found) == values[:r, :].to_DM().rank() == values.to_DM().rank() == r

    rates = [sp.cancel(generator.apply(f) / f) for f in planted]
    return Problem(f"solving-rational-{generator}-{r}", lambda: lclm_with(generator, rates).rational_solutions, check)


def first_order_factors(r):
    rates = [(i + 1) * (n + i) * (2 * n + 1) / ((3 * n + 3 * i + 1) * (n + 2 * i + 1)) for i in range(1, r + 1)]

    def prepare():
        element = lclm_with(Shift(n), rates)._element
        return lambda: list(hypergeometric.rates(element))

    def check(found):
        assert {sp.cancel(rate.as_expr()) for rate in found} == set(map(sp.cancel, rates))

    return Problem(f"solving-hypergeometric-{r}", prepare, check)


PROBLEMS = [*(rational(g, r) for g in (Shift(n), Der(x)) for r in (4, 8)), *map(first_order_factors, (3, 4))]
