"""The blocks of a system, and the orders in a parameter ε that they owe each other.

The rows of a block are reduced until they are independent at ε = 0. Every order then has the same principal part, which
is uncoupled once and without ε. That loses no order needlessly: the reduced block and its inverse have no pole, so what
the rows ask of earlier blocks and of the right sides is what the solution depends on. The orders are propagated
backwards, as in Ablinger, Blümlein, De Freitas and Schneider (2015).
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count

import sympy as sp

from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic.field import RationalFunction
from orealg.linalg import nullspace
from orealg.univariate import forms
from orealg.univariate.forms import Block, Form, Reduced, Underdetermined, degree, part

#: A row by the powers of ε.
Layers = dict[int, Form]


@dataclass(frozen=True)
class Stage:
    """At the step k, Σ principal·y[k - lift] + Σ rest[m]·y[k - m] = 0, where y[k] is the coefficient of ε^k."""

    columns: tuple[int, ...]
    #: The last step.
    order: int
    lifts: Mapping[int, int]
    principal: Sequence[Form]
    rest: Sequence[Layers]
    #: (i, e) if the values at an index follow from the given row i at that index plus e, at ε = 0 or for a generic ε.
    origins: Collection[tuple[int, int]]
    #: Off the zeros and poles of these, the rows say what the given ones do.
    factors: Sequence[RationalFunction]
    #: By how much the dimension of the solutions drops at ε = 0.
    drop: int

    def terms(self) -> Iterator[tuple[int, int, int]]:
        """The column, the power of the generator and that of ε, for each term of the rest."""
        return ((j, e, m) for row in self.rest for m, form in row.items() for j, e in form)

    def lowest(self, valuation: Callable[[int], float]) -> float:
        """The first step that the earlier blocks and the right sides can reach."""
        return min((valuation(j) + m for j, _, m in self.terms() if j not in self.columns), default=math.inf)


def inverse_lead(ring: OreRing, rows: Sequence[Form], columns: Sequence[int]) -> dict[int, dict[int, RationalFunction]]:
    """By column and row, the inverse of the leading matrix of reduced rows. Recurrences are moved to end at n."""
    (g,), one = ring.generators, ring.field.one
    leads = [{j: g.sigma(c, -e) for (j, e), c in row.items() if e == degree(row)} for row in rows]
    found = nullspace(ring.field, [*leads, *({j: -one} for j in columns)])
    return {j: {i: c for i, c in own.items() if i < len(rows)} for j, own in zip(columns, found, strict=True)}


@dataclass
class Obstacle(Exception):
    """At this step of a stage, the solution of operator·u = right is proved to be no closed form of this kind."""

    stage: Stage
    power: int
    operator: OrePolynomial
    right: sp.Expr
    kind: str

    def is_within(self, orders: Mapping[int, int]) -> bool:
        """Whether u consists of coefficients through these orders."""
        return all(j in orders and self.power - lift <= orders[j] for j, lift in self.stage.lifts.items())


class Hierarchy:
    """The unknowns are the columns below `width`, and the right sides are the negative ones.

    The coefficients are polynomials. Inside, row i has the further column `width + i`, which records its multiples.
    """

    def __init__(self, ring: OreRing, rows: Sequence[Form], width: int, known: Sequence[int] = ()) -> None:
        (self.g,), self.ring, self.rows, self.width = ring.generators, ring, rows, width
        columns = [j for j in range(width) if j not in known]
        marked = [{**row, (width + i, 0): ring.field.one} for i, row in enumerate(rows) if part(row, columns)]
        self._square = (
            forms.row_reduced(self.g, marked, columns) if len(marked) > len(columns) else Reduced(marked, [], [])
        )
        self.is_overdetermined = len(rows) > len(columns)
        self.blocks = forms.blocks(self._square.rows, columns)
        self.whole = Block(tuple(columns), tuple(range(len(columns))))
        self.reduced = cache(self._reduced)
        for block in self.blocks:
            self.reduced(block)

    def _reduced(self, block: Block) -> Reduced:
        """For a generic ε."""
        found = forms.row_reduced(self.g, [self._square.rows[i] for i in block.rows], block.columns)
        if found.conditions:
            raise Underdetermined(block.columns)
        return found

    def edges(self) -> list[tuple[int, int]]:
        """(a, b) for the blocks b that use a block a."""
        owner = {j: a for a, block in enumerate(self.blocks) for j in block.columns}
        used = ((j, b) for b, block in enumerate(self.blocks) for i in block.rows for j, _ in self._square.rows[i])
        return sorted({(owner[j], b) for j, b in used if owner.get(j, b) != b})

    def square(self) -> list[Form]:
        """As many rows as unknowns, and then those that are conditions on the right sides."""
        found = [*self._square.rows, *self._square.conditions, *(r for r in self.rows if not self._holds_unknown(r))]
        return [own for row in found if (own := self.unmarked(row))]

    def _holds_unknown(self, row: Form) -> bool:
        return any(part(row, block.columns) for block in self.blocks)

    def unmarked(self, row: Form) -> Form:
        return {key: c for key, c in row.items() if key[0] < self.width}

    def fresh(self) -> Iterator[int]:
        """Columns that are not in use."""
        return count(self.width + len(self.rows))

    def stages(
        self, parameter: sp.Symbol, orders: Mapping[int, int], is_sparing: bool, is_whole: bool = False
    ) -> tuple[list[Stage], dict[int, int]]:
        """The stages that these orders need, and the order owed in every column.

        The unknowns of a block go equally far, unless the input is to be spared. That keeps the principal part simple.
        With all blocks as one stage, no unknown goes beyond its own order.
        """
        owed, stages = dict(orders), []
        for block in [self.whole] if is_whole else reversed(self.blocks):
            if not (wanted := [owed[j] for j in block.columns if j in owed]):
                continue
            owed |= {j: owed.get(j, min(wanted)) if is_sparing or is_whole else max(wanted) for j in block.columns}
            stages.append(stage := self.stage(block, parameter, owed))
            for j, _, m in stage.terms():
                owed[j] = max(owed.get(j, stage.order - m), stage.order - m)
        return stages[::-1], owed

    def stage(self, block: Block, parameter: sp.Symbol, orders: Mapping[int, int]) -> Stage:
        epsilon, columns = self.ring.field.gen(parameter), block.columns
        order, generic = max(orders[j] for j in columns), self.reduced(block)
        lifts = {j: order - orders[j] for j in columns}

        def lifted(row: Form, sign: int) -> Form:
            return {(j, e): c * epsilon ** (sign * lifts[j]) if lifts.get(j) else c for (j, e), c in row.items()}

        found = forms.row_reduced(self.g, [lifted(row, -1) for row in generic.rows], columns, parameter)
        principal, rest = [], []
        for row in found.rows:
            principal.append(own := forms.layers(part(row, columns), parameter)[0])
            others = {key: d for key, c in self.unmarked(row).items() if (d := c - own[key] if key in own else c)}
            rest.append(forms.layers(lifted(others, 1), parameter))
        exact = [part(row, columns) for row in generic.rows]
        pairs = zip([*found.rows, *generic.rows], map(degree, [*principal, *exact]), strict=True)
        origins = {(j - self.width, e - d) for row, d in pairs for j, e in row if j >= self.width}
        factors = [*self._square.factors, *generic.factors, *found.factors]
        if found.factors:
            factors += [c.denominator for row in inverse_lead(self.ring, exact, columns).values() for c in row.values()]
        drop = sum(map(degree, exact)) - sum(map(degree, principal))
        return Stage(columns, order, lifts, principal, rest, origins, factors, drop)
