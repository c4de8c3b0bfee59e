"""Orders that are no well-orders, such as that of the weight (-w, w), and initial ideals.

Division need not end in such an order. So the operators are made homogeneous. Each degree has finitely many monomials,
and dehomogenising turns a Gröbner basis into one of the given ideal (Saito, Sturmfels and Takayama 2000, section 1.2).
"""

from collections.abc import Sequence
from operator import mul

import sympy as sp

from orealg.algebra import orders
from orealg.algebra.generators import Generator
from orealg.algebra.orders import Matrix
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic.polynomials import Monomial
from orealg.errors import InvalidInput, Unsupported
from orealg.groebner import homogenization
from orealg.groebner.basis import groebner_basis
from orealg.groebner.codes import FreeModule
from orealg.groebner.engine import reduced_basis
from orealg.groebner.staircase import is_multiple

#: An entry for each of a ring's `names`.
Weight = tuple[int, ...]


def homogenized_basis(ring: OreRing, generators: Sequence[OrePolynomial], order: Matrix) -> list[OrePolynomial]:
    """Generators of the ideal whose leading monomials generate all leading monomials, in increasing order."""
    for g in ring.generators:
        product, lower = _commutation(ring, g)
        if any(orders.key(order, m) > orders.key(order, product) for m in lower):
            raise InvalidInput(_inadmissible(g))
    wide = homogenization.module(FreeModule(ring, order))
    found = reduced_basis(wide, [homogenization.homogenized(wide.ring, (p,)) for p in generators])
    basis = dict.fromkeys(orders.normalized(homogenization.dehomogenized(ring, p), order) for (p,) in found)
    if ring.one in basis:
        return [ring.one]
    return sorted(basis, key=lambda p: orders.key(order, _lead(p, order)))


def weighted_basis(ring: OreRing, generators: Sequence[OrePolynomial], weight: Weight) -> list[OrePolynomial]:
    """Elements of the ideal whose initial forms are a minimal Gröbner basis of the initial ideal."""
    order = (weight, *orders.matrix(ring))
    if min(weight, default=0) >= 0:
        return list(groebner_basis(ring, generators, order).elements)
    by_lead = {_lead(p, order): p for p in homogenized_basis(ring, generators, order)}
    return [p for m, p in by_lead.items() if not is_multiple(m, [other for other in by_lead if other != m])]


def initial_ideal(
    ring: OreRing, generators: Sequence[OrePolynomial], weight: Weight
) -> tuple[OreRing, list[OrePolynomial]]:
    """The graded ring, and a Gröbner basis of the initial ideal in it.

    A generator that commutes with its variable there becomes a polynomial variable of the same name.
    """
    commuting = [g for g in ring.generators if _commutes(ring, g, weight)]
    graded = OreRing.over(
        ring.field,
        [g for g in ring.generators if g not in commuting],
        (*(sp.Symbol(str(g)) for g in commuting), *ring.polynomial),
    )
    places = [ring.names.index(name) for name in graded.names]
    forms = (orders.terms(initial_form(p, weight)).items() for p in weighted_basis(ring, generators, weight))
    return graded, [orders.assembled(graded, ((tuple(m[i] for i in places), c) for m, c in form)) for form in forms]


def initial_form(p: OrePolynomial, weight: Weight) -> OrePolynomial:
    terms = orders.terms(p)
    top = max(_dot(m, weight) for m in terms)
    return orders.assembled(p.ring, ((m, c) for m, c in terms.items() if _dot(m, weight) == top))


def weight_of(p: OrePolynomial, weight: Weight) -> int:
    """The greatest weight of a term."""
    return max(_dot(m, weight) for m in orders.terms(p))


def _dot(m: Monomial, weight: Weight) -> int:
    return sum(map(mul, m, weight))


def _lead(p: OrePolynomial, order: Matrix) -> Monomial:
    return max(orders.terms(p), key=lambda m: orders.key(order, m))


def _commutation(ring: OreRing, g: Generator) -> tuple[Monomial, list[Monomial]]:
    """The monomial of x·∂, and the others in ∂·x."""
    x = ring.field.gen(g.variable)
    (product,) = orders.terms(x * ring.gen(g))
    return product, [m for m in orders.terms(ring.gen(g) * x) if m != product]


def _commutes(ring: OreRing, g: Generator, weight: Weight) -> bool:
    """Whether a generator commutes with its variable in the graded ring. If not, it keeps its commutation rule."""
    product, lower = _commutation(ring, g)
    losses = [_dot(product, weight) - _dot(m, weight) for m in lower]
    if any(loss < 0 for loss in losses):
        raise InvalidInput(_inadmissible(g))
    if not any(losses):
        return False
    if not all(losses) or not (g.is_derivation or g.variable in ring.polynomial):
        raise Unsupported(f"these weights change the commutation rule of {g}; write the ideal with a Shift")
    return True


def _inadmissible(g: Generator) -> str:
    x = g.variable
    return f"the weights are not admissible: {g}*{x} has a term that weighs more than {x}*{g}"
