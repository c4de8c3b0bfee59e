"""The annihilator of a vector, for any order, by linear algebra (Faugère, Gianni, Lazard and Mora 1993).

Monomials are taken in increasing order. One that depends on the earlier ones gives an element of the reduced Gröbner
basis, and its multiples are skipped. Telescoping uses the same walk with another notion of dependence.
"""

from collections.abc import Callable, Sequence
from heapq import heappop, heappush

from orealg.algebra import orders
from orealg.algebra.orders import Matrix
from orealg.algebra.ring import OreRing, step
from orealg.arithmetic.field import RationalFunction
from orealg.arithmetic.polynomials import Monomial
from orealg.dfinite.module import Module
from orealg.groebner.basis import GroebnerBasis
from orealg.groebner.staircase import is_multiple
from orealg.linalg import Dependences, Vector
from orealg.runtime import stage, tick

#: Coefficients of a relation among the monomials kept so far and, last, this one; or None, and then it is kept.
Relation = Callable[[Monomial], Sequence[RationalFunction] | None]


@stage("FGLM")
def walk(ring: OreRing, relation: Relation, order: Matrix | None = None) -> GroebnerBasis:
    """The reduced Gröbner basis of an ideal of finite rank that is known by a test for dependence."""
    order = orders.matrix(ring) if order is None else order
    origin = (0,) * len(ring.generators)
    queue, seen = [(orders.key(order, origin), origin)], {origin}
    kept: list[Monomial] = []
    leading: list[Monomial] = []
    elements = []
    while queue:
        tick()
        _, m = heappop(queue)
        if is_multiple(m, leading):
            continue
        if (coefficients := relation(m)) is not None:
            leading.append(m)
            elements.append(orders.normalized(ring.element(dict(zip((*kept, m), coefficients, strict=True))), order))
            continue
        kept.append(m)
        for raised in {step(m, i) for i in range(len(m))} - seen:
            seen.add(raised)
            heappush(queue, (orders.key(order, raised), raised))
    return GroebnerBasis(ring, order, tuple(elements))


def orbit(ring: OreRing, start: Vector, act: Callable[[int, Vector], Vector]) -> Callable[[Monomial], Vector]:
    """m ↦ ∂^m·start, where each value comes from an earlier one by `act` with the index of a generator."""
    known = {(0,) * len(ring.generators): start}

    def image(m: Monomial) -> Vector:
        if m not in known:
            raised = [i for i, e in enumerate(m) if e]
            index = next((i for i in raised if step(m, i, -1) in known), raised[0])
            known[m] = act(index, image(step(m, index, -1)))
        return known[m]

    return image


def annihilator(
    module: Module, vector: Vector, ring: OreRing | None = None, order: Matrix | None = None
) -> GroebnerBasis:
    """The operators of `ring` that kill the vector. `ring` may have fewer generators than the module.

    It may also have a smaller field, without some algebraic generators; vectors are then split by their powers.
    """
    ring = ring or module.ring
    indices = [module.ring.generators.index(g) for g in ring.generators]
    image = orbit(ring, vector, lambda i, v: module.act(indices[i], v))
    dependences = Dependences(ring.field)

    def relation(m: Monomial) -> Sequence[RationalFunction] | None:
        if ring.field is module.ring.field:
            return dependences.relation(image(m))
        parts = {(key, power): d for key, c in image(m).items() for power, d in c.over(ring.field).items()}
        return dependences.relation(parts)

    return walk(ring, relation, order)
