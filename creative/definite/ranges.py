"""A nested sum or integral as one term over a list of ranges."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import sympy as sp

from creative.domain import Domain
from orealg.algebra.generators import Der, Generator, Shift
from orealg.errors import InvalidInput, Unsupported


@dataclass(frozen=True)
class Range:
    variable: sp.Symbol
    low: sp.Expr
    high: sp.Expr

    @property
    def is_sum(self) -> bool:
        return bool(self.variable.is_integer)

    @property
    def generator(self) -> Generator:
        return Shift(self.variable) if self.is_sum else Der(self.variable)

    @property
    def is_finite(self) -> bool:
        return not (self.low.is_infinite or self.high.is_infinite)

    def subs(self, values: Mapping[sp.Symbol, sp.Expr]) -> Range:
        """The same variable between other bounds."""
        low, high = (sp.expand(bound.xreplace(values)) for bound in (self.low, self.high))
        return replace(self, low=low, high=high)


Ranges = tuple[Range, ...]


@dataclass(frozen=True)
class Definite:
    """The ranges run from the innermost to the outermost. Those of integrals are increasing, and do not move."""

    term: sp.Expr
    ranges: Ranges

    @property
    def sums(self) -> Ranges:
        return tuple(r for r in self.ranges if r.is_sum)

    @property
    def integrals(self) -> Ranges:
        return tuple(r for r in self.ranges if not r.is_sum)

    def as_expr(self) -> sp.Expr:
        return over(self.term, self.ranges)


def over(term: sp.Expr, ranges: Iterable[Range]) -> sp.Expr:
    for r in ranges if term != 0 else ():
        term = (sp.Sum if r.is_sum else sp.Integral)(term, (r.variable, r.low, r.high))
    return term


def inside(domain: Domain, ranges: Sequence[Range], closed: bool = False) -> Domain:
    """The domain with the variables in their ranges: open intervals, unless `closed`."""
    return reduce(lambda d, r: d.between(r.variable, r.low, r.high, not (closed or r.is_sum)), reversed(ranges), domain)


def flattened(expr: sp.Expr, domain: Domain, moving: Iterable[sp.Symbol] = ()) -> Definite:
    """Sums and integrals that are factors of the term join the ranges. `moving` are the variables of the generators."""
    taken, fixed = {s.name for s in expr.free_symbols}, set(moving)
    term, ranges = sp.S.One, list[Range]()
    while expr != 1:
        *inner, (variable, *bounds) = expr.limits
        if len(bounds) != 2:
            raise Unsupported(f"{expr} has no bounds")
        body = expr.func(expr.function, *inner) if inner else expr.function
        name = variable.name
        while name in taken:
            name += "_"
        taken.add(name)
        if isinstance(expr, sp.Sum):
            new, weight, image = _summation(name, bounds)
        else:
            new, weight, image = _integration(name, bounds, inside(domain, ranges), fixed)
        ranges.insert(0, new)
        fixed.add(new.variable)
        factors = sp.Mul.make_args(body.subs(variable, image))
        nested = [f for f in factors if isinstance(f, sp.Sum | sp.Integral) and f.free_symbols & fixed]
        expr = nested[0] if nested else sp.S.One
        factors = [f for f in factors if f is not expr]
        if len(nested) > 1:
            raise Unsupported(f"a product of sums or integrals in {variable} is beyond the boundary analysis here")
        term *= weight * sp.Mul(*factors)
    if any(part.free_symbols & fixed for part in term.atoms(sp.Sum, sp.Integral, sp.Product)):
        raise Unsupported(f"an inner sum or integral must be a factor of the term, which in {term} it is not")
    return Definite(term, tuple(ranges))


def _summation(name: str, bounds: Sequence[sp.Expr]) -> tuple[Range, sp.Expr, sp.Expr]:
    k, (low, high) = sp.Symbol(name, integer=True), bounds
    for bound in bounds:
        if bound not in (sp.oo, -sp.oo) and not bound.is_integer:
            raise InvalidInput(
                f"the bound {bound} of a sum must be an integer; use floor, or declare its symbols integer"
            )
    if low is sp.oo or high is -sp.oo:
        return Range(k, high + 1, low - 1), sp.S.NegativeOne, k
    return Range(k, low, high), sp.S.One, k


def _integration(
    name: str, bounds: Sequence[sp.Expr], domain: Domain, fixed: set[sp.Symbol]
) -> tuple[Range, sp.Expr, sp.Expr]:
    """The new range, the Jacobian, and the old variable in the new one."""
    low, high = bounds
    if any(bound.is_infinite and bound not in (sp.oo, -sp.oo) for bound in bounds):
        raise Unsupported(f"cannot integrate from {low} to {high}: infinite bounds must be real")
    if low is sp.oo or high is -sp.oo or ((low - high).is_finite and domain.is_positive(low - high)):
        new, weight, image = _integration(name, (high, low), domain, fixed)
        return new, -weight, image
    finite = [bound for bound in bounds if not bound.is_infinite]
    simple = all(domain.is_real(bound) and not bound.free_symbols & fixed for bound in finite)
    if simple and (len(finite) < 2 or domain.is_positive(high - low)):
        x = (
            sp.Symbol(name, positive=True)
            if low.is_finite and domain.is_nonnegative(low)
            else sp.Symbol(name, real=True)
        )
        return Range(x, low, high), sp.S.One, x
    u = sp.Symbol(name, positive=True)
    if len(finite) == 2:
        return Range(u, sp.S.Zero, sp.S.One), high - low, low + (high - low) * u
    return Range(u, sp.S.Zero, sp.oo), sp.S.One, low + u if high is sp.oo else high - u
