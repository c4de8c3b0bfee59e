"""Solving a differential equation: its Liouvillian solutions, and the closed form that initial values select.

The classes are tried from the simplest on. Once the values are known to determine the solution, any closed form that
satisfies the equation and takes them is that solution.
"""

import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy as sp

from creative.errors import NoClosedForm
from creative.functions import expansion
from creative.functions.expansion import Coefficients
from creative.functions.integrals import write
from creative.nested.integrals import Function
from creative.nested.laurent import Laurent
from creative.solving import epsilon
from creative.solving.differential import conic, irregular
from creative.solving.differential.conditions import Condition, conditions
from creative.solving.differential.germs import Functions, Germs, critical, require_apart
from creative.solving.differential.problem import Problem, written
from orealg.algebra.ring import OrePolynomial
from orealg.errors import Unsupported
from orealg.univariate.euclid import twisted
from orealg.univariate.hyperexponential import hyperexponential_solutions


def solutions(operator: OrePolynomial, right: sp.Expr) -> tuple[list[sp.Expr], sp.Expr | None]:
    """A basis of the Liouvillian solutions of the homogeneous equation, and a particular solution if there is one."""
    problem = Problem(operator, right)
    if right == 0 and len(rates := list(hyperexponential_solutions(operator))) == operator.order():
        # Each conjugate keeps to its own field; a splitting field may be far too large.
        assert not any((0,) in twisted(operator, rate).terms for rate in rates), "a solution fails its check"
        return [Germs(problem.x, sp.S.Zero).exp(rate) for rate in rates], sp.S.Zero
    space = problem.liouvillian([sp.S.Zero], prefer_ordinary=True)
    return list(map(written, space.basis)), None if space.particular is None else written(space.particular)


def solve(operator: OrePolynomial, right: sp.Expr, initial: Mapping[Any, sp.Expr]) -> sp.Expr:
    """The keys are pairs of a point and the order of a derivative, or None for leading terms that end in O(...)."""
    problem = Problem(operator, right)
    if keys := irregular.far_keys(problem, initial):
        return irregular.solve(problem, initial, keys)
    given = conditions(initial, problem.x)
    points, doubts, partial = problem.points(given), [], []
    if len(points) == 1:
        problem.fitting.check(given, points[0], right == 0)
    for spaces in (problem.dalembertian_spaces, problem.liouvillian_spaces, problem.hypergeometric_spaces):
        formula = None
        try:
            pairs = ((space, problem.selected(space, given)) for space in spaces(problem.bases(given, right)))
            formula = next((problem.formula(space, *found) for space, found in pairs if found), None)
        except Unsupported as error:
            doubts.append(error)
        if spaces == problem.liouvillian_spaces and (doubts if formula is None else isinstance(formula, sp.Piecewise)):
            with suppress(Unsupported):
                formula = conic.solve(problem, given) or formula
        if formula is not None and not isinstance(formula, sp.Piecewise):
            return formula
        partial += [formula] if formula is not None else []
    if partial:  # no class has a formula for the whole interval
        return partial[0]
    if doubts:
        raise doubts[0]
    problem.require_determined(given)
    raise NoClosedForm("the solution is not Liouvillian, and the equation is not of hypergeometric type")


def expand(
    operator: OrePolynomial, right: sp.Expr, initial: Mapping[Any, sp.Expr], parameter: sp.Symbol, order: int
) -> tuple[Laurent[Function], Coefficients[Function]]:
    """The Laurent series of the solution, with iterated integrals as coefficients."""
    valuation, layers = epsilon.layers(operator, parameter)
    problem = Problem(layers[0], sp.S.Zero)
    given = conditions(initial, problem.x, parameter)
    poles = (1 / p for p in critical([operator.coefficients()[-1]], problem.x))
    require_apart(sp.Tuple(right, *poles), problem.x, parameter, problem.points(given))
    space = problem.dalembertian(problem.bases(given, right))
    assert isinstance(space.particular, Function)
    ring = space.particular.ring
    functions, coefficients = Functions(ring), expansion.functions(ring)
    side = expansion.expand(right, parameter, order + valuation, coefficients).shift(-valuation)
    values: dict[Condition, Any] = {c: expansion.expand(c.value, parameter, order, coefficients) for c in given}

    def solve_order(k: int, known: Mapping[Condition, Any], earlier: Sequence[Function]) -> Function:
        lower = (functions.apply(layer, f) for layer, f in zip(layers[1:], earlier, strict=False))
        # Any logarithm may follow from an exponent that holds the parameter.
        own = [
            replace(
                c,
                value=write(v),
                logarithms=c.logarithms if c.logarithms < 0 else sys.maxsize,
            )
            for c, v in known.items()
        ]
        particular = problem.chain.particular(functions, side[k] - ring.sum(lower))
        if (found := problem.selected(replace(space, particular=particular), own)) is None:
            problem.require_determined(own)
            raise NoClosedForm("the coefficient is no iterated integral over hyperexponential letters")
        return ring(found[0])

    found = epsilon.by_orders(parameter, order, (side.valuation, side.precision), values, str, solve_order)
    return Laurent(ring.zero, found, order + 1), coefficients
