"""The differential equation of Σ a(k)·g(z)·w(z)^k, from any recurrence of its terms (Stanley 1980).

One operator K in z multiplies the k-th term by k. So the recurrence, summed over k, is an equation for the series, with
the first terms on its right side. No certificate is needed, and a(k) may hold sums and integrals of its own.
"""

from collections.abc import Callable

import sympy as sp

from creative.annihilators.families import Equations
from creative.annihilators.reader import Reader
from creative.annihilators.tidy import tidy
from creative.definite import growth
from creative.definite.ends import End
from creative.definite.ranges import Range
from creative.definite.values import substituted, summed
from creative.domain import Validity
from creative.local.analytic import is_analytic
from orealg.algebra import orders
from orealg.algebra.generators import Der, Generator, Shift
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic.conversion import FieldBuilder
from orealg.groebner.basis import GroebnerBasis

#: Gives an operator that kills a term, and narrows the validity to where it does.
Annihilating = Callable[[sp.Expr, Generator, Validity], OrePolynomial]


def equations(expr: sp.Expr, g: Generator, validity: Validity, annihilating: Annihilating) -> Equations | None:
    """None unless the expression is such a series, and is shown to converge."""
    *inner, (index, *bounds) = expr.limits
    if not (isinstance(expr, sp.Sum) and isinstance(g, Der) and bounds[0].is_Integer and bounds[1] is sp.oo):
        return None
    z, k, low = g.variable, sp.Dummy(index.name, integer=True), int(bounds[0])
    term = (sp.Sum(expr.function, *inner) if inner else expr.function).subs(index, k)
    term = term.replace(lambda e: isinstance(e, sp.Sum | sp.Integral), _with_constants_outside)
    rate = sp.Add(*(sp.powsimp(f.diff(z) / f) for f in sp.Mul.make_args(term) if f.has(z)))
    if not rate.is_rational_function(z, k) or not Reader([g, Shift(k)]).is_algebraic(rate, radicals=False):
        return None
    slope = sp.cancel(rate.diff(k))
    if slope == 0 or slope.has(k):
        return None

    own = Validity(validity.domain.where(k >= low), [k], validity.generic)
    recurrence = annihilating(term, Shift(k), own)
    if not growth.solutions_decay(recurrence, End(Range(k, bounds[0], sp.oo), True), own):
        return None
    if any(condition.has(k) for condition in own.conditions):
        return None
    validity.assume(*own.conditions)

    builder = FieldBuilder()
    builder.declare([k, *expr.free_symbols])
    scale, offset, *p = builder.all([1 / slope, sp.cancel(rate - slope * k), *recurrence.coefficients()])
    ring = OreRing(builder.field, (g,))
    counter = scale * (ring.gen(g) - offset)
    operator = ring.sum(c * (counter - i) ** j for i, p_i in enumerate(p) for j, c in enumerate(p_i.coefficients(k)))
    first = {j: summed(substituted(term, {k: sp.Integer(j)})) for j in range(low, own.start(k) + len(p) - 1)}
    if not operator or not all(is_analytic(u, validity.loosely, lambda _: True) for u in first.values()):
        return None
    unit = orders.normalizer(operator)
    validity.require_nonzero(unit.denominator.factored(), by_continuity=True)
    right = [
        (unit * p_i.substitute({k: j - i})).factored() * first[j]
        for i, p_i in enumerate(p)
        for j in range(low, own.start(k) + i)
    ]
    return Equations(GroebnerBasis(ring, orders.matrix(ring), (ring(unit * operator),)), [tidy(right)])


def _with_constants_outside(expr: sp.Expr) -> sp.Expr:
    constant, varying = expr.function.as_independent(*expr.variables, as_Add=False)
    return constant * expr.func(varying, *expr.limits)
