"""From a series to its coefficients: reading the `Sum`s in it, and the route by the equation."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from creative.domain import Domain
from creative.errors import Divergent, NoClosedForm
from creative.functions.sums_writing import written
from creative.local.expansion import t
from creative.nested.integrals.factors import rational_part
from creative.nested.sums import Nested
from creative.solving.differential.conditions import formula_series
from creative.transforms import equations
from creative.transforms.coefficients import Coefficients, Sequence, Series
from creative.transforms.equations import Derived, term
from creative.transforms.generating_function import generating_function
from creative.transforms.rings import Combination, Rings, separated, with_values
from orealg.algebra.morphisms import SERIES
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported
from orealg.runtime import stage
from orealg.univariate.fractions import PartialFractions


@stage("series coefficients")
def series_coefficient(f: sp.Expr, x: sp.Symbol, n: sp.Symbol, domain: Domain, method: str) -> sp.Expr:
    if method == "equation":
        return _coefficient_by_equation(_closed(f, x, domain), x, n, domain)
    rings = Rings(x, n)
    try:
        return _coefficient_by_words(f, rings, domain)
    except Unsupported:
        if method == "words":
            raise
    if f.is_Add:
        # The equations of the terms are small. Only that of the whole can show that there is no closed form.
        with suppress(Unsupported, NoClosedForm, Divergent):
            series, others = sp.sift(f.args, lambda term: term.has(sp.Sum), binary=True)
            if others:
                return sp.Add(*(series_coefficient(g, x, n, domain, method) for g in (sp.Add(*series), *others)))
    return _coefficient_by_equation(_closed(f, x, domain), x, n, domain)


def by_integer_powers(f: sp.Expr, x: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """f as Σ x^d·rest, where d holds the integer symbols of exponents and of the bounds of series."""

    def tail(summand: sp.Expr, k: sp.Symbol, low: sp.Expr) -> sp.Expr:
        if low is sp.oo:
            return sp.S.Zero
        moved = summand.subs(k, k + low).replace(
            lambda e: e.is_Pow and e.base == x, lambda e: sp.Mul(*(x**d for d in sp.Add.make_args(sp.expand(e.exp))))
        )
        return _with_factors_outside(sp.Sum(moved, (k, 0, sp.oo)), x)

    for series in _outermost(f, x):
        *inner, (k, low, high) = series.limits
        summand = sp.Sum(series.function, *inner) if inner else series.function
        f = f.xreplace({series: tail(summand, k, low) - tail(summand, k, high + 1)})
    parts = defaultdict[sp.Expr, sp.Expr](int)
    for power, rest in separated(
        f, lambda e: e.is_Pow and e.base == x and e.exp.is_integer and e.exp.free_symbols
    ).items():
        parts[sp.Add(*(p.exp for p in sp.Mul.make_args(power) if p != 1))] += rest
    return parts


@dataclass(frozen=True)
class _Sum:
    """factor·Σ a(k)·w^k over k ≥ low."""

    factor: sp.Expr
    a: sp.Expr
    w: sp.Expr
    k: sp.Symbol
    low: int


def _is_series(expr: sp.Basic, x: sp.Symbol) -> bool:
    return isinstance(expr, sp.Sum) and x in expr.free_symbols


def _sums(series: sp.Sum, x: sp.Symbol) -> Iterator[_Sum]:
    *inner, (k, low, high) = series.limits
    if not low.is_Integer or high is not sp.oo:
        raise Unsupported(f"{series} must run from an integer to oo")
    summand = sp.Sum(series.function, *inner) if inner else series.function
    summand = summand.replace(lambda e: _is_series(e, x), lambda e: _with_factors_outside(e, x))
    for part, a in separated(summand, lambda e: e.has(x) and not (e.has(k) and (e.is_Add or e.is_Mul))).items():
        factor = w = sp.S.One
        for base, exponent in (f.as_base_exp() for f in sp.Mul.make_args(part)):
            slope = exponent.diff(k)
            if base.has(k) or slope.has(k, x):
                raise Unsupported(f"{series} is not written as a power series in {x}")
            factor, w = factor * base ** exponent.subs(k, 0), w * base**slope
        yield _Sum(factor, a, w, k, int(low))


def _with_factors_outside(inner: sp.Sum, x: sp.Symbol) -> sp.Expr:
    constant, varying = inner.function.as_independent(*inner.variables, as_Add=False)
    return constant * sp.Sum(varying, *inner.limits)


def _closed(f: sp.Expr, x: sp.Symbol, domain: Domain) -> sp.Expr:
    """With the generating functions in the place of series."""

    def function(s: _Sum) -> sp.Expr:
        if any(rational_part(e) <= 0 for e, _ in formula_series(s.w.subs(x, t), 1, Rings(x, s.k).builder, domain)):
            raise Unsupported(f"{s.w} does not vanish at {x} = 0, so a series in it is no series in {x}")
        z = sp.Dummy("z", positive=True)
        return s.factor * generating_function(s.a, s.k, z, s.low, domain, "auto").subs(z, s.w)

    return f.xreplace({e: sp.Add(*map(function, _sums(e, x))) for e in _outermost(f, x)})


def _outermost(f: sp.Expr, x: sp.Symbol) -> set[sp.Expr]:
    return {f} if _is_series(f, x) else {e for part in f.args if part.has(sp.Sum) for e in _outermost(part, x)}


def _coefficient_by_words(f: sp.Expr, rings: Rings, domain: Domain) -> sp.Expr:
    x, n, coefficients = rings.x, rings.n, Coefficients(rings)
    terms: Combination[Series] = []
    rest, unknown = [], []
    for special, factor in separated(f, lambda e: _is_series(e, x)).items():
        if not _is_series(special, x):
            rest.append(special * factor)
            continue
        for s in _sums(special, x):
            if (s.w / x).has(x) or not (factor * s.factor).is_rational_function(x):
                rest.append(factor * s.factor * sp.Sum(s.a * s.w**s.k, (s.k, s.low, sp.oo)))
                continue
            a = (s.a * (s.w / x) ** s.k).xreplace({s.k: n})
            r = rings.builder(factor * s.factor)
            if (sequence := _known(a, s.low, rings, domain)) is None:
                unknown.append(_convolution(r, a, s, coefficients))
            else:
                terms.append((r, {coefficients.plain: sequence}))
    terms += coefficients.terms(rings.function(_closed(sp.Add(*rest), x, domain)))
    series = coefficients(terms)
    plain = series.pop(coefficients.plain, Sequence(Nested(rings.sums, {}), {}))
    for (e, k), own in series.items():
        if own.formula.is_nonzero() or any(c.is_nonzero() for c in own.head.values()):
            raise _no_series(f, x, e, k)
    indices = range(min(plain.low, 0), plain.formula.start)
    values = {i: c.factored() for i, c in zip(indices, plain.values(indices), strict=True)}
    return sp.Add(with_values(written(plain.formula), values, rings, domain, indices.start), *unknown)


def _no_series(f: sp.Expr, x: sp.Symbol, e: RationalFunction, k: int) -> Divergent | Unsupported:
    if any(s.is_integer for s in e.as_expr().free_symbols):
        return Unsupported(
            f"the exponent {e} of {x} in {f} may be an integer; take that power out, and shift the index"
        )
    return Divergent(f"{f} has no Laurent series at {x} = 0: it holds a factor {x ** e.as_expr() * sp.log(x) ** k}")


def _known(a: sp.Expr, low: int, rings: Rings, domain: Domain) -> Sequence | None:
    try:
        formula = rings.sequence(a)
    except Unsupported:
        if not a.has(sp.Sum, sp.Integral) or (closed := equations.as_nested(a, rings, domain)) is None:
            return None
        formula = closed
    return Sequence.of(formula.since(low), low, lambda indices: [rings.builder(term(a, rings.n, i)) for i in indices])


def _convolution(r: RationalFunction, a: sp.Expr, s: _Sum, coefficients: Coefficients) -> sp.Expr:
    """For a sequence that is no nested sum. The factors of the summand in n alone make the sum an indefinite one."""
    rings, x, n = coefficients.rings, coefficients.x, coefficients.rings.n
    fractions = PartialFractions(r, x)
    low, order = fractions.poles.get(rings.functions.variable, (r.field.zero, 0))
    laurent = fractions.polynomial * rings.functions.variable**order + low
    parts = [
        (c.factored() * a.subs(n, n - d), n >= s.low + d) for d, c in enumerate(laurent.coefficients(x), -order) if c
    ]
    if proper := r - laurent / rings.functions.variable**order:
        kernel = written(coefficients(coefficients.terms(rings.functions(proper)))[coefficients.plain].formula)
        for part in sp.Add.make_args(sp.expand(kernel.subs(n, n - s.k))):
            outer, inner = part.as_independent(s.k, as_Add=False)
            parts.append((outer * sp.Sum(inner * a.subs(n, s.k), (s.k, s.low, n)), n >= s.low - 1))
    return sp.Add(*(sp.Piecewise(part, (0, True)) for part in parts))


def _coefficient_by_equation(f: sp.Expr, x: sp.Symbol, n: sp.Symbol, domain: Domain) -> sp.Expr:
    rings, operator = Rings(x, n), equations.differential_operator(f, x, domain)
    image, _ = SERIES.to_shift(operator, x, n)

    def expanded(order: int) -> dict[int, sp.Expr]:
        try:
            series = rings.function(f).series(order)
        except Unsupported:
            series = formula_series(f.subs(x, t), order, rings.builder, domain)
        for (e, k), c in series.items():
            if (k or e.integer() is None) and c.is_nonzero():
                raise _no_series(f, x, e - rational_part(e).floor(), k)
        return {int(rational_part(e)): c.factored() for (e, _), c in series.items()}

    # Any other power, and any logarithm, would first show at an exponent of the operator.
    low = min(expanded(equations.beyond_exponents(operator)), default=0)
    found = Derived.of(image, sp.S.Zero, x, 0)
    values = expanded(max(found.needed.stop, 0))
    formula = found.sequence({i: values.get(i, sp.S.Zero) for i in found.needed}, domain)
    early = {i: values.get(i, sp.S.Zero) for i in range(low, 0)}
    return with_values(formula, early, rings, domain, min(low, 0))
