from creative.annihilators.annihilator import annihilator as _a
from creative.errors import Divergent, NotHolonomic
from creative.functions.jacobi import jacobi
from orealg import LeftIdeal, OreAlgebra


def annihilator(expr, generators, assume=()):
    return LeftIdeal._of(OreAlgebra(generators, parameters=expr.free_symbols), _a(expr, generators))
