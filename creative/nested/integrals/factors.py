"""Hyperexponential functions up to rational factors, each known by a small integer.

A factor is exp(r)·Π p^e with a rational function r, irreducible polynomials p and constants e. Different factors are
linearly independent over the rational functions. Each p is positive just right of the base point, where the powers are
principal; everything here speaks of germs at that place.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from math import prod

import sympy as sp
from flint import fmpq

from orealg.arithmetic import factoring
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported

#: The factor 1.
ONE = 0

#: A rational function times a factor.
Term = tuple[RationalFunction, int]


@dataclass(frozen=True)
class Factor:
    #: Its polynomial part has no constant term.
    exponent: RationalFunction
    #: Pairs of an index into `Factors.bases` and an exponent whose `whole_part` is zero.
    powers: tuple[tuple[int, RationalFunction], ...]


def rational_part(e: RationalFunction) -> fmpq:
    """A rational number that moves with e when a rational number is added: 1/2 for a - sqrt(2) + 1/2."""
    return fmpq(e.num[e.den.monomial(0)], e.den.leading_coefficient())


def whole_part(e: RationalFunction) -> int:
    """An integer itself; else what leaves a rational part in (0, 1], so that x^(e - 1) counts as integrable at 0."""
    return int(rational_part(e).ceil()) - (e.integer() is None)


class Factors:
    """The factors met so far, in the variable x. All coefficients lie in the growing field of the builder."""

    def __init__(self, x: sp.Symbol, base: sp.Expr, builder: FieldBuilder) -> None:
        self.x, self.builder = x, builder
        self.variable, self.base = builder.all([x, base])
        if is_algebraic(self.base):
            raise Unsupported(f"the base point {base} is algebraic; take a rational one")
        self.bases = [self.variable - self.base]
        self.factors: list[Factor] = []
        #: The logarithmic derivatives.
        self.rates: list[RationalFunction] = []
        self._index: dict[Factor, int] = {}
        self.product = cache(self._product)
        self._term(builder.field.zero, {})

    def exp(self, r: RationalFunction) -> Term:
        x = self.x
        polynomial = factoring.divide(r * (monic := factoring.monic(r.denominator, x)), monic, x)[0]
        constant = polynomial.substitute({x: 0})
        return self.builder(sp.exp(constant.as_expr())), self._term(r - constant, {})[1]

    def power(self, r: RationalFunction, e: RationalFunction) -> Term:
        """The principal value of r^e, for a constant e."""
        parts = [
            (self._base(p), sign * m) for q, sign in ((r.numerator, 1), (r.denominator, -1)) for p, m in self.split(q)
        ]
        c = (r / prod((self.bases[j] ** m for j, m in parts), start=r.field.one)).factored()
        if c.is_negative and r.as_expr().has(sp.I):
            raise Unsupported(f"{r} starts on the cut of its power; take another base point")
        powers: dict[int, RationalFunction] = {}
        for j, m in parts:
            powers[j] = e * m + powers.get(j, 0)
        cofactor, h = self._term(r.field.zero, powers)
        return self.builder(c ** e.as_expr()) * cofactor, h

    def raised(self, h: int, e: RationalFunction | int) -> Term:
        """The factor with all its exponents multiplied by e."""
        return self._term(self.factors[h].exponent * e, {j: own * e for j, own in self.factors[h].powers})

    def split(self, p: RationalFunction) -> list[tuple[RationalFunction, int]]:
        """The factors of a polynomial. One without algebraic numbers stays whole when the field gains a root."""
        if is_algebraic(p):
            return [(q.numerator, m) for q, m in factoring.factor(p, self.x)]
        return [(q, m) for f, m in poly.factor(p.num)[1] if (q := p.field(f)).has(self.x)]

    def at_base(self, r: RationalFunction) -> RationalFunction:
        return r.substitute({self.x: self.base})

    def _product(self, g: int, h: int) -> Term:
        first, second = self.factors[g], self.factors[h]
        powers = dict(first.powers)
        for j, e in second.powers:
            powers[j] = e + powers.get(j, 0)
        return self._term(first.exponent + second.exponent, powers)

    def _base(self, p: RationalFunction) -> int:
        value = self.at_base(p)
        if not value.is_nonzero():
            return 0
        sign = value.as_expr()
        p = p if sign.is_positive else -p if sign.is_negative else p / value
        if p not in self.bases:
            for q in filter(lambda q: is_algebraic(p) or is_algebraic(q), self.bases):
                if factoring.gcd(self.builder(p), self.builder(q), self.x).has(self.x):
                    raise Unsupported(f"there are powers of both {p} and {q}; split them into common factors")
            self.bases.append(p)
        return self.bases.index(p)

    def _term(self, exponent: RationalFunction, powers: Mapping[int, RationalFunction]) -> Term:
        wholes = {j: whole_part(e) for j, e in powers.items()}
        factor = Factor(exponent, tuple((j, powers[j] - wholes[j]) for j in sorted(powers) if powers[j] != wholes[j]))
        if factor not in self._index:
            self._index[factor] = len(self.factors)
            self.factors.append(factor)
            slopes = (e * self.bases[j].derivative(self.x) / self.bases[j] for j, e in factor.powers)
            self.rates.append(sum(slopes, exponent.derivative(self.x)))
        return prod((self.bases[j] ** k for j, k in wholes.items()), start=self.builder.field.one), self._index[factor]


def is_algebraic(r: RationalFunction) -> bool:
    return any(d > 0 for d in r.num.degrees()[: len(r.field.relations)])
