"""The ideal of f(values) from that of f: substitution, and specialisation (Chyzak and Salvy 1998).

The (∂^m·f)(values) span a module for the new generators: a derivation acts by the chain rule, and a shift as a product
of powers of the old shifts. Where the equations of f are singular at the values, these are approached along a line
with a parameter t, and t is set to zero in the operators. That is valid for an f that is analytic there.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from orealg.algebra import orders
from orealg.algebra.generators import Der, Euler, Generator, QShift
from orealg.algebra.orders import MonomialOrder
from orealg.algebra.ring import OreRing
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import Field, RationalFunction
from orealg.dfinite import fglm
from orealg.dfinite.module import Module, Quotient, combination, standard_ring
from orealg.errors import InvalidInput, Unsupported
from orealg.groebner.basis import GroebnerBasis, groebner_basis
from orealg.linalg import Vector
from orealg.runtime import randomness

_T = sp.Dummy("t")
_LARGEST_Q_POWER = 64

Values = Mapping[sp.Expr, RationalFunction]


def substitute(basis: GroebnerBasis, target: OreRing, values: Mapping[sp.Symbol, RationalFunction]) -> GroebnerBasis:
    """The ideal of f(values), for an ideal of finite rank. Its field is that of `target`, with any further constants.

    Every symbol of the source has a value. Values may be algebraic in the differential variables of `target`.
    """
    source = Quotient(basis)
    if not source.monomials:
        return groebner_basis(target, [target.one])
    target, images = _images(basis.ring.field, target, values)
    point = [images[g] for g in basis.ring.field.generators]
    leads = (p.terms[m] for p, m in zip(basis.elements, basis.leading, strict=True))
    attempts: list[Callable[[], GroebnerBasis]]
    attempts = [partial(_limit, source, target, line) for line in _lines(basis.ring, target, images)]
    # At a singular point the limit may see more, even where no pole is in the way.
    place = 0 if all(c.numerator.image(point[0].field, point) for c in leads) else len(attempts)
    attempts.insert(place, lambda: fglm.annihilator(*_pullback(source, target, images), target))
    for attempt in attempts:
        with suppress(ZeroDivisionError):
            return attempt()
    raise Unsupported("the equations are singular at these values and near them, or a shift cannot be run backwards")


def _images(source: Field, target: OreRing, values: Values) -> tuple[OreRing, Values]:
    """The target with the constants that it needs, and in one field what becomes of each generator of the source."""
    builder = FieldBuilder(target.field)
    given = dict(zip(values, builder.all(values.values()), strict=True))
    constants = [g for g in source.generators if not g.is_Symbol]
    moved = (g.xreplace({s: given[s].as_expr() for s in g.free_symbols}) for g in constants)
    images = builder.all([*given.values(), *moved])
    wide = builder.field
    varying = set()
    for g in target.generators:
        for i in set(wide.dependents(g.variable)) - {wide.index[g.variable]}:
            varying.add(wide.generators[i])
            if i >= len(wide.relations) or not g.is_derivation:
                kind = "algebraic" if g.is_derivation else "rational"
                raise InvalidInput(f"cannot substitute {wide.generators[i]}: it is not {kind} in {g.variable}")
    field = wide.without(varying)
    assert field is not None
    return replace(target, field=field), dict(zip((*given, *constants), images, strict=True))


def _pullback(quotient: Quotient, target: OreRing, images: Values) -> tuple[Module, Vector]:
    """The module with the basis (∂^m·f)(values), and f(values) in it. A pole is a ZeroDivisionError."""
    source = quotient.rewritten()
    field = next(iter(images.values()), target.field.one).field
    ring = standard_ring(OreRing(field, target.generators))
    point = [images[g] for g in source.ring.field.generators]
    moves = [dict(_moves(source.ring, h, images)) for h in ring.generators]

    def at_values(vector: Vector) -> Vector:
        return {key: value for key, c in vector.items() if (value := c.image(field, point))}

    def row(index: int, key: Any) -> Vector:
        if ring.generators[index].is_derivation:
            return combination((slope, at_values(source.row(i, key))) for i, slope in moves[index].items())
        vector: Vector = {key: source.ring.field.one}
        for i, steps in moves[index].items():
            vector = source.power(i, steps, vector)
        return at_values(vector)

    return Module(ring, row).rewritten(target.generators), at_values(quotient.one)


def _moves(source: OreRing, h: Generator, images: Values) -> Iterator[tuple[int, Any]]:
    """How a new generator moves the old variables: pairs of an old generator's index and a slope or number of steps."""
    for x in (s for s in source.field.generators if s.is_Symbol and h.act(images[s]) != images[s] * h.on_one):
        own = ((i, _move(g, h, images, source.field)) for i, g in enumerate(source.generators) if g.variable == x)
        found = next(((i, amount) for i, amount in own if amount is not None), None)
        if found is None:
            need = f"Der({x})" if h.is_derivation else f"a shift in {x} that makes this move in whole steps"
            raise InvalidInput(f"{h} changes {images[x]}, the value of {x}; for that the ideal needs {need}")
        yield found


