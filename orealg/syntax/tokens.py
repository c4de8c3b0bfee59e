"""From text to tokens. Syntaxes differ in their `Notation`, and share one grammar over the tokens."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from orealg.errors import InvalidInput, LimitExceeded, OreError
from orealg.runtime import tick
from orealg.syntax.limits import DEEPEST, LONGEST_TEXT

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_SUPERSCRIPTS, "0123456789")
#: Python counts superscripts and vulgar fractions as letters.
LETTER = rf"[^\W\d_{_SUPERSCRIPTS}¼-¾⅐-⅞]"
NAME = rf"(?:{LETTER}|_)(?:{LETTER}|[0-9_]|\\\n)*"

SIGNS = {
    **dict.fromkeys("+", "PLUS"),
    **dict.fromkeys("-−–", "MINUS"),
    **dict.fromkeys("*·×⋅", "TIMES"),
    **dict.fromkeys(("==", "!=", "<", "<=", ">", ">=", "≤", "≥", "≠"), "COMPARE"),
    "/": "SLASH",
    "^": "POWER",
    "**": "POWER",
    "!": "BANG",
    "!!": "BANG",
    ",": "COMMA",
    "∞": "NAME",
    "(": "OPEN",
    ")": "CLOSE",
    "[": "OPEN_LIST",
    "]": "CLOSE_LIST",
    "{": "OPEN_SET",
    "}": "CLOSE_SET",
    "=": "ASSIGN",
    ";": "END",
}

_OPENING = {"OPEN": "OPEN_CALL", "OPEN_LIST": "OPEN_INDEX", "OPEN_INDEX": "OPEN_INDEX", "OPEN_SET": "OPEN_SET"}
_CLOSING = {"CLOSE": "(", "CLOSE_LIST": "[", "CLOSE_SET": "{"}
#: These nest without brackets, as in x^x^x or f(x)(y), up to one of the second kind.
_CHAINS = {"POWER", "PLUS", "MINUS", "BANG", "PRIME", "DOT", "ASSIGN", "ARROW", "FUNCTION", "OPEN_CALL", "OPEN_INDEX"}
_ENDS_CHAIN = {"PLUS", "MINUS", "TIMES", "SLASH", "ORDERED", "COMMA", "END", "COMPARE", "AND", "OR"}
_STARTS = {"INTEGER", "NAME", "QUOTED", "OPEN", "OPEN_SET"}
_ENDS = {"INTEGER", "NAME", "QUOTED", "BANG", "PRIME", *_CLOSING}
_FLOAT = r"(?:[0-9]+\.(?!\.)[0-9]*|(?<!\.)\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[0-9]+(?:[eE][-+]?[0-9]+|`)"


class Node:
    """A token, which has a `text`, or a rule of the grammar, which has `parts`. `start` is its place in the source."""

    __slots__ = ("parts", "start", "text", "type")
    #: Lark reads these of a token.
    start_pos = line = column = end_line = end_column = end_pos = None

    def __init__(self, type: str, start: int, text: str, parts: Sequence[Any] = ()) -> None:
        self.type, self.start, self.text, self.parts = type, start, text, parts


@dataclass(frozen=True)
class Notation:
    """The lexical rules of a syntax, as regular expressions. `signs` maps texts to terminals of the grammar."""

    signs: Mapping[str, str]
    name: str = NAME
    quoted: str = "(?!)"
    comment: str = r"\#.*"
    #: What may be skipped at the start of a statement.
    preamble: str = "(?!)"
    #: The marks of a comment that may span lines, and nest.
    block: tuple[str, str] | None = None
    #: Whether a line break ends a statement that is complete.
    lines: bool = False
    #: Whether `2 x` and `a (b + c)` are products.
    juxtaposition: bool = False

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        signs = sorted(self.signs, key=len, reverse=True)
        kinds = {
            "FLOAT": _FLOAT,
            "INTEGER": r"[0-9]+(?:\\\n[ \t]*[0-9]+)*",
            "comment": self.comment,
            "block": re.escape(self.block[0]) if self.block else "(?!)",
            "QUOTED": self.quoted,
            "NAME": self.name,
            "sign": "|".join(map(re.escape, signs)),
            "newline": r"\n",
            "superscript": f"[⁻⁺]?[{_SUPERSCRIPTS}]+",
            "eof": r"\Z",
            "other": ".",
        }
        either = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items())
        return re.compile(rf"(?:[^\S\n]|[\ufeff\u200b]|\\\n)*+(?:{either})", re.MULTILINE)


class Source:
    """A text, which can say where something is wrong."""

    def __init__(self, text: str) -> None:
        if len(text) > LONGEST_TEXT:
            raise LimitExceeded(f"the text has {len(text):,} characters, and the limit is {LONGEST_TEXT:,}")
        self.text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")

    def error(self, reason: str, node: Node, kind: type[OreError] = InvalidInput) -> OreError:
        text, start = self.text, node.start
        first = text.rfind("\n", 0, start) + 1
        line, column = text.count("\n", 0, start) + 1, start - first + 1
        place = f"line {line}, column {column}" if "\n" in text.rstrip() else f"position {start + 1}"
        excerpt = text[max(start - 30, first) : start + 30].partition("\n")[0]
        shown = repr(node.text[:30]) if node.text else "the end"
        return kind(f"{reason[:500]}, at {place} ({shown}) in {excerpt!r}")

    def tokens(self, notation: Notation) -> Iterator[Node]:
        """The tokens, with the signs that the notation leaves out. The depth is counted here, to refuse early."""
        opened: list[tuple[Node, int]] = []
        last, broken, chain = "END", False, 0
        for count, token in enumerate(self._scanned(notation)):
            kind = token.type
            if not count & 0xFFF:
                tick()
            if kind == "newline":
                broken = notation.lines and not opened and last in _ENDS
                continue
            if broken and kind in ("PLUS", "MINUS"):
                raise self.error(
                    "this line may continue the last or start anew; end the last with its sign or ;", token
                )
            if broken and (kind in _STARTS or kind in _OPENING):
                chain = 0
                yield Node("NEWLINE", token.start, token.text)
            elif last in _ENDS and notation.juxtaposition and kind in _STARTS:
                chain = 0
                yield Node("TIMES", token.start, token.text)
            elif last in _ENDS and kind in _OPENING:
                token.type = _OPENING[kind]
            if kind in _ENDS_CHAIN and (last in _ENDS or kind not in ("PLUS", "MINUS")):
                chain = 0
            elif token.type in _CHAINS:
                chain += 1
            if kind in _OPENING:
                opened.append((token, chain))
                chain = 0
            elif kind in _CLOSING:
                if not opened or _CLOSING[kind] != opened[-1][0].text:
                    raise self.error("this bracket closes none of its kind", token)
                chain = opened.pop()[1]
            elif kind == "EOF" and opened:
                raise self.error("this bracket is never closed", opened[-1][0])
            if len(opened) > DEEPEST or chain > DEEPEST:
                raise self.error(f"the expression nests more than {DEEPEST} deep", token, LimitExceeded)
            last, broken = kind, False
            yield token

    def _scanned(self, notation: Notation) -> Iterator[Node]:
        text, match, signs = self.text, notation.pattern.match, notation.signs
        preamble, position, fresh = re.compile(notation.preamble, re.MULTILINE), 0, True
        while True:
            while fresh and (skipped := preamble.match(text, position)):
                position = skipped.end()
            found = match(text, position)
            assert found and found.lastgroup
            kind, position = found.lastgroup, found.end()
            word = found[kind]
            token = Node(signs.get(word, kind), position - len(word), word)
            if kind == "block":
                position = self._after_comment(token, notation)
            elif kind == "superscript":
                yield Node("POWER", token.start, word)
                if word[0] == "⁻":
                    yield Node("MINUS", token.start, word)
                yield Node("INTEGER", token.start, word.lstrip("⁻⁺").translate(_LOWERED))
            elif kind == "eof":
                yield Node("EOF", len(text.rstrip()), "")
                return
            elif kind == "FLOAT":
                raise self.error("a floating-point number is not exact; write a fraction", token)
            elif kind == "other":
                undecoded = word in "\0\ufffd"
                raise self.error("the file is not in UTF-8 or UTF-16" if undecoded else "unknown character", token)
            elif kind != "comment":
                if "\\\n" in word:
                    token.text = re.sub(r"\\\n[ \t]*", "", word)
                fresh = token.type == "END" or (fresh and kind == "newline")
                yield token

    def _after_comment(self, opening: Node, notation: Notation) -> int:
        assert notation.block
        depth = 0
        for mark in re.compile("|".join(map(re.escape, notation.block))).finditer(self.text, opening.start):
            depth += 1 if mark[0] == opening.text else -1
            if not depth:
                return mark.end()
        raise self.error("this comment is never closed", opening)
