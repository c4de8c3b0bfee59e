from .api.annihilator import annihilator, register
from .api.equation import equation
from .api.evaluate import evaluate, expand_epsilon
from .api.expansion import Expansion
from .api.linear_equation import LinearEquation, Solutions
from .api.linear_system import LinearSystem
from .api.prove import Proof, prove
from .api.simplify import asymptotic_expansion, simplify_sums
from .api.telescope import Telescoping, telescope
from .api.transforms import generating_function, inverse_mellin, mellin, series_coefficient
from .errors import Divergent, MissingInitialValues, NoClosedForm, NotHolonomic
from .formats.exporting import export
from .formats.plots import plot
from .formats.saving import load, save
from .formats.text import parse
from .functions.integrals import IteratedIntegral
from .functions.jacobi import jacobi
from .functions.plus import PlusDistribution
from .functions.sums import CyclotomicSum, HarmonicSum

__all__ = [
    "CyclotomicSum",
    "Divergent",
    "Expansion",
    "HarmonicSum",
    "IteratedIntegral",
    "LinearEquation",
    "LinearSystem",
    "MissingInitialValues",
    "NoClosedForm",
    "NotHolonomic",
    "PlusDistribution",
    "Proof",
    "Solutions",
    "Telescoping",
    "annihilator",
    "asymptotic_expansion",
    "equation",
    "evaluate",
    "expand_epsilon",
    "export",
    "generating_function",
    "inverse_mellin",
    "jacobi",
    "load",
    "mellin",
    "parse",
    "plot",
    "prove",
    "register",
    "save",
    "series_coefficient",
    "simplify_sums",
    "telescope",
]
