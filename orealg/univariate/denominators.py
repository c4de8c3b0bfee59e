"""Universal denominators: a multiple of the denominator of every rational solution (Abramov 1989 and 1995).

For a derivation, poles lie at roots of the leading coefficient, and the indicial polynomial bounds their order. For an
automorphism, the poles in an orbit lie between a root of the trailing and one of the leading coefficient.
"""

from collections import Counter
from collections.abc import Sequence
from math import prod

import sympy as sp
from flint import fmpz_poly, nmod_poly

from orealg.algebra.generators import Generator, QShift
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import factoring
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction
from orealg.linalg.modular import random_prime
from orealg.runtime import randomness
from orealg.univariate import exponents

#: From this degree on, factoring over Q costs more than looking at the factors modulo a prime first.
_LONG = 30


class Orbits:
    """Sorts monic irreducible polynomials into orbits under σ: each is σ^j of a representative, up to a constant."""

    def __init__(self, generator: Generator) -> None:
        self.generator = generator
        self.representatives: dict[RationalFunction, None] = {}

    def locate(self, p: RationalFunction) -> tuple[RationalFunction, int]:
        g = self.generator
        if isinstance(g, QShift):
            distances = ((own, self._q_distance(g, own, p)) for own in self.representatives)
            representative, j = next(((own, j) for own, j in distances if j is not None), (p, 0))
        else:
            j = whole_part(p.coefficients(g.variable)[-2] / p.degree(g.variable))
            representative = g.sigma(p, -j)
        self.representatives[representative] = None
        return representative, j

    @staticmethod
    def _q_distance(g: QShift, p: RationalFunction, q: RationalFunction) -> int | None:
        x = g.variable
        a, b = p.coefficients(x), q.coefficients(x)
        if len(a) != len(b) or not a[0] or not b[0]:
            return None
        j = exponents.logarithm(a[0] / b[0], g.factor(p.field) ** p.degree(x))
        return j if j is not None and factoring.monic(g.sigma(p, j), x) == q else None


def whole_part(c: RationalFunction) -> int:
    """The floor of a rational number. For any element, adding 1 to it adds 1 to this."""
    return int(c.num[c.den.monoms()[0]] // c.den.leading_coefficient())


def universal_denominator(operator: OrePolynomial, right: Sequence[RationalFunction]) -> RationalFunction:
    """For L·y = a combination of `right`. L is in `Der`, `Shift` or `QShift`; it and `right` are polynomial in x."""
    (g,) = operator.ring.generators
    x, field = g.variable, operator.ring.field
    (low,), (high,) = min(operator.terms), max(operator.terms)
    leading, trailing = g.sigma(operator.terms[high,], -high), g.sigma(operator.terms[low,], -low)
    if g.is_derivation:
        return prod(
            (_pole(operator, right, p) for p, _ in factoring.factor(_not_apparent(operator), x)), start=field.one
        )
    result = _pole(operator, right, field.gen(x)) if isinstance(g, QShift) else field.one
    orbits = Orbits(g)
    ends = (leading, trailing) if isinstance(g, QShift) else _facing(leading, trailing, x)
    above, below = (
        Counter(
            {
                orbits.locate(p): e
                for p, e in factoring.factor(end, x)
                if not (isinstance(g, QShift) and p == field.gen(x))
            }
        )
        for end in ends
    )
    for p in orbits.representatives:
        last, first = ({j: e for (q, j), e in side.items() if q == p} for side in (above, below))
        for j in range(min(first), max(last) + 1) if first and last else ():
            order = min(sum(e for i, e in last.items() if i >= j), sum(e for i, e in first.items() if i <= j))
            result *= g.sigma(p, j) ** order
    return result


def _not_apparent(operator: OrePolynomial) -> RationalFunction:
    """The leading coefficient without the simple roots whose last exponent is the order: they are slow to factor."""
    x, (*lower, lead) = operator.ring.generators[0].variable, operator.coefficients()
    if not lower:
        return lead
    slope = lead.derivative(x)
    apparent = lead.num.gcd((lower[-1] + slope).num)
    while not (common := apparent.gcd(slope.num)).is_constant():
        apparent = apparent / common
    return lead if lead.field.relations else lead.field(lead.num / apparent)


def _facing(a: RationalFunction, b: RationalFunction, x: sp.Symbol) -> tuple[RationalFunction, RationalFunction]:
    """Over Q(x): a and b without the factors that are no σ^j, for j ≥ 0, from one of b to one of a.

    The j are among those that factors modulo a prime show, which are far cheaper than factors over Q.
    """
    field, i = a.field, a.field.index[x]
    if any(d > 0 for c in (a, b) for j, d in enumerate(c.num.degrees()) if j != i) or a.degree(x) < _LONG:
        return a, b
    p, q = poly.univariate(a.num, i), poly.univariate(b.num, i)
    reach, prime = 2 * max(map(_root_bound, (p, q))), random_prime(randomness())
    if reach > prime >> 20 or not (p.leading_coefficient() * q.leading_coefficient()) % prime:
        return a, b
    first, second = ([f for f, _ in nmod_poly(c, prime).factor()[1]] for c in (p, q))
    steps = {int((f[d - 1] - h[d - 1]) / d) for f in first for h in second if (d := f.degree()) == h.degree()}
    shared = [(j, p.gcd(q(fmpz_poly([j, 1])))) for j in steps if j <= reach]
    parts = prod((c for _, c in shared), start=p**0), prod((c(fmpz_poly([-j, 1])) for j, c in shared), start=p**0)
    above, below = (
        field(poly.from_univariate(_part(*pair), field.context, i)) for pair in zip((p, q), parts, strict=True)
    )
    return above, below


def _root_bound(p: fmpz_poly) -> int:
    """Fujiwara's, rounded up to a power of two."""
    *lower, lead = (int(c).bit_length() for c in p.coeffs())
    return 2 << max([0, *((size - lead) // (len(lower) - k) + 1 for k, size in enumerate(lower))])


def _part(p: fmpz_poly, q: fmpz_poly) -> fmpz_poly:
    """The factors of p that divide q, with all their multiplicity in p."""
    rest = p
    while (common := rest.gcd(q)).degree() > 0:
        rest = rest // common
    return p // rest


def _pole(operator: OrePolynomial, right: Sequence[RationalFunction], p: RationalFunction) -> RationalFunction:
    local, x = exponents.at_factor(operator, p), operator.ring.generators[0].variable
    forced = [exponents.valuation(f, p, x)[0] - local.offset for f in right if f]
    return p ** -min([0, *local.roots, *forced])
