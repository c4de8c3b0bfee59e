"""Gamma functions and their quotients (DLMF chapter 5)."""

import sympy as sp

from creative.table.registry import row_of
from creative.table.row import Place, Row, Step, always
from creative.table.series import HALF, far, series


@row_of(sp.gamma)
def _gamma() -> Row:
    def stirling(d: sp.Expr, at: Place, z: sp.Expr) -> sp.Expr:
        if d == -1:
            return sp.pi / (sp.sin(sp.pi * z, evaluate=False) * sp.gamma(1 - z))
        tail = series(lambda k: sp.bernoulli(2 * k + 2) / ((2 * k + 1) * (2 * k + 2)), z**-2) / z
        # In one exponent, the constant part of z cancels before it makes a generator of the field.
        return sp.sqrt(2 * sp.pi) * sp.exp((z - HALF) * sp.log(z) - z, evaluate=False) * sp.exp(tail)

    return Row(
        sp.gamma,
        "z",
        steps={"Sz": lambda z: Step(z, 0)},
        analytic=lambda at, z: at.no_pole(z),
        invertible=always,
        expansions={0: lambda at, z: sp.gamma(z + 1) / z, **far(stirling)},
    )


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


def _has_no_zero(at: Place, z: sp.Expr, k: sp.Expr) -> bool:
    """Whether the factors z, ..., z + k - 1 are all negative, as z moves."""
    return _is_polynomial(at, z, k) and at.is_positive(1 - z - k)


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
        invertible=lambda at, z, k: (at.no_pole(z) and at.no_pole(z + k)) or _has_no_zero(at, z, k),
    )


@row_of(sp.FallingFactorial)
def _falling_factorial() -> Row:
    return Row(
        sp.ff,
        "zk",
        rewrite=lambda z, k: _rising(z - k + 1, k),
        analytic=lambda at, z, k: at.no_pole(z + 1) or _is_polynomial(at, z, k),
        invertible=lambda at, z, k: at.no_pole(z + 1) and at.no_pole(z - k + 1),
    )


@row_of(sp.beta)
def _beta() -> Row:
    return Row(
        sp.beta,
        "ab",
        rewrite=lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b),
        analytic=lambda at, a, b: at.no_pole(a) and at.no_pole(b),
        invertible=lambda at, a, b: all(map(at.no_pole, (a, b, a + b))),
    )


@row_of(sp.catalan)
def _catalan() -> Row:
    return Row(
        sp.catalan,
        "n",
        rewrite=lambda n: sp.gamma(2 * n + 1) / (sp.gamma(n + 1) * sp.gamma(n + 2)),
        analytic=lambda at, n: at.no_pole(2 * n + 1),
        invertible=lambda at, n: at.no_pole(2 * n + 1) and at.no_pole(n + 1),
    )


@row_of(sp.factorial2)
def _double_factorial() -> Row:
    """SymPy defines it at integers only, so (-1)^n tells the two formulas apart."""

    def rewrite(n: sp.Expr) -> sp.Expr:
        odd = sp.S.One if n.is_odd else sp.S.Zero if n.is_even else (1 - (-1) ** n) / 2
        return 2 ** (n / 2) * sp.gamma(n / 2 + 1) * (1 - odd + odd * sp.sqrt(2 / sp.pi))

    def defined(at: Place, n: sp.Expr) -> bool:
        return at.is_natural(n + 1) or at.is_integer((n + 1) / 2)

    return Row(sp.factorial2, "n", rewrite=rewrite, analytic=defined, invertible=defined)
