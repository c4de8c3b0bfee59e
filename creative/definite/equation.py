"""One recurrence or differential equation for an expression with sums or integrals, with its range of validity."""

from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from creative.annihilators.reader import distributed, written_out
from creative.annihilators.tidy import tidy
from creative.definite.beta import beta_integral
from creative.definite.identity import applied
from creative.definite.knowledge import Knowledge
from creative.definite.values import least_zero
from creative.domain import Validity
from orealg.algebra import orders
from orealg.algebra.generators import Generator
from orealg.algebra.ring import OrePolynomial, OreRing, unified
from orealg.arithmetic.conversion import FieldBuilder
from orealg.errors import Unsupported
from orealg.runtime import stage


@dataclass(frozen=True)
class Equation:
    operator: OrePolynomial
    right: sp.Expr


@stage("deriving an equation")
def equation(expr: sp.Expr, g: Generator, knowledge: Knowledge, method: str) -> Equation:
    """A sum or integral gets its telescoper and right side. Any other expression gets its annihilator."""
    if not isinstance(expr, sp.Sum | sp.Integral) or written_out(expr, 0) is not None or distributed(expr) is not None:
        return Equation(knowledge.operator(expr, g), sp.S.Zero)
    equations = knowledge.equations(expr, [g], method)
    knowledge.leading.clear()
    operator, right = equations.basis.elements[0], equations.right[0]
    if method == "auto":
        right = _evaluated(right, knowledge.validity)
    if method == "direct" and right != 0:
        return _composed(Equation(knowledge.operator(right, g), sp.S.Zero), operator, sp.S.Zero, knowledge)
    # An inner sum that is free of the variable leaves a boundary term that is as hard as the input.
    depth = max(_depth(expr, g.variable), 1)
    hard, rest = sp.sift(sp.Add.make_args(right), lambda term: _depth(term, g.variable) >= depth, binary=True)
    if method == "auto" and hard:
        before = knowledge.validity.copy()
        try:
            return _composed(equation(sp.Add(*hard), g, knowledge, method), operator, sp.Add(*rest), knowledge)
        except Unsupported:
            knowledge.validity.adopt(before)
    return Equation(operator, right)


def _evaluated(right: sp.Expr, validity: Validity) -> sp.Expr:
    """The right side with its integrals of Beta and Gamma type in closed form."""
    values = {}
    for term in sp.Add.make_args(right):
        if isinstance(term, sp.Integral):
            with suppress(Unsupported):
                values[term] = beta_integral(term, validity.domain)
    return tidy([right.xreplace(values)]) if values else right


def _depth(expr: sp.Basic, v: sp.Symbol) -> int:
    """How many sums and integrals are nested whose terms depend on v."""
    own = len(expr.limits) if isinstance(expr, sp.Sum | sp.Integral) and v in expr.function.free_symbols else 0
    return own + max((_depth(part, v) for part in expr.args), default=0)


def _composed(outer: Equation, inner: OrePolynomial, rest: sp.Expr, knowledge: Knowledge) -> Equation:
    """The equation of F, where inner·F is `rest` plus a solution of the outer equation."""
    ring, (left, right) = unified(inner.ring, [outer.operator, inner])
    (g,), product = ring.generators, left * right
    scale = orders.normalizer(product)
    if not g.is_derivation:
        knowledge.validity.extend(g.variable, left.order())
    knowledge.validity.require_nonzero(scale.denominator.factored(), by_continuity=True)
    terms = [outer.right, *(c.factored() * image for _, c, image in applied(left, rest))]
    return Equation(ring(scale * product), tidy([scale.factored() * term for term in terms]))


def least_start(expr: sp.Expr, found: Equation, start: int, validity: Validity) -> int:
    """The index from which a recurrence holds: its proved start, lowered for as long as exact summation confirms it.

    The validity is that of the input, before the derivation narrowed it.
    """
    if isinstance(expr, sp.Integral):
        return start
    (n,) = (g.variable for g in found.operator.ring.generators)
    terms = (sp.Mul(c.as_expr(), expr.subs(n, n + e), evaluate=False) for (e,), c in found.operator.terms.items())
    return least_zero(sp.Add(*terms, *sp.Add.make_args(-found.right), evaluate=False), n, start, validity)


def trimmed(operator: OrePolynomial, expr: sp.Expr) -> OrePolynomial:
    """The operator over a field without the variables of summation and integration."""
    (g,), field = operator.ring.generators, operator.ring.field
    smaller = field.without(s for s in field.generators if not s.free_symbols <= {*expr.free_symbols, g.variable})
    assert smaller is not None
    ring = OreRing.over(FieldBuilder(smaller).all([*expr.free_symbols, g.variable])[0].field, (g,))
    return ring.element({m: ring.field(c.within(smaller)) for m, c in operator.terms.items()})
