"""From the words of a command line to symbols, generators and expressions."""

import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import sympy as sp

from creative import LinearEquation, LinearSystem
from creative.api.inputs import Setting
from creative.cli.options import Options
from creative.evaluation.evaluator import stepping
from creative.formats.files import text_of
from creative.formats.reading import TextReader
from creative.formats.saving import loaded
from creative.formats.text import reader_for, require_separators
from orealg import Delta, Der, Euler, InvalidInput, Shift
from orealg.algebra.generators import Generator
from orealg.syntax.reader import is_scalar

_KINDS = {
    "natural": {"integer": True, "nonnegative": True},
    "integer": {"integer": True},
    "positive": {"positive": True},
    "real": {"real": True},
    "symbol": {},
}
GENERATORS: dict[str, Any] = {kind.prefix: kind for kind in (Der, Shift, Euler, Delta)}
_EASILY_MISTAKEN = {"E": "exp(1)", "gamma": "Euler's constant"}
_FILE_NAME = re.compile(r"[^\s(),=*^]*\.[A-Za-z]\w*|[.~]{0,2}/[^\s(),=*^]+")


def names(words: Iterable[str] | None) -> list[str]:
    """An option may be repeated, and each value may list several names."""
    return [name for word in words or () for name in re.split(r"[\s,]+", word) if name]


def content(source: str) -> str:
    """The text that an argument is, or stands for."""
    if source == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InvalidInput("there is no input; give it as an argument or a file, or pipe it in")
        return text_of(sys.stdin.buffer)
    if re.fullmatch(r"--[a-z][-a-z]+(=.*)?", source):
        raise InvalidInput(f"there is no option {source}")
    if os.path.exists(source) or (len(source) < 1000 and _FILE_NAME.fullmatch(source)):
        return text_of(Path(source))
    return source


class Inputs:
    """The declared symbols, and in `assumed` what is taken for granted beyond the declarations."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._facts: dict[str, dict[str, bool]] = {}
        self.assumed: list[str] = []
        for kind, facts in _KINDS.items():
            for name in names(getattr(options, kind)):
                self._facts.setdefault(name if kind == "symbol" else _named(name), {}).update(facts)

    def symbol(self, name: str) -> sp.Symbol:
        """A name that an option gives is that of a variable from then on."""
        name = _named(name)
        if not re.fullmatch(r"[^\W\d]\w*", name):
            raise InvalidInput(f"{name!r} is not the name of a variable")
        return sp.Symbol(name, **self._facts.setdefault(name, {}))

    def reader(self, text: str, generators: Iterable[Generator] = (), *, main: bool = True) -> TextReader:
        """`--syntax` speaks of the main input, and not of options."""
        symbols = [*(sp.Symbol(name, **facts) for name, facts in self._facts.items()), *generators]
        return reader_for(text, self._options.syntax.value if main else "auto", symbols)

    def items(self, text: str, *, assign: bool = True, main: bool = True) -> list[Any]:
        """The values in a text, lists taken apart. An assignment that is used later on is only an abbreviation."""
        reader = self.reader(text, main=main)
        statements = [item for item in reader.statements(assign) if item.name not in reader.used]
        if not statements:
            raise InvalidInput("the input is empty, or holds only comments")
        require_separators(reader, statements)
        for name, meaning in _EASILY_MISTAKEN.items():
            if reader.met.get(name) in (sp.E, sp.EulerGamma) and (remark := f"{name} is {meaning}") not in self.assumed:
                self.assumed.append(remark)
        return flattened([item.value for item in statements])

    def saved(self, text: str, kind: Any, what: str) -> Any:
        """A saved result. In the options, names then stand for its symbols."""
        if not isinstance(value := loaded(text), kind):
            raise InvalidInput(f"the file holds no {what}, but a saved {type(value).__name__}")
        if isinstance(value, LinearEquation | LinearSystem):
            equations = [value.as_eq()] if isinstance(value, LinearEquation) else value.equations
            self._facts |= {s.name: s.assumptions0 for s in sp.Tuple(*equations).free_symbols}
        return value

    def only(self, text: str, *, identity: bool = False) -> Any:
        """One expression or identity. It is read again once it is known which of its symbols are integers."""
        value = self._only(text, identity)
        found = Setting.of(value.args if identity else [value], self.conditions()).integers
        for s, integer in sorted(found.items(), key=str):
            sign = next(
                sign
                for sign in ("positive", "negative", "nonpositive", "nonnegative")
                if getattr(integer, f"is_{sign}")
            )
            self._facts.setdefault(s.name, {}).update({"integer": True, sign: True})
            self.assumed.append(f"{s} is " + ("a natural number" if sign == "nonnegative" else f"a {sign} integer"))
        return self._only(text, identity) if found else value

    def _only(self, text: str, identity: bool) -> Any:
        # A lone x = y is an equation here, and no assignment.
        is_lone = identity and len(re.findall("=+", text)) == 1 and ":=" not in text
        value, *others = self.items(text, assign=not is_lone) or [None]
        if others or not (isinstance(value, sp.Eq) if identity else is_scalar(value)):
            raise InvalidInput("expected one identity, as LHS = RHS" if identity else "expected one expression")
        return value

    def relations(self, words: Iterable[str] | None) -> list[Any]:
        items = (item for word in words or () for item in self.items(content(word), assign=False, main=False))
        return [part for item in items for part in (item.args if isinstance(item, sp.And) else [item])]

    def conditions(self) -> list[Any]:
        return self.relations(self._options.assume)

    def generator(self, name: str, within: sp.Basic | None = None) -> Generator:
        """`Sn` or `Dx`; or the name of a symbol, for the kind that suits the expression."""
        own = {s.name: s for s in within.free_symbols} if within is not None else {}
        if _named(name) in own:
            return suited(own[_named(name)], within)
        if name[:1] not in GENERATORS or len(name) < 2:
            raise InvalidInput(
                f"{name!r} is no generator such as Dx or Sn" + ", and no symbol of the input" * bool(own)
            )
        if own and name[1:] not in own:
            raise InvalidInput(f"{name} acts on {name[1:]}, which is no free symbol of the input")
        return GENERATORS[name[0]](own.get(name[1:]) or self.symbol(name[1:]))  # type: ignore[no-any-return]


def suited(s: sp.Symbol, expr: Any) -> Generator:
    return Shift(s) if s.is_integer or s in stepping(expr) else Der(s)


def flattened(value: Any) -> list[Any]:
    if isinstance(value, dict):
        return [sp.Eq(key, item, evaluate=False) if is_scalar(item) else item for key, item in value.items()]
    return [leaf for item in value for leaf in flattened(item)] if isinstance(value, list) else [value]


def _named(name: str) -> str:
    return "eps" if name in ("ε", "ϵ") else name
