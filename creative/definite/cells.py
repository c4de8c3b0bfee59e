"""Cutting nested ranges into cells, on each of which some linear forms keep their sign.

What depends on the parameters alone is decided for large values of the indices. Where a cut falls between the integers,
the whole analysis is repeated for each residue class of a parameter.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import sympy as sp

from creative.definite.ranges import Ranges, inside
from creative.domain import Undetermined, Validity
from creative.domain.polyhedron import Inequality, linear_form
from orealg.errors import Unsupported


class NeedsResidues(Exception):
    def __init__(self, symbol: sp.Symbol, modulus: int) -> None:
        self.symbol, self.modulus = symbol, modulus


def require_integral(cut: sp.Expr, ranges: Ranges) -> None:
    """Called with a linear form that has fractional coefficients, of which the floor is needed."""
    fractional = {s: c for s, c in (linear_form(cut) or {}).items() if s != 1 and c.q > 1}
    if not fractional or any(r.variable in fractional for r in ranges):
        raise Unsupported(f"cannot cut the range of a sum at {cut}")
    symbol = min(fractional, key=sp.default_sort_key)
    raise NeedsResidues(symbol, int(fractional[symbol].q))


def decide(form: sp.Expr, ranges: Ranges, validity: Validity, step: int = 1) -> Iterator[tuple[Ranges, bool]]:
    """Cells, each with whether the form is ≥ 0 on it. No range may be reversed. For integrals the step is 0."""
    if form.is_infinite:
        yield ranges, form is sp.oo
        return
    domain = inside(validity.domain, ranges)
    for holds, claim in ((True, form), (False, -form - step)):
        if domain.is_nonnegative(claim):
            yield ranges, holds
            return
    if not ranges:
        for holds, claim in ((True, form), (False, -form - step)):
            if validity.proves_nonnegative(claim):
                yield ranges, holds
                return
    inequality = Inequality.of(form)
    if not ranges or inequality is None:
        raise Undetermined(
            f"the ranges change their shape where {form} changes its sign; assume one of the signs", form
        )
    inner, outer = ranges[0], ranges[1:]
    slope = inequality.coefficient(inner.variable)
    if not slope:
        yield from (((inner, *cell), holds) for cell, holds in decide(form, outer, validity, step))
        return
    root = inner.variable - inequality.as_expr() / slope
    if step and abs(slope) > 1:
        require_integral(root, outer)
    cut, above = root - step * (slope > 0), slope > 0
    # Without indices that may be taken large, a cell must be allowed to be empty for some parameters.
    gaps = cut + step - inner.low, inner.high - cut
    if not validity.indices and all(g is sp.oo or inside(validity.domain, outer).is_nonnegative(g) for g in gaps):
        yield (replace(inner, high=cut), *outer), not above
        yield (replace(inner, low=cut + step), *outer), above
        return
    for first, has_lower in decide(cut - inner.low, outer, validity, step):
        for cell, has_upper in decide(inner.high - cut - step, first, validity, step) if has_lower else [(first, True)]:
            if has_lower:
                yield (replace(inner, high=cut) if has_upper else inner, *cell), not above
            if has_upper:
                yield (replace(inner, low=cut + step) if has_lower else inner, *cell), above


def split(forms: Iterable[sp.Expr], ranges: Ranges, validity: Validity) -> list[Ranges]:
    cells = [ranges]
    for form in forms:
        cells = [part for cell in cells for part, _ in decide(form, cell, validity)]
    return cells


def oriented(ranges: Ranges, validity: Validity) -> Iterator[tuple[int, Ranges]]:
    """Signed cells without reversed ranges. The sum from b + 1 to a - 1 is minus that from a to b (Karr 1981)."""
    if not ranges:
        yield 1, ()
        return
    inner, turned = ranges[0], replace(ranges[0], low=ranges[0].high + 1, high=ranges[0].low - 1)
    for sign, outer in oriented(ranges[1:], validity):
        for cell, forward in decide(inner.high - inner.low + 1, outer, validity):
            if inner.high - inner.low != -1:
                yield (sign, (inner, *cell)) if forward else (-sign, (turned, *cell))
