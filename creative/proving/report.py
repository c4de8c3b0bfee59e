"""A proof as text."""

import textwrap
from collections.abc import Iterator, Mapping

import sympy as sp

from creative.definite.relations import Relations
from creative.proving.steps import Case, Claim, Comparison, Open, Reduction, Step
from orealg.algebra.printing import text
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import polynomials as poly

_WIDTH = 100
_LONGEST_OPERATOR = 400


def report(claim: Claim, step: Step | None, counterexample: Mapping[sp.Symbol, sp.Expr] | None, is_proved: bool) -> str:
    ranges = [_range(claim, s) for s in claim.symbols]
    coupled = [i for i in claim.domain.region.inequalities if len(i.terms) > 1]
    ranges += sorted(f"{i.as_expr()} {'>' if i.strict else '>='} 0" for i in coupled)
    ranges += sorted(
        f"{fact} {'!=' if -1 in signs else '>=' if 0 in signs else '>'} 0" for fact, signs in claim.domain.facts
    )
    lines = [f"Claim. For {', '.join(ranges)}:" if ranges else "Claim.", f"    {claim.lhs}", f"      = {claim.rhs}", ""]
    if counterexample is not None:
        where = " at " + ", ".join(f"{s} = {value}" for s, value in counterexample.items()) if counterexample else ""
        return "\n".join([*lines, f"This is false: the sides differ{where}, as ball arithmetic shows."])
    assert step is not None
    return "\n".join(
        [*lines, "Proof." if is_proved else "Attempt.", *_step(step), "Q.E.D." if is_proved else "Undecided."]
    )


def _range(claim: Claim, s: sp.Symbol) -> str:
    low, high = claim.domain.polyhedron([s]).interval(s)
    kind = "integer" if s.is_integer else "real" if claim.domain.is_real(s) else "complex"
    if not high.value.is_finite:
        return f"{kind} {s}" + (f" {'>' if low.strict else '>='} {low.value}" if low.value.is_finite else "")
    left = f"{low.value} {'<' if low.strict else '<='} " if low.value.is_finite else ""
    return f"{kind} {left}{s} {'<' if high.strict else '<='} {high.value}"


def _prose(sentences: str) -> list[str]:
    return textwrap.wrap(sentences, _WIDTH, break_on_hyphens=False)


def _shown(p: OrePolynomial) -> str:
    size = sum(len(c.num) + len(c.den) for c in p.terms.values())
    written = text(p) if size <= _LONGEST_OPERATOR else None
    return (
        written
        if written and len(written) <= _LONGEST_OPERATOR
        else f"(an operator of order {p.order()} with {size} terms)"
    )


def _step(step: Step) -> Iterator[str]:
    if isinstance(step, Open):
        yield f"OPEN: {step.claim.lhs} = {step.claim.rhs}"
        yield from (f"    {reason}" for reason in step.reasons)
    elif isinstance(step, Comparison):
        for integral, value in step.integrals.items():
            yield f"Of Beta type: {integral} = {value}."
        yield f"Both sides have the normal form of {step.claim.rhs}."
    else:
        for (expr, _), found in step.relations.items():
            yield from _telescoping(expr, found)
        yield from _reduction(step)
        for case, inner in step.cases:
            yield f"- {_case(case)}:"
            yield from (f"  {line}" for line in _step(inner))


def _case(case: Case) -> str:
    what = {0: "The values", 1: "The first derivatives"}.get(case.order, f"The derivatives of order {case.order}")
    return f"{what} at {case.variable} = {case.value}"


def _telescoping(expr: sp.Expr, found: Relations) -> Iterator[str]:
    definite = found.identities[0].definite
    names = [f"Q{r.variable}" if len(definite.ranges) > 1 else "Q" for r in definite.ranges]
    differences = [f"({r.generator} - 1)" if r.is_sum else str(r.generator) for r in definite.ranges]
    yield f"Let f = {definite.term}, and F = {definite.as_expr() if definite.as_expr() != expr else expr}."
    right = " + ".join(f"{d} {q} f" for d, q in zip(differences, names, strict=True))
    yield f"Creative telescoping gives P f = {right} for"
    for identity in found.identities:
        yield f"    P = {_shown(identity.telescoper)},"
        yield from (f"      {name} = {_shown(q)}" for name, q in zip(names, identity.certificates, strict=True))
    reasons = []
    if definite.integrals:
        reasons.append("The integrand is analytic on the path, and the integrals converge locally uniformly.")
    if definite.sums:
        reasons.append(
            "The terms are finite, and the identity is summed with its poles and the moving bounds accounted for."
        )
    if any(found.right):
        yield from _prose(" ".join([*reasons, "With the boundary terms:"]))
        yield from (f"    P F = {side}" for side in found.right)
    else:
        yield from _prose(" ".join([*reasons, "The boundary terms are computed to be 0, so P F = 0."]))


def _reduction(step: Reduction) -> Iterator[str]:
    v, operator = step.generator.variable, step.operator
    if not operator.order():
        scope = "" if step.generator.is_derivation else f" for {v} >= {step.point}"
        yield from _prose(f"Both sides are analytic, and their equations make them equal{scope}.")
        return
    yield "Both sides are analytic, and their difference is annihilated by"
    yield f"    {_shown(operator)}"
    if not step.generator.is_derivation:
        yield from _prose(
            f"for {v} >= {step.point}. This gives each value from those before it, except at an integer root of the "
            f"leading coefficient. By induction on {v} it remains to compare:"
        )
        return
    lead = operator.coefficients()[-1]
    roots = (sp.Rational(int(r.p), int(r.q)) for r in poly.rational_roots(lead.num, lead.field.index[v]))
    crossed = ", ".join(str(r) for r in roots if r != step.point and not step.claim.domain.at(v, r).is_empty)
    across = f", across the singular point {v} = {crossed} too" if crossed else ""
    needed = "the derivatives below do" if step.cases else "no local exponent is a natural number"
    yield from _prose(
        f"Near {v} = {step.point} the difference vanishes, because {needed}. Being analytic, it then vanishes on the "
        f"whole domain{across}."
    )
