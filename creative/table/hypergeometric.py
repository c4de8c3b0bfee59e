"""Generalized hypergeometric functions and their relatives (DLMF chapters 13, 15, 16 and 19)."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

import sympy as sp

from creative.table.registry import Call, reader_of, row_of
from creative.table.row import Place, Row, Step
from creative.table.series import HALF, far, residues, series
from creative.table.system import System

#: A terminating series of at most this degree is written out.
_LONGEST = 100

Parameters = Sequence[sp.Expr]


def _ordered(*groups: Parameters) -> list[sp.Expr]:
    """Each group by classes modulo integers, since SymPy's order changes under shifts."""

    def key(a: sp.Expr) -> tuple[object, ...]:
        offset, rest = a.as_coeff_Add()
        return sp.default_sort_key(rest), offset % 1, offset

    return [a for group in groups for a in sorted(group, key=key)]


def _gammas(parameters: Parameters) -> sp.Expr:
    return sp.Mul(*map(sp.gamma, parameters))


def _term(upper: Parameters, lower: Parameters, k: sp.Expr) -> sp.Expr:
    return sp.Mul(*(sp.rf(a, k) for a in upper)) / sp.Mul(*(sp.rf(b, k) for b in (*lower, 1)))


def _degree(parameters: Parameters) -> sp.Expr:
    """The last k at which none of their rising factorials vanishes."""
    return min((-a for a in parameters if a.is_Integer and a <= 0), default=sp.oo)


@reader_of(sp.hyper)
def _read_hyper(expr: sp.Expr) -> Call | None:
    if _degree(expr.bq) < _degree(expr.ap):  # the series reaches a pole
        return None
    row = _hyper if _degree(expr.ap) > _LONGEST and (expr.bq or len(expr.ap) > 1) else _elementary
    return Call(row(len(expr.ap), len(expr.bq)), (*expr.ap, *expr.bq, expr.argument))


@cache
def _elementary(p: int, q: int) -> Row:
    def rewrite(*arguments: sp.Expr) -> sp.Expr:
        upper, lower, z = arguments[:p], arguments[p:-1], arguments[-1]
        if q == 0 and p <= 1:
            return (1 - z) ** -upper[0] if p else sp.exp(z)
        return sp.Add(*(_term(upper, lower, k) * z**k for k in range(_degree(upper) + 1)))

    return replace(_hyper(p, q), system=None, rewrite=rewrite, expansions={})


@cache
def _hyper(p: int, q: int) -> Row:
    upper, lower = [f"a{i}" for i in range(p)], [f"b{i}" for i in range(q)]
    left = "*".join(["Dz", *(f"(z*Dz + {b} - 1)" for b in lower)])
    right = "*".join(["1", *(f"(z*Dz + {a})" for a in upper)])
    contiguous = {a: f"{a}*S{a} - z*Dz - {a}" for a in upper} | {b: f"(z*Dz + {b})*S{b} - {b}" for b in lower}

    def split(arguments: Parameters) -> tuple[Parameters, Parameters, sp.Expr]:
        return arguments[:p], arguments[p:-1], arguments[-1]

    def analytic(at: Place, *arguments: sp.Expr) -> bool:
        upper, lower, z = split(arguments)
        ends = any(at.is_natural(-a) for a in upper)
        return all(map(at.no_pole, lower)) and (ends or p <= q or (p == q + 1 and at.off_cut(1 - z)))

    expansions = {
        0: lambda at, *arguments: series(partial(_term, *split(arguments)[:2]), arguments[-1]),
        **far(lambda d, at, *arguments: _hyper_far(*split(arguments), d, at)),
    }
    if p == q + 1:
        expansions[1] = _gauss_at_one if p == 2 else lambda *_: None
    return Row(
        lambda *arguments: sp.hyper(*split(arguments)),
        [*upper, *lower, "z"],
        System.parse([*upper, *lower, "z"], f"{left} - {right}", **contiguous),
        ordered=lambda *arguments: [*_ordered(*split(arguments)[:2]), arguments[-1]],
        is_polynomial=lambda *arguments: any(a.is_integer and a.is_nonpositive for a in arguments[:p]),
        analytic=analytic,
        expansions=expansions,
    )


def _is_stuck(at: Place, lower: Parameters) -> bool:
    """Whether a lower parameter may be a pole that is no limit of other values."""
    return not all(at.no_pole(b) or at.varies(b) for b in lower)


