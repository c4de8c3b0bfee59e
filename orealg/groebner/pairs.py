"""The critical pairs of Buchberger's algorithm.

Pairs are taken by least sugar (Giovini, Mora, Niesi, Robbiano and Traverso 1991), and dropped by the chain criterion in
the arrangement of Gebauer and Möller (1988). The product criterion holds only for operators that commute: x and Dx
generate the unit ideal.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import Generic

from orealg.groebner.codes import Code
from orealg.groebner.reduction import Element, P, Reducer


@dataclass(slots=True)
class Pair(Generic[P]):
    """Two elements and the least common multiple of their leading monomials; or one input, with `second` None."""

    sugar: int
    lcm: Code
    first: Element[P]
    second: Element[P] | None = None

    def polynomial(self, reducer: Reducer[P]) -> P:
        return self.first.poly if self.second is None else reducer.s_polynomial(self.first, self.second, self.lcm)


class Pairs(Generic[P]):
    """The pairs that are left, and the elements whose leading monomials are minimal so far."""

    def __init__(self, reducer: Reducer[P], inputs: Iterable[P] = ()) -> None:
        self._reducer, self._codes = reducer, (codes := reducer.codes)
        self.basis: list[Element[P]] = []
        self._pairs: list[Pair[P]] = []
        for p in inputs:
            if not reducer.is_null(p):
                e, sugar = Element(reducer, p), max(codes.degree(m) for m in reducer.support(p) if m >= codes.floor)
                self._pairs.append(Pair(sugar, e.code, e))
        self._sort()

    def __len__(self) -> int:
        return len(self._pairs)

    @property
    def sugar(self) -> int:
        """That of the next pair."""
        return self._pairs[-1].sugar

    def pop(self) -> Pair[P]:
        return self._pairs.pop()

    def add(self, new: Element[P]) -> None:
        """Take in an element whose leading monomial is no multiple of an earlier one."""
        guards, code = self._codes.guards, new.code
        self._pairs = [pair for pair in self._pairs if (pair.lcm - code) & guards or not self._is_chained(pair, new)]
        partners = [(self._lcm(e, new), e) for e in self.basis if e.position == new.position]
        needless = {lcm for lcm, e in partners if lcm == code + e.code and self._reducer.commute(e, new)}
        partners.sort(key=lambda partner: (partner[0], partner[1].size))
        while partners:  # only the pairs whose lcm is no multiple of that of another
            least, e = partners[0]
            if least not in needless:
                self._pairs.append(Pair(self._codes.degree(least) + max(e.excess, new.excess), least, e, new))
            partners = [partner for partner in partners if (partner[0] - least) & guards]
        self.basis = [e for e in self.basis if (e.code - code) & guards] + [new]
        self._sort()

    def _sort(self) -> None:
        self._pairs.sort(key=attrgetter("sugar", "lcm"), reverse=True)

    def _lcm(self, a: Element[P], b: Element[P]) -> Code:
        return self._codes.code(tuple(map(max, a.lead, b.lead)), a.position)

    def _is_chained(self, pair: Pair[P], new: Element[P]) -> bool:
        """Whether the pairs of both members with a new element, which divides the lcm, make this one needless."""
        return pair.second is not None and pair.lcm not in (self._lcm(pair.first, new), self._lcm(pair.second, new))
