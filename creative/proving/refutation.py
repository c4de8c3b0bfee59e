"""Counterexamples: points at which a ball around the difference of the sides excludes zero."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import sympy as sp

from creative.definite import quadrature
from creative.definite.knowledge import Knowledge
from creative.definite.values import differentiated, substituted, summed
from creative.domain import Domain, Validity
from creative.errors import Divergent, NotHolonomic
from creative.proving.comparison import closed_form
from creative.proving.geometry import is_small
from creative.proving.rewriting import outermost
from creative.proving.steps import Claim
from orealg.arithmetic import balls
from orealg.errors import InvalidInput, LimitExceeded, Unsupported
from orealg.runtime import tick

Point = dict[sp.Symbol, sp.Expr]

_MOST_TERMS = 2000
#: Values off the real line, beyond the first period of exp too.
_COMPLEX = (sp.I / 2 - sp.Rational(1, 3), 4 * sp.I - 1)


@dataclass(frozen=True)
class Effort:
    """How many points are tried, and at which precisions in bits. Quadratures are dear, and have their own."""

    points: int
    bits: tuple[int, ...]
    quadratures: int = 0
    quadrature_bits: tuple[int, ...] = ()


GLANCE = Effort(4, (192,))
SCRUTINY = Effort(30, (192, 4096), 8, (24,))
#: For a claim that is known to be false.
PURSUIT = Effort(6, (192, 4096), 3, (24, 180))


def counterexample(claim: Claim, effort: Effort, fixed: Mapping[sp.Symbol, sp.Expr] | None = None) -> Point | None:
    """Tries simple points of the domain, with some symbols at fixed values."""
    if is_small(claim.domain, claim.symbols):
        return _in_box(claim)
    has_integrals, quadratures = claim.sides.has(sp.Integral), effort.quadratures
    for point in _points(claim, 2 if has_integrals and not quadratures else effort.points, dict(fixed or {})):
        difference = _difference(claim, point)
        if difference is None:
            continue
        needs_quadrature = difference.has(sp.Integral)
        if needs_quadrature and (quadratures := quadratures - 1) < 0:
            return None
        if _is_nonzero(difference, effort) and claim.domain.contains(point):
            return point
    return None


def _in_box(claim: Claim) -> Point | None:
    """Its points have large denominators, at which SymPy's exact powers are too dear."""
    with suppress(Unsupported):
        for point in islice(claim.domain.points(claim.symbols, 2), 4):
            if balls.excludes_zero(balls.enclose(sp.Add(claim.lhs, -claim.rhs, evaluate=False), 256, point)):
                return dict(point)
    return None


def is_simple(value: sp.Expr) -> bool:
    return bool(value.is_number) and all(c.q < 1000 for c in value.atoms(sp.Rational))


def differs(claim: Claim, point: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """Whether the point is in the domain, and the sides are proved to be finite and different there."""
    difference = _difference(claim, point) if set(claim.symbols) <= set(point) else None
    return difference is not None and claim.domain.contains(point) and _is_nonzero(difference, PURSUIT)


def _points(claim: Claim, count: int, fixed: Point) -> Iterator[Point]:
    domain = claim.domain
    for symbol, value in fixed.items():
        domain = domain.at(symbol, value)
    free = [s for s in claim.symbols if s not in fixed]
    each = max(3, round(count ** (1 / max(len(free), 1))))
    grid = list(islice(domain.points(free, each), 300))
    # The first points are the simplest, and the last has no zeros, which hide many differences.
    step = max(1, len(grid) // count)
    chosen = (grid[i] for i in sorted({*range(min(count // 2, len(grid))), *range(len(grid) - 1, 0, -step)}))
    yield from ({**fixed, **point} for point in chosen)
    planar = [s for s in free if not domain.is_real(s)]
    for z in _COMPLEX if planar and grid and count >= 10 else ():
        yield {**fixed, **grid[-1], **dict.fromkeys(planar, z)}


def _is_nonzero(difference: sp.Expr, effort: Effort) -> bool:
    precisions = (
        effort.quadrature_bits if difference.has(sp.Integral) else effort.bits[: 1 if difference.has(sp.Sum) else None]
    )
    with suppress(Unsupported, InvalidInput):
        for bits in precisions:
            ball = quadrature.enclose(difference, bits)
            if balls.excludes_zero(ball) or not ball.is_finite():
                return ball.is_finite()
    return False


def _difference(claim: Claim, point: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr | None:
    try:
        lhs, rhs = (_number(side, point) for side in claim.sides)
    except (Unsupported, InvalidInput, ValueError, TypeError):
        return None
    return sp.Add(lhs, -rhs, evaluate=False)


def _number(side: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    number = summed(substituted(side, {s: value for s, value in point.items() if s.is_integer}), _MOST_TERMS)
    number = differentiated(number)
    # The terms of a sum take their values one by one: SymPy would simplify 0**k before it knows k.
    if any(part.free_symbols & set(point) and not part.has(sp.oo, -sp.oo) for part in number.atoms(sp.Sum, sp.Product)):
        raise Unsupported("a sum is too long to be added up")
    values = {
        f: _exact_if_known(substituted(f, point)) for f in outermost(number) if isinstance(f, sp.Sum | sp.Integral)
    }
    number = substituted(number.xreplace(values), point)
    # A factor that vanishes must not hide a sum or integral that diverges.
    hidden = [value for value in values.values() if value.has(sp.Sum, sp.Integral) and not number.has(value)]
    if not all(quadrature.enclose(value, 8).is_finite() for value in hidden):
        raise Unsupported("a sum or integral is not known to converge")
    return number


def _exact_if_known(part: sp.Expr) -> sp.Expr:
    with suppress(Unsupported, Divergent, NotHolonomic, LimitExceeded):
        value = closed_form(part, Knowledge(Validity(Domain()), witnesses=(), is_strict=True), {})
        if not value.has(sp.Sum, sp.Integral) and balls.enclose(value, 64).is_finite():
            return value
    tick()
    return part
