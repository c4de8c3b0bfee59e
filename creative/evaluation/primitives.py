"""Single integrals by a primitive in iterated integrals, and limits of such functions."""

import sympy as sp

from creative.definite.ranges import Range, inside
from creative.domain import Validity
from creative.errors import Divergent
from creative.evaluation.finiteness import require_nonzero
from creative.functions.integrals import IteratedIntegral, read, value
from creative.functions.integrals_reader import Reader
from creative.functions.integrals_values import value_of_word
from creative.functions.integrals_writer import Writer
from creative.local.analytic import is_analytic
from creative.nested.integrals import Function, Integrals

_S = sp.Dummy("s", positive=True)


def by_primitive(term: sp.Expr, r: Range, validity: Validity, *, elementary: bool) -> sp.Expr | None:
    """The finite part. With `elementary`, None unless the primitive is hyperexponential."""
    x = r.variable
    # The primitive is a germ at the lower end, which knows no other branch.
    if not is_analytic(term, inside(validity.domain, [r]).generically(validity.generic)):
        return None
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
    # At an integer a pole of the primitive may go unseen in its values, as in (exp(2πin) - 1)/n.
    for c in (c for f, _ in primitives for c in f.terms.values()):
        for z in (p.as_base_exp()[0] for p in sp.Mul.make_args(c.denominator.factored()) if not p.has(x)):
            require_nonzero(z, validity, generically=True)
    return sp.Add(*(finite_part(f, high) for f, high in primitives))


def finite_part(f: Function, point: sp.Expr) -> sp.Expr:
    """The constant term of the series at a point, as it is approached from the base."""
    ring = f.ring
    if all(e.rational() is not None for factor in ring.factors for _, e in factor.powers):
        try:
            return value(f, point).replace(lambda g: isinstance(g, IteratedIntegral) and not g.free_symbols, _named)
        except Divergent:
            pass
    path = point - _S * (point - ring.base.as_expr())
    return (
        Reader(Integrals(_S), IteratedIntegral)
        .composed(f, Writer(ring, IteratedIntegral), path)
        .constant_term()
        .factored()
    )


def _named(integral: sp.Expr) -> sp.Expr:
    """In known constants, such as Catalan's, if those are enough."""
    letters, t, point, base = integral.args
    if base != 0:
        return integral
    f = read(Integrals(_S), IteratedIntegral(letters, t, _S))
    writer = Writer(f.ring, IteratedIntegral)
    found = sp.Add(
        *(
            writer.coefficient(r, h).subs(_S, point) * value_of_word(writer, word, f.ring.builder(point))
            for (h, word), r in f.terms.items()
        )
    )
    return integral if found.has(IteratedIntegral, sp.nan, sp.zoo) else found
