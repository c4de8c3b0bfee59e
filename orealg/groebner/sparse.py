"""Reduction over Q, with polynomials as dictionaries from codes to integers.

The remainder is mostly far longer than the reducer. So it is changed in place, and a step costs only as much as the
reducer has terms.
"""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from math import comb, gcd
from operator import or_
from typing import Any

from flint import fmpz

from orealg.algebra.generators import Delta, Der, Euler, QShift
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction, clear_denominators
from orealg.arithmetic.polynomials import Monomial
from orealg.groebner.codes import Code, Codes, Overflow, Vector
from orealg.groebner.reduction import Element, Reducer
from orealg.runtime import tick

#: An `int`, or an `fmpz` once it is long.
Integer = Any
#: In decreasing order and without zeros, except on the way to a normal form.
Sparse = dict[Code, Integer]
#: A multiple of an element: a polynomial, what to add to its codes, its leading coefficient, and its sugar.
Row = tuple[Sparse, Code, Integer, int]

#: Scalings of the remainder between two removals of its content.
_PERIOD = 8
#: From so many bits on, FLINT's integers are faster than Python's.
_LONG = 400


def is_sparse(ring: OreRing) -> bool:
    """Whether all coefficients are rational numbers, and commuting brings in only integers."""
    return len(ring.polynomial) == len(ring.field.generators) and not any(
        isinstance(g, QShift) for g in ring.generators
    )


