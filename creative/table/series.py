"""What the rows write their expansions with."""

from collections.abc import Callable, Sequence
from functools import partial

import sympy as sp

from creative.table.row import PowerSeries

Expansion = Callable[..., sp.Expr | None]
Expansions = dict[sp.Expr, Expansion]
HALF = sp.S.Half


def series(coefficient: Callable[[sp.Expr], sp.Expr], w: sp.Expr) -> sp.Expr:
    k = sp.Dummy("k", integer=True, nonnegative=True)
    return PowerSeries(sp.Lambda(k, coefficient(k)), w)


def far(expansion: Expansion) -> Expansions:
    """The entries at the four infinities, from an expansion that takes the direction 1, -1, I or -I first."""
    return {d * sp.oo: partial(expansion, d) for d in (sp.S.One, sp.S.NegativeOne, sp.I, -sp.I)}


def residues(
    starts: Sequence[sp.Expr],
    base: sp.Expr,
    power: int = 1,
    above: Callable[[sp.Expr], sp.Expr] = lambda t: sp.S.One,
    below: Callable[[sp.Expr], Sequence[sp.Expr]] = lambda t: (),
) -> sp.Expr | None:
    """The Mellin-Barnes integral of ΠΓ(start - t)·above(t)/ΠΓ(below(t))·base^(power·t), closed to the right.

    Two starts that differ by an integer make double poles, and so a logarithm. Three are not covered.
    """
    classes: dict[sp.Expr, list[sp.Expr]] = {}
    for start in map(sp.expand, starts):
        classes.setdefault(next((s for s in classes if (start - s).is_Integer), start), []).append(start)
    if any(len(own) > 2 for own in classes.values()):
        return None
    t, total = sp.Dummy("t"), sp.S.Zero
    for key, own in classes.items():
        others = sp.Mul(*(sp.gamma(s - t) for other in classes if other != key for s in classes[other]))
        own.sort(key=lambda s: s - key)
        total += _poles(own, sp.Lambda(t, others * above(t)), below, base, power)
    return total


def _poles(
    starts: Sequence[sp.Expr],
    above: sp.Lambda,
    below: Callable[[sp.Expr], Sequence[sp.Expr]],
    base: sp.Expr,
    power: int,
) -> sp.Expr:
    def rest(t: sp.Expr) -> sp.Expr:
        return above(t) / sp.Mul(*map(sp.gamma, below(t)))

    first, last, w = starts[0], starts[-1], base**power
    if len(starts) == 1:
        return base ** (power * first) * series(lambda k: (-1) ** k * rest(first + k) / sp.factorial(k), w)
    m, (t,) = last - first, above.variables

    def weight(k: sp.Expr) -> sp.Expr:
        return (-1) ** m / (sp.factorial(k) * sp.factorial(m + k))

    def regular(k: sp.Expr) -> sp.Expr:
        at, lower = last + k, below(last + k)
        slope = above.expr.diff(t).xreplace({t: at}) / sp.Mul(*map(sp.gamma, lower))
        for i, (u, moving) in enumerate(zip(lower, below(t), strict=True)):
            others = sp.Mul(*map(sp.gamma, [*lower[:i], *lower[i + 1 :]]))
            slope += above(at) * moving.diff(t) * _slope_of_reciprocal_gamma(u) / others
        return weight(k) * ((sp.digamma(k + 1) + sp.digamma(m + k + 1)) * rest(at) - slope)

    simple = sp.Add(*((-w) ** k * sp.gamma(m - k) * rest(first + k) / sp.factorial(k) for k in range(m)))
    double = series(regular, w) - power * sp.log(base) * series(lambda k: weight(k) * rest(last + k), w)
    return base ** (power * first) * simple + base ** (power * last) * double


def _slope_of_reciprocal_gamma(u: sp.Expr) -> sp.Expr:
    generic = -sp.digamma(u) / sp.gamma(u)
    return sp.Piecewise((generic, u > 0), ((-1) ** u * sp.factorial(-u), True)) if u.is_integer else generic
