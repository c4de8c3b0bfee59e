"""`parse`: the choice of a syntax, and what a whole text stands for."""

import re
from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.core.function import UndefinedFunction

from creative.api.inputs import one_of, require_distinct_names
from creative.formats.files import text_of
from creative.formats.form import FormReader
from creative.formats.maple import MapleReader
from creative.formats.mathematica import MathematicaReader
from creative.formats.native import NativeReader
from creative.formats.reading import Declared, Statement, TextReader
from orealg import InvalidInput, OreAlgebra
from orealg.algebra.generators import Generator
from orealg.api.arguments import listed
from orealg.arithmetic.conversion import exact
from orealg.syntax.tokens import Source

READERS: dict[str, type[TextReader]] = {
    "sympy": NativeReader,
    "mathematica": MathematicaReader,
    "maple": MapleReader,
    "form": FormReader,
}

_MAPLE_ONLY = "GAMMA|Bessel[JYIK]|Hankel\\w+|Airy\\w+|hypergeom|pochhammer|arccot|Psi|Zeta|Int|RootOf|piecewise|dilog"
_MAPLE_ONLY += "|JacobiP|LegendreP|Chebyshev[TU]|GegenbauerC|HermiteH|LaguerreL|Elliptic[KE]|MeijerG|Beta|table"

#: The first mark that a text has outside its comments names its syntax.
_MARKS = [
    ("sympy", r"\b(?:Symbol|Function)\([\"']"),
    ("form", r"\bR\(-?\d.*\),|\b(?:den|sign_|fac_|binom_|sum_|ln_|sqrt_)\(|\b(?:pi|i|ee|em)_\b|^\.(?:sort|end)"),
    ("form", r"^[ \t]*(?i:l|local|g|global|id)[ \t]+[\w\[][^\s=]*\s*=|^(?i:symbols?|cfunctions?)[ \t]+[\w\[].*[,;]"),
    ("maple", r"\w *= *[^=,;\n]+\.\.|\barctan\([^()]*,|\$ *\d|@@|\bD(?:\[[\d, ]+\])?\(\w+\)\("),
    ("mathematica", r"\b[A-Z]\w*\[|\\\[[A-Z]|'\[|\{\s*\{|->|&&|\*\^"),
    ("maple", rf":=|\b(?:{_MAPLE_ONLY})\(|\binfinity\b|`|:\s*\Z|(?s:\A(?=.*\bPi\b)(?=.*\w\())"),
    ("mathematica", r"\w\[|\b(?:Pi|Infinity)\b|\A\s*(?:\w+\s*=\s*)?\{[^:]*\Z"),
]
#: So much of each end of a text is looked at.
_SAMPLE = 20_000


def parse(text: Any, syntax: str = "auto", symbols: Any = None) -> Any:
    """What a text stands for: an expression, an equation, a list, a matrix or an operator, or a dict of assignments.

    `text` may also be bytes, a `Path` or an open file. `syntax` is "sympy", "mathematica", "maple" or "form".
    `symbols` lists the symbols, unknown functions and generators that names stand for, or maps names to values, or is
    an `OreAlgebra`. Any other name becomes a plain symbol or an unknown function. Nothing in the text is run.

    >>> parse("Sum[Binomial[n, k]^2 S[1, k], {k, 0, n}]")
    Sum(HarmonicSum([1], k)*binomial(n, k)**2, (k, 0, n))
    >>> parse("Local F = sign(N)*den(N + 1) + z3;")
    {'F': (-1)**N/(N + 1) + zeta(3)}
    >>> parse("Der[x] ** x")
    x*Dx + 1
    """
    return whole(reader_for(text, syntax, symbols))


def whole(reader: TextReader) -> Any:
    items = reader.statements()
    if not items:
        raise InvalidInput("the text is empty, or holds only comments")
    if all(item.name is not None for item in items):
        return {item.name: item.value for item in items}
    require_separators(reader, items)
    return items[0].value if len(items) == 1 else [item.value for item in items]


def reader_for(text: Any, syntax: str, symbols: Any) -> TextReader:
    source = Source(text_of(text))
    syntax = one_of(syntax, ["auto", *READERS], "syntax")
    return READERS[detected(source.text) if syntax == "auto" else syntax](source, _declared(symbols))


def detected(text: str) -> str:
    """The syntax that the text shows marks of; SymPy's if it has none."""
    sample = text if len(text) < 2 * _SAMPLE else text[:_SAMPLE] + "\n" + text[-_SAMPLE:]
    bare = re.sub(r"(?m)^\*.*|^[ \t]*#.*|#[ \t]+[A-Za-z].*|\(\*(?s:.*?)(?:\*\)|\Z)", "", sample)
    lines = "\n".join(line[i : i + 500] for line in bare.splitlines() for i in range(0, len(line), 400))
    for syntax, mark in _MARKS:
        if re.search(mark, lines, re.MULTILINE):
            return syntax
    return "mathematica" if "(*" in sample else "form" if re.match(r"\s*\*", sample) else "sympy"


def require_separators(reader: TextReader, items: list[Statement]) -> None:
    """A title, or a formula that was wrapped, must not pass for an item of its own."""
    mixed = any(item.name is not None for item in items)
    for item in items:
        if item.name is None and (mixed or (item.is_line and not isinstance(item.value, sp.Rel))):
            reason = "this stands alone; make a title a comment, and put commas between the items of a list"
            raise reader.source.error(reason, item.node)


def _declared(symbols: Any) -> Declared:
    if isinstance(symbols, OreAlgebra):
        return Declared({s.name: s for s in symbols._symbols}, symbols.generators, symbols)
    if isinstance(symbols, Mapping):
        if not all(isinstance(name, str) for name in symbols):
            raise InvalidInput("the keys of `symbols` are names, as strings")
        return Declared({name: v if isinstance(v, UndefinedFunction) else exact(v) for name, v in symbols.items()})
    items = [sp.Symbol(s) if isinstance(s, str) else s for s in listed(() if symbols is None else symbols)]
    generators = tuple(g for g in items if isinstance(g, Generator))
    named = [s.variable if isinstance(s, Generator) else s for s in items]
    if strange := [s for s in named if not isinstance(s, sp.Symbol | UndefinedFunction)]:
        raise InvalidInput(f"`symbols` lists symbols, unknown functions and generators, not {strange[0]!r}")
    require_distinct_names(s for s in named if isinstance(s, sp.Symbol))
    return Declared({s.name: s for s in named}, generators)