class SparseReducer(Reducer[Sparse]):
    def __init__(self, codes: Codes) -> None:
        super().__init__(codes)
        ring = codes.ring
        #: For each generator of the field, its index among the names.
        self._variables = [len(ring.generators) + ring.polynomial.index(x) for x in ring.field.generators]
        self._rules = [_Rule(codes, i) for i in range(len(ring.generators))]
        self._exponents: dict[Code, Monomial] = {}
        self._rows: dict[Code, Row | None] = {}

    def add(self, p: Sparse, sugar: int = 0) -> Element[Sparse]:
        self._rows.clear()
        return super().add(p, sugar)

    def replace(self, element: Element[Sparse], p: Sparse) -> None:
        self._rows.clear()
        super().replace(element, p)

    def pack(self, vector: Sequence[OrePolynomial]) -> Sparse:
        places = [(position, m) for position, p in enumerate(vector) for m in p.terms]
        if not places:
            return {}
        numerators, _ = clear_denominators([vector[position].terms[m] for position, m in places])
        indices = [self.codes.ring.field.index[x] for x in self.codes.ring.polynomial]
        terms = (
            (self.codes.code((*m, *map(e.__getitem__, indices)), position), c)
            for (position, m), numerator in zip(places, numerators, strict=True)
            for e, c in poly.terms(numerator)
        )
        return dict(sorted(terms, reverse=True))

    def unpack(self, p: Sparse) -> Vector:
        exponents = self._exponents
        codes, ring, field = self.codes, self.codes.ring, self.codes.ring.field
        inner = [codes.slots[i] for i in self._variables]
        mask = codes.generator_mask | codes.digit * codes.is_module  # the last digit tells the position
        groups: dict[Code, dict[Monomial, int]] = defaultdict(dict)
        samples = {code & mask: code for code in p}
        for code, c in p.items():
            if (key := code & codes.variable_mask) not in exponents:
                exponents[key] = tuple(map(codes.decoded(key).__getitem__, inner))
            groups[code & mask][exponents[key]] = c
        vector: list[dict[Monomial, RationalFunction]] = [{} for _ in codes.module.levels]
        for key, code in samples.items():
            coefficient = RationalFunction(field, field.context.from_dict(groups[key]), field.unit)
            vector[codes.position(code)][codes.monomial(code)[: len(ring.generators)]] = coefficient
        return tuple(OrePolynomial(ring, terms) for terms in vector)

    def support(self, p: Sparse) -> Iterator[Code]:
        return iter(p)

    def height(self, p: Sparse) -> int:
        return int(next(iter(p.values())).bit_length())

    def normalized(self, p: Sparse) -> Sparse:
        content = _gcd(*p.values()) * (1 if next(iter(p.values())) > 0 else -1)
        kind = fmpz if self.height(p) - content.bit_length() > _LONG else int
        return {code: kind(c // content) for code, c in p.items()}

    def commute(self, a: Element[Sparse], b: Element[Sparse]) -> bool:
        codes, first, second = self.codes, reduce(or_, a.poly), reduce(or_, b.poly)
        acting = ((codes.digit * place, rule.mask) for place, rule in zip(codes.places, self._rules, strict=False))
        return not codes.is_module and not any(
            (first & g and second & x) or (first & x and second & g) for g, x in acting
        )

    def left_generator(self, index: int, p: Sparse) -> Sparse:
        """Up to a shift of all codes, which `row` makes anyway. That saves a pass with a new key for every term."""
        rule, guards = self._rules[index], self.codes.guards
        if not next(iter(p)) & guards:  # so that lowering a digit never borrows
            p = {code + guards: c for code, c in p.items()}
        result, mask = p.copy(), rule.mask
        known = result.get
        for code, c in p.items():
            if power := code & mask:
                for offset, factor in rule[power]:
                    offset += code
                    result[offset] = known(offset, 0) + factor * c
        return result if all(result.values()) else {code: c for code, c in result.items() if c}

    def row(self, element: Element[Sparse], code: Code) -> Row:
        """The left multiple by a monomial that has this leading monomial."""
        codes, quotient = self.codes, code - element.code
        m = quotient & codes.generator_mask
        p = element.multiples.get(m) or self.generators_times(element, m)
        lead = next(iter(p))  # `left_generator` leaves it in front
        return p, code - lead, p[lead], element.excess + codes.degree(code)

    def s_polynomial(self, first: Element[Sparse], second: Element[Sparse], lcm: Code) -> Sparse:
        (p, p_shift, a, _), (q, q_shift, b, _) = self.row(first, lcm), self.row(second, lcm)
        common = _gcd(a, b)
        a, b = a // common, b // common
        result = {code + p_shift: b * c for code, c in p.items()}
        for code, c in q.items():
            code += q_shift
            result[code] = result.get(code, 0) - a * c
        return result

    def reduce(self, p: Sparse, sugar: int = 0, *, keep_lead: bool = False) -> tuple[Sparse, int]:
        p, pending, kept = dict(p), sorted(p), []
        rows, scalings = self._rows, 0
        if keep_lead:
            kept.append(pending.pop())
        tick()
        while pending:
            code = pending.pop()
            if c := p[code]:
                if (row := rows[code] if code in rows else self.row_for(code)) is None:
                    kept.append(code)
                    continue
                _, _, lead, own_sugar = row
                if own_sugar > sugar:
                    sugar = own_sugar
                if c % lead:
                    scalings += 1
                    p = _scaled(p, code, lead, primitive=scalings % _PERIOD == 0)
                add_multiple(p, pending, -p[code] // lead, row)
            del p[code]
        return {code: p[code] for code in kept}, sugar

    def row_for(self, code: Code) -> Row | None:
        """What reduces a monomial."""
        # Every monomial that stays, or is reduced, passes here. So no digit is ever added to one that is full.
        if code & self.codes.guards:
            raise Overflow("a degree is too large")
        tick()
        element = self.divisor(code) if code >= self.codes.floor else None
        row = self._rows[code] = self.row(element, code) if element else None
        return row


def add_multiple(p: Sparse, pending: list[Code], factor: Integer, row: Row) -> None:
    """Add to p in place, and sort the monomials that are new to it into `pending`."""
    (q, shift, _, _), known = row, p.get
    for code, c in q.items():
        code += shift
        if (old := known(code)) is None:
            p[code] = factor * c
            insort(pending, code)
        else:
            p[code] = old + factor * c


def _scaled(p: Sparse, code: Code, lead: Integer, *, primitive: bool) -> Sparse:
    """A multiple of p whose coefficient at a monomial is divisible by `lead`."""
    tick()
    if primitive and (content := _gcd(*p.values())) > 1:
        p = {k: v // content for k, v in p.items()}
    factor = lead // _gcd(p[code], lead)
    return {k: v * factor for k, v in p.items()}


def _gcd(first: Integer, *others: Integer) -> Integer:
    return gcd(first, *others) if first.bit_length() <= _LONG else abs(reduce(fmpz.gcd, others, fmpz(first)))


class _Rule(dict[Code, list[tuple[Code, int]]]):
    """From the digit of x^e in a code to the terms of ∂·x^e - x^e·∂, whose codes are less that of x^e·∂."""

    def __init__(self, codes: Codes, index: int) -> None:
        ring = codes.ring
        self._generator = ring.generators[index]
        variable = len(ring.generators) + ring.polynomial.index(self._generator.variable)
        self._place, self.mask = codes.places[variable], codes.places[variable] * (codes.digit >> 1)
        self._h = codes.units[-1] * codes.module.homogeneous
        self._own, self._down = codes.units[index], self._h - codes.units[variable]

    def __missing__(self, power: Code) -> list[tuple[Code, int]]:
        e, g = power // self._place, self._generator
        if isinstance(g, Der | Euler):
            return self.setdefault(power, [(self._h - self._own + self._down * isinstance(g, Der), e)])
        factors = [0, *[self._h - self._own] * isinstance(g, Delta)]
        return self.setdefault(power, [(f + j * self._down, comb(e, j)) for f in factors for j in range(1, e + 1)])
