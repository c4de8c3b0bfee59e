"""The right side that the integrals contribute to an equation.

A pole of the certificate on the path needs no treatment: where the derivative of a meromorphic function is integrable,
the function has no poles. So in one dimension it is enough that the terms of P·f are analytic inside and integrable at
the ends. In more dimensions each ∂_i(Q_i·f) must be absolutely integrable too, so that Fubini's theorem lets x_i go
first.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import sympy as sp

from creative.annihilators.reader import Reader
from creative.definite import ends, majorants, positivity
from creative.definite.identity import Identity, divisors, shifts
from creative.definite.ranges import Definite, Range, Ranges, inside
from creative.domain import Domain, Validity
from creative.local.analytic import is_analytic, obstacle
from orealg.errors import Unsupported


def require_analytic(terms: Iterable[sp.Expr], ranges: Ranges, validity: Validity) -> None:
    def analytic(f: sp.Expr, at: Domain) -> bool:
        return is_analytic(f, inside(at, ranges).generically(validity.generic))

    for term in terms:
        while not validity.eventually(partial(analytic, term)):
            part = obstacle(term, inside(validity.domain, ranges).generically(validity.generic))
            for conditions in positivity.conditions(part, ranges, validity.domain):
                narrower = validity.domain.where(*conditions)
                if not narrower.is_empty and analytic(part, narrower):
                    validity.assume(*conditions)
                    break
            else:
                where = "".join(f" for {r.variable} from {r.low} to {r.high}" for r in ranges)
                raise Unsupported(
                    f"cannot show that {part} is finite and analytic{where}; assumptions on the symbols may help"
                )


def require_existence(definite: Definite, validity: Validity) -> None:
    """That the integrals converge; for a single one, `Divergent` if it is proved not to."""
    if len(definite.ranges) > 1:
        require_analytic([_varying(definite)], definite.ranges, validity)
        reader = Reader([r.generator for r in definite.ranges])
        majorants.require_integrable(reader, [reader(definite.term)], definite.ranges, validity)
    else:
        for piece in pieces(definite, validity):
            require_analytic([definite.term], (piece,), validity)
            for end in ends.ends(piece):
                ends.require_convergence(definite.term, end, validity, is_input=True)
    if not validity.converges_somewhere():
        raise Unsupported(f"found no values of the parameters for which {definite.as_expr()} converges")


def _varying(definite: Definite) -> sp.Expr:
    """The term; but with sums, whose own analysis sees to the rest, only the factors that the integrals need."""
    variables = [r.variable for r in definite.integrals]
    return sp.Mul(*(f for f in sp.Mul.make_args(definite.term) if f.has(*variables) or not definite.sums))


def pieces(definite: Definite, validity: Validity) -> list[Range]:
    """The range, cut at the rational points at which a base vanishes, unless the term is analytic there."""
    (r,) = definite.ranges
    if is_analytic(definite.term, inside(validity.domain, (r,)).generically(validity.generic)):
        return [r]
    x, points = r.variable, set()
    bases = [p.base for p in definite.term.atoms(sp.Pow)] + [p.args[0] for p in definite.term.atoms(sp.log)]
    for base in bases:
        if base.has(x) and base.is_polynomial(x):
            linear = (f for f, _ in sp.factor_list(base, x)[1] if f.free_symbols == {x} and f.diff(x).is_Rational)
            points |= {x - f / f.diff(x) for f in linear}
    rational = (p for p in map(sp.expand, points) if p.is_Rational)
    inner = sorted(
        p for p in rational if all(gap is sp.oo or validity.domain.is_positive(gap) for gap in (p - r.low, r.high - p))
    )
    return [Range(x, low, high) for low, high in pairwise([r.low, *inner, r.high])]


def boundary(identity: Identity, validity: Validity) -> dict[Range, sp.Expr]:
    """For each variable of integration, its certificate at the upper end less that at the lower one."""
    definite, term = identity.definite, identity.definite.term
    if len(definite.ranges) > 1:
        return _several(identity, validity)
    (r,), (certificate,) = definite.ranges, identity.certificates
    total = sp.S.Zero
    for piece in pieces(definite, validity):
        require_analytic([*shifts(identity.telescoper, term), *shifts(certificate, term)], (piece,), validity)
        for end in ends.ends(piece):
            ends.require_images(identity.telescoper, term, end, validity)
            total += ends.limit(certificate, term, end, validity) * (1 if end.is_upper else -1)
    return {r: total}


def _several(identity: Identity, validity: Validity) -> dict[Range, sp.Expr]:
    definite, telescoper = identity.definite, identity.telescoper
    # A summation by parts reaches one step beyond the range.
    reach = tuple(replace(r, high=r.high + 1) if r.is_sum else r for r in definite.ranges)
    require_analytic(
        [f for p in (telescoper, *identity.certificates) for f in shifts(p, _varying(definite))], reach, validity
    )
    reader = Reader(identity.certificates[0].ring.generators)
    term = reader(definite.term)
    integrands = [reader.apply(telescoper.ring.monomial(m), term) for m in divisors(telescoper)]
    for r, q in zip(definite.ranges, identity.certificates, strict=True):
        integrands.append(reader.apply(q, term) if r.is_sum else reader.act(r.generator, reader.apply(q, term)))
    majorants.require_integrable(reader, integrands, reach, validity)
    result = {}
    for r in definite.integrals:
        others = [other for other in reach if other.variable != r.variable]
        face = replace(validity, domain=inside(validity.domain, others), indices=(), conditions=[])
        low, high = (ends.limit(identity.certificate(r), definite.term, end, face) for end in ends.ends(r))
        for condition in face.conditions:
            if not isinstance(condition, sp.Ne):
                raise Unsupported(f"the boundary term in {r.variable} needs {condition}; assume it")
            if not definite.sums:  # almost every point of the face is enough
                validity.require_nonzero(condition.lhs, by_continuity=True)
        validity.is_analytic &= face.is_analytic
        result[r] = high - low
    return result
