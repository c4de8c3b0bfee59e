"""A Gröbner basis over Q from its images modulo primes, by a trace (Traverso 1988).

The first prime runs the whole algorithm, and records the pairs that give new elements. The further primes replay only
those. The result is a candidate: it has the leading monomials of the true basis modulo the first prime.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from flint import fmpz

from orealg.groebner.buchberger import Steps
from orealg.groebner.codes import Code, Codes, FreeModule
from orealg.groebner.matrices import MatrixReducer
from orealg.groebner.pairs import Pairs
from orealg.groebner.reduction import Element
from orealg.groebner.sparse import Sparse
from orealg.linalg.lifting import Lifting
from orealg.runtime import spread

#: The first prime is short, since it meets all reductions to zero. For the others the work of Python outweighs that of
#: the arithmetic up to this length.
_FIRST_BITS, _BITS = 60, 256


@dataclass(frozen=True)
class Stage:
    """The useful inputs and pairs of one sugar, by their indices, and the leading monomials that they gave."""

    inputs: tuple[int, ...]
    pairs: tuple[tuple[int, int, Code], ...]
    leads: tuple[Code, ...]


@dataclass(frozen=True)
class Trace:
    module: FreeModule
    bits: int
    inputs: tuple[Sparse, ...]
    stages: tuple[Stage, ...]
    #: The indices of the elements with minimal leading monomials, in increasing order of those.
    basis: tuple[int, ...]


def candidate(
    codes: Codes, inputs: Sequence[Sparse], units: Sequence[int], rng: random.Random
) -> Steps[list[Sparse] | None]:
    """The reduced basis, unless the first prime is unlucky. That prime divides none of the `units`."""
    # The checks need only the first one to be prime, and at its length the test makes no mistake.
    prime, lifting = next(p for p in _primes(rng, _FIRST_BITS) if all(unit % p for unit in units)), Lifting()
    trace, first = yield from _learn(codes, inputs, prime)
    found = lifting.add(first, prime)
    tasks = ((p,) for p in _primes(rng, _BITS))
    with spread(replay, trace, tasks, name="images of a Gröbner basis") as images:
        while found is None:
            yield
            prime, image = next(images)
            if image is None:
                return None
            found = lifting.add(list(map(dict, image)), prime)
    return found


def _learn(codes: Codes, inputs: Sequence[Sparse], prime: int) -> Steps[tuple[Trace, list[Sparse]]]:
    reducer, stages = MatrixReducer(codes, prime), []
    pairs, given = Pairs(reducer, inputs), {id(p): i for i, p in enumerate(inputs)}
    index: dict[Element[Sparse], int] = {}
    while pairs:
        yield
        sugar, batch = pairs.sugar, []
        while pairs and pairs.sugar == sugar:
            batch.append(pairs.pop())
        forms = reducer.normal_forms([pair.polynomial(reducer) for pair in batch])
        useful = [batch[i] for i in reducer.independent(forms)]
        new = [reducer.add(p, sugar) for p in reducer.echelon(forms)]
        for element in new:
            index[element] = len(index)
            pairs.add(element)
        stages.append(
            Stage(
                tuple(given[id(pair.first.poly)] for pair in useful if not pair.second),
                tuple((index[pair.first], index[pair.second], pair.lcm) for pair in useful if pair.second),
                tuple(element.code for element in new),
            )
        )
    basis = tuple(index[element] for element in sorted(pairs.basis, key=lambda element: element.code))
    return Trace(codes.module, codes.bits, tuple(inputs), tuple(stages), basis), _interreduced(reducer, basis)


def replay(trace: Trace, prime: int) -> tuple[int, list[list[tuple[Code, int]]] | None]:
    """The prime and the terms of the basis modulo it, or None for those if it leaves the trace. A pure function."""
    reducer = MatrixReducer(Codes(trace.module, trace.bits), prime)
    elements = reducer.elements
    for stage in trace.stages:
        batch = [trace.inputs[i] for i in stage.inputs]
        batch += [reducer.s_polynomial(elements[i], elements[j], lcm) for i, j, lcm in stage.pairs]
        if tuple(reducer.add(p).code for p in reducer.echelon(reducer.normal_forms(batch))) != stage.leads:
            return prime, None
    return prime, [list(p.items()) for p in _interreduced(reducer, trace.basis)]


def _interreduced(reducer: MatrixReducer, basis: Sequence[int]) -> list[Sparse]:
    elements = [reducer.elements[i] for i in basis]
    tails = reducer.normal_forms([{code: c for code, c in e.poly.items() if code != e.code} for e in elements])
    return [{e.code: 1} | {code: c[i] for code, c in tails.items() if c[i]} for i, e in enumerate(elements)]


def _primes(rng: random.Random, bits: int) -> Iterator[int]:
    """Consecutive ones, from a random start."""
    return (n for n in count(rng.getrandbits(bits) | 1 << bits - 1 | 1, 2) if fmpz(n).is_probable_prime())
