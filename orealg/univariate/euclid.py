"""Right division, greatest common right divisors, least common left multiples, and adjoints (Ore 1933).

Operators lie in one ring with one generator. Results that are defined up to a coefficient are normalised.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import accumulate, islice
from operator import mul

from flint import nmod_poly

from orealg.algebra import morphisms, orders
from orealg.algebra.generators import QShift
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction
from orealg.dfinite import closure, images
from orealg.dfinite.module import standard_ring
from orealg.linalg import Dependences
from orealg.runtime import tick


def multiples(p: OrePolynomial) -> Iterator[OrePolynomial]:
    """p, ∂·p, ∂²·p, ..."""
    while True:
        tick()
        yield p
        p = p.left_generator(0)


def standardized(p: OrePolynomial) -> OrePolynomial:
    """The normalised operator in `Der`, `Shift` or `QShift`."""
    return orders.normalized(morphisms.rewritten(p, standard_ring(p.ring)))


def divide(a: OrePolynomial, b: OrePolynomial) -> tuple[OrePolynomial, OrePolynomial]:
    """q and r with a = q·b + r, where r has lower order than b, which is not zero."""
    quotient = []
    for multiple in reversed(list(islice(multiples(b), max(a.order() - b.order() + 1, 0)))):
        tick()
        top = max(multiple.terms)
        quotient.append(a.terms.get(top, a.ring.field.zero) / multiple.terms[top])
        a -= quotient[-1] * multiple
    return a.ring.from_coefficients(reversed(quotient)), a


def gcrd(a: OrePolynomial, b: OrePolynomial) -> OrePolynomial:
    if a and b and (found := _modular_gcrd(standardized(a), standardized(b))):
        return orders.normalized(morphisms.rewritten(found, a.ring))
    while b:
        a, b = b, orders.normalized(divide(a, b)[1])
    return orders.normalized(a)


def _modular_gcrd(a: OrePolynomial, b: OrePolynomial) -> OrePolynomial | None:
    """Over Q(x) only. No image has a lower order than the gcrd, so a common divisor of that order is the gcrd."""
    (g,) = a.ring.generators
    x, values = a.ring.field.index[g.variable], (*a.terms.values(), *b.terms.values())
    if isinstance(g, QShift) or any(d > 0 for c in values for i, d in enumerate(c.num.degrees()) if i != x):
        return None
    both = [[poly.univariate(c.num, x) for c in p.coefficients()] for p in (a, b)]
    reduced = ([[nmod_poly(c, prime) for c in p] for p in both] for prime in images.primes())
    found = images.operator(a.ring, images.lifted(images.gcrd(g, u, v) for u, v in reduced if u[-1] and v[-1]) or [])
    return None if found.order() and (divide(a, found)[1] or divide(b, found)[1]) else found


def extended_gcrd(a: OrePolynomial, b: OrePolynomial) -> tuple[OrePolynomial, OrePolynomial, OrePolynomial]:
    """The gcrd g, and u and v of least order with g = u·a + v·b: a linear system, once g is known."""
    g, ring = gcrd(a, b), a.ring
    if not g:
        return g, g, g
    for i, p in enumerate((a, b)):
        if p.order() == g.order():
            factor = divide(g, p)[0]
            return (g, ring.zero, factor) if i else (g, factor, ring.zero)
    a, b = divide(a, g)[0], divide(b, g)[0]
    columns = Dependences(ring.field)
    for p in (*islice(multiples(a), b.order()), *islice(multiples(b), a.order())):
        columns.add(p.terms)
    solution = columns.add(ring.one.terms)
    assert solution is not None
    return g, ring.from_coefficients(solution[: b.order()]), ring.from_coefficients(solution[b.order() :])


def lclm(a: OrePolynomial, b: OrePolynomial) -> OrePolynomial:
    """From the first relation among the ∂^i·a and ∂^j·b, by order. Their degrees stay low (Heffter 1896)."""
    if not a or not b:
        return a.ring.zero
    a, b = sorted(map(orders.normalized, (a, b)), key=OrePolynomial.order)
    lower, higher, columns = multiples(a), multiples(b), Dependences(a.ring.field)
    gap = b.order() - a.order()
    for p in islice(lower, gap):
        columns.add(p.terms)
    relation = None
    while relation is None:
        columns.add(next(lower).terms)
        relation = columns.relation(next(higher).terms)
    return orders.normalized(a.ring.from_coefficients(relation[gap + 1 :: 2]) * b)


def common_multiple(operators: Sequence[OrePolynomial]) -> OrePolynomial:
    """The lclm of several, at once: that of two has apparent singularities, which would swell the next."""
    if len(operators) == 2 or not all(operators):
        return reduce(lclm, operators)
    return closure.add(*map(closure.principal, operators)).elements[0]


def adjoint(p: OrePolynomial) -> OrePolynomial:
    """Σ (-D)^i·c[i] for a derivation. For a shift, Σ S^-i·c[i], times S to the order on the left."""
    ring = standard_ring(p.ring)
    (g,), coefficients = ring.generators, morphisms.rewritten(p, ring).coefficients()
    if g.is_derivation:
        result = ring.zero
        for c in reversed(coefficients):
            result = c - result.left_generator(0)
    else:
        result = ring.from_coefficients(g.sigma(c, i) for i, c in enumerate(reversed(coefficients)))
    return morphisms.rewritten(result, p.ring)


def twisted(p: OrePolynomial, rate: RationalFunction) -> OrePolynomial:
    """The operator M with p·(y·h) = h·(M·y), where ∂·h = rate·h. Its field is that of the rate, if that is larger."""
    ring = replace(p.ring, field=(rate + p.ring.field.zero).field)
    (g,), rate = ring.generators, ring.field(rate)
    if g.is_derivation:
        return morphisms.image(ring(p), ring, [ring.gen(g) + rate])
    products = accumulate((g.sigma(rate, i) for i in range(p.order())), mul, initial=ring.field.one)
    return ring.from_coefficients(map(mul, p.coefficients(), products))
