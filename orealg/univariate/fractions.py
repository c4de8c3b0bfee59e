"""Partial fractions in one symbol, over the field of all other generators, with irreducible denominators."""

import sympy as sp

from orealg.arithmetic import factoring
from orealg.arithmetic.field import Field, RationalFunction

#: (p, e, i) stands for x^i/p^e with i below the degree of p, and (None, 0, i) for x^i.
Coordinates = dict[tuple[RationalFunction | None, int, int], RationalFunction]


class PartialFractions:
    """A polynomial plus, for each monic irreducible p, a numerator over a power of p that exceeds it in degree."""

    def __init__(self, f: RationalFunction, x: sp.Symbol) -> None:
        self.x, self.polynomial = x, f.field.zero
        self.poles: dict[RationalFunction, tuple[RationalFunction, int]] = {}
        factors = factoring.factor(f.denominator, x) if f.denominator.has(x) else []
        whole = f
        for p, e in factors[1:]:
            modulus = p**e
            if f.field.relations:  # a denominator is a norm, so f·p^e need not lose p
                above, below = whole.numerator, whole.denominator / modulus
            else:  # what is left of f is far smaller than the whole
                rest = f * modulus
                above, below = rest.numerator, rest.denominator
            inverse = factoring.inverse_modulo(below, p, e, x)
            numerator = factoring.divide(factoring.divide(above, modulus, x)[1] * inverse, modulus, x)[1]
            self.add(numerator, p, e)
            f -= numerator / modulus
        if factors:
            self.add(f * factors[0][0] ** factors[0][1], *factors[0])
        else:
            self.polynomial = f

    def add(self, numerator: RationalFunction, p: RationalFunction, order: int) -> None:
        """Add numerator/p^order."""
        if p in self.poles:
            other, own = self.poles.pop(p)
            numerator, order = numerator * p ** max(own - order, 0) + other * p ** max(order - own, 0), max(own, order)
        quotient, numerator = factoring.divide(numerator, p**order, self.x)
        self.polynomial += quotient
        if numerator:
            self.poles[p] = numerator, order

    def coordinates(self) -> Coordinates:
        digits: list[tuple[RationalFunction | None, int, RationalFunction]] = [(None, 0, self.polynomial)]
        for p, (numerator, order) in self.poles.items():
            for e in range(order, 0, -1):
                numerator, digit = factoring.divide(numerator, p, self.x)
                digits.append((p, e, digit))
        return {(p, e, i): c for p, e, digit in digits for i, c in enumerate(digit.coefficients(self.x)) if c}


def assembled(coordinates: Coordinates, field: Field, x: sp.Symbol) -> RationalFunction:
    groups: dict[RationalFunction | None, RationalFunction] = {}
    for (p, e, i), c in coordinates.items():
        term = c * field.gen(x) ** i
        groups[p] = groups.get(p, field.zero) + (term if p is None else term / p**e)
    return sum(groups.values(), field.zero)
