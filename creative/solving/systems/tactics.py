"""Two ways from a stage to scalar recurrences (Ablinger, Behring, Blümlein, De Freitas and Schneider 2016).

One uncouples the recurrences. The other uncouples the differential equations of the power series, and compares
coefficients only then. There a denominator of the right side is not multiplied into the operator, whose recurrence it
would lengthen: dividing by it is a step of its own, with constant coefficients.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy as sp

from creative.solving.systems.hierarchy import Hierarchy, Layers, Stage
from creative.solving.systems.recurrences import of_coefficients
from orealg.algebra.ring import OreRing
from orealg.arithmetic.field import clear_denominators
from orealg.univariate import forms
from orealg.univariate.forms import Form, degree, part, scaled
from orealg.univariate.uncoupling import Step, uncouple


@dataclass(frozen=True)
class Plan:
    """The steps for each power of ε. In them, a column of `sides` stands for the rest of its row."""

    sides: dict[int, Layers]
    steps: Sequence[Step]
    #: The greatest order of a scalar recurrence, divisions aside.
    order: int

    @property
    def cost(self) -> tuple[int, int]:
        return self.order, sum(len(c.num) for step in self.steps for c in step.relation.values())


def by_recurrences(hierarchy: Hierarchy, stage: Stage, period: int = 1) -> Plan:
    """With a period m, the column j·m + r is the sequence in column j at m·n + r."""
    n, fresh = hierarchy.g.variable, (j * period for j in hierarchy.fresh())
    rows, sides = [], {}
    for row, rest in zip(stage.principal, stage.rest, strict=True):
        for r in range(period):
            rows.append({**section(row, n, period, r), (column := next(fresh), 0): hierarchy.ring.field.one})
            sides[column] = {m: section(form, n, period, r) for m, form in rest.items()}
    steps = _uncoupled(hierarchy.ring, rows, [j * period + r for j in stage.columns for r in range(period)], fresh)
    return Plan(sides, steps, max(map(_length, steps)))


def by_odes(hierarchy: Hierarchy, stage: Stage, n: sp.Symbol) -> Plan:
    x, field, fresh = hierarchy.g.variable, hierarchy.ring.field, hierarchy.fresh()
    sides = {next(fresh): {m: of_coefficients(form, x, n) for m, form in rest.items()} for rest in stage.rest}
    rows = [{**row, (column, 0): field.one} for row, column in zip(stage.principal, sides, strict=True)]
    steps, order = [], 0

    def add(target: int, definition: Form, relation: Form) -> None:
        steps.append(Step(target, of_coefficients(definition, x, n), of_coefficients(relation, x, n)))

    for step in _uncoupled(hierarchy.ring, rows, stage.columns, fresh):
        den = field(clear_denominators(list(step.relation.values()))[1])
        if not step.order or sum(map(bool, den.coefficients(x))) == 1:
            add(step.target, step.definition, scaled(step.relation, den))
        else:
            own, left = part(step.relation, [step.target]), next(fresh)
            image = forms.substituted(hierarchy.g, own, step.definition)
            add(left, image, {(left, 0): den, **scaled(step.right, -den)})
            add(step.target, step.definition, {(left, 0): -field.one, **own})
        order = max(order, _length(steps[-1]) if step.order else 0)
    return Plan(sides, steps, order)


def _uncoupled(ring: OreRing, rows: Sequence[Form], columns: Sequence[int], fresh: Iterator[int]) -> list[Step]:
    """At ε = 0 a block often falls into smaller ones. Each step is fitted by itself, so a triangular form will do."""
    steps = []
    for block in forms.blocks(rows, columns):
        reduced = forms.row_reduced(ring.generators[0], [rows[i] for i in block.rows], block.columns)
        steps += uncouple(ring, reduced.rows, block.columns, fresh, "elimination")
    return steps


def _length(step: Step) -> int:
    own = part(step.relation, [step.target])
    return degree(own) - min(e for _, e in own)


def section(form: Form, n: sp.Symbol, period: int, r: int) -> Form:
    """The form at period·n + r."""
    if period == 1:
        return form
    return {
        (j * period + (r + e) % period, (r + e) // period): c.substitute({n: c.field.gen(n) * period + r})
        for (j, e), c in form.items()
    }
