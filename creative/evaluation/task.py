"""What is asked of a sum or an integral, and the way back into the evaluation for those that turn up in it.

An answer is a SymPy expression that holds on the task's validity, which it may narrow. It is generic in the continuous
symbols. An expansion is an expression that holds the parameter exactly, or ends in `Unknown`.

That the user's own sums and integrals exist is shown once, beforehand. What is derived from them is then taken as a
finite part in Hadamard's sense, which is linear, and analytic in the exponents.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace

import sympy as sp

from creative.definite.ranges import Range, inside
from creative.definite.switches import switches
from creative.definite.values import substituted
from creative.domain import Domain, Undetermined, Validity
from creative.errors import Divergent, MissingInitialValues, NoClosedForm
from creative.evaluation.intervals import linearized
from creative.functions import expansion
from creative.functions.expansion import Unknown
from orealg.algebra.generators import Generator
from orealg.arithmetic.conversion import FieldBuilder
from orealg.errors import InvalidInput, Unsupported

#: What says something about one sum or integral says nothing about another that it is a part of.
VERDICTS = (Divergent, MissingInitialValues, NoClosedForm)
GAMMAS = (sp.gamma, sp.factorial, sp.binomial, sp.rf, sp.ff, sp.beta, sp.polygamma)

Method = Callable[[sp.Expr, "Task"], sp.Expr | None]


@dataclass(frozen=True)
class Memory:
    #: The indices at which initial values were taken.
    used: set[int] = field(default_factory=set)
    #: The answers that come from a solver in normal form, each with the parameter of its coefficients.
    normal: dict[tuple[sp.Expr, sp.Symbol | None], dict[int, sp.Expr]] = field(default_factory=dict)


@dataclass(frozen=True)
class Task:
    solve: Callable[[sp.Expr, Task], sp.Expr]
    validity: Validity
    #: The variable that is tried first.
    variable: Generator | None = None
    #: For an expansion, its parameter and its last power.
    parameter: sp.Symbol | None = None
    order: int = 0
    method: str = "auto"
    #: Whether an auxiliary parameter is in use already.
    is_deformed: bool = False
    memory: Memory = field(default_factory=Memory)

    @property
    def domain(self) -> Domain:
        return self.validity.domain

    @property
    def exact(self) -> Task:
        return replace(self, parameter=None, order=0)

    def expands(self, expr: sp.Expr) -> bool:
        return self.parameter in expr.free_symbols

    def deeper(self, powers: int) -> Task:
        return replace(self, order=self.order + powers)

    def value(self, expr: sp.Expr, method: str = "auto") -> sp.Expr:
        """The expression with answers in place of its sums and integrals. Whatever fails here is `Unsupported`."""
        try:
            return replace(self, method=method).answered(expr)
        except VERDICTS as error:
            raise Unsupported(f"a part of the problem is not solved: {error}") from None

    def answered(self, expr: sp.Expr) -> sp.Expr:
        if not expr.has(sp.Sum, sp.Integral):
            return expr
        if isinstance(expr, sp.Sum | sp.Integral):
            return self.solve(expr, self if self.expands(expr) else self.exact)
        if isinstance(expr, sp.Derivative):
            found = self.answered(expr.expr)
            # Where two branches meet, that of a single point has no slope of its own.
            for z in switches(found):
                self.assume(sp.Ne(z, 0, evaluate=False)) if z.has(*dict(expr.variable_count)) else None
            return found.diff(*expr.variable_count)
        if not expr.is_Mul or self.parameter is None:
            return expr.func(*map(self.answered, expr.args))
        # Each factor must go further by the poles of the others.
        is_open = [f.has(sp.Sum, sp.Integral) for f in expr.args]
        poles = [0 if own else -self.valuation(f) for f, own in zip(expr.args, is_open, strict=True)]
        for _ in range(min(sum(is_open), 2)):
            values = [self.deeper(sum(poles) - own).answered(f) for f, own in zip(expr.args, poles, strict=True)]
            if sum(is_open) > 1:
                poles = [max(own, -self.valuation(f)) for f, own in zip(values, poles, strict=True)]
        return sp.Mul(*values)

    def solved(self, coefficients: dict[int, sp.Expr]) -> sp.Expr:
        """The answer with these coefficients, which are in normal form."""
        found = coefficients[0] if self.parameter is None else truncated(coefficients, self.parameter, self.order)
        self.memory.normal[found, self.parameter] = coefficients
        return found

    def assume(self, condition: sp.Basic) -> None:
        """An expansion is meromorphic in its parameter, so a condition on that alone is none."""
        if self.parameter in condition.free_symbols:
            if isinstance(condition, sp.Ne) or condition.free_symbols == {self.parameter}:
                return
            gap = (condition.gts - condition.lts).xreplace({self.parameter: (real := sp.Dummy(real=True))})
            condition, slope = condition.subs(self.parameter, 0), gap.diff(real)
            if self.domain.where(condition).is_empty and not slope.has(real):
                self.validity.require_nonzero(slope)
                return
        if self.domain.where(condition).is_empty:
            raise Unsupported(f"the evaluation needs {condition}")
        is_on_indices = condition.free_symbols <= set(self.validity.indices) and not isinstance(condition, sp.Ne)
        if not (is_on_indices and self.validity.eventually(lambda at: at.where(~condition).is_empty)):
            self.validity.assume(*linearized(condition, self.domain))

    def adopt(self, other: Validity) -> None:
        """Narrows the indices as far as they are there, and assumes its conditions."""
        self.validity.domain = self.domain.where(*(n >= other.start(n) for n in other.indices))
        for condition in other.conditions:
            self.assume(condition)

    def valuation(self, expr: sp.Expr) -> int:
        """An estimate, from below, of the first power of the parameter. A wrong one costs time or precision."""
        if not self.expands(expr):
            return 0
        if isinstance(expr, Unknown):
            return int(expr.args[1])
        if expr.is_Add or expr.is_Mul:
            return min(map(self.valuation, expr.args)) if expr.is_Add else sum(map(self.valuation, expr.args))
        with suppress(Unsupported, InvalidInput):
            large = {s: sp.Integer(20 + 7 * i) for i, s in enumerate(sp.ordered(expr.free_symbols)) if s.is_integer}
            return int(
                expansion.expand(expr.xreplace(large), self.parameter, 0, expansion.constants(FieldBuilder())).valuation
            )
        return 0

    def first(self, expr: sp.Expr, methods: Iterable[Method]) -> sp.Expr:
        """The answer of the first method that has one. A method that does not apply returns None."""
        failures: list[Exception] = []
        for method in methods:
            trial = replace(self, validity=self.validity.copy())
            try:
                found = method(expr, trial)
            except (Unsupported, MissingInitialValues) as failure:
                failures.append(failure)
                continue
            if found is not None:
                self.validity.adopt(trial.validity)
                return found
        telling = (f for kind in (Undetermined, MissingInitialValues) for f in failures if isinstance(f, kind))
        raise next(telling, failures[0] if failures else Unsupported("no method applies"))

    def value_at(self, expr: sp.Expr, symbol: sp.Symbol, point: sp.Expr) -> sp.Expr:
        self.memory.used.update([int(point)] * bool(symbol.is_integer))
        with self.on(self.domain.at(symbol, point), without=[symbol]) as task:
            return task.value(substituted(expr, {symbol: point}))

    @contextmanager
    def within(self, *ranges: Range) -> Iterator[Task]:
        """The task for a term, with its variables as further symbols. Those of sums may be taken large."""
        with self.on(inside(self.domain, ranges), [r.variable for r in ranges]) as task:
            yield task

    @contextmanager
    def on(self, domain: Domain, bound: Iterable[sp.Symbol] = (), without: Iterable[sp.Symbol] = ()) -> Iterator[Task]:
        """On another domain, with new symbols, or without some. What the others must meet is passed on."""
        bound, kept = list(bound), [n for n in self.validity.indices if n not in set(without)]
        outer = replace(self.validity, indices=kept)
        with outer.narrowed(domain, bound) as inner:
            inner.indices = [*(s for s in bound if s.is_integer and has_least(s, domain)), *kept]
            inner.generic |= {s for s in bound if not s.is_integer}
            yield replace(self, validity=inner)
        self.validity.domain = outer.domain


def peeled(term: sp.Expr, r: Range, inner: Task) -> tuple[sp.Expr, Range]:
    """The first terms, for which the validity was narrowed, and the range of the others."""
    k = r.variable
    if k not in inner.validity.indices or inner.domain.is_nonnegative(r.low - inner.validity.start(k)):
        return sp.S.Zero, r
    if not r.low.is_Integer:
        raise Unsupported(f"the first terms of the sum over {term} have another shape than the others")
    start = inner.validity.start(k)
    return sp.Add(*(term.subs(k, j) for j in range(r.low, start))), replace(r, low=sp.Integer(start))


def outermost_definite(expr: sp.Basic) -> set[sp.Expr]:
    return {expr} if isinstance(expr, sp.Sum | sp.Integral) else set().union(*map(outermost_definite, expr.args))


def has_least(s: sp.Symbol, domain: Domain) -> bool:
    return bool(domain.polyhedron([s]).interval(s)[0].value.is_finite)


def is_unbounded(s: sp.Symbol, domain: Domain) -> bool:
    """Upwards."""
    return bool(domain.polyhedron([s]).interval(s)[1].value.is_infinite)


def truncated(coefficients: Mapping[int, sp.Expr], parameter: sp.Symbol, order: int) -> sp.Expr:
    return sp.Add(*(c * parameter**k for k, c in coefficients.items()), Unknown.of(parameter, order + 1))
