"""Polynomial and rational solutions of parametrised equations and first-order systems, over (sigma, delta).

The unknowns are a function y and constants c with L·y = Σ c[j]·f[j]. A universal denominator and a bound on the degree
make that a linear system (Abramov 1989; Bronstein 2000). A coupled system is uncoupled first.
"""

import itertools
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from orealg.algebra import morphisms
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic import dense
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction, clear_denominators
from orealg.dfinite.module import combination
from orealg.errors import LimitExceeded
from orealg.linalg import Vector, nullspace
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
    return _solutions(*_polynomial_form(operator, right), operator.ring.field.one)


def rational_solutions(operator: OrePolynomial, right: Row = ()) -> list[Solution[RationalFunction]]:
    """A basis of the solutions with a rational y. Those of the homogeneous equation come first."""
    operator, right = _polynomial_form(operator, right)
    return _solutions(operator, right, universal_denominator(operator, right))


def _solutions(operator: OrePolynomial, right: Row, denominator: RationalFunction) -> list[Solution[RationalFunction]]:
    field, x = operator.ring.field, operator.ring.generators[0].variable
    local, inverse = exponents.at_infinity(operator), denominator.inverse()
    degrees = [*local.roots, *(f.degree(x) - local.offset for f in right if f)]
    count = max([0, *(d + denominator.degree(x) + 1 for d in degrees)])
    if count > _LARGEST_DEGREE:
        raise LimitExceeded(f"the numerator of a solution might have degree {count - 1}, beyond {_LARGEST_DEGREE}")

    def solution(vector: Vector) -> Solution[RationalFunction]:
        row = [vector.get(j, field.zero) for j in range(count + len(right))]
        return Solution(dense.evaluate(row[:count], field.gen(x)) * inverse, row[count:])

    # With long coefficients there are far more equations than unknowns. A few of them leave only a few candidates.
    candidates: Sequence[Vector] = [{j: field.one} for j in range(count + len(right))]
    if max(c.degree(x) for c in operator.terms.values()) > count + len(right) > 2:
        candidates = nullspace(field, _at_points(operator, right, inverse, count))
    residuals = [operator.act(s.value) - _dot(operator.ring, s.constants, right) for s in map(solution, candidates)]
    cleared = map(field, clear_denominators(residuals)[0] if residuals else ())
    relations = nullspace(field, [dict(enumerate(residual.coefficients(x))) for residual in cleared])
    return [solution(combination((c, candidates[i]) for i, c in relation.items())) for relation in relations]


def _at_points(operator: OrePolynomial, right: Row, inverse: RationalFunction, count: int) -> list[Vector]:
    """The columns of the equations for y = inverse·Σ c[d]·x^d at a few more integers than there are unknowns."""
    (g,), ring, field = operator.ring.generators, operator.ring, operator.ring.field
    i, order = field.index[g.variable], operator.order()
    moved = operator.images(ring(inverse), lambda _, p: p.left_generator(0))
    powers = [list(operator.images(field.gen(g.variable) ** d, lambda _, f: g.act(f)).values()) for d in range(count)]
    scales = [clear_denominators(images) for images in powers]
    columns: list[dict[int, RationalFunction]] = [{} for _ in range(count + len(right))]
    for point in (sign * size for size in itertools.count(1) for sign in (1, -1)):
        tick()
        if len(columns[0]) > len(columns):
            break

        def at(f: RationalFunction, point: int = point) -> RationalFunction:
            return field(f.num.subs({i: point})) / field(f.den.subs({i: point}))

        with suppress(ZeroDivisionError):
            local = combination(
                (at(c), {m: at(d) for m, d in moved[e].terms.items()}) for e, c in operator.terms.items()
            )
            weights, den = clear_denominators([local.get((j,), field.zero) for j in range(order + 1)])
            for column, (images, scale) in zip(columns, scales, strict=False):
                value = sum((w * p.subs({i: point}) for w, p in zip(weights, images, strict=True)), field.zero.num)
                column[point] = field.fraction(value, scale)
            for column, f in zip(columns[count:], right, strict=True):
                column[point] = -at(f) * field(den)
    return list(columns)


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
