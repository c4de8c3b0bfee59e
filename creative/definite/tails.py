"""Rigorous enclosures of infinite sums: the first terms, and a bound on the tail from the recurrence of the terms."""

import sympy as sp
from flint import acb, acb_mat, arb, ctx

from creative.annihilators.annihilator import annihilator
from creative.definite import growth
from creative.definite.ends import End
from creative.definite.ranges import Range, upwards
from creative.domain import Domain
from creative.errors import NotHolonomic
from creative.local.analytic import is_analytic
from orealg.algebra.generators import Shift
from orealg.arithmetic import balls
from orealg.errors import Unsupported
from orealg.runtime import tick

_COUNTS = (16, 64, 256)
_SQUARINGS = 7
_Y = sp.Dummy("y", positive=True)


def enclose(series: sp.Sum, bits: int) -> acb:
    """It is not finite unless the sum is shown to converge."""
    halves = upwards(series)
    if not halves or series.free_symbols or any(term.has(sp.Sum, sp.Integral) for term, _, _ in halves):
        raise Unsupported(f"no rigorous numerical value is known for {series}")
    with ctx.workprec(bits + 32):
        return sum((_enclose(term, k, int(low), bits) for term, k, low in halves), acb(0))


def _enclose(term: sp.Expr, k: sp.Symbol, low: int, bits: int) -> acb:
    end, factors = End(Range(k, sp.Integer(low), sp.oo), True), sp.Mul.make_args(term)
    bounds = [growth.majorant(f, end) for f in factors]
    bessels = [f.as_base_exp() for f, bound in zip(factors, bounds, strict=True) if bound != f]
    if not all(isinstance(f, sp.besselj | sp.besseli | sp.jn) for f, _ in bessels):
        raise Unsupported(f"no bound is known for {term}")
    majorant = sp.Mul(*bounds, *(sp.exp(e * abs(f.argument) ** 2 / 4) for f, e in bessels))
    try:
        *others, lead = (c.as_expr() for c in annihilator(majorant, [Shift(k)]).elements[0].coefficients())
    except NotHolonomic as refusal:
        raise Unsupported(str(refusal)) from None
    ratios = [sp.cancel((-c / lead).subs(k, 1 / _Y)) for c in others]
    total, done, tail = acb(0), low, arb("inf")
    for stop in (max(low, 0) + count for count in _COUNTS):
        for j in range(done, stop):
            tick()
            total += balls.enclose(term, ctx.prec, {k: sp.Integer(j)})
        done, beyond = stop, Domain().where(k >= stop)
        orders = (f.order * sp.sign(f.order.diff(k)) for f, _ in bessels)
        if is_analytic(majorant, beyond) and beyond.is_nonzero(lead) and all(map(beyond.is_nonnegative, orders)):
            sizes = [balls.enclose(majorant, ctx.prec, {k: sp.Integer(stop + i)}) for i in range(len(ratios))]
            tail = _tail(ratios, [size.abs_upper() for size in sizes], stop, is_exact=not bessels)
        if tail < arb(2) ** -bits or not total.is_finite():
            break
    error = arb(0, tail.upper())
    return total + acb(error, error) if tail.is_finite() else acb("nan")


def _tail(ratios: list[sp.Expr], sizes: list[arb], stop: int, *, is_exact: bool) -> arb:
    """Each term is the combination of those before it with these ratios, which are functions of y = 1/k."""

    def beyond(f: sp.Expr) -> acb:
        return balls.enclose(f, ctx.prec, {_Y: acb(arb(0).union(1 / arb(stop)))})

    if not ratios:
        return arb(0)
    # A power of the companion matrix may contract where the matrix does not. Its balls hold every such product.
    order, weight = len(ratios), arb(1)
    power = acb_mat([*([int(j == i + 1) for j in range(order)] for i in range(order - 1)), list(map(beyond, ratios))])
    for _ in range(_SQUARINGS):
        rows = [sum((entry.abs_upper() for entry in row), arb(0)) for row in power.tolist()]
        if not all(row.is_finite() for row in rows):
            break
        norm = max(row.upper() for row in rows)
        if norm < 1:
            return weight * sum(sizes, arb(0)) / (1 - norm)
        power, weight = power * power, weight * (1 + norm)
    if len(ratios) == 1 and (sign := ratios[0].subs(_Y, 0)) in (1, -1):
        margin = beyond(sp.cancel((1 - sign * ratios[0]) / _Y))
        if margin.imag.is_zero() and margin.real < stop:
            if sign == -1 and is_exact and margin.real > 0:  # Leibniz
                return sizes[0]
            if margin.real > 1:  # Raabe
                return sizes[0] * stop / (margin.real.lower() - 1)
    return arb("inf")
