"""First-order equations of sums, products and integrals that depend on the variables through their bounds alone."""

from collections.abc import Sequence

import sympy as sp

from creative.annihilators.families import Equations
from creative.annihilators.reader import Reader, written_out
from creative.definite import ends
from creative.definite.ranges import Range
from creative.definite.values import substituted, summed
from creative.domain import Validity
from orealg.algebra import orders
from orealg.algebra.generators import Der, Generator, Shift
from orealg.algebra.ring import OreRing
from orealg.groebner.basis import GroebnerBasis

_LONGEST_STEP = 100
_PROBE = 20


def equations(expr: sp.Expr, generators: Sequence[Generator], validity: Validity) -> Equations | None:
    """They hold wherever the terms are finite, or the integrand is continuous. None for another kind of input."""
    *inner, (k, *bounds) = expr.limits
    body = expr.func(expr.function, *inner) if inner else expr.function
    low, high = bounds if len(bounds) == 2 else (sp.S.Zero, *(bounds or [k]))
    reader, rules = Reader(generators), []
    if not reader.is_constant(body.subs(k, sp.Dummy())):
        return None
    # Where a term is plainly infinite, there is nothing for an equation to hold of.
    if summed(substituted(expr, {n: sp.Integer(validity.start(n) + _PROBE) for n in validity.indices})).has(
        sp.zoo, sp.nan
    ):
        return None
    if low.is_infinite or high.is_infinite:
        if isinstance(expr, sp.Product):
            return None
        v = sp.Dummy(k.name, integer=isinstance(expr, sp.Sum) or None, real=True)
        for point in (bound for bound in (low, high) if bound.is_infinite):
            end = ends.End(Range(v, -sp.oo, sp.oo), point is sp.oo)
            ends.require_convergence(body.subs(k, v), end, validity, is_input=True)
    for g in generators:
        if isinstance(g, Der) and isinstance(expr, sp.Integral):
            moves = (
                sign * body.subs(k, bound) * bound.diff(g.variable)
                for sign, bound in ((1, high), (-1, low))
                if bound.has(g.variable)
            )
            rules.append((sp.S.Zero, sp.Add(*moves)))
        elif type(g) is Shift and not isinstance(expr, sp.Integral):
            gained, lost = (
                written_out(expr.func(body, (k, a, b)), _LONGEST_STEP)
                if bound.has(g.variable)
                else expr.func(body, (k, 1, 0)).doit()
                for bound, a, b in ((high, high + 1, g.apply(high)), (low, low, g.apply(low) - 1))
            )
            if gained is None or lost is None:
                return None
            divisors = [p.base for p in sp.Tuple(gained, lost).atoms(sp.Pow) if p.exp.is_negative]
            for divisor in sorted(divisors + [lost] * isinstance(expr, sp.Product), key=sp.default_sort_key):
                if divisor.is_rational_function():
                    validity.require_nonzero(sp.factor(divisor), by_continuity=True)
            rules.append((gained / lost, sp.S.Zero) if isinstance(expr, sp.Product) else (sp.S.One, gained - lost))
        else:
            return None
    if not all(reader.is_algebraic(factor, radicals=False) for factor, _ in rules):
        return None
    factors = reader.builder.all([factor for factor, _ in rules])
    ring = OreRing(reader.builder.field, tuple(generators))
    operators = tuple(ring.gen(g) - factor for g, factor in zip(generators, factors, strict=True))
    return Equations(GroebnerBasis(ring, orders.matrix(ring), operators), [rest for _, rest in rules])
