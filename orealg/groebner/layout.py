"""A vector of operators as one FLINT polynomial, whose lex order is the module order.

FLINT knows only lex, deglex and degrevlex. To get any matrix order, each row of the matrix becomes a variable of its
own, whose exponent in a term is the term's weight. The variables are, in this order:

    level, the rows, position, those monomial variables that are no row, complement of the position, coefficient field.

Level and position are left out for an ideal. With the complement, one monomial divides another only in the same
position. Denominators are cleared, so a polynomial stands for a vector up to a factor from the coefficient field. Then
a reduction step is two products and a difference, all inside FLINT.
"""

from collections.abc import Sequence
from math import prod
from typing import Any

from flint import fmpz, fmpz_mpoly

from orealg.algebra.generators import Delta, Der, Euler, QShift
from orealg.algebra.orders import Matrix
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import clear_denominators
from orealg.arithmetic.polynomials import Monomial

Vector = tuple[OrePolynomial, ...]
#: An integer if the coefficient field is Q, else a polynomial in its generators.
Coefficient = Any


class Layout:
    """`levels` has an entry for each position. Terms are compared by level, then by monomial, then by position.

    Level 0 is for positions that are only carried along, such as cofactors.
    """

    def __init__(self, ring: OreRing, order: Matrix, levels: Sequence[int]) -> None:
        self.ring, self.levels = ring, tuple(levels)
        field, size = ring.field, len(ring.names)
        units = [tuple(int(i == j) for i in range(size)) for j in range(size)]
        rows = [*order, *(unit for unit in units if unit not in order)]
        self.is_module = len(levels) > 1
        blank = [(0,) * size] * self.is_module
        self.rows = [*blank, *order, *blank, *rows[len(order) :], *blank]
        self.width = len(self.rows)
        self.position_slot = len(order) + 1
        #: Where the exponents of the generators and the polynomial variables stand.
        self.slots = [self.rows.index(unit) for unit in units]

        variables = {field.index[v]: len(ring.generators) + i for i, v in enumerate(ring.polynomial)}
        others = [i for i in range(len(field.generators)) if i not in variables]
        self.is_scalar = not others
        self.context = poly.context(self.width + len(others))
        self._padding = (0,) * len(others)
        self._slot_of = {i: self.slots[j] for i, j in variables.items()} | {
            i: self.width + j for j, i in enumerate(others)
        }
        self.variables = [self.term(self.exponents(unit)) for unit in units]
        self._images = [
            self.variables[variables[i]] if i in variables else self.context.gen(self._slot_of[i])
            for i in range(len(field.generators))
        ]
        self.relations = [self.embed(r) for r in field.relations]

    def exponents(self, m: Monomial, position: int | None = None) -> Monomial:
        """The exponents in FLINT of a monomial. As tuples they compare like the monomials."""
        result = [sum(w * e for w, e in zip(row, m, strict=True)) for row in self.rows]
        if self.is_module and position is not None:
            result[0], result[self.position_slot], result[-1] = (
                self.levels[position],
                position,
                len(self.levels) - position,
            )
        return tuple(result)

    def monomial(self, exponents: Sequence[int]) -> Monomial:
        return tuple(int(exponents[slot]) for slot in self.slots)

    def position(self, exponents: Sequence[int]) -> int:
        return int(exponents[self.position_slot]) if self.is_module else 0

    def term(self, exponents: Sequence[int]) -> fmpz_mpoly:
        return self.context.term(1, (*exponents, *self._padding))

    def embed(self, c: fmpz_mpoly) -> fmpz_mpoly:
        """A polynomial of the ring's field, in this layout."""
        if not self.ring.polynomial:
            return c.project_to_context(self.context, mapping=dict(self._slot_of.items()))
        return c.compose(*self._images, ctx=self.context)

    def extract(self, c: fmpz_mpoly) -> fmpz_mpoly:
        """The inverse of `embed`, once the weights are dropped."""
        return c.project_to_context(self.ring.field.context, mapping={slot: i for i, slot in self._slot_of.items()})

    def pack(self, vector: Sequence[OrePolynomial]) -> fmpz_mpoly:
        places = [(position, m) for position, p in enumerate(vector) for m in p.terms]
        result, rest = self.context.constant(0), (0,) * len(self.ring.polynomial)
        if places:
            numerators, _ = clear_denominators([vector[position].terms[m] for position, m in places])
            for (position, m), c in zip(places, numerators, strict=True):
                result += self.embed(c) * self.term(self.exponents((*m, *rest), position))
        return result

    def unpack(self, p: fmpz_mpoly) -> Vector:
        ring = self.ring
        keys = [self.position_slot] * self.is_module + self.slots[: len(ring.generators)]
        p = p.subs({slot: 1 for slot in range(self.width) if slot not in (*keys, *self.slots)})
        vector: list[dict[Monomial, Any]] = [{} for _ in self.levels]
        for m, c in poly.coefficients_in(p, keys).items():
            vector[m[0] if self.is_module else 0][m[self.is_module :]] = ring.field(self.extract(c))
        return tuple(OrePolynomial(ring, terms) for terms in vector)

    def is_null(self, p: fmpz_mpoly) -> bool:
        """Whether p is zero but for the positions that are carried along."""
        return p.is_zero() or (self.is_module and p.monomial(0)[0] == 0)

    def leading_coefficient(self, p: fmpz_mpoly) -> Coefficient:
        return p.leading_coefficient() if self.is_scalar else p // self.term(p.monomial(0)[: self.width])

    def reduce(self, p: fmpz_mpoly) -> fmpz_mpoly:
        """Modulo the minimal polynomials of the algebraic constants."""
        for relation in self.relations:
            p = p % relation
        return p

    def primitive(self, p: fmpz_mpoly) -> fmpz_mpoly:
        if self.is_scalar or p.is_zero():
            return p.primitive()[1]
        content = self.leading_coefficient(p).gcd(p)
        return p if content.is_one() else p / content

    def with_unit_lead(self, p: fmpz_mpoly) -> fmpz_mpoly:
        """A primitive multiple whose leading coefficient is proved not to be zero, and free of algebraic constants."""
        field = self.ring.field
        if field.constants or field.relations:
            cofactor = field(self.extract(self.leading_coefficient(p))).inverse().num
            p = self.reduce(p * self.embed(cofactor))
        return self.primitive(p)

    def left_generator(self, index: int, p: fmpz_mpoly) -> fmpz_mpoly:
        """∂·p = σ(p)·∂ + δ(p), for the generator with this index."""
        g, field, own = self.ring.generators[index], self.ring.field, self.variables[index]
        i = field.index[g.variable]
        slot = self._slot_of[i]
        x = self.context.gen(slot)
        if isinstance(g, Euler):
            return p * own + p.derivative(slot) * x
        if isinstance(g, QShift):
            q = g.factor(field)
            return self.reduce(poly.substitute(p, slot, self.embed(q.num) * x, self.embed(q.den))) * own
        weight = self._images[i] / x  # a term that loses one x loses this too
        if isinstance(g, Der):
            return p * own + p.derivative(slot) / weight
        difference, term, j = self.context.constant(0), p, fmpz(1)
        while term := term.derivative(slot):  # Taylor's formula, since substituting would not adjust the weights
            term = term / (weight * j)
            difference, j = difference + term, j + 1
        return (p + difference) * own + difference if isinstance(g, Delta) else (p + difference) * own

    def left_variables(self, m: Monomial, p: fmpz_mpoly) -> fmpz_mpoly:
        """x^m·p, for exponents of the polynomial variables."""
        variables = self.variables[len(self.ring.generators) :]
        return p * prod(x**e for x, e in zip(variables, m, strict=True) if e)
