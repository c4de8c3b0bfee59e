"""A closed form against its input, at a point that was not used to find it. This can refute, and proves nothing.

Finite sums are added up, infinite ones enclosed, and integrals of low dimension are taken by the tanh-sinh rule
(Takahasi and Mori 1974).
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from operator import mul

import mpmath
import sympy as sp
from flint import acb, arb

from creative.definite import tails
from creative.definite.ranges import Range
from creative.domain import Domain
from creative.evaluation.task import outermost_definite
from creative.functions.sums_values import written_out
from orealg.arithmetic import balls
from orealg.errors import Unsupported

#: By dimension, the nodes in a unit of the transformed variable.
_DENSITY = {1: 16, 2: 8, 3: 5}
_BITS, _TAIL_BITS = 192, 24


def point(domain: Domain, symbols: set[sp.Symbol], conditions: list[sp.Basic]) -> dict[sp.Symbol, sp.Expr] | None:
    order = sorted(symbols, key=sp.default_sort_key)
    plain = replace(domain, facts=frozenset(fact for fact in domain.facts if fact[0].is_rational_function()))
    tries = (_point(domain, own, spread) for spread in (1, 7) for own in (order, order[::-1]))
    return next(
        (p for p in tries if all(c.xreplace(p).doit() == sp.true for c in conditions) and plain.contains(p)), None
    )


def _point(domain: Domain, symbols: list[sp.Symbol], spread: int) -> dict[sp.Symbol, sp.Expr]:
    """Small integers, and fractions that no method would choose."""
    values: dict[sp.Symbol, sp.Expr] = {}
    for i, s in enumerate(symbols):
        low, high = (bound.value for bound in domain.polyhedron([s]).interval(s))
        step = 1 + i * spread if s.is_integer else sp.Rational(3 + 2 * i, (7 + 6 * i) * spread)
        if s.is_integer or low.is_infinite or high.is_infinite:
            values[s] = sp.S(min(low + step, high) if low.is_finite else high - step if high.is_finite else step)
        else:
            values[s] = low + (high - low) * step
        domain = domain.at(s, values[s])
    return values


def differs(left: sp.Expr, right: sp.Expr) -> bool:
    """Whether two numbers are seen to differ. The first may hold sums and integrals; what cannot be computed does not
    differ.
    """
    left, right = written_out(left), written_out(right)
    if right.has(sp.Sum, sp.Integral):
        return False
    try:
        names = {part: sp.Dummy() for part in outermost_definite(left)}
        values = {
            name: tails.enclose(part, _TAIL_BITS) if isinstance(part, sp.Sum) else _quadrature(part)
            for part, name in names.items()
        }
        return balls.excludes_zero(balls.enclose(left.xreplace(names) - right, _BITS, values))
    except (Unsupported, ArithmeticError, ValueError, NameError, TypeError, mpmath.libmp.NoConvergence):
        return False


def _quadrature(integral: sp.Expr) -> acb:
    """A ball that is wider by far than the change from a rule with half the nodes, and than the outermost terms."""
    if len(integral.limits) not in _DENSITY or integral.function.has(sp.Sum, sp.Integral):
        raise Unsupported("the quadrature would not be cheap")
    term, units = integral.function, [sp.Dummy() for _ in integral.limits]
    for (x, low, high), u in zip(integral.limits, units, strict=True):
        sign = -1 if low is sp.oo or high is -sp.oo else 1
        r = Range(u, *(low, high)[::sign])
        path = u - 1 / u if r.low.is_infinite and r.high.is_infinite else r.image()
        term = sign * term.subs(x, path) * (1 if path.diff(u) == -1 else path.diff(u)) * u
    inner = (z for f in term.atoms(sp.Function) if not isinstance(f, sp.log) for z in f.args)
    if integral.has(sp.oo, -sp.oo) and any(f.has(*units) for z in inner for f in z.atoms(sp.exp, sp.cosh, sp.sinh)):
        raise Unsupported("the outermost nodes would have arguments too large to hold")
    # Floating-point numbers are precise enough; only a single integral can afford the special functions.
    density = _DENSITY[len(units)]
    f = sp.lambdify(units, term, "mpmath" if len(units) == 1 else "cmath")
    steps = range(-3 * density, 3 * density + 1)
    nodes = [math.exp(math.pi * math.sinh(j / density)) for j in steps]
    weights = [math.pi * math.cosh(j / density) / density for j in steps]
    with mpmath.workdps(30):
        points = product(map(mpmath.mpf, nodes) if len(units) == 1 else nodes, repeat=len(units))
        values = [complex(f(*point)) for point in points]

    def rule(chosen: list[float], terms: Iterable[complex]) -> complex:
        return complex(sum(map(mul, map(math.prod, product(chosen, repeat=len(units))), terms)))

    fine, size = rule(weights, values), rule(weights, map(abs, values))
    coarse = rule([2 * w * (j % 2 == 0) for j, w in zip(steps, weights, strict=True)], values)
    edge = size - rule([0, *weights[1:-1], 0], map(abs, values))
    radius = 30 * abs(fine - coarse) + 1000 * abs(edge) + 1e-9 * abs(size)
    if not radius < abs(size) / 50:
        raise Unsupported("the quadrature does not settle")
    return acb(arb(fine.real, radius), arb(fine.imag, radius))
