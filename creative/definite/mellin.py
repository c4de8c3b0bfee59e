"""Integrals of u^s·log(u)^j times one kernel, over the half-line or the unit interval (DLMF 1.14 and 10.22).

Each term is given the factor u^ε, and its Mellin transform is continued to ε = 0. The constant term there is linear in
the integrand, and is the integral itself where that converges. So the terms may diverge one by one.
"""

from collections.abc import Callable, Iterator

import sympy as sp
from sympy import gamma, pi

from creative.domain import Domain, Validity
from creative.local.expansion import Expansion, constant_term, deep_enough, t
from creative.local.powers import separated
from orealg.errors import Unsupported

#: The variable of integration.
u = sp.Dummy("u", positive=True)

_HALF = sp.S.Half
_WAVES = (sp.sin, sp.cos, sp.sinh, sp.cosh)

#: The integral of z^(s - 1)·f(parameters, z) over z > 0.
TRANSFORMS: dict[type, Callable[..., sp.Expr]] = {
    sp.besselj: lambda s, n: 2 ** (s - 1) * gamma((n + s) / 2) / gamma((n - s) / 2 + 1),
    sp.bessely: lambda s, n: -(2 ** (s - 1)) * sp.cos(pi * (s - n) / 2) * gamma((s + n) / 2) * gamma((s - n) / 2) / pi,
    sp.besselk: lambda s, n: 2 ** (s - 2) * gamma((s - n) / 2) * gamma((s + n) / 2),
    sp.airyai: lambda s: 3 ** ((4 * s - 7) / 6) * gamma(s / 3) * gamma((s + 1) / 3) / (2 * pi),
    sp.erfc: lambda s: gamma((s + 1) / 2) / (s * sp.sqrt(pi)),
    sp.erf: lambda s: -gamma((s + 1) / 2) / (s * sp.sqrt(pi)),
    sp.expint: lambda s, n: gamma(s) / (s + n - 1),
    sp.uppergamma: lambda s, a: gamma(s + a) / s,
    sp.Si: lambda s: -gamma(s) * sp.sin(pi * s / 2) / s,
    sp.Ci: lambda s: -gamma(s) * sp.cos(pi * s / 2) / s,
    sp.atan: lambda s: -gamma((1 + s) / 2) * gamma((1 - s) / 2) / (2 * s),
}


def finite_part(f: sp.Expr, high: sp.Expr, domain: Domain, regulator: sp.Expr = u) -> sp.Expr:
    """The constant term in ε of the integral of f·regulator^ε from 0 to `high`, which is 1 or ∞. Else `Unsupported`.

    The regulator is a positive multiple of u or of 1/u.
    """
    validity, total, (scale, sign) = Validity(domain, generic=domain.generic), sp.S.Zero, regulator.as_coeff_exponent(u)
    for constant, power, logarithms, kernel in _terms(f, domain.between(u, sp.S.Zero, high, True)):
        transform = _transform(kernel, power + 1 + sign * t, high, domain)
        if transform is None:
            raise Unsupported(f"no Mellin transform is known for {kernel}")

        def compute(expand: Expansion, transform: sp.Expr = transform, count: int = logarithms) -> sp.Expr:
            series = expand(transform)
            for _ in range(count):
                series = series.derivative()
            value = constant_term(series * expand(scale**t))
            return sp.S.Zero if value is None else sign**count * value.factored()

        total += constant * deep_enough(validity, compute, str(transform))
    if validity.conditions:
        raise Unsupported(f"the Mellin transform of {f} needs {validity.conditions[0]}")
    return total


def _terms(f: sp.Expr, inside: Domain) -> Iterator[tuple[sp.Expr, sp.Expr, int, sp.Expr]]:
    """f as a sum of constant·u^power·log(u)^logarithms·kernel."""
    f = f.replace(lambda e: isinstance(e, _WAVES) and e.has(u), lambda e: e.rewrite(sp.exp, deep=False))
    for term in multiplied_out(separated(f, inside, u), u):
        constant, varying = term.as_independent(u, as_Add=False)
        power, logarithms, exponent, kernel = sp.S.Zero, 0, sp.S.Zero, sp.S.One
        for factor in sp.Mul.make_args(varying):
            base, e = factor.as_base_exp()
            if base == u and not e.has(u):
                power += e
            elif base == sp.log(u) and e.is_Integer and e > 0:
                logarithms += int(e)
            elif base is sp.E:
                exponent += e
            else:
                kernel *= factor
        rest, moving = sp.expand(exponent).as_independent(u, as_Add=True)
        yield constant * sp.exp(rest), power, logarithms, kernel * sp.exp(sp.factor_terms(moving))


