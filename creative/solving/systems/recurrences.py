"""A system of recurrences with its right sides, and the one that the coefficients of power series satisfy."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any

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
POWER = sp.Dummy("n", integer=True)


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

    `closed(expr, order)` expands what has no expansion by formula, such as a definite sum. If `is_function`, the
    sequence has the Taylor coefficients of `expr`, and `closed` gives them in terms of `POWER`.
    """

    name: str
    expr: sp.Expr
    ring: SumRing
    parameter: sp.Symbol
    closed: Callable[[sp.Expr, int], sp.Expr]
    low: float = -math.inf
    high: float = math.inf
    is_function: bool = False

    def __post_init__(self) -> None:
        self._series = Laurent(Nested(self.ring, {}), {}, -math.inf)
        self._order, self._plain = -math.inf, self.expr
        self._is_direct = not (self.is_function or self.expr.has(sp.Integral))
        self._constants = expansion.constants(self.ring.builder)

    @cached_property
    def precision(self) -> float:
        return precision_of(self.expr, self.series)

    @property
    def needs_formulas(self) -> bool:
        """Whether each further power of a value costs a closed form."""
        return not self._is_direct and self.expr.has(self.parameter)

    def vanishes(self, index: int) -> bool:
        return not self.low <= index <= self.high

    def series(self, order: int) -> Laurent[Nested]:
        """For large indices, and at least through the order if the input allows."""
        if self.high < math.inf:
            return self._series.like({}, math.inf, max(int(self.high) + 1, 0))
        if order > self._order:
            self._plain = self.expr if self._is_direct else self.closed(self.expr, order)
            try:
                plain = self._plain.xreplace({POWER: self.ring.n})
                found = expansion.expand(plain, self.parameter, order, expansion.sequences(self.ring))
            except Unsupported:
                if not (self._is_direct and self.expr.has(sp.Sum)):
                    raise
                self._is_direct = False
                return self.series(order)
            # What SymPy makes of an expression in a positive n may fail at 0.
            start = int(max(self.low, bool(self.ring.n.is_positive)))
            self._order, self._series = order, found.like(found.terms, found.precision, start)
        return self._series

    def value(self, index: int, order: int) -> Series:
        n, zero = self.ring.n, self.ring.builder.field.zero
        if self.vanishes(index):
            return Laurent(zero, {})
        if not self._is_direct:
            if not self.is_function and index < bool(n.is_positive):
                raise Unsupported(f"no closed form of {self.expr} is known at {n} = {index}")
            self.series(order)
        if order <= self._order and index >= (series := self._series).start:
            terms = {k: f(index) for k, f in series.terms.items() if k <= order}
            return Laurent(zero, terms, min(series.precision, order + 1))
        if (value := value_at(self._plain, POWER if self.is_function else n, index)) is None:
            raise InvalidInput(f"{self.name} is not finite at {n} = {index}; give initial values past that")
        return expansion.expand(value, self.parameter, order, self._constants)


def precision_of(expr: sp.Expr, series: Callable[[int], Laurent[Any]]) -> float:
    """Where the series of an expression ends. Factors may move that beyond its `O` terms; then a bound will do."""
    if not (powers := [int(term.args[1]) for term in expr.atoms(Unknown)]):
        return math.inf
    orders = [max(powers) + step for step in (0, 1, 2, 4, 8)]
    return series(next((k for k in orders if series(k).precision <= k), orders[-1])).precision


def of_coefficients(form: Form, x: sp.Symbol, n: sp.Symbol) -> Form:
    """The coefficient of x^n in a form of power series: x^a·D^e becomes (n - a + 1)···(n - a + e)·S^(e - a)."""
    return combination(
        (prod((c.field.gen(n) + (i - a) for i in range(1, e + 1)), start=b), {(j, e - a): c.field.one})
        for (j, e), c in form.items()
        for a, b in enumerate(c.coefficients(x))
        if b
    )
