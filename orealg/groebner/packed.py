"""Reduction over a field with parameters or constants, with a vector of operators as one FLINT polynomial.

FLINT knows only lex, deglex and degrevlex. To get any matrix order, each digit of a code becomes a variable of its own,
and the generators of the coefficient field follow, all under lex. Denominators are cleared. Then a reduction step is
two products and a difference, all inside FLINT.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import mul
from typing import Any

import sympy as sp
from flint import fmpz_mpoly, fmpz_mpoly_ctx

from orealg.algebra.generators import Delta, Der, Euler, QShift
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction, clear_denominators
from orealg.arithmetic.polynomials import Monomial
from orealg.errors import LimitExceeded
from orealg.groebner.codes import LARGEST, Code, Codes, Vector
from orealg.groebner.reduction import Element, Reducer
from orealg.runtime import tick

#: Steps between two removals of the content, which costs more than a step.
_PERIOD = 16


class PackedReducer(Reducer[fmpz_mpoly]):
    def __init__(self, codes: Codes) -> None:
        super().__init__(codes)
        self.ring, self.width = ring, width = codes.ring, codes.width
        field = ring.field
        variables = {field.index[v]: len(ring.generators) + i for i, v in enumerate(ring.polynomial)}
        others = [i for i in range(len(field.generators)) if i not in variables]
        # Not the context of any field: python-flint ignores the mapping of a projection within one context.
        self.context = fmpz_mpoly_ctx.get(("packed", width + len(others)), "lex")
        self._padding = (0,) * len(others)
        self._slot_of: dict[Any, Any] = {i: codes.slots[j] for i, j in variables.items()}
        self._slot_of |= {i: width + j for j, i in enumerate(others)}
        self._index_of: dict[Any, Any] = {slot: i for i, slot in self._slot_of.items()}
        self._variables = [self.term(unit) for unit in codes.units]
        self._images = [
            self._variables[variables[i]] if i in variables else self.context.gen(self._slot_of[i])
            for i in range(len(field.generators))
        ]
        self.relations = [self.embed(r) for r in field.relations]
        self._powers: dict[Code, fmpz_mpoly] = {}
        self._h = self._variables[-1] if codes.module.homogeneous else None
        self._acted = [self._action(g.variable) for g in ring.generators]

    def reduce(self, p: fmpz_mpoly, sugar: int = 0, *, keep_lead: bool = False) -> tuple[fmpz_mpoly, int]:
        i = self._below(p, self.code_at(p, 0)) if keep_lead else 0
        steps = 0
        while i < len(p) and (code := self.code_at(p, i)) >= self.codes.floor:
            if element := self.divisor(code):
                tick()
                # Multiples of this monomial are reducible too, hence gone: the quotient is just its coefficient.
                p = self._cancel(p, p // self.term(code), self._multiple(element, code))
                sugar, steps = max(sugar, element.excess + self.codes.degree(code)), steps + 1
                if steps % _PERIOD == 0:
                    p = self.primitive(p)
            i = self._below(p, code)
        return self.primitive(p), sugar

    def s_polynomial(self, first: Element[fmpz_mpoly], second: Element[fmpz_mpoly], lcm: Code) -> fmpz_mpoly:
        p = self._multiple(first, lcm)
        return self._cancel(p, self.leading_coefficient(p), self._multiple(second, lcm))

    def _cancel(self, p: fmpz_mpoly, a: fmpz_mpoly, q: fmpz_mpoly) -> fmpz_mpoly:
        """The combination of p and q without the leading monomial of q, whose coefficient in p is a."""
        b = self.leading_coefficient(q)
        common = a.gcd(b)
        if not common.is_one():
            a, b = a // common, b // common
        return self.simplified((p if b.is_one() else p * b) - q * a)

    def _multiple(self, element: Element[fmpz_mpoly], code: Code) -> fmpz_mpoly:
        """The left multiple by a monomial that has this leading monomial."""
        codes, quotient = self.codes, code - element.code
        p = self.generators_times(element, quotient & codes.generator_mask)
        if not (m := quotient & codes.variable_mask):
            return p
        if m not in self._powers:
            self._powers[m] = self.term(sum(map(mul, codes.monomial(m), codes.units)))
        return p * self._powers[m]

    def _below(self, p: fmpz_mpoly, code: Code) -> int:
        """The index in FLINT of the first term with a smaller monomial."""
        return bisect_left(range(len(p)), True, key=lambda i: self.code_at(p, i) < code)

    def code_at(self, p: fmpz_mpoly, index: int) -> Code:
        """The monomial of the term with this index in FLINT."""
        return self.codes.encoded(p.monomial(index)[: self.width])

    def support(self, p: fmpz_mpoly) -> Iterator[Code]:
        return (self.code_at(p, i) for i in range(len(p)))

    def height(self, p: fmpz_mpoly) -> int:
        return int(p.leading_coefficient().bit_length())

    def term(self, code: Code) -> fmpz_mpoly:
        return self.context.term(1, self.codes.decoded(code) + self._padding)

    def embed(self, c: fmpz_mpoly) -> fmpz_mpoly:
        """A polynomial of the ring's field, packed."""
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
                if c.total_degree() > LARGEST:
                    raise LimitExceeded(f"a coefficient has a degree beyond {LARGEST}")
                result += self.embed(c) * self.term(self.codes.code(m, position))
        return result

    def unpack(self, p: fmpz_mpoly) -> Vector:
        ring, field, is_module = self.ring, self.ring.field, self.codes.is_module
        outer = [self.codes.position_slot] * is_module + self.codes.slots[: len(ring.generators)]
        inner = [self._slot_of[i] for i in range(len(field.generators))]
        groups: dict[Monomial, dict[Any, Any]] = defaultdict(dict)
        for e, c in zip(p.monoms(), p.coeffs(), strict=True):
            at = e.__getitem__
            groups[tuple(map(int, map(at, outer)))][tuple(map(at, inner))] = c
        vector: list[dict[Monomial, RationalFunction]] = [{} for _ in self.codes.module.levels]
        for m, terms in groups.items():
            coefficient = RationalFunction(field, field.context.from_dict(terms), field.unit)
            vector[m[0] if is_module else 0][m[is_module:]] = coefficient
        return tuple(OrePolynomial(ring, terms) for terms in vector)

    def leading_coefficient(self, p: fmpz_mpoly) -> fmpz_mpoly:
        return p // self.term(self.code_at(p, 0))

    def simplified(self, p: fmpz_mpoly) -> fmpz_mpoly:
        """Modulo the minimal polynomials of the algebraic constants."""
        for relation in self.relations:
            p = p % relation
        return p

    def primitive(self, p: fmpz_mpoly) -> fmpz_mpoly:
        if p.is_zero():
            return p
        content: fmpz_mpoly = self.leading_coefficient(p).gcd(p)
        if content.is_one():
            return p
        if self.ring.field.constants:
            self.ring.field.certify_nonzero(self.extract(content))
        return p / content

    def normalized(self, p: fmpz_mpoly) -> fmpz_mpoly:
        """A primitive multiple with a positive lead that is proved not to be zero and holds no algebraic constant."""
        field = self.ring.field
        if field.constants or field.relations:
            cofactor = field(self.extract(self.leading_coefficient(p))).inverse().num
            p = self.simplified(p * self.embed(cofactor))
        return self.primitive(p if p.leading_coefficient() > 0 else -p)

    def _action(self, variable: sp.Symbol) -> tuple[int, fmpz_mpoly, fmpz_mpoly]:
        """The slot of a variable, its generator in FLINT, and the weights that go with each power of it."""
        i = self.ring.field.index[variable]
        x = self.context.gen(self._slot_of[i])
        return self._slot_of[i], x, self._images[i] / x

    def left_generator(self, index: int, p: fmpz_mpoly) -> fmpz_mpoly:
        g, own = self.ring.generators[index], self._variables[index]
        slot, x, weight = self._acted[index]
        if isinstance(g, QShift):
            q = g.factor(self.ring.field)
            return self.simplified(poly.substitute(p, slot, self.embed(q.num) * x, self.embed(q.den))) * own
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
