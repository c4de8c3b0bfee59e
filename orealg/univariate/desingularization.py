"""A left multiple whose leading coefficient is free of apparent singularities (Abramov, Barkatou and van Hoeij 2006).

Local exponents, or the distances between the roots of the leading and the trailing coefficient, say which factors might
be removed and at which order. There the least leading coefficient comes from a linear system modulo those factors.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from math import prod

from orealg.algebra import morphisms, orders
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import dense, factoring
from orealg.arithmetic.field import RationalFunction, clear_denominators
from orealg.errors import LimitExceeded
from orealg.linalg import nullspace
from orealg.univariate import euclid, exponents
from orealg.univariate.denominators import Orbits

_LARGEST_INCREASE = 200


def desingularized(operator: OrePolynomial) -> OrePolynomial:
    """A normalised left multiple with a leading coefficient of least degree, and of least order among those."""
    result = own = euclid.standardized(operator)
    x, candidates = own.ring.generators[0].variable, dict(_candidates(own))
    highest = max(candidates.values(), default=0)
    if highest > _LARGEST_INCREASE:
        raise LimitExceeded(f"the order might grow by {highest}, which is beyond {_LARGEST_INCREASE}")
    least = _lead(own).degree(x) - 1
    for increase in range(highest, 0, -1):
        multiple = _multiple(own, list(candidates), increase)
        if _lead(multiple).degree(x) > least:
            break
        result, least = multiple, _lead(multiple).degree(x)
    # Polynomial multiples of the operator make the other coefficients small.
    for multiple in reversed(list(islice(euclid.multiples(own), result.order() - own.order()))):
        c = result.terms.get(max(multiple.terms), own.ring.field.zero)
        quotient = dense.divide(c.coefficients(x), _lead(multiple).coefficients(x))[0]
        result -= dense.evaluate(quotient, own.ring.field.gen(x)) * multiple
    return orders.normalized(morphisms.rewritten(result, operator.ring))


def _candidates(operator: OrePolynomial) -> Iterator[tuple[RationalFunction, int]]:
    """Factors of the leading coefficient, each with an increase of the order beyond which no more of it goes."""
    (g,), x = operator.ring.generators, operator.ring.generators[0].variable
    leading = [p for p, _ in factoring.factor(_lead(operator), x)]
    if g.is_derivation:
        for p in leading:
            roots = [s for s in exponents.at_factor(operator, p).roots if s >= 0]
            if missing := max(roots, default=-1) + 1 - len(roots):
                yield p, missing
        return
    orbits = Orbits(g)
    trailing = [orbits.locate(p) for p, _ in factoring.factor(operator.terms[min(operator.terms)], x)]
    for p in leading:
        orbit, place = orbits.locate(p)
        if (distance := max((j - place for other, j in trailing if other == orbit), default=0)) > 0:
            yield p, distance


def _multiple(operator: OrePolynomial, factors: Sequence[RationalFunction], increase: int) -> OrePolynomial:
    """The multiple of this much higher order whose leading coefficient has as little of the factors as can be."""
    ring, (g,), r = operator.ring, operator.ring.generators, operator.order()
    x, field = g.variable, ring.field
    # ∂^(r+i) less its remainder, for i up to the increase. A polynomial combination of them is to have no poles.
    monic = [_lead(operator).inverse() * operator]
    for _ in range(increase):
        raised = monic[-1].left_generator(0)
        monic.append(raised - raised.terms.get((r,), field.zero) * monic[0])
    den = field(clear_denominators([c for p in monic for c in p.terms.values()])[1])
    moved = (g.sigma(p, increase) for p in factors)
    modulus = prod((p ** exponents.valuation(den, p, x)[0] for p in moved), start=field.one).coefficients(x)
    size, columns = len(modulus) - 1, []
    for p in monic:
        rows = [(den * c).coefficients(x) for c in p.coefficients()[:r]]
        for _ in range(size + 1):
            rows = [dense.divide(row, modulus)[1] for row in rows]
            columns.append({(i, e): c for i, row in enumerate(rows) for e, c in enumerate(row) if c})
            rows = [[field.zero, *row] for row in rows]
    (relation,) = nullspace(field, columns, start=increase * (size + 1), limit=1)
    combination = (c * field.gen(x) ** (j % (size + 1)) * monic[j // (size + 1)] for j, c in relation.items())
    # Clearing the other poles brings in new factors. The plain multiple lacks them, so Bézout's identity removes them.
    a, b = orders.normalized(ring.sum(combination)), next(islice(euclid.multiples(operator), increase, None))
    common = factoring.gcd(_lead(a), _lead(b), x)
    u, v = ((_lead(p) / common).coefficients(x) for p in (b, a))
    if len(v) == 1:
        return a
    b = dense.evaluate(dense.inverse_modulo(u, v), field.gen(x)) * b
    return (common - _lead(b)) / _lead(a) * a + b


def _lead(p: OrePolynomial) -> RationalFunction:
    return p.terms[max(p.terms)]
