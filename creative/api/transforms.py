"""The four transforms."""

from typing import Any

from orealg.errors import Unsupported


def generating_function(*arguments: Any) -> Any:
    raise Unsupported("generating_function is not built yet")


def inverse_mellin(*arguments: Any) -> Any:
    raise Unsupported("inverse_mellin is not built yet")


def mellin(*arguments: Any) -> Any:
    raise Unsupported("mellin is not built yet")


def series_coefficient(*arguments: Any) -> Any:
    raise Unsupported("series_coefficient is not built yet")
