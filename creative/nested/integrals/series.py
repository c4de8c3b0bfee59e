"""Generalized series of iterated integrals at their base point, in t = x - base.

They also fix the constants of integration: an integral is the primitive whose series has no constant term. So ∫dt/t is
log(t), and an integral that converges has its usual value.
"""

from functools import cache
from math import perm

from creative.nested.integrals.alphabet import Alphabet
from creative.nested.integrals.factors import ONE, whole_part
from creative.nested.words import Word
from orealg.arithmetic import dense, factoring
from orealg.arithmetic.field import RationalFunction
from orealg.dfinite.module import combination
from orealg.runtime import tick

#: (s, k) stands for t^s·log(t)^k.
Series = dict[tuple[RationalFunction, int], RationalFunction]


class Expander:
    """Inside, the values of a `Series` are polynomials in t, written in x, and the s have no whole part."""

    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet, self.x, self.t = alphabet, alphabet.x, alphabet.variable
        self._word, self._factor = cache(self._of_word), cache(self._of_factor)

    def term(self, r: RationalFunction, h: int, word: Word, order: int) -> Series:
        """The terms of r·H·∫word whose exponent has a whole part below the order."""
        valuation, unit = self._split(r)
        count = order - valuation
        if count <= 0:
            return {}
        series = self._times(unit, h, self._word(word, count), count)
        return {
            (s + (valuation + n), k): c
            for (s, k), p in series.items()
            for n, c in enumerate(p.coefficients(self.x))
            if c
        }

    def _split(self, r: RationalFunction) -> tuple[int, RationalFunction]:
        """r as a power of t times a unit."""
        r = r.substitute({self.x: self.t + self.alphabet.base}) if self.alphabet.base else r
        above, below = (int(p.term_content().degrees()[r.field.index[self.x]]) for p in (r.num, r.den))
        return above - below, r * self.t ** (below - above)

    def _truncated(self, p: RationalFunction, count: int) -> RationalFunction:
        return p.field.fraction(p.num % p.field.gen(self.x).num ** count, p.den)

    def _taylor(self, r: RationalFunction, count: int) -> RationalFunction:
        inverse = factoring.inverse_modulo(r.denominator, r.field.gen(self.x), count, self.x)
        return self._truncated(r.numerator * inverse, count)

    def _times(self, r: RationalFunction, h: int, series: Series, count: int) -> Series:
        """r·H·series, for r without a pole."""
        own, p = self._factor(h, count)
        p = self._truncated(p * self._taylor(r, count), count)
        result = {}
        for (s, k), q in series.items():
            whole = whole_part(s + own)
            result[s + own - whole, k] = self._truncated(p * q * self.t**whole, count)
        return result

    def _of_factor(self, h: int, count: int) -> tuple[RationalFunction, RationalFunction]:
        """H as t^s times a power series, which comes from H' = rate·H."""
        alphabet, zero = self.alphabet, self.t.field.zero
        if h == ONE:
            return zero, zero + 1
        alphabet.require_regular(h)
        factor = alphabet.factors[h]
        s = dict(factor.powers).get(0, zero)
        terms = [alphabet.exp(alphabet.at_base(factor.exponent))[0]]
        for j, e in factor.powers:
            terms[0] *= alphabet.power(alphabet.at_base(alphabet.bases[j]), e)[0] if j else 1
        rate = (alphabet.rates[h] - s / alphabet.bases[0]).substitute({self.x: self.t + alphabet.base})
        rates = self._taylor(rate, count).coefficients(self.x)
        for n in range(1, count):
            terms.append(sum((a * b for a, b in zip(rates, reversed(terms), strict=False)), zero) / n)
        return s, dense.evaluate(terms, self.t)

    def _of_word(self, word: Word, count: int) -> Series:
        tick()
        if not word:
            return {(self.t.field.zero, 0): self.t.field.one}
        r, h = self.alphabet.letters[word[0]]
        valuation, unit = self._split(r)
        integrand = self._times(unit * self.t ** (valuation + 1), h, self._word(word[1:], count), count)
        return combination(
            (c * self.t**n, {(s, j): d for j, d in primitive(s + n, k).items()})
            for (s, k), p in integrand.items()
            for n, c in enumerate(p.coefficients(self.x))
            if c
        )


def primitive(s: RationalFunction, k: int) -> dict[int, RationalFunction]:
    """∫ t^s·log(t)^k dt/t, as the coefficients of the t^s·log(t)^j."""
    if not s:
        return {k + 1: s.field.one / (k + 1)}
    return {k - j: (-1) ** j * perm(k, j) / s ** (j + 1) for j in range(k + 1)}
