"""Counterexamples: points at which a ball around the difference of the sides excludes zero."""

from collections.abc import Mapping, Sequence
from itertools import islice

import sympy as sp

from creative.definite import quadrature
from creative.definite.beta import beta_integral
from creative.definite.values import substituted, summed
from creative.domain import Domain
from creative.proving.steps import Claim
from orealg.arithmetic import balls
from orealg.errors import InvalidInput, Unsupported

#: Integrals are dear, so they get fewer points, and one precision.
_QUADRATURES = 8


def counterexample(
    claim: Claim, count: int, precisions: Sequence[int], fixed: Mapping[sp.Symbol, sp.Expr] | None = None
) -> dict[sp.Symbol, sp.Expr] | None:
    """Tries about `count` simple points of the domain, with some symbols at fixed values."""
    fixed, domain = dict(fixed or {}), claim.domain
    for symbol, value in fixed.items():
        domain = domain.at(symbol, value)
    if claim.lhs.has(sp.Integral) or claim.rhs.has(sp.Integral):
        count, precisions = min(count, _QUADRATURES), precisions[:1]
    free = [s for s in claim.symbols if s not in fixed]
    each = max(2, round(count ** (1 / max(len(free), 1))))
    for point in islice(domain.points(free, each), 2 * count):
        if differs(claim, {**fixed, **point}, precisions):
            return {**fixed, **point}
    return None


def differs(claim: Claim, point: Mapping[sp.Symbol, sp.Expr], precisions: Sequence[int]) -> bool:
    """Whether the point is in the domain, and the sides are proved to be finite and different there."""
    try:
        lhs, rhs = (_number(side, point) for side in (claim.lhs, claim.rhs))
        difference = sp.Add(lhs, -rhs, evaluate=False)
        for bits in precisions:
            ball = quadrature.enclose(difference, bits)
            if balls.excludes_zero(ball) or not ball.is_finite():
                return ball.is_finite() and claim.domain.contains(point)
    except (Unsupported, InvalidInput):
        pass
    return False


def _number(side: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    side = side.replace(lambda e: isinstance(e, sp.Derivative), lambda e: e.expr.diff(*e.variable_count))
    integers = {s: value for s, value in point.items() if s.is_integer}
    try:
        # The terms of a sum take their values one by one: SymPy would simplify 0**k before it knows k.
        number = summed(substituted(side, integers))
        if any(part.free_symbols & set(point) for part in number.atoms(sp.Sum, sp.Product)):
            raise Unsupported("a sum is too long to be added up")
        number = substituted(number, point)
    except ValueError as refusal:
        raise Unsupported(str(refusal)) from None
    return number.replace(lambda e: isinstance(e, sp.Integral), _exact_if_known)


def _exact_if_known(integral: sp.Integral) -> sp.Expr:
    try:
        return beta_integral(integral, Domain())
    except Unsupported:
        return integral
