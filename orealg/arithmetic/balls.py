"""Rigorous enclosures of SymPy expressions, by Arb's ball arithmetic (Johansson 2017).

SymPy's `evalf` estimates its error; a ball is guaranteed to hold the value. So a ball without zero proves that a number
is not zero. Functions are on SymPy's principal branches.
"""

import math
import zlib
from collections.abc import Callable, Iterator, Mapping
from functools import reduce

import sympy as sp
from flint import acb, arb, ctx, fmpq, fmpz_poly
from sympy.core.function import AppliedUndef

from orealg.errors import Unsupported

PRECISIONS = (64, 256, 2048)

#: The values are exact numbers, or balls.
Point = Mapping[sp.Symbol, sp.Expr]


def enclose(expr: sp.Expr, bits: int, point: Point | None = None) -> acb:
    """A ball around the value of `expr` at `point`. It is not finite where the value is not."""
    with ctx.workprec(bits):
        return _ball(expr, point or {})


def is_nonzero(expr: sp.Expr) -> bool:
    """True only if the number is finite and proved not to be zero."""
    return any(excludes_zero(enclose(expr, bits)) for bits in PRECISIONS)


def excludes_zero(ball: acb) -> bool:
    return ball.is_finite() and not ball.contains(0)


def sign(expr: sp.Expr) -> int | None:
    """The sign of a number that is proved to be real and not zero, else None."""
    for bits in PRECISIONS:
        ball = enclose(expr, bits)
        if excludes_zero(ball) and ball.imag.is_zero():
            return 1 if ball.real > 0 else -1
    return None


def sample_points(symbols: set[sp.Symbol]) -> list[Point]:
    """A few unremarkable points that obey the symbols' assumptions, among them both signs and both parities."""
    ordered = sorted(symbols, key=sp.default_sort_key)
    if not ordered:
        return [{}]
    return [{s: next(_values(s, i, draw)) for i, s in enumerate(ordered)} for draw in range(4)]


def _values(symbol: sp.Symbol, index: int, draw: int) -> Iterator[sp.Expr]:
    size = 23 + 14 * index + 7 * draw + (index % 2 if draw > 1 else 0)
    sign = (-1) ** (draw + (index if draw > 1 else 0))
    for magnitude in (
        sp.Rational(size, 53 if draw < 2 else 11) + sp.Rational(1, 97),
        *map(sp.Integer, range(size, 999)),
    ):
        for value in (sign * magnitude, -sign * magnitude, sign * magnitude * sp.I, magnitude * sp.sqrt(2)):
            if sp.check_assumptions(value, against=symbol):
                yield value
    raise Unsupported(f"found no value for {symbol} that obeys its assumptions")


def _ball(expr: sp.Expr, point: Point) -> acb:
    if expr.is_Rational:
        return acb(fmpq(int(expr.p), int(expr.q)))
    if expr.is_Symbol and expr in point:
        return value if isinstance(value := point[expr], acb) else _ball(value, point)
    if expr in _NUMBERS:
        return _NUMBERS[expr]()
    if isinstance(expr, sp.CRootOf):
        return _root(expr)
    if isinstance(expr, sp.hyper):
        upper, lower = ([_ball(a, point) for a in row] for row in (expr.ap, expr.bq))
        return _hypergeometric(upper, lower, _ball(expr.argument, point), _degeneracies(*expr.ap, *expr.bq))
    if isinstance(expr, sp.meijerg) and (len(expr.ap), len(expr.bm), len(expr.bq)) == (1, 2, 2):
        return _tricomi(expr, point)
    if expr.is_Pow and expr.exp.is_Integer:
        return _ball(expr.base, point) ** int(expr.exp)
    if hasattr(expr, "_enclosure_at"):  # its arguments are not all numbers
        return acb(expr._enclosure_at(point))
    rule = _FUNCTIONS.get(expr.func) or getattr(expr, "_enclosure", None)
    if rule is None and not isinstance(expr, AppliedUndef):
        raise Unsupported(f"no rigorous numerical value is known for {expr}")
    arguments = [_ball(a, point) for a in expr.args]
    return rule(*arguments) if rule else _arbitrary(expr.func.__name__, arguments)


def _arbitrary(name: str, arguments: list[acb]) -> acb:
    """An undefined function is generic, so any one function that its name fixes can stand for it."""
    slope = acb(zlib.crc32(name.encode())).sqrt() / 2**16
    return (slope + sum((a * slope ** (i + 1) for i, a in enumerate(arguments)), acb(0))).exp() + slope


def _root(root: sp.CRootOf) -> acb:
    polynomial = fmpz_poly([int(c) for c in reversed(root.poly.clear_denoms()[1].all_coeffs())])
    candidates: list[acb] = [pair[0] for pair in polynomial.complex_roots()]  # type: ignore[index]
    radius = sp.Rational(1, 16)
    while len(candidates) > 1:
        real, imaginary = (_ball(part, {}).real for part in root.eval_rational(radius, radius).as_real_imag())
        error = arb(0, _ball(radius, {}).real)
        box = acb(real + error, imaginary + error)
        candidates = [ball for ball in candidates if ball.overlaps(box)]
        radius /= 16
    return candidates[0]


