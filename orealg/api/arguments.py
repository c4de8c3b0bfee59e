"""Checks of a user's plain arguments."""

from collections.abc import Iterable, Sequence
from operator import index
from typing import Any

from orealg.errors import InvalidInput


def listed(items: Any) -> Sequence[Any]:
    """A collection as a list, and a single thing as a list of one."""
    return list(items) if isinstance(items, Iterable) and not isinstance(items, str) else [items]


def integer(value: Any, name: str, least: int | None = None) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or (least is not None and value < least):
        raise InvalidInput(f"{name} must be an integer{'' if least is None else f' from {least} on'}, not {value!r}")
    return index(value)
