"""The solution of a system of differential equations in iterated integrals.

The principal part of each stage is uncoupled, and its general solution is fitted to the conditions on its unknowns. For
a matrix that is proportional to ε that part is diagonal, and each order is one integration. Conditions that determine
the solution only across blocks or across orders are first turned into Taylor coefficients of all the unknowns.
"""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from math import prod
from typing import Any

import sympy as sp

from creative.errors import MissingInitialValues
from creative.functions import expansion
from creative.functions.expansion import Unknown
from creative.functions.integrals import write
from creative.nested.integrals import Function, Integrals
from creative.nested.laurent import Laurent
from creative.solving import epsilon
from creative.solving.differential.conditions import Condition, Local
from creative.solving.differential.germs import Functions, critical, factored, ordinary, require_apart
from creative.solving.differential.problem import Problem
from creative.solving.systems import taylor
from creative.solving.systems.hierarchy import Hierarchy, Layers, Obstacle, Stage, inverse_lead
from creative.solving.systems.moments import failure
from creative.solving.systems.start import Contradiction, too_short
from creative.solving.systems.taylor import Odes
from orealg.arithmetic.field import RationalFunction
from orealg.dfinite.module import combination
from orealg.errors import Unsupported
from orealg.linalg import Vector, nullspace
from orealg.univariate import forms
from orealg.univariate.forms import Form, part
from orealg.univariate.uncoupling import uncouple

Given = Sequence[tuple[int, Condition]]
Columns = dict[int, Function]


@dataclass(frozen=True)
class Coefficients(Condition):
    """Prescribes the whole powers from 0 to `bound`, and leaves logarithms and other powers free."""

    def fixes(self, s: RationalFunction, k: int) -> bool:
        return not k and (power := s.integer()) is not None and bool(0 <= power <= self.bound)


class Undetermined(MissingInitialValues):
    """The conditions of a block, taken order by order, are not seen to determine it."""


