"""The one relation among n + 1 vectors of rational functions: clear denominators, choose a method, and check.

`docs/linear-algebra.md` has the measurements behind the thresholds.
"""

import math
from collections.abc import Hashable, Sequence

from flint import fmpz_mpoly

from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import Field, RationalFunction, clear_denominators
from orealg.linalg import fraction_free, modular
from orealg.linalg.fraction_free import Row, annihilates, primitive
from orealg.linalg.image import Vector
from orealg.runtime import tick

#: Up to this rank, minors win even where they have a large common factor.
MINORS_RANK = 4
#: From this rank on images win, unless the matrix is so sparse that elimination ends within a budget of terms.
MODULAR_RANK = 8
#: The budget is this times 4 to the number of variables, since each variable multiplies the number of images.
BUDGET = 200
#: Beyond this rank systems are sparse, and copying them for each column of numbers would cost more than it saves.
_DENSE_RANK = 64


def relation(field: Field, columns: Sequence[Vector], keys: Sequence[Hashable]) -> list[fmpz_mpoly] | None:
    """Coprime p with Σ p[j]·columns[j] = 0, the last with a positive leading coefficient; None if there are none.

    The first n columns must be independent on the n `keys`.
    """
    if MODULAR_RANK < len(keys) <= _DENSE_RANK:
        numbers = [j for j, column in enumerate(columns) if all(c.rational() is not None for c in column.values())]
        # A matrix of numbers alone is left to FLINT.
        if 0 < len(numbers) < len(columns) and numbers[0] < len(keys):
            return _without_column(field, columns, keys, numbers[0])
    by_key: dict[Hashable, dict[int, RationalFunction]] = {key: {} for key in keys}
    for j, column in enumerate(columns):
        for key, c in column.items():
            by_key.setdefault(key, {})[j] = c
    n, table = len(keys), list(by_key.values())
    scales = [poly.lcm([field.unit, *(c.den for c in column.values())]) for column in columns]
    polynomial = all(scale.is_one() for scale in scales)
    if polynomial:
        rows, by_columns = [{j: c.num for j, c in row.items()} for row in table], False
    else:
        rows, by_columns = _cleared(table, scales, n)
    solution = _kernel(rows[:n], field.unit, polynomial)
    if not annihilates(rows[n:], solution):
        return None
    if by_columns:
        solution = _rescaled(solution, scales)
    return _signed([solution.get(j, field.zero.num) for j in range(n + 1)])


def _without_column(
    field: Field, columns: Sequence[Vector], keys: Sequence[Hashable], j: int
) -> list[fmpz_mpoly] | None:
    """A column of numbers is eliminated first: that raises no degree, and makes every image smaller."""
    pivot = next(key for key in keys if key in columns[j])
    row = {k: column[pivot] for k, column in enumerate(columns) if pivot in column}
    others = [k for k in range(len(columns)) if k != j]
    rest = [dict(columns[k]) for k in others]
    for column in (column for column in rest if pivot in column):
        factor = column.pop(pivot) / row[j]
        for key, c in columns[j].items():
            if key != pivot and (value := column.pop(key, field.zero) - factor * c):
                column[key] = value
    found = relation(field, rest, [key for key in keys if key != pivot])
    if found is None:
        return None
    cleared = dict(zip(row, clear_denominators(list(row.values()))[0], strict=True))
    solution = fraction_free.substituted_back([(j, cleared)], dict(zip(others, found, strict=True)), field.zero.num)
    return _signed([solution[k] for k in range(len(columns))])


def _signed(result: list[fmpz_mpoly]) -> list[fmpz_mpoly]:
    return result if result[-1].leading_coefficient() > 0 else [-c for c in result]


def _cleared(table: list[dict[int, RationalFunction]], scales: list[fmpz_mpoly], n: int) -> tuple[list[Row], bool]:
    """The rows without denominators, and whether it is the columns that were scaled, by `scales`."""
    by_columns, own = True, scales
    if n > 2:
        own = [poly.lcm(c.den for c in row.values()) for row in table]
        across = sum(len(row) * scale.total_degree() for row, scale in zip(table, own, strict=True))
        degrees = [scale.total_degree() for scale in scales]
        # Scaling columns may enlarge the solution, and the cost of images depends on little else.
        by_columns = across > (2 if n >= MODULAR_RANK else 1) * sum(degrees[j] for row in table for j in row)
    rows = []
    for i, row in enumerate(table):
        tick()
        rows.append({j: c.num * ((scales[j] if by_columns else own[i]) / c.den) for j, c in row.items()})
    if by_columns:
        rows[:n] = map(primitive, rows[:n])
    return rows, by_columns


def _rescaled(solution: Row, scales: list[fmpz_mpoly]) -> Row:
    """The primitive part of the products solution[j]·scales[j], cancelled before they are formed."""
    common = solution[min(solution)] * scales[min(solution)]
    for j, c in solution.items():
        tick()
        part = common.gcd(scales[j])
        common = part * c.gcd(common / part)
    parts = {j: common.gcd(scales[j]) for j in solution}
    return {j: c / (common / parts[j]) * (scales[j] / parts[j]) for j, c in solution.items()}


def _kernel(rows: list[Row], one: fmpz_mpoly, polynomial: bool) -> Row:
    n = len(rows)
    if n <= MINORS_RANK:
        return fraction_free.by_minors(rows, one)
    degrees = [int(max(d)) for d in zip(*(c.degrees() for row in rows for c in row.values()), strict=True)]
    variables = sum(d > 0 for d in degrees)
    if not variables:
        return fraction_free.over_integers(rows, one)
    # Without denominators there is seldom much to cancel, and the more variables, the dearer a division.
    if polynomial and n <= MINORS_RANK + min(variables + 1, 5):
        return fraction_free.by_minors(rows, one)
    solution = fraction_free.by_elimination(rows, one, BUDGET * 4**variables if n >= MODULAR_RANK else math.inf)
    return solution or modular.by_images(rows, degrees)
