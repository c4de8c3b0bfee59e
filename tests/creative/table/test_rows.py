"""Every row against mpmath."""

from itertools import product

import mpmath as mp
import pytest
import sympy as sp
from sympy import I, oo

from creative.functions.integrals import IteratedIntegral
from creative.functions.jacobi import jacobi
from creative.functions.sums import CyclotomicSum, HarmonicSum
from creative.table import lookup
from creative.table.registry import READERS
from orealg.arithmetic import balls
from tests.creative.table.numerics import DIGITS, close, derivative, kills, numbers, value

R = sp.Rational
a, b, c, d, e, w, z = sp.symbols("a b c d e w z")
n, m, j = sp.symbols("n m j", integer=True, nonnegative=True)
PARAMETERS = {a: R(2, 7), b: R(3, 5) + I / 3, c: R(16, 11), d: R(-5, 13), e: R(7, 3), w: R(1, 90), n: 5, m: 3, j: 6}
POINTS = [R(2, 9), R(-3, 11), R(19, 7), R(-12, 5), R(1, 3) + 2 * I, -2 - I / 3]

UNARY = """log sin cos sinh cosh sinc asin acos atan acot asec acsc asinh acosh atanh acoth asech acsch gamma factorial
catalan harmonic digamma trigamma fibonacci lucas airyai airybi airyaiprime airybiprime erf erfc erfi fresnels fresnelc
Ei Si Ci Shi Chi elliptic_k elliptic_e"""
BESSEL = [sp.besselj, sp.bessely, sp.besseli, sp.besselk, sp.hankel1, sp.hankel2]
WITH_DEGREE = [sp.legendre, sp.chebyshevt, sp.chebyshevu, sp.hermite, sp.hermite_prob, sp.laguerre, sp.fibonacci]

#: Each row, with arguments that are symbols.
GENERIC = [
    *(getattr(sp, name)(z) for name in UNARY.split()),
    *(f(a, z) for f in (sp.binomial, sp.rf, sp.ff, sp.beta, sp.erf2, sp.expint, sp.uppergamma, sp.lowergamma)),
    *(f(a, z) for f in (*BESSEL, sp.jn, sp.yn, sp.hn1, sp.hn2)),
    *(f(n, z) for f in WITH_DEGREE),
    *(sp.polylog(s, z, evaluate=False) for s in (-3, 0, 1, 2, 3, 4)),
    *(sp.harmonic(z, 3), sp.polygamma(2, z), sp.zeta(2, z), sp.subfactorial(n), sp.factorial2(n), sp.factorial2(j)),
    *(jacobi(n, a, b, z), sp.jacobi(n, a, b, z), sp.gegenbauer(n, a, z), sp.assoc_laguerre(n, a, z)),
    *(sp.assoc_legendre(n, m, z), sp.assoc_legendre(j, m, z), sp.appellf1(a, b, d, c, w, z)),
    *(sp.hyper([a, b, d][:p], [c, e][:q], z) for p, q in ((0, 0), (1, 0), (0, 1), (1, 1), (2, 1), (1, 2), (3, 2))),
    IteratedIntegral([1 / (a**2 + 9 + w)], w, z),
    sp.meijerg([a], [], [b, d], [], z),
    sp.meijerg([a], [c], [b, d], [], z),
    sp.meijerg([a, d], [c], [b], [e], z),
]

#: Parameters at which a row takes another way: logarithms, series that end, poles that cancel.
SPECIAL = [
    *(f(order, z) for f in BESSEL for order in (0, 2, R(3, 2))),
    *(sp.besselj(n, z), sp.hankel1(-1, z), sp.expint(1, z), sp.expint(3, z), sp.uppergamma(n, z), sp.jn(n, z)),
    *(sp.legendre(j, z), sp.chebyshevt(j, z), jacobi(n, a, -a, z), jacobi(a, b, c, z), sp.gegenbauer(j, 2, z)),
    *(sp.binomial(z, n), sp.binomial(-3, n), sp.rf(-7, n), sp.ff(-2, n), sp.ff(7, n), sp.binomial(z, 3)),
    *(sp.factorial2(2 * n), sp.factorial2(2 * n - 1), sp.hyper([-3, a], [c], z)),
    *(sp.hyper([a, b], [a + b + s], z) for s in (-1, 0, 2)),
    *(sp.hyper(upper, [low], z) for *upper, low in ((a, a + 2, c), (1, 1, 2), (1, 3, 5), (2, a, 1), (a, a, a + 2))),
    *(sp.hyper(upper, [low], z) for *upper, low in ((-n, a, c), (-n, 1, 2), (-n, c), (1, c), (R(7, 2), R(3, 2)))),
    *(sp.hyper([-n, 1, a], [c, 2], z), sp.hyper([a, a + 1, b], [c, e], z), sp.meijerg([], [], [0, 1], [], z)),
]


class At:
    """A `Place` that is one point."""

    def __init__(self, point):
        self.point = point

    def number(self, expr):
        return sp.expand(sp.S(expr).subs(self.point))

    def is_integer(self, expr):
        return self.number(expr).is_Integer

    def is_natural(self, expr):
        return self.is_integer(expr) and bool(self.number(expr) >= 0)

    def is_positive(self, expr):
        return bool(self.number(expr).is_positive)

    def is_nonzero(self, expr):
        return self.number(expr) != 0

    off_cut = is_nonzero

    def no_pole(self, expr):
        return not self.is_natural(-expr)

    def varies(self, expr):
        return False


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(DIGITS):
        yield


