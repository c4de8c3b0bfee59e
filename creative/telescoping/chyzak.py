"""Chyzak's algorithm (2000), which extends Zeilberger's to any finite rank.

The certificate is an ansatz under the staircase with unknown rational functions as coefficients. Comparing coefficients
gives a coupled first-order system, whose right side is linear in the coefficients of the telescoper. It is uncoupled
once, and solved for every new monomial. Each step decides, so the telescopers have the least rank.
"""

from collections.abc import Sequence
from dataclasses import replace

from creative.telescoping.problem import Found, Problem, Telescopers, search
from orealg.algebra.generators import QShift
from orealg.arithmetic.field import RationalFunction
from orealg.arithmetic.polynomials import Monomial
from orealg.univariate.rational import system_solutions
from orealg.univariate.zuercher import uncouple


def telescope(problem: Problem) -> Telescopers:
    (g,), module = problem.over, problem.module
    field, keys = module.ring.field, module.monomials
    x = field.gen(g.variable)

    def turned(f: RationalFunction) -> RationalFunction:
        """x ↦ -x or 1/x, which turns σ^-1 into σ."""
        return f if g.is_derivation else f.substitute({g.variable: 1 / x if isinstance(g, QShift) else -x})

    # For the action M and the image t: q' = -q·M + t, or with u = σ(q): σ^-1(u) = u·M - t. That needs no inverse of M.
    sign = -1 if g.is_derivation else 1
    matrix = [[sign * turned(module.row(problem.index(g), m).get(key, field.zero)) for m in keys] for key in keys]
    system = uncouple(replace(module.ring, generators=(g,)), matrix)

    def attempt(monomials: Sequence[Monomial]) -> Found | None:
        right = [[-sign * turned(problem.image(m).get(key, field.zero)) for key in keys] for m in monomials]
        solution = next((s for s in system_solutions(system, right) if s.constants[-1]), None)
        if solution is None:
            return None
        certificate = {key: g.sigma(turned(u), -1) for key, u in zip(keys, solution.value, strict=True) if u}
        return Found(solution.constants, lambda: [certificate])

    return search(problem, attempt)
