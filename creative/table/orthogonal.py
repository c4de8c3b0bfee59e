"""The classical orthogonal polynomials (DLMF chapter 18). Their equations hold for any degree."""

from collections.abc import Callable
from functools import partial

import sympy as sp

from creative.functions.jacobi import jacobi
from creative.table.registry import Call, reader_of, row_of
from creative.table.row import Place, Row
from creative.table.series import HALF, Expansion, Expansions, far, series
from creative.table.system import System


def _natural_degree(at: Place, n: sp.Expr, *_: sp.Expr) -> bool:
    return at.is_natural(n)


def _integer_degree(at: Place, n: sp.Expr, *_: sp.Expr) -> bool:
    return at.is_integer(n)


def _far_polynomial(expansion: Callable[..., sp.Expr]) -> Expansions:
    return far(lambda d, at, n, *rest: expansion(n, *rest) if at.is_natural(n) else None)


def _hyper(at: Place, value: sp.Expr, upper: list[sp.Expr], lower: sp.Expr, w: sp.Expr) -> sp.Expr | None:
    """Where the lower parameter may be stuck at a pole, the series would not end with the degree."""
    return value * sp.hyper(upper, [lower], w) if at.no_pole(lower) or at.varies(lower) else None


def _symmetric(at_one: Expansion, at_infinity: Callable[..., sp.Expr]) -> Expansions:
    """The expansions of a polynomial that has the parity of its degree."""

    def at_minus_one(at: Place, n: sp.Expr, *rest: sp.Expr) -> sp.Expr | None:
        mirrored = at_one(at, n, *rest[:-1], -rest[-1]) if at.is_integer(n) else None
        return None if mirrored is None else (-1) ** n * mirrored

    return {1: at_one, -1: at_minus_one, **_far_polynomial(at_infinity)}


@row_of(jacobi, sp.jacobi)
def _jacobi() -> Row:
    system = System.parse(
        "nabx",
        "(1 - x^2)*Dx^2 + (b - a - (a + b + 2)*x)*Dx + n*(n + a + b + 1)",
        n="2*(n + 1)*(n + a + b + 1)*Sn + (2*n + a + b + 2)*(1 - x^2)*Dx"
        " - (n + a + b + 1)*(a - b + (2*n + a + b + 2)*x)",
        a="(n + a + b + 1)*(Sa - 1) - (1 + x)*Dx",
        b="(n + a + b + 1)*(Sb - 1) + (1 - x)*Dx",
    )

    def analytic(at: Place, n: sp.Expr, a: sp.Expr, b: sp.Expr, x: sp.Expr) -> bool:
        return (at.is_natural(n) and (at.no_pole(n + a + 1) or at.varies(a))) or (
            at.no_pole(n + a + 1) and at.off_cut(1 + x)
        )

    def at_one(at: Place, n: sp.Expr, a: sp.Expr, b: sp.Expr, x: sp.Expr) -> sp.Expr | None:
        return _hyper(at, sp.binomial(n + a, n), [-n, n + a + b + 1], a + 1, (1 - x) / 2)

    def at_minus_one(at: Place, n: sp.Expr, a: sp.Expr, b: sp.Expr, x: sp.Expr) -> sp.Expr | None:
        value = (-1) ** n * sp.binomial(n + b, n)
        return _hyper(at, value, [-n, n + a + b + 1], b + 1, (1 + x) / 2) if at.is_natural(n) else None

    def at_infinity(n: sp.Expr, a: sp.Expr, b: sp.Expr, x: sp.Expr) -> sp.Expr:
        u = (x - 1) / 2
        return u**n * series(lambda k: sp.binomial(n + a, k) * sp.binomial(2 * n + a + b - k, n - k), 1 / u)

    expansions = {1: at_one, -1: at_minus_one, **_far_polynomial(at_infinity)}
    return Row(jacobi, "nabx", system, analytic=analytic, expansions=expansions)


def _ultraspherical(arguments: str, a: str, /, **contiguous: str) -> System:
    equation = f"(1 - x^2)*Dx^2 - (2*{a} + 1)*x*Dx + n*(n + 2*{a})"
    return System.parse(arguments, equation, n=f"(n + 1)*Sn + (1 - x^2)*Dx - (n + 2*{a})*x", **contiguous)


def _gegenbauer_at_one(at: Place, n: sp.Expr, a: sp.Expr, x: sp.Expr) -> sp.Expr | None:
    value = {HALF: 1, 1: n + 1}.get(a, sp.binomial(n + 2 * a - 1, n))
    return _hyper(at, value, [-n, n + 2 * a], a + HALF, (1 - x) / 2)


