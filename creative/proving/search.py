"""The search for a proof: remove one variable at a time, until closed forms remain.

Arguments are tried in turn, the cheap and likely ones first, until all the cases of one are proved.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import TypeVar

import sympy as sp

from creative.annihilators.annihilator import annihilator
from creative.domain import Domain, Undetermined
from creative.errors import Divergent, NotHolonomic
from creative.proving import checker, choices, comparison, continuation, geometry, induction, refutation
from creative.proving.equations import Setting, established
from creative.proving.lemmas import has_constants
from creative.proving.refutation import Point
from creative.proving.steps import (
    Argument,
    Assignment,
    Case,
    Claim,
    Continuation,
    Equation,
    Lemma,
    Open,
    Step,
    Widening,
)
from orealg.algebra.generators import Der, Generator, Shift
from orealg.algebra.orders import MonomialOrder
from orealg.errors import InvalidInput, LimitExceeded, Unsupported
from orealg.runtime import stage, tick

#: How many steps that remove no variable may lie on one branch, and how many arguments may fail in all.
_DETOURS, _PATIENCE = 8, 40

T = TypeVar("T")
Reduction = tuple[Argument, list[Case]]


class Refuted(Exception):
    """The claim is false: at this point, if one is known."""

    def __init__(self, point: Point | None) -> None:
        self.point = point


@dataclass
class _Failures:
    """Why arguments for one claim failed, and the forms whose signs would have helped."""

    reasons: list[str] = field(default_factory=list)
    forms: list[sp.Expr] = field(default_factory=list)

    @contextmanager
    def noted(self, context: str = "") -> Iterator[None]:
        try:
            yield
        except (Unsupported, NotHolonomic, Divergent, InvalidInput) as failure:
            self.reasons.append(f"{context}{failure}")
            self.forms += failure.forms if isinstance(failure, Undetermined) else ()
        except LimitExceeded as failure:
            tick()  # a limit of size ends one argument, but the time budget ends the search
            self.reasons.append(f"{context}{failure}")


def search(claim: Claim, variables: Sequence[sp.Symbol]) -> Step:
    """A step, which may have open ones below it, or `Refuted`. `variables` are preferred in this order."""
    if refutation.is_dear(claim.sides) and (point := refutation.counterexample(claim, refutation.FIRST)) is not None:
        raise Refuted(point)
    first = _Search(variables, {}, set(), conjectures=False)
    step = first(claim)
    if not step.is_complete and first.met_constants:
        # Lemmas are dear, and most constants can be avoided by another way.
        proved = {c: s for c, s in first.known.items() if s.is_complete}
        step = _Search(variables, proved, first.scrutinized, conjectures=True)(claim)
    if not step.is_complete:
        first.scrutinize(claim)
    return step


@dataclass
class _Search:
    variables: Sequence[sp.Symbol]
    known: dict[Claim, Step]
    scrutinized: set[Claim]
    conjectures: bool
    patience: int = _PATIENCE
    met_constants: bool = False

    def __call__(self, claim: Claim, detours: int = _DETOURS) -> Step:
        if claim not in self.known:
            self.known[claim] = Step(claim, Open(("the argument runs in a circle",)))
            try:
                self.known[claim] = self._search(claim, detours)
            except Refuted:
                del self.known[claim]
                raise
        return self.known[claim]

    def scrutinize(self, claim: Claim) -> None:
        if (
            claim not in self.scrutinized
            and (point := refutation.counterexample(claim, refutation.SCRUTINY)) is not None
        ):
            raise Refuted(point)
        self.scrutinized.add(claim)

    def _search(self, claim: Claim, detours: int) -> Step:
        failures, partial = _Failures(), None
        for argument, cases in self._reductions(claim, failures, detours > 0):
            is_detour = any(len(case.claim.symbols) >= len(claim.symbols) for case in cases)
            step = Step(claim, argument, tuple(cases), tuple(self._proofs(claim, argument, cases, detours - is_detour)))
            if step.is_complete:
                return step
            self.patience -= 1
            partial = partial or (None if isinstance(argument, Widening | Lemma) else step)
            if self.patience <= 0:
                break
        return partial or Step(claim, Open(tuple(dict.fromkeys(failures.reasons))))

    def _proofs(self, claim: Claim, argument: Argument, cases: Sequence[Case], detours: int) -> Iterator[Step]:
        failed = False
        for i, case in enumerate(cases):
            step = Step(case.claim, Open(("not tried, as an earlier case is open",)))
            try:
                if not failed and case.term is not None and not _is_evident(case):
                    step = self._beyond_box(case.claim, claim.domain, detours)
                elif not failed:
                    step = self(case.claim, detours)
                elif (point := refutation.counterexample(case.claim, refutation.FIRST)) is not None:
                    raise Refuted(point)
            except Refuted as refuted:
                # The claim follows from a wider one or from a lemma, but they do not follow from it.
                if not (isinstance(argument, Widening) or (isinstance(argument, Lemma) and i == 0)):
                    raise Refuted(_lifted(claim, case, refuted.point, argument)) from None
            failed = failed or not step.is_complete
            yield step

    def _beyond_box(self, claim: Claim, domain: Domain, detours: int) -> Step:
        """The coefficients of a series are compared in a box, but the points with simple values lie outside."""
        with suppress(Unsupported):
            widening = Widening(geometry.projected(claim.lhs, claim.rhs, domain).domain)
            (case,) = checker.derive(claim, widening)[1]
            if case.claim != claim and (inner := self(case.claim, detours)).is_complete:
                return Step(claim, widening, (case,), (inner,))
        return self(claim, detours)

    def _reductions(self, claim: Claim, failures: _Failures, may_detour: bool) -> Iterator[Reduction]:
        def derived(arguments: Iterator[Argument]) -> Iterator[Reduction]:
            for argument in arguments if may_detour else ():
                with failures.noted():
                    found = checker.derive(claim, argument)
                    yield from [found] * all(case.claim != claim for case in found[1])

        for forced in derived(choices.forced(claim)):
            yield forced
            return
        yield from self._comparisons(claim, failures)
        if (point := refutation.counterexample(claim, refutation.GLANCE)) is not None:
            raise Refuted(point)
        symbols = [s for s in dict.fromkeys([*self.variables, *claim.symbols]) if s in claim.symbols]
        for n in choices.indices(claim, symbols):
            yield from self._inductions(claim, n, failures)
        yield from derived(choices.integer_ranges(claim))
        yield from derived(choices.cuts(claim, [f for f in failures.forms if f.is_integer]))
        for x in geometry.continuous(symbols):
            yield from _continuations(claim, x, failures)
        yield from derived(choices.cuts(claim, failures.forms))
        self.scrutinize(claim)
        yield from derived(choices.last_resorts(claim))
        self.met_constants |= has_constants(claim)
        if self.conjectures and has_constants(claim):
            yield from derived(choices.conjectures(claim))
            self.conjectures = False  # they have failed here, and other ways lead to like constants

    def _comparisons(self, claim: Claim, failures: _Failures) -> Iterator[Reduction]:
        if not choices.may_compare(claim):
            return
        own, symbols = _Failures(), geometry.continuous(claim.symbols)
        for near in [(), *list(geometry.centres(claim.domain, symbols))[: len(symbols[:1])]]:
            with own.noted():
                try:
                    yield comparison.compare(claim, near), []
                except comparison.Different as failure:
                    own.reasons.append(str(failure))
                    if (point := refutation.counterexample(failure.claim, refutation.GLANCE)) is not None:
                        raise Refuted(_lifted(claim, Case(failure.claim), point)) from None
                    break
        failures.reasons += own.reasons[:1] * (not claim.symbols or not claim.sides.has(sp.Sum, sp.Integral))
        failures.forms += own.forms

    def _inductions(self, claim: Claim, n: sp.Symbol, failures: _Failures) -> Iterator[Reduction]:
        """With derivatives beside the shift, the recurrence has a lower order, and needs fewer cases."""
        derivatives = [Der(s) for s in geometry.continuous(self.variables) if s in claim.symbols]
        for generators in [[Shift(n), *derivatives]] * bool(derivatives) + [[Shift(n)]]:
            with failures.noted(f"in {', '.join(map(str, generators))}: "):
                yield _with_equation(claim, generators, lambda e, s: induction.reduce(claim, e, s.local.validity))
                return


@stage("an equation for both sides")
def _with_equation(claim: Claim, generators: list[Generator], use: Callable[[Equation, Setting], T]) -> T:
    """Derives the equation on the whole domain, or else in a box, where special parameters are out of the way."""

    def attempt(near: Assignment, setting: Setting) -> T:
        order = MonomialOrder.elimination(generators[0])
        basis = annihilator(claim.lhs - claim.rhs, generators, setting.local.reader, order)
        operator = next(p for p, lead in zip(basis.elements, basis.leading, strict=True) if not any(lead[1:]))
        return use(established(claim, operator, near, setting), setting)

    first, symbols = Setting.of(claim, generators[0], ()), geometry.continuous(claim.symbols)
    try:
        return attempt((), first)
    except Unsupported as failure:
        if not symbols or (
            not first.local.record and not claim.sides.has(sp.Sum, sp.Integral) and not first.local.validity.conditions
        ):
            raise
        narrowed = first.local.validity.domain
        near = next(geometry.centres(claim.domain if narrowed.is_empty else narrowed, symbols))
        try:
            return attempt(near, Setting.of(claim, generators[0], near))
        except Unsupported as second:
            raise (
                failure if isinstance(failure, Undetermined) and not isinstance(second, Undetermined) else second
            ) from None


def _continuations(claim: Claim, x: sp.Symbol, failures: _Failures) -> Iterator[Reduction]:
    """First at the points whose cases are closed forms."""
    later: list[Reduction] = []
    others = [s for s in geometry.continuous(claim.symbols) if s != x]
    with failures.noted(f"in {Der(x)}: "):
        equation = _with_equation(claim, [Der(x)], lambda found, _: found)
        for point, side in choices.points(claim, x):
            for near in dict.fromkeys(geometry.centres(claim.domain, others)):
                with failures.noted(f"at {x} = {point}: "):
                    found = continuation.reduce(claim, Continuation(equation, point, side, near), None)
                    if all(map(_is_evident, found[1])):
                        yield found
                    later.append(found)
                    break
    yield from sorted(later, key=lambda found: sum(choices.difficulty(case.claim) for case in found[1]))[:2]


def _is_evident(case: Case) -> bool:
    """Whether it is settled at once, in one way or the other."""
    claim = case.claim
    with _Failures().noted():
        try:
            return choices.may_compare(claim) and bool(comparison.compare(claim))
        except comparison.Different as failure:
            return refutation.counterexample(failure.claim, refutation.GLANCE) is not None
    return False


def _lifted(claim: Claim, case: Case, point: Point | None, argument: Argument | None = None) -> Point | None:
    """A counterexample to a claim, from one to its case."""
    known = {s: value for s, value in (point or {}).items() if s in claim.symbols}
    if isinstance(argument, Continuation):
        x, side = argument.equation.operator.ring.generators[0].variable, argument.side
        close = {x: sp.Integer(8 * side) if argument.point.is_infinite else argument.point + sp.Rational(side, 16)}
        efforts = [(refutation.SCRUTINY, {}), (refutation.SCRUTINY, close), (refutation.PURSUIT, known)]
    else:
        lost = {s for _, value in case.at for s in value.free_symbols} - set(point or {})
        whole = {**next(case.claim.domain.points(lost, 1), {}), **(point or {})}
        known = {s: v for s, v in whole.items() if s in claim.symbols} | {s: v.xreplace(whole) for s, v in case.at}
        efforts = [(refutation.PURSUIT, known)]
    found = (
        refutation.counterexample(claim, effort, {s: v for s, v in fixed.items() if refutation.is_simple(v)})
        for effort, fixed in efforts
    )
    return next((point for point in found if point is not None), None)
