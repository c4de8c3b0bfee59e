"""The values of the parameters at which a formula fails, though its input has a value.

Transforms are derived for generic parameters. By continuity they hold wherever all their parts are finite. A pole may
hide in a sum or an integral whose factor vanishes just there, and an integer parameter has no generic value at all.
"""

from collections.abc import Iterator

import sympy as sp

from creative.domain import Domain, Validity
from creative.evaluation.finiteness import require_finite
from creative.functions.integrals import IteratedIntegral, read
from creative.nested.integrals import Integrals
from creative.transforms.convergence import DEPTH, least_exponents


def poles(
    formula: sp.Expr, given: sp.Expr, n: sp.Symbol, x: sp.Symbol, domain: Domain, first: int = 0
) -> list[sp.Expr]:
    """The quantities that must not vanish, beyond those that the input needs from the index `first` on."""
    # The first indices may have branches of their own.
    for _, c in formula.args if isinstance(formula, sp.Piecewise) else ():
        if isinstance(c, sp.Lt | sp.Eq) and c.lhs == n and c.rhs.is_Integer:
            is_first = isinstance(c, sp.Eq) and domain.where(n < c.rhs).is_empty
            domain = domain.where(n > c.rhs if is_first else ~c)
    validity = Validity(domain)

    def needed(expr: sp.Expr) -> list[sp.Expr]:
        known = len(validity.conditions)
        for c in _constants(expr, x):
            require_finite(c, validity, generically=False)
        return [c.lhs for c in validity.conditions[known:] if c.free_symbols - {n}]

    excluded = [w for z in needed(given) if z.has(n, sp.gamma) for w in _starts(z, n, first)]
    return [
        z
        for z in needed(formula)
        if not any((gap := sp.expand(w - v)).is_Integer and gap >= 0 for w in _starts(z, n, first) for v in excluded)
    ]


def is_discrete(z: sp.Expr) -> bool:
    return all(s.is_integer for s in z.free_symbols)


def _starts(z: sp.Expr, n: sp.Symbol, first: int) -> list[sp.Expr]:
    """Some w that are integers, and not positive, wherever z vanishes."""
    if isinstance(z, sp.RisingFactorial | sp.binomial):
        return [z.args[0] if isinstance(z, sp.RisingFactorial) else -z.args[0]]
    if isinstance(1 / z, sp.gamma):
        return [(1 / z).args[0].subs(n, first)]
    return [z, -z] if not z.has(n) else [z.subs(n, first) / z.diff(n)] if z.diff(n).is_number else []


def _constants(f: sp.Basic, x: sp.Symbol) -> Iterator[sp.Expr]:
    """The parts that are free of x, and Gamma functions with the poles of the others."""
    if isinstance(f, sp.Expr) and x not in f.free_symbols:
        yield from [f.replace(lambda e: e.is_Pow and e.exp.is_negative, sp.factor_terms)] if f.free_symbols else ()
    elif isinstance(f, IteratedIntegral):
        yield from map(sp.gamma, _exponents(f))
        yield from _constants(f.args[0], f.args[1])
    elif isinstance(f, sp.hyper):
        yield from (sp.gamma(b) for b in f.bq if b.free_symbols)
        yield from _constants(f.argument, x)
    elif isinstance(f, sp.Piecewise):
        yield from (c for piece in f.args for c in _constants(piece.expr, x))
    elif not isinstance(f, sp.Sum | sp.Product | sp.Integral):
        yield from (c for part in f.args for c in _constants(part, x))


def _exponents(f: IteratedIntegral) -> Iterator[sp.Expr]:
    """Those that move with a parameter, of each primitive at 0."""
    letters, t, _, base = f.args
    if base == 0 and any(p.exp.free_symbols for p in letters.atoms(sp.Pow)):
        totals = {sp.S.Zero}
        for letter in reversed(letters):
            own = least_exponents(read(Integrals(t), letter).series(DEPTH)) or [DEPTH]
            totals = {total + s + 1 for total in totals for s in own}
            yield from (total for total in sp.ordered(totals) if total.free_symbols)
