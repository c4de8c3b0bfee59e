"""The expansion of a sum or an integral by that of its term (Blümlein, Klein, Schneider and Stan 2012).

One series must hold at every point of the range. The terms at the ends that have another shape, such as those with a
pole in the parameter, are taken apart.
"""

from dataclasses import replace
from functools import partial

import sympy as sp

from creative.definite.ranges import flattened, over
from creative.domain import Undetermined
from creative.evaluation.existence import NEAR, converges
from creative.evaluation.finiteness import require_nonzero
from creative.evaluation.sums import outermost, require_forward, summed
from creative.evaluation.task import Task, peeled, truncated
from creative.functions import expansion
from creative.local.analytic import is_analytic
from creative.nested.laurent import Imprecise
from orealg.arithmetic.conversion import FieldBuilder
from orealg.errors import Unsupported

#: So many terms at the upper end may differ in shape from the others.
_LONGEST_TAIL = 3


def by_summand(expr: sp.Expr, task: Task) -> sp.Expr | None:
    if task.parameter is None:
        return None
    if outermost(expr)[1].is_finite:
        return task.first(expr, [partial(_summed, count=count) for count in range(_LONGEST_TAIL + 1)])
    if not task.validity.eventually(lambda at: converges(expr, task, at, analytic=True)):
        raise Unsupported(f"cannot show that {expr} converges near {task.parameter} = 0")
    return _summed(expr, task, 0)


def _summed(expr: sp.Expr, task: Task, count: int) -> sp.Expr:
    term, r = outermost(expr)
    tail, r = sp.Add(*(term.subs(r.variable, r.high - j) for j in range(count))), replace(r, high=r.high - count)
    with task.within(r) as inner:
        coefficients = uniformly(replace(inner, variable=None).value(term), inner)
        head, r = peeled(term, r, inner)
    require_forward(r, task)
    values = {k: task.exact.value(summed(c, r)) for k, c in coefficients.items()}
    return task.value(head + tail) + truncated(values, task.parameter, task.order)


def by_integrand(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """A single integral. A pole from a power at 0 is first taken out by parts, if the rest is analytic."""
    if task.parameter is None or len((definite := flattened(expr, task.domain)).ranges) > 1:
        return None
    (r,), u = definite.ranges, sp.Dummy(real=True)
    x, near = r.variable, task.domain.between(u, -NEAR, NEAR, strict=True)
    if converges(expr.xreplace({task.parameter: u}), task, near, analytic=True):
        with task.within(r) as inner:
            coefficients = uniformly(definite.term, inner)
        values = {k: task.exact.value(over(c, [r])) for k, c in coefficients.items()}
        return truncated(values, task.parameter, task.order)
    powers, others = sp.sift(sp.Mul.make_args(definite.term), lambda f: f.as_base_exp()[0] == x, binary=True)
    e, rest, y = sp.Add(1, *(f.as_base_exp()[1] for f in powers)), sp.Mul(*others), sp.Dummy(real=True)
    if r.low != 0 or not r.is_finite or not task.expands(e) or not (least := e.subs(task.parameter, 0)).is_Rational:
        return None
    if least > 0 or not is_analytic(rest.xreplace({x: y, task.parameter: u}), near.between(y, r.low, r.high, False)):
        return None
    return task.value(r.high**e * rest.subs(x, r.high) / e - over(x**e * rest.diff(x), [r]) / e)


def uniformly(term: sp.Expr, task: Task) -> dict[int, sp.Expr]:
    """The coefficients of a series that holds at all the integer points of the validity, which is narrowed for that."""
    parameter, names = task.parameter, dict[sp.Expr, sp.Symbol]()

    def natural(z: sp.Expr) -> sp.Symbol:
        return names.setdefault(z, sp.Dummy("m", integer=True, nonnegative=True))

    def gamma(argument: sp.Expr) -> sp.Expr:
        z = sp.expand(argument.subs(parameter, 0))
        step = sp.expand(argument - z)
        if step == 0 or z.is_number or not task.domain.is_integer(z):
            return sp.gamma(argument)
        if task.validity.proves_nonnegative(z - 1):
            return sp.gamma(natural(z - 1) + 1 + step)
        if task.validity.proves_nonnegative(-z):
            return (-1) ** z * sp.gamma(step) * sp.gamma(1 - step) / sp.gamma(natural(-z) + 1 - step)
        raise Undetermined(f"the expansion of gamma({argument}) changes with the sign of {z}", z)

    term = term.replace(lambda f: f.is_Function and task.expands(f), expansion.rewritten)
    require_leading(term, task, generically=True)
    ring = expansion.constants(FieldBuilder())
    series = expansion.expand(term.replace(sp.gamma, gamma), parameter, task.order, ring)
    if series.precision <= task.order:
        raise Imprecise(f"the answer is known only below {parameter}**{series.precision}")
    back = {name: z for z, name in names.items()}
    return {k: ring.write(c).xreplace(back) for k, c in series.terms.items()}


def require_leading(expr: sp.Expr, task: Task, *, generically: bool) -> None:
    """That no denominator begins with another power of the parameter at some values of the other symbols."""
    for p in sorted(expr.atoms(sp.Pow), key=sp.default_sort_key):
        if (
            task.expands(p.base)
            and p.base.is_rational_function()
            and not p.exp.is_nonnegative
            and p.base.free_symbols <= expr.free_symbols
        ):
            lead = next(c for c in FieldBuilder()(p.base).numerator.coefficients(task.parameter) if c)
            for z in sp.Mul.make_args(lead.factored()):
                require_nonzero(z.as_base_exp()[0], task.validity, generically=generically)
