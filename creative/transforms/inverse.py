"""The inverse Mellin transform, as functions, plus distributions and delta terms, each with a power c^n."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import count

import sympy as sp

from creative.domain import Validity
from creative.errors import Divergent, NoClosedForm
from creative.functions.integrals_values import elementary
from creative.functions.plus import PlusDistribution
from creative.functions.sums_values import value_at
from creative.functions.sums_writing import written
from creative.nested.integrals import Function
from creative.nested.integrals.factors import rational_part
from creative.nested.sums import Nested
from creative.transforms import convergence, equations, inverse_equation
from creative.transforms.densities import Densities
from creative.transforms.generating_function import require_exponential_bound
from creative.transforms.inverse_equation import Part
from creative.transforms.moments import Moments, coefficient
from creative.transforms.rings import Rings
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported
from orealg.runtime import stage


@stage("inverse Mellin transform")
def inverse_mellin(a: sp.Expr, n: sp.Symbol, x: sp.Symbol, offset: int, validity: Validity, method: str) -> sp.Expr:
    """The validity takes the conditions under which the integrals converge for large n."""
    moments, domain = Moments(Rings(x, n)), validity.domain
    gaps = {r: r.lhs - r.rhs for r in a.atoms(sp.Rel) if r.free_symbols == {n} and (r.lhs - r.rhs).diff(n).is_Rational}
    parts, whole, start = _density(
        a.xreplace({r: r.func(z.diff(n), 0) for r, z in gaps.items()}), moments, validity, method
    )
    start = max([start, *(int(sp.floor(n - z / z.diff(n))) + 1 for z in gaps.values())])
    result = _written(parts, moments, offset, validity)
    for g in result.atoms(sp.gamma):
        if g.args[0].is_integer and not domain.no_pole(g.args[0]):
            raise Unsupported(f"the density of {a} changes its form where {g} has a pole; substitute a value")
    indices = (i for i in range(max(-offset, 0), start) if not domain.at(n, sp.Integer(i)).is_empty)
    # The derivative of order k of the delta at 0 has only one moment, (-1)^k·k!, that of x^k.
    deltas = ((i + offset, _excess(a, whole, parts, moments, i)) for i in indices)
    return sp.Add(result, *((-1) ** k * c / sp.factorial(k) * sp.DiracDelta(x, k) for k, c in deltas))


def _density(a: sp.Expr, moments: Moments, validity: Validity, method: str) -> tuple[list[Part], Nested | None, int]:
    """Its parts, its moments as nested sums if they are such, and the index from which on they are the sequence."""
    rings, n = moments.rings, moments.rings.n
    message = f"{a} grows or falls like a power of {n}!, as no moments on an interval do"
    try:
        f = rings.sequence(a)
    except Unsupported:
        if method == "words":
            raise
        if (closed := equations.as_nested(a, rings, validity.domain)) is None:
            found = equations.recurrence(a, n, validity.domain)
            found.require_regular(validity.domain)
            return (
                inverse_equation.by_values(a, found, moments, validity),
                None,
                found.needed.stop - found.operator.order(),
            )
        f = closed
    parts: list[Part] = []
    whole = f
    if method != "equation":
        density = Densities(moments)(f.terms)
        parts, f = [(c, g, p, sp.S.Zero) for c, (g, p) in density.parts.items()], density.rest
    if f:
        require_exponential_bound(f, validity.domain, message)
        falling = (r for (p, _), r in f.terms.items() if f.ring.products[p].ratio.degree(n) < 0)
        if not any(word for _, word in f.terms) and any(r.is_nonzero() for r in falling):
            raise Divergent(message)
        if method == "words":
            raise Unsupported(f"the density of {written(f)} needs more than one integration for each letter")
        parts += (
            _by_products(f, moments, validity) if method == "auto" else inverse_equation.inverse(f, moments, validity)
        )
    return parts, whole, whole.start


def _excess(a: sp.Expr, whole: Nested | None, parts: list[Part], moments: Moments, index: int) -> sp.Expr:
    """Of an early value over the moment. There is none to match where either is infinite."""
    rings, n = moments.rings, moments.rings.n
    if (value := value_at(a, n, index)) is None:
        return sp.S.Zero
    if whole is None or (moment := value_at(written(whole), n, index)) is None:
        if any(formula != 0 for *_, formula in parts):
            raise Unsupported(f"cannot compare the value of {a} at {n} = {index} with the moment of its density")
        g = moments.ring.sum(g * c**index for c, g, _, _ in parts)
        if any((s + index + 1).is_nonpositive for s in convergence.least_exponents(g.series(-index))):
            return sp.S.Zero
        moment = sum((c**index * p.substitute({n: index}) for c, _, p, _ in parts), moments.at(g, index)).as_expr()
    return _expanded(rings.builder(value - moment))


def _by_products(f: Nested, moments: Moments, validity: Validity) -> list[Part]:
    """Their equations are small. Only that of the whole can show that there is no closed form."""
    products = dict.fromkeys(p for p, _ in f.terms)
    with suppress(*[NoClosedForm, Unsupported] * (len(products) > 1)):
        groups = (Nested(f.ring, {key: r for key, r in f.terms.items() if key[0] == p}, f.start) for p in products)
        return [part for own in groups for part in inverse_equation.inverse(own, moments, validity)]
    return inverse_equation.inverse(f, moments, validity)


def _written(parts: list[Part], moments: Moments, offset: int, validity: Validity) -> sp.Expr:
    rings, x = moments.rings, moments.ring.variable
    terms: dict[RationalFunction, list[sp.Expr]] = defaultdict(list)
    deltas: dict[RationalFunction, RationalFunction] = defaultdict(lambda: x.field.zero)
    for c, g, p, formula in parts:
        regular = g = g * x**-offset if offset else g
        deltas[c] += p.shift(rings.n, -offset)
        for point, factor, singular, order in _singular_terms(g, moments, validity):
            own = rings.function(singular) * factor
            regular -= own
            terms[c].append(_expanded(factor) * PlusDistribution(singular, rings.x, point.as_expr(), order))
            for j in range(order):
                taylor = coefficient({(x.field.zero, 0): point**offset}, moments.n, j)
                deltas[c * point] += taylor * moments.at(own * (1 - x / point) ** j, 0)
        # Past a singular point, a logarithm of a radical might leave the branch of its integral.
        plain = rings.writer(regular)
        terms[c] += [elementary(plain, rings.x) if convergence.is_smooth(g) else plain, formula * rings.x**-offset]
    for c, p in deltas.items():
        # The derivative of order k of the delta at 1 has the moments n·(n - 1)···(n - k + 1).
        for k in range(p.degree(rings.n) + 1):
            value = p.substitute({rings.n: k})
            terms[c].append(_expanded(value) * sp.DiracDelta(1 - rings.x, k))
            p = (p - value) / (moments.n - k)
    return sp.Add(*(c.factored() ** rings.n * sp.Add(*own) for c, own in terms.items()))


def _singular_terms(
    g: Function, moments: Moments, validity: Validity
) -> Iterator[tuple[RationalFunction, RationalFunction, sp.Expr, int]]:
    """Those shown not to be integrable: the point, a factor, the function, and the order of its subtraction."""
    for point in (moments.one.point, *convergence.inner_points(g, validity)):
        t, moving = sp.expand((1 - g.ring.variable / point).as_expr()), convergence.moving(g, point)
        series = moments.end(point).series(g, convergence.DEPTH if moving else 0)
        for s, k in sorted(series, key=lambda key: rational_part(key[0])):
            real = validity.domain.parts(s.as_expr())[0]
            order = next(j for j in count() if not validity.domain.is_nonnegative(-real - 1 - j))
            validity.require_positive(s.as_expr() + 1 + order, f"the density is integrable at {point}")
            if order:
                yield point, series[s, k], t ** s.as_expr() * sp.log(t) ** k, order
        for s in moving:
            validity.require_positive(s.as_expr() + 1 + convergence.DEPTH, f"the density is integrable at {point}")


def _expanded(c: RationalFunction) -> sp.Expr:
    if c.den.is_constant():
        return sp.expand_mul(c.as_expr(), deep=False)
    below = c.denominator.factored()
    return sp.Add(*(term / below for term in sp.Add.make_args(c.numerator.as_expr())))
