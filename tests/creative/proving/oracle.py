"""Values of the sides by SymPy's and mpmath's numerics, which share nothing with the prover."""

import itertools
import random

import mpmath
import sympy as sp

import creative as cr

#: Digits for a first look, and for a counterexample at which that shows no difference.
DIGITS, MANY_DIGITS = 20, 90
_REALS = [
    sp.Rational(*pair) for pair in ((2, 7), (-3, 7), (5, 11), (1, 13), (16, 7), (-19, 9), (41, 9), (6, 7), (0, 1))
]


class Unknown(Exception):
    """The numerics do not settle."""


class Infinite(Exception):
    """A side has a pole."""


def _small(lost):
    return mpmath.mpf(10) ** (lost - mpmath.mp.dps)


def _gegenbauer(n, a, x):
    """mpmath's is zero for a = 0, also at n = 0."""
    before, now = 0, 1
    for j in range(int(n)):
        before, now = now, (2 * (j + a) * x * now - (j + 2 * a - 1) * before) / (j + 1)
    return now


_FUNCTIONS = {
    "choose": mpmath.binomial,
    "jacobi": mpmath.jacobi,
    "gegenbauer": _gegenbauer,
    "catalan": lambda n: mpmath.binomial(2 * n, n) / (n + 1),
}


def _function(expr, x, point):
    expr = expr.xreplace({s: v for s, v in point.items() if s.is_integer})
    expr = expr.replace(sp.jn, lambda n, z: sp.sqrt(sp.pi / 2) * sp.besselj(n + sp.S.Half, z) / sp.sqrt(z))
    expr = expr.replace(sp.binomial, sp.Function("choose"))  # lambdify would take binomial(k - 1, k) for 0
    if expr.has(sp.Sum, sp.Integral, sp.Derivative):
        raise Unknown
    f = sp.lambdify([x, *point], expr, [_FUNCTIONS, "mpmath"])
    values = [mpmath.mpmathify(v.evalf(mpmath.mp.dps)) for v in point.values()]
    reach = 200 if expr.has(sp.cosh) else mpmath.inf  # exp(cosh(z)) would take for ever
    return lambda z: f(z, *values) if abs(z) < reach else 0


def _series(f, start, step):
    total, small = 0, 0
    for j in range(200):
        value = f(mpmath.mpf(start + step * j))
        total, small = total + value, small + 1 if abs(value) < _small(5) * (abs(total) + 1e-9) else 0
        if small > 12:
            return total
    raise Unknown


def _quadrature(f, low, high):
    ends = [
        mpmath.inf * int(sp.sign(b)) if b.is_infinite else mpmath.mpmathify(b.evalf(mpmath.mp.dps)) for b in (low, high)
    ]
    degree = 5 if mpmath.mp.dps == DIGITS else 7
    value, error = mpmath.quad(f, ends, error=True, maxdegree=degree)
    # The estimate can be far too small where the integrand oscillates, so a second rule has to agree.
    middle = sum(ends) / 2 if mpmath.isfinite(sum(ends)) else next((end + 1 for end in ends if mpmath.isfinite(end)), 1)
    error += abs(value - mpmath.quad(f, [ends[0], middle, ends[1]], maxdegree=degree))
    if error > _small(9) * (abs(value) + 1e-3) or abs(value) > 1e12:
        raise Unknown
    return value


def _at(expr, point):
    """The expression at the point, with numbers for its sums and integrals."""
    if isinstance(expr, sp.Derivative):
        return (
            expr.expr.xreplace({s: v for s, v in point.items() if s.is_integer})
            .diff(*((x, count.xreplace(point)) for x, count in expr.variable_count))
            .xreplace(point)
        )
    if not isinstance(expr, sp.Sum | sp.Product | sp.Integral):
        binds = expr.has(sp.Sum, sp.Product, sp.Integral, sp.Derivative)
        return expr.func(*(_at(part, point) for part in expr.args)) if binds else expr.xreplace(point)
    *inner, (x, low, high) = expr.limits
    body, low, high = (
        expr.func(expr.function, *inner) if inner else expr.function,
        *(b.xreplace(point) for b in (low, high)),
    )
    if isinstance(expr, sp.Integral):
        return sp.sympify(_quadrature(_function(body, x, point), low, high))
    if low.is_finite and high.is_finite:
        sign, indices = (1, range(low, high + 1)) if low <= high else (-1, range(high + 1, low))
        terms = [_at(body, {**point, x: sp.Integer(j)}) for j in indices]
        return sign * sp.Add(*terms) if isinstance(expr, sp.Sum) else sp.Mul(*terms) ** sign
    f = _function(body, x, point)
    upper = _series(f, int(low) if low.is_finite else 0, 1) if high is sp.oo else 0
    return sp.sympify(upper + (_series(f, int(high) if high.is_finite else -1, -1) if low is -sp.oo else 0))


def value(expr, point, digits=DIGITS):
    try:
        with mpmath.workdps(digits):
            # SymPy's numerical jn and yn have the wrong sign at negative arguments.
            exact = _at(expr, point).replace(lambda f: isinstance(f, sp.jn | sp.yn), sp.expand_func)
            if exact.has(sp.zoo, sp.nan):
                raise Infinite
            return mpmath.mpc(*(mpmath.mpmathify(part) for part in exact.evalf(digits).as_real_imag()))
    except (ArithmeticError, KeyError, ValueError, TypeError, NameError, mpmath.libmp.NoConvergence, cr.Divergent):
        raise Unknown from None


def differ(identity, point, digits=DIGITS):
    lhs, rhs = value(identity.lhs, point, digits), value(identity.rhs, point, digits)
    with mpmath.workdps(digits):
        if not mpmath.isfinite(lhs - rhs):
            raise Unknown
        return abs(lhs - rhs) > _small(14) * (abs(lhs) + abs(rhs)) + _small(8)


def points(identity, count):
    """Seeded points of the domain, the one with the least integers first."""
    symbols = sorted(sp.Tuple(identity.lhs, identity.rhs, *identity.assume).free_symbols, key=str)
    ranges = [map(sp.Integer, (0, 1, 2, 3, -1, 4, 5, -3, 7)) if s.is_integer else _REALS for s in symbols]
    ranges = [
        [v for v in values if sp.check_assumptions(v, against=s)] for s, values in zip(symbols, ranges, strict=True)
    ]
    first, *rest = itertools.product(*ranges)
    random.Random(0).shuffle(rest)
    grid = (dict(zip(symbols, values, strict=True)) for values in (first, *rest))
    return itertools.islice((point for point in grid if all(c.xreplace(point) for c in identity.assume)), count)


def verdict(identity, count=10):
    """False if the sides differ or are infinite at a point, True if they agree wherever they have values, or None."""
    agreed = None
    for point in points(identity, count):
        try:
            if differ(identity, point):
                return False
            agreed = True
        except Infinite:
            return False
        except Unknown:
            continue
    return agreed
