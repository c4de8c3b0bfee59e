"""Liouvillian solutions beyond the iterated integrals over hyperexponential letters, by variation of constants."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import sympy as sp
from flint import acb, ctx

from creative.functions.integrals import IteratedIntegral
from creative.functions.integrals_writer import Writer
from creative.nested.integrals import Function
from creative.solving.differential.germs import Germs, critical, real_zeros
from creative.solving.differential.kovacic import Basis
from creative.solving.differential.liouvillian import Block
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import balls
from orealg.errors import Unsupported

#: The coefficient of each iterated integral, by its letters.
Nest = dict[tuple[sp.Expr, ...], sp.Expr]


class Tower:
    """The product of solved monic factors, the first on the right."""

    def __init__(self, blocks: Sequence[Block], germs: Germs) -> None:
        self.germs, self.bases = germs, [block.basis(germs) for block in blocks]
        for block, basis in zip(blocks, self.bases, strict=True):
            check(block.operator, basis.functions if block.operator.order() > 1 else [], germs)
        #: Polynomials at whose zeros the formulas may fail.
        self.breaks = critical((f for basis in self.bases for f in basis.breaks), germs.x)

    def basis(self, start: int) -> list[sp.Expr]:
        """The solutions that the factors from this one on contribute."""
        return [self.through({(): y}, i) for i, own in enumerate(self.bases) if i >= start for y in own.functions]

    def through(self, f: Nest, count: int | None = None) -> sp.Expr:
        """Some y that the factors, or the first so many, send to f."""
        x = self.germs.x
        for basis in reversed(self.bases[:count]):
            pairs = zip(basis.functions, _dual(basis, x), strict=True)
            f = {(sp.powsimp(u * c), *word): y for y, u in pairs for word, c in f.items()}
        return sp.Add(*(c * IteratedIntegral(word, x, x, self.germs.base) for word, c in f.items()))


def check(operator: OrePolynomial, functions: Sequence[sp.Expr], germs: Germs) -> None:
    """Substitute written solutions just right of the base, to 30 digits. Their equation is compared exactly.

    Differences stand for the derivatives, which SymPy is slow to form of nested radicals.
    """
    x, coefficients = germs.x, [c.as_expr() for c in operator.coefficients()]
    bits, h = 192 * len(coefficients), sp.S.Half**192
    for y in functions:
        point = dict(balls.sample_points(sp.Tuple(y, germs.base, *coefficients).free_symbols - {x})[0])
        near, terms = germs.base.xreplace(point) + sp.S.Half**40, []
        with suppress(Unsupported), ctx.workprec(bits):
            values = [balls.enclose(y, bits, point | {x: near + i * h}) for i in range(len(coefficients))]
            for c in coefficients:
                terms.append(balls.enclose(c, bits, point | {x: near}) * values[0])
                values = [(b - a) * h.q for a, b in pairwise(values)]
            if abs(sum(terms, acb(0))) * 2**100 > sum(map(abs, terms)):
                raise AssertionError("a solution fails its check by substitution; this is a fault in orealg")


def nest(f: Function) -> Nest:
    writer, result = Writer(f.ring, IteratedIntegral), Nest()
    for (h, word), r in f.terms.items():
        letters = tuple(map(writer.letter, word))
        result[letters] = result.get(letters, 0) + writer.coefficient(r, h)
    return result


def _dual(basis: Basis, x: sp.Symbol) -> list[sp.Expr]:
    """The last column of the inverse of the Wronskian matrix."""
    n = len(basis.functions)
    rows = sp.Matrix(n, n, lambda i, j: basis.functions[j].diff(x, i) if i < n - 1 else 0)
    cofactors = [rows.cofactor(n - 1, j, method="laplace") if n > 1 else sp.S.One for j in range(n)]
    wronskian = basis.wronskian or sp.Add(
        *(c * y.diff(x, n - 1) for c, y in zip(cofactors, basis.functions, strict=True))
    )
    return [c / wronskian for c in cofactors]


def restricted(f: sp.Expr, germs: Germs, breaks: set[sp.Expr], singular: set[sp.Expr]) -> sp.Expr:
    """With the interval on which it holds, if one of its breaks comes before the singular points of the equation."""
    x, base, breaks = germs.x, germs.base, breaks - singular
    if not breaks:
        return f
    if not base.is_comparable or not all(sp.Poly(p, x).domain.is_ZZ for p in breaks):
        raise Unsupported(
            f"cannot tell where the closed form holds: it may change its branch where {sp.Mul(*breaks)} = 0"
        )
    own, ends = real_zeros(breaks, x), real_zeros(breaks | singular, x)
    low, high = max((z for z in ends if z <= base), default=None), min((z for z in ends if z > base), default=None)
    limits = [x >= z if z == base else x > z for z in own if z == low]
    return sp.Piecewise((f, sp.And(*limits, *(x < z for z in own if z == high))))
