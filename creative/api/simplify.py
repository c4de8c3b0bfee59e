"""`simplify_sums` and `asymptotic_expansion`: sequences that are indefinite nested sums."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import sympy as sp

from creative.api.inputs import Setting
from creative.domain import Domain
from creative.errors import Divergent
from creative.functions.sums_reading import Reader, read
from creative.functions.sums_simplifying import Simplifier
from creative.functions.sums_values import value_at
from creative.functions.sums_writing import word_expression
from creative.nested.sums import SumRing
from creative.nested.sums.limits import expansion
from creative.transforms.parameters import is_discrete, poles
from orealg import InvalidInput

#: More exceptional first values than this are not listed: the input stands for them.
_MOST_LISTED = 24

Branch = tuple[sp.Expr, Any]


def simplify_sums(expr: Any, n: sp.Symbol, *, assume: Any = ()) -> sp.Expr:
    """The same sequence in algebraically independent nested sums: as shallow, and then as few, as are found.

    The expression is a polynomial in hypergeometric terms and indefinite sums of such, and n is a natural number. The
    result is a `Piecewise` where first values, or values of a parameter, are exceptional.

    >>> from sympy import Sum, binomial, harmonic, symbols
    >>> n, k = symbols("n k")
    >>> simplify_sums(Sum(harmonic(k)**2, (k, 1, n)), n)
    2*n + (n + 1)*HarmonicSum([1], n)**2 - (2*n + 1)*HarmonicSum([1], n)
    >>> simplify_sums(Sum(binomial(2*k, k) / 4**k, (k, 0, n)), n)
    (2*n + 1)*binomial(2*n, n)/4**n
    """
    setting, index = _setting(expr, n, assume)
    return setting.outer(_simplified(setting.expressions[0], index, setting.domain))


def asymptotic_expansion(expr: Any, n: sp.Symbol, order: int = 0) -> sp.Expr:
    """The expansion of nested sums for large natural n, through n**-order. At order 0 it shows the limit, if any.

    It has the terms of the greatest exponential growth E(n) in the expression, and the error is o(E(n)/n**order).

    >>> from sympy import Symbol
    >>> from creative import HarmonicSum
    >>> n = Symbol("n")
    >>> asymptotic_expansion(HarmonicSum([2, 1], n), n, 1)
    2*zeta(3) - log(n)/n + (-1 - EulerGamma)/n
    """
    if not isinstance(order, int | sp.Integer) or isinstance(order, bool):
        raise InvalidInput(f"the order must be an integer, not {order!r}")
    setting, index = _setting(expr, n, ())
    return setting.outer(expansion(read(SumRing(index), setting.expressions[0]), int(order), word_expression))


def _setting(expr: Any, n: sp.Symbol, assume: Any) -> tuple[Setting, sp.Symbol]:
    if not isinstance(n, sp.Symbol) or n.is_integer is False or n.is_nonpositive:
        raise InvalidInput(f"the variable must be a symbol that can be any large integer, not {n!r}")
    setting = Setting.of([expr], assume, [n], [n]).without_parity(n)
    return setting, setting.integers.get(n, n)


def _simplified(expr: sp.Expr, n: sp.Symbol, domain: Domain) -> sp.Expr:
    reader = Reader(SumRing(n))
    f = reader(expr)
    result = Simplifier(reader)(f)
    first = [i for i in range(f.start) if not domain.at(n, sp.Integer(i)).is_empty]
    branches: list[Branch] = [(expr, n < f.start)]
    if len(first) <= _MOST_LISTED:
        branches = [branch for i in first for branch in _exceptional(expr, result, i, reader)]
    generic = sp.Tuple(result, *(value for value, _ in branches))
    if not all(domain.no_pole(z) for z in reader.offsets):
        branches += [(expr, sp.Eq(p, 0)) for p in _vanishing(result, n, expr.free_symbols - {n}, domain)]
    if any(s.is_integer for s in expr.free_symbols - {n}):
        zeros = (z for z in poles(result, expr, n, sp.Dummy(), domain) if is_discrete(z))
        conditions = (sp.Eq(z, 0, evaluate=False) for z in zeros if z.has(n) or not z.is_polynomial())
        branches += [(expr, c) for c in conditions if (expr, c) not in branches]
    branches = [*_special(expr, generic, n, f.start, domain), *branches]
    return sp.Piecewise(*branches, (result, True), evaluate=False) if branches else result


def _vanishing(result: sp.Expr, n: sp.Symbol, parameters: set[sp.Symbol], domain: Domain) -> list[sp.Expr]:
    """Expressions that are zero at the parameters for which a part of the result is infinite, at an index up to n."""
    starts = set()
    for d in (p.base for p in result.atoms(sp.Pow) if p.exp.is_negative):
        if (indices := d.free_symbols - parameters) and indices != d.free_symbols:
            i = indices.pop()
            if isinstance(d, sp.rf | sp.binomial):
                starts.add(d.args[0] if isinstance(d, sp.rf) else -d.args[0])
            elif d.is_polynomial(i) and not (slope := d.diff(i)).has(i):
                starts.add(sp.expand(d.subs(i, 0) / slope))
    factors = (f.as_base_exp() for term in result.atoms(sp.Mul) for f in term.args)
    gammas = {g.args[0] for g, e in factors if isinstance(g, sp.gamma) and e > 0 and g.free_symbols <= parameters}
    pairs = [*((z, sp.rf(z, n + 1)) for z in starts), *((z, 1 / sp.gamma(z)) for z in gammas)]
    return sorted((p for z, p in pairs if not domain.no_pole(z)), key=sp.default_sort_key)


def _exceptional(expr: sp.Expr, result: sp.Expr, index: int, reader: Reader) -> Iterator[Branch]:
    """The value at an early index, if there is one and the result lacks it."""
    n = reader.ring.n
    value, own = value_at(expr, n, index), value_at(result, n, index)
    with suppress(InvalidInput):  # a pole in an infinite sum
        if value is not None and (own is None) | bool(reader(value - (own or 0))):
            yield value, sp.Eq(n, index)


def _special(expr: sp.Expr, result: sp.Basic, n: sp.Symbol, start: int, domain: Domain) -> Iterator[Branch]:
    """The parameters at which a denominator of the result vanishes. Elsewhere it is right by continuity."""
    parameters = expr.free_symbols - {n}
    bases = {p.base for p in result.atoms(sp.Pow) if p.exp.is_negative and not isinstance(p.base, sp.gamma)}
    for d in sorted(bases, key=sp.default_sort_key):
        if not d.free_symbols or not d.free_symbols <= parameters or domain.is_nonzero(d):
            continue
        linear = [s for s in sorted(d.free_symbols, key=str) if d.diff(s).is_number and d.diff(s) != 0]
        if not linear:
            yield expr, sp.Eq(d, 0)
            continue
        s = linear[0]
        value = sp.expand(s - d / d.diff(s))
        special = expr.subs(s, value)
        if (condition := sp.Eq(s, value)) != sp.false and not special.has(sp.nan, sp.zoo):
            try:
                yield _simplified(special, n, domain), condition
            except Divergent:  # the input has no value there
                continue
            except InvalidInput:  # the input has a pole there for large n
                if value_at(special, n, max(start, 1)) is not None:
                    yield special, condition
