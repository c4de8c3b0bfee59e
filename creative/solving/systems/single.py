"""One recurrence as a system. That costs more, but reaches interlacings, and values that a resonance hides."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from creative.errors import NoClosedForm
from creative.functions.expansion import Coefficients
from creative.nested.laurent import Laurent
from creative.nested.sums import SumRing
from creative.solving.recurrences import Problem
from creative.solving.systems.hierarchy import Hierarchy, Obstacle
from creative.solving.systems.moments import Moments
from creative.solving.systems.recurrences import Recurrences, Source
from creative.solving.systems.sums import Sums
from orealg.algebra.ring import OreRing
from orealg.arithmetic.conversion import FieldBuilder


def expand(
    problem: Problem, initial: Mapping[int, sp.Expr], parameter: sp.Symbol, order: int
) -> tuple[Laurent[Any], Coefficients[Any]]:
    """The series at all indices, and how to write its coefficients."""
    operator, builder = problem.operator, FieldBuilder(problem.operator.ring.field)
    builder.declare([parameter])
    field = builder.field
    row = {(~0, 0): -field.one, **{(0, e): field(c) for (e,), c in operator.terms.items()}}
    hierarchy, ring = Hierarchy(OreRing(field, operator.ring.generators), [row], 1), SumRing(problem.n, builder)
    side = Source("the right side", problem.right, ring, parameter, lambda expr, _: expr, problem.least)
    given, least = {(0, i): value for i, value in initial.items()}, problem.least
    system = Recurrences(
        hierarchy, [least], [side], given, least, False, parameter, builder, lambda _, i: problem.name(i)
    )
    solver = Sums(Moments(system, {0: order}), ring, None, "recurrences")
    try:
        solver.solve()
    except Obstacle as obstacle:
        raise NoClosedForm(f"at {parameter}**{obstacle.power}: the solution is no {obstacle.kind}") from None
    return solver.result(0, order), solver.coefficients
