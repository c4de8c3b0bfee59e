"""Harmonic sums against harmonic polylogarithms, by the recursion of Remiddi and Vermaseren (2000).

For these letters each step of `moments` and `densities` is a formula, so the results are tables of rational numbers
that all calls share. A word (b, *w) stands here for the finite part T(n) of the moments of f·∫w, where f is 1/x for b =
0, and 1/(b - x) for b = ±1. The empty word stands for 1. With the value V of a word at 1:

    T(0, *w)(n) = (V(w) - T(w)(n))/n, but 1/n for an empty w;    T(b, *w)(n) = b^n·(V(b, *w) - Σ b^k·T(0, *w)(k)).
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Any

import sympy as sp
from flint import fmpq

from creative.nested.constants import integral_at_one
from creative.nested.integrals import Function
from creative.nested.integrals.factors import ONE
from creative.nested.sums import Nested
from creative.nested.sums.ring import Terms, add
from creative.nested.words import Word
from creative.transforms.rings import Rings
from orealg.arithmetic.field import RationalFunction, total
from orealg.runtime import tick

#: From a key and a monomial in the constants to its coefficient.
Table = dict[tuple[Any, sp.Expr], fmpq]

_times = cache(sp.Mul)


def _collected(terms: Iterable[tuple[Any, sp.Expr, fmpq]]) -> Table:
    table: Table = defaultdict(fmpq)
    for key, constant, c in terms:
        table[key, constant] += c
    return {key: c for key, c in table.items() if c}


@cache
def _value(word: Word) -> list[tuple[sp.Expr, fmpq]]:
    terms = (term.as_coeff_Mul() for term in sp.Add.make_args(integral_at_one(word)))
    return [(constant, fmpq(int(c.p), int(c.q))) for c, constant in terms if c]


@cache
def _sums(word: Word) -> Table:
    """T, with the key (s, m, indices) for s^n/n^m times a harmonic sum."""
    tick()
    b, w = word[0], word[1:]
    if b:
        terms = [((b, 0, (b * s * m, *v)), d, -c) for ((s, m, v), d), c in _sums((0, *w)).items()]
        return _collected([*terms, *(((b, 0, ()), d, c) for d, c in _value(word))])
    terms = [((s, m + 1, v), d, -c) for ((s, m, v), d), c in _sums(w).items()] if w else []
    return _collected([*terms, *(((1, 1, ()), d, c) for d, c in _value(w))])


@cache
def _words(indices: Word) -> Table:
    """A harmonic sum, with the key (s, word) for s^n·T."""
    tick()
    if not indices:
        return {((1, ()), sp.S.One): fmpq(1)}
    table = _words(indices[1:])
    for _ in range(abs(indices[0])):
        terms = [((s, (0, *w)), d, -c) for ((s, w), d), c in table.items() if w]
        terms += [((s, (0,)), _times(d, e), c * a) for ((s, w), d), c in table.items() for e, a in _value(w)]
        table = _collected(terms)
    terms = []
    for ((s, (_, *w)), d), c in table.items():
        b = s if indices[0] > 0 else -s
        terms += [((b, (b, *w)), d, -c), *(((1, ()), _times(d, e), c * a) for e, a in _value((b, *w)))]
    return _collected(terms)


class Harmonic:
    """The tables in the rings."""

    def __init__(self, rings: Rings) -> None:
        self.rings, x = rings, rings.functions.variable
        #: The ring's letters have a positive sign at 0.
        self.letters = {0: x.inverse(), 1: (1 - x).inverse(), -1: (1 + x).inverse()}
        self._poles = {(r, ONE): b for b, r in self.letters.items()}
        self._index = cache(lambda b: next(iter(rings.functions.reduce(self.letters[b], ONE).letters)))

    def poles(self, word: Word) -> Word | None:
        """Of a harmonic polylogarithm."""
        poles = [self._poles.get(self.rings.functions.letters[a]) for a in word]
        return None if None in poles else tuple(b for b in poles if b is not None)

    def indices(self, product: int, word: Word) -> tuple[int, Word] | None:
        """(s, indices) for s^n times a harmonic sum."""
        sums = self.rings.sums
        signs = [sums.products[p].ratio.integer() for p in (product, *(sums.letters[a].product for a in word))]
        if not (set(signs) <= {1, -1} and sums.is_harmonic(word)):
            return None
        s, *others = (1 if sign == 1 else -1 for sign in signs)
        return s, tuple(sign * sums.letters[a].order for sign, a in zip(others, word, strict=True))

    def moments(self, poles: Word) -> Nested:
        """Of the first of these letters times the polylogarithm of the others."""
        sums, n, terms = self.rings.sums, self.rings.builder(self.rings.n), Terms()
        for (s, m, v), c in self._converted(_sums(poles)).items():
            signs = [n.field(1 if a > 0 else -1) for a in v]
            ((_, word),) = Nested.harmonic(sums, list(map(abs, v)), signs).terms
            add(terms, (sums.products.of(n.field(s), {}), word), c * (-1) ** poles.count(-1) / n**m)
        return Nested(sums, terms, int(not poles[0]))

    def densities(self, sign: int, indices: Word) -> dict[RationalFunction, tuple[Function, RationalFunction]]:
        """Of sign^n times a harmonic sum, as the parts of a `Density`."""
        ring, table, parts = self.rings.functions, self._converted(_words(indices)), {}
        zero = ring.variable.field.zero
        for s in (1, -1):
            terms = (
                ring.term((self.letters[w[0]] * c * (-1) ** w.count(-1), ONE), tuple(map(self._index, w[1:])))
                for (own, w), c in table.items()
                if own == s and w
            )
            parts[zero + s * sign] = ring.sum(terms), table.get((s, ()), zero)
        return parts

    def _converted(self, table: Table) -> dict[Any, RationalFunction]:
        constants = list(dict.fromkeys(d for _, d in table))
        values, groups = dict(zip(constants, self.rings.builder.all(constants), strict=True)), defaultdict(list)
        for (key, d), c in table.items():
            groups[key].append(values[d] * c)
        return {key: total(terms) for key, terms in groups.items()}
