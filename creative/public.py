"""The names that `creative` exports."""

from creative.api.annihilator import annihilator, register
from creative.api.equation import equation
from creative.api.evaluate import evaluate, expand_epsilon
from creative.api.expansion import Expansion
from creative.api.linear_equation import LinearEquation, Solutions
from creative.api.linear_system import LinearSystem
from creative.api.prove import Proof, prove
from creative.api.simplify import asymptotic_expansion, simplify_sums
from creative.api.telescope import Telescoping, telescope
from creative.api.transforms import generating_function, inverse_mellin, mellin, series_coefficient
from creative.errors import Divergent, MissingInitialValues, NoClosedForm, NotHolonomic
from creative.formats.exporting import export
from creative.formats.plots import plot
from creative.formats.saving import load, save
from creative.formats.text import parse
from creative.functions.integrals import IteratedIntegral
from creative.functions.jacobi import jacobi
from creative.functions.plus import PlusDistribution
from creative.functions.sums import CyclotomicSum, HarmonicSum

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
