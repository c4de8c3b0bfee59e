"""Vectors of rational functions at a random point modulo a random prime.

Columns that are independent there are independent. All else that an image shows is only probable.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from flint import fmpq_mat, fmpz, nmod, nmod_mat

from orealg.arithmetic.field import Field, RationalFunction
from orealg.linalg.modular import random_prime
from orealg.runtime import tick

Vector = Mapping[Any, RationalFunction]

#: FLINT evaluates over the integers, where the cost grows with the length of the coordinates.
_POINT_BITS = 40


class Point:
    """A prime and values for the generators. It numbers the keys of the vectors that it is applied to."""

    def __init__(self, field: Field, rng: random.Random) -> None:
        self.prime = random_prime(rng)
        self.coordinates = [fmpz(rng.getrandbits(_POINT_BITS)) for _ in field.generators]
        self.rows: dict[Hashable, int] = {}

    def __call__(self, vector: Vector) -> dict[int, nmod]:
        """A pole is a ZeroDivisionError."""
        tick()
        rows, at, result = self.rows, self.coordinates, {}
        for key, c in vector.items():
            value = nmod(c.num(*at), self.prime)
            result[rows.setdefault(key, len(rows))] = value if c.den.is_one() else value / c.den(*at)
        return result


class Image:
    """Columns at a point, in reduced echelon form."""

    def __init__(self, point: Point, values: list[dict[int, nmod]]) -> None:
        self.point, self.values = point, values
        matrix = nmod_mat(len(point.rows), len(values), point.prime)
        for j, column in enumerate(values):
            for i, c in column.items():
                matrix[i, j] = c
        self.echelon, self.rank = matrix.rref()

    @staticmethod
    def of(field: Field, columns: Sequence[Vector], rng: random.Random) -> Image:
        while True:
            point = Point(field, rng)
            with suppress(ZeroDivisionError):
                return Image(point, list(map(point, columns)))

    def extended(self, column: Vector) -> Image | None:
        """None at a pole."""
        try:
            return Image(self.point, [*self.values, self.point(column)])
        except ZeroDivisionError:
            return None

    def independent_keys(self, columns: Sequence[Vector], chosen: Sequence[int]) -> list[Hashable]:
        """As many keys as there are chosen columns, on which these stay independent. Short rows are preferred."""
        weights: Counter[Hashable] = Counter()
        for j in chosen:
            for key, c in columns[j].items():
                weights[key] += len(c.num)
        keys = sorted(weights, key=weights.__getitem__)
        if len(keys) == len(chosen):
            return keys
        position = {self.point.rows[key]: k for k, key in enumerate(keys)}
        transposed = nmod_mat(len(chosen), len(keys), self.point.prime)
        for k, j in enumerate(chosen):
            for i, value in self.values[j].items():
                transposed[k, position[i]] = value
        return [keys[k] for k in pivots(*transposed.rref())]


def pivots(echelon: nmod_mat | fmpq_mat, rank: int) -> list[int]:
    columns = iter(range(echelon.ncols()))
    return [next(j for j in columns if echelon[i, j]) for i in range(rank)]
