"""Ore algebras, their operators and left ideals. The names in `__all__` are public; every submodule is internal."""

from orealg.algebra.generators import Delta, Der, Euler, QShift, Shift
from orealg.algebra.orders import MonomialOrder
from orealg.api.algebra import LeftIdeal, Operator, OreAlgebra
from orealg.errors import InvalidInput, LimitExceeded, OreError, Unsupported
from orealg.runtime import options

__all__ = [
    "Delta",
    "Der",
    "Euler",
    "InvalidInput",
    "LeftIdeal",
    "LimitExceeded",
    "MonomialOrder",
    "Operator",
    "OreAlgebra",
    "OreError",
    "QShift",
    "Shift",
    "Unsupported",
    "options",
]
