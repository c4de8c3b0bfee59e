"""Definite sums over a pair of nested sums, one at k and one at j = n ± k (Moch, Uwer and Weinzierl 2002).

Partial fractions leave a rational function on one side only. The other side is then a bare word, and the difference of
the sum in n is a sum with that word one letter shorter. So only recurrences of order one are met, where a telescoper
would have about the product of the two depths for its order.

Infinite sums are all cut at one k = K, and taken as the constant term in K. That is linear, and is the value of a sum
that converges.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import sympy as sp

from creative.nested.sums.asymptotics import Namer
from creative.nested.sums.limits import leading_terms
from creative.nested.sums.ring import SumRing
from creative.nested.sums.sequence import Nested
from creative.nested.words import Word
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported
from orealg.runtime import tick
from orealg.univariate.fractions import PartialFractions


@dataclass(frozen=True)
class Piece:
    """fraction·product stands with the word at j if it `moves`, and else with the word at k."""

    moves: bool
    fraction: RationalFunction
    product: int
    words: tuple[Word, Word]

    def sides(self, ring: SumRing) -> tuple[Nested, Nested]:
        a, b = (Nested(ring, {(0, word): ring.builder.field.one}) for word in self.words)
        factor = Nested.of(ring, self.fraction) * _power(ring, self.product)
        return (a, b * factor) if self.moves else (a * factor, b)


def pieces(rational: RationalFunction, a: Nested, b: Nested, k: sp.Symbol, sign: int) -> Iterator[tuple[Nested, Piece]]:
    """rational(k, n)·a(k)·b(n + sign·k) as pieces, with their coefficients in n."""
    ring, products = a.ring, a.ring.products
    n, (index, own) = ring.n, ring.builder.all([k, ring.n])
    for (p, u), r in a.terms.items():
        for (q, v), s in b.terms.items():
            tick()
            if products[p].exponents or products[q].exponents:
                raise Unsupported("only powers can pass from one side of a pair of sums to the other")
            x, y = products[p].base, products[q].base
            whole = rational * r.substitute({n: index}) * s.substitute({n: own + sign * index})
            for (pole, order, degree), c in PartialFractions(whole, k).coordinates().items():
                below = whole.field.one if pole is None else pole**order
                if not below.has(n):
                    piece = Piece(
                        False, (index**degree / below).substitute({k: own}), products.of(x * y**sign, {}), (u, v)
                    )
                    yield _power(ring, q) * c, piece
                    continue
                if degree or (below := below.substitute({k: sign * (index - own)})).has(n):
                    raise Unsupported(f"the denominator {pole} belongs to neither side of the pair of sums")
                piece = Piece(True, below.inverse().substitute({k: own}), products.of(x**sign * y, {}), (u, v))
                yield _power(ring, products.of(x**-sign, {})) * c, piece


def _power(ring: SumRing, product: int) -> Nested:
    return Nested(ring, {(product, ()): ring.builder.field.one})


@dataclass
class Pairs:
    """Sums from k = `low` to n + `high`, or to infinity, for n from `least` on.

    There k and j are positive and meet no pole, and the range is not reversed. In an infinite sum every fraction tends
    to zero, and no power grows.
    """

    ring: SumRing
    k: sp.Symbol
    sign: int
    low: int
    high: int | None
    least: int
    name: Namer
    _known: dict[Piece, Nested] = field(default_factory=dict)

    def __call__(self, piece: Piece) -> Nested:
        if piece not in self._known:
            a, b = piece.sides(self.ring)
            step = self._moved(a, b) if piece.moves else self._fixed(a, b)
            total = step.since(self.least + 1).antidifference()
            self._known[piece] = total + (self._value(a, b, total.start) - total(total.start))
        return self._known[piece]

    def _fixed(self, a: Nested, word: Nested) -> Nested:
        """The difference in n, which acts on the word."""
        total = self._sum(a, _difference(word))
        return total if self.high is None else total + self._last(a, word, self.high, -1)

    def _moved(self, word: Nested, b: Nested) -> Nested:
        """The difference in n, which a shift of k passes on to the word."""
        gap = self._sum(_difference(word), b) + b.shift(self.sign * self.low) * word(self.low - 1)
        if self.sign < 0:
            return gap
        for beyond in () if self.high is None else (self.high, self.high + 1):
            gap -= self._last(word, b, beyond, 1)
        return -gap.shift(-1)

    def _sum(self, a: Nested, b: Nested) -> Nested:
        one = self.ring.builder.field.one
        return Nested.total(self.ring, (c * self(piece) for c, piece in pieces(one, a, b, self.k, self.sign)))

    def _last(self, a: Nested, b: Nested, offset: int, step: int) -> Nested:
        """a(k)·b(j + step) at k = n + offset."""
        return a.shift(offset) * (b.at(2, offset + step) if self.sign > 0 else b(step - offset))

    def _value(self, a: Nested, b: Nested, n: int) -> RationalFunction:
        builder = self.ring.builder
        if self.high is not None:
            indices = range(self.low, n + self.high + 1)
            terms = zip(a.values(indices), b.values([n + self.sign * k for k in indices]), strict=True)
            return sum((x * y for x, y in terms), builder.field.zero)
        leading, growth = leading_terms((a * b.shift(n)).sum(self.low), 0, self.name)
        return builder(leading.get((0, sp.S.One, sp.S.Zero, 0), sp.S.Zero) if growth == 0 else sp.S.Zero)


def _difference(word: Nested) -> Nested:
    ((_, letters),) = word.terms
    return Nested(word.ring, word.ring.summand(letters) if letters else {}, 1)
