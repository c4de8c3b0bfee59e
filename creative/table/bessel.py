"""Bessel, Hankel and Airy functions (DLMF chapters 9 and 10)."""

from collections.abc import Callable
from functools import cache, partial

import sympy as sp
from sympy import I, pi

from creative.table.registry import row_of
from creative.table.row import Place, Row, Step, always
from creative.table.series import HALF, Expansions, far, residues, series
from creative.table.system import System


@cache
def _system(square: str, slope: str) -> System:
    return System.parse("nz", f"z^2*Dz^2 + z*Dz {square} z^2 - n^2", n=f"z*Sn {slope} (z*Dz - n)")


def _first_kind(sign: int, at: Place, n: sp.Expr, z: sp.Expr) -> sp.Expr:
    return (z / 2) ** n * series(lambda k: sign**k / (sp.factorial(k) * sp.gamma(n + k + 1)), z**2 / 4)


def _second_kind(weight: Callable[[sp.Expr], sp.Expr], at: Place, n: sp.Expr, z: sp.Expr) -> sp.Expr | None:
    return residues([-n / 2, n / 2], z / 2, 2, lambda t: weight(sp.expand(pi * (t + n / 2))))


def _wave(n: sp.Expr, z: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """Hankel's series, for the solution that behaves like exp(rate·z)."""
    return sp.exp(rate * z) / sp.sqrt(2 * pi * z) * sp.hyper([HALF + n, HALF - n], [], 1 / (2 * rate * z))


def _continued(n: sp.Expr, z: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """exp(±πin) and ±i, for the side of the negative axis on which z lies."""
    return z**n / (-z) ** n, sp.sqrt(z) / sp.sqrt(-z)


def _cylinder_far(j: sp.Expr, y: sp.Expr, d: sp.Expr, at: Place, n: sp.Expr, z: sp.Expr) -> sp.Expr:
    """j·J + y·Y, by 10.17.5-6, and 10.11.1-2 on the left."""
    if d == -1:
        turn, side = _continued(n, z)
        j, y, z = j * turn + 2 * y * side * sp.cos(pi * n), y / turn, -z
    return sp.Add(*((j - r * y) * sp.exp(-r * pi * (2 * n + 1) / 4) * _wave(n, z, r) for r in (I, -I)))


def _modified_far(i: sp.Expr, k: sp.Expr, d: sp.Expr, at: Place, n: sp.Expr, z: sp.Expr) -> sp.Expr:
    """i·I + k·K, by 10.40.2 and 10.40.5, and 10.34.1-2 on the left. It is exact where the series end."""
    if d == -1:
        turn, side = _continued(n, z)
        i, k, z = i * turn - k * pi * side, k / turn, -z
    stokes = -sp.sin(pi * n) if d.is_real else d * sp.exp(d * pi * n)
    return i * _wave(n, z, sp.S.One) + (i * stokes + k * pi) * _wave(n, z, sp.S.NegativeOne)


def _off_cut(at: Place, n: sp.Expr, z: sp.Expr) -> bool:
    return at.off_cut(z)


def _entire_or_off_cut(at: Place, n: sp.Expr, z: sp.Expr) -> bool:
    return at.is_integer(n) or at.off_cut(z)


@row_of(sp.besselj)
def _j() -> Row:
    expansions: Expansions = {0: partial(_first_kind, -1), **far(partial(_cylinder_far, 1, 0))}
    return Row(sp.besselj, "nz", _system("+", "+"), analytic=_entire_or_off_cut, expansions=expansions)


@row_of(sp.besseli)
def _i() -> Row:
    expansions: Expansions = {0: partial(_first_kind, 1), **far(partial(_modified_far, 1, 0))}
    return Row(sp.besseli, "nz", _system("-", "-"), analytic=_entire_or_off_cut, expansions=expansions)


@row_of(sp.besselk)
def _k() -> Row:
    expansions: Expansions = {0: partial(_second_kind, lambda angle: HALF), **far(partial(_modified_far, 0, 1))}
    return Row(sp.besselk, "nz", _system("-", "+"), analytic=_off_cut, expansions=expansions)


def _cylinder(function: type, j: int, y: sp.Expr) -> Row:
    """j·J + y·Y, where that is Y or a Hankel function."""
    near = partial(_second_kind, lambda angle: -y * (sp.exp(-y * angle) if j else sp.cos(angle)) / pi)
    expansions: Expansions = {0: near, **far(partial(_cylinder_far, j, y))}
    return Row(function, "nz", _system("+", "+"), analytic=_off_cut, expansions=expansions)


row_of(sp.bessely)(partial(_cylinder, sp.bessely, 0, 1))
row_of(sp.hankel1)(partial(_cylinder, sp.hankel1, 1, I))
row_of(sp.hankel2)(partial(_cylinder, sp.hankel2, 1, -I))


def _spherical(function: type, cylinder: type) -> Row:
    def analytic(at: Place, n: sp.Expr, z: sp.Expr) -> bool:
        return (function is sp.jn and at.is_natural(n)) or (at.is_nonzero(z) if at.is_integer(n) else at.off_cut(z))

    return Row(
        function, "nz", rewrite=lambda n, z: sp.sqrt(pi / 2) * cylinder(n + HALF, z) / sp.sqrt(z), analytic=analytic
    )


for _pair in (sp.jn, sp.besselj), (sp.yn, sp.bessely), (sp.hn1, sp.hankel1), (sp.hn2, sp.hankel2):
    row_of(_pair[0])(partial(_spherical, *_pair))


def _airy_far(is_ai: bool, order: int, d: sp.Expr, at: Place, z: sp.Expr) -> sp.Expr:
    """Ai or Bi, or with order 1 the derivative, by 9.7.5-12."""

    def decaying(angle: sp.Expr) -> sp.Expr:
        """The series of Ai, continued to where z has this argument."""
        zeta, size = (sp.exp(I * angle * e) * (z / d) ** e for e in (3 * HALF, order * HALF - HALF / 2))
        upper = [HALF + s * sp.Rational(order + 1, 3) for s in (1, -1)]
        return (-1) ** order * size * sp.exp(-2 * zeta / 3) * sp.hyper(upper, [], -3 / (4 * zeta)) / (2 * sp.sqrt(pi))

    if d == -1:
        return decaying(pi) + decaying(-pi) if is_ai else I * (decaying(pi) - decaying(-pi))
    angle = sp.arg(d)
    return decaying(angle) if is_ai else 2 * I * decaying(angle + 2 * pi) + I * sp.im(d) * decaying(angle)


def _airy(function: type, other: type, is_ai: bool, order: int) -> Row:
    steps = {"Dz": lambda z: Step(0, z**order * other(z))}
    return Row(function, "z", steps=steps, analytic=always, expansions=far(partial(_airy_far, is_ai, order)))


row_of(sp.airyai)(partial(_airy, sp.airyai, sp.airyaiprime, True, 0))
row_of(sp.airybi)(partial(_airy, sp.airybi, sp.airybiprime, False, 0))
row_of(sp.airyaiprime)(partial(_airy, sp.airyaiprime, sp.airyai, True, 1))
row_of(sp.airybiprime)(partial(_airy, sp.airybiprime, sp.airybi, False, 1))
