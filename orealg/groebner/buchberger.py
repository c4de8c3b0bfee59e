"""Buchberger's algorithm for left submodules over an Ore algebra (Kandri-Rody and Weispfenning 1990).

Pairs are taken by least sugar (Giovini, Mora, Niesi, Robbiano and Traverso 1991), and dropped by the chain criterion in
the arrangement of Gebauer and Möller (1988). The product criterion does not hold here: x and Dx generate the unit
ideal.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter

from flint import fmpz_mpoly

from orealg.groebner.layout import Code, Layout
from orealg.groebner.reduction import Element, Reducer, cancel, size

#: From this many bits in a leading coefficient on, arithmetic costs more than a further look at each term.
_SWOLLEN = 128


@dataclass(frozen=True, slots=True)
class _Pair:
    """Two elements and the least common multiple of their leading monomials; or one input, with `second` None."""

    sugar: int
    lcm: Code
    first: Element
    second: Element | None = None


def buchberger(layout: Layout, generators: Iterable[fmpz_mpoly]) -> list[fmpz_mpoly]:
    """The reduced Gröbner basis, in increasing order, primitive and with positive leading terms."""
    reducer = Reducer(layout)
    basis: list[Element] = []
    pairs = [_input(layout, p) for p in generators if not layout.is_null(p)]
    fresh: list[Code] = []
    stage = 0
    while pairs:
        pairs.sort(key=attrgetter("sugar", "lcm"), reverse=True)
        pair = pairs.pop()
        if pair.sugar != stage and fresh:
            _shrink(reducer, basis, min(fresh))
            fresh.clear()
        stage = pair.sugar
        p, sugar = reducer.reduce(_s_polynomial(layout, pair), pair.sugar)
        if layout.is_null(p):
            continue
        new = Element(layout, layout.with_unit_lead(p), sugar)
        pairs = [pair for pair in pairs if not _is_chained(layout, pair, new)] + _new_pairs(layout, basis, new)
        basis = [e for e in basis if not layout.divides(new.code, e.code)] + [new]
        reducer.add(new)
        fresh.append(new.code)
    return _interreduced(reducer, basis)


def _input(layout: Layout, p: fmpz_mpoly) -> _Pair:
    codes = [layout.code_at(p, i) for i in range(len(p))]
    return _Pair(max(layout.degree(code) for code in codes if code >= layout.floor), codes[0], Element(layout, p))


def _s_polynomial(layout: Layout, pair: _Pair) -> fmpz_mpoly:
    if pair.second is None:
        return pair.first.poly
    p, q = pair.first.multiple(pair.lcm), pair.second.multiple(pair.lcm)
    return cancel(layout, p, layout.leading_coefficient(p), q)


def _lcm(a: Element, b: Element) -> Code:
    return a.layout.code(tuple(map(max, a.lead, b.lead)), a.position)


def _is_chained(layout: Layout, pair: _Pair, new: Element) -> bool:
    """Whether the pairs of both members with the new element make this one needless."""
    if pair.second is None or not layout.divides(new.code, pair.lcm):
        return False
    return pair.lcm != _lcm(pair.first, new) and pair.lcm != _lcm(pair.second, new)


def _new_pairs(layout: Layout, basis: list[Element], new: Element) -> list[_Pair]:
    """The pairs with the new element whose lcm is no multiple of that of another."""
    partners = [(_lcm(e, new), e) for e in basis if e.position == new.position]
    partners.sort(key=lambda partner: (partner[0], partner[1].size))
    pairs: list[_Pair] = []
    while partners:
        least, e = partners[0]
        pairs.append(_Pair(layout.degree(least) + max(e.excess, new.excess), least, e, new))
        partners = [partner for partner in partners if not layout.divides(least, partner[0])]
    return pairs


def _shrink(reducer: Reducer, basis: list[Element], least: Code) -> None:
    """Reduce the tails of swollen elements above a monomial, where that makes them smaller. Often it does not."""
    for e in sorted(basis, key=attrgetter("code")):
        if e.code > least and e.poly.leading_coefficient().bit_length() >= _SWOLLEN:
            p, _ = reducer.reduce(e.poly, keep_lead=True)
            if size(p) < e.size:
                reducer.replace(e, p)


def _interreduced(reducer: Reducer, basis: list[Element]) -> list[fmpz_mpoly]:
    # A tail was reduced when it came in. Only a later and smaller leading monomial can divide a term of it.
    stale = [e for i, e in enumerate(basis) if any(later.code < e.code for later in basis[i + 1 :])]
    for e in sorted(stale, key=attrgetter("code")):
        p, _ = reducer.reduce(e.poly, keep_lead=True)
        if p != e.poly:
            reducer.replace(e, p)
    return [e.poly for e in sorted(basis, key=attrgetter("code"))]
