"""Uncoupling ∂·y = A·y + r into scalar equations, over any (sigma, delta) (Zürcher 1994; Bronstein and Petkovšek 1996).

The linear forms in y are a module on which ∂ acts pseudo-linearly. Elementary changes of its basis, as in Danilevskii's
method for the characteristic polynomial, bring the matrix to blocks in companion form. Each block is one scalar
equation.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic.field import RationalFunction
from orealg.runtime import tick

Row = list[RationalFunction]


@dataclass(frozen=True)
class Reduced:
    """What an inhomogeneous part r becomes: z[i] = ∂^e·u - offsets[i] in a block whose operator sends u to its side."""

    sides: Row
    offsets: Row


@dataclass(frozen=True)
class Uncoupled:
    """With z = `forward`·y and y = `backward`·z, the first z of each block is killed by its operator if r = 0."""

    ring: OreRing
    blocks: list[OrePolynomial]
    forward: list[Row]
    backward: list[Row]

    @property
    def size(self) -> int:
        return len(self.forward)

    def reduce(self, right: Sequence[RationalFunction]) -> Reduced:
        (g,), zero = self.ring.generators, self.ring.field.zero
        moved = iter(sum((g.sigma(t) * r for t, r in zip(row, right, strict=True) if r), zero) for row in self.forward)
        sides, offsets = [], []
        for block in self.blocks:
            chain = [zero]
            for _ in range(block.order()):
                chain.append(g.act(chain[-1]) + next(moved))
            sides.append(sum((c * chain[e] for (e,), c in block.terms.items()), zero))
            offsets += chain[:-1]
        return Reduced(sides, offsets)

    def lift(self, solutions: Sequence[RationalFunction], offsets: Sequence[RationalFunction]) -> Row:
        """y, from a rational solution of each block."""
        (g,), images = self.ring.generators, []
        for block, u in zip(self.blocks, solutions, strict=True):
            for e in range(block.order()):
                images.append(u := g.act(u) if e else u)
        z = [u - offset for u, offset in zip(images, offsets, strict=True)]
        return [sum((t * v for t, v in zip(row, z, strict=True)), self.ring.field.zero) for row in self.backward]


def uncouple(ring: OreRing, matrix: Sequence[Sequence[RationalFunction]]) -> Uncoupled:
    """Zürcher's algorithm, for a ring with one generator."""
    state, size = _Basis(ring, matrix), len(matrix)
    a, blocks, start, i = state.matrix, [], 0, 0
    while start < size:
        tick()
        if pivots := [j for j in range(i + 1, size) if a[i][j]]:
            state.swap(i + 1, min(pivots, key=lambda j: len(a[i][j].num) + len(a[i][j].den)))
            state.replace(i + 1, list(a[i]))
            i += 1
            continue
        # Rows start..i are a companion block. Take it out of the later rows, as far as its first column.
        for j in range(i, start, -1):
            for k in range(i + 1, size):
                if a[k][j]:
                    form = state.unit(k)
                    form[j - 1] = -ring.generators[0].sigma(a[k][j], -1)
                    state.replace(k, form)
        if coupled := [k for k in range(i + 1, size) if a[k][start]]:
            state.swap(start, coupled[0])  # the block of this form will be longer
            i = start
            continue
        blocks.append(ring.from_coefficients([*(-c for c in a[i][start : i + 1]), ring.field.one]))
        start = i = i + 1
    return Uncoupled(ring, blocks, state.forward, state.backward)


class _Basis:
    """A basis z of the linear forms, with ∂·z = matrix·z."""

    def __init__(self, ring: OreRing, matrix: Sequence[Sequence[RationalFunction]]) -> None:
        self.ring, self.matrix = ring, [list(row) for row in matrix]
        self.forward, self.backward = ([self.unit(i) for i in range(len(matrix))] for _ in range(2))

    def unit(self, i: int) -> Row:
        return [self.ring.field(int(i == j)) for j in range(len(self.matrix))]

    def swap(self, i: int, j: int) -> None:
        for rows in (self.matrix, self.forward):
            rows[i], rows[j] = rows[j], rows[i]
        for row in (*self.matrix, *self.backward):
            row[i], row[j] = row[j], row[i]

    def replace(self, k: int, form: Row) -> None:
        """Take Σ form[j]·z[j] in place of z[k]."""
        (g,), scale = self.ring.generators, form[k].inverse()
        image = self._combination([g.sigma(c) for c in form], self.matrix)
        self.matrix[k] = [c + g.delta(d) for c, d in zip(image, form, strict=True)]
        self.forward[k] = self._combination(form, self.forward)
        for row in (*self.matrix, *self.backward):
            if row[k]:
                factor = row[k] * scale
                row[:] = [factor if j == k else c - factor * form[j] for j, c in enumerate(row)]

    def _combination(self, factors: Row, rows: list[Row]) -> Row:
        used = [(c, row) for c, row in zip(factors, rows, strict=True) if c]
        return [sum((c * row[j] for c, row in used), self.ring.field.zero) for j in range(len(rows))]
