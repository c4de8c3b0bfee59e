"""The known relations among values of the Gamma function: recurrence, reflection and Gauss's multiplication.

Each function rewrites one value in terms of simpler ones. By Rohrlich's conjecture there are no further multiplicative
relations at rational points; nothing here depends on that.
"""

from collections.abc import Iterable
from functools import cache

import sympy as sp
from flint import fmpq_mat

#: The relations at denominator q fill a matrix of side about q.
_LARGEST_DENOMINATOR = 120


def rising(z: sp.Expr, count: int) -> sp.Expr:
    """Γ(z + count)/Γ(z)."""
    return sp.Mul(*(z + j for j in range(count))) / sp.Mul(*(z + j for j in range(count, 0)))


def multiplied(z: sp.Expr, k: int) -> sp.Expr:
    """Γ(z) in values of Γ at z/k + j/k."""
    values = sp.Mul(*(sp.gamma(sp.expand(z / k + sp.Rational(j, k))) for j in range(k)))
    return values * sp.Integer(k) ** (z - sp.S.Half) * (2 * sp.pi) ** sp.Rational(1 - k, 2)


def in_terms_of(z: sp.Expr, known: Iterable[sp.Expr]) -> sp.Expr | None:
    """Γ(z) by way of the values at the `known` arguments, if a relation leads there."""
    known = [u for u in known if not u.is_Rational]
    for u in known:
        if (z - u).is_Integer:
            return rising(u, int(z - u)) * sp.gamma(u)
    for u in known:
        if (z + u).is_Integer and u.is_integer is not True:
            return rising(1 - u, int(z + u - 1)) * sp.pi / (sp.sin(sp.pi * u) * sp.gamma(u))
    for u in known:
        (a, s), (b, t) = (w.as_coeff_Add()[1].as_content_primitive() for w in (z, u))
        if s == t and (a / b).is_Integer and a > b:
            return multiplied(z, int(a / b))
    return None


def at_rational(z: sp.Rational) -> sp.Expr | None:
    """Γ(z) in values at simpler points of (0, 1), or None if z is one of those that remain."""
    fraction = z % 1
    if fraction != z:
        return rising(fraction, int(z - fraction)) * sp.gamma(fraction)
    return _reductions(z.q).get(z) if z.q <= _LARGEST_DENOMINATOR else None


@cache
def _reductions(q: int) -> dict[sp.Rational, sp.Expr]:
    """Solve the relations among the log Γ(j/q) for the points with the greatest denominators."""
    points = sorted((sp.Rational(j, q) for j in range(1, q)), key=lambda z: (z.q, z.p), reverse=True)
    # Each relation says: the product of Γ at the first points is a constant times the product at the second.
    relations: list[tuple[list[sp.Rational], list[sp.Rational], sp.Expr]]
    relations = [([z, 1 - z], [], sp.pi / sp.sin(sp.pi * z)) for z in points if 2 * z <= 1]
    for k in sp.primefactors(q):
        for z in (z for z in points if k * z < 1):
            constant = (2 * sp.pi) ** sp.Rational(k - 1, 2) * sp.Integer(k) ** (sp.S.Half - k * z)
            relations.append(([z + sp.Rational(j, k) for j in range(k)], [k * z], constant))
    rows = [
        [above.count(z) - below.count(z) for z in points] + [int(i == j) for j in range(len(relations))]
        for i, (above, below, _) in enumerate(relations)
    ]
    result = {}
    for entries in fmpq_mat(rows).rref()[0].tolist():
        row = [sp.Rational(int(c.p), int(c.q)) for c in entries]
        pivot = next(i for i, c in enumerate(row) if c)
        if pivot < len(points):
            values = (sp.gamma(z) ** -c for z, c in zip(points[pivot + 1 :], row[pivot + 1 :], strict=False))
            constants = (constant**c for (_, _, constant), c in zip(relations, row[len(points) :], strict=True))
            result[points[pivot]] = sp.Mul(*values, *constants)
    return result
