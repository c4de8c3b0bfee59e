"""Closed forms of sums and integrals that need no equation. They must be known to converge on the domain."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from creative.definite import mellin
from creative.definite.beta import beta_integral
from creative.definite.fractions import elementary_integral
from creative.definite.hypergeometric import as_hyper
from creative.definite.mellin import u
from creative.definite.ranges import Range, flattened, inside, over, upwards
from creative.domain import Domain
from creative.functions.integrals import IteratedIntegral
from creative.functions.sums_reading import read
from creative.functions.sums_writing import word_expression
from creative.local.analytic import is_analytic
from creative.local.powers import split
from creative.nested.sums import SumRing
from creative.nested.sums.limits import limit
from orealg.arithmetic.conversion import FieldBuilder
from orealg.errors import InvalidInput, Unsupported

_ITERATED = (sp.exp, sp.log, sp.polylog, sp.atan, sp.atanh, sp.asin, sp.acos, sp.asinh, sp.erf, IteratedIntegral)
_N = sp.Dummy("n", integer=True, nonnegative=True)


@dataclass(frozen=True)
class Value:
    """`reason` completes the sentence "expr = value ..."."""

    expr: sp.Expr
    value: sp.Expr
    reason: str


def exact_value(expr: sp.Expr, domain: Domain) -> Value | None:
    """The value holds wherever it is finite on the domain."""
    ways = _sums(expr, domain) if isinstance(expr, sp.Sum) else _integrals(expr, domain)
    with suppress(Unsupported, InvalidInput):
        for value, reason in ways:
            if value is not None and not value.has(sp.Sum, sp.Integral, IteratedIntegral, sp.zoo, sp.nan):
                return Value(expr, value, reason)
    return None


def _sums(expr: sp.Sum, domain: Domain) -> Iterator[tuple[sp.Expr | None, str]]:
    halves = [sp.Sum(term, (k, low, sp.oo)) for term, k, low in upwards(expr)]
    if halves and not any(s.is_integer for s in expr.free_symbols):
        with suppress(Unsupported, InvalidInput):
            partial = sp.Add(*(sp.Sum(term, (k, low, _N)) for term, k, low in upwards(expr)))
            value = limit(read(SumRing(_N), partial), word_expression)
            # What is left are the irreducible sums, which converge as the ratio of their terms shows.
            value = value.replace(lambda f: isinstance(f, sp.Sum), lambda f: as_hyper(f, domain) or f)
            yield value, "by the normal form of nested sums"
    series = [as_hyper(half, domain, converges=True) for half in halves]
    yield sp.Add(*series) if series and None not in series else None, "by the ratio of its terms"


def _integrals(expr: sp.Integral, domain: Domain) -> Iterator[tuple[sp.Expr | None, str]]:
    definite = flattened(expr, domain)
    r, *outer = definite.ranges
    if definite.sums:
        return
    if outer:
        around = inside(domain, outer)
        term = split(definite.term, inside(around, [r]))
        first = exact_value(over(term, [r]), around)
        if first and first.value == 0:
            yield first.value, first.reason
        elif first and is_analytic(first.value, around):
            rest = exact_value(over(sp.powsimp(first.value, combine="exp"), outer), domain)
            yield rest.value if rest else None, "one integral after the other"
        return
    with suppress(Unsupported):
        yield beta_integral(expr, domain), "by Euler's Beta and Gamma integrals"
    if not is_analytic(definite.term, inside(domain, [r])):
        return
    with suppress(Unsupported):
        weight, high = (r.high - r.low, sp.S.One) if r.is_finite else (sp.S.One, sp.oo)
        parts = (mellin.finite_part(definite.term.subs(r.variable, path), high, domain) for path in r.paths(u))
        yield weight * sp.Add(*parts), "by the table of Mellin transforms"
    if expr.free_symbols and r.is_finite:
        yield _by_fractions(definite.term, r, domain), "by partial fractions"
    if not expr.free_symbols and not _is_special(definite.term):
        yield sp.Add(*(_iterated(definite.term, r, path) for path in r.paths(u))), "as an iterated integral"
        yield elementary_integral(definite.term, r), "by partial fractions"


def _by_fractions(term: sp.Expr, r: Range, domain: Domain) -> sp.Expr | None:
    """For a rational function whose poles are rational in the symbols, and stay off the closed range."""
    x, total = r.variable, sp.S.Zero
    if not term.is_rational_function() or any(f.free_symbols for f in term.atoms(sp.Function)):
        return None
    parts = sp.Add.make_args(sp.apart(term, x))
    if FieldBuilder()(term - sp.Add(*parts)):
        return None
    for part in parts:
        c, power = part.as_independent(x, as_Add=False)
        base, e = power.as_base_exp() if power != 1 else (x, sp.S.Zero)
        slope, low, high = base.diff(x), base.subs(x, r.low), base.subs(x, r.high)
        if slope.has(x) or not e.is_Integer or (e < 0 and not domain.is_positive(high / low)):
            return None
        total += (
            c / slope * (sp.log(sp.cancel(high / low)) if e == -1 else (high ** (e + 1) - low ** (e + 1)) / (e + 1))
        )
    return total


def _is_special(term: sp.Expr) -> bool:
    return not all(isinstance(f, _ITERATED) for f in term.atoms(sp.Function))


def _iterated(term: sp.Expr, r: Range, path: sp.Expr) -> sp.Expr:
    path = path if r.is_finite else path.subs(u, u / (1 - u))
    f = split(term.subs(r.variable, path), Domain().between(u, sp.S.Zero, sp.S.One, True))
    slope = r.high - r.low if r.is_finite else (1 - u) ** -2
    return IteratedIntegral([f * slope], u, 1).doit()
