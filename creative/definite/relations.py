"""The equations of a definite sum or integral: search for identities, and settle their boundary terms."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from creative.annihilators.annihilator import Readers, annihilator
from creative.annihilators.families import Equations
from creative.annihilators.reader import Reader
from creative.annihilators.tidy import tidy
from creative.definite import integrals, sums
from creative.definite.identity import Identity
from creative.definite.ranges import Definite, Range, Ranges, flattened, inside, over
from creative.domain import Domain, Validity
from creative.local.analytic import is_analytic
from creative.telescoping import ansatz, az
from creative.telescoping.methods import METHODS, Method
from creative.telescoping.problem import Problem
from orealg.algebra import orders
from orealg.algebra.generators import Generator, QShift
from orealg.algebra.ring import OreRing
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported
from orealg.groebner.basis import GroebnerBasis


@dataclass(frozen=True)
class Relations:
    """Each telescoper sends the sum or integral to its entry of `right`."""

    identities: tuple[Identity, ...]
    right: tuple[sp.Expr, ...]

    @property
    def equations(self) -> Equations:
        telescopers = tuple(identity.telescoper for identity in self.identities)
        ring = telescopers[0].ring
        return Equations(GroebnerBasis(ring, orders.matrix(ring), telescopers), self.right)


def prepared(expr: sp.Expr, generators: Sequence[Generator], validity: Validity) -> Definite:
    """The sum or integral in flat form, once it is shown to exist."""
    if any(isinstance(g, QShift) for g in generators):
        raise Unsupported("boundary terms under q-shifts are not covered; `telescope` gives the identity without them")
    definite = flattened(expr, validity.domain, [g.variable for g in generators])
    validity.continued = validity.generic & _only_in_exponents(definite) if definite.integrals else frozenset()
    if definite.integrals:
        for i, r in enumerate(definite.ranges):
            if r.is_sum and r.is_finite:
                validity.require(
                    partial(_is_forward, r, definite.ranges[i + 1 :]), f"the sum up to {r.high} is not reversed"
                )
        integrals.require_existence(definite, validity)
    if definite.sums:
        sums.require_existence(definite, validity)
    return definite


def _is_forward(r: Range, outer: Ranges, at: Domain) -> bool:
    return inside(at, outer).is_nonnegative(r.high - r.low + 1)


def _only_in_exponents(definite: Definite) -> frozenset[sp.Symbol]:
    variables = [r.variable for r in definite.integrals]
    factors = [f for f in sp.Mul.make_args(definite.term) if f.has(*variables)]
    bases = (f.base if f.is_Pow and not f.exp.has(*variables) else f for f in factors)
    bounds = (bound for r in definite.ranges for bound in (r.low, r.high))
    return frozenset(definite.term.free_symbols.difference(*(e.free_symbols for e in (*bases, *bounds))))


def settle(identities: Sequence[Identity], validity: Validity) -> Relations:
    """The right sides, for identities that are known to hold. This is analysis alone, and no search."""
    right = []
    for identity in identities:
        definite = identity.definite
        faces = integrals.boundary(identity, validity) if definite.integrals else {}
        if definite.sums:
            side = sums.boundary(identity, faces, validity)
        else:
            side = sp.Add(*(over(tidy([face]), (s for s in definite.ranges if s != r)) for r, face in faces.items()))
        if not isinstance(side, sp.Piecewise):
            validity.require(
                lambda at, side=side: is_analytic(side, at.generically(side.free_symbols), lambda _: True),  # type: ignore[misc]
                f"the boundary term {side} is finite",
            )
        right.append(side)
    if not validity.converges_somewhere():
        raise Unsupported("found no values of the parameters for which all the integrals in the equation converge")
    return Relations(tuple(identities), tuple(right))


def derive(definite: Definite, generators: Sequence[Generator], validity: Validity, method: str = "auto") -> Relations:
    """The first identities whose boundary terms can be settled. `method` is "auto", "direct" or "recursive"."""
    own = tuple(r.generator for r in definite.ranges)
    basis = annihilator(definite.term, [*own, *generators])
    zeros = _zeros(definite, basis.ring)
    problem = Problem(basis.over(replace(basis.ring, field=next(iter(zeros.values())).field)), own)
    failures = []
    for strategy in _strategies(definite, problem, zeros, method):
        trial = validity.copy()
        try:
            relations = settle(_identities(definite, problem, strategy), trial)
        except Unsupported as failure:
            failures.append(failure)
            continue
        vars(validity).update(vars(trial))
        return relations
    raise failures[0]


def telescoped(definite: Definite, generators: Sequence[Generator], readers: Readers = Reader) -> tuple[Identity, ...]:
    """Identities whose boundary terms are the caller's concern."""
    own = tuple(r.generator for r in definite.ranges)
    return _identities(
        definite, Problem(annihilator(definite.term, [*own, *generators], readers), own), METHODS["auto"]
    )


def _identities(definite: Definite, problem: Problem, method: Method) -> tuple[Identity, ...]:
    found = method(problem)
    elements = enumerate(found.basis.elements)
    return tuple(Identity(definite, p, tuple(problem.certified(p, found.certify(i)))) for i, p in elements)


def _zeros(definite: Definite, ring: OreRing) -> dict[Generator, RationalFunction]:
    """For each variable of integration, the polynomial that vanishes at its finite bounds."""
    bounds = [[] if r.is_sum else [r.variable - b for b in (r.low, r.high) if b.is_finite] for r in definite.ranges]
    builder = FieldBuilder(ring.field)
    builder.declare(definite.as_expr().free_symbols)
    values = builder.all([sp.Mul(*factors) for factors in bounds])
    return {r.generator: value for r, value in zip(definite.ranges, values, strict=True)}


def _strategies(
    definite: Definite, problem: Problem, zeros: dict[Generator, RationalFunction], method: str
) -> Iterator[Method]:
    """In several dimensions the boundary analysis needs certificates without poles of their own, as an ansatz gives."""
    several = len(definite.ranges) > 1
    polynomial: Callable[..., object] = az.telescope if len(problem.module.monomials) <= 1 else ansatz.telescope
    if definite.integrals and (method == "direct" or (method == "auto" and several)):
        yield partial(polynomial, zeros=zeros)  # type: ignore[misc]
    if definite.integrals and several:
        yield polynomial  # type: ignore[misc]
    yield METHODS["auto"]
    if several and not definite.integrals:
        yield ansatz.telescope
