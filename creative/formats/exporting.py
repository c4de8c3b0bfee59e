"""`export`: results as text in the syntax of another system."""

from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp

from creative.api.expansion import Expansion
from creative.api.inputs import one_of
from creative.api.linear_equation import LinearEquation, Solutions
from creative.api.telescope import Telescoping
from creative.formats.form import FormWriter
from creative.formats.maple import MapleWriter
from creative.formats.mathematica import MathematicaWriter
from creative.formats.native import NativeWriter
from creative.formats.writing import Writer
from orealg import GeneralizedSeries, InvalidInput, LeftIdeal, Operator
from orealg.arithmetic.conversion import exact

WRITERS: dict[str, type[Writer]] = {
    "sympy": NativeWriter,
    "mathematica": MathematicaWriter,
    "maple": MapleWriter,
    "form": FormWriter,
}


def export(obj: Any, syntax: str) -> str:
    """The object as text in "sympy", "mathematica", "maple", "form", "latex" or "singular".

    `parse` reads the first four back. A dict with strings as keys becomes a file of assignments.

    >>> from sympy import Symbol, binomial
    >>> from creative import HarmonicSum
    >>> n = Symbol("n")
    >>> export(binomial(2*n, n) * HarmonicSum([2, -1], n) / (n + 1), "mathematica")
    'S[2, -1, n]*Binomial[2*n, n]/(n + 1)'
    """
    one_of(syntax, WRITERS, "syntax")
    value, remarks = plain(obj), scope(obj)
    writer = WRITERS[syntax](set(_symbols([value, remarks])))
    named = isinstance(value, dict) and value and all(isinstance(key, str) for key in value)
    text = writer.statements(value) if named else writer(value)
    return text + (writer.comment.format("for " + writer.joined(remarks)) if remarks else "")


def plain(obj: Any, top: bool = True) -> Any:
    """The object in SymPy's objects, operators, lists and dicts."""
    if isinstance(obj, Mapping):
        named = top and all(isinstance(key, str) for key in obj)
        return {key if named else plain(key, False): plain(value, False) for key, value in obj.items()}
    if isinstance(obj, list | tuple):
        return [plain(item, False) for item in obj]
    if isinstance(obj, LeftIdeal):
        return list(obj.generators)
    if isinstance(obj, LinearEquation):
        return obj.as_eq()
    if isinstance(obj, Expansion | GeneralizedSeries):
        return obj.as_expr()
    if isinstance(obj, Telescoping):
        return plain([obj.telescopers, obj.certificates])
    if isinstance(obj, Solutions):
        return plain([obj.basis, [] if obj.particular is None else [obj.particular]])
    if isinstance(obj, Operator | sp.MatrixBase) or (isinstance(obj, sp.Basic) and not isinstance(obj, sp.Poly)):
        return obj
    try:
        return exact(obj)
    except InvalidInput:
        raise InvalidInput(f"expected an exact expression, an operator or a result, not {obj!r:.100}") from None


def scope(obj: Any) -> list[sp.Basic]:
    """Where an equation holds."""
    if not isinstance(obj, LinearEquation):
        return []
    start = [] if obj.valid_from is None else [sp.Ge(obj.unknown.args[0], obj.valid_from, evaluate=False)]
    return [*start, *obj.conditions]


def _symbols(value: Any) -> Iterator[sp.Symbol]:
    if isinstance(value, dict | list):
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            yield from _symbols(item)
    elif isinstance(value, Operator):
        yield from value.algebra._symbols
    elif not isinstance(value, str):
        yield from value.free_symbols
