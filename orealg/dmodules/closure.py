"""The Weyl closure: all operators with polynomial coefficients in an ideal of finite rank (Tsai 2000).

Let I be spanned by a Gröbner basis without denominators, and let f vanish wherever a leading coefficient does. Then D/I
is free outside f = 0, so the closure is the kernel of the map from D to (D/I)[1/f]. That localisation is the integral
over v of I on the graph of v = 1/f, and the class of 1 in it is 1/f² (Oaku, Takayama and Walther 2000).
"""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from orealg.algebra import morphisms, orders
from orealg.algebra.generators import Der
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic.field import RationalFunction
from orealg.dmodules import restriction, weyl
from orealg.dmodules.characteristic import radical
from orealg.errors import Unsupported
from orealg.groebner.basis import GroebnerBasis, first_entries, groebner_basis

_V = sp.Dummy("#v")


def weyl_closure(basis: GroebnerBasis, variables: Sequence[sp.Symbol]) -> GroebnerBasis:
    """The operators that are polynomial in some variables with derivatives, from a basis with rational coefficients."""
    ring = replace(basis.ring, polynomial=tuple(variables))
    generators = [orders.normalized(p, basis.order) for p in basis.elements]
    f = radical([p.terms[m] for p, m in zip(generators, basis.leading, strict=True)], ring)
    if moving := [g for g in ring.generators if g.sigma(f) != f]:
        raise Unsupported(f"the Weyl closure needs singularities that {moving[0]} leaves in place, unlike {f} = 0")
    generators = list(map(ring, generators))
    return groebner_basis(ring, _saturated(ring, generators, f) if f.has(*variables) else generators)


def _saturated(ring: OreRing, generators: Sequence[OrePolynomial], f: RationalFunction) -> list[OrePolynomial]:
    """The operators of which a multiple by a power of f lies in the ideal."""
    wide = OreRing.over(ring.field, (*ring.generators, Der(_V)), (*ring.polynomial, _V))
    v, along = wide.field.gen(_V), wide.gen(Der(_V))
    twisted = [wide.gen(g) - v**2 * g.delta(f) * along for g in ring.generators]
    graph = [wide(1 - v * f), *(morphisms.image(p, wide, twisted) for p in generators)]
    relations = restriction.presentation(wide, [weyl.fourier(p, [_V]) for p in graph], [_V], exists=True)
    if relations is None:
        return [ring.one]
    one = (ring.one, ring(f**2), *[ring.zero] * (len(relations[0]) - 1))
    return first_entries(ring, [one, *((ring.zero, *relation) for relation in relations)])
