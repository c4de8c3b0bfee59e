"""The largest right factor whose solutions are all Liouvillian, and the proof that it is the largest.

Right factors of order two come from the hyperexponential solutions of the exterior square (Beke 1894), and left factors
from the adjoint. An irreducible operator with a Liouvillian solution has only such, and its Galois group is finite up
to scalars or permutes lines (Singer 1981).
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, count
from typing import Any

import sympy as sp

from creative.solving.differential.germs import Germs
from creative.solving.differential.hypergeometric import mean_rate, monic, normal_form
from creative.solving.differential.kovacic import Basis, Dihedral, Platonic, kovacic, symmetric_power
from orealg.algebra.ring import OrePolynomial, unified
from orealg.arithmetic import factoring
from orealg.arithmetic.field import RationalFunction
from orealg.dfinite import closure
from orealg.dfinite.module import Module, combination
from orealg.errors import Unsupported
from orealg.linalg import Dependences, Vector
from orealg.univariate import series
from orealg.univariate.euclid import adjoint, divide, standardized, twisted
from orealg.univariate.hyperexponential import families, hyperexponential_solutions
from orealg.univariate.places import places
from orealg.univariate.zeros import zeros

_C = sp.Dummy("c")


@dataclass(frozen=True)
class FirstOrder:
    operator: OrePolynomial

    def basis(self, germs: Germs) -> Basis:
        rate = mean_rate(self.operator)
        return Basis([y := germs.exp(rate)], y, (rate.denominator,))


@dataclass(frozen=True)
class Square:
    """A twist of the symmetric square of an operator of order two."""

    operator: OrePolynomial
    root: Dihedral | Platonic

    def basis(self, germs: Germs) -> Basis:
        own, gauge = self.root.basis(germs), germs.exp(rate := mean_rate(self.operator))
        u, v = own.functions
        return Basis([gauge * u**2, gauge * u * v, gauge * v**2], None, (*own.breaks, rate.denominator))


Block = FirstOrder | Dihedral | Platonic | Square


def blocks(operator: OrePolynomial) -> tuple[list[Block], OrePolynomial]:
    """Solved monic factors from the right, and the left factor, which has no Liouvillian solution."""
    found: list[Block] = []
    while operator.order() > 0 and (block := _right_block(operator)):
        found.append(block)
        operator, remainder = divide(block.operator.ring(operator), block.operator)
        assert not remainder
    return found, operator


def direct(operator: OrePolynomial, order: int) -> list[Block]:
    """Right factors of order two whose solutions are independent and as many as this, if there are such."""
    found: list[Block] = []
    with suppress(Unsupported):
        for factor in filter(None, second_order(operator)) if operator.order() < 6 else ():
            is_new = all(len(set(unified(factor.ring, [factor, own.operator])[1])) == 2 for own in found)
            if is_new and not any(_first_order(factor)) and (block := kovacic(factor)):
                found.append(block)
            if 2 * len(found) == order:
                return found
    return []


def _right_block(operator: OrePolynomial) -> Block | None:
    if first := next(_first_order(operator), None):
        return FirstOrder(first)
    if not any(c.denominator.has(operator.ring.generators[0].variable) for c in normal_form(operator).terms.values()):
        return None  # without finite singular points the group is connected, so it is solvable only if triangular
    for factor in filter(None, second_order(operator)):
        if block := kovacic(factor):
            return block
    if operator.order() == 3 and (root := _square_root(operator)):
        return Square(monic(operator), own) if (own := kovacic(root)) else None
    if operator.order() > 2 and _may_hide_a_block(operator, 2 if None in second_order(operator) else 3):
        raise Unsupported(f"cannot rule out further Liouvillian solutions of a factor of order {operator.order()}")
    return None


def _first_order(operator: OrePolynomial) -> Iterator[OrePolynomial]:
    for rate in hyperexponential_solutions(operator):
        yield replace(operator.ring, field=(rate + operator.ring.field.zero).field).monomial((1,)) - rate


def second_order(operator: OrePolynomial) -> Iterator[OrePolynomial | None]:
    """The monic right factors of order two. None says that some may be missed."""
    if operator.order() == 2:
        yield monic(operator)
    elif operator.order() == 3:
        yield from (monic(_cofactor(operator, left)) for left in _first_order(adjoint(operator)))
    elif operator.order() > 3:
        square, coordinates = _exterior_square(operator)
        for rate, cofactors in families(square):
            minors = [[twisted(p, rate).act(r) for p in coordinates] for r in cofactors]
            for w in (*minors, *(w for u, v in combinations(minors, 2) for w in _pencil(operator, u, v))):
                if w[0] and not divide((factor := _of_minors(operator, w)).ring(operator), factor)[1]:
                    yield factor
            if len(cofactors) > 2:
                yield None


def _cofactor(operator: OrePolynomial, left: OrePolynomial) -> OrePolynomial:
    """The right factor that belongs to a right factor of the adjoint."""
    return adjoint(divide(left.ring(adjoint(operator)), left)[0])


def _of_minors(operator: OrePolynomial, w: Sequence[RationalFunction]) -> OrePolynomial:
    return replace(operator.ring, field=w[0].field).from_coefficients([w[2] / w[0], -w[1] / w[0], w[0].field.one])


def _exterior_square(operator: OrePolynomial) -> tuple[OrePolynomial, list[OrePolynomial]]:
    """The equation of a cyclic vector, and the operators that make of it the minors 01, 02, 12, 03, 13 and 23."""
    ring, n, lower = operator.ring, operator.order(), monic(operator).coefficients()[:-1]
    pairs = sorted(combinations(range(n), 2), key=lambda pair: pair[::-1])

    def wedge(i: int, j: int) -> Vector:
        if j == n:
            return combination((-c, wedge(i, k)) for k, c in enumerate(lower))
        return {} if i == j else {(min(i, j), max(i, j)): ring.field(1 if i < j else -1)}

    def row(_: int, key: Any) -> Vector:
        return combination([(1, wedge(key[0] + 1, key[1])), (1, wedge(key[0], key[1] + 1))])

    module, x = Module(ring, row), ring.field.gen(ring.generators[0].variable)
    for attempt in count():
        vector: Vector = {
            pair: (x + i * attempt) ** (i * (attempt // n)) for i, pair in enumerate(pairs[: attempt + 1])
        }
        dependences = Dependences(ring.field)
        while (relation := dependences.relation(vector)) is None:
            vector = module.act(0, vector)
        if len(dependences) == len(pairs):
            break
    assert relation
    return ring.from_coefficients(relation), [
        ring.from_coefficients(dependences.add(wedge(*p)) or []) for p in pairs[:6]
    ]


def _pencil(
    operator: OrePolynomial, u: Sequence[RationalFunction], v: Sequence[RationalFunction]
) -> Iterator[list[RationalFunction]]:
    """The u + c·v that satisfy Plücker's relation."""
    field, x = u[0].field, operator.ring.generators[0].variable
    w = [a + field.with_transcendentals([_C]).gen(_C) * b for a, b in zip(u, v, strict=True)]
    if relation := w[0] * w[5] - w[1] * w[4] + w[2] * w[3]:
        common, *others = filter(None, relation.numerator.coefficients(x))
        for p in others:
            common = factoring.gcd(common, p, _C)
        for c, _ in zeros([a.within(field) for a in common.coefficients(_C)]):
            yield [a + c * b for a, b in zip(u, v, strict=True)]
    elif operator.order() > 4:
        raise Unsupported(f"cannot solve Plücker's relations for an operator of order {operator.order()}")


