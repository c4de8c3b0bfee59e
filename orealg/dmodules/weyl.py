"""Passing between a Weyl algebra and the rings around it."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import sympy as sp

from orealg.algebra.generators import Der
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic.field import Field


def is_weyl(ring: OreRing) -> bool:
    return set(ring.generators) == set(map(Der, ring.polynomial))


def generic(ring: OreRing) -> OreRing:
    """The ring in which only the variables of derivatives stay polynomial: s in D[s] becomes a generic parameter."""
    return replace(ring, polynomial=tuple(x for x in ring.polynomial if Der(x) in ring.generators))


def moved(p: OrePolynomial, ring: OreRing) -> OrePolynomial:
    """An operator in a ring whose field may be smaller, as long as it holds the coefficients."""
    if ring.field.contains(p.ring.field):
        return ring(p)
    return ring(OrePolynomial(replace(p.ring, field=ring.field), {m: c.within(ring.field) for m, c in p.terms.items()}))


def without(ring: OreRing, variables: Collection[sp.Symbol]) -> OreRing:
    """The ring without some polynomial variables and their derivatives."""
    field = ring.field.without(variables)
    assert isinstance(field, Field)  # no constant depends on a polynomial variable
    generators = tuple(g for g in ring.generators if g.variable not in variables)
    return OreRing(field, generators, tuple(x for x in ring.polynomial if x not in variables))


def weight(ring: OreRing, w: dict[sp.Symbol, int]) -> tuple[int, ...]:
    """The weight (-w, w): w on the derivatives and -w on their variables."""
    return (*(w.get(g.variable, 0) for g in ring.generators), *(-w.get(x, 0) for x in ring.polynomial))


def fourier(p: OrePolynomial, variables: Sequence[sp.Symbol]) -> OrePolynomial:
    """The image under x ↦ -Dx and Dx ↦ x."""
    ring = p.ring
    for x in variables:
        i, gen, minus = ring.generators.index(Der(x)), ring.field.gen(x), -ring.gen(Der(x))
        parts: dict[int, list[OrePolynomial]] = {}
        for m, c in p.terms.items():
            for e, a in enumerate(c.coefficients(x)):
                parts.setdefault(e, []).append(ring.element({(*m[:i], 0, *m[i + 1 :]): a * gen ** m[i]}))
        p = ring.zero
        for e in sorted(parts, reverse=True):
            p = minus * p + ring.sum(parts[e])
    return p
