"""Exact values of nested sums at natural numbers."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, reduce
from itertools import accumulate
from math import prod
from operator import mul
from typing import Any

import sympy as sp
from flint import fmpq, fmpz

from creative.nested.sums.ring import SumRing, Terms
from creative.nested.words import Word
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction
from orealg.runtime import tick


def values(ring: SumRing, terms: Terms, indices: Sequence[int]) -> list[RationalFunction]:
    n, field, steps = ring.n, ring.builder.field, range(1, max(indices, default=0) + 1)

    @cache
    def product(p: int) -> list[Any]:
        return list(accumulate(at(ring.products[p].ratio, n, steps), mul, initial=fmpq(1)))

    if not steps:
        terms = {(p, word): r for (p, word), r in terms.items() if not word}
    words = {word for _, word in terms}
    used = {a: ring.letters[a] for word in words for a in word}
    letters = {a: list(map(mul, at(x.fraction, n, steps), product(x.product)[1:])) for a, x in used.items()}
    sums = word_values(words, letters, indices)
    rational, rest = [fmpq(0)] * len(indices), [field.zero] * len(indices)
    for (p, word), r in terms.items():
        for i, (k, c, s) in enumerate(zip(indices, at(r, n, indices), sums[word], strict=True)):
            value = c * (product(p)[k] * s)
            (rational if isinstance(value, fmpq) else rest)[i] += value
    return [b + a for a, b in zip(rational, rest, strict=True)]


def at(r: RationalFunction, n: sp.Symbol, indices: Iterable[int]) -> list[Any]:
    """The values, as `fmpq` if r holds nothing but n."""
    field, i = r.field, r.field.index[n]
    if any(d > 0 and j != i for p in (r.num, r.den) for j, d in enumerate(p.degrees())):
        return [field(r.num.subs({i: k})) / field(r.den.subs({i: k})) for k in indices]
    num, den = poly.univariate(r.num, i), poly.univariate(r.den, i)
    return [fmpq(num(k), den(k)) for k in indices]


def word_values(
    words: Iterable[Word], letters: Mapping[int, list[Any]], indices: Sequence[int]
) -> dict[Word, list[Any]]:
    """The words at the indices, given the letters at 1, 2, ... as numbers of any kind.

    Words with a common end share its partial sums. Rational sums are scaled to integers, which saves a gcd at each
    step.
    """
    words = sorted(words, key=lambda word: word[::-1])
    rational = all(isinstance(c, fmpq) for column in letters.values() for c in column)
    scale: Any = 1
    if rational:
        common = {a: reduce(fmpz.lcm, (c.q for c in column), fmpz(1)) for a, column in letters.items()}
        scale = reduce(
            fmpz.lcm, (prod(common[a] for a in letters) for letters in {tuple(sorted(w)) for w in words}), fmpz(1)
        )
    stack: list[tuple[Word, list[Any]]] = [((), [scale] * (max(indices, default=0) + 1))]
    result = {}
    for word in words:
        while stack[-1][0] != word[len(word) - len(stack[-1][0]) :]:
            stack.pop()
        while (depth := len(stack)) <= len(word):
            tick()
            pairs = zip(letters[word[-depth]], stack[-1][1][1:], strict=True)
            summands = (s * c.p // c.q for c, s in pairs) if rational else (c * s for c, s in pairs)
            stack.append((word[-depth:], list(accumulate(summands, initial=0))))
        column = stack[-1][1]
        result[word] = [fmpq(column[k], scale) if rational else column[k] for k in indices]
    return result
