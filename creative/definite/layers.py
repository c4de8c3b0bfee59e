"""Finite parts of the terms on the boundary of a sum.

The identity of creative telescoping holds between meromorphic functions, so it holds at every lattice point once all
discrete symbols are moved by generic multiples of t. Summed over the range it telescopes, whatever poles the
certificates have. The sum itself is analytic at t = 0, so the right side is the coefficient of t^0 in the boundary
layers.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from creative.annihilators.tidy import tidy
from creative.definite import cells
from creative.definite.interpolation import Position, blemish, gamma_arguments, is_regular
from creative.definite.ranges import Ranges, inside, over
from creative.definite.values import adopt_zero
from creative.domain import Domain, Validity
from creative.local.expansion import Expansion, constant_term, deep_enough, t
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported

#: The multiples of t are its powers, so that no linear form with small coefficients stands still.
_GENERIC = 61


@dataclass(frozen=True)
class Layer:
    """coefficient·term with the symbols at a position, summed over the ranges, and integrated over `around`."""

    coefficient: RationalFunction
    term: sp.Expr
    position: Position
    ranges: Ranges
    around: Ranges

    def denominator(self) -> sp.Expr:
        """That of the coefficient, at the position. It must not cancel: k/n at k = 0 has no value for n = 0."""
        return _substituted(self.coefficient.denominator, self.position).factored()


@dataclass(frozen=True)
class Piece:
    term: sp.Expr
    ranges: Ranges
    around: Ranges


def difference(first: Ranges, second: Ranges) -> Iterator[tuple[int, Position, Ranges]]:
    """The sum over `first` less that over `second`, whose bounds differ by constants, as signed sums of lower
    dimension.
    """
    for i, (a, b) in enumerate(zip(first, second, strict=True)):
        for sign, own, other, offset in ((1, a.high, b.high, 1), (-1, a.low, b.low, 0)):
            count = sp.S.Zero if own == other else sp.expand(own - other)
            if not count.is_Integer:
                raise Unsupported(
                    f"the bound {other} of a sum must be linear in the symbols, with rational coefficients"
                )
            for j in range(min(count, 0), max(count, 0)):
                position = {a.variable: other + offset + j}
                yield (
                    sign * (1 if count > 0 else -1),
                    position,
                    (*(r.subs(position) for r in first[:i]), *second[i + 1 :]),
                )


def finite_part(layer: Layer, discrete: list[sp.Symbol], validity: Validity) -> Iterator[Piece]:
    """`discrete` lists the integer symbols, in one order for all the layers of a sum."""
    if not layer.ranges and (value := _plain_value(layer, validity)) is not None:
        yield Piece(value, (), layer.around)
        return
    forms = [sp.expand(form.xreplace(layer.position)) for form in _critical_forms(layer)]
    moved = {s: layer.position.get(s, s) + _GENERIC**i * t for i, s in enumerate(discrete)}
    if not _substituted(layer.coefficient.denominator, moved):
        raise Unsupported("a denominator of the certificate vanishes in the direction that was taken as generic")
    coefficient, term = _substituted(layer.coefficient, moved), _moved(layer, moved)

    def compute(expand: Expansion) -> sp.Expr:
        found = constant_term(expand.rational(coefficient, by_continuity=True) * expand(term))
        return sp.S.Zero if found is None else found.factored()

    for sign, ranges in cells.oriented(layer.ranges, validity):
        for cell in cells.split(forms, ranges, validity):
            for position, rest in _points(cell):
                if position:
                    fixed = {s: sp.expand(layer.position.get(s, s).xreplace(position)) for s in discrete}
                    single = replace(layer, coefficient=sign * layer.coefficient, position=fixed, ranges=rest)
                    yield from finite_part(single, discrete, validity)
                    continue
                bound = [r.variable for r in (*layer.around, *rest)]
                with validity.narrowed(inside(validity.domain, (*layer.around, *rest)), bound) as inner:
                    yield Piece(sign * deep_enough(inner, compute, "a boundary term"), rest, layer.around)


def _plain_value(layer: Layer, validity: Validity) -> sp.Expr | None:
    """The value of a single term that needs no limit."""
    position, denominator, trial = layer.position, layer.denominator(), validity.copy()
    if denominator == 0 or not is_regular(layer.term, position, layer.around, trial):
        return None
    trial.require_nonzero(denominator, by_continuity=True)
    if trial.conditions != validity.conditions:
        # A Gamma function may absorb the pole, which then costs no condition.
        whole = tidy([layer.coefficient.factored() * layer.term])
        if is_regular(whole, position, layer.around, validity):
            return whole.xreplace(position)
    validity.adopt(trial)
    return _substituted(layer.coefficient, position).factored() * layer.term.xreplace(position)


def _substituted(f: RationalFunction, values: Position) -> RationalFunction:
    own = {s: value for s, value in values.items() if s in f.field.index}
    f, *images = FieldBuilder(f.field).all([f, *own.values()])
    return f.substitute(dict(zip(own, images, strict=True)))


def _critical_forms(layer: Layer) -> Iterator[sp.Expr]:
    """Integer forms whose signs settle where the Gamma functions have poles and the denominators zeros."""
    field = layer.coefficient.field
    bases = [field.expression(f) for f, _ in poly.factor(layer.coefficient.den)[1]]
    for part in sp.preorder_traversal(layer.term):
        if part.is_Function:
            yield from (z - 1 for z, _ in gamma_arguments(part) if z.is_integer)
        elif part.is_Pow and part.exp.is_negative and part.base.is_polynomial():
            bases += [f for f, _ in sp.factor_list(part.base)[1]]
    for base in bases:
        if base.is_integer and sp.total_degree(base) == 1:
            content, _ = (base - base.as_coeff_Add()[0]).as_content_primitive()
            yield from (base, -base) if (base / content).is_integer else ()


def _points(cell: Ranges) -> Iterator[tuple[Position, Ranges]]:
    """The cell, with its outermost range of constant length written out."""
    for i, r in reversed(list(enumerate(cell))):
        if (count := sp.expand(r.high - r.low + 1)).is_Integer:
            for position in ({r.variable: r.low + j} for j in range(count)):
                yield position, (*(inner.subs(position) for inner in cell[:i]), *cell[i + 1 :])
            return
    yield {}, cell


def _moved(layer: Layer, moved: Position) -> sp.Expr:
    # c^(k + t) is c^k times a factor that all layers share, unless c is integrated over.
    variables = [r.variable for r in layer.around]
    powers = (p for p in layer.term.atoms(sp.Pow, sp.exp) if p.as_base_exp()[1].has(*moved) and not p.has(*variables))
    kept = {p: p.xreplace(layer.position) for p in powers if not p.as_base_exp()[0].has(*moved)}
    return layer.term.xreplace({**kept, **moved})


def total(pieces: Iterable[Piece], validity: Validity) -> sp.Expr:
    """The sum of the pieces, with those over like ranges brought under one sign, where they may cancel."""
    groups: dict[tuple[object, ...], list[Piece]] = {}
    for piece in (piece for piece in pieces if piece.term != 0):
        shape = [(r.variable, r.low.as_coeff_Add()[1], r.high.as_coeff_Add()[1]) for r in piece.ranges]
        groups.setdefault((piece.around, *(shape if len(shape) == 1 else piece.ranges)), []).append(piece)
    terms: dict[tuple[Ranges, Ranges], list[sp.Expr]] = {}
    for group in groups.values():
        common = group[0].ranges
        if len(common) == 1:
            lows, highs = zip(*((piece.ranges[0].low, piece.ranges[0].high) for piece in group), strict=True)
            common = (replace(common[0], low=sp.Max(*lows), high=sp.Min(*highs)),)
            length = common[0].high - common[0].low + 1
            if not validity.proves_nonnegative(length):
                raise Unsupported(f"cannot show that {length} is not negative; assumptions on the symbols may help")
        for piece in group:
            terms.setdefault((piece.around, common), []).append(piece.term)
            rest = (sign * piece.term.xreplace(position) for sign, position, _ in difference(piece.ranges, common))
            terms.setdefault((piece.around, ()), []).extend(rest)
    sides = ((tidy(parts), (*around, *ranges)) for (around, ranges), parts in terms.items())
    return sp.Add(*(over(_without_zeros(side, ranges, validity), ranges) for side, ranges in sides))


def _without_zeros(side: sp.Expr, ranges: Ranges, validity: Validity) -> sp.Expr:
    """Drops the terms that a factor 1/Γ makes zero from some index on."""

    def vanishes(term: sp.Expr, at: Domain) -> bool:
        zeros = (z for z, sign in gamma_arguments(term) if sign < 0 and z.is_integer)
        return (
            any(inside(at, ranges).is_nonnegative(-z) for z in zeros)
            and blemish(term, {}, ranges, at, validity) is None
        )

    kept = []
    for term in sp.Add.make_args(side):
        if (trial := validity.copy()).eventually(partial(vanishes, term)):
            adopt_zero(over(term, ranges), trial, validity)
        else:
            kept.append(term)
    return sp.Add(*kept)
