"""b-functions: the least polynomial in an operator θ that lies in an ideal.

The normal forms of 1, θ, θ², ... are taken until they are linearly dependent (Noro 2002). The b-function of an ideal
for a weight w is that of θ = Σ w·x·Dx in the initial ideal for (-w, w). A holonomic ideal has one; for any other,
elimination decides.
"""

from collections.abc import Sequence

import sympy as sp

from orealg.algebra import orders
from orealg.algebra.generators import Der
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic.field import RationalFunction
from orealg.dmodules import weyl
from orealg.dmodules.characteristic import is_holonomic
from orealg.groebner import weights
from orealg.groebner.basis import GroebnerBasis, groebner_basis
from orealg.linalg import Dependences
from orealg.runtime import tick

#: The degree up to which a b-function is sought before it is asked whether there is one.
_HOPEFUL = 12
_Z = sp.Dummy("#z")


def minimal_polynomial(basis: GroebnerBasis, theta: OrePolynomial, most: int | None = None) -> list[RationalFunction]:
    """The monic b of least degree with b(θ) in the ideal, from the constant on; empty if its degree exceeds `most`.

    θ must commute with the coefficient field.
    """
    field = basis.ring.field
    known, power = Dependences(field), basis.reduce(basis.ring.one)
    while (relation := known.add(orders.terms(power))) is None:
        tick()
        if most is not None and len(known) > most:
            return []
        power = basis.reduce(theta * power)
    return [*(-c for c in relation), field.one]


def for_weight(
    ring: OreRing, basis: Sequence[OrePolynomial], w: dict[sp.Symbol, int], *, exists: bool = False
) -> list[RationalFunction]:
    """The b-function, empty if there is none, from a `weighted_basis` for (-w, w)."""
    weight = weyl.weight(ring, w)
    initial = GroebnerBasis(ring, orders.matrix(ring), tuple(weights.initial_form(p, weight) for p in basis))
    theta = ring.sum(c * ring.field.gen(x) * ring.gen(Der(x)) for x, c in w.items())
    if exists or (weyl.is_weyl(ring) and is_holonomic(initial)):
        return minimal_polynomial(initial, theta)
    return minimal_polynomial(initial, theta, _HOPEFUL) or (
        minimal_polynomial(initial, theta) if _exists(initial, theta) else []
    )


def _exists(initial: GroebnerBasis, theta: OrePolynomial) -> bool:
    # Multiplication by θ from the right maps the initial ideal into itself, so a central z can stand for it.
    ring = initial.ring
    wide = OreRing.over(ring.field, ring.generators, (*ring.polynomial, _Z))
    order = ((*[1] * len(ring.names), 0), *orders.matrix(wide))
    basis = groebner_basis(wide, [*map(wide, initial.elements), wide(theta) - wide.field.gen(_Z)], order)
    return not any(basis.leading[0][:-1])
