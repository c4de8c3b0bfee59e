"""Values of SymPy expressions by the definitions of their sums and products. SymPy's `doit` would seek closed forms."""

import sympy as sp

from creative.functions.sums import NestedSum


def value_at(expr: sp.Expr, k: sp.Symbol, index: int) -> sp.Expr | None:
    """The value by the definitions, term by term; None if it is not finite."""
    value = written_out(expr.subs(k, index))
    value = value.replace(lambda f: isinstance(f, sp.harmonic), lambda f: sp.expand_func(f))
    quotients = sp.binomial | sp.RisingFactorial | sp.FallingFactorial
    value = value.replace(
        lambda f: isinstance(f, quotients) and not f.args[1].is_Integer, lambda f: f.rewrite(sp.gamma, piecewise=False)
    )
    return None if value.has(sp.nan, sp.zoo) or value.is_infinite else value


def written_out(expr: sp.Expr, deep: bool = True) -> sp.Expr:
    """With the sums and products of known length done term by term, the outermost first."""
    if not expr.has(sp.Sum, sp.Product, NestedSum):
        return expr
    if not isinstance(expr, sp.Sum | sp.Product):
        own = expr.func(*map(written_out, expr.args))
        return own.doit(deep=False) if isinstance(own, NestedSum) else own
    *inner, (i, low, high) = expr.limits
    if not (count := high - low + 1).is_Integer:
        return expr
    term = expr.func(expr.function, *inner) if inner else expr.function
    values = [term.subs(i, low + j) for j in range(min(count, 0), max(count, 0))]
    values = list(map(written_out, values)) if deep else values
    return sp.sign(count) * sp.Add(*values) if expr.func is sp.Sum else sp.Mul(*values) ** sp.sign(count)
