"""Truncated Laurent series in a parameter, over rational functions, nested sums or iterated integrals.

Each series knows up to which power it is determined, and from which index on if its coefficients are sequences.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, Generic, Protocol, Self, TypeVar

from flint import fmpq

from orealg.errors import InvalidInput
from orealg.runtime import tick


class Imprecise(InvalidInput):
    """A coefficient is needed that the input does not determine."""


class Element(Protocol):
    def __add__(self, other: Any, /) -> Self: ...
    def __mul__(self, other: Any, /) -> Self: ...
    def __neg__(self) -> Self: ...
    def inverse(self) -> Self: ...
    def is_nonzero(self) -> bool: ...


T = TypeVar("T", bound=Element)
U = TypeVar("U", bound=Element)


class Laurent(Generic[T]):
    """Σ terms[k]·ε^k + O(ε^precision). It adds to series, and multiplies by series and by what its coefficients do.

    >>> from orealg.arithmetic.field import Field
    >>> Q = Field.of([])
    >>> f = Laurent(Q.zero, {1: Q(1), 2: Q(1)}, 4)
    >>> f.inverse(10), f.exp(10)
    (Laurent({-1: 1, 0: -1, 1: 1}, 2), Laurent({0: 1, 1: 1, 2: 3/2, 3: 7/6}, 4))
    """

    __slots__ = ("precision", "start", "terms", "zero")

    def __init__(self, zero: T, terms: Mapping[int, T], precision: float = math.inf, start: int = 0) -> None:
        self.zero, self.precision = zero, precision
        self.terms = {k: terms[k] for k in sorted(terms) if k < precision and terms[k]}
        #: Also a coefficient that is zero may be so only from some index on.
        self.start: int = max([start, *(getattr(c, "start", 0) for k, c in terms.items() if k < precision)])

    def like(self, terms: Mapping[int, T], precision: float = math.inf, start: int = 0) -> Laurent[T]:
        return Laurent(self.zero, terms, precision, max(self.start, start))

    def __repr__(self) -> str:
        return f"Laurent({self.terms}, {self.precision})"

    @property
    def valuation(self) -> float:
        """The first power that may be there: the precision, if no term is known."""
        return next(iter(self.terms), self.precision)

    def __getitem__(self, k: int) -> T:
        if k >= self.precision:
            raise Imprecise(f"the coefficient of the power {k} is needed, but the series ends before {self.precision}")
        return self.terms.get(k, self.zero)

    def __neg__(self) -> Laurent[T]:
        return self.map(lambda c: -c)

    def __add__(self, other: Laurent[T]) -> Laurent[T]:
        precision, terms = min(self.precision, other.precision), dict(self.terms)
        for k, c in other.terms.items():
            terms[k] = terms[k] + c if k in terms and k < precision else c
        return self.like(terms, precision, other.start)

    def __sub__(self, other: Laurent[T]) -> Laurent[T]:
        return self + -other

    def __mul__(self, other: Any) -> Laurent[T]:
        if not isinstance(other, Laurent):
            return self * self.like({0: self.zero + other})
        return self.times(other)

    def times(self, other: Laurent[T], count: float = math.inf) -> Laurent[T]:
        """The product, to at most this many terms."""
        precision = min(self.precision + other.valuation, self.valuation + other.precision)
        if (
            self.terms
            and other.terms
            and max(self.terms) + max(other.terms) >= self.valuation + other.valuation + count
        ):
            precision = min(precision, self.valuation + other.valuation + count)
        terms: dict[int, T] = {}
        for i, a in self.terms.items():
            tick()
            for k, b in ((i + j, b) for j, b in other.terms.items() if i + j < precision):
                terms[k] = terms[k] + a * b if k in terms else a * b
        return self.like(terms, precision, other.start)

    def shift(self, step: int) -> Laurent[T]:
        """The series times ε^step."""
        return self.like({k + step: c for k, c in self.terms.items()}, self.precision + step)

    def truncate(self, precision: float) -> Laurent[T]:
        return self.like(self.terms, min(self.precision, precision))

    def map(self, linear: Callable[[T], U]) -> Laurent[U]:
        return Laurent(linear(self.zero), {k: linear(c) for k, c in self.terms.items()}, self.precision, self.start)

    def split(self) -> tuple[int, T, Laurent[T]]:
        """(v, c, u) with self = c·ε^v·(1 + u)."""
        if not self.terms:
            if self.precision == math.inf:
                raise ZeroDivisionError("the series is zero")
            raise Imprecise(f"the leading term is needed of a series that is only known to be O({self.precision})")
        (v, c), *rest = self.terms.items()
        scale = c.inverse()
        return v, c, self.like({k - v: d * scale for k, d in rest}, self.precision - v, getattr(scale, "start", 0))

    def inverse(self, count: int) -> Laurent[T]:
        """The reciprocal, to at most this many terms."""
        v, c, u = self.split()
        return (u.binomial(-1, count) * c.inverse()).shift(-v)

    def binomial(self, exponent: int | fmpq, count: int) -> Laurent[T]:
        """(1 + self)^exponent. This and the next two take a series without constant term."""
        return self._solved(lambda k, j: fmpq(j, k) * (exponent + 1) - 1, count)

    def exp(self, count: int) -> Laurent[T]:
        return self._solved(lambda k, j: fmpq(j, k), count)

    def log1p(self, count: int) -> Laurent[T]:
        slope = self.like({k: c * k for k, c in self.terms.items()}, self.precision)
        quotient = slope.times(self.binomial(-1, count), count)
        return quotient.like({k: c * fmpq(1, k) for k, c in quotient.terms.items()}, quotient.precision)

    def _solved(self, weight: Callable[[int, int], fmpq], count: int) -> Laurent[T]:
        """The series f with f[0] = 1 and f[k] = Σ weight(k, j)·self[j]·f[k - j], as first-order equations give it."""
        if self.valuation <= 0:
            raise InvalidInput("the series must vanish at 0") if self.terms else Imprecise("no constant term is known")
        precision, f = min(self.precision, count) if self.terms else self.precision, [self.zero + 1]
        for k in range(1, int(precision) if self.terms else 0):
            tick()
            f.append(sum((c * weight(k, j) * f[k - j] for j, c in self.terms.items() if j <= k), self.zero))
        return self.like(dict(enumerate(f)), precision)

    def composed(self, coefficient: Callable[[int], T], count: int) -> Laurent[T]:
        """Σ coefficient(k)·self^k over 0 ≤ k < count, for a series without constant term."""
        result, power = self.like({0: coefficient(0)}, count * self.valuation), self
        for k in range(1, count):
            result, power = result + power * coefficient(k), power.times(self, count)
        return result
