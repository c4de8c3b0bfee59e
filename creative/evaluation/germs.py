"""The initial values of a sum or an integral at one point, as many as its differential equation needs there."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from creative.definite.parametric import DefiniteExpansion
from creative.definite.ranges import flattened
from creative.domain import Domain, Validity
from creative.evaluation import equations
from creative.evaluation.equations import Derived
from creative.evaluation.existence import is_analytic_at, is_continuous_at
from creative.evaluation.intervals import without
from creative.evaluation.sums import outermost
from creative.evaluation.task import Task, outermost_definite
from creative.local.expansion import t
from creative.local.series import Imprecise
from creative.solving import epsilon
from creative.solving.differential.conditions import Fitting
from orealg.algebra import morphisms, orders
from orealg.algebra.generators import Der
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic.conversion import FieldBuilder
from orealg.errors import Unsupported

_DEPTHS = (2, 4, 8, 16)
#: A series is given to just above the greatest exponent.
_MARGIN = sp.Rational(1, 97)
_NEAR = sp.Rational(1, 2**20)
_SMALL = sp.Dummy("epsilon", positive=True)


@dataclass(frozen=True)
class Germ:
    """An initial value problem. Formulas begin to the right of their base, so it may be in a variable of its own."""

    operator: OrePolynomial
    right: sp.Expr
    initial: Mapping[Any, sp.Expr]
    #: That variable, in terms of the original one.
    variable: sp.Expr

    def principal(self, start: sp.Expr, domain: Domain) -> "Germ":
        """With the phases of negative bases taken out. The solver would seek the side on which those are positive."""
        u = self.operator.ring.generators[0].variable
        near = without(domain, u).between(u, start, start + _NEAR, strict=True)

        def is_negative(f: sp.Basic) -> bool:
            is_branched = isinstance(f, sp.log) or (f.is_Pow and not f.exp.is_integer)
            return bool(is_branched and f.args[0].has(u) and near.is_positive(-f.args[0]))

        def turned(f: sp.Expr) -> sp.Expr:
            return (-f.base) ** f.exp * (-1) ** f.exp if f.is_Pow else sp.log(-f.args[0]) + sp.I * sp.pi

        return replace(self, right=self.right.replace(is_negative, turned))

    def restored(self, formula: sp.Expr) -> sp.Expr:
        u = self.operator.ring.generators[0].variable
        if u == self.variable:
            return formula
        formula = formula.xreplace({u: self.variable})
        return (
            formula
            if self.variable.is_polynomial()
            else formula.replace(lambda e: e.is_Add and e.is_rational_function(), sp.together)
        )


Way = Callable[[Derived, Task, sp.Expr, int], Germ | None]


def by_derivatives(derived: Derived, task: Task, base: sp.Expr, side: int) -> Germ | None:
    """At a point where the function is analytic, or where it is continuous and its value is enough."""
    expr, x, order = derived.expr, derived.variable, derived.reduced.order()
    exponents, domain = _exponents(derived.reduced, base), task.domain
    # The solver takes an exponent with symbols for that of a solution that is not analytic.
    if not all(
        e.is_number or domain.varies(e) or domain.is_positive(-e) or (e - sp.S.Half).is_integer for e in exponents
    ):
        return None
    real = [e for e in exponents if e.is_number and e.is_real and e >= 0]
    needed = (
        {int(sp.ceiling(e)) for e in real if e.is_integer or e == max(real)} or {0} if exponents else set(range(order))
    )
    may_be_limit = needed == {0} and all(e.is_number for e in exponents)
    if order and not (
        is_analytic_at(expr, task, x, base) or (may_be_limit and is_continuous_at(expr, task, x, base, side))
    ):
        return None
    values = {k: _value(_derivative(expr, domain, x, k, base), task, x) for k in sorted(needed) if order}
    initial = {(side * base, k): side**k * c for k, c in values.items()}
    germ = Germ(derived.operator, derived.right, {}, x) if side > 0 else _moved(derived, lambda u: -u, -x)
    return replace(germ, initial=initial).principal(side * base, domain)


def by_series(derived: Derived, task: Task, base: sp.Expr, side: int) -> Germ | None:
    """At an end of the interval, which may be infinite. Watson's lemma is a case of this."""
    # The coefficients are meromorphic in the parameter, so small positive values tell them.
    x, small = derived.variable, {task.parameter: _SMALL} if task.parameter else {}

    def path(u: sp.Expr) -> sp.Expr:
        return base + side * u if base.is_finite else -side / u

    germ = _moved(derived, path, side * (x - base) if base.is_finite else -side / x)
    u = germ.operator.ring.generators[0].variable
    reduced = epsilon.layers(germ.operator, task.parameter)[1][0] if task.parameter else germ.operator
    exponents = _exponents(reduced, sp.S.Zero)
    if not all(e.is_number for e in exponents):
        return None
    sizes = list(map(sp.re, exponents)) or [reduced.order() - 1]
    bound = sp.ceiling(max(sizes) * 12) / 12 + _MARGIN
    validity = Validity(without(task.domain, x).where(*[_SMALL < _MARGIN**2] * len(small)), (), task.validity.generic)
    for depth in _DEPTHS:
        try:
            parts = DefiniteExpansion(validity, depth, FieldBuilder())(
                derived.expr.xreplace(small).subs(x, path(t))
            ).parts
        except Imprecise:
            continue
        powers = {scale: scale.exponent.as_expr() if scale.exponent else sp.S.Zero for scale in parts}
        # Poles in the parameter cancel between powers that meet as it vanishes, so those are cut off together.
        limits = {scale: e.subs(_SMALL, 0) for scale, e in powers.items()}
        if validity.conditions or any(scale.growth or not e.is_number or (small and e) for scale, e in limits.items()):
            return None
        if all(part.precision > bound + 1 * bool(limits[scale]) for scale, part in parts.items()):
            back = {_SMALL: task.parameter}
            terms = (
                _value(c.factored().xreplace(back), task, x)
                * u ** (sp.Rational(r) + powers[scale].xreplace(back))
                * sp.log(u) ** k
                for scale, part in parts.items()
                for (r, k), c in part.terms.items()
                if limits[scale] or r < bound
            )
            series = sp.Add(*terms, sp.Order(u**bound, u), evaluate=False)
            return replace(germ, initial={None: series}).principal(sp.S.Zero, task.domain)
    return None


