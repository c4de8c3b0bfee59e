"""Counterexamples: points at which a ball around the difference of the sides excludes zero."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import sympy as sp
from sympy.core.function import AppliedUndef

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
#: Up to so many bits, a ball may be infinite for want of precision.
_ROUGH = 12
#: Values off the real line, beyond the first period of exp too.
_COMPLEX = (sp.I / 2 - sp.Rational(1, 3), 4 * sp.I - 1)


@dataclass(frozen=True)
class Effort:
    """How many points are tried, and at which precisions in bits."""

    points: int
    bits: tuple[int, ...]
    #: Integrals and infinite sums are dear, so they get fewer of the points, and lower precisions.
    dear_points: int = 0
    dear_bits: tuple[int, ...] = ()
    #: Whether exact values are sought for them first.
    is_exact: bool = False


GLANCE = Effort(4, (192,))
#: For the claim as a whole, before any search.
FIRST = Effort(1, (192,), 1, (12,))
SCRUTINY = Effort(30, (192, 4096), 8, (24,), is_exact=True)
#: For a claim that is known to be false.
PURSUIT = Effort(6, (192, 4096), 3, (12, 24, 180), is_exact=True)


def is_dear(expr: sp.Basic) -> bool:
    return expr.has(sp.Integral) or any(part.has(sp.oo, -sp.oo) for part in expr.atoms(sp.Sum))


def counterexample(claim: Claim, effort: Effort, fixed: Mapping[sp.Symbol, sp.Expr] | None = None) -> Point | None:
    """Tries simple points of the domain, with some symbols at fixed values."""
    if is_small(claim.domain, claim.symbols):
        return _in_box(claim)
    if is_dear(claim.sides) and not effort.dear_points:
        return None
    spare = effort.dear_points
    points = list(_points(claim, effort.points, dict(fixed or {})))
    if is_dear(claim.sides):  # from both ends, as few will be reached
        points = [points[-(i + 1) // 2 if i % 2 == 0 else i // 2] for i in range(len(points))]
    for point in points:
        difference = _difference(claim, point, effort.is_exact)
        if difference is not None and _is_nonzero(difference, effort) and _is_admitted(claim, point):
            return point
        spare -= is_dear(claim.sides if difference is None else difference)
        if spare <= 0 < effort.dear_points:
            break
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
    difference = _difference(claim, point, True) if set(claim.symbols) <= set(point) else None
    return difference is not None and _is_admitted(claim, point) and _is_nonzero(difference, PURSUIT)


def _is_admitted(claim: Claim, point: Mapping[sp.Symbol, sp.Expr]) -> bool:
    return claim.domain.contains(point) and not any(_hides_pole(side, point) for side in claim.sides)


def _hides_pole(expr: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """Whether a term of a finite sum has a pole that cancels if n is put in first.

    Such are (n + k)!/k! at n = 0 and k = -1, and (m - k)/(n - k) at m = n = k.
    """
    for part in (f for f in outermost(expr) if isinstance(f, sp.Sum)):
        *inner, (k, *bounds) = part.limits
        term, (low, high) = (
            sp.Sum(part.function, *inner) if inner else part.function,
            (b.xreplace(point) for b in bounds),
        )
        factors = (f for own in sp.Add.make_args(term) for f in sp.Mul.make_args(own) if not f.has(sp.Sum, sp.Integral))
        risky = [f for f in factors if isinstance(f, sp.gamma | sp.factorial) or (f.is_Pow and f.exp.is_negative)]
        for j in range(min(low, high + 1), max(low, high + 1)) if low.is_Integer and high.is_Integer else ():
            at = {**point, k: sp.Integer(j)}
            if any(f.xreplace(at) is sp.zoo for f in risky) or _hides_pole(term, at):
                return True
    return False


def _points(claim: Claim, count: int, fixed: Point) -> Iterator[Point]:
    domain = claim.domain
    for symbol, value in fixed.items():
        domain = domain.at(symbol, value)
    free = [s for s in claim.symbols if s not in fixed]
    each = max(3, round(count ** (1 / max(len(free), 1))))
    grid = list(islice(domain.points(free, each), 300))
    # The first points are the simplest, and the last has no zeros, which hide many differences.
    step = max(1, len(grid) // count)
    chosen = (grid[i] for i in sorted({*range(min(count // 2, len(grid))), *range(len(grid) - 1, -1, -step)}))
    yield from ({**fixed, **point} for point in chosen)
    for s, value in _landmarks(claim, free) if grid and count >= 10 else ():
        yield {**fixed, **grid[-1], s: value}
    for s in free if grid and count >= 10 and not is_dear(claim.sides) else ():
        yield from ({**fixed, **grid[-1], s: value} for value in _spread(claim, domain, s))
    planar = [s for s in free if not domain.is_real(s)]
    for z in _COMPLEX if planar and grid and count >= 10 else ():
        yield {**fixed, **grid[-1], **dict.fromkeys(planar, z)}


def _landmarks(claim: Claim, symbols: list[sp.Symbol]) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """Values just past the large integers in the claim, where a side may change its behaviour."""
    for size in sorted({abs(c) for c in claim.sides.atoms(sp.Integer) if 3 < abs(c) < _MOST_TERMS})[-2:]:
        yield from (
            (s, sign * (size + 1))
            for s in symbols
            for sign in (1, -1)
            if not claim.domain.at(s, sign * (size + 1)).is_empty
        )


def _spread(claim: Claim, domain: Domain, x: sp.Symbol) -> list[sp.Expr]:
    """Values of a continuous symbol near the ends of its range, across it, and beside the real zeros of arguments."""
    if x.is_integer:
        return []
    low, high = (end.value for end in domain.polyhedron([x]).interval(x))
    left = low if low.is_finite else min(high, 0) - 20
    right = high if high.is_finite else max(low, 0) + 20
    values = [left + (right - left) * sp.Rational(j, 100) for j in (1, *range(5, 100, 10), 99)]
    arguments = {f.args[0 if f.is_Pow else -1] for f in claim.sides.atoms(sp.Function, sp.Pow) if f.free_symbols == {x}}
    for z in sorted((z for z in arguments if isinstance(z, sp.Expr) and z.is_rational_function(x)), key=str):
        for p in (side for w in (z, z - 1, z + 1) for side in w.as_numer_denom() if side.has(x)):
            if (p := sp.Poly(p, x)).domain.is_ZZ:
                step = sp.Rational(1, 64)
                values += (v for (a, b), _ in p.intervals(eps=step) for v in (a - step, b + step))
    return [v for v in dict.fromkeys(values) if low < v < high]


def _is_nonzero(difference: sp.Expr, effort: Effort) -> bool:
    precisions = effort.dear_bits if is_dear(difference) else effort.bits
    with suppress(Unsupported, InvalidInput):
        for bits in precisions:
            ball = quadrature.enclose(difference, bits)
            if balls.excludes_zero(ball) or (not ball.is_finite() and bits > _ROUGH):
                return ball.is_finite()
    return False


def _difference(claim: Claim, point: Mapping[sp.Symbol, sp.Expr], is_exact: bool) -> sp.Expr | None:
    if claim.sides.has(AppliedUndef):  # its ball stands for one choice of the function
        return None
    try:
        lhs, rhs = (_number(side, point, is_exact) for side in claim.sides)
    except (Unsupported, InvalidInput, ValueError, TypeError):
        return None
    return sp.Add(lhs, -rhs, evaluate=False)


def _number(side: sp.Expr, point: Mapping[sp.Symbol, sp.Expr], is_exact: bool) -> sp.Expr:
    number = summed(substituted(side, {s: value for s, value in point.items() if s.is_integer}), _MOST_TERMS)
    number = differentiated(number)
    # The terms of a sum take their values one by one: SymPy would simplify 0**k before it knows k.
    if any(part.free_symbols & set(point) and not part.has(sp.oo, -sp.oo) for part in number.atoms(sp.Sum, sp.Product)):
        raise Unsupported("a sum is too long to be added up")
    values = {f: substituted(f, point) for f in outermost(number) if isinstance(f, sp.Sum | sp.Integral)}
    values = {f: _exact_if_known(value) for f, value in values.items()} if is_exact else values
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
