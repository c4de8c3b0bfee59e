"""Integrals over an angle, such as those of Wallis and Bessel, made algebraic by u = cos(x) or u = cosh(x).

An eighth of the circle takes u = tan(x), as does a quarter if that is rational. A symbolic or negative power of log(x)
is made one of u = |log(x)|. A denominator such as exp(x) - 1 becomes rational in u = exp(-x), and 1 + x^a in u = x^a.
"""

from functools import partial
from itertools import pairwise

import sympy as sp

from creative.domain import Domain
from creative.local.analytic import is_analytic

_CIRCULAR = (sp.cos, sp.sin, sp.tan, sp.cot, sp.sec, sp.csc)
_HYPERBOLIC = (sp.cosh, sp.sinh, sp.tanh, sp.coth, sp.sech, sp.csch)
_QUARTER = sp.Rational(1, 4)
_MOST_HALVES = 64


def halves(low: sp.Expr, high: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """A range as half turns, or as its two sides."""
    first, last = low / sp.pi, high / sp.pi
    if first.is_Integer and last.is_Integer and 0 < last - first <= _MOST_HALVES:
        return list(pairwise(j * sp.pi for j in range(first, last + 1)))
    return [(low, sp.S.Zero), (sp.S.Zero, high)] if low == -high else [(low, high)]


def algebraic(integral: sp.Integral, domain: Domain) -> tuple[sp.Expr, ...] | None:
    """The new integrand, its outermost variable and its bounds. None unless that stands in such functions alone."""
    body, (*inner, (x, low, high)) = integral.function, integral.limits
    if sp.Tuple(*inner).has(x):
        return None
    if (low - high).is_extended_positive:
        body, low, high = -body, high, low
    if (low, high) in ((0, 1), (1, sp.oo)) and any(
        p.base.has(sp.log) and (not p.exp.is_Integer or (p.exp < 0 and p.base == sp.log(x)))
        for p in body.atoms(sp.Pow)
        if p.base.has(x)
    ):
        v, sign = sp.Dummy(positive=True), -1 if low == 0 else 1
        return sp.powsimp(sp.expand_log(body.subs(x, sp.exp(sign * v))) * sp.exp(sign * v)), v, sp.S.Zero, sp.oo
    if body.has(sp.Sum, sp.Integral):
        return None
    return (
        _by_power(body, x, low, high)
        or _by_angle(body, (*inner, (x, low, high)), domain)
        or _by_exponential(body, x, low, high)
    )


def _by_angle(body: sp.Expr, limits: tuple[sp.Tuple, ...], domain: Domain) -> tuple[sp.Expr, ...] | None:
    x, low, high = limits[-1]
    if not is_wave(body, x):
        body = body.replace(lambda f: isinstance(f, sp.exp), partial(_by_euler, x=x))
    body = body.replace(lambda f: isinstance(f, sp.sin | sp.cos) and f.args[0].is_Add and f.has(x), _by_addition)
    is_circular = any(f.has(x) for f in body.atoms(*_CIRCULAR))
    functions = _CIRCULAR if is_circular else _HYPERBOLIC
    own = {f for f in body.atoms(*functions) if (f.args[0] / x).is_integer and not (f.args[0] / x).has(x)}
    if not own or not (low.is_number and high.is_number):
        return None
    # Each half is the image of one range under x → ±x and whole turns.
    unit, parts = sp.pi if is_circular else sp.S.One, halves(low, high)
    shifts = [2 * sp.floor(a / unit / 2 + sp.S.Half) if is_circular else 0 for a, _ in parts]
    moved = [[end / unit - shift for end in part] for part, shift in zip(parts, shifts, strict=True)]
    if not all(e.is_Rational or e in (sp.oo, -sp.oo) for part in moved for e in part):
        return None
    sides = [1 if a >= 0 else -1 for a, _ in moved]
    ends, *others = ([side * e for e in part[::side]] for part, side in zip(moved, sides, strict=True))
    if any(own != ends for own in others) or not 0 <= ends[0] < ends[1] <= (1 if is_circular else sp.oo):
        return None
    if len(set(sides)) > 1 and not _may_fold(body, limits, domain):
        return None
    # The angle itself becomes an arc, which pays only where the term is not holonomic.
    rest = body.xreplace(dict.fromkeys(own, sp.Dummy()))
    if rest.has(x) and (is_wave(body, x) or not is_circular or not rest.is_polynomial(x)):
        return None
    turns = [(side, shift * unit) for side, shift in zip(sides, shifts, strict=True)]
    if is_circular and set(ends) <= {0, _QUARTER, 2 * _QUARTER}:
        folded = sp.Add(*(body.subs(x, side * x + turn) for side, turn in turns))
        term, *limit = _by_tangent(folded, x, *(sp.pi * e for e in ends))
        if _QUARTER in ends or (not is_wave(body, x) and (term := sp.together(term)).is_rational_function()):
            return term, *limit
    bounds = [sp.cos(sp.pi * e) for e in reversed(ends)] if is_circular else [sp.cosh(e) for e in ends]
    if not all(b is sp.oo or (b**2).is_Rational for b in bounds):
        return None
    # Powers of products come apart while the signs are known.
    u, v, root = sp.Dummy(), sp.Dummy(positive=bool(bounds[0] >= 0) or None), sp.Dummy(positive=True)

    def value(f: sp.Expr, side: int) -> sp.Expr:
        n = f.args[0] / x
        c, s = sp.chebyshevt(n, v), side * root * sp.chebyshevu(n - 1, v)
        return (c, s, s / c, c / s, 1 / c, 1 / s)[functions.index(f.func)]

    images = ({x: side * sp.acos(v) + turn} | {f: value(f, side) for f in own} for side, turn in turns)
    result = sp.expand_power_base(sp.Add(*map(body.xreplace, images))) / root
    square = 1 - u**2 if is_circular else u**2 - 1
    return result.xreplace({v: u, root: sp.sqrt(square), sp.log(root): sp.log(square) / 2}), u, *bounds


def is_wave(body: sp.Expr, x: sp.Symbol) -> bool:
    """Whether it is a polynomial in the sines and cosines of x."""
    own = [f for f in body.atoms(*_CIRCULAR) if f.has(x)]
    return all(isinstance(f, sp.sin | sp.cos) for f in own) and not any(z.has(*own) for z in _opaque(body))


def _opaque(body: sp.Expr) -> list[sp.Expr]:
    """The bases and arguments in which the term is no polynomial."""
    bases = [p.base for p in body.atoms(sp.Pow) if not (p.exp.is_Integer and p.exp > 0)]
    return bases + [f.args[0] for f in body.atoms(sp.log, sp.exp, sp.atan)]


def _may_fold(body: sp.Expr, limits: tuple[sp.Tuple, ...], domain: Domain) -> bool:
    """An odd part is lost when the two sides are added, so it must be absent or bounded."""
    x = limits[-1][0]
    if body.subs(x, -x) == body:
        return True
    names = {y: sp.Dummy(real=True) for y, *_ in limits}
    for y, *bounds in reversed(limits):
        if len(bounds) != 2 or not all(domain.is_real(bound.xreplace(names)) for bound in bounds):
            return False
        low, high = (bound.xreplace(names) for bound in bounds)
        if not domain.is_nonnegative(high - low):
            return False
        domain = domain.between(names[y], low, high, strict=False)
    return is_analytic(body.xreplace(names), domain)


def _by_power(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> tuple[sp.Expr, ...] | None:
    inner = [z for z in _opaque(body) if z.is_Add or sp.exp(z) in body.atoms(sp.exp)]
    orders = {p.exp for z in inner for p in z.atoms(sp.Pow) if p.base == x and not p.exp.is_Rational}
    if sp.Tuple(*inner).xreplace({x**e: sp.Dummy() for e in orders}).has(x):
        return None
    a, u = min(orders, key=sp.count_ops, default=x), sp.Dummy(positive=True)
    if (
        a.has(x)
        or not a.is_positive
        or not all((e / a).is_Rational for e in orders)
        or not {low, high} <= {0, 1, sp.oo}
    ):
        return None
    return sp.powsimp(sp.expand_log(body.subs(x, u ** (1 / a))) * u ** (1 / a - 1) / a), u, low, high


def _by_exponential(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> tuple[sp.Expr, ...] | None:
    waves = (*_HYPERBOLIC, sp.cos, sp.sin)
    body = body.replace(lambda f: isinstance(f, waves) and f.has(x), lambda f: f.rewrite(sp.exp, deep=False))
    rates = {f.exp / x for z in _opaque(body) for f in z.atoms(sp.exp) if f.has(x)}
    sign = -1 if low is -sp.oo and all(c.is_positive for c in rates) else 1
    rates = {c if c.is_positive else -c for c in rates}
    if not rates or not all(c.is_positive and not c.has(x) for c in rates):
        return None
    u, c = sp.Dummy(positive=True), sign * min(rates, key=sp.default_sort_key)

    def power(f: sp.Expr) -> sp.Expr:
        linear, rest = sp.sift(sp.Add.make_args(sp.expand_mul(f.exp)), lambda z: not (z / x).has(x), binary=True)
        return sp.exp(sp.Add(*rest)) * u ** sp.Add(*(-z / (c * x) for z in linear))

    result = body.replace(lambda f: isinstance(f, sp.exp), power)
    if not result.is_polynomial(x) or not all(b.is_extended_real for b in (low, high)):
        return None
    return result.subs(x, -sp.log(u) / c) / (sign * c * u), u, *(sp.exp(-c * b) for b in (high, low)[::sign])


def _by_tangent(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> tuple[sp.Expr, ...]:
    u = sp.Dummy(positive=True)
    c, s = 1 / sp.sqrt(1 + u**2), u / sp.sqrt(1 + u**2)
    values = {f(x): value for f, value in zip(_CIRCULAR, (c, s, u, 1 / u, 1 / c, 1 / s), strict=True)}
    result = sp.expand_trig(body).xreplace(values | {x: sp.atan(u)}) / (1 + u**2)
    return result, u, sp.tan(low), sp.oo if 2 * high == sp.pi else sp.tan(high)


def _by_euler(f: sp.exp, x: sp.Symbol) -> sp.Expr:
    turns, rest = sp.sift(
        sp.Add.make_args(sp.expand_mul(f.exp)), lambda z: bool((z / x / sp.I).is_integer), binary=True
    )
    angle = sp.Add(*turns) / sp.I
    return (sp.cos(angle) + sp.I * sp.sin(angle)) * sp.exp(sp.Add(*rest)) if turns else f


def _by_addition(f: sp.Expr) -> sp.Expr:
    a, b = f.args[0].as_two_terms()
    cos, sin = (
        _by_addition(g) if g.func in (sp.sin, sp.cos) and g.args[0].is_Add else g for g in (sp.cos(b), sp.sin(b))
    )
    return sp.cos(a) * cos - sp.sin(a) * sin if isinstance(f, sp.cos) else sp.sin(a) * cos + sp.cos(a) * sin
