"""d'Alembertian solutions, for recurrences and differential equations alike (Abramov and Petkovšek 1994).

First-order right factors are split off for as long as there are any, and each is solved by one summation or
integration. The left factor that remains has no solution in the class. With a right side it has at most one, and that
is made of the same terms and words as the right side (Abramov and Zima 1996).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, Self, TypeVar

from orealg.algebra import orders
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic.field import RationalFunction
from orealg.runtime import tick
from orealg.univariate.euclid import divide, twisted
from orealg.univariate.rational import rational_solutions


class Element(Protocol):
    """A nested sum or an iterated integral. It is false if it is zero, and mixes with rational functions."""

    def __add__(self, other: Any, /) -> Self: ...
    def __sub__(self, other: Any, /) -> Self: ...
    def __mul__(self, other: Any, /) -> Self: ...


E = TypeVar("E", bound=Element)


class Functions(Protocol[E]):
    """A ring that is closed under the generator ∂, and under solving equations of order one."""

    def apply(self, operator: OrePolynomial, f: E) -> E: ...

    def term(self, rate: RationalFunction) -> E:
        """Some h other than zero with ∂·h = rate·h."""

    def solve(self, rate: RationalFunction, right: E) -> E:
        """Some y with ∂·y - rate·y = right."""

    def leading(self, f: E) -> tuple[RationalFunction, E, RationalFunction]:
        """(c, h·w, rate) for a summand c·h·w of f with a longest word w, where h is a term with this rate."""


@dataclass(frozen=True)
class Chain:
    """scale·operator = rest·(∂ - rates[-1])···(∂ - rates[0])."""

    operator: OrePolynomial
    scale: RationalFunction
    rest: OrePolynomial
    rates: Sequence[RationalFunction]

    @staticmethod
    def of(operator: OrePolynomial, find: Callable[[OrePolynomial], RationalFunction | None]) -> Chain:
        """`find` gives the rate of a first-order right factor, in a field that holds those before it, or None."""
        return Chain(operator, operator.ring.field.one, operator, ()).extended(find)

    def extended(self, find: Callable[[OrePolynomial], RationalFunction | None]) -> Chain:
        scale, rest, rates = self.scale, self.rest, list(self.rates)
        while True:
            tick()
            factor = orders.normalizer(rest)
            scale, rest = scale * factor, factor * rest
            if rest.order() == 0 or (rate := find(rest)) is None:
                return Chain(self.operator, scale, rest, rates)
            ring = replace(rest.ring, field=(rate + rest.ring.field.zero).field)
            rest, remainder = divide(ring(rest), ring.monomial((1,)) - rate)
            assert not remainder
            rates.append(rate)

    def basis(self, functions: Functions[E]) -> list[E]:
        """The solutions of the homogeneous equation in the class, if the rest has no first-order right factor."""
        found = [self.through(functions, functions.term(rate), i) for i, rate in enumerate(self.rates)]
        return [self.checked(functions, y) for y in found]

    def particular(self, functions: Functions[E], right: E) -> E | None:
        """A solution with this right side; None if the class has none, provided the rest has no first-order right
        factor.
        """
        inner = self._within(functions, right * self.scale)
        return None if inner is None else self.checked(functions, self.through(functions, inner), right)

    def through(self, functions: Functions[E], f: E, count: int | None = None) -> E:
        """Some y that the first-order factors, or the first so many, send to f."""
        for rate in reversed(self.rates[:count]):
            f = functions.solve(rate, f) if f else f
        return f

    def checked(self, functions: Functions[E], y: E, right: E | None = None) -> E:
        image = functions.apply(self.operator, y)
        if image if right is None else image - right:
            raise AssertionError("a solution fails its check by substitution; this is a fault in orealg")
        return y

    def _within(self, functions: Functions[E], right: E) -> E | None:
        """The solution of rest·y = right. The rest sends a word to a multiple of itself, plus shorter ones."""
        if self.rest.order() == 0:
            return right * self.rest.coefficients()[0].inverse()
        result = right * 0
        while right:
            tick()
            c, unit, rate = functions.leading(right)
            operator = twisted(self.rest, rate + (c - c))
            found = next((s for s in rational_solutions(operator, [c]) if s.constants[0]), None)
            if found is None:
                return None
            term = unit * (found.value / found.constants[0])
            result, right = result + term, right - functions.apply(self.rest, term)
        return result
