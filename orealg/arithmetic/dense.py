"""Euclid's algorithm for polynomials in one variable over any field, given as lists from the constant term on.

FLINT does this over Q(x1, ..., xn). These functions are for what it lacks: algebraic extensions, and inverses modulo a
polynomial. A list never ends in zero.
"""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Protocol, Self, TypeVar

from orealg.runtime import tick


class Element(Protocol):
    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self, /) -> Self: ...
    def inverse(self) -> Self: ...


T = TypeVar("T", bound=Element)


def trimmed(p: Sequence[T]) -> list[T]:
    result = list(p)
    while result and not result[-1]:
        result.pop()
    return result


def evaluate(p: Sequence[T], value: T) -> T:
    result = value - value
    for c in reversed(p):
        result = result * value + c
    return result


def multiply(p: Sequence[T], q: Sequence[T]) -> list[T]:
    if not p or not q:
        return []
    result = [p[0] - p[0]] * (len(p) + len(q) - 1)
    for i, a in enumerate(p):
        for j, b in enumerate(q if a else ()):
            result[i + j] = result[i + j] + a * b
    return result


def divide(p: Sequence[T], q: Sequence[T]) -> tuple[list[T], list[T]]:
    """Quotient and remainder."""
    remainder, quotient, scale = list(p), [], q[-1].inverse()
    while len(remainder) >= len(q):
        tick()
        c = remainder.pop() * scale
        quotient.append(c)
        offset = len(remainder) - len(q) + 1
        for i, b in enumerate(q[:-1] if c else ()):
            tick()
            remainder[offset + i] = remainder[offset + i] - c * b
    return quotient[::-1], trimmed(remainder)


def monic(p: Sequence[T]) -> list[T]:
    scale = p[-1].inverse()
    return [c * scale for c in p]


def gcd(p: Sequence[T], q: Sequence[T]) -> list[T]:
    """The monic greatest common divisor."""
    while q:
        q = monic(q)
        p, q = q, divide(p, q)[1]
    return monic(p) if p else []


def inverse_modulo(p: Sequence[T], modulus: Sequence[T]) -> list[T]:
    zero, one = modulus[-1] - modulus[-1], modulus[-1] * modulus[-1].inverse()
    a, b = modulus, divide(p, modulus)[1]
    s: list[T] = []
    t = [one]
    while len(b) > 1:
        quotient, remainder = divide(a, b)
        a, b = b, remainder
        s, t = t, trimmed([u - v for u, v in zip_longest(s, multiply(quotient, t), fillvalue=zero)])
    if not b:
        raise ZeroDivisionError("the polynomial has a factor in common with the modulus")
    return multiply(t, [b[0].inverse()])
