"""The exact values of the solution of a system of recurrences, order by order in ε, with no uncoupling.

After the first values, the principal part of each stage has an invertible leading matrix, and gives the values index by
index. No series is divided, so thousands of them lose no order (compare Blümlein and Schneider 2017).
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from flint import fmpq

from creative.errors import MissingInitialValues
from creative.nested.laurent import Imprecise, Laurent
from creative.nested.sums import Nested
from creative.nested.sums.values import at
from creative.solving.depth import further_powers
from creative.solving.systems.hierarchy import Stage, inverse_lead
from creative.solving.systems.recurrences import Recurrences, Series
from creative.solving.systems.start import GIVEN, Contradiction, Place, Start, growing, too_short
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported
from orealg.runtime import tick
from orealg.univariate import forms
from orealg.univariate.forms import degree, raised

#: A rational number is kept as an `fmpq`, which is much faster.
Value = fmpq | RationalFunction
#: Column, shift, power of ε, coefficient.
Term = tuple[int, int, int, RationalFunction]
#: The further powers that are tested, if a right side has its values only from closed forms.
_WITH_FORMULAS = 2
#: A test ends where it would need a bound on the poles at more indices, since exact elimination swells.
_WIDEST = 8


def backwards(problem: Recurrences, stage: Stage) -> list[list[Term]]:
    """Each row at the index where its principal part ends, without the terms that end there."""
    g, rows = problem.hierarchy.g, []
    for principal, rest in zip(stage.principal, stage.rest, strict=True):
        d = degree(principal)
        rows.append([(j, e, stage.lifts[j], c) for (j, e), c in raised(g, principal, -d).items() if e])
        rows[-1] += [(j, e, m, c) for m, form in rest.items() for (j, e), c in raised(g, form, -d).items()]
    return rows


def wanted(start: Start, orders: Mapping[int, int]) -> dict[Place, int]:
    """The first values that the stages go on from, and those that are asked for, with their orders."""
    problem, found = start.problem, dict[Place, int]()
    for j, order in orders.items():
        # Nothing is claimed for an index that no equation reaches, or that is free and before the values given.
        first = min((i for k, i in problem.given if k == j), default=problem.least)
        for index in range(problem.least, start.end):
            is_due = index >= first and (j, index) in start.occurring
            if problem.is_series or is_due or start.is_determined((j, index)):
                found[j, index] = order
    for stage in start.stages:
        for j, e, m, _ in (term for row in backwards(problem, stage) for term in row if term[0] >= 0):
            for index in (i for i in range(start.end + e, start.end) if not problem.vanishes(j, i)):
                found[j, index] = max(found.get((j, index), stage.order - m), stage.order - m)
    return found


class Moments:
    """The values of the unknowns through these orders, and of those that they need.

    With `shallow`, the same problem through lower orders, the right sides are expanded only index by index.
    """

    def __init__(
        self, problem: Recurrences, orders: Mapping[int, int], is_whole: bool = False, shallow: "Moments | None" = None
    ) -> None:
        self.problem, self.orders, self._is_whole, self._is_test = problem, orders, is_whole, shallow is not None
        self.stages, self.owed = problem.hierarchy.stages(problem.parameter, orders, problem.is_truncated, is_whole)
        self.sides: dict[int, Laurent[Nested]] = {
            j: shallow.sides[j] if shallow else problem.sides[~j].series(k) for j, k in self.owed.items() if j < 0
        }
        for j, series in self.sides.items():
            if series.precision <= self.owed[j] and not shallow:
                raise too_short(problem.sides[~j].name, self.owed[j], series.precision, problem.parameter)
        self._stage = {j: b for b, stage in enumerate(self.stages) for j in stage.columns}
        self._rows = [backwards(problem, stage) for stage in self.stages]
        self._early = cache(lambda j, index: problem.sides[~j].value(index, self.owed[j]))
        self._inverses = [inverse_lead(problem.hierarchy.ring, stage.principal, stage.columns) for stage in self.stages]
        #: By column and power of ε, the values from the end on.
        self._tables: dict[tuple[int, int], list[Value]] = {}
        self._start = Start(problem, self.stages)
        self.end = self._start.end
        if dropping := [stage for stage in self.stages if stage.drop]:
            self._begin_bounded(dropping)
        else:
            self._begin()

    def _begin_bounded(self, dropping: Sequence[Stage]) -> None:
        """Where the order drops, only some solutions have an expansion. They are those whose poles stay bounded."""
        self._begin(is_strict=False)
        given = self._start.values(
            {place: self.owed[place[0]] for place in self.problem.given if place[0] in self.owed}, False
        )
        floor = int(min([*self.valuations.values(), *(own.valuation for own in given.values())])) - 2
        try:
            window = self._begin_above(floor, dropping)
        except Contradiction:
            # Values that are not given may have deeper poles than the data: from resonances, or by their scale.
            window = self._begin_above(floor - self._deepest_fall(), dropping)
        for stage, rows in zip(self.stages, self._rows, strict=True):
            # All that later powers ask for, so that they do not recurse.
            reach = max([0, *(e for row in rows for j, e, _, _ in row if j in stage.columns)])
            j = stage.columns[0]
            for k in range(self.valuations[j], self.owed[j] + 1):
                self.values(j, k, range(self.end, self.end + window + reach * (self.owed[j] - k)))
        later = {(j, self.end + i): self.owed[j] for stage in dropping for j in stage.columns for i in range(window)}
        for (j, index), own in self._start.values(later, is_strict=False).items():
            powers = range(int(min(own.valuation, self.valuations[j])), int(min(own.precision, self.owed[j] + 1)))
            if any((own[k] - self.values(j, k, range(index, index + 1))[0]).is_nonzero() for k in powers):
                raise growing(self.problem)
        if not self._is_test and (step := self._further_powers()) > 0:
            with suppress(MissingInitialValues, Imprecise, Unsupported):  # as far as the data are known
                Moments(self.problem, {j: order + step for j, order in self.orders.items()}, self._is_whole, self)

    def _begin_above(self, floor: int, dropping: Sequence[Stage]) -> int:
        """With no pole beyond ε^floor, at as many indices as it takes. Gives their number."""
        window = max(stage.drop for stage in dropping) + 3
        # Going backwards from the bound, at most `drop` steps gain an order.
        enough = window + max(stage.drop * (stage.order - floor + 2) for stage in dropping)
        while True:
            self._start = Start(self.problem, self.stages, floor, window)
            try:
                self._begin()
                return window
            except (MissingInitialValues, Imprecise):
                if window >= enough or (self._is_test and window >= _WIDEST):
                    raise
                window += window // 2

    def _deepest_fall(self) -> int:
        """In the power of ε, from the data to the end: each row at each index divides by at most its degree."""
        problem = self.problem
        degrees = (max(forms.layers(row, problem.parameter)) for row in problem.hierarchy.rows if row)
        return sum(degrees) * (self.end - problem.least + 1)

    def _further_powers(self) -> int:
        """Through which the data are tested too: a misfit at a high power comes down at later indices."""
        problem, parameter = self.problem, self.problem.parameter
        dimension = sum(degree(row) for stage in self.stages for row in stage.principal)
        if len(problem.given) <= dimension and not problem.is_series:
            return 0  # no value is to spare, so none can be a misfit
        sides = {j: problem.sides[~j] for j in self.sides}
        data = [*problem.given.values(), *(side.expr for side in sides.values())]
        step = further_powers(parameter, data, (c for row in problem.hierarchy.rows for c in row.values()))
        if any(side.needs_formulas for side in sides.values()):
            step = min(step, _WITH_FORMULAS)
        ends = [(j, side.precision) for j, side in sides.items()]
        ends += [(j, self._start.precision((GIVEN, j, i))) for j, i in problem.given if j in self.owed]
        return int(min([step, *(precision - 1 - self.owed[j] for j, precision in ends)]))

    def _begin(self, is_strict: bool = True) -> None:
        self.first: dict[Place, Series] = self._start.values(wanted(self._start, self.orders), is_strict)
        #: By column, a power of ε before which there is nothing from the end on.
        self.valuations: dict[int, int] = {}
        for stage, rows in zip(self.stages, self._rows, strict=True):
            lowest = min([stage.order, *(v + m for row in rows for j, e, m, _ in row for v in self._lows(j, e))])
            self.valuations |= {j: int(lowest) - stage.lifts[j] for j in stage.columns}

    def _lows(self, j: int, e: int) -> Iterator[float]:
        if j < 0:
            yield self.sides[j].valuation
            yield from (self._early(j, i).valuation for i in range(self.end + e, self.sides[j].start))
        else:
            yield self.valuations.get(j, math.inf)
            yield from (self.first[j, i].valuation for i in range(self.end + e, self.end) if (j, i) in self.first)

    def powers(self, j: int, order: int) -> range:
        """Those of ε that an unknown may have, through the order."""
        first = (own.valuation for (i, _), own in self.first.items() if i == j)
        return range(int(min(self.valuations[j], order, *first)), order + 1)

    def knows(self, j: int, k: int, index: int) -> bool:
        return index >= self.end or ((j, index) in self.first and k < self.first[j, index].precision)

    def require(self, indices: range) -> None:
        """That the unknowns are determined at all these indices."""
        self._start.values(
            {
                (j, i): k
                for j, k in self.orders.items()
                for i in indices[: self.end - indices.start]
                if (j, i) not in self.first
            }
        )

    def values(self, j: int, k: int, indices: range) -> list[Value]:
        """The coefficients of ε^k in a column."""
        start = self.end if j >= 0 else indices.stop if self._is_test else self.sides[j].start
        split = min(max(start, indices.start), indices.stop)
        early = [self._first(j, k, index) for index in range(indices.start, split)]
        if split == indices.stop or k < (self.sides[j].valuation if j < 0 else self.valuations[j]):
            return early + [fmpq(0)] * (indices.stop - split)
        if j < 0:
            table = self._tables.setdefault((j, k), [])
            if len(table) < indices.stop - start:  # each call sums from the beginning, so it takes some to spare
                table += map(_plain, self.sides[j][k].values(range(start + len(table), indices.stop + 8)))
        else:
            b = self._stage[j]
            self._run(b, k + self.stages[b].lifts[j], indices.stop)
        return early + self._tables[j, k][split - start : indices.stop - start]

    def _first(self, j: int, k: int, index: int) -> Value:
        if self.problem.vanishes(j, index):
            return fmpq(0)
        return _plain((self._early(j, index) if j < 0 else self.first[j, index])[k])

    def _run(self, b: int, k: int, stop: int) -> None:
        stage, n = self.stages[b], self.problem.n
        tables = {j: self._tables.setdefault((j, k - stage.lifts[j]), []) for j in stage.columns}
        if not (indices := range(self.end + len(tables[stage.columns[0]]), stop)):
            return
        own = [[term for term in row if term[2] == stage.lifts.get(term[0])] for row in self._rows[b]]
        others = [[term for term in row if term[2] != stage.lifts.get(term[0])] for row in self._rows[b]]
        sides = [self._combined(row, k, indices) for row in others]
        backs = {j: min([0, *(e for row in own for i, e, _, _ in row if i == j)]) for j in tables}
        runs = {
            j: self.values(j, k - stage.lifts[j], range(indices.start + e, indices.start)) for j, e in backs.items()
        }
        steps = [[(runs[j], e - backs[j], at(c, n, indices)) for j, e, _, c in row] for row in own]
        inverse = {j: [(i, at(-c, n, indices)) for i, c in row.items()] for j, row in self._inverses[b].items()}
        for t in range(len(indices)):
            tick()
            totals = [
                sum((c[t] * run[t + e] for run, e, c in row), side[t]) for row, side in zip(steps, sides, strict=True)
            ]
            for j, row in inverse.items():
                runs[j].append(value := _plain(sum((c[t] * totals[i] for i, c in row), fmpq(0))))
                tables[j].append(value)

    def _combined(self, terms: Sequence[Term], k: int, indices: range) -> list[Any]:
        totals: list[Any] = [fmpq(0)] * len(indices)
        for j, e, m, c in terms:
            tick()
            if any(values := self.values(j, k - m, range(indices.start + e, indices.stop + e))):
                products = zip(totals, at(c, self.problem.n, indices), values, strict=True)
                totals = [total + a * value for total, a, value in products]
        return totals

    def checkable(self) -> Iterator[tuple[int, dict[int, forms.Form], range]]:
        """The given rows in which everything is solved, by the powers of ε, with the powers that are complete."""
        for i, row in enumerate(self.problem.hierarchy.rows):
            if all(j in self.owed or j < 0 for j, _ in row):
                layers = forms.layers(row, self.problem.parameter)
                terms = [(j, m) for m, form in layers.items() for j, _ in form]
                for j in {j for j, _ in terms} - self.owed.keys():
                    self.owed[j] = max(self.orders.values()) - min(m for k, m in terms if k == j)
                    self.sides[j] = self.problem.sides[~j].series(self.owed[j])
                low = min(m + (self.sides[j].valuation if j < 0 else self.valuations[j]) for j, m in terms)
                top = min(m + min(self.owed[j], self.sides[j].precision - 1 if j < 0 else math.inf) for j, m in terms)
                yield i, layers, range(int(min(low, top)), int(top) + 1)

    def check(self, stop: int) -> None:
        """Substitute the values before an index in the given rows: all if some rows are surplus, else the last."""
        for i, layers, powers in self.checkable():
            terms = [(j, e, m, c) for m, form in layers.items() for (j, e), c in form.items()]
            start = max(self.problem.starts[i], self.end - min(e for _, e, _, _ in terms))
            last = max(stop - max(e for _, e, _, _ in terms), start + 1)
            indices = range(start if self.problem.hierarchy.is_overdetermined else last - 1, last)
            if any(_is_nonzero(value) for k in powers for value in self._combined(terms, k, indices)):
                raise failure(self.problem.hierarchy.is_overdetermined)


def failure(is_overdetermined: bool) -> Exception:
    if is_overdetermined:
        return Contradiction("there are more equations than unknowns, and they contradict each other")
    return AssertionError("a solution fails its check by substitution; this is a fault in orealg")


def _plain(value: Value) -> Value:
    return value if isinstance(value, fmpq) or (rational := value.rational()) is None else rational


def _is_nonzero(value: Value) -> bool:
    return bool(value) if isinstance(value, fmpq) else value.is_nonzero()
