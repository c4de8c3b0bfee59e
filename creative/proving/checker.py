"""The side conditions of each step of a proof. The search and `check` both go through them.

Nothing here telescopes, completes a Gröbner basis or solves an equation. It rests on arithmetic, the table of
functions, local expansions, signs on the domain, and the normal form of constants. A condition that is not met is
`Unsupported`.
"""

from collections.abc import Sequence

import sympy as sp

from creative.definite import relations
from creative.definite.beta import beta_integral
from creative.definite.knowledge import Knowledge
from creative.definite.values import summed
from creative.domain import Domain, Validity
from creative.domain.polyhedron import Inequality, Polyhedron
from creative.local.analytic import is_analytic, obstacle
from creative.proving.steps import Case, Claim, Comparison, Open, Step
from creative.table import lookup
from orealg.algebra.generators import Generator, Shift
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.conversion import FieldBuilder
from orealg.errors import InvalidInput, Unsupported
from orealg.univariate import exponents

_MOST_CASES = 300

_SIGNS = ("real", "positive", "negative", "nonnegative", "nonpositive")
#: The assumptions whose sets are intervals, of the reals or of the integers, or the whole plane.
_CONNECTED = [
    sp.Symbol("x", **flags).assumptions0
    for flags in ({}, {"complex": True}, *({sign: True} | kind for sign in _SIGNS for kind in ({}, {"integer": True})))
]


def check(step: Step, claim: Claim) -> None:
    """Replay a proof of the claim."""
    try:
        if isinstance(step, Open) or step.claim != claim:
            raise Unsupported("a step is missing")
        if isinstance(step, Comparison):
            if compare(claim) != step:
                raise Unsupported("an integral has another value")
            return
        knowledge = knowledge_for(claim, step.generator)
        knowledge.witnesses = {key: found.identities for key, found in step.relations.items()}
        point, cases = reduce(claim, step.generator, step.operator, step.point, knowledge)
        if (point, cases, knowledge.found) != (step.point, [case for case, _ in step.cases], step.relations):
            raise Unsupported(
                "the boundary terms, the range of validity or the initial values are not those that follow"
            )
    except Unsupported as failure:
        raise InvalidInput(f"the proof of {claim.lhs} = {claim.rhs} does not hold: {failure}") from None
    for case, inner in step.cases:
        check(inner, case.of(claim))


def compare(claim: Claim) -> Comparison:
    sides = [_written_out(side) for side in (claim.lhs, claim.rhs)]
    values = {
        i: beta_integral(i, claim.domain)
        for side in sides
        for i in sorted(side.atoms(sp.Integral), key=sp.default_sort_key)
    }
    sides = [side.xreplace(values) for side in sides]
    for side in sides:
        if (part := obstacle(side, claim.domain)) is not None:
            raise Unsupported(f"cannot show that {part} is finite and analytic")
    if FieldBuilder()(_in_gammas(sides[0]) - _in_gammas(sides[1])):
        raise Unsupported(f"{sides[0]} and {sides[1]} have different normal forms")
    return Comparison(claim, values)


def _written_out(expr: sp.Expr) -> sp.Expr:
    """With derivatives taken, and finite sums and terminating series as their terms."""

    def terms(f: sp.hyper) -> sp.Expr:
        ends = [-a for a in f.ap if a.is_Integer and a <= 0]
        if not ends or any(b.is_Integer and b <= 0 for b in f.bq):
            return f
        above, below = (
            [sp.Mul(*(sp.rf(a, k) for a in row)) for k in range(min(ends) + 1)] for row in (f.ap, [*f.bq, 1])
        )
        return sp.Add(*(a / b * f.argument**k for k, (a, b) in enumerate(zip(above, below, strict=True))))

    expr = summed(expr).replace(lambda e: isinstance(e, sp.Derivative | sp.Subs), lambda e: e.doit(deep=False))
    return expr.replace(lambda e: isinstance(e, sp.hyper), terms)


def _in_gammas(expr: sp.Expr) -> sp.Expr:
    def rewritten(f: sp.Expr) -> sp.Expr:
        call = lookup(f)
        return call.row.rewrite(*call.arguments) if call and call.row.rewrite else f

    return expr.replace(lambda e: isinstance(e, sp.binomial | sp.rf | sp.ff | sp.catalan | sp.beta), rewritten)


def knowledge_for(claim: Claim, g: Generator) -> Knowledge:
    """Checks that the domain is one on which the step can argue by continuity, and by induction."""
    region, n = claim.domain.polyhedron(claim.symbols), g.variable
    for s in {*claim.symbols, *region.symbols}:
        if s.assumptions0 not in _CONNECTED:
            raise Unsupported(f"{s} must be complex, real or an integer, with no assumption but its sign")
    continuous = [i for i in region.inequalities if not all(s.is_integer for s, _ in i.terms)]
    interior = Polyhedron().where(Inequality(i.terms, i.constant, True) for i in continuous)
    if interior.is_empty or any(s.is_integer for s in interior.symbols):
        raise Unsupported("the continuous symbols must range over a region with interior, the same for all integers")
    for fact, signs in claim.domain.facts:
        if fact.free_symbols and (g.is_derivation or 0 in signs or any(s.is_integer for s in fact.free_symbols)):
            raise Unsupported(f"the assumption on {fact} is not linear")
    if g.is_derivation and any(s.is_integer for s in claim.symbols):
        raise Unsupported("the integer symbols must be dealt with first")
    if not g.is_derivation and (region.bounds(n)[1] or any(not b.value.is_number for b in region.bounds(n)[0])):
        raise Unsupported(f"{n} must range over all integers from some number on")
    if not g.is_derivation and not region.bounds(n)[0]:
        raise Unsupported(f"{n} has no least value; assume one")
    return Knowledge(Validity(claim.domain, () if g.is_derivation else (n,)), is_strict=True)


