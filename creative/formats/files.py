"""The one place where bytes become text."""

import codecs
import os
from pathlib import Path
from typing import Any, BinaryIO

from orealg.errors import InvalidInput, LimitExceeded
from orealg.syntax.limits import LONGEST_TEXT

_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
_MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


def text_of(source: Any) -> str:
    """The text itself, or that of bytes, of a path or of an open file."""
    if isinstance(source, os.PathLike):
        try:
            with Path(source).open("rb") as file:
                return text_of(file)
        except OSError as error:
            raise InvalidInput(f"cannot read {source}: {error.strerror}") from None
    if hasattr(source, "read"):
        source = _contents(source)
    if isinstance(source, bytes):
        return _decoded(source)
    if not isinstance(source, str):
        raise InvalidInput(f"expected text, bytes or a Path, not {source!r:.100}")
    return source


def _contents(file: BinaryIO) -> Any:
    data = file.read(LONGEST_TEXT + 1)
    if len(data) > LONGEST_TEXT:
        raise LimitExceeded(f"the file is longer than {LONGEST_TEXT:,} bytes")
    return data


def _decoded(data: bytes) -> str:
    """No code page is guessed. Its bytes do no harm in a comment, and elsewhere the reader names their place."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if encoding == "utf-8-sig" and 4 * max(even, odd) > len(data[:200]):
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    return data.decode(encoding, errors="replace")