class Integration:
    def __init__(self, odes: Odes, given: Given, orders: Mapping[int, int], is_whole: bool = False) -> None:
        self.odes, self.given, self.orders, hierarchy = odes, given, orders, odes.hierarchy
        self.is_truncated = any(e.has(Unknown) for e in (*odes.sides, *(c.value for _, c in given)))
        generic = (([part(r, b.columns) for r in hierarchy.reduced(b).rows], b.columns) for b in hierarchy.blocks)
        poles = critical((c.denominator for own in generic for c in _inverse(hierarchy, *own)), odes.x)
        lead = prod((odes.builder(p).substitute({odes.parameter: 0}) for p in poles), start=odes.builder.field.one)
        # An equation with the same singular points chooses the base, and reads local terms.
        self.model = Problem(replace(hierarchy.ring, field=odes.builder.field).element({(1,): lead}), sp.S.Zero)
        self.points = self.model.points([c for _, c in given])
        require_apart(sp.Tuple(*odes.sides, *(1 / p for p in poles)), odes.x, odes.parameter, self.points)
        self._plan(is_whole)
        self.found: dict[int, Laurent[Function]] = {}

    def solve(self) -> None:
        """Block by block if that can be done; else from Taylor coefficients, or with all blocks as one."""
        with suppress(Undetermined):
            return self._at_some_base(self.given, False)
        try:
            first = self.taylor(0)
        except (Contradiction, Unsupported) as error:
            if isinstance(error, Contradiction) and not self.model.fitting.exponents(self.points[0]):
                raise
            self._plan(is_whole=True)
            if not self._principals[0].is_complete:
                raise Unsupported(f"cannot tell whether the values determine the solution: {error}") from None
            return self._at_some_base(self.given, False)
        found = [(j, Coefficients(self.points[0], 0, f, sp.Integer(count - 1))) for j, (f, count) in first.items()]
        return self._at_some_base([*self.given, *found], True)

    def _plan(self, is_whole: bool) -> None:
        self.stages, self.owed = self.odes.hierarchy.stages(
            self.odes.parameter, self.orders, self.is_truncated, is_whole
        )
        self._principals = [_Principal(self, stage) for stage in self.stages]

    def taylor(self, count: int) -> dict[int, tuple[sp.Expr, int]]:
        """By unknown, the Taylor polynomial of the power series solution, and its number of terms: at least `count`."""
        if len(self.points) > 1 or any(type(c) is not Condition or c.logarithms >= 0 for _, c in self.given):
            raise Unsupported("they are not plain values at one point")
        values = {(j, c.derivative): c.value / sp.factorial(c.derivative) for j, c in self.given}
        orders = {j: self.owed[j] for stage in self.stages for j in stage.columns}
        return taylor.polynomials(self.odes, self.points[0], values, orders, count, self.is_truncated)

    def _at_some_base(self, given: Given, is_determined: bool) -> None:
        bases = self.model.bases([c for _, c in given], sp.Tuple(*self.odes.sides))
        doubts = []
        for base in dict.fromkeys([*bases, ordinary(self.model.singular, self.odes.x)]):
            try:
                self.model.require_joined([base, *self.points], set())
                return self._from(base, given, is_determined)
            except Unsupported as error:
                doubts.append(error)
        raise doubts[0]

    def _from(self, base: sp.Expr, given: Given, is_determined: bool) -> None:
        odes, self.ring = self.odes, Integrals(self.odes.x, base, self.model.builder)
        self.coefficients = expansion.functions(self.ring)
        self.found = {j: odes.expanded(~j, order, self.coefficients) for j, order in self.owed.items() if j < 0}
        for j, series in self.found.items():
            if series.precision <= self.owed[j]:
                raise too_short(odes.side_names[~j], self.owed[j], series.precision, odes.parameter)
        self._derivative = cache(lambda j, k, e: self._derivative(j, k, e - 1).derivative() if e else self.found[j][k])
        for principal in self._principals:
            own = [(j, c) for j, c in given if j in principal.stage.columns]
            self._solve_stage(principal, own, is_determined)
        self._check()

    def _solve_stage(self, principal: "_Principal", given: Given, is_determined: bool) -> None:
        stage, odes, ring, fitting = principal.stage, self.odes, self.ring, self.model.fitting
        if not (is_determined or principal.is_complete):
            raise Undetermined
        basis = list(principal.basis())
        locals_ = [{j: fitting.of_function(f) for j, f in y.items()} for y in basis]
        values: dict[tuple[int, Condition], Any] = {
            (j, c): expansion.expand(c.value, odes.parameter, self.owed[j], self.coefficients).shift(stage.lifts[j])
            for j, c in given
        }

        def column(conditions: Given, y: Mapping[int, Local]) -> Vector:
            entries = ((i, fitting.column([c], y[j])) for i, (j, c) in enumerate(conditions))
            return {(i, key): a for i, own in entries for key, a in own.items()}

        def solve_order(k: int, known: Mapping[tuple[int, Condition], Any], _: object) -> None:
            own = [(j, self._at_order(c, value)) for (j, c), value in known.items()]
            columns = [column(own, y) for y in locals_]
            if nullspace(ring.builder.field, columns):
                lacking = ", ".join(str(odes.unknowns[j]) for j in stage.columns)
                raise Undetermined(
                    f"the solution is not determined without further values, or terms of a series, of {lacking}"
                )
            y = principal.particular([self._combined(rest, k) for rest in stage.rest], k)
            target = {
                (i, key): a
                for i, (_, c) in enumerate(own)
                for key, a in fitting.target([c], ring.base.as_expr()).items()
            }
            gap = combination([(1, column(own, {j: fitting.of_function(f) for j, f in y.items()})), (-1, target)])
            if not (relations := nullspace(ring.builder.field, [*columns, gap])):
                raise principal.obstacle(k) or Contradiction(
                    f"no solution has what is given for {', '.join(sorted({str(odes.unknowns[j]) for j, _ in own}))}"
                )
            for j, lift in stage.lifts.items():
                f = ring.sum([y[j], *(basis[i][j] * c for i, c in relations[0].items() if i < len(basis))])
                self.found[j] = Laurent(ring.zero, {**self.found[j].terms, k - lift: f}, k - lift + 1)

        lowest = min(
            stage.lowest(lambda j: self.found[j].valuation), stage.order, *(v.valuation for v in values.values())
        )
        self.found |= {j: Laurent(ring.zero, {}, lowest - lift) for j, lift in stage.lifts.items()}
        try:
            epsilon.by_orders(
                odes.parameter,
                stage.order,
                (lowest, stage.order + 1),
                values,
                lambda key: f"{key[1]} of {odes.unknowns[key[0]]}",
                solve_order,
            )
        except MissingInitialValues as error:
            raise Undetermined(*error.args) from None

    def _at_order(self, c: Condition, value: Function) -> Condition:
        # Any logarithm may follow from an exponent that holds the parameter.
        logarithms = c.logarithms if c.logarithms < 0 or self.odes.parameter.is_Dummy else sys.maxsize
        return replace(c, value=write(value), logarithms=logarithms)

    def _combined(self, layers: Layers, k: int) -> Function:
        terms = ((self._derivative(j, k - m, e), c) for m, form in layers.items() for (j, e), c in form.items())
        return self.ring.sum(f * c for f, c in terms if f)

    def _check(self) -> None:
        """Substitute in the given rows, for the powers of ε that are complete."""
        odes = self.odes
        for row in (row for row in odes.hierarchy.rows if all(j < 0 or j in self.found for j, _ in row)):
            layers = forms.layers(row, odes.parameter)
            terms = [(j, m) for m, form in layers.items() for j, _ in form]
            for j, m in terms:
                if j not in self.found:
                    self.found[j] = odes.expanded(~j, max(self.orders.values()) - m, self.coefficients)
            low, top = (min(getattr(self.found[j], end) + m for j, m in terms) for end in ("valuation", "precision"))
            if any(self._combined(layers, k).is_nonzero() for k in range(int(low), int(top))):
                raise failure(odes.hierarchy.is_overdetermined)


