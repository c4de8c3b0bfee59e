"""Ideals for sums, products and powers of functions, and for an operator applied to one (Chyzak and Salvy 1998).

Each is the annihilator of one vector in a module that is made from the quotients: their direct sum, their tensor
product, a symmetric power. The arguments share one ring, and have finite rank.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

from orealg.algebra import orders
from orealg.algebra.generators import Generator
from orealg.algebra.orders import Matrix
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.dfinite import fglm
from orealg.dfinite.module import Module, Quotient, combination, standard_ring
from orealg.groebner.basis import GroebnerBasis, groebner_basis
from orealg.linalg import Vector


def principal(p: OrePolynomial) -> GroebnerBasis:
    """The basis of the ideal of an operator, other than zero, in one generator."""
    return GroebnerBasis(p.ring, orders.matrix(p.ring), (orders.normalized(p),))


def add(*bases: GroebnerBasis) -> GroebnerBasis:
    """The ideal of f + g + ..., which is the intersection."""
    modules = list(map(_quotient, bases))

    def row(index: int, key: Any) -> Vector:
        place, own = key
        return {(place, m): c for m, c in modules[place].row(index, own).items()}

    vector = {(place, m): c for place, module in enumerate(modules) for m, c in module.one.items()}
    return fglm.annihilator(Module(bases[0].ring, row), vector)


def multiply(*bases: GroebnerBasis) -> GroebnerBasis:
    """The ideal of f·g·..."""
    return _product(bases[0].ring, list(map(_quotient, bases)), tuple)


def power(basis: GroebnerBasis, exponent: int) -> GroebnerBasis:
    """The ideal of f^exponent. The factors are interchangeable, which keeps the module small."""
    return _product(basis.ring, [_quotient(basis)] * exponent, lambda key: tuple(sorted(key)))


def applied(p: OrePolynomial, basis: GroebnerBasis) -> GroebnerBasis:
    """The ideal of p·f."""
    module = _quotient(basis)
    return fglm.annihilator(module, module.vector(p))


def reordered(basis: GroebnerBasis, order: Matrix) -> GroebnerBasis:
    """The same ideal in another order."""
    module = _quotient(basis)
    return fglm.annihilator(module, module.one, order=order)


def antiderivative(basis: GroebnerBasis, generator: Generator) -> GroebnerBasis:
    """The ideal of all indefinite integrals or sums of f, which may have any rank.

    Their constant is any function of the other variables, so with further generators the rank is infinite.
    """
    difference = basis.ring.gen(generator) - generator.on_one
    return groebner_basis(basis.ring, [p * difference for p in basis.elements])


def _quotient(basis: GroebnerBasis) -> Quotient:
    module = Quotient(basis)
    _ = module.monomials  # raises unless the rank is finite
    return module


def _product(ring: OreRing, factors: Sequence[Quotient], canonical: Callable[[Iterable[Any]], Any]) -> GroebnerBasis:
    """A basis vector is a tuple of the factors' basis vectors. Derivations obey Leibniz, and shifts multiply."""
    one: Vector = {(): ring.field.one}
    rewritten = {factor: factor.rewritten() for factor in factors}
    modules, standard = [rewritten[factor] for factor in factors], standard_ring(ring)

    def times(u: Vector, v: Vector) -> Vector:
        return combination((c, {canonical((*key, m)): d for key, d in u.items()}) for m, c in v.items())

    def row(index: int, key: Any) -> Vector:
        rows = [module.row(index, m) for module, m in zip(modules, key, strict=True)]
        if standard.generators[index].is_derivation:
            return combination(
                (1, {canonical((*key[:i], m, *key[i + 1 :])): c for m, c in r.items()}) for i, r in enumerate(rows)
            )
        return reduce(times, rows, one)

    vector = reduce(times, (factor.one for factor in factors), one)
    return fglm.annihilator(Module(standard, row).rewritten(ring.generators), vector)
