"""The zeros of a polynomial over a field, each in an extension of its own, so that no splitting field is needed."""

from collections.abc import Iterator, Sequence
from math import prod

import sympy as sp

from orealg.arithmetic import dense, factoring
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported

_Z = sp.Dummy("z")


def zeros(coefficients: Sequence[RationalFunction]) -> Iterator[tuple[RationalFunction, int]]:
    """All zeros with their multiplicities. The coefficients start at the constant term."""
    field = coefficients[-1].field
    wide = field.with_transcendentals([_Z])
    for f, multiplicity in factoring.factor(dense.evaluate(list(map(wide, coefficients)), wide.gen(_Z)), _Z):
        own = [c.within(field) for c in f.coefficients(_Z)]
        candidates = [-own[0]] if len(own) == 2 else (FieldBuilder(field)(z) for z in _candidates(f))
        found = [z for z in candidates if not dense.evaluate(own, z)]
        if len(found) != len(own) - 1:
            raise Unsupported(f"cannot write down the zeros of {f.as_expr().subs(_Z, sp.Symbol('z'))}")
        yield from ((z, multiplicity) for z in found)


def irreducible_factors(coefficients: Sequence[RationalFunction]) -> Iterator[tuple[list[RationalFunction], int]]:
    """The monic ones, by their coefficients, with their multiplicities."""
    field = coefficients[-1].field
    wide = field.with_transcendentals([_Z])
    for f, multiplicity in factoring.factor(dense.evaluate(list(map(wide, coefficients)), wide.gen(_Z)), _Z):
        yield [c.within(field) for c in f.coefficients(_Z)], multiplicity


def square_part(c: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
    """(a, b) with c = a²·b, where a takes the repeated factors."""
    sides = ((poly.factor(c.num)[1], 1), (poly.factor(c.den)[1], -1))
    a = prod((c.field(p) ** (sign * (e // 2)) for factors, sign in sides for p, e in factors), start=c.field.one)
    return a, c / a**2


def _candidates(f: RationalFunction) -> list[sp.Expr]:
    """Expressions among which are the zeros of a monic irreducible polynomial, each once."""
    c, degree = f.coefficients(_Z), f.degree(_Z)
    if degree == 2:
        middle = -c[1] / 2
        outside, inside = square_part(middle**2 - c[0])
        return [middle.as_expr() + sign * outside.as_expr() * sp.sqrt(inside.factored()) for sign in (1, -1)]
    norm = f.field.expression(factoring.norm(f.field, f.num))
    if norm.free_symbols == {_Z} and (polynomial := sp.Poly(norm, _Z)).domain.is_ZZ:
        return list(polynomial.sqf_part().replace(_Z, sp.Symbol("z")).all_roots(radicals=False))
    return [] if any(c[1:-1]) else [sp.root((-c[0]).as_expr(), degree, k) for k in range(degree)]
