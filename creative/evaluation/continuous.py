"""A sum or an integral by its differential equation, on an interval of a real parameter.

The initial values are Taylor coefficients at a point where the function is shown to be analytic, or its limit at an end
where it is shown to be continuous. At a singular point only the coefficients at the local exponents are needed. A
formula passes another singular point if it and the function are both analytic there; otherwise the interval is cut.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise

import sympy as sp

from creative.definite.ranges import flattened
from creative.domain import Domain
from creative.evaluation import equations
from creative.evaluation.equations import Derived
from creative.evaluation.existence import (
    converges,
    is_analytic_at,
    is_analytic_inside,
    is_continuous_at,
    is_meromorphic,
    without,
)
from creative.evaluation.sums import outermost
from creative.evaluation.task import Task, outermost_definite
from creative.functions.integrals import write
from creative.solving import differential
from creative.solving.differential.conditions import Fitting
from creative.solving.differential.germs import critical, real_zeros
from orealg.algebra.generators import Der
from orealg.algebra.ring import OreRing
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import Field
from orealg.errors import Unsupported


def by_differential_equation(
    expr: sp.Expr, task: Task, x: sp.Symbol, initial: Mapping[int, sp.Expr] | None = None
) -> sp.Expr:
    """`initial` has Taylor coefficients at 0."""
    if any(
        i.coefficient(x) and len(i.terms) > 1 and i.as_expr().free_symbols <= expr.free_symbols
        for i in task.domain.region.inequalities
    ):
        raise Unsupported(f"the range of {x} depends on other symbols")
    methods = [partial(_solved, x=x, method=method, given=initial or {}) for method in equations.methods(expr, task)]
    shortcut = [partial(_by_derivative, x=x)] * (task.method == "auto" and not initial)
    return task.first(expr, [methods[0], *shortcut, *methods[1:]])


def _by_derivative(expr: sp.Expr, task: Task, x: sp.Symbol) -> sp.Expr | None:
    """Where the derivative is the simpler integral, an equation of order one needs no more than a limit."""
    if task.is_deformed or not isinstance(expr, sp.Integral) or not is_analytic_inside(expr, task, x):
        return None
    definite = flattened(expr, task.domain, [x])
    slope = replace(definite, term=sp.factor_terms(sp.factor(definite.term.diff(x)))).as_expr()
    ring = OreRing.over(Field.of(expr.free_symbols), [Der(x)])
    operator, right = ring.gen(Der(x)), replace(task, is_deformed=True).value(slope)
    return _on_closure(Derived(expr, operator, operator, right, None), task, {})


def _solved(expr: sp.Expr, task: Task, x: sp.Symbol, method: str, given: Mapping[int, sp.Expr]) -> sp.Expr:
    return _on_closure(equations.derive(expr, Der(x), task, method), task, given)


def _on_closure(derived: Derived, task: Task, given: Mapping[int, sp.Expr]) -> sp.Expr:
    x = derived.operator.ring.generators[0].variable
    # The formula is found inside the interval.
    for bound in task.domain.polyhedron([x]).interval(x):
        if not bound.strict:
            task.assume(sp.Ne(x - bound.value, 0, evaluate=False))
    if given:
        return _solution(derived, task, sp.S.Zero, {k: c * sp.factorial(k) for k, c in given.items()}, is_left=False)
    return _on_interval(derived, task)


def _on_interval(derived: Derived, task: Task) -> sp.Expr:
    x = derived.operator.ring.generators[0].variable
    low, high = (bound.value for bound in task.domain.polyhedron([x]).interval(x))
    inner = sorted(z for z in set(real_zeros(_singular(derived, task), x)) if low < z < high)
    plain = (v for v in task.domain.where(x > -sp.oo).values(x) if low < v < high and v.q < 3)
    bases = dict.fromkeys(b for b in (*inner, low, *sorted(plain, key=abs)[:2], high) if b.is_Rational)
    methods = [partial(_from_base, derived=derived, base=b, is_left=b == high) for b in bases]
    return task.first(derived.expr, [*methods, *[partial(_in_pieces, derived=derived, cuts=inner)] * bool(inner)])


def _in_pieces(expr: sp.Expr, task: Task, derived: Derived, cuts: list[sp.Expr]) -> sp.Expr | None:
    x, pieces = derived.operator.ring.generators[0].variable, []
    if task.parameter or not all(z.is_Rational for z in cuts):
        return None
    for low, high in pairwise([-sp.oo, *cuts, sp.oo]):
        with task.on(task.domain.between(x, low, high, strict=True)) as own:
            pieces.append((_on_interval(derived, own), x < high if high.is_finite else True))
        pieces += [(task.value_at(expr, x, high), sp.Eq(x, high))] if high.is_finite else []
    return sp.Piecewise(*pieces)


def _from_base(expr: sp.Expr, task: Task, derived: Derived, base: sp.Expr, is_left: bool) -> sp.Expr | None:
    reduced, x = derived.reduced, derived.operator.ring.generators[0].variable
    exponents = [e.as_expr() for e in Fitting(reduced, sp.S.Zero, FieldBuilder(reduced.ring.field)).exponents(base)]
    # The solver takes an exponent with symbols for that of a solution that is not analytic.
    if not all(
        e.is_number or task.domain.varies(e) or task.domain.is_positive(-e) or (e - sp.S.Half).is_integer
        for e in exponents
    ):
        return None
    real = [e for e in exponents if e.is_number and e.is_real and e >= 0]
    orders = (
        {int(sp.ceiling(e)) for e in real if e.is_integer or e == max(real)} or {0}
        if exponents
        else range(reduced.order())
    )
    if reduced.order() and not is_analytic_at(expr, task, x, base):
        if list(orders) != [0] or not all(e.is_number for e in exponents):
            return None
        if not is_continuous_at(expr, task, x, base, -1 if is_left else 1):
            return None
    values = {}
    for k in sorted(orders) if reduced.order() else ():
        what = _derivative(expr, task.domain, x, k, base)
        try:
            with task.on(without(task.domain, x)) as own:
                values[k] = replace(own, is_deformed=True).value(what)
        except Unsupported as cause:
            raise equations.missing(what, cause) from None
    return _solution(derived, task, base, values, is_left)


def _solution(
    derived: Derived, task: Task, base: sp.Expr, derivatives: Mapping[int, sp.Expr], is_left: bool
) -> sp.Expr:
    """Formulas begin to the right of their base, so the left side is seen in a mirror."""
    operator, x, side = derived.operator, derived.operator.ring.generators[0].variable, -1 if is_left else 1
    u = sp.Dummy(x.name, real=True) if is_left else x
    if is_left:
        ring = OreRing.over(operator.ring.field, [Der(u)])
        terms = enumerate(operator.coefficients())
        operator = ring.from_coefficients(c.substitute({x: -ring.field.gen(u)}) * (-1) ** k for k, c in terms)
    right = derived.right.xreplace({x: side * u})
    initial = {(side * base, k): side**k * c for k, c in derivatives.items()}
    if task.parameter is None:
        found = {0: differential.solve(operator, right, initial)}
    else:
        series, _ = differential.expand(operator, right, initial, task.parameter, task.order)
        found = {k: write(c) for k, c in series.terms.items()}
    found = {k: c.xreplace({u: side * x}) for k, c in found.items()}
    _require_reach(sp.Add(*found.values(), evaluate=False), derived, task, base)
    return task.solved(found)


def _require_reach(formula: sp.Expr, derived: Derived, task: Task, base: sp.Expr) -> None:
    """That the formula holds from the base over the whole interval."""
    x = derived.operator.ring.generators[0].variable
    u, (low, high) = sp.Dummy(x.name, real=True), task.domain.polyhedron([x]).interval(x)
    way = without(task.domain, x).between(u, min(low.value, base), max(high.value, base), strict=True)
    loosely = way.generically(task.validity.generic)
    formula, right, expr = (part.xreplace({x: u}) for part in (formula, derived.right, derived.expr))
    is_ordinary = all(way.is_nonzero(p.xreplace({x: u})) for p in _singular(derived, task))
    if is_ordinary and not formula.has(sp.Piecewise) and is_meromorphic(right, loosely):
        return
    if not (is_meromorphic(formula, loosely) and converges(expr, task, way, analytic=True)):
        raise Unsupported(f"cannot continue the solution in {x} from {base} past the singular points of its equation")


def _singular(derived: Derived, task: Task) -> set[sp.Expr]:
    """The polynomials at whose zeros the equation is singular, or a coefficient of its right side."""
    x = derived.operator.ring.generators[0].variable
    bases = (p.base for p in derived.right.atoms(sp.Pow) if not (p.exp.is_positive and p.exp.is_integer))
    poles = [
        FieldBuilder()(b) for b in bases if x in b.free_symbols and b.is_rational_function() and not task.expands(b)
    ]
    return critical([derived.reduced.coefficients()[-1], *poles], x)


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
