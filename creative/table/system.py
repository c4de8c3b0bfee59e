"""The homogeneous equations of a function, as modules over the rational functions in its arguments."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

import sympy as sp

from orealg import Der, LeftIdeal, MonomialOrder, OreAlgebra, Shift
from orealg.algebra.generators import Generator
from orealg.arithmetic.polynomials import Monomial
from orealg.dfinite.module import Quotient
from orealg.linalg import Vector


class System:
    """The staircase of `ideal` is a basis. Each contiguous relation says how one more shift acts on that basis.

    A contiguous relation is worked out only when an expression needs it: most never shift most parameters.
    """

    def __init__(self, symbols: Sequence[sp.Symbol], ideal: LeftIdeal, contiguous: Mapping[sp.Symbol, str]) -> None:
        self.symbols, self.ideal, self._contiguous = tuple(symbols), ideal, contiguous
        self._extended: dict[sp.Symbol, Quotient] = {}

    @staticmethod
    def parse(arguments: Sequence[str], *equations: str, **contiguous: str) -> System:
        """From operators as text. A keyword names the argument that its relation shifts."""
        symbols = {name: sp.Symbol(name) for name in arguments}
        words = {word for text in equations for word in "".join(c if c.isalnum() else " " for c in text).split()}
        generators = [g for s in symbols.values() for g in (Shift(s), Der(s)) if str(g) in words]
        ideal = OreAlgebra(generators, parameters=symbols.values()).ideal(equations)
        return System(list(symbols.values()), ideal, {symbols[name]: text for name, text in contiguous.items()})

    @cached_property
    def module(self) -> Quotient:
        return Quotient(self.ideal._basis())

    @property
    def generators(self) -> tuple[Generator, ...]:
        return (*self.ideal.algebra.generators, *map(Shift, self._contiguous))

    def shifted(self, vector: Vector, symbol: sp.Symbol, count: int) -> Vector:
        """The vector with symbol + count in place of the symbol."""
        own = self.ideal.algebra.generators
        if Shift(symbol) in own:
            return self.module.power(own.index(Shift(symbol)), count, vector)
        if symbol not in self._extended:
            self._extended[symbol] = Quotient(self.extended([symbol])._basis(MonomialOrder.elimination(Shift(symbol))))
        moved = self._extended[symbol].power(0, count, {(0, *m): c for m, c in vector.items()})
        assert not any(m[0] for m in moved)
        return {m[1:]: c for m, c in moved.items()}

    def extended(self, symbols: Sequence[sp.Symbol]) -> LeftIdeal:
        """The ideal with the contiguous relations for those of the symbols that have one."""
        shifted, own = [s for s in symbols if s in self._contiguous], self.ideal.algebra
        algebra = OreAlgebra([*map(Shift, shifted), *own.generators], parameters=own.parameters)
        return algebra.ideal([*self.ideal.generators, *(self._contiguous[s] for s in shifted)])

    def unit(self, m: Monomial | None) -> Vector:
        """A basis vector, or the function itself."""
        return self.module.one if m is None else {m: self.module.ring.field.one}
