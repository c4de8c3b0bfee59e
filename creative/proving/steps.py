"""What a proof consists of: a tree of steps, each of which reduces a claim to the claims of its cases.

An argument holds what the search found, and what followed from that. The checker derives the latter anew.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from creative.definite.constants import Value
from creative.definite.relations import Relations
from creative.domain import Domain
from orealg.algebra.ring import OrePolynomial

#: Symbols with their values.
Assignment = tuple[tuple[sp.Symbol, sp.Expr], ...]


@dataclass(frozen=True)
class Claim:
    """The sides are finite and equal at every point of the domain."""

    lhs: sp.Expr
    rhs: sp.Expr
    domain: Domain

    @property
    def sides(self) -> sp.Tuple:
        return sp.Tuple(self.lhs, self.rhs)

    @property
    def symbols(self) -> list[sp.Symbol]:
        return sorted(self.lhs.free_symbols | self.rhs.free_symbols, key=sp.default_sort_key)


@dataclass(frozen=True)
class Case:
    """A claim to which another is reduced: that one at the values `at`, or the coefficients of `term` in its series."""

    claim: Claim
    at: Assignment = ()
    term: sp.Expr | None = None


@dataclass(frozen=True)
class Comparison:
    """Both sides have one normal form, once their sums and integrals have these values.

    Here and below, `near` is empty or a point of the continuous symbols. The work is then done in a small box around
    it, and extends to the domain by the identity theorem.
    """

    values: tuple[Value, ...] = ()
    relations: tuple[Relations, ...] = ()
    near: Assignment = ()


@dataclass(frozen=True)
class Equation:
    """The operator, whose first generator is the one argued in, annihilates the difference of the sides."""

    operator: OrePolynomial
    relations: tuple[Relations, ...]
    near: Assignment = ()


@dataclass(frozen=True)
class Induction:
    """The recurrence holds from `start` on. `roots` are those of its leading coefficient from there on."""

    equation: Equation
    start: int = 0
    roots: tuple[int, ...] = ()


@dataclass(frozen=True)
class Continuation:
    """The series of the sides agree at `point`, seen from the right or, with `side` -1, from the left.

    A solution other than zero would begin with one of the `leading` terms. The other symbols are `near` a point.
    """

    equation: Equation
    point: sp.Expr
    side: int
    near: Assignment
    leading: tuple[sp.Expr, ...] = ()
    relations: tuple[Relations, ...] = ()


@dataclass(frozen=True)
class Signs:
    """A linear form is positive, zero or negative."""

    form: sp.Expr


@dataclass(frozen=True)
class Residues:
    """An integer is modulus·quotient + r for one of the residues r."""

    symbol: sp.Symbol
    modulus: int
    quotient: sp.Symbol


@dataclass(frozen=True)
class Change:
    """A symbol gives way to a new one, which stands for a linear form."""

    symbol: sp.Symbol
    form: sp.Expr
    new: sp.Symbol


@dataclass(frozen=True)
class Enumeration:
    """An integer has finitely many values."""

    symbol: sp.Symbol


@dataclass(frozen=True)
class Widening:
    """The claim holds on a larger domain."""

    domain: Domain


@dataclass(frozen=True)
class Rewriting:
    """Definitions are written out: those of `Abs`, `Piecewise` and their like, or with `series`, terminating ones."""

    series: bool = False


@dataclass(frozen=True)
class Lemma:
    """A part of a side is replaced by `value`, as lemma.lhs is that part, and lemma.rhs the value, `at` a point."""

    lemma: Claim
    at: Assignment
    part: sp.Expr
    value: sp.Expr


@dataclass(frozen=True)
class Open:
    """The claim is not established, for these reasons."""

    reasons: tuple[str, ...]


Partition = Signs | Residues | Change | Enumeration
Argument = Comparison | Induction | Continuation | Partition | Widening | Rewriting | Lemma | Open


@dataclass(frozen=True)
class Step:
    """`proofs` has a step for each of the cases."""

    claim: Claim
    argument: Argument
    cases: tuple[Case, ...] = ()
    proofs: tuple[Step, ...] = ()

    def open_steps(self) -> Iterator[tuple[Claim, Open]]:
        if isinstance(self.argument, Open):
            yield self.claim, self.argument
        for inner in self.proofs:
            yield from inner.open_steps()

    @property
    def is_complete(self) -> bool:
        return not any(self.open_steps())
