"""The moments of iterated integrals, by recursion on words.

R[f](n) is the finite part of the integral of x^n·f from 0 to 1: the constant terms of a primitive at the ends. It is
linear whatever converges, and integration by parts holds for it. So y = H·∫word, whose derivative is a multiple of y
plus a shorter word, has a recurrence with a known right side, and so has a quotient by a polynomial. One exact moment
fixes the solution. The path passes a singular point between the ends as that of an iterated integral does.
"""

from collections import defaultdict
from functools import cache
from math import prod

from creative.nested.integrals import Function
from creative.nested.integrals.series import Series
from creative.nested.sums import Nested
from creative.nested.words import Word
from creative.transforms.ends import End
from creative.transforms.harmonic import Harmonic
from creative.transforms.rings import Combination, Rings
from orealg.arithmetic.field import RationalFunction


class Moments:
    def __init__(self, rings: Rings) -> None:
        self.rings, self.ring, self.x, self.n = rings, rings.functions, rings.x, rings.builder(rings.n)
        self.end = cache(lambda point: End(rings, point))
        self.one: End = self.end(self.n.field.one)
        self.harmonic = Harmonic(rings)
        self._basic, self._table = cache(self._of_word), cache(self.harmonic.moments)

    def __call__(self, f: Function) -> Nested:
        """R[f], from its start on."""
        whole, poles = self.rings.layers(((r, key) for key, r in f.terms.items()), self.x)
        parts = [self._polynomial(whole)]
        for p, layers in poles.items():
            if (b := (self.ring.variable - p).integer()) in (0, 1, -1):
                words = [(r, key, None if key[0] else self.harmonic.poles(key[1])) for r, key in layers[-1]]
                layers[-1] = [(r, key) for r, key, w in words if w is None]
                parts += [self._table((b, *w)) * (-r if b == 1 else r) for r, _, w in words if w is not None]
                if not any(layers):
                    continue
            y, quotient = Nested(self.rings.sums, {}), self.ring.zero
            for layer in layers:
                terms = (Function(self.ring, {key: r}) for r, key in layer)
                quotient = self.ring.sum([quotient, *terms]) * p.inverse()
                y = self._solved(p.coefficients(self.x), y + self._polynomial(layer), quotient)
            parts.append(y)
        return Nested.total(self.rings.sums, parts)

    def at(self, f: Function, index: int) -> RationalFunction:
        """R[f](index)."""
        return self.one.value((f * self.ring.variable**index if index else f).integral())

    def boundary(self, f: Function) -> RationalFunction:
        """The constant term of x^n·f at 1, which is a polynomial in n."""
        return coefficient(self.one.series(f, 1), self.n, 0)

    def _polynomial(self, terms: Combination[tuple[int, Word]]) -> Nested:
        """Of Σ r·H·∫word for polynomials r, by Horner's rule."""
        powers, result = defaultdict[int, list[Nested]](list), Nested(self.rings.sums, {})
        for r, key in terms:
            for d, c in enumerate(r.coefficients(self.x)):
                powers[d] += [self._basic(*key) * c] if c else []
        for d in sorted(powers, reverse=True):
            result = Nested.total(self.rings.sums, [result.shift(), *powers[d]])
        return result

    def _of_word(self, h: int, word: Word) -> Nested:
        if not h and (poles := self.harmonic.poles(word)) is not None:
            return self._table((0, *poles)).shift()
        x, y = self.ring.variable, self.ring.term((self.n.field.one, h), word)
        p, q = (rate := x * self.ring.rates[h]).numerator, rate.denominator
        right = self(y.derivative() * (q * x) - y * p) - self.one.value(y * q)
        return self._solved((-q * (self.n + 1) - x * q.derivative(self.x) - p).coefficients(self.x), right, y)

    def _solved(self, recurrence: list[RationalFunction], right: Nested, f: Function) -> Nested:
        """R[f], where Σ recurrence[j]·R[f](n + j) = right."""
        order = len(recurrence) - 1
        backward = [c.shift(self.rings.n, -order) for c in reversed(recurrence)]
        backward = backward if recurrence[0] else backward[:1]
        return self.rings.solution(backward, right.shift(-order), lambda indices: [self.at(f, i) for i in indices])


def coefficient(series: Series, exponent: RationalFunction, power: int) -> RationalFunction:
    """Of t^power in (1 - t)^exponent times the series."""
    total = exponent.field.zero
    for (s, k), c in series.items():
        if not k and (own := s.integer()) is not None and own <= power:
            total += prod(((i - exponent) / (i + 1) for i in range(power - own)), start=c)
    return total
