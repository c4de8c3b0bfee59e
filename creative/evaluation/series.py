"""The methods for an infinite sum that rest on the shape of its term. Each returns None where it does not apply."""

import sympy as sp

from creative.annihilators.annihilator import annihilator
from creative.definite.fractions import fractions, is_solvable
from creative.definite.ranges import Range, upwards
from creative.errors import NotHolonomic
from creative.evaluation.existence import converges
from creative.evaluation.finiteness import require_finite
from creative.evaluation.sums import outermost, summed
from creative.evaluation.task import Task
from orealg.algebra.generators import Shift
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction


def upward(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """A sum from minus infinity as sums towards plus infinity."""
    if outermost(expr)[1].low is not -sp.oo:
        return None
    found = task.value(sp.Add(*(sp.Sum(term, (k, low, sp.oo)) for term, k, low in upwards(expr))))
    return _reflected(found) if found.has(sp.polygamma) and task.parameter is None else found


def rational(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """A rational term, perhaps with an alternating sign, by partial fractions and polygamma functions."""
    term, r = outermost(expr)
    k = r.variable
    if task.parameter or r.high is not sp.oo or not r.low.is_finite or any(s.is_integer for s in expr.free_symbols):
        return None
    # The terms are taken in pairs if their signs alternate.
    j, step = sp.Dummy("j", integer=True), 1 if term.is_rational_function(k) else 2
    paired = [term.subs(k, r.low + step * j + i) for i in range(step)]
    paired = [f.replace(lambda p: p.is_Pow and p.base == -1, lambda p: (-1) ** p.exp.expand()) for f in paired]
    if not all(f.is_rational_function(j) for f in paired) or not converges(expr, task, task.domain, analytic=False):
        return None
    if not all(is_solvable(f, j) for f in paired):
        return None
    parts = (part for f in paired for part in fractions(f, j))
    found = _reflected(sp.Add(*(c * (-1) ** m * sp.polygamma(m - 1, -z) / sp.factorial(m - 1) for c, z, m in parts)))
    require_finite(found, task.validity, generically=True)
    return found


def _reflected(expr: sp.Expr) -> sp.Expr:
    """Of two polygamma functions whose arguments add up to an integer, one is written by the other and a cotangent."""
    y, kept, values = sp.Dummy(), list[sp.Expr](), {}
    for f in sp.ordered(expr.atoms(sp.polygamma)):
        m, z = f.args
        if (other := next((w for w in kept if w != z and sp.expand(w + z).is_Integer), None)) is None:
            kept.append(z)
            continue
        shift, mirror = sp.expand(other + z - 1), sp.polygamma(0, y) + sp.pi * sp.cot(sp.pi * y)
        mirror += sp.Add(*(sp.sign(shift) / (1 - y + i) for i in range(min(shift, 0), max(shift, 0))))
        values[f] = (-1) ** m * mirror.diff(y, m).subs(y, other)
    return sp.expand_mul(expr.xreplace(values))


def at_one(upper: sp.Tuple, lower: sp.Tuple, z: sp.Expr) -> sp.Expr:
    """A hypergeometric series that is known to converge, by Gauss's theorem if that applies."""
    if z == 1 and (len(upper), len(lower)) == (1, 0):
        return sp.S.Zero ** -upper[0]
    if z != 1 or (len(upper), len(lower)) != (2, 1):
        return sp.hyper(upper, lower, z)
    (a, b), (c,) = upper, lower
    value = sp.gamma(c) * sp.gamma(c - a - b) / (sp.gamma(c - a) * sp.gamma(c - b))
    return sp.hyper(upper, lower, z) if value.has(sp.zoo, sp.nan) else value


def continued(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """A hypergeometric term t of the size k^ρ, whose sum exists at ε = 0 only by continuation in ρ.

    The sum of Δ(k·t) is known, and t - Δ(k·t)/(ρ + 1) is smaller by a power of k. So is t + Δ(t)/2 if t alternates.
    """
    term, r = outermost(expr)
    k, parameter = sp.Dummy(r.variable.name, integer=True), task.parameter
    if parameter is None or r.high is not sp.oo or not r.low.is_finite or term.has(sp.Sum, sp.Integral):
        return None
    term, builder = term.subs(r.variable, k), FieldBuilder()
    try:
        *lower, lead = annihilator(term, [Shift(k)]).elements[0].coefficients()
    except NotHolonomic:
        return None
    if len(lower) != 1:
        return None
    ratio, index = builder.all([-lower[0] / lead, k])
    factor, known = ratio.field.one, ratio.field.zero
    while factor and (size := _size(ratio * factor.substitute({k: index + 1}) / factor, k)):
        sign, rate = size
        least = rate.as_expr().subs(parameter, 0)
        if not rate.has(parameter) or not least.is_Rational or least < -1:
            break
        primitive = factor * (index / (rate + 1) if sign == 1 else -ratio.field.one / 2)
        factor, known = factor - ratio * primitive.substitute({k: index + 1}) + primitive, known + primitive
    if not known or (first := (known.factored() * term).subs(k, r.low)).has(sp.nan, sp.zoo):
        return None
    scale, rest = (factor.factored() * term).as_independent(k, as_Add=False)
    return task.value(scale * summed(rest, Range(k, r.low, r.high))) - first if factor else -first


def _size(ratio: RationalFunction, k: sp.Symbol) -> tuple[int, RationalFunction] | None:
    """The sign and ρ, if the ratio is ±(1 + ρ/k + ...)."""
    above, below = ([ratio.field.zero, *p.coefficients(k)] for p in (ratio.numerator, ratio.denominator))
    if len(above) != len(below) or (sign := (above[-1] / below[-1]).integer()) not in (1, -1):
        return None
    return int(sign or 0), above[-2] / above[-1] - below[-2] / below[-1]
