"""Sums and integrals over terms with steps and corners, cut into pieces on which the terms have none.

The cuts must be linear. A delta function of a linear form takes away one integral. Where the pieces depend on the
parameters, an index is taken large, or else the error is `Undetermined`. What cannot be cut stays as it is.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count

import sympy as sp

from creative.definite import angles
from creative.definite.cells import NeedsResidues, decide
from creative.definite.ranges import Range, Ranges, inside, over
from creative.definite.switches import STAIRS, SWITCHES, linear_factors, resolved, switches
from creative.domain import Domain, Undetermined, Validity
from creative.domain.polyhedron import linear_form
from creative.errors import Divergent
from creative.functions.plus import PlusDistribution
from creative.local.analytic import is_analytic
from orealg.errors import Unsupported

_NEAR = sp.Rational(1, 2**20)


def ordinary(expr: sp.Expr) -> sp.Expr:
    """The expression, if it is a function. A distribution on an end of a range would be lost in its interior."""
    for f in expr.atoms(sp.DiracDelta, sp.SingularityFunction, PlusDistribution):
        raise Unsupported(f"{f} is a distribution; `mellin` takes those, and `evaluate` delta functions inside a range")
    return expr


@contextmanager
def in_pieces(expr: sp.Expr, validity: Validity) -> Iterator[sp.Expr]:
    """Over several ranges, pieces with both signs may diverge though the inner ranges cancel that."""
    pieces = ordinary(cut(expr, validity))
    try:
        yield pieces
    except Divergent as verdict:
        gone, new = (
            a.atoms(sp.Sum, sp.Integral) - b.atoms(sp.Sum, sp.Integral) for a, b in [(expr, pieces), (pieces, expr)]
        )
        is_nested = any(len(f.limits) > 1 or f.function.has(sp.Sum, sp.Integral) for f in gone)
        if is_nested and not all(
            inside(validity.domain, [Range(*limit) for limit in f.limits]).is_nonnegative(f.function) for f in new
        ):
            raise Unsupported(f"{expr} may converge, but its pieces do not: {verdict}") from None
        raise


def cut(expr: sp.Expr, validity: Validity) -> sp.Expr:
    if not expr.has(sp.Sum, sp.Integral):
        return expr
    if isinstance(expr, sp.Piecewise) and isinstance(expr := resolved(expr, validity.domain), sp.Piecewise):
        for z in (z for z in switches(expr) if linear_form(z) and len(validity.domain.signs(z) or ()) > 1):
            raise Undetermined(f"it is not known which branch of {expr} holds", z)
    if not isinstance(expr, sp.Sum | sp.Integral):
        args = tuple(cut(part, validity) if part.free_symbols <= expr.free_symbols else part for part in expr.args)
        return expr if args == expr.args else expr.func(*args)
    if any(len(limit) != 3 for limit in expr.limits):
        return expr
    if isinstance(expr, sp.Integral) and expr.limits[-1][1] == expr.limits[-1][2]:
        return sp.S.Zero
    parts = _halves(expr, validity.domain) if isinstance(expr, sp.Integral) else [expr]
    return sp.Add(*(_straightened(part, validity) if part.has(*SWITCHES, sp.DiracDelta) else part for part in parts))


def _halves(expr: sp.Integral, domain: Domain) -> list[sp.Expr]:
    """An integral over an angle as its half turns, where they cannot be folded."""
    *inner, (x, low, high) = expr.limits
    parts = [sp.Integral(expr.function, *inner, (x, *ends)) for ends in angles.halves(low, high)]
    if inner and angles.is_wave(expr.function, x):
        return [expr]
    helps = len(parts) > 1 and not angles.algebraic(expr, domain) and all(angles.algebraic(f, domain) for f in parts)
    return parts if helps else [expr]


def _straightened(expr: sp.Expr, validity: Validity) -> sp.Expr:
    """Corners in an angle may be linear in its cosine."""
    found = _tried(expr, validity)
    new = angles.algebraic(expr, validity.domain) if isinstance(expr, sp.Integral) and found.has(*SWITCHES) else None
    if new is None:
        return found
    term, u, *bounds = new
    x = sp.Symbol(expr.limits[-1][0].name)
    other = _tried(sp.Integral(term.xreplace({u: x}), *expr.limits[:-1], (x, *bounds)), validity)
    return found if other.has(*SWITCHES, sp.DiracDelta) else other


def _tried(expr: sp.Expr, validity: Validity) -> sp.Expr:
    """An index is taken large only where that is needed."""
    try:
        try:
            return _cut(expr, Validity(validity.domain))
        except Undetermined:
            found = _cut(expr, trial := validity.copy())
    except NeedsResidues as need:
        residue = sp.Mod(need.symbol, need.modulus)
        raise Undetermined(f"the pieces of {expr} depend on {residue}", residue) from None
    except Undetermined:
        raise
    except Unsupported:
        return expr
    validity.adopt(trial)
    return found


def _cut(expr: sp.Expr, validity: Validity) -> sp.Expr:
    term, ranges = _nested(expr)
    cells = _oriented(ranges, (), validity)
    return sp.Add(*(piece for sign, cell in cells for piece in _pieces(sign * term, cell, validity)))


def _nested(expr: sp.Expr) -> tuple[sp.Expr, Ranges]:
    """The term and its ranges, with real or integer variables."""
    taken, term, ranges = {s.name for s in expr.free_symbols}, expr, Ranges()
    while own := next((f for f in sp.Mul.make_args(term) if isinstance(f, expr.func)), None):
        *inner, (x, *bounds) = own.limits
        name = next(s for i in count() if (s := x.name + "_" * i) not in taken)
        new = sp.Symbol(name, **{"integer" if isinstance(expr, sp.Sum) else "real": True})
        if len(bounds) != 2:
            raise Unsupported(f"cannot cut {expr}")
        taken.add(name)
        body = own.func(own.function, *inner) if inner else own.function
        term, ranges = term / own * body.xreplace({x: new}), (Range(new, *bounds), *ranges)
    if term.has(sp.Sum, sp.Integral, sp.Product, sp.Derivative):
        raise Unsupported(f"cannot cut {expr}")
    return term, ranges


def _oriented(pending: Ranges, outer: Ranges, validity: Validity) -> Iterator[tuple[int, Ranges]]:
    """Signed cells whose ranges are not reversed, and have no corners in their bounds."""
    if not pending:
        yield 1, outer
        return
    within, r = inside(validity.domain, outer), pending[-1]
    low, high, step = _resolved(r.low, within), _resolved(r.high, within), int(r.is_sum)
    for z in switches(sp.Tuple(low, high)):
        cells = _apart(z, outer, validity, step)
        yield from (found for cell in cells for found in _oriented(pending, cell, validity))
        return
    if not all(b in (sp.oo, -sp.oo) or (within.is_real(b) and (b.is_integer or not step)) for b in (low, high)):
        raise Unsupported(f"cannot cut the range from {low} to {high}")
    length = sp.oo if low is -sp.oo or high is sp.oo else -sp.oo if low is sp.oo or high is -sp.oo else high - low
    for cell, is_forward in decide(length + step, outer, validity, step):
        own = Range(r.variable, low, high) if is_forward else Range(r.variable, high + step, low - step)
        for sign, whole in _oriented(pending[:-1], (own, *cell), validity):
            yield sign if is_forward else -sign, whole


def _resolved(expr: sp.Expr, domain: Domain) -> sp.Expr:
    return expr.replace(lambda f: isinstance(f, SWITCHES), lambda f: resolved(f, domain))


def _apart(z: sp.Expr, ranges: Ranges, validity: Validity, step: int) -> list[Ranges]:
    """Cells on which a linear form takes fewer signs. Among integers, its zeros get one of their own."""
    before, z = validity.domain, z.as_content_primitive()[1]
    if (signs := inside(before, ranges).signs(z)) is not None and (z.is_integer or not step):
        form = z if {-1, 1} <= signs or not step else (z if 1 in signs else -z) - 1
        cells = [cell for cell, _ in decide(form, ranges, validity, step)]
        if cells != [ranges] or validity.domain != before:
            return cells
    is_free = not z.has(*(r.variable for r in ranges))
    raise Undetermined(f"the sign of {z} is needed; assume it", z) if is_free else Unsupported(f"cannot cut at {z}")


def _pieces(term: sp.Expr, ranges: Ranges, validity: Validity) -> Iterator[sp.Expr]:
    within, own = inside(validity.domain, ranges), [r.variable for r in ranges]
    if within.is_empty:
        return
    if term.has(sp.DiracDelta):
        for rest, cell in (found for part in sp.Add.make_args(term) for found in _collapsed(part, ranges, validity)):
            yield from _pieces(rest, cell, validity)
        return
    term = _resolved(term, within)
    # A choice between terms is made here too, even if it rests on the parameters alone.
    choices = sp.Tuple(*(f for f in term.atoms(sp.Piecewise, sp.Min, sp.Max) if f.has(*own)))
    forms = [z for form in switches(term) for z in linear_factors(form) if z.has(*own)]
    for z in (*forms, *(z for form in switches(choices) for z in linear_factors(form))):
        if len(within.signs(z) or ()) > 1:
            cells = _apart(z, ranges, validity, int(ranges[0].is_sum))
            yield from (piece for cell in cells for piece in _pieces(term, cell, validity))
            return
    yield over(term, ranges)


def _collapsed(term: sp.Expr, ranges: Ranges, validity: Validity) -> Iterator[tuple[sp.Expr, Ranges]]:
    """With one delta function integrated, over the innermost variable in it.

    On an end of the range, or on a jump, its value is a matter of convention.
    """
    if not term.has(sp.DiracDelta):
        yield term, ranges
        return
    delta = next((f for f in sp.Mul.make_args(term) if isinstance(f, sp.DiracDelta)), None)
    i = next((i for i, r in enumerate(ranges) if delta and delta.has(r.variable)), None)
    if delta is None or i is None or len(delta.args) > 1 or ranges[i].is_sum:
        raise Unsupported(f"cannot integrate {term}")
    (z,), r, outer = delta.args, ranges[i], ranges[i + 1 :]
    x, rest, within = r.variable, term / delta, inside(validity.domain, ranges)
    slope = z.diff(x)
    if slope.has(x) or not (within.is_real(z) and within.is_nonzero(slope)):
        raise Unsupported(f"cannot integrate {term}")
    root = sp.expand(x - z / slope)
    fractions = (sp.fraction(sp.together(gap)) for gap in (root - r.low, r.high - root) if not gap.has(sp.oo, -sp.oo))
    gaps = [sp.expand(above if within.is_positive(below) else above / below) for above, below in fractions]
    for gap in (*gaps, *(sp.expand(form.subs(x, root)) for form in switches(rest) if form.has(x))):
        if not gap.has(*(s.variable for s in ranges)) and not validity.domain.is_nonzero(gap):
            raise Undetermined(f"{delta} needs to know the sign of {gap}", gap) if gap else Unsupported(str(delta))
    cells = [outer]
    for gap in gaps:
        cells = [part for cell in cells for part, holds in decide(gap, cell, validity, 0) if holds]
    if cells and not _is_continuous(rest, x, root, validity.domain):
        raise Unsupported(f"cannot integrate {term}")
    for cell in cells:
        yield (rest / abs(slope)).subs(x, root), (*(inner.subs({x: root}) for inner in ranges[:i]), *cell)


def _is_continuous(f: sp.Expr, x: sp.Symbol, root: sp.Expr, domain: Domain) -> bool:
    """Where an argument still moves on the support of the delta function, its jumps have measure zero."""
    near = replace(domain, generic=frozenset(f.free_symbols - {x})).between(x, -_NEAR, _NEAR, strict=True)
    fixed = (
        g
        for g in f.atoms(sp.Function, sp.Pow) - f.atoms(*SWITCHES, sp.DiracDelta)
        if g.has(x) and all(sp.expand(z.subs(x, root)).is_number for z in g.args if z.has(x))
    )
    is_stepped = any(g.has(x) for g in f.atoms(*STAIRS))
    return not is_stepped and all(is_analytic(g.subs(x, x + root), near) for g in fixed)
