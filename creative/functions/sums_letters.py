"""Harmonic and cyclotomic sums by their letters: values at integers and at infinity, and the form in SymPy's `Sum`."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import sympy as sp
from flint import fmpq

from creative.errors import Divergent
from creative.nested.constants import sum_at_infinity
from creative.nested.sums import Nested, SumRing
from creative.nested.sums.limits import limit
from creative.nested.sums.values import word_values
from orealg.arithmetic.conversion import FieldBuilder, exact
from orealg.errors import InvalidInput, Unsupported

#: (a, b, c, w) is the summand w^i/(a·i + b)^c.
Letter = tuple[Any, Any, Any, Any]


def summed(letters: Sequence[Letter], n: int) -> Any:
    word = tuple(range(len(letters)))
    columns = [[w**i / (a * i + b) ** c for i in range(1, n + 1)] for a, b, c, w in letters]
    return word_values([word], dict(enumerate(columns)), [n])[word][0]


def at_integer(letters: Sequence[Letter], n: int) -> sp.Expr:
    if n < 0:  # as in SymPy's Sum, a reversed range counts negatively
        (a, b, c, w), *rest = letters
        return -sp.Add(*(w**i / sp.S(a * i + b) ** c * (at_integer(rest, i) if rest else 1) for i in range(n + 1, 1)))
    data = [sp.S(x) for _, b, _, w in letters for x in (b, w)]
    if all(x.is_Rational for x in data):
        numbers: Sequence[Any] = [fmpq(x.p, x.q) for x in data]
    else:
        try:
            numbers = FieldBuilder().all(data)
        except (InvalidInput, Unsupported):  # floats and infinities
            numbers = data
    pairs = zip(letters, numbers[::2], numbers[1::2], strict=True)
    value = summed([(int(a), b, int(c), w) for (a, _, c, _), b, w in pairs], n)
    return exact(value) if isinstance(value, fmpq | int) else value.as_expr()


def at_infinity(letters: Sequence[Letter]) -> sp.Expr | None:
    """The limit, where the sum converges if it holds symbols. Like SymPy's functions, it may be oo or nan."""
    if sp.Tuple(*letters).has(sp.Float):
        return None
    try:
        if all((a, b) == (1, 0) for a, b, _, _ in letters):
            with suppress(Unsupported):
                return sum_at_infinity([int(c) for _, _, c, _ in letters], [w for *_, w in letters])
        return limit(Nested.cyclotomic(SumRing(sp.Dummy("n")), letters))
    except Divergent:
        return sp.oo if all(w.is_positive and sp.S(a + b).is_positive for a, b, _, w in letters) else sp.nan
    except Unsupported:
        return None


def as_sum(letters: Sequence[Letter], n: sp.Expr) -> sp.Expr:
    if not letters:
        return sp.S.One
    (a, b, c, w), *rest = letters
    i = summation_index(len(rest), sp.Tuple(n, *(x for letter in letters for x in letter)).free_symbols)
    return sp.Sum(w**i / (a * i + b) ** c * as_sum(rest, i), (i, 1, n))


def summation_index(depth: int | None, taken: set[sp.Symbol]) -> sp.Symbol:
    """A name for the index of a sum that has this many sums inside it, or for that of a product."""
    name = "l" if depth is None else "kji"[depth] if depth < 3 else f"i{depth}"
    while name in {s.name for s in taken}:
        name += "_"
    return sp.Symbol(name, integer=True, positive=True)
