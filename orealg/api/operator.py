"""`Operator`: an element of an algebra, with the methods of operators in one generator."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce
from numbers import Number
from typing import TYPE_CHECKING, Any

import sympy as sp
from flint import fmpq, fmpz

from orealg.algebra import orders, printing
from orealg.algebra.generators import Der, Generator, Shift
from orealg.algebra.latex import Displayed, Latex
from orealg.algebra.morphisms import MELLIN, SERIES, Transform
from orealg.algebra.ring import OrePolynomial, OreRing, unified
from orealg.api import local, sequences, transforms
from orealg.api.arguments import integer
from orealg.api.local import GeneralizedSeries
from orealg.arithmetic.conversion import LARGEST_EXPONENT, exact
from orealg.dfinite import closure
from orealg.errors import InvalidInput, LimitExceeded
from orealg.univariate import desingularization, euclid, rational

if TYPE_CHECKING:
    from orealg.api.algebra import OreAlgebra


class Operator(Displayed):
    """An element of an `OreAlgebra`: immutable, hashable and picklable. Get one from the algebra.

    Numbers and SymPy expressions mix in on either side. `p / f` is p·(1/f), in that order.

    >>> from sympy import Symbol
    >>> from orealg import Der, OreAlgebra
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

    def __divmod__(self, other: Any) -> tuple[Operator, Operator]:
        """Right division in one generator: self = q·other + r. The operators `//` and `%` give q and r alone."""
        algebra, (a, b) = self._univariate(other, nonzero=False)
        if not b:
            raise InvalidInput("cannot divide by the zero operator")
        quotient, remainder = euclid.divide(a, b)
        return _result(algebra, quotient), _result(algebra, remainder)

    def __floordiv__(self, other: Any) -> Operator:
        return self.__divmod__(other)[0]

    def __mod__(self, other: Any) -> Operator:
        return self.__divmod__(other)[1]

    def gcrd(self, *others: Any) -> Operator:
        """The greatest common right divisor, whose solutions are the common ones.

        >>> from sympy import Symbol
        >>> from orealg import Der, OreAlgebra
        >>> A = OreAlgebra([Der(Symbol("x"))])
        >>> A("Dx^2 - 1").gcrd("x*Dx^2 - (x + 1)*Dx + 1")
        Dx - 1
        """
        algebra, elements = self._univariate(*others, nonzero=False)
        return _result(algebra, reduce(euclid.gcrd, elements)).normalized()

    def extended_gcrd(self, other: Any) -> tuple[Operator, Operator, Operator]:
        """The gcrd g, and the u and v of least order with g = u·self + v·other.

        >>> from sympy import Symbol
        >>> from orealg import Der, OreAlgebra
        >>> A = OreAlgebra([Der(Symbol("x"))])
        >>> A("Dx").extended_gcrd("Dx - x")
        (1, 1/x, -1/x)
        """
        algebra, (a, b) = self._univariate(other, nonzero=False)
        g, u, v = (_result(algebra, p) for p in euclid.extended_gcrd(a, b))
        return g, u, v

    def lclm(self, *others: Any) -> Operator:
        """The least common left multiple, which kills all sums of solutions. For exp(x) + x:

        >>> from sympy import Symbol
        >>> from orealg import Der, OreAlgebra
        >>> A = OreAlgebra([Der(Symbol("x"))])
        >>> A("Dx - 1").lclm("x*Dx - 1")
        (x - 1)*Dx**2 - x*Dx + 1
        """
        algebra, elements = self._univariate(*others, nonzero=False)
        return _result(algebra, euclid.common_multiple(elements))

    def symmetric_product(self, *others: Any) -> Operator:
        """The operator of least order that kills all products of solutions. For exp(x)·sin(x):

        >>> from sympy import Symbol
        >>> from orealg import Der, OreAlgebra
        >>> A = OreAlgebra([Der(Symbol("x"))])
        >>> A("Dx - 1").symmetric_product("Dx^2 + 1")
        Dx**2 - 2*Dx + 2
        """
        algebra, elements = self._univariate(*others)
        return _result(algebra, *closure.multiply(*map(closure.principal, elements)).elements)

    def symmetric_power(self, exponent: int) -> Operator:
        """The operator of least order that kills this power of each solution. For Ai(x)²:

        >>> from sympy import Symbol
        >>> from orealg import Der, OreAlgebra
        >>> A = OreAlgebra([Der(Symbol("x"))])
        >>> A("Dx^2 - x").symmetric_power(2)
        Dx**3 - 4*x*Dx - 2
        """
        algebra, (p,) = self._univariate()
        return _result(algebra, *closure.power(closure.principal(p), integer(exponent, "the exponent", 0)).elements)

    def adjoint(self) -> Operator:
        """The operator whose solutions v make v·self(u) a derivative, or a difference, for every u.

        Dx goes to -Dx. A shift goes to its inverse, and the result is multiplied on the left by Sn to the order.

        >>> from sympy import Symbol
        >>> from orealg import Der, OreAlgebra, Shift
        >>> A, R = OreAlgebra([Der(Symbol("x"))]), OreAlgebra([Shift(Symbol("n"))])
        >>> A("x^2*Dx^2 + 1").adjoint(), R("n*Sn^2 + Sn - n^2").adjoint()
        (x**2*Dx**2 + 4*x*Dx + 3, -(n + 2)**2*Sn**2 + Sn + n)
        """
        algebra, (p,) = self._univariate(nonzero=False)
        return _result(algebra, euclid.adjoint(p))

    def rational_solutions(self) -> tuple[sp.Expr, ...]:
        """A basis of the solutions that are rational functions, for generic values of the parameters.

        >>> from sympy import Symbol
        >>> from orealg import OreAlgebra, Shift
        >>> OreAlgebra([Shift(Symbol("n"))])("(n + 2)*Sn - n").rational_solutions()
        (1/(n*(n + 1)),)
        """
        return tuple(printing.readable(s.value) for s in rational.rational_solutions(self._univariate()[1][0]))

    def desingularized(self) -> Operator:
        """A left multiple whose leading coefficient has no apparent singularity. For the sequence n·2^n:

        >>> from sympy import Symbol
        >>> from orealg import OreAlgebra, Shift
        >>> R = OreAlgebra([Shift(Symbol("n"))])
        >>> R("n*Sn - 2*(n + 1)").desingularized()
        Sn**2 - 4*Sn + 4
        """
        algebra, (p,) = self._univariate()
        return _result(algebra, desingularization.desingularized(p))

    def indicial_polynomial(self, symbol: sp.Symbol, point: Any = None) -> sp.Expr:
        """The monic polynomial in `symbol` whose zeros are the exponents s of the solutions t^s·(1 + ...).

        t is x - point, or 1/x at `oo`. The default point is 0; a recurrence has only `oo`. For Bessel's equation:

        >>> from sympy import Symbol
        >>> from orealg import Der, OreAlgebra
        >>> A = OreAlgebra([Der(Symbol("x"))])
        >>> A("x^2*Dx^2 + x*Dx + x^2 - 9").indicial_polynomial(Symbol("s"))
        s**2 - 9
        """
        if not isinstance(symbol, sp.Symbol) or symbol.name in {s.name for s in self._algebra._symbols}:
            raise InvalidInput(f"the variable of the polynomial must be a new symbol, unlike {symbol!r}")
        return local.indicial_polynomial(self._univariate()[1][0], symbol, self._point(point))

    def generalized_series(self, count: int = 5, point: Any = None) -> tuple[GeneralizedSeries, ...]:
        """A basis of the formal solutions at a point, each to `count` powers of the local parameter or of its root.

        The default point is 0; a recurrence has only `oo`. For Bessel's J0 and Y0, and for the Catalan numbers:

        >>> from sympy import Symbol
        >>> from orealg import Der, OreAlgebra, Shift
        >>> A, R = OreAlgebra([Der(Symbol("x"))]), OreAlgebra([Shift(Symbol("n"))])
        >>> [s.as_expr() for s in A("x*Dx^2 + Dx + x").generalized_series(3)]
        [1 - x**2/4, x**2*(1/4 - log(x)/4) + log(x)]
        >>> R("(n + 2)*Sn - 4*n - 2").generalized_series(3)[0].as_expr()
        4**n*(1 - 9/(8*n) + 145/(128*n**2))/n**(3/2)
        """
        return local.generalized_series(self._univariate()[1][0], integer(count, "count", 1), self._point(point))

    def unroll(self, initial: Any, count: int, *, start: int = 0, modulus: int | None = None) -> list[Any]:
        """The first `count` terms of the solution of a recurrence, or Taylor coefficients at 0 for a derivation.

        `initial` lists the terms from `start` on, or maps indices to terms. With a prime `modulus` they are integers.

        >>> from sympy import Symbol
        >>> from orealg import Der, OreAlgebra, Shift
        >>> A, R = OreAlgebra([Der(Symbol("x"))]), OreAlgebra([Shift(Symbol("n"))])
        >>> R("(n + 2)*Sn - 4*n - 2").unroll([1], 8)
        [1, 1, 2, 5, 14, 42, 132, 429]
        >>> A("Dx^2 + 1").unroll([0, 1], 6)
        [0, 1, 0, -1/6, 0, 1/120]
        """
        return sequences.unroll(self._univariate()[1][0], initial, count, start, modulus)

    def series_coefficient(self, x: sp.Symbol, n: sp.Symbol) -> Operator:
        """The recurrence, at all integers n, of the coefficients of the Laurent series that this operator kills.

        This and the next three clear denominators, map the operator, and multiply it on the left by a power of the new
        shift or variable. Other generators stay. For 1/sqrt(1 - 4x) and the central binomial coefficients:

        >>> from sympy import symbols
        >>> from orealg import Der, OreAlgebra
        >>> x, n = symbols("x n")
        >>> p = OreAlgebra([Der(x)])("(1 - 4*x)*Dx - 2").series_coefficient(x, n)
        >>> p, p.generating_function(n, x)
        ((n + 1)*Sn - 2*(2*n + 1), -x*(4*x - 1)*Dx - 2*x)
        """
        return self._transformed(SERIES, Der, x, n)

    def generating_function(self, n: sp.Symbol, x: sp.Symbol) -> Operator:
        """An operator that sends Σ a(n)·x^n to a polynomial, if this recurrence holds for a from some index on."""
        return self._transformed(SERIES, Shift, n, x)

    def mellin(self, x: sp.Symbol, n: sp.Symbol) -> Operator:
        """The recurrence of the integrals of x^n·f(x) for the solutions f, up to boundary terms. For exp(-x) and n!:

        >>> from sympy import symbols
        >>> from orealg import Der, OreAlgebra
        >>> x, n = symbols("x n")
        >>> p = OreAlgebra([Der(x)])("Dx + 1").mellin(x, n)
        >>> p, p.inverse_mellin(n, x)
        (Sn - (n + 1), x*Dx + x)
        """
        return self._transformed(MELLIN, Der, x, n)

    def inverse_mellin(self, n: sp.Symbol, x: sp.Symbol) -> Operator:
        """An operator that kills f inside the range, if the integrals of x^n·f(x) satisfy this recurrence."""
        return self._transformed(MELLIN, Shift, n, x)

    def _transformed(self, transform: Transform, kind: type[Der | Shift], old: sp.Symbol, new: sp.Symbol) -> Operator:
        algebra, (image,) = transforms.images(self._algebra, [self._element], transform, kind, old, new)
        return Operator(algebra, image)

    def _point(self, point: Any) -> sp.Expr | None:
        if point is not None:
            names = {s.name for s in self._algebra._symbols}
            self._algebra._check_symbols({s for s in exact(point).free_symbols if s.name in names})
        return None if point is None else exact(point)

    def _univariate(self, *others: Any, nonzero: bool = True) -> tuple[OreAlgebra, list[OrePolynomial]]:
        """Like `_with`, in the ring of the one generator that the operators use, and with rational coefficients."""
        algebra, elements = self._with(*others)
        used = [g for i, g in enumerate(algebra.generators) if any(m[i] for p in elements for m in p.terms)]
        if len(used) > 1 or not algebra.generators:
            raise InvalidInput(f"this needs operators in one generator, not in {len(used)}; see the methods of ideals")
        ring = OreRing(elements[0].ring.field, (*used, *algebra.generators)[:1])
        for p in elements:
            # `order` raises where a constant might hide that the leading coefficient is zero.
            if Operator(algebra, p).order() < 0 and nonzero:
                raise InvalidInput("this needs an operator other than zero")
        return algebra, list(map(ring, elements))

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

    def _latex(self, printer: object) -> str:
        return Latex.of(printer).operator(self._element)


_OPERANDS = (Operator, Number, sp.Expr, sp.Poly, fmpz, fmpq)


def _result(algebra: OreAlgebra, p: OrePolynomial) -> Operator:
    return algebra._checked(replace(algebra._ring, field=p.ring.field)(p))


def _inverse(p: OrePolynomial) -> OrePolynomial:
    if p.order() != 0:
        raise InvalidInput(f"cannot divide by {printing.text(p)}: only a coefficient other than zero has an inverse")
    (c,) = p.terms.values()
    return p.ring(c.inverse())
