"""Certificates with given denominators and undetermined polynomial numerators: one linear system, in any dimension.

The columns of the certificates come first and those of the telescoper last, so one modular image tells which monomials
have a telescoper. Most of the kernel is certificates without divergence, and is never computed. A failure proves
nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, count, product
from math import prod
from operator import add

from flint import fmpz_mpoly

from creative.telescoping.problem import LARGEST_RANK, Problem, Telescopers
from orealg.algebra import orders
from orealg.algebra.generators import Generator
from orealg.algebra.ring import step
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction, clear_denominators
from orealg.arithmetic.polynomials import Monomial
from orealg.dfinite.module import combination
from orealg.errors import Unsupported
from orealg.groebner.basis import GroebnerBasis
from orealg.groebner.staircase import is_multiple, staircase
from orealg.linalg import Vector, nullspace, probable_dependents
from orealg.runtime import tick

#: Unknowns at which a search gives up: an image of that size takes seconds.
LARGEST = 2500
#: Degrees beyond those of the left side that are tried.
_SLACK = 3

#: From the images of the monomials and the slack: for each variable, what its certificate is a polynomial multiple of.
Weights = Callable[[Sequence[Vector], int], Sequence[RationalFunction]]
Zeros = Mapping[Generator, RationalFunction]


@dataclass(frozen=True)
class Ansatz:
    problem: Problem
    order: int
    slack: int
    weights: Sequence[RationalFunction]

    @cached_property
    def monomials(self) -> list[Monomial]:
        return monomials_up_to(self.problem, self.order)

    @cached_property
    def indices(self) -> list[int]:
        return [self.problem.ring.field.index[g.variable] for g in self.problem.over]

    @cached_property
    def unknowns(self) -> list[tuple[int, Monomial, Monomial]]:
        """(which certificate, which monomial of the staircase, which exponents), by increasing degree.

        In every set of variables a certificate may exceed the left side in degree by the slack, and by 1 more if the
        set has its own variable. That follows the Newton polytope more closely than a box would.
        """
        size = len(self.indices)
        sets = [s for k in range(1, size + 1) for s in combinations(range(size), k)]
        entries = [c for m in self.monomials for c in self.problem.image(m).values()]
        left = {s: max((self._degree(c, s) for c in entries), default=0) for s in sets}
        found = []
        for i, weight in enumerate(self.weights):
            room = {s: left[s] + self.slack + (i in s) - self._degree(weight, s) for s in sets}
            box = product(*(range(room[j,] + 1) for j in range(size)))
            exponents = [e for e in box if all(sum(e[j] for j in s) <= room[s] for s in sets)]
            found += [(i, key, e) for key in self.problem.module.monomials for e in exponents]
        return sorted(found, key=lambda unknown: sum(unknown[2]))

    def _degree(self, f: RationalFunction, variables: Sequence[int]) -> int:
        above, below = (max(sum(m[self.indices[j]] for j in variables) for m in p.monoms()) for p in (f.num, f.den))
        return int(above - below)

    @cached_property
    def columns(self) -> list[Vector]:
        problem, field = self.problem, self.problem.ring.field
        keys = problem.module.monomials
        # Δ(u·v) = σ(u)·∂v + δ(u)·v, less u·v for a shift: all columns are polynomial multiples of a few v and ∂v.
        plain = {(i, key): {key: weight} for i, weight in enumerate(self.weights) for key in keys}
        moved = {(i, key): problem.module.act(problem.index(problem.over[i]), v) for (i, key), v in plain.items()}
        vectors = [*plain.values(), *moved.values(), *map(problem.image, self.monomials)]
        rows = [clear_denominators([v.get(key, field.zero) for v in vectors])[0] for key in keys]
        cleared = list(zip(*rows, strict=True))
        pairs = {name: (cleared[j], cleared[len(plain) + j]) for j, name in enumerate(plain)}

        @cache
        def along(i: int, key: Monomial, degree: int) -> Vector:
            g = problem.over[i]
            u = field.gen(g.variable) ** degree
            a, b = (g.delta(u) if g.is_derivation else -u), g.sigma(u)
            return self._column((a.num * b.den * v + b.num * w for v, w in zip(*pairs[i, key], strict=True)), b.den)

        columns: list[Vector] = []
        for i, key, e in self.unknowns:
            tick()
            others = (0, *step(e, i, -e[i]))  # the other variables commute with this Δ, and only move the rows
            columns.append({tuple(map(add, row, others)): c for row, c in along(i, key, e[i]).items()})
        return columns + [self._column(iter(entries), field.unit) for entries in cleared[2 * len(plain) :]]

    def _power(self, e: Monomial) -> RationalFunction:
        field = self.problem.ring.field
        return field(prod((field.context.gen(i) ** d for i, d in zip(self.indices, e, strict=True)), start=field.unit))

    def _column(self, entries: Iterator[fmpz_mpoly], den: fmpz_mpoly) -> Vector:
        field = self.problem.ring.field
        parts = ((j, poly.coefficients_in(field.reduce(p), self.indices)) for j, p in enumerate(entries))
        return {
            (j, *m): field(c) if den.is_one() else field.fraction(c, den) for j, part in parts for m, c in part.items()
        }

    @cached_property
    def leading(self) -> list[Monomial]:
        """The leading monomials of the telescopers, by one image."""
        start, found = len(self.unknowns), list[Monomial]()
        for j in probable_dependents(self.problem.ring.field, self.columns):
            if j >= start and not is_multiple(self.monomials[j - start], found):
                found.append(self.monomials[j - start])
        return found

    @cached_property
    def rank(self) -> int | None:
        below = staircase(self.leading, len(self.problem.ring.generators))
        return None if below is None else len(below)

    def solve(self) -> Telescopers:
        ring, start = self.problem.ring, len(self.unknowns)
        below = [j for j, m in enumerate(self.monomials, start) if not is_multiple(m, self.leading)]
        elements, certificates = [], []
        for lead in self.leading:
            last = start + self.monomials.index(lead)
            used = [*range(start), *(j for j in below if j < last), last]
            relations = nullspace(ring.field, [self.columns[j] for j in used], start=len(used) - 1, limit=1)
            if not relations:
                raise Unsupported("an unlucky image suggested a telescoper; try another seed in orealg.options")
            values = {used[j]: c for j, c in relations[0].items()}
            telescoper = ring.element({self.monomials[j - start]: c for j, c in values.items() if j >= start})
            scale = orders.normalizer(telescoper)
            elements.append(scale * telescoper)
            certificates.append({j: -scale * c for j, c in values.items() if j < start})
        basis = GroebnerBasis(ring, orders.matrix(ring), tuple(elements))
        return Telescopers(basis, lambda i: self._certificates(certificates[i]))

    def _certificates(self, values: dict[int, RationalFunction]) -> Sequence[Vector]:
        field = self.problem.ring.field
        numerators, den = clear_denominators([field.zero, *values.values()])
        sums: list[dict[Monomial, fmpz_mpoly]] = [{} for _ in self.weights]
        for j, c in zip(values, numerators[1:], strict=True):
            i, key, e = self.unknowns[j]
            sums[i][key] = sums[i].get(key, field.zero.num) + c * self._power(e).num
        vectors = [{key: field.fraction(p, den) for key, p in parts.items()} for parts in sums]
        return [combination([(weight, v)]) for weight, v in zip(self.weights, vectors, strict=True)]


def monomials_up_to(problem: Problem, order: int) -> list[Monomial]:
    box = product(range(order + 1), repeat=len(problem.ring.generators))
    matrix = orders.matrix(problem.ring)
    return sorted((m for m in box if sum(m) <= order), key=lambda m: orders.key(matrix, m))


def denominator(problem: Problem, vectors: Sequence[Vector]) -> RationalFunction:
    """The least common denominator, without the factors that are free of the variables telescoped over."""
    field = problem.ring.field
    common = poly.lcm([field.unit, *(c.den for v in vectors for c in v.values())])
    parts = poly.coefficients_in(common, [field.index[g.variable] for g in problem.over])
    return field(common / poly.gcd(parts.values()))


def find(problem: Problem, weights: Weights, largest: int) -> Ansatz:
    """A small ansatz that has telescopers of finite rank; of those tried, the one with the least rank."""

    def build(order: int, slack: int) -> Ansatz | None:
        images = [problem.image(m) for m in monomials_up_to(problem, order)]
        ansatz = Ansatz(problem, order, slack, weights(images, slack))
        return ansatz if len(ansatz.unknowns) <= largest and order <= LARGEST_RANK else None

    for effort in count():
        fitting = filter(None, (build(effort - slack, slack) for slack in range(min(effort, _SLACK) + 1)))
        tried = False
        for ansatz in fitting:
            tried = True
            if ansatz.rank is not None:
                break
        else:
            if tried:
                continue
            raise Unsupported(f"no ansatz with up to {largest} unknowns has a telescoper; try method='reduction'")
        break
    # Too narrow an ansatz gives too high an order.
    for slack in range(ansatz.slack + 1, _SLACK + 1):
        wider = build(ansatz.order - 1, slack) if ansatz.order else None
        if wider and wider.rank is not None and ansatz.rank is not None and wider.rank < ansatz.rank:
            ansatz = wider
    return ansatz
