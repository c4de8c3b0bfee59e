"""Creative telescoping from the expression on, certificates and their check included; an equation; and a proof."""

from functools import partial

import sympy as sp
from sympy import besseli, besselj, besselk, bessely, binomial, exp, gamma, legendre

import creative as cr
from orealg import Der, Shift
from tests.benchmarks import maxima
from tests.benchmarks.problem import Problem

n, k, m = sp.symbols("n k m", integer=True, nonnegative=True)
a, b, c, d, p, t, u, v, x, y, z, eps = sp.symbols("a b c d p t u v x y z eps")


def telescoping(name, f, over, generators, rank, degree=None, with_maxima=False):
    """The rank, and where it is given the total degree, are those that other systems found."""

    def call():
        result = cr.telescope(f, over, generators)
        return result, result.certificates

    def check(answer):
        result, _ = answer
        assert result.verify()
        assert rank is None or result.ideal.rank == rank
        if degree is not None:
            coefficients = (e for telescoper in result.telescopers for e in telescoper.terms().values())
            assert max(sp.total_degree(e, *e.free_symbols) for e in coefficients if e.free_symbols) == degree

    peers = {"Maxima": partial(maxima.zeilberger, f)} if with_maxima else {}
    return Problem(f"ct-{name}", lambda: call, check, peers)


h = eps / 2
B56729A = sp.Integral(
    exp(-3 * sp.EulerGamma * h) * gamma(-h) ** 2 * gamma(n + 1) / gamma(n + 2 + h)
    * x**h * y**h * z ** (n + 1 + h) * (1 - z) ** (-2 - 3 * h) * (1 - x * z) ** h * (1 - y * z) ** h * (x + y - 1) ** n,
    (x, 0, 1), (y, 0, 1), (z, 0, 1),
)  # fmt: skip


def b56729a():
    def check(equation):
        """Against the factors of the outer coefficients in Ablinger's slides of 2020."""
        terms = equation.operator.terms()
        assert (equation.operator.order(), equation.rhs) == (5, 0)
        assert [terms[5,].subs(n, root).expand() for root in (4 * h - 3, 2 * h - 4, -2 * h - 6, -4 * h - 7)] == [0] * 4
        assert terms[0,].subs(n, h - 1).expand() == 0

    return Problem("equation-b56729a", lambda: partial(cr.equation, B56729A, Shift(n)), check)


def moll():
    s, half = sp.Symbol("a", real=True), sp.S.Half
    integral = sp.Integral((x**4 + 2 * s * x**2 + 1) ** (-m - 1), (x, 0, sp.oo))
    closed = sp.pi * cr.jacobi(m, m + half, -m - half, s) / (2 ** (m + 1 + half) * (s + 1) ** (m + half))

    def check(proof):
        assert proof.status == "proved" and proof.check()

    return Problem("prove-moll", lambda: partial(cr.prove, integral, closed, assume=[s > -1]), check)


SUM, APERY = ([Shift(k)], [Shift(n)]), binomial(n, k) ** 2 * binomial(n + k, k) ** 2
POWERS = {3: (2, 2), 4: (2, 3), 5: (3, 6), 6: (3, 9), 7: (4, 16), 8: (4, 21), 9: (5, 32), 10: (5, 41)}
QUARTIC = (x**4 + a * x**3 + b * x**2 + c * x + d) ** -m
BESSEL = x * besselj(1, a * x) * besseli(1, a * x) * bessely(0, x) * besselk(0, x)
DOUBLE = (1 + x * y) ** n / (1 + x) ** eps
#: Walks with small steps in the quarter plane (Bostan, Chyzak, van Hoeij, Kauers and Pech 2017).
WALKS = {
    1: (-(u + 1) * (v + 1) / (t * (u**2 * v + u * v**2 + u + v) - u * v), 3, 4),
    3: (-(u + 1) * (v + 1) / (t * (u**2 * v**2 + u * v**2 + u**2 + v**2 + u + 1) - u * v), 3, 8),
    19: ((v - u) * (u + 1) * (u + v) * (v - u**2) / (u**2 * v * (t * (u**2 * v + u**2 + v**2 + v) - u * v)), 4, 6),
    7: (
        -(u + 1) * (u * v**2 - u**2 - u - 1) / ((v - 1) * (u**2 + u + 1) * (t * (u * v**2 + u**2 + u + 1) - u * v)),
        None,
        None,
    ),
    18: (
        (v - u**2)
        * (v**2 - u)
        * (u * v - 1)
        / (u * v * (v - 1) * (t * (u**2 * v + u * v**2 + u**2 + v**2 + u + v) - u * v)),
        None,
        None,
    ),
}

PROBLEMS = [
    *(telescoping(f"binomial-power-{e}", binomial(n, k) ** e, *SUM, *size, True) for e, size in POWERS.items()),
    telescoping("apery", APERY, *SUM, 2, 3, True),
    telescoping("apery-harmonic", APERY * sp.harmonic(k), *SUM, 5, 14),
    telescoping("moll", (x**4 + 2 * a * x**2 + 1) ** (-m - 1), [Der(x)], [Der(a), Shift(m)], 2),
    telescoping("quartic-Da", QUARTIC, [Der(x)], [Der(a)], 3),
    telescoping("quartic-all", QUARTIC, [Der(x)], [Der(a), Der(b), Der(c), Der(d), Shift(m)], 3),
    telescoping("four-bessel", BESSEL, [Der(x)], [Der(a)], 1),
    telescoping("chebyshev", exp(-p * x) * sp.chebyshevt(n, x) / sp.sqrt(1 - x**2), [Der(x)], [Der(p), Shift(n)], 2),
    telescoping("legendre-product", legendre(n, x) * legendre(n, y) * t**n, [Shift(n)], [Der(t)], 2, 8),
    telescoping("legendre-square", legendre(n, x) ** 2 * t**n, [Shift(n)], [Der(x), Der(t)], 2),
    telescoping("gegenbauer", sp.gegenbauer(k, a, x) * sp.gegenbauer(n - k, b, x), *SUM, 2),
    telescoping("double-inner-first", DOUBLE, [Der(y), Der(x)], [Shift(n)], 0),
    telescoping("double-outer-first", DOUBLE, [Der(x), Der(y)], [Shift(n)], None),
    *(telescoping(f"walk-{i}", f, [Der(v), Der(u)], [Der(t)], *size) for i, (f, *size) in WALKS.items()),
    b56729a(),
    moll(),
]