def _moved(derived: Derived, path: Callable[[sp.Expr], sp.Expr], inverse: sp.Expr) -> Germ:
    x, u = derived.variable, sp.Dummy(derived.variable.name, real=True)
    ring = OreRing.over(derived.operator.ring.field, [Der(u)])
    image = FieldBuilder(ring.field)(path(u))
    operator = morphisms.image(
        derived.operator, ring, [image.derivative(u).inverse() * ring.gen(Der(u))], lambda c: c.substitute({x: image})
    )
    scale = orders.normalizer(operator)
    return Germ(scale * operator, scale.factored() * derived.right.xreplace({x: path(u)}), {}, inverse)


def _exponents(operator: OrePolynomial, point: sp.Expr) -> list[sp.Expr]:
    return [e.as_expr() for e in Fitting(operator, sp.S.Zero, FieldBuilder(operator.ring.field)).exponents(point)]


def _value(what: sp.Expr, task: Task, x: sp.Symbol) -> sp.Expr:
    try:
        with task.on(without(task.domain, x)) as own:
            return replace(own, is_deformed=True).value(what)
    except Unsupported as cause:
        raise equations.missing(what, cause) from None


def _derivative(expr: sp.Expr, domain: Domain, x: sp.Symbol, order: int, point: sp.Expr) -> sp.Expr:
    """At a point near which the sums and integrals converge uniformly."""
    if isinstance(expr, sp.Sum) and (count := _leading_terms(expr, x, point, order)) is not None:
        term, r = outermost(expr)
        return sp.Add(*(_derivative(term.subs(r.variable, r.low + j), domain, x, order, point) for j in range(count)))
    if isinstance(expr, sp.Sum | sp.Integral):
        definite = flattened(expr, domain, [x])
        return replace(definite, term=definite.term.diff(x, order).subs(x, point)).as_expr()
    parts = {f: sp.Function(f"F{i}")(x) for i, f in enumerate(outermost_definite(expr)) if x in f.free_symbols}
    values = {g.diff(x, j): _derivative(f, domain, x, j, point) for f, g in parts.items() for j in range(order + 1)}
    return expr.xreplace(parts).diff(x, order).xreplace(values).subs(x, point)


def _leading_terms(expr: sp.Sum, x: sp.Symbol, point: sp.Expr, order: int) -> int | None:
    """If it is a series in powers of something that vanishes at the point, how many terms a derivative sees."""
    term, r = outermost(expr)
    for f in sp.Mul.make_args(term) if r.high is sp.oo else ():
        if f.is_Pow and f.base.subs(x, point) == 0 and (slope := f.exp.diff(r.variable)).is_Integer and slope > 0:
            first = f.exp.subs(r.variable, r.low)
            return max(int((order - first) // slope) + 1, 0) if first.is_Integer else None
    return None
