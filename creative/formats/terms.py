"""The terms of a sequence, from a list of numbers or from a b-file of the OEIS."""

import re
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpz

from creative.formats.files import text_of
from orealg import InvalidInput
from orealg.runtime import tick
from orealg.syntax.tokens import Source

_NUMBER = re.compile(r"[-+]?[0-9]+(?:/0*[1-9][0-9]*)?")
#: What a spreadsheet writes for an error, as #N/A, is no comment.
_COMMENT = re.compile(r"#(?!N/A|DIV/0|[A-Z]+[!?])")
_BLOCK = re.compile(r"\(\*.*?(\*\)|\Z)", re.DOTALL)
_MINUS = str.maketrans("−–", "--", "\ufeff\u200b")


@dataclass(frozen=True)
class Terms:
    start: int
    values: list[fmpq]


def terms(source: Any) -> Terms:
    """Lines of two numbers, the first of which counts up, are a b-file. All else is a list from index 0."""
    text = _BLOCK.sub(lambda m: "\n" * m[0].count("\n") if m[1] else m[0], Source(text_of(source)).text)
    text = re.sub(r"(?<=[0-9/])\\\n[ \t]*", "", text.translate(_MINUS))
    lines = [(i, line) for i, raw in enumerate(text.split("\n"), 1) if (line := _COMMENT.split(raw, 1)[0].strip())]
    if lines:  # a list may be assigned to a name, stand in brackets, and end in dots
        lines[0] = lines[0][0], re.sub(r"^(?:\w+\s*:?=\s*)?[\[{(]", "", lines[0][1])
        number, last = lines[-1]
        lines[-1] = number, last.rstrip(";:").rstrip("]})").rstrip().removesuffix("...").removesuffix("…")
    rows = [(i, row) for i, line in lines if (row := _row(i, line))]
    if not rows:
        raise InvalidInput("there are no terms")
    # A list that was wrapped has a comma at the end of its lines, or else more than two numbers in its first.
    is_wrapped = any(line.endswith((",", ";")) for _, line in lines) or len(rows[0][1]) > 2
    counts = len(rows) > 2 and all(len(row) == 2 and row[0] == rows[0][1][0] + k for k, (_, row) in enumerate(rows))
    if len(rows) < 2 or (is_wrapped and not counts) or all(len(row) == 1 for _, row in rows):
        return Terms(0, [value for _, row in rows for value in row])
    if len(rows[0][1]) == 1:
        raise InvalidInput(
            f"line {next(i for i, row in rows if len(row) > 1)} has several numbers, and the first has one"
        )
    start = rows[0][1][0]
    for k, (i, row) in enumerate(rows):
        if len(row) != 2 or row[0] != start + k or start.q != 1:
            raise InvalidInput(f"line {i} of this b-file must hold the index {start + k} and its term")
    return Terms(int(start.p), [row[1] for _, row in rows])


def _row(number: int, line: str) -> list[fmpq]:
    tick()
    if re.search(r"(?:^|[0-9][,;]\s*)[,;]+\s*[-+0-9]", line):
        raise InvalidInput(f"line {number} lacks a term before a separator")
    # 1,234 between spaces is one number to some, and two to others; so is 1 234 between commas.
    commas = re.search(r"[0-9],[0-9]{3}\b", line) and re.search(r"[0-9][,;]?\s+[-+0-9]|;|\"[-0-9]+,", line)
    if (
        commas
        or re.search(r"[0-9][\u00a0\u202f\u2009][0-9]{3}\b", line)
        or ("," in line and re.search(r"[0-9]\s+[0-9]", line))
    ):
        raise InvalidInput(f"line {number} may have spaces or commas inside its numbers; separate all terms alike")
    words = [word.strip("\"'") for word in re.split(r"[\s,;]+", line) if word.strip("\"'")]
    for word in words:
        if not _NUMBER.fullmatch(word):
            cause = "is no integer or fraction" + "; a title or a comment must start with #" * word[0].isalpha()
            cause = "is not in UTF-8 or UTF-16" if "\ufffd" in word else cause
            raise InvalidInput(f"{word[:30]!r} in line {number} {cause}")
    return [fmpq(*map(fmpz, word.removeprefix("+").split("/"))) for word in words]