def _gauss_at_one(at: Place, a: sp.Expr, b: sp.Expr, c: sp.Expr, z: sp.Expr) -> sp.Expr | None:
    """By 15.8.4 and 15.8.10; by 15.8.7 if the series, or that of Euler's transformation, ends."""
    if _is_stuck(at, [c]):
        return None
    s = c - a - b
    for n, other, power in (-a, b, 0), (-b, a, 0), (a - c, c - b, s), (b - c, c - a, s):
        if at.is_natural(n):
            return (1 - z) ** power * _reflected(n, other, c, 1 - z)
    total = residues([sp.S.Zero, s], 1 - z, above=lambda t: _gammas([a + t, b + t]))
    return sp.gamma(c) / _gammas([a, b, c - a, c - b]) * total


def _reflected(n: sp.Expr, b: sp.Expr, c: sp.Expr, w: sp.Expr) -> sp.Expr:
    """2F1(-n, b; c; 1 - w)."""
    terms = series(lambda k: _term([b], [], k) * sp.binomial(c - b + n - k - 1, n - k), w)
    return sp.factorial(n) / sp.rf(c, n) * terms


def _hyper_far(upper: Parameters, lower: Parameters, z: sp.Expr, d: sp.Expr, at: Place) -> sp.Expr | None:
    """By 16.8.8, 13.7.2 and 10.39.9. The other confluent cases have no closed form for their coefficients."""
    if _is_stuck(at, lower):
        return None
    for i, n in enumerate(-a for a in upper):
        if at.is_natural(n):
            return _reversed(n, [*upper[:i], *upper[i + 1 :]], lower, z)
    shape = len(upper), len(lower)
    if shape == (0, 1):
        bessel, root = (sp.besselj, sp.sqrt(-z)) if d == -1 else (sp.besseli, sp.sqrt(z))
        return _gammas(lower) * root ** (1 - lower[0]) * bessel(lower[0] - 1, 2 * root)
    if shape == (1, 1):
        (a,), (b,) = upper, lower
        growing = sp.exp(z) * z ** (a - b) * sp.hyper([1 - a, b - a], [], 1 / z) / sp.gamma(a)
        return sp.gamma(b) * (growing + (-z) ** -a * sp.hyper([a, a - b + 1], [], -1 / z) / sp.gamma(b - a))
    total = residues(upper, -z, -1, sp.gamma, lambda t: [b - t for b in lower]) if shape[0] == shape[1] + 1 else None
    return None if total is None else _gammas(lower) / _gammas(upper) * total


def _reversed(n: sp.Expr, upper: Parameters, lower: Parameters, z: sp.Expr) -> sp.Expr:
    """The series with the further upper parameter -n, from its last term."""

    def coefficient(k: sp.Expr) -> sp.Expr:
        rest = sp.Mul(*(sp.rf(a, n - k) for a in upper)) / sp.Mul(*(sp.rf(b, n - k) for b in lower))
        # Beyond the degree, a pole of an integer's rising factorial would make up for the zero of the binomial.
        exists = k <= n if any(a.is_integer for a in upper) else True
        return sp.Piecewise((sp.binomial(n, k) * rest, exists), (0, True))

    return (-z) ** n * series(coefficient, -1 / z)


def _elliptic(function: type, a: sp.Expr, step: Callable[[sp.Expr], Step]) -> Row:
    """π/2·2F1(a, 1/2; 1; m)."""
    expansions = {
        point: lambda at, m, gauss=gauss: sp.pi / 2 * gauss(at, a, HALF, sp.S.One, m)
        for point, gauss in _hyper(2, 1).expansions.items()
    }
    return Row(function, "m", steps={"Dm": step}, analytic=lambda at, m: at.off_cut(1 - m), expansions=expansions)


@row_of(sp.elliptic_k)
def _elliptic_k() -> Row:
    return _elliptic(sp.elliptic_k, HALF, lambda m: Step(-1 / (2 * m), sp.elliptic_e(m) / (2 * m * (1 - m))))


@row_of(sp.elliptic_e)
def _elliptic_e() -> Row:
    return _elliptic(sp.elliptic_e, -HALF, lambda m: Step(1 / (2 * m), -sp.elliptic_k(m) / (2 * m)))


