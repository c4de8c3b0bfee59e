"""D-modules."""

from typing import Any

from orealg.errors import Unsupported


def annihilator_of_power(*arguments: Any) -> Any:
    raise Unsupported("annihilator_of_power is not built yet")


def b_function(*arguments: Any) -> Any:
    raise Unsupported("b_function is not built yet")


def integration_ideal(*arguments: Any) -> Any:
    raise Unsupported("integration_ideal is not built yet")


def restriction_ideal(*arguments: Any) -> Any:
    raise Unsupported("restriction_ideal is not built yet")
