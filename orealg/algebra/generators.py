"""The kinds of Ore generator. Each is a pair (sigma, delta), and commutes with a coefficient by ∂·a = σ(a)·∂ + δ(a)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import sympy as sp

from orealg.arithmetic.conversion import FieldBuilder, exact
from orealg.arithmetic.field import Field, RationalFunction
from orealg.errors import InvalidInput


@dataclass(frozen=True, repr=False)
class Generator:
    """An operator that acts on functions of `variable`."""

    variable: sp.Symbol

    prefix: ClassVar[str]
    #: What the generator makes of the constant function 1.
    on_one: ClassVar[int] = 0
    #: Whether sigma is the identity.
    is_derivation: ClassVar[bool] = False
    #: Generators on one variable commute if all of them translate it, or all of them scale it.
    scales: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if not isinstance(self.variable, sp.Symbol):
            raise InvalidInput(f"{type(self).__name__} acts on a SymPy symbol, not on {self.variable!r}")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.variable})"

    def __str__(self) -> str:
        return f"{self.prefix}{self.variable.name}"

    def sigma(self, a: RationalFunction, power: int = 1) -> RationalFunction:
        return a

    def delta(self, a: RationalFunction) -> RationalFunction:
        return a.field.zero

    def act(self, a: RationalFunction) -> RationalFunction:
        """The action on a rational function."""
        return self.sigma(a) if self.on_one else self.delta(a)

    def apply(self, expr: sp.Expr) -> sp.Expr:
        """The action on a SymPy expression."""
        raise NotImplementedError


class Der(Generator):
    """The derivative d/dx, written `Dx`.

    >>> from sympy import Symbol, sin
    >>> x = Symbol("x")
    >>> str(Der(x)), Der(x).apply(sin(x))
    ('Dx', cos(x))
    """

    prefix = "D"
    is_derivation = True

    def delta(self, a: RationalFunction) -> RationalFunction:
        return a.derivative(self.variable)

    def apply(self, expr: sp.Expr) -> sp.Expr:
        return expr.diff(self.variable)


class Euler(Generator):
    """The Euler operator x·d/dx, written `Tx`.

    >>> from sympy import Symbol
    >>> x = Symbol("x")
    >>> Euler(x).apply(x**5)
    5*x**5
    """

    prefix = "T"
    is_derivation = True
    scales = True

    def delta(self, a: RationalFunction) -> RationalFunction:
        return a.derivative(self.variable) * a.field.gen(self.variable)

    def apply(self, expr: sp.Expr) -> sp.Expr:
        return self.variable * expr.diff(self.variable)


class Shift(Generator):
    """The shift f(n) ↦ f(n + 1), written `Sn`.

    >>> from sympy import Symbol, factorial
    >>> n = Symbol("n")
    >>> Shift(n).apply(factorial(n))
    factorial(n + 1)
    """

    prefix = "S"
    on_one = 1

    def sigma(self, a: RationalFunction, power: int = 1) -> RationalFunction:
        return a.shift(self.variable, power)

    def apply(self, expr: sp.Expr) -> sp.Expr:
        return expr.subs(self.variable, self.variable + 1)


class Delta(Generator):
    """The forward difference f(n) ↦ f(n + 1) - f(n), written `Fn`.

    >>> from sympy import Symbol
    >>> n = Symbol("n")
    >>> Delta(n).apply(n**2).expand()
    2*n + 1
    """

    prefix = "F"

    def sigma(self, a: RationalFunction, power: int = 1) -> RationalFunction:
        return a.shift(self.variable, power)

    def delta(self, a: RationalFunction) -> RationalFunction:
        return self.sigma(a) - a

    def apply(self, expr: sp.Expr) -> sp.Expr:
        return expr.subs(self.variable, self.variable + 1) - expr


@dataclass(frozen=True, repr=False)
class QShift(Generator):
    """The q-shift f(x) ↦ f(q·x), written `Qx`. q is a constant other than zero, usually a symbol.

    >>> from sympy import symbols
    >>> x, q = symbols("x q")
    >>> QShift(x, q).apply(x**2)
    q**2*x**2
    """

    q: sp.Expr

    prefix = "Q"
    on_one = 1
    scales = True

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "q", exact(self.q))
        if self.variable in self.q.free_symbols or not FieldBuilder()(self.q).is_nonzero():
            raise InvalidInput(f"the q of a q-shift must be free of {self.variable} and not zero, unlike {self.q}")

    def __repr__(self) -> str:
        return f"QShift({self.variable}, {self.q})"

    def factor(self, field: Field) -> RationalFunction:
        """q as an element of the field."""
        return _element(field, self.q)

    def sigma(self, a: RationalFunction, power: int = 1) -> RationalFunction:
        return a.substitute({self.variable: self.factor(a.field) ** power * a.field.gen(self.variable)})

    def apply(self, expr: sp.Expr) -> sp.Expr:
        return expr.subs(self.variable, self.q * self.variable)


@cache
def _element(field: Field, expr: sp.Expr) -> RationalFunction:
    return field(FieldBuilder(field)(expr))


def checked(generators: object) -> tuple[Generator, ...]:
    """A user's generator or list of them, if they make an Ore algebra."""
    items = tuple(generators) if isinstance(generators, list | tuple) else (generators,)
    for i, g in enumerate(items):
        if not isinstance(g, Generator):
            raise InvalidInput(f"{g!r} is no generator; use Der(x), Shift(n), Euler(x), Delta(n) or QShift(x, q)")
        for h in items[:i]:
            if str(g) == str(h):
                raise InvalidInput(f"the generator {g} is given twice")
            clash = g.variable == h.variable and g.scales != h.scales
            if clash or any(isinstance(u, QShift) and v.variable in u.q.free_symbols for u, v in ((g, h), (h, g))):
                raise InvalidInput(f"{h!r} and {g!r} do not commute, so no Ore algebra has both")
    return items
