"""Koutschan's ansatz (2010), for any rank and for several variables at once.

The denominators of the certificates are guessed from those of the left side and of the generators' action. Once a
modular image has a telescoper, further images show which factors can go. Only the ansatz that remains is solved
exactly. It is a heuristic: it may fail, or miss the least rank.
"""

from collections.abc import Sequence
from dataclasses import replace

from creative.telescoping.problem import Problem, Telescopers
from creative.telescoping.undetermined import LARGEST, Ansatz, Zeros, denominator, find
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction
from orealg.linalg import Vector


def telescope(problem: Problem, zeros: Zeros | None = None, largest: int = LARGEST) -> Telescopers:
    """The certificate for a generator is a multiple of its entry in `zeros`, over the denominator that remains."""
    module = problem.module
    actions = [module.row(problem.index(g), m) for g in problem.over for m in module.monomials]

    def weights(images: Sequence[Vector], slack: int) -> list[RationalFunction]:
        left, own = denominator(problem, images), denominator(problem, actions)
        # A coefficient of S^j in a certificate has the poles of the left side j steps on.
        steps = (g.sigma(left, j) for g in problem.over for j in range(1, slack + 1))
        left = left.field(poly.lcm(p.num for p in (left, *steps)))
        common = left * own if slack > 1 else left.field(poly.lcm([left.num, own.num]))
        return [(zeros or {}).get(g, common.field.one) / common for g in problem.over]

    return _narrowed(find(problem, weights, largest)).solve()


def _narrowed(ansatz: Ansatz) -> Ansatz:
    field = ansatz.problem.ring.field
    for factor, multiplicity in poly.factor(poly.lcm(weight.den for weight in ansatz.weights))[1]:
        for _ in range(multiplicity):
            narrower = replace(ansatz, weights=[weight * field(factor) for weight in ansatz.weights])
            if narrower.leading != ansatz.leading:
                break
            ansatz = narrower
    return ansatz