def _square_root(operator: OrePolynomial) -> OrePolynomial | None:
    normal = normal_form(operator)
    root = normal.ring.monomial((2,)) + normal.coefficients()[1] / 4
    return root if symmetric_power(root, 2) == normal else None


def _may_hide_a_block(operator: OrePolynomial, least: int) -> bool:
    """False only if no irreducible factor of at least this order, 2 or 3, has Liouvillian solutions."""
    n = operator.order()
    if n < least:
        return False
    if n == 2:
        return not any(_first_order(operator)) and kovacic(operator) is not None
    for finder in (_first_order, second_order):
        for own in (operator, adjoint(operator)):
            for factor in finder(own):
                return factor is None or any(
                    _may_hide_a_block(p, least) for p in (factor, divide(factor.ring(own), factor)[0])
                )
    if n > 5:  # it may have factors of order three
        return True
    operator = standardized(operator)
    local = list(places(operator))
    if any(e.multiplicity > 1 for place in local for e in place.parts):
        return False  # a logarithm: the group is reductive and has a unipotent element
    if n == 3 and (root := _square_root(operator)):
        return kovacic(root) is not None
    irregular = len(series.indicial(series.localized(normal_form(operator), None))) <= n
    gaps = (e.coefficients[-1] - place.parts[0].coefficients[-1] for place in local for e in place.parts)
    if n == 3 and (irregular or any(gap.rational() is None for gap in gaps)):
        # The group is not finite up to scalars. If it permutes three lines, their product is hyperexponential.
        (cube,) = closure.power(closure.principal(operator), 3).elements
        return next(families(cube), None) is not None
    return True
