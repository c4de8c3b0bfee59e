"""The search for a proof: remove one variable at a time, the integers first, until closed forms remain."""

from collections.abc import Iterator, Sequence

import sympy as sp

from creative.annihilators.annihilator import annihilator
from creative.errors import Divergent, NotHolonomic
from creative.proving import checker
from creative.proving.steps import Case, Claim, Open, Reduction, Step, open_steps
from orealg.algebra.generators import Der, Generator, Shift
from orealg.algebra.orders import MonomialOrder
from orealg.errors import InvalidInput, Unsupported

#: Points at which initial values of a differential equation are tried.
_POINTS = 3

_FAILURES = (Unsupported, NotHolonomic, Divergent, InvalidInput)


def search(claim: Claim, variables: Sequence[sp.Symbol]) -> Step:
    """`variables` are preferred in this order. The result may have open steps."""
    reasons, partial = [], None
    try:
        return checker.compare(claim)
    except _FAILURES as failure:
        reasons += [str(failure)] * (not claim.symbols)
    for generators in _choices(claim, variables):
        try:
            for step in _reductions(claim, generators, variables):
                if not any(open_steps(step)):
                    return step
                partial = partial or step
        except _FAILURES as failure:
            reasons.append(f"in {', '.join(map(str, generators))}: {failure}")
        if partial and not generators[0].is_derivation:
            break  # another induction would meet the same cases
    return partial or Open(claim, tuple(dict.fromkeys(reasons)))


def _choices(claim: Claim, variables: Sequence[sp.Symbol]) -> Iterator[list[Generator]]:
    """With derivatives beside the shift, the recurrence has a lower order, and needs fewer cases."""
    symbols = [s for s in dict.fromkeys([*variables, *claim.symbols]) if s in claim.symbols]
    discrete = [s for s in symbols if s.is_integer]
    derivatives: list[Generator] = [Der(s) for s in symbols if not s.is_integer and s in variables]
    for n in discrete:
        if derivatives:
            yield [Shift(n), *derivatives]
        yield [Shift(n)]
    for x in () if discrete else symbols:
        yield [Der(x)]


def _reductions(claim: Claim, generators: list[Generator], variables: Sequence[sp.Symbol]) -> Iterator[Reduction]:
    g = generators[0]
    knowledge = checker.knowledge_for(claim, g)
    basis = annihilator(claim.lhs - claim.rhs, generators, knowledge.reader, MonomialOrder.elimination(g))
    operator = next(p for p, lead in zip(basis.elements, basis.leading, strict=True) if not any(lead[1:]))
    for point in checker.inner_points(claim.domain, g.variable)[:_POINTS] if g.is_derivation else [None]:
        start, cases = checker.reduce(claim, g, operator, point, knowledge)
        yield Reduction(claim, g, operator, dict(knowledge.found), start, tuple(_cases(claim, cases, variables)))


def _cases(claim: Claim, cases: Sequence[Case], variables: Sequence[sp.Symbol]) -> Iterator[tuple[Case, Step]]:
    failed = False
    for case in cases:
        inner = case.of(claim)
        step = Open(inner, ("not tried, as an earlier case is open",)) if failed else search(inner, variables)
        failed = any(open_steps(step))
        yield case, step
