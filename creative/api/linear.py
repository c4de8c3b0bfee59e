"""Reading linear equations for unknown functions as operators."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from math import prod
from typing import Any

import sympy as sp

from creative.api.inputs import expression, require_distinct_names
from creative.functions.expansion import without_orders
from orealg import Der, InvalidInput, Operator, OreAlgebra, Shift, Unsupported
from orealg.algebra.generators import Generator
from orealg.api.arguments import listed
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import Field
from orealg.dfinite.module import combination
from orealg.univariate.forms import Form


def variables_of(unknown: Any) -> Sequence[sp.Symbol]:
    arguments = unknown.args if isinstance(unknown, sp.Function) else ()
    if not arguments or not all(a.is_Symbol for a in arguments) or len(set(arguments)) < len(arguments):
        raise InvalidInput(f"expected a function of distinct symbols, such as f(n), not {unknown!r}")
    return tuple(arguments)


def require_index(n: Any) -> None:
    """SymPy would rewrite (-1)**n or a sum up to n by such a declaration, though a recurrence passes all indices."""
    if not isinstance(n, sp.Symbol):
        raise InvalidInput(f"the index must be a symbol, not {n!r}")
    if n.is_even or n.is_odd or n.is_nonpositive or n.is_integer is False:
        raise InvalidInput(f"a recurrence runs through all large integers, which the assumptions of {n} exclude")


def require_new_index(n: Any, used: Iterable[sp.Symbol]) -> None:
    require_index(n)
    if any(s.name == n.name for s in used):
        raise InvalidInput(f"the index must be a new symbol, unlike {n!r}")


def read(eq: Any, unknown: sp.Expr) -> tuple[Operator, sp.Expr]:
    """(L, r) with the equation L·unknown = r. The variables are moved so that no shift goes backwards."""
    variables = variables_of(unknown)
    terms = _split(eq, (unknown.func,))
    require_distinct_names({*variables, *eq.free_symbols})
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


@dataclass(frozen=True)
class Equations:
    """Row i, in which column j is `unknowns[j]`, equals `rights[i]`. Those have an `Unknown` for each `O`."""

    generator: Generator
    unknowns: tuple[sp.Expr, ...]
    field: Field
    rows: Sequence[Form]
    rights: Sequence[sp.Expr]


def unknowns_of(unknowns: Any) -> tuple[sp.Expr, ...]:
    found = tuple(listed(list(unknowns) if isinstance(unknowns, sp.MatrixBase) else unknowns))
    if len(variables := {tuple(variables_of(f)) for f in found}) != 1 or len(min(variables)) > 1:
        raise InvalidInput(f"the unknowns must be functions of one and the same variable, unlike {found}")
    if len(set(found)) < len(found):
        raise InvalidInput(f"an unknown is listed twice in {found}")
    return found


def read_system(equations: Any, unknowns: Any) -> Equations:
    """An equation between matrices stands for its entries."""
    unknowns, builder = unknowns_of(unknowns), FieldBuilder()
    (x,), functions = unknowns[0].args, tuple(f.func for f in unknowns)
    entries = [entry for eq in listed(equations) for entry in _entries(eq)]
    split = [_split(eq, functions) for eq in entries]
    require_distinct_names({x}.union(*(eq.free_symbols for eq in entries)))
    slots = {slot: _exponents(slot, [x]) for terms in split for slot, _ in terms if slot is not None}
    g, *others = [g for g in (Der(x), Shift(x)) if any(e.get(g) for e in slots.values())] or [
        Shift(x) if x.is_integer else Der(x)
    ]
    if others:
        raise InvalidInput("expected shifts or derivatives of the unknowns, not both")
    if not g.is_derivation:
        require_index(x)
    factors = list({c: None for terms in split for slot, own in terms if slot is not None for c in own})
    if truncated := [c for c in factors if c.has(sp.Order)]:
        raise InvalidInput(f"the coefficient {truncated[0]} of an unknown must be exact")
    values, field = dict(zip(factors, builder.all([x, *factors])[1:], strict=True)), builder.field
    require_rational(field, x)
    rows, rights = [], []
    for terms in split:
        keys = (((functions.index(_function(s).func), slots[s].get(g, 0)), own) for s, own in terms if s is not None)
        rows.append(
            combination((prod((values[c] for c in own), start=field.one), {key: field.one}) for key, own in keys)
        )
        rights.append(sp.Add(*(sp.Mul(-1, *map(untruncated, own)) for slot, own in terms if slot is None)))
    return Equations(g, unknowns, field, rows, rights)


def require_rational(field: Field, symbol: sp.Symbol) -> None:
    if others := [field.generators[i] for i in field.dependents(symbol) if field.generators[i] != symbol]:
        raise Unsupported(f"the coefficients must be rational in {symbol}, unlike {others[0]}")


def untruncated(expr: sp.Expr) -> sp.Expr:
    """With an `Unknown` for each `O`, so that SymPy's arithmetic swallows nothing."""
    parameters = sorted({s for term in expr.atoms(sp.Order) for s in term.variables}, key=str)
    return without_orders(expr, parameters[0]) if parameters else expr


def _entries(eq: Any) -> list[Any]:
    if not isinstance(eq, sp.Eq) or not eq.lhs.is_Matrix:
        return list(eq) if isinstance(eq, sp.MatrixBase) else [eq]
    return [sp.Eq(a, b, evaluate=False) for a, b in zip(*(side.as_explicit() for side in eq.args), strict=True)]


def _split(eq: Any, functions: tuple[type, ...]) -> list[tuple[sp.Expr | None, tuple[sp.Expr, ...]]]:
    if not isinstance(eq, sp.Eq | sp.Expr):
        raise InvalidInput(f"expected an equation Eq(lhs, rhs), not {eq!r}")
    sides = [expression(side) for side in (eq.args if isinstance(eq, sp.Eq) else (eq, 0))]
    return [term for sign, side in zip((1, -1), sides, strict=True) for term in _terms(side, functions, (sp.S(sign),))]


def _terms(
    expr: sp.Expr, functions: tuple[type, ...], factors: tuple[sp.Expr, ...]
) -> Iterator[tuple[sp.Expr | None, tuple[sp.Expr, ...]]]:
    """An unknown's value or derivative in each term, or None, with its factors. SymPy is slow to rebuild long
    products.
    """

    def holds(part: sp.Expr) -> bool:
        return any(f.func in functions for f in part.atoms(sp.Function))

    if not holds(expr):
        yield None, (*factors, expr)
    elif _function(expr).func in functions:
        yield expr, factors
    elif expr.is_Add:
        yield from (term for part in expr.args for term in _terms(part, functions, factors))
    elif isinstance(expr, sp.Derivative) and (evaluated := expr.doit()) != expr:
        yield from _terms(evaluated, functions, factors)
    elif expr.is_Mul and len(inner := list(filter(holds, expr.args))) == 1:
        yield from _terms(inner[0], functions, (*factors, *(part for part in expr.args if part is not inner[0])))
    else:
        raise InvalidInput(f"the equation is not linear in {', '.join(map(str, functions))}, as {expr} shows")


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
