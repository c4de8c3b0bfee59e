"""Gamma functions and their quotients, and the sequences that are their logarithmic derivatives."""

from functools import cache

import sympy as sp

from creative.table.registry import Call, reader_of, row_of
from creative.table.row import Place, Row, Step, always


@row_of(sp.gamma)
def _gamma() -> Row:
    steps = {"Sz": lambda z: Step(z, 0)}
    return Row(sp.gamma, "z", steps=steps, analytic=lambda at, z: at.no_pole(z), invertible=always)


@row_of(sp.factorial)
def _factorial() -> Row:
    return Row(
        sp.factorial,
        "n",
        rewrite=lambda n: sp.gamma(n + 1),
        analytic=lambda at, n: at.no_pole(n + 1),
        invertible=always,
    )


def _is_polynomial(at: Place, z: sp.Expr, k: sp.Expr) -> bool:
    """Whether a product of k linear factors in z is the limit of its Gamma quotient, also where that has poles."""
    return at.is_natural(k) and (k.is_Integer or at.varies(z))


def _rising(z: sp.Expr, k: sp.Expr) -> sp.Expr:
    if k.is_Integer:
        return sp.Mul(*(z + j for j in range(k))) / sp.Mul(*(z + j for j in range(k, 0)))
    if any(end.is_Integer and end <= 0 for end in (z, z + k)):
        return (-1) ** k * sp.gamma(1 - z) / sp.gamma(1 - z - k)
    return sp.gamma(z + k) / sp.gamma(z)


@row_of(sp.binomial)
def _binomial() -> Row:
    def rewrite(n: sp.Expr, k: sp.Expr) -> sp.Expr:
        if k.is_Integer:
            return _rising(n - k + 1, k) / sp.factorial(k)
        if n.is_Integer and n < 0:  # SymPy gives this a value only at integers k ≥ 0
            return (-1) ** k * _rising(k + 1, -n - 1) / sp.factorial(-n - 1)
        return sp.gamma(n + 1) / (sp.gamma(k + 1) * sp.gamma(n - k + 1))

    def analytic(at: Place, n: sp.Expr, k: sp.Expr) -> bool:
        return at.no_pole(n + 1) or _is_polynomial(at, n, k) or (at.is_integer(k) and at.varies(n))

    return Row(
        sp.binomial,
        "nk",
        rewrite=rewrite,
        analytic=analytic,
        invertible=lambda at, n, k: at.no_pole(k + 1) and at.no_pole(n - k + 1) and at.no_pole(n + 1),
    )


@row_of(sp.RisingFactorial)
def _rising_factorial() -> Row:
    return Row(
        sp.rf,
        "zk",
        rewrite=_rising,
        analytic=lambda at, z, k: (at.no_pole(z + k) and at.no_pole(z)) or _is_polynomial(at, z, k),
        invertible=lambda at, z, k: at.no_pole(z) and at.no_pole(z + k),
    )


@reader_of(sp.harmonic)
def _read_harmonic(expr: sp.Expr) -> Call | None:
    n, power = (*expr.args, sp.S.One)[:2]
    return Call(_harmonic(int(power)), (n,)) if power.is_Integer else None


@cache
def _harmonic(power: int) -> Row:
    return Row(
        lambda n: sp.harmonic(n, power),
        "n",
        steps={"Sn": lambda n: Step(1, (n + 1) ** -power)},
        analytic=lambda at, n: at.no_pole(n + 1),
    )
