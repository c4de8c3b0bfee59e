"""Reading and writing text."""

from typing import Any

from orealg.errors import Unsupported


def export(*arguments: Any) -> Any:
    raise Unsupported("export is not built yet")


def parse(*arguments: Any) -> Any:
    raise Unsupported("parse is not built yet")
