"""What the leading monomials of a Gröbner basis say about the quotient."""

from collections.abc import Sequence
from itertools import combinations
from operator import le

from orealg.algebra.ring import step
from orealg.arithmetic.polynomials import Monomial


def is_multiple(m: Monomial, leading: Sequence[Monomial]) -> bool:
    return any(all(map(le, lead, m)) for lead in leading)


def dimension(leading: Sequence[Monomial], width: int) -> int:
    """The most variables of which no leading monomial is made alone; -1 for the unit ideal."""
    supports = [{i for i, e in enumerate(m) if e} for m in leading]
    for size in range(width, -1, -1):
        if any(not any(s <= set(chosen) for s in supports) for chosen in combinations(range(width), size)):
            return size
    return -1


def staircase(leading: Sequence[Monomial], width: int) -> list[Monomial] | None:
    """The monomials that are no multiple of a leading one, by degree; None if there are infinitely many."""
    if not all(any(m[i] == sum(m) for m in leading) for i in range(width)):
        return None
    result: list[Monomial] = []
    layer = [(0,) * width]
    while layer := [m for m in layer if not is_multiple(m, leading)]:
        result += layer
        layer = sorted({step(m, i) for m in layer for i in range(width)})
    return result
