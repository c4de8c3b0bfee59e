"""A value as the limit at z = 1 of a function that a differential equation in z determines, from z = 0."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import sympy as sp

from creative.errors import NotHolonomic
from creative.evaluation.continuous import by_differential_equation
from creative.evaluation.existence import converges, is_continuous_at
from creative.evaluation.finiteness import require_finite
from creative.evaluation.primitives import finite_part
from creative.evaluation.task import VERDICTS, Task
from creative.functions.integrals import IteratedIntegral, read
from creative.local.analytic import is_analytic
from creative.nested.integrals import Integrals
from orealg.algebra.generators import Der
from orealg.errors import Unsupported

_Z = sp.Dummy("z", positive=True)


def of_series(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """By Abel's limit theorem."""
    *inner, (k, low, high) = expr.limits
    if task.is_deformed or task.parameter or inner or high is not sp.oo or not low.is_Integer:
        return None
    if not converges(expr, task, task.domain, analytic=False):
        return None
    return _limit(expr, task, sp.Sum(expr.function * _Z ** (k - low), *expr.limits))


def of_integral(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """With z at the variable part of a base or of an argument, if the integral is continuous at z = 1."""
    if task.is_deformed or task.parameter:
        return None
    deformed = (sp.Integral(term, *expr.limits) for term in _deformations(expr.function, expr.variables))
    return task.first(
        expr, (partial(_limit, deformed=f) for f in deformed if is_continuous_at(f, task, _Z, sp.S.One, -1))
    )


def _deformations(term: sp.Expr, variables: list[sp.Symbol]) -> Iterator[sp.Expr]:
    for f in sp.Mul.make_args(term):
        if f.has(*variables) and (f.is_Pow or f.is_Function) and not f.is_polynomial(*variables):
            part = (
                f.base
                if f.is_Pow and not f.base.is_Function
                else f.as_base_exp()[0].args[-1]
                if f.is_Pow
                else f.args[-1]
            )
            constant, varying = sp.expand_mul(part).as_independent(*variables, as_Add=True)
            if varying.has(*variables) and (constant != 0 or not f.is_Pow or f.base.is_Function):
                yield term / f * f.xreplace({part: constant + _Z * varying})


def _limit(expr: sp.Expr, task: Task, deformed: sp.Expr) -> sp.Expr:
    try:
        with task.on(task.domain.where(_Z < 1), [_Z]) as inner:
            formula = by_differential_equation(deformed, replace(inner, is_deformed=True, variable=Der(_Z)), _Z)
    except (*VERDICTS, NotHolonomic) as verdict:
        raise Unsupported(f"with an auxiliary parameter in {expr}, {verdict}") from None
    if is_analytic(formula, task.validity.loosely.between(_Z, sp.S.Half, sp.S.One, strict=False)):
        found = formula.subs(_Z, 1).replace(lambda f: isinstance(f, IteratedIntegral), lambda f: f.doit())
    elif expr.free_symbols:
        raise Unsupported(f"cannot take the limit of {formula} at {_Z} = 1")
    else:
        found = finite_part(read(Integrals(_Z), formula), sp.S.One)
    require_finite(found, task.validity, generically=True)
    return found
