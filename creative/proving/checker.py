"""Replaying a proof. Each step is derived anew from what the search found, and must come out as it is written.

Nothing here telescopes, completes a Gröbner basis or solves an equation.
"""

from dataclasses import replace

from creative.errors import Divergent, NotHolonomic
from creative.proving import comparison, continuation, induction, rewriting
from creative.proving.equations import Setting, established
from creative.proving.steps import (
    Argument,
    Case,
    Claim,
    Comparison,
    Continuation,
    Induction,
    Lemma,
    Open,
    Rewriting,
    Step,
    Widening,
)
from orealg.errors import InvalidInput, Unsupported


def check(step: Step, claim: Claim) -> None:
    try:
        if step.claim != claim or claim.domain.generic or len(step.proofs) != len(step.cases):
            raise Unsupported("a step is missing")
        argument, cases = derive(claim, step.argument)
        if argument != step.argument or tuple(cases) != step.cases:
            raise Unsupported(
                "the boundary terms, the range of validity or the initial values are not those that follow"
            )
    except (Unsupported, Divergent, NotHolonomic) as failure:
        raise InvalidInput(f"the proof of {claim.lhs} = {claim.rhs} does not hold: {failure}") from None
    for case, inner in zip(step.cases, step.proofs, strict=True):
        check(inner, case.claim)


def derive(claim: Claim, argument: Argument) -> tuple[Argument, list[Case]]:
    """The argument as it follows from its witnesses, and the cases that it leaves."""
    if isinstance(argument, Open):
        raise Unsupported("a step is missing")
    if isinstance(argument, Comparison):
        return comparison.compare(claim, argument.near, argument.relations), []
    if isinstance(argument, Induction | Continuation):
        given = argument.equation
        setting = Setting.of(claim, given.operator.ring.generators[0], given.near, given.relations)
        equation = established(claim, given.operator, given.near, setting)
        if isinstance(argument, Induction):
            return induction.reduce(claim, equation, setting.local.validity)
        return continuation.reduce(claim, replace(argument, equation=equation), (*given.relations, *argument.relations))
    if isinstance(argument, Widening):
        return argument, [rewriting.widened(claim, argument.domain)]
    if isinstance(argument, Rewriting):
        return argument, [rewriting.written_out(claim, argument.series)]
    if isinstance(argument, Lemma):
        return argument, rewriting.by_lemma(claim, argument)
    return argument, rewriting.parts(claim, argument)
