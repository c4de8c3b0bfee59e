"""What a proof consists of. A step holds only what the search found; the checker derives everything else anew."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import sympy as sp

from creative.definite.knowledge import Key
from creative.definite.relations import Relations
from creative.definite.values import substituted
from creative.domain import Domain
from orealg.algebra.generators import Generator
from orealg.algebra.ring import OrePolynomial


@dataclass(frozen=True)
class Claim:
    """The sides are equal at every point of the domain."""

    lhs: sp.Expr
    rhs: sp.Expr
    domain: Domain

    @property
    def symbols(self) -> list[sp.Symbol]:
        return sorted(self.lhs.free_symbols | self.rhs.free_symbols, key=sp.default_sort_key)


@dataclass(frozen=True)
class Case:
    """An initial value: the derivatives of some order of both sides, at one value of a variable."""

    variable: sp.Symbol
    value: sp.Expr
    order: int = 0

    def of(self, claim: Claim) -> Claim:
        lhs, rhs = (
            substituted(side.diff(self.variable, self.order) if self.order else side, {self.variable: self.value})
            for side in (claim.lhs, claim.rhs)
        )
        return Claim(lhs, rhs, claim.domain.at(self.variable, self.value))


@dataclass(frozen=True)
class Comparison:
    """Both sides have one normal form, once the integrals have these values."""

    claim: Claim
    integrals: Mapping[sp.Expr, sp.Expr]


@dataclass(frozen=True)
class Reduction:
    """The operator kills the difference of the sides, which therefore vanishes if it does in the cases.

    For a shift that is induction, with the recurrence valid from `point` on. For a derivative it is the identity
    theorem, from the Taylor coefficients at `point`.
    """

    claim: Claim
    generator: Generator
    operator: OrePolynomial
    relations: Mapping[Key, Relations]
    point: sp.Expr
    cases: tuple[tuple[Case, Step], ...]


@dataclass(frozen=True)
class Open:
    """A claim that is not established, and why."""

    claim: Claim
    reasons: tuple[str, ...]


Step = Comparison | Reduction | Open


def open_steps(step: Step, path: tuple[Case, ...] = ()) -> Iterator[tuple[tuple[Case, ...], Open]]:
    if isinstance(step, Open):
        yield path, step
    elif isinstance(step, Reduction):
        for case, inner in step.cases:
            yield from open_steps(inner, (*path, case))
