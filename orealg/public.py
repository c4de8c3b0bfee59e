"""The names that `orealg` exports."""

from orealg.algebra.generators import Delta, Der, Euler, QShift, Shift
from orealg.algebra.orders import MonomialOrder
from orealg.api.algebra import OreAlgebra
from orealg.api.dmodules import annihilator_of_power, b_function, integration_ideal, restriction_ideal
from orealg.api.guessing import guess
from orealg.api.ideal import LeftIdeal
from orealg.api.local import GeneralizedSeries
from orealg.api.operator import Operator
from orealg.errors import InvalidInput, LimitExceeded, OreError, Unsupported
from orealg.runtime import options

__all__ = [
    "Delta",
    "Der",
    "Euler",
    "GeneralizedSeries",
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
    "annihilator_of_power",
    "b_function",
    "guess",
    "integration_ideal",
    "options",
    "restriction_ideal",
]
