"""Generating functions Σ a(n)·z^n, and through them the Cauchy product Σ a(k)·b(n - k) over k = 0, ..., n.

On generating functions n acts as z·d/dz and the shift as 1/z. That is exact for a recurrence that holds at all integers
when the sequence is zero below 0, so a recurrence first gets a factor n - k for each k < 0 at which it might fail.
One symbol serves as n and as z.
"""

from dataclasses import replace
from math import prod

from orealg.algebra import morphisms, orders
from orealg.algebra.generators import Euler, Generator, Shift
from orealg.algebra.ring import OrePolynomial, OreRing, step
from orealg.dfinite import closure, fglm
from orealg.dfinite.module import Quotient, standard_ring
from orealg.errors import InvalidInput, Unsupported
from orealg.groebner.basis import GroebnerBasis, groebner_basis
from orealg.groebner.staircase import staircase


def cauchy_product(first: GroebnerBasis, second: GroebnerBasis, generator: Generator, start: int = 0) -> GroebnerBasis:
    """For sequences that satisfy the elements of their bases, as they stand, for all n ≥ `start` ≥ 0."""
    ring, n = standard_ring(first.ring), generator.variable
    if [g for g in ring.generators if g.variable == n] != [Shift(n)]:
        raise InvalidInput(f"a Cauchy product runs along a shift, and no other generator may act on {n}")
    index = ring.generators.index(Shift(n))
    series = _with(ring, index, Euler(n))
    factors = [
        groebner_basis(series, [_to_series(morphisms.rewritten(p, ring), index, start) for p in basis.elements])
        for basis in (first, second)
    ]
    module = Quotient(closure.multiply(*map(_finite, factors)))
    # The operators in one generator alone need not follow from the others once z cannot be divided by.
    alone = (fglm.annihilator(module, module.one, replace(series, generators=(g,))) for g in series.generators)
    recurrences = (to_coefficients(series(p), index) for basis in (module.basis, *alone) for p in basis.elements)
    return _finite(groebner_basis(first.ring, [morphisms.rewritten(p, first.ring) for p in recurrences]))


def to_coefficients(p: OrePolynomial, index: int = 0) -> OrePolynomial:
    """From an operator in `Euler(z)`, the one in a shift that holds for its power series solutions at all integers."""
    shift = Shift(p.ring.generators[index].variable)
    moved = _transposed(orders.normalized(p), index, shift)
    return moved.ring.element({m: shift.sigma(c, m[index]) for m, c in moved.terms.items()})


def _to_series(p: OrePolynomial, index: int, start: int) -> OrePolynomial:
    shift, field = p.ring.generators[index], p.ring.field
    n = shift.variable
    failing = {k for m, c in p.terms.items() for k in range(-m[index], start) if c.substitute({n: k})}
    factor = prod((field.gen(n) - k for k in failing), start=field.one)
    moved = p.ring.element({m: shift.sigma(c * factor, -m[index]) for m, c in p.terms.items()})
    return _transposed(moved, index, Euler(n))


def _transposed(p: OrePolynomial, index: int, generator: Generator) -> OrePolynomial:
    """Exchange the exponents of the variable and of its generator. That of z becomes, or comes from, one of 1/S."""
    ring, x = _with(p.ring, index, generator), generator.variable
    terms = [(m, j, a) for m, c in p.terms.items() for j, a in enumerate(c.coefficients(x)) if a]
    top = max(j for _, j, _ in terms)
    exchanged = ((m, m[index], top - j, a) if generator.on_one else (m, -m[index], j, a) for m, j, a in terms)
    return ring.sum(
        ring.element({step(m, index, e - m[index]): a * ring.field.gen(x) ** d}) for m, d, e, a in exchanged
    )


def _with(ring: OreRing, index: int, generator: Generator) -> OreRing:
    return replace(ring, generators=(*ring.generators[:index], generator, *ring.generators[index + 1 :]))


def _finite(basis: GroebnerBasis) -> GroebnerBasis:
    if staircase(basis.leading, len(basis.ring.generators)) is None:
        raise Unsupported("found no ideal of finite rank for the Cauchy product; the sequences may not be holonomic")
    return basis
