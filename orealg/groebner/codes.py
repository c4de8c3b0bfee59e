"""A monomial of a module as one integer, its code.

The digits of a code are, from the top:

    level, the weights in the rows of the order, position, the exponents that are no row, complement of the position.

Level and position are left out for an ideal. With the complement, one monomial divides another only in the same
position. Codes compare like the monomials, their sum is the product, and a subtraction tests divisibility (Bachmann and
Schönemann 1998).
"""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul

from orealg.algebra.orders import Matrix
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic.polynomials import Monomial
from orealg.errors import LimitExceeded

Vector = tuple[OrePolynomial, ...]
Code = int

#: The bound on weights and on degrees in the input. Their product leaves ample room in the widest digit.
LARGEST = 10**9
#: The widths of a digit in bits, with their names in `struct`. Short codes are faster.
WIDTHS = {8: "b", 16: "h", 64: "q"}


class Overflow(LimitExceeded):
    """A weight does not fit into a digit."""


@dataclass(frozen=True)
class FreeModule:
    """A free module with a well-order. `levels` has an entry for each position.

    Terms are compared by level, then by monomial, then by position. Level 0 is for positions that are only carried
    along, such as cofactors. If `homogeneous`, the last polynomial variable makes up for the degree that commuting
    loses, as in Dx·x = x·Dx + h².
    """

    ring: OreRing
    order: Matrix
    levels: tuple[int, ...] = (1,)
    homogeneous: bool = False


class Codes:
    def __init__(self, module: FreeModule, bits: int = 64) -> None:
        ring, order, levels = module.ring, module.order, module.levels
        if any(sum(row) > LARGEST for row in order):
            raise LimitExceeded(f"the weights of the order, made integers, add up to more than {LARGEST}")
        self.module, self.ring, self.bits = module, ring, bits
        #: The top bit of a digit stays clear, to catch the borrow of a subtraction or the carry of a sum.
        self.digit, self._room = (1 << bits) - 1, 1 << bits - 1
        heaviest = max((1, *(w for row in order for w in row)))
        self._greatest_degree = min((self._room - 1) // heaviest, LARGEST)
        if max(heaviest, len(levels), *levels) >= self._room:
            raise Overflow("the weights of the order are too large")
        size, count = len(ring.names), len(ring.generators)
        units = [tuple(int(i == j) for i in range(size)) for j in range(size)]
        self.is_module = levels != (1,)
        blank = [(0,) * size] * self.is_module
        rows = [*blank, *order, *blank, *(unit for unit in units if unit not in order), *blank]
        self.width, self.position_slot = len(rows), len(order) + 1
        #: Where the exponents of the generators and the polynomial variables stand.
        self.slots = [rows.index(unit) for unit in units]

        self._digits = struct.Struct(f">{self.width}{WIDTHS[bits]}")
        #: The codes of the generators and the polynomial variables, without a position.
        self.units = [self.encoded([row[j] for row in rows]) for j in range(size)]
        place = [1 << bits * slot for slot in reversed(range(self.width))]
        self._positions = [
            level * place[0] + i * place[self.position_slot] + len(levels) - i if self.is_module else 0
            for i, level in enumerate(levels)
        ]
        #: Codes below this one are those of level 0.
        self.floor = place[0] if self.is_module else 0
        self.guards = sum(place) << (bits - 1)
        #: For each generator and polynomial variable, the 1 of the digit that holds its exponent.
        self.places = [place[slot] for slot in self.slots]
        #: The places of the digits that decide divisibility.
        self.deciding = [*self.places, *([place[self.position_slot], 1] if self.is_module else [])]
        self.generator_mask = self.digit * sum(self.places[:count])
        self.variable_mask = self.digit * sum(self.places[count:])

    def encoded(self, digits: Sequence[int]) -> Code:
        return int.from_bytes(self._digits.pack(*digits))

    def decoded(self, code: Code) -> Monomial:
        return self._digits.unpack(code.to_bytes(self._digits.size))

    def code(self, m: Monomial, position: int) -> Code:
        if sum(m) > self._greatest_degree:
            raise Overflow(f"a monomial has a degree beyond {self._greatest_degree}")
        return sum(map(mul, m, self.units), self._positions[position])

    def monomial(self, code: Code) -> Monomial:
        return tuple(map(self.decoded(code).__getitem__, self.slots))

    def position(self, code: Code) -> int:
        return self.decoded(code)[self.position_slot] if self.is_module else 0

    def divides(self, a: Code, b: Code) -> bool:
        return not (b - a) & self.guards

    def degree(self, code: Code) -> int:
        return (code & (self.generator_mask | self.variable_mask)) % self.digit  # the sum of the digits