def _move(g: Generator, h: Generator, images: Values, source: Field) -> RationalFunction | int | None:
    value = images[g.variable]
    if g.is_derivation or h.is_derivation:
        return h.delta(value) if g.is_derivation == h.is_derivation else None
    if not isinstance(g, QShift):
        return (h.sigma(value) - value).integer()
    q, ratio = g.factor(source).image(value.field, [images[s] for s in source.generators]), h.sigma(value) / value
    return next((s * j for j in range(1, _LARGEST_Q_POWER) for s in (1, -1) if q ** (s * j) == ratio), None)


def _lines(source: OreRing, target: OreRing, images: Values) -> Iterator[Values]:
    """Lines through the values. Those that ask less of f come first: one continuous variable, and last all symbols."""
    derived = {g.variable for g in source.generators if g.is_derivation}
    shifted = {g.variable for g in source.generators} - derived
    scaled = {g.variable for g in source.generators if isinstance(g, QShift)}
    bases = [g.q for g in source.generators if isinstance(g, QShift)]
    fixed = {s for q in bases for s in q.free_symbols if any(isinstance(h, QShift) for h in target.generators)}
    free = [s for s in source.field.generators if s.is_Symbol and len(source.field.dependents(s)) == 1]
    free = sorted((s for s in free if s not in fixed), key=lambda s: (s in shifted, s not in derived))
    field, random = next(iter(images.values()), target.field.one).field.with_transcendentals([_T]), randomness()
    groups = [[s for s in free if s in derived], [s for s in free if s not in shifted], free]
    for moved in dict.fromkeys(tuple(m) for group in groups for m in (*([s] for s in group), group) if m):
        line = {s: field(value) for s, value in images.items()}
        for s in moved:
            step = field.gen(_T) * (1 if s == moved[0] else random.randint(2, 999))
            line[s] += step * line[s] if s in scaled and line[s] else step
        yield line


def _limit(source: Quotient, target: OreRing, line: Values) -> GroebnerBasis:
    """Operators for f on the line, without a common factor and then at t = 0."""
    ring = replace(target, field=target.field.with_transcendentals([_T]))
    module, vector = _pullback(source, ring, line)
    # An operator in each generator alone keeps the rank finite, whatever becomes of the others.
    subrings = dict.fromkeys((ring, *(replace(ring, generators=(g,)) for g in ring.generators)))
    found = [p for subring in subrings for p in fglm.annihilator(module, vector, subring).elements]
    if all(Der(s) in standard_ring(source.ring).generators for s, value in line.items() if value.has(_T)):
        # t·d/dt leaves zero at t = 0, so operators may use it: that gives P_n(1) order one.
        wider = replace(ring, generators=(Euler(_T), *ring.generators))
        order = orders.matrix(wider, MonomialOrder.elimination(Euler(_T)))
        for p in fglm.annihilator(*_pullback(source, wider, line), wider, order).elements:
            found.append(ring.element({m[1:]: c for m, c in p.terms.items() if not m[0]}))
    limits = [{m: c.substitute({_T: 0}).within(target.field) for m, c in ring(p).terms.items()} for p in found]
    return groebner_basis(target, list(map(target.element, limits)))
