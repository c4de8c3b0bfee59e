"""An answer in normal form, and an expansion as its coefficients."""

from contextlib import suppress

import sympy as sp

from creative.evaluation.existence import is_meromorphic
from creative.evaluation.summands import require_leading, uniformly
from creative.evaluation.task import Task, is_unbounded
from creative.functions import expansion, integrals, sums_reading
from creative.functions.sums import NestedSum
from creative.functions.sums_values import written_out
from creative.functions.sums_writing import written
from creative.nested.integrals import Integrals
from creative.nested.laurent import Imprecise
from creative.nested.sums import SumRing
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported

#: By the power of the parameter. An exact answer has the power 0 alone.
Coefficients = dict[int, sp.Expr]


def coefficients(expr: sp.Expr, task: Task) -> Coefficients:
    """The validity is narrowed to where the normal form holds."""
    if (known := task.memory.normal.get((expr, task.parameter))) is not None:
        return {k: c for k, c in known.items() if k <= task.order}
    if task.parameter is None:
        return {0: _shortest(expr, task)}
    expr = expansion.without_orders(expr, task.parameter)
    n, *others = [s for s in expr.free_symbols if s.is_integer] or [None]
    require_leading(expr, task, generically=False)
    if n in task.validity.indices and not others and is_unbounded(n, task.domain):
        with suppress(Unsupported):
            series = expansion.expand(expr, task.parameter, task.order, expansion.sequences(SumRing(n)))
            if series.precision <= task.order:
                raise Imprecise(f"the answer is known only below {task.parameter}**{series.precision}")
            task.validity.domain = task.domain.where(n >= series.start)
            return {k: written(c) for k, c in series.terms.items()}
    found = {k: _shortest(c, task) for k, c in uniformly(expr, task).items()}
    return {k: c for k, c in found.items() if c != 0}


def constant(expr: sp.Expr) -> RationalFunction:
    return FieldBuilder()(written_out(expr))


def _shortest(expr: sp.Expr, task: Task) -> sp.Expr:
    """The normal form if there are sums, whose relations it shows; else whichever is shorter."""
    if expr.has(sp.Piecewise):
        return expr
    forms, g = [], task.variable
    with suppress(Unsupported):
        if g and g.variable in expr.free_symbols and g.is_derivation:
            forms += _in_iterated_integrals(expr, g.variable, task)
        elif g and g.variable in expr.free_symbols and is_unbounded(g.variable, task.domain):
            sequence = sums_reading.read(SumRing(g.variable), expr)
            form = written(sequence)
            if expr.has(NestedSum, sp.Sum, sp.harmonic, sp.polygamma) or sp.count_ops(form) < sp.count_ops(expr):
                task.validity.domain = task.domain.where(g.variable >= sequence.start)
                return form
    with suppress(Unsupported):
        if not any(s.is_integer for s in expr.free_symbols):
            ring = expansion.constants(FieldBuilder())
            forms.append(ring.write(ring.read(expr)))
    return min([*forms, expr], key=sp.count_ops)


def _in_iterated_integrals(expr: sp.Expr, x: sp.Symbol, task: Task) -> list[sp.Expr]:
    """The normal form is one of germs at 0, so it must be seen to reach over the interval."""
    low, high = (bound.value for bound in task.domain.polyhedron([x]).interval(x))
    if low != 0:
        return []
    form, u = integrals.write(integrals.read(Integrals(x), expr)), sp.Dummy(positive=True)
    way = task.validity.loosely.between(u, low, high, strict=True)
    return [form] * all(is_meromorphic(f.xreplace({x: u}), way) for f in (form, expr))
