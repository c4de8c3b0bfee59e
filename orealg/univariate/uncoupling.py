"""Uncoupling a square matrix of operators, of any order, into scalar equations and formulas.

Reduced rows are a Gröbner basis. The terms under its staircase satisfy a first-order system, which Zürcher's algorithm
or a cyclic vector brings to companion blocks that are independent of each other. Elimination gives a triangular system
in the unknowns themselves. The three agree where the first unknown determines the others. Otherwise the triangular
system is by far the smallest.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import sympy as sp

from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.dfinite.module import combination
from orealg.errors import Unsupported
from orealg.linalg import Dependences
from orealg.runtime import randomness, tick
from orealg.univariate import forms, zuercher
from orealg.univariate.forms import Form, degree, part, raised, scaled
from orealg.univariate.zuercher import Row, Uncoupled

#: Each start costs an uncoupling. As many are compared as the square of the dimension goes into this.
_EFFORT = 150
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
    first: Sequence[int] = (),
    parameter: sp.Symbol | None = None,
) -> list[Step]:
    """The steps that give the unknowns in these columns, for rows that are reduced in them. `fresh` has new columns.

    The columns in `first` are taken in that order. Without any, the first scalar equation is for the unknown that
    brings the fewest poles in the parameter, and then the smallest coefficients.
    """
    (g,) = ring.generators
    rows = rows if g.is_derivation else forms.trailing_reduced(g, rows, columns)
    starts = sorted(columns, key=lambda j: sum(len(c.num) for row in rows for c in part(row, [j]).values()))
    system = _FirstOrder(ring, rows, columns)

    def steps(j: int) -> list[Step]:
        if method == "elimination":
            return system.triangular(list(dict.fromkeys([j, *first, *starts])))
        return system.companions(COMPANIONS[method], j, fresh)

    usable = [j for j in starts if (j, 0) in system.state] or starts[:1]
    tried = first[:1] or usable[: max(_EFFORT // max(len(system.state), 1) ** 2, 1)]
    return min(map(steps, sorted(tried)), key=lambda found: _cost(found, parameter))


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

    def triangular(self, columns: Sequence[int]) -> list[Step]:
        """For each column the least relation with those before it, as in the FGLM algorithm."""
        one, span = self.ring.field.one, Dependences(self.ring.field)
        steps, basis = [], list[Form]()
        for j in columns:
            form = self.normal({(j, 0): one})
            for e in count():
                own = {(j, e): one, **{key: -c for key, c in form.items() if key not in self.images}}
                if (found := span.add({key: c for key, c in form.items() if key in self.images})) is not None:
                    steps.append(Step.of(j, {(j, 0): one}, combination([(-1, own), *zip(found, basis, strict=True)])))
                    break
                basis.append(own)
                form = self.normal(raised(self.g, form))
        return steps

    def companions(
        self, method: Callable[[OreRing, list[Row]], Uncoupled], first: int, fresh: Iterator[int]
    ) -> list[Step]:
        g, field = self.g, self.ring.field
        state = sorted(self.state, key=lambda key: key != (first, 0))
        found = method(self.ring, [[self.images[a].get(b, field.zero) for b in state] for a in state])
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
