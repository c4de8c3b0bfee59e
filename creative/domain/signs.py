"""The signs that a polynomial can take on a polyhedron.

The answer is a superset of the true one. It is exact for linear polynomials over the reals, and in one variable.
A quadratic one may be settled by its discriminant.
Otherwise one variable is mapped to the half-line, where coefficients of one sign settle the matter (Pólya; Bernstein),
and those coefficients are judged the same way.
"""

from collections.abc import Sequence
from functools import lru_cache, reduce
from itertools import product

import sympy as sp
from flint import arb, ctx, fmpq, fmpz_poly

from creative.domain.polyhedron import Bound, Inequality, Polyhedron
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import Field, RationalFunction

Signs = frozenset[int]
ANY, POSITIVE, NEGATIVE, ZERO = frozenset({-1, 0, 1}), frozenset({1}), frozenset({-1}), frozenset({0})


def times(a: Signs, b: Signs) -> Signs:
    return frozenset(s * t for s in a for t in b)


def plus(a: Signs, b: Signs) -> Signs:
    return frozenset().union(*(ANY if s * t < 0 else {s or t} for s in a for t in b))


def polynomial_signs(p: RationalFunction, region: Polyhedron) -> Signs:
    """For a polynomial over Q in real symbols."""
    if not p:
        return ZERO
    content, factors = poly.factor(p.num)
    parts = (frozenset(s**e for s in _irreducible(p.field, p.field(f), region)) for f, e in factors)
    return reduce(times, parts, POSITIVE if content > 0 else NEGATIVE)


@lru_cache(maxsize=4096)
def _irreducible(field: Field, p: RationalFunction, region: Polyhedron) -> Signs:
    # The field is an argument of its own, so that the cache never compares elements of unrelated fields.
    variables = [s for s in field.generators if p.has(s)]
    region = region.onto(variables)
    if p.num.total_degree() == 1:
        expr = p.as_expr()
        cases = {1: [(expr, True)], -1: [(-expr, True)], 0: [(expr, False), (-expr, False)]}
        return frozenset(
            s for s, case in cases.items() if not region.where(filter(None, (Inequality.of(*c) for c in case))).is_empty
        )
    if len(variables) == 1:
        return _univariate(poly.univariate(p.num, p.field.index[variables[0]]), variables[0], region)
    for c in (p.coefficients(v) for v in variables if p.degree(v) == 2):
        if polynomial_signs(c[1] * c[1] - 4 * c[0] * c[2], region) <= NEGATIVE:
            return polynomial_signs(c[2], region) - ZERO
    result = ANY
    for v in sorted(variables, key=p.degree):
        lower, upper = region.bounds(v)
        rest = region.without(v)
        if not lower and not upper:
            origin = Bound(sp.S.Zero, False)
            result &= _between(p, v, origin, None, rest) | _between(p, v, None, origin, rest)
        sides: list[Sequence[Bound | None]] = [lower, upper]
        for low, high in product(*(side or [None] for side in sides)) if lower or upper else ():
            result &= _between(p, v, low, high, rest)
        if len(result) == 1:
            break
    return result


def _between(p: RationalFunction, v: sp.Symbol, low: Bound | None, high: Bound | None, rest: Polyhedron) -> Signs:
    u, convert = p.field.gen(v), FieldBuilder(p.field)
    near = low or high
    assert near is not None
    if low and high:
        moved = p.substitute({v: (convert(low.value) + convert(high.value) * u) / (1 + u)}) * (1 + u) ** p.degree(v)
    else:
        moved = p.substitute({v: convert(near.value) + (u if low else -u)})
    signs = [polynomial_signs(c, rest) for c in moved.coefficients(v)] or [ZERO]
    result = reduce(plus, signs)
    if not near.strict:
        result |= signs[0]
    if low and high and not high.strict:
        result |= polynomial_signs(p.substitute({v: convert(high.value)}), rest)
    return result


def _univariate(p: fmpz_poly, v: sp.Symbol, region: Polyhedron) -> Signs:
    """For an irreducible polynomial of degree above one, whose roots are simple and irrational."""
    low, high = (bound.value for bound in region.interval(v))
    ends = [fmpq(int(e.p), int(e.q)) for e in (low, high) if e.is_finite]
    with ctx.workprec(128 + 2 * p.height_bits()):
        roots: list[arb] = [pair[0].real for pair in p.complex_roots() if pair[0].imag.is_zero()]  # type: ignore[index]
        inside = [r for r in roots if not (low.is_finite and r < ends[0]) and not (high.is_finite and r > ends[-1])]
        if inside and not v.is_integer:
            return ANY
        around = [fmpq(r.mid().floor().unique_fmpz() + step) for r in inside for step in (-1, 0, 1, 2)]  # type: ignore[operator]
    points = [x for x in around if low <= int(x.p) <= high] + ends or [fmpq(0)]
    return frozenset(1 if p(x) > 0 else -1 for x in points)
