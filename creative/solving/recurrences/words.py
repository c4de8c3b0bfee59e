"""A basis in generalized harmonic and cyclotomic sums, by an ansatz in words.

Taking the innermost letter a off the words that end in it commutes with the shift. So it sends solutions to solutions,
and a solution is r(n)·c^n plus a combination of shallower solutions, each with a letter appended. The operator sends
those to hypergeometric terms, which leaves a linear system. It stays as it is throughout, whereas its left factors
swell. Letters and denominators are guessed from the singularities, so this method may decline.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import accumulate
from math import prod

from creative.nested.sums import Nested, SumRing
from creative.nested.sums.products import Factor
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import factoring
from orealg.arithmetic.field import RationalFunction, total
from orealg.univariate.euclid import twisted
from orealg.univariate.rational import with_denominator
from orealg.univariate.zeros import irreducible_factors


@dataclass(frozen=True)
class _Solution:
    """In each term, the bases of the product and of the letters multiply to `base`."""

    value: Nested
    base: RationalFunction
    #: With a appended, the operator sends it to base^n·Σ weights[j]·a(n + 1 + j).
    weights: list[RationalFunction]

    @staticmethod
    def of(value: Nested, base: RationalFunction, operator: OrePolynomial) -> "_Solution":
        ring, (_, *a) = value.ring, operator.coefficients()
        shifts = accumulate(a[1:], lambda f, _: f.shift(), initial=value.shift())
        plain = [f.terms.get((ring.products.of(base, {}), ()), base.field.zero) for f in shifts]
        columns = ([c * e.shift(ring.n, j) for c, e in zip(a[j:], plain, strict=False)] for j in range(len(a)))
        return _Solution(value, base, [total(terms) * base**j for j, terms in enumerate(columns)])

    def appended(self, letter: int) -> Nested:
        terms = {(product, (*word, letter)): r for (product, word), r in self.value.terms.items()}
        return Nested(self.value.ring, terms, self.value.start)

    def image(self, letter: int) -> RationalFunction:
        ring = self.value.ring
        fraction, c = ring.letters[letter].fraction, ring.products[ring.letters[letter].product].base
        return total([w * fraction.shift(ring.n, j) * c**j for j, w in enumerate(self.weights, 1)])


def basis(operator: OrePolynomial, ring: SumRing) -> list[Nested] | None:
    """As many solutions as the order, not yet checked. The coefficients are polynomials, and the first is not zero."""
    n, a, missing = ring.n, operator.coefficients(), _bases(operator)
    if missing.total() < operator.order():
        return None
    trailing, leading = (
        [f for f in ring.orbits.factor(end) if f.monic.degree(n) == 1] for end in (a[0], a[-1].shift(n, 1 - len(a)))
    )
    orbits, highest = (
        sorted({f.orbit for f in trailing + leading}),
        max((f.exponent for f in trailing + leading), default=0),
    )
    poles = prod((_poles(ring, orbit, trailing, leading) for orbit in orbits), start=a[0].field.one)
    found: list[_Solution] = []
    #: By solution and letter. A pair is None once it has led to a new solution.
    images: dict[tuple[int, int], RationalFunction | None] = {}
    power = 1
    while missing.total() and power <= highest + 2:
        count = len(found)
        for c in +missing:
            pairs = [
                (i, ring.letter(ring.products.of(c / v.base, {}), (orbit, e, 0)))
                for i, v in enumerate(found)
                for e in range(1, power + 1)
                for orbit in orbits
            ]
            images |= {(i, letter): -found[i].image(letter) for i, letter in pairs if (i, letter) not in images}
            live = {pair: image for pair in pairs if (image := images[pair]) is not None}
            is_first = all(v.base != c for v in found)
            for s in with_denominator(twisted(operator, c), list(live.values()), poles ** (highest + power)):
                used = [(pair, k) for pair, k in zip(live, s.constants, strict=True) if k]
                if used or is_first:
                    parts = (found[i].appended(letter) * k for (i, letter), k in used)
                    y = Nested.total(ring, [Nested.hypergeometric(ring, c) * s.value, *parts])
                    found.append(_Solution.of(y, c, operator))
                    images |= {pair: None for pair, _ in used[-1:]}
                    missing[c] -= 1
        power += len(found) == count
    return [v.value for v in found] if len(found) == operator.order() else None


def _bases(operator: OrePolynomial) -> Counter[RationalFunction]:
    """The c in the field for which a solution may grow as c^n, with their multiplicities."""
    n, a = operator.ring.generators[0].variable, operator.coefficients()
    degree = max(c.degree(n) for c in a)
    leads = [factoring.leading_coefficient(c, n) if c.degree(n) == degree else c.field.zero for c in a]
    return Counter({-f[0]: e for f, e in irreducible_factors(leads) if len(f) == 2} if leads[0] and leads[-1] else {})


def _poles(ring: SumRing, orbit: int, trailing: list[Factor], leading: list[Factor]) -> RationalFunction:
    """Poles lie between the ends of the operator, or between one of them and the letters."""
    low = min([1, *(f.place for f in trailing if f.orbit == orbit)])
    high = max([0, *(f.place for f in leading if f.orbit == orbit)])
    p = ring.orbits.representatives[orbit]
    return prod((p.shift(ring.n, j) for j in range(low, high + 1)), start=p.field.one)
