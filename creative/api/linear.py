"""Reading a linear equation for an unknown function as an operator."""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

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
    slots: dict[sp.Expr, tuple[sp.Dummy, dict[Generator, int]]] = {}
    coefficients: dict[sp.Expr, sp.Expr] = {}
    right = sp.S.Zero
    for sign, side in zip((1, -1), sides, strict=True):
        side = side.replace(lambda e: isinstance(e, sp.Derivative) and e.has(unknown.func), lambda e: e.doit())
        for slot in (
            e for e in side.atoms(sp.Derivative, AppliedUndef, unknown.func) if _function(e).func == unknown.func
        ):
            slots.setdefault(slot, (sp.Dummy(), _exponents(slot, variables)))
        marks = [mark for mark, _ in slots.values()]
        linear = side.xreplace({slot: mark for slot, (mark, _) in slots.items()})
        for slot, (mark, _) in slots.items():
            if (c := linear.diff(mark)).has(*marks, sp.Subs):
                raise InvalidInput(f"the equation is not linear in {slot}")
            coefficients[slot] = coefficients.get(slot, 0) + sign * c
        right -= sign * linear.xreplace(dict.fromkeys(marks, sp.S.Zero))
    used = [(c, slots[slot][1]) for slot, c in coefficients.items() if c != 0]
    if not used:
        raise InvalidInput(f"the equation does not hold {unknown}")
    generators = [g for x in variables for g in (Der(x), Shift(x)) if any(e.get(g) for _, e in used)]
    lowest = {g: min(0, *(e.get(g, 0) for _, e in used)) for g in generators}
    moved = {g.variable: g.variable - step for g, step in lowest.items() if step}
    algebra = OreAlgebra(generators, parameters={*variables, *(s for c, _ in used for s in c.free_symbols)})
    operator = algebra(0)
    for c, exponents in used:
        term = algebra(c.xreplace(moved))
        for g, gen in zip(generators, algebra.gens, strict=True):
            term *= gen ** (exponents.get(g, 0) - lowest[g])
        operator += term
    return operator, right.xreplace(moved)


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
