"""The multivariate Almkvist-Zeilberger algorithm (Apagodu and Zeilberger 2006; Ablinger 2012), for rank one.

The term is a polynomial times a rest H. Each certificate is a polynomial times H, over the denominator that the
telescoper's monomials bring. The factors of the logarithmic derivatives are not put into the numerator, as the textbook
has it: the linear system finds the divisibility that it needs, and is solvable at a lower order. The certificates have
no poles of their own, and can be made to vanish at the bounds.
"""

from collections.abc import Sequence
from math import prod

from creative.telescoping.problem import Problem, Telescopers
from creative.telescoping.undetermined import LARGEST, Zeros, denominator, find
from orealg.algebra.generators import Generator
from orealg.arithmetic import factoring
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported
from orealg.linalg import Vector
from orealg.univariate.denominators import universal_denominator


def telescope(problem: Problem, zeros: Zeros | None = None, largest: int = LARGEST) -> Telescopers:
    """The certificate for a generator is a multiple of its entry in `zeros`."""
    if len(problem.module.monomials) > 1:
        raise Unsupported("the method 'az' is for hyperexponential and hypergeometric terms; use method='ansatz'")
    field = problem.ring.field
    part = field(poly.lcm(_polynomial_part(problem, g).num for g in problem.over))

    def weights(images: Sequence[Vector], slack: int) -> list[RationalFunction]:
        common = part * denominator(problem, [{key: c * part for key, c in v.items()} for v in images])
        return [(zeros or {}).get(g, field.one) / common for g in problem.over]

    return find(problem, weights, largest).solve()


def _polynomial_part(problem: Problem, g: Generator) -> RationalFunction:
    """The factors of the term that its logarithmic derivative, or its shift quotient, shows to be polynomials."""
    field, x = problem.ring.field, g.variable
    quotient = next(iter(problem.module.act(problem.index(g), problem.module.one).values()), field.zero)
    if not quotient:
        return field.one
    if g.is_derivation:
        poles = (p for p, e in factoring.factor(quotient.denominator, x) if e == 1)
        residues = ((p, quotient * p / p.derivative(x)) for p in poles)
        orders = (
            (p, factoring.divide(r.numerator * factoring.inverse_modulo(r.denominator, p, 1, x), p, x)[1])
            for p, r in residues
        )
        return prod((p.numerator ** max(order.integer() or 0, 0) for p, order in orders), start=field.one)
    ring = type(problem.ring)(field, (g,))
    # They are the poles that a rational multiple of the term can have without being any worse (Gosper's form).
    return universal_denominator(ring.from_coefficients([-quotient.denominator, quotient.numerator]), []).numerator