def points(expr):
    """mpmath continues these slowly, so they are kept where their series converge."""
    slow = expr.has(sp.appellf1, sp.meijerg) or (expr.func is sp.hyper and len(expr.ap) > 2)
    return [PARAMETERS | {z: v} for v in ([R(2, 9), (I - 1) / 15] if slow else POINTS)]


def test_every_function_is_covered():
    # The nested sums, which mpmath lacks, are checked by direct summation in test_nested.py.
    assert {expr.func for expr in GENERIC} | {HarmonicSum, CyclotomicSum} == set(READERS)


@pytest.mark.parametrize("expr", GENERIC + SPECIAL, ids=str)
def test_row(expr):
    call = lookup(expr)
    row, arguments = call.row, call.arguments
    assert sum(map(bool, (row.system, row.steps, row.rewrite))) == 1
    for exact in points(expr):
        point = numbers(exact)
        expected = value(expr, point)
        assert close(value(row.function(*arguments), point), expected)
        if row.rewrite:
            assert close(value(row.rewrite(*arguments), point), expected)
        if expr in GENERIC:
            check_steps(row, arguments, expr, point)
            check_enclosure(expr, exact, expected)
    if row.system and expr in GENERIC:
        for exact in points(expr)[-1 if expr.has(sp.appellf1) else -3 :]:
            check_system(row, [value(argument, numbers(exact)) for argument in arguments])
    for singular, expansion in row.expansions.items():
        local = expansion(At(PARAMETERS), *arguments)
        assert local is not None or is_uncovered(expr, singular), singular
        for near in approaches(sp.S(singular), expr) if local is not None else ():
            point = numbers(PARAMETERS | {arguments[-1]: near})
            assert close(value(local, point), value(expr, point), 1e-12), (singular, near)


def is_uncovered(expr, singular):
    if expr.func is sp.hyper:
        return len(expr.bq) > 1 and (singular == 1 or (singular != 0 and len(expr.ap) <= len(expr.bq)))
    if expr.func is sp.meijerg:
        return singular not in (0, oo) or len(expr.ap) != len(expr.bq)
    return (expr.func is sp.harmonic and singular == -oo) or expr == jacobi(a, b, c, z)


def check_steps(row, arguments, expr, point):
    for name, rule in row.steps.items():
        x, step = arguments[row.arguments.index(name[1:])], rule(*arguments)
        moved = derivative(expr, point, {x: 1}) if name[0] == "D" else value(expr, point | {x: point[x] + 1})
        assert close(value(step.factor * expr + step.rest, point), moved), name


def check_system(row, values):
    symbols = row.system.symbols
    point = dict(zip(symbols, values, strict=True))
    function = row.function(*symbols) / (row.gauge(*symbols) if row.gauge else 1)
    for operator in row.system.extended(symbols).generators:
        assert kills(operator, function, point), operator
    if row.derivative:
        assert close(value(row.derivative(*symbols), point), derivative(function, point, {symbols[-1]: 1}))


def check_enclosure(expr, exact, expected):
    if not expr.has(sp.meijerg, sp.appellf1):  # Arb has neither
        ball = balls.enclose(expr, 128, {s: sp.S(v) for s, v in exact.items()})
        assert ball.rad() < 1e-15 * abs(complex(expected))
        assert complex(ball.mid()) == pytest.approx(complex(expected), rel=1e-13), exact[z]


def approaches(singular, expr):
    """From all sides of a finite point; along an infinite ray, and beside it."""
    if singular.is_finite:
        return [singular + side / 50 for side in (sp.S.One, sp.S.NegativeOne, I, -I, I - 1, -I - 1)]
    direction = sp.sign(singular)
    if expr.has(sp.subfactorial):
        return [40, 41]
    size = R(37, 3) if expr.has(sp.erf, sp.erfi, sp.fresnels, sp.fresnelc) else R(301, 3)
    size *= 20 if expr.func is sp.hyper and len(expr.ap) == 0 else 1
    return [direction * (size + offset) for offset in (0, I / 2, -I / 2)]


@pytest.mark.parametrize("function", BESSEL)
def test_expansions_that_end_are_exact(function):
    """Far out, a wrong multiple of the smaller exponential would go unseen."""
    expr = function(R(3, 2), z)
    call = lookup(expr)
    for direction in 1, -1, I, -I:
        local = call.row.expansions[direction * oo](At(PARAMETERS), *call.arguments)
        for offset in 0, I / 2, -I / 2:
            point = numbers({z: direction * (2 + offset)})
            assert close(value(local, point), value(expr, point))


GRID = [sp.S(v) for v in (-3, -2, R(-5, 2), -1, R(-1, 2), 0, 1, 2)]


@pytest.mark.parametrize("expr", [expr for expr in GENERIC if len(expr.free_symbols) <= 2], ids=str)
def test_analytic_means_that_sympys_value_is_the_limit(expr):
    call, symbols = lookup(expr), sorted(expr.free_symbols, key=str)
    generic = call.row.rewrite(*call.arguments) if call.row.rewrite else expr
    grids = [[v for v in GRID if not s.is_integer or (v.is_Integer and v > 0)] for s in symbols]
    for values in product(*grids):
        point = dict(zip(symbols, values, strict=True))
        nearby = {s: v if s.is_integer else v + R(1 + 2 * i, 10**22) for i, (s, v) in enumerate(point.items())}
        if expr.func in BESSEL and point[z] == 0:
            nearby[a] = point[a]  # the limit in the order comes first
        for claim, power in (call.row.analytic, 1), (call.row.invertible, -1):
            if claim(At(point), *call.arguments):
                own = expr.subs(point) ** power
                assert not own.has(sp.zoo, sp.nan, oo, -oo), point
                assert abs(value(generic, numbers(nearby)) ** power - value(own, {})) < 1e-15, point
