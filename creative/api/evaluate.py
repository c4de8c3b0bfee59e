"""Definite sums and integrals."""

from typing import Any

from orealg.errors import Unsupported


def evaluate(*arguments: Any) -> Any:
    raise Unsupported("evaluate is not built yet")


def expand_epsilon(*arguments: Any) -> Any:
    raise Unsupported("expand_epsilon is not built yet")
