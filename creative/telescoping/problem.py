"""What every method of creative telescoping is asked, and what it answers.

The function f is the class of 1 modulo an ideal of finite rank. A telescoper P is free of the variables that are summed
or integrated over, and has P·f = Σ Δ_i(Q_i·f), where Δ is the derivative, or the shift less 1. The Q_i are its
certificates.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from orealg.algebra.generators import Generator
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic.field import RationalFunction
from orealg.arithmetic.polynomials import Monomial
from orealg.dfinite import fglm
from orealg.dfinite.module import Quotient, combination
from orealg.errors import Unsupported
from orealg.groebner.basis import GroebnerBasis
from orealg.linalg import Vector

#: No search goes on to an ideal of telescopers of higher rank: there may be no telescoper at all.
LARGEST_RANK = 60


@dataclass(frozen=True)
class Problem:
    basis: GroebnerBasis
    over: tuple[Generator, ...]

    @cached_property
    def module(self) -> Quotient:
        return Quotient(self.basis)

    @cached_property
    def ring(self) -> OreRing:
        """The ring of the telescopers."""
        return replace(self.basis.ring, generators=tuple(g for g in self.basis.ring.generators if g not in self.over))

    def index(self, g: Generator) -> int:
        return self.basis.ring.generators.index(g)

    def act(self, index: int, vector: Vector) -> Vector:
        """The action of a generator of the telescopers."""
        return self.module.act(self.index(self.ring.generators[index]), vector)

    @cached_property
    def image(self) -> Callable[[Monomial], Vector]:
        """What a monomial of the telescopers makes of f."""
        return fglm.orbit(self.ring, self.module.one, self.act)

    def difference(self, g: Generator, vector: Vector) -> Vector:
        """Δ·vector."""
        return combination([(1, self.module.act(self.index(g), vector)), (-g.on_one, vector)])

    def certified(self, telescoper: OrePolynomial, certificates: Sequence[Vector]) -> list[OrePolynomial]:
        """The certificates as operators, once the identity is checked."""
        if not self.holds(telescoper, certificates):
            raise AssertionError("a certificate fails its check; this is a fault in orealg")
        return [self.basis.ring.element(q) for q in certificates]

    def holds(self, telescoper: OrePolynomial, certificates: Sequence[Vector]) -> bool:
        """Whether the identity of creative telescoping holds modulo the ideal."""
        if any(c.has(*(g.variable for g in self.over)) for c in telescoper.terms.values()):
            return False
        left = combination((c, self.image(m)) for m, c in telescoper.terms.items())
        return left == combination((1, self.difference(g, q)) for g, q in zip(self.over, certificates, strict=True))


@dataclass(frozen=True)
class Telescopers:
    """`certify(i)` gives the certificates of the i-th element, one vector for each variable that is telescoped over."""

    basis: GroebnerBasis
    certify: Callable[[int], Sequence[Vector]]


@dataclass(frozen=True)
class Found:
    """The coefficients of a telescoper at the monomials that were offered, and a way to get its certificates."""

    coefficients: Sequence[RationalFunction]
    certify: Callable[[], Sequence[Vector]]


def search(problem: Problem, attempt: Callable[[Sequence[Monomial]], Found | None]) -> Telescopers:
    """Offer ever more monomials, as FGLM does. `attempt` must use the last, or decline it."""
    kept: list[Monomial] = []
    found: list[tuple[Monomial, Found]] = []

    def relation(m: Monomial) -> Sequence[RationalFunction] | None:
        if (result := attempt([*kept, m])) is not None:
            found.append((m, result))
            return result.coefficients
        kept.append(m)
        if len(kept) > LARGEST_RANK:
            raise Unsupported(f"found no telescopers of rank up to {LARGEST_RANK}; there may be none")
        return None

    basis = fglm.walk(problem.ring, relation)

    def certify(i: int) -> Sequence[Vector]:
        lead, result = found[i]
        scale = basis.elements[i].terms[lead] / result.coefficients[-1]
        return [combination([(scale, q)]) if scale != 1 else q for q in result.certify()]

    return Telescopers(basis, certify)


def by_parts(g: Generator, a: Sequence[RationalFunction]) -> tuple[RationalFunction, list[RationalFunction]]:
    """(r, q) with Σ a[i]·∂^i = r + Δ·Σ q[i]·∂^i."""
    carry, quotient = a[-1], []
    for c in reversed(a[:-1]):
        quotient.append(g.sigma(carry, -1))
        carry = c - g.delta(carry) if g.is_derivation else c + quotient[-1]
    return carry, quotient[::-1]
