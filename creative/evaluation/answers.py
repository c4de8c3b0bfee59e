"""The answer on the whole domain: the generic formula, with the places where it fails evaluated one by one."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy as sp

from creative.definite.pieces import cut, in_pieces, ordinary
from creative.domain import Domain, Undetermined, Validity
from creative.domain.polyhedron import linear_form
from creative.evaluation import normal
from creative.evaluation.existence import converges, is_meromorphic, require_existence
from creative.evaluation.finiteness import require_finite, require_terms
from creative.evaluation.geometric import unfolded
from creative.evaluation.intervals import independent, without
from creative.evaluation.normal import Coefficients
from creative.evaluation.question import Answer, Case, Question, compare, formula_of
from creative.evaluation.task import VERDICTS, Task, has_least
from creative.functions.sums_values import value_at
from orealg.algebra.generators import Shift
from orealg.errors import InvalidInput, Unsupported

#: So many parameters may take exceptional values at once, and still get a formula.
_MOST_EXCEPTIONS = 2
#: The domain may be split so many times over, and into so many values of an integer.
_MOST_SPLITS, _MOST_VALUES = 4, 16
#: The comparison may take this long, and as long again as the evaluation did, up to the second figure.
_SECONDS = 0.5, 2.0


def answer(question: Question, depth: int = 0) -> Answer:
    for n in (s for s in sp.ordered(question.expr.free_symbols) if s.is_even or s.is_odd):
        # Else SymPy would take (-1)**n for a constant, in a recurrence through all values of n.
        return _on_class(question, n, 2, int(n.is_odd), depth)
    try:
        return _uniform(question, depth)
    except Unsupported as failure:
        if question.initial or question.splits == _MOST_SPLITS:
            raise
        for cases in _partitions(replace(question, splits=question.splits + 1), failure, depth):
            # The last case that has an answer needs no condition.
            for last, own in reversed(cases):
                if own is not None:
                    others = [case for case in cases if case[0] != last]
                    return Answer(own.formula, own.conditions, others + own.exceptions)
        raise


def _partitions(question: Question, failure: Unsupported, depth: int) -> Iterator[list[Case]]:
    """By what the failure has left open, by the few values of an integer, or by the sign of an unbounded one."""
    symbols, domain = question.expr.free_symbols - {question.parameter}, question.domain
    for z in (z for z in failure.forms if z.free_symbols <= symbols) if isinstance(failure, Undetermined) else ():
        yield _by_residues(question, z, depth) if isinstance(z, sp.Mod) else _by_signs(question, z, depth)
    for n in sp.ordered(s for s in symbols if s.is_integer):
        low, high = (end.value for end in domain.polyhedron([n]).interval(n))
        if high - low < _MOST_VALUES:
            values = (v for v in map(sp.Integer, range(low, high + 1)) if not domain.at(n, v).is_empty)
            yield [(sp.Eq(n, v), _attempted(question.at(n, v, domain), depth)) for v in values]
        elif low.is_infinite:
            below, above = (replace(question, domain=domain.where(side)) for side in (n < 0, n >= 0))
            cases: list[Case] = [(n < 0, _tried(partial(_on_class, below, n, -1, 0, depth)))]
            yield cases if above.domain.is_empty else [*cases, (n >= 0, _attempted(above, depth))]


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
    return [(sp.Eq(residue, r), _tried(partial(_on_class, question, n, q, r, depth))) for r in range(q)]


def _on_class(question: Question, n: sp.Symbol, modulus: int, residue: int, depth: int) -> Answer:
    j = sp.Dummy(n.name, integer=True, nonnegative=n.is_nonnegative or None)
    own = question.at(n, modulus * j + residue, question.domain)
    variable = own.variable or (Shift(j) if has_least(j, own.domain) else None)
    found = answer(replace(own, variable=variable, method=question.method), depth)
    return found.xreplace({j: (n - residue) / modulus})


def _attempted(question: Question, depth: int) -> Answer | None:
    return None if question.expr.has(sp.nan, sp.zoo) else _tried(partial(answer, question, depth))


def _tried(way: Callable[[], Answer]) -> Answer | None:
    with suppress(Unsupported, InvalidInput, *VERDICTS):
        return way()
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
        formula = formula_of(question, task)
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
    compare(question, task, formula, min(_SECONDS[0] + time.monotonic() - began, _SECONDS[1]))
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
        found = formula_of(special, task)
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
