"""Single integrals by a primitive in iterated integrals, and limits of such functions."""

import sympy as sp

from creative.definite.ranges import Range
from creative.errors import Divergent
from creative.functions.integrals import IteratedIntegral, read, value
from creative.functions.integrals_reader import Reader
from creative.functions.integrals_writer import Writer
from creative.nested.integrals import Function, Integrals

_S = sp.Dummy("s", positive=True)


def by_primitive(term: sp.Expr, r: Range, *, elementary: bool) -> sp.Expr | None:
    """The finite part. With `elementary`, None unless the primitive is hyperexponential."""
    x = r.variable
    if r.is_finite:
        pieces = [(term, r.low, r.high)]
    else:
        sides = (1, -1) if r.low.is_infinite and r.high.is_infinite else (1,)
        pieces = [
            (term.subs(x, r.image(side).subs(x, x / (1 - x))) / (1 - x) ** 2, sp.S.Zero, sp.S.One) for side in sides
        ]
    primitives = [(read(Integrals(x, low), f).integral(), high) for f, low, high in pieces]
    if elementary and any(word for f, _ in primitives for _, word in f.terms):
        return None
    return sp.Add(*(finite_part(f, high) for f, high in primitives))


def finite_part(f: Function, point: sp.Expr) -> sp.Expr:
    """The constant term of the series at a point, as it is approached from the base."""
    ring = f.ring
    if all(e.rational() is not None for factor in ring.factors for _, e in factor.powers):
        try:
            return value(f, point)
        except Divergent:
            pass
    path = point - _S * (point - ring.base.as_expr())
    return (
        Reader(Integrals(_S), IteratedIntegral)
        .composed(f, Writer(ring, IteratedIntegral), path)
        .constant_term()
        .factored()
    )
