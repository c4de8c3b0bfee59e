"""What is asked and what is answered; one formula for a question, and its check at a point."""

from __future__ import annotations

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy as sp

from creative.definite.values import substituted
from creative.domain import Domain, Validity
from creative.evaluation import comparison, normal
from creative.evaluation.continuous import by_differential_equation
from creative.evaluation.discrete import by_recurrence
from creative.evaluation.evaluator import Evaluator, by_equation
from creative.evaluation.normal import Coefficients
from creative.evaluation.task import VERDICTS, Method, Task, has_least
from creative.nested.laurent import Imprecise
from orealg.algebra.generators import Generator
from orealg.errors import InvalidInput, LimitExceeded, Unsupported
from orealg.runtime.settings import applied, current, tick


@dataclass(frozen=True)
class Answer:
    """The first exception whose condition holds applies; else the formula, under its conditions. None is unknown."""

    formula: Coefficients
    conditions: list[sp.Basic] = field(default_factory=list)
    exceptions: list[Case] = field(default_factory=list)

    @property
    def powers(self) -> set[int]:
        return set(self.formula).union(*(answer.powers for _, answer in self.exceptions if answer))

    def xreplace(self, values: Mapping[sp.Symbol, sp.Expr]) -> Answer:
        return Answer(
            {k: c.xreplace(values) for k, c in self.formula.items()},
            [c.xreplace(values) for c in self.conditions],
            [(at.xreplace(values), answer and answer.xreplace(values)) for at, answer in self.exceptions],
        )

    def coefficient(self, k: int, unknown: sp.Expr) -> sp.Expr:
        own = self.formula.get(k, sp.S.Zero)
        pieces = list[tuple[sp.Expr, sp.Basic]]()
        for at, answer in reversed(self.exceptions):
            value = answer.coefficient(k, unknown) if answer else unknown
            # An exception that is none may go, unless a later one would take its place.
            is_alone = all(isinstance(at, sp.Eq) and later.subs(*at.args) is sp.false for _, later in pieces)
            pieces[:0] = [(value, at)] if value != own or self.conditions or not is_alone else []
        pieces += [(own, sp.And(*self.conditions)), (unknown, True)] if self.conditions else [(own, True)]
        return sp.Piecewise(*pieces, evaluate=False) if len(pieces) > 1 else own


Case = tuple[sp.Basic, Answer | None]


@dataclass(frozen=True)
class Question:
    expr: sp.Expr
    domain: Domain
    variable: Generator | None
    method: str = "auto"
    parameter: sp.Symbol | None = None
    order: int = 0
    initial: Mapping[int, sp.Expr] = field(default_factory=dict)
    solve: Evaluator = field(default_factory=Evaluator)
    splits: int = 0

    def task(self, domain: Domain) -> Task:
        symbols = sorted(
            self.expr.free_symbols | ({self.variable.variable} if self.variable else set()), key=sp.default_sort_key
        )
        indices = [s for s in symbols if s.is_integer and has_least(s, domain)]
        validity = Validity(domain, indices, frozenset(s for s in symbols if not s.is_integer))
        return Task(self.solve, validity, self.variable, self.parameter, self.order, self.method)

    def at(self, symbol: sp.Symbol, value: sp.Expr, domain: Domain) -> Question:
        is_own = self.variable is not None and self.variable.variable == symbol
        given = is_own and not self.variable.is_derivation and value in self.initial  # type: ignore[union-attr]
        expr = self.initial[value] if given else substituted(self.expr, {symbol: value})
        initial = {} if is_own else {i: c.subs(symbol, value) for i, c in self.initial.items()}
        variable = None if is_own else self.variable
        return replace(
            self, expr=expr, domain=domain.at(symbol, value), variable=variable, method="auto", initial=initial
        )


def formula_of(question: Question, task: Task) -> Coefficients:
    expr, g, methods = question.expr, question.variable, list[Method]()
    if question.initial and g:
        solver = by_differential_equation if g.is_derivation else by_recurrence
        methods.append(lambda expr, task: solver(absorbed(expr), task, g.variable, question.initial))
    elif isinstance(expr, sp.Sum | sp.Integral) or not g or g.variable not in expr.free_symbols:
        methods.append(lambda expr, task: task.answered(expr))
    else:
        # Only the equation of the whole can show that it has no closed form.
        methods += [
            lambda expr, task: task.value(expr, task.method),
            lambda expr, task: by_equation(absorbed(expr), task, g),
        ]
    # The depth to which the parts are needed is an estimate.
    *early, last = (0,) if question.initial or question.parameter is None else (0, 1, 3)
    for extra in early:
        with suppress(Imprecise):
            return normal.coefficients(task.deeper(extra).first(expr, methods), task)
    return normal.coefficients(task.deeper(last).first(expr, methods), task)


def absorbed(expr: sp.Expr) -> sp.Expr:
    """With the factors of a single sum or integral inside."""
    inner, outer = sp.sift(sp.Mul.make_args(expr), lambda f: f.has(sp.Sum, sp.Integral), binary=True)
    if len(inner) != 1 or not isinstance(f := inner[0], sp.Sum | sp.Integral) or sp.Mul(*outer).has(*f.variables):
        return expr
    return f.func(sp.Mul(*outer) * f.function, *f.limits)


def compare(question: Question, task: Task, formula: Coefficients, seconds: float) -> None:
    """Expansions and infinite sums are evaluated anew at the point, where no equation is needed."""
    if not question.expr.has(sp.Sum, sp.Integral):
        return
    beyond = (n > max([task.validity.start(n), *task.memory.used, *question.initial]) for n in task.validity.indices)
    symbols = question.expr.free_symbols - {question.parameter}
    if (point := comparison.point(task.domain.where(*beyond), symbols, task.validity.conditions)) is None:
        return
    is_wrong = False
    # Without a watchdog, whose exception might arrive after the block.
    limit = replace(current(), deadline=min(current().deadline, time.monotonic() + seconds))
    with suppress(LimitExceeded, Unsupported, InvalidInput, *VERDICTS), applied(limit):
        fixed = Question(substituted(question.expr, point), Domain(), None, "auto", question.parameter, question.order)
        at_point = {k: c.xreplace(point) for k, c in formula.items()}
        is_wrong = question.parameter is None and comparison.differs(fixed.expr, at_point[0])
        is_settled = question.parameter is None and not any(part.has(sp.oo) for part in fixed.expr.atoms(sp.Sum))
        if point and not (is_wrong or is_settled or (question.initial and _dimension(question.expr) > 2)):
            found, zero = formula_of(fixed, fixed.task(fixed.domain)), sp.S.Zero
            is_wrong = any(comparison.differs(found.get(k, zero), at_point.get(k, zero)) for k in {*found, *formula})
    tick()
    if is_wrong and question.initial:
        raise InvalidInput(f"the initial values lead to a formula that differs from the input at {point}")
    if is_wrong:
        raise AssertionError(f"a closed form differs from its input at {point}; this is a fault in orealg")


def _dimension(expr: sp.Expr) -> int:
    return sum(len(integral.limits) for integral in expr.atoms(sp.Integral))
