"""Reduction of many polynomials at once, modulo a prime, as in F4 (Faugère 1999).

The polynomials are the rows of a matrix. A column is one long integer with a slot for each row, so that a step of the
reduction is taken once for all rows, and GMP does its arithmetic. A slot is reduced modulo the prime only when its
monomial is reached.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from flint import fmpz, fmpz_mod_ctx, fmpz_mod_mat

from orealg.groebner.codes import Code, Codes
from orealg.groebner.sparse import Sparse, SparseReducer, add_multiple
from orealg.runtime import tick

#: A slot has room for 2^_HEADROOM products, far more than there can be steps.
_HEADROOM = 40


class MatrixReducer(SparseReducer):
    """Its elements are monic."""

    def __init__(self, codes: Codes, prime: int) -> None:
        super().__init__(codes)
        self.prime, self._field = prime, fmpz_mod_ctx(prime)

    def normalized(self, p: Sparse) -> Sparse:
        inverse = pow(next(iter(p.values())), -1, self.prime)
        return {code: value for code, c in p.items() if (value := c * inverse % self.prime)}

    def left_generator(self, index: int, p: Sparse) -> Sparse:
        prime = self.prime
        return {code: c % prime for code, c in super().left_generator(index, p).items()}

    def normal_forms(self, polynomials: Sequence[Sparse]) -> dict[Code, list[int]]:
        """The matrix of the normal forms, by its columns that are not zero, in decreasing order."""
        prime, slot = self.prime, (2 * self.prime.bit_length() + _HEADROOM) // 8 + 1
        starts = range(0, slot * len(polynomials), slot)
        columns: dict[Code, Any] = defaultdict(int)
        for start, p in zip(starts, polynomials, strict=True):
            for code, c in p.items():
                columns[code] += c % prime << 8 * start
        columns, pending, result = dict(columns), sorted(columns), {}
        while pending:
            tick()
            code = pending.pop()
            data = int(columns[code]).to_bytes(starts.stop, "little")
            if any(column := [int.from_bytes(data[i : i + slot], "little") % prime for i in starts]):
                if row := self.row_for(code):
                    factors = b"".join([(-c % prime).to_bytes(slot, "little") for c in column])
                    add_multiple(columns, pending, fmpz(int.from_bytes(factors, "little")), row)
                else:
                    result[code] = column
            del columns[code]
        return result

    def echelon(self, columns: dict[Code, list[int]]) -> list[Sparse]:
        """The rows of the reduced echelon form that are not zero, by decreasing leading monomial."""
        rows = self._echelon(list(zip(*columns.values(), strict=True)))
        return [{code: c for code, c in zip(columns, row, strict=True) if c} for row in rows]

    def independent(self, columns: dict[Code, list[int]]) -> list[int]:
        """The rows that do not depend on earlier ones."""
        return [next(i for i, c in enumerate(row) if c) for row in self._echelon(list(columns.values()))]

    def _echelon(self, table: Sequence[Sequence[int]]) -> list[list[int]]:
        if not table:
            return []
        matrix, rank = fmpz_mod_mat(list(map(list, table)), self._field).rref()
        return [list(map(int, row)) for row in matrix.tolist()[:rank]]
