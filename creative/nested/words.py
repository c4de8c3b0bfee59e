"""Words in small integers: their shuffle and quasi-shuffle products, and Lyndon words.

Under either product the words form a polynomial ring whose variables are the Lyndon words (Radford 1979; Hoffman 2000).
Results are cached, so callers must not change them.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from flint import fmpq

Word = tuple[int, ...]
Product = Callable[[Word, Word], Mapping[Word, int]]
#: From sorted tuples of Lyndon words, which stand for their products, to coefficients.
Polynomial = dict[tuple[Word, ...], fmpq]


def quasi_shuffle(merge: Callable[[int, int], int] | None, sign: int = -1) -> Product:
    """The product of sums in which two letters that meet become `merge` of them. The sign is 1 for strict nesting.

    >>> quasi_shuffle(int.__add__)((1,), (2,))
    {(1, 2): 1, (2, 1): 1, (3,): -1}
    """

    @cache
    def product(u: Word, v: Word) -> Mapping[Word, int]:
        if not u or not v:
            return {u + v: 1}
        result = {(u[0], *w): c for w, c in product(u[1:], v).items()}
        parts = [(v[0], 1, u)] if merge is None else [(v[0], 1, u), (merge(u[0], v[0]), sign, u[1:])]
        for first, factor, rest in parts:
            for w, c in product(rest, v[1:]).items():
                w = (first, *w)
                result[w] = result.get(w, 0) + factor * c
        return result

    return product


#: The product of iterated integrals.
shuffle = quasi_shuffle(None)


def lyndon_factors(word: Word, key: Callable[[int], Any] = int) -> list[Word]:
    """The one way to write the word as Lyndon words that do not increase (Duval 1983). `key` orders the letters.

    >>> lyndon_factors((1, 0, 1, 0, 0, 1, 0))
    [(1,), (0, 1), (0, 0, 1), (0,)]
    """
    ranks, factors, start = list(map(key, word)), [], 0
    while start < len(word):
        i, j = start, start + 1
        while j < len(word) and ranks[i] <= ranks[j]:
            i, j = start if ranks[i] < ranks[j] else i + 1, j + 1
        while start <= i:
            factors.append(word[start : start + j - i])
            start += j - i
    return factors


def lyndon_polynomials(product: Product, key: Callable[[int], Any] = int) -> Callable[[Word], Polynomial]:
    """The function that writes a word as a polynomial in Lyndon words.

    >>> lyndon_polynomials(shuffle)((1, 0))
    {((0,), (1,)): 1, ((0, 1),): -1}
    """

    @cache
    def polynomial(word: Word) -> Polynomial:
        factors = lyndon_factors(word, key)
        if len(factors) < 2:
            return {tuple(factors): fmpq(1)}
        # The word is the greatest in the product of its first factor with the rest.
        first, rest = factors[0], word[len(factors[0]) :]
        others = Counter(product(first, rest))
        count = others.pop(word)
        result = {tuple(sorted((first, *m))): c for m, c in polynomial(rest).items()}
        for other, factor in others.items():
            for m, c in polynomial(other).items():
                result[m] = result.get(m, 0) - factor * c
        return {m: c / count for m, c in result.items() if c}

    return polynomial
