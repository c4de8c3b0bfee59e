"""Values of SymPy expressions by the definitions of their sums and products. SymPy's `doit` would seek closed forms."""

from collections.abc import Callable

import sympy as sp

from creative.functions.sums import NestedSum

#: The arguments of the Gamma functions above and below the line.
GAMMAS: dict[type, Callable[..., tuple[list[sp.Expr], list[sp.Expr]]]] = {
    sp.gamma: lambda z: ([z], []),
    sp.factorial: lambda z: ([z + 1], []),
    sp.binomial: lambda z, k: ([z + 1], [k + 1, z - k + 1]),
    sp.RisingFactorial: lambda z, k: ([z + k], [z]),
    sp.FallingFactorial: lambda z, k: ([z + 1], [z - k + 1]),
    sp.beta: lambda a, b: ([a, b], [a + b]),
    sp.catalan: lambda z: ([2 * z + 1], [z + 1, z + 2]),
}


def value_at(expr: sp.Expr, k: sp.Symbol, index: int) -> sp.Expr | None:
    """The value by the definitions, term by term; None if it is not finite."""
    value = written_out(expr.subs(k, index))
    value = value.replace(lambda f: isinstance(f, sp.harmonic), lambda f: written_out(sp.expand_func(f)))
    quotients = sp.binomial | sp.RisingFactorial | sp.FallingFactorial
    value = value.replace(lambda f: isinstance(f, quotients) and not f.args[1].is_Integer, as_gammas)
    return None if value.has(sp.nan, sp.zoo) or value.is_infinite else value


def as_gammas(f: sp.Expr) -> sp.Expr:
    """If that keeps its values. SymPy would reflect rf(-1/2, k) as if k were an integer."""
    z, k = f.args[0], f.args[-1]
    if not is_gamma_quotient(f):
        return f
    if isinstance(f, sp.binomial) and k.is_integer and z.is_integer and z.is_negative:
        return (-1) ** k * gamma_quotient(sp.binomial, k - z - 1, k)
    if isinstance(f, sp.RisingFactorial | sp.FallingFactorial) and not k.is_integer:
        return gamma_quotient(f.func, z, k)
    return f.rewrite(f.func, sp.gamma, piecewise=False)


def is_gamma_quotient(f: sp.Expr) -> bool:
    """Whether no poles above and below the line can meet at integers, as they do in binomial(m - 1, m) at m = 0."""
    if not isinstance(f, sp.binomial | sp.RisingFactorial | sp.FallingFactorial):
        return True
    z, k = map(sp.expand, f.args)
    (top,), _ = GAMMAS[f.func](z, k)
    is_reflected = z.is_nonpositive if f.func is sp.rf else z.is_negative and k.is_nonnegative
    return bool(not (z.is_integer and k.is_integer) or top.is_positive or is_reflected)


def gamma_quotient(function: type, *arguments: sp.Expr) -> sp.Expr:
    above, below = GAMMAS[function](*arguments)
    return sp.Mul(*map(sp.gamma, above)) / sp.Mul(*map(sp.gamma, below))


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
