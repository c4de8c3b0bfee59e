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
    if expr in task.memory.normal:
        return {k: c for k, c in task.memory.normal[expr].items() if k <= task.order}
    if task.parameter is None:
        return {0: _shortest(expr, task)}
    expr, (n, *others) = (
        expansion.without_orders(expr, task.parameter),
        [s for s in expr.free_symbols if s.is_integer] or [None],
    )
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
        if g and g.variable in expr.free_symbols and not g.is_derivation and is_unbounded(g.variable, task.domain):
            sequence = sums_reading.read(SumRing(g.variable), expr)
            form = written(sequence)
            if expr.has(NestedSum, sp.Sum, sp.harmonic, sp.polygamma) or sp.count_ops(form) < sp.count_ops(expr):
                task.validity.domain = task.domain.where(g.variable >= sequence.start)
                return form
        elif (
            g
            and g.is_derivation
            and g.variable in expr.free_symbols
            and task.domain.polyhedron([g.variable]).interval(g.variable)[0].value == 0
        ):
            form, u = integrals.write(integrals.read(Integrals(g.variable), expr)), sp.Dummy(positive=True)
            high = task.domain.polyhedron([g.variable]).interval(g.variable)[1].value
            forms += [form] * is_meromorphic(
                form.xreplace({g.variable: u}), task.validity.loosely.between(u, sp.S.Zero, high, strict=True)
            )
    with suppress(Unsupported):
        if not any(s.is_integer for s in expr.free_symbols):
            ring = expansion.constants(FieldBuilder())
            forms.append(ring.write(ring.read(expr)))
    return min([*forms, expr], key=sp.count_ops)
