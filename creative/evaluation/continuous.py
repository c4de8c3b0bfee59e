"""A sum or an integral by its differential equation, on an interval of a real parameter.

The initial values are Taylor coefficients at a point where the function is shown to be analytic, or its limit or its
generalized series at an end. At a singular point only the coefficients at the local exponents are needed. A formula
passes another singular point if it and the function are both analytic there; otherwise the interval is cut.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import sympy as sp

from creative.definite.ranges import flattened
from creative.definite.values import substituted
from creative.domain import Undetermined
from creative.domain.polyhedron import Polyhedron, linear_form
from creative.evaluation import equations, germs
from creative.evaluation.equations import Derived
from creative.evaluation.existence import converges, is_meromorphic
from creative.evaluation.intervals import interior, interval, without
from creative.evaluation.task import Method, Task
from creative.functions.integrals import write
from creative.solving import differential
from creative.solving.differential.germs import critical, real_zeros
from orealg.algebra.generators import Der
from orealg.algebra.ring import OreRing
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import Field
from orealg.errors import Unsupported


def by_differential_equation(
    expr: sp.Expr, task: Task, x: sp.Symbol, initial: Mapping[int, sp.Expr] | None = None
) -> sp.Expr:
    """`initial` has Taylor coefficients at 0."""
    ties = [i for i in task.domain.region.inequalities if {x} < i.as_expr().free_symbols <= expr.free_symbols]
    box = replace(task.domain, region=Polyhedron(task.domain.region.inequalities - set(ties)))
    ties = [i for i in ties if not box.is_positive(i.as_expr())]
    if len(ties) == 1 and ties[0].strict and ties[0].coefficient(x) > 0 and not initial and not isinstance(x, sp.Dummy):
        return _from_least(expr, task, x, ties[0].as_expr() / ties[0].coefficient(x))
    if ties or any({x} < p.free_symbols <= expr.free_symbols for p, signs in task.domain.facts if signs != {-1, 1}):
        raise Unsupported(f"the range of {x} depends on other symbols")
    first, *others = (
        partial(_solved, x=x, method=method, given=initial or {}) for method in equations.methods(expr, task)
    )
    shortcut = [partial(_by_derivative, x=x)] * (task.method == "auto" and not initial)
    return task.first(expr, [first, *shortcut, *others])


def _from_least(expr: sp.Expr, task: Task, x: sp.Symbol, gap: sp.Expr) -> sp.Expr:
    """By an equation in the distance of x from its lower end, which depends on other symbols."""
    u = sp.Dummy(x.name, positive=True)
    with task.on(task.domain.at(x, x - gap + u), [u]) as inner:
        found = by_differential_equation(substituted(expr, {x: x - gap + u}), replace(inner, variable=Der(u)), u)
    return found.xreplace({u: gap})


def _solved(expr: sp.Expr, task: Task, x: sp.Symbol, method: str, given: Mapping[int, sp.Expr]) -> sp.Expr:
    derived = equations.derive(expr, Der(x), task, method)
    # Without initial values the solver would choose a base, perhaps on another branch of the right side.
    if derived.reduced.order() or given:
        return _on_closure(derived, task, given)
    line = without(task.domain, x).where(x > -sp.oo).generically(task.validity.generic - {x})
    if is_meromorphic(derived.right, line):
        return _on_closure(derived, task, given)
    if derived.operator.order():
        raise Unsupported(f"the equation of {expr} has no derivative at {task.parameter} = 0")
    _without_ends(task, x)
    return derived.right / derived.operator.coefficients()[0].factored()


def _by_derivative(expr: sp.Expr, task: Task, x: sp.Symbol) -> sp.Expr | None:
    """Where the derivative is the simpler integral, an equation of order one needs no more than a limit."""
    u = sp.Dummy(x.name, real=True)
    if task.is_deformed or not isinstance(expr, sp.Integral):
        return None
    definite = flattened(expr, task.domain, [x])
    slope = replace(definite, term=sp.factor(definite.term.diff(x))).as_expr()
    if not _obstacles(definite.term) - _obstacles(slope):
        return None
    if not converges(expr.xreplace({x: u}), task, interior(task.domain, x, u), analytic=True):
        return None
    operator = OreRing.over(Field.of(expr.free_symbols), [Der(x)]).gen(Der(x))
    right = replace(task, is_deformed=True).value(slope)
    return _on_closure(Derived(expr, operator, operator, right, None), task, {})


def _obstacles(expr: sp.Expr) -> set[sp.Expr]:
    """The functions and the denominators."""
    below = (p.base for p in expr.atoms(sp.Pow) if p.exp.is_negative)
    return set(expr.atoms(sp.Function)) | {p for z in below for p in sp.Mul.make_args(sp.factor(z)) if not p.is_number}


def _without_ends(task: Task, x: sp.Symbol) -> None:
    """The formula is found inside the interval."""
    for bound in task.domain.polyhedron([x]).interval(x):
        if not bound.strict:
            task.assume(sp.Ne(x - bound.value, 0, evaluate=False))


def _on_closure(derived: Derived, task: Task, given: Mapping[int, sp.Expr]) -> sp.Expr:
    x = derived.variable
    _without_ends(task, x)
    if given:
        values = {(sp.S.Zero, k): c * sp.factorial(k) for k, c in given.items()}
        return _solution(derived, task, sp.S.Zero, germs.Germ(derived.operator, derived.right, values, x))
    return _on_interval(derived, task)


def _on_interval(derived: Derived, task: Task) -> sp.Expr:
    """Ends and singular points come first: there the values are simplest, and the fewest are needed."""
    x = derived.variable
    low, high = interval(task.domain, x)
    fixed = (p for p in _singular(derived, task) if p.free_symbols == {x} and p.is_polynomial())
    inner = sorted(z for z in set(real_zeros(fixed, x)) if low < z < high)
    plain = sorted((v for v in task.domain.values(x) if low < v < high and v.q < 3), key=lambda v: (v.q, abs(v)))

    def starting(way: germs.Way, *points: sp.Expr) -> list[Method]:
        usable = (p for p in points if p.is_Rational or (p.is_infinite and way is germs.by_series))
        return [partial(_from_base, derived=derived, way=way, base=p, side=-1 if p == high else 1) for p in usable]

    methods = starting(germs.by_derivatives, *[sp.S.Zero] * (0 in plain), low) + starting(germs.by_series, low)
    methods += starting(germs.by_derivatives, *(z for z in inner if z != 0), high) + starting(germs.by_series, high)
    methods += (
        [partial(_in_pieces, derived=derived, cuts=inner)] if inner else starting(germs.by_derivatives, *plain[:2])
    )
    return task.first(derived.expr, methods)


def _from_base(_: sp.Expr, task: Task, derived: Derived, way: germs.Way, base: sp.Expr, side: int) -> sp.Expr | None:
    germ = way(derived, task, base, side)
    return None if germ is None else _solution(derived, task, base, germ)


def _in_pieces(expr: sp.Expr, task: Task, derived: Derived, cuts: list[sp.Expr]) -> sp.Expr | None:
    x, pieces = derived.variable, list[tuple[sp.Expr, Any]]()
    if task.parameter or not all(z.is_Rational for z in cuts):
        return None
    for low, high in pairwise([-sp.oo, *cuts, sp.oo]):
        with task.on(task.domain.between(x, low, high, strict=True)) as own:
            pieces.append((_on_interval(derived, own), x < high if high.is_finite else True))
        # A point that is not in the domain is left to the caller, who knows whether the input exists there.
        if high.is_finite and not task.domain.is_nonzero(x - high):
            pieces.append((task.value_at(expr, x, high), sp.Eq(x, high)))
    return sp.Piecewise(*pieces)


def _solution(derived: Derived, task: Task, base: sp.Expr, germ: germs.Germ) -> sp.Expr:
    if task.parameter is None:
        found = {0: differential.solve(germ.operator, germ.right, germ.initial)}
    else:
        series, _ = differential.expand(germ.operator, germ.right, germ.initial, task.parameter, task.order)
        found = {k: write(c) for k, c in series.terms.items()}
    found = {k: germ.restored(c) for k, c in found.items()}
    _require_reach(sp.Add(*found.values(), evaluate=False), derived, task, base)
    return task.solved(found)


def _require_reach(formula: sp.Expr, derived: Derived, task: Task, base: sp.Expr) -> None:
    """That the formula holds from the base over the whole interval."""
    x, u = derived.variable, sp.Dummy(derived.variable.name, real=True)
    (low, high), way = interval(task.domain, x), interior(task.domain, x, u)
    if not low <= base <= high:
        low, high = min(low, base), max(high, base)
        way = without(task.domain, x).between(u, low, high, strict=True)
    loosely = way.generically(task.validity.generic)
    formula, right, expr = (part.xreplace({x: u}) for part in (formula, derived.right, derived.expr))
    plain, moving = sp.sift(
        _singular(derived, task), lambda p: p.is_polynomial() and sp.Poly(p, x).domain.is_ZZ, binary=True
    )
    is_ordinary = not any(low < z < high for z in real_zeros(plain, x)) and all(
        way.is_nonzero(p.xreplace({x: u})) for p in moving
    )
    is_ordinary = is_ordinary and not formula.has(sp.Piecewise) and is_meromorphic(right, loosely)
    if not ((is_ordinary or is_meromorphic(formula, loosely)) and converges(expr, task, way, analytic=not is_ordinary)):
        message = f"cannot continue the solution in {x} from {base} past the singular points of its equation"
        forms = [p for p in sp.ordered(moving) if linear_form(p) and {-1, 1} <= (task.domain.signs(p) or set())]
        raise Undetermined(message, *forms) if forms else Unsupported(message)


def _singular(derived: Derived, task: Task) -> set[sp.Expr]:
    """What vanishes where the equation or its right side is singular, or where it is not known to hold."""
    x = derived.variable
    bases = (p.base for p in derived.right.atoms(sp.Pow) if not (p.exp.is_positive and p.exp.is_integer))
    poles = [
        FieldBuilder()(b) for b in bases if x in b.free_symbols and b.is_rational_function() and not task.expands(b)
    ]
    gaps = [p for p, signs in task.domain.facts if signs == {-1, 1} and p.has(x)]
    others = {p for p in gaps if not p.is_rational_function()}
    poles += [FieldBuilder()(p) for p in gaps if p not in others]
    return critical([derived.reduced.coefficients()[-1], *poles], x) | others
