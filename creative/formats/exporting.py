"""`export`: results as text in the syntax of another system."""

from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from typing import Any

import sympy as sp

from creative.api.expansion import Expansion
from creative.api.inputs import one_of
from creative.api.linear_equation import LinearEquation, Solutions
from creative.api.linear_system import LinearSystem
from creative.api.prove import Proof
from creative.api.telescope import Telescoping
from creative.formats.form import FormWriter
from creative.formats.maple import MapleWriter
from creative.formats.mathematica import MathematicaWriter
from creative.formats.native import NativeWriter
from creative.formats.singular import SingularWriter
from creative.formats.writing import Writer
from orealg import GeneralizedSeries, InvalidInput, LeftIdeal, Operator, OreAlgebra, Unsupported
from orealg.algebra.latex import Latex
from orealg.arithmetic.conversion import exact
from orealg.syntax.limits import deep
from orealg.syntax.reader import is_scalar

WRITERS: dict[str, type[Writer]] = {
    "sympy": NativeWriter,
    "mathematica": MathematicaWriter,
    "maple": MapleWriter,
    "form": FormWriter,
}


@deep()
def export(obj: Any, syntax: str) -> str:
    """The object as text in "sympy", "mathematica", "maple", "form", "latex" or "singular".

    `parse` reads the first four back. A dict with strings as keys becomes a file of assignments.

    >>> from sympy import Symbol, binomial
    >>> from creative import HarmonicSum
    >>> n = Symbol("n")
    >>> export(binomial(2*n, n) * HarmonicSum([2, -1], n) / (n + 1), "mathematica")
    'S[2, -1, n]*Binomial[2*n, n]/(n + 1)'
    """
    one_of(syntax, [*WRITERS, "latex", "singular"], "syntax")
    if syntax == "latex" and isinstance(obj, Proof):
        return obj.latex(full=True)
    if syntax == "latex" and isinstance(obj, Mapping):
        show, pairs = Latex(), plain(obj, lambda item: hasattr(item, "_latex")).items()
        return show.lines(list(pairs), lambda pair: " = ".join(map(show, pair)))
    if syntax == "latex":
        return Latex()(obj if hasattr(obj, "_latex") else plain(obj, lambda item: hasattr(item, "_latex")))
    value, remarks = plain(obj), obj._scope if isinstance(obj, LinearEquation) else []
    if syntax == "singular":
        return _singular(obj, value)
    named = isinstance(obj, Mapping) and obj and all(isinstance(key, str) for key in obj)
    writer = WRITERS[syntax](symbols := set(_symbols([list(value.values()) if named else value, remarks])))
    if named and (clash := {s.name for s in symbols} & set(obj)):
        raise InvalidInput(f"{clash.pop()} is both assigned and a symbol")
    text = writer.statements(dict(zip(obj, value.values(), strict=True))) if named else writer(value)
    return text + (
        writer.comment.format("for " + NativeWriter(symbols).joined(remarks).replace("*)", "* )")) if remarks else ""
    )


def plain(obj: Any, is_kept: Callable[[Any], bool] = lambda _: False) -> Any:
    """The object in SymPy's objects, operators, lists and dicts."""
    if is_kept(obj):
        return obj
    if isinstance(obj, Mapping):
        return {sp.Symbol(k) if isinstance(k, str) else plain(k): plain(v, is_kept) for k, v in obj.items()}
    if isinstance(obj, list | tuple):
        return [plain(item, is_kept) for item in obj]
    if isinstance(obj, LinearSystem) and obj._index is None:
        return list(obj.equations)
    if isinstance(obj, Proof):
        raise Unsupported("a proof is exported to LaTeX only; `save` keeps it, and `print` shows it")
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


def _singular(obj: Any, value: Any) -> str:
    items = value if isinstance(value, list) else [value]
    if not all(isinstance(item, Operator) or is_scalar(item) for item in items):
        raise Unsupported("only polynomials, operators, ideals and lists of the first two are written for Singular")
    algebras = [item.algebra for item in (obj, *items) if isinstance(item, Operator | LeftIdeal)]
    algebra = reduce(OreAlgebra._common, algebras) if algebras else None
    return SingularWriter(set(_symbols(value))).script(value, algebra)


def _symbols(value: Any) -> Iterator[sp.Symbol]:
    if isinstance(value, dict | list):
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            yield from _symbols(item)
    elif isinstance(value, Operator):
        yield from value.algebra._symbols
    else:
        yield from value.free_symbols
