"""Takayama's algorithm (1990), with certificates.

Over coefficients that are polynomial in x, the ideal is reduced modulo the right ideal of Δ. What remains is a module
over the ring of the telescopers, with the powers of x as its basis. A Gröbner basis of a truncation of it eliminates
all powers but the zeroth, and its cofactors give the certificates. The truncation grows until the telescopers have
finite rank. That rank need not be the least.

For an integral, the search goes on to the Weyl closure. Its quotient is holonomic, so the search is sure to end. For a
sum there is no such bound.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import repeat

from creative.telescoping.problem import Problem, Telescopers, by_parts
from orealg.algebra import orders
from orealg.algebra.generators import Der
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic.field import RationalFunction
from orealg.arithmetic.polynomials import Monomial
from orealg.dfinite.module import combination
from orealg.dmodules.closure import contraction, weyl_closure
from orealg.errors import Unsupported
from orealg.groebner.basis import GroebnerBasis, module_basis
from orealg.groebner.staircase import staircase
from orealg.linalg import Vector

_ROUNDS = 24
#: Degrees of the truncation that are tried before operators of a higher order are brought in.
_PATIENCE = 4
#: Orders that are tried before the whole Weyl closure, which costs ten times as much and is seldom needed.
_CHEAP_ORDERS = 2


def telescope(problem: Problem) -> Telescopers:
    (g,), ring = problem.over, problem.ring
    x = g.variable
    for extra, generators in enumerate(_generators(problem)):
        degrees = [max(c.degree(x) for c in p.terms.values()) for p in generators]
        top = max(degrees) + extra
        multiples = [
            ring.field.gen(x) ** j * p for p, d in zip(generators, degrees, strict=True) for j in range(top - d + 1)
        ]
        vectors, quotients = zip(*(_split(problem, p, top) for p in multiples), strict=True)
        levels = (1, *[2] * top)
        found = [v[0] for v in module_basis(ring, vectors, orders.matrix(ring), levels) if not any(v[1:])]
        basis = GroebnerBasis(ring, orders.matrix(ring), tuple(map(orders.normalized, found)))
        if staircase(basis.leading, len(ring.generators)) is not None:
            break
    else:
        raise Unsupported(
            f"Takayama's algorithm found no telescopers up to degree {top} in {x}; try method='reduction'"
        )

    with_cofactors: list[tuple[OrePolynomial, ...]] = []

    def certify(i: int) -> Sequence[Vector]:
        with_cofactors[:] = with_cofactors or module_basis(ring, vectors, basis.order, levels, cofactors=True)
        telescoper, cofactors = with_cofactors[i][0], with_cofactors[i][top + 1 :]
        scale, module = -orders.normalizer(telescoper), problem.module
        return [
            combination(
                (scale, module.apply(c, module.vector(q))) for c, q in zip(cofactors, quotients, strict=True) if c
            )
        ]

    return Telescopers(basis, certify)


def _generators(problem: Problem) -> Iterator[Sequence[OrePolynomial]]:
    """For each round, operators of the ideal that are polynomial in x."""
    (g,), basis = problem.over, problem.basis
    x, order = g.variable, max(p.order() for p in basis.elements)
    is_integral = isinstance(g, Der) and [h for h in basis.ring.generators if h.variable == x] == [g]
    for step in range(_ROUNDS // _PATIENCE):
        if step == _CHEAP_ORDERS and is_integral:
            with suppress(Unsupported):  # a shift moves the singularities
                yield from repeat(list(map(basis.ring, weyl_closure(basis, [x]).elements)))
        yield from repeat(list(map(basis.ring, contraction(basis, [x], order + step).elements)), _PATIENCE)


def _split(problem: Problem, p: OrePolynomial, top: int) -> tuple[tuple[OrePolynomial, ...], OrePolynomial]:
    """(r, q) with p = Σ x^j·r[j] + Δ·q, where the r[j] lie in the ring of the telescopers."""
    (g,), zero = problem.over, p.ring.field.zero
    i = problem.index(g)
    remainder: list[dict[Monomial, RationalFunction]] = [{} for _ in range(top + 1)]
    quotient: dict[Monomial, RationalFunction] = {}
    for rest in {m[:i] + m[i + 1 :] for m in p.terms}:
        line = [(*rest[:i], e, *rest[i:]) for e in range(p.order() + 1)]
        r, q = by_parts(g, [p.terms.get(m, zero) for m in line])
        quotient.update(zip(line, q, strict=False))
        for terms, c in zip(remainder, r.coefficients(g.variable), strict=False):
            terms[rest] = c
    return tuple(map(problem.ring.element, remainder)), p.ring.element(quotient)
