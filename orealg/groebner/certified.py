"""Gröbner bases by modular images, proved over Q.

A candidate G has the leading monomials of the basis of the input modulo a prime p. Two checks make that a proof.

If the input is a Gröbner basis for some order, and p divides none of its leading coefficients, it is enough that G
reduces to zero by it. For an element of the module whose monomials are all irreducible by G would give one modulo p
(Noro and Yokoyama 1999). So any order is reached from the degree order without a reduction of pairs over Q.

If the input is homogeneous, it is enough that G is a Gröbner basis by which the input reduces to zero. For in each
degree the dimension of the module is no less than modulo p, and so no less than that of the span of G (Arnold 2003).
An order that refines the degree is reached that way, by homogenising.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from orealg.algebra import orders
from orealg.groebner import homogenization, modular
from orealg.groebner.buchberger import Steps, interreduced
from orealg.groebner.codes import Codes, FreeModule, Vector
from orealg.groebner.pairs import Pairs
from orealg.groebner.sparse import Sparse, SparseReducer
from orealg.runtime import randomness


def is_graded(module: FreeModule) -> bool:
    """Whether the order compares the total degree first."""
    return len(set(module.levels)) == 1 and set(module.order[0]) == {1}


def by_degree(module: FreeModule) -> FreeModule:
    return replace(module, order=orders.matrix(module.ring), levels=(1,) * len(module.levels))


def converted(source: FreeModule, basis: Sequence[Vector], target: FreeModule, bits: int) -> Steps[list[Vector]]:
    """The reduced basis for another order, from a Gröbner basis."""
    known, reducer = SparseReducer(Codes(source, bits)), SparseReducer(Codes(target, bits))
    leads = [next(iter(known.add(known.pack(v)).poly.values())) for v in basis]

    def check(found: list[Sparse]) -> Steps[bool]:
        return _reduce_to_zero(known, (known.pack(reducer.unpack(p)) for p in found))

    return list(map(reducer.unpack, (yield from _checked(reducer, list(map(reducer.pack, basis)), leads, check))))


def graded(module: FreeModule, vectors: Sequence[Vector], bits: int) -> Steps[list[Vector]]:
    """The reduced basis for an order that refines the degree."""
    if module.homogeneous:
        return (yield from _homogeneous(module, vectors, bits))
    wide = homogenization.module(module)
    found = yield from _homogeneous(wide, [homogenization.homogenized(wide.ring, v) for v in vectors], bits)
    reducer = SparseReducer(Codes(module, bits))
    basis = [reducer.pack([homogenization.dehomogenized(module.ring, p) for p in v]) for v in found]
    return list(map(reducer.unpack, (yield from interreduced(reducer, basis))))


def _homogeneous(module: FreeModule, vectors: Sequence[Vector], bits: int) -> Steps[list[Vector]]:
    reducer = SparseReducer(Codes(module, bits))
    inputs = list(map(reducer.pack, vectors))

    def check(found: list[Sparse]) -> Steps[bool]:
        own = SparseReducer(reducer.codes)
        pairs = Pairs(own, inputs)
        for p in reversed(found):
            pairs.add(own.add(p))
        return _reduce_to_zero(own, (pairs.pop().polynomial(own) for _ in range(len(pairs))))

    return list(map(reducer.unpack, (yield from _checked(reducer, inputs, [], check))))


def _checked(
    reducer: SparseReducer, inputs: list[Sparse], units: list[int], check: Callable[[list[Sparse]], Steps[bool]]
) -> Steps[list[Sparse]]:
    rng = randomness()
    while True:
        found = yield from modular.candidate(reducer.codes, list(filter(None, inputs)), units, rng)
        if found is not None and (yield from check(found)):
            return list(map(reducer.normalized, found))


def _reduce_to_zero(reducer: SparseReducer, polynomials: Iterable[Sparse]) -> Steps[bool]:
    for p in polynomials:
        yield
        if reducer.reduce(p)[0]:
            return False
    return True
