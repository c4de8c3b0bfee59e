"""Gaussian elimination in the field itself, for entries that hold algebraic generators or constants.

These have no image at a random point. A constant may also hide a zero, which `inverse` rules out for each pivot.
"""

from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Any

from orealg.arithmetic.field import Field, RationalFunction
from orealg.errors import Unsupported
from orealg.linalg.image import Vector
from orealg.runtime import tick

_Sparse = dict[Any, RationalFunction]


def is_needed(field: Field, vectors: Iterable[Vector]) -> bool:
    special = (*range(len(field.relations)), *field.constants)
    degrees = (p.degrees() for vector in vectors for c in vector.values() for p in (c.num, c.den))
    return bool(special) and any(d[i] > 0 for d in degrees for i in special)


class Elimination:
    """Independent vectors in echelon form, each with the combination of the given vectors that it is."""

    def __init__(self, field: Field, vectors: Iterable[Vector] = ()) -> None:
        self.field = field
        self._rows: list[tuple[Hashable, _Sparse, _Sparse]] = []
        for vector in vectors:
            self.add(vector)

    def add(self, vector: Vector) -> list[RationalFunction] | None:
        """As `Dependences.add`."""
        count = len(self._rows)
        rest, combination = dict(vector), {count: self.field.one}
        for pivot, row, origin in self._rows:
            tick()
            if c := rest.get(pivot):
                _subtract(rest, c, row)
                _subtract(combination, c, origin)
        if not rest:
            return [-combination.get(i, self.field.zero) for i in range(count)]
        pivot, scale = _pivot(rest)
        row, origin = ({key: c * scale for key, c in v.items()} for v in (rest, combination))
        self._rows.append((pivot, row, origin))
        return None


def _pivot(vector: _Sparse) -> tuple[Hashable, RationalFunction]:
    """The key and the inverse of the shortest entry that is shown not to be zero."""
    *keys, last = sorted(vector, key=lambda key: len(vector[key].num) + len(vector[key].den))
    for key in keys:
        with suppress(Unsupported):
            return key, vector[key].inverse()
    return last, vector[last].inverse()


def _subtract(target: _Sparse, factor: RationalFunction, row: Vector) -> None:
    for key, c in row.items():
        if value := target.pop(key, 0) - factor * c:
            target[key] = value
