"""Sums and integrals by direct summation and quadrature in mpmath, and the residual of an equation."""

import mpmath as mp
import sympy as sp

DIGITS = 20


def _binomial(n, k):
    if mp.isint(k):
        return mp.fprod((n - j) / (j + 1) for j in range(int(k))) if k >= 0 else mp.mpf(0)
    return mp.binomial(n, k)


def _rising(z, k):
    if mp.isint(k):
        return mp.fprod(z + j for j in range(int(k))) / mp.fprod(z + j for j in range(int(k), 0))
    return mp.rf(z, k)


def _polynomial(function):
    def value(n, *rest):
        symbols = sp.symbols(f"z:{len(rest)}")
        if (function, n) not in _polynomials:
            _polynomials[function, n] = sp.lambdify(symbols, function(int(n), *symbols), "mpmath")
        return _polynomials[function, n](*rest)

    return value


_polynomials = {}
_FUNCTIONS = {
    "binomial": _binomial,
    "RisingFactorial": _rising,
    "FallingFactorial": lambda z, k: _rising(z - k + 1, k),
    "harmonic": lambda n, p=1: mp.harmonic(n) if p == 1 else mp.zeta(p) - mp.zeta(p, n + 1),
    "catalan": lambda n: _binomial(2 * n, n) / (n + 1),
    "lucas": lambda n: mp.fib(n - 1) + mp.fib(n + 1),
    "ceiling": mp.ceil,
    "Abs": abs,
    "Mod": lambda a, b: a % b,
    "Max": max,
    "Min": min,
    "jacobi": lambda n, a, b, x: mp.fsum(
        _binomial(n + a, n - s) * _binomial(n + b, s) * ((x - 1) / 2) ** s * ((x + 1) / 2) ** (n - s)
        for s in range(int(n) + 1)
    ),
    "assoc_legendre": lambda n, m, x: mp.legenp(n, m, x),
    **{
        f.__name__: _polynomial(f)
        for f in (
            sp.legendre,
            sp.hermite,
            sp.hermite_prob,
            sp.laguerre,
            sp.assoc_laguerre,
            sp.chebyshevt,
            sp.chebyshevu,
            sp.gegenbauer,
        )
    },
}


def compiled(expr):
    """The expression as a function of a dict of values."""
    if expr.is_Symbol:
        return lambda at: at[expr]
    if expr.is_Atom:
        number = mp.mpmathify(expr.evalf(2 * DIGITS + 20)) if expr.is_finite else mp.inf * int(sp.sign(expr))
        return lambda at: number
    if isinstance(expr, sp.Sum | sp.Integral | sp.Product):
        return _bound(expr)
    if isinstance(expr, sp.Piecewise):
        branches = [(compiled(value), condition) for value, condition in expr.args]
        return lambda at: next(f for f, c in branches if c.subs({s: int(v) for s, v in at.items() if mp.isint(v)}))(at)
    if isinstance(expr, sp.hyper):
        above, below, z = [*map(compiled, expr.ap)], [*map(compiled, expr.bq)], compiled(expr.argument)
        return lambda at: mp.hyper([a(at) for a in above], [b(at) for b in below], z(at))
    if expr.is_Pow and isinstance(expr.base, sp.gamma | sp.factorial) and expr.exp.is_negative:
        z = compiled(expr.base.args[0] + int(isinstance(expr.base, sp.factorial)))
        return lambda at: mp.rgamma(z(at)) ** -int(expr.exp)
    parts = [compiled(a) for a in expr.args]
    if expr.is_Add or expr.is_Mul:
        return lambda at: (mp.fsum if expr.is_Add else mp.fprod)([p(at) for p in parts])
    symbols = sp.symbols(f"z:{len(parts)}")
    function = _FUNCTIONS.get(expr.func.__name__) or sp.lambdify(symbols, expr.func(*symbols), "mpmath")
    return lambda at: function(*(p(at) for p in parts))


def _bound(expr):
    *inner, (v, low, high) = expr.limits
    body, low, high = (compiled(e) for e in (expr.func(expr.function, *inner) if inner else expr.function, low, high))

    def value(at):
        a, b = low(at), high(at)

        def f(x):
            return body({**at, v: mp.mpf(x) if isinstance(x, int) else x})

        if isinstance(expr, sp.Integral):
            return mp.quad(f, [a, 0, b] if mp.isinf(a) and mp.isinf(b) else [a, b], maxdegree=4 if inner else 7)
        if mp.isinf(a) or mp.isinf(b):
            return mp.nsum(f, [a, b])
        if isinstance(expr, sp.Product):
            return mp.fprod(map(f, range(int(a), int(b) + 1)))
        return mp.fsum(map(f, range(int(a), int(b) + 1))) - mp.fsum(map(f, range(int(b) + 1, int(a))))

    return value


def value(expr, at):
    return compiled(sp.S(expr))({s: mp.mpmathify(sp.S(v).evalf(mp.mp.dps)) for s, v in at.items()})


def residuals(equation, expr, at, count=4):
    """How far the equation fails, relative to its terms: at `count` indices from its start, or at the point."""
    (g,), terms = equation.operator.algebra.generators, equation.operator.terms()
    v = g.variable
    with mp.workdps(DIGITS if expr.has(sp.Integral, sp.oo, -sp.oo) else 2 * DIGITS):
        if g.is_derivation:
            rows = [(at, {e: value(expr.diff(v, e) if e else expr, at) for (e,) in terms})]
        else:
            first = equation.valid_from
            known = [value(expr, {**at, v: first + j}) for j in range(count + equation.operator.order())]
            rows = [({**at, v: first + j}, known[j:]) for j in range(count)]
        for point, values in rows:
            row = [value(c, point) * values[e] for (e,), c in terms.items()] + [-value(equation.rhs, point)]
            yield abs(mp.fsum(row)) / (1 + sum(map(abs, row)))
