"""Homogeneous operators, in the algebra with a further variable h where Dx·x = x·Dx + h² (Oaku and Takayama 2001)."""

import sympy as sp

from orealg.algebra import orders
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.groebner.codes import FreeModule, Vector

_H = sp.Dummy("#h", dummy_index=0)  # the same in every process, for the sake of checkpoints


def module(given: FreeModule) -> FreeModule:
    """Its order compares the degree, and then as the given one does, which need not be a well-order."""
    ring = OreRing.over(given.ring.field, given.ring.generators, (*given.ring.polynomial, _H))
    # Within one degree, adding a constant to a row changes no comparison.
    rows = (tuple(w - min(0, *row) for w in (*row, 0)) for row in given.order if row)
    return FreeModule(ring, ((1,) * len(ring.names), *rows), given.levels, homogeneous=True)


def homogenized(ring: OreRing, vector: Vector) -> Vector:
    entries = list(map(orders.terms, vector))
    degree = max((sum(m) for terms in entries for m in terms), default=0)
    return tuple(orders.assembled(ring, (((*m, degree - sum(m)), c) for m, c in terms.items())) for terms in entries)


def dehomogenized(ring: OreRing, p: OrePolynomial) -> OrePolynomial:
    field = p.ring.field
    one: dict[str | int, int] = {field.index[_H]: 1}
    return ring.element({m: field.fraction(c.num.subs(one), c.den).within(ring.field) for m, c in p.terms.items()})
