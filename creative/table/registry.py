"""Which row belongs to which SymPy function."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy as sp

from creative.table.row import Row


@dataclass(frozen=True)
class Call:
    """A function of the table with its arguments, in the order of the row."""

    row: Row
    arguments: tuple[sp.Expr, ...]


#: By SymPy class: what reads an expression of that class. It gives None for a form that the table lacks.
READERS: dict[type, Callable[[sp.Expr], Call | None]] = {}


def lookup(expr: sp.Expr) -> Call | None:
    reader = READERS.get(expr.func)
    return reader(expr) if reader else None


def row_of(*functions: type) -> Callable[[Callable[[], Row]], Callable[[], Row]]:
    """Decorates the maker of a row whose arguments are just those of the SymPy function."""

    def register(make: Callable[[], Row]) -> Callable[[], Row]:
        row = cache(make)
        for function in functions:
            READERS[function] = lambda e: Call(row(), e.args) if len(e.args) == len(row().arguments) else None
        return row

    return register


def reader_of(*functions: type) -> Callable[[Callable[[sp.Expr], Call | None]], Any]:
    """Decorates the reader of a function whose row depends on the expression, as that of pFq does on p and q."""

    def register(read: Callable[[sp.Expr], Call | None]) -> Any:
        READERS.update(dict.fromkeys(functions, read))
        return read

    return register
