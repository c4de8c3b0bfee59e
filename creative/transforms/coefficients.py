"""Series coefficients of iterated integrals and of rational multiples of series, by recursion on words.

For a factor H and a word with the first letter a, y = H·∫word has θy = x·H'/H·y + x·H·a·∫rest. That is a recurrence
whose right side belongs to a shorter word. A denominator is a recurrence with constant coefficients. All terms with one
denominator are divided at once, so sums that cancel between them are never formed (compare Ablinger, Behring, Blümlein,
De Freitas and Schneider 2016).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, partial

from creative.nested.integrals import Function
from creative.nested.integrals.factors import ONE, rational_part
from creative.nested.sums import Nested
from creative.nested.words import Word
from creative.transforms.rings import Combination, Rings, Values
from orealg.arithmetic.field import RationalFunction


@dataclass(frozen=True)
class Sequence:
    """Zero before the index `low`, then the values in `head`, and the formula from its start on."""

    formula: Nested
    head: Mapping[int, RationalFunction]

    @staticmethod
    def of(formula: Nested, low: int, values: Values) -> Sequence:
        indices = range(low, formula.start)
        return Sequence(formula, {i: c for i, c in zip(indices, values(indices) if indices else (), strict=True) if c})

    @property
    def low(self) -> int:
        return min(self.head, default=self.formula.start)

    def values(self, indices: range) -> list[RationalFunction]:
        zero, start = self.formula.ring.builder.field.zero, self.formula.start
        later = [i for i in indices if i >= start]
        return [self.head.get(i, zero) for i in indices if i < start] + (self.formula.values(later) if later else [])

    def raised(self, d: int) -> Sequence:
        """Of the series times x^d."""
        return Sequence.of(self.formula.shift(-d), self.low + d, lambda r: self.values(range(r.start - d, r.stop - d)))


#: By (e, k), the coefficients of the x^(n + e)·log(x)^k. The rational part of e lies in [0, 1).
Series = dict[tuple[RationalFunction, int], Sequence]


class Coefficients:
    def __init__(self, rings: Rings) -> None:
        self.rings, self.ring, self.x = rings, rings.functions, rings.x
        self.plain = rings.builder.field.zero, 0
        self._basic = cache(self._of_word)

    def terms(self, f: Function) -> Combination[Series]:
        return [(r, self._basic(*key)) for key, r in f.terms.items()]

    def __call__(self, terms: Combination[Series]) -> Series:
        """Of Σ r·series, for rational functions r."""
        whole, poles = self.rings.layers(terms, self.x)
        for p, layers in poles.items():
            y: Series = {}
            for layer in layers:
                y = {key: self._divided(f, p) for key, f in self._sum([*layer, (p.field.one, y)]).items()}
            whole.append((p.field.one, y))
        return self._sum(whole)

    def _sum(self, terms: Iterable[tuple[RationalFunction, Series]]) -> Series:
        """For polynomials r."""
        groups: dict[tuple[RationalFunction, int], dict[int, Combination[Sequence]]] = {}
        for r, series in terms:
            for key, f in series.items():
                for d, c in enumerate(r.coefficients(self.x)):
                    groups.setdefault(key, defaultdict(list))[d] += [(c, f)] if c else []
        return {
            key: self._linear([(self.plain[0] + 1, self._linear(own).raised(d)) for d, own in powers.items() if own])
            for key, powers in groups.items()
        }

    def _linear(self, terms: Combination[Sequence]) -> Sequence:
        def values(indices: range) -> list[RationalFunction]:
            rows = ([c * value for value in f.values(indices)] for c, f in terms)
            return [sum(column[1:], column[0]) for column in zip(*rows, strict=True)]

        formula = Nested.total(self.rings.sums, (f.formula if c == 1 else f.formula * c for c, f in terms))
        return Sequence.of(formula, min(f.low for _, f in terms), values)

    def _divided(self, f: Sequence, p: RationalFunction) -> Sequence:
        first, *rest = coefficients = p.coefficients(self.x)
        if not first:
            return f.raised(-1)

        def values(indices: range) -> list[RationalFunction]:
            y: list[RationalFunction] = []
            for value in f.values(range(min(f.low, indices.start), indices.stop)):
                y.append(sum((-c * before for c, before in zip(rest, reversed(y), strict=False)), value) / first)
            return y[-len(indices) :]

        return Sequence.of(self.rings.solution(coefficients, f.formula, values), f.low, values)

    def _of_word(self, h: int, word: Word) -> Series:
        ring, n, one = self.ring, self.rings.builder(self.rings.n), self.plain[0] + 1
        y, rate, nothing = ring.term((one, h), word), ring.variable * ring.rates[h], Nested(self.rings.sums, {})
        if h == ONE and not word:
            return {self.plain: Sequence(nothing.since(1), {0: one})}
        p, q = rate.numerator, rate.denominator
        right = self(self.terms(y.derivative() * (q * ring.variable) - y * p))
        series = cache(y.series)

        def values(e: RationalFunction, k: int, indices: range) -> list[RationalFunction]:
            return [series(indices.stop + 1).get((e + i, k), one - 1) for i in indices]

        # Beyond the classes of the right side, there is only that of H, with at most one logarithm more.
        result: Series = {}
        classes = [*right, *((s - rational_part(s).floor(), k) for s, k in series(2))]
        for e, k in sorted({(s, j) for s, top in classes for j in range(top + 1)}, key=lambda key: -key[1]):
            parts = [(one, right.get((e, k))), (-q * (k + 1), result.get((e, k + 1)))]
            side = self._sum((r, {self.plain: f}) for r, f in parts if f).get(self.plain, Sequence(nothing, {}))
            recurrence = (q * (n + e) - ring.variable * q.derivative(self.x) - p).coefficients(self.x)
            own = partial(values, e, k)
            result[e, k] = Sequence.of(self.rings.solution(recurrence, side.formula, own), 0, own)
        return result
