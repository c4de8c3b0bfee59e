"""The inverse Mellin transform, as functions, plus distributions and delta terms, each with a power c^n."""

from collections import defaultdict
from contextlib import suppress

import sympy as sp

from creative.domain import Validity
from creative.errors import Divergent, NoClosedForm
from creative.functions.integrals_values import elementary
from creative.functions.plus import PlusDistribution
from creative.functions.sums_writing import written
from creative.nested.integrals import Function
from creative.nested.sums import Nested
from creative.transforms import convergence, equations, inverse_equation
from creative.transforms.densities import Densities
from creative.transforms.generating_function import require_exponential_bound
from creative.transforms.moments import Moments, coefficient
from creative.transforms.rings import Rings
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported


def inverse_mellin(a: sp.Expr, n: sp.Symbol, x: sp.Symbol, offset: int, validity: Validity, method: str) -> sp.Expr:
    """The validity takes the conditions under which the integrals converge for large n."""
    rings = Rings(x, n)
    moments, message = Moments(rings), f"{a} grows or falls like a power of {n}!, as no moments on an interval do"
    try:
        f = rings.sequence(a)
    except Unsupported:
        if method == "words":
            raise
        if (closed := equations.as_nested(a, rings, validity.domain)) is None:
            return _written(inverse_equation.by_values(a, moments, validity), moments, offset, validity)
        f = closed
    parts: list[inverse_equation.Part] = []
    if method != "equation":
        density = Densities(moments)(f.terms)
        parts, f = [(c, g, p, sp.S.Zero) for c, (g, p) in density.parts.items()], density.rest
    if f:
        require_exponential_bound(f, message)
        if not any(word for _, word in f.terms) and any(f.ring.products[p].ratio.degree(n) for p, _ in f.terms):
            raise Divergent(message)
        if method == "words":
            raise Unsupported(f"the density of {written(f)} needs more than one integration for each letter")
        parts += (
            _by_products(f, moments, validity) if method == "auto" else inverse_equation.inverse(f, moments, validity)
        )
    return _written(parts, moments, offset, validity)


def _by_products(f: Nested, moments: Moments, validity: Validity) -> list[inverse_equation.Part]:
    """Their equations are small. Only that of the whole can show that there is no closed form."""
    products = dict.fromkeys(p for p, _ in f.terms)
    with suppress(*[NoClosedForm, Unsupported] * (len(products) > 1)):
        groups = (Nested(f.ring, {key: r for key, r in f.terms.items() if key[0] == p}, f.start) for p in products)
        return [part for own in groups for part in inverse_equation.inverse(own, moments, validity)]
    return inverse_equation.inverse(f, moments, validity)


def _written(parts: list[inverse_equation.Part], moments: Moments, offset: int, validity: Validity) -> sp.Expr:
    rings, x = moments.rings, moments.ring.variable
    terms: dict[RationalFunction, list[sp.Expr]] = defaultdict(list)
    deltas: dict[RationalFunction, RationalFunction] = defaultdict(lambda: x.field.zero)
    for c, g, p, formula in parts:
        g, pluses = g * x**-offset if offset else g, []
        deltas[c] += p.shift(rings.n, -offset)
        for point in (moments.one.point, *convergence.inner_points(g, validity)):
            distance, moving = 1 - x / point, convergence.moving(g, point)
            series = moments.end(point).series(g, convergence.DEPTH if moving else 0)
            exponents = convergence.least_exponents(
                {key: c for key, c in series.items() if key[0].as_expr().free_symbols}, moving
            )
            convergence.require_exponents((s for s in exponents if s.free_symbols), point.as_expr(), validity)
            for (s, k), factor in series.items():
                if not (e := s.as_expr()).free_symbols and (order := int(sp.floor(-sp.re(e)))) > 0:
                    singular = sp.expand(distance.as_expr()) ** e * sp.log(sp.expand(distance.as_expr())) ** k
                    own = rings.function(singular) * factor
                    pluses.append((factor, PlusDistribution(singular, rings.x, point.as_expr(), order), own))
                    for j in range(order):
                        jet = coefficient({(x.field.zero, 0): point**offset}, moments.n, j)
                        deltas[c * point] += jet * moments.at(own * distance**j, 0)
        regular: Function = g - moments.ring.sum(own for *_, own in pluses)
        # Past a singular point, a logarithm of a radical might leave the branch of its integral.
        plain = rings.writer(regular)
        terms[c] += [elementary(plain, rings.x) if convergence.is_smooth(g) else plain, formula * rings.x**-offset]
        terms[c] += [_expanded(factor) * plus for factor, plus, _ in pluses]
    for c, p in deltas.items():
        # The derivative of order k of the delta at 1 has the moments n·(n - 1)···(n - k + 1).
        for k in range(p.degree(rings.n) + 1):
            value = p.substitute({rings.n: k})
            terms[c].append(_expanded(value) * sp.DiracDelta(1 - rings.x, k))
            p = (p - value) / (moments.n - k)
    return sp.Add(*(c.factored() ** rings.n * sp.Add(*own) for c, own in terms.items()))


def _expanded(c: RationalFunction) -> sp.Expr:
    return sp.expand_mul(c.as_expr(), deep=False)
