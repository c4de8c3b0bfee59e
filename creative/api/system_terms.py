"""The terms of the right side of a system, and the closed forms that the later layers find for them."""

from collections.abc import Iterator
from contextlib import contextmanager

import sympy as sp

from creative.api.evaluate import evaluate, expand_epsilon
from creative.api.expansion import Expansion
from creative.api.transforms import generating_function, series_coefficient
from creative.errors import Divergent, NoClosedForm, NotHolonomic
from creative.functions import expansion
from creative.functions.expansion import Unknown
from creative.functions.integrals import write
from creative.nested.integrals import Integrals
from creative.solving.systems.recurrences import POWER
from orealg import Der, Shift, Unsupported


def _is_rational(expr: sp.Expr) -> bool:
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return all(map(_is_rational, expr.args))
    return bool(expr.is_Symbol or expr.is_Rational)


def atoms(expr: sp.Expr, variable: sp.Symbol) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    for term in sp.Add.make_args(expr):
        rational, others = sp.sift(sp.Mul.make_args(term), _is_rational, binary=True)
        sums = [f for f in others if f.is_Add and (variable in f.free_symbols or f.has(Unknown))]
        # A rational function with other constants is split too, and its denominator is a coefficient.
        poles = [
            f
            for f in others
            if f.is_Pow and f.exp.is_Integer and variable in f.free_symbols and f.is_rational_function(variable)
        ]
        if sums:
            rest = sp.Mul(*(f for f in others if f is not sums[0]))
            for c, atom in atoms(sp.Add(*(rest * own for own in sums[0].args)), variable):
                yield sp.Mul(c, *rational), atom
        else:
            yield sp.Mul(*rational, *poles), sp.Mul(*(f for f in others if f not in poles))


def has_definite(expr: sp.Expr, n: sp.Symbol, parameter: sp.Symbol) -> bool:
    """Whether a sum that moves with n has n or the parameter in its term."""
    sums = (s for s in expr.atoms(sp.Sum) if n in s.free_symbols)
    return any({n, parameter} & (s.function.free_symbols - set(s.variables)) for s in sums)


def power_series(series: sp.Expr, x: sp.Symbol, n: sp.Symbol) -> tuple[sp.Expr, int] | None:
    """The coefficient of x^n and the first power, if this is written as a sum over all powers from there on."""
    if not isinstance(series, sp.Sum):
        return None
    *inner, (k, low, high) = series.limits
    # A factor that SymPy has moved into an inner sum comes out again.
    factors = sp.Mul.make_args(series.function)
    powers = [f for f in factors if x in f.free_symbols]
    c, exponent = sp.powsimp(sp.expand_power_base(sp.Mul(*powers), force=True), combine="exp").as_coeff_exponent(x)
    offset = sp.expand(exponent - k)
    if c.has(x) or high is not sp.oo or not (offset.is_Integer and low.is_Integer):
        return None
    term = sp.Mul(c, *(f for f in factors if f not in powers))
    term = sp.Sum(term, *inner) if inner else term
    term = term.xreplace({n: sp.Dummy(n.name, integer=True)}) if k != n else term
    return term.xreplace({k: n - offset}), int(low + offset)


@contextmanager
def _no_verdict(expr: sp.Expr) -> Iterator[None]:
    """That a part of a right side has no closed form proves nothing of the solution."""
    try:
        yield
    except (Divergent, NoClosedForm, NotHolonomic) as error:
        raise Unsupported(f"no closed form is known of {expr} on a right side: {error}") from None


def as_sums(n: sp.Symbol, parameter: sp.Symbol, expr: sp.Expr, order: int) -> sp.Expr:
    """With its definite sums and integrals expanded so far that it is known through the order."""
    terms = []
    for c, atom in atoms(expr, n):
        orders, others = sp.sift(sp.Mul.make_args(atom), lambda f: isinstance(f, Unknown), binary=True)
        if (term := sp.Mul(c, *others)).has(sp.Sum, sp.Integral):
            with _no_verdict(term):
                if term.has(parameter):
                    term = expand_epsilon(term, Shift(n), parameter, order)._truncated()
                else:
                    term = evaluate(term, Shift(n))
        terms.append(sp.Mul(term, *orders))
    return sp.Add(*terms)


def as_coefficients(x: sp.Symbol, parameter: sp.Symbol, f: sp.Expr, order: int) -> sp.Expr:
    """The Taylor coefficients of a function, known through the order."""
    with _no_verdict(f):
        if not f.has(parameter):
            found = series_coefficient(f, x, POWER)
        else:
            series = expansion.expand(
                as_functions(x, parameter, f, order), parameter, order, expansion.functions(Integrals(x))
            )
            terms = (series_coefficient(write(c), x, POWER) * parameter**k for k, c in series.terms.items())
            found = sp.Add(*terms, Unknown.of(parameter, int(series.precision)))
    if any(part.args[0] != (0, POWER < 0) for part in found.atoms(sp.Piecewise) if part.has(POWER)):
        raise Unsupported(f"{f} is not seen to be a power series; write its pole as a power of {x} in front")
    return found


def as_functions(x: sp.Symbol, parameter: sp.Symbol, expr: sp.Expr, order: int) -> sp.Expr:
    """With each power series, integral or other sum that holds x as a function, known through the order."""
    n = sp.Dummy("n", integer=True, nonnegative=True)

    def closed(part: sp.Expr) -> sp.Expr:
        with _no_verdict(part):
            if (found := power_series(part, x, n)) is None or found[1] < 0:
                if part.has(parameter):
                    return expand_epsilon(part, Der(x), parameter, order)._truncated()
                return evaluate(part, Der(x))
            term, start = found
            if not term.has(parameter):
                return generating_function(term, n, x, start=start)
            if term.has(sp.Sum, sp.Integral):
                term = as_sums(n, parameter, term, order)
            series = Expansion(term, parameter, None if term.has(Unknown) else order, n)
            return generating_function(series, n, x, start=start)._truncated()

    parts = (p for p in expr.atoms(sp.Sum, sp.Integral) if x in p.free_symbols)
    outer = set(parts)
    return expr.xreplace({p: closed(p) for p in outer if not any(q != p and q.has(p) for q in outer)})
