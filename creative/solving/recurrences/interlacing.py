"""Solutions that are nested sums on each residue class of the index (Hendriks and Singer 1999).

On a class modulo m, a solution satisfies a recurrence in steps of m. Those are solved one by one, and the recurrence
itself then ties their constants together. An operator has such a solution only if, for some m up to its order, the
recurrence in steps of m has a hypergeometric one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import lcm

import sympy as sp

from creative.functions.sums import NestedSum
from creative.functions.sums_reading import read
from creative.functions.sums_writing import written
from creative.nested.sums import Nested, SumRing
from creative.solving.dalembert import Chain
from creative.solving.recurrences.sequences import Sequences, factored, finder
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction, clear_denominators
from orealg.dfinite.closure import principal
from orealg.dfinite.module import Quotient
from orealg.linalg import Dependences, Vector, nullspace
from orealg.univariate.euclid import divide


@dataclass(frozen=True)
class Interlaced:
    """The sequence whose value at m·n + r is sections[r](n)."""

    sections: Sequence[Nested]

    @property
    def start(self) -> int:
        m = len(self.sections)
        return max(0, *(m * (f.start - 1) + r + 1 for r, f in enumerate(self.sections)))

    def values(self, indices: Sequence[int]) -> list[RationalFunction]:
        m = len(self.sections)
        return self.sections[0].values(indices) if m == 1 else [self.sections[i % m](i // m) for i in indices]

    def plus(self, other: "Interlaced", c: RationalFunction) -> "Interlaced":
        return Interlaced([f + g * c for f, g in zip(self.sections, other.sections, strict=True)])

    def as_expr(self) -> sp.Expr:
        m, n = len(self.sections), self.sections[0].ring.n
        parts = [written(f).xreplace({n: (n - r) / m}) for r, f in enumerate(self.sections)]
        if m == 1:
            return parts[0]
        # Each formula is evaluated off its class too, where it must be finite.
        coefficients = (c for f in self.sections for c in f.terms.values())
        finite = all(
            root < 0 or root.q == 1 for c in coefficients for root in poly.rational_roots(c.den, c.field.index[n])
        )
        if m == 2 and finite and not any(part.has(sp.Sum, sp.Product, NestedSum) for part in parts):
            return (1 + (-1) ** n) / 2 * parts[0] + (1 - (-1) ** n) / 2 * parts[1]
        return sp.Piecewise(*((part, sp.Eq(sp.Mod(n, m), r)) for r, part in enumerate(parts[:-1])), (parts[-1], True))


@dataclass(frozen=True)
class Space:
    basis: list[Interlaced]
    particular: Interlaced | None


def widened(chain: Chain, space: Space, right: sp.Expr) -> Space:
    """All the solutions that are interlacings, given those that are plain nested sums."""
    rest, m = chain.rest, 1
    probe = finder(FieldBuilder(rest.ring.field), True)
    if all(probe(_section(_in_steps(rest, step), step, 0)) is None for step in range(2, rest.order() + 1)):
        return space
    step = 2
    while step <= chain.operator.order() - len(space.basis):
        wider = _solutions(chain.operator, lcm(m, step), right)
        m, space, step = (lcm(m, step), wider, 2) if len(wider.basis) > len(space.basis) else (m, space, step + 1)
    return space


def _in_steps(operator: OrePolynomial, m: int) -> OrePolynomial:
    """The least left multiple in which only the powers of S^m occur."""
    module, dependences = Quotient(principal(operator)), Dependences(operator.ring.field)
    vector = module.one
    while (relation := dependences.relation(vector)) is None:
        vector = module.power(0, m, vector)
    return operator.ring.element({(m * j,): c for j, c in enumerate(relation)})


def _on_class(c: RationalFunction, n: sp.Symbol, m: int, r: int) -> RationalFunction:
    return c.substitute({n: c.field.gen(n) * m + r})


def _section(operator: OrePolynomial, m: int, r: int) -> OrePolynomial:
    n = operator.ring.generators[0].variable
    return operator.ring.from_coefficients(_on_class(c, n, m, r) for c in operator.coefficients()[::m])


def _solutions(operator: OrePolynomial, m: int, right: sp.Expr) -> Space:
    n, multiple, builder = (
        operator.ring.generators[0].variable,
        _in_steps(operator, m),
        FieldBuilder(operator.ring.field),
    )
    chains = [factored(_section(multiple, m, r), builder) for r in range(m)]
    ring = SumRing(n, builder)
    functions, side, zero = Sequences(ring), read(ring, right), Nested(ring, {})
    moved = functions.apply(divide(multiple, operator)[0], side)
    units = [
        [y if s == r else zero for s in range(m)] for r, chain in enumerate(chains) for y in chain.basis(functions)
    ]
    own = [chain.particular(functions, moved.at(m, r)) for r, chain in enumerate(chains)]
    candidates = [*units, *[[y for y in own if y is not None]] * all(y is not None for y in own)]

    def residual(sections: Sequence[Nested], r: int) -> Nested:
        terms = (
            sections[(r + e) % m].shift((r + e) // m) * _on_class(c, n, m, r) for (e,), c in operator.terms.items()
        )
        return Nested.total(ring, terms)

    residuals = [[residual(sections, r) for r in range(m)] for sections in candidates]
    if len(candidates) > len(units):
        residuals[-1] = [f - side.at(m, r) for r, f in enumerate(residuals[-1])]
    basis, particular = [], None
    for relation in nullspace(builder.field, _over_constants(residuals, ring)):
        y = Interlaced([Nested.total(ring, (candidates[j][r] * c for j, c in relation.items())) for r in range(m)])
        if len(units) in relation:
            particular = Interlaced([f.since(side.start) for f in y.sections])
        else:
            basis.append(y)
    return Space(basis, particular)


def _over_constants(columns: Sequence[Sequence[Nested]], ring: SumRing) -> list[Vector]:
    """Coordinates for linear algebra over the constants."""
    field = ring.builder.field
    vectors: list[dict[object, RationalFunction]] = [{} for _ in columns]
    for r, key in {(r, key) for column in columns for r, f in enumerate(column) for key in f.terms}:
        numerators, _ = clear_denominators([field(column[r].terms.get(key, 0)) for column in columns])
        for vector, p in zip(vectors, numerators, strict=True):
            vector.update({(r, key, e): c for e, c in enumerate(field(p).coefficients(ring.n)) if c})
    return list(vectors)
