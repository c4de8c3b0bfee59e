"""Which of many monomials divide a given one, without a look at each.

A set of monomials is the bits of an integer. The digits of a code fall into groups. For each group and each value of
its digits there is the set of the monomials that do not exceed it there, and the divisors are the intersection of these
sets.
"""

from orealg.groebner.codes import Code, Codes

#: Digits in a group. More of them mean fewer sets to intersect, and more to keep up to date.
_GROUP = 3


class Divisors:
    def __init__(self, codes: Codes) -> None:
        places = codes.deciding
        masks = [codes.digit * sum(places[i : i + _GROUP]) for i in range(0, len(places), _GROUP)]
        self._groups = [(mask, _AtMost(codes.guards)) for mask in masks]
        self._all = 0

    def append(self, code: Code) -> None:
        bit = self._all + 1
        self._all |= bit
        for mask, sets in self._groups:
            sets.include(bit, code & mask)

    def of(self, code: Code) -> int:
        """Bit i is set if the i-th monomial divides this one."""
        result = self._all
        for mask, sets in self._groups:
            result &= sets[code & mask]
        return result


class _AtMost(dict[Code, int]):
    def __init__(self, guards: int) -> None:
        self._guards = guards
        self._members: dict[Code, int] = {}

    def include(self, bit: int, own: Code) -> None:
        guards = self._guards
        self._members[own] = self._members.get(own, 0) | bit
        self.update({bound: bits | bit for bound, bits in self.items() if not (bound - own) & guards})

    def __missing__(self, bound: Code) -> int:
        guards = self._guards
        return self.setdefault(bound, sum([bits for own, bits in self._members.items() if not (bound - own) & guards]))
