"""Values of SymPy expressions by mpmath alone, so that neither the table nor SymPy's rewriting has a say in them."""

import mpmath as mp
import sympy as sp

from creative.functions.integrals import IteratedIntegral
from creative.functions.jacobi import jacobi
from creative.table import PowerSeries

DIGITS = 40
#: Where a series is cut, if it need not converge.
TERMS = 14

SAME_NAME = """exp log sin cos tan sinh cosh tanh sinc asin acos atan acot asec acsc asinh acosh atanh acoth asech acsch
factorial rf ff beta besselj bessely besseli besselk airyai airybi erf erfc erfi fresnels
fresnelc expint polylog zeta appellf1 legendre gegenbauer jacobi hermite re im"""


def spherical(cylinder):
    return lambda n, z: mp.sqrt(mp.pi / 2) * cylinder(n + 0.5, z) / mp.sqrt(z)


def hankel(function, i):
    """Where it decays, mpmath's J + iY loses all digits (DLMF 10.27.8)."""
    return lambda n, z: (
        2 * mp.exp(-i * mp.pi * n / 2) * mp.besselk(n, z / i) / (mp.pi * i) if mp.re(z / i) > 9 else function(n, z)
    )


def fibonacci(n, x=None):
    if x is None:
        return mp.fib(n)
    return mp.fsum(mp.binomial(n - 1 - k, k) * x ** (n - 1 - 2 * k) for k in range((int(n) + 1) // 2))


FUNCTIONS = {
    **{getattr(sp, name): getattr(mp, name) for name in SAME_NAME.split()},
    **{getattr(sp, name): getattr(mp, name.lower()) for name in ("Ei", "Si", "Ci", "Shi", "Chi")},
    sp.Add: lambda *terms: mp.fsum(terms),
    sp.Mul: lambda *factors: mp.fprod(factors),
    sp.Pow: mp.power,
    sp.gamma: lambda z: mp.inf if mp.mp.isnpint(z) else mp.gamma(z),
    sp.binomial: lambda n, k: 0 if mp.mp.isnpint(k + 1) else mp.binomial(n, k),
    sp.factorial2: mp.fac2,
    sp.subfactorial: lambda n: mp.gammainc(n + 1, -1) / mp.e,
    sp.catalan: lambda n: mp.binomial(2 * n, n) / (n + 1),
    sp.harmonic: lambda n, p=1: mp.harmonic(n) if p == 1 else mp.zeta(p) - mp.zeta(p, n + 1),
    sp.polygamma: lambda m, z: mp.psi(int(m), z),
    sp.dirichlet_eta: mp.altzeta,
    sp.fibonacci: fibonacci,
    sp.lucas: lambda n: mp.phi**n + mp.cospi(n) / mp.phi**n,
    sp.hankel1: hankel(mp.hankel1, 1j),
    sp.hankel2: hankel(mp.hankel2, -1j),
    sp.jn: spherical(mp.besselj),
    sp.yn: spherical(mp.bessely),
    sp.hn1: spherical(mp.hankel1),
    sp.hn2: spherical(mp.hankel2),
    sp.airyaiprime: lambda z: mp.airyai(z, 1),
    sp.airybiprime: lambda z: mp.airybi(z, 1),
    sp.erf2: lambda w, z: mp.erf(z) - mp.erf(w),
    sp.uppergamma: mp.gammainc,
    sp.lowergamma: lambda a, z: z**a * mp.hyp1f1(a, a + 1, -z) / a,
    sp.elliptic_k: mp.ellipk,
    sp.elliptic_e: mp.ellipe,
    sp.chebyshevt: mp.chebyt,
    sp.chebyshevu: mp.chebyu,
    sp.assoc_legendre: lambda n, m, x: (
        (-1) ** m * (1 - x * x) ** (m / 2) * mp.fac2(2 * m - 1) * mp.gegenbauer(n - m, m + 0.5, x) if m <= n else 0
    ),
    sp.hermite_prob: lambda n, x: mp.hermite(n, x / mp.sqrt(2)) / mp.sqrt(2) ** n,
    sp.laguerre: lambda n, x: mp.laguerre(n, 0, x),
    sp.assoc_laguerre: mp.laguerre,
    jacobi: mp.jacobi,
}


def value(expr, point):
    """`point` maps symbols to mpmath's numbers."""
    if expr.is_Atom:
        return point[expr] if expr.is_Symbol else expr._to_mpmath(mp.mp.prec)
    if isinstance(expr, PowerSeries):
        coefficient, w = expr.args[0], value(expr.args[1], point)
        return mp.fsum(value(coefficient(k), point) * w**k for k in range(TERMS))
    if isinstance(expr, sp.Piecewise):
        whole = {s: sp.Integer(int(v)) for s, v in point.items() if s.is_integer}
        return next(value(piece, point) for piece, condition in expr.args if condition.xreplace(whole))
    if isinstance(expr, sp.Derivative):
        symbols, counts = zip(*expr.variable_count, strict=True)
        return derivative(expr.expr, point, dict(zip(symbols, map(int, counts), strict=True)))
    if isinstance(expr, IteratedIntegral):
        (letter,), t, *ends = expr.args
        return -mp.quad(lambda s: value(letter, point | {t: s}), [value(end, point) for end in ends])
    if isinstance(expr, sp.hyper):
        upper, lower = ([value(a, point) for a in row] for row in (expr.ap, expr.bq))
        return hypergeometric(upper, lower, value(expr.argument, point))
    if isinstance(expr, sp.meijerg):
        upper, lower = ([[value(a, point) for a in group] for group in row] for row in expr.args[:2])
        return mp.meijerg(upper, lower, value(expr.argument, point))
    return FUNCTIONS[expr.func](*(value(a, point) for a in expr.args))


def hypergeometric(upper, lower, z):
    if len(upper) <= len(lower) + 1:
        return mp.hyper(upper, lower, z, zeroprec=1000)
    terms = (mp.fprod(mp.rf(a, k) for a in upper) / mp.fprod(mp.rf(b, k) for b in (*lower, 1)) for k in range(TERMS))
    return mp.fsum(term * z**k for k, term in enumerate(terms))


def derivative(expr, point, counts):
    """By central differences along the real axis, which stay on a horizontal branch cut."""
    moving = [x for x, count in counts.items() if count]
    if not moving:
        return value(expr, point)

    def function(*values):
        return value(expr, point | dict(zip(moving, values, strict=True)))

    return mp.diff(function, [point[x] for x in moving], [counts[x] for x in moving], h=mp.mpf(2) ** -50)


def numbers(point):
    return {s: value(sp.S(v), {}) for s, v in point.items()}


def close(a, b, tolerance=1e-20):
    return abs(a - b) <= tolerance * abs(b) + 1e-200


def kills(operator, expr, point):
    """Whether an operator in derivatives and shifts sends the expression to zero at a point."""
    terms = []
    for exponents, coefficient in operator.terms().items():
        moved, counts = dict(point), {}
        for g, e in zip(operator.algebra.generators, exponents, strict=True):
            if g.is_derivation:
                counts[g.variable] = e
            else:
                moved[g.variable] += e
        terms.append(value(coefficient, point) * derivative(expr, moved, counts))
    return abs(mp.fsum(terms)) <= 1e-18 * mp.fsum(terms, absolute=True) + 1e-35
