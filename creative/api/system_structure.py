"""What can be said of a system before it is solved: its scalar equations, and the input that an expansion needs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

import sympy as sp
from sympy.core.add import _unevaluated_Add

from creative.api.linear import Equations
from creative.api.linear_equation import LinearEquation
from creative.api.system_sides import Sides
from creative.api.system_solving import Task, scalar_equation
from creative.functions.expansion import Unknown
from creative.solving.systems import taylor
from creative.solving.systems.moments import wanted
from creative.solving.systems.start import FREE, GIVEN, SIDE, Start
from orealg import InvalidInput
from orealg.algebra.generators import Generator
from orealg.algebra.latex import Displayed, Latex
from orealg.algebra.printing import readable
from orealg.arithmetic import polynomials as poly
from orealg.univariate.forms import Form
from orealg.univariate.uncoupling import uncouple


@dataclass(frozen=True)
class Requirements(Displayed):
    """The last power of the parameter that is needed."""

    #: Of each initial value.
    initial: dict[sp.Expr, int]
    #: Of the right side of each equation; None where there is none, or it does not matter.
    rhs: tuple[int | None, ...]
    #: Of each unknown, for itself and for the blocks after it.
    orders: dict[sp.Expr, int]

    def _latex(self, printer: object) -> str:
        show = Latex.of(printer)
        sides = [(sp.Symbol(f"r_{i}"), k) for i, k in enumerate(self.rhs, 1) if k is not None]
        return show.lines(
            [*self.initial.items(), *sides], lambda own: rf"{show(own[0])} \text{{ through the power }} {own[1]}"
        )


def requirements(task: Task) -> Requirements:
    """The right sides are taken to be arbitrary, as in AnalyzeCoupledRecSystem (Ablinger et al. 2015)."""
    marks = [Unknown.of(task.parameter, 0) if right != 0 else right for right in task.equations.rights]
    task = replace(task, equations=replace(task.equations, rights=marks))
    if task.is_differential:
        odes = Sides(task.equations, task.parameter).odes()
        if None in (keys := {key for own in task.given for key in own}) or len(points := {p for p, _ in keys}) > 1:
            raise InvalidInput("the values must be those of the unknowns or their derivatives at one point")
        point, sides = min(points, default=sp.S.Zero), odes.sides
        problem = taylor.recurrences(
            odes, point, {(j, d): v for j, own in enumerate(task.given) for (_, d), v in own.items()}
        )
    else:
        problem = task.recurrences()[0]
        sides = [side.expr for side in problem.sides]
    stages, owed = problem.hierarchy.stages(task.parameter, task.orders, True)
    start = Start(
        problem,
        stages,
        precision=lambda key: 0 if key[0] == GIVEN else math.inf,
        least_end=task.is_differential or -math.inf,
    )
    places = wanted(start, task.orders)
    if task.is_differential:
        places = {(j, i): owed[j] for stage in stages for j in stage.columns for i in range(start.end)}
    initial = {}
    for (kind, j, index), order in sorted(start.needs(places).items(), key=lambda item: item[0][:0:-1]):
        if kind in (FREE, GIVEN):
            initial[odes.key(j, point, index) if task.is_differential else task.unknowns[j].func(index)] = order
        elif kind == SIDE:
            owed[j] = max(owed.get(j, order), order)
    rhs = (
        max((k for j, k in owed.items() if j < 0 and mark != 0 and sides[~j].has(mark)), default=None) for mark in marks
    )
    return Requirements(initial, tuple(rhs), {task.unknowns[j]: k for j, k in sorted(owed.items()) if j >= 0})


@dataclass(frozen=True)
class Uncoupling(Displayed):
    """Scalar equations in the order in which they can be solved, and the other unknowns in terms of their solutions.

    Right sides and formulas may hold the unknowns of earlier blocks.
    """

    equations: tuple[LinearEquation, ...]
    formulas: dict[sp.Expr, sp.Expr]
    #: The new unknowns of scalar equations, where no single one of the system serves, in terms of those.
    definitions: dict[sp.Expr, sp.Expr]
    #: For recurrences that hold at the natural numbers, or the positive ones if n is, where all of this holds from.
    valid_from: int | None

    def _latex(self, printer: object) -> str:
        definitions, formulas = (
            [sp.Eq(*item, evaluate=False) for item in own.items()] for own in (self.definitions, self.formulas)
        )
        return Latex.of(printer).lines([*definitions, *self.equations, *formulas])


def uncoupled(equations: Equations, method: str, starts: Sequence[int], parameter: sp.Symbol | None) -> Uncoupling:
    sides, g = Sides(equations, parameter or sp.Dummy()), equations.generator
    hierarchy, x = sides.homogeneous(), g.variable
    # The columns that record the multiples of the rows are those of their right sides, with the other sign.
    rights = (-sides.scale(row).factored() * right for row, right in zip(equations.rows, equations.rights, strict=True))
    functions = dict(enumerate([*equations.unknowns, *rights]))
    taken = {f.func.__name__ for e in functions.values() for f in e.atoms(sp.Function)}
    names, fresh = (name for i in count(1) if (name := f"u{i}") not in taken), hierarchy.fresh()
    scalars, formulas, definitions, start = [], {}, {}, None
    for block in hierarchy.blocks:
        first = [j for j in starts if j in block.columns]
        for step in uncouple(
            hierarchy.ring, hierarchy.reduced(block).rows, block.columns, fresh, method, first, parameter
        ):
            if step.target not in functions:
                functions[step.target] = sp.Function(next(names))(x)
                definitions[functions[step.target]] = _applied(g, step.definition, functions)
            own = None if g.is_derivation else _valid_from(equations, step.relation)
            start = own if start is None or own is None else max(start, own)
            right = _applied(g, step.right, functions)
            if step.order:
                scalars.append(scalar_equation(functions[step.target], step.operator(hierarchy.ring), right, own))
            else:
                formulas[functions[step.target]] = right
    return Uncoupling(tuple(scalars), formulas, definitions, start)


def _valid_from(equations: Equations, relation: Form) -> int:
    """Past the poles, and where the relation uses each equation only within the range of n."""
    n, width = equations.generator.variable, len(equations.unknowns)
    least = int(bool(n.is_positive))
    poles = (i + 1 for c in relation.values() for i in poly.integer_roots(c.den, c.field.index[n]))
    used = (least - e for j, e in relation if width <= j < width + len(equations.rows))
    return max([*used, *poles])


def _applied(g: Generator, form: Form, functions: Mapping[int, sp.Expr]) -> sp.Expr:
    """A term that is known only by its order keeps that under the generator."""
    terms, orders = list[sp.Expr](), list[sp.Expr]()
    for (j, e), c in form.items():
        for term in sp.Add.make_args(functions[j]):
            if term != 0:
                x = g.variable
                moved = term.diff(x, e) if g.is_derivation else term.subs(x, x + e)
                if g.is_derivation and e:
                    moved += sp.Add(*(u * term.diff(u) for u in term.atoms(Unknown)))
                (orders if term.has(Unknown) else terms).append(readable(c) * moved)
    return _with_orders(sp.Add(*terms), orders)


def _with_orders(known: sp.Expr, truncated: Sequence[sp.Expr]) -> sp.Expr:
    """With SymPy's O again, which must not swallow the unknowns."""
    if not truncated:
        return known
    orders = {u: sp.Order(u.args[0] ** u.args[1], u.args[0]) for term in truncated for u in term.atoms(Unknown)}
    with sp.evaluate(False):
        rest = [term.xreplace(orders) for term in truncated]
    return _unevaluated_Add(*sp.Add.make_args(known), *rest)


def written(equations: Equations) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """The two sides of each equation."""
    g, unknowns = equations.generator, dict(enumerate(equations.unknowns))
    for row, right in zip(equations.rows, equations.rights, strict=True):
        yield _applied(g, row, unknowns), _applied(g, {(0, 0): equations.field.one}, {0: right})
