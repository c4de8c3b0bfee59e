"""Driving the solvers of a system, and writing what they find."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from flint import fmpq

from creative.api import linear
from creative.api.expansion import Expansion
from creative.api.inputs import require_distinct_names
from creative.api.linear import Equations
from creative.api.linear_equation import LinearEquation
from creative.api.system_sides import Sides
from creative.api.transforms import generating_function
from creative.errors import MissingInitialValues, NoClosedForm
from creative.functions import expansion
from creative.functions.expansion import Unknown
from creative.nested.sums import SumRing
from creative.solving.differential.conditions import conditions
from creative.solving.differential.problem import real
from creative.solving.systems import integrals
from creative.solving.systems.hierarchy import Hierarchy, Obstacle
from creative.solving.systems.integrals import Integration
from creative.solving.systems.moments import Moments
from creative.solving.systems.recurrences import Recurrences
from creative.solving.systems.sums import Sums
from orealg import Der, InvalidInput, Operator, OreAlgebra, Shift, Unsupported
from orealg.algebra.ring import OrePolynomial
from orealg.univariate import forms
from orealg.univariate.uncoupling import Step, uncouple

#: Taylor terms beyond the order of a scalar equation, for the exponents of an apparent singularity.
_SPARE_TERMS = 2, 8, 32


@dataclass(frozen=True)
class Task:
    """A request to a system. A closed form is the order 0 in a parameter that nothing holds."""

    equations: Equations
    unknowns: tuple[sp.Expr, ...]
    #: By column, as `initial` reads them.
    given: Sequence[Mapping[Any, sp.Expr]]
    parameter: sp.Symbol
    is_expansion: bool
    orders: Mapping[int, int]
    tactic: str

    @staticmethod
    def of(
        equations: Equations,
        unknowns: tuple[sp.Expr, ...],
        given: Sequence[Mapping[Any, sp.Expr]],
        parameter: sp.Symbol | None,
        orders: Mapping[int, int],
        tactic: str,
    ) -> Task:
        # The leading terms of a function end in an O of the variable.
        given = [{key: v if key is None else linear.untruncated(v) for key, v in own.items()} for own in given]
        values = [*equations.rights, *(v for own in given for v in own.values())]
        for term in (term for v in values for term in v.atoms(Unknown) if term.args[0] != parameter):
            raise InvalidInput(f"the input is truncated in {term.args[0]}; use `expand` in that parameter")
        x = equations.generator.variable
        if any(x in v.free_symbols for own in given for key, v in own.items() if key is not None):
            raise InvalidInput(f"initial values must be free of {x}")
        require_distinct_names(
            set(filter(None, [parameter])).union(*(e.free_symbols for e in (*values, *equations.field.generators)))
        )
        return Task(equations, unknowns, given, parameter or sp.Dummy("eps"), parameter is not None, orders, tactic)

    @property
    def variable(self) -> sp.Symbol:
        return self.unknowns[0].args[0]

    @property
    def is_differential(self) -> bool:
        return self.equations.generator.is_derivation and self.unknowns == self.equations.unknowns

    def recurrences(self) -> tuple[Recurrences, SumRing, Hierarchy | None, Sides]:
        n, given = self.variable, {(j, i): v for j, own in enumerate(self.given) for i, v in own.items()}
        sides = Sides(self.equations, self.parameter, n)
        if not self.equations.generator.is_derivation:
            return *sides.recurrences(given, min((i for _, i in given), default=int(bool(n.is_positive)))), None, sides
        if any(i < 0 and value != 0 for (_, i), value in given.items()):
            raise InvalidInput("a power series has no negative powers")
        return *sides.series({place: v for place, v in given.items() if place[1] >= 0}), sides

    def results(self, series: Callable[[int, int], Expansion], orders: Mapping[int, int]) -> dict[sp.Expr, Any]:
        found = {self.unknowns[j]: series(j, order) for j, order in sorted(orders.items())}
        return found if self.is_expansion else {f: own.coefficient(0) for f, own in found.items()}

    def no_closed_form(
        self, obstacle: Obstacle, series: Callable[[int, int], Expansion], reached: Mapping[int, int]
    ) -> NoClosedForm:
        block = tuple(self.unknowns[j] for j in obstacle.stage.columns)
        equation = scalar_equation(sp.Function("u")(self.variable), obstacle.operator, obstacle.right)
        at = f" at {self.parameter}**{obstacle.power}" if self.is_expansion else ""
        error = NoClosedForm(
            f"the block {', '.join(map(str, block))} has no closed form{at}: it needs a solution of "
            f"{equation.as_eq().lhs} = {'0' if obstacle.right == 0 else '...'} that is no {obstacle.kind}"
        )
        known = {j: k for j, k in reached.items() if 0 <= j < len(self.unknowns) and (self.is_expansion or k >= 0)}
        error.equation, error.block, error.solved = equation, block, self.results(series, known)
        error.power = obstacle.power if self.is_expansion else None
        return error


def scalar_equation(
    unknown: sp.Expr, operator: OrePolynomial, right: sp.Expr, start: int | None = None
) -> LinearEquation:
    """Over just the constants and parameters that the operator uses."""
    ring, terms = operator.ring, operator.terms
    unused = [g for i, g in enumerate(ring.field.generators) if all(c.num.degrees()[i] <= 0 for c in terms.values())]
    field = ring.field.without(g for g in unused if g not in unknown.args) or ring.field
    algebra = OreAlgebra(ring.generators, parameters=set().union(*(g.free_symbols for g in field.generators)))
    element = replace(ring, field=field).element({m: ring.field(c).within(field) for m, c in terms.items()})
    return LinearEquation._of(unknown, Operator(algebra, element), right, start, ())


def sequences(task: Task, is_whole: bool = False) -> dict[sp.Expr, Any]:
    problem, ring, odes, sides = task.recurrences()
    solver = Sums(Moments(problem, task.orders, is_whole), ring, odes, task.tactic)

    def series(j: int, order: int) -> Expansion:
        return Expansion._of(task.parameter, Shift(ring.n), solver.result(j, order), solver.coefficients, {})

    try:
        solver.solve()
    except Unsupported:
        # An algebraic number that came late may split the denominator of a sum. Then it must be there from the start.
        if (field := ring.builder.field).algebraic_degree == problem.hierarchy.ring.field.algebraic_degree:
            raise
        return sequences(replace(task, equations=replace(task.equations, field=field)), is_whole)
    except Obstacle as obstacle:
        for term in (term for (term, _), column in sides.sums.items() if column in obstacle.stage.columns):
            raise Unsupported(f"no closed form is found with {term} on a right side; `moments` needs none") from None
        error = task.no_closed_form(obstacle, series, solver.reached)
        return _unless_proved(
            error, obstacle.is_within(task.orders), None if is_whole else lambda: sequences(task, True)
        )
    return task.results(series, task.orders)


def _unless_proved(
    error: NoClosedForm, is_asked: bool, as_whole: Callable[[], dict[sp.Expr, Any]] | None
) -> dict[sp.Expr, Any]:
    """A coefficient that is only owed to a later block may cancel there. All blocks as one need no such coefficient."""
    if is_asked:
        raise error from None
    if as_whole is None:
        raise Unsupported(f"{error}; what is asked for may yet have one") from None
    try:
        return as_whole()
    except NoClosedForm:
        raise error from None


def moments(task: Task, count: int) -> dict[sp.Expr, Any]:
    problem = task.recurrences()[0]
    found, indices = Moments(problem, task.orders), range(problem.least, problem.least + count)
    found.require(indices)
    write = expansion.constants(problem.builder).write

    def column(j: int, order: int) -> Any:
        tables = {k: found.values(j, k, indices) for k in found.powers(j, order)}
        first = next((k for k, table in tables.items() if any(table)), order)
        lists = {k: [_written(v, write) for v in table] for k, table in tables.items() if k >= first}
        return lists if task.is_expansion else lists[0]

    results = {task.unknowns[j]: column(j, order) for j, order in sorted(task.orders.items())}
    found.check(indices.stop)
    return results


def _written(value: Any, write: Callable[[Any], sp.Expr]) -> sp.Expr:
    if isinstance(value, fmpq):  # in lowest terms already, which SymPy is slow to find out
        return sp.Rational.from_coprime_ints(int(value.p), int(value.q))
    return write(value)


def functions(task: Task, regularized: bool, via: str) -> dict[sp.Expr, Any]:
    if via == "coefficients":
        return _from_coefficients(task, regularized)
    try:
        return _by_integration(task, regularized)
    except Unsupported:
        if via == "auto" and any(right.has(sp.Sum) for right in task.equations.rights):
            with suppress(Unsupported, NoClosedForm, InvalidInput):
                return _from_coefficients(task, regularized)
        raise


def _by_integration(task: Task, regularized: bool, is_whole: bool = False) -> dict[sp.Expr, Any]:
    x, given = task.variable, []
    for j, own in enumerate(task.given):
        for c in conditions(own, x, task.parameter):
            is_constant = regularized and c.logarithms < 0
            given.append((j, integrals.Coefficients(c.point, c.derivative, c.value) if is_constant else c))
    solver = Integration(Sides(task.equations, task.parameter).odes(), given, task.orders, is_whole)

    def series(j: int, order: int) -> Expansion:
        ring = solver.coefficients
        ring = replace(ring, write=lambda f, write=ring.write: real(write(f), x))  # type: ignore[misc]
        return Expansion._of(task.parameter, Der(x), solver.found[j].truncate(order + 1), ring, {})

    try:
        solver.solve()
    except Obstacle as obstacle:
        reached = {j: int(own.precision) - 1 for j, own in solver.found.items()}
        error = task.no_closed_form(obstacle, series, reached)
        if not task.is_expansion:
            return _one_by_one(task, solver, error.solved)
        again = None if is_whole else lambda: _by_integration(task, regularized, True)
        return _unless_proved(error, obstacle.is_within(task.orders), again)
    return task.results(series, task.orders)


def _one_by_one(task: Task, solver: Integration, solved: Mapping[sp.Expr, sp.Expr]) -> dict[sp.Expr, Any]:
    """The scalar solver knows wider classes. Each unknown follows from those before it, or gets its own equation."""
    odes, x = solver.odes, task.variable
    hierarchy, columns = odes.hierarchy, odes.hierarchy.whole.columns
    rows = forms.row_reduced(hierarchy.g, hierarchy.square(), columns).rows
    known = {~i: odes.closed(side, 0) for i, side in enumerate(odes.sides)}
    known |= {j: solved[f] for j, f in enumerate(task.unknowns) if f in solved}

    def step(*first: int) -> tuple[Step, sp.Expr]:
        found = uncouple(hierarchy.ring, rows, columns, hierarchy.fresh(), "elimination", first)[len(first) - 1]
        return found, sp.Add(*(c.factored() * known[i].diff(x, e) for (i, e), c in found.right.items()))

    for block, j in ((b, j) for b in hierarchy.blocks for j in b.columns if j not in known):
        own, known[j] = step(*(i for i in known if i >= 0), j)
        if not own.order:
            continue
        own, right = step(j)
        equation = scalar_equation(task.unknowns[j], own.operator(hierarchy.ring), right)
        try:
            known[j] = _with_taylor_terms(equation, solver, j)
        except NoClosedForm as cause:
            error = NoClosedForm(f"{equation.unknown} satisfies {equation}: {cause}")
            error.equation, error.block = equation, tuple(task.unknowns[i] for i in block.columns)
            error.solved = {f: known[i] for i, f in enumerate(task.unknowns) if i in known and i != j}
            raise error from None
    return {f: known[j] for j, f in enumerate(task.unknowns)}


def _with_taylor_terms(equation: LinearEquation, solver: Integration, j: int) -> sp.Expr:
    x, point = solver.odes.x, solver.points[0]
    for spare in _SPARE_TERMS:
        polynomial, count = solver.taylor(equation.operator.order() + spare)[j]
        with suppress(MissingInitialValues):
            return equation.solve({equation.unknown: polynomial + sp.Order((x - point) ** count, (x, point))})
    raise Unsupported(f"{count} terms at {point} do not single out the solution of {equation}")


def _from_coefficients(task: Task, regularized: bool) -> dict[sp.Expr, Any]:
    x, n = task.variable, sp.Dummy("n", integer=True, nonnegative=True)
    if regularized or any(key is None or key[0] != 0 for own in task.given for key in own):
        raise InvalidInput("the way through the coefficients needs plain values at 0")
    given = [{d: value / sp.factorial(d) for (_, d), value in own.items()} for own in task.given]
    try:
        found = sequences(replace(task, unknowns=tuple(f.func(n) for f in task.unknowns), given=given))
    except NoClosedForm as error:
        raise Unsupported(f"the coefficients have no closed form, which the functions may yet have: {error}") from None
    return {f.func(x): generating_function(own, n, x) for f, own in found.items()}
