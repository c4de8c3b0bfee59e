"""The choice of a form for the polynomials, and of a method.

Buchberger's algorithm over Q is the fastest while coefficients stay short. Once they swell, the modular method takes
turns with it. Neither wins always, as the modular one goes through a basis for the degree order, which may be far
larger. The reduced basis is unique, so the result does not depend on which ends first.
"""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from time import process_time
from typing import Any, TypeVar

from orealg.groebner import certified
from orealg.groebner.buchberger import Steps, buchberger
from orealg.groebner.codes import WIDTHS, Codes, FreeModule, Overflow, Vector
from orealg.groebner.packed import PackedReducer
from orealg.groebner.reduction import Reducer
from orealg.groebner.sparse import SparseReducer, is_sparse
from orealg.runtime import stage

T = TypeVar("T")

#: The bits in a leading coefficient from which on arithmetic takes most of the time.
_SWOLLEN = 600
#: The more they swell, the more time goes to the modular method, up to this ratio.
_HANDICAP = 3


@stage("a Gröbner basis")
def reduced_basis(module: FreeModule, vectors: Sequence[Vector]) -> list[Vector]:
    return finished(_with_room(module, lambda bits: _directly(module, vectors, bits)))


def modular_basis(module: FreeModule, vectors: Sequence[Vector]) -> Steps[list[Vector]]:
    """Over Q, and without positions that are carried along."""
    if certified.is_graded(module):
        return (yield from _with_room(module, lambda bits: certified.graded(module, vectors, bits)))
    source = certified.by_degree(module)
    basis = yield from _with_room(source, lambda bits: _directly(source, vectors, bits))
    return (yield from _with_room(module, lambda bits: certified.converted(source, basis, module, bits)))


def _directly(module: FreeModule, vectors: Sequence[Vector], bits: int) -> Steps[list[Vector]]:
    reducer = _reducer(module, bits)

    def direct() -> Steps[list[Vector]]:
        return list(map(reducer.unpack, (yield from buchberger(reducer, map(reducer.pack, vectors)))))

    def swell() -> float:
        return max((reducer.height(e.poly) for e in reducer.elements[-3:]), default=0) / _SWOLLEN

    steps = direct()
    if not is_sparse(module.ring) or 0 in module.levels:
        return (yield from steps)
    start = process_time()
    while swell() < 1:
        try:
            yield next(steps)
        except StopIteration as done:
            return list(done.value)
    return (yield from _race(steps, modular_basis(module, vectors), process_time() - start, swell))


def _race(first: Steps[T], second: Steps[T], lead: float, handicap: Callable[[], float]) -> Steps[T]:
    """The result that comes sooner. The first has had `lead` seconds, and its time counts `handicap` times."""
    with closing(first), closing(second):
        while True:
            steps, start = first if lead < 0 else second, process_time()
            try:
                next(steps)
            except StopIteration as done:
                result: T = done.value
                return result
            lead += (process_time() - start) * (min(max(handicap(), 1), _HANDICAP) if steps is first else -1)
            yield


def finished(steps: Steps[T]) -> T:
    while True:
        try:
            next(steps)
        except StopIteration as done:
            result: T = done.value
            return result


class NormalForms:
    """Reduction by a Gröbner basis, up to a factor from the coefficient field."""

    def __init__(self, module: FreeModule, basis: Sequence[Vector]) -> None:
        self.module, self._basis = module, basis
        self._reducers: dict[int, Reducer[Any]] = {}

    def __call__(self, vector: Vector) -> Vector:
        return finished(_with_room(self.module, lambda bits: self._reduce(vector, bits)))

    def _reduce(self, vector: Vector, bits: int) -> Steps[Vector]:
        if bits not in self._reducers:
            reducer = _reducer(self.module, bits)
            for element in self._basis:
                reducer.add(reducer.pack(element))
            self._reducers[bits] = reducer
        yield
        reducer = self._reducers[bits]
        return reducer.unpack(reducer.reduce(reducer.pack(vector))[0])


def _reducer(module: FreeModule, bits: int) -> Reducer[Any]:
    return (SparseReducer if is_sparse(module.ring) else PackedReducer)(Codes(module, bits))


def _with_room(module: FreeModule, compute: Callable[[int], Steps[T]]) -> Steps[T]:
    """Compute with the shortest digits that do not overflow. FLINT sizes its own."""
    *short, widest = WIDTHS
    for bits in short * is_sparse(module.ring):
        with suppress(Overflow):
            return (yield from compute(bits))
    return (yield from compute(widest))
