"""The methods of `LeftIdeal` that see its quotient as a D-module."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import sympy as sp

from orealg.algebra import orders
from orealg.algebra.generators import Der
from orealg.algebra.orders import Name
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.api.arguments import listed
from orealg.arithmetic import dense, factoring
from orealg.arithmetic.conversion import exact
from orealg.dmodules import bfunction, characteristic, closure, weyl
from orealg.errors import InvalidInput, Unsupported
from orealg.groebner import weights as weighted
from orealg.groebner.basis import GroebnerBasis, groebner_basis

if TYPE_CHECKING:
    from orealg.api.algebra import OreAlgebra
    from orealg.api.ideal import LeftIdeal


class DModuleMethods:
    _algebra: OreAlgebra
    _ring: OreRing
    _elements: list[OrePolynomial]

    if TYPE_CHECKING:

        @property
        def _rational(self) -> LeftIdeal: ...

    def initial_ideal(self, weights: Mapping[Name, object]) -> LeftIdeal:
        """The ideal of the terms of greatest weight in all elements. Weights may be negative, and are 0 if left out.

        A generator that commutes with its variable in these terms becomes a SymPy symbol of the same name.

        >>> from sympy import Symbol
        >>> from orealg import Der, OreAlgebra
        >>> x = Symbol("x")
        >>> bessel = OreAlgebra([Der(x)], polynomial=[x]).ideal("x^2*Dx^2 + x*Dx + x^2 - 4")
        >>> bessel.initial_ideal({x: -1, "Dx": 1})
        <x**2*Dx**2 + x*Dx - 4>
        """
        if not isinstance(weights, Mapping):
            raise InvalidInput(f"the weights must be a dict from names to numbers, not {weights!r}")
        named = orders.integer_weights(weights)
        orders.check_names(self._ring, named)
        weight = tuple(named.get(name, 0) for name in self._ring.names)
        return self._from(groebner_basis(*weighted.initial_ideal(self._ring, self._elements, weight)))

    def b_function(self, weights: Mapping[sp.Symbol, object], s: sp.Symbol) -> sp.Expr:
        """The monic b(s) of least degree with b(Σ w·x·Dx) in the initial ideal for (-w, w); 0 if there is none.

        `weights` gives w by variable. In one variable the roots are the exponents at 0:

        >>> from sympy import symbols
        >>> from orealg import Der, OreAlgebra
        >>> x, s = symbols("x s")
        >>> OreAlgebra([Der(x)], polynomial=[x]).ideal("x^2*Dx^2 + x*Dx + x^2 - 4").b_function({x: 1}, s)
        (s - 2)*(s + 2)
        """
        if not isinstance(weights, Mapping):
            raise InvalidInput(f"the weights must be a dict from variables to numbers, not {weights!r}")
        ring, elements = self._along(list(weights))
        named = orders.integer_weights(weights)
        w = {x: named[str(x)] for x in weights if named[str(x)]}
        if not w:
            raise InvalidInput("a b-function needs a weight that is not zero")
        fresh(s, [*map(str, ring.generators), *map(str, self._algebra._symbols)])
        b = bfunction.for_weight(ring, weighted.weighted_basis(ring, elements, weyl.weight(ring, w)), w)
        if not b:
            return sp.S.Zero
        x, field = next(iter(w)), ring.field.with_transcendentals([s])
        scale = w[x] / exact(weights[x])  # by which the weights were made integers
        value = dense.evaluate([field(c) for c in b], field.gen(s) * int(scale))
        return sp.Mul(
            *(
                sp.Add(*(c.factored() * s**i for i, c in enumerate(p.coefficients(s)))) ** e
                for p, e in factoring.factor(value, s)
            )
        )

    @property
    def is_holonomic(self) -> bool:
        """Whether the quotient of a Weyl algebra in n variables has dimension n, or is zero."""
        return characteristic.is_holonomic(groebner_basis(*self._weyl()))

    def characteristic_variety(self) -> LeftIdeal:
        """The ideal of the principal symbols, in a polynomial ring with a symbol for each derivative.

        >>> from sympy import symbols
        >>> from orealg import Der, OreAlgebra
        >>> x, y = symbols("x y")
        >>> OreAlgebra([Der(x), Der(y)], polynomial=[x, y]).ideal(["x*Dx - 1", "Dy^2 - y"]).characteristic_variety()
        <Dx*x, Dy**2>
        """
        return self._from(groebner_basis(*characteristic.symbols(*self._weyl())))

    def singular_locus(self) -> LeftIdeal:
        """An ideal of polynomials whose zeros are the points above which the characteristic variety is more than 0.

        >>> from sympy import symbols
        >>> from orealg import Der, OreAlgebra
        >>> x, y = symbols("x y")
        >>> OreAlgebra([Der(x), Der(y)], polynomial=[x, y]).ideal(["x^2*Dx - 1", "y*Dy - 2"]).singular_locus()
        <x*y>
        """
        return self._from(characteristic.singular_locus(*self._weyl()))

    def weyl_closure(self, variables: Iterable[sp.Symbol] | None = None) -> LeftIdeal:
        """All operators with polynomial coefficients that follow from an ideal of finite rank over rational ones.

        They are polynomial in `variables`: by default in all that have a derivative.

        >>> from sympy import Symbol
        >>> from orealg import Der, OreAlgebra
        >>> OreAlgebra([Der(Symbol("x"))]).ideal("Dx - 2/x").weyl_closure()
        <x*Dx - 2, Dx**3>
        """
        generators, rational = self._algebra.generators, self._rational
        chosen = [g.variable for g in generators if isinstance(g, Der)] if variables is None else listed(variables)
        if not chosen:
            raise InvalidInput(
                f"the Weyl closure needs a variable with a derivative, and none is named in {self._algebra}"
            )
        self._check_derivatives(chosen)
        if rational.rank == sp.oo:
            raise Unsupported("the Weyl closure is computed only for an ideal of finite rank")
        return self._from(closure.weyl_closure(rational._basis(), chosen))

    def _weyl(self) -> tuple[OreRing, list[OrePolynomial]]:
        """The ideal in a Weyl algebra, with generic parameters."""
        if others := [g for g in self._algebra.generators if not isinstance(g, Der)]:
            raise InvalidInput(f"{self._algebra} is no Weyl algebra: {others[0]} is no derivative")
        return self._along([g.variable for g in self._algebra.generators])

    def _along(self, variables: Sequence[Any]) -> tuple[OreRing, list[OrePolynomial]]:
        """The ideal with generic parameters, if the algebra is a Weyl algebra in these variables."""
        self._check_derivatives(variables)
        if rational := [x for x in variables if x not in self._ring.polynomial]:
            raise InvalidInput(
                f"{self._algebra} divides by {rational[0]}; list it in `polynomial`, or take the ideal's weyl_closure()"
            )
        ring = weyl.generic(self._ring)
        return ring, list(map(ring, self._elements))

    def _check_derivatives(self, variables: Sequence[Any]) -> None:
        for x in distinct_symbols(variables):
            if x.name in (own.name for own in self._algebra._symbols):
                self._algebra._check_symbols({x})
            if [g for g in self._algebra.generators if g.variable == x] != [Der(x)]:
                raise InvalidInput(f"this needs Der({x}) as the one generator on {x}, unlike in {self._algebra}")

    def _from(self, basis: GroebnerBasis, dropped: Iterable[sp.Symbol] = ()) -> LeftIdeal:
        """The ideal of a basis, in an algebra that keeps the symbols of this one."""
        ring = basis.ring
        parameters = self._algebra._symbols.difference(dropped)
        algebra = type(self._algebra)(ring.generators, polynomial=ring.polynomial, parameters=parameters)
        return type(algebra.ideal([]))._of(algebra, basis)


def distinct_symbols(variables: Sequence[Any]) -> Sequence[sp.Symbol]:
    for i, x in enumerate(variables):
        if not isinstance(x, sp.Symbol):
            raise InvalidInput(f"the variables must be SymPy symbols, not {x!r}")
        if x in variables[:i]:
            raise InvalidInput(f"the variable {x} is given twice")
    return variables


def fresh(s: Any, taken: Iterable[str]) -> None:
    if not isinstance(s, sp.Symbol):
        raise InvalidInput(f"a b-function is a polynomial in a SymPy symbol, not in {s!r}")
    if str(s) in taken:
        raise InvalidInput(f"{s} is in use already; give the b-function another symbol")