def _by_parity(n: sp.Expr, part: Callable[[int], sp.Expr]) -> sp.Expr:
    """An expansion at 0, from the even and the odd part."""
    return sp.cos(sp.pi * n / 2) * part(0) + sp.sin(sp.pi * n / 2) * part(1)


def _gegenbauer_at_zero(at: Place, n: sp.Expr, a: sp.Expr, x: sp.Expr) -> sp.Expr | None:
    def part(j: int) -> sp.Expr:
        value = sp.gamma(a + (n + j) / 2) / (sp.gamma(a) * sp.gamma((n - j) / 2 + 1))
        return value * (2 * x) ** j * sp.hyper([(j - n) / 2, a + (n + j) / 2], [HALF + j], x**2)

    return _by_parity(n, part) if at.no_pole(a) or at.varies(a) else None


def _gegenbauer_far(n: sp.Expr, a: sp.Expr, x: sp.Expr) -> sp.Expr:
    return (2 * x) ** n * series(lambda k: sp.binomial(n - k + a - 1, n - k) * sp.binomial(n - k, k), -1 / (4 * x**2))


@row_of(sp.gegenbauer)
def _gegenbauer() -> Row:
    """SymPy takes the polynomials with a = -1 for zero, which the first three are not."""

    def derivative(n: sp.Expr, a: sp.Expr, x: sp.Expr) -> sp.Expr:
        if a == -2:
            return ((n - 4) * x * sp.gegenbauer(n, a, x) - (n + 1) * sp.gegenbauer(n + 1, a, x)) / (1 - x**2)
        return 2 * a * sp.gegenbauer(n - 1, a + 1, x)

    def analytic(at: Place, n: sp.Expr, a: sp.Expr, x: sp.Expr) -> bool:
        return at.is_natural(n) and (at.is_nonzero(a + 1) or at.varies(a))

    system = _ultraspherical("nax", "a", a="2*a*Sa - x*Dx - n - 2*a")
    expansions = {0: _gegenbauer_at_zero, **_symmetric(_gegenbauer_at_one, _gegenbauer_far)}
    return Row(sp.gegenbauer, "nax", system, derivative=derivative, analytic=analytic, expansions=expansions)


def _special_gegenbauer(function: type, a: sp.Expr) -> Row:
    """These have rows of their own since, unlike `gegenbauer`, SymPy continues them to negative degrees."""
    expansions = _symmetric(lambda at, n, x: _gegenbauer_at_one(at, n, a, x), lambda n, x: _gegenbauer_far(n, a, x))
    expansions[0] = lambda at, n, x: _gegenbauer_at_zero(at, n, a, x)
    return Row(function, "nx", _ultraspherical("nx", f"({a})"), analytic=_integer_degree, expansions=expansions)


row_of(sp.legendre)(partial(_special_gegenbauer, sp.legendre, HALF))
row_of(sp.chebyshevu)(partial(_special_gegenbauer, sp.chebyshevu, sp.S.One))


@row_of(sp.chebyshevt)
def _chebyshev() -> Row:
    def at_infinity(n: sp.Expr, x: sp.Expr) -> sp.Expr:
        root = 1 + sp.sqrt(1 - x**-2)
        return (x**n * root**n + x**-n * root**-n) / 2

    system = System.parse("nx", "(1 - x^2)*Dx^2 - x*Dx + n^2", n="n*Sn + (1 - x^2)*Dx - n*x")
    expansions = _symmetric(lambda at, n, x: sp.hyper([-n, n], [HALF], (1 - x) / 2), at_infinity)
    return Row(sp.chebyshevt, "nx", system, analytic=_integer_degree, expansions=expansions)


