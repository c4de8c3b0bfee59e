"""The answer on the whole domain: the generic formula, with the places where it fails evaluated one by one."""

from __future__ import annotations

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy as sp

from creative.definite.pieces import cut, in_pieces, ordinary
from creative.definite.values import substituted
from creative.domain import Domain, Undetermined, Validity
from creative.domain.polyhedron import linear_form
from creative.evaluation import comparison, normal
from creative.evaluation.continuous import by_differential_equation
from creative.evaluation.discrete import by_recurrence
from creative.evaluation.evaluator import Evaluator, by_equation
from creative.evaluation.existence import converges, is_meromorphic, require_existence
from creative.evaluation.finiteness import require_finite, require_terms
from creative.evaluation.geometric import unfolded
from creative.evaluation.intervals import independent, without
from creative.evaluation.normal import Coefficients
from creative.evaluation.task import VERDICTS, Method, Task, has_least
from creative.functions.sums_values import value_at
from creative.nested.laurent import Imprecise
from orealg.algebra.generators import Generator, Shift
from orealg.errors import InvalidInput, LimitExceeded, Unsupported
from orealg.runtime.settings import applied, current, tick

#: So many parameters may take exceptional values at once, and still get a formula.
_MOST_EXCEPTIONS = 2
#: The domain may be split so many times over.
_MOST_SPLITS = 4
#: The comparison may take this long, and as long again as the evaluation did, up to the second figure.
_SECONDS = 0.5, 2.0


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


def answer(question: Question, depth: int = 0) -> Answer:
    for n in (s for s in sp.ordered(question.expr.free_symbols) if s.is_even or s.is_odd):
        # Else SymPy would take (-1)**n for a constant, in a recurrence through all values of n.
        return _on_class(question, n, 2, int(n.is_odd), depth)
    try:
        return _uniform(question, depth)
    except Undetermined as failure:
        if question.initial or question.splits == _MOST_SPLITS:
            raise
        split = replace(question, splits=question.splits + 1)
        for form in (z for z in failure.forms if z.free_symbols <= question.expr.free_symbols - {question.parameter}):
            cases = _by_residues(split, form, depth) if isinstance(form, sp.Mod) else _by_signs(split, form, depth)
            if known := [case for case in cases if case[1]]:
                # The last case needs no condition, and one without an answer may well be the last.
                own = known[-1][1]
                assert own is not None
                others = [case for case in cases if case is not known[-1]]
                return replace(own, exceptions=[*others, *own.exceptions])
        raise


def _by_signs(question: Question, form: sp.Expr, depth: int) -> list[Case]:
    domain = question.domain
    if linear_form(form) is None or len(domain.signs(form) or ()) < 2:
        return []
    place = _solved(sp.Ne(form, 0, evaluate=False), question)
    zero = [(sp.Eq(*place), _exception(question, *place, depth))] if place and not domain.at(*place).is_empty else []
    form = form.as_content_primitive()[1]
    left, right = (sp.Add(*(t for t in sp.Add.make_args(sign * form) if t.as_coeff_Mul()[0] > 0)) for sign in (1, -1))
    sides = (
        side for side in (left < right, left > right if place else left >= right) if not domain.where(side).is_empty
    )
    return [*zero, *((side, _attempted(replace(question, domain=domain.where(side)), depth)) for side in sides)]


def _by_residues(question: Question, residue: sp.Mod, depth: int) -> list[Case]:
    n, q = residue.args
    cases = dict[sp.Basic, Answer | None]()
    for r in range(q):
        cases[sp.Eq(residue, r)] = None
        with suppress(Unsupported, InvalidInput, *VERDICTS):
            cases[sp.Eq(residue, r)] = _on_class(question, n, q, r, depth)
    return list(cases.items())


def _on_class(question: Question, n: sp.Symbol, modulus: int, residue: int, depth: int) -> Answer:
    j = sp.Dummy(n.name, integer=True, nonnegative=n.is_nonnegative or None)
    own = question.at(n, modulus * j + residue, question.domain)
    variable = own.variable or (Shift(j) if has_least(j, own.domain) else None)
    found = answer(replace(own, variable=variable, method=question.method), depth)
    return found.xreplace({j: (n - residue) / modulus})


