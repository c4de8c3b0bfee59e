"""The characteristic variety of an ideal of a Weyl algebra, its singular locus, and holonomicity.

The characteristic variety is the zero set of the principal symbols, which are the initial forms for the weight (0, 1).
The singular locus is the projection of its part outside the zero section (Saito, Sturmfels and Takayama 2000,
section 1.4).
"""

from collections.abc import Sequence
from functools import reduce
from math import prod

from orealg.algebra import orders
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic import factoring
from orealg.arithmetic.field import RationalFunction
from orealg.dmodules.weyl import moved
from orealg.groebner import staircase, weights
from orealg.groebner.basis import GroebnerBasis, eliminate, groebner_basis, intersection


def is_holonomic(basis: GroebnerBasis) -> bool:
    """Whether the quotient has the least possible dimension, or is zero. The order must refine the degree."""
    return staircase.dimension(basis.leading, len(basis.ring.names)) <= len(basis.ring.generators)


def symbols(ring: OreRing, generators: Sequence[OrePolynomial]) -> tuple[OreRing, list[OrePolynomial]]:
    """The ideal of the characteristic variety, in the commutative ring with the same names."""
    return weights.initial_ideal(ring, generators, (*[1] * len(ring.generators), *[0] * len(ring.polynomial)))


def singular_locus(ring: OreRing, generators: Sequence[OrePolynomial]) -> GroebnerBasis:
    """An ideal of polynomials whose zeros are the singular locus. No element of its basis has a repeated factor."""
    (graded, forms), count = symbols(ring, generators), len(ring.generators)
    base = OreRing(ring.field, (), ring.polynomial)
    order = ((*[1] * count, *[0] * len(base.names)), *orders.matrix(graded))
    # The forms are homogeneous in the derivatives, so outside the zero section one of those may be taken to be 1.
    charts = (
        groebner_basis(graded, [*forms, graded(graded.field.gen(xi) - 1)], order) for xi in graded.polynomial[:count]
    )
    parts = [[moved(p, base) for p in eliminate(chart, graded.names[:count])] for chart in charts]
    basis = groebner_basis(base, reduce(lambda a, b: intersection(base, a, b), parts, [base.one]))
    while True:
        smaller = groebner_basis(
            base, [base(prod(prime_factors(p.terms[()], base), start=ring.field.one)) for p in basis.elements]
        )
        if smaller.leading == basis.leading:
            return basis
        basis = smaller


def prime_factors(p: RationalFunction, ring: OreRing) -> list[RationalFunction]:
    """The irreducible factors that hold a polynomial variable of the ring, each once."""
    return [
        factor.numerator
        for i, x in enumerate(ring.polynomial)
        for factor, _ in factoring.factor(p, x)
        if not factor.has(*ring.polynomial[:i])
    ]
