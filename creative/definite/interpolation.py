"""Summands as values of analytic functions.

SymPy's binomials and rising factorials are Gamma quotients only where the numerator has no pole. Elsewhere they are
other Gamma quotients, with the same shift quotients. A sum is cut into parts on each of which its term is analytic as
written.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product

import sympy as sp

from creative.definite import cells
from creative.definite.ranges import Definite, Range, Ranges, inside
from creative.domain import Domain, Validity
from creative.local.analytic import obstacle
from creative.table import lookup
from orealg.errors import Unsupported

Position = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Placed:
    """A domain, seen from a term whose variables are to be replaced. SymPy would evaluate it, and hide its poles."""

    domain: Domain
    position: Position

    def __getattr__(self, name: str) -> Callable[[sp.Expr], bool]:
        return lambda z: getattr(self.domain, name)(sp.expand_mul(sp.S(z).xreplace(self.position)))


@dataclass(frozen=True)
class Part:
    sign: int
    term: sp.Expr
    ranges: Ranges


def blemish(term: sp.Expr, position: Position, ranges: Ranges, domain: Domain, validity: Validity) -> sp.Expr | None:
    """A factor that is not proved to be analytic on the ranges."""
    domain = inside(domain, ranges).generically(validity.generic)
    return None if domain.is_empty else obstacle(term, Placed(domain, position))


def is_regular(term: sp.Expr, position: Position, ranges: Ranges, validity: Validity) -> bool:
    return validity.eventually(lambda at: blemish(term, position, ranges, at, validity) is None)


def parts(definite: Definite, position: Position, validity: Validity) -> list[Part]:
    """The sums, with the parameters at a position. The ranges of the parts are in the new symbols, and the terms in the
    old.
    """
    sums, around = tuple(r.subs(position) for r in definite.sums), definite.integrals
    sums = tuple(_unrounded(definite.term, position, sums, i, validity) for i in range(len(sums)))
    for r in sums:
        for rounded in (r.low + r.high if r.is_finite else sp.Tuple(r.low, r.high)).atoms(sp.floor, sp.ceiling):
            cells.require_integral(rounded.args[0], sums)
    directions = product(*((r, replace(r, low=r.high + 1, high=r.low - 1)) if r.is_finite else (r,) for r in sums))
    if all(
        blemish(definite.term, position, (*around, *ranges), validity.domain, validity) is None for ranges in directions
    ):
        found = [Part(1, definite.term, sums)]
    else:
        start = [Part(sign, definite.term, cell) for sign, cell in cells.oriented(sums, validity)]
        found = [piece for part in start for piece in _regular(part, position, around, validity)]
    return [_supported(part, position, validity) for part in found]


def _unrounded(term: sp.Expr, position: Position, sums: Ranges, index: int, validity: Validity) -> Range:
    """A range that ends at the floor of k/q, for an outer k, made to end at k if the further terms are zero."""
    r, outer = sums[index], sums[index + 1 :]
    if not (isinstance(r.high, sp.floor) and r.high.has(*(other.variable for other in outer))):
        return r
    top, (cut,) = r.high.args[0].as_numer_denom()[0], r.high.args
    around = inside(validity.domain, outer)
    beyond = around.where(r.variable > cut, r.variable <= top)
    for factor in sp.Mul.make_args(term) if around.is_nonnegative(top) else ():
        arguments = [(sp.expand(z.xreplace(position)), sign) for z, sign in gamma_arguments(factor)]
        if all(beyond.no_pole(z) for z, sign in arguments if sign > 0) and any(
            beyond.is_natural(-z) for z, sign in arguments if sign < 0
        ):
            return replace(r, high=top)
    return r


def _regular(part: Part, position: Position, around: Ranges, validity: Validity) -> Iterator[Part]:
    bad = blemish(part.term, position, (*around, *part.ranges), validity.domain, validity)
    if bad is None:
        yield part
        return
    factor = bad.base if bad.is_Pow else bad
    if isinstance(factor, sp.binomial | sp.rf | sp.ff) and all(a.is_integer for a in factor.args):
        for ranges, value in _cases(factor, position, part.ranges, validity):
            if (term := part.term.xreplace({factor: value})).has(sp.zoo, sp.nan):
                raise Unsupported(f"{factor} vanishes in a denominator on a part of the range")
            if term != 0:
                yield from _regular(Part(part.sign, term, ranges), position, around, validity)
    elif is_regular(bad, position, (*around, *part.ranges), validity):
        yield from _regular(part, position, around, validity)
    else:
        raise Unsupported(
            f"cannot show that {bad} is finite on the range of the sum; assumptions on the symbols may help"
        )


def _cases(factor: sp.Expr, position: Position, ranges: Ranges, validity: Validity) -> Iterator[tuple[Ranges, sp.Expr]]:
    """Cells, each with the factor as a Gamma quotient that has no pole above, unless the factor has one."""
    z, k = factor.args
    if isinstance(factor, sp.rf):
        form, ordinary, reflected = z - 1, sp.gamma(z + k) / sp.gamma(z), sp.gamma(1 - z) / sp.gamma(1 - z - k)
    else:
        form, ordinary, reflected = z, sp.gamma(z + 1) / sp.gamma(z - k + 1), sp.gamma(k - z) / sp.gamma(-z)
    below = sp.gamma(k + 1) if isinstance(factor, sp.binomial) else 1
    for cell, is_ordinary in cells.decide(form.xreplace(position), ranges, validity):
        if is_ordinary or below == 1:
            yield cell, (ordinary if is_ordinary else (-1) ** k * reflected) / below
        else:
            for inner, is_natural in cells.decide(k.xreplace(position), cell, validity):
                yield inner, (-1) ** k * reflected / below if is_natural else sp.S.Zero


def gamma_arguments(expr: sp.Expr) -> Iterator[tuple[sp.Expr, int]]:
    """The arguments of the Gamma functions in a product, each with the sign of its exponent."""
    call = lookup(expr)
    if isinstance(expr, sp.gamma):
        yield expr.args[0], 1
    elif call and call.row.rewrite:
        yield from gamma_arguments(call.row.rewrite(*call.arguments))
    elif expr.is_Pow and expr.exp.is_Integer:
        yield from ((z, sign if expr.exp > 0 else -sign) for z, sign in gamma_arguments(expr.base))
    elif expr.is_Mul:
        yield from (pair for factor in expr.args for pair in gamma_arguments(factor))


def _supported(part: Part, position: Position, validity: Validity) -> Part:
    """The part, without the infinite tails on which a factor 1/Γ is zero."""
    for factor in sp.Mul.make_args(part.term) if not all(r.is_finite for r in part.ranges) else ():
        arguments = [(sp.expand(z.xreplace(position)), sign) for z, sign in gamma_arguments(factor)]
        for z, i in product((z for z, sign in arguments if sign < 0 and z.is_integer), range(len(part.ranges))):
            domain = inside(validity.domain, part.ranges)
            if all(domain.no_pole(w) or domain.varies(w) for w, sign in arguments if sign > 0):
                part = _cut(part, i, z, validity)
    return part


def _cut(part: Part, index: int, z: sp.Expr, validity: Validity) -> Part:
    """The part, with an infinite end of one range drawn in to where z is no longer positive."""
    r, domain = part.ranges[index], inside(validity.domain, part.ranges)
    slope = z.diff(r.variable)
    if not slope.is_Integer or not slope or z.has(*(inner.variable for inner in part.ranges[:index])):
        return part
    # Any bound further out than the root will do, and needs no floor.
    offset, rest = sp.expand(r.variable - (z - 1) / slope).as_coeff_Add()
    outwards = -sp.sign(slope)
    bound = sp.Add(*(_outwards(term, outwards, domain) for term in sp.Add.make_args(rest)))
    bound += outwards * sp.ceiling(outwards * offset)
    end, other = (r.high, r.low) if slope < 0 else (r.low, r.high)
    if not (end.is_infinite and bound.is_integer):
        return part
    if not other.is_infinite and not _reaches(outwards * (bound - other), part, index, validity):
        return part
    new = replace(r, high=bound) if slope < 0 else replace(r, low=bound)
    return replace(part, ranges=(*part.ranges[:index], new, *part.ranges[index + 1 :]))


def _outwards(term: sp.Expr, direction: sp.Expr, domain: Domain) -> sp.Expr:
    c, symbol = term.as_coeff_Mul()
    return direction * sp.ceiling(direction * c) * symbol if domain.is_nonnegative(symbol) else term


def _reaches(gap: sp.Expr, part: Part, index: int, validity: Validity) -> bool:
    return validity.eventually(lambda at: inside(at, part.ranges[index + 1 :]).is_nonnegative(gap + 1))
