"""Greatest common divisors and factors of polynomials in one symbol, over the field of all other generators.

Without algebraic generators FLINT does the work. With them, the gcd is Euclid's, and factors come from the factors of a
squarefree norm (Trager 1976).
"""

from collections.abc import Sequence
from itertools import count
from typing import Any

import sympy as sp
from flint import fmpq_poly, fmpz_mpoly, fmpz_mpoly_ctx

from orealg.arithmetic import dense
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import Field, RationalFunction, clear_denominators


def leading_coefficient(p: RationalFunction, x: sp.Symbol) -> RationalFunction:
    i = p.field.index[x]
    return p.field.fraction(p.num // p.field.context.gen(i) ** poly.degree(p.num, i), p.den)


def monic(p: RationalFunction, x: sp.Symbol) -> RationalFunction:
    return p.numerator / leading_coefficient(p.numerator, x)


def divide(f: RationalFunction, p: RationalFunction, x: sp.Symbol) -> tuple[RationalFunction, RationalFunction]:
    """Quotient and remainder of two polynomials in x, of which p is monic."""
    field, excess = f.field, f.degree(x) - p.degree(x)
    if excess < 0 or not f:
        return field.zero, f
    # FLINT divides by the leading term under lex, so x has to come first. The scale makes the quotient integral.
    i, scale = field.index[x], p.den ** (excess + 1)
    swap: dict[Any, Any] = {**{j: j for j in range(len(field.generators))}, 0: i, i: 0}

    other = fmpz_mpoly_ctx.get(("w", len(swap)), "lex")  # within one context python-flint ignores the mapping
    parts = divmod(
        (f.num * scale).project_to_context(other, mapping=swap), p.num.project_to_context(other, mapping=swap)
    )
    quotient, remainder = (q.project_to_context(field.context, mapping=swap) for q in parts)
    return field.fraction(quotient * p.den, f.den * scale), field.fraction(remainder, f.den * scale)


def inverse_modulo(f: RationalFunction, p: RationalFunction, exponent: int, x: sp.Symbol) -> RationalFunction:
    """The inverse of the polynomial f modulo a power of the monic p: by Euclid modulo p, then by Newton's iteration."""
    if exponent == 1:
        rest = divide(f, p, x)[1]
        if not rest.has(x):
            return rest.inverse()
        i = f.field.index[x]
        if not any(d > 0 for q in (rest.num, rest.den, p.num) for j, d in enumerate(q.degrees()) if j != i):
            common, inverse, _ = fmpq_poly(poly.univariate(rest.num, i)).xgcd(fmpq_poly(poly.univariate(p.num, i)))
            if common.is_one():
                numerator = poly.from_univariate(inverse.numer(), f.field.context, i)
                return f.field.fraction(numerator * rest.den, f.field.context.constant(inverse.denom()))
        return dense.evaluate(dense.inverse_modulo(rest.coefficients(x), p.coefficients(x)), f.field.gen(x))
    modulus = p**exponent
    f = divide(f, modulus, x)[1]
    if not f.has(x):
        return f.inverse()
    half = inverse_modulo(f, p, (exponent + 1) // 2, x)
    return divide(half * (2 - divide(f * half, modulus, x)[1]), modulus, x)[1]


def gcd(p: RationalFunction, q: RationalFunction, x: sp.Symbol) -> RationalFunction:
    """The monic gcd of two polynomials in x that are not both zero."""
    field = p.field
    if not _is_algebraic(p) and not _is_algebraic(q):
        return monic(field(p.num.gcd(q.num)), x)
    return dense.evaluate(dense.gcd(p.coefficients(x), q.coefficients(x)), field.gen(x))


def factor(p: RationalFunction, x: sp.Symbol) -> list[tuple[RationalFunction, int]]:
    """The monic irreducible factors of a polynomial in x, with their multiplicities."""
    field = p.field
    coarse = [(field(f), e) for f, e in poly.factor(p.num)[1] if poly.degree(f, field.index[x]) > 0]
    if not field.relations:
        return [(monic(f, x), e) for f, e in coarse]
    result: dict[RationalFunction, int] = {}
    for f, multiplicity in coarse:
        while f.degree(x) > 0:
            repeated = gcd(f, f.derivative(x), x)
            for part in _split(monic(f / repeated, x), x):
                result[part] = result.get(part, 0) + multiplicity
            f = repeated
    return list(result.items())


def _split(p: RationalFunction, x: sp.Symbol) -> list[RationalFunction]:
    """The irreducible factors of a monic squarefree polynomial."""
    field = p.field
    if p.degree(x) == 1:
        return [p]
    roots = [field.gen(g) for g in field.generators[: len(field.relations)]]
    for attempt in count(0 if _is_algebraic(p) else 1):
        offset = sum((root * attempt ** (i + 1) for i, root in enumerate(roots)), field.zero)
        moved = p.substitute({x: field.gen(x) + offset})
        parts = [(field(f), e) for f, e in poly.factor(norm(field, moved.num))[1] if poly.degree(f, field.index[x]) > 0]
        if all(e == 1 for _, e in parts):
            break
    if len(parts) == 1:
        return [p]
    return [gcd(moved, f, x).substitute({x: field.gen(x) - offset}) for f, _ in parts]


def norm(field: Field, p: fmpz_mpoly) -> fmpz_mpoly:
    """The product of all conjugates of p, up to its sign: a multiple of p that holds no algebraic generator."""
    for i, relation in enumerate(field.relations):
        p = field.reduce(relation.resultant(p, i))
    return p


def primitive_scale(elements: Sequence[RationalFunction], keep: Sequence[sp.Symbol] = ()) -> RationalFunction:
    """The factor, free of the symbols `keep`, that makes the elements polynomials without a common factor.

    The elements are polynomials in `keep`, and the first is not zero. Its leading coefficient becomes a positive
    integer.
    """
    field = elements[0].field
    kept = [field.index[s] for s in keep]
    numerators, den = clear_denominators(elements)
    parts = [c for p in numerators for _, c in sorted(poly.coefficients_in(p, kept).items(), reverse=True)]
    common = poly.gcd(parts)
    field.certify_nonzero(common)
    scale = field.fraction(den, common if parts[0].leading_coefficient() > 0 else -common)
    if not any(_is_algebraic(e) for e in elements):
        return scale
    # A common factor may show only over the extension. Dividing by the first part makes the result canonical.
    first = field(parts[0]).inverse()
    numerators, extra = clear_denominators([field(c) * first for c in parts])
    scale, reduced = field(den) * first * field(extra), [field(p) for p in numerators]
    for x in field.generators[len(field.relations) :]:
        if x.is_Symbol and len(field.dependents(x)) == 1 and reduced[0].has(x):
            divisor = reduced[0]
            for p in reduced[1:]:
                divisor = gcd(divisor, p, x)
            if divisor.has(x):
                numerators, extra = clear_denominators([p / divisor for p in reduced])
                common = poly.gcd(numerators)
                scale, reduced = (
                    scale / divisor * field.fraction(extra, common),
                    [field(p / common) for p in numerators],
                )
    return scale


def _is_algebraic(p: RationalFunction) -> bool:
    return any(d > 0 for d in p.num.degrees()[: len(p.field.relations)])