def multiplied_out(f: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """The terms of a polynomial in functions of x. Unlike `expand`, it leaves bases and arguments alone."""
    if f.is_Add and f.has(x):
        return [term for part in f.args for term in multiplied_out(part, x)]
    factors = [f.base] * int(f.exp) if f.is_Pow and f.exp.is_Integer and f.exp > 0 else sp.Mul.make_args(f)
    if len(factors) == 1 or not f.has(x):
        return [f]
    terms = [sp.S.One]
    for factor in factors:
        terms = list(sp.Add.make_args(sp.Add(*(a * b for a in terms for b in multiplied_out(factor, x)))))
    return terms


def monomial(z: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """(c, q) if z = c·u^q for a rational q other than zero."""
    c, varying = sp.factor_terms(z).as_independent(u, as_Add=False)
    base, q = varying.as_base_exp()
    return (c, q) if base == u and q.is_Rational else None


def _transform(kernel: sp.Expr, s: sp.Expr, high: sp.Expr, domain: Domain) -> sp.Expr | None:
    if kernel == 1:
        return 1 / s if high == 1 else sp.S.Zero
    found = _standard(kernel, high)
    scaled = None if found is None else monomial(found[0])
    if found is None or scaled is None:
        return None
    c, q = scaled
    if high == 1:
        fits = c == 1 and q > 0
    elif isinstance(kernel, sp.exp):
        fits = domain.is_nonzero(c) and domain.is_nonnegative(domain.parts(c)[0])
    else:
        fits = domain.is_positive(c)
    return c ** (-s / q) * found[1](s / q) / abs(q) if fits else None


def _standard(kernel: sp.Expr, high: sp.Expr) -> tuple[sp.Expr, Callable[[sp.Expr], sp.Expr]] | None:
    """The argument z of a kernel, and its transform in z."""
    if kernel.is_Pow and kernel.base.is_Add and not kernel.exp.has(u):
        z, e = kernel.base - 1, kernel.exp
        if high == 1:
            return -z, lambda s: gamma(s) * gamma(e + 1) / gamma(s + e + 1)
        return z, lambda s: gamma(s) * gamma(-e - s) / gamma(-e)
    if high != 1 and (pair := _pair(kernel)):
        return pair
    if high == 1 or not kernel.is_Function:
        return None
    *parameters, z = kernel.args
    if any(p.has(u) for p in parameters):
        return None
    if isinstance(kernel, sp.exp):
        return -z, gamma
    if isinstance(kernel, sp.airyai) and z.could_extract_minus_sign():  # DLMF 9.2.14
        return -z, lambda s: 2 * sp.cos(pi * (1 - s) / 3) * TRANSFORMS[sp.airyai](s)
    if isinstance(kernel, sp.log):
        return z - 1, lambda s: gamma(s) * gamma(1 - s) / s
    if isinstance(kernel, sp.hyper) and len(kernel.bq) - 1 <= len(kernel.ap) <= len(kernel.bq) + 1:
        ratios = [(a, 1) for a in kernel.ap] + [(b, -1) for b in kernel.bq]
        return -z, lambda s: gamma(s) * sp.Mul(*((gamma(a - s) / gamma(a)) ** e for a, e in ratios))
    return (z, lambda s: TRANSFORMS[kernel.func](s, *parameters)) if kernel.func in TRANSFORMS else None


def _pair(kernel: sp.Expr) -> tuple[sp.Expr, Callable[[sp.Expr], sp.Expr]] | None:
    """A product of two functions J, or of two functions K, of one argument (DLMF 10.22.57 and 10.43.26)."""
    factors = [kernel.base] * 2 if kernel.is_Pow and kernel.exp == 2 else sp.Mul.make_args(kernel)
    if len(factors) != 2 or {f.func for f in factors} not in ({sp.besselj}, {sp.besselk}):
        return None
    (m, z), (n, other) = (f.args for f in factors)
    if z != other or m.has(u) or n.has(u):
        return None

    def transform(s: sp.Expr) -> sp.Expr:
        if isinstance(factors[0], sp.besselk):
            return 2 ** (s - 3) * sp.Mul(*(gamma((s + a + b) / 2) for a in (m, -m) for b in (n, -n))) / gamma(s)
        below = sp.Mul(*(gamma((a - s) / 2 + 1) for a in (m + n, m - n, n - m)))
        return 2 ** (s - 1) * gamma(1 - s) * gamma((m + n + s) / 2) / below

    return z, transform
