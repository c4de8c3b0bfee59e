"""Saved results."""

from typing import Any

from orealg.errors import Unsupported


def load(*arguments: Any) -> Any:
    raise Unsupported("load is not built yet")


def save(*arguments: Any) -> Any:
    raise Unsupported("save is not built yet")


def loaded(text: str) -> Any:
    return load(text)


def is_saved(text: str) -> bool:
    return False
