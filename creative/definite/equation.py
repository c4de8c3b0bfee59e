"""One recurrence or differential equation for an expression with sums or integrals, with its range of validity."""

from dataclasses import dataclass

import sympy as sp

from creative.annihilators.annihilator import annihilator
from creative.annihilators.reader import written_out
from creative.definite.knowledge import Knowledge
from creative.local.analytic import is_analytic
from orealg.algebra import orders
from orealg.algebra.generators import Generator
from orealg.algebra.ring import OrePolynomial, OreRing, unified
from orealg.arithmetic.conversion import FieldBuilder
from orealg.errors import OreError

#: No more terms than this are summed to check a recurrence at an index below its proved start.
_CHECKED_TERMS = 300


@dataclass(frozen=True)
class Equation:
    operator: OrePolynomial
    right: sp.Expr


def equation(expr: sp.Expr, g: Generator, knowledge: Knowledge, method: str) -> Equation:
    """A sum or integral gets its telescoper and right side. Any other expression gets its annihilator."""
    if isinstance(expr, sp.Sum | sp.Integral) and written_out(expr, 0) is None:
        equations = knowledge.equations(expr, [g], method)
        knowledge.leading.clear()
        result = Equation(equations.basis.elements[0], equations.right[0])
        if method != "direct" or result.right == 0:
            return result
        ring, (outer, inner) = unified(
            result.operator.ring, [_annihilating(result.right, g, knowledge), result.operator]
        )
        product = outer * inner
        scale = orders.normalizer(product)
        knowledge.validity.require_nonzero(scale.denominator.factored(), by_continuity=True)
        return Equation(ring(scale * product), sp.S.Zero)
    return Equation(_annihilating(expr, g, knowledge), sp.S.Zero)


def _annihilating(expr: sp.Expr, g: Generator, knowledge: Knowledge) -> OrePolynomial:
    (operator,) = annihilator(expr, [g], knowledge.reader).elements
    validity = knowledge.validity
    knowledge.require_leading()
    shifted = (
        [expr] if g.is_derivation else [expr.subs(g.variable, g.variable + j) for j in range(operator.order() + 1)]
    )
    validity.require(
        lambda at: all(is_analytic(f, at.generically(validity.generic), lambda _: True) for f in shifted),
        f"{expr} is finite and analytic",
    )
    return operator


def least_start(expr: sp.Expr, found: Equation, start: int, least: int) -> int:
    """The index from which a recurrence holds: its proved start, lowered for as long as exact summation confirms it."""
    (g,) = found.operator.ring.generators
    for index in range(start - 1, least - 1, -1):
        at = {g.variable: index}
        terms = [c.as_expr().subs(at) * expr.subs(g.variable, index + e) for (e,), c in found.operator.terms.items()]
        try:
            if FieldBuilder()(sp.Add(*map(summed, (*terms, -found.right.subs(at))))):
                return index + 1
        except OreError:
            return index + 1
    return min(start, least)


def summed(expr: sp.Expr) -> sp.Expr:
    """The expression with its short sums and products written out."""
    if not expr.has(sp.Sum, sp.Product):
        return expr
    if isinstance(expr, sp.Sum | sp.Product):
        written = written_out(expr, _CHECKED_TERMS)
        return expr if written is None else summed(written)
    return expr.func(*map(summed, expr.args))


def trimmed(operator: OrePolynomial, expr: sp.Expr) -> OrePolynomial:
    """The operator over a field without the variables of summation and integration."""
    (g,), field = operator.ring.generators, operator.ring.field
    smaller = field.without(s for s in field.generators if not s.free_symbols <= {*expr.free_symbols, g.variable})
    assert smaller is not None
    ring = OreRing.over(FieldBuilder(smaller).all([*expr.free_symbols, g.variable])[0].field, (g,))
    return ring.element({m: ring.field(c.within(smaller)) for m, c in operator.terms.items()})
