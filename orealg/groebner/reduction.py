"""Fraction-free reduction by a growing set of elements.

A monomial is reduced by the smallest element, in bits, whose leading monomial divides it (Brickenstein 2010). An
element keeps its multiples by the generators, since each such product is a pass over a whole polynomial.
"""

from bisect import bisect_left
from collections.abc import Iterable
from itertools import compress
from operator import attrgetter

from flint import fmpz_mpoly

from orealg.groebner.divisors import Divisors
from orealg.groebner.layout import DIGIT, Code, Coefficient, Layout
from orealg.runtime import tick

#: Steps between two removals of the content, which costs more than a step.
_PERIOD = 16


class Element:
    """A member of a basis, with its monomial multiples."""

    def __init__(self, layout: Layout, p: fmpz_mpoly, sugar: int = 0) -> None:
        self.layout, self.code = layout, layout.code_at(p, 0)
        self.lead, self.position = layout.monomial(self.code), layout.position(self.code)
        #: By how much the sugar of any multiple exceeds the degree of its leading monomial.
        self.excess = sugar - sum(self.lead)
        self.become(p)

    def become(self, p: fmpz_mpoly) -> None:
        """Stand for another polynomial with the same leading monomial."""
        self.poly, self.size, self._multiples = p, size(p), {0: p}

    def multiple(self, code: Code) -> fmpz_mpoly:
        """The left multiple by a monomial that has this leading monomial."""
        quotient = code - self.code
        m = quotient & self.layout.generator_mask
        return self.layout.left_variables(quotient, self._multiples.get(m) or self._generators_times(m))

    def _generators_times(self, m: Code) -> fmpz_mpoly:
        known, path = self._multiples, []
        while m not in known:
            for i, place in enumerate(self.layout.generator_places):
                if m & DIGIT * place:
                    index, lower = i, m - place
                    if lower in known:
                        break
            path.append((index, m))
            m = lower
        p = known[m]
        for index, m in reversed(path):
            tick()
            p = known[m] = self.layout.left_generator(index, p)
        return p


def size(p: fmpz_mpoly) -> int:
    """An estimate of the bits in all coefficients."""
    return len(p) * (1 + int(p.leading_coefficient().bit_length()))


class Reducer:
    def __init__(self, layout: Layout, elements: Iterable[Element] = ()) -> None:
        self.layout = layout
        self._elements: list[Element] = []
        self._divisors = Divisors(len(layout.essential(0)))
        self._smallest: dict[int, Element] = {}
        for element in elements:
            self.add(element)

    def add(self, element: Element) -> None:
        self._elements.append(element)
        self._divisors.append(self.layout.essential(element.code))

    def replace(self, element: Element, p: fmpz_mpoly) -> None:
        """Let an element stand for another polynomial with the same leading monomial."""
        element.become(self.layout.with_unit_lead(p))
        self._smallest.clear()

    def reduce(self, p: fmpz_mpoly, sugar: int = 0, *, keep_lead: bool = False) -> tuple[fmpz_mpoly, int]:
        """The normal form up to a factor from the coefficient field, and its sugar."""
        layout, scalar = self.layout, self.layout.is_scalar
        i = self._below(p, layout.code_at(p, 0)) if keep_lead else 0
        steps = 0
        while i < len(p) and (code := layout.code_at(p, i)) >= layout.floor:
            if not (divisors := self._divisors.of(layout.essential(code))):
                i = i + 1 if scalar else self._below(p, code)
                continue
            tick()
            element = self._smallest.get(divisors) or self._choose(divisors)
            q = element.multiple(code)
            # Multiples of this monomial are reducible too, hence gone: the quotient is just its coefficient.
            p = cancel(layout, p, p.coefficient(i) if scalar else p // layout.term(code), q)
            sugar, steps = max(sugar, element.excess + layout.degree(code)), steps + 1
            if steps % _PERIOD == 0:
                p = layout.primitive(p)
            if not scalar:
                i = self._below(p, code)
        return layout.primitive(p), sugar

    def _choose(self, divisors: int) -> Element:
        candidates = compress(self._elements, map(int, reversed(f"{divisors:b}")))
        return self._smallest.setdefault(divisors, min(candidates, key=attrgetter("size")))

    def _below(self, p: fmpz_mpoly, code: Code) -> int:
        """The index in FLINT of the first term with a smaller monomial."""
        return bisect_left(range(len(p)), True, key=lambda i: self.layout.code_at(p, i) < code)


def cancel(layout: Layout, p: fmpz_mpoly, a: Coefficient, q: fmpz_mpoly) -> fmpz_mpoly:
    """The combination of p and q without the leading monomial of q, whose coefficient in p is a."""
    b = layout.leading_coefficient(q)
    common = a.gcd(b)
    if common != 1:
        a, b = a // common, b // common
    result: fmpz_mpoly = (p if b == 1 else p * b) - q * a
    return layout.reduce(result) if layout.relations else result
