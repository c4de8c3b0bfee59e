"""Partial fractions over the complex numbers, and by them integrals of rational functions of x and one square root.

Euler's substitutions make such a term rational. The values are logarithms and arcs.
"""

from collections.abc import Iterator

import sympy as sp

from creative.definite.ranges import Range, inside
from creative.domain import Domain
from creative.local.powers import split
from orealg.arithmetic import balls
from orealg.arithmetic.conversion import FieldBuilder
from orealg.errors import Unsupported

_T, _ROOT = sp.Dummy("t", real=True), sp.Dummy("root", positive=True)


def is_solvable(f: sp.Expr, j: sp.Symbol) -> bool:
    """Whether square roots give the poles."""
    poles = (p for p, _ in sp.factor_list(sp.denom(sp.together(f)), j)[1] if p.has(j))
    return all(sp.degree(part, j) <= 2 for p in poles for part in sp.decompose(p, j))


def fractions(f: sp.Expr, j: sp.Symbol) -> Iterator[tuple[sp.Expr, sp.Expr, int]]:
    """(c, z, m) for each c/(j - z)^m."""
    above, below = sp.cancel(f).as_numer_denom()
    roots = sp.roots(below, j)
    for z, count in roots.items():
        rest = above / sp.LC(below, j) / sp.Mul(*((j - other) ** m for other, m in roots.items() if other != z))
        for i in range(count):
            yield sp.factor(rest.diff(j, i).subs(j, z)) / sp.factorial(i), z, count - i


def elementary_integral(term: sp.Expr, r: Range) -> sp.Expr | None:
    """For a term without parameters that is analytic inside the range."""
    x, within = r.variable, inside(Domain(), [r])
    if (found := _rationalized(split(term, within, x), x, within)) is None or not is_solvable(found[0], _T):
        return None
    f, t = found
    ends, parts = [t.subs(x, end).xreplace({sp.zoo: sp.oo}) for end in (r.low, r.high)], list(fractions(f, _T))
    above, below = sp.fraction(f)
    is_unbounded = any(end.is_infinite for end in ends)
    if sp.Tuple(*ends).has(sp.nan) or (is_unbounded and sp.degree(below, _T) - sp.degree(above, _T) < 2):
        return None
    polynomial = sp.Poly(sp.quo(above, below, _T), _T)
    if FieldBuilder()(f - polynomial.as_expr() - sp.Add(*(c / (_T - z) ** m for c, z, m in parts))):
        return None
    whole = polynomial.integrate().as_expr()
    values = [_between(c, z, m, ends) for c, z, m in parts]
    return sp.expand_mul(sp.Add(*values, whole.subs(_T, ends[1]), -whole.subs(_T, ends[0])))


def _rationalized(term: sp.Expr, x: sp.Symbol, within: Domain) -> tuple[sp.Expr, sp.Expr] | None:
    """The integrand in t, and t as a monotone function of x."""
    roots = {p for p in term.atoms(sp.Pow) if p.has(x) and not p.exp.is_Integer}
    bases = sorted({p.base for p in roots}, key=sp.default_sort_key)
    if not all((2 * p.exp).is_Integer and p.base.is_polynomial(x) and within.is_positive(p.base) for p in roots):
        return None
    degrees = [sp.degree(base, x) for base in bases]
    if degrees in ([1], [1, 1]):
        a, b = (*bases, sp.S.One)[:2]
        gap = a - _T**2 * b
        image, t, values = sp.cancel(x - gap / gap.diff(x)), sp.sqrt(a / b), {a: _T * _ROOT, b: _ROOT}
    elif degrees == [2] and within.is_positive(lead := sp.LC(bases[0], x)):
        gap, b = sp.expand(bases[0] - (_T - sp.sqrt(lead) * x) ** 2), sp.S.One
        image, t = sp.cancel(x - gap / gap.diff(x)), sp.sqrt(lead) * x + sp.sqrt(bases[0])
        values = {bases[0]: _T - sp.sqrt(lead) * x}
    elif bases:
        return None
    else:
        image, t, values, b = _T, x, {}, sp.S.One
    f = term.xreplace({p: values[p.base] ** (2 * p.exp) for p in roots})
    if not f.is_rational_function(x, _T, _ROOT) or not within.is_real(term):
        return None
    f = sp.cancel(sp.cancel(f).subs(_ROOT, sp.sqrt(b)).subs(x, image) * image.diff(_T))
    return (f, t) if f.is_rational_function(_T) else None


def _parts(z: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """SymPy's real and imaginary part, where a ball agrees."""
    real, imaginary = (sp.factor(sp.radsimp(part)) for part in sp.expand_complex(z).as_real_imag())
    if not balls.enclose(z - real - sp.I * imaginary, 128).contains(0) or not (real.is_real and imaginary.is_real):
        raise Unsupported(f"cannot take {z} apart")
    return real, imaginary


def _between(c: sp.Expr, z: sp.Expr, m: int, ends: list[sp.Expr]) -> sp.Expr:
    """The real part of the integral of c/(t - z)^m. The logarithms at infinity cancel between the fractions."""
    (p, q), (a, b) = _parts(z), _parts(c)
    if q and not balls.is_nonzero(q):
        raise Unsupported(f"cannot tell whether {z} is real")

    def primitive(t: sp.Expr) -> sp.Expr:
        if t.is_infinite:
            return -b * sp.sign(t) * sp.sign(q) * sp.pi / 2 if m == 1 else sp.S.Zero
        size = sp.expand((t - p) ** 2 + q**2)
        if m > 1:
            return (
                sp.expand((a + sp.I * b) * (t - p + sp.I * q) ** (m - 1)).as_real_imag()[0] / size ** (m - 1) / (1 - m)
            )
        arc = b * sp.atan(sp.expand(sp.radsimp((t - p) / q))) if q else 0
        return a * sp.expand_log(sp.log(sp.factor(size)), factor=True) / 2 - arc

    return primitive(ends[1]) - primitive(ends[0])
