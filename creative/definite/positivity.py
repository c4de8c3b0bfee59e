"""Conditions on the parameters that keep the zeros of a term's polynomials off the ranges of integration.

With each range mapped to the half-line, a polynomial has no zeros if its coefficients have one sign. Those at the
corners must; often they are enough.
"""

from collections.abc import Iterator

import sympy as sp

from creative.definite.ranges import Range, Ranges
from creative.domain import Domain


def conditions(part: sp.Expr, ranges: Ranges, domain: Domain) -> Iterator[list[sp.Basic]]:
    """Candidates under which the part may be analytic, the weaker first. The caller has to show that it is."""
    box = [r for r in ranges if not r.is_sum and part.has(r.variable)]
    if not box or not part.args or not isinstance(part.args[-1], sp.Expr):
        return
    z = part.base if part.is_Pow else part.args[-1]
    for bases in ([z], [1 - z], [1 - z, 1 + z]) if not part.is_Pow else ([z],):
        if not all(base.is_rational_function(*(r.variable for r in box)) for base in bases):
            continue
        factors = {f for base in bases for side in base.as_numer_denom() for f, _ in sp.factor_list(side)[1]}
        for corners_only in (True, False):
            needed = [
                c for f in sorted(factors, key=sp.default_sort_key) for c in _signed(f, box, domain, corners_only)
            ]
            if needed and not any(c.has(*(r.variable for r in ranges)) for c in needed):
                yield [c > 0 for c in needed]


def _signed(p: sp.Expr, box: list[Range], domain: Domain, corners_only: bool) -> list[sp.Expr]:
    """The coefficients that are still to be made positive."""
    variables, coefficients = [r.variable for r in box], []
    if not p.has(*variables):
        return []
    for side in (1, -1) if any(r.low.is_infinite and r.high.is_infinite for r in box) else (1,):
        moved = sp.Poly(sp.cancel(p.xreplace({r.variable: r.image(side) for r in box})).as_numer_denom()[0], *variables)
        degrees = moved.degree_list()
        for exponents, c in moved.terms():
            if not corners_only or all(e in (0, top) for e, top in zip(exponents, degrees, strict=True)):
                coefficients.append(c)
    if any(c.has(sp.I) for c in coefficients):
        return []
    sign = -1 if any(domain.is_positive(-c) for c in coefficients) else 1
    return [c for c in dict.fromkeys((sign * c).primitive()[1] for c in coefficients) if not domain.is_positive(c)]
