"""The values of the one solution that some initial values determine.

The first values, and those after a root of the leading coefficient, are unknowns. The recurrence makes every other
value a linear form in them. The given values, and the equations at those roots, are then a linear system.
"""

from collections.abc import Callable, Mapping

from creative.errors import MissingInitialValues
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.dfinite.module import combination
from orealg.errors import InvalidInput
from orealg.linalg import Vector, nullspace
from orealg.runtime import tick


def singular_indices(operator: OrePolynomial) -> list[int]:
    lead = operator.coefficients()[-1]
    return poly.integer_roots(lead.num, lead.field.index[operator.ring.generators[0].variable])


class Values:
    """The recurrence holds from `least` on. `right` gives its right side at an index; `name` writes the value there."""

    def __init__(
        self,
        operator: OrePolynomial,
        right: Callable[[int], RationalFunction],
        initial: Mapping[int, RationalFunction],
        least: int,
        builder: FieldBuilder,
        name: Callable[[int], str],
    ) -> None:
        self.operator, self.right, self.order = operator, right, operator.order()
        singular = [i for i in singular_indices(operator) if i >= least]
        #: From here on, the values follow from as many as the order.
        self.regular = max([least, *(i + 1 for i in singular)])
        one = builder.field.one
        forms: dict[int, Vector] = {
            i: {i: one} for i in (*range(least, least + self.order), *(i + self.order for i in singular))
        }
        unknowns, conditions = sorted(forms), []
        for i in range(least, max([self.regular, *(j + 1 - self.order for j in initial)])):
            *lower, lead = self._coefficients(i)
            rest = combination([(-right(i), {None: one}), *((c, forms[i + e]) for e, c in enumerate(lower))])
            if lead:
                forms[i + self.order] = combination([(-lead.inverse(), rest)])
            else:
                conditions.append(rest)
        conditions += [
            combination([(1, forms[i]), (-value, {None: one})]) for i, value in initial.items() if i >= least
        ]
        columns = [{j: row[key] for j, row in enumerate(conditions) if key in row} for key in (*unknowns, None)]
        *free, solution = nullspace(builder.field, columns) or [{}]
        if len(unknowns) not in solution:
            raise InvalidInput(
                f"the values of {', '.join(map(name, initial))} contradict the recurrence from {least} on"
            )
        if free:
            indices = tuple(unknowns[max(r)] for r in free)
            error = MissingInitialValues(f"the solution is not determined without {', '.join(map(name, indices))}")
            error._indices = indices
            raise error
        known = {key: solution.get(j, builder.field.zero) for j, key in enumerate((*unknowns, None))}
        self._values = {
            i: sum((c * known[key] for key, c in form.items()), builder.field.zero) for i, form in forms.items()
        }
        self._values |= initial

    def _coefficients(self, index: int) -> list[RationalFunction]:
        tick()
        return [c.substitute({self.operator.ring.generators[0].variable: index}) for c in self.operator.coefficients()]

    def __call__(self, index: int) -> RationalFunction:
        for i in range(self.regular, index + 1 - self.order):
            if i + self.order not in self._values:
                *lower, lead = self._coefficients(i)
                self._values[i + self.order] = (
                    sum((-c * self._values[i + e] for e, c in enumerate(lower)), self.right(i)) / lead
                )
        return self._values[index]

    def before(self, start: int) -> dict[int, RationalFunction]:
        """The values that are determined, below an index."""
        if start > self.regular:
            self(start - 1)
        return {i: value for i, value in sorted(self._values.items()) if i < start}
