"""Coupled systems."""

from typing import Any

from orealg.errors import Unsupported


class LinearSystem:
    def __init__(self, *arguments: Any) -> None:
        raise Unsupported("LinearSystem is not built yet")
