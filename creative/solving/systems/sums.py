"""The solution of a system of recurrences in nested sums.

Each scalar recurrence is solved for large indices only, and fitted there to values that the system itself supplies. So
the singularities that uncoupling brings cost nothing. The formulas are then compared with the values before, and
substituted in the given equations.

The canonical form of nested sums cancels the sums that an apparent denominator would bring. Algebraic numbers are
adjoined only if no solution without them has the right values.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import lcm
from typing import Any

import sympy as sp

from creative.functions import expansion
from creative.functions.expansion import Coefficients
from creative.functions.sums_values import value_at
from creative.functions.sums_writing import written
from creative.nested.laurent import Laurent
from creative.nested.sums import Nested, SumRing
from creative.solving import epsilon
from creative.solving.dalembert import Chain
from creative.solving.recurrences import interlacing
from creative.solving.recurrences.interlacing import Interlaced, Space
from creative.solving.recurrences.sequences import finder
from creative.solving.recurrences.solver import fitted, space_of
from creative.solving.recurrences.values import Values, singular_indices
from creative.solving.systems import tactics
from creative.solving.systems.hierarchy import Hierarchy, Layers, Obstacle, Stage
from creative.solving.systems.moments import Moments, failure
from creative.solving.systems.tactics import Plan
from orealg.algebra.generators import Shift
from orealg.algebra.ring import OreRing
from orealg.arithmetic.field import RationalFunction
from orealg.univariate.forms import Form, raised
from orealg.univariate.uncoupling import Step

TACTICS = ("auto", "recurrences", "odes")


@dataclass(frozen=True)
class Formula:
    """A sequence: the nested sums, but for these first values."""

    sums: Interlaced
    exceptions: Mapping[int, RationalFunction]

    def __bool__(self) -> bool:
        return any(self.sums.sections) or bool(self.exceptions)

    def is_nonzero(self) -> bool:
        return any(f.is_nonzero() for f in self.sums.sections) or any(c.is_nonzero() for c in self.exceptions.values())

    def as_expr(self) -> sp.Expr:
        ring, formula = self.sums.sections[0].ring, self.sums.as_expr()
        write = expansion.constants(ring.builder).write
        pieces = [(write(value), sp.Eq(ring.n, i, evaluate=False)) for i, value in self.exceptions.items()]
        return sp.Piecewise(*pieces, (formula, True), evaluate=False) if pieces else formula


@dataclass
class _Interlacing(Exception):
    """The solution may be a nested sum on each residue class modulo this."""

    period: int


class Sums:
    """`odes` is the system of the power series, if the unknowns are their coefficients."""

    def __init__(self, moments: Moments, ring: SumRing, odes: Hierarchy | None, tactic: str) -> None:
        self.moments, self.problem, self.ring, self.odes, self.tactic = moments, moments.problem, ring, odes, tactic
        self._restart(1)

    def _restart(self, period: int) -> None:
        self.period = period
        #: By column of a residue class, and by power of ε.
        self._found: dict[tuple[int, int], Nested] = {}
        #: By unknown, the last power that is solved.
        self.reached: dict[int, int] = {}
        self._shifted: Callable[[int, int, int], Nested] = cache(self._shift)

    def solve(self) -> None:
        while True:
            try:
                for stage in self.moments.stages:
                    self._solve_stage(stage)
                return self._check()
            except _Interlacing as found:
                self._restart(self.period * found.period)

    def plan(self, stage: Stage) -> Plan:
        hierarchy, odes, plans = self.problem.hierarchy, self.odes, []
        block = next((b for b in odes.blocks if b.columns == stage.columns), None) if odes else None
        if odes and block and self.tactic != "recurrences" and self.period == 1:
            own = odes.stage(block, self.problem.parameter, self.moments.owed)
            plans.append(tactics.by_odes(odes, own, self.ring.n))
        if not plans or self.tactic == "auto":
            plans.append(tactics.by_recurrences(hierarchy, stage, self.period))
        return min(plans, key=lambda plan: plan.cost)

    def _solve_stage(self, stage: Stage) -> None:
        plan, m, ring = self.plan(stage), self.period, self.ring
        scalars = [_Scalar(step, ring) for step in plan.steps]
        powers = {j * m + r: -stage.lifts[j] for j in stage.columns for r in range(m)}

        def solve_order(k: int, *_: object) -> None:
            known = {column: self._combined(rest, k).since(self._regular) for column, rest in plan.sides.items()}
            shifted = cache(lambda j, e: known[j] if not e else shifted(j, e - _sign(e)).shift(_sign(e)))
            for scalar in scalars:
                side = Nested.total(ring, (shifted(j, e) * c for (j, e), c in scalar.right.items()))
                indices = scalar.indices(side.start)
                terms = ((j, e, k + powers[j], c) for (j, e), c in scalar.step.definition.items())
                values = [ring.builder.field.zero] * len(indices)
                for j, e, power, c in terms if indices else ():
                    own = self._values(j, power, range(indices.start + e, indices.stop + e))
                    values = [a + b * c.substitute({ring.n: i}) for a, b, i in zip(values, own, indices, strict=True)]
                if (f := scalar.solution(side, dict(zip(indices, values, strict=True)))) is None:
                    scalar.require_plain()
                    raise Obstacle(stage, k, scalar.chain.operator, written(side), "nested sum or interlacing of such")
                target = scalar.step.target
                known[target] = self._lowered(f, target, k + powers[target]) if target in powers else f
            self._found |= {(j, k + power): known[j] for j, power in powers.items()}
            self.reached |= {j: k - lift for j, lift in stage.lifts.items()}

        j = stage.columns[0]
        lowest = self.moments.valuations[j] + stage.lifts[j]
        self.reached |= {j: lowest - 1 - lift for j, lift in stage.lifts.items()}
        epsilon.by_orders(self.problem.parameter, stage.order, (lowest, stage.order + 1), {}, str, solve_order)

    @property
    def _regular(self) -> int:
        """From here on all rows hold, wherever they end, and there is no pole that the valuations miss."""
        shifts = (e for row in self.problem.hierarchy.rows for _, e in row)
        return max(self.moments.end - min(0, *shifts), 0)

    def _values(self, j: int, k: int, indices: range) -> Sequence[RationalFunction]:
        m, field = self.period, self.ring.builder.field
        values = self.moments.values(j // m, k, range(indices.start * m + j % m, indices.stop * m))
        return [field(value) for value in values[::m]]

    def _shift(self, j: int, k: int, e: int) -> Nested:
        if e:
            return self._shifted(j, k, e - _sign(e)).shift(_sign(e))
        if j >= 0 and k >= self.moments.valuations[j // self.period]:
            return self._found[j, k]
        if j >= 0:
            return Nested(self.ring, {}, max(self.moments.end, 0))
        series = self.moments.sides[j // self.period]
        return series[k].since(series.start).at(self.period, j % self.period)

    def _combined(self, layers: Layers, k: int) -> Nested:
        terms = (self._shifted(j, k - m, e) * c for m, form in layers.items() for (j, e), c in form.items())
        return Nested.total(self.ring, terms)

    def _lowered(self, f: Nested, j: int, k: int) -> Nested:
        """From the least index on at which it is finite and right."""
        m, moments, low, start = self.period, self.moments, self._finite_from(f), f.start
        while start > low and moments.knows(j // m, k, (start - 1) * m + j % m):
            start -= 1
        indices, f = range(start, f.start), Nested(self.ring, f.terms, start)
        pairs = zip(indices, f.values(indices), self._values(j, k, indices), strict=True)
        return f.since(max((i + 1 for i, a, b in pairs if a - b), default=start))

    def _check(self) -> None:
        m, n, last = self.period, self.ring.n, 0
        for _, layers, powers in self.moments.checkable():
            for r in range(m):
                own = {power: tactics.section(form, n, m, r) for power, form in layers.items()}
                for residual in (self._combined(own, k) for k in powers):
                    if residual.is_nonzero():
                        raise failure(self.problem.hierarchy.is_overdetermined)
                    last = max(last, residual.start * m)
        if self.problem.hierarchy.is_overdetermined:
            self.moments.check(last + max(e for row in self.problem.hierarchy.rows for _, e in row) + m)

    @property
    def coefficients(self) -> Coefficients[Any]:
        """How those of a `result` are written."""
        return replace(expansion.sequences(self.ring), write=Formula.as_expr)  # type: ignore[arg-type]

    def result(self, j: int, order: int) -> Laurent[Any]:
        """The series of an unknown, with a `Formula` at each power."""
        zero = Formula(Interlaced([Nested(self.ring, {})]), {})
        return Laurent(zero, {k: self._formula(j, k) for k in self.moments.powers(j, order)}, order + 1)

    def _formula(self, j: int, k: int) -> Formula:
        m, moments, builder = self.period, self.moments, self.ring.builder
        sums = Interlaced([self._shifted(j * m + r, k, 0) for r in range(m)])
        # Off its class, a section may have a pole just after its start.
        indices = [i for i in range(self.problem.least, sums.start + 2 * (m - 1)) if moments.knows(j, k, i)]
        values = {i: builder.field(moments.values(j, k, range(i, i + 1))[0]) for i in indices}
        own: dict[int, RationalFunction] = {}
        if m == 1:
            f = sums.sections[0]
            finite = [i for i in indices if i >= self._finite_from(f)]
            own = dict(zip(finite, Nested(self.ring, f.terms).values(finite), strict=True))
        if others := [i for i in indices if i < 0 or m > 1]:
            formula = sums.as_expr()
            own |= {i: builder(value) for i in others if (value := value_at(formula, self.ring.n, i)) is not None}
        return Formula(sums, {i: value for i, value in values.items() if i not in own or own[i] - value})

    def _finite_from(self, f: Nested) -> int:
        return max([0, *(self.ring.orbits.beyond(c.denominator) for c in f.terms.values() if not c.den.is_constant())])


class _Scalar:
    """A step as a recurrence with a constant term."""

    def __init__(self, step: Step, ring: SumRing) -> None:
        own = {key: c for key, c in step.relation.items() if key[0] == step.target}
        g = Shift(ring.n)
        self.step, self.ring = (
            Step(step.target, step.definition, raised(g, step.relation, -min(e for _, e in own))),
            ring,
        )
        self.right: Form = self.step.right
        operator = self.step.operator(OreRing(ring.builder.field, (g,)))
        self.chain, self._is_complete = Chain.of(operator, finder(ring.builder, False)), False
        self._basis: list[Interlaced] | None = None
        self._regular = max([0, *(i + 1 for i in singular_indices(operator))])

    def indices(self, start: int) -> range:
        """Where its values fix the solution, for a right side with this start."""
        start = max(start, self._regular)
        return range(start, start + self.chain.operator.order())

    def solution(self, side: Nested, given: Mapping[int, RationalFunction]) -> Nested | None:
        operator, builder = self.chain.operator, self.ring.builder
        if not given:
            return side * operator.coefficients()[0].inverse()
        if not side and not any(given.values()):
            return side.since(min(given))
        space = space_of(self.chain, self.ring, side, self._basis)
        self._basis = space.basis
        if (found := fitted(space, Values(operator, side, given, min(given), builder, str))) is not None:
            return found.sections[0]
        if self._is_complete:
            return None
        self.chain, self._is_complete, self._basis = self.chain.extended(finder(builder, True)), True, None
        return self.solution(side, given)

    def require_plain(self) -> None:
        """That interlacings bring no further solutions."""
        basis = self._basis or []
        if len(wider := interlacing.widened(self.chain, Space(basis, None), sp.S.Zero).basis) > len(basis):
            raise _Interlacing(lcm(*(len(y.sections) for y in wider)))


def _sign(e: int) -> int:
    return 1 if e > 0 else -1
