"""The Mellin transform by the morphism: the image of an annihilator, with the boundary terms of integration by parts.

For the finite parts of the moments that recurrence holds at all integers. Where its last coefficient vanishes, it gives
initial values without an integration.
"""

from collections.abc import Callable, Iterator
from math import prod

import sympy as sp

from creative.domain import Validity
from creative.functions.sums_writing import word_expression
from creative.nested.integrals.factors import rational_part
from creative.nested.integrals.series import Series
from creative.nested.sums.limits import leading_terms
from creative.solving.differential.conditions import derivative
from creative.transforms import convergence, equations
from creative.transforms.equations import Derived
from creative.transforms.moments import coefficient
from creative.transforms.rings import Rings
from orealg.algebra.morphisms import MELLIN
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported
from orealg.linalg import nullspace

#: Gives the series at 0 or at 1, below an order.
Local = Callable[[int, int], Series]


def mellin(
    f: sp.Expr, series: Local, value: Callable[[int], sp.Expr] | None, rings: Rings, validity: Validity
) -> tuple[sp.Expr, list[sp.Expr]]:
    """The transform, and the exponents at 0 of the primitive. `value` gives exact moments, if that can be done."""
    x, n, builder = rings.x, rings.n, rings.builder
    operator = equations.differential_operator(f, x, validity.domain)
    depth = max(operator.order(), convergence.DEPTH)
    at_zero, at_one = series(0, depth), series(1, depth)
    if value is None:
        for p in f.atoms(sp.Pow):
            if p.exp.is_negative and convergence.inner_zeros(p.base, x):
                raise Unsupported(f"cannot tell whether {f} is integrable at the zeros of {p.base}")
        convergence.require_exponents(convergence.least_exponents(at_one), sp.S.One, validity)
    exponents = convergence.least_exponents(at_zero)
    start = max([0, *(int(sp.floor(-s)) for s in exponents if s.is_Rational)])
    image, shift = MELLIN.to_shift(operator, x, n)
    index = builder(n) + shift
    right = sum(
        (c * coefficient(derivative(at_one, d), e, 0) * (-1) ** (d + 1) for c, e, d in _parts(operator, index, rings)),
        index.field.zero,
    )
    found = Derived.of(image, right.factored(), x, start)
    if value is not None:
        values = {i: value(i) for i in found.needed}
    else:

        def side(i: int) -> RationalFunction:
            parts = list(_parts(operator, index.field(i + shift), rings))
            own = series(0, max([1, *(int(-rational_part(e)) + d + 1 for _, e, d in parts)]))
            return sum((c * derivative(own, d).get((-e, 0), 0) for c, e, d in parts), right.substitute({n: i}))

        values = _initial(found, side, lambda i: sp.Integral(x**i * f, (x, 0, 1)), rings)
    formula = found.sequence(values, validity.domain)
    if value is None and not right:
        formula = _with_constant(formula, at_one, rings)
    return formula, [n + 1 + s for s in exponents]


def _parts(
    operator: OrePolynomial, n: RationalFunction, rings: Rings
) -> Iterator[tuple[RationalFunction, RationalFunction, int]]:
    """The terms c·x^e·f^(d) that integration by parts takes out of x^n·operator·f, as (c, e, d)."""
    for (i,), p in operator.terms.items():
        for j, c in enumerate(rings.builder(p).coefficients(rings.x)):
            for k in range(i if c else 0):
                yield prod((m - n - j for m in range(k)), start=c), n + j - k, i - 1 - k


def _initial(
    found: Derived, side: Callable[[int], RationalFunction], unknown: Callable[[int], sp.Expr], rings: Rings
) -> dict[int, sp.Expr]:
    """The values that are needed, in as few unknown integrals as the recurrence leaves."""
    needed, builder, n = found.needed, rings.builder, rings.n
    coefficients = builder.all(found.operator.coefficients())
    low = min([needed.start, *poly.integer_roots(coefficients[0].num, coefficients[0].field.index[n])])
    rows = range(low, needed.stop - len(coefficients) + 1)
    # A relation expresses its last column by earlier ones; here the columns are the unknowns, and None is 1.
    keys = [*range(low, needed.start), *reversed(needed), None]
    matrix = [{None: -side(i)} | {i + e: c.substitute({n: i}) for e, c in enumerate(coefficients)} for i in rows]
    columns = [{j: row[key] for j, row in enumerate(matrix) if row.get(key)} for key in keys]
    values = dict.fromkeys(needed, sp.S.Zero)
    for relation in nullspace(builder.field, columns):
        if (free := keys[max(relation)]) is None or free in needed:
            for j, c in relation.items():
                if (i := keys[j]) is not None and i in needed:
                    values[i] += c.factored() * (1 if free is None else unknown(free))
    return values


def _with_constant(formula: sp.Expr, at_one: Series, rings: Rings) -> sp.Expr:
    """A single unknown factor follows from the growth: c·(1 - x)^s has moments like c·Γ(s + 1)/n^(s + 1)."""
    unknown = formula.atoms(sp.Integral)
    if len(unknown) != 1 or not at_one or any(s.rational() is None for s, _ in at_one):
        return formula
    s, k = min(at_one, key=lambda key: (rational_part(key[0]), -key[1]))
    power = s.as_expr() + 1
    try:
        unit = rings.sequence(formula.subs(integral := unknown.pop(), 1))
        terms = leading_terms(unit, int(sp.ceiling(power)), word_expression)[0]
    except Unsupported:
        return formula
    if k or formula.subs(integral, 0) != 0 or not (own := terms.get((0, sp.S.One, -power, 0))):
        return formula
    return formula.subs(integral, (at_one[s, k] * rings.builder(sp.gamma(power) / own)).factored())
