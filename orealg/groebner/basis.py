"""Gröbner bases of ideals and modules in terms of operators: normal forms, cofactors, elimination, syzygies."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from orealg.algebra import orders
from orealg.algebra.orders import Matrix
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic.polynomials import Monomial
from orealg.groebner.codes import FreeModule, Vector
from orealg.groebner.engine import NormalForms, reduced_basis


@dataclass(frozen=True)
class GroebnerBasis:
    """A reduced basis of a left ideal, normalised, in increasing order."""

    ring: OreRing
    order: Matrix
    elements: tuple[OrePolynomial, ...]

    def __reduce__(self) -> tuple[object, ...]:
        return GroebnerBasis, (self.ring, self.order, self.elements)

    @cached_property
    def leading(self) -> tuple[Monomial, ...]:
        return tuple(orders.sorted_terms(p, self.order)[0][0] for p in self.elements)

    def over(self, ring: OreRing) -> GroebnerBasis:
        """The same basis over a larger field."""
        return self if ring == self.ring else GroebnerBasis(ring, self.order, tuple(map(ring, self.elements)))

    def reduce(self, p: OrePolynomial) -> OrePolynomial:
        """The normal form."""
        return _divide(self._reducer, p)[0]

    def divide(self, p: OrePolynomial) -> tuple[Vector, OrePolynomial]:
        """Quotients q and the normal form r, with p = Σ q[i]·elements[i] + r."""
        remainder, *quotients = _divide(self._divider, p)
        return tuple(-q for q in quotients), remainder

    @cached_property
    def _reducer(self) -> NormalForms:
        return _normal_forms(self.ring, self.order, [(p,) for p in self.elements], 0)

    @cached_property
    def _divider(self) -> NormalForms:
        return _normal_forms(
            self.ring, self.order, _tagged(self.ring, [(p,) for p in self.elements]), len(self.elements)
        )


def _normal_forms(ring: OreRing, order: Matrix, basis: Sequence[Vector], cofactors: int) -> NormalForms:
    return NormalForms(FreeModule(ring, order, (1, *[0] * cofactors, 0)), basis)


def _divide(normal_forms: NormalForms, p: OrePolynomial) -> list[OrePolynomial]:
    # The last position starts as 1, so it ends as the factor that the fraction-free steps brought in.
    ring = p.ring
    *vector, factor = normal_forms((p, *[ring.zero] * (len(normal_forms.module.levels) - 2), ring.one))
    (scale,) = factor.terms.values()
    inverse = scale.inverse()
    return [inverse * q for q in vector]


def _tagged(ring: OreRing, vectors: Sequence[Vector]) -> list[Vector]:
    """Each vector followed by a unit vector of its own, in which its cofactors gather."""
    return [(*v, *(ring(int(i == j)) for j in range(len(vectors)))) for i, v in enumerate(vectors)]


def groebner_basis(ring: OreRing, generators: Sequence[OrePolynomial], order: Matrix | None = None) -> GroebnerBasis:
    order = orders.matrix(ring) if order is None else order
    elements = [p for (p,) in module_basis(ring, [(p,) for p in generators], order, (1,))]
    if ring.field.relations:  # a common factor may show only over the extension
        elements = [orders.normalized(p, order) for p in elements]
    return GroebnerBasis(ring, order, tuple(elements))


def module_basis(
    ring: OreRing,
    vectors: Sequence[Vector],
    order: Matrix,
    levels: Sequence[int],
    *,
    cofactors: bool = False,
) -> list[Vector]:
    """The reduced Gröbner basis of a left submodule, in increasing order, each vector up to a unit.

    Terms are compared by the level of their position, by `order`, and by their position. Positions of level 0 are
    carried along. With `cofactors`, each result is followed by the c with result = Σ c[i]·vectors[i].
    """
    if cofactors:
        vectors, levels = _tagged(ring, vectors), (*levels, *[0] * len(vectors))
    return reduced_basis(FreeModule(ring, order, tuple(levels)), vectors)


def lift(ring: OreRing, generators: Sequence[OrePolynomial], p: OrePolynomial) -> list[OrePolynomial] | None:
    """The c with p = Σ c[i]·generators[i], or None if p is not in the ideal."""
    order = orders.matrix(ring)
    vectors = module_basis(ring, [(g,) for g in generators], order, (1,), cofactors=True)
    remainder, *cofactors = _divide(_normal_forms(ring, order, vectors, len(generators)), p)
    return None if any(c.is_nonzero() for c in remainder.terms.values()) else [-c for c in cofactors]


def eliminate(basis: GroebnerBasis, names: Sequence[str]) -> list[OrePolynomial]:
    """The elements that are free of these generators and polynomial variables, for an order that eliminates them."""
    indices = [basis.ring.names.index(name) for name in names]
    return [p for p, lead in zip(basis.elements, basis.leading, strict=True) if not any(lead[i] for i in indices)]


def intersection(ring: OreRing, first: Sequence[OrePolynomial], second: Sequence[OrePolynomial]) -> list[OrePolynomial]:
    """Generators of the intersection of two ideals: the f with (f, 0) in the span of the (p, p) and the (0, q)."""
    return first_entries(ring, [(p, p) for p in first] + [(ring.zero, q) for q in second])


def quotient(ring: OreRing, generators: Sequence[OrePolynomial], p: OrePolynomial) -> list[OrePolynomial]:
    """Generators of the q with q·p in the ideal."""
    return first_entries(ring, [(ring.one, p), *((ring.zero, g) for g in generators)])


def first_entries(ring: OreRing, vectors: Sequence[Vector]) -> list[OrePolynomial]:
    """The reduced basis, up to units and for the default order, of the p with (p, 0, ..., 0) in a module."""
    if not vectors:
        return []
    levels = (1, *[2] * (len(vectors[0]) - 1))
    return [p for p, *rest in module_basis(ring, vectors, orders.matrix(ring), levels) if not any(rest)]


def syzygies(ring: OreRing, vectors: Sequence[Vector]) -> list[Vector]:
    """A Gröbner basis of the c with Σ c[i]·vectors[i] = 0."""
    if not vectors:
        return []
    rank = len(vectors[0])
    basis = module_basis(ring, _tagged(ring, vectors), orders.matrix(ring), (*[2] * rank, *[1] * len(vectors)))
    return [v[rank:] for v in basis if not any(v[:rank])]
