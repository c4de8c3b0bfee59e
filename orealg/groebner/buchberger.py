"""Buchberger's algorithm for left submodules over an Ore algebra (Kandri-Rody and Weispfenning 1990).

Pairs are taken by least sugar (Giovini, Mora, Niesi, Robbiano and Traverso 1991), and dropped by the chain criterion in
the arrangement of Gebauer and Möller (1988). The product criterion does not hold here: x and Dx generate the unit
ideal.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from flint import fmpz_mpoly

from orealg.arithmetic.polynomials import Monomial
from orealg.groebner.layout import Layout
from orealg.groebner.reduction import Element, Reducer, cancel, packed


@dataclass(frozen=True, slots=True)
class _Pair:
    """Two elements and the least common multiple of their leading monomials; or one input, with `second` None."""

    priority: tuple[int, Monomial]
    first: Element
    second: Element | None
    lcm: Monomial
    packed: int


def buchberger(layout: Layout, generators: Iterable[fmpz_mpoly]) -> list[fmpz_mpoly]:
    """The reduced Gröbner basis, in increasing order."""
    reducer = Reducer(layout)
    basis: list[Element] = []
    pairs = [_input(layout, p) for p in generators if not layout.is_null(p)]
    while pairs:
        pairs.sort(key=lambda pair: pair.priority, reverse=True)
        pair = pairs.pop()
        p, sugar = reducer.reduce(_s_polynomial(layout, pair), pair.priority[0])
        if layout.is_null(p):
            continue
        new = Element(layout, layout.with_unit_lead(p), sugar)
        pairs = [pair for pair in pairs if not _is_chained(reducer, pair, new)] + _new_pairs(reducer, basis, new)
        basis = [e for e in basis if not reducer.divides(new.packed, e.packed)] + [new]
        reducer.elements.append(new)
    return _interreduced(layout, basis)


def _input(layout: Layout, p: fmpz_mpoly) -> _Pair:
    significant = (m for m in p.monoms() if not layout.is_module or m[0])
    element = Element(layout, p, max(sum(layout.monomial(m)) for m in significant))
    return _Pair((element.sugar, tuple(map(int, element.exponents))), element, None, element.lead, element.packed)


def _s_polynomial(layout: Layout, pair: _Pair) -> fmpz_mpoly:
    if pair.second is None:
        return pair.first.poly
    p, q = pair.first.multiple(pair.lcm), pair.second.multiple(pair.lcm)
    return cancel(layout, p, layout.leading_coefficient(p), q, layout.leading_coefficient(q))


def _lcm(a: Element, b: Element) -> Monomial:
    return tuple(map(max, a.lead, b.lead))


def _is_chained(reducer: Reducer, pair: _Pair, new: Element) -> bool:
    """Whether the pairs of both members with the new element make this one needless."""
    if pair.second is None or not reducer.divides(new.packed, pair.packed):
        return False
    return pair.lcm not in (_lcm(pair.first, new), _lcm(pair.second, new))


def _new_pairs(reducer: Reducer, basis: list[Element], new: Element) -> list[_Pair]:
    """The pairs with the new element whose lcm is no multiple of that of another."""
    layout = reducer.layout
    partners = [(_lcm(e, new), e) for e in basis if e.position == new.position]
    partners.sort(key=lambda partner: (sum(partner[0]), partner[1].cost))
    pairs: list[_Pair] = []
    for lcm, e in partners:
        if not any(all(map(int.__le__, other.lcm, lcm)) for other in pairs):
            exponents = layout.exponents(lcm, new.position)
            sugar = sum(lcm) + max(e.sugar - sum(e.lead), new.sugar - sum(new.lead))
            pairs.append(_Pair((sugar, exponents), e, new, lcm, packed(layout, exponents)))
    return pairs


def _interreduced(layout: Layout, basis: list[Element]) -> list[fmpz_mpoly]:
    # Only smaller leading monomials can divide a tail, so one pass upwards is enough.
    reducer = Reducer(layout)
    for e in sorted(basis, key=lambda e: e.exponents):
        p, _ = reducer.reduce(e.poly)
        reducer.elements.append(e if p == e.poly else Element(layout, p, 0))
    return [e.poly for e in reducer.elements]
