"""Logarithms, circular and hyperbolic functions, and their inverses (DLMF chapter 4). Powers and exp need no row."""

from collections.abc import Callable
from functools import partial

import sympy as sp
from sympy import I, pi

from creative.table.registry import row_of
from creative.table.row import Place, Row, Step, always
from creative.table.series import HALF, Expansions, far, series


@row_of(sp.log)
def _log() -> Row:
    return Row(sp.log, "z", steps={"Dz": lambda z: Step(0, 1 / z)}, analytic=lambda at, z: at.off_cut(z))


_ENTIRE: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    sp.sin: lambda z: (sp.exp(I * z) - sp.exp(-I * z)) / (2 * I),
    sp.cos: lambda z: (sp.exp(I * z) + sp.exp(-I * z)) / 2,
    sp.sinh: lambda z: (sp.exp(z) - sp.exp(-z)) / 2,
    sp.cosh: lambda z: (sp.exp(z) + sp.exp(-z)) / 2,
    sp.sinc: lambda z: sp.sin(z) / z,
}

for _function, _rewrite in _ENTIRE.items():
    row_of(_function)(partial(Row, _function, "z", rewrite=_rewrite, analytic=always))


def _inverse(function: type, slope: Callable[[sp.Expr], sp.Expr], expansions: Expansions) -> Row:
    def analytic(at: Place, z: sp.Expr) -> bool:
        return at.off_cut(z - 1 if function is sp.acosh else 1 - z) and at.off_cut(1 + z)

    return Row(function, "z", steps={"Dz": lambda z: Step(0, slope(z))}, analytic=analytic, expansions=expansions)


def _turned(function: type, row: Callable[[], Row]) -> Row:
    """i·f(-i·z)."""
    return Row(
        function,
        "z",
        steps={"Dz": lambda z: row().steps["Dz"](-I * z)},
        analytic=lambda at, z: row().analytic(at, -I * z),
        expansions={I * p: lambda at, z, own=own: I * own(at, -I * z) for p, own in row().expansions.items()},
    )


def _arc(z: sp.Expr) -> sp.Expr:
    """acos(z)/sqrt(1 - z) near 1."""
    return sp.sqrt(2) * sp.hyper([HALF, HALF], [3 * HALF], (1 - z) / 2)


def _tail(z: sp.Expr) -> sp.Expr:
    """log(2z) - acosh(z) near infinity."""
    return sp.hyper([1, 1, 3 * HALF], [2, 2], z**-2) / (4 * z**2)


@row_of(sp.asin)
def _asin() -> Row:
    expansions = {
        1: lambda at, z: pi / 2 - sp.sqrt(1 - z) * _arc(z),
        -1: lambda at, z: sp.sqrt(1 + z) * _arc(-z) - pi / 2,
        **far(lambda d, at, z: z / sp.sqrt(-(z**2)) * (sp.log(-4 * z**2) / 2 - _tail(z))),
    }
    return _inverse(sp.asin, lambda z: 1 / sp.sqrt(1 - z**2), expansions)


@row_of(sp.acosh)
def _acosh() -> Row:
    expansions = {
        1: lambda at, z: sp.sqrt(z - 1) * _arc(z),
        -1: lambda at, z: sp.sqrt(z - 1) / sp.sqrt(1 - z) * (pi - sp.sqrt(1 + z) * _arc(-z)),
        **far(lambda d, at, z: sp.log(2 * z) - _tail(z)),
    }
    return _inverse(sp.acosh, lambda z: 1 / (sp.sqrt(z - 1) * sp.sqrt(z + 1)), expansions)


@row_of(sp.atanh)
def _atanh() -> Row:
    expansions = {
        **dict.fromkeys((1, -1), lambda at, z: (sp.log(1 + z) - sp.log(1 - z)) / 2),
        **far(lambda d, at, z: pi * z / (2 * sp.sqrt(-(z**2))) + series(lambda k: 1 / (2 * k + 1), z**-2) / z),
    }
    return _inverse(sp.atanh, lambda z: 1 / (1 - z**2), expansions)


_asinh = row_of(sp.asinh)(partial(_turned, sp.asinh, _asin))
_atan = row_of(sp.atan)(partial(_turned, sp.atan, _atanh))


@row_of(sp.acos)
def _acos() -> Row:
    return Row(sp.acos, "z", rewrite=lambda z: pi / 2 - sp.asin(z), analytic=_asin().analytic)


def _of_reciprocal(function: type, row: Callable[[], Row]) -> Row:
    return Row(
        function,
        "z",
        rewrite=lambda z: row().function(1 / z),
        analytic=lambda at, z: at.is_nonzero(z) and row().analytic(at, 1 / z),
    )


_RECIPROCAL = {sp.acsc: _asin, sp.asec: _acos, sp.acot: _atan, sp.acsch: _asinh, sp.asech: _acosh, sp.acoth: _atanh}

for _function, _row in _RECIPROCAL.items():
    row_of(_function)(partial(_of_reciprocal, _function, _row))
