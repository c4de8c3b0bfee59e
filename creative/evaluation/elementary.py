"""Numbers that are integrals of rational functions of x and one square root, in logarithms and arcs.

Euler's substitutions make the term rational, and its partial fractions are taken over the complex numbers.
"""

import sympy as sp

from creative.definite.ranges import flattened, inside
from creative.domain import Domain
from creative.evaluation.existence import converges
from creative.evaluation.series import fractions, is_solvable
from creative.evaluation.task import Task
from creative.local.powers import split

_T, _ROOT = sp.Dummy("t", real=True), sp.Dummy("root", positive=True)


def by_fractions(expr: sp.Expr, task: Task) -> sp.Expr | None:
    if expr.free_symbols:
        return None
    definite = flattened(expr, task.domain)
    r, *others = definite.ranges
    x, term = r.variable, split(definite.term, within := inside(task.domain, [r]), r.variable)
    if others or (found := _rationalized(term, x, within)) is None:
        return None
    f, t = found
    ends = [_at(t, x, end) for end in (r.low, r.high)]
    if None in ends or not is_solvable(f, _T) or not converges(expr, task, task.domain, analytic=False):
        return None
    polynomial = sp.Poly(sp.quo(*sp.fraction(f), _T), _T).integrate().as_expr()
    parts = [_between(c, z, m, ends, task.domain) for c, z, m in fractions(f, _T)]
    if None in parts or (polynomial != 0 and sp.Tuple(*ends).has(sp.oo, -sp.oo)):
        return None
    value = sp.Add(*parts) + (polynomial.subs(_T, ends[1]) - polynomial.subs(_T, ends[0]))
    return None if value.has(sp.nan, sp.zoo) else sp.expand_mul(value)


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
    if not f.is_rational_function(x, _T, _ROOT) or f.has(sp.I):
        return None
    f = sp.cancel(sp.cancel(f).subs(_ROOT, sp.sqrt(b)).subs(x, image) * image.diff(_T))
    return (f, t) if f.is_rational_function(_T) else None


def _at(t: sp.Expr, x: sp.Symbol, end: sp.Expr) -> sp.Expr | None:
    value = t.subs(x, end)
    return sp.oo if value is sp.zoo else None if value.has(sp.nan, sp.zoo) else value


def _between(c: sp.Expr, z: sp.Expr, m: int, ends: list[sp.Expr], domain: Domain) -> sp.Expr | None:
    """The real part of the integral of c/(t - z)^m. The logarithms at infinity cancel between the fractions."""
    p, q = (sp.factor(part) for part in sp.expand_complex(z).as_real_imag())
    a, b = (sp.factor(sp.radsimp(part)) for part in sp.expand_complex(c).as_real_imag())
    if sp.Tuple(p, q, a, b).has(sp.re, sp.im, sp.arg, sp.atan2, sp.Abs) or not (q == 0 or domain.is_nonzero(q)):
        return None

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
