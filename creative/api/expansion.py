"""Truncated Laurent series in a parameter, as users see them."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.add import _unevaluated_Add

from creative.api.inputs import expression, require_distinct_names
from creative.domain import Domain
from creative.functions import expansion
from creative.functions.expansion import Coefficients, Unknown
from creative.functions.sums_values import value_at
from creative.nested.integrals import Integrals
from creative.nested.laurent import Imprecise, Laurent
from creative.nested.sums import SumRing
from orealg import Der, InvalidInput, Shift, Unsupported
from orealg.algebra.latex import Displayed, Latex
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction

#: Before this index the values that a formula misses are expanded one by one.
_LATEST_START = 12

First = Mapping[int, Laurent[RationalFunction]]


class Expansion(Displayed):
    """The Laurent series of an expression in a parameter, through `parameter**order`.

    The expression may end in `O(...)`, and without an order the series goes as far as that allows. For a `variable`
    that is an integer symbol or a `Shift`, the coefficients are nested sums and hold at every natural number; a lone
    integer symbol need not be named. For another symbol or a `Der` they are iterated integrals from 0.

    >>> from sympy import O, Symbol, gamma
    >>> n, eps = Symbol("n", integer=True, nonnegative=True), Symbol("eps")
    >>> f = Expansion(gamma(n + 1 + eps) * gamma(-eps) / gamma(n + 1), eps, 0)
    >>> f.valuation, f.coefficient(-1), f.coefficient(0)
    (-1, -1, -HarmonicSum([1], n))
    >>> (f * (eps + O(eps**2))).as_expr()
    -1 + O(eps)
    """

    #: The symbol of the series, and the last power that is known.
    parameter: sp.Symbol
    order: int

    _op_priority = 11.0  # above SymPy's expressions, so that expr * expansion comes here

    def __init__(self, expr: Any, parameter: sp.Symbol, order: int | None = None, variable: Any = None) -> None:
        if not isinstance(parameter, sp.Symbol) or parameter.is_integer:
            raise InvalidInput(f"the parameter must be a symbol that can be small, not {parameter!r}")
        if order is not None:
            order = _integer(order, "order")
        expr = expansion.without_orders(
            expr._truncated() if isinstance(expr, Expansion) else expression(expr), parameter
        )
        require_distinct_names([*expr.free_symbols, parameter])
        if order is None and not expr.has(Unknown):
            raise InvalidInput(f"{expr} has no O term, so the order is needed")
        generator = _generator(variable, expr, parameter)
        series, ring = _expanded(expr, parameter, order, generator)
        n, plain, first = ring.index, _guarded(expansion.constants(FieldBuilder())), {}
        for k in (k for k in range(series.start) if _admits(n, k)) if n else ():
            # Where the expression has no value there is nothing to match.
            with suppress(expansion.Undefined):
                if (own := value_at(expr, n, k)) is not None:
                    first[k] = expansion.expand(own, parameter, order, plain)
        self._fill(parameter, generator, series, ring, first)
        if order is not None and self.order < order:
            raise Imprecise(f"the input is determined through {parameter}**{self.order} only, not to the order {order}")

    @classmethod
    def _of(
        cls,
        parameter: sp.Symbol,
        variable: Der | Shift | None,
        series: Laurent[Any],
        ring: Coefficients[Any],
        first: First,
    ) -> Expansion:
        """From a series that is computed already. `first` has the series at indices before its start."""
        result = cls.__new__(cls)
        result._fill(parameter, variable, series, ring, first)
        return result

    @classmethod
    def _written(
        cls, parameter: sp.Symbol, variable: Der | Shift | None, coefficients: Mapping[int, sp.Expr], order: int
    ) -> Expansion:
        """From coefficients in normal form, in order, none of which is zero."""
        result = cls.__new__(cls)
        result.parameter, result.order, result._variable = parameter, order, variable
        result._coefficients, result._doubt = dict(coefficients), None
        return result

    def _fill(
        self,
        parameter: sp.Symbol,
        variable: Der | Shift | None,
        series: Laurent[Any],
        ring: Coefficients[Any],
        first: First,
    ) -> None:
        precision = min(own.precision for own in (series, *first.values()))
        if precision == math.inf:
            raise InvalidInput("the O terms of the input have no effect, so the order is needed")
        self.parameter, self.order = parameter, int(precision) - 1
        self._variable, self._coefficients = variable, dict[int, sp.Expr]()
        self._doubt: str | None = None
        write = expansion.constants(FieldBuilder()).write
        for k in sorted({k for own in (series, *first.values()) for k in own.terms if k < precision}):
            formula = ring.write(series[k])
            pieces = [
                (c, sp.Eq(ring.index, i))
                for i, own in first.items()
                if _differs(formula, ring.index, i, c := write(own[k]))
            ]
            # SymPy takes (-1)**n for a constant if n is declared even or odd, so a formula may come out as zero.
            if not pieces and ring.index and ring.index.is_even is not None and not FieldBuilder()(formula):
                continue
            if not self._coefficients:
                try:
                    any(own[k].is_nonzero() for own in (series, *first.values()))
                except Unsupported as error:
                    self._doubt = str(error)
            self._coefficients[k] = sp.Piecewise(*pieces, (formula, True)) if pieces else formula

    def _mapped(self, linear: Callable[[sp.Expr], sp.Expr], variable: Der | Shift | None) -> Expansion:
        """With a map that is linear over the parameter applied to each coefficient."""
        result = copy(self)
        result._variable = variable
        result._coefficients = {k: image for k, c in self._coefficients.items() if (image := linear(c)) != 0}
        if self._doubt and result._coefficients:
            result._doubt = Expansion(
                result._coefficients[min(result._coefficients)], self.parameter, 0, variable
            )._doubt
        return result

    @property
    def valuation(self) -> int:
        """The least power whose coefficient is not zero; `order + 1` if all that are known vanish."""
        if self._doubt:
            raise Unsupported(f"the leading coefficient is not shown to differ from zero: {self._doubt}")
        return min(self._coefficients, default=self.order + 1)

    def coefficient(self, k: int) -> sp.Expr:
        """The coefficient of `parameter**k`, for k up to the order."""
        if _integer(k, "power") > self.order:
            raise Imprecise(f"the expansion is known through {self.parameter}**{self.order}, and not to the power {k}")
        return self._coefficients.get(k, sp.S.Zero)

    def as_expr(self) -> sp.Expr:
        """The series with its `O` term."""
        # SymPy would take a limit of each term to see whether the O swallows it.
        return _unevaluated_Add(*self._terms(), sp.Order(self.parameter ** (self.order + 1), self.parameter))

    def _terms(self) -> list[sp.Expr]:
        return [c * self.parameter**k for k, c in self._coefficients.items()]

    def _truncated(self) -> sp.Expr:
        return sp.Add(*self._terms(), Unknown.of(self.parameter, self.order + 1))

    def __repr__(self) -> str:
        rest = sp.Order(self.parameter ** (self.order + 1), self.parameter)
        return " + ".join(map(str, [*self._terms(), rest])).replace(" + -", " - ")

    def _latex(self, printer: object) -> str:
        show, rest = Latex.of(printer), sp.Order(self.parameter ** (self.order + 1), self.parameter)
        return " + ".join(filter(None, [show.items(self._terms(), " + "), show(rest)])).replace("+ -", "-")

    def __eq__(self, other: object) -> bool:
        """Whether the two go equally far, and their difference is seen to vanish."""
        if not isinstance(other, Expansion):
            return NotImplemented
        return (self.parameter, self.order) == (other.parameter, other.order) and not (self - other)._coefficients

    def __hash__(self) -> int:
        return hash((self.parameter, self.order))

    def _combined(self, other: Any, operation: type[sp.Add | sp.Mul]) -> Expansion:
        variable = self._variable
        if isinstance(other, Expansion):
            if other.parameter != self.parameter:
                raise InvalidInput(
                    f"the expansions are in different parameters, {self.parameter} and {other.parameter}"
                )
            variable, other = variable or other._variable, other._truncated()
        other = expansion.without_orders(expression(other), self.parameter)
        order = self.order if other == 0 else None
        return Expansion(operation(self._truncated(), other, evaluate=False), self.parameter, order, variable)

    def __add__(self, other: Any) -> Expansion:
        return self._combined(other, sp.Add)

    def __mul__(self, other: Any) -> Expansion:
        return self._combined(other, sp.Mul)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Expansion:
        return self * -1

    def __sub__(self, other: Any) -> Expansion:
        return self._combined(-(other if isinstance(other, Expansion) else expression(other)), sp.Add)

    def __rsub__(self, other: Any) -> Expansion:
        return (-self)._combined(other, sp.Add)

    def __truediv__(self, other: Any) -> Expansion:
        return self._combined((other._truncated() if isinstance(other, Expansion) else expression(other)) ** -1, sp.Mul)


def _integer(value: object, what: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int | sp.Integer):
        raise InvalidInput(f"the {what} must be an integer, not {value!r}")
    return int(value)


def _generator(variable: Any, expr: sp.Expr, parameter: sp.Symbol) -> Der | Shift | None:
    if variable is None:
        integers = [s for s in expr.free_symbols if s.is_integer]
        return Shift(integers[0]) if len(integers) == 1 else None
    if isinstance(variable, sp.Symbol):
        variable = Shift(variable) if variable.is_integer else Der(variable)
    if not isinstance(variable, Der | Shift) or variable.variable == parameter:
        raise InvalidInput(f"the variable must be a symbol other than {parameter}, a Der or a Shift, not {variable!r}")
    return variable


def _expanded(
    expr: sp.Expr, parameter: sp.Symbol, order: int | None, generator: Der | Shift | None
) -> tuple[Laurent[Any], Coefficients[Any]]:
    """In the normal form of the variable if the coefficients have one, else with their functions as they are."""
    ring: Coefficients[Any]
    if generator and generator.variable.is_positive is False:  # the normal forms hold right of 0
        generator = None
    if generator and not _is_entangled(expr, generator.variable):
        v = generator.variable
        with suppress(Unsupported):
            ring = (
                expansion.sequences(SumRing(v)) if isinstance(generator, Shift) else expansion.functions(Integrals(v))
            )
            return expansion.expand(expr, parameter, order, _guarded(ring)), ring
    ring = expansion.constants(FieldBuilder(), generator.variable if isinstance(generator, Shift) else None)
    return expansion.expand(expr, parameter, order, _guarded(ring)), ring


def _is_entangled(expr: sp.Expr, n: sp.Symbol) -> bool:
    """Whether a function holds a further integer beside n. The normal form of Γ(n + m) has a pole at m = 0."""
    together = (f.free_symbols - {n} for f in expr.atoms(sp.Function, sp.Sum, sp.Product) if n in f.free_symbols)
    return any(s.is_integer for others in together for s in others)


def _guarded(ring: Coefficients[Any]) -> Coefficients[Any]:
    """Integer symbols are not generic: at each of their values a denominator or Γ may have a pole in the parameter."""
    n = ring.index

    def regular_from(z: sp.Expr, is_argument: bool) -> int:
        if not any(s.is_integer or s == n for s in z.free_symbols):
            return 0
        if not is_argument:  # the ring knows the zeros in the index alone
            factors = sp.Mul.make_args(sp.factor(sp.numer(sp.together(z))))
            z = sp.Mul(*(f for f in factors if any(s.is_integer for s in f.free_symbols - {n})))
        index = sp.Dummy("n", integer=True, nonnegative=True)
        for start in range(_LATEST_START if n in z.free_symbols else 1):
            own = z.xreplace({n: index + start})
            domain = Domain().generically(own.free_symbols)
            if domain.no_pole(own) if is_argument else domain.is_nonzero(own):
                return start
        raise Unsupported(
            f"it is not known where {z} is {'positive' if is_argument else 'other than zero'}, as the expansion needs; "
            "put numbers for the further integer symbols, or declare them positive, or not as integers"
        )

    return replace(ring, regular_from=regular_from)


def _admits(n: sp.Symbol, index: int) -> bool:
    return all(getattr(sp.Integer(index), f"is_{fact}") == holds for fact, holds in n.assumptions0.items())


def _differs(formula: sp.Expr, n: sp.Symbol, index: int, value: sp.Expr) -> bool:
    own = value_at(formula, n, index)
    return own is None or bool(FieldBuilder()(own - value))
