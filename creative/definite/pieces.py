"""Sums and integrals over terms with steps and corners, cut into pieces on which the terms have none.

The cuts must be linear. A delta function of a linear form takes away one integral, and leaves steps for the ends of its
range. What cannot be cut stays as it is.
"""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from creative.definite.cells import NeedsResidues, decide
from creative.definite.ranges import Range, Ranges, inside, over
from creative.definite.switches import SWITCHES, resolved, switches
from creative.domain import Domain, Validity
from creative.domain.polyhedron import linear_form
from orealg.errors import Unsupported


def cut(expr: sp.Expr, domain: Domain) -> sp.Expr:
    if not expr.has(*SWITCHES, sp.DiracDelta):
        return expr
    if expr.is_Add or expr.is_Mul:
        return expr.func(*(cut(part, domain) for part in expr.args))
    if isinstance(expr, sp.Sum | sp.Integral) and expr.function.has(*SWITCHES, sp.DiracDelta):
        with suppress(Unsupported, NeedsResidues):
            return sp.Add(*_pieces(*_nested(expr, domain), domain))
    return expr


def _nested(expr: sp.Expr, domain: Domain) -> tuple[sp.Expr, Ranges]:
    """The term and its ranges, with real or integer variables. No range may be reversed."""
    taken, is_sum, ranges = {s.name for s in expr.free_symbols}, isinstance(expr, sp.Sum), Ranges()
    names: dict[sp.Symbol, sp.Symbol] = {}
    for x, *bounds in reversed(expr.limits):
        if len(bounds) != 2 or x.name in taken:
            raise Unsupported(f"cannot cut {expr}")
        taken.add(x.name)
        low, high = (bound.xreplace(names) for bound in bounds)
        if not (low is -sp.oo or high is sp.oo or inside(domain, ranges).is_nonnegative(high - low + int(is_sum))):
            raise Unsupported(f"a range of {expr} may be reversed")
        if not all(
            b.is_infinite or (b.is_integer if is_sum else inside(domain, ranges).is_real(b)) for b in (low, high)
        ):
            raise Unsupported(f"cannot cut {expr}")
        names[x] = sp.Symbol(x.name, integer=True) if is_sum else sp.Symbol(x.name, real=True)
        ranges = (Range(names[x], low, high), *ranges)
    return expr.function.xreplace(names), ranges


def _pieces(term: sp.Expr, ranges: Ranges, domain: Domain) -> Iterator[sp.Expr]:
    within, own = inside(domain, ranges), [r.variable for r in ranges]
    if within.is_empty:
        return
    if term.has(sp.Sum, sp.Integral, sp.Product, sp.Derivative):
        raise Unsupported(f"cannot cut {term}")
    if term.has(sp.DiracDelta):
        for part in sp.Add.make_args(term):
            yield from _pieces(*_collapsed(part, ranges, within), domain)
        return
    term = term.replace(lambda f: isinstance(f, SWITCHES), lambda f: resolved(f, within))
    for z in (z for z in switches(term) if z.has(*own) and linear_form(z) is not None):
        signs = within.signs(z)
        if signs is None or (ranges[0].is_sum and not z.is_integer):
            raise Unsupported(f"cannot cut at {z}")
        if len(signs) > 1:
            # Among integers, the zeros of the form get a piece of their own.
            form = z if {-1, 1} <= signs or not ranges[0].is_sum else (z if 1 in signs else -z) - 1
            if (cells := [cell for cell, _ in decide(form, ranges, Validity(domain), int(ranges[0].is_sum))]) == [
                ranges
            ]:
                raise Unsupported(f"cannot cut at {z}")
            yield from (piece for cell in cells for piece in _pieces(term, cell, domain))
            return
    yield over(term, ranges)


def _collapsed(term: sp.Expr, ranges: Ranges, within: Domain) -> tuple[sp.Expr, Ranges]:
    """With one delta function integrated, over the innermost variable in it."""
    if not term.has(sp.DiracDelta):
        return term, ranges
    for delta in (f for f in sp.Mul.make_args(term) if isinstance(f, sp.DiracDelta) and len(f.args) == 1):
        (z,), rest = delta.args, sp.Mul(*(f for f in sp.Mul.make_args(term) if f != delta))
        i, r = next(((i, r) for i, r in enumerate(ranges) if z.has(r.variable)), (0, ranges[0]))
        if r.is_sum or not (slope := z.diff(r.variable)).is_Rational or not slope or not within.is_real(z):
            break
        at = {r.variable: (root := sp.expand(r.variable - z / slope))}
        gaps = [sp.expand(gap) for gap in (root - r.low, r.high - root) if not gap.has(sp.oo, -sp.oo)]
        # On an end of the range, or on a step, the value of a delta function is a matter of convention.
        if 0 in (*gaps, *(sp.expand(form.subs(at)) for form in switches(rest))) or rest.subs(at).has(sp.nan, sp.zoo):
            break
        steps = (sp.Heaviside(gap, sp.nan) for gap in gaps)
        return sp.Mul(rest.subs(at), *steps) / abs(slope), (*(inner.subs(at) for inner in ranges[:i]), *ranges[i + 1 :])
    raise Unsupported(f"cannot integrate {term}")