def _inverse(hierarchy: Hierarchy, rows: Sequence[Form], columns: Sequence[int]) -> Iterator[RationalFunction]:
    return (c for row in inverse_lead(hierarchy.ring, rows, columns).values() for c in row.values())


class _Principal:
    """The principal part of a stage, uncoupled into independent scalar equations, and factored."""

    def __init__(self, owner: Integration, stage: Stage) -> None:
        hierarchy, self.owner, self.stage = owner.odes.hierarchy, owner, stage
        ring, fresh = hierarchy.ring, hierarchy.fresh()
        self._sides = [next(fresh) for _ in stage.principal]
        rows = [{**row, (j, 0): ring.field.one} for row, j in zip(stage.principal, self._sides, strict=True)]
        self.steps = uncouple(ring, rows, stage.columns, fresh)
        self.chains = {s.target: factored(s.operator(ring), owner.model.builder) for s in self.steps if s.order}
        self.is_complete = all(not chain.rest.order() for chain in self.chains.values())
        self._last: dict[int, Function] = {}

    def basis(self) -> Iterator[Columns]:
        ring = self.owner.ring
        for target, chain in self.chains.items():
            for u in chain.basis(Functions(ring)):
                yield self._through([ring.zero] * len(self._sides), lambda j, _: u if j == target else ring.zero)  # noqa: B023

    def particular(self, sides: Sequence[Function], k: int) -> Columns:
        def solve(target: int, right: Function) -> Function:
            self._last[target] = right
            if (u := self.chains[target].particular(Functions(self.owner.ring), right)) is None:
                raise self._obstacle(target, k)
            return u

        return self._through(sides, solve)

    def _through(self, sides: Sequence[Function], solve: Callable[[int, Function], Function]) -> Columns:
        known = dict(zip(self._sides, sides, strict=True))
        derivative: Callable[[int, int], Function] = cache(
            lambda j, e: derivative(j, e - 1).derivative() if e else known[j]
        )
        for step in self.steps:
            right = self.owner.ring.sum(derivative(j, e) * c for (j, e), c in step.right.items())
            known[step.target] = solve(step.target, right) if step.order else right
        return {j: known[j] for j in self.stage.columns}

    def obstacle(self, k: int) -> Obstacle | None:
        """Where solutions are lacking, if any are."""
        return next((self._obstacle(j, k) for j, chain in self.chains.items() if chain.rest.order()), None)

    def _obstacle(self, target: int, k: int) -> Obstacle:
        kind = "iterated integral over hyperexponential letters"
        return Obstacle(self.stage, k, self.chains[target].operator, write(self._last[target]), kind)
