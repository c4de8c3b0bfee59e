"""Sequences that are linear combinations of nested sums, over rational functions and hypergeometric products."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from math import prod
from typing import Any

from creative.nested.sums.ring import SumRing, Terms, add
from creative.nested.sums.values import values
from creative.nested.words import Word
from orealg.arithmetic.field import RationalFunction, Scalar
from orealg.errors import InvalidInput, Unsupported


class Nested:
    """From the index `start` on, the terms have no pole and equal what they were made from.

    The terms are canonical: sequences that agree from some index on have the same, and `==` and `bool` mean that.
    Arithmetic accepts integers and rational functions.

    >>> from sympy import Symbol
    >>> ring = SumRing(Symbol("n"))
    >>> n = ring.builder(ring.n)
    >>> harmonic = Nested.of(ring, 1 / n).sum(1)
    >>> harmonic.sum(1) == harmonic * (n + 1) - n, harmonic(4)
    (True, 25/12)
    """

    __slots__ = ("ring", "start", "terms")

    def __init__(self, ring: SumRing, terms: Terms, start: int = 0) -> None:
        self.ring, self.terms, self.start = ring, terms, start

    @staticmethod
    def of(ring: SumRing, r: Scalar) -> Nested:
        """A rational function."""
        if not (isinstance(r, RationalFunction) and ring.builder.field.contains(r.field)):
            r = ring.builder(r) if isinstance(r, RationalFunction) else r
        r = ring.builder.field(r)
        return Nested(ring, {(0, ()): r} if r else {}, 0 if r.den.is_constant() else ring.orbits.beyond(r.denominator))

    @staticmethod
    def hypergeometric(ring: SumRing, ratio: RationalFunction) -> Nested:
        """A term h with h(n) = ratio(n)·h(n - 1). It is 1 at its start, after which the ratio has no zero or pole."""
        ratio = ring.builder(ratio)
        if not ratio.is_nonzero():
            raise InvalidInput("the ratio of a hypergeometric term must not be zero")
        product, r = ring.products.with_ratio(ratio)
        start = max(ring.orbits.beyond(ratio.numerator), ring.orbits.beyond(ratio.denominator), 1) - 1
        term = Nested(ring, {(product, ()): r}, start)
        return term / term(start)

    @staticmethod
    def harmonic(ring: SumRing, indices: Sequence[int], weights: Sequence[RationalFunction]) -> Nested:
        """The generalized harmonic sum with positive indices, and with weights from the builder that are not zero."""
        word = tuple(ring.letter(ring.products.of(w, {}), (0, m, 0)) for m, w in zip(indices, weights, strict=True))
        return Nested(ring, {(0, word): ring.builder.field.one})

    @staticmethod
    def cyclotomic(ring: SumRing, letters: Sequence[tuple[Any, Any, Any, Any]]) -> Nested:
        """The sum in which (a, b, c, w), given in integers or SymPy's numbers, stands for w^i/(a·i + b)^c."""
        weights = ring.builder.all(w for *_, w in letters)
        if not all(weights):
            return Nested(ring, {})
        if all((a, b) == (1, 0) for a, b, _, _ in letters):
            return Nested.harmonic(ring, [int(c) for _, _, c, _ in letters], weights)
        a, b, c, _ = letters[0]
        first = Nested.hypergeometric(ring, weights[0]) / ring.builder(a * ring.n + b) ** int(c)
        return (first * Nested.cyclotomic(ring, letters[1:])).sum(1)

    @staticmethod
    def total(ring: SumRing, parts: Iterable[Nested]) -> Nested:
        terms: Terms = {}
        start = 0
        for part in parts:
            start = max(start, part.start)
            for key, c in part.terms.items():
                add(terms, key, c)
        return Nested(ring, terms, start)

    def _lifted(self, other: Nested | Scalar) -> Nested:
        if not isinstance(other, Nested):
            return Nested.of(self.ring, other)
        if other.ring is not self.ring:
            raise TypeError("the sequences belong to different rings")
        return other

    def since(self, start: int) -> Nested:
        """The same, with no claim on the values before an index."""
        return Nested(self.ring, self.terms, max(self.start, start))

    def __repr__(self) -> str:
        return f"Nested({self.terms}, start={self.start})"

    def __bool__(self) -> bool:
        return bool(self.terms)

    def is_nonzero(self) -> bool:
        """Like `bool`, but raises `Unsupported` where a relation among constants might hide a zero."""
        return any(c.is_nonzero() for c in self.terms.values())

    def __eq__(self, other: object) -> bool:
        return self.terms == self._lifted(other).terms if isinstance(other, Nested | Scalar) else NotImplemented

    def __neg__(self) -> Nested:
        return Nested(self.ring, {key: -c for key, c in self.terms.items()}, self.start)

    def __add__(self, other: Nested | Scalar) -> Nested:
        other, terms = self._lifted(other), dict(self.terms)
        for key, c in other.terms.items():
            add(terms, key, c)
        return Nested(self.ring, terms, max(self.start, other.start))

    __radd__ = __add__

    def __sub__(self, other: Nested | Scalar) -> Nested:
        return self + -other

    def __rsub__(self, other: Scalar) -> Nested:
        return -self + other

    def __mul__(self, other: Nested | Scalar) -> Nested:
        other = self._lifted(other)
        return Nested(self.ring, self.ring.multiply(other.terms, self.terms), max(self.start, other.start))

    __rmul__ = __mul__

    def __truediv__(self, other: Nested | Scalar) -> Nested:
        return self * self._lifted(other).inverse()

    def __pow__(self, exponent: int) -> Nested:
        if exponent < 0:
            return self.inverse() ** -exponent
        return prod([self] * exponent, start=Nested.of(self.ring, 1))

    def inverse(self) -> Nested:
        """The reciprocal of a hypergeometric term."""
        if not self:
            raise ZeroDivisionError("the inverse of zero")
        ((product, word), r), *others = self.terms.items()
        if word or others:
            raise Unsupported("only a single hypergeometric term can stand in a denominator")
        ring = self.ring
        return Nested(ring, {(ring.products.inverse(product), ()): r.field.one}, self.start) * r.inverse()

    def __call__(self, index: int) -> RationalFunction:
        return self.values([index])[0]

    def values(self, indices: Sequence[int]) -> list[RationalFunction]:
        """Exact values. Several at once cost little more than the last."""
        if indices and min(indices) < self.start:
            raise InvalidInput(f"the sequence is known from {self.start} on, and not at {min(indices)}")
        return values(self.ring, self.terms, indices)

    def shift(self, step: int = 1) -> Nested:
        """The sequence at n + step. Backward steps are the cheaper."""
        terms = self.terms
        for _ in range(abs(step)):
            terms = self.ring.forward(terms) if step > 0 else self.ring.backward(terms)
        return Nested(self.ring, terms, max(self.start - step, 0))

    def antidifference(self) -> Nested:
        """Some F with F(n) - F(n - 1) = f(n) for every n above the start of F."""
        return Nested(self.ring, self.ring.antidifference(self.terms), max(self.start - 1, 0))

    def sum(self, low: int) -> Nested:
        """The sum from `low`, which is not below the start, to n."""
        if low < self.start:
            raise InvalidInput(f"the summand is known from {self.start} on, and not at {low}")
        total = self.antidifference()
        return total - total(low - 1) if low else total + (self(0) - total(0))

    def at(self, multiple: int, offset: int = 0) -> Nested:
        """The sequence at multiple·n + offset, for a positive multiple."""
        shifted = self.shift(offset)
        return shifted if multiple == 1 else _dilation(self.ring, multiple)(shifted)


def _dilation(ring: SumRing, m: int) -> Callable[[Nested], Nested]:
    """From f(n) to f(mn). A step in n takes m factors of a product, and m terms of a sum."""
    n = ring.n

    def rational(r: RationalFunction) -> RationalFunction:
        return r.substitute({n: ring.builder(n) * m})

    @cache
    def product(p: int) -> Nested:
        ratio = ring.products[p].ratio
        return Nested.hypergeometric(ring, rational(prod((ratio.shift(n, -i) for i in range(1, m)), start=ratio)))

    @cache
    def word(w: Word) -> Nested:
        if not w:
            return Nested.of(ring, 1)
        steps = [Nested(ring, ring.summand(w), 1)]
        for _ in range(1, m):
            steps.append(steps[-1].shift(-1))
        return dilated(Nested.total(ring, steps)).sum(1)

    def dilated(f: Nested) -> Nested:
        parts = (word(w) * (product(p) * rational(r)) for (p, w), r in f.terms.items())
        return Nested.total(ring, parts).since(-(-f.start // m))

    return dilated