def _attempted(question: Question, depth: int) -> Answer | None:
    with suppress(Unsupported, InvalidInput, *VERDICTS):
        return None if question.expr.has(sp.nan, sp.zoo) else answer(question, depth)
    return None


def _uniform(whole: Question, depth: int) -> Answer:
    """One formula, and its exceptions."""
    began, g = time.monotonic(), whole.variable
    is_complex = g is not None and g.is_derivation and not whole.domain.is_real(g.variable)
    task = whole.task(whole.domain.where(g.variable > -sp.oo) if g and is_complex else whole.domain)
    validity = task.validity
    with in_pieces(whole.expr, validity) as pieces:
        question = replace(whole, expr=unfolded(pieces, whole.domain))
        require_existence(question.expr, task)
        exists = validity.copy()
        formula = _formula(question, task)
    starts = {n: validity.start(n) for n in validity.indices}
    for n in validity.indices:
        while starts[n] > exists.start(n) and _agrees(
            question, formula, n, sp.Integer(starts[n] - 1), _from(exists.domain, starts, n)
        ):
            starts[n] -= 1
    validity.domain = _from(exists.domain, starts).where(*validity.conditions)
    for c in formula.values():
        require_finite(c, validity, generically=False)
    if question.parameter is None and not question.expr.has(sp.Integral):
        require_terms(question.expr, validity)
    _compare(question, task, formula, min(_SECONDS[0] + time.monotonic() - began, _SECONDS[1]))
    exceptions, conditions = _exceptions(whole, formula, validity, _from(exists.domain, starts), depth)
    x = g.variable if g and is_complex else None
    if x is not None and not _says_real(conditions, x) and not _extends(question, task, formula, x):
        conditions.append(sp.Eq(sp.im(x), 0))
    return Answer(formula, conditions, exceptions)


def _exceptions(
    question: Question, formula: Coefficients, validity: Validity, exists: Domain, depth: int
) -> tuple[list[Case], list[sp.Basic]]:
    """The places outside the validity, each with its answer, and the conditions that remain."""
    exceptions, conditions = list[Case](), list[sp.Basic]()
    whole = question
    for n in validity.indices:
        first = Validity(question.domain).start(n)
        exceptions += [
            (sp.Eq(n, j), _exception(question, n, sp.Integer(j), depth)) for j in range(first, validity.start(n))
        ]
        # What is dealt with need not be again, at the exceptional values of the next symbol.
        question = replace(question, domain=question.domain.where(n >= validity.start(n)))
    is_cut = bool(depth)
    for condition in independent(validity.conditions, question.domain):
        if depth < _MOST_EXCEPTIONS and (place := _solved(condition, question)):
            s, v = place
            is_new = sp.Eq(s, v) not in (sp.false, *dict(exceptions)) and not question.domain.at(s, v).is_empty
            if is_new and (s.is_integer or not _agrees(question, formula, s, v, exists)):
                exceptions.append((sp.Eq(s, v), _exception(question, s, v, depth)))
        elif not is_cut and (region := _beyond(condition, whole)):
            exceptions, is_cut = [*exceptions, region], True
        else:
            conditions.append(condition)
            # A series or an integral may still converge on the edge of its region.
            if not depth and isinstance(condition, sp.Gt | sp.Lt) and len(condition.free_symbols) == 1:
                edge = _solved(sp.Ne(*condition.args, evaluate=False), question)
                if edge and not question.domain.at(*edge).is_empty and (own := _exception(question, *edge, depth)):
                    exceptions.append((sp.Eq(*edge), own))
    return exceptions, conditions


def _says_real(conditions: list[sp.Basic], x: sp.Symbol) -> bool:
    own = (c for c in conditions if c.free_symbols == {x} and not isinstance(c, sp.Ne))
    return any((c.gts - c.lts).diff(x) in (1, -1) for c in own)


def _beyond(condition: sp.Basic, question: Question) -> tuple[sp.Basic, Answer] | None:
    """A recurrence in n is cut off by a singular point that moves with another integer. From there it begins anew."""
    g = question.variable
    if not isinstance(condition, sp.Ne) or not isinstance(condition.lhs, sp.rf) or g is None or question.initial:
        return None
    n, last = g.variable, sp.expand(sp.Add(*condition.lhs.args) - 1)
    if last.diff(n) != 1 or not last.is_integer or condition.lhs.args[0].has(n):
        return None
    j = sp.Dummy("j", integer=True, nonnegative=True)
    with suppress(Unsupported, InvalidInput, *VERDICTS):
        moved = replace(question.at(n, n - last + j, question.domain), variable=Shift(j), method=question.method)
        return n >= n - last, answer(moved, 1).xreplace({j: last})
    return None


