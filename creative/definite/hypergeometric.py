"""Infinite sums of hypergeometric terms as functions of the table."""

import sympy as sp

from creative.annihilators.reader import Reader
from creative.domain import Domain
from creative.local.analytic import is_analytic
from orealg.algebra.generators import Shift
from orealg.arithmetic import factoring
from orealg.errors import Unsupported

_GAMMAS = (sp.exp, sp.gamma, sp.factorial, sp.factorial2, sp.binomial, sp.rf, sp.ff, sp.beta, sp.catalan)
#: How many first terms are taken by themselves, as the ratio has poles among them.
_MOST_SKIPPED = 20


def as_hyper(series: sp.Sum, domain: Domain, *, converges: bool = False) -> sp.Expr | None:
    """The first term times a pFq. Its convergence is shown here, unless it is known."""
    (index, low, high), *outer = series.limits
    if outer or high is not sp.oo or not low.is_integer or not _may_be_hypergeometric(series.function, index):
        return None
    k = sp.Dummy("k", integer=True, nonnegative=True)
    term, reader = series.function.subs(index, k + low), Reader([Shift(k)])
    try:
        form = reader(term)
        image = reader.act(Shift(k), form)
    except Unsupported:
        return None
    if len(form) != 1 or form.keys() != image.keys() or not is_analytic(term, domain):
        return None
    ((monomial, c),) = form.items()
    ratio = image[monomial] / c * (reader.element(k) + 1)
    sides = [factoring.factor(side, k) for side in (ratio.numerator, ratio.denominator)]
    if any(p.degree(k) > 1 for side in sides for p, _ in side):
        return None
    upper, lower = ([p.coefficients(k)[0].as_expr() for p, e in side for _ in range(e)] for side in sides)
    z = (ratio.numerator.coefficients(k)[-1] / ratio.denominator.coefficients(k)[-1]).factored()
    inside = len(upper) <= len(lower) or (domain.is_positive(1 - z) and domain.is_positive(1 + z))
    if skipped := max((1 - b for b in lower if b.is_Integer and -_MOST_SKIPPED < b <= 0), default=0):
        rest = as_hyper(sp.Sum(series.function, (index, low + skipped, high)), domain, converges=converges)
        return None if rest is None else sp.Add(rest, *(term.subs(k, j) for j in range(skipped)))
    if len(upper) > len(lower) + 1 or not (inside or converges) or not all(map(domain.no_pole, lower)):
        return None
    return term.subs(k, 0) * sp.hyper(upper, lower, z) if is_analytic(z, domain) else None


def _may_be_hypergeometric(term: sp.Expr, k: sp.Symbol) -> bool:
    """A quick test, as other functions are dear to read."""
    return all(isinstance(f, _GAMMAS) for f in term.atoms(sp.Function) if f.has(k))
