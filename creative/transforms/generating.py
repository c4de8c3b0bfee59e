"""Generating functions of nested sums, by recursion on words.

Let y be the series of P(n)·S(n), for a product with the ratio p/q and a sum with the summand a·S'. Then
q(θ)·y - x·p(θ + 1)·y is the series of q·P·a·S', which has a shorter word. Where p and q are at most linear, y follows
by one integration. A rational coefficient r(n) is r(θ), and each of its poles takes one integration too.
"""

from functools import cache

from creative.nested.integrals import Function
from creative.nested.integrals.factors import ONE
from creative.nested.sums import Nested
from creative.nested.sums.ring import Terms
from creative.nested.words import Word
from creative.solving.differential.germs import Functions
from creative.transforms.rings import Combination, Rings
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported


class Generating:
    def __init__(self, rings: Rings) -> None:
        self.rings, self.ring, self.x, self.n = rings, rings.functions, rings.functions.variable, rings.n
        self._basic = cache(self._of_word)

    def __call__(self, f: Nested) -> Function:
        """Σ f(n)·x^n from the start of f on."""
        return self._series(f.terms, f.start)

    def _series(self, terms: Terms, start: int) -> Function:
        self.rings.split((r.denominator for r in terms.values()), self.n)
        tails = [(r, self._tail(key, start)) for key, r in terms.items()]
        whole, poles = self.rings.layers(tails, self.n)
        parts = [self._polynomial(whole)]
        for p, layers in poles.items():
            y = self.ring.zero
            for layer in layers:
                y = self._solved(p, p.field.zero, y + self._polynomial(layer))
            parts.append(y)
        return self.ring.sum(parts)

    def _tail(self, key: tuple[int, Word], start: int) -> Function:
        head = Nested(self.rings.sums, {key: self.x.field.one}).values(range(start))
        return self._basic(*key) - sum((c * self.x**i for i, c in enumerate(head)), self.x.field.zero)

    def _polynomial(self, terms: Combination[Function]) -> Function:
        """Σ r(θ)·y, by Horner's rule."""
        rows, result = [(r.coefficients(self.n), y) for r, y in terms], self.ring.zero
        for i in reversed(range(max((len(row) for row, _ in rows), default=0))):
            result = self.ring.sum([result.derivative() * self.x, *(y * row[i] for row, y in rows if i < len(row))])
        return result

    def _of_word(self, product: int, word: Word) -> Function:
        sums = self.rings.sums
        ratio = sums.products[product].ratio
        p, q = ratio.numerator, ratio.denominator
        if not p.degree(self.n) <= q.degree(self.n) <= 1:
            raise Unsupported(f"the series of a product with the ratio {ratio} needs more than one integration")
        if not word:
            return self._solved(q, p, self.ring.term((self.x * p.substitute({self.n: 1}), ONE))) + 1
        return self._solved(q, p, self._series(sums.multiply({(product, ()): q}, sums.summand(word)), 1))

    def _solved(self, q: RationalFunction, p: RationalFunction, right: Function) -> Function:
        """The y with q(θ)·y - x·p(θ + 1)·y = right that starts where the right side does, past the zeros of q."""
        n = self.n
        low = q.substitute({n: 0}) - self.x * p.substitute({n: 1})
        high = self.x * (q.derivative(n) - self.x * p.derivative(n))
        return Functions(self.ring).solve(-low / high, right * high.inverse()) if high else right * low.inverse()
