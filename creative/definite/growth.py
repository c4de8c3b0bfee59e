"""Geometric decay of a term at an infinite end of its sum, from its recurrence (Poincaré 1885; Perron 1909).

If no coefficient has a higher degree than the leading one, every solution is O(ρ^k) for each ρ above the roots of the
characteristic polynomial. That is an open condition on the parameters, so the sum is analytic in them.
"""

import sympy as sp

from creative.annihilators.annihilator import annihilator
from creative.definite.ends import End
from creative.domain import Validity
from creative.functions.sums import NestedSum
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import factoring
from orealg.arithmetic.field import RationalFunction

_MINIMAL, _DOMINANT = (sp.besselj, sp.besseli, sp.jn), (sp.bessely, sp.besselk, sp.hankel1, sp.hankel2, sp.yn)
_RATIO = sp.Dummy("ratio")


def decays_geometrically(term: sp.Expr, end: End, validity: Validity) -> bool:
    """True may add conditions on the parameters; False adds none, and proves nothing."""
    trial, terms = validity.copy(), sp.Add.make_args(term)
    if len(terms) > 1 and term.has(*_MINIMAL, *_DOMINANT):
        is_met = all(decays_geometrically(part, end, trial) for part in terms)
        validity.adopt(trial if is_met else validity)
        return is_met
    bound = sp.Mul(*(majorant(f, end) for f in sp.Mul.make_args(term)))
    return solutions_decay(annihilator(bound, [end.range.generator]).elements[0], end, validity)


def majorant(factor: sp.Expr, end: End) -> sp.Expr:
    """Up to a power of the index. Bessel functions of growing order are of the size of the first terms of their series
    at 0 (DLMF 10.19).
    """
    sums = {s: sp.Dummy() for s in factor.atoms(NestedSum, sp.harmonic) if _is_tame(s, end)}
    if sums and all(s.is_integer for s in factor.free_symbols) and factor.xreplace(sums).is_polynomial():
        return sp.S.One
    f, e = factor.as_base_exp()
    if (
        isinstance(f, _MINIMAL + _DOMINANT)
        and e.is_Integer
        and e > 0
        and f.argument != 0
        and not f.argument.has(end.range.variable)
    ):
        slope = f.order.diff(end.range.variable) * (1 if end.is_upper else -1)
        is_spherical = isinstance(f, sp.jn | sp.yn)
        if slope.is_Integer and (slope > 0 or (slope < 0 and f.order.is_integer and not is_spherical)):
            order, z = sp.sign(slope) * f.order, f.argument / 2
            if isinstance(f, _DOMINANT):
                return (sp.gamma(order) / z**order) ** e
            return (z**order / sp.gamma(order + 1)) ** e
    return factor


def _is_tame(f: sp.Expr, end: End) -> bool:
    """Whether a nested sum grows no faster than a power, and has no part that decays geometrically."""
    slope = f.args[0].diff(end.range.variable) * (1 if end.is_upper else -1)
    is_plain = (
        all(w in (1, -1) for *_, w in f.letters) if isinstance(f, NestedSum) else all(s.is_Integer for s in f.args[1:])
    )
    return bool(is_plain and f.args[0].is_integer and slope.is_Integer and slope > 0)


def solutions_decay(operator: OrePolynomial, end: End, validity: Validity) -> bool:
    """The same for all the solutions of a recurrence."""
    k = end.range.variable
    a = operator.coefficients()[:: 1 if end.is_upper else -1]
    degree = a[-1].degree(k)
    if not a[-1] or any(c.degree(k) > degree for c in a):
        return False
    ratio = operator.ring.field.with_transcendentals([_RATIO]).gen(_RATIO)
    characteristic = sum(
        (c.coefficients(k)[-1] * ratio**i for i, c in enumerate(a) if c and c.degree(k) == degree), ratio.field.zero
    )
    margins = [
        margin
        for f, _ in factoring.factor(characteristic, _RATIO)
        for margin in _margins(f.coefficients(_RATIO), validity)
    ]
    if any(margin is None or validity.domain.is_nonnegative(-margin) for margin in margins):
        return False
    validity.require_nonzero(a[-1].coefficients(k)[-1].factored())
    for margin in margins:
        validity.require_positive(margin, f"the sum converges at {end}")
    return True


def _margins(p: list[RationalFunction], validity: Validity) -> list[sp.Expr | None]:
    """Expressions that are all positive only if the monic p has its roots inside the unit circle.

    For real coefficients the converse holds too (Schur and Cohn); for others they come from Rouché's theorem.
    """
    if not all(validity.domain.is_real(c.factored()) for c in p):
        return [1 - sp.Add(*(sp.Abs(c.factored()) for c in p[:-1]))]
    margins: list[sp.Expr | None] = []
    while len(p) > 1:
        margin = 1 - p[0] * p[0]
        if not margin:
            return [None]
        margins.append(margin.factored())
        p = [(c - p[0] * d) / margin for c, d in zip(p[1:], p[-2::-1], strict=True)]
    return margins
