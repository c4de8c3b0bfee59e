"""The last step of every branch of a proof: sums and integrals get their values, and normal forms are compared."""

from collections.abc import Sequence

import sympy as sp

from creative.definite.constants import Value, exact_value
from creative.definite.knowledge import Knowledge
from creative.definite.relations import Relations
from creative.definite.values import differentiated, summed
from creative.domain import Domain, Validity
from creative.local.analytic import obstacle
from creative.proving import geometry, normal
from creative.proving.equations import require_analytic, require_unconditional
from creative.proving.steps import Assignment, Claim, Comparison
from orealg.algebra.generators import Der
from orealg.errors import Unsupported

#: A symbol that nothing depends on. A telescoper in it has the order 0 only if the term has a primitive.
_IDLE = sp.Symbol("_z")


class Different(Unsupported):
    """The sides have closed forms, but not the same. `claim` is the one about those."""

    def __init__(self, message: str, claim: Claim) -> None:
        super().__init__(message)
        self.claim = claim


def compare(claim: Claim, near: Assignment = (), witnesses: Sequence[Relations] | None = None) -> Comparison:
    domain = claim.domain
    if near:
        geometry.require_connected(claim)
        lhs, rhs = (
            side.replace(sp.hyper, lambda *args: normal.hypergeometric_value(sp.hyper(*args), claim.domain))
            if not side.has(sp.Sum, sp.Integral)
            else side
            for side in claim.sides
        )
        require_analytic(Claim(lhs, rhs, domain), Knowledge(Validity(domain), witnesses=witnesses, is_strict=True))
        domain = geometry.box(domain, near)
    knowledge = Knowledge(Validity(domain), witnesses=witnesses, is_strict=True)
    values: dict[sp.Expr, Value] = {}
    sides = [closed_form(side, knowledge, values) for side in claim.sides]
    for side in sides:
        if (part := obstacle(side, domain, lambda _: True)) is not None:
            raise Unsupported(f"cannot show that {part} is finite and analytic")
    if not normal.is_zero(sides[0] - sides[1], domain):
        left = [part for side in sides for part in side.atoms(sp.Sum, sp.Integral, sp.Product, sp.hyper)]
        if left:
            raise Unsupported(f"no value is known for {min(left, key=sp.default_sort_key)}")
        raise Different(f"{sides[0]} and {sides[1]} have different normal forms", Claim(sides[0], sides[1], domain))
    return Comparison(tuple(values.values()), tuple(knowledge.record), near)


def closed_form(side: sp.Expr, knowledge: Knowledge, values: dict[sp.Expr, Value]) -> sp.Expr:
    """The side with values for its sums and integrals, where there are any. The others are shown to exist."""
    domain = knowledge.validity.domain

    def visit(expr: sp.Expr) -> sp.Expr:
        if isinstance(expr, sp.Sum | sp.Integral | sp.Product):
            if expr not in values and (found := _value(expr, knowledge)):
                values[expr] = found
            return visit(values[expr].value) if expr in values else expr
        if isinstance(expr, sp.hyper):
            return normal.hypergeometric_value(expr, domain)
        return expr.func(*map(visit, expr.args)) if expr.has(sp.Sum, sp.Integral, sp.Product, sp.hyper) else expr

    return visit(summed(differentiated(side)))


def _value(expr: sp.Expr, knowledge: Knowledge) -> Value | None:
    validity = knowledge.validity
    knowledge.require_existence(expr)
    require_unconditional(validity)
    return exact_value(expr, validity.domain) or (None if expr.free_symbols else _by_primitive(expr, knowledge))


def _by_primitive(expr: sp.Expr, knowledge: Knowledge) -> Value | None:
    trial = Knowledge(Validity(Domain()), witnesses=knowledge.witnesses, is_strict=True)
    if len(expr.limits) > 1 or expr.function.has(sp.Sum, sp.Integral):
        return None
    try:
        equations = trial.equations(expr, [Der(_IDLE)])
    except Unsupported:
        return None
    (p,), (right,) = equations.basis.elements, equations.right
    if p.order() or trial.validity.conditions or right.has(sp.Sum, sp.Integral):
        return None
    knowledge.record += trial.record
    return Value(expr, right / p.coefficients()[0].as_expr(), "by its primitive")
