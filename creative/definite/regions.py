"""The series in t → 0+ of an integral of F(u)·H(t^λ·u), by its two regions (Handelsman and Lew 1970; Wong 1989).

Where u is of size 1, H is expanded at 0. Where t^λ·u is, F is expanded at infinity. The terms are integrated as finite
parts, and what decays exponentially or oscillates contributes nothing. Watson's lemma is the case in which F decays.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp

from creative.definite import ends, mellin
from creative.definite.mellin import u
from creative.definite.ranges import Definite, Range, inside
from creative.domain import Domain, Validity
from creative.local.analytic import is_analytic
from creative.local.expansion import Expansion, t
from creative.local.powers import separated
from creative.local.series import Scale, Series
from orealg.errors import Unsupported

#: Stands for t in the coefficients, while the Mellin transforms are expanded in their own variable.
_T = sp.Dummy("T", positive=True)
_HALF_LINE = Range(u, sp.S.Zero, sp.oo)


@dataclass(frozen=True)
class _Factor:
    """A function of u that is zero outside of its range: the half-line, or its part below or above 1."""

    f: sp.Expr
    range: Range


def series(definite: Definite, expand: Expansion) -> Series:
    (r,), term = definite.ranges, definite.term
    if r.high is sp.oo and r.low.is_finite and expand.validity.domain.is_positive(r.low):
        with suppress(Unsupported):
            return _series(r.low * term.subs(r.variable, r.low * u), Range(u, sp.S.One, sp.oo), expand)
    weight, unit = (r.high - r.low, Range(u, sp.S.Zero, sp.S.One)) if r.is_finite else (1, _HALF_LINE)
    return sum((_series(weight * term.subs(r.variable, path), unit, expand) for path in r.paths(u)), expand.zero)


def _series(term: sp.Expr, r: Range, expand: Expansion) -> Series:
    domain = expand.validity.domain
    outside, plain, mixed = _sorted(term, domain)
    rate = _rate(mixed)
    weight, scaled, rest = _sorted(mixed.subs(u, u / t**rate), domain)
    if rest != 1 or (rate < 0 and r.low != 0):
        raise Unsupported(f"{mixed} has more than one scale as {t} tends to 0")
    fast, slow = _Factor(plain, r), _Factor(scaled, _HALF_LINE)
    if rate < 0:
        fast, slow, weight, rate = slow, fast, weight / t**rate, -rate
    for factor in (fast, slow):
        if not is_analytic(factor.f, inside(domain, [factor.range])):
            raise Unsupported(f"cannot show that {factor.f} is analytic on the path")
    head, tail = expand(slow.f.subs(u, t)), _tail(fast, expand)
    if any(scale.growth for scale in head.parts) or not _stay_apart(tail, slow, expand):
        raise Unsupported(f"the integral of {term} may have a saddle point")
    inner = _region(head, t**rate * u, fast, sp.S.One, expand)
    outer = _region(tail, t**rate / u, slow, t**-rate, expand)
    # What was left out is smaller than every power, but is not zero.
    flat = expand.zero.like({}, expand.zero.depth)
    return expand(outside * weight) * (inner + expand(t**-rate) * outer + flat)


def _sorted(term: sp.Expr, domain: Domain) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """The factors without u, those with u and without t, and those with both."""
    groups = [sp.S.One] * 3
    for factor in sp.Mul.make_args(term):
        if factor.has(t) and factor.has(u):
            factor = separated(factor, domain, u)
        for part in sp.Mul.make_args(factor):
            exponents = sp.Add.make_args(sp.expand(part.args[0])) if isinstance(part, sp.exp) else ()
            for f in map(sp.exp, exponents) if exponents else (part,):
                groups[0 if not f.has(u) else 2 if f.has(t) else 1] *= f
    return groups[0], groups[1], groups[2]


def _rate(mixed: sp.Expr) -> sp.Expr:
    """The λ for which some part of the expression is a function of t^λ·u."""
    for part in sp.preorder_traversal(mixed):
        if part.is_Mul and part.has(t) and (found := mellin.monomial(part)):
            c, e = found[0].as_coeff_exponent(t)
            if e.is_Rational and not c.has(t):
                return e / found[1]
    raise Unsupported(f"found no scale in {mixed} as {t} tends to 0")


def _tail(factor: _Factor, expand: Expansion) -> Series:
    return expand.zero if factor.range.is_finite else expand(factor.f.subs(u, 1 / t))


def _growth(scale: Scale, domain: Domain) -> tuple[int, Fraction]:
    """Whether a part decays, keeps its size or may grow, as a sign, and the power of u that decides it."""
    for (r, logarithms), c in scale.leading_growth:
        real = domain.parts(c.factored())[0]
        if logarithms or (real == 0 and not domain.is_nonzero(c.factored())):
            raise Unsupported("cannot tell how fast the integrand grows or oscillates")
        if real != 0:
            return -1 if domain.is_positive(-real) else 1, -r
    return 0, -scale.leading_growth[0][0][0] if scale.growth else Fraction(0)


def _stay_apart(tail: Series, slow: _Factor, expand: Expansion) -> bool:
    """Whether the slow factor never catches up with the decay or the oscillation of the fast one."""
    domain = expand.validity.domain
    own = [_growth(scale, domain) for scale in tail.parts]
    others = [_growth(scale, domain) for scale in _tail(slow, expand).parts] if own else []
    if any(sign > 0 or (sign == 0 and p and slow.range.is_finite) for sign, p in own):
        return False
    return all(
        (other <= 0 or q <= p) if sign < 0 else other <= 0 and (not p or q <= p or other < 0)
        for sign, p in own
        for other, q in others
    )


def _region(expansion: Series, w: sp.Expr, factor: _Factor, scale: sp.Expr, expand: Expansion) -> Series:
    """The integral of the factor times a series in w, which is a power of t times u or 1/u."""
    total, size, direction = expand.zero, w.subs(u, 1), w.subs(t, 1)
    for own, part in expansion.parts.items():
        if own.growth:
            continue
        symbolic, precision = 0 if own.exponent is None else own.exponent.as_expr(), part.precision
        for (r, j), c in sorted(part.terms.items(), key=lambda item: item[0]):
            exponent, log = symbolic + sp.Rational(r), sp.expand_log(sp.log(w.subs(t, _T)))
            moment = _moment(replace(factor, f=factor.f * direction**exponent * log**j), scale.subs(t, _T), expand)
            if moment is None:
                precision = r
                break
            total += expand(size**exponent * moment.subs(_T, t)) * expand.constant(c)
        if precision < float("inf"):
            total += expand(size ** (symbolic + sp.Rational(precision))) * expand.zero.like({}, 0)
    return total


def _moment(factor: _Factor, scale: sp.Expr, expand: Expansion) -> sp.Expr | None:
    """The finite part of an integral: in closed form, or as the integral itself if that converges."""
    domain, r = expand.validity.domain, factor.range
    try:
        if r.low == 0:
            return mellin.finite_part(factor.f, r.high, domain, regulator=scale * u)
        return mellin.finite_part(factor.f.subs(u, 1 / u) / u**2, sp.S.One, domain, regulator=1 / u)
    except Unsupported:
        trial, x = Validity(domain), sp.Symbol("u", positive=True)
    while x.name in {s.name for s in factor.f.atoms(sp.Symbol) - {u}}:
        x = sp.Symbol(f"{x.name}_", positive=True)
    try:
        for end in ends.ends(r):
            ends.require_convergence(factor.f, end, trial)
    except Unsupported:
        return None
    if trial.conditions or factor.f.has(_T):
        return None
    return sp.Integral(factor.f.subs(u, x), (x, r.low, r.high))
