"""The functions that are integrals of simpler ones (DLMF chapters 6, 7, 8 and 25)."""

from collections.abc import Callable
from functools import cache, partial

import sympy as sp
from sympy import I, pi
from sympy.functions.combinatorial.numbers import stirling

from creative.table.registry import Call, reader_of, row_of
from creative.table.row import Place, Row, Step, always
from creative.table.series import HALF, Expansions, far, series


def _entire(function: type, slope: Callable[[sp.Expr], sp.Expr], expansions: Expansions) -> Row:
    return Row(function, "z", steps={"Dz": lambda z: Step(0, slope(z))}, analytic=always, expansions=expansions)


def _error(function: type, sign: int) -> Row:
    """The integral of exp(sign·z²), which has a limit in the directions where that decays."""

    def at_infinity(d: sp.Expr, at: Place, z: sp.Expr) -> sp.Expr:
        tail = sign * sp.exp(sign * z**2) * sp.hyper([HALF, 1], [], sign / z**2) / (sp.sqrt(pi) * z)
        return tail + (d if sign * d**2 < 0 else 0)

    return _entire(function, lambda z: 2 * sp.exp(sign * z**2) / sp.sqrt(pi), far(at_infinity))


row_of(sp.erf)(partial(_error, sp.erf, -1))
row_of(sp.erfi)(partial(_error, sp.erfi, 1))
row_of(sp.erfc)(partial(Row, sp.erfc, "z", rewrite=lambda z: 1 - sp.erf(z), analytic=always))
row_of(sp.erf2)(partial(Row, sp.erf2, "wz", rewrite=lambda w, z: sp.erf(z) - sp.erf(w), analytic=always))


def _by_parts(wave: type, a: sp.Expr, u: sp.Expr) -> sp.Expr:
    """u^a·∫ wave(u)/u^a du for large u, where the wave is sin, cos, sinh or cosh."""
    sign, slope = -1 if wave in (sp.sin, sp.cos) else 1, wave(u, evaluate=False).fdiff()
    even, odd = series(lambda k: sp.rf(a, 2 * k), sign / u**2), series(lambda k: sp.rf(a, 2 * k + 1), sign / u**2)
    return sign * (slope * even + wave(u) * odd / u)


def _fresnel(function: type, wave: type, power: int) -> Row:
    def at_infinity(d: sp.Expr, at: Place, z: sp.Expr) -> sp.Expr:
        return d**power / 2 + _by_parts(wave, HALF, pi * z**2 / 2) / (pi * z)

    return _entire(function, lambda z: wave(pi * z**2 / 2), far(at_infinity))


row_of(sp.fresnels)(partial(_fresnel, sp.fresnels, sp.sin, 3))
row_of(sp.fresnelc)(partial(_fresnel, sp.fresnelc, sp.cos, 1))


def _sine_integral(function: type, wave: type, sign: int) -> Row:
    def at_infinity(d: sp.Expr, at: Place, z: sp.Expr) -> sp.Expr:
        return _by_parts(wave, sp.S.One, z) / z + (d * pi / 2 if sign * d**2 < 0 else 0)

    def at_zero(at: Place, z: sp.Expr) -> sp.Expr:
        return z * series(lambda k: 1 / ((2 * k + 1) * sp.factorial(2 * k + 1)), sign * z**2)

    return _entire(function, lambda z: wave(z) / z, {0: at_zero, **far(at_infinity)})


def _cosine_integral(function: type, wave: type, sign: int) -> Row:
    def at_infinity(d: sp.Expr, at: Place, z: sp.Expr) -> sp.Expr:
        return _by_parts(wave, sp.S.One, z) / z + (sp.log(z) - sp.log(-z) if d == -1 else sp.log(d))

    def at_zero(at: Place, z: sp.Expr) -> sp.Expr:
        w = sign * z**2
        return sp.EulerGamma + sp.log(z) + w * series(lambda k: 1 / ((2 * k + 2) * sp.factorial(2 * k + 2)), w)

    steps, expansions = {"Dz": lambda z: Step(0, wave(z) / z)}, {0: at_zero, **far(at_infinity)}
    return Row(function, "z", steps=steps, analytic=lambda at, z: at.off_cut(z), expansions=expansions)


row_of(sp.Si)(partial(_sine_integral, sp.Si, sp.sin, -1))
row_of(sp.Shi)(partial(_sine_integral, sp.Shi, sp.sinh, 1))
row_of(sp.Ci)(partial(_cosine_integral, sp.Ci, sp.cos, -1))
row_of(sp.Chi)(partial(_cosine_integral, sp.Chi, sp.cosh, 1))