@row_of(sp.assoc_legendre)
def _associated_legendre() -> Row:
    """For natural m, the function over its gauge is (-d/dx)^m of the Legendre polynomial."""
    system = System.parse(
        "nmx",
        "(1 - x^2)*Dx^2 - 2*(m + 1)*x*Dx + (n - m)*(n + m + 1)",
        n="(n - m + 1)*Sn + (1 - x^2)*Dx - (n + m + 1)*x",
        m="Sm + Dx",
    )

    def gauge(n: sp.Expr, m: sp.Expr, x: sp.Expr) -> sp.Expr:
        return (1 - x**2) ** (m / 2)

    def derivative(n: sp.Expr, m: sp.Expr, x: sp.Expr) -> sp.Expr:
        raised = (n + m + 1) * x * sp.assoc_legendre(n, m, x) - (n - m + 1) * sp.assoc_legendre(n + 1, m, x)
        return raised / gauge(n, m + 2, x)

    def analytic(at: Place, n: sp.Expr, m: sp.Expr, x: sp.Expr) -> bool:
        return at.is_natural(n) and at.is_natural(m) and (at.is_integer(m / 2) or at.off_cut(1 - x**2))

    def expansion(point: int, at: Place, n: sp.Expr, m: sp.Expr, x: sp.Expr) -> sp.Expr | None:
        """At 1 or -1, and with 0 at infinity."""
        if not (at.is_natural(n) and at.is_natural(m)):
            return None
        if point:
            value = point ** (n + m) * sp.binomial(n, m) * sp.rf(n + 1, m) / 2**m
            polynomial = value * sp.hyper([m - n, n + m + 1], [m + 1], (1 - point * x) / 2)
        else:
            terms = series(lambda k: sp.binomial(n, k) * sp.binomial(2 * (n - k), n) * sp.ff(n - 2 * k, m), -(x**-2))
            polynomial = x ** (n - m) * terms / 2**n
        return (-1) ** m * gauge(n, m, x) * polynomial

    def at_zero(at: Place, n: sp.Expr, m: sp.Expr, x: sp.Expr) -> sp.Expr | None:
        scale = (-2) ** m * sp.gamma(m + HALF) / sp.sqrt(sp.pi) * gauge(n, m, x)
        return scale * _gegenbauer_at_zero(at, n - m, m + HALF, x) if at.is_natural(n) and at.is_natural(m) else None

    expansions: Expansions = {
        0: at_zero,
        1: partial(expansion, 1),
        -1: partial(expansion, -1),
        **far(lambda d, *rest: expansion(0, *rest)),
    }
    return Row(sp.assoc_legendre, "nmx", system, gauge, derivative=derivative, analytic=analytic, expansions=expansions)


def _hermite(function: type, c: int) -> Row:
    """Orthogonal for the weight exp(-c·x²/2)."""

    def at_zero(at: Place, n: sp.Expr, x: sp.Expr) -> sp.Expr:
        def part(j: int) -> sp.Expr:
            value = sp.Integer(2 * c) ** ((n + j) / 2) * sp.gamma((n + j + 1) / 2) / sp.sqrt(sp.pi)
            return value * x**j * sp.hyper([(j - n) / 2], [HALF + j], c * x**2 / 2)

        return _by_parity(n, part)

    def at_infinity(n: sp.Expr, x: sp.Expr) -> sp.Expr:
        return (c * x) ** n * sp.hyper([-n / 2, (1 - n) / 2], [], -2 / (c * x**2))

    return Row(
        function,
        "nx",
        System.parse("nx", f"Dx^2 - {c}*x*Dx + {c}*n", n=f"Sn + Dx - {c}*x"),
        derivative=lambda n, x: c * x * function(n, x) - function(n + 1, x),
        analytic=_natural_degree,
        expansions={0: at_zero, **_far_polynomial(at_infinity)},
    )


row_of(sp.hermite)(partial(_hermite, sp.hermite, 2))
row_of(sp.hermite_prob)(partial(_hermite, sp.hermite_prob, 1))


@row_of(sp.assoc_laguerre)
def _laguerre() -> Row:
    def function(n: sp.Expr, a: sp.Expr, x: sp.Expr) -> sp.Expr:
        return sp.assoc_laguerre(n, a, x, evaluate=n.is_integer is not False)  # with a = 0, SymPy would refuse it

    return Row(
        function,
        "nax",
        System.parse("nax", "x*Dx^2 + (a + 1 - x)*Dx + n", n="(n + 1)*Sn - x*Dx + x - n - a - 1", a="Sa + Dx - 1"),
        derivative=lambda n, a, x: function(n, a, x) - function(n, a + 1, x),
        analytic=_natural_degree,
        expansions={
            0: lambda at, n, a, x: _hyper(at, sp.binomial(n + a, n), [-n], a + 1, x),
            **_far_polynomial(lambda n, a, x: (-x) ** n * sp.hyper([-n, -n - a], [], -1 / x) / sp.factorial(n)),
        },
    )


@reader_of(sp.laguerre)
def _read_laguerre(expr: sp.Expr) -> Call:
    return Call(_laguerre(), (expr.args[0], sp.S.Zero, expr.args[1]))
