"""The grammar of all syntaxes, parsed by LALR(1) in linear time. Its terminals come from `tokens`."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from lark import Lark, UnexpectedToken
from lark.lexer import Lexer

from orealg.syntax.tokens import Node, Notation, Source

_GRAMMAR = """
program: items? ((END | NEWLINE) items?)* EOF
items: item (COMMA item)* COMMA?

?item: logic
     | logic ASSIGN item                       -> assignment
     | logic ARROW item                        -> rule
     | logic FUNCTION                          -> pure
?logic: relation ((AND | OR) relation)*
?relation: span (COMPARE span)*
?span: sum (SPAN sum)?
?sum: product ((PLUS | MINUS) product)*
?product: factor ((TIMES | SLASH | ORDERED) factor)*
?factor: atom
       | atom POWER factor                     -> power
       | (PLUS | MINUS) factor                 -> signed
?atom: INTEGER | NAME | QUOTED
     | INTEGER DECIMAL MINUS? INTEGER          -> decimal
     | OPEN items? CLOSE                       -> group
     | OPEN_LIST items? CLOSE_LIST             -> list
     | OPEN_SET items? CLOSE_SET               -> set
     | atom OPEN_CALL items? CLOSE             -> call
     | atom OPEN_INDEX items? CLOSE_LIST       -> index
     | atom DOT NAME                           -> attribute
     | atom BANG                               -> factorial
     | atom PRIME                              -> prime

%declare INTEGER NAME QUOTED
%declare PLUS MINUS TIMES SLASH ORDERED POWER BANG PRIME DOT COMPARE SPAN AND OR ARROW FUNCTION ASSIGN
%declare OPEN OPEN_CALL CLOSE OPEN_LIST OPEN_INDEX CLOSE_LIST OPEN_SET CLOSE_SET COMMA END NEWLINE EOF DECIMAL
"""


def program(source: Source, notation: Notation) -> list[Node]:
    """The statements, each a node of `items`, and the tokens between them."""
    try:
        tree: Any = _parser().parse(source.tokens(notation))
    except UnexpectedToken as error:
        token: Any = error.token
        complete = "PLUS" in error.expected and "NAME" not in error.expected
        reason = "expected +, -, *, / or ^" if complete else "expected a number, a name or '('"
        raise source.error(reason, token) from None
    return list(tree.parts)


class _Tokens(Lexer):
    """Hands on the tokens, which are given in the place of a text."""

    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, tokens: Iterator[Node]) -> Any:  # type: ignore[override]
        return tokens


def _marked(rule: str, mark: int) -> Callable[[list[Node]], Node]:
    """Builds a node that stands, for messages, where its part number `mark` does."""
    return lambda parts: Node(rule, parts[mark].start, parts[mark].text, parts)


def _enclosed(rule: str, head: int) -> Callable[[list[Node]], Node]:
    """Builds a node of the head, if any, and the items in the brackets. A lone item with a comma is a tuple."""

    def build(parts: list[Node]) -> Node:
        inside = parts[head + 1].parts  # none if that is the closing bracket
        kind = "list" if rule == "group" and len(inside) != 1 else rule
        return Node(kind, parts[0].start, parts[0].text, (*parts[:head], *inside[::2]))

    return build


class _Builder:
    def __init__(self) -> None:
        for rule in ("program", "items", "signed", "decimal"):
            setattr(self, rule, _marked(rule, 0))
        for rule in "assignment rule pure logic relation span sum product power attribute factorial prime".split():  # noqa: SIM905
            setattr(self, rule, _marked(rule, 1))
        for rule, head in {"group": 0, "list": 0, "set": 0, "call": 1, "index": 1}.items():
            setattr(self, rule, _enclosed(rule, head))


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer=_Tokens, start="program", transformer=_Builder())
