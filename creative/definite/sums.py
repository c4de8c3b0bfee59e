"""The right side that the sums contribute to an equation.

It has the certificates at the ends, the terms gained or lost by bounds that move, and the limits at infinite ends.
Points inside where the telescoping relation fails need no term of their own: see `layers`.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import sympy as sp

from creative.definite import ends, growth, interpolation, layers
from creative.definite.cells import NeedsResidues
from creative.definite.identity import Identity, applied, shifts
from creative.definite.interpolation import Part, Position
from creative.definite.layers import Layer, Piece
from creative.definite.ranges import Definite, Range, Ranges
from creative.domain import Domain, Undetermined, Validity
from creative.local.analytic import is_analytic
from orealg.algebra.generators import Shift
from orealg.algebra.ring import OrePolynomial
from orealg.errors import Unsupported

#: How far an end of a single sum is moved inwards to get away from poles, before the limit is taken by series instead.
_WIDEST_MARGIN = 24
_LARGEST_MODULUS = 12

Analysis = Callable[[Position, Validity], sp.Expr]


def require_existence(definite: Definite, validity: Validity) -> None:
    """That the terms are finite and the sums converge: the analysis for an identity with nothing in it."""
    _by_residues(lambda position, at: _existence(definite, position, at), validity)


def _existence(definite: Definite, position: Position, validity: Validity) -> sp.Expr:
    for part in interpolation.parts(definite, position, validity):
        for end in _infinite_ends(part, definite):
            term = part.term.xreplace(position)
            if not growth.decays_geometrically(term, end, validity):
                ends.require_convergence(term, end, validity, is_input=True)
    return sp.S.Zero


def boundary(identity: Identity, faces: Mapping[Range, sp.Expr], validity: Validity) -> sp.Expr:
    """`faces` has the boundary terms of the integrals, which are still to be summed."""

    def analyse(position: Position, on: Validity) -> sp.Expr:
        side = layers.total(list(_pieces(identity, faces, position, on)), on)
        on.require(lambda at: _is_finite(side, at, lambda _: True), f"the boundary term {side} is finite")
        return side

    return _by_residues(analyse, validity)


def _is_finite(side: sp.Expr, at: Domain, definite: Callable[[sp.Expr], bool] | None = None) -> bool:
    return is_analytic(side, at.generically(side.free_symbols), definite)


def _by_residues(analyse: Analysis, validity: Validity) -> sp.Expr:
    """Run an analysis at a position of the parameters; if it asks for it, on each residue class of one of them."""
    try:
        return analyse({}, validity)
    except NeedsResidues as request:
        n, modulus = request.symbol, request.modulus
    quotient = sp.Dummy(n.name, integer=True)
    while modulus <= _LARGEST_MODULUS:
        try:
            values = [_on_class(analyse, n, quotient, modulus, residue, validity) for residue in range(modulus)]
        except NeedsResidues as request:
            if request.symbol != quotient:
                break
            modulus *= request.modulus
            continue
        # One formula for all the classes needs values that exist outside of their own class too.
        if modulus == 2 and validity.eventually(partial(_is_finite, sp.Add(*values, evaluate=False))):
            return (
                values[0]
                if len(set(values)) == 1
                else (1 + (-1) ** n) / 2 * values[0] + (1 - (-1) ** n) / 2 * values[1]
            )
        return sp.Piecewise(
            *((value, sp.Eq(sp.Mod(n, modulus), r)) for r, value in enumerate(values[:-1])), (values[-1], True)
        )
    message = f"the shape of the sum depends on too many residue classes, of {n} or of several symbols"
    raise Undetermined(message, *[sp.Mod(n, modulus)] * (modulus <= _LARGEST_MODULUS))


def _on_class(
    analyse: Analysis, n: sp.Symbol, quotient: sp.Symbol, modulus: int, residue: int, validity: Validity
) -> sp.Expr:
    value, back = modulus * quotient + residue, {quotient: (n - residue) / modulus}
    indices = [quotient if s == n else s for s in validity.indices]
    inner = replace(validity, domain=validity.domain.at(n, value), indices=indices, conditions=[])
    # The bounds of sums stay integers outside the class too.
    rounded = {quotient: sp.floor(back[quotient])}
    result = analyse({n: value}, inner).replace(
        sp.Sum, lambda f, *limits: sp.Sum(f, *sp.Tuple(*limits).xreplace(rounded))
    )
    conditions = [condition.xreplace(back) for condition in inner.conditions]
    starts = [s >= inner.start(s) if s != quotient else n > value.subs(s, inner.start(s) - 1) for s in indices]
    validity.domain = validity.domain.where(*starts)
    validity.assume(*conditions)
    validity.is_analytic &= inner.is_analytic
    return sp.expand_mul(result.xreplace(back), deep=False)


def _pieces(
    identity: Identity, faces: Mapping[Range, sp.Expr], position: Position, validity: Validity
) -> Iterator[Piece]:
    definite, telescoper = identity.definite, identity.telescoper
    symbols = definite.term.free_symbols.union(telescoper.ring.field.generators, (r.variable for r in definite.sums))
    discrete = sorted((s for s in symbols if s.is_Symbol and s.is_integer), key=sp.default_sort_key)
    own = interpolation.parts(definite, position, validity)
    moved = {m: interpolation.parts(definite, _advanced(position, telescoper, m), validity) for m in telescoper.terms}
    if any([(p.sign, p.term) for p in parts] != [(p.sign, p.term) for p in own] for parts in moved.values()):
        raise Unsupported("the sum changes its shape from one value of the index to the next")
    for i, part in enumerate(own):
        local = replace(identity, definite=replace(definite, term=part.term))
        if part.term != definite.term and (faces or not local.holds()):
            raise Unsupported(f"the certificate does not fit the term where that is {part.term}")
        ranges = _with_margins(local, part, position, validity)
        found = list(_layers(local, ranges, {m: parts[i].ranges for m, parts in moved.items()}, position))
        for r, face in faces.items():
            others = tuple(other for other in definite.integrals if other != r)
            found += [Layer(telescoper.ring.field.one, face, position, ranges, others)] * (face != 0)
        pieces = [piece for layer in found for piece in layers.finite_part(layer, discrete, validity)]
        pieces += (_at_infinity(local, end, position, validity) for end in _infinite_ends(part, definite))
        yield from (replace(piece, term=part.sign * piece.term) for piece in pieces)


def _advanced(position: Position, p: OrePolynomial, m: tuple[int, ...]) -> Position:
    steps = {g.variable: e for g, e in zip(p.ring.generators, m, strict=True) if isinstance(g, Shift)}
    return {**position, **{n: position.get(n, n) + e for n, e in steps.items()}}


def _layers(
    identity: Identity, ranges: Ranges, moved: Mapping[tuple[int, ...], Ranges], position: Position
) -> Iterator[Layer]:
    """P·Σf = Σ_i (Q_i·f at the ends of `ranges`) + the terms that the shifted sums have outside of `ranges`."""
    term, around = identity.definite.term, identity.definite.integrals
    groups = [(c, image, moved[m]) for m, c, image in applied(identity.telescoper, term)]
    for i, r in enumerate(ranges):
        back = {r.variable: r.variable - 1}
        stepped = (
            *(inner.subs(back) for inner in ranges[:i]),
            replace(r, low=r.low + 1, high=r.high + 1),
            *ranges[i + 1 :],
        )
        groups += [(c, image, stepped) for _, c, image in applied(identity.certificate(r), term)]
    for c, image, other in groups:
        for sign, place, rest in layers.difference(other, ranges):
            yield Layer(sign * c, image, {**position, **place}, rest, around)


def _with_margins(identity: Identity, part: Part, position: Position, validity: Validity) -> Ranges:
    """A single range, drawn in until the certificate is regular at its ends, so that no limit is needed."""
    if len(part.ranges) > 1:
        return part.ranges
    (r,), around = part.ranges, identity.definite.integrals
    terms = list(applied(identity.certificate(r), part.term))

    def margin(end: sp.Expr, inwards: int) -> int:
        for j in range(_WIDEST_MARGIN) if end.is_finite else ():
            place = {**position, r.variable: end + inwards * j}
            if all(Layer(c, image, place, (), around).denominator() != 0 for _, c, image in terms):
                trial = validity.copy()
                if all(interpolation.is_regular(image, place, around, trial) for _, _, image in terms):
                    return j
        return 0

    return (replace(r, low=r.low + margin(r.low, 1), high=r.high - margin(r.high + 1, -1)),)


def _infinite_ends(part: Part, definite: Definite) -> list[ends.End]:
    found = [end for r in part.ranges for end in ends.ends(r) if end.point.is_infinite]
    if found and len(definite.ranges) > 1:
        raise Unsupported(
            "an infinite sum inside or around another sum or integral is beyond the boundary analysis here"
        )
    return found


def _at_infinity(identity: Identity, end: ends.End, position: Position, validity: Validity) -> Piece:
    term, (certificate,) = identity.definite.term, identity.certificates
    trial = validity.copy()
    if all(growth.decays_geometrically(f.xreplace(position), end, trial) for f in shifts(identity.telescoper, term)):
        validity.adopt(trial)
        return Piece(sp.S.Zero, (), ())
    if position:
        raise Unsupported("an infinite sum that depends on a residue class must converge geometrically")
    ends.require_images(identity.telescoper, term, end, validity)
    return Piece(ends.limit(certificate, term, end, validity) * (1 if end.is_upper else -1), (), ())
