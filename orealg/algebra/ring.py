"""Ore polynomials: sums of coefficient·∂^e, with the coefficients on the left (Ore 1933; Chyzak and Salvy 1998).

One class serves every localisation. The field holds all symbols, and `polynomial` lists those that may not stand in a
denominator. That matters only to Gröbner bases, where they count among the monomials.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import sympy as sp

from orealg.algebra.generators import Generator, QShift
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import Field, RationalFunction, Scalar, total
from orealg.arithmetic.polynomials import Monomial
from orealg.runtime import tick

T = TypeVar("T")


@dataclass(frozen=True)
class OreRing:
    field: Field
    generators: tuple[Generator, ...]
    polynomial: tuple[sp.Symbol, ...] = ()

    @staticmethod
    def over(field: Field, generators: Sequence[Generator], polynomial: Sequence[sp.Symbol] = ()) -> OreRing:
        """The ring over `field`, extended by whatever the generators need."""
        builder = FieldBuilder(field)
        builder.all(
            [*(g.variable for g in generators), *polynomial, *(g.q for g in generators if isinstance(g, QShift))]
        )
        return OreRing(builder.field, tuple(generators), tuple(polynomial))

    def __call__(self, value: Scalar | OrePolynomial) -> OrePolynomial:
        """A coefficient, or an element of a ring whose field and generators this one has, or lacks but does not use."""
        if not isinstance(value, OrePolynomial):
            return self.element({(0,) * len(self.generators): self.field(value)})
        if value.ring == self:
            return value
        own = value.ring.generators
        assert all(g in self.generators for i, g in enumerate(own) if any(m[i] for m in value.terms))
        places = [own.index(g) if g in own else None for g in self.generators]
        moved = {tuple(0 if i is None else m[i] for i in places): self.field(c) for m, c in value.terms.items()}
        return OrePolynomial(self, moved)

    def element(self, terms: Mapping[Monomial, RationalFunction]) -> OrePolynomial:
        return OrePolynomial(self, {m: c for m, c in terms.items() if c})

    def monomial(self, exponents: Monomial) -> OrePolynomial:
        return OrePolynomial(self, {exponents: self.field.one})

    def gen(self, generator: Generator) -> OrePolynomial:
        return self.monomial(tuple(int(g == generator) for g in self.generators))

    def from_coefficients(self, coefficients: Iterable[RationalFunction]) -> OrePolynomial:
        """In one generator: the inverse of `OrePolynomial.coefficients`."""
        return self.element({(e,): self.field(c) for e, c in enumerate(coefficients)})

    def sum(self, elements: Iterable[OrePolynomial]) -> OrePolynomial:
        terms: dict[Monomial, RationalFunction] = {}
        for element in elements:
            for m, c in element.terms.items():
                terms[m] = terms[m] + c if m in terms else c
        return self.element(terms)

    @property
    def zero(self) -> OrePolynomial:
        return OrePolynomial(self, {})

    @property
    def one(self) -> OrePolynomial:
        return self(1)

    @property
    def names(self) -> tuple[str, ...]:
        """What monomials consist of, for orders and Gröbner bases: the generators, then the polynomial variables."""
        return (*map(str, self.generators), *(v.name for v in self.polynomial))


class OrePolynomial:
    """Immutable by convention. Both operands of an operation lie in one ring; `unified` brings them there."""

    __slots__ = ("ring", "terms")

    def __init__(self, ring: OreRing, terms: dict[Monomial, RationalFunction]) -> None:
        self.ring, self.terms = ring, terms

    def __repr__(self) -> str:
        return f"OrePolynomial({self.ring.generators}, {self.terms})"

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OrePolynomial) and (self.ring, self.terms) == (other.ring, other.terms)

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __neg__(self) -> OrePolynomial:
        return self.map(RationalFunction.__neg__)

    def __add__(self, other: OrePolynomial | Scalar) -> OrePolynomial:
        return self.ring.sum((self, self.ring(other)))

    __radd__ = __add__

    def __sub__(self, other: OrePolynomial | Scalar) -> OrePolynomial:
        return self + -other

    def __rsub__(self, other: Scalar) -> OrePolynomial:
        return -self + other

    def __mul__(self, other: OrePolynomial | Scalar) -> OrePolynomial:
        multiples = self.images(self.ring(other), lambda i, p: p.left_generator(i))
        return self.ring.sum(c * multiples[m] for m, c in self.terms.items())

    def __rmul__(self, scalar: Scalar) -> OrePolynomial:
        factor = self.ring.field(scalar)
        return self.map(lambda c: factor * c)

    def __pow__(self, exponent: int) -> OrePolynomial:
        if exponent < 2:
            return self if exponent else self.ring.one
        half = self ** (exponent // 2)
        return self * (half * half) if exponent % 2 else half * half

    def left_generator(self, index: int) -> OrePolynomial:
        """∂·self for the generator with this index."""
        g = self.ring.generators[index]
        raised = OrePolynomial(self.ring, {step(m, index): g.sigma(c) for m, c in self.terms.items()})
        return raised if g.on_one else raised + self.map(g.delta)

    def images(self, start: T, act: Callable[[int, T], T]) -> dict[Monomial, T]:
        """∂^m·start for each monomial m of this element, where `act` applies the generator with a given index."""
        known = {(0,) * len(self.ring.generators): start}
        for m in sorted(self.terms):
            path = []
            while m not in known:
                index = max(i for i, e in enumerate(m) if e)
                path.append(index)
                m = step(m, index, -1)
            for index in reversed(path):
                tick()
                known[step(m, index)] = act(index, known[m])
                m = step(m, index)
        return known

    def act(self, a: RationalFunction) -> RationalFunction:
        """The action on a rational function."""
        values = self.images(a, lambda i, b: self.ring.generators[i].act(b))
        return total([c * values[m] for m, c in self.terms.items()] or [self.ring.field.zero])

    def apply(self, expr: sp.Expr) -> sp.Expr:
        """The action on a SymPy expression."""
        values = self.images(expr, lambda i, e: self.ring.generators[i].apply(e))
        return sp.Add(*(c.as_expr() * values[m] for m, c in self.terms.items()))

    def map(self, function: Callable[[RationalFunction], RationalFunction]) -> OrePolynomial:
        return self.ring.element({m: function(c) for m, c in self.terms.items()})

    def order(self) -> int:
        """The total degree in the generators, and -1 for zero."""
        return max(map(sum, self.terms), default=-1)

    def coefficients(self) -> list[RationalFunction]:
        """In one generator: the coefficients from the constant term on."""
        return [self.terms.get((e,), self.ring.field.zero) for e in range(self.order() + 1)]


def step(m: Monomial, index: int, amount: int = 1) -> Monomial:
    return (*m[:index], m[index] + amount, *m[index + 1 :])


def unified(ring: OreRing, elements: Sequence[OrePolynomial]) -> tuple[OreRing, list[OrePolynomial]]:
    """The ring over a field that holds the constants of all the elements too, and the elements in it."""
    if all(ring.field.contains(p.ring.field) for p in elements):
        return ring, [ring(p) for p in elements]
    builder = FieldBuilder(ring.field)
    converted = iter(builder.all(c for p in elements for c in p.terms.values()))
    ring = replace(ring, field=builder.field)
    return ring, [
        ring(replace(p.ring, field=ring.field).element({m: next(converted) for m in p.terms})) for p in elements
    ]
