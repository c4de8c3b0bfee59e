"""The first values of the solution, from any values that determine it.

Up to the last singular index and the last value given, the recurrences are one linear system over the rational
functions in ε. It is solved for linear forms in the data, which are expanded only then. So a pole that a resonance
brings is exact, and the forms say which data are needed how far. Where data are truncated, each pivot is the most
precise row. That is Hermite's form over the power series in ε, and loses no order that the data determine.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from creative.errors import MissingInitialValues
from creative.functions import expansion
from creative.functions.expansion import Unknown
from creative.nested.laurent import Imprecise, Laurent
from creative.solving.systems.hierarchy import Stage, inverse_lead
from creative.solving.systems.recurrences import Recurrences, Series
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction, clear_denominators
from orealg.dfinite.module import combination
from orealg.errors import InvalidInput
from orealg.runtime import tick
from orealg.univariate.forms import degree, valuation

#: The kinds of entries: a value of an unknown, one that is given, one of a right side, and a bound on a pole.
FREE, GIVEN, SIDE, BOUND = range(4)

Place = tuple[int, int]
Key = tuple[int, int, int]
Linear = dict[Key, RationalFunction]


class Contradiction(InvalidInput):
    """The data fit no solution."""


@dataclass
class _Row:
    terms: Linear
    precision: float


class Start:
    """From the index `end` on, the stages give the values one by one.

    With a `floor`, a stage whose order drops at ε = 0 is taken to have no pole beyond ε^floor, at `window` indices from
    the end on.
    """

    def __init__(
        self,
        problem: Recurrences,
        stages: Sequence[Stage],
        floor: int = 0,
        window: int = 0,
        precision: Callable[[Key], float] | None = None,
        least_end: float = -math.inf,
    ) -> None:
        self.problem, self.stages, self.floor, self.window = problem, stages, floor, window
        self._constants = expansion.constants(problem.builder)
        self.precision = cache(precision or self._own_precision)
        ends = (*(i + 1 for _, i in problem.given), *(i for stage in stages for i in self._ends(stage)))
        self.end = int(max(problem.least, least_end, *ends))
        self._pivots: dict[Key, Linear] = {}
        self._conditions = self._eliminated(list(self._rows()))
        self._forms: dict[Key, Linear] = {}

    def _ends(self, stage: Stage) -> Iterator[int]:
        problem, variable = self.problem, self.problem.hierarchy.ring.field.index[self.problem.n]
        yield from (problem.starts[i] - e for i, e in stage.origins)
        for row in inverse_lead(problem.hierarchy.ring, stage.principal, stage.columns).values():
            yield from (i + 1 for c in row.values() for i in poly.integer_roots(c.den, variable))
        reach = max(degree(problem.hierarchy.rows[i]) for i, _ in stage.origins)
        for p in (p for c in stage.factors for p in (c.num, c.den)):
            yield from (i + 1 + max(reach, 0) for i in poly.integer_roots(p, variable))

    def _rows(self) -> Iterator[_Row]:
        """The equations that the stages have before the end, and what these need of earlier blocks."""
        problem, hierarchy, one = self.problem, self.problem.hierarchy, self.problem.hierarchy.ring.field.one
        ends = dict.fromkeys(range(hierarchy.width), self.end)
        #: By row, the first index at which it is not among the equations.
        self.stops = list(problem.starts)
        for stage in reversed(self.stages):
            end = max(ends[j] for j in stage.columns)
            if stage.drop and self.window:
                end += self.window
                for j, index in ((j, i) for j in stage.columns for i in range(self.end, end)):
                    yield self._row({(FREE, j, index): one, (BOUND, j, index): one})
            for i, e in stage.origins:
                self.stops[i] = max(self.stops[i], end + e)
                for j, step in hierarchy.rows[i]:
                    ends[j] = max(ends.get(j, 0), self.stops[i] + step)
        if hierarchy.is_overdetermined:
            self.stops = [max(*self.stops, self.end)] * len(self.stops)
        for row, start, stop in zip(hierarchy.rows, problem.starts, self.stops, strict=True):
            for index in range(start, stop):
                places = {(j, index + e): c for (j, e), c in row.items() if not problem.vanishes(j, index + e)}
                values = {place: c.substitute({problem.n: index}) for place, c in places.items()}
                yield self._row({(SIDE if j < 0 else FREE, j, i): c for (j, i), c in values.items() if c})
        yield from (self._row({(FREE, *place): one, (GIVEN, *place): -one}) for place in problem.given)

    def _row(self, terms: Linear) -> _Row:
        known = (self.precision(key) + self._valuation(c) for key, c in terms.items() if key[0] != FREE)
        return _Row(terms, min(known, default=math.inf))

    def _own_precision(self, key: Key) -> float:
        kind, j, index = key
        if kind != GIVEN:
            return self.problem.sides[~j].precision if kind == SIDE else self.floor
        value = self.problem.given[j, index]
        if not value.has(Unknown):
            return math.inf
        return expansion.expand(value, self.problem.parameter, None, self._constants).precision

    def _valuation(self, c: RationalFunction) -> int:
        return valuation(c, self.problem.parameter)

    def _eliminated(self, rows: list[_Row]) -> list[Linear]:
        """Late blocks and late indices go first, so that the first values stay free. Conditions on the data remain."""
        rank = {j: b for b, block in enumerate(self.problem.hierarchy.blocks) for j in block.columns}
        self.occurring = {key[1:] for row in rows for key in row.terms if key[0] == FREE}
        for j, index in sorted(self.occurring, key=lambda place: (rank[place[0]], place[1], place[0]), reverse=True):
            tick()
            key = FREE, j, index
            if not (holders := [row for row in rows if key in row.terms]):
                continue
            pivot = max(holders, key=lambda row: (row.precision - self._valuation(row.terms[key]), -len(row.terms)))
            rows = [row for row in rows if row is not pivot]
            scale = -pivot.terms.pop(key).inverse()
            self._pivots[key] = form = {other: c * scale for other, c in pivot.terms.items()}
            for row in (row for row in holders if row is not pivot):
                row.terms = combination([(row.terms.pop(key), form), (1, row.terms)])
        return [row.terms for row in rows if row.terms]

    def form(self, place: Place) -> Linear:
        """A value in terms of the data, and of the values that they leave free."""
        one, pending = self.problem.hierarchy.ring.field.one, [(FREE, *place)]
        while pending:
            tick()
            own = self._pivots.get(key := pending[-1], {})
            if key not in self._forms and (earlier := [k for k in own if k in self._pivots and k not in self._forms]):
                pending += earlier
            elif pending.pop() not in self._forms:
                terms = ((c, self._forms.get(k, {k: one})) for k, c in own.items())
                self._forms[key] = combination(terms) if key in self._pivots else {key: one}
        return self._forms[FREE, *place]

    def is_determined(self, place: Place) -> bool:
        return all(kind != FREE for kind, _, _ in self.form(place))

    def needs(self, wanted: Mapping[Place, int]) -> dict[Key, int]:
        """Through which order the data are needed, for these values through these orders."""
        return self._needs([(self.form(place), order) for place, order in wanted.items()])

    def _needs(self, wanted: Sequence[tuple[Linear, int]]) -> dict[Key, int]:
        found: dict[Key, int] = {}
        for key, own in ((key, order - self._valuation(c)) for form, order in wanted for key, c in form.items()):
            found[key] = max(found.get(key, own), own)
        return dict(sorted(found.items()))

    def values(self, wanted: Mapping[Place, int], is_strict: bool = True) -> dict[Place, Series]:
        """These values through these orders, or else as far as they go. The data are checked against each other."""
        needs = self.needs(wanted)
        depth = max([*needs.values(), *(stage.order for stage in self.stages)])
        checks = [(form, depth + min(map(self._valuation, form.values()))) for form in self._conditions]
        tasks = [(self.form(place), order) for place, order in wanted.items() if self.is_determined(place)]
        data = {key: self._datum(key, order) for key, order in self._needs([*tasks, *checks]).items()}
        for form, order in checks:
            if any(c.is_nonzero() for c in self._series(form, order, data).terms.values()):
                raise self._contradiction(form)
        if is_strict:
            self._require(
                {key: k for key, k in needs.items() if key[0] == FREE or (key in data and data[key].precision <= k)},
                data,
            )
        return {p: self._series(self.form(p), order, data) for p, order in wanted.items() if self.is_determined(p)}

    def _datum(self, key: Key, order: int) -> Series:
        kind, j, index = key
        if kind == GIVEN:
            return expansion.expand(self.problem.given[j, index], self.problem.parameter, order, self._constants)
        if kind == SIDE:
            return self.problem.sides[~j].value(index, order)  # type: ignore[no-any-return]
        return Laurent(self.problem.builder.field.zero, {}, self.precision(key))

    def _series(self, form: Linear, order: int, data: Mapping[Key, Series]) -> Series:
        field, parameter = self.problem.hierarchy.ring.field, self.problem.parameter
        zero = Laurent(self.problem.builder.field.zero, {})
        if not form:
            return zero
        numerators, den = clear_denominators(list(form.values()))
        below = zero.like(dict(enumerate(field(den).coefficients(parameter))))
        pairs = [(field(p), data[key]) for key, p in zip(form, numerators, strict=True)]
        precision = min(order + 1 + below.valuation, *(self._valuation(p) + own.precision for p, own in pairs))
        # The series are multiplied as polynomials in ε, inside FLINT.
        low = int(min((own.valuation for _, own in pairs if own.terms), default=0))
        epsilon, total = zero.zero + field.gen(parameter), zero.zero
        for p, own in pairs:
            terms = own.truncate(precision - self._valuation(p)).terms.items()
            total += p * sum((c * epsilon ** (k - low) for k, c in terms), zero.zero)
        above = zero.like(dict(enumerate(total.coefficients(parameter), low)), precision)
        return (above * below.inverse(int(max(precision - above.valuation, 1)))).truncate(order + 1)

    def _require(self, lacking: Mapping[Key, int], data: Mapping[Key, Series]) -> None:
        problem, parameter = self.problem, self.problem.parameter
        values = [
            problem.name(j, index) + ("" if parameter.is_Dummy else f" through {parameter}**{order}")
            for (kind, j, index), order in lacking.items()
            if kind in (FREE, GIVEN)
        ]
        if values:
            raise MissingInitialValues(f"the solution is not determined without {', '.join(values)}")
        for key, order in sorted(lacking.items(), key=lambda item: (item[0][0], data[item[0]].precision - item[1])):
            if key[0] == BOUND:
                raise MissingInitialValues(
                    f"the solution is not determined: give further values, or further powers of {parameter} in them"
                )
            raise too_short(problem.sides[~key[1]].name, order, data[key].precision, parameter)

    def _contradiction(self, form: Linear) -> Contradiction:
        problem = self.problem
        if any(kind == BOUND for kind, _, _ in form):
            return growing(problem)
        if names := [problem.name(j, index) for kind, j, index in sorted(form) if kind == GIVEN]:
            return Contradiction(f"the equations contradict what is given for {', '.join(names)}")
        kind = "power series" if problem.is_series else f"solution from {problem.n} = {problem.least} on"
        return Contradiction(f"the equations have no {kind}")


def growing(problem: Recurrences) -> Contradiction:
    return Contradiction(
        f"the poles in {problem.parameter} grow with {problem.n}, so no expansion holds throughout: "
        f"the order of the system drops at {problem.parameter} = 0"
    )


def too_short(name: str, order: int, precision: float, parameter: object) -> Imprecise:
    return Imprecise(f"{name} is needed to {order + 1 - int(precision)} more powers of {parameter}")
