"""Harmonic and cyclotomic sums. A row belongs to the integers of the letters; offsets and weights are its arguments."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import accumulate
from operator import mul

import sympy as sp

from creative.functions.sums import CyclotomicSum, HarmonicSum, NestedSum, nested_sum
from creative.functions.sums_reading import read
from creative.functions.sums_writing import written
from creative.nested.sums import SumRing
from creative.nested.sums.limits import Leading, leading_terms
from creative.table.registry import Call, reader_of
from creative.table.row import Place, Row, Step
from creative.table.series import series

_N = sp.Dummy("n", integer=True, nonnegative=True)


@reader_of(HarmonicSum, CyclotomicSum)
def _read(f: NestedSum) -> Call | None:
    if f.argument is sp.oo:
        return None
    if isinstance(f, HarmonicSum) and f.weights == (1,):
        return Call(_depth_one(f.letters[0][2]), (f.argument,))
    row = _row(tuple((a, c) for a, _, c, _ in f.letters))
    return Call(row, (*(sp.S(x) for _, b, _, w in f.letters for x in (b, w)), f.argument))


@cache
def _depth_one(index: sp.Integer) -> Row:
    return Row(
        lambda n: HarmonicSum([index], n),
        "n",
        rewrite=lambda n: sp.harmonic(n, index),
        analytic=lambda at, n: at.is_natural(n),
    )


@cache
def _row(integers: Sequence[tuple[int, int]]) -> Row:
    def function(*arguments: sp.Expr) -> sp.Expr:
        letters = zip(integers, arguments[:-1:2], arguments[1::2], strict=True)
        return nested_sum([(a, b, c, w) for (a, c), b, w in letters], arguments[-1])

    def forward(*arguments: sp.Expr) -> Step:
        (a, c), (b, w, *_), n = integers[0], arguments, arguments[-1] + 1
        return Step(1, w**n / (a * n + b) ** c * function(*arguments).inner(n))

    def derivative(position: int, *arguments: sp.Expr) -> Step:
        f = function(*arguments[:-1], _N)
        return Step(0, written(read(SumRing(_N), f.fdiff(1 + f.width * (position + 1)))).xreplace({_N: arguments[-1]}))

    def analytic(at: Place, *arguments: sp.Expr) -> bool:
        offsets = zip(integers, arguments[:-1:2], strict=True)
        return at.is_natural(arguments[-1]) and all(at.no_pole(b / a + 1) for (a, _), b in offsets)

    steps: dict[str, Callable[..., Step]] = {f"Dw{i}": partial(derivative, i) for i in range(len(integers))}
    return Row(
        function,
        [*(f"{name}{i}" for i in range(len(integers)) for name in "bw"), "n"],
        steps={"Sn": forward, **steps},
        analytic=analytic,
        expansions={sp.oo: lambda at, *arguments: _at_infinity(function(*arguments[:-1], _N), arguments[-1])},
    )


def _at_infinity(f: sp.Expr, n: sp.Expr) -> sp.Expr | None:
    """For a harmonic sum that grows no faster than a power of log n."""
    if not isinstance(f, HarmonicSum):
        return None
    bases = set(accumulate(f.weights, mul, initial=sp.S.One))
    if not all(c.is_Rational and abs(c) <= 1 for c in bases):
        return None
    return sp.Add(
        *(
            c**n * sp.log(n) ** m * series(partial(_Coefficient, sp.Lambda(_N, f), c, m), 1 / n)
            for c in bases & {1, -1}
            for m in range(f.letters.count((1, 0, 1, 1)) + 1)
        )
    )


class _Coefficient(sp.Function):  # type: ignore[misc]
    """That of c^n·log(n)^m/n^k in the expansion of a sum."""

    @classmethod
    def eval(cls, f: sp.Lambda, c: sp.Expr, m: sp.Integer, k: sp.Expr) -> sp.Expr | None:
        return _expansion(f.expr, 2 ** int(k).bit_length()).get((0, c, -k, int(m)), sp.S.Zero) if k.is_Integer else None


@cache
def _expansion(f: sp.Expr, order: int) -> Leading:
    return leading_terms(read(SumRing(_N), f), order)[0]
