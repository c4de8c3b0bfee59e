"""The four transforms."""

from typing import Any

import sympy as sp

from creative.api.transforming import Transform
from creative.domain import Validity
from creative.functions.plus import PlusDistribution
from creative.functions.sums_values import written_out
from creative.transforms.generating_function import generating_function as to_function
from creative.transforms.inverse import inverse_mellin as to_density
from creative.transforms.mellin import mellin as to_moments
from creative.transforms.rings import separated
from creative.transforms.series_coefficient import by_integer_powers
from creative.transforms.series_coefficient import series_coefficient as to_coefficients
from orealg import Der, InvalidInput, Shift
from orealg.api.arguments import integer, listed

_NEAR = sp.S.Half**20


def generating_function(
    a: Any, n: sp.Symbol, x: sp.Symbol, *, start: int = 0, method: str = "auto", assume: Any = ()
) -> Any:
    """The sum of a(n)·x**n over n ≥ start, from 0 to its radius of convergence.

    >>> from sympy import binomial, symbols
    >>> n, x = symbols("n x")
    >>> generating_function(1 / (n**2 * binomial(2*n, n)), n, x, start=1)
    2*asin(sqrt(x)/2)**2
    """
    start = integer(start, "start")

    def route(expr: sp.Expr, index: sp.Symbol, validity: Validity) -> sp.Expr:
        _require_free(expr, x)
        k = sp.Symbol(index.name, integer=True)
        return to_function(expr.xreplace({index: k}), k, x, start, validity.domain, method)

    def definition(expr: sp.Expr) -> sp.Expr:
        k = sp.Symbol(n.name, integer=True)
        return transform.evaluated(sp.Sum(expr.xreplace({n: k}) * x**k, (k, start, sp.oo)))

    transform = Transform(route, x, n, Der, method, listed(assume), definition, first=max(start, 0))
    return transform(a)


def series_coefficient(f: Any, x: sp.Symbol, n: sp.Symbol, *, method: str = "auto", assume: Any = ()) -> Any:
    """The coefficient of x**n in the Laurent series of f at 0. It may hold power series that are written as a `Sum`.

    >>> from sympy import log, symbols
    >>> n, x = symbols("n x")
    >>> series_coefficient(log(1 - x) / (1 - x)**2, x, n)
    n - (n + 1)*HarmonicSum([1], n)
    """

    def route(expr: sp.Expr, index: sp.Symbol, validity: Validity) -> sp.Expr:
        _require_free(expr, index)
        return to_coefficients(written_out(expr), x, index, validity.domain, method)

    def by_shifts(expr: sp.Expr) -> sp.Expr | None:
        parts = by_integer_powers(expr, x)
        if parts.keys() == {0}:
            return None
        k = sp.Dummy(n.name, integer=True)
        terms = ((d, series_coefficient(rest, x, k, assume=transform.without(n))) for d, rest in parts.items())
        return sp.Add(*(term.xreplace({k: n - d}) for d, term in terms))

    transform = Transform(route, x, n, Shift, method, listed(assume), by_shifts, reach=(-_NEAR, _NEAR))
    return transform(f)


def mellin(f: Any, x: sp.Symbol, n: sp.Symbol, *, offset: int = 0, method: str = "auto", assume: Any = ()) -> Any:
    """The integral of x**(n + offset)·f from 0 to 1, for natural n. The physicists' convention is `offset=-1`.

    f may hold `DiracDelta(1 - x)`, which counts in full, a `PlusDistribution`, and factors such as (-1)**n.

    >>> from sympy import DiracDelta, log, symbols
    >>> from creative import PlusDistribution
    >>> n, x = symbols("n x")
    >>> mellin(log(1 - x), x, n, offset=-1, assume=[n > 0])
    -HarmonicSum([1], n)/n
    >>> mellin(2*PlusDistribution(1 / (1 - x), x) + 3*DiracDelta(1 - x)/2, x, n)
    3/2 - 2*HarmonicSum([1], n)
    """
    offset = integer(offset, "offset")

    def route(expr: sp.Expr, index: sp.Symbol, validity: Validity) -> sp.Expr:
        return to_moments(written_out(expr) * x**offset, x, index, validity, method)

    def definition(expr: sp.Expr) -> sp.Expr | None:
        parts = separated(expr, lambda e: isinstance(e, sp.DiracDelta | PlusDistribution))
        if (function := parts.pop(sp.S.One, None)) is None or function.has(sp.DiracDelta, PlusDistribution):
            return None
        rest = transform(sp.Add(*(distribution * factor for distribution, factor in parts.items())))
        return rest + transform.evaluated(sp.Integral(x ** (n + offset) * function, (x, 0, 1)))

    transform = Transform(route, x, n, Shift, method, listed(assume), definition)
    return transform(f)


def inverse_mellin(
    a: Any, n: sp.Symbol, x: sp.Symbol, *, offset: int = 0, method: str = "auto", assume: Any = ()
) -> Any:
    """The f on 0 < x < 1 with `mellin(f, x, n, offset=offset)` = a wherever that converges.

    It is a sum of powers c**n, each times an integrable function, plus distributions and delta terms.

    >>> from sympy import symbols
    >>> from creative import HarmonicSum
    >>> n, x = symbols("n x")
    >>> inverse_mellin(HarmonicSum([1], n), n, x)
    -PlusDistribution(1/(1 - x), x)
    >>> inverse_mellin(HarmonicSum([-1], n), n, x)
    (-1)**n/(x + 1) - log(2)*DiracDelta(1 - x)
    """
    offset = integer(offset, "offset")

    def route(expr: sp.Expr, index: sp.Symbol, validity: Validity) -> sp.Expr:
        _require_free(expr, x)
        return to_density(expr, index, x, offset, validity, method)

    return Transform(route, x, n, Der, method, listed(assume), is_eventual=True)(a)


def _require_free(expr: sp.Expr, new: sp.Symbol) -> None:
    if new in expr.free_symbols:
        raise InvalidInput(f"{expr} holds {new}, which is to be the variable of its transform")
