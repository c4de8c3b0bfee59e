"""Truncated generalized series in t → 0+: sums of c·exp(growth)·t^(exponent + r)·log(t)^j.

Terms with the same growth and the same symbolic exponent form one part, in which r is rational. Each part knows its
precision p: what is left out is O(t^p) times powers of the logarithm, relative to the part's scale.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq

from orealg.arithmetic.field import RationalFunction
from orealg.runtime import tick

#: The powers of t and of log(t).
Key = tuple[Fraction, int]
Terms = dict[Key, RationalFunction]
Order = Fraction | float

CONSTANT: Key = Fraction(0), 0


class Imprecise(Exception):
    """More terms are needed."""


@dataclass(frozen=True)
class Scale:
    growth: frozenset[tuple[Key, RationalFunction]] = frozenset()
    #: None for zero. It has no rational summand.
    exponent: RationalFunction | None = None

    def __mul__(self, other: Scale) -> Scale:
        if self == PLAIN or other == PLAIN:
            return other if self == PLAIN else self
        exponents = [e for e in (self.exponent, other.exponent) if e is not None]
        total = sum(exponents[1:], exponents[0]) if exponents else None
        return Scale(frozenset(_collected([*self.growth, *other.growth]).items()), total or None)

    @property
    def leading_growth(self) -> list[tuple[Key, RationalFunction]]:
        """The terms of the growth, the largest first."""
        return sorted(self.growth, key=lambda term: by_size(term[0]))


PLAIN = Scale()


def by_size(key: Key) -> tuple[Fraction, int]:
    return key[0], -key[1]


@dataclass(frozen=True)
class Part:
    terms: Terms
    precision: Order = math.inf

    @property
    def valuation(self) -> Order:
        return min((r for r, _ in self.terms), default=self.precision)


def _collected(terms: Iterable[tuple[Key, RationalFunction]], below: Order = math.inf) -> Terms:
    result: Terms = {}
    for key, c in terms:
        if key[0] < below:
            result[key] = result[key] + c if key in result else c
    return {key: c for key, c in result.items() if c}


def rational_part(value: RationalFunction) -> tuple[Fraction, RationalFunction | None]:
    """The rational summand of a polynomial, and the rest."""
    if not value.den.is_constant():
        return Fraction(0), value
    constant = fmpq(value.num[(0,) * len(value.field.generators)], value.den.leading_coefficient())
    return Fraction(int(constant.p), int(constant.q)), value - constant or None


class Series:
    """`depth` is how far beyond its valuation a product is computed."""

    def __init__(self, parts: Iterable[tuple[Scale, Part]], depth: int) -> None:
        groups: dict[Scale, list[Part]] = {}
        for scale, part in parts:
            groups.setdefault(scale, []).append(part)
        self.parts, self.depth = {}, depth
        for scale, group in groups.items():
            precision = min(part.precision for part in group)
            terms = _collected((term for part in group for term in part.terms.items()), precision)
            if terms or precision < math.inf:
                self.parts[scale] = Part(terms, precision)

    def like(self, terms: Terms, precision: Order = math.inf, scale: Scale = PLAIN) -> Series:
        return Series([(scale, Part(terms, precision))], self.depth)

    def __add__(self, other: Series) -> Series:
        return Series([*self.parts.items(), *other.parts.items()], self.depth)

    def __mul__(self, other: Series) -> Series:
        products = []
        for first, a in self.parts.items():
            for second, b in other.parts.items():
                tick()
                precision = min(a.valuation + b.precision, b.valuation + a.precision)
                limit = a.valuation + b.valuation + self.depth
                if a.terms and b.terms and max(a.terms)[0] + max(b.terms)[0] >= limit:
                    precision = min(precision, limit)
                pairs = ((r + s, i + j, c, d) for (r, i), c in a.terms.items() for (s, j), d in b.terms.items())
                terms = _collected(((r, j), c * d) for r, j, c, d in pairs if r < precision)
                products.append((first * second, Part(terms, precision)))
        return Series(products, self.depth)

    def derivative(self) -> Series:
        parts = []
        for scale, part in self.parts.items():
            rate = [((r - 1, j), c * fmpq(r.numerator, r.denominator)) for (r, j), c in scale.growth]
            rate += [((r - 1, j - 1), c * j) for (r, j), c in scale.growth if j]
            rate += [((Fraction(-1), 0), scale.exponent)] if scale.exponent is not None else []
            own = [((r - 1, j), c * fmpq(r.numerator, r.denominator)) for (r, j), c in part.terms.items()]
            own += [((r - 1, j - 1), c * j) for (r, j), c in part.terms.items() if j]
            parts.append((scale, Part(_collected(own), part.precision - 1)))
            parts += (self.like(_collected(rate)) * Series([(scale, part)], self.depth)).parts.items()
        return Series(parts, self.depth)

    def plain(self) -> Part | None:
        """The series as one part without growth or symbolic exponent, if it is of that kind."""
        return self.parts.get(PLAIN, Part({})) if set(self.parts) <= {PLAIN} else None

    def composed(self, coefficient: Callable[[int], RationalFunction]) -> Series:
        """Σ coefficient(k)·self^k, for a plain series that tends to zero."""
        part = self.plain()
        assert part is not None
        if part.valuation <= 0:
            raise Imprecise
        result = self.like({CONSTANT: coefficient(0)})
        if part.valuation == math.inf:
            return result
        count, power = math.ceil(self.depth / part.valuation), self
        for k in range(1, count):
            result, power = result + power * self.like({CONSTANT: coefficient(k)}), power * self
        return result + self.like({}, count * part.valuation)
