"""Universal denominators: a multiple of the denominator of every rational solution (Abramov 1989 and 1995).

For a derivation, poles lie at roots of the leading coefficient, and the indicial polynomial bounds their order. For an
automorphism, the poles in an orbit lie between a root of the trailing and one of the leading coefficient.
"""

from collections import Counter
from collections.abc import Sequence
from math import prod

from orealg.algebra.generators import Generator, QShift
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import factoring
from orealg.arithmetic.field import RationalFunction
from orealg.univariate import exponents


class Orbits:
    """Sorts monic irreducible polynomials into orbits under σ: each is σ^j of a representative, up to a constant."""

    def __init__(self, generator: Generator) -> None:
        self.generator = generator
        self.representatives: list[RationalFunction] = []

    def locate(self, p: RationalFunction) -> tuple[RationalFunction, int]:
        for representative in self.representatives:
            if (j := self._distance(representative, p)) is not None:
                return representative, j
        self.representatives.append(p)
        return p, 0

    def _distance(self, p: RationalFunction, q: RationalFunction) -> int | None:
        g, x = self.generator, self.generator.variable
        degree = p.degree(x)
        if degree != q.degree(x):
            return None
        a, b = p.coefficients(x), q.coefficients(x)
        if isinstance(g, QShift):
            j = exponents.logarithm(a[0] / b[0], g.factor(p.field) ** degree) if a[0] and b[0] else None
        else:
            j = ((b[-2] - a[-2]) / degree).integer()
        return j if j is not None and factoring.monic(g.sigma(p, j), x) == q else None


def universal_denominator(operator: OrePolynomial, right: Sequence[RationalFunction]) -> RationalFunction:
    """For L·y = a combination of `right`. L is in `Der`, `Shift` or `QShift`; it and `right` are polynomial in x."""
    (g,) = operator.ring.generators
    x, field = g.variable, operator.ring.field
    (low,), (high,) = min(operator.terms), max(operator.terms)
    leading = factoring.factor(g.sigma(operator.terms[high,], -high), x)
    if g.is_derivation:
        return prod((_pole(operator, right, p) for p, _ in leading), start=field.one)
    result = _pole(operator, right, field.gen(x)) if isinstance(g, QShift) else field.one
    orbits = Orbits(g)
    above, below = (
        Counter({orbits.locate(p): e for p, e in factors if not (isinstance(g, QShift) and p == field.gen(x))})
        for factors in (leading, factoring.factor(g.sigma(operator.terms[low,], -low), x))
    )
    for p in orbits.representatives:
        last, first = ({j: e for (q, j), e in side.items() if q == p} for side in (above, below))
        for j in range(min(first), max(last) + 1) if first and last else ():
            order = min(sum(e for i, e in last.items() if i >= j), sum(e for i, e in first.items() if i <= j))
            result *= g.sigma(p, j) ** order
    return result


def _pole(operator: OrePolynomial, right: Sequence[RationalFunction], p: RationalFunction) -> RationalFunction:
    local, x = exponents.at_factor(operator, p), operator.ring.generators[0].variable
    forced = [exponents.valuation(f, p, x)[0] - local.offset for f in right if f]
    return p ** -min([0, *local.roots, *forced])
