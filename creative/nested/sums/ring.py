"""The letters and words of nested sums, and the operations on their linear combinations.

A letter is a product times a fraction that the complete reduction leaves. The word (a, b, ...) is the sum of
a(i)·b(j)··· over n ≥ i ≥ j ≥ ... ≥ 1. No combination of letters telescopes, so the words are linearly independent over
the products and rational functions (Ablinger and Schneider 2018), and every indefinite sum is found by summation by
parts.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import sympy as sp

from creative.nested.sums.products import Orbits, Products
from creative.nested.sums.reduction import Fraction, Reduction
from creative.nested.words import Word, quasi_shuffle
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.runtime import tick

#: From (product, word) to a coefficient other than zero.
Terms = dict[tuple[int, Word], RationalFunction]
Key = TypeVar("Key")


@dataclass(frozen=True)
class Letter:
    """fraction·product. The fraction is n^degree/denominator^order."""

    product: int
    fraction: RationalFunction
    denominator: RationalFunction
    order: int
    degree: int
    #: (a, b), if it is c^n/(a·n + b)^order with integers a and b. Those of harmonic sums are (1, 0).
    cyclotomic: tuple[int, int] | None


def add(terms: dict[Key, RationalFunction], key: Key, c: RationalFunction) -> None:
    if total := terms.pop(key) + c if key in terms else c:
        terms[key] = total


class SumRing:
    """The tables that sequences in n share. All coefficients must come from `builder`, whose field may grow."""

    def __init__(self, n: sp.Symbol, builder: FieldBuilder | None = None) -> None:
        self.n, self.builder = n, builder or FieldBuilder()
        self.orbits = Orbits(n, self.builder)
        self.products = Products(self.orbits)
        self.letters: list[Letter] = []
        self.reduction = cache(lambda product: Reduction(self.orbits, self.products[product]))
        self.letter = cache(self._letter)
        self.quasi_shuffle = quasi_shuffle(cache(self._merge))
        self.word_product = cache(self._word_product)

    def _letter(self, product: int, fraction: Fraction) -> int:
        (orbit, order, degree), reduction = fraction, self.reduction(product)
        denominator = reduction.denominator(orbit)
        b, a, *higher = (c.integer() for c in denominator.coefficients(self.n))
        named = None if self.products[product].exponents or higher or a is None or b is None else (a, b)
        self.letters.append(Letter(product, reduction.fraction(fraction), denominator, order, degree, named))
        return len(self.letters) - 1

    def _merge(self, a: int, b: int) -> int:
        first, second = self.letters[a], self.letters[b]
        return self.letter(self.products.times(first.product, second.product), (0, first.order + second.order, 0))

    def is_harmonic(self, word: Word) -> bool:
        return all(self.letters[a].cyclotomic == (1, 0) for a in word)

    def multiply(self, left: Terms, right: Terms) -> Terms:
        result: Terms = {}
        for (p, u), r in left.items():
            tick()
            for (q, v), s in right.items():
                product, c = self.products.times(p, q), r * s
                if not u or not v:
                    add(result, (product, u + v), c)
                    continue
                for (other, w), t in self.word_product(min(u, v), max(u, v)).items():
                    add(result, (self.products.times(product, other), w), c * t)
        return result

    def _word_product(self, u: Word, v: Word) -> Terms:
        field = self.builder.field
        if self.is_harmonic(u + v):
            return {(0, w): field(c) for w, c in self.quasi_shuffle(u, v).items()}
        # ∇(UV) = ∇U·V + U·∇V - ∇U·∇V
        du, dv = self.summand(u), self.summand(v)
        result: Terms = {}
        for left, right in ((du, {(0, v): field.one}), ({(0, u): field.one}, dv), (du, {k: -c for k, c in dv.items()})):
            for key, c in self.multiply(left, right).items():
                add(result, key, c)
        return self.from_one(result)

    def summand(self, word: Word) -> Terms:
        first = self.letters[word[0]]
        return {(first.product, word[1:]): first.fraction}

    def forward(self, terms: Terms) -> Terms:
        """At n + 1, by S(n + 1) = S(n) + ∇S(n + 1)."""
        result: Terms = {}
        pending = _Pending({key: r.shift(self.n) * self.reduction(key[0]).forward for key, r in terms.items()})
        step = cache(lambda a: self.letters[a].fraction.shift(self.n) * self.reduction(self.letters[a].product).forward)
        for product, word, r in pending:
            result[product, word] = r
            if word:
                pending.add(self.products.times(product, self.letters[word[0]].product), word[1:], r * step(word[0]))
        return result

    def backward(self, terms: Terms) -> Terms:
        """At n - 1, by S(n - 1) = S(n) - ∇S(n)."""
        result: Terms = {}
        for (product, word), r in terms.items():
            r = r.shift(self.n, -1) * self.reduction(product).back
            add(result, (product, word), r)
            if word:
                first = self.letters[word[0]]
                add(result, (self.products.times(product, first.product), word[1:]), -r * first.fraction)
        return result

    def antidifference(self, terms: Terms) -> Terms:
        """Terms F with ∇F = terms, by ∇G·S = ∇(G·S) - G(n - 1)·∇S."""
        result: Terms = {}
        pending = _Pending(terms)
        for product, word, r in pending:
            tick()
            reduction = self.reduction(product)
            g, remainder = reduction(r)
            for fraction, c in remainder.items():
                add(result, (0, (self.letter(product, fraction), *word)), c)
            add(result, (product, word), g)
            if g and word:
                first, before = self.letters[word[0]], g.shift(self.n, -1) * reduction.back
                pending.add(self.products.times(product, first.product), word[1:], -before * first.fraction)
        return result

    def from_one(self, terms: Terms) -> Terms:
        """The sum from 1 to n of terms that have no pole at a positive integer."""
        result = self.antidifference(terms)
        for c in [c for (_, word), c in result.items() if not word]:
            add(result, (0, ()), -c.substitute({self.n: 0}))
        return result


class _Pending:
    """Terms that are taken out the longest words first, while shorter ones are added."""

    def __init__(self, terms: Terms) -> None:
        self._levels: dict[int, Terms] = defaultdict(dict)
        for (product, word), r in terms.items():
            self._levels[len(word)][product, word] = r

    def add(self, product: int, word: Word, r: RationalFunction) -> None:
        add(self._levels[len(word)], (product, word), r)

    def __iter__(self) -> Iterator[tuple[int, Word, RationalFunction]]:
        for length in range(max(self._levels, default=-1), -1, -1):
            yield from ((product, word, r) for (product, word), r in self._levels[length].items())
