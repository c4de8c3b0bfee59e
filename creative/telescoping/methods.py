"""The choice among the methods, and telescoping over several variables one after the other."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from creative.telescoping import ansatz, az, chyzak, reduction, takayama
from creative.telescoping.problem import Problem, Telescopers
from orealg.algebra.generators import QShift
from orealg.dfinite.module import combination
from orealg.errors import Unsupported
from orealg.linalg import Vector
from orealg.runtime import stage

Method = Callable[[Problem], Telescopers]

#: A cyclic vector brings apparent singularities, and reduction has to invert modulo them. So an ansatz is tried first
#: above this rank, and where an irreducible singular factor has a degree above `_WIDEST`.
_RANK_FOR_REDUCTION, _WIDEST = 5, 6
#: The unknowns that `auto` grants to a heuristic before it falls back.
_GRANTED = 1200


def iterated(method: Method) -> Method:
    """From a method for one variable. The first variable is the innermost."""

    @stage("telescoping")
    def telescope(problem: Problem) -> Telescopers:
        first, *rest = problem.over
        inner = method(replace(problem, over=(first,)) if rest else problem)
        if not rest:
            return inner
        remaining = Problem(inner.basis, tuple(rest))
        outer, module, ring = telescope(remaining), problem.module, inner.basis.ring
        inner_certificates = cache(lambda j: inner.certify(j)[0])

        def certify(i: int) -> Sequence[Vector]:
            # What the outer identity leaves is a combination of the inner telescopers, which commutes with the inner Δ.
            parts = [ring.element(q) for q in outer.certify(i)]
            left = ring(outer.basis.elements[i]) - ring.sum(
                (ring.gen(g) - g.on_one) * q for g, q in zip(rest, parts, strict=True)
            )
            cofactors, _ = inner.basis.divide(left)
            own = combination((1, module.apply(c, inner_certificates(j))) for j, c in enumerate(cofactors) if c)
            return [own, *map(module.vector, parts)]

        return Telescopers(outer.basis, certify)

    return telescope


def _one_variable(problem: Problem) -> Telescopers:
    if isinstance(problem.over[0], QShift):
        return chyzak.telescope(problem)
    if len(problem.module.monomials) <= _RANK_FOR_REDUCTION:
        with suppress(reduction.Declined):
            return reduction.telescope(problem, _WIDEST)
    with suppress(Unsupported):
        return ansatz.telescope(problem, largest=_GRANTED)
    return reduction.telescope(problem)


METHODS: dict[str, Method] = {
    "auto": iterated(_one_variable),
    "reduction": iterated(reduction.telescope),
    "chyzak": iterated(chyzak.telescope),
    "takayama": iterated(takayama.telescope),
    "az": stage("telescoping")(az.telescope),
    "ansatz": stage("telescoping")(ansatz.telescope),
}
