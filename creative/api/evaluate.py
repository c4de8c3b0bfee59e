"""`evaluate` and `expand_epsilon`: closed forms of definite sums and integrals."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import sympy as sp

from creative.api.equation import equation
from creative.api.expansion import Expansion
from creative.api.inputs import Setting, expression, generator_for, one_of, require_distinct_names
from creative.definite.defining_series import as_series
from creative.errors import Divergent, MissingInitialValues, NoClosedForm
from creative.evaluation.answers import answer
from creative.evaluation.evaluator import variables
from creative.evaluation.existence import vanishing
from creative.evaluation.intervals import without
from creative.evaluation.question import Answer, Question, absorbed
from creative.evaluation.task import has_least
from creative.functions.expansion import without_orders
from orealg import Der, InvalidInput, OreError, Shift, Unsupported
from orealg.algebra.generators import Generator
from orealg.algebra.morphisms import standard
from orealg.api.arguments import integer


def evaluate(
    expr: Any, variable: Any = None, *, method: str = "auto", initial: Any = None, assume: Any = ()
) -> sp.Expr:
    """A closed form of an expression with definite sums and integrals.

    It holds on the whole domain: a `Piecewise` gives the exceptional values, and keeps the input where that is not
    shown to converge. `initial` maps values of a discrete variable, or Taylor indices at 0 of a continuous one, to
    known values. `NoClosedForm` and `MissingInitialValues` carry the equation.

    >>> from sympy import Integral, Sum, Symbol, binomial, symbols
    >>> n, (k, x, y) = Symbol("n", integer=True, nonnegative=True), symbols("k x y")
    >>> evaluate(Sum(binomial(n, k)**2, (k, 0, n)), n)
    binomial(2*n, n)
    >>> evaluate(Integral((x*y)**n / (1 - x*y), (x, 0, 1), (y, 0, 1)), n)
    -HarmonicSum([2], n) + pi**2/6
    """
    one_of(method, ("auto", "direct", "recursive"), "method")
    setting, question = _question(expr, variable, method, initial, assume)
    if any(value.has(sp.Order) for value in question.initial.values()):
        raise InvalidInput("an initial value ends in O(...); use `expand_epsilon`")
    try:
        return setting.outer(_answer(setting, question, assume).coefficient(0, question.expr))
    except Divergent:
        if (
            initial
            or not isinstance(variable, sp.Symbol)
            or variable not in setting.integers
            or not question.expr.has(sp.Integral)
        ):
            raise
    # It may yet converge between the integers, as a Mellin transform does in its strip.
    return evaluate(expr, Der(variable), method=method, assume=assume)


def expand_epsilon(
    expr: Any,
    variable: Any,
    parameter: sp.Symbol,
    order: int,
    *,
    method: str = "auto",
    initial: Any = None,
    assume: Any = (),
) -> Expansion:
    """The Laurent series of an expression with definite sums and integrals, through `parameter**order`.

    An integral that converges only away from `parameter` = 0 is continued analytically. The methods are "direct" and
    "recursive" for integrals, and "summand" and "equation" for sums. Values in `initial` may end in `O(...)`. For a
    constant, `variable` is None.

    >>> from sympy import Integral, Symbol, symbols
    >>> n, (x, y, eps) = Symbol("n", integer=True, nonnegative=True), symbols("x y eps")
    >>> expand_epsilon(Integral((x*y)**(eps - 1) * (1 - x*y)**n, (x, 0, 1), (y, 0, 1)), n, eps, 0)
    eps**(-2) - HarmonicSum([1, 1], n) + O(eps)
    """
    one_of(method, ("auto", "direct", "recursive", "summand", "equation"), "method")
    if not isinstance(parameter, sp.Symbol) or parameter.is_integer:
        raise InvalidInput(f"the parameter must be a symbol that can be small, not {parameter!r}")
    if variable is None and len(others := expression(expr).free_symbols - {parameter}) == 1:
        (variable,) = others
    setting, question = _question(expr, variable, method, initial, assume, parameter)
    require_distinct_names([parameter, *question.expr.free_symbols])
    if question.variable and question.variable.variable == parameter:
        raise InvalidInput(f"the variable must be a symbol other than the parameter {parameter}")
    # What is assumed of the parameter says where an integral converges, and must not keep it from 0.
    small = sp.Symbol(parameter.name)
    question = replace(
        question,
        expr=question.expr.xreplace({parameter: small}),
        domain=without(question.domain, parameter),
        parameter=small,
        order=integer(order, "the order"),
        initial={
            i: without_orders(value, parameter).xreplace({parameter: small}) for i, value in question.initial.items()
        },
    )
    setting = replace(setting, integers={**setting.integers, parameter: small})
    series, g = as_series(question.expr, small, question.domain), question.variable
    try:
        found = _answer(setting, replace(question, expr=series), assume)
    except Divergent:
        if series == question.expr:
            raise
        raise Unsupported(f"{expr} is expanded only where its series converges") from None
    coefficients = {k: setting.outer(found.coefficient(k, sp.nan)) for k in sorted(found.powers)}
    outer = None if g is None else Der(g.variable) if g.is_derivation else Shift(setting.outer(g.variable))
    return Expansion._written(parameter, outer, coefficients, question.order)


def _question(
    expr: Any, variable: Any, method: str, initial: Any, assume: Any, parameter: sp.Symbol | None = None
) -> tuple[Setting, Question]:
    if not (variable is None or isinstance(variable, sp.Symbol | Generator)):
        raise InvalidInput(f"the variable must be a symbol or a generator, not {variable!r}")
    g = (
        standard(variable)
        if isinstance(variable, Generator)
        else variable and generator_for(variable, expression(expr))
    )
    if not (g is None or isinstance(g, Der | Shift)):
        raise Unsupported(f"closed forms in {g} are not covered")
    setting = Setting.of([expr], assume, [g.variable] if g else [], [g.variable] if isinstance(g, Shift) else [])
    setting = setting.without_parity(g.variable) if g and initial else setting
    (expr,), domain = setting.expressions, setting.domain
    if any(len(limit) != 3 for part in expr.atoms(sp.Integral) for limit in part.limits):
        raise InvalidInput(f"every integral in {expr} needs both its bounds")
    if not (initial is None or isinstance(initial, Mapping)):
        raise InvalidInput(f"initial values are a dict such as {{0: 1}}, not {initial!r}")
    given = {
        integer(i, "an index in `initial`"): expression(value).xreplace(setting.integers)
        for i, value in (initial or {}).items()
    }
    question = Question(expr, domain, setting.inner([g])[0] if g else None, method, parameter, initial=given)
    if g is None and (candidates := variables(expr, question.task(domain))):
        question = replace(question, variable=candidates[0])
    g = question.variable
    if given and (g is None or any(g.variable in value.free_symbols for value in given.values())):
        raise InvalidInput("initial values need a variable, and must be free of it")
    if isinstance(g, Shift) and not has_least(g.variable, domain):
        raise InvalidInput(f"the variable {g.variable} needs a least value; declare it nonnegative, or use `assume`")
    return setting, question


@contextmanager
def _plain_names() -> Iterator[None]:
    """SymPy prints the variables that were made on the way with a leading underscore."""
    try:
        yield
    except OreError as error:
        error.args = (re.sub(r"\b_(?=[a-zA-Z])", "", str(error)),)
        raise


def _answer(setting: Setting, question: Question, assume: Any) -> Answer:
    try:
        with _plain_names():
            return answer(question)
    except Divergent as verdict:
        if (z := vanishing(question.expr, question.domain)) is not None:
            raise Unsupported(f"{verdict}, but the input may exist where {setting.outer(z)} = 0") from None
        raise
    except (NoClosedForm, MissingInitialValues) as error:
        if g := question.variable:
            method = question.method if question.method in ("direct", "recursive") else "auto"
            with suppress(Unsupported):
                error.equation = equation(
                    setting.outer(absorbed(question.expr)),
                    type(g)(setting.outer(g.variable)),
                    method=method,
                    assume=assume,
                )
        raise
