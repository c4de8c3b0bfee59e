"""Solutions of a differential operator whose logarithmic derivative is rational (Beke 1894; van Hoeij 1997).

Such a solution is a polynomial times a function that is fixed by one generalized exponent at each place. Fuchs's
relation gives the degree of the polynomial, and rules out most choices. The constants are extended only if the
multiplicities of the exponents leave room for conjugate solutions.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product

from orealg.algebra import orders
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import factoring
from orealg.arithmetic.field import Field, RationalFunction
from orealg.runtime import tick
from orealg.univariate.euclid import standardized, twisted
from orealg.univariate.places import Part, Place, places
from orealg.univariate.rational import polynomial_solutions, rational_solutions
from orealg.univariate.zeros import zeros

#: A logarithmic derivative, and a basis of the rational functions whose products with its function are solutions.
Family = tuple[RationalFunction, list[RationalFunction]]


def hyperexponential_solutions(operator: OrePolynomial) -> Iterator[RationalFunction]:
    """The logarithmic derivatives of independent solutions that span all such. Each may have its own extension field.

    >>> from sympy import Symbol
    >>> from orealg import Der, OreAlgebra
    >>> operator = OreAlgebra([Der(Symbol("x"))])("x*Dx^2 - (x + 1)*Dx + 1")
    >>> list(hyperexponential_solutions(operator._element))
    [1/(x + 1), 1]
    """
    x = operator.ring.generators[0].variable
    for rate, cofactors in families(operator):
        yield from (rate + r.derivative(x) / r for r in cofactors)


def families(operator: OrePolynomial) -> Iterator[Family]:
    """The solutions, by classes whose quotients are rational: the rational ones, then those that need no extension."""
    operator = standardized(operator)
    field, left = operator.ring.field, operator.order()
    if left == 1:
        low, high = operator.coefficients()
        yield -low / high, [field.one]
    if left < 2:
        return
    if rational := [s.value for s in rational_solutions(operator)]:
        yield field.zero, rational
    if len(rational) == left:
        return
    local = []
    for place in places(operator):
        if not place.parts and not place.missing:
            return
        local.append(place)
    used = Counter({(i, e): len(rational) for i, place in enumerate(local) for e in place.types if e.is_trivial})
    left -= len(rational)
    for choice in product(*(place.types for place in local)):
        if all(used[key] < key[1].multiplicity for key in enumerate(choice)) and not all(e.is_trivial for e in choice):
            for family in _family(operator, choice):
                yield family
                used.update(dict.fromkeys(enumerate(choice), len(family[1])))
                left -= len(family[1])
    if left > 1:
        yield from _conjugate_families(operator, local, used)


def _family(operator: OrePolynomial, choice: Sequence[Part]) -> Iterator[Family]:
    tick()
    zero = operator.ring.field.zero
    degree = (-sum((e.exponent for e in choice), zero)).integer()
    if degree is not None and degree >= 0:
        rate = sum((e.rate for e in choice), zero)
        if found := polynomial_solutions(twisted(operator, rate)):
            yield rate, [s.value for s in found]


def _conjugate_families(
    operator: OrePolynomial, local: list[Place], used: Counter[tuple[int, Part]]
) -> Iterator[Family]:
    """Those that need an extension. Conjugates are independent, so a simple exponent fixes its solution's field."""
    field = operator.ring.field
    pivots = [
        place
        for i, place in enumerate(local)
        if place.degree == 1
        and _misses_simple_parts(place)
        and all(e.multiplicity - used[i, e] < 2 for e in place.types)
    ]
    if not pivots:
        while needed := next(filter(None, (_needed(operator, place) for place in local)), None):
            operator, local = _extended(operator, local, next(zeros(needed))[0].field)
        for choice in product(*(place.types for place in local)):
            if not _lies_in(sum((e.rate for e in choice), field.zero), field):
                yield from _family(operator, choice)
        return
    pivot = min(pivots, key=lambda place: sum(len(f) for f, _ in place.missing))
    for f, _ in pivot.missing:
        for z, _ in zeros(f):
            wide, (own, *others) = _extended(operator, [pivot, *(p for p in local if p is not pivot)], z.field)
            new = [e for e in own.types if next((c for c in e.coefficients if not _lies_in(c, field)), None) == z]
            found = [g for choice in product(new, *(p.types for p in others)) for g in _family(wide, choice)]
            if not found:  # nor have its conjugates any
                break
            yield from found


def _misses_simple_parts(place: Place) -> bool:
    """Whether the parts outside the field are simple, also modulo the integers."""
    pairs = combinations((f for f, _ in place.missing), 2)
    return all(m == 1 for _, m in place.missing) and not any(
        len(f) == len(g) and (f[-2] - g[-2]).integer() is not None for f, g in pairs
    )


def _is_settled(place: Place) -> bool:
    """Whether there is no choice, over any field."""
    return len(place.types) == 1 and not place.missing


def _needed(operator: OrePolynomial, place: Place) -> Sequence[RationalFunction]:
    """A polynomial that has to split before all choices at the place can be made."""
    if place.factor and place.degree > 1 and not _is_settled(place):
        return place.factor.coefficients(operator.ring.generators[0].variable)
    return place.missing[0][0] if place.missing else ()


def _extended(operator: OrePolynomial, local: list[Place], field: Field) -> tuple[OrePolynomial, list[Place]]:
    wide, x = orders.normalized(replace(operator.ring, field=field)(operator)), operator.ring.generators[0].variable
    result = []
    for place in local:
        if _is_settled(place) or (place.degree == 1 and not place.missing):
            result.append(place)
        else:
            factors = [p for p, _ in factoring.factor(field(place.factor), x)] if place.factor else [None]
            result += [Place(wide, p) for p in factors]
    return wide, result


def _lies_in(value: RationalFunction, field: Field) -> bool:
    return all(g in field.index for g, d in zip(value.field.generators, value.num.degrees(), strict=True) if d > 0)
