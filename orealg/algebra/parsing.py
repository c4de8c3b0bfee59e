"""Reading an operator from text. Products are formed from left to right, so they mean what they say."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import sympy as sp

from orealg.syntax.grammar import program
from orealg.syntax.limits import deep
from orealg.syntax.reader import CONSTANTS, Reader
from orealg.syntax.tokens import NAME, SIGNS, Node, Notation, Source

#: A declared name such as x' or \alpha_{1} is read too, unless it could be taken for a formula.
_UNAMBIGUOUS = re.compile(r"[^-+*/^(),\s]+")


@deep()
def parse(text: str, names: Mapping[str, Any]) -> Any:
    """The value of the text, where each name stands for a SymPy symbol or for an operator."""
    source = Source(text)
    unusual = (name for name in names if _UNAMBIGUOUS.fullmatch(name) and not re.fullmatch(NAME, name))
    statement, *rest = program(source, _notation(tuple(sorted(unusual, key=len, reverse=True))))
    if statement.type != "items":
        raise source.error("expected a number, a name or '('", statement)
    if len(statement.parts) > 1 or len(rest) > 1:
        raise source.error("expected one operator", [*statement.parts, *rest][1])
    reader = _Reader(source, names)
    return reader.coefficient(statement, reader.operand(statement.parts[0]))


@lru_cache(16)
def _notation(unusual: tuple[str, ...]) -> Notation:
    return Notation(SIGNS, name="".join(rf"{re.escape(name)}(?!\w)|" for name in unusual) + NAME)


class _Reader(Reader):
    _roots = 0

    def symbol(self, node: Node) -> Any:
        if node.text not in CONSTANTS and not self._roots:
            known = ", ".join(self.names)
            raise self.source.error(f"the algebra has only {known}; list a further symbol in `parameters`", node)
        return CONSTANTS.get(node.text, sp.Symbol(node.text))

    def _call(self, node: Node) -> Any:
        is_root = node.text == "CRootOf"
        self._roots += is_root
        value = super()._call(node)
        self._roots -= is_root
        if value.has(sp.oo, -sp.oo):
            raise self.source.error("the value is not finite", node)
        return value
