"""Systems of linear inequalities, by Fourier-Motzkin elimination.

Over the reals the answers are exact. An inequality in integer symbols alone is rounded, which finds many systems
without integer points, though not all: "empty" is always proved, "not empty" may not be.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import gcd

import sympy as sp

from orealg.runtime import tick


@dataclass(frozen=True)
class Inequality:
    """Σ c·symbol + constant ≥ 0, or > 0 if strict."""

    terms: frozenset[tuple[sp.Expr, int]]
    constant: int
    strict: bool

    @staticmethod
    def of(expr: sp.Expr, strict: bool = False) -> Inequality | None:
        """expr ≥ 0, if it is linear with rational coefficients."""
        parts = linear_form(expr)
        if parts is None:
            return None
        scale = int(sp.ilcm(1, 1, *(c.q for c in parts.values())))
        terms = {s: int(c * scale) for s, c in parts.items()}
        return _inequality(terms, terms.pop(sp.S.One, 0), strict)

    def coefficient(self, symbol: sp.Expr) -> int:
        return next((c for s, c in self.terms if s == symbol), 0)

    def as_expr(self) -> sp.Expr:
        return sp.Add(self.constant, *(c * s for s, c in self.terms))


@lru_cache(maxsize=4096)
def linear_form(expr: sp.Expr) -> dict[sp.Expr, sp.Rational] | None:
    """The rational coefficients of the symbols and of 1, or None if the expression is of another kind."""
    parts = {term: c for term, c in sp.expand_mul(expr).as_coefficients_dict().items() if c}
    return parts if all(term == 1 or term.is_Symbol for term in parts) else None


def _inequality(terms: dict[sp.Expr, int], constant: int, strict: bool) -> Inequality:
    terms = {s: c for s, c in terms.items() if c}
    if terms and all(s.is_integer for s in terms):
        constant, strict, common = constant - strict, False, gcd(*terms.values())
    else:
        common = gcd(constant, *terms.values()) or 1
    return Inequality(frozenset((s, c // common) for s, c in terms.items()), constant // common, strict)


@dataclass(frozen=True)
class Bound:
    value: sp.Expr
    strict: bool


@dataclass(frozen=True)
class Polyhedron:
    inequalities: frozenset[Inequality] = frozenset()

    def where(self, more: Iterable[Inequality]) -> Polyhedron:
        tightest: dict[frozenset[tuple[sp.Expr, int]], Inequality] = {}
        for new in (*self.inequalities, *more):
            old = tightest.setdefault(new.terms, new)
            if (new.constant, not new.strict) < (old.constant, not old.strict):
                tightest[new.terms] = new
        return Polyhedron(frozenset(tightest.values()))

    @cached_property
    def symbols(self) -> list[sp.Expr]:
        return sorted({s for i in self.inequalities for s, _ in i.terms}, key=sp.default_sort_key)

    def without(self, symbol: sp.Expr) -> Polyhedron:
        """The projection along a symbol."""
        tick()
        rows = [(i.coefficient(symbol), i) for i in self.inequalities]
        combined = [i for c, i in rows if c == 0]
        for a, lower in (row for row in rows if row[0] > 0):
            for b, upper in (row for row in rows if row[0] < 0):
                terms = {s: -b * c for s, c in lower.terms}
                for s, c in upper.terms:
                    terms[s] = terms.get(s, 0) + a * c
                combined.append(
                    _inequality(terms, a * upper.constant - b * lower.constant, lower.strict or upper.strict)
                )
        return Polyhedron().where(combined)

    def onto(self, kept: Iterable[sp.Expr]) -> Polyhedron:
        kept, result = set(kept), self
        while others := [s for s in result.symbols if s not in kept]:
            result = result.without(min(others, key=result._growth))
        return result

    def _growth(self, symbol: sp.Expr) -> int:
        coefficients = [i.coefficient(symbol) for i in self.inequalities]
        return sum(c > 0 for c in coefficients) * sum(c < 0 for c in coefficients)

    @cached_property
    def is_empty(self) -> bool:
        return any(i.constant < 0 or (i.strict and i.constant == 0) for i in self.onto(()).inequalities)

    def bounds(self, symbol: sp.Expr) -> tuple[list[Bound], list[Bound]]:
        """The lower and the upper bounds of a symbol, in terms of the others."""
        lower: list[Bound] = []
        upper: list[Bound] = []
        for i in sorted(self.inequalities, key=lambda i: sp.default_sort_key(i.as_expr())):
            if c := i.coefficient(symbol):
                (lower if c > 0 else upper).append(Bound(symbol - i.as_expr() / c, i.strict))
        return lower, upper

    def interval(self, symbol: sp.Expr) -> tuple[Bound, Bound]:
        """The range of one symbol."""
        lower, upper = self.onto([symbol]).bounds(symbol)
        return (
            max(lower, key=lambda b: (b.value, b.strict), default=Bound(-sp.oo, True)),
            min(upper, key=lambda b: (b.value, not b.strict), default=Bound(sp.oo, True)),
        )
