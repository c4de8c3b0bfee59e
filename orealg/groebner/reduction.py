"""Fraction-free reduction by a growing list of elements.

A monomial is reduced by the shortest element whose leading monomial divides it. The multiple that this takes is kept,
as the same monomials come up again and again, and each product with a generator is a pass over a whole polynomial.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpz_mpoly

from orealg.algebra.ring import step
from orealg.arithmetic.polynomials import Monomial
from orealg.groebner.layout import Coefficient, Layout
from orealg.runtime import tick

#: Bits per exponent when a monomial is packed into an integer. The top one catches the borrow of a subtraction.
_BITS = 32
#: Steps between two removals of the content. A gcd of integers is cheap, one of polynomials less so but more urgent.
_SCALAR_PERIOD, _POLYNOMIAL_PERIOD = 8, 1


class Element:
    """A member of a basis, with its monomial multiples."""

    def __init__(self, layout: Layout, p: fmpz_mpoly, sugar: int) -> None:
        self.layout, self.sugar = layout, sugar
        self.exponents = p.monomial(0)[: layout.width]
        self.lead, self.position = layout.monomial(self.exponents), layout.position(self.exponents)
        self.packed = packed(layout, self.exponents)
        self.poly = p
        self.cost = len(p) * (64 + int(p.leading_coefficient()).bit_length())
        self._multiples = {(0,) * len(self.layout.ring.generators): p}

    def multiple(self, lead: Monomial) -> fmpz_mpoly:
        """The left multiple by a monomial that has this leading monomial."""
        m = tuple(a - b for a, b in zip(lead, self.lead, strict=True))
        count = len(self.layout.ring.generators)
        p = self._generators_times(m[:count])
        return self.layout.left_variables(m[count:], p) if any(m[count:]) else p

    def _generators_times(self, m: Monomial) -> fmpz_mpoly:
        path = []
        while m not in self._multiples:
            raised = [i for i, e in enumerate(m) if e]
            path.append(next((i for i in raised if step(m, i, -1) in self._multiples), raised[0]))
            m = step(m, path[-1], -1)
        p = self._multiples[m]
        for index in reversed(path):
            m = step(m, index)
            p = self._multiples[m] = self.layout.left_generator(index, p)
        return p


def packed(layout: Layout, exponents: Sequence[int]) -> int:
    slots = (*layout.slots, layout.position_slot, layout.width - 1) if layout.is_module else layout.slots
    return sum(int(exponents[slot]) << (_BITS * i) for i, slot in enumerate(slots))


@dataclass(slots=True)
class _Choice:
    """How one monomial is reduced, as far as the first `seen` elements tell."""

    packed: int
    seen: int = 0
    element: Element | None = None
    source: fmpz_mpoly | None = None
    multiple: fmpz_mpoly | None = None
    coefficient: Coefficient = None
    sugar: int = 0


class Reducer:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.elements: list[Element] = []
        self._choices: dict[Sequence[int], _Choice] = {}
        self._guards = sum(1 << (_BITS * i + _BITS - 1) for i in range(len(layout.slots) + 2))

    def divides(self, a: int, b: int) -> bool:
        """For packed monomials."""
        return ((b | self._guards) - a) & self._guards == self._guards

    def reduce(self, p: fmpz_mpoly, sugar: int = 0) -> tuple[fmpz_mpoly, int]:
        """The normal form up to a factor from the coefficient field, and its sugar."""
        layout = self.layout
        width, scalar = layout.width, layout.is_scalar
        period = _SCALAR_PERIOD if scalar else _POLYNOMIAL_PERIOD
        i = steps = 0
        while i < len(p):
            exponents = p.monomial(i)[:width]
            choice = self._choose(exponents)
            if choice.multiple is None:
                if layout.is_module and exponents[0] == 0:
                    break
                i = i + 1 if scalar else self._below(p, exponents)
                continue
            tick()
            # Multiples of this monomial are reducible too, hence gone: the quotient is just its coefficient.
            c = p.coefficient(i) if scalar else p // layout.term(exponents)
            p = cancel(layout, p, c, choice.multiple, choice.coefficient)
            sugar, steps = max(sugar, choice.sugar), steps + 1
            if steps % period == 0:
                p = layout.primitive(p)
            if not scalar:
                i = self._below(p, exponents)
        return layout.primitive(p), sugar

    def _below(self, p: fmpz_mpoly, exponents: Monomial) -> int:
        """The index in FLINT of the first term with a smaller monomial."""
        return bisect_left(range(len(p)), True, key=lambda i: p.monomial(i)[: self.layout.width] < exponents)

    def _choose(self, exponents: Sequence[int]) -> _Choice:
        choice = self._choices.get(exponents)
        if choice is None:
            choice = self._choices[exponents] = _Choice(packed(self.layout, exponents))
        best = choice.element
        if choice.seen < len(self.elements):
            guards = self._guards
            target = choice.packed | guards
            for e in self.elements[choice.seen :]:
                if (target - e.packed) & guards == guards and (best is None or e.cost < best.cost):
                    best = e
            choice.seen, choice.element = len(self.elements), best
        if best is not None and choice.source is not best.poly:
            lead = self.layout.monomial(exponents)
            choice.source, choice.multiple = best.poly, best.multiple(lead)
            choice.coefficient = self.layout.leading_coefficient(choice.multiple)
            choice.sugar = best.sugar + sum(lead) - sum(best.lead)
        return choice


def cancel(layout: Layout, p: fmpz_mpoly, a: Coefficient, q: fmpz_mpoly, b: Coefficient) -> fmpz_mpoly:
    """The combination of p and q without the monomial that has the coefficient a in p and b in q."""
    common = a.gcd(b)
    if common != 1:
        a, b = a // common, b // common
    result: fmpz_mpoly = (p if b == 1 else p * b) - q * a
    return layout.reduce(result) if layout.relations else result