def _hypergeometric(upper: list[acb], lower: list[acb], z: acb, degenerate: Mapping[str, bool]) -> acb:
    if any(b.is_exact() and b.contains_integer() and b.real <= 0 for b in lower):
        return acb("nan")  # conventions differ on whether such a series ends before its pole
    if (len(upper), len(lower)) == (2, 1):
        return z.hypgeom_2f1(upper[0], upper[1], lower[0], **degenerate)
    return z.hypgeom([*upper], [*lower])


def _tricomi(g: sp.meijerg, point: Point) -> acb:
    """Meijer's functions with one parameter above, and two below in their first group."""
    a, b, c, gap, z = (_ball(part, point) for part in (*g.ap, *g.bq, 1 + g.bq[0] - g.bq[1], g.argument))
    if g.an:
        return (1 - a + b).gamma() * (1 - a + c).gamma() * z**b * z.hypgeom_u(1 - a + b, gap)
    return z**b * (-z).exp() * z.hypgeom_u(a - c, gap)


def _degeneracies(*parameters: sp.Expr) -> dict[str, bool]:
    """The differences of the parameters of 2F1 that are integers, which their balls cannot show."""
    if len(parameters) != 3:
        return {}
    a, b, c = parameters
    return {name: d.is_Integer for name, d in (("ab", a - b), ("ac", a - c), ("bc", b - c), ("abc", a + b - c))}


def _integer(ball: acb) -> int | None:
    value = ball.unique_fmpz() if ball.is_exact() else None
    return None if value is None else int(value)


def _binomial(top: acb, bottom: acb) -> acb:
    k = _integer(bottom)
    if k is None:
        return (top + 1).gamma() * (bottom + 1).rgamma() * (top - bottom + 1).rgamma()
    return acb(0) if k < 0 else (top - k + 1).rising(bottom) * (bottom + 1).rgamma()


def _harmonic(n: acb, order: acb | None = None) -> acb:
    if order is None or order == 1:
        return (n + 1).digamma() + arb.const_euler()
    return order.zeta() - order.zeta(n + 1)


def _at_integer(rule: Callable[..., acb]) -> Callable[..., acb]:
    """A function that SymPy defines only where its first argument is an integer."""
    return lambda ball, *rest: acb(math.nan) if (n := _integer(ball)) is None else rule(n, *rest)


def _double_factorial(n: int) -> acb:
    half = acb(n) / 2
    return 2**half * (half + 1).gamma() * ((2 / acb.pi()).sqrt() if n % 2 else 1)


def _fibonacci_polynomial(n: int, x: acb) -> acb:
    return acb(0, 1) ** (1 - n) * (1j * x / 2).chebyshev_u(n - 1)


def _spherical(cylinder: type) -> Callable[[acb, acb], acb]:
    return lambda n, z: (acb.pi() / 2).sqrt() * _FUNCTIONS[cylinder](n + 0.5, z) / z.sqrt()


def _associated_legendre(n: acb, order: acb, x: acb) -> acb:
    """For a natural order, SymPy's factor (1 - x²)^(m/2) fixes the branch."""
    m = _integer(order)
    if m is None or m < 0:
        return x.legendre_p(n, order) if abs(x) < 1 else acb(math.nan)
    polynomial = ((1 - x) / 2).hypgeom_2f1(m - n, n + m + 1, acb(m + 1), regularized=True)
    return (-(1 - x * x).sqrt() / 2) ** m * (n - m + 1).rising(2 * order) * polynomial


def _binet(n: acb, sign: int) -> acb:
    power = ((1 + acb(5).sqrt()) / 2) ** n
    return power + sign * n.cos_pi() / power


_NUMBERS: dict[sp.Expr, Callable[[], acb]] = {
    sp.I: lambda: acb(0, 1),
    sp.pi: acb.pi,
    sp.E: lambda: acb(1).exp(),
    sp.EulerGamma: lambda: acb(arb.const_euler()),
    sp.Catalan: lambda: acb(arb.const_catalan()),
    sp.GoldenRatio: lambda: (1 + acb(5).sqrt()) / 2,
    **dict.fromkeys((sp.nan, sp.zoo, sp.oo, -sp.oo), lambda: acb("nan")),
}

_SAME_NAME = "exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch sinc gamma erf erfc erfi elliptic_k"

