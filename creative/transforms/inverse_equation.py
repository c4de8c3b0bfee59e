"""The inverse Mellin transform by the morphism: the density solves the image of a recurrence.

Which solution it is follows from its series at 1, which is dual to the expansion of the sequence for large n, or from
the first moments (Ablinger 2016). The first way needs no integral of the solutions, so it also serves those of Kovacic.
"""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from creative.domain import Domain, Validity
from creative.errors import NoClosedForm
from creative.functions.sums_writing import word_expression, written
from creative.local.expansion import t
from creative.nested.integrals import Function
from creative.nested.integrals.factors import rational_part
from creative.nested.sums import Nested
from creative.nested.sums.limits import Leading, leading_terms
from creative.solving.differential.conditions import formula_series
from creative.solving.differential.germs import Functions, factored
from creative.solving.differential.hypergeometric import recognized, substituted
from creative.solving.differential.liouvillian import blocks
from creative.transforms import convergence, equations
from creative.transforms.equations import Derived
from creative.transforms.hypergeometric import Term
from creative.transforms.moments import Moments
from creative.transforms.rings import Rings
from orealg.algebra import orders
from orealg.algebra.morphisms import MELLIN
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported
from orealg.linalg import nullspace
from orealg.univariate import series
from orealg.univariate.zeros import zeros

#: (c, g, p, formula) stands for c^n·(R[g + formula](n) + p(n)). The formula is integrable at 1.
Part = tuple[RationalFunction, Function, RationalFunction, sp.Expr]

_S = sp.Dummy("s")


def inverse(f: Nested, moments: Moments, validity: Validity) -> list[Part]:
    rings, domain = moments.rings, validity.domain
    found = equations.recurrence(a := written(f), rings.n, domain.where(rings.n >= f.start))
    equation, scales = _equation(found, rings)
    if all(sp.expand((c / scales[0]).as_expr() * sp.conjugate((c / scales[0]).as_expr())) == 1 for c in scales):
        with suppress(Unsupported), equation.attached():
            return [_by_growth(f, equation.operator, c, moments, domain) for c in scales]
    try:
        return by_values(a, found, moments, validity)
    except Unsupported:
        if len(f.terms) > 1 or any(word for _, word in f.terms):
            raise
        term = Term.of(f)
        return [(term.base, moments.ring.zero, moments.one.zero, term.density(rings.x, validity))]


def _equation(found: Derived, rings: Rings) -> tuple[Derived, list[RationalFunction]]:
    """That of the density, and the c for which the recurrence has solutions like c^n. It has no others."""
    coefficients = found.operator.coefficients()
    degree = max(c.degree(rings.n) for c in coefficients)
    if coefficients[0].degree(rings.n) != degree or coefficients[-1].degree(rings.n) != degree:
        raise Unsupported("the recurrence of the sequence has solutions that grow or fall like a factorial")
    characteristic = [c.coefficients(rings.n)[-1] if c.degree(rings.n) == degree else c * 0 for c in coefficients]
    operator = orders.normalized(MELLIN.to_derivative(found.operator, rings.n, rings.x)[0])
    return Derived.of(operator, sp.S.Zero, rings.n), rings.builder.all(c for c, _ in zeros(characteristic))


def _moved(operator: OrePolynomial, value: RationalFunction, rings: Rings) -> OrePolynomial:
    value, *coefficients = rings.builder.all([value, *operator.coefficients()])
    ring = replace(operator.ring, field=rings.builder.field)
    return orders.normalized(substituted(ring.from_coefficients(coefficients), value))


