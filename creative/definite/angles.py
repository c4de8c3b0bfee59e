"""Integrals over an angle, such as those of Wallis and Bessel, made algebraic by u = cos(x) or u = cosh(x).

A symbolic power of log(x) is made one of u = |log(x)|.
"""

import sympy as sp

_CIRCULAR = (sp.cos, sp.sin, sp.tan, sp.cot, sp.sec, sp.csc)
_HYPERBOLIC = (sp.cosh, sp.sinh, sp.tanh, sp.coth, sp.sech, sp.csch)


def algebraic(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> tuple[sp.Expr, ...] | None:
    """The new integrand, its variable and its bounds. None unless x stands in such functions alone."""
    if (low, high) in ((0, 1), (1, sp.oo)) and any(
        p.base.has(sp.log) and not p.exp.is_Integer for p in body.atoms(sp.Pow) if p.base.has(x)
    ):
        v, sign = sp.Dummy(positive=True), -1 if low == 0 else 1
        return sp.powsimp(sp.expand_log(body.subs(x, sp.exp(sign * v))) * sp.exp(sign * v)), v, sp.S.Zero, sp.oo
    body = body.replace(lambda f: isinstance(f, sp.sin | sp.cos) and f.args[0].is_Add and f.has(x), _by_addition)
    is_circular = any(f.has(x) for f in body.atoms(*_CIRCULAR))
    functions = _CIRCULAR if is_circular else _HYPERBOLIC
    own = {f for f in body.atoms(*functions) if (f.args[0] / x).is_integer and not (f.args[0] / x).has(x)}
    if not own or not (low.is_number and high.is_number) or body.has(sp.Sum, sp.Integral):
        return None
    if is_circular and (low, high) == (0, 2 * sp.pi):
        low, high = -sp.pi, sp.pi
    sides = (1, -1) if low == -high else (1,)
    ends = [bound / sp.pi if is_circular else bound for bound in (sp.S.Zero if low == -high else low, high)]
    if not all(e.is_Rational or e is sp.oo for e in ends) or not 0 <= ends[0] < ends[1] <= (
        1 if is_circular else sp.oo
    ):
        return None
    u = sp.Dummy()
    root = sp.sqrt(1 - u**2 if is_circular else u**2 - 1)

    def value(f: sp.Expr, side: int) -> sp.Expr:
        n = f.args[0] / x
        c, s = sp.chebyshevt(n, u), side * root * sp.chebyshevu(n - 1, u)
        return (c, s, s / c, c / s, 1 / c, 1 / s)[functions.index(f.func)]

    result = sp.Add(*(body.xreplace({f: value(f, side) for f in own}) for side in sides)) / root
    bounds = [sp.cos(sp.pi * e) for e in reversed(ends)] if is_circular else [sp.cosh(e) for e in ends]
    return None if result.has(x) or not all(b.is_Rational or b is sp.oo for b in bounds) else (result, u, *bounds)


def _by_addition(f: sp.Expr) -> sp.Expr:
    a, b = f.args[0].as_two_terms()
    cos, sin = (
        _by_addition(g) if g.func in (sp.sin, sp.cos) and g.args[0].is_Add else g for g in (sp.cos(b), sp.sin(b))
    )
    return sp.cos(a) * cos - sp.sin(a) * sin if isinstance(f, sp.cos) else sp.sin(a) * cos + sp.cos(a) * sin
