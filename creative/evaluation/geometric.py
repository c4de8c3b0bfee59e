"""Quotients (A^n - B^n)/(A - B) in an integrand, whose denominator vanishes in the range, as sums of integrals."""

from itertools import permutations

import sympy as sp

from creative.definite.ranges import Range, inside
from creative.domain import Domain


def unfolded(expr: sp.Expr, domain: Domain) -> sp.Expr:
    return expr.replace(
        lambda f: isinstance(f, sp.Integral) and f.free_symbols <= expr.free_symbols, lambda f: _unfolded(f, domain)
    )


def _unfolded(integral: sp.Integral, domain: Domain) -> sp.Expr:
    j, term = sp.Dummy("j", integer=True), integral.function
    indices = sorted((s for s in integral.free_symbols if s.is_integer), key=sp.default_sort_key)
    for above, below in permutations(sp.Mul.make_args(term), 2):
        if not (above.is_Add and len(above.args) == 2 and below.is_Pow and below.exp == -1):
            continue
        for n in (n for n in indices if not below.has(n)):
            a, b = (_ratio(part, n) for part in above.args)
            start = next((i for i in (0, -1, -2, 1) if sp.expand(above.subs(n, i)) == 0), None)
            if a is None or b is None or start is None or not domain.is_nonnegative(n - start):
                continue
            rest = sp.cancel((a - b) * below)
            within = inside(domain, [Range(*limit) for limit in integral.limits])
            if rest.is_polynomial(*integral.variables) and not within.is_nonzero(below.base):
                rest *= term / (above * below) * above.args[0].subs(n, start) * a**j * b ** (n - start - 1 - j)
                return sp.Sum(sp.Integral(rest, *integral.limits), (j, 0, n - start - 1))
    return integral


def _ratio(term: sp.Expr, n: sp.Symbol) -> sp.Expr | None:
    """That of a geometric sequence."""
    powers = [f.as_base_exp() for f in sp.Mul.make_args(term) if f.has(n)]
    is_geometric = all(not base.has(n) and e.diff(n).is_Integer and e.diff(n) > 0 for base, e in powers)
    return sp.Mul(*(base ** e.diff(n) for base, e in powers)) if is_geometric else None
