"""`LeftIdeal`: Gröbner bases, the lattice of ideals, and the closure properties."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

import sympy as sp

from orealg.algebra import orders
from orealg.algebra.generators import Der, Generator, QShift, Shift
from orealg.algebra.latex import Displayed, Latex
from orealg.algebra.morphisms import MELLIN, SERIES, Transform
from orealg.algebra.orders import MonomialOrder, Name
from orealg.algebra.ring import OrePolynomial, unified
from orealg.api import transforms
from orealg.api.arguments import integer, listed
from orealg.api.operator import Operator
from orealg.api.weyl import DModuleMethods
from orealg.arithmetic.conversion import FieldBuilder, exact
from orealg.dfinite import cauchy, closure, substitution
from orealg.errors import InvalidInput
from orealg.groebner import basis as groebner
from orealg.groebner import staircase, weights
from orealg.groebner.basis import GroebnerBasis

if TYPE_CHECKING:
    from orealg.api.algebra import OreAlgebra


class LeftIdeal(DModuleMethods, Displayed):
    """A left ideal of an `OreAlgebra`. Get one from `OreAlgebra.ideal`.

    >>> from sympy import symbols
    >>> from orealg import Der, OreAlgebra, Shift
    >>> x, n = symbols("x n")
    >>> bessel = OreAlgebra([Der(x), Shift(n)]).ideal(["x*Dx + x*Sn - n", "x^2*Dx^2 + x*Dx + x^2 - n^2"])
    >>> bessel.rank, "x*Sn^2 - 2*(n + 1)*Sn + x" in bessel
    (2, True)
    >>> bessel.eliminate(Der(x))
    <x*Sn**2 - 2*(n + 1)*Sn + x>
    """

    def __init__(self, algebra: OreAlgebra, generators: Iterable[Any]) -> None:
        self._algebra = algebra
        self._ring, self._elements = unified(algebra._ring, [algebra(p)._element for p in generators])
        self._bases: dict[orders.Matrix, GroebnerBasis] = {}
        self._local_bases: dict[orders.Matrix, list[OrePolynomial]] = {}

    @classmethod
    def _of(cls, algebra: OreAlgebra, basis: GroebnerBasis) -> LeftIdeal:
        """The ideal of a basis that is known already."""
        ideal = cls(algebra, [Operator(algebra, p) for p in basis.elements])
        if ideal._ring == basis.ring:
            ideal._bases[basis.order] = basis
        return ideal

    @property
    def algebra(self) -> OreAlgebra:
        return self._algebra

    @property
    def generators(self) -> tuple[Operator, ...]:
        """The operators from which the ideal was made."""
        return tuple(Operator(self._algebra, p) for p in self._elements)

    def groebner_basis(self, order: MonomialOrder | None = None) -> tuple[Operator, ...]:
        """The reduced left Gröbner basis, by increasing leading monomial. The default order is degrevlex.

        An order with negative weights may have no reduced basis. Then the result is that of the homogenised ideal,
        dehomogenised.
        """
        matrix = self._matrix(order)
        if orders.is_well_order(matrix):
            return tuple(Operator(self._algebra, p) for p in self._basis(order).elements)
        if matrix not in self._local_bases:
            self._local_bases[matrix] = weights.homogenized_basis(self._ring, self._basis().elements, matrix)
        return tuple(Operator(self._algebra, p) for p in self._local_bases[matrix])

    def _matrix(self, order: MonomialOrder | None) -> orders.Matrix:
        if not isinstance(order, MonomialOrder | None):
            raise InvalidInput(f"expected a MonomialOrder, as in MonomialOrder('lex'), not {order!r}")
        return orders.matrix(self._ring, order)

    def _basis(self, order: MonomialOrder | None = None) -> GroebnerBasis:
        if not orders.is_well_order(matrix := self._matrix(order)):
            raise InvalidInput(f"division need not end in {order}, which is no well-order; use no negative weight")
        if matrix not in self._bases:
            known = self._finite_basis()
            self._bases[matrix] = (
                closure.reordered(known, matrix)
                if known
                else groebner.groebner_basis(self._ring, self._elements, matrix)
            )
        return self._bases[matrix]

    def _any_basis(self) -> GroebnerBasis:
        """One at hand, if possible: that for the default order may be far larger."""
        return next(iter(self._bases.values()), None) or self._basis()

    def _finite_basis(self) -> GroebnerBasis | None:
        """A basis at hand whose quotient has finite dimension, so that linear algebra can replace Buchberger."""
        basis = next(iter(self._bases.values()), None)
        if basis is None or self._ring.polynomial or staircase.dimension(basis.leading, len(self._ring.names)) > 0:
            return None
        return basis

    @property
    def _rational(self) -> LeftIdeal:
        """The ideal that this one generates once the polynomial variables may be divided by."""
        algebra = self._algebra
        return (
            type(algebra)(algebra.generators, parameters=algebra._symbols).ideal(self) if algebra.polynomial else self
        )

    def reduce(self, operator: Any, order: MonomialOrder | None = None) -> Operator:
        """The normal form: what remains of the operator modulo the Gröbner basis for this order."""
        ring, (p,) = unified(self._ring, [self._algebra(operator)._element])
        return Operator(self._algebra, self._basis(order).over(ring).reduce(p))

    def cofactors(self, operator: Any) -> tuple[Operator, ...]:
        """Operators c with operator = Σ c[i]·generators[i]. It must be a member of the ideal."""
        ring, (p,) = unified(self._ring, [self._algebra(operator)._element])
        found = groebner.lift(ring, [ring(g) for g in self._elements], p)
        if found is None:
            raise InvalidInput(f"{operator} is not in the ideal")
        return tuple(Operator(self._algebra, c) for c in found)

    def syzygies(self) -> tuple[tuple[Operator, ...], ...]:
        """Generators of the left module of all c with Σ c[i]·generators[i] = 0.

        >>> from sympy import symbols
        >>> from orealg import Der, OreAlgebra
        >>> x, y = symbols("x y")
        >>> OreAlgebra([Der(x), Der(y)], polynomial=[x, y]).ideal(["Dx - y", "Dy - x"]).syzygies()
        ((-Dy + x, Dx - y),)
        """
        found = groebner.syzygies(self._ring, [(p,) for p in self._elements])
        return tuple(tuple(Operator(self._algebra, c) for c in vector) for vector in found)

    def __contains__(self, operator: Any) -> bool:
        ring, (p,) = unified(self._ring, [self._algebra(operator)._element])
        return not Operator(self._algebra, self._any_basis().over(ring).reduce(p))

    def eliminate(self, *names: Name | Iterable[Name]) -> LeftIdeal:
        """The operators of the ideal that are free of these generators and polynomial variables."""
        dropped = [str(name) for item in names for name in listed(item)]
        elements = groebner.eliminate(self._basis(MonomialOrder.elimination(*dropped)), dropped)
        algebra = self._algebra
        generators = [g for g in algebra.generators if str(g) not in dropped]
        kept = {s for s in algebra._symbols if s.name not in dropped} | {g.variable for g in generators}
        smaller = type(algebra)(generators, polynomial=[s for s in algebra.polynomial if s in kept], parameters=kept)
        return smaller.ideal([Operator(algebra, p).normalized() for p in elements])

    @cached_property
    def rank(self) -> int | sp.Expr:
        """The dimension of the quotient over the rational functions in all symbols: an integer, or `oo`."""
        monomials = staircase.staircase(self._rational._basis().leading, len(self._ring.generators))
        return sp.oo if monomials is None else len(monomials)

    @property
    def dimension(self) -> int:
        """The Hilbert dimension of the quotient over the coefficient field; -1 for the whole algebra."""
        return staircase.dimension(self._any_basis().leading, len(self._ring.names))

    def symmetric_product(self, *others: LeftIdeal) -> LeftIdeal:
        """The ideal of all products of solutions. (That of their sums is the intersection, `&`.) For exp(xy)·sin(x):

        >>> from sympy import symbols
        >>> from orealg import Der, OreAlgebra
        >>> x, y = symbols("x y")
        >>> A = OreAlgebra([Der(x), Der(y)])
        >>> A.ideal(["Dx - y", "Dy - x"]).symmetric_product(A.ideal(["Dx^2 + 1", "Dy"]))
        <Dy - x, Dx**2 - 2*y*Dx + y**2 + 1>
        """
        algebra, bases = self._closure(*others)
        return LeftIdeal._of(algebra, closure.multiply(*bases))

    def symmetric_power(self, exponent: int) -> LeftIdeal:
        """The ideal of this power of each solution. For the squares of the Fibonacci numbers:

        >>> from sympy import symbols
        >>> from orealg import OreAlgebra, Shift
        >>> n, k = symbols("n k")
        >>> OreAlgebra([Shift(n)]).ideal("Sn^2 - Sn - 1").symmetric_power(2)
        <Sn**3 - 2*Sn**2 - 2*Sn + 1>
        """
        algebra, (basis,) = self._closure()
        return LeftIdeal._of(algebra, closure.power(basis, integer(exponent, "the exponent", 0)))

    def applied(self, operator: Any) -> LeftIdeal:
        """The ideal of operator·f for all solutions f. For the derivatives of Airy functions:

        >>> from sympy import symbols
        >>> from orealg import Der, OreAlgebra
        >>> x, y = symbols("x y")
        >>> OreAlgebra([Der(x)]).ideal("Dx^2 - x").applied("Dx")
        <x*Dx**2 - Dx - x**2>
        """
        algebra, (basis,) = self._closure()
        ring, (p,) = unified(basis.ring, [algebra(operator)._element])
        return LeftIdeal._of(algebra, closure.applied(p, basis.over(ring)))

    def substitute(self, values: Mapping[sp.Symbol, Any], generators: Iterable[Generator] | None = None) -> LeftIdeal:
        """The ideal of f(values) for all solutions f that are analytic there.

        Values are algebraic in continuous variables and integer-linear in discrete ones. The result has the
        `generators`: by default the present ones whose variables remain. For the central binomial coefficients:

        >>> from sympy import symbols
        >>> from orealg import OreAlgebra, Shift
        >>> n, k = symbols("n k")
        >>> binomial = OreAlgebra([Shift(n), Shift(k)]).ideal(["(n + 1 - k)*Sn - n - 1", "(k + 1)*Sk - n + k"])
        >>> binomial.substitute({n: 2*n, k: n})
        <(n + 1)*Sn - 2*(2*n + 1)>
        """
        algebra, (basis,) = self._closure()
        if not isinstance(values, Mapping) or not all(isinstance(s, sp.Symbol) for s in values):
            raise InvalidInput(f"expected a dict from symbols to their values, not {values!r}")
        if unknown := set(values) - algebra._symbols:
            raise InvalidInput(f"{unknown.pop()} is no symbol of {algebra}; do its assumptions differ?")
        images = {s: exact(values.get(s, s)) for s in sorted(algebra._symbols, key=str)}
        symbols = {s for value in images.values() for s in value.free_symbols}
        if generators is None:
            kept = (g for g in algebra.generators if g.variable in symbols)
            generators = [
                replace(g, q=g.q.subs(images, simultaneous=True)) if isinstance(g, QShift) else g for g in kept
            ]
        target = type(algebra)(generators, parameters=symbols)
        elements = dict(zip(images, FieldBuilder(target._ring.field).all(images.values()), strict=True))
        return LeftIdeal._of(target, substitution.substitute(basis, target._ring, elements))

    def antiderivative(self, generator: Generator) -> LeftIdeal:
        """The ideal of all indefinite integrals or sums of the solutions. For the harmonic numbers:

        >>> from sympy import symbols
        >>> from orealg import OreAlgebra, Shift
        >>> n, k = symbols("n k")
        >>> OreAlgebra([Shift(n)]).ideal("(n + 2)*Sn - n - 1").antiderivative(Shift(n))
        <(n + 2)*Sn**2 - (2*n + 3)*Sn + n + 1>
        """
        algebra, (basis,) = self._closure(along=generator)
        return LeftIdeal._of(algebra, closure.antiderivative(basis, generator))

    def cauchy_product(self, other: LeftIdeal, generator: Generator, *, valid_from: int = 0) -> LeftIdeal:
        """The ideal of Σ a(k)·b(n - k) over k = 0, ..., n, where a and b satisfy the two Gröbner bases from
        `valid_from` on.

        >>> from sympy import symbols
        >>> from orealg import OreAlgebra, Shift
        >>> n, k = symbols("n k")
        >>> A = OreAlgebra([Shift(n)])
        >>> A.ideal("(n + 1)*Sn - 1").cauchy_product(A.ideal("(n + 1)*Sn - 2"), Shift(n))  # 3^n/n!
        <(n + 1)*Sn - 3>
        """
        algebra, (a, b) = self._closure(other, along=generator)
        return LeftIdeal._of(algebra, cauchy.cauchy_product(a, b, generator, integer(valid_from, "valid_from", 0)))

    def series_coefficient(self, x: sp.Symbol, n: sp.Symbol) -> LeftIdeal:
        """This and the next three map the generators of the ideal, as the methods of `Operator` do.

        For exp(-ax) and its coefficients (-a)^n/n!:

        >>> from sympy import symbols
        >>> from orealg import Der, OreAlgebra
        >>> x, n, a = symbols("x n a")
        >>> OreAlgebra([Der(x), Der(a)]).ideal("Dx + a", "Da + x").series_coefficient(x, n)
        <(n + 1)*Sn + a, Sn*Da + 1>
        """
        return self._transformed(SERIES, Der, x, n)

    def generating_function(self, n: sp.Symbol, x: sp.Symbol) -> LeftIdeal:
        """Operators that kill Σ a(n)·x^n for the solutions a, up to the terms from the start of the series."""
        return self._transformed(SERIES, Shift, n, x)

    def mellin(self, x: sp.Symbol, n: sp.Symbol) -> LeftIdeal:
        """Operators that kill the integrals of x^n·f(x) for the solutions f, up to boundary terms."""
        return self._transformed(MELLIN, Der, x, n)

    def inverse_mellin(self, n: sp.Symbol, x: sp.Symbol) -> LeftIdeal:
        """Operators that kill f inside the range, if the integrals of x^n·f(x) are a solution."""
        return self._transformed(MELLIN, Shift, n, x)

    def _transformed(self, transform: Transform, kind: type[Der | Shift], old: sp.Symbol, new: sp.Symbol) -> LeftIdeal:
        algebra, images = transforms.images(self._algebra, self._elements, transform, kind, old, new)
        return LeftIdeal(algebra, [Operator(algebra, p) for p in images])

    def _closure(self, *others: LeftIdeal, along: Any = ...) -> tuple[OreAlgebra, list[GroebnerBasis]]:
        """Bases of this ideal and others in one ring, with rational coefficients."""
        widest = self._rational
        for other in others:
            if not isinstance(other, LeftIdeal):
                raise InvalidInput(f"expected an ideal, not {other!r}")
            if set(other._algebra.generators) != set(self._algebra.generators):
                raise InvalidInput(f"the generators of {self._algebra} and {other._algebra} differ")
            widest = widest._with(other._rational)[0]
        if along is not ... and along not in widest._algebra.generators:
            raise InvalidInput(f"{along!r} is no generator of {widest._algebra}")
        bases = [widest._with(ideal._rational)[1]._basis() for ideal in (self, *others)]
        ring, elements = unified(widest._ring, [p for basis in bases for p in basis.elements])
        moved = iter(elements)
        return widest._algebra, [GroebnerBasis(ring, b.order, tuple(islice(moved, len(b.elements)))) for b in bases]

    def _with(self, other: LeftIdeal) -> tuple[LeftIdeal, LeftIdeal]:
        algebra = self._algebra._common(other._algebra)
        first, second = (ideal if ideal._algebra == algebra else algebra.ideal(ideal) for ideal in (self, other))
        return first, second

    def __add__(self, other: LeftIdeal) -> LeftIdeal:
        if not isinstance(other, LeftIdeal):
            return NotImplemented
        first, second = self._with(other)
        return LeftIdeal(first._algebra, first.generators + second.generators)

    def __and__(self, other: LeftIdeal) -> LeftIdeal:
        if not isinstance(other, LeftIdeal):
            return NotImplemented
        first, second = self._with(other)
        if not first._ring.polynomial and sp.oo not in (first.rank, second.rank):
            algebra, bases = first._closure(second)
            return LeftIdeal._of(algebra, closure.add(*bases))
        both = first + second
        count = len(self._elements)
        elements = groebner.intersection(both._ring, both._elements[:count], both._elements[count:])
        return LeftIdeal(both._algebra, [Operator(both._algebra, p).normalized() for p in elements])

    def __le__(self, other: LeftIdeal) -> bool:
        if not isinstance(other, LeftIdeal):
            return NotImplemented
        first, second = self._with(other)
        return all(p in second for p in first.generators)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LeftIdeal):
            return NotImplemented
        try:
            first, second = self._with(other)
        except InvalidInput:
            return False
        return first <= second <= first  # with relations among the constants, equal bases may look different

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        return f"<{', '.join(map(repr, self.generators))}>"

    def _latex(self, printer: object) -> str:
        return rf"\left\langle {Latex.of(printer).items(self.generators)} \right\rangle"
