"""That an operator annihilates the difference of the sides, and that the sides are analytic."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from creative.definite.knowledge import Knowledge
from creative.definite.relations import Relations
from creative.definite.switches import linear_factors
from creative.domain import Undetermined, Validity
from creative.proving import geometry
from creative.proving.steps import Assignment, Claim, Equation
from orealg.algebra.generators import Der, Generator, Shift
from orealg.algebra.ring import OrePolynomial
from orealg.errors import Unsupported


@dataclass(frozen=True)
class Setting:
    """What is known on the whole domain, and where the equation is derived. Without a box the two are one."""

    whole: Knowledge
    local: Knowledge

    @staticmethod
    def of(claim: Claim, g: Generator, near: Assignment, witnesses: Sequence[Relations] | None = None) -> "Setting":
        geometry.require_connected(claim)
        n, indices = g.variable, () if g.is_derivation else (g.variable,)
        lower, upper = claim.domain.polyhedron(claim.symbols).bounds(n)
        if indices and (upper or not lower or any(not bound.value.is_number for bound in lower)):
            raise Unsupported(f"{n} must range over all integers from some number on")
        whole = Knowledge(Validity(claim.domain, indices), witnesses=witnesses, is_strict=True)
        if not near:
            return Setting(whole, whole)
        require_analytic(claim, whole)
        return Setting(whole, whole.on(Validity(geometry.box(whole.validity.domain, near), indices)))


def established(claim: Claim, operator: OrePolynomial, near: Assignment, setting: Setting) -> Equation:
    """The local validity is narrowed to the indices from which the equation holds."""
    local, (g, *others) = setting.local, operator.ring.generators
    if not all(type(h) is (Shift if h.variable.is_integer else Der) for h in (g, *others)) or any(
        not h.is_derivation or g.is_derivation for h in others
    ):
        raise Unsupported("the operator must be a recurrence in one integer, or a differential operator in one symbol")
    reader = local.reader(operator.ring.generators)
    if not operator or reader.apply(operator, reader(claim.lhs - claim.rhs)):
        raise Unsupported("the operator does not annihilate the difference of the sides")
    if any(c.denominator.has(*claim.symbols) for c in operator.terms.values()):
        raise Unsupported("the operator has denominators")
    local.require_leading()
    require_analytic(claim, local, everywhere=bool(others) or g.is_derivation)
    # The operator must be analytic too, if it is to hold beyond a box.
    for constant in operator.ring.field.generators if near else ():
        if not constant.is_Symbol and any(c.has(*constant.free_symbols) for c in operator.terms.values()):
            require_analytic(replace(claim, lhs=constant, rhs=sp.S.Zero), setting.whole)
    return Equation(operator, tuple(local.record), near)


def require_analytic(claim: Claim, knowledge: Knowledge, *, everywhere: bool = True) -> None:
    """Without `everywhere`, sums and integrals need only be continuous in their parameters."""
    for side in claim.sides:
        knowledge.require_analytic(side)
    require_unconditional(knowledge.validity)
    if everywhere and not knowledge.validity.is_analytic:
        raise Unsupported("a sum or integral oscillates, so it need not be analytic in its parameters")


def require_unconditional(validity: Validity) -> None:
    if validity.conditions:
        forms = (f for c in validity.conditions for f in linear_factors(c.lhs - c.rhs))
        raise Undetermined(f"the argument needs {', '.join(map(str, validity.conditions))}", *forms)
