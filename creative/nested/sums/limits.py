"""The asymptotic expansion and the limit of a sequence of nested sums, as SymPy expressions.

`name` writes the limits of convergent words that are no harmonic or cyclotomic sums; without it they are `Unsupported`.
"""

from collections import defaultdict
from functools import cmp_to_key, lru_cache

import sympy as sp

from creative.errors import Divergent
from creative.nested.sums.asymptotics import Asymptotics, Growth, Imprecise, Namer, Series
from creative.nested.sums.sequence import Nested
from orealg.errors import Unsupported

#: From (d, c, power, l) to the coefficient of (n/e)^(d·n)·c^n·n^power·log(n)^l.
Leading = dict[tuple[int, sp.Expr, sp.Rational, int], sp.Expr]

#: The sequences of one ring share the expansions of their words.
_asymptotics = lru_cache(4)(Asymptotics)


def expansion(f: Nested, order: int, name: Namer | None = None) -> sp.Expr:
    """The terms of the greatest exponential growth, through n^-order."""
    n, groups = f.ring.n, defaultdict(list)
    for (d, c, power, logarithms), value in leading_terms(f, order, name)[0].items():
        groups[(n / sp.E) ** (d * n) * c**n].append(value * n**power * sp.log(n) ** logarithms)
    return sp.Add(*(scale * sp.Add(*terms) for scale, terms in groups.items()))


def limit(f: Nested, name: Namer | None = None) -> sp.Expr:
    """The limit for n → ∞. `Divergent` if there is no finite one."""
    terms, growth = leading_terms(f, 0, name)
    if growth < 0:
        return sp.S.Zero
    constant = terms.pop((0, sp.S.One, sp.S.Zero, 0), sp.S.Zero)
    if growth > 0 and not terms:
        terms = leading_terms(f, 16, name)[0]
    if any(f.ring.builder(value).is_nonzero() for value in terms.values()):
        raise Divergent(
            f"there is no finite limit: the expansion begins with {expansion(f, 0, name) or 'an exponential'}"
        )
    if growth > 0:
        raise Unsupported("terms that grow exponentially cancel, and it is not known what they leave")
    return constant


def leading_terms(f: Nested, order: int, name: Namer | None = None) -> tuple[Leading, int]:
    """Also whether their exponential grows, stays or decays, as a sign."""
    extra = 2
    while True:
        try:
            return _leading(_asymptotics(f.ring, max(order, 0) + extra, name), f, order)
        except Imprecise:
            extra *= 2


def _leading(asymptotics: Asymptotics, f: Nested, order: int) -> tuple[Leading, int]:
    parts = [(product, asymptotics.growth(product), series) for product, series in asymptotics(f.terms).items()]
    if not parts:
        return {}, -1
    top = max((growth for _, growth, _ in parts), key=cmp_to_key(Growth.compare))
    result: Leading = defaultdict(lambda: sp.S.Zero)
    for product, growth, series in parts:
        if growth.compare(top) == 0:
            constant, correction = _stirling(asymptotics, product)
            series *= correction
            if series.error <= growth.power + order:
                raise Imprecise
            for (j, logarithms), c in series.terms.items():
                if j <= growth.power + order:
                    result[growth.factorials, growth.base, growth.power - j, logarithms] += constant * c.as_expr()
    return {
        key: expanded for key, value in result.items() if (expanded := sp.expand(sp.expand_func(value))) != 0
    }, top.compare()


def _stirling(asymptotics: Asymptotics, product: int) -> tuple[sp.Expr, Series]:
    """The constant and the series by which a product differs from its growth."""
    ring, terms = asymptotics.ring, range(1, asymptotics.precision)
    constant, logarithm = sp.S.One, dict.fromkeys(terms, ring.builder.field.zero)
    for orbit, e in ring.products[product].exponents:
        if (p := ring.orbits.at_home(orbit)).degree(ring.n) > 1:
            raise Unsupported(f"no asymptotic expansion is known here for the product over {p}")
        z = p.substitute({ring.n: 1}).as_expr()
        constant *= (sp.sqrt(2 * sp.pi) / sp.gamma(z)) ** e
        for k in terms:
            logarithm[k] += ring.builder(e * (-1) ** (k + 1) * sp.bernoulli(k + 1, z) / (k * (k + 1)))
    series = [ring.builder.field.one]
    for k in terms:
        series.append(sum((logarithm[i] * series[k - i] * i for i in range(2, k + 1)), logarithm[1] * series[-1]) / k)
    return constant, Series({(k, 0): c for k, c in enumerate(series) if c}, len(series))
