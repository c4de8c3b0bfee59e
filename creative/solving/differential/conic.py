"""Dihedral factors whose square root lies on a conic, which a rational parameter u splits into factors of order one.

Then the solutions are iterated integrals in u. They may start at a singular point, they pass the apparent ones, and no
radical of them meets a cut.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import factorial

import sympy as sp

from creative.solving.differential.conditions import Condition
from creative.solving.differential.hypergeometric import substituted
from creative.solving.differential.kovacic import Dihedral
from creative.solving.differential.liouvillian import blocks
from creative.solving.differential.problem import Problem, real, written
from orealg.algebra import orders
from orealg.arithmetic.field import RationalFunction
from orealg.univariate.zeros import square_part


def solve(problem: Problem, given: Sequence[Condition]) -> sp.Expr | None:
    """For leading terms, or all derivatives below the order, at one rational point. They determine the solution."""
    x, (point, *others) = problem.x, problem.points(given)
    if others or not point.is_Rational or problem.bases(given, problem.right) != [point]:
        return None
    if (leading := _as_series(given, problem)) is None:
        return None
    block = next((b for b in blocks(problem.chain.rest)[0] if isinstance(b, Dihedral)), None)
    if block is None or (chart := _chart(block.square, x, point)) is None:
        return None
    (z, u, degree), ring = chart, replace(problem.operator.ring, field=problem.builder.field)
    # The symbol x stands for u until the end.
    operator = substituted(ring(problem.operator), problem.builder(z).within(ring.field))
    scale = orders.normalizer(operator)
    inner = Problem(scale * operator, scale.factored() * problem.right.subs(x, z))
    own = [Condition(sp.S.Zero, 0, leading.value.subs(x, z), leading.bound * degree, leading.logarithms)]
    if (found := inner.selected(inner.dalembertian([sp.S.Zero]), own)) is None:
        return None
    f = real(written(found[0]).replace(sp.Pow, lambda base, e: _polar(base, e, x)), x)
    return (written(found[0]) if f.has(sp.I) else f).subs(x, u).replace(sp.Pow, lambda b, e: _tidy(b, x) ** e)


def _as_series(given: Sequence[Condition], problem: Problem) -> Condition | None:
    first, order = given[0], problem.operator.order()
    if len(given) == 1 and first.logarithms >= 0:
        return first
    if sorted(c.derivative for c in given) != list(range(order)) or problem.fitting.exponents(first.point):
        return None
    terms = (c.value * (problem.x - c.point) ** c.derivative / factorial(c.derivative) for c in given)
    return Condition(first.point, 0, sp.Add(*terms), sp.Integer(order), 0)


def _chart(square: RationalFunction, x: sp.Symbol, point: sp.Expr) -> tuple[sp.Expr, sp.Expr, int] | None:
    """x in u, the u that increases with x from 0 at the point, and the order of x - point in u."""
    inside = square_part(square)[1]
    q, s = (inside.numerator * inside.denominator).as_expr().subs(x, x + point), x - point
    if q.free_symbols != {x} or not 1 <= (polynomial := sp.Poly(q, x)).degree() <= 2:
        return None
    a, b, c = (polynomial.nth(i) for i in range(3))
    if not all(k.is_Rational for k in (a, b, c)):
        return None
    if a == 0:
        return point + x**2 / (1 - c / b * x**2), sp.sqrt(s) / sp.sqrt(1 + c / b * s), 2
    b, c = b / a, c / a
    return (
        point + 2 * x / (1 - b * x + (b**2 / 4 - c) * x**2),
        s / (1 + b * s / 2 + sp.sqrt(sp.expand(1 + b * s + c * s**2))),
        1,
    )


def _polar(base: sp.Expr, e: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """(1 + i·k·x)^e by its modulus and its angle."""
    k = sp.expand((base - 1) / (sp.I * x))
    return (1 + k**2 * x**2) ** (e / 2) * sp.exp(sp.I * e * sp.atan(k * x)) if k.is_number and k.is_real else base**e


def _tidy(base: sp.Expr, x: sp.Symbol) -> sp.Expr:
    return sp.factor(base) if base.is_Add and base.has(x) and base.is_rational_function(x) else base
