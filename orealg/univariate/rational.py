"""Polynomial and rational solutions of parametrised equations and first-order systems, over (sigma, delta).

The unknowns are a function y and constants c with L·y = Σ c[j]·f[j]. A universal denominator and a bound on the degree
make that a linear system (Abramov 1989; Bronstein 2000). A coupled system is uncoupled first.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from orealg.algebra import morphisms
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic import dense
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction, clear_denominators
from orealg.errors import LimitExceeded
from orealg.linalg import nullspace
from orealg.runtime import tick
from orealg.univariate import exponents
from orealg.univariate.denominators import universal_denominator
from orealg.univariate.zuercher import Uncoupled

_LARGEST_DEGREE = 5000

T = TypeVar("T")
Row = Sequence[RationalFunction]


@dataclass(frozen=True)
class Solution(Generic[T]):
    value: T
    constants: list[RationalFunction]


def polynomial_solutions(operator: OrePolynomial, right: Row = ()) -> list[Solution[RationalFunction]]:
    """A basis of the solutions with a polynomial y. Those of the homogeneous equation come first."""
    operator, right = _polynomial_form(operator, right)
    field, x = operator.ring.field, operator.ring.generators[0].variable
    local = exponents.at_infinity(operator)
    bound = max([-1, *local.roots, *(f.degree(x) - local.offset for f in right if f)])
    if bound > _LARGEST_DEGREE:
        raise LimitExceeded(f"a polynomial solution might have degree {bound}, which is beyond {_LARGEST_DEGREE}")
    columns = []
    for f in (*(operator.act(field.gen(x) ** d) for d in range(bound + 1)), *(-f for f in right)):
        tick()
        columns.append({e: c for e, c in enumerate(f.coefficients(x)) if c})
    rows = ([relation.get(j, field.zero) for j in range(len(columns))] for relation in nullspace(field, columns))
    return [Solution(dense.evaluate(row[: bound + 1], field.gen(x)), row[bound + 1 :]) for row in rows]


def rational_solutions(operator: OrePolynomial, right: Row = ()) -> list[Solution[RationalFunction]]:
    """A basis of the solutions with a rational y. Those of the homogeneous equation come first."""
    operator, right = _polynomial_form(operator, right)
    inverse = universal_denominator(operator, right).inverse()
    return [replace(s, value=s.value * inverse) for s in polynomial_solutions(operator * inverse, right)]


def _polynomial_form(operator: OrePolynomial, right: Row) -> tuple[OrePolynomial, Row]:
    """The same equation in a standard generator, with everything polynomial and no common factor."""
    ring = replace(operator.ring, generators=(morphisms.standard(operator.ring.generators[0]),))
    operator = morphisms.rewritten(operator, ring)
    numerators, _ = clear_denominators([*operator.terms.values(), *map(ring.field, right)])
    common = poly.gcd(numerators)
    values = [ring.field(p / common) for p in numerators]
    return ring.element(dict(zip(operator.terms, values, strict=False))), values[len(operator.terms) :]


def system_solutions(system: Uncoupled, right: Sequence[Row]) -> list[Solution[Row]]:
    """A basis of the rational solutions of ∂·y = A·y + Σ c[j]·right[j], for the matrix A that was uncoupled."""
    ring = system.ring
    count = len(right)
    reduced = [system.reduce(r) for r in right]
    # Each block leaves a subspace of the constants. A partial solution holds the first unknown of the blocks so far.
    partial = [Solution[Row]([], [ring.field(int(i == j)) for i in range(count)]) for j in range(count)]
    for b, block in enumerate(system.blocks):
        sides = [_dot(ring, s.constants, [r.sides[b] for r in reduced]) for s in partial]
        partial = [
            Solution[Row](
                [*(_dot(ring, s.constants, [p.value[i] for p in partial]) for i in range(b)), s.value],
                [_dot(ring, s.constants, [p.constants[j] for p in partial]) for j in range(count)],
            )
            for s in rational_solutions(block, sides)
        ]
    offsets = [[r.offsets[i] for r in reduced] for i in range(system.size)]
    return [replace(s, value=system.lift(s.value, [_dot(ring, s.constants, o) for o in offsets])) for s in partial]


def _dot(ring: OreRing, a: Row, b: Row) -> RationalFunction:
    return sum((u * v for u, v in zip(a, b, strict=True)), ring.field.zero)
