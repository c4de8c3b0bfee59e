"""A nested sum or integral as one term over a list of ranges."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce

import sympy as sp

from creative.definite import angles
from creative.definite.hypergeometric import as_hyper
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

    def image(self, side: int = 1) -> sp.Expr:
        """Runs through the range as the variable runs from 0 to ∞. Of the whole line it covers one side."""
        u, low, high = self.variable, self.low, self.high
        if self.is_finite:
            return (low + high * u) / (1 + u)
        return low + u if low.is_finite else high - u if high.is_finite else side * u

    def paths(self, u: sp.Symbol) -> list[sp.Expr]:
        """Linear functions that cover the range as u runs from 0 to 1, or for an infinite range to ∞."""
        if self.is_finite:
            return [self.low + (self.high - self.low) * u]
        return [self.low + u] if self.low.is_finite else [self.high - u] if self.high.is_finite else [u, -u]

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

    @property
    def is_closed(self) -> bool:
        """Whether it is Cauchy's integral around 0. Only there is a variable not real."""
        return not self.ranges[0].variable.is_real

    def as_expr(self) -> sp.Expr:
        return over(self.term, self.ranges)


def over(term: sp.Expr, ranges: Iterable[Range]) -> sp.Expr:
    for r in ranges if term != 0 else ():
        term = (sp.Sum if r.is_sum else sp.Integral)(term, (r.variable, r.low, r.high))
    return term


def plain_index(index: sp.Symbol, term: sp.Expr) -> sp.Symbol:
    """A symbol that can take the place of an index in a term, and is known to be an integer and nothing more."""
    k = sp.Symbol(index.name, integer=True)
    while k != index and term.has(k):
        k = sp.Symbol(f"{k.name}_", integer=True)
    return k


def upwards(expr: sp.Sum) -> list[tuple[sp.Expr, sp.Symbol, sp.Expr]]:
    """An infinite sum as sums from an integer upwards: each with its term, its index and its start."""
    *inner, (index, low, high) = expr.limits
    term = sp.Sum(expr.function, *inner) if inner else expr.function
    k = plain_index(index, term)
    term = term.subs(index, k)
    if low is -sp.oo and high is sp.oo:
        return [(term, k, sp.S.Zero), (term.subs(k, -k), k, sp.S.One)]
    if high is sp.oo:
        return [(term, k, low) if low.is_Integer else (term.subs(k, k + low), k, sp.S.Zero)]
    return [(term.subs(k, high - k), k, sp.S.Zero)] if low is -sp.oo else []


def inside(domain: Domain, ranges: Sequence[Range], closed: bool = False) -> Domain:
    """The domain with the variables in their ranges: open intervals, unless `closed`."""
    return reduce(lambda d, r: d.between(r.variable, r.low, r.high, not (closed or r.is_sum)), reversed(ranges), domain)


def flattened(expr: sp.Expr, domain: Domain, moving: Iterable[sp.Symbol] = ()) -> Definite:
    """Sums and integrals that are factors of the term join the ranges. `moving` are the variables of the generators."""
    taken, fixed = {s.name for s in expr.free_symbols}, set(moving)
    term, ranges, pending = sp.S.One, list[Range](), [expr]
    while pending:
        expr = pending.pop()
        *inner, (variable, *bounds) = expr.limits
        if len(bounds) != 2:
            raise Unsupported(f"{expr} has no bounds")
        body = expr.function
        if isinstance(expr, sp.Integral) and (substituted := angles.algebraic(expr, covering(domain, ranges))):
            body, variable, *bounds = substituted
        body = expr.func(body, *inner) if inner else body
        name = expr.limits[-1][0].name
        while name in taken:
            name += "_"
        taken.add(name)
        if isinstance(expr, sp.Sum):
            new, weight, image = _summation(name, bounds)
        else:
            new, weight, image = _integration(name, bounds, covering(domain, ranges), fixed)
        ranges.insert(0, new)
        fixed.add(new.variable)
        term *= weight
        body = body.subs(variable, image).replace(_is_bound, partial(in_closed_form, domain=covering(domain, ranges)))
        for factor in sp.Mul.make_args(body):
            base, count = factor.as_base_exp()
            joins = base.free_symbols & fixed or (inner and isinstance(expr, sp.Integral) and base == body)
            if isinstance(base, sp.Sum | sp.Integral) and joins and count.is_Integer and count > 0:
                pending += [base] * int(count)
            else:
                term *= factor
    if any(part.free_symbols & fixed for part in term.atoms(sp.Sum, sp.Integral, sp.Product)):
        raise Unsupported(f"an inner sum or integral must be a factor of the term, which in {term} it is not")
    return Definite(term.replace(sp.Abs, partial(_unsigned, domain=covering(domain, ranges))), tuple(ranges))


def covering(domain: Domain, ranges: Sequence[Range]) -> Domain:
    """As `inside`, but the index of a sum that may be reversed, or is empty, is left free."""
    for r in reversed(ranges):
        own = inside(domain, [r])
        is_forward = not (r.is_sum and r.is_finite) or domain.is_nonnegative(r.high - r.low + 1)
        domain = own if is_forward and not own.is_empty else domain
    return domain


def _unsigned(z: sp.Expr, domain: Domain) -> sp.Expr:
    """|z|, which SymPy also makes of a power of z²."""
    return z if domain.is_nonnegative(z) else -z if domain.is_nonnegative(-z) else sp.Abs(z)


def _is_bound(expr: sp.Basic) -> bool:
    return isinstance(expr, sp.Sum | sp.Product)


def in_closed_form(expr: sp.Expr, domain: Domain) -> sp.Expr:
    """Harmonic numbers, rising factorials and pFq for the sums and products that define them."""
    (j, low, high), *outer = expr.limits
    if outer or not (low.is_finite and high.is_finite):
        return (as_hyper(expr, domain) if isinstance(expr, sp.Sum) else None) or expr
    if isinstance(expr, sp.Sum):
        c, power = expr.function.as_coeff_exponent(j)
        is_harmonic = low == 1 and power.is_Integer and power < 0 and not c.has(j)
        return c * sp.harmonic(high, -power) if is_harmonic else expr
    count, factors = high - low + 1, []
    for base, e in (f.as_base_exp() for f in sp.Mul.make_args(sp.factor(expr.function))):
        slope = base.diff(j)
        if not e.is_Integer or not slope.is_Rational:
            return expr
        factors.append((slope**count * sp.rf(base.subs(j, low) / slope, count) if slope else base**count) ** e)
    return sp.Mul(*factors)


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
    # Scaled to the unit interval, the term shows its zeros at a radical.
    simple &= all(p.exp.is_Integer for bound in finite for p in bound.atoms(sp.Pow))
    if simple and (len(finite) < 2 or domain.is_positive(high - low)):
        x = sp.Symbol(name, **{"positive" if low.is_finite and domain.is_nonnegative(low) else "real": True})
        return Range(x, low, high), sp.S.One, x
    u = sp.Symbol(name, positive=True)
    if len(finite) == 2:
        return Range(u, sp.S.Zero, sp.S.One), high - low, low + (high - low) * u
    return Range(u, sp.S.Zero, sp.oo), sp.S.One, low + u if high is sp.oo else high - u
