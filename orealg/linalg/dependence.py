"""Linear dependences among vectors of rational functions.

An image proves independence, and shows which earlier columns a dependent one needs. Only that square system is solved.
If its solution fails on the other rows, the image was unlucky, and another is taken.
"""

from collections.abc import Iterator, Sequence
from itertools import islice, product

from flint import fmpq, fmpq_mat, fmpz_mpoly, nmod_mat

from orealg.arithmetic.field import Field, RationalFunction, clear_denominators
from orealg.linalg import elimination, kernel
from orealg.linalg.image import Image, Vector, pivots
from orealg.linalg.modular import random_prime
from orealg.runtime import randomness

Relation = dict[int, RationalFunction]

#: Below this size, fraction-free elimination of a rational matrix is quick whatever its entries are.
_LIFTING_SIZE = 16


class Dependences:
    """A growing list of independent vectors, which says how a further vector depends on them."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self._kept: list[Vector] = []
        self._rng = randomness()
        self._image = Image.of(field, [], self._rng)
        self._elimination: elimination.Elimination | None = None

    def __len__(self) -> int:
        return len(self._kept)

    def add(self, vector: Vector) -> list[RationalFunction] | None:
        """The c with vector = Σ c[i]·(i-th vector kept), exactly; or None, and then this vector is kept."""
        found = self._relation(vector)
        return None if found is None else [self.field.fraction(p, -found[-1]) for p in found[:-1]]

    def relation(self, vector: Vector) -> list[RationalFunction] | None:
        """Like `add`, but coprime polynomials p with Σ p[i]·(i-th vector kept) + p[-1]·vector = 0 and p[-1] ≠ 0."""
        found = self._relation(vector)
        return None if found is None else [self.field(p) for p in found]

    def _relation(self, vector: Vector) -> list[fmpz_mpoly] | None:
        field, n, vector = self.field, len(self), _copied(self.field, vector)
        if not self._elimination and elimination.is_needed(field, [vector]):
            self._elimination = elimination.Elimination(field, self._kept)
        if self._elimination:
            if (combination := self._elimination.add(vector)) is not None:
                return clear_denominators([*(-c for c in combination), field.one])[0]
        else:
            columns, image = [*self._kept, vector], self._image.extended(vector)
            while not image or image.rank <= n:
                usable = image and pivots(image.echelon, image.rank) == list(range(n))
                if image and usable and (found := _confirmed(field, columns, image, range(n), n)):
                    return [found.get(j, field.zero.num) for j in range(n + 1)]
                image = Image.of(field, columns, self._rng)
            self._image = image
        self._kept.append(vector)
        return None


def nullspace(field: Field, columns: Sequence[Vector], *, start: int = 0, limit: int | None = None) -> list[Relation]:
    """The relations Σ c[j]·columns[j] = 0, in reduced echelon form.

    There is one for each column j ≥ `start` that depends on those before it, with c[j] = 1, and otherwise supported on
    earlier columns that are independent of those before them. With `limit`, only the first so many.

    Each relation is exact, and if there are fewer than `limit`, or no limit is set, it is proved that none is missing.
    Only that proof may need the relations of columns before `start`. Otherwise a random image is believed as to which
    of those columns are dependent, so that the relations are the first, and reduced, with high probability.
    """
    columns = [_copied(field, column) for column in columns]
    if elimination.is_needed(field, columns):
        return list(islice((r for r in _by_elimination(field, columns) if max(r) >= start), limit))
    if all(c.num.is_constant() and c.den.is_constant() for column in columns for c in column.values()):
        return list(islice(_over_rationals(field, columns, start), limit))
    rng = randomness()
    while True:
        image = Image.of(field, columns, rng)
        independent = pivots(image.echelon, image.rank)
        dependent = sorted(set(range(len(columns))).difference(independent))
        wanted = [j for j in dependent if j >= start][:limit]
        # A pivot is surely independent of the columns before it only if those without a pivot really are dependent.
        to_prove = len(wanted) != limit and independent and independent[-1] >= start
        relations = {}
        for j in [j for j in dependent if to_prove and j < start] + wanted:
            if not (found := _confirmed(field, columns, image, independent, j)):
                break
            relations[j] = found
        else:
            return [{i: field.fraction(p, relations[j][j]) for i, p in relations[j].items()} for j in wanted]


def probable_dependents(field: Field, columns: Sequence[Vector]) -> list[int]:
    """The indices of the columns that depend on earlier ones in one random image: cheap, for searches.

    The columns that are not listed are proved independent of one another.
    """
    columns = [_copied(field, column) for column in columns]
    if elimination.is_needed(field, columns):
        return [max(r) for r in _by_elimination(field, columns)]
    image = Image.of(field, columns, randomness())
    return sorted(set(range(len(columns))).difference(pivots(image.echelon, image.rank)))


def _copied(field: Field, vector: Vector) -> Vector:
    return {key: c if c.field is field else field(c) for key, c in vector.items() if c}


def _confirmed(
    field: Field, columns: Sequence[Vector], image: Image, independent: Sequence[int], j: int
) -> dict[int, fmpz_mpoly] | None:
    """The exact relation that the image suggests for column j, or None if there is none."""
    support = [k for i, k in enumerate(independent) if image.echelon[i, j]]
    found = kernel.relation(field, [columns[k] for k in (*support, j)], image.independent_keys(columns, support))
    return None if found is None else dict(zip((*support, j), found, strict=True))


def _by_elimination(field: Field, columns: Sequence[Vector]) -> Iterator[Relation]:
    echelon, kept = elimination.Elimination(field), []
    for j, column in enumerate(columns):
        if (combination := echelon.add(column)) is None:
            kept.append(j)
        else:
            yield {**{i: -c for i, c in zip(kept, combination, strict=True) if c}, j: field.one}


def _over_rationals(field: Field, columns: Sequence[Vector], start: int) -> Iterator[Relation]:
    rows = {key: i for i, key in enumerate({key: None for column in columns for key in column})}
    matrix = fmpq_mat(len(rows), len(columns))
    for j, column in enumerate(columns):
        for key, c in column.items():
            matrix[rows[key], j] = fmpq(c.num.leading_coefficient(), c.den.leading_coefficient())
    echelon, independent = _lifted_echelon(matrix) or _echelon(matrix)
    for j in sorted(set(range(start, len(columns))).difference(independent)):
        yield {**{k: field(-echelon[i, j]) for i, k in enumerate(independent) if echelon[i, j]}, j: field.one}


def _echelon(matrix: fmpq_mat) -> tuple[fmpq_mat, list[int]]:
    echelon, rank = matrix.rref()
    return echelon, pivots(echelon, rank)


def _lifted_echelon(matrix: fmpq_mat) -> tuple[fmpq_mat, list[int]] | None:
    """The columns without a pivot, by Dixon's lifting. Its cost follows the answer, which may be far shorter than
    minors.
    """
    if min(matrix.nrows(), matrix.ncols()) < _LIFTING_SIZE:
        return None
    integers = matrix.numer_denom()[0]
    image = nmod_mat(integers, random_prime(randomness()))
    independent, rows = pivots(*image.rref()), pivots(*image.transpose().rref())
    free, table = [j for j in range(matrix.ncols()) if j not in independent], integers.tolist()
    echelon = fmpq_mat(len(independent), matrix.ncols())
    if free and independent:
        square, sides = (fmpq_mat([[table[i][j] for j in own] for i in rows]) for own in (independent, free))
        solution = square.solve(sides, algorithm="dixon")  # type: ignore[call-arg]
        for (i, pivot), (k, j) in product(enumerate(independent), enumerate(free)):
            if pivot > j and solution[i, k]:
                return None
            echelon[i, j] = solution[i, k]
        if fmpq_mat([[row[j] for j in independent] for row in table]) * solution != fmpq_mat(
            [[row[j] for j in free] for row in table]
        ):
            return None
    return (echelon, independent) if independent else None
