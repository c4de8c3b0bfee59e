"""Logarithms, trigonometric and hyperbolic functions, and their inverses. Powers and exp need no row."""

import sympy as sp

from creative.table.registry import row_of
from creative.table.row import Row, Step, always


@row_of(sp.log)
def _log() -> Row:
    return Row(sp.log, "z", steps={"Dz": lambda z: Step(0, 1 / z)}, analytic=lambda at, z: at.off_cut(z))


@row_of(sp.sin)
def _sin() -> Row:
    return Row(sp.sin, "z", rewrite=lambda z: (sp.exp(sp.I * z) - sp.exp(-sp.I * z)) / (2 * sp.I), analytic=always)


@row_of(sp.cos)
def _cos() -> Row:
    return Row(sp.cos, "z", rewrite=lambda z: (sp.exp(sp.I * z) + sp.exp(-sp.I * z)) / 2, analytic=always)
