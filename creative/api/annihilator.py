"""`annihilator`, and functions that users define by their equations."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

import sympy as sp

from creative.annihilators.annihilator import annihilator as annihilating_basis
from creative.api import linear
from creative.api.inputs import Setting, generator_list
from creative.definite.pieces import cut, ordinary
from creative.domain import Validity
from creative.functions.sums_reading import rounded
from creative.table import Call, Row
from creative.table.registry import READERS
from creative.table.system import System
from orealg import InvalidInput, LeftIdeal, Operator, OreAlgebra, QShift, Unsupported
from orealg.algebra.morphisms import standard
from orealg.api.arguments import listed
from orealg.groebner.basis import GroebnerBasis

_REGISTERED: set[type] = set()
_STAIRS = (sp.floor, sp.ceiling, sp.Mod)


def annihilator(
    expr: Any, generators: Any, *, assume: Any = (), given: Mapping[sp.Expr, Any] | None = None
) -> LeftIdeal:
    """A left ideal of finite rank that annihilates the expression. It need not be the whole annihilator.

    The operators hold for generic values of the continuous symbols, and for all large values of the integer ones. A sum
    or an integral is taken where it converges, with its boundary terms. `given` states unknown functions by their
    equations.

    >>> from sympy import Eq, Function, Integral, exp, oo, symbols
    >>> from orealg import Der, Shift
    >>> n, x, t = symbols("n x t")
    >>> annihilator(Integral(t**n * exp(-x*t), (t, 0, oo)), [Shift(n), Der(x)], assume=[x > 0])
    <x*Dx + n + 1, x*Sn - (n + 1)>
    >>> f = Function("f")
    >>> annihilator(f(2*x)**2, [Der(x)], given={f(x): Eq(f(x).diff(x, 2), x*f(x))})
    <Dx**3 - 32*x*Dx - 16>
    """
    generators = generator_list(generators, expr)
    if not generators:
        raise InvalidInput("name at least one generator, such as Der(x) or Shift(n)")
    setting = Setting.of([expr], assume, [g.variable for g in generators])
    setting = reduce(Setting.without_parity, (g.variable for g in generators), setting)
    (expr,), inner = (
        (ordinary(cut(e, Validity(setting.domain))) for e in setting.expressions),
        setting.inner(generators),
    )
    if not isinstance(given or {}, Mapping):
        raise InvalidInput("`given` must be a dict from functions such as f(x) to their equations")
    rows = {unknown.func: row for unknown, equations in (given or {}).items() for row in [_row(unknown, equations)]}
    for row in rows.values():
        if moving := _further_symbols(row) & {g.variable for g in generators}:
            raise InvalidInput(
                f"the equations of {row.function} hold {moving.pop()}, so it must be one of its arguments"
            )
    _require_gamma_quotients(expr, {g.variable for g in inner})
    basis = annihilating_basis(_without_stairs(expr), inner, setting.knowledge(inner, rows).reader)
    algebra = OreAlgebra(
        generators, parameters=setting.outer(expr).free_symbols.union(*map(_further_symbols, rows.values()))
    )
    elements = tuple(setting.restored(p, algebra) for p in basis.elements)
    return LeftIdeal._of(algebra, GroebnerBasis(elements[0].ring, basis.order, elements))


def _require_gamma_quotients(expr: sp.Expr, variables: set[sp.Symbol]) -> None:
    """binomial(3 - n, -n) is a polynomial as a quotient of Gamma functions, but zero at all large integers."""
    if isinstance(expr, sp.binomial):
        z, k = expr.args
        n, *others = k.free_symbols or [k]
        falls = n in variables and not others and n.is_nonnegative and k.is_integer and k.diff(n).is_negative
        if falls and (gap := sp.expand(z - k)).is_Integer and gap >= 0:
            raise Unsupported(f"{expr} is zero for large {n}, but not between the integers; rewrite it")
    for part in expr.args if expr.is_Add or expr.is_Mul or expr.is_Pow else ():
        _require_gamma_quotients(part, variables)


def _without_stairs(expr: sp.Expr) -> sp.Expr:
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return expr.func(*map(_without_stairs, expr.args)) if expr.has(*_STAIRS) else expr
    is_periodic = isinstance(expr, _STAIRS) and expr.free_symbols and all(s.is_integer for s in expr.free_symbols)
    return rounded(expr) if is_periodic else expr


def register(function: sp.Expr, equations: Any) -> None:
    """Make a function of your own known to `annihilator` and `telescope`, by homogeneous equations in its arguments.

    The equations are a left ideal of finite rank, operators, or SymPy equations. Nothing is assumed about the
    function's singularities, so no sum, integral or proof can be settled with it.

    >>> from sympy import Function, symbols
    >>> from orealg import OreAlgebra, Shift
    >>> n = symbols("n")
    >>> pell = Function("pell")
    >>> register(pell(n), OreAlgebra([Shift(n)])("Sn^2 - 2*Sn - 1"))
    >>> annihilator(pell(2*n + 1), [Shift(n)])
    <Sn**2 - 6*Sn + 1>
    """
    row = _row(function, equations)
    if further := _further_symbols(row):
        raise InvalidInput(f"the equations hold {further.pop()}, so it must be one of the arguments of {function}")
    if function.func in READERS and function.func not in _REGISTERED:
        raise InvalidInput(f"{function.func} is in the table of functions already")
    _REGISTERED.add(function.func)
    READERS[function.func] = lambda e: Call(row, e.args) if len(e.args) == len(row.arguments) else None


def _row(unknown: sp.Expr, equations: Any) -> Row:
    variables, operators = linear.variables_of(unknown), []
    for equation in equations.generators if isinstance(equations, LeftIdeal) else listed(equations):
        operator, right = (equation, 0) if isinstance(equation, Operator) else linear.read(equation, unknown)
        if right != 0:
            raise Unsupported(
                f"the equations of {unknown} must be homogeneous; apply an annihilator of {right} to {equation}"
            )
        operators.append(operator)
    generators = list(dict.fromkeys(standard(g) for p in operators for g in p.algebra.generators))
    for g in generators:
        if g.variable not in variables:
            raise InvalidInput(f"{g} acts on {g.variable}, which is no argument of {unknown}")
        if isinstance(g, QShift):
            raise Unsupported(f"{unknown} cannot be given by q-difference equations; use the methods of LeftIdeal")
    ideal = OreAlgebra(generators, parameters={*variables, *(s for p in operators for s in p.algebra._symbols)}).ideal(
        operators
    )
    if not generators or ideal.rank is sp.oo:
        raise InvalidInput(f"the equations of {unknown} must have finite rank: one is needed for each generator")
    return Row(unknown.func, [x.name for x in variables], system=System(variables, ideal, {}))


def _further_symbols(row: Row) -> set[sp.Symbol]:
    assert row.system
    return set(row.system.ideal.algebra._symbols).difference(row.system.symbols)
