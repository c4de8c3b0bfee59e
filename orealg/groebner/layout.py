"""A vector of operators as one FLINT polynomial, whose lex order is the module order.

FLINT knows only lex, deglex and degrevlex. To get any matrix order, each row of the matrix becomes a variable of its
own, whose exponent in a term is the term's weight. The variables are, in this order:

    level, the rows, position, those monomial variables that are no row, complement of the position, coefficient field.

Level and position are left out for an ideal. With the complement, one monomial divides another only in the same
position. Denominators are cleared, so a polynomial stands for a vector up to a factor from the coefficient field. Then
a reduction step is two products and a difference, all inside FLINT.

Outside FLINT a monomial is a code: one integer, whose digits are these exponents. Codes compare like the monomials,
their sum is the product, and a subtraction tests divisibility (Bachmann and Schönemann 1998).
"""

import struct
from collections import defaultdict
from collections.abc import Sequence
from operator import mul
from typing import Any

import sympy as sp
from flint import fmpz_mpoly, fmpz_mpoly_ctx

from orealg.algebra.generators import Delta, Der, Euler, QShift
from orealg.algebra.orders import Matrix
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction, clear_denominators
from orealg.arithmetic.polynomials import Monomial
from orealg.errors import LimitExceeded

Vector = tuple[OrePolynomial, ...]
#: An integer if the coefficient field is Q, else a polynomial in its generators.
Coefficient = Any
Code = int

#: Bits per digit of a code. The top one stays clear, to catch the borrow of a subtraction.
_BITS = 64
DIGIT = (1 << _BITS) - 1
#: The bound on weights and on degrees in the input. Their product leaves ample room in a digit.
_LARGEST = 10**9


