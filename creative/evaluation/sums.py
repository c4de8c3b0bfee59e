"""The methods for a sum that need no equation, or prepare it for one. Each returns None where it does not apply."""

from collections import defaultdict
from dataclasses import replace

import sympy as sp

from creative.definite.pieces import cut
from creative.definite.ranges import Range, inside
from creative.definite.switches import residue_classes
from creative.errors import Divergent
from creative.evaluation.existence import converges
from creative.evaluation.finiteness import require_finite, without_zeros
from creative.evaluation.task import Task, peeled
from creative.functions import sums_reading
from creative.functions.sums import NestedSum
from creative.functions.sums_values import written_out
from creative.functions.sums_writing import written
from creative.nested.sums import Nested, SumRing
from orealg.arithmetic import polynomials as poly
from orealg.errors import InvalidInput, Unsupported


def outermost(expr: sp.Sum) -> tuple[sp.Expr, Range]:
    *inner, limit = expr.limits
    return sp.Sum(expr.function, *inner) if inner else expr.function, Range(*limit)


def summed(term: sp.Expr, r: Range) -> sp.Expr:
    return sp.Sum(term, (r.variable, r.low, r.high)) if term != 0 else term


def term_by_term(expr: sp.Expr, task: Task) -> sp.Expr | None:
    _, r = outermost(expr)
    if not (r.high - r.low).is_Integer:
        return None
    found = written_out(task.value(written_out(expr, deep=False)))
    if found.has(sp.nan, sp.zoo):
        raise InvalidInput(f"a term of {expr} is not finite")
    return without_zeros(found, task.validity)


def with_constants_outside(expr: sp.Expr, task: Task) -> sp.Expr | None:
    constant, term = expr.function.as_independent(*expr.variables, as_Add=False)
    return task.value(constant * sp.Sum(term, *expr.limits)) if constant != 1 else None


def by_residues(expr: sp.Expr, task: Task) -> sp.Expr | None:
    term, r = outermost(expr)
    classes = residue_classes(term, r.variable, r.low, r.high)
    return None if classes is None else task.value(cut(classes, task.validity))


def at_zero(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """A power of 0, or a Bessel function there, leaves one term."""
    within = inside(task.domain, [Range(*limit) for limit in expr.limits])
    orders = {f: f.exp for f in expr.atoms(sp.Pow) if f.base == 0 and within.is_natural(f.exp)}
    orders |= {f: f.order for f in expr.atoms(sp.besselj, sp.besseli) if f.argument == 0 and f.order.is_integer}
    plain = expr.xreplace({f: sp.KroneckerDelta(order, 0) for f, order in orders.items()})
    return task.value(pieces) if orders and (pieces := cut(plain, task.validity)) != plain else None


def indefinite(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """A nested sum in its normal form, or the limit of one."""
    indices = [n for n in task.validity.indices if n in expr.free_symbols and any(b.has(n) for b in expr.limits[-1])]
    if task.parameter or (not indices and expr.limits[-1][2] is not sp.oo):
        return None
    is_generic = expr.has(sp.oo) and bool(expr.free_symbols)
    n = indices[0] if indices else sp.Dummy("n", integer=True, nonnegative=True)
    try:
        sequence = sums_reading.read(SumRing(n), expr)
    except (Unsupported, Divergent, InvalidInput) as error:
        # The reader does not know the range of the other symbols.
        if is_generic or isinstance(error, Unsupported):
            return None
        raise
    found = written(sequence)
    if any(part.has(sp.oo) for part in found.atoms(sp.Sum)):
        return None
    if is_generic and not converges(expr, task, task.domain, analytic=False):
        return None
    task.validity.domain = task.domain.where(*[n >= sequence.start] * bool(indices))
    require_finite(found, task.validity, generically=True)
    return found


def inner_first(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """The sums and integrals in the term, as functions of the index; then the outer sum."""
    term, r = outermost(expr)
    if not term.has(sp.Sum, sp.Integral) or task.parameter:
        return None
    with task.within(r) as inner:
        closed = replace(inner, variable=None).value(term)
        require_finite(closed, inner.validity, generically=True)
        head, r = peeled(term, r, inner)
    if closed == term:
        return None
    require_forward(r, task)
    return task.value(head + summed(closed, r))


def require_forward(r: Range, task: Task) -> None:
    if r.is_finite and not task.validity.proves_nonnegative(r.high - r.low + 1):
        raise Unsupported(f"cannot show that the range from {r.low} to {r.high} is not reversed")


def by_words(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """One sum for each nested sum and each constant in the term. Their recurrences are far shorter than that of the
    whole.
    """
    term, r = outermost(expr)
    k, groups = r.variable, defaultdict(list)
    if task.parameter or not term.has(NestedSum, sp.harmonic, sp.polygamma) or term.has(sp.Sum, sp.Integral):
        return None
    for part in multiplied(term, k):
        own, mixed = sp.sift(
            sp.Mul.make_args(part), lambda f: not any(s.is_integer for s in f.free_symbols - {k}), binary=True
        )
        groups[sp.Mul(*mixed)].append(sp.Mul(*own))
    ring = SumRing(k)
    reader, pieces, start = sums_reading.Reader(ring), [], 0
    for mixed, parts in groups.items():
        sequence = reader(sp.Add(*parts))
        start = max(start, sequence.start)
        for key, c in sequence.terms.items():
            field = c.field
            constants = [i for i in field.constants if c.den.degrees()[i] <= 0]
            for m, p in poly.coefficients_in(c.num, constants).items():
                scale = sp.Mul(*(field.generators[i] ** e for i, e in zip(constants, m, strict=True)))
                pieces.append((scale, mixed * written(Nested(ring, {key: field.fraction(p, c.den)}))))
    is_shorter = all(piece.atoms(sp.gamma) < term.atoms(sp.gamma) for _, piece in pieces)
    if (len(pieces) < 2 and not is_shorter) or not r.low.is_Integer:
        return None
    head, rest = sp.Add(*(term.subs(k, j) for j in range(r.low, start))), replace(r, low=max(r.low, sp.Integer(start)))
    require_forward(rest, task)
    return written_out(head) + task.value(sp.Add(*(c * summed(piece, rest) for c, piece in pieces)))


def multiplied(term: sp.Expr, k: sp.Symbol) -> list[sp.Expr]:
    """The terms of the polynomial in nested sums that the term is."""
    if not term.has(NestedSum, sp.harmonic, sp.polygamma) or not any(s.is_integer for s in term.free_symbols - {k}):
        return [term]
    if term.is_Add:
        return [part for arg in term.args for part in multiplied(arg, k)]
    parts = [sp.S.One]
    for f in (
        term.args
        if term.is_Mul
        else [term.base] * int(term.exp)
        if term.is_Pow and term.exp.is_Integer and term.exp > 0
        else ()
    ):
        parts = [a * b for a in parts for b in multiplied(f, k)]
    return parts if parts != [1] else [term]
