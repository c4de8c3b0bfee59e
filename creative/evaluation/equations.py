"""The equation of a sum or an integral, with its right side evaluated, and the errors that carry it."""

from dataclasses import dataclass

import sympy as sp

from creative.definite import equation as derivation
from creative.definite.knowledge import Knowledge
from creative.domain import Validity
from creative.errors import MissingInitialValues
from creative.evaluation.existence import require_laurent_series
from creative.evaluation.finiteness import require_nonzero, throughout, without_zeros
from creative.evaluation.summands import require_leading
from creative.evaluation.task import Task
from creative.solving import epsilon
from orealg.algebra.generators import Generator
from orealg.algebra.ring import OrePolynomial
from orealg.errors import Unsupported


@dataclass(frozen=True)
class Derived:
    """operator·expr = right, for a recurrence from `start` on."""

    expr: sp.Expr
    operator: OrePolynomial
    #: The operator at ε = 0.
    reduced: OrePolynomial
    right: sp.Expr
    start: int | None

    @property
    def variable(self) -> sp.Symbol:
        return self.operator.ring.generators[0].variable


def missing(what: sp.Expr, cause: Exception) -> MissingInitialValues:
    return MissingInitialValues(f"the value of {what} is needed, and may be passed in `initial`; {cause}")


def methods(expr: sp.Expr, task: Task) -> tuple[str, ...]:
    """`auto` seeks certificates that vanish on the boundary of a multiple integral, which may raise the order."""
    if task.method in ("direct", "recursive"):
        return (task.method,)
    return "auto", "recursive" if isinstance(expr, sp.Integral) and len(expr.limits) > 1 else "direct"


def derive(expr: sp.Expr, g: Generator, task: Task, method: str) -> Derived:
    """The validity is narrowed to where the equation holds and determines the solution, but not to its start."""
    require_laurent_series(expr, task)
    n, outer = g.variable, task.validity
    own = Validity(outer.domain, [] if g.is_derivation else [n], outer.generic)
    stated = own.copy()
    found = derivation.equation(expr, g, Knowledge(own), method)
    operator = derivation.trimmed(found.operator, expr)
    start = None if g.is_derivation else derivation.least_start(expr, found, own.start(n), stated)
    for condition in own.conditions:
        _adopt(condition, n, start, task)
    valuation, (reduced, *_) = epsilon.layers(operator, task.parameter) if task.parameter else (0, [operator])
    deeper = task.deeper(valuation)
    if start is None:
        return Derived(expr, operator, reduced, deeper.value(found.right), None)
    with deeper.on(outer.domain.where(n >= start), without=[n]) as inner:
        inner.validity.indices = [n, *inner.validity.indices]
        right = inner.value(found.right)
        if outer.indices != [n]:
            right = without_zeros(right, inner.validity)
            require_leading(right, inner, generically=True)
        start = inner.validity.start(n)
        conditions, inner.validity.conditions[:] = list(inner.validity.conditions), []
    for condition in conditions:
        _adopt(condition, n, start, task)
    # The solver finds the roots of the leading coefficient in n alone, but not those that move with another symbol.
    # They do no harm if the values at fixed n are continuous in that symbol, or rational.
    for z in (f.as_base_exp()[0] for f in sp.Mul.make_args(reduced.coefficients()[-1].factored())):
        others = z.free_symbols - {n}
        is_harmless = not others or any(not s.is_integer or _is_rational(expr, s) for s in others)
        if not is_harmless and not outer.domain.where(n >= start).is_nonzero(z):
            require_nonzero(throughout(z, n, start, n - reduced.order()), outer, generically=True)
    return Derived(expr, operator, reduced, right, start)


def _is_rational(expr: sp.Expr, m: sp.Symbol) -> bool:
    """In m, once the other integers have values."""
    if m not in expr.free_symbols or expr == m:
        return True
    if isinstance(expr, sp.Sum):
        return not sp.Tuple(*expr.limits).has(m, sp.oo, -sp.oo) and _is_rational(expr.function, m)
    if expr.is_Pow or isinstance(expr, sp.binomial | sp.RisingFactorial | sp.FallingFactorial):
        return bool(expr.args[1].is_integer) and not expr.args[1].has(m) and _is_rational(expr.args[0], m)
    return (expr.is_Add or expr.is_Mul) and all(_is_rational(part, m) for part in expr.args)


def _adopt(condition: sp.Basic, n: sp.Symbol, start: int | None, task: Task) -> None:
    """A condition of a recurrence must hold at every step up to n."""
    if start is None or not condition.has(n):
        task.assume(condition)
    elif isinstance(condition, sp.Ne):
        require_nonzero(throughout(condition.lhs, n, start, n), task.validity, generically=True)
    elif (slope := (condition.gts - condition.lts).diff(n)).is_number:
        task.assume(condition.subs(n, start) if slope > 0 else condition)
    else:
        raise Unsupported(f"the recurrence needs {condition}")
