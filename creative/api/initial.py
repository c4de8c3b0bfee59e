"""Reading initial values, which are given as for SymPy's `rsolve` and `dsolve`."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from creative.api.expansion import Expansion
from creative.api.inputs import expression
from orealg import InvalidInput


def _items(initial: Any, unknown: sp.Expr) -> list[tuple[Any, sp.Expr]]:
    if not isinstance(initial, Mapping):
        raise InvalidInput(f"initial values are a dict such as {{{unknown.func}(0): 1}}, not {initial!r}")
    items = [
        (key, value._truncated() if isinstance(value, Expansion) else expression(value))
        for key, value in initial.items()
    ]
    for key, value in items:
        if key != unknown and (value.has(unknown.func) or unknown.args[0] in value.free_symbols):
            raise InvalidInput(f"the value {value} of {key} must be free of {unknown.args[0]} and of {unknown.func}")
    return items


def of_sequence(initial: Any, unknown: sp.Expr) -> dict[int, sp.Expr]:
    values: dict[int, sp.Expr] = {}
    for key, value in _items(initial, unknown):
        index = key.args[0] if getattr(key, "func", None) == unknown.func and len(key.args) == 1 else key
        if isinstance(index, bool) or not isinstance(index, int | sp.Integer):
            raise InvalidInput(f"{key} is no value of {unknown.func} at an integer")
        if values.setdefault(int(index), value) != value:
            raise InvalidInput(f"two different values are given for {unknown.func(index)}")
    return values


def of_function(initial: Any, unknown: sp.Expr) -> dict[Any, sp.Expr]:
    """By point and order of the derivative; None holds the leading terms of a series, given for the unknown itself."""
    values: dict[Any, sp.Expr] = {}
    for key, value in _items(initial, unknown):
        if key == unknown:
            values[None] = value
        elif getattr(key, "func", None) == unknown.func and len(key.args) == 1 and not key.has(*unknown.args):
            values[key.args[0] if key.args[0] in (sp.oo, -sp.oo) else expression(key.args[0]), 0] = value
        elif (
            isinstance(key, sp.Subs)
            and isinstance(key.expr, sp.Derivative)
            and key.expr.expr == unknown.func(*key.variables)
        ):
            values[expression(key.point[0]), int(key.expr.derivative_count)] = value
        elif isinstance(key, sp.Derivative) and key.expr == unknown.func(key.variables[0]) != unknown:
            values[key.variables[0], int(key.derivative_count)] = value  # SymPy's form at a symbolic point
        else:
            raise InvalidInput(f"{key} is no value of {unknown} or of a derivative at a point")
    return values


def by_unknown(initial: Any, unknowns: Sequence[sp.Expr]) -> list[dict[Any, Any]]:
    """The values of a system, as those of each unknown."""
    if not isinstance(initial, Mapping):
        raise InvalidInput(f"initial values are a dict such as {{{unknowns[0].func}(0): 1}}, not {initial!r}")
    found: dict[type, dict[Any, Any]] = {f.func: {} for f in unknowns}
    for key, value in initial.items():
        owners = {f.func for f in key.atoms(sp.Function)}.intersection(found) if isinstance(key, sp.Basic) else set()
        if len(owners) != 1:
            raise InvalidInput(f"{key!r} is no value of one of the unknowns")
        if isinstance(value, sp.Basic) and value.has(*found):
            raise InvalidInput(f"the value {value} of {key} must be free of the unknowns")
        found[owners.pop()][key] = value
    return list(found.values())
