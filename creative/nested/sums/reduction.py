"""Complete reduction: r·P = ∇(g·P) + remainder·P, where ∇f(n) = f(n) - f(n - 1) and the remainder is canonical.

The method is Abramov and Petkovšek's (2002), completed by the polynomial reduction of Chen, Huang, Kauers and Li
(2015). All poles of an orbit move to one place. The ratio of a product meets an orbit only there, so what is left
telescopes only by a polynomial g, and the images of polynomials are divided out by linear algebra. Without parameters,
the places are fixed beforehand: remainders, and with them the letters of all sums, do not depend on the order in which
summands are met.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import sympy as sp

from creative.nested.sums.products import Factor, Orbits, Product
from orealg.arithmetic import factoring
from orealg.arithmetic.field import Field, RationalFunction

#: (orbit, e, i) is n^i/q^e, where q is the orbit's polynomial without denominators, and (0, 0, i) is n^i.
Fraction = tuple[int, int, int]
Remainder = dict[Fraction, RationalFunction]


@dataclass(frozen=True)
class _Pole:
    factor: Factor
    #: How far it lies above the place of its orbit.
    distance: int
    #: The power of the factor, and the whole denominator.
    modulus: RationalFunction
    denominator: RationalFunction
    n: sp.Symbol

    @cached_property
    def reciprocal(self) -> RationalFunction:
        return self.modulus.inverse()

    @cached_property
    def inverse(self) -> RationalFunction:
        """Of the rest of the denominator, modulo the power. Most denominators are asked for one pole only."""
        return factoring.inverse_modulo(
            self.denominator / self.modulus, self.factor.monic, self.factor.exponent, self.n
        )


class Reduction:
    def __init__(self, orbits: Orbits, product: Product) -> None:
        n = self.n = orbits.n
        self.orbits = orbits
        self.back, self.forward = product.ratio.inverse(), product.ratio.shift(n)
        self._places = {orbit: orbits.homes[orbit] for orbit, _ in product.exponents}
        # The image of n^d has the degree d + offset, for all d but one at most.
        gap = 1 - self.back
        self._offset = max(gap.degree(n), -1)
        slope = gap * orbits.representatives[0]
        exceptional = (-_polynomial_part(slope, n)).integer() if self._offset < 0 else None
        self._least = max(exceptional or 0, 0)
        #: By pivot, the greatest first: a remainder without its pivot, and the g whose image is the pivot plus that.
        self._rows: dict[Fraction, tuple[Remainder, RationalFunction]] = {}
        self._powers = 0
        self._poles = cache(self._poles_of)

    def __call__(self, r: RationalFunction) -> tuple[RationalFunction, Remainder]:
        n, r = self.n, self.orbits.builder.field(r)
        g = r.field.zero
        while stray := next(self._parts(r, stray=True), None):
            pole, numerator = stray
            part = numerator * pole.reciprocal
            if pole.distance > 0:
                g, r = g + part, r - part + part.shift(n, -1) * self.back
            else:
                step = part.shift(n) * self.forward
                g, r = g - step, r - part + step
        self._extend(max(max(r.degree(n), 0) - self._offset, self._least))
        return self._eliminate(g, self._coordinates(r))

    def denominator(self, orbit: int) -> RationalFunction:
        return self.orbits.representatives[orbit].shift(self.n, self._places.get(orbit, 0)).numerator

    def fraction(self, key: Fraction) -> RationalFunction:
        orbit, e, i = key
        return self.orbits.representatives[0] ** i / self.denominator(orbit) ** e

    def _poles_of(self, field: Field, den: RationalFunction) -> list[_Pole]:
        """The farthest from their places first."""
        poles = []
        for f in self.orbits.factor(den):
            modulus, distance = f.monic**f.exponent, f.place - self._places.get(f.orbit, 0)
            poles.append(_Pole(f, distance, modulus, den, self.n))
        return sorted(poles, key=lambda pole: -abs(pole.distance))

    def _parts(self, r: RationalFunction, stray: bool) -> Iterator[tuple[_Pole, RationalFunction]]:
        """The numerators of the partial fractions at the poles that are out of place, or at the others."""
        field, (content, den) = r.field, r.den.primitive()
        for pole in self._poles(field, RationalFunction(field, den, field.unit)):
            if bool(pole.distance) != stray:
                continue
            if pole.factor.orbit == 0:  # the modulus is monic over the integers, so FLINT can divide
                numerator = field.fraction(r.num * pole.inverse.num % pole.modulus.num, pole.inverse.den * content)
            else:
                numerator = factoring.divide(r.numerator * pole.inverse / content, pole.modulus, self.n)[1]
            # Over an algebraic extension the denominator is a norm, and not all its factors are poles.
            if numerator:
                yield pole, numerator

    def _coordinates(self, r: RationalFunction) -> Remainder:
        n, result = self.n, Remainder()
        for place, numerator in self._parts(r, stray=False):
            pole, scale = place.factor, place.factor.monic.denominator
            if pole.orbit == 0:
                result |= {(0, pole.exponent - i, 0): c for i, c in enumerate(numerator.coefficients(n)) if c}
                continue
            for e in range(pole.exponent, 0, -1):
                numerator, digit = factoring.divide(numerator, pole.monic, n)
                result |= {(pole.orbit, e, i): c * scale**e for i, c in enumerate(digit.coefficients(n)) if c}
        return result | {(0, 0, i): c for i, c in enumerate(_polynomial_part(r, n).coefficients(n)) if c}

    def _extend(self, degree: int) -> None:
        """Have the images of the polynomials up to this degree in echelon form."""
        while self._powers <= degree:
            g = self.orbits.builder.field.gen(self.n) ** self._powers
            self._powers += 1
            minus, row = self._eliminate(-g, self._coordinates(g - g.shift(self.n, -1) * self.back))
            if row:
                pivot = max(row, key=self._rank)
                scale = row.pop(pivot).inverse()
                self._rows[pivot] = {key: c * scale for key, c in row.items()}, -minus * scale
                self._rows = {key: self._rows[key] for key in sorted(self._rows, key=self._rank, reverse=True)}

    def _rank(self, key: Fraction) -> tuple[int, int, str, int]:
        """The product alone is the simplest summand, then come poles by their order, then polynomials."""
        orbit, e, i = key
        return (1, e, str(self.orbits.representatives[orbit]), i) if e else (2 * bool(i), i, "", 0)

    def _eliminate(self, g: RationalFunction, remainder: Remainder) -> tuple[RationalFunction, Remainder]:
        for pivot, (row, preimage) in self._rows.items():
            if c := remainder.pop(pivot, None):
                g += c * preimage
                for key, entry in row.items():
                    if value := remainder.pop(key, c.field.zero) - c * entry:
                        remainder[key] = value
        return g, remainder


def _polynomial_part(r: RationalFunction, n: sp.Symbol) -> RationalFunction:
    if r.degree(n) < 0 or not r.denominator.has(n):
        return r.field.zero if r.degree(n) < 0 else r
    monic = factoring.monic(r.denominator, n)
    return factoring.divide(r * monic, monic, n)[0]
