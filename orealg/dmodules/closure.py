"""The Weyl closure: all operators with polynomial coefficients in an ideal of finite rank (Tsai 2000).

Start from the part I of the closure that its operators of low order generate, and let f vanish on the singular locus of
I. Then D/I is locally free outside f = 0, so the closure is the kernel of the map from D to (D/I)[1/f]. That
localisation is the integral over v of I on the graph of v = 1/f, and the class of 1 in it is 1/f² (Oaku, Takayama and
Walther 2000).
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from math import prod

import sympy as sp

from orealg.algebra import morphisms, orders
from orealg.algebra.generators import Der
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic.field import RationalFunction, clear_denominators
from orealg.dfinite.module import Quotient
from orealg.dmodules import restriction, weyl
from orealg.dmodules.characteristic import prime_factors
from orealg.errors import Unsupported
from orealg.groebner.basis import GroebnerBasis, first_entries, groebner_basis, syzygies

_V = sp.Dummy("#v")


def weyl_closure(basis: GroebnerBasis, variables: Sequence[sp.Symbol]) -> GroebnerBasis:
    """The operators that are polynomial in some variables with derivatives, from a basis with rational coefficients."""
    # One order more removes most apparent singularities, which would make f long.
    part = contraction(basis, variables, max((p.order() for p in basis.elements), default=0) + 1)
    f = _singularities(part.ring, [part.ring(orders.normalized(p)) for p in basis.elements], part.elements)
    return groebner_basis(part.ring, _saturated(part.ring, part.elements, f)) if f.has(*variables) else part


def _singularities(ring: OreRing, cleared: Sequence[OrePolynomial], part: Sequence[OrePolynomial]) -> RationalFunction:
    """A short polynomial, fixed by the shifts, outside whose zeros a power of each generator reduces to lower ones."""
    count, order = len(ring.generators), orders.matrix(replace(ring, polynomial=()))
    rows = (*((*row, *[0] * len(ring.polynomial)) for row in order), *orders.matrix(ring))
    choices: list[dict[frozenset[RationalFunction], None]] = [{} for _ in range(count)]
    for p in (*cleared, *groebner_basis(ring, part, rows).elements):
        m = max(p.terms, key=lambda m: orders.key(order, m))
        for i in (i for i in range(count) if m[i] == sum(m)):
            factors = prime_factors(p.terms[m], ring)
            if all(g.sigma(f) == f for f in factors for g in ring.generators):
                choices[i][frozenset(factors)] = None
    if not all(choices):
        raise Unsupported("the Weyl closure is computed only where no shift moves the singularities")
    unions = (frozenset().union(*chosen) for chosen in product(*choices))
    return prod(
        min(unions, key=lambda union: sum(f.degree(x) for f in union for x in ring.polynomial)), start=ring.field.one
    )


def contraction(basis: GroebnerBasis, variables: Sequence[sp.Symbol], order: int) -> GroebnerBasis:
    """The part of the closure that its operators up to some order generate. The generators may be of any kind.

    Clearing denominators gives too few of them. They are the syzygies, over the polynomials, of the normal forms.
    """
    full, module = basis.ring, Quotient(basis)
    ring, plain = replace(full, polynomial=tuple(variables)), OreRing(full.field, (), tuple(variables))
    monomials = [m for m in product(range(order + 1), repeat=len(full.generators)) if sum(m) <= order]
    forms = [module.vector(full.monomial(m)) for m in monomials]
    columns = [clear_denominators([form.get(key, full.field.zero) for form in forms])[0] for key in module.monomials]
    found = syzygies(plain, [tuple(plain(full.field(c[i])) for c in columns) for i in range(len(monomials))])
    return groebner_basis(
        ring, [ring.element({m: c.terms[()] for m, c in zip(monomials, v, strict=True) if c}) for v in found]
    )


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
