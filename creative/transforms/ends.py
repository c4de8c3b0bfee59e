"""Iterated integrals at the far end of their path: generalized series in t = 1 - x/point, as x comes from the left.

The series of a word is the primitive of those of its letter and its rest, plus its regularized value at the point.
"""

from functools import cache
from math import prod

import sympy as sp

from creative.functions.integrals_values import value_of_word
from creative.nested.integrals import Function, Integrals
from creative.nested.integrals.factors import ONE, rational_part
from creative.nested.integrals.series import Series, primitive
from creative.nested.words import Word
from creative.transforms.rings import Rings
from orealg.arithmetic.field import RationalFunction
from orealg.dfinite.module import combination
from orealg.errors import Unsupported
from orealg.runtime import tick


class End:
    def __init__(self, rings: Rings, point: RationalFunction) -> None:
        self.ring, self.point, self.zero = rings.functions, point, point.field.zero
        #: Its variable stands for t.
        self._local = Integrals(rings.x, builder=rings.builder)
        self._moved = {rings.x: point * (1 - self.ring.variable)}
        self._constant = cache(
            lambda word: rings.builder(value_of_word(rings.writer, word, point) if word else sp.S.One)
        )
        self._word, self._term, self._factor = cache(self._of_word), cache(self._of_term), cache(self._of_factor)
        self._pole = cache(self._order_of_pole)

    def series(self, f: Function, order: int) -> Series:
        """The terms whose exponent has a rational part below the order."""
        parts = []
        for (h, word), r in f.terms.items():
            if order + (pole := self._pole(r.denominator)) > 0:
                parts.append(_product(self._term(r, h, order), self._word(word, order + pole), order))
        return combination((1, part) for part in parts)

    def value(self, f: Function) -> RationalFunction:
        """The constant term."""
        total, singular = self.zero, {}
        for (h, word), r in f.terms.items():
            if h == ONE and not self._pole(r.denominator):
                if c := r.substitute({self.ring.x: self.point}):
                    total += c * self._constant(word)
            else:
                singular[h, word] = r
        return total + self.series(Function(self.ring, singular), 1).get((self.zero, 0), 0)

    def _order_of_pole(self, denominator: RationalFunction) -> int:
        coefficients = denominator.substitute(self._moved).coefficients(self.ring.x)
        return next(i for i, c in enumerate(coefficients) if c.is_nonzero())

    def _of_term(self, r: RationalFunction, h: int, order: int) -> Series:
        return (self._factor(h) * r.substitute(self._moved)).series(order)

    def _of_factor(self, h: int) -> Function:
        """A power of a linear base that the path has passed is on its principal branch."""
        local, factor = self._local, self.ring.factors[h]
        if h == ONE:
            return local.one
        if self._pole(factor.exponent.denominator):
            raise Unsupported(f"exp({factor.exponent}) has an essential singularity at {self.ring.x} = {self.point}")
        powers = (local.power(self.ring.bases[j].substitute(self._moved), e) for j, e in factor.powers)
        return prod(map(local.term, powers), start=local.term(local.exp(factor.exponent.substitute(self._moved))))

    def _of_word(self, word: Word, order: int) -> Series:
        tick()
        terms = [(self._constant(word), {(self.zero, 0): self.zero + 1})]
        if word:
            integrand = _product(
                self._term(*self.ring.letters[word[0]], order - 1), self._word(word[1:], order), order - 1
            )
            for (s, k), c in integrand.items():
                terms.append((-c * self.point, {(s + 1, j): d for j, d in primitive(s + 1, k).items()}))
        return combination(terms)


def _product(f: Series, g: Series, order: int) -> Series:
    return combination(
        (c, {(s + r, k + j): d for (r, j), d in g.items() if rational_part(s + r) < order}) for (s, k), c in f.items()
    )
