"""Telescoping by reduction (Bostan, Chen, Chyzak, Li and Xin 2013; Chen, Huang, Kauers and Li 2015; and see `hermite`).

Zürcher's algorithm splits the module into cyclic ones. If L kills the cyclic vector γ, every element is some r·γ plus a
difference, and r·γ is a difference exactly if r lies in the image of the adjoint of L. So normal forms modulo that
image turn telescoping into a linear dependence. The rank is the least, and certificates cost nothing until they are
asked for.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from creative.telescoping.problem import Found, Problem, Telescopers, by_parts, search
from orealg.algebra import orders
from orealg.algebra.generators import Generator, QShift, Shift
from orealg.algebra.ring import OrePolynomial, step
from orealg.arithmetic import factoring
from orealg.arithmetic.field import RationalFunction
from orealg.arithmetic.polynomials import Monomial
from orealg.dfinite.module import combination
from orealg.errors import Unsupported
from orealg.linalg import Dependences, Vector
from orealg.univariate.euclid import adjoint
from orealg.univariate.fractions import assembled
from orealg.univariate.hermite import Reduction
from orealg.univariate.zuercher import uncouple


class Declined(Exception):
    """Another method is likely to be faster."""


@dataclass(frozen=True)
class _Reduced:
    """A vector is `remainder` + Δ·certificate(), and the remainder has these coordinates."""

    coordinates: Vector
    remainder: Callable[[], Vector]
    certificate: Callable[[], Vector]


def telescope(problem: Problem, widest: int | None = None) -> Telescopers:
    """With `widest`, it declines where a cyclic vector brings an irreducible singular factor that is too large."""
    if isinstance(problem.over[0], QShift):
        raise Unsupported("there is no reduction for q-shifts here; use method='chyzak'")
    reduce, dependences = _Reducer(problem, widest), Dependences(problem.ring.field)
    origin = (0,) * len(problem.ring.generators)
    known = {origin: reduce(problem.module.one)}

    def attempt(monomials: Sequence[Monomial]) -> Found | None:
        m = monomials[-1]
        if m not in known:
            # The generators commute with Δ, so they may act on remainders, which stay small.
            index = next(i for i, e in enumerate(m) if e)
            before = known[step(m, index, -1)]
            new = reduce(problem.act(index, before.remainder()))
            whole = cache(lambda: combination([(1, new.certificate()), (1, problem.act(index, before.certificate()))]))
            known[m] = replace(new, certificate=whole)
        reduce.refuse_hopeless(known[m].coordinates)
        coefficients = dependences.relation(known[m].coordinates)
        if coefficients is None:
            return None
        terms = list(zip(coefficients, monomials, strict=True))
        return Found(coefficients, lambda: [combination((c, known[e].certificate()) for c, e in terms if c)])

    return search(problem, attempt)


class _Reducer:
    def __init__(self, problem: Problem, widest: int | None) -> None:
        self.problem, (self.g,), module = problem, problem.over, problem.module
        self.field, self.keys = module.ring.field, module.monomials
        matrix = [
            [module.row(problem.index(self.g), m).get(key, self.field.zero) for key in self.keys] for m in self.keys
        ]
        system = uncouple(replace(module.ring, generators=(self.g,)), matrix)
        #: The basis γ, ∂γ, ... of each block in terms of the staircase, and back.
        self.chain = [{key: c for key, c in zip(self.keys, row, strict=True) if c} for row in system.forward]
        self.back = {
            key: {j: c for j, c in enumerate(row) if c} for key, row in zip(self.keys, system.backward, strict=True)
        }
        self.blocks: list[tuple[int, OrePolynomial, Reduction]] = []
        for operator in map(orders.normalized, system.blocks):
            singular = factoring.factor(operator.coefficients()[-1], self.g.variable) if widest else ()
            if widest and operator.order() > 1 and any(_is_dear(p, self.g, widest) for p, _ in singular):
                raise Declined
            start = sum(other.order() for _, other, _ in self.blocks)
            self.blocks.append((start, operator, Reduction(adjoint(operator))))

    def __call__(self, vector: Vector) -> _Reduced:
        g, zero = self.g, self.field.zero
        z = combination((c, self.back[key]) for key, c in vector.items())
        parts = []
        for start, operator, reduction in self.blocks:
            r, q = by_parts(g, [z.get(start + i, zero) for i in range(operator.order())])
            # The adjoint of a recurrence comes with the shift to the order as a left factor.
            parts.append((start, operator, reduction(g.sigma(r, operator.order())), q))

        def remainder() -> Vector:
            sums = ((assembled(r.coordinates, self.field, g.variable), p.order(), start) for start, p, r, _ in parts)
            return combination((g.sigma(r, -order), self.chain[start]) for r, order, start in sums)

        def certificate() -> Vector:
            terms: list[tuple[RationalFunction, Vector]] = []
            for start, operator, r, q in parts:
                bilinear = by_parts(g, [r.preimage * c for c in operator.coefficients()])[1]  # Lagrange's identity
                terms += ((a - b, v) for a, b, v in zip([*q, zero], bilinear, self.chain[start:], strict=False))
            return combination(terms)

        coordinates = {(start, *key): c for start, _, r, _ in parts for key, c in r.coordinates.items()}
        return _Reduced(coordinates, cache(remainder), cache(certificate))

    def refuse_hopeless(self, coordinates: Vector) -> None:
        """Stop at a pole that no reduction removes and that a generator moves on for ever (Abramov 2003)."""
        for start, _, reduction in self.blocks:
            for p in {key[1] for key in coordinates if key[0] == start} - {None}:
                for h in self.problem.ring.generators:
                    if _wanders(self.g, h, p) and not reduction.is_singular(p):
                        raise Unsupported(
                            f"no telescoper in {h} will be found: the pole at {p} = 0 moves with {h.variable}"
                        )


def _is_dear(p: RationalFunction, g: Generator, widest: int) -> bool:
    """Whether inverses modulo p swell: with its degree, and with the parameters in it."""
    degree = p.degree(g.variable)
    return degree > widest or (degree > 1 and len(p.num) > 8 * widest)


def _wanders(g: Generator, h: Generator, p: RationalFunction) -> bool:
    if not p.has(h.variable) or (g.is_derivation and h.is_derivation):
        return False
    return (
        not isinstance(g, Shift)
        or h.is_derivation
        or (p.derivative(h.variable) / p.derivative(g.variable)).rational() is None
    )
