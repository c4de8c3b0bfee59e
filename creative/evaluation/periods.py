"""Hyperlogarithms at infinity whose letters are real numbers.

The letter σ is dx/(x - σ). The path runs from 0 to ∞ just above the real axis, and at both ends log(x) counts as zero.
Cutting it at the positive letters, scaling, and x = t/(1 - t) lead to the integrals at 1 that `constants` knows.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product, takewhile
from math import factorial, prod
from typing import TypeVar

import sympy as sp

from creative.nested.constants import integral_at_one
from orealg.runtime import tick

T = TypeVar("T")
Letters = tuple[sp.Expr, ...]


@cache
def period(word: Letters) -> sp.Expr:
    """The value, multiplied out.

    >>> period((sp.S(0), sp.S(-1))), period((sp.S(-2),)), period((sp.S(1),))
    (pi**2/6, -log(2), -I*pi)
    """
    tick()
    if not any(word):
        return sp.S.Zero if word else sp.S.One
    if not (positive := [a for a in word if a > 0]):
        return _scaled(word, min(-a for a in word if a))
    u, terms = min(positive), []
    for i in range(len(word) + 1):
        beyond = period(tuple(a - u for a in word[:i]))
        for j in range(_run(word[i:], u) + 1):
            terms.append(sp.expand(beyond * _power(-sp.I * sp.pi, j) * _up_to(word[i + j :], u)))
    return sp.Add(*terms)


def spelled_out(forms: Sequence[Sequence[tuple[int, T]]]) -> Iterator[tuple[int, tuple[T, ...]]]:
    """The signed words of a word whose letters are signed sums of letters."""
    return ((prod(sign for sign, _ in choice), tuple(a for _, a in choice)) for choice in product(*forms))


def _up_to(word: Letters, u: sp.Expr) -> sp.Expr:
    """From 0 to the least positive letter u, where log(u - x) counts as zero. By x = u·s/(1 + s)."""
    forms, terms = [[(-1, sp.S.NegativeOne), *([(1, a / (u - a))] if a != u else [])] for a in word], []
    for i, j in product(range(_run(word, u) + 1), range(_run(word[::-1], sp.S.Zero) + 1)):
        inner = (
            sp.Add(*(sign * period(w) for sign, w in spelled_out(forms[i : len(word) - j])))
            if u != 1 or not i + j
            else 0
        )
        terms.append(_power(-_log(u), i) * inner * _power(_log(u), j))
    return sp.Add(*terms)


def _scaled(word: Letters, scale: sp.Expr) -> sp.Expr:
    """For letters that are 0 or at most -scale."""
    if scale == 1:
        forms = [[(1, sp.S.One), *([] if a == -1 else [(-1 if a else 1, a / (1 + a))])] for a in word]
        return sp.Add(*(sign * integral_at_one(w) for sign, w in spelled_out(forms)))
    log, word = _log(scale), tuple(a / scale for a in word)
    cuts = ((i, j) for j in range(_run(word[::-1], sp.S.Zero) + 1) for i in range(len(word) - j + 1))
    return sp.expand(sp.Add(*(_power(-log, i) * period(word[i : len(word) - j]) * _power(log, j) for i, j in cuts)))


def _run(word: Letters, letter: sp.Expr) -> int:
    return len(list(takewhile(letter.__eq__, word)))


def _power(z: sp.Expr, k: int) -> sp.Expr:
    return z**k / factorial(k)


def _log(u: sp.Expr) -> sp.Expr:
    return sp.expand_log(sp.log(u), factor=True)
