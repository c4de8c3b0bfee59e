"""Special functions as the sums that define them, so that they can be expanded in a parameter."""

import sympy as sp

from creative.domain import Domain
from creative.table import PowerSeries, lookup

#: The series in the expansions of these at 0 converge everywhere.
_ENTIRE = (sp.expint, sp.uppergamma)


def as_sum(f: sp.hyper, high: sp.Expr) -> sp.Sum:
    k = _index(f)
    term = sp.Mul(*(sp.rf(a, k) for a in f.ap), f.argument**k) / sp.Mul(*(sp.rf(b, k) for b in f.bq), sp.factorial(k))
    return sp.Sum(term, (k, 0, high))


def as_series(expr: sp.Expr, parameter: sp.Symbol, domain: Domain) -> sp.Expr:
    """Sums for the functions with the parameter in their orders. Each equals its function where it converges."""
    if not expr.has(parameter) or isinstance(expr, sp.Sum | sp.Integral):
        return expr
    if isinstance(expr, sp.hyper):
        return as_sum(expr, next((-a for a in expr.ap if domain.is_natural(-a)), sp.oo))
    if isinstance(expr, sp.lowergamma):
        return sp.gamma(expr.args[0]) - as_series(sp.uppergamma(*expr.args), parameter, domain)
    if isinstance(expr, _ENTIRE) and expr.args[0].has(parameter) and (call := lookup(expr)):
        k, local = _index(expr), call.row.expansions[0](domain, *call.arguments)
        if local is not None:
            return as_series(
                local.replace(PowerSeries, lambda c, w: sp.Sum(c(k) * w**k, (k, 0, sp.oo))), parameter, domain
            )
    is_arithmetic = expr.is_Add or expr.is_Mul or expr.is_Pow
    return expr.func(*(as_series(part, parameter, domain) for part in expr.args)) if is_arithmetic else expr


def _index(f: sp.Expr) -> sp.Symbol:
    k = sp.Symbol("k", integer=True)
    while k.name in {s.name for s in f.free_symbols}:
        k = sp.Symbol(f"{k.name}_", integer=True)
    return k
