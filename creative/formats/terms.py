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
_MINUS = str.maketrans("−–", "--", "\ufeff\u200b")


@dataclass(frozen=True)
class Terms:
    start: int
    values: list[fmpq]


def terms(source: Any) -> Terms:
    """Lines of two numbers, the first of which counts up, are a b-file. All else is a list from index 0."""
    text = re.sub(r"\(\*(?s:.*?)\*\)", lambda m: "\n" * m[0].count("\n"), Source(text_of(source)).text, count=100)
    text = re.sub(r"(?<=[0-9/])\\\n[ \t]*", "", text.translate(_MINUS))
    lines = [(i, line) for i, raw in enumerate(text.split("\n"), 1) if (line := raw.partition("#")[0].strip())]
    if lines:  # a list may be assigned to a name, stand in brackets, and end in dots
        lines[0] = lines[0][0], re.sub(r"^(?:\w+\s*:?=\s*)?[\[{(]", "", lines[0][1])
        number, last = lines[-1]
        lines[-1] = number, last.rstrip(";:").rstrip("]})").rstrip().removesuffix("...").removesuffix("…")
    rows = [(i, row) for i, line in lines if (row := _row(i, line))]
    if not rows:
        raise InvalidInput("there are no terms")
    # A list that was wrapped has a comma at the end of its lines.
    is_wrapped = any(line.endswith(",") for _, line in lines)
    if len(rows) < 2 or is_wrapped or 2 * sum(len(row) == 2 for _, row in rows) <= len(rows):
        return Terms(0, [value for _, row in rows for value in row])
    start = rows[0][1][0]
    for k, (i, row) in enumerate(rows):
        if len(row) != 2 or row[0] != start + k or start.q != 1:
            raise InvalidInput(f"line {i} of this b-file must hold the index {start + k} and its term")
    return Terms(int(start.p), [row[1] for _, row in rows])


def _row(number: int, line: str) -> list[fmpq]:
    tick()
    if re.search(r"[0-9][,;]\s*[,;]+\s*[-+0-9]", line):
        raise InvalidInput(f"line {number} lacks a term between two separators")
    # 1,234 between spaces is one number to some, and two to others.
    if re.search(r"[0-9],[0-9]{3}\b", line) and re.search(r"[0-9][,;]?\s+[-+0-9]|;", line):
        raise InvalidInput(f"line {number} may have commas inside its numbers; remove those, or separate all alike")
    words = [word.strip("\"'") for word in re.split(r"[\s,;]+", line) if word.strip("\"'")]
    for word in words:
        if not _NUMBER.fullmatch(word):
            cause = "is not in UTF-8 or UTF-16" if "\ufffd" in word else "is no integer or fraction"
            raise InvalidInput(f"{word[:30]!r} in line {number} {cause}; a title or a comment must start with #")
    return [fmpq(*map(fmpz, word.removeprefix("+").split("/"))) for word in words]
