"""The methods for an integral that need no equation. Each returns None where it does not apply."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import prod

import sympy as sp

from creative.definite.beta import Admits, beta_value
from creative.definite.integrals import pieces
from creative.definite.ranges import Definite, Range, flattened, inside, over
from creative.domain import Domain, Validity
from creative.evaluation import reducible, subtraction
from creative.evaluation.existence import converges, require_existence
from creative.evaluation.finiteness import require_finite
from creative.evaluation.integrands import Integrand, integrands
from creative.evaluation.primitives import by_primitive
from creative.evaluation.task import Task, truncated
from creative.functions import expansion
from creative.functions.integrals import IteratedIntegral
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported

#: The greatest order of a root of unity that is looked for.
_LARGEST_ROOT = 12


def flat(expr: sp.Expr, task: Task) -> Definite:
    """Over a box, with the powers and exponentials split into factors."""
    definite = flattened(expr, task.domain, [task.variable.variable] if task.variable else [])
    within, variables = inside(task.domain, definite.ranges), [r.variable for r in definite.ranges]
    factors = (part for f in sp.Mul.make_args(definite.term) for part in _split(f, variables, within))
    return Definite(sp.Mul(*factors), definite.ranges)


def _split(f: sp.Expr, variables: list[sp.Symbol], domain: Domain) -> Iterator[sp.Expr]:
    base, exponent = f.as_base_exp()
    if base is sp.E:
        constant, varying = sp.expand_mul(exponent).as_independent(*variables, as_Add=True)
        yield from (sp.exp(constant), sp.exp(varying))
        return
    if not base.has(*variables) or exponent.has(*variables) or not base.is_rational_function(*variables):
        yield f
        return
    rest = sp.S.One
    for p, m in (
        part.as_base_exp() if part.is_Pow and part.exp.is_Integer else (part, 1)
        for part in sp.Mul.make_args(sp.factor(base))
    ):
        sign = -1 if p.has(*variables) and domain.is_positive(-p) else 1
        if p.has(*variables) and (domain.is_integer(exponent) or domain.is_positive(sign * p)):
            rest *= sign**m
            yield (sign * p) ** (m * exponent)
        else:
            rest *= p**m
    yield rest**exponent


def sums_first(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """The sums in the integrand in closed form."""
    *inner, (x, low, high) = expr.limits
    if task.parameter or not (low is -sp.oo or high is sp.oo or task.domain.is_positive(high - low)):
        return None
    u = sp.Dummy(x.name, real=True)
    with task.within(Range(u, low, high)) as own:
        body = replace(own, variable=None).value(
            (sp.Integral(expr.function, *inner) if inner else expr.function).subs(x, u)
        )
    if body.has(sp.Sum, sp.Piecewise):
        return None
    require_existence(closed := sp.Integral(body, (u, low, high)), task)
    return task.value(closed)


def in_pieces(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """A single integral, cut where a base or the argument of a logarithm vanishes and the term changes its branch."""
    definite = flattened(expr, task.domain)
    if len(definite.ranges) > 1 or len(parts := pieces(definite, task.validity)) < 2:
        return None
    return task.value(sp.Add(*(over(definite.term, [r]) for r in parts)))


def separated(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """As a product of integrals of lower dimension, or with the constant factors outside."""
    definite = flat(expr, task)
    factors = [
        part
        for f in sp.Mul.make_args(definite.term)
        for part in (map(sp.exp, f.exp.args) if isinstance(f, sp.exp) and f.exp.is_Add else [f])
    ]
    groups = [{r.variable} for r in definite.ranges]
    for f in factors:
        joined, apart = sp.sift(groups, lambda group, f=f: f.has(*group), binary=True)
        groups = [*apart, set().union(*joined)] if joined else groups
    constant = sp.Mul(*(f for f in factors if not any(f.has(*group) for group in groups)))
    if len(groups) == 1 and not constant.free_symbols and not constant.has(sp.Integral):
        return None
    parts = (
        over(sp.Mul(*(f for f in factors if f.has(*group))), (r for r in definite.ranges if r.variable in group))
        for group in groups
    )
    return task.value(constant * sp.Mul(*parts))


def by_gamma_functions(expr: sp.Expr, task: Task, early: bool = False) -> sp.Expr | None:
    """One variable goes as a Beta or Gamma integral, termwise for its polynomial factors.

    If `early`, polygamma functions of n/2 and the like are refused, as the recurrence may give nested sums.
    """
    # Split into factors, a base such as 1 - x² no longer matches that under a logarithm.
    whole = [flattened(expr, task.domain)] if len(expr.limits) == 1 and expr.has(sp.log) else []
    for definite, r in ((own, r) for own in (flat(expr, task), *whole) for r in own.ranges):
        others = tuple(other for other in definite.ranges if other != r)
        outside, own = definite.term.as_independent(r.variable, as_Add=False)
        trial = task.validity.copy()
        if (found := _with_logarithms(own, r, inside(task.domain, others), partial(_admits, trial))) is not None:
            if early and not others and _is_fractional(found, task):
                return None
            task.validity.adopt(trial)
            return task.value(over(outside * found, others))
    return None


def _is_fractional(value: sp.Expr, task: Task) -> bool:
    if task.variable is None or task.variable.is_derivation:
        return False
    gammas = (f for f in value.atoms(sp.gamma) if task.expands(f))
    slopes = (f.args[-1].diff(task.variable.variable) for f in (*gammas, *value.atoms(sp.polygamma)))
    return any(slope.is_Rational and not slope.is_Integer for slope in slopes)


def _admits(validity: Validity, z: sp.Expr) -> bool:
    return validity.eventually(lambda at: at.generically(z.free_symbols).no_pole(z))


def _with_logarithms(term: sp.Expr, r: Range, domain: Domain, admits: Admits) -> sp.Expr | None:
    """A power of a logarithm is a derivative in an exponent."""
    logarithms = {f: sp.Dummy() for f in sp.Mul.make_args(term) if isinstance(f.as_base_exp()[0], sp.log)}
    pairs = [(f.as_base_exp(), e) for f, e in logarithms.items()]
    if not all(count.is_Integer and count > 0 for (_, count), _ in pairs):
        return None
    moved = term.xreplace({f: f.as_base_exp()[0].args[0] ** e for f, e in logarithms.items()})
    zero = dict.fromkeys(logarithms.values(), 0)
    if (found := beta_value(moved, r, domain, lambda z: admits(z.subs(zero)))) is None:
        return None
    for (_, count), e in pairs:
        found = found.diff(e, count)
    found = found.subs(zero)
    return None if found.has(sp.nan, sp.zoo) else found


def by_polygamma_functions(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """From 0 to 1, with poles at roots of unity. Over (1 - x^q)^(m - δ), each term is a Beta integral."""
    definite, delta = flat(expr, task), sp.Dummy("delta")
    r, *others = definite.ranges
    exponents = (p.exp for p in definite.term.atoms(sp.Pow) if p.base == r.variable)
    if others or (r.low, r.high) != (0, 1) or not any(e.free_symbols for e in exponents):
        return None
    above, below = sp.together(definite.term).as_numer_denom()
    x, poles = r.variable, sp.Mul(*(f for f in sp.Mul.make_args(below) if f.is_polynomial(r.variable)))
    factors = [(p, m) for p, m in sp.factor_list(poles, x)[1] if p != x and p.has(x)]
    fitting = (q for q in range(1, _LARGEST_ROOT + 1) if all(sp.rem(1 - x**q, p, x) == 0 for p, _ in factors))
    if not factors or (q := next(fitting, None)) is None or not converges(expr, task, task.domain, analytic=False):
        return None
    count = max(m for _, m in factors)
    cleared = sp.cancel((1 - x**q) ** count / poles) * poles / below * (1 - x**q) ** (delta - count)
    terms = sp.Add.make_args(sp.expand(above, power_exp=False, log=False))
    values = [_with_logarithms(term * cleared, r, task.domain, partial(_admits, task.validity)) for term in terms]
    if None in values:
        return None
    ring = expansion.constants(FieldBuilder())
    found = ring.write(expansion.expand(sp.Add(*values), delta, 0, ring)[0])
    require_finite(found, task.validity, generically=True)
    return found


def by_elementary_primitive(expr: sp.Expr, task: Task) -> sp.Expr | None:
    return _single(expr, task, elementary=True)


def by_iterated_primitive(expr: sp.Expr, task: Task, early: bool = False) -> sp.Expr | None:
    """If `early`, letters with a parameter are refused, as its differential equation may give known functions."""
    found = None if task.parameter else _single(expr, task, elementary=False)
    is_open = found is not None and any(
        f.args[0].free_symbols & expr.free_symbols for f in found.atoms(IteratedIntegral)
    )
    return None if early and is_open else found


def _single(expr: sp.Expr, task: Task, elementary: bool) -> sp.Expr | None:
    definite = flat(expr, task)
    if len(definite.ranges) > 1:
        return None
    if (found := by_primitive(definite.term, definite.ranges[0], task.validity, elementary=elementary)) is None:
        return None
    # With the variable in its letters, an iterated integral is the input under another name.
    moving = {s for s in expr.free_symbols if s.is_integer or (task.variable and s == task.variable.variable)}
    if any(f.args[0].free_symbols & moving for f in found.atoms(IteratedIntegral)):
        return None
    require_finite(found, task.validity, generically=True)
    return found


def by_hyperlogarithms(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """Also the expansion under the integral sign, after the poles have been taken out."""
    definite, terms = flat(expr, task), []
    for f in integrands(definite, task.domain, task.parameter):
        if task.parameter is None:
            if f.powers:
                return None
            terms.append(
                f.constant
                * reducible.integrated([subtraction.convergent(f, None).factor], f.functions, f.variables, task.domain)[
                    0
                ]
            )
            continue
        order = task.order - task.valuation(f.constant)
        series, roots = subtraction.expanded(subtraction.convergent(f, task.parameter), task.parameter, order)
        values = _coefficients(
            f,
            list(series.terms.values()),
            prod(p.as_expr() ** sp.Rational(int(e.p), int(e.q)) for p, e in roots.items()),
            task,
        )
        terms.append(f.constant * truncated(dict(zip(series.terms, values, strict=True)), task.parameter, order))
    return sp.Add(*terms)


def _coefficients(f: Integrand, factors: list[RationalFunction], radical: sp.Expr, task: Task) -> list[sp.Expr]:
    if radical == 1 and factors:
        try:
            return reducible.integrated(factors, f.functions, f.variables, task.domain)
        except Unsupported:
            pass
    # Back on the unit cube, where the other methods see more.
    cube = {s: s / (1 - s) for s in f.variables}
    jacobian = sp.Mul(*((1 - s) ** -2 for s in f.variables))
    terms = (
        (radical * f.functions.written(r))
        .xreplace(cube)
        .replace(lambda e: e.is_Add and e.is_rational_function(), sp.factor)
        for r in factors
    )
    return [
        task.exact.value(over(term * jacobian, (Range(s, sp.S.Zero, sp.S.One) for s in f.variables))) for term in terms
    ]


def inner_first(expr: sp.Expr, task: Task) -> sp.Expr | None:
    """All variables but one, with that as a symbol. So the last integration may have any letters."""
    definite = flat(expr, task)
    if len(definite.ranges) < 2 or task.parameter:
        return None

    def keeping(_: sp.Expr, task: Task, r: Range) -> sp.Expr:
        with task.within(r) as inner:
            body = inner.value(over(definite.term, (other for other in definite.ranges if other != r)))
        if body.has(sp.Sum, sp.Piecewise):
            raise Unsupported(f"cannot integrate {body}")
        return task.value(over(body, [r]))

    return task.first(expr, [partial(keeping, r=r) for r in reversed(definite.integrals)])
