"""The sums at infinity that reduce to nothing simpler, as SymPy numbers."""

from collections.abc import Sequence
from typing import Any

import mpmath
import sympy as sp
from flint import acb

from creative.nested.integrals import numerics
from creative.nested.integrals.function import Integrals
from orealg.arithmetic import balls


def poles(indices: Sequence[int], weights: Sequence[sp.Expr]) -> tuple[sp.Expr, ...]:
    """The word of the strictly nested sum, in which 0 is dt/t and b is dt/(b - t)."""
    word, b = list[sp.Expr](), sp.S.One
    for a, weight in zip(indices, weights, strict=True):
        b = sp.expand(sp.radsimp(b / weight))
        word += [*[sp.S.Zero] * (a - 1), b]
    return tuple(word)


class SumAtInfinity(sp.Expr):  # type: ignore[misc]
    """A convergent generalized harmonic sum with positive indices. It prints as the `HarmonicSum` that it is."""

    is_commutative = is_finite = True

    def __new__(cls, indices: Sequence[int], weights: Sequence[sp.Expr]) -> Any:
        return super().__new__(cls, sp.Tuple(*indices), sp.Tuple(*weights))

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_is_real(self) -> bool | None:
        return all(weight.is_real for weight in self.args[1]) or None

    def _written(self) -> tuple[list[sp.Expr], list[sp.Expr]]:
        """Indices and weights, with signs in the place of weights ±1."""
        indices, weights = self.args
        if all(weight in (1, -1) for weight in weights):
            return [a * weight for a, weight in zip(indices, weights, strict=True)], []
        return list(indices), list(weights)

    def _sympystr(self, printer: Any) -> str:
        indices, weights = self._written()
        return f"HarmonicSum({indices}, oo{', ' + printer._print(weights) if weights else ''})"

    def _latex(self, printer: Any) -> str:
        indices, weights = (",".join(map(printer._print, part)) for part in self._written())
        return rf"S_{{{indices}}}\left({weights + '; ' if weights else ''}\infty\right)"

    def _pretty(self, printer: Any) -> Any:
        return printer._print(sp.Symbol(str(self)))

    def _mpmathcode(self, printer: Any) -> str:
        return str(printer._print(self.evalf(max(mpmath.mp.dps, 17))))

    _pythoncode = _numpycode = _mpmathcode

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return numerics.as_float(self, prec) if self.is_number else None

    def _enclosure_at(self, point: balls.Point) -> acb:
        indices, weights = self.args
        ring, word = Integrals(sp.Dummy("t")), poles(indices, [numerics.exactly(w, point) for w in weights])
        # An inner index may equal the outer one, which adds the word that has 0 for the outer letter.
        letters = [(1 / (b - ring.x) if b else 0) + (1 / ring.x if i < len(word) else 0) for i, b in enumerate(word, 1)]
        return numerics.enclose([[(ring(f), sp.S.One)] for f in letters], sp.S.One)
