from .algebra.generators import Delta, Der, Euler, QShift, Shift
from .algebra.orders import MonomialOrder
from .api.algebra import OreAlgebra
from .api.dmodules import annihilator_of_power, b_function, integration_ideal, restriction_ideal
from .api.guessing import guess
from .api.ideal import LeftIdeal
from .api.local import GeneralizedSeries
from .api.operator import Operator
from .errors import InvalidInput, LimitExceeded, OreError, Unsupported
from .runtime import options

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
