"""A system of differential equations with its right sides, and the first Taylor coefficients of its solution."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from creative.functions import expansion
from creative.functions.expansion import Coefficients
from creative.nested.integrals import Function, Integrals
from creative.nested.laurent import Laurent
from creative.solving.systems.hierarchy import Hierarchy
from creative.solving.systems.recurrences import Recurrences, Series, of_coefficients, precision_of
from creative.solving.systems.start import Contradiction, Start
from orealg.algebra.generators import Shift
from orealg.algebra.ring import OreRing
from orealg.arithmetic.conversion import FieldBuilder
from orealg.univariate.forms import degree


@dataclass(frozen=True)
class Odes:
    """The column ~k stands for `sides[k]`. `closed(expr, order)` writes the power series in one as functions."""

    hierarchy: Hierarchy
    sides: Sequence[sp.Expr]
    side_names: Sequence[str]
    unknowns: Sequence[sp.Expr]
    parameter: sp.Symbol
    builder: FieldBuilder
    closed: Callable[[sp.Expr, int], sp.Expr]

    @property
    def x(self) -> sp.Symbol:
        return self.hierarchy.g.variable

    def expanded(self, k: int, order: int, ring: Coefficients[Function]) -> Laurent[Function]:
        side = self.sides[k]
        series = expansion.expand(self.closed(side, order), self.parameter, order, ring)
        if series.precision <= order and side.has(sp.Sum):  # a pole stands in front of a sum
            deeper = self.closed(side, 2 * order + 1 - int(series.precision))
            return expansion.expand(deeper, self.parameter, order, ring)
        return series

    def key(self, j: int, point: sp.Expr, derivative: int) -> sp.Expr:
        """As it stands among initial values."""
        return self.unknowns[j].diff(self.x, derivative).subs(self.x, point)


class _Side:
    """The Taylor coefficients of a right side."""

    def __init__(self, odes: Odes, k: int, ring: Coefficients[Function]) -> None:
        self.odes, self.k, self.ring, self.name = odes, k, ring, odes.side_names[k]
        self._series: dict[int, Laurent[Function]] = {}

    @cached_property
    def precision(self) -> float:
        return precision_of(self.odes.sides[self.k], self._through)

    def _through(self, order: int) -> Laurent[Function]:
        if order not in self._series:
            self._series[order] = self.odes.expanded(self.k, order, self.ring)
        return self._series[order]

    def vanishes(self, index: int) -> bool:
        return index < 0

    def value(self, index: int, order: int) -> Series:
        def coefficient(f: Function) -> object:
            terms = {(s.integer(), k): c for (s, k), c in f.series(index + 1).items()}
            if any(k or power is None or power < 0 for power, k in terms):
                raise Contradiction(f"{self.name} is no power series at {f.ring.base}")
            return terms.get((index, 0), f.ring.builder.field.zero)

        return self._through(order).map(coefficient)  # type: ignore[arg-type]


def recurrences(odes: Odes, point: sp.Expr, given: Mapping[tuple[int, int], sp.Expr]) -> Recurrences:
    """For the Taylor coefficients at the point."""
    builder, x, n = FieldBuilder(odes.builder.field), odes.x, sp.Dummy("n")
    moved, _ = builder.all([x + point, n])
    rows = [
        of_coefficients({key: builder(c).substitute({x: moved}) for key, c in row.items()}, x, n)
        for row in odes.hierarchy.square()
    ]
    hierarchy = Hierarchy(OreRing(builder.field, (Shift(n),)), rows, odes.hierarchy.width)
    ring = expansion.functions(Integrals(x, point, builder))
    sides = [_Side(replace(odes, builder=builder), k, ring) for k in range(len(odes.sides))]

    def name(j: int, index: int) -> str:
        return (
            f"the derivative of order {index} of {odes.unknowns[j]} at {point}" if index else str(odes.key(j, point, 0))
        )

    return Recurrences(hierarchy, [-degree(row) for row in rows], sides, given, 0, True, odes.parameter, builder, name)


def polynomials(
    odes: Odes,
    point: sp.Expr,
    given: Mapping[tuple[int, int], sp.Expr],
    orders: Mapping[int, int],
    count: int,
    is_sparing: bool,
) -> dict[int, tuple[sp.Expr, int]]:
    """By unknown, enough terms to tell the power series solution from all others, and their number."""
    problem, parameter = recurrences(odes, point, given), odes.parameter
    stages, _ = problem.hierarchy.stages(parameter, orders, is_sparing)
    start = Start(problem, stages, least_end=max(count, 1))
    values = start.values({(j, i): order for j, order in orders.items() for i in range(start.end)})
    write = expansion.constants(problem.builder).write

    def polynomial(j: int) -> sp.Expr:
        terms = ((i, k, c) for i in range(start.end) for k, c in values[j, i].terms.items())
        return sp.Add(*(write(c) * parameter**k * (odes.x - point) ** i for i, k, c in terms))

    return {j: (polynomial(j), start.end) for j in orders}
