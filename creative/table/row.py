"""The form of the table of functions: what is known about a function, as data."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import sympy as sp

from creative.table.system import System


class Place(Protocol):
    """Where the arguments range: a `Domain`, or balls. Each answer is True only if proved."""

    def is_integer(self, z: sp.Expr, /) -> bool: ...
    def is_natural(self, z: sp.Expr, /) -> bool: ...
    def is_positive(self, z: sp.Expr, /) -> bool: ...
    def is_nonzero(self, z: sp.Expr, /) -> bool: ...
    def off_cut(self, z: sp.Expr, /) -> bool: ...
    def no_pole(self, z: sp.Expr, /) -> bool: ...
    def varies(self, z: sp.Expr, /) -> bool: ...


class PowerSeries(sp.Function):  # type: ignore[misc]
    """`PowerSeries(Lambda(k, c), w)` is Σ c·w^k over k ≥ 0, for w → 0. It may be an asymptotic series."""

    nargs = 2


@dataclass(frozen=True)
class Step:
    """A first-order equation: the generator sends f to factor·f + rest."""

    factor: sp.Expr
    rest: sp.Expr


def _never(*_: object) -> bool:
    return False


def always(*_: object) -> bool:
    return True


@dataclass(frozen=True, eq=False)
class Row:
    """Every callable takes the function's arguments as SymPy expressions, after a `Place` where it says so.

    The equations come in one of three ways: `system`, `steps` or `rewrite`. They hold between meromorphic functions of
    all the arguments.
    """

    #: Builds the SymPy expression.
    function: Callable[..., sp.Expr]
    #: The names of the arguments, as equations use them. The expansions are in the last one.
    arguments: Sequence[str]
    #: Homogeneous equations for the function, or for the function divided by `gauge`.
    system: System | None = None
    gauge: Callable[..., sp.Expr] | None = None
    #: The derivative of function/gauge in the last argument, where SymPy's would lower a degree that may be zero.
    derivative: Callable[..., sp.Expr] | None = None
    #: Sorts the arguments in which the function is symmetric, so that contiguous functions find each other.
    ordered: Callable[..., Sequence[sp.Expr]] = lambda *arguments: arguments
    #: Whether it is a polynomial in the last argument, so that singular points of the system need no limit.
    is_polynomial: Callable[..., bool] = _never
    #: By generator, such as "Dz" or "Sa": first-order equations. On the right are simpler functions, or the other half
    #: of a pair such as Ai and Ai'.
    steps: Mapping[str, Callable[..., Step]] = field(default_factory=dict)
    #: The function in terms of others.
    rewrite: Callable[..., sp.Expr] | None = None
    #: With a place: whether there the function is finite, analytic in whatever varies continuously, and has the value
    #: that SymPy gives it as the limit of the meromorphic function of the equations.
    analytic: Callable[..., bool] = _never
    #: With a place: the same for 1/function.
    invertible: Callable[..., bool] = _never
    #: With a place, by singular point, among them oo, -oo, I*oo and -I*oo: the function there in terms of powers, exp,
    #: log, `hyper` and `PowerSeries` of small arguments, and other rows. None for parameters that are not covered.
    #: It holds on the principal branch from every side of a finite point, and on both sides of an infinite ray. Where
    #: an integer order would bring logarithms, a symbolic order gets the formula of generic order.
    expansions: Mapping[sp.Expr, Callable[..., sp.Expr | None]] = field(default_factory=dict)
