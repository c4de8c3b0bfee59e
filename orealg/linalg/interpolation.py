"""The kernel vector of an n × (n+1) matrix of polynomials modulo a prime, one variable after another.

As in Zippel (1979), the solution in the first k variables, the others being fixed at random, shows which monomials
occur. It also gives the scale of the solution on each line in the direction of the next variable. One line is solved
for each divisor of a monomial that occurs. These exponents form a staircase, and on the grid points base + exponent
Newton's interpolation works axis by axis, without a linear system.
"""

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import sub
from typing import Any, NamedTuple

from flint import fmpz_mat, fmpz_mpoly, nmod, nmod_mat, nmod_poly

from orealg.arithmetic.polynomials import Monomial
from orealg.linalg.lines import Lines
from orealg.runtime import tick

Terms = dict[Monomial, nmod_mat]


@dataclass(frozen=True)
class System:
    """A square matrix, as a polynomial with matrix coefficients. Its last row (0, ..., 0, 1) normalises the kernel."""

    terms: dict[Monomial, fmpz_mat]

    @staticmethod
    def of(rows: Sequence[dict[int, fmpz_mpoly]], variables: Sequence[int]) -> "System":
        n = len(rows) + 1
        terms: dict[Any, fmpz_mat] = defaultdict(lambda: fmpz_mat(n, n))
        for i, row in enumerate(rows):
            tick()
            for j, entry in row.items():
                for m, c in zip(entry.monoms(), entry.coeffs(), strict=True):
                    terms[m][i, j] = c
        result = {tuple(int(m[v]) for v in variables): c for m, c in terms.items()}
        result.setdefault((0,) * len(variables), fmpz_mat(n, n))[n - 1, n - 1] = 1
        return System(result)

    def __reduce__(self) -> tuple[Any, ...]:
        return _system, ({m: [list(map(int, row)) for row in c.tolist()] for m, c in sorted(self.terms.items())},)


def _system(terms: dict[Monomial, list[list[int]]]) -> System:
    return System({m: fmpz_mat(c) for m, c in terms.items()})


class Residues(NamedTuple):
    """A vector of polynomials modulo a prime, up to a factor.

    `support` pairs each monomial in all variables but the last with flags for the packed coefficients (see `lines`)
    that are not zero; `values` has these coefficients. `degrees` has the degree in each variable.
    """

    prime: int
    support: tuple[tuple[Monomial, bytes], ...]
    values: list[int]
    degrees: tuple[int, ...]


def kernel_modulo(system: System, prime: int, seed: int, guesses: Sequence[int]) -> Residues | None:
    """A pure function of picklable data. None if it met an unlucky point; `guesses` of the degrees only save time."""
    rng = random.Random(seed)
    base = [nmod(rng.randrange(prime), prime) for _ in guesses]
    stages = [{m: nmod_mat(c, prime) for m, c in system.terms.items()}]
    for value in base[:0:-1]:
        stages.append(_substituted(stages[-1], -1, value))
    scales: dict[Monomial, nmod] = {(): nmod(1, prime)}
    degrees = []
    try:
        for k, terms in enumerate(reversed(stages)):
            lines, table, dens = None, {}, {}
            for point, matrix in zip(scales, _restrictions(terms, list(scales), base), strict=True):
                lines = lines or Lines(matrix, guesses[k], rng)
                numerators, den = lines.solve(matrix)
                scale = scales[point] / den(base[k] - lines.origin)
                table[point], dens[point] = numerators * scale, den * scale
            assert lines is not None and lines.degree is not None
            degrees.append(lines.degree)
            _differences(table, k)
            if k + 1 < len(base):
                t = base[k] - lines.origin
                scales = {
                    (*m, e): dens[m](t + e) for m, c in table.items() for e in range(c.degree() // lines.size + 1)
                }
    except ZeroDivisionError:
        return None
    assert lines is not None
    _expand(table, base[:-1])
    dense = {m: list(map(int, lines.unshifted(c).coeffs())) for m, c in table.items() if c}
    support = tuple((m, bytes(map(bool, c))) for m, c in dense.items())
    return Residues(prime, support, [c for part in dense.values() for c in part if c], tuple(degrees))


def _substituted(terms: Terms, end: int, value: nmod) -> Terms:
    """Put a value for the first variable (end = 0) or the last (end = -1)."""
    tick()
    result: Terms = {}
    for m, c in terms.items():
        rest, c = m[:-1] if end else m[1:], c * value ** m[end] if m[end] else c
        result[rest] = result[rest] + c if rest in result else c
    return result


def _restrictions(terms: Terms, points: list[Monomial], base: Sequence[nmod]) -> Iterator[list[nmod_mat]]:
    """The matrix in its last variable at each of the sorted grid points. A common prefix is substituted once."""
    if points == [()]:
        zero = terms[(0,)] * 0
        yield [terms.get((e,), zero) for e in range(max(terms)[0] + 1)]
        return
    for step, group in groupby(points, key=lambda point: point[0]):
        yield from _restrictions(_substituted(terms, 0, base[0] + step), [point[1:] for point in group], base[1:])


def _fibres(table: dict[Monomial, nmod_poly], axis: int) -> Iterator[list[nmod_poly]]:
    """The values along each parallel to an axis. What the caller changes in them is written back."""
    fibres = defaultdict(list)
    for m in table:
        fibres[m[:axis], m[axis + 1 :]].append(m)
    for points in fibres.values():
        tick()
        values = [table[m] for m in points]
        yield values
        table.update(zip(points, values, strict=True))


def _differences(table: dict[Monomial, nmod_poly], axes: int) -> None:
    """From values to the coefficients of the products of binomial(x - base, e)."""
    for axis in range(axes):
        for c in _fibres(table, axis):
            for e in range(1, len(c)):
                c[e:] = map(sub, c[e:], c[e - 1 :])


def _expand(table: dict[Monomial, nmod_poly], base: Sequence[nmod]) -> None:
    """From there to the coefficients of monomials."""
    for axis, origin in enumerate(base):
        for c in _fibres(table, axis):
            weight = origin**0
            for e in range(2, len(c)):
                weight /= e
                c[e] = c[e] * weight
            for e in range(len(c) - 2, -1, -1):
                node = origin + e
                c[e:-1] = [low - high * node for low, high in zip(c[e:-1], c[e + 1 :], strict=True)]
