"""Functions that are defined by cases, replaced by the case that applies. Ranges are cut where that changes."""

import sympy as sp

from creative.definite.defining_series import as_sum
from creative.definite.ranges import in_closed_form
from creative.definite.switches import STAIRS, SWITCHES, linear_factors, residue_classes, resolved, switches
from creative.domain import Domain


def written_out(expr: sp.Expr, domain: Domain, series: bool, *, is_term: bool = False) -> sp.Expr:
    """With `series`, a pFq that ends becomes a sum. In the term of a sum, binomials are left to its analysis."""
    if not expr.args or not expr.has(*SWITCHES, sp.Product, sp.hyper, sp.binomial, sp.rf, *STAIRS):
        return expr
    if isinstance(expr, sp.Sum | sp.Integral):
        return _bound(expr, domain, series) if len(expr.limits[-1]) == 3 else expr
    if isinstance(expr, sp.Product):
        return in_closed_form(expr, domain)
    if isinstance(expr, sp.Derivative | sp.Subs):  # at the edge of a case, a derivative sees the next one too
        return expr
    parts = tuple(written_out(part, domain, series, is_term=is_term) for part in expr.args)
    f = expr if parts == expr.args else expr.func(*parts)
    if isinstance(f, sp.hyper) and series:
        return next((as_sum(f, -a) for a in f.ap if a.free_symbols and domain.is_natural(-a)), f)
    if isinstance(f, sp.binomial | sp.rf) and not is_term:
        return _reflected(f, domain)
    return resolved(f, domain) if isinstance(f, SWITCHES) else f


def _reflected(f: sp.Expr, domain: Domain) -> sp.Expr:
    z, k = f.args
    if isinstance(f, sp.binomial) and z.is_integer and domain.is_natural(-k - 1):
        return sp.S.Zero
    if isinstance(f, sp.binomial) and domain.is_natural(-z - 1) and domain.is_natural(k) and not k.is_Integer:
        return (-1) ** k * sp.binomial(k - z - 1, k)
    if isinstance(f, sp.rf) and domain.is_natural(-z) and domain.is_natural(k):
        return (-1) ** k * sp.ff(-z, k)
    return f


def _bound(expr: sp.Expr, domain: Domain, series: bool) -> sp.Expr:
    *inner, (k, low, high) = expr.limits
    body, is_sum = expr.func(expr.function, *inner) if inner else expr.function, isinstance(expr, sp.Sum)
    low, high = (written_out(bound, domain, series) for bound in (low, high))
    if is_sum and _is_ordered(domain, low, high + 1) and (classes := residue_classes(body, k, low, high)) is not None:
        return expr if low.is_infinite or high.is_infinite else classes
    x = k if is_sum or (k.is_real and not (k.is_nonnegative or k.is_nonpositive)) else sp.Symbol(k.name, real=True)
    if not is_sum and not body.has(*SWITCHES):
        return expr.func(body, (k, low, high))
    if not (
        _is_ordered(domain, low, high + int(is_sum)) and all(b.is_infinite or domain.is_real(b) for b in (low, high))
    ):
        return expr.func(body, (k, low, high))
    within = domain.between(x, low, high, not is_sum)
    body = written_out(body.subs(k, x), within, series, is_term=True) if not within.is_empty else body.subs(k, x)
    for root in roots(body, x):
        if _is_ordered(domain, low, root) and _is_ordered(domain, root, high) and (is_sum or root not in (low, high)):
            gap = 1 if is_sum else 0
            pieces = [expr.func(body, (x, low, root - gap)), expr.func(body, (x, root + gap, high))]
            return sp.Add(*pieces, body.subs(x, root) if is_sum else 0)
    # Where an inner range has been cut, each piece must exist by itself.
    terms = sp.Add.make_args(body) if expr.has(*SWITCHES) and body.has(sp.Sum, sp.Integral) else [body]
    return sp.Add(*(expr.func(term, (x, low, high)) for term in terms if term != 0))


def _is_ordered(domain: Domain, low: sp.Expr, high: sp.Expr) -> bool:
    return (
        low is -sp.oo
        or high is sp.oo
        or (not (low - high).has(sp.oo, -sp.oo, sp.nan) and domain.is_nonnegative(high - low))
    )


def roots(term: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """The values of x at which a definition in the term changes its case, for an integer rounded down."""
    forms = (f for e in switches(term) for f in linear_factors(e) if f.has(x))
    zeros = (sp.expand(x - f / f.diff(x)) for f in forms)
    found = (sp.floor(z) if x.is_integer else z for z in zeros)
    return [root for root in found if root.free_symbols <= term.free_symbols and not root.has(sp.floor)]
