"""Taylor series and Cauchy bounds of elementary expressions, for the letters that are not hyperexponential."""

from collections.abc import Callable
from math import prod
from typing import Any

import sympy as sp
from flint import acb, acb_series, arb, ctx

from orealg.arithmetic import balls
from orealg.errors import Unsupported

_FUNCTIONS = {sp.exp: "exp", sp.sin: "sin", sp.cos: "cos", sp.log: "log"}


class Analytic:
    """A function of t made of powers, `exp`, `log`, `sin`, `cos`, 2F1 and iterated integrals, on principal branches."""

    def __init__(self, expr: sp.Expr, t: sp.Symbol) -> None:
        self.value = _compiled(expr, t)

    def series(self, center: acb, h: acb) -> acb_series:
        """In u, where t = center + h·u."""
        return acb_series([1]) * self.value(acb_series([center, h]))  # type: ignore[no-any-return]

    def norm(self, center: acb, radius: arb) -> arb:
        """A bound on Σ |a_n|·radius^n. It is finite only if the function is analytic on a somewhat larger disc."""
        side = arb(0, (radius * 9 / 8).abs_upper())
        return 9 * acb(self.value(center + acb(side, side))).abs_upper()


def _compiled(expr: sp.Expr, t: sp.Symbol) -> Callable[[Any], Any]:
    """The expression as a function of a ball or of a series."""
    if expr == t:
        return lambda z: z
    if t not in expr.free_symbols:
        constant = balls.enclose(expr, ctx.prec)
        return lambda z: constant
    if expr.func.__name__ == "IteratedIntegral" and expr.args[2] == t:
        return _primitive(expr, t)
    if isinstance(expr, sp.hyper) and (len(expr.ap), len(expr.bq)) == (2, 1):
        return _gauss([balls.enclose(a, ctx.prec) for a in (*expr.ap, *expr.bq)], _compiled(expr.argument, t))
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.func in _FUNCTIONS):
        raise Unsupported(f"no Taylor series with a bound is known for {expr} in a letter")
    if expr.is_Pow and not expr.exp.is_Integer:
        return _compiled(sp.exp(sp.Mul(expr.exp, sp.log(expr.base, evaluate=False), evaluate=False), evaluate=False), t)
    parts = [_compiled(part, t) for part in expr.args]
    if expr.is_Add or expr.is_Mul:
        return lambda z: (sum if expr.is_Add else prod)(part(z) for part in parts)
    if expr.is_Pow:
        return lambda z: parts[0](z) ** int(expr.exp)

    def function(z: Any) -> Any:
        w = parts[0](z)
        if expr.func is sp.log and isinstance(w, acb) and w.imag.contains(0) and not w.real > 0:
            return acb("nan")
        return getattr(w, _FUNCTIONS[expr.func])()

    return function


def _primitive(expr: sp.Expr, t: sp.Symbol) -> Callable[[Any], Any]:
    """From its value at the center, and its derivative."""
    moved = expr.subs(t, s := sp.Dummy())  # t may be the symbol of its own letters too
    slope, start = _compiled(moved.diff(s), s), balls.enclose(base := expr.args[3], ctx.prec)

    def function(z: Any) -> Any:
        center = z.mid() if isinstance(z, acb) else z[0]
        rest = slope(z) * (z - center) if isinstance(z, acb) else (slope(z) * z.derivative()).integral()
        if isinstance(z, acb) and not rest.is_finite():
            return rest
        # A path needs a length.
        return rest + balls.enclose(moved.subs(s, base) if center == start else moved, ctx.prec, {s: center})

    return function


def _gauss(parameters: list[acb], argument: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """2F1, inside the unit disc."""
    *upper, c = parameters

    def function(z: Any) -> Any:
        w = argument(z)
        if not isinstance(w, acb):
            return acb_series.hypgeom([acb_series([a]) for a in upper], [acb_series([c])], w)
        return w.hypgeom([*upper], [c]) if w.abs_upper() < 1 else acb("nan")

    return function
