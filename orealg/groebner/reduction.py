"""Reduction by a growing set of elements, whatever form their polynomials have.

A monomial is reduced by the smallest element, in bits, whose leading monomial divides it (Brickenstein 2010). An
element keeps its multiples by the generators, since each such product is a pass over a whole polynomial. A polynomial
stands for a vector of operators up to a factor from the coefficient field, so that no fractions arise.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import compress
from operator import attrgetter
from typing import Generic, TypeVar

from orealg.algebra.ring import OrePolynomial
from orealg.groebner.codes import Code, Codes, Vector
from orealg.groebner.divisors import Divisors
from orealg.runtime import tick

P = TypeVar("P")


class Element(Generic[P]):
    """A member of a basis, with its multiples by the generators."""

    def __init__(self, reducer: Reducer[P], p: P, sugar: int = 0) -> None:
        self.code = next(reducer.support(p))
        self.lead, self.position = reducer.codes.monomial(self.code), reducer.codes.position(self.code)
        #: By how much the sugar of any multiple exceeds the degree of its leading monomial.
        self.excess = sugar - sum(self.lead)
        self.poly, self.size, self.multiples = p, reducer.size(p), {0: p}


class Reducer(ABC, Generic[P]):
    def __init__(self, codes: Codes) -> None:
        self.codes = codes
        self.elements: list[Element[P]] = []
        self._divisors = Divisors(codes)
        self._smallest: dict[int, Element[P]] = {}

    def add(self, p: P, sugar: int = 0) -> Element[P]:
        self.elements.append(element := Element(self, self.normalized(p), sugar))
        self._divisors.append(element.code)
        return element

    def replace(self, element: Element[P], p: P) -> None:
        """Let an element stand for another polynomial with the same leading monomial."""
        element.poly = p = self.normalized(p)
        element.size, element.multiples = self.size(p), {0: p}
        self._smallest.clear()

    def divisor(self, code: Code) -> Element[P] | None:
        if not (divisors := self._divisors.of(code)):
            return None
        if divisors not in self._smallest:
            candidates = compress(self.elements, map(int, reversed(f"{divisors:b}")))
            self._smallest[divisors] = min(candidates, key=attrgetter("size"))
        return self._smallest[divisors]

    def generators_times(self, element: Element[P], m: Code) -> P:
        """The left multiple by the generators whose exponents are the digits of m."""
        known, path, codes = element.multiples, [], self.codes
        while m not in known:
            for i, place in enumerate(codes.places):
                if m & codes.digit * place:
                    index, lower = i, m - place
                    if lower in known:
                        break
            path.append((index, m))
            m = lower
        p = known[m]
        for index, m in reversed(path):
            tick()
            p = known[m] = self.left_generator(index, p)
        return p

    def is_null(self, p: P) -> bool:
        """Whether p is zero but for the positions that are carried along."""
        return next(self.support(p), -1) < self.codes.floor

    def commute(self, a: Element[P], b: Element[P]) -> bool:
        """True only for two operators that commute."""
        return False

    def size(self, p: P) -> int:
        """An estimate of the bits in all coefficients."""
        return len(p) * (1 + self.height(p))  # type: ignore[arg-type]

    @abstractmethod
    def pack(self, vector: Sequence[OrePolynomial]) -> P: ...

    @abstractmethod
    def unpack(self, p: P) -> Vector: ...

    @abstractmethod
    def support(self, p: P) -> Iterator[Code]:
        """The monomials, greatest first."""

    @abstractmethod
    def height(self, p: P) -> int:
        """The bits in the first number of p."""

    @abstractmethod
    def normalized(self, p: P) -> P:
        """The multiple by a unit that is fit to reduce others."""

    @abstractmethod
    def left_generator(self, index: int, p: P) -> P:
        """∂·p = σ(p)·∂ + δ(p), for the generator with this index."""

    @abstractmethod
    def s_polynomial(self, first: Element[P], second: Element[P], lcm: Code) -> P: ...

    @abstractmethod
    def reduce(self, p: P, sugar: int = 0, *, keep_lead: bool = False) -> tuple[P, int]:
        """The normal form up to a factor from the coefficient field, and its sugar."""
