"""Buchberger's algorithm for left submodules over an Ore algebra (Kandri-Rody and Weispfenning 1990)."""

from collections.abc import Generator, Iterable
from operator import attrgetter
from typing import TypeVar

from orealg.groebner.codes import Code
from orealg.groebner.pairs import Pairs
from orealg.groebner.reduction import Element, P, Reducer

T = TypeVar("T")
#: A computation that pauses between its steps, so that another can take turns with it.
Steps = Generator[None, None, T]

#: From this many bits in a leading coefficient on, arithmetic costs more than a further look at each term.
_LONG = 128


def buchberger(reducer: Reducer[P], generators: Iterable[P]) -> Steps[list[P]]:
    """The reduced Gröbner basis, in increasing order, normalised."""
    pairs = Pairs(reducer, generators)
    while pairs:
        stage, fresh = pairs.sugar, []
        while pairs and pairs.sugar == stage:
            yield
            pair = pairs.pop()
            p, sugar = reducer.reduce(pair.polynomial(reducer), pair.sugar)
            if not reducer.is_null(p):
                fresh.append(reducer.add(p, sugar))
                pairs.add(fresh[-1])
        if fresh:
            yield from _shrink(reducer, pairs.basis, min(e.code for e in fresh))
    # A tail was reduced when it came in. Only a later and smaller leading monomial can divide a term of it.
    stale = [e for i, e in enumerate(pairs.basis) if any(later.code < e.code for later in pairs.basis[i + 1 :])]
    for e in sorted(stale, key=attrgetter("code")):
        yield
        if (p := reducer.reduce(e.poly, keep_lead=True)[0]) != e.poly:
            reducer.replace(e, p)
    return [e.poly for e in sorted(pairs.basis, key=attrgetter("code"))]


def interreduced(reducer: Reducer[P], basis: Iterable[P]) -> Steps[list[P]]:
    """The reduced basis from any Gröbner basis, with an empty reducer."""
    for e in sorted((Element(reducer, p) for p in basis), key=attrgetter("code", "size")):
        yield
        if not reducer.divisor(e.code):
            reducer.add(reducer.reduce(e.poly)[0])
    return [e.poly for e in reducer.elements]


def _shrink(reducer: Reducer[P], basis: list[Element[P]], least: Code) -> Steps[None]:
    """Reduce the tails of swollen elements above a monomial, where that makes them smaller. Often it does not."""
    for e in sorted(basis, key=attrgetter("code")):
        if e.code > least and reducer.height(e.poly) >= _LONG:
            yield
            p = reducer.normalized(reducer.reduce(e.poly, keep_lead=True)[0])
            if reducer.size(p) < e.size:
                reducer.replace(e, p)
