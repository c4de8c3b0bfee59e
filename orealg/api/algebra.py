"""`OreAlgebra`, which makes operators and ideals, and converts whatever is to become one."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import sympy as sp

from orealg.algebra import morphisms, parsing
from orealg.algebra.generators import Generator, QShift, checked
from orealg.algebra.latex import Displayed, Latex
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.api.arguments import listed
from orealg.api.ideal import LeftIdeal
from orealg.api.operator import Operator
from orealg.arithmetic.conversion import FieldBuilder, exact
from orealg.arithmetic.field import Field, RationalFunction
from orealg.errors import InvalidInput


class OreAlgebra(Displayed):
    """The algebra of operators in some generators, with coefficients that are rational in all its symbols.

    The symbols are the generators' variables and the further `parameters`. Those listed in `polynomial` may not stand
    in a denominator, and Gröbner bases can eliminate them. Constants such as `pi` or `sqrt(5)` need no declaration.
    Calling the algebra converts text, a SymPy expression or an operator of another algebra.

    >>> from sympy import symbols
    >>> from orealg import Der, Shift
    >>> x, n = symbols("x n")
    >>> A = OreAlgebra([Der(x), Shift(n)])
    >>> Dx, Sn = A.gens
    >>> Dx * x, A("Sn*n/x")
    (x*Dx + 1, (n + 1)/x*Sn)
    """

    def __init__(
        self,
        generators: Iterable[Generator],
        *,
        polynomial: Iterable[sp.Symbol] = (),
        parameters: Iterable[sp.Symbol] = (),
    ) -> None:
        self._generators = checked(listed(generators))
        self._polynomial = _symbols(polynomial, "polynomial")
        multipliers = {s for g in self._generators if isinstance(g, QShift) for s in g.q.free_symbols}
        if fixed := multipliers & set(self._polynomial):
            raise InvalidInput(f"{fixed.pop()} belongs to the q of a q-shift, so it must be in the coefficient field")
        self._active = frozenset((*(g.variable for g in self._generators), *self._polynomial))
        self._parameters = tuple(sorted({*_symbols(parameters, "parameters"), *multipliers} - self._active, key=str))
        self._symbols = self._active.union(self._parameters)
        names = [*map(str, self._generators), *(s.name for s in self._symbols)]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InvalidInput(f"two different things are called {twice[0]}; do their assumptions differ?")
        self._ring = OreRing.over(Field.of(self._symbols), self._generators, self._polynomial)

    @property
    def generators(self) -> tuple[Generator, ...]:
        return self._generators

    @property
    def gens(self) -> tuple[Operator, ...]:
        """The generators as operators."""
        return tuple(Operator(self, self._ring.gen(g)) for g in self._generators)

    @property
    def polynomial(self) -> tuple[sp.Symbol, ...]:
        return self._polynomial

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The symbols of the coefficient field on which no generator acts."""
        return self._parameters

    def ideal(self, *generators: Any) -> LeftIdeal:
        """The left ideal of a list of anything that the algebra converts. Also converts an ideal of another algebra."""
        items = generators[0] if len(generators) == 1 else generators
        return LeftIdeal(self, items.generators if isinstance(items, LeftIdeal) else listed(items))

    def __call__(self, value: Any) -> Operator:
        if isinstance(value, Generator):
            value = OreAlgebra([value]).gens[0]
        if isinstance(value, Operator):
            return value if value.algebra == self else self._converted(value)
        if isinstance(value, str):
            names = {str(g): g for g in self.gens} | {s.name: s for s in sorted(self._symbols, key=str)}
            return self(parsing.parse(value, names))
        self._check_symbols(exact(value).free_symbols)
        ring, (c,) = self._coefficients([value])
        return self._checked(ring(c))

    def _converted(self, operator: Operator) -> Operator:
        p, foreign = operator._element, operator.algebra._symbols - self._symbols
        self._check_symbols({s for s in foreign for c in p.terms.values() if c.has(s)})
        ring, values = self._coefficients(c.as_expr() if foreign else c for c in p.terms.values())
        moved = replace(p.ring, field=ring.field).element(dict(zip(p.terms, values, strict=True)))
        return self._checked(morphisms.rewritten(moved, ring))

    def _coefficients(self, values: Iterable[Any]) -> tuple[OreRing, list[RationalFunction]]:
        """The values in one field, and this algebra's ring over it."""
        builder = FieldBuilder(self._ring.field)
        converted = builder.all(values)
        for constant in builder.field.generators:
            if not constant.is_Symbol and (active := constant.free_symbols & self._active):
                raise InvalidInput(f"{constant} is no coefficient in {self}: it is not rational in {active.pop()}")
        return replace(self._ring, field=builder.field), converted

    def _check_symbols(self, symbols: set[sp.Symbol]) -> None:
        for s in sorted(symbols - self._symbols, key=str):
            if any(s.name == own.name for own in self._symbols):
                raise InvalidInput(f"this {s} has other assumptions than the {s} of {self}; use one symbol for both")
            raise InvalidInput(f"{self} lacks the symbol {s}; list it in `parameters`")

    def _checked(self, p: OrePolynomial) -> Operator:
        for c in p.terms.values():
            if c.denominator.has(*self._polynomial):
                raise InvalidInput(f"{c} is not in {self}: it has a polynomial variable in its denominator")
        return Operator(self, p)

    def _contains(self, other: OreAlgebra) -> bool:
        still_polynomial = set(self._polynomial) & other._symbols <= set(other._polynomial)
        active = other._symbols & self._active <= other._active
        return (
            set(other._generators) <= set(self._generators)
            and other._symbols <= self._symbols
            and still_polynomial
            and active
        )

    def _common(self, other: OreAlgebra) -> OreAlgebra:
        """The algebra in which things of both can be combined: the larger, or one with the parameters of both."""
        if self == other or self._contains(other):
            return self
        if other._contains(self):
            return other
        if set(self._generators) == set(other._generators) and set(self._polynomial) == set(other._polynomial):
            return OreAlgebra(self._generators, polynomial=self._polynomial, parameters=self._symbols | other._symbols)
        raise InvalidInput(f"{self} and {other} are unrelated; convert by calling an algebra that holds both")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OreAlgebra) and self._ring == other._ring

    def __hash__(self) -> int:
        return hash(self._ring)

    def __repr__(self) -> str:
        return self._written(str, "Q", "<{}>".format(", ".join(map(str, self._generators))))

    def _latex(self, printer: object) -> str:
        show = Latex.of(printer)
        return self._written(show, r"\mathbb{Q}", rf"\langle {', '.join(map(show, self.gens))} \rangle")

    def _written(self, show: Any, rationals: str, generators: str) -> str:
        variables = dict.fromkeys(g.variable for g in self._generators if g.variable not in self._polynomial)
        field, ring = (", ".join(map(show, symbols)) for symbols in ((*variables, *self._parameters), self._polynomial))
        return rationals + (f"({field})" if field else "") + (f"[{ring}]" if ring else "") + generators


def _symbols(items: Any, argument: str) -> tuple[sp.Symbol, ...]:
    for item in (symbols := listed(items)):
        if not isinstance(item, sp.Symbol):
            raise InvalidInput(f"`{argument}` lists SymPy symbols, not {item!r}")
    return tuple(dict.fromkeys(symbols))
