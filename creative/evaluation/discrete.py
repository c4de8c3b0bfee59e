"""A sum or an integral by its recurrence, and by as few initial values as that needs."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import sympy as sp

from creative.definite.values import substituted
from creative.domain import Domain
from creative.errors import MissingInitialValues
from creative.evaluation import equations
from creative.evaluation.equations import Derived
from creative.evaluation.summands import require_leading
from creative.evaluation.task import Task, is_unbounded
from creative.functions.sums import HarmonicSum
from creative.functions.sums_writing import written
from creative.nested.sums import Nested
from creative.solving import recurrences
from creative.solving.recurrences.sequences import with_constant_term
from creative.solving.recurrences.values import Values
from orealg.algebra.generators import Shift
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported


def by_recurrence(expr: sp.Expr, task: Task, n: sp.Symbol, initial: Mapping[int, sp.Expr] | None = None) -> sp.Expr:
    """The formula, with the validity narrowed past the first values that leave it."""
    if not is_unbounded(n, task.domain):
        raise Unsupported(f"a recurrence needs {n} to range upwards without end")
    gaps = (i for i in task.domain.region.inequalities if i.coefficient(n) > 0 and len(i.terms) > 1)
    for gap in (i.as_expr() for i in gaps if i.as_expr().free_symbols <= expr.free_symbols):
        if not _is_implied(gap, n, task):
            if initial or gap.diff(n) != 1 or not gap.is_integer or isinstance(n, sp.Dummy):
                raise Unsupported(f"the least value of {n} depends on other symbols")
            return _from_least(expr, task, n, gap)
    return task.first(
        expr, [partial(_solved, n=n, method=method, given=initial or {}) for method in equations.methods(expr, task)]
    )


def _from_least(expr: sp.Expr, task: Task, n: sp.Symbol, gap: sp.Expr) -> sp.Expr:
    """By a recurrence in the distance of n from its least value, which depends on other symbols."""
    j = sp.Dummy("j", integer=True, nonnegative=True)
    with task.on(task.domain.at(n, n - gap + j), [j], without=[n]) as inner:
        found = by_recurrence(substituted(expr, {n: n - gap + j}), replace(inner, variable=Shift(j)), j)
        start = inner.validity.start(j)
    task.validity.assume(*(sp.Ne(gap - i, 0, evaluate=False) for i in range(start)))
    return found.xreplace({j: gap})


def _is_implied(gap: sp.Expr, n: sp.Symbol, task: Task) -> bool:
    """Whether the inequality holds at the start of n already, for all values of the other symbols."""
    others = task.domain.polyhedron(gap.free_symbols).without(n)
    return Domain(others).is_nonnegative(gap.subs(n, task.validity.start(n)))


def _solved(expr: sp.Expr, task: Task, n: sp.Symbol, method: str, given: Mapping[int, sp.Expr]) -> sp.Expr:
    derived = equations.derive(expr, Shift(n), task, method)
    assert derived.start is not None
    operator, lowest = with_constant_term(derived.operator)
    reduced = with_constant_term(derived.reduced)[0] if lowest else derived.reduced
    least = derived.start + lowest
    # Given values reach back as far as the recurrence carries them.
    if given and min(given) > least and any(i < min(given) for i in _needed(reduced, least, given)):
        least = min(given)
    values = {i: value for i, value in given.items() if i >= least}
    values |= {i: _initial_value(derived, task, i) for i in _needed(reduced, least, values)}
    problem = recurrences.Problem(operator, derived.right.xreplace({n: n - lowest}), least, lambda i: f"F({i})")
    if task.parameter is None:
        coefficients, first = _exactly(problem, values)
    else:
        for value in values.values():
            require_leading(value, task, generically=True)
        coefficients, first = _by_orders(problem, values, task.parameter, task.order)
    task.validity.domain = task.domain.where(n >= max(first, least))
    harmonic = partial(_as_harmonic, domain=task.domain)
    return task.solved({k: c.replace(lambda f: isinstance(f, sp.Sum), harmonic) for k, c in coefficients.items()})


def _as_harmonic(total: sp.Sum, domain: Domain) -> sp.Expr:
    """Σ 1/(k + m)^c from 1 to n, for a natural m."""
    (k, low, high), *outer = total.limits
    base, e = total.function.as_base_exp()
    if outer or low != 1 or not (e.is_Integer and e < 0 and base.diff(k) == 1) or not domain.is_natural(m := base - k):
        return total
    return HarmonicSum([-e], high + m) - HarmonicSum([-e], m) if domain.is_natural(high) else total


def _needed(operator: OrePolynomial, least: int, given: Mapping[int, sp.Expr]) -> tuple[int, ...]:
    """The further indices whose values determine a solution. The homogeneous equation shows which."""
    builder = FieldBuilder(operator.ring.field)
    zeros = {i: builder.field.zero for i in given if i >= least}
    try:
        Values(operator, lambda _: builder.field.zero, zeros, least, builder, str)
    except MissingInitialValues as error:
        return error._indices
    return ()


def _initial_value(derived: Derived, task: Task, index: int) -> sp.Expr:
    n = derived.variable
    try:
        return task.value_at(derived.expr, n, sp.Integer(index))
    except Unsupported as cause:
        raise equations.missing(derived.expr.subs(n, index), cause) from None


def _exactly(problem: recurrences.Problem, values: Mapping[int, sp.Expr]) -> tuple[dict[int, sp.Expr], int]:
    solution = recurrences.solve(problem, values)
    if isinstance(solution, sp.Piecewise) and getattr(solution.args[0].cond, "lhs", None) == problem.n:
        return {0: solution.args[-1].expr}, max(int(piece.cond.rhs) for piece in solution.args[:-1]) + 1
    return {0: solution}, problem.least


def _by_orders(
    problem: recurrences.Problem, values: Mapping[int, sp.Expr], parameter: sp.Symbol, order: int
) -> tuple[dict[int, sp.Expr], int]:
    series, _, before = recurrences.expand(problem, values, parameter, order)
    first = series.start
    # The fit begins beyond the singular points, but the formula may hold earlier.
    while first - 1 in before and all(
        _agrees(series[k], first - 1, before[first - 1][k]) for k in {*series.terms, *before[first - 1].terms}
    ):
        first -= 1
    return {k: written(c) for k, c in series.terms.items()}, first


def _agrees(formula: Nested, index: int, value: RationalFunction) -> bool:
    free = Nested(formula.ring, formula.terms)
    try:
        return index >= 0 and not formula.ring.builder(value) - free(index)
    except ZeroDivisionError:
        return False