def reduce(
    claim: Claim, g: Generator, operator: OrePolynomial, point: sp.Expr | None, knowledge: Knowledge
) -> tuple[sp.Expr, list[Case]]:
    """The cases to which the operator reduces the claim, after the start of the recurrence or the point given."""
    validity, generators = knowledge.validity, operator.ring.generators
    reader = knowledge.reader(generators)
    if not operator or reader.apply(operator, reader(claim.lhs - claim.rhs)):
        raise Unsupported("the operator does not annihilate the difference of the sides")
    if any(c.denominator.has(*claim.symbols) for c in operator.terms.values()):
        raise Unsupported("the operator has denominators")
    if g not in generators or any(h != g and (not h.is_derivation or h.variable.is_integer) for h in generators):
        raise Unsupported("the operator moves another integer symbol")
    knowledge.require_leading()
    for side in (claim.lhs, claim.rhs):
        _require_analytic(summed(side), generators, knowledge)
    if not validity.is_analytic and any(h.is_derivation for h in generators):
        raise Unsupported("a sum or integral oscillates, so it need not be analytic in its parameters")
    if isinstance(g, Shift):
        point, cases = _induction(claim, g, operator, validity)
    else:
        cases = _continuation(claim, operator, point)
    if validity.conditions:
        raise Unsupported(f"the argument needs {', '.join(map(str, validity.conditions))}")
    if len(cases) > _MOST_CASES:
        raise Unsupported(f"the argument needs {len(cases)} initial values")
    return point, cases


def _require_analytic(side: sp.Expr, generators: Sequence[Generator], knowledge: Knowledge) -> None:
    validity = knowledge.validity

    def exists(definite: sp.Expr) -> bool:
        if all(definite != known for known, _ in knowledge.found) and not isinstance(definite, sp.Product):
            relations.prepared(definite, generators, validity)
        return not isinstance(definite, sp.Product)

    if not validity.eventually(lambda at: is_analytic(side, at, exists)):
        raise Unsupported(f"cannot show that {obstacle(side, validity.domain, exists)} is finite and analytic")


def _induction(claim: Claim, g: Shift, operator: OrePolynomial, validity: Validity) -> tuple[sp.Expr, list[Case]]:
    """Where the leading coefficient is not zero, or only at isolated values of continuous symbols, the next value
    follows.
    """
    n, index, field = g.variable, operator.ring.generators.index(g), operator.ring.field
    order = max(m[index] for m in operator.terms)
    top, *others = (m for m in operator.terms if m[index] == order)
    if others or sum(top) > order:
        raise Unsupported("the leading term of the recurrence holds a derivative")
    roots = []
    for factor in (field(f) for f, _ in poly.factor(operator.terms[top].num)[1]):
        root = (field.gen(n) - factor / factor.derivative(n)).rational() if factor.degree(n) == 1 else None
        if root is None:
            validity.require_nonzero(factor.as_expr(), by_continuity=True)
        elif root.q == 1:
            roots.append(int(root))
    least, start = Validity(claim.domain).start(n), validity.start(n)
    values = sorted({*range(least, start + order), *(root + order for root in roots if root >= start)})
    return sp.Integer(start), [Case(n, sp.Integer(value)) for value in values]


def _continuation(claim: Claim, operator: OrePolynomial, point: sp.Expr | None) -> list[Case]:
    """An analytic solution other than zero vanishes at a point to an order that solves the indicial equation."""
    (g, *others), field = operator.ring.generators, operator.ring.field
    if others or point is None or point not in inner_points(claim.domain, g.variable):
        raise Unsupported("the point of the initial values is not inside the domain")
    if any(field.generators[i].free_symbols for i in field.constants):
        raise Unsupported("the differential equation holds functions of the parameters")
    local = exponents.at_factor(operator, field.gen(g.variable) - FieldBuilder(field)(point))
    return [Case(g.variable, point, order) for order in local.roots if order >= 0]


def inner_points(domain: Domain, x: sp.Symbol) -> list[sp.Expr]:
    """A few simple values of x. On the boundary they serve too, if the other symbols keep their range there."""
    region = domain.polyhedron([x])
    if all(len(i.terms) == 1 for i in region.inequalities if i.coefficient(x)):
        return domain.values(x)
    return [value for value in domain.values(x) if all(value != end.value for end in region.interval(x))]