_FUNCTIONS: dict[type, Callable[..., acb]] = {
    **{getattr(sp, name): getattr(acb, name) for name in _SAME_NAME.split()},
    sp.Add: lambda *terms: sum(terms, acb(0)),
    sp.Mul: lambda *factors: reduce(acb.__mul__, factors),
    sp.Pow: lambda base, exponent: base**exponent,
    sp.Abs: lambda z: acb(abs(z)),
    sp.re: lambda z: acb(z.real),
    sp.im: lambda z: acb(z.imag),
    sp.sign: acb.sgn,
    sp.conjugate: acb.conjugate,
    # On a branch cut libraries disagree about the side. These formulas give SymPy's.
    sp.asin: lambda z: z.asin() if abs(z) <= 1 else -1j * (1j * z + (1 - z * z).sqrt()).log(),
    sp.acos: lambda z: acb.pi() / 2 - _FUNCTIONS[sp.asin](z),
    sp.atan: acb.atan,
    sp.acot: lambda z: acb.pi() / 2 if z.is_zero() else (1 / z).atan(),
    sp.asec: lambda z: _FUNCTIONS[sp.acos](1 / z),
    sp.acsc: lambda z: _FUNCTIONS[sp.asin](1 / z),
    sp.asinh: acb.asinh,
    sp.acosh: acb.acosh,
    sp.atanh: lambda z: ((1 + z).log() - (1 - z).log()) / 2,
    sp.acoth: lambda z: _FUNCTIONS[sp.atanh](1 / z),
    sp.asech: lambda z: (1 / z).acosh(),
    sp.acsch: lambda z: (1 / z).asinh(),
    sp.factorial: lambda z: (z + 1).gamma(),
    sp.factorial2: _at_integer(_double_factorial),
    sp.subfactorial: lambda n: acb(-1).gamma_upper(n + 1) / acb(1).exp(),
    sp.binomial: _binomial,
    sp.RisingFactorial: acb.rising,
    sp.FallingFactorial: lambda z, k: (z - k + 1).rising(k),
    sp.beta: lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(),
    sp.catalan: lambda n: 4**n * (n + 0.5).gamma() * (n + 2).rgamma() / acb.pi().sqrt(),
    sp.polygamma: lambda order, z: z.polygamma(order) if order.real >= 0 else acb(math.nan),
    sp.harmonic: _harmonic,
    sp.fibonacci: lambda n, x=None: (
        _binet(n, -1) / acb(5).sqrt() if x is None else _at_integer(_fibonacci_polynomial)(n, x)
    ),
    sp.lucas: lambda n: _binet(n, 1),
    sp.zeta: acb.zeta,
    sp.polylog: lambda s, z: z.polylog(s),
    sp.lowergamma: lambda s, z: z.gamma_lower(s),
    sp.uppergamma: lambda s, z: z.gamma_upper(s),
    sp.expint: lambda s, z: z.expint(s),
    sp.Ei: acb.ei,
    sp.li: acb.li,
    sp.Si: acb.si,
    sp.Ci: acb.ci,
    sp.Shi: acb.shi,
    sp.Chi: acb.chi,
    sp.erf2: lambda w, z: z.erf() - w.erf(),
    sp.fresnels: acb.fresnel_s,
    sp.fresnelc: acb.fresnel_c,
    sp.elliptic_e: lambda z, m=None: z.elliptic_e() if m is None else acb.elliptic_e_inc(z, m),
    sp.besselj: lambda order, z: z.bessel_j(order),
    sp.bessely: lambda order, z: z.bessel_y(order),
    sp.besseli: lambda order, z: z.bessel_i(order),
    sp.besselk: lambda order, z: z.bessel_k(order),
    sp.hankel1: lambda order, z: z.bessel_j(order) + 1j * z.bessel_y(order),
    sp.hankel2: lambda order, z: z.bessel_j(order) - 1j * z.bessel_y(order),
    sp.jn: _spherical(sp.besselj),
    sp.yn: _spherical(sp.bessely),
    sp.hn1: _spherical(sp.hankel1),
    sp.hn2: _spherical(sp.hankel2),
    sp.airyai: acb.airy_ai,
    sp.airybi: acb.airy_bi,
    sp.airyaiprime: lambda z: z.airy_ai(derivative=1),
    sp.airybiprime: lambda z: z.airy_bi(derivative=1),
    sp.legendre: lambda n, z: z.legendre_p(n),
    sp.assoc_legendre: _associated_legendre,
    sp.chebyshevt: lambda n, z: z.chebyshev_t(n),
    sp.chebyshevu: lambda n, z: z.chebyshev_u(n),
    sp.gegenbauer: lambda n, a, z: z.gegenbauer_c(n, a),
    sp.hermite: lambda n, z: z.hermite_h(n),
    sp.hermite_prob: lambda n, z: (z / acb(2).sqrt()).hermite_h(n) / 2 ** (n / 2),
    sp.laguerre: lambda n, z: z.laguerre_l(n),
    sp.assoc_laguerre: lambda n, a, z: z.laguerre_l(n, a),
    sp.jacobi: lambda n, a, b, z: z.jacobi_p(n, a, b),
}
