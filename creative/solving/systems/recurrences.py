"""A system of recurrences with its right sides, and the one that the coefficients of power series satisfy."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any, Protocol

import sympy as sp

from creative.functions import expansion
from creative.functions.expansion import Unknown
from creative.functions.sums_values import value_at
from creative.nested.laurent import Laurent
from creative.nested.sums import Nested, SumRing
from creative.solving.systems.hierarchy import Hierarchy
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.dfinite.module import combination
from orealg.errors import InvalidInput, Unsupported
from orealg.univariate.forms import Form

Series = Laurent[RationalFunction]


class Side(Protocol):
    """A right side, as far as single values go."""

    name: str

    @property
    def precision(self) -> float: ...

    def vanishes(self, index: int) -> bool: ...

    def value(self, index: int, order: int) -> Series: ...


@dataclass(frozen=True)
class Recurrences:
    """Row i holds from the index `starts[i]` on, and its column ~k stands for `sides[k]`."""

    hierarchy: Hierarchy
    starts: Sequence[int]
    sides: Sequence[Any]
    #: By column and index.
    given: Mapping[tuple[int, int], sp.Expr]
    #: The least index of the unknowns. The coefficients of a power series are zero before it.
    least: int
    is_series: bool
    parameter: sp.Symbol
    builder: FieldBuilder
    name: Callable[[int, int], str]

    @property
    def n(self) -> sp.Symbol:
        return self.hierarchy.g.variable

    @property
    def is_truncated(self) -> bool:
        return any(v.has(Unknown) for v in self.given.values()) or any(s.precision < math.inf for s in self.sides)

    def vanishes(self, j: int, index: int) -> bool:
        return bool(self.sides[~j].vanishes(index)) if j < 0 else self.is_series and index < self.least


@dataclass
class Source:
    """The sequence that is `expr` from `low` to `high`, and zero outside.

    `closed(expr, order)` expands what has no expansion by formula: a definite sum or an integral.
    """

    name: str
    expr: sp.Expr
    ring: SumRing
    parameter: sp.Symbol
    closed: Callable[[sp.Expr, int], sp.Expr]
    low: float = -math.inf
    high: float = math.inf

    def __post_init__(self) -> None:
        self._series = Laurent(Nested(self.ring, {}), {}, -math.inf)
        self._order, self._plain = -math.inf, self.expr
        self._constants = expansion.constants(self.ring.builder)

    @cached_property
    def precision(self) -> float:
        if not self.expr.has(Unknown):
            return math.inf
        return expansion.expand(self.expr, self.parameter, None, expansion.sequences(self.ring)).precision

    def vanishes(self, index: int) -> bool:
        return not self.low <= index <= self.high

    def series(self, order: int) -> Laurent[Nested]:
        """For large indices, and at least through the order if the input allows."""
        if self.high < math.inf:
            return self._series.like({}, math.inf, max(int(self.high) + 1, 0))
        if order > self._order:
            coefficients = expansion.sequences(self.ring)
            try:
                if self.expr.has(sp.Integral):
                    raise Unsupported(f"{self.expr} holds an integral")
                found = expansion.expand(self.expr, self.parameter, order, coefficients)
            except Unsupported:
                if not self.expr.has(sp.Sum, sp.Integral):
                    raise
                self._plain = self.closed(self.expr, order)
                found = expansion.expand(self._plain, self.parameter, order, coefficients)
            self._order, self._series = order, found.like(found.terms, found.precision, int(max(self.low, 0)))
        return self._series

    def value(self, index: int, order: int) -> Series:
        zero = self.ring.builder.field.zero
        if self.vanishes(index):
            return Laurent(zero, {})
        if self._plain is not self.expr:
            if index < bool(self.ring.n.is_positive):
                raise Unsupported(f"no closed form of {self.expr} is known at {self.ring.n} = {index}")
            self.series(order)
        if order <= self._order and index >= (series := self._series).start:
            terms = {k: f(index) for k, f in series.terms.items() if k <= order}
            return Laurent(zero, terms, min(series.precision, order + 1))
        if (value := value_at(self._plain, self.ring.n, index)) is None:
            raise InvalidInput(f"{self.name} is not finite at {self.ring.n} = {index}; give initial values past that")
        return expansion.expand(value, self.parameter, order, self._constants)


def of_coefficients(form: Form, x: sp.Symbol, n: sp.Symbol) -> Form:
    """The coefficient of x^n in a form of power series: x^a·D^e becomes (n - a + 1)···(n - a + e)·S^(e - a)."""
    return combination(
        (prod((c.field.gen(n) + (i - a) for i in range(1, e + 1)), start=b), {(j, e - a): c.field.one})
        for (j, e), c in form.items()
        for a, b in enumerate(c.coefficients(x))
        if b
    )
