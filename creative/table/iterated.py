"""Iterated integrals: the derivative takes off the first letter."""

from functools import cache

import sympy as sp

from creative.functions.integrals import IteratedIntegral, singular_points
from creative.table.registry import Call, reader_of
from creative.table.row import Place, Row, Step
from orealg.errors import Unsupported


@reader_of(IteratedIntegral)
def _read(expr: sp.Expr) -> Call:
    letters, t, x, base = expr.args
    # The parameters are arguments too, so that a generator which moves one finds no equation, and not a wrong one.
    parameters = tuple(sorted(letters.free_symbols - {t} | base.free_symbols, key=sp.default_sort_key))
    return Call(_row(letters, t, base, parameters), (*parameters, x))


@cache
def _row(letters: sp.Tuple, t: sp.Symbol, base: sp.Expr, parameters: tuple[sp.Symbol, ...]) -> Row:
    def put(expr: sp.Expr, arguments: tuple[sp.Expr, ...]) -> sp.Expr:
        return expr.subs(dict(zip(parameters, arguments, strict=False)), simultaneous=True)

    def function(*arguments: sp.Expr, start: int = 0) -> sp.Expr:
        return IteratedIntegral([put(f, arguments) for f in letters[start:]], t, arguments[-1], put(base, arguments))

    def derivative(*arguments: sp.Expr) -> Step:
        return Step(0, put(letters[0], arguments).subs(t, arguments[-1]) * function(*arguments, start=1))

    def analytic(at: Place, *arguments: sp.Expr) -> bool:
        """No singular point is on the way. Radicals keep their principal values only on the way to the right."""
        z, start = arguments[-1], put(base, arguments)
        try:
            points, is_branched = singular_points([put(f, arguments) for f in letters], start)
        except Unsupported:
            return False
        if any(map(at.varies, arguments[:-1])) or not all(at.is_nonzero(a - start) for a in points - {start}):
            return False
        cuts = (z - start if a == start else (a - z) / (a - start) for a in points)
        return all(map(at.off_cut, cuts)) and (not is_branched or at.is_positive(z - start))

    return Row(function, [*(f"p{i}" for i in range(len(parameters))), "z"], steps={"Dz": derivative}, analytic=analytic)
