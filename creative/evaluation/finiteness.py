"""The quantities whose zeros are the poles of a formula, also of one with sums up to n."""

from collections.abc import Iterator
from functools import partial

import sympy as sp

from creative.domain import Domain, Validity
from creative.functions.integrals import IteratedIntegral
from creative.functions.sums import NestedSum
from creative.local.analytic import is_analytic

#: Once one of these is zero, it stays so as its last argument grows.
_ACCUMULATING = (sp.RisingFactorial, sp.FallingFactorial, sp.binomial, sp.Product)
_DENOMINATORS = {sp.tan: sp.cos, sp.cot: sp.sin, sp.tanh: sp.cosh, sp.coth: sp.sinh}
_MOST_POLES = 3


def require_finite(formula: sp.Expr, validity: Validity, *, generically: bool) -> None:
    """With `generically`, for almost all values of the continuous symbols."""
    for z in sorted(_critical(formula, validity.domain), key=sp.default_sort_key):
        require_nonzero(z, validity, generically=generically)


def require_terms(total: sp.Expr, validity: Validity) -> None:
    """That no term of a sum has a pole in a continuous symbol, for its closed form need not have one there."""
    for z in sorted(_critical(total, validity.domain), key=sp.default_sort_key):
        if z.free_symbols & validity.generic and not z.has(sp.Product, sp.oo, -sp.oo):
            require_nonzero(z, validity, generically=False)


def require_nonzero(z: sp.Expr, validity: Validity, *, generically: bool) -> None:
    if not z.free_symbols or (generically and any(not s.is_integer for s in z.free_symbols) and not z.is_polynomial()):
        return

    if z.is_Pow and isinstance(z.base, sp.gamma) and not generically and not z.base.args[0].is_integer:
        # Few poles may be in reach, and then each can be evaluated by itself.
        steps = [sp.expand(z.base.args[0] + j) for j in range(_MOST_POLES + 1)]
        if count := next((j for j, step in enumerate(steps) if validity.domain.is_positive(step)), 0):
            for step in steps[:count]:
                require_nonzero(step, validity, generically=False)
            return

    def holds(at: Domain) -> bool:
        at = at.generically(z.free_symbols) if generically else at
        if isinstance(z, sp.RisingFactorial):
            return at.no_pole(z.args[0]) or at.is_positive(1 - z.args[0] - z.args[1])
        if isinstance(z, sp.binomial):
            return at.no_pole(-z.args[0]) or (at.is_nonnegative(z.args[0] - z.args[1]) and at.is_nonnegative(z.args[1]))
        return at.no_pole(z.base.args[0]) if z.is_Pow and isinstance(z.base, sp.gamma) else at.is_nonzero(z)

    validity.require(holds, f"{z} is not zero", lambda: sp.Ne(z, 0, evaluate=False))


def without_zeros(expr: sp.Expr, validity: Validity) -> sp.Expr:
    """Without the terms that vanish from some value of an index on, as 1/Γ(1 - m) and binomial(2, m) do."""

    def vanishes(term: sp.Expr, at: Domain) -> bool:
        factors = sp.Mul.make_args(term)
        gaps = [-f.base.args[0] for f in factors if f.is_Pow and isinstance(f.base, sp.gamma) and f.exp.is_negative]
        gaps += [f.args[1] - f.args[0] - 1 for f in factors if isinstance(f, sp.binomial) and at.is_natural(f.args[0])]
        return any(map(at.is_natural, gaps)) and is_analytic(term, at.generically(validity.generic))

    terms = sp.Add.make_args(expr)
    return sp.Add(*(term for term in terms if not validity.eventually(partial(vanishes, term))))


def throughout(z: sp.Expr, i: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """An expression that vanishes if z does for some i from low to high."""
    if i not in z.free_symbols:
        return z
    if isinstance(z, _ACCUMULATING) and not (z.function if isinstance(z, sp.Product) else z.args[0]).has(i):
        return z.subs(i, high)
    if z.is_Pow and isinstance(z.base, sp.gamma) and (slope := z.base.args[0].diff(i)).is_Integer:
        return z.subs(i, low if slope > 0 else high)
    if z.is_polynomial(i) and sp.degree(z, i) == 1 and z.diff(i).is_number:
        first = sp.expand(z.subs(i, low) / z.diff(i))
        return 1 / sp.gamma(first) if high is sp.oo else sp.rf(first, high - low + 1, evaluate=False)
    j = sp.Dummy("j", integer=True)
    return sp.Product(z.xreplace({i: j}), (j, low, high))


def _critical(formula: sp.Expr, domain: Domain) -> set[sp.Expr]:
    found, seen, pending = set[sp.Expr](), set[sp.Basic](), [formula]
    while pending:
        if (expr := pending.pop()) in seen or expr.is_Atom:
            continue
        seen.add(expr)
        if isinstance(expr, sp.Sum | sp.Product):
            *inner, (i, low, high) = expr.limits
            own = domain.between(i, low, high, strict=False)
            zeros = _critical(expr.func(expr.function, *inner) if inner else expr.function, own)
            found |= {throughout(z, i, low, high) for z in zeros if z.free_symbols != {i} and not own.is_nonzero(z)}
        elif isinstance(expr, sp.Piecewise):
            # The solvers that make these have seen to the poles in the variable of the conditions.
            tested = set().union(*(piece.cond.free_symbols for piece in expr.args))
            found |= {z for piece in expr.args for z in _critical(piece.expr, domain) if not z.free_symbols <= tested}
        elif isinstance(expr, IteratedIntegral):
            found |= {z for z in _critical(expr.args[0], domain) if expr.args[1] not in z.free_symbols}
            pending.append(expr.args[2])
        else:
            found.update(_own(expr, domain))
            is_entire = expr.is_Pow and isinstance(expr.base, sp.gamma | sp.factorial) and expr.exp.is_negative
            pending += expr.base.args if is_entire else expr.args
    return found


def _own(expr: sp.Basic, domain: Domain) -> Iterator[sp.Expr]:
    if isinstance(expr, NestedSum) and not expr.argument.is_nonnegative:
        yield 1 / sp.gamma(expr.argument + 1)
    elif isinstance(expr, sp.gamma | sp.polygamma | sp.factorial):
        yield 1 / sp.gamma(expr.args[-1] + int(isinstance(expr, sp.factorial)))
    elif isinstance(expr, sp.log | sp.Chi | sp.Ci | sp.Ei):
        yield from _factors(expr.args[0])
    elif expr.func in _DENOMINATORS:
        yield _DENOMINATORS[expr.func](*expr.args)
    elif isinstance(expr, sp.hyper):
        yield from (1 / sp.gamma(b) for b in expr.bq)
    elif expr.is_Pow and not isinstance(expr.base, sp.gamma | sp.factorial) and not expr.base.is_number:
        yield from () if domain.is_natural(expr.exp) or domain.is_positive(expr.exp) else _factors(expr.base)


def _factors(z: sp.Expr) -> Iterator[sp.Expr]:
    for f in sp.Mul.make_args(sp.factor(z) if z.is_Add and z.is_rational_function() else z):
        if not isinstance(f, sp.exp) and not (f.is_Pow and f.exp.is_negative):
            yield f.base if f.is_Pow else f
