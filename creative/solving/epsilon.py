"""Solving an equation order by order in a parameter ε (Blümlein, Klein, Schneider and Stan 2012).

With the operator Σ ε^j·L[j], the coefficient f[k] solves L[0]·f[k] = right[k] - Σ L[j]·f[k - j] over j ≥ 1. Every order
has the same operator, so that is factored once. The solution is taken to begin with one power of ε for all values of
the variable; where L[0] has a lower order than the operator, that singles out fewer solutions, and needs fewer values.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import sympy as sp

from creative.errors import MissingInitialValues, NoClosedForm
from creative.nested.laurent import Imprecise, Laurent
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported
from orealg.runtime import stage

K = TypeVar("K")
S = TypeVar("S")


def layers(operator: OrePolynomial, parameter: sp.Symbol) -> tuple[int, list[OrePolynomial]]:
    """(v, L) with operator = ε^v·Σ ε^j·L[j] and L[0] ≠ 0, for polynomial coefficients."""
    ring, field = operator.ring, operator.ring.field
    if parameter not in field.index:
        return 0, [operator]
    others = [i for i in field.dependents(parameter) if i != field.index[parameter]]
    if used := [i for i in others if any(c.num.degrees()[i] > 0 for c in operator.terms.values())]:
        raise Unsupported(f"the coefficients must be rational in {parameter}, unlike {field.generators[used[0]]}")
    columns = {m: c.coefficients(parameter) for m, c in operator.terms.items()}
    found = [
        ring.element({m: c[j] for m, c in columns.items() if j < len(c)})
        for j in range(max(map(len, columns.values())))
    ]
    valuation = next(j for j, layer in enumerate(found) if any(c.is_nonzero() for c in layer.terms.values()))
    return valuation, found[valuation:]


def drops(operator: OrePolynomial, parameter: sp.Symbol) -> bool:
    """Whether the order is lower at ε = 0."""
    return layers(operator, parameter)[1][0].order() < operator.order()


@stage("solving order by order")
def by_orders(
    parameter: sp.Symbol,
    order: int,
    right: tuple[float, float],
    initial: Mapping[K, Laurent[RationalFunction]],
    name: Callable[[K], str],
    solve: Callable[[int, Mapping[K, RationalFunction], Sequence[S]], S],
) -> dict[int, S]:
    """The coefficients through the order, by their powers.

    `right` has the valuation and the precision of the right side, after division by ε^v. `solve(k, values, earlier)`
    gives the coefficient of ε^k from those before it, the latest first, and from the initial values that are known that
    far.
    """
    if right[1] <= order:
        raise Imprecise(f"the right side is needed to {order + 1 - int(right[1])} more powers of {parameter}")
    lowest = min([right[0], *(series.valuation for series in initial.values())])
    found: dict[int, S] = {}
    for k in range(order if lowest == math.inf else min(int(lowest), order), order + 1):
        values = {key: series[k] for key, series in initial.items() if k < series.precision}
        try:
            found[k] = solve(k, values, list(found.values())[::-1])
        except MissingInitialValues:
            if len(values) == len(initial):
                raise
            short = (
                f"{name(key)} to {order + 1 - int(s.precision)} more"
                for key, s in initial.items()
                if s.precision <= order
            )
            raise MissingInitialValues(f"further powers of {parameter} are needed: {', '.join(short)}") from None
        except NoClosedForm as error:
            raise NoClosedForm(f"at {parameter}**{k}: {error}") from None
    return found