def _formula(question: Question, task: Task) -> Coefficients:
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


def _from(domain: Domain, starts: Mapping[sp.Symbol, int], free: sp.Symbol | None = None) -> Domain:
    return domain.where(*(n >= start for n, start in starts.items() if n != free))


def _is_known(question: Question, symbol: sp.Symbol, value: sp.Expr) -> bool:
    """Where the user supplies initial values, those of an integral are not sought below them."""
    g = question.variable
    if not question.initial or g is None or g.is_derivation or g.variable != symbol:
        return True
    return bool(value >= min(question.initial)) or not question.expr.has(sp.Integral, sp.oo)


def _agrees(question: Question, formula: Coefficients, symbol: sp.Symbol, value: sp.Expr, domain: Domain) -> bool:
    """Whether the formula is seen to be right on a slice of the domain, for generic continuous symbols."""
    if not _is_known(question, symbol, value) or domain.at(symbol, value).is_empty:
        return False
    # Poles may cancel in one order of substitution, and not in another.
    below = (p.base for c in formula.values() for p in c.atoms(sp.Pow) if p.exp.is_negative and p.base.has(symbol))
    if any(z.subs(symbol, value) == 0 for z in below):
        return False
    if None in (own := {k: value_at(c, symbol, value) for k, c in formula.items()}).values():
        return False
    try:
        special = question.at(symbol, value, domain)
        task = special.task(special.domain)
        special = replace(special, expr=unfolded(ordinary(cut(special.expr, Validity(special.domain))), special.domain))
        require_existence(special.expr, task) if not symbol.is_integer else None
        found = _formula(special, task)
        gaps = (own.get(k, 0) - found.get(k, 0) for k in {*own, *found})
        return task.domain == special.domain and not any(normal.constant(gap) for gap in gaps)
    except (Unsupported, InvalidInput, *VERDICTS):
        return False


def _solved(condition: sp.Basic, question: Question) -> tuple[sp.Symbol, sp.Expr] | None:
    """The symbol and the value that a linear condition excludes."""
    if not isinstance(condition, sp.Ne) or not (z := condition.lhs - condition.rhs).is_polynomial():
        return None
    own = question.variable.variable if question.variable else None
    for s in sorted(z.free_symbols, key=lambda s: (bool(s.is_integer), bool(s.is_real), s == own, s.name)):
        if (slope := z.diff(s)).is_number and (not s.is_integer or sp.expand(z / slope).is_integer):
            return s, sp.expand(s - z / slope)
    return None


def _exception(question: Question, symbol: sp.Symbol, value: sp.Expr, depth: int) -> Answer | None:
    with suppress(Unsupported):
        if _is_known(question, symbol, value):
            return _attempted(question.at(symbol, value, question.domain), depth + 1)
    return None


def _extends(question: Question, task: Task, formula: Coefficients, x: sp.Symbol) -> bool:
    """Whether the input is entire and the formula meromorphic, so that they agree off the real line too."""
    z, plane = sp.Dummy(x.name), without(task.domain, x)
    if not all(is_meromorphic(c.xreplace({x: z}), plane.generically(task.validity.generic)) for c in formula.values()):
        return False
    return converges(question.expr.xreplace({x: z}), task, plane, analytic=True)


def _compare(question: Question, task: Task, formula: Coefficients, seconds: float) -> None:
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
            found, zero = _formula(fixed, fixed.task(fixed.domain)), sp.S.Zero
            is_wrong = any(comparison.differs(found.get(k, zero), at_point.get(k, zero)) for k in {*found, *formula})
    tick()
    if is_wrong and question.initial:
        raise InvalidInput(f"the initial values lead to a formula that differs from the input at {point}")
    if is_wrong:
        raise AssertionError(f"a closed form differs from its input at {point}; this is a fault in orealg")


def _dimension(expr: sp.Expr) -> int:
    return sum(len(integral.limits) for integral in expr.atoms(sp.Integral))
