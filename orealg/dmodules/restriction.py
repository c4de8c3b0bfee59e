"""Restriction and integration of a left ideal I of a Weyl algebra (Oaku 1997; Oaku and Takayama 2001).

The restriction ideal to x = 0 consists of the operators free of x and Dx in I + x·D. The module D/(I + x·D) is spanned
by the powers of Dx up to the greatest integer root of the b-function for the weight (-1, 1), and a Gröbner basis for
that weight gives all relations among them. Eliminating all powers but the zeroth leaves the ideal. Integration, with
I + Dx·D, is the restriction of the Fourier transform.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from math import ceil

import sympy as sp
from flint import acb_poly

from orealg.algebra import orders
from orealg.algebra.generators import Der
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic import balls, dense
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction
from orealg.arithmetic.polynomials import Monomial
from orealg.dmodules import bfunction, weyl
from orealg.errors import Unsupported
from orealg.groebner import weights
from orealg.groebner.basis import GroebnerBasis, first_entries
from orealg.groebner.codes import Vector
from orealg.runtime import tick

_K = sp.Dummy("#k")


def integration(ring: OreRing, generators: Sequence[OrePolynomial], variables: Sequence[sp.Symbol]) -> GroebnerBasis:
    return restriction(ring, [weyl.fourier(p, variables) for p in generators], variables)


def restriction(ring: OreRing, generators: Sequence[OrePolynomial], variables: Sequence[sp.Symbol]) -> GroebnerBasis:
    target = weyl.without(ring, variables)
    relations = presentation(ring, generators, variables)
    elements = [target.one] if relations is None else first_entries(target, relations)
    return GroebnerBasis(target, orders.matrix(target), tuple(map(orders.normalized, elements)))


def presentation(
    ring: OreRing, generators: Sequence[OrePolynomial], variables: Sequence[sp.Symbol], *, exists: bool = False
) -> list[Vector] | None:
    """The relations in D/(I + x·D) among the derivatives of 1 that span it, by increasing order; None if it is zero.

    `exists` says that there is a b-function.
    """
    w = dict.fromkeys(variables, 1)
    weight, target = weyl.weight(ring, w), weyl.without(ring, variables)
    basis = weights.weighted_basis(ring, generators, weight)
    b = bfunction.for_weight(ring, basis, w, exists=exists)
    if not b:
        raise Unsupported(
            f"the ideal is not holonomic, and has no b-function along {', '.join(map(str, variables))}; "
            "if its rank is finite, its weyl_closure() has one"
        )
    if (top := _greatest_integer_root(b)) < 0:
        return None
    indices = [ring.generators.index(Der(x)) for x in variables]
    positions = {m: i for i, m in enumerate(_derivatives(ring, indices, top))}
    relations = []
    for p in basis:
        factors = ring.element(
            dict.fromkeys(_derivatives(ring, indices, top - weights.weight_of(p, weight)), ring.field.one)
        )
        multiples = factors.images(p, lambda i, q: q.left_generator(i))
        relations += [_at_zero(multiples[m], variables, indices, positions, target) for m in factors.terms]
    return relations


def _derivatives(ring: OreRing, indices: Sequence[int], top: int) -> Iterator[Monomial]:
    for order in range(top + 1):
        for chosen in combinations_with_replacement(indices, order):
            tick()
            yield tuple(map(chosen.count, range(len(ring.generators))))


def _at_zero(
    p: OrePolynomial,
    variables: Sequence[sp.Symbol],
    indices: Sequence[int],
    positions: dict[Monomial, int],
    target: OreRing,
) -> Vector:
    """p modulo x·D, by the powers of Dx."""
    zeros: dict[str | int, int] = {p.ring.field.index[x]: 0 for x in variables}
    entries: list[dict[Monomial, RationalFunction]] = [{} for _ in positions]
    for m, c in p.terms.items():
        if value := c.field.fraction(c.num.subs(zeros), c.den):
            own = tuple(e * (i in indices) for i, e in enumerate(m))
            entries[positions[own]][tuple(e for i, e in enumerate(m) if i not in indices)] = value.within(target.field)
    return tuple(map(target.element, entries))


def _greatest_integer_root(b: Sequence[RationalFunction]) -> int:
    """For generic parameters, and -1 if no root is a natural number. In doubt it errs upwards, which does no harm."""
    field = b[0].field.with_transcendentals([_K])
    value = dense.evaluate([field(c) for c in b], field.gen(_K))
    if not any(poly.degree(value.num, i) > 0 for i in field.constants):
        return max([-1, *poly.integer_roots(value.num, field.index[_K])])
    expressions = sp.Tuple(*(c.as_expr() for c in b))
    for point in balls.sample_points(expressions.free_symbols):
        values = [balls.enclose(c, balls.PRECISIONS[0], point) for c in expressions]
        if all(c.is_finite() for c in values):
            enclosure = acb_poly(values)
            bound = ceil(float(enclosure.root_bound().upper()))
            while bound >= 0 and balls.excludes_zero(enclosure(bound)):
                tick()
                bound -= 1
            return bound
    raise Unsupported(f"cannot bound the roots of the b-function {value}; put symbols for its constants")
