"""Rigorous enclosures of numbers that hold infinite sums, and single integrals by Arb's quadrature (Johansson 2018).

Each end is moved to t = 0. Where the integrand is t^α times a bounded function, a short first stretch is enclosed by
the mean value theorem, and otherwise by an envelope.
"""

from dataclasses import dataclass

import sympy as sp
from flint import acb, arb, ctx

from creative.definite import tails
from creative.definite.ends import ends
from creative.definite.envelopes import Envelope, unit_part, waves_in
from creative.definite.ranges import flattened
from creative.domain import Domain
from creative.local.analytic import is_analytic
from creative.local.expansion import t
from orealg.arithmetic import balls
from orealg.errors import Unsupported
from orealg.runtime import tick

_EVALUATIONS = 3000


def enclose(number: sp.Expr, bits: int) -> acb:
    names = {part: sp.Dummy() for part in number.atoms(sp.Integral, sp.Sum)}
    values = {x: (tails.enclose if isinstance(part, sp.Sum) else _integral)(part, bits) for part, x in names.items()}
    return balls.enclose(number.xreplace(names), bits, values)


@dataclass(frozen=True)
class _Ball:
    """The place at which `t` is any point of a ball."""

    ball: acb
    bits: int

    def _value(self, z: sp.Expr) -> acb:
        return balls.enclose(z, self.bits, {t: self.ball})

    def is_integer(self, z: sp.Expr) -> bool:
        return bool(z.is_Integer)

    def is_natural(self, z: sp.Expr) -> bool:
        return bool(z.is_Integer and z >= 0)

    def is_positive(self, z: sp.Expr) -> bool:
        return not z.has(t) and balls.sign(z) == 1

    def is_nonzero(self, z: sp.Expr) -> bool:
        return balls.excludes_zero(self._value(z))

    def off_cut(self, z: sp.Expr) -> bool:
        value = self._value(z)
        return value.real > 0 or not value.imag.contains(0) if z.has(t) else balls.excludes_zero(value)

    def no_pole(self, z: sp.Expr) -> bool:
        return self._value(z).gamma().is_finite()

    def varies(self, z: sp.Expr) -> bool:
        return False


def _integral(integral: sp.Integral, bits: int) -> acb:
    definite = flattened(integral, Domain())
    if len(definite.ranges) > 1 or integral.free_symbols:
        raise Unsupported(f"no rigorous numerical value is known for {integral}")
    (r,) = definite.ranges
    x, total = r.variable, acb(0)
    middle = (
        (r.low + r.high) / 2 if r.is_finite else r.low + 1 if r.low.is_finite else r.high - 1 if r.high.is_finite else 0
    )
    with ctx.workprec(bits + 16):
        for end in ends(r):
            outwards = 1 if end.is_upper else -1
            path = middle + outwards * (1 / t - 1) if end.point.is_infinite else end.point + (middle - end.point) * t
            total += _from_zero(definite.term.subs(x, path) * -outwards * path.diff(t), bits)
    return total


def _from_zero(f: sp.Expr, bits: int) -> acb:
    """The integral over t from 0 to 1."""
    power, rest = sp.S.Zero, sp.S.One
    for factor in sp.Mul.make_args(f):
        base, exponent = factor.as_base_exp()
        if base.has(t) and base.is_rational_function(t) and not exponent.has(t):
            order, unit = unit_part(base)
            power, factor = power + order * exponent, unit**exponent
        rest *= factor
    if power.is_Rational and power > -1:
        # With t^q for t the power becomes an integer, and a simple integrand analytic.
        smooth, degree = power.q * rest.subs(t, t**power.q), power.q * (power + 1) - 1
        start = sp.Integer(2) ** -int(bits / (degree + 1) + 1)
        width = balls.enclose(start, bits).real
        head = balls.enclose(smooth * start ** (degree + 1) / (degree + 1), bits, {t: acb(arb(0).union(width))})
        if head.is_finite():
            whole = smooth * t**degree
            return (
                _between(whole, arb(0), bits)
                if is_analytic(whole, _Ball(acb(0), bits))
                else head + _between(whole, width, bits)
            )
    for j in (3, 6) if waves_in(f) and not f.has(sp.exp) else (*range(2, 8), *range(8, 2 * bits, 8)):
        bound = Envelope(sp.Integer(2) ** -j).integral(f)
        if bound < arb(2) ** -bits:
            break
    error = arb(0, bound.upper())
    return acb(error, error) + _between(rest * t**power, arb(2) ** -j, bits) if bound.is_finite() else acb("nan")


def _between(whole: sp.Expr, low: arb, bits: int) -> acb:
    """The integral over t from `low` to 1."""
    failures: list[BaseException] = []

    def value(z: acb, analytic: bool) -> acb:
        try:
            tick()
            if not failures and (not analytic or is_analytic(whole, _Ball(z, bits))):
                return balls.enclose(whole, bits + 16, {t: z})
        except BaseException as failure:  # it cannot pass through Arb, so it is raised afterwards
            failures.append(failure)
        return acb("nan")

    total = acb.integral(value, low, 1, abs_tol=arb(2) ** -bits, eval_limit=_EVALUATIONS * max(1, bits // 32))
    if failures:
        raise failures[0]
    return total