class Layout:
    """`levels` has an entry for each position. Terms are compared by level, then by monomial, then by position.

    Level 0 is for positions that are only carried along, such as cofactors. If `homogeneous`, the last
    polynomial variable makes up for the degree that commuting loses, as in Dx·x = x·Dx + h².
    """

    def __init__(self, ring: OreRing, order: Matrix, levels: Sequence[int], *, homogeneous: bool = False) -> None:
        if any(sum(row) > _LARGEST for row in order):
            raise LimitExceeded(f"the weights of the order, made integers, add up to more than {_LARGEST}")
        self.ring, self.levels = ring, tuple(levels)
        field, size, count = ring.field, len(ring.names), len(ring.generators)
        units = [tuple(int(i == j) for i in range(size)) for j in range(size)]
        self.is_module = self.levels != (1,)
        blank = [(0,) * size] * self.is_module
        rows = [*blank, *order, *blank, *(unit for unit in units if unit not in order), *blank]
        self.width = len(rows)
        self._position_slot = len(order) + 1
        #: Where the exponents of the generators and the polynomial variables stand.
        self._slots = [rows.index(unit) for unit in units]

        self._digits = struct.Struct(f">{self.width}q")
        deciding = {*self._slots, *(self._position_slot, self.width - 1) * self.is_module}
        self._essential = struct.Struct(">" + "".join("q" if slot in deciding else "8x" for slot in range(self.width)))
        self._units = [self._encoded([row[j] for row in rows]) for j in range(size)]
        place = [1 << _BITS * slot for slot in reversed(range(self.width))]
        self._positions = [
            level * place[0] + i * place[self._position_slot] + len(levels) - i if self.is_module else 0
            for i, level in enumerate(levels)
        ]
        #: Codes below this one are those of level 0.
        self.floor = place[0] if self.is_module else 0
        self.guards = sum(place) << (_BITS - 1)
        #: For each generator, the 1 of the digit that holds its exponent.
        self.generator_places = [place[slot] for slot in self._slots[:count]]
        self.generator_mask = DIGIT * sum(self.generator_places)
        self.variable_mask = DIGIT * sum(place[slot] for slot in self._slots[count:])

        variables = {field.index[v]: count + i for i, v in enumerate(ring.polynomial)}
        others = [i for i in range(len(field.generators)) if i not in variables]
        self.is_scalar = not others
        # Not the context of any field: python-flint ignores the mapping of a projection within one context.
        self.context = fmpz_mpoly_ctx.get(("packed", self.width + len(others)), "lex")
        self._padding = (0,) * len(others)
        self._slot_of: dict[Any, Any] = {i: self._slots[j] for i, j in variables.items()}
        self._slot_of |= {i: self.width + j for j, i in enumerate(others)}
        self._index_of: dict[Any, Any] = {slot: i for i, slot in self._slot_of.items()}
        self._variables = [self.term(unit) for unit in self._units]
        self._images = [
            self._variables[variables[i]] if i in variables else self.context.gen(self._slot_of[i])
            for i in range(len(field.generators))
        ]
        self.relations = [self.embed(r) for r in field.relations]
        self._powers: dict[Code, fmpz_mpoly] = {}
        self._h = self._variables[-1] if homogeneous else None
        self._acted = [self._action(g.variable) for g in ring.generators]

    def _encoded(self, exponents: Sequence[int]) -> Code:
        return int.from_bytes(self._digits.pack(*exponents))

    def _decoded(self, code: Code) -> Monomial:
        return self._digits.unpack(code.to_bytes(self._digits.size))

    def code(self, m: Monomial, position: int) -> Code:
        return sum(map(mul, m, self._units), self._positions[position])

    def code_at(self, p: fmpz_mpoly, index: int) -> Code:
        """The monomial of the term with this index in FLINT."""
        return int.from_bytes(self._digits.pack(*p.monomial(index)[: self.width]))

    def monomial(self, code: Code) -> Monomial:
        return tuple(map(self._decoded(code).__getitem__, self._slots))

    def essential(self, code: Code) -> Monomial:
        """The digits that decide divisibility."""
        return self._essential.unpack(code.to_bytes(self._essential.size))

    def position(self, code: Code) -> int:
        return self._decoded(code)[self._position_slot] if self.is_module else 0

    def degree(self, code: Code) -> int:
        return (code & (self.generator_mask | self.variable_mask)) % DIGIT  # the sum of the digits

    def divides(self, a: Code, b: Code) -> bool:
        return not (b - a) & self.guards

    def term(self, code: Code) -> fmpz_mpoly:
        return self.context.term(1, self._decoded(code) + self._padding)

    def embed(self, c: fmpz_mpoly) -> fmpz_mpoly:
        """A polynomial of the ring's field, in this layout."""
        if not self.ring.polynomial:
            return c.project_to_context(self.context, mapping=self._slot_of)
        return c.compose(*self._images, ctx=self.context)

    def extract(self, c: fmpz_mpoly) -> fmpz_mpoly:
        """A polynomial in the coefficient field alone, back in the ring's field."""
        return c.project_to_context(self.ring.field.context, mapping=self._index_of)

    def pack(self, vector: Sequence[OrePolynomial]) -> fmpz_mpoly:
        places = [(position, m) for position, p in enumerate(vector) for m in p.terms]
        result = self.context.constant(0)
        if places:
            numerators, _ = clear_denominators([vector[position].terms[m] for position, m in places])
            for (position, m), c in zip(places, numerators, strict=True):
                if c.total_degree() > _LARGEST:
                    raise LimitExceeded(f"a coefficient has a degree beyond {_LARGEST}")
                result += self.embed(c) * self.term(self.code(m, position))
        return result

    def unpack(self, p: fmpz_mpoly) -> Vector:
        ring, field = self.ring, self.ring.field
        outer = [self._position_slot] * self.is_module + self._slots[: len(ring.generators)]
        inner = [self._slot_of[i] for i in range(len(field.generators))]
        groups: dict[Monomial, dict[Any, Any]] = defaultdict(dict)
        for e, c in zip(p.monoms(), p.coeffs(), strict=True):
            at = e.__getitem__
            groups[tuple(map(int, map(at, outer)))][tuple(map(at, inner))] = c
        vector: list[dict[Monomial, RationalFunction]] = [{} for _ in self.levels]
        for m, terms in groups.items():
            coefficient = RationalFunction(field, field.context.from_dict(terms), field.unit)
            vector[m[0] if self.is_module else 0][m[self.is_module :]] = coefficient
        return tuple(OrePolynomial(ring, terms) for terms in vector)

    def is_null(self, p: fmpz_mpoly) -> bool:
        """Whether p is zero but for the positions that are carried along."""
        return p.is_zero() or (self.is_module and p.monomial(0)[0] == 0)

    def leading_coefficient(self, p: fmpz_mpoly) -> Coefficient:
        return p.leading_coefficient() if self.is_scalar else p // self.term(self.code_at(p, 0))

    def reduce(self, p: fmpz_mpoly) -> fmpz_mpoly:
        """Modulo the minimal polynomials of the algebraic constants."""
        for relation in self.relations:
            p = p % relation
        return p

    def primitive(self, p: fmpz_mpoly) -> fmpz_mpoly:
        if self.is_scalar or p.is_zero():
            return p.primitive()[1]
        content: fmpz_mpoly = self.leading_coefficient(p).gcd(p)
        if content.is_one():
            return p
        if self.ring.field.constants:
            self.ring.field.certify_nonzero(self.extract(content))
        return p / content

    def with_unit_lead(self, p: fmpz_mpoly) -> fmpz_mpoly:
        """A primitive multiple with a positive lead that is proved not to be zero and holds no algebraic constant."""
        field = self.ring.field
        if field.constants or field.relations:
            cofactor = field(self.extract(self.leading_coefficient(p))).inverse().num
            p = self.reduce(p * self.embed(cofactor))
        return self.primitive(p if p.leading_coefficient() > 0 else -p)

    def _action(self, variable: sp.Symbol) -> tuple[int, fmpz_mpoly, fmpz_mpoly]:
        """The slot of a variable, its generator in FLINT, and the weights that go with each power of it."""
        i = self.ring.field.index[variable]
        x = self.context.gen(self._slot_of[i])
        return self._slot_of[i], x, self._images[i] / x

    def left_generator(self, index: int, p: fmpz_mpoly) -> fmpz_mpoly:
        """∂·p = σ(p)·∂ + δ(p), for the generator with this index."""
        g, own = self.ring.generators[index], self._variables[index]
        slot, x, weight = self._acted[index]
        if isinstance(g, QShift):
            q = g.factor(self.ring.field)
            return self.reduce(poly.substitute(p, slot, self.embed(q.num) * x, self.embed(q.den))) * own
        if isinstance(g, Euler):
            return p * own + self._raised(p.derivative(slot) * x)
        if isinstance(g, Der):
            return p * own + self._raised(self._derivative(p, slot, weight))
        difference, term, j = self.context.constant(0), p, 1
        while term := self._derivative(term, slot, weight * j):  # Taylor: substituting would not adjust the weights
            difference, j = difference + term, j + 1
        return (p + difference) * own + self._raised(difference) if isinstance(g, Delta) else (p + difference) * own

    def _derivative(self, p: fmpz_mpoly, slot: int, weight: fmpz_mpoly) -> fmpz_mpoly:
        result = p.derivative(slot) / weight
        return self._raised(result) if slot < self.width else result

    def _raised(self, p: fmpz_mpoly) -> fmpz_mpoly:
        return p if self._h is None else p * self._h

    def left_variables(self, code: Code, p: fmpz_mpoly) -> fmpz_mpoly:
        """p times the polynomial variables in a monomial, from the left."""
        if not (code := code & self.variable_mask):
            return p
        if code not in self._powers:
            self._powers[code] = self.term(sum(map(mul, self.monomial(code), self._units)))
        return p * self._powers[code]