def _by_growth(f: Nested, operator: OrePolynomial, c: RationalFunction, moments: Moments, domain: Domain) -> Part:
    """All solutions of the recurrence have the same exponential growth, so their expansions tell them apart."""
    rings, x = moments.rings, moments.rings.x
    local = Derived.of(_moved(operator, c * (1 - moments.ring.variable), rings), sp.S.Zero, rings.n)
    if len(series.indicial(series.localized(local.operator, local.operator.ring.field.zero))) <= local.operator.order():
        raise Unsupported(f"{c} is an irregular singular point of the equation of the density")
    order = max(equations.beyond_exponents(local.operator), 0)

    def expansion(f: Nested, order: int) -> Leading:
        terms = leading_terms(f / Nested.hypergeometric(f.ring, c), order, word_expression)[0]
        return {key: value for key, value in terms.items() if key[:2] == (0, 1)}

    # With x = exp(-u), the moments of u^(s - 1)/(Γ(s)·x) are n^-s.
    u, parts = -sp.log(1 - t), []
    for (_, _, power, logarithms), value in expansion(f, order + 2).items():
        m = max(int(sp.floor(power)) + 1, 0)
        density = (u ** (_S - 1) * sp.expand_func(sp.rf(_S, m)) / sp.gamma(_S + m)).diff(_S, logarithms)
        parts.append(value * (-1) ** logarithms * density.subs(_S, -power) / (1 - t))
    known = formula_series(sp.Add(*parts), order + 1, rings.builder, domain)
    terms = {(s, k): a.factored() * x ** s.as_expr() * sp.log(x) ** k for (s, k), a in known.items()}
    leading = sp.Add(*(term for (s, _), term in terms.items() if rational_part(s) <= order))
    formula = local.function(leading, order) if local.operator.order() else sp.S.Zero
    if isinstance(formula, sp.Piecewise):
        ((formula, condition),) = formula.args
        if not all(condition.subs(x, end) == sp.true for end in (sp.S.Half**64, 1 - sp.S.Half**64)):
            raise Unsupported("the closed form of the density is known only on a part of the interval")
    singular = sp.Add(*(term for (s, _), term in terms.items() if rational_part(s) <= -1)).subs(x, 1 - x)
    g = rings.function(singular)
    rest = expansion(f - moments(g) * Nested.hypergeometric(f.ring, c), 0)
    p = sp.Add(*(value * rings.n**power for (_, _, power, k), value in rest.items() if power.is_Integer and not k))
    return c, g, rings.builder(p), formula.subs(x, 1 - x) - singular


def by_values(a: sp.Expr, found: Derived, moments: Moments, validity: Validity) -> list[Part]:
    """Among the d'Alembertian solutions on the way to each singular point, with delta terms at those points."""
    rings, x, n, zero = moments.rings, moments.ring.variable, moments.n, moments.one.zero
    equation, scales = _equation(found, rings)
    candidates: list[Part] = []
    for c in scales:
        chain = factored(_moved(equation.operator, c * x, rings), rings.builder)
        candidates += [(c, g, zero, sp.S.Zero) for g in chain.basis(Functions(moments.ring))]
    poles = (rational_part(s) for _, g, _, _ in candidates for s, _ in g.series(0))
    start = max([found.needed.stop - found.operator.order(), *(int(-s.floor()) for s in poles)])
    indices = range(start, start + found.operator.order())
    degree = found.operator.order() + max(
        (-int(rational_part(s).floor()) for _, g, _, _ in candidates for s, _ in moments.one.series(g, 0)), default=0
    )
    candidates += [(c, moments.ring.zero, n**d, sp.S.Zero) for c in scales for d in range(degree + 1)]
    columns = []
    for c, g, p, _ in candidates:
        convergence.inner_points(g, validity.copy())
        image = _image(found.operator, c, g, p, moments)
        column = {(c, d): value for d, value in enumerate(image.coefficients(rings.n)) if value}
        columns.append(column | {i: c**i * (moments.at(g, i) + p.substitute({rings.n: i})) for i in indices})
    columns.append({i: -rings.builder(equations.term(a, rings.n, i)) for i in indices})
    for relation in nullspace(rings.builder.field, columns, start=len(candidates)):
        return [
            (c, g * relation[j], p * relation[j], zero.as_expr())
            for j, (c, g, p, _) in enumerate(candidates)
            if j in relation
        ]
    with equation.attached():
        if not chain.rates and not blocks(chain.rest)[0] and not next(recognized(equation.operator, sp.S.Zero), None):
            raise NoClosedForm("the density is not Liouvillian, and its equation is not of hypergeometric type")
    raise Unsupported(f"found no density of {a} among the iterated integrals")


def _image(
    operator: OrePolynomial, c: RationalFunction, g: Function, p: RationalFunction, moments: Moments
) -> RationalFunction:
    """The polynomial that the recurrence makes of c^n·(R[g] + p), over c^n. Its function vanishes."""
    rings, x = moments.rings, moments.ring.variable
    rows = [r.coefficients(rings.n) for r in rings.builder.all(operator.coefficients())]
    h, result = moments.ring.zero, moments.one.zero
    for d in reversed(range(max(map(len, rows)))):
        h, result = -(h * x).derivative(), result * moments.n + moments.boundary(h * x)
        for e, row in enumerate(rows):
            if d < len(row):
                h, result = h + g * (row[d] * (c * x) ** e), result + row[d] * c**e * p.shift(rings.n, e)
    assert not h
    return result
