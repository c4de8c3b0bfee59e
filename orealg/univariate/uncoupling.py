"""Uncoupling a square matrix of operators, of any order, into scalar equations and formulas.

Reduced rows are a Gröbner basis. The terms under its staircase satisfy a first-order system, which Zürcher's algorithm
or a cyclic vector brings to companion blocks. Elimination goes another way, to a triangular matrix by Euclid's
algorithm.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import sympy as sp

from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.dfinite.module import combination
from orealg.errors import Unsupported
from orealg.linalg import Dependences
from orealg.runtime import randomness, tick
from orealg.univariate import forms, zuercher
from orealg.univariate.forms import Form, degree, part, raised, scaled
from orealg.univariate.zuercher import Row, Uncoupled

#: Each start costs an uncoupling, so systems of a higher dimension take the first.
_MOST_COMPARED = 5
#: Forms with random coefficients fail to be cyclic with a chance of some percent each, if any form is cyclic.
_MOST_TRIED = 12


@dataclass(frozen=True)
class Step:
    """A relation in which only `target` is not yet known: a scalar equation, or with order 0 a formula.

    The target is an unknown, or a new column that stands for the `definition`. Its coefficients in the relation are
    coprime polynomials, and those of the definition are polynomials.
    """

    target: int
    definition: Form
    relation: Form

    @staticmethod
    def of(target: int, definition: Form, relation: Form) -> "Step":
        return Step(target, definition, scaled(relation, forms.normalizer(part(relation, [target]))))

    @property
    def order(self) -> int:
        return degree(part(self.relation, [self.target]))

    def operator(self, ring: OreRing) -> OrePolynomial:
        return ring.element({(e,): ring.field(c) for (j, e), c in self.relation.items() if j == self.target})

    @property
    def right(self) -> Form:
        return {key: -c for key, c in self.relation.items() if key[0] != self.target}


def uncouple(
    ring: OreRing,
    rows: Sequence[Form],
    columns: Sequence[int],
    fresh: Iterator[int],
    method: str = "zuercher",
    first: int | None = None,
    parameter: sp.Symbol | None = None,
) -> list[Step]:
    """The steps that give the unknowns in these columns, for rows that are reduced in them. `fresh` has new columns.

    Without `first`, the first scalar equation is for the unknown that brings the fewest poles in the parameter, and
    then the smallest coefficients.
    """
    (g,) = ring.generators
    rows = rows if g.is_derivation else forms.trailing_reduced(g, rows, columns)
    starts = sorted(columns, key=lambda j: sum(len(c.num) for row in rows for c in part(row, [j]).values()))
    if method == "elimination":
        return _eliminated(ring, rows, sorted(starts, key=lambda j: j != first))
    system = _FirstOrder(ring, rows, columns)
    starts = [j for j in starts if (j, 0) in system.state] or starts[:1]
    starts = [first] if first is not None else starts[: None if len(system.state) <= _MOST_COMPARED else 1]
    found = (system.steps(COMPANIONS[method], j, fresh) for j in sorted(starts))
    return min(found, key=lambda steps: _cost(steps, parameter))


def _cost(steps: Sequence[Step], parameter: sp.Symbol | None) -> tuple[int, int]:
    def lowest(form: Form) -> int:
        return min(forms.valuation(c, parameter) for c in form.values()) if parameter else 0

    poles = sum(lowest(part(s.relation, [s.target])) - lowest(s.relation) for s in steps)
    return poles, sum(len(c.num) + len(c.den) for s in steps for c in s.relation.values())


class _FirstOrder:
    """∂·z = matrix·z + sides, where z lists the terms under the staircase."""

    def __init__(self, ring: OreRing, rows: Sequence[Form], columns: Sequence[int]) -> None:
        (self.g,), self.ring, self.columns = ring.generators, ring, columns
        #: By column, the degree and the monic row that lead there. Earlier columns rank higher at equal degree.
        self.pivots: dict[int, tuple[int, Form]] = {}
        for row in sorted(rows, key=lambda row: degree(part(row, columns))):
            d = degree(part(row, columns))
            for j in self.pivots:
                row = self._without(row, j, d) if (j, d) in row else row
            j = min((j for j in columns if (j, d) in row), key=lambda j: len(row[j, d].num) + len(row[j, d].den))
            self.pivots[j] = d, scaled(row, row[j, d].inverse())
        self.state = [(j, e) for j in columns for e in range(self.pivots[j][0])]
        self.images = {(j, e): self.normal({(j, e + 1): ring.field.one}) for j, e in self.state}

    def _without(self, form: Form, j: int, e: int) -> Form:
        d, row = self.pivots[j]
        return combination([(1, form), (-form[j, e], raised(self.g, row, e - d))])

    def normal(self, form: Form) -> Form:
        while above := [(j, e) for j, (d, _) in self.pivots.items() for k, e in form if k == j and e >= d]:
            tick()
            form = self._without(form, *max(above, key=lambda key: key[1]))
        return form

    def steps(
        self, companions: Callable[[OreRing, list[Row]], Uncoupled], first: int, fresh: Iterator[int]
    ) -> list[Step]:
        g, field = self.g, self.ring.field
        state = sorted(self.state, key=lambda key: key != (first, 0))
        found = companions(self.ring, [[self.images[a].get(b, field.zero) for b in state] for a in state])
        sides = [{key: c for key, c in self.images[a].items() if key not in self.images} for a in state]
        steps, basis = [], list[Form]()
        for block in found.blocks:
            start = len(basis)
            definition = {key: c for key, c in zip(state, found.forward[start], strict=True) if c}
            scale = forms.normalizer(definition)
            (j, e), *others = definition = scaled(definition, scale)
            target = next(fresh) if e or others else j
            chain = [{(target, 0): scale.inverse()}]
            for row in found.forward[start : start + block.order()]:
                moved = ((-g.sigma(c), side) for c, side in zip(row, sides, strict=True))
                chain.append(combination([(1, raised(g, chain[-1])), *moved]))
            steps.append(Step.of(target, definition, combination((c, chain[e]) for (e,), c in block.terms.items())))
            basis += chain[:-1]
        values = {
            key: combination(zip(row, basis, strict=True)) for key, row in zip(state, found.backward, strict=True)
        }
        for j in sorted(set(self.columns).difference(step.target for step in steps)):
            unit = {(j, 0): field.one}
            terms = ((-c, values.get(key, {key: field.one})) for key, c in self.normal(unit).items())
            steps.append(Step.of(j, unit, combination([(1, unit), *terms])))
        return steps


def _cyclic(ring: OreRing, matrix: list[Row]) -> Uncoupled:
    """One companion block, from a form whose images are a basis: the first coordinate, or a random one."""
    (g,), field, size, rng = ring.generators, ring.field, len(matrix), randomness()
    x, rows = field.gen(g.variable), [{j: c for j, c in enumerate(row) if c} for row in matrix]
    for attempt in range(_MOST_TRIED if size else 0):
        powers = range(min(attempt, size))
        form = {j: sum((x**e * rng.randint(-9, 9) for e in powers), field(int(j == 0))) for j in range(size)}
        span, images = Dependences(field), []
        while (relation := span.add(form)) is None:
            images.append(form)
            slopes = {j: g.delta(c) for j, c in form.items()}
            form = combination([(1, slopes), *((g.sigma(c), rows[j]) for j, c in form.items())])
        if len(images) == size:
            forward = [[form.get(j, field.zero) for j in range(size)] for form in images]
            backward = [span.add({j: field.one}) or [] for j in range(size)]
            return Uncoupled(ring, [ring.from_coefficients([*(-c for c in relation), field.one])], forward, backward)
    if size:
        raise Unsupported("no cyclic vector was found; Zürcher's algorithm needs none")
    return Uncoupled(ring, [], [], [])


COMPANIONS = {"zuercher": zuercher.uncouple, "cyclic": _cyclic}
METHODS = (*COMPANIONS, "elimination")


def _eliminated(ring: OreRing, rows: Sequence[Form], columns: Sequence[int]) -> list[Step]:
    """A triangular form, in which each column needs only those before it."""
    rows, steps = list(rows), []
    for j in reversed(columns):
        while True:
            tick()
            low, *others = sorted((row for row in rows if part(row, [j])), key=lambda row: degree(part(row, [j])))
            rows = [row for row in rows if not part(row, [j])]
            if not others:
                break
            rows += [low, *(_lowered(ring, row, low, j) for row in others)]
        steps.append(Step.of(j, {(j, 0): ring.field.one}, low))
    return steps[::-1]


def _lowered(ring: OreRing, row: Form, by: Form, j: int) -> Form:
    e = degree(part(row, [j]))
    multiple = raised(ring.generators[0], by, e - degree(part(by, [j])))
    row = combination([(multiple[j, e], row), (-row[j, e], multiple)])
    return scaled(row, forms.normalizer(row))
