"""Polynomial and rational solutions of parametrised equations and first-order systems, over (sigma, delta).

The unknowns are a function y and constants c with L·y = Σ c[j]·f[j]. A universal denominator and a bound on the degree
make that a linear system (Abramov 1989; Bronstein 2000). A coupled system is uncoupled first.
"""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import comb
from operator import mul
from typing import Any, Generic, TypeVar

from flint import fmpz_mpoly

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
    return with_denominator(*_polynomial_form(operator, right), operator.ring.field.one)


def rational_solutions(operator: OrePolynomial, right: Row = ()) -> list[Solution[RationalFunction]]:
    """A basis of the solutions with a rational y. Those of the homogeneous equation come first."""
    operator, right = _polynomial_form(operator, right)
    return with_denominator(operator, right, universal_denominator(operator, right))


def with_denominator(
    operator: OrePolynomial, right: Row, denominator: RationalFunction
) -> list[Solution[RationalFunction]]:
    """A basis of the solutions y = polynomial/denominator, for a standard generator and polynomial coefficients."""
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
    if max(c.degree(x) for c in (*operator.terms.values(), *(f.numerator for f in right))) > count + len(right) > 2:
        candidates = nullspace(field, _at_points(operator, right, inverse, count))
    residuals = [
        _applied(operator, s.value) - _dot(operator.ring, s.constants, right) for s in map(solution, candidates)
    ]
    cleared = map(field, clear_denominators(residuals)[0] if residuals else ())
    relations = nullspace(field, [dict(enumerate(residual.coefficients(x))) for residual in cleared])
    return [solution(combination((c, candidates[i]) for i, c in relation.items())) for relation in relations]


def _applied(operator: OrePolynomial, f: RationalFunction) -> RationalFunction:
    """The action, without a gcd at each derivative: the k-th one is a numerator over den·radical^k."""
    (g,), field = operator.ring.generators, f.field
    if not g.is_derivation or len(field.dependents(g.variable)) > 1:
        return operator.act(f)
    i, (coefficients, scale) = field.index[g.variable], clear_denominators(operator.coefficients())
    common = f.den.gcd(f.den.derivative(i))
    radical, slope, numerator = f.den / common, f.den.derivative(i) / common, f.num
    total = coefficients[0] * numerator
    for c in coefficients[1:]:
        tick()
        numerator = numerator.derivative(i) * radical - numerator * slope
        total, slope = total * radical + c * numerator, slope + radical.derivative(i)
    return field.fraction(total, scale * f.den * radical ** operator.order()) if total else field.zero


def _at_points(operator: OrePolynomial, right: Row, inverse: RationalFunction, count: int) -> list[Vector]:
    """The columns of the equations for y = inverse·Σ c[d]·x^d at a few more integers than there are unknowns."""
    (g,), field, size = operator.ring.generators, operator.ring.field, count + len(right)
    i, orders = field.index[g.variable], range(operator.order() + 1)

    def images(f: RationalFunction) -> tuple[list[fmpz_mpoly], fmpz_mpoly]:
        return clear_denominators(list(itertools.accumulate(orders[1:], lambda f, _: g.act(f), initial=f)))

    (moved, den), (coefficients, scale) = images(inverse), clear_denominators(operator.coefficients())
    sides, below = clear_denominators([field.one, *right])
    integers = (sign * k for k in itertools.count(1) for sign in (1, -1))
    points = list(itertools.islice((k for k in integers if den.subs({i: k}) and below.subs({i: k})), size + 1))

    def at(polynomials: Iterable[fmpz_mpoly]) -> list[tuple[Any, ...]]:
        return list(zip(*(poly.values(p, i, points) for p in polynomials), strict=True))

    # At each point, operator·inverse = Σ weights[j]·∂^j, up to the factor `scales`.
    weights = [
        [
            b * sum(a[e] * u[e - j] * comb(e, j) for e in orders[j:]) if g.is_derivation else b * a[j] * u[j]
            for j in orders
        ]
        for a, u, (b,) in zip(at(coefficients), at(moved), at([below]), strict=True)
    ]
    columns: list[Vector] = []
    for powers, common in (images(field.gen(g.variable) ** d) for d in range(count)):
        tick()
        entries = (field(sum(map(mul, w, p))) for w, p in zip(weights, at(powers), strict=True))
        columns.append(dict(enumerate(entries if common.is_one() else (c / field(common) for c in entries))))
    scales = poly.values(-den * scale, i, points)
    return columns + [dict(enumerate(map(field, map(mul, scales, poly.values(f, i, points))))) for f in sides[1:]]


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
