"""The primitive kernel vector of an n × (n+1) matrix of rank n, by arithmetic on integer polynomials."""

import math
from collections.abc import Iterable, Sequence

from flint import fmpz_mat, fmpz_mpoly

from orealg.arithmetic import polynomials as poly
from orealg.runtime import tick

Row = dict[int, fmpz_mpoly]


def primitive(row: Row) -> Row:
    common = poly.gcd(row.values())
    return row if common.is_one() else {j: c / common for j, c in row.items()}


def annihilates(rows: Iterable[Row], vector: Row) -> bool:
    for row in rows:
        tick()
        if sum(c * vector[j] for j, c in row.items() if j in vector):
            return False
    return True


def over_integers(rows: Sequence[Row], one: fmpz_mpoly) -> Row:
    """For entries without a variable."""
    matrix = fmpz_mat(len(rows), len(rows) + 1)
    for i, row in enumerate(rows):
        for j, c in row.items():
            matrix[i, j] = c.leading_coefficient()
    kernel = matrix.nullspace()[0]
    return primitive({j: one * kernel[j, 0] for j in range(len(rows) + 1)})


def by_minors(rows: Sequence[Row], one: fmpz_mpoly) -> Row:
    """Cramer's rule, expanding row by row (Gentleman and Johnson 1976). Each product has an entry as one factor."""
    minors = {0: one}  # by the bit set of their columns
    for row in rows:
        larger: Row = {}
        signed = [(j, (c, -c)) for j, c in row.items()]
        for columns, minor in minors.items():
            tick()
            for j, c in signed:
                if (key := columns | 1 << j) != columns:
                    term = minor * c[(columns >> j).bit_count() % 2]
                    larger[key] = larger[key] + term if key in larger else term
        minors = larger
    omitted = {((2 << len(rows)) - 1 ^ columns).bit_length() - 1: minor for columns, minor in minors.items()}
    return primitive({j: -minor if j % 2 else minor for j, minor in omitted.items()})


def by_elimination(rows: Sequence[Row], one: fmpz_mpoly, budget: float = math.inf) -> Row | None:
    """Sparse elimination that keeps rows primitive. It declines once it has produced `budget` terms.

    The minors of successive derivatives or shifts share far more than the factor that Bareiss's method divides by.
    """
    rest, done, zero = [(_terms(row), row) for row in rows], [], one * 0
    while rest:
        _, row = rest.pop(min(range(len(rest)), key=lambda i: rest[i][0]))
        j = min((len(c) * sum(k in other for _, other in rest), len(c), k) for k, c in row.items())[-1]
        done.append((j, row))
        for i, (_, other) in enumerate(rest):
            if j in other:
                new = without(other, row, j)
                if (budget := budget - _terms(new)) < 0:
                    return None
                new = primitive(new)
                rest[i] = _terms(new), new
    return substituted_back(done, dict.fromkeys(set(range(len(rows) + 1)) - {j for j, _ in done}, one), zero)


def without(row: Row, pivot: Row, j: int) -> Row:
    """The combination of two rows that has no entry in column j."""
    tick()
    common = pivot[j].gcd(row[j])
    a, b = pivot[j] / common, row[j] / common
    new = {k: c * a for k, c in row.items()}
    for k, c in pivot.items():
        if value := new.pop(k, 0) - c * b:
            new[k] = value
    return new


def substituted_back(pivots: Sequence[tuple[int, Row]], solution: Row, zero: fmpz_mpoly) -> Row:
    """A primitive solution, extended by the columns that were eliminated with these rows."""
    for j, row in reversed(pivots):
        tick()
        total = sum((c * solution[k] for k, c in row.items() if k != j), zero)
        common = total.gcd(row[j])
        if not (scale := row[j] / common).is_one():
            solution = {k: c * scale for k, c in solution.items()}
        solution[j] = -total / common
    return solution


def _terms(row: Row) -> int:
    return sum(map(len, row.values()))
