"""The words that a reader knows by name: logarithms, polylogarithms, arcs, and error and exponential integrals.

Each name is the very primitive that the word is, with no constant term at the base point.
"""

import sympy as sp

from creative.nested.integrals import Integrals
from creative.nested.integrals.factors import ONE
from creative.nested.words import Word
from orealg.arithmetic.field import RationalFunction


def name(ring: Integrals, word: Word) -> sp.Expr | None:
    r, h = ring.letters[word[-1]]
    if h == ONE:
        return _rational(ring, r, word)
    if len(word) > 1:
        return None
    square = (ring.term((r, h)) ** -2).rational()
    return _exponential(ring, r, h) if square is None else _arc(ring, square, word[0])


def is_at_base(ring: Integrals, letter: int) -> bool:
    """Whether the letter is a multiple of 1/(x - base)."""
    r, h = ring.letters[letter]
    return h == ONE and not (r * ring.bases[0]).has(ring.x)


def _local(ring: Integrals, p: RationalFunction) -> list[sp.Expr]:
    """The coefficients of a polynomial in t = x - base; none if it is no polynomial."""
    p = p.substitute({ring.x: ring.variable + ring.base})
    return [] if p.denominator.has(ring.x) else [c.factored() for c in p.coefficients(ring.x)]


def _rational(ring: Integrals, r: RationalFunction, word: Word) -> sp.Expr | None:
    p, t = r.denominator, ring.bases[0].as_expr()
    scale, start = r * p / p.derivative(ring.x), ring.at_base(p)
    if len(word) > 1:
        lowest, *middle, highest = _local(ring, p)
        if scale.has(ring.x) or any(middle) or not start or not all(is_at_base(ring, a) for a in word[:-1]):
            return None
        degree = len(middle) + 1
        outer = ((ring.letters[word[0]][0] * ring.bases[0]).as_expr() / degree) ** (len(word) - 1)
        return -scale.as_expr() * outer * sp.polylog(len(word), -highest / lowest * t**degree, evaluate=False)
    if not scale.has(ring.x):
        return scale.as_expr() * sp.log(sp.expand_mul((p / start).as_expr()) if start else t)
    if p.degree(ring.x) > 2:
        return None
    c, b, a = _local(ring, r.inverse())
    root = sp.sqrt(sp.expand(b**2 - 4 * a * c))
    if (size := sp.sqrt(sp.expand(4 * a * c - b**2))).is_positive:
        return 2 * (sp.atan(sp.expand_mul((2 * a * t + b) / size)) - sp.atan(b / size)) / size
    return (sp.log(1 + (b + root) * t / (2 * c)) - sp.log(1 + (b - root) * t / (2 * c))) / root


def _arc(ring: Integrals, square: RationalFunction, letter: int) -> sp.Expr | None:
    """For the letter ±1/sqrt(square)."""
    coefficients, t = _local(ring, square), ring.bases[0].as_expr()
    if len(coefficients) != 3 or not all(c.is_real for c in coefficients):
        return None
    c, b, a = coefficients
    start = ring.term(ring.letters[letter]).series(1)
    sign, size = sp.sign(start[min(start, key=lambda key: key[0].rational() or 0)].as_expr()), sp.sqrt(abs(a))
    if sign not in (1, -1) or not (a.is_positive or a.is_negative):
        return None
    arc, gap = sp.asinh if a.is_positive else sp.asin, sp.sign(a) * (4 * a * c - b**2)
    if c == 0:
        return sign * 2 * arc(sp.sqrt(abs(a) / b) * sp.sqrt(t)) / size
    if not gap.is_positive:
        return None
    return sign * sp.sign(a) * (arc(sp.expand_mul((2 * a * t + b) / sp.sqrt(gap))) - arc(b / sp.sqrt(gap))) / size


def _exponential(ring: Integrals, r: RationalFunction, h: int) -> sp.Expr | None:
    factor, t = ring.factors[h], ring.bases[0].as_expr()
    coefficients = [] if factor.powers else _local(ring, factor.exponent)
    if len(coefficients) < 2 or not (coefficients[-1].is_positive or coefficients[-1].is_negative):
        return None
    sign, size = sp.sign(coefficients[-1]), abs(coefficients[-1])
    if len(coefficients) == 2 and not (scale := r * ring.bases[0]).has(ring.x):
        # Ei would lack the iπ that log(t) has on the negative axis.
        primitive = sp.Chi(size * t) + sign * sp.Shi(size * t) - sp.EulerGamma - sp.log(size)
        return scale.as_expr() * sp.exp(coefficients[0]) * primitive
    if len(coefficients) == 3 and not r.has(ring.x):
        (c, b, a), error, root = coefficients, sp.erfi if sign == 1 else sp.erf, sp.sqrt(size)
        primitive = error(root * (t + b / (2 * a))) - error(root * b / (2 * a))
        return r.as_expr() * sp.exp(c - b**2 / (4 * a)) * sp.sqrt(sp.pi) / (2 * root) * primitive
    return None
