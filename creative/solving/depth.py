"""How far in a parameter ε the data of a problem are tested, where its order drops at ε = 0.

There only some solutions have an expansion, and data that miss those by any power of ε give poles without bound. No
finite depth proves that they do not. But to miss by a high power takes data of a high degree, as it does for a Padé
approximant, so the depth follows the degrees.
"""

from collections.abc import Iterable

import sympy as sp

from creative.functions.expansion import Unknown
from orealg.arithmetic.field import RationalFunction

#: The most for data that are not rational, whose series soon have long terms.
_MOST = 8


def further_powers(parameter: sp.Symbol, data: Iterable[sp.Expr], coefficients: Iterable[RationalFunction]) -> int:
    """For these initial values and right sides, and the polynomial coefficients of the equations."""
    data = [expr for expr in data if parameter in expr.free_symbols]
    own = max(len(c.coefficients(parameter)) for c in coefficients) - 1
    powers = own + max((sum(_degrees(expr, parameter)) for expr in data), default=0) + 2
    return powers if all(expr.is_rational_function(parameter) for expr in data) else min(powers, _MOST)


def _degrees(expr: sp.Basic, parameter: sp.Symbol) -> tuple[int, int]:
    """Bounds for a numerator and a denominator. Any other function counts by how far its arguments exceed degree 1."""
    if isinstance(expr, Unknown) or not expr.has(parameter):
        return 0, 0
    if expr == parameter:
        return 1, 0
    parts = [_degrees(part, parameter) for part in expr.args]
    above, below = map(sum, zip(*parts, strict=True))
    if expr.is_Mul:
        return above, below
    if expr.is_Add:
        # The terms of a long sum mostly share their denominators.
        below = max(b for _, b in parts)
        return max(a - b for a, b in parts) + below, below
    if expr.is_Pow and expr.exp.is_Integer:
        k = int(expr.exp)
        return (k * above, k * below) if k > 0 else (-k * below, -k * above)
    return max(max(map(sum, parts)) - 1, 0), 0
