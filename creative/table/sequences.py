"""Harmonic numbers and their continuations, and sequences that are known by their recurrences."""

from dataclasses import replace
from functools import cache

import sympy as sp

from creative.table.registry import Call, reader_of, row_of
from creative.table.row import Place, Row, Step
from creative.table.series import far, series
from creative.table.system import System


def _constant(power: int) -> sp.Expr:
    """The limit of the harmonic numbers, less log n where they have none."""
    return sp.EulerGamma if power == 1 else sp.zeta(power)


@reader_of(sp.harmonic)
def _read_harmonic(expr: sp.Expr) -> Call | None:
    n, power = (*expr.args, sp.S.One)[:2]
    return Call(_harmonic(int(power)), (n,)) if power.is_Integer and power > 0 else None


@cache
def _harmonic(p: int) -> Row:
    def euler_maclaurin(d: sp.Expr, at: Place, n: sp.Expr) -> sp.Expr | None:
        integral = sp.log(n) if p == 1 else n ** (1 - p) / (1 - p)
        tail = series(lambda k: sp.bernoulli(2 * k + 2) * sp.rf(p, 2 * k + 1) / sp.factorial(2 * k + 2), n**-2)
        return None if d == -1 else _constant(p) + integral + n**-p / 2 - tail / n ** (p + 1)

    return Row(
        lambda n: sp.harmonic(n, p),
        "n",
        steps={"Sn": lambda n: Step(1, (n + 1) ** -p)},
        analytic=lambda at, n: at.no_pole(n + 1),
        expansions={-1: lambda at, n: sp.harmonic(n + 1, p) - (n + 1) ** -p, **far(euler_maclaurin)},
    )


@reader_of(sp.polygamma)
def _read_polygamma(expr: sp.Expr) -> Call | None:
    m, z = expr.args
    return Call(_polygamma(int(m)), (z,)) if m.is_Integer and m >= 0 else None


@cache
def _polygamma(m: int) -> Row:
    return Row(
        lambda z: sp.polygamma(m, z),
        "z",
        rewrite=lambda z: (-1) ** m * sp.factorial(m) * (sp.harmonic(z - 1, m + 1) - _constant(m + 1)),
        analytic=lambda at, z: at.no_pole(z),
    )


@reader_of(sp.zeta)
def _read_zeta(expr: sp.Expr) -> Call | None:
    s, *shift = expr.args
    return Call(_hurwitz(int(s)), tuple(shift)) if shift and s.is_Integer and s > 1 else None


@cache
def _hurwitz(s: int) -> Row:
    return replace(
        _polygamma(s - 1), function=lambda z: sp.zeta(s, z), rewrite=lambda z: sp.zeta(s) - sp.harmonic(z - 1, s)
    )


def _integer_index(at: Place, n: sp.Expr, *_: sp.Expr) -> bool:
    return at.is_integer(n)


@reader_of(sp.fibonacci)
def _read_fibonacci(expr: sp.Expr) -> Call:
    return Call(_fibonacci() if len(expr.args) == 1 else _fibonacci_polynomial(), expr.args)


@cache
def _fibonacci() -> Row:
    binet = far(lambda d, at, n: (sp.GoldenRatio**n - sp.cos(sp.pi * n) * sp.GoldenRatio**-n) / sp.sqrt(5))
    return Row(sp.fibonacci, "n", System.parse("n", "Sn^2 - Sn - 1"), analytic=_integer_index, expansions=binet)


@cache
def _fibonacci_polynomial() -> Row:
    return Row(
        sp.fibonacci,
        "nx",
        rewrite=lambda n, x: sp.I ** (1 - n) * sp.chebyshevu(n - 1, sp.I * x / 2),
        analytic=_integer_index,
    )


@row_of(sp.lucas)
def _lucas() -> Row:
    return Row(sp.lucas, "n", rewrite=lambda n: 2 * sp.fibonacci(n + 1) - sp.fibonacci(n), analytic=_integer_index)


@row_of(sp.subfactorial)
def _subfactorial() -> Row:
    def at_infinity(at: Place, n: sp.Expr) -> sp.Expr:
        """Γ(n + 1, -1)/e. The Bell numbers come from the part that the nearest integer rounds off."""
        rest = series(lambda k: (-1) ** k * sp.bell(k + 1), 1 / n) / n
        return sp.gamma(n + 1) / sp.E + (-1) ** n * rest

    steps = {"Sn": lambda n: Step(n + 1, (-1) ** (n + 1))}
    return Row(
        sp.subfactorial, "n", steps=steps, analytic=lambda at, n: at.is_natural(n), expansions={sp.oo: at_infinity}
    )
