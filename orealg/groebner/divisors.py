"""Which of many monomials divide a given one, without a look at each.

A set of monomials is the bits of an integer. For each variable and exponent there is the set of those that do not
exceed it, and the divisors are the intersection of these sets.
"""

from functools import reduce
from operator import and_, getitem

from orealg.arithmetic.polynomials import Monomial


class Divisors:
    def __init__(self, width: int) -> None:
        self._columns = [_AtMost() for _ in range(width)]
        self._all = 0

    def append(self, m: Monomial) -> None:
        bit = self._all + 1
        self._all |= bit
        for column, exponent in zip(self._columns, m, strict=True):
            column.members.append((bit, exponent))
            column.update({bound: bits | bit for bound, bits in column.items() if exponent <= bound})

    def of(self, m: Monomial) -> int:
        """Bit i is set if the i-th monomial divides m."""
        return reduce(and_, map(getitem, self._columns, m), self._all)


class _AtMost(dict[int, int]):
    def __init__(self) -> None:
        self.members: list[tuple[int, int]] = []

    def __missing__(self, bound: int) -> int:
        return self.setdefault(bound, sum(bit for bit, exponent in self.members if exponent <= bound))
