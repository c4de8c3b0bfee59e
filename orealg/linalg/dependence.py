"""Linear dependences among vectors of rational functions, by elimination over the field."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import Field, RationalFunction, clear_denominators
from orealg.runtime import tick

Vector = Mapping[Any, RationalFunction]


class Dependences:
    """A growing list of independent vectors, which says how a further vector depends on them."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self._rows: list[tuple[Hashable, dict[Any, RationalFunction], dict[Any, RationalFunction]]] = []

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, vector: Vector) -> list[RationalFunction] | None:
        """The c with vector = Σ c[i]·(i-th vector kept), exactly; or None, and then this vector is kept."""
        rest, combination = dict(vector), {len(self): self.field.one}
        for pivot, row, origin in self._rows:
            tick()
            if c := rest.get(pivot):
                _subtract(rest, c, row)
                _subtract(combination, c, origin)
        if not rest:
            return [-combination.get(i, self.field.zero) for i in range(len(self))]
        pivot = min(rest, key=lambda key: len(rest[key].num) + len(rest[key].den))
        scale = rest[pivot].inverse()
        row, origin = ({key: c * scale for key, c in v.items()} for v in (rest, combination))
        self._rows.append((pivot, row, origin))
        return None

    def relation(self, vector: Vector) -> list[RationalFunction] | None:
        """Like `add`, but coprime polynomials p with Σ p[i]·(i-th vector kept) + p[-1]·vector = 0 and p[-1] ≠ 0."""
        combination = self.add(vector)
        if combination is None:
            return None
        numerators, _ = clear_denominators([*(-c for c in combination), self.field.one])
        common = poly.gcd(numerators)
        return [self.field(p / common) for p in numerators]


def _subtract(target: dict[Any, RationalFunction], factor: RationalFunction, row: Vector) -> None:
    for key, c in row.items():
        if value := target.pop(key, 0) - factor * c:
            target[key] = value


def nullspace(
    field: Field, columns: Sequence[Vector], *, start: int = 0, limit: int | None = None
) -> list[dict[int, RationalFunction]]:
    """The relations Σ c[j]·columns[j] = 0, in reduced echelon form.

    There is one for each column j ≥ `start` that depends on those before it, with c[j] = 1, and otherwise supported on
    earlier columns that are independent of those before them. With `limit`, only the first so many.
    """
    dependences, kept, relations = Dependences(field), [], []
    for j, column in enumerate(columns):
        if len(relations) == limit:
            break
        combination = dependences.add(column)
        if combination is None:
            kept.append(j)
        elif j >= start:
            relations.append({**{i: -c for i, c in zip(kept, combination, strict=True) if c}, j: field.one})
    return relations


def probable_dependents(field: Field, columns: Sequence[Vector]) -> list[int]:
    """The indices of the columns that depend on earlier ones in one random image. Cheap, and no proof."""
    dependences = Dependences(field)
    return [j for j, column in enumerate(columns) if dependences.add(column) is not None]
