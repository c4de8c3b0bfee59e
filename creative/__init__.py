"""Equations for sums and integrals, and proofs of identities. The names in `__all__` are public; submodules are
internal.
"""

from creative.api.annihilator import annihilator, register
from creative.api.equation import LinearEquation, equation
from creative.api.prove import Proof, prove
from creative.api.telescope import Telescoping, telescope
from creative.errors import Divergent, NotHolonomic
from creative.functions.jacobi import jacobi
from creative.functions.sums import CyclotomicSum, HarmonicSum

__all__ = [
    "CyclotomicSum",
    "Divergent",
    "HarmonicSum",
    "LinearEquation",
    "NotHolonomic",
    "Proof",
    "Telescoping",
    "annihilator",
    "equation",
    "jacobi",
    "prove",
    "register",
    "telescope",
]
