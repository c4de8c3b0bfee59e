"""`equation`, which derives the `LinearEquation` of a sum or an integral."""

from dataclasses import replace
from typing import Any

import sympy as sp

from creative.api.inputs import Setting, generator_list, one_of
from creative.api.linear_equation import LinearEquation
from creative.definite import equation as derivation
from creative.definite.pieces import in_pieces
from creative.errors import Divergent
from orealg import InvalidInput, Operator, OreAlgebra, Shift
from orealg.algebra import morphisms, orders
from orealg.algebra.generators import Generator


def equation(expr: Any, generator: Any, *, method: str = "auto", assume: Any = ()) -> LinearEquation:
    """The recurrence or differential equation of a definite sum or integral, with its boundary terms.

    The method "recursive" gives a low order, and boundary terms on the right side, which may be sums or integrals of
    lower dimension. "direct" gives a homogeneous equation. An integral that exists only by analytic continuation in an
    exponent is taken in that sense.

    >>> from sympy import Integral, Sum, Symbol, binomial, exp
    >>> n, k, x = Symbol("n", integer=True, nonnegative=True), Symbol("k"), Symbol("x")
    >>> equation(Sum(binomial(n, k)**2 * binomial(n + k, k)**2, (k, 0, n)), Shift(n)).operator
    (n + 2)**3*Sn**2 - (2*n + 3)*(17*n**2 + 51*n + 39)*Sn + (n + 1)**3
    >>> equation(Integral(x**n * exp(-x), (x, 0, 1)), Shift(n))
    (-n - 1)*F(n) + F(n + 1) = -exp(-1) for n >= 0
    """
    one_of(method, ("auto", "direct", "recursive"), "method")
    (g, *others) = generator_list(generator, expr)
    if others:
        raise InvalidInput("an equation is in one generator; `annihilator` takes several")
    plain = morphisms.standard(g)
    try:
        return _equation(
            Setting.of([expr], assume, [g.variable], [g.variable] if isinstance(plain, Shift) else []), g, method
        )
    except Divergent:
        if g.variable.is_integer is not None or not isinstance(plain, Shift):
            raise
    # It may yet converge between the integers, as a Mellin transform does in its strip.
    return _equation(Setting.of([expr], assume, [g.variable]), g, method)


def _equation(setting: Setting, g: Generator, method: str) -> LinearEquation:
    plain, setting = morphisms.standard(g), setting.without_parity(g.variable)
    (expr,), (inner,) = setting.expressions, setting.inner([plain])
    knowledge = setting.knowledge([inner])
    validity = knowledge.validity
    with in_pieces(expr, validity) as pieces:
        stated = validity.copy()
        found = derivation.equation(pieces, inner, knowledge, method)
    start = derivation.least_start(pieces, found, validity.start(inner.variable), stated) if validity.indices else None

    algebra = OreAlgebra([plain], parameters=setting.outer(expr).free_symbols)
    element, right = setting.restored(derivation.trimmed(found.operator, expr), algebra), setting.outer(found.right)
    if g != plain:
        element = morphisms.rewritten(element, replace(element.ring, generators=(g,)))
        scale = orders.normalizer(element)
        algebra, element, right = (
            OreAlgebra([g], parameters=algebra.parameters),
            scale * element,
            scale.factored() * right,
        )
    conditions = [setting.outer(condition) for condition in validity.conditions]
    return LinearEquation._of(sp.Function("F")(g.variable), Operator(algebra, element), right, start, conditions)