@reader_of(sp.meijerg)
def _read_meijer(expr: sp.Expr) -> Call | None:
    if not (expr.an or expr.bm):  # the integrand has no poles
        return None
    groups = expr.an, expr.aother, expr.bm, expr.bother
    return Call(_meijer(*map(len, groups)), (*(a for group in groups for a in group), expr.argument))


@cache
def _meijer(n: int, other_a: int, m: int, other_b: int) -> Row:
    """A shift multiplies the Mellin-Barnes integrand by a linear factor, and z·Dz multiplies it by its variable."""
    p, q = n + other_a, m + other_b
    upper, lower = [f"a{i}" for i in range(p)], [f"b{i}" for i in range(q)]
    left = "*".join([f"({(-1) ** ((p - m - n) % 2)})*z", *(f"(z*Dz - {a} + 1)" for a in upper)])
    right = "*".join(["1", *(f"(z*Dz - {b})" for b in lower)])
    contiguous = {a: f"(z*Dz - {a})*S{a} {'-' if i < n else '+'} 1" for i, a in enumerate(upper)}
    contiguous |= {b: f"S{b} {'+' if i < m else '-'} (z*Dz - {b})" for i, b in enumerate(lower)}

    def groups(arguments: Parameters) -> list[Parameters]:
        return [arguments[:n], arguments[n:p], arguments[p : p + m], arguments[p + m : -1]]

    def gaps(arguments: Parameters) -> list[sp.Expr]:
        """The contour exists unless one of these is a pole."""
        return [1 + b - a for a in arguments[:n] for b in arguments[p : p + m]]

    def analytic(at: Place, *arguments: sp.Expr) -> bool:
        z = arguments[-1]
        # If p = q, the function may change its formula on the unit circle.
        whole = p != q or m + n > p or at.is_positive(1 - z) or (m + n == p and at.is_positive(z - 1))
        return whole and at.is_positive(z) and all(map(at.no_pole, gaps(arguments)))

    def slater(power: int, at: Place, *arguments: sp.Expr) -> sp.Expr | None:
        """At 0, and with the power -1 at infinity (16.17.2 and 16.19.1)."""
        if (p - q) * power > 0 or (p == q and power < 0 and m + n < p) or _is_stuck(at, gaps(arguments)):
            return None
        an, ap, bm, bq = groups(arguments)
        if power < 0:
            an, ap, bm, bq = ([1 - a for a in group] for group in (bm, bq, an, ap))
        return residues(
            bm,
            arguments[-1],
            power,
            lambda t: _gammas([1 - a + t for a in an]),
            lambda t: [*(1 - b + t for b in bq), *(a - t for a in ap)],
        )

    return Row(
        lambda *arguments: sp.meijerg(*groups(arguments), arguments[-1]),
        [*upper, *lower, "z"],
        System.parse([*upper, *lower, "z"], f"{left} - {right}", **contiguous),
        ordered=lambda *arguments: [*_ordered(*groups(arguments)), arguments[-1]],
        analytic=analytic,
        expansions={0: partial(slater, 1), **far(lambda d, *rest: slater(-1, *rest) if d == 1 else None)},
    )


@row_of(sp.appellf1)
def _appell() -> Row:
    names, euler = ["a", "b1", "b2", "c", "x", "y"], "x*Dx + y*Dy"
    system = System.parse(
        names,
        f"Dx*({euler} + c - 1) - ({euler} + a)*(x*Dx + b1)",
        f"Dy*({euler} + c - 1) - ({euler} + a)*(y*Dy + b2)",
        "(x - y)*Dx*Dy - b2*Dx + b1*Dy",
        a=f"a*Sa - ({euler} + a)",
        b1="b1*Sb1 - x*Dx - b1",
        b2="b2*Sb2 - y*Dy - b2",
        c=f"({euler} + c)*Sc - c",
    )

    def analytic(at: Place, a: sp.Expr, b1: sp.Expr, b2: sp.Expr, c: sp.Expr, x: sp.Expr, y: sp.Expr) -> bool:
        return at.no_pole(c) and at.is_positive(1 - x) and at.is_positive(1 - y)

    def at_zero(at: Place, a: sp.Expr, b1: sp.Expr, b2: sp.Expr, c: sp.Expr, x: sp.Expr, y: sp.Expr) -> sp.Expr:
        return series(lambda k: _term([a, b2], [c], k) * sp.hyper([a + k, b1], [c + k], x), y)

    return Row(sp.appellf1, names, system, analytic=analytic, expansions={0: at_zero})
