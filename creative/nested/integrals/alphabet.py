"""The letters of iterated integrals: a basis of the hyperexponential functions modulo their derivatives.

The basis is the complement that Hermite reduction leaves (Bostan, Chen, Chyzak, Li and Xin 2013). Words in such letters
are linearly independent over the hyperexponential functions (Deneufchâtel, Duchamp, Minh and Solomon 2011), which makes
the linear form of a function canonical. For rational functions the letters are p'/p and the lower x^i/p, for
irreducible p.
"""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from creative.nested.integrals.factors import ONE, Factors, Term, is_algebraic
from orealg.algebra.generators import Der
from orealg.algebra.ring import OreRing
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import Field, RationalFunction
from orealg.dfinite.module import combination
from orealg.errors import Unsupported
from orealg.univariate.fractions import assembled
from orealg.univariate.hermite import Reduction


@dataclass(frozen=True)
class Reduced:
    """r·H = (primitive·H)' + Σ c·letter."""

    primitive: RationalFunction
    letters: dict[int, RationalFunction]


class Alphabet(Factors):
    """The letters met so far, each known by its index."""

    def __init__(self, x: sp.Symbol, base: sp.Expr, builder: FieldBuilder) -> None:
        super().__init__(x, base, builder)
        self.letters: list[Term] = []
        self._letter_index: dict[Term, int] = {}
        #: By factor, the algebraic numbers over which its letters are irreducible. Later ones must not split them.
        self._roots: dict[int, tuple[sp.Expr, ...]] = {}
        self._monomial, self._reduction = cache(self._reduce_monomial), cache(self._make_reduction)

    def reduce(self, r: RationalFunction, h: int) -> Reduced:
        """The reduction is linear, and a computation meets few denominators: so each x^k/d is reduced only once."""
        field, i = r.field, r.field.index[self.x]
        content = poly.gcd(c for c in poly.coefficients(r.den, i) if c)
        d = field(r.den / content)
        parts = [
            (field.fraction(c, content), self._monomial(h, d, k))
            for k, c in enumerate(poly.coefficients(r.num, i))
            if c
        ]
        return Reduced(
            sum((c * part.primitive for c, part in parts), field.zero),
            combination((c, part.letters) for c, part in parts),
        )

    def _reduce_monomial(self, h: int, d: RationalFunction, k: int) -> Reduced:
        whole, rate = self.builder.field, self.rates[h]
        roots = whole.generators[: len(whole.relations)]
        kept = self._roots.setdefault(h, roots if is_algebraic(rate) else ())
        field = whole.without(g for g in roots if g not in kept)
        assert field
        reduction, q = self._reduction(h, field)
        remainder = reduction(q * field.gen(self.x) ** k / whole(d).within(field))
        coordinates, functions = remainder.coordinates, []
        for p, _, i in list(coordinates) if h == ONE else ():
            if p and i == p.degree(self.x) - 1:  # p'/p takes the place of x^i/p, so that log(p) is a word
                c, slope = coordinates[p, 1, i] / (i + 1), p.derivative(self.x)
                own = {(p, 1, j): a for j, a in enumerate(slope.coefficients(self.x))}
                coordinates = combination([(1, coordinates), (-c, own)])
                functions.append((c, slope / p))
        functions += [(c, assembled({key: field.one}, field, self.x) / q) for key, c in coordinates.items()]
        letters = {}
        for c, r in ((c, whole(r)) for c, r in functions):
            letter = self._primitive(r.numerator) / self._primitive(r.denominator)
            letters[self._letter(letter, h)] = whole(c) * r / letter
        return Reduced(whole(remainder.preimage), letters)

    def _make_reduction(self, h: int, field: Field) -> tuple[Reduction, RationalFunction]:
        """For the operator that sends u to q·(u·H)'/H, with the denominator q of H'/H."""
        rate = self.builder(self.rates[h]).within(field)
        ring = OreRing(field, (Der(self.x),))
        return Reduction(ring.from_coefficients([rate.numerator, rate.denominator])), rate.denominator

    def _primitive(self, p: RationalFunction) -> RationalFunction:
        """The multiple that a reader expects: 1 - 2x, not x - 1/2."""
        coefficients = [c for c in poly.coefficients(p.num, p.field.index[self.x]) if c]
        return p.field(p.num / poly.gcd(coefficients)) * (1 if coefficients[0].leading_coefficient() > 0 else -1)

    def _letter(self, r: RationalFunction, h: int) -> int:
        if (r, h) not in self._letter_index:
            self.require_regular(h)
            self._letter_index[r, h] = len(self.letters)
            self.letters.append((r, h))
        return self._letter_index[r, h]

    def require_regular(self, h: int) -> None:
        if not self.at_base((exponent := self.factors[h].exponent).denominator).is_nonzero():
            raise Unsupported(f"exp({exponent}) is too singular at {self.base}; take an ordinary point as the base")
