"""Reading a linear equation for an unknown function as an operator."""

from collections.abc import Iterator, Sequence
from functools import partial
from math import prod
from typing import Any

import sympy as sp

from creative.api.inputs import expression, require_distinct_names
from orealg import Der, InvalidInput, Operator, OreAlgebra, Shift
from orealg.algebra.generators import Generator


def variables_of(unknown: Any) -> Sequence[sp.Symbol]:
    arguments = unknown.args if isinstance(unknown, sp.Function) else ()
    if not arguments or not all(a.is_Symbol for a in arguments) or len(set(arguments)) < len(arguments):
        raise InvalidInput(f"expected a function of distinct symbols, such as f(n), not {unknown!r}")
    return tuple(arguments)


def read(eq: Any, unknown: sp.Expr) -> tuple[Operator, sp.Expr]:
    """(L, r) with the equation L·unknown = r. The variables are moved so that no shift goes backwards."""
    variables = variables_of(unknown)
    if not isinstance(eq, sp.Eq | sp.Expr):
        raise InvalidInput(f"expected an equation Eq(lhs, rhs), not {eq!r}")
    sides = [expression(side) for side in (eq.args if isinstance(eq, sp.Eq) else (eq, 0))]
    require_distinct_names({*variables, *eq.free_symbols})
    terms = [
        term for sign, side in zip((1, -1), sides, strict=True) for term in _terms(side, unknown.func, (sp.S(sign),))
    ]
    used = [(factors, _exponents(slot, variables)) for slot, factors in terms if slot is not None]
    generators = [g for x in variables for g in (Der(x), Shift(x)) if any(e.get(g) for _, e in used)]
    lowest = {g: min(0, *(e.get(g, 0) for _, e in used)) for g in generators}
    parameters = {s for factors, _ in used for c in factors for s in c.free_symbols}
    algebra = OreAlgebra(generators, parameters={*variables, *parameters})
    operator = algebra(0)
    for factors, exponents in used:
        c = prod(map(algebra, factors), start=algebra(1))._element
        for g, step in lowest.items():
            c = c.map(partial(g.sigma, power=-step))
        operator += Operator(algebra, c * c.ring.monomial(tuple(exponents.get(g, 0) - lowest[g] for g in generators)))
    if not operator:
        raise InvalidInput(f"the equation does not hold {unknown}")
    right = sp.Add(*(sp.Mul(-1, *factors) for slot, factors in terms if slot is None))
    return operator, right.xreplace({g.variable: g.variable - step for g, step in lowest.items() if step})


def _terms(
    expr: sp.Expr, function: type, factors: tuple[sp.Expr, ...]
) -> Iterator[tuple[sp.Expr | None, tuple[sp.Expr, ...]]]:
    """The unknown's value or derivative in each term, or None, with its factors. SymPy is slow to rebuild long
    products.
    """
    if not expr.has(function):
        yield None, (*factors, expr)
    elif _function(expr).func == function:
        yield expr, factors
    elif expr.is_Add:
        yield from (term for part in expr.args for term in _terms(part, function, factors))
    elif isinstance(expr, sp.Derivative) and (evaluated := expr.doit()) != expr:
        yield from _terms(evaluated, function, factors)
    elif expr.is_Mul and len(inner := [part for part in expr.args if part.has(function)]) == 1:
        yield from _terms(inner[0], function, (*factors, *(part for part in expr.args if part is not inner[0])))
    else:
        raise InvalidInput(f"the equation is not linear in {function}, as {expr} shows")


def _function(slot: sp.Expr) -> sp.Expr:
    return slot.expr if isinstance(slot, sp.Derivative) else slot


def _exponents(slot: sp.Expr, variables: Sequence[sp.Symbol]) -> dict[Generator, int]:
    arguments = _function(slot).args
    steps = [a - x for a, x in zip(arguments, variables, strict=False)]
    counts = slot.variable_count if isinstance(slot, sp.Derivative) else ()
    if len(arguments) != len(variables) or not all(e.is_Integer for e in (*steps, *(count for _, count in counts))):
        raise InvalidInput(f"{slot} is no derivative and no integer shift of the unknown function")
    exponents: dict[Generator, int] = {Shift(x): int(step) for x, step in zip(variables, steps, strict=True)}
    for x, count in counts:
        exponents[Der(x)] = exponents.get(Der(x), 0) + int(count)
    return exponents
