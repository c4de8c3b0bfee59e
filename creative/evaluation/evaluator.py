"""The choice among the methods for one sum or integral."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import permutations

import sympy as sp
from sympy.functions.special.bessel import BesselBase
from sympy.functions.special.polynomials import OrthogonalPolynomial

from creative.definite.constants import exact_value
from creative.domain import Validity
from creative.evaluation import auxiliary, integrals, series, summands, sums
from creative.evaluation.continuous import by_differential_equation
from creative.evaluation.discrete import by_recurrence
from creative.evaluation.existence import converges, require_laurent_series
from creative.evaluation.finiteness import require_finite
from creative.evaluation.pairs import by_pairs
from creative.evaluation.task import GAMMAS, VERDICTS, Method, Task, has_least
from creative.functions.integrals import IteratedIntegral
from creative.functions.sums import NestedSum
from orealg.algebra.generators import Der, Generator, Shift
from orealg.errors import Unsupported
from orealg.runtime import tick

#: Boundary terms need not be simpler than what they come from, so the recursion has to be stopped.
_DEEPEST = 14


class Evaluator:
    """Remembers its answers and its failures, as boundary terms and initial values recur."""

    def __init__(self) -> None:
        self._known: dict[object, tuple[sp.Expr, Validity] | Unsupported] = {}
        self._open: list[object] = []

    def __call__(self, expr: sp.Expr, task: Task) -> sp.Expr:
        tick()
        goal = expr, task.parameter, task.order, task.method
        key = *goal, task.variable, task.is_deformed, task.domain, frozenset(task.validity.indices)
        if key not in self._known:
            if goal in self._open or len(self._open) > _DEEPEST:
                raise Unsupported(f"the evaluation of {expr} leads to no simpler problem")
            own = replace(task, validity=replace(task.validity.copy(), conditions=[]))
            self._open.append(goal)
            try:
                self._known[key] = own.first(expr, _methods(expr, own)), own.validity
            except Unsupported as failure:
                failure.args = (f"found no way to evaluate {expr}; {failure}",) if not self._open[1:] else failure.args
                self._known[key] = failure
            finally:
                self._open.pop()
        if isinstance(known := self._known[key], Unsupported):
            raise known
        task.validity.domain = known[1].domain
        task.validity.assume(*known[1].conditions)
        return known[0]


def variables(expr: sp.Expr, task: Task) -> list[Generator]:
    """Those in which there may be an equation, the integers first."""
    symbols = sorted(expr.free_symbols - {task.parameter}, key=sp.default_sort_key)
    discrete = [Shift(s) for s in symbols if s in task.validity.indices]
    return [*discrete, *(Der(s) for s in symbols if not s.is_integer and s not in stepping(expr))]


def stepping(expr: sp.Expr) -> set[sp.Symbol]:
    """The symbols in Gamma functions, degrees, and exponents of what is summed or integrated over."""
    powers = (p.exp for p in expr.atoms(sp.Pow) if not p.base.free_symbols <= expr.free_symbols)
    gammas = expr.atoms(*GAMMAS, sp.harmonic, NestedSum)
    degrees = (f.args[0] for f in expr.atoms(OrthogonalPolynomial, BesselBase))
    return {s for part in (*powers, *gammas, *degrees) for s in part.free_symbols & expr.free_symbols}


def by_equation(expr: sp.Expr, task: Task, g: Generator) -> sp.Expr | None:
    if not g.is_derivation:
        return by_recurrence(expr, task, g.variable)
    # A function with infinitely many poles has no such equation.
    has_poles = isinstance(expr, sp.Sum) and any(
        p.exp.is_negative and p.base.has(g.variable) and p.base.has(*expr.variables) for p in expr.atoms(sp.Pow)
    )
    is_possible = task.domain.is_real(g.variable) and g.variable not in stepping(expr) and not has_poles
    return by_differential_equation(expr, task, g.variable) if is_possible else None


def _by_another_equation(expr: sp.Expr, task: Task, g: Generator) -> sp.Expr | None:
    """That there is no closed form in a variable that was not asked for is no verdict."""
    try:
        return by_equation(expr, replace(task, method="auto", variable=g), g)
    except VERDICTS as verdict:
        raise Unsupported(f"in {g.variable}, {verdict}") from None


def _methods(expr: sp.Expr, task: Task) -> Iterator[Method]:
    g = task.variable
    main: list[Method] = [partial(by_equation, g=g)] if g and g.variable in expr.free_symbols else []
    others: list[Method] = [partial(_by_another_equation, g=other) for other in variables(expr, task) if other != g]
    if main and task.method in ("direct", "recursive", "equation"):
        yield from main
    elif isinstance(expr, sp.Sum) and task.method == "summand":
        yield from (sums.term_by_term, summands.by_summand)
    elif isinstance(expr, sp.Sum):
        yield from (sums.term_by_term, sums.with_constants_outside, sums.indefinite, series.rational, _in_one_index)
        yield from (_quietly(sums.at_zero), sums.by_residues, sums.inner_first)
        # Split by words, a term with Gamma functions of several indices has singularities that the whole lacks.
        # And each half of a bilateral sum of Bessel functions is far less simple than the whole.
        is_tied = expr.has(sp.oo) and any(len(f.free_symbols) > 2 for f in expr.atoms(*GAMMAS))
        if not task.parameter and (is_tied or (expr.has(-sp.oo) and expr.has(BesselBase))):
            yield from map(_quietly, [*main, *others])
        yield from (by_pairs, sums.by_words, _quietly(series.upward))
        # The equation of an infinite sum leaves initial values that have to be expanded termwise anyway.
        is_plain = len(expr.limits) == 1 and not expr.function.has(sp.Sum, sp.Integral) and not expr.has(sp.oo)
        yield from [*main, summands.by_summand] if is_plain else [summands.by_summand, *main]
        yield from others
        yield from (series.continued, _unexpanded, _quietly(auxiliary.of_series), partial(_by_table, named=True))
    elif expr.has(sp.Sum):
        yield integrals.sums_first
        yield from [*main, *others]
    else:
        yield from (integrals.in_pieces, integrals.separated, partial(integrals.by_gamma_functions, early=True))
        yield from (_quietly(integrals.by_elementary_primitive), _in_one_index)
        # These would write a recurrence's harmonic sums as polygamma functions.
        tables: list[Method] = [_by_table, integrals.by_polygamma_functions]
        yield from [*tables, *main] if g is None or g.is_derivation else [*main, integrals.by_gamma_functions, *tables]
        yield from (integrals.by_hyperlogarithms, partial(integrals.by_iterated_primitive, early=True))
        yield from [*others, integrals.by_iterated_primitive]
        yield from (integrals.inner_first, _by_continued_table, _unexpanded, _quietly(auxiliary.of_integral))
        yield from (_quietly(summands.by_integrand), partial(_by_table, named=True))


def _quietly(method: Method) -> Method:
    """Why a long shot has failed is of no help to the user."""

    def tried(expr: sp.Expr, task: Task) -> sp.Expr | None:
        with suppress(Unsupported):
            return method(expr, task)
        return None

    return tried


def _by_table(expr: sp.Expr, task: Task, named: bool = False) -> sp.Expr | None:
    """With `named`, a hypergeometric function is accepted, unless it is just the sum over again."""
    if task.parameter or (isinstance(expr, sp.Sum) and not converges(expr, task, task.domain, analytic=False)):
        return None
    if (found := exact_value(expr, task.domain)) is None or (found.value.has(sp.I) and not (named or expr.has(sp.I))):
        return None
    value = found.value.replace(sp.hyper, series.at_one)
    if any(not named or any(s.is_integer for s in f.free_symbols) for f in value.atoms(sp.hyper, sp.meijerg)):
        return None
    require_finite(value, task.validity, generically=True)
    return value


def _by_continued_table(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """The Mellin transforms are meromorphic in their exponents."""
    found = exact_value(expr, task.domain.generically([task.parameter])) if task.parameter else None
    if found is None or any(task.expands(f) for f in found.value.atoms(sp.hyper, sp.meijerg)):
        return None
    require_laurent_series(expr, task)
    return found.value


def _unexpanded(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """A closed form in the parameter, if it is one that can be expanded."""
    if task.parameter is None:
        return None
    exact = replace(task.exact, validity=replace(task.validity.copy(), conditions=[]))
    found = exact.value(expr)
    if any(task.expands(f) for f in found.atoms(sp.Sum, sp.hyper, IteratedIntegral)):
        return None
    task.adopt(exact.validity)
    return found


def _in_one_index(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """Where two integers occur only in their sum or their difference."""
    index = sp.Dummy("m", integer=True)
    for a, b in permutations(sorted((s for s in expr.free_symbols if s.is_integer), key=sp.default_sort_key), 2):
        for form in (a + b, a - b):
            merged = expr.subs(a, index + a - form)
            both = task.domain.above(index - form).above(form - index)
            if b not in merged.free_symbols and has_least(index, both):
                least = both.polyhedron([index]).interval(index)[0].value
                with task.on(task.domain.where(index >= least), [index]) as inner:
                    found, start = replace(inner, variable=Shift(index)).value(merged), inner.validity.start(index)
                return found.xreplace({index: form}) if task.validity.proves_nonnegative(form - start) else None
    return None
