"""A sum whose term is a polynomial in nested sums at k and at n ± k, with rational coefficients and powers."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from creative.definite.ranges import Range
from creative.evaluation.existence import converges
from creative.evaluation.sums import multiplied, outermost
from creative.evaluation.task import Task
from creative.functions.sums import NestedSum
from creative.functions.sums_reading import Reader
from creative.functions.sums_writing import word_expression, written
from creative.nested.sums import Nested, SumRing
from creative.nested.sums.pairs import Pairs, Piece, pieces
from orealg.errors import InvalidInput, Unsupported


def by_pairs(expr: sp.Expr, task: Task) -> sp.Expr | None:
    term, r = outermost(expr)
    n, *others = expr.free_symbols or [None]
    if others or n not in task.validity.indices or not term.has(n) or not term.has(NestedSum, sp.harmonic):
        return None
    if term.has(sp.Sum, sp.Integral) or not r.low.is_Integer or not (r.high is sp.oo or (r.high - n).is_Integer):
        return None
    for sign in (1, -1) if r.is_finite else (1,):
        with suppress(Unsupported, InvalidInput):
            sequence = _summed(term, r, n, sign, task)
            found = written(sequence)
            if not any(part.has(sp.oo) for part in found.atoms(sp.Sum)):
                task.validity.domain = task.domain.where(n >= sequence.start)
                return task.solved({0: found})
    return None


def _summed(term: sp.Expr, r: Range, n: sp.Symbol, sign: int, task: Task) -> Nested:
    k, ring = r.variable, SumRing(n)
    read, parts, starts = Reader(ring), list[tuple[Nested, Piece]](), [(1, 1)]
    for outer, rational, a, b in _factors(term, k, n, sign):
        scale, sides = read(outer), (read(a), read(b))
        parts += [(scale * c, piece) for c, piece in pieces(ring.builder(rational), *sides, k, sign)]
        starts.append((sides[0].start, sides[1].start))
    starts += [(a.start, b.start) for a, b in (piece.sides(ring) for _, piece in parts)]
    # The terms before the starts of the two sides are added one by one.
    low, first = max(int(r.low), *(a for a, _ in starts)), max(b for _, b in starts)
    high = None if not r.is_finite else int(r.high - n) if sign > 0 else min(int(r.high - n), -first)
    least = max(0, 0 if high is None else low - 1 - high, first - low if sign > 0 else 0)
    ends = [*range(r.low, low), *(() if high is None else (n + i + 1 for i in range(high, r.high - n)))]
    if high is None:
        _require_bounded(ring, [piece for _, piece in parts])
        if not converges(sp.Sum(term, (k, r.low, r.high)), task, task.domain.where(n >= least), analytic=False):
            raise Unsupported("the sum is not shown to converge")
    pairs = Pairs(ring, k, sign, low, high, least, word_expression)
    totals = [*(read(term.subs(k, i)) for i in ends), *(c * pairs(piece) for c, piece in parts)]
    return Nested.total(ring, totals).since(least)


def _factors(term: sp.Expr, k: sp.Symbol, n: sp.Symbol, sign: int) -> Iterator[list[sp.Expr]]:
    """For each monomial its factor in n, its rational one, and those at k and at n + sign·k as sequences in n."""
    j = sp.Dummy("j", integer=True)
    for part in multiplied(term, k):
        found = [sp.S.One] * 4
        for f in sp.Mul.make_args(part):
            if not f.has(k):
                found[0] *= f
            elif not f.has(n):
                found[2] *= f.xreplace({k: n})
            elif not (moved := sp.expand_mul(f.subs(k, sign * (j - n)))).has(n):
                found[3] *= moved.xreplace({j: n})
            elif f.is_rational_function(k, n):
                found[1] *= f
            else:
                raise Unsupported(f"{f} belongs to neither side of a pair of sums")
        yield found


def _require_bounded(ring: SumRing, found: list[Piece]) -> None:
    for piece in found:
        products = [piece.product, *(ring.letters[a].product for word in piece.words for a in word)]
        sizes = ((ring.products[p].exponents, ring.products[p].base.rational()) for p in products)
        decays = piece.fraction.numerator.degree(ring.n) < piece.fraction.denominator.degree(ring.n)
        if not decays or any(others or base is None or abs(base) > 1 for others, base in sizes):
            raise Unsupported("a piece of the infinite sum may grow")
