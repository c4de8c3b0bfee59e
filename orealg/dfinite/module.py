"""Modules of finite dimension over the coefficient field, on which the generators act pseudo-linearly."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any

from orealg.algebra import morphisms
from orealg.algebra.generators import Generator
from orealg.algebra.ring import OrePolynomial, OreRing, step
from orealg.arithmetic.field import RationalFunction, total
from orealg.arithmetic.polynomials import Monomial
from orealg.errors import InvalidInput
from orealg.groebner.basis import GroebnerBasis
from orealg.groebner.staircase import is_multiple, staircase
from orealg.linalg import Dependences, Vector


def combination(terms: Iterable[tuple[RationalFunction | int, Vector]]) -> dict[Any, RationalFunction]:
    """Σ c·v."""
    products: dict[Any, list[RationalFunction]] = {}
    for factor, vector in terms:
        for key, c in vector.items() if factor else ():
            products.setdefault(key, []).append(c if type(factor) is int and factor == 1 else c * factor)
    return {key: c for key, parts in products.items() if (c := total(parts))}


def standard_ring(ring: OreRing) -> OreRing:
    """The same algebra, with `Der` for `Euler` and `Shift` for `Delta`."""
    return replace(ring, generators=tuple(dict.fromkeys(map(morphisms.standard, ring.generators))))


class Module:
    """`row(i, key)` is what the i-th generator makes of the basis vector `key`. It is asked for once, when needed."""

    def __init__(self, ring: OreRing, row: Callable[[int, Any], Vector]) -> None:
        self.ring, self.row = ring, cache(row)

    def act(self, index: int, vector: Vector) -> Vector:
        """∂·Σ c·e = Σ σ(c)·(∂·e) + δ(c)·e."""
        g = self.ring.generators[index]
        terms: list[tuple[RationalFunction | int, Vector]] = [
            (g.sigma(c), self.row(index, key)) for key, c in vector.items()
        ]
        if not g.on_one:
            terms.append((1, {key: g.delta(c) for key, c in vector.items()}))
        return combination(terms)

    def power(self, index: int, exponent: int, vector: Vector) -> Vector:
        """∂^exponent·vector. A negative power of a shift is a ZeroDivisionError where the shift has no inverse."""
        for _ in range(abs(exponent)):
            vector = self.act(index, vector) if exponent > 0 else self._preimage(index, vector)
        return vector

    def _preimage(self, index: int, vector: Vector) -> Vector:
        keys, rows = self.span([vector], [index]), Dependences(self.ring.field)
        if any(rows.add(self.row(index, key)) is not None for key in keys):
            raise ZeroDivisionError(f"{self.ring.generators[index]} has no inverse")
        coordinates = rows.add(vector)
        assert coordinates is not None
        return {key: self.ring.generators[index].sigma(c, -1) for key, c in zip(keys, coordinates, strict=True) if c}

    def apply(self, p: OrePolynomial, vector: Vector) -> Vector:
        """The action of an operator in some of the generators."""
        indices = [self.ring.generators.index(g) for g in p.ring.generators]
        images = p.images(vector, lambda i, v: self.act(indices[i], v))
        return combination((c, images[m]) for m, c in p.terms.items())

    def rewritten(self, generators: Iterable[Generator] | None = None) -> Module:
        """The same module under other generators of its algebra, by default the standard ones."""
        own = self.ring
        ring = standard_ring(own) if generators is None else replace(own, generators=tuple(generators))
        if ring == own:
            return self
        images = [morphisms.rewritten(ring.gen(g), own) for g in ring.generators]
        return Module(ring, lambda i, key: self.apply(images[i], {key: own.field.one}))

    def span(self, vectors: Iterable[Vector], indices: Iterable[int] | None = None) -> list[Any]:
        """The basis vectors that the generators with these indices reach from the vectors."""
        indices = list(range(len(self.ring.generators)) if indices is None else indices)
        keys = list(dict.fromkeys(key for vector in vectors for key in vector))
        seen = set(keys)
        for key in keys:
            new = dict.fromkeys(other for i in indices for other in self.row(i, key) if other not in seen)
            seen.update(new)
            keys += new
        return keys


class Quotient(Module):
    """The ring modulo a left ideal. The basis vectors are the monomials under the staircase."""

    def __init__(self, basis: GroebnerBasis) -> None:
        assert not basis.ring.polynomial
        super().__init__(basis.ring, self._row)
        self.basis = basis
        #: The class of the operator 1, which stands for the function that the ideal annihilates.
        self.one: Vector = basis.reduce(basis.ring.one).terms if basis.elements else basis.ring.one.terms

    @property
    def monomials(self) -> list[Monomial]:
        found = staircase(self.basis.leading, len(self.ring.generators))
        if found is None:
            raise InvalidInput("this needs an ideal of finite rank; add equations until every generator has one")
        return found

    def _row(self, index: int, m: Monomial) -> Vector:
        raised, basis = step(m, index), self.basis
        if not is_multiple(raised, basis.leading):
            return {raised: self.ring.field.one}
        if raised in basis.leading:
            terms = basis.elements[basis.leading.index(raised)].terms
            scale = -terms[raised].inverse()
            return {other: c * scale for other, c in terms.items() if other != raised}
        # Some divisor of it is reducible too, and every row that this takes belongs to a smaller monomial.
        other = next(i for i, e in enumerate(m) if e and is_multiple(step(raised, i, -1), basis.leading))
        return self.act(other, self.row(index, step(m, other, -1)))

    def vector(self, p: OrePolynomial) -> Vector:
        """The normal form of an operator."""
        return self.apply(p, self.one)
