"""Whether an expression is finite and analytic on a domain.

Operators are derived for meromorphic functions of all the variables. Where every factor is analytic, such an operator
holds for the values themselves, whatever denominators came up on the way: the identity extends by continuity.
"""

from collections.abc import Callable

import sympy as sp

from creative.table import Place, lookup

#: Judges the sums and integrals in an expression.
Definite = Callable[[sp.Expr], bool]

_CONSTANTS = (sp.Number, sp.NumberSymbol, type(sp.I), sp.CRootOf)
_POLES = {sp.tan: sp.cos, sp.sec: sp.cos, sp.cot: sp.sin, sp.csc: sp.sin, sp.tanh: sp.cosh, sp.sech: sp.cosh}


def is_analytic(expr: sp.Expr, at: Place, definite: Definite | None = None) -> bool:
    return obstacle(expr, at, definite) is None


def obstacle(expr: sp.Expr, at: Place, definite: Definite | None = None) -> sp.Expr | None:
    """A part of the expression that is not proved to be analytic."""
    if expr.is_Symbol or isinstance(expr, _CONSTANTS):
        return None if expr.is_finite is not False and expr is not sp.nan else expr
    if isinstance(expr, sp.Sum | sp.Integral | sp.Product):
        return None if definite and definite(expr) else expr
    parts: tuple[sp.Expr, ...] = expr.args
    call = lookup(expr)
    if expr.is_Pow:
        base, exponent = parts
        inner = lookup(base)
        if inner and exponent.is_Integer and exponent < 0 and inner.row.invertible(at, *inner.arguments):
            fine, parts = True, inner.arguments
        elif at.is_integer(exponent):
            fine = (at.is_natural(exponent) and base != 0) or at.is_nonzero(base)
        else:
            fine = at.off_cut(base)
    elif call:
        fine, parts = call.row.analytic(at, *call.arguments), call.arguments
    elif isinstance(expr, sp.Derivative):
        fine, parts = all(at.is_natural(count) and not x.is_integer for x, count in expr.variable_count), (expr.expr,)
    elif expr.func in _POLES:
        fine = at.is_nonzero(_POLES[expr.func](*parts))
    else:
        fine = expr.is_Add or expr.is_Mul or isinstance(expr, sp.exp) or (expr.is_number and bool(expr.is_finite))
    found = (obstacle(part, at, definite) for part in parts)
    return next((part for part in found if part is not None), None) if fine else expr
