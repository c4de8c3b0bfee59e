"""`OreAlgebra`, `Operator` and `LeftIdeal`. They refer to each other, so they share a module."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from numbers import Number
from typing import Any

import sympy as sp
from flint import fmpq, fmpz

from orealg.algebra import morphisms, orders, parsing, printing
from orealg.algebra.generators import Generator, QShift, checked
from orealg.algebra.orders import MonomialOrder, Name
from orealg.algebra.ring import OrePolynomial, OreRing, unified
from orealg.arithmetic.conversion import LARGEST_EXPONENT, FieldBuilder, exact
from orealg.arithmetic.field import Field, RationalFunction
from orealg.errors import InvalidInput, LimitExceeded
from orealg.groebner import basis as groebner
from orealg.groebner import staircase
from orealg.groebner.basis import GroebnerBasis


class OreAlgebra:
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

    def _repr_latex_(self) -> str:
        generators = ", ".join(printing.latex(g._element) for g in self.gens)
        return "$" + self._written(sp.latex, r"\mathbb{Q}", rf"\langle {generators} \rangle") + "$"

    def _written(self, show: Any, rationals: str, generators: str) -> str:
        variables = dict.fromkeys(g.variable for g in self._generators if g.variable not in self._polynomial)
        field, ring = (", ".join(map(show, symbols)) for symbols in ((*variables, *self._parameters), self._polynomial))
        return rationals + (f"({field})" if field else "") + (f"[{ring}]" if ring else "") + generators


class Operator:
    """An element of an `OreAlgebra`: immutable, hashable and picklable. Get one from the algebra.

    Numbers and SymPy expressions mix in on either side. `p / f` is p·(1/f), in that order.

    >>> from sympy import Symbol
    >>> from orealg import Der
    >>> x = Symbol("x")
    >>> (Dx,) = OreAlgebra([Der(x)]).gens
    >>> p = (Dx - 2*x) * (x*Dx + 1)
    >>> p
    x*Dx**2 - 2*(x - 1)*(x + 1)*Dx - 2*x
    >>> p.apply(1 / x).expand()
    0
    """

    __slots__ = ("_algebra", "_element")
    #: Makes SymPy leave `expression * operator` to this class.
    _op_priority = 1000.0

    def __init__(self, algebra: OreAlgebra, element: OrePolynomial) -> None:
        self._algebra, self._element = algebra, element

    @property
    def algebra(self) -> OreAlgebra:
        return self._algebra

    def terms(self) -> dict[tuple[int, ...], sp.Expr]:
        """The coefficients, which stand on the left, by the exponents of the generators."""
        return {m: c.as_expr() for m, c in sorted(self._element.terms.items(), reverse=True) if c.is_nonzero()}

    def order(self, generator: Generator | None = None) -> int:
        """The total degree in the generators, or the degree in one. It is -1 for zero."""
        if generator is not None and generator not in self._algebra.generators:
            raise InvalidInput(f"{generator!r} is no generator of {self._algebra}")
        degree = sum if generator is None else lambda m: m[self._algebra.generators.index(generator)]
        terms = sorted(self._element.terms.items(), key=lambda term: degree(term[0]), reverse=True)
        return next((int(degree(m)) for m, c in terms if c.is_nonzero()), -1)

    def apply(self, expr: Any) -> sp.Expr:
        """The action on a SymPy expression. The result is not simplified."""
        expr = exact(expr)
        names = {s.name for s in self._algebra._symbols}
        self._algebra._check_symbols({s for s in expr.free_symbols if s.name in names})
        return self._element.apply(expr)

    def normalized(self) -> Operator:
        """The multiple without denominators or a common factor from the coefficient field, and with a positive lead."""
        return Operator(self._algebra, orders.normalized(self._element))

    def _with(self, *others: Any) -> tuple[OreAlgebra, list[OrePolynomial]]:
        """This operator and others as elements of one ring."""
        algebra = self._algebra
        for other in others:
            algebra = algebra._common(other.algebra) if isinstance(other, Operator) else algebra
        elements = [algebra(p)._element for p in (self, *others)]
        return algebra, unified(elements[0].ring, elements)[1]

    def _binary(self, other: Any, operation: Any) -> Operator:
        if not isinstance(other, _OPERANDS):
            return NotImplemented  # type: ignore[no-any-return]
        algebra, (p, q) = self._with(other)
        return algebra._checked(operation(p, q))

    def __add__(self, other: Any) -> Operator:
        return self._binary(other, lambda p, q: p + q)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Operator:
        return self._binary(other, lambda p, q: p - q)

    def __rsub__(self, other: Any) -> Operator:
        return self._binary(other, lambda p, q: q - p)

    def __mul__(self, other: Any) -> Operator:
        return self._binary(other, lambda p, q: p * q)

    def __rmul__(self, other: Any) -> Operator:
        return self._binary(other, lambda p, q: q * p)

    def __truediv__(self, other: Any) -> Operator:
        return self._binary(other, lambda p, q: p * _inverse(q))

    def __rtruediv__(self, other: Any) -> Operator:
        return self._binary(other, lambda p, q: q * _inverse(p))

    def __pow__(self, exponent: Any) -> Operator:
        exponent = exact(exponent)
        if not exponent.is_Integer:
            raise InvalidInput(f"the exponent of an operator must be an integer, not {exponent}")
        if abs(exponent) > LARGEST_EXPONENT:
            raise LimitExceeded(f"the exponent {exponent} is beyond {LARGEST_EXPONENT}")
        base = self._element if exponent >= 0 else _inverse(self._element)
        return self._algebra._checked(base ** abs(int(exponent)))

    def __neg__(self) -> Operator:
        return Operator(self._algebra, -self._element)

    def __pos__(self) -> Operator:
        return self

    def __bool__(self) -> bool:
        return self.order() >= 0

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _OPERANDS):
            return NotImplemented
        try:
            return not self - other
        except InvalidInput:
            return False

    def __hash__(self) -> int:
        # Equal operators may lie in different algebras and fields, so only the monomials can count.
        terms, generators = self._element.terms, self._algebra.generators
        if (
            self._element.order() <= 0
            and (number := next(iter(terms.values()), self._element.ring.field.zero).integer()) is not None
        ):
            return hash(number)
        return hash(frozenset(frozenset((g, e) for g, e in zip(generators, m, strict=True) if e) for m in terms))

    def __repr__(self) -> str:
        return printing.text(self._element)

    def _latex(self, printer: object = None) -> str:
        return printing.latex(self._element)

    def _repr_latex_(self) -> str:
        return f"${self._latex()}$"


class LeftIdeal:
    """A left ideal of an `OreAlgebra`. Get one from `OreAlgebra.ideal`.

    >>> from sympy import symbols
    >>> from orealg import Der, Shift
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
        """The reduced left Gröbner basis, by increasing leading monomial. The default order is degrevlex."""
        return tuple(Operator(self._algebra, p) for p in self._basis(order).elements)

    def _basis(self, order: MonomialOrder | None = None) -> GroebnerBasis:
        if not isinstance(order, MonomialOrder | None):
            raise InvalidInput(f"expected a MonomialOrder, as in MonomialOrder('lex'), not {order!r}")
        matrix = orders.matrix(self._ring, order)
        if matrix not in self._bases:
            self._bases[matrix] = groebner.groebner_basis(self._ring, self._elements, matrix)
        return self._bases[matrix]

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

    def __contains__(self, operator: Any) -> bool:
        return not self.reduce(operator)

    def eliminate(self, *names: Name | Iterable[Name]) -> LeftIdeal:
        """The operators of the ideal that are free of these generators and polynomial variables."""
        dropped = [str(name) for item in names for name in listed(item)]
        elements = groebner.eliminate(self._basis(MonomialOrder.elimination(*dropped)), dropped)
        algebra = self._algebra
        generators = [g for g in algebra.generators if str(g) not in dropped]
        kept = {s for s in algebra._symbols if s.name not in dropped} | {g.variable for g in generators}
        smaller = OreAlgebra(generators, polynomial=[s for s in algebra.polynomial if s in kept], parameters=kept)
        return smaller.ideal([Operator(algebra, p).normalized() for p in elements])

    @cached_property
    def rank(self) -> int | sp.Expr:
        """The dimension of the quotient over the rational functions in all symbols: an integer, or `oo`."""
        algebra = self._algebra
        if algebra.polynomial:
            return OreAlgebra(algebra.generators, parameters=algebra._symbols).ideal(self).rank
        monomials = staircase.staircase(self._basis().leading, len(algebra.generators))
        return sp.oo if monomials is None else len(monomials)

    @property
    def dimension(self) -> int:
        """The Hilbert dimension of the quotient over the coefficient field; -1 for the whole algebra."""
        return staircase.dimension(self._basis().leading, len(self._ring.names))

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
        both = self + other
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
        return first.groebner_basis() == second.groebner_basis()

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        return f"<{', '.join(map(repr, self.generators))}>"

    def _latex(self, printer: object = None) -> str:
        return r"\left\langle " + r",\; ".join(p._latex() for p in self.generators) + r" \right\rangle"

    def _repr_latex_(self) -> str:
        return f"${self._latex()}$"


_OPERANDS = (Operator, Number, sp.Expr, sp.Poly, fmpz, fmpq)


def listed(items: Any) -> Sequence[Any]:
    """A collection as a list, and a single thing as a list of one."""
    return list(items) if isinstance(items, Iterable) and not isinstance(items, str) else [items]


def _symbols(items: Any, argument: str) -> tuple[sp.Symbol, ...]:
    for item in (symbols := listed(items)):
        if not isinstance(item, sp.Symbol):
            raise InvalidInput(f"`{argument}` lists SymPy symbols, not {item!r}")
    return tuple(dict.fromkeys(symbols))


def _inverse(p: OrePolynomial) -> OrePolynomial:
    if p.order() != 0:
        raise InvalidInput(f"cannot divide by {printing.text(p)}: only a coefficient other than zero has an inverse")
    (c,) = p.terms.values()
    return p.ring(c.inverse())