@row_of(sp.Ei)
def _ei() -> Row:
    def log(z: sp.Expr) -> sp.Expr:
        """On the negative axis, Ei is the mean of its values on the two sides."""
        return (sp.log(z) - sp.log(1 / z)) / 2

    def at_zero(at: Place, z: sp.Expr) -> sp.Expr:
        return sp.EulerGamma + log(z) + z * sp.hyper([1, 1], [2, 2], z)

    def at_infinity(d: sp.Expr, at: Place, z: sp.Expr) -> sp.Expr:
        return sp.exp(z) * sp.hyper([1, 1], [], 1 / z) / z + (log(z) - sp.log(-z) if d == -1 else I * pi * sp.im(d))

    steps, expansions = {"Dz": lambda z: Step(0, sp.exp(z) / z)}, {0: at_zero, **far(at_infinity)}
    return Row(sp.Ei, "z", steps=steps, analytic=lambda at, z: at.off_cut(z), expansions=expansions)


@row_of(sp.expint)
def _expint() -> Row:
    def at_zero(at: Place, n: sp.Expr, z: sp.Expr) -> sp.Expr:
        if not (n.is_Integer and n > 0):
            return z ** (n - 1) * sp.gamma(1 - n) + series(lambda k: 1 / (sp.factorial(k) * (n - 1 - k)), -z)
        head = sp.Add(*((-z) ** k / (sp.factorial(k) * (n - 1 - k)) for k in range(n - 1)))
        tail = (-z) ** n * series(lambda k: 1 / (sp.factorial(n + k) * (k + 1)), -z)
        return head + (-z) ** (n - 1) * (sp.digamma(n) - sp.log(z)) / sp.gamma(n) - tail

    return Row(
        sp.expint,
        "nz",
        steps={"Sn": lambda n, z: Step(-z / n, sp.exp(-z) / n), "Dz": lambda n, z: Step((n - 1) / z, -sp.exp(-z) / z)},
        analytic=lambda at, n, z: at.off_cut(z),
        expansions={0: at_zero, **far(lambda d, at, n, z: sp.exp(-z) * sp.hyper([1, n], [], -1 / z) / z)},
    )


@row_of(sp.uppergamma)
def _upper_gamma() -> Row:
    def at_zero(at: Place, a: sp.Expr, z: sp.Expr) -> sp.Expr:
        return sp.gamma(a) - z**a * series(lambda k: 1 / (sp.factorial(k) * (a + k)), -z)

    def at_infinity(d: sp.Expr, at: Place, a: sp.Expr, z: sp.Expr) -> sp.Expr:
        return z ** (a - 1) * sp.exp(-z) * sp.hyper([1, 1 - a], [], -1 / z)

    return Row(
        sp.uppergamma,
        "az",
        steps={"Sa": lambda a, z: Step(a, z**a * sp.exp(-z)), "Dz": lambda a, z: Step(0, -(z ** (a - 1)) * sp.exp(-z))},
        analytic=lambda at, a, z: at.is_natural(a - 1) or at.off_cut(z),
        expansions={0: at_zero, **far(at_infinity)},
    )


@row_of(sp.lowergamma)
def _lower_gamma() -> Row:
    return Row(
        sp.lowergamma,
        "az",
        rewrite=lambda a, z: sp.gamma(a) - sp.uppergamma(a, z),
        analytic=lambda at, a, z: at.no_pole(a) and _upper_gamma().analytic(at, a, z),
    )


@reader_of(sp.polylog)
def _read_polylog(expr: sp.Expr) -> Call | None:
    s, z = expr.args
    return Call(_polylog(int(s)), (z,)) if s.is_Integer else None


@cache
def _polylog(s: int) -> Row:
    def function(z: sp.Expr, order: int = s) -> sp.Expr:
        return sp.polylog(order, z, evaluate=False)  # evaluating would call `simplify`

    def elementary(z: sp.Expr) -> sp.Expr:
        terms = (sp.factorial(k) * stirling(1 - s, k + 1) * (z / (1 - z)) ** (k + 1) for k in range(1 - s))
        return -sp.log(1 - z) if s == 1 else sp.Add(*terms)

    def at_one(at: Place, z: sp.Expr) -> sp.Expr:
        u = sp.log(z)
        values = [*(sp.zeta(s - k) for k in range(s - 1)), sp.harmonic(s - 1) - sp.log(-u)]
        head = sp.Add(*(value * u**k / sp.factorial(k) for k, value in enumerate(values)))
        return head + u**s * series(lambda k: sp.zeta(-k) / sp.factorial(s + k), u)

    def at_zero(at: Place, z: sp.Expr) -> sp.Expr:
        return z * series(lambda k: (k + 1) ** -s, z)

    def at_infinity(d: sp.Expr, at: Place, z: sp.Expr) -> sp.Expr:
        logs = (sp.dirichlet_eta(k) * sp.log(-z) ** (s - k) / sp.factorial(s - k) for k in range(0, s + 1, 2))
        return -2 * sp.Add(*logs) - (-1) ** s * at_zero(at, 1 / z)

    def analytic(at: Place, z: sp.Expr) -> bool:
        return at.off_cut(1 - z)

    if s <= 1:
        return Row(function, "z", rewrite=elementary, analytic=analytic)
    steps = {"Dz": lambda z: Step(0, function(z, s - 1) / z)}
    return Row(function, "z", steps=steps, analytic=analytic, expansions={0: at_zero, 1: at_one, **far(at_infinity)})
