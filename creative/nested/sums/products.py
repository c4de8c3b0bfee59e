"""Hypergeometric products in a canonical form.

A product is c^n times powers of Π p(k) over 1 ≤ k ≤ n, with one fixed p from each orbit of irreducible polynomials
under the shift. Every hypergeometric term is a rational multiple of just one product, and different products are
linearly independent over the rational functions (Petkovšek 1992). As c is an element of the field, 4^n and (2^n)^2, or
(-1)^n squared and 1, are the same product.
"""

from dataclasses import dataclass
from math import prod

import sympy as sp

from orealg.arithmetic import factoring
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported


@dataclass(frozen=True)
class Factor:
    """monic**exponent, where monic is the representative of the orbit at n + place."""

    monic: RationalFunction
    exponent: int
    orbit: int
    place: int


class Orbits:
    """Numbers the orbits. The mean of the roots of a representative lies in (-1, 0], so orbit 0 is that of n."""

    def __init__(self, n: sp.Symbol, builder: FieldBuilder) -> None:
        self.n, self.builder = n, builder
        self.representatives = [builder(n)]
        #: By orbit, the place of its factor in a product: 2n - 1 rather than 2n + 1, as in binomial(2n, n).
        self.homes = [0]
        self._settled: set[int] = set()
        self._relations = len(builder.field.relations)
        self._factors: dict[object, list[Factor]] = {}

    def factor(self, p: RationalFunction) -> list[Factor]:
        """The irreducible factors of a polynomial in n."""
        field = self.builder.field
        key = field, field(p.num.primitive()[1]) if p.field is field else field(p)
        if key not in self._factors:
            self._require_irreducible()
            self._factors[key] = [Factor(q, e, *self._locate(q)) for q, e in factoring.factor(key[1], self.n)]
        return self._factors[key]

    def _require_irreducible(self) -> None:
        field = self.builder.field
        for p in self.representatives if len(field.relations) > self._relations else ():
            if len(factoring.factor(field(p), self.n)) > 1:
                raise Unsupported(f"{p} splits over {field}; declare algebraic constants before sums are formed")
        self._relations = len(field.relations)

    def _locate(self, p: RationalFunction) -> tuple[int, int]:
        mean = p.coefficients(self.n)[-2] / p.degree(self.n)
        # Adding 1 to the mean adds 1 to this quotient, whatever symbols it holds.
        place, rest = divmod(mean.num[mean.den.monoms()[0]], mean.den.leading_coefficient())
        representative = p.shift(self.n, -int(place))
        if representative not in self.representatives:
            self.representatives.append(representative)
            self.homes.append(-1 if rest and p.degree(self.n) == 1 else 0)
        return self.representatives.index(representative), int(place)

    def beyond(self, p: RationalFunction) -> int:
        """The least natural number above the integer roots of a polynomial."""
        return max([0, *(1 - f.place for f in self.factor(p) if f.orbit == 0)])

    def settle(self, f: Factor) -> None:
        """With parameters, the home is where a product first has it: a shifted one would vanish at other integers."""
        if f.orbit not in self._settled and f.monic.as_expr().free_symbols != {self.n}:
            self.homes[f.orbit] = f.place
        self._settled.add(f.orbit)

    def at_home(self, orbit: int) -> RationalFunction:
        return self.representatives[orbit].shift(self.n, self.homes[orbit])


@dataclass(frozen=True)
class Product:
    base: RationalFunction
    #: By orbit, in order.
    exponents: tuple[tuple[int, int], ...]
    #: P(n)/P(n - 1). It has no zero or pole at a positive integer, and P(0) is 1.
    ratio: RationalFunction


class Products:
    """Numbers the products. Product 0 is the constant 1."""

    def __init__(self, orbits: Orbits) -> None:
        self.orbits = orbits
        self._all: list[Product] = []
        self._numbers: dict[object, int] = {}
        self._times: dict[tuple[int, int], int] = {}
        self.of(orbits.builder.field.one, {})

    def __getitem__(self, number: int) -> Product:
        return self._all[number]

    def of(self, base: RationalFunction, exponents: dict[int, int]) -> int:
        key = base, tuple(sorted((orbit, e) for orbit, e in exponents.items() if e))
        if key not in self._numbers:
            self._numbers[key] = len(self._all)
            self._all.append(Product(*key, prod((self.orbits.at_home(o) ** e for o, e in key[1]), start=base)))
        return self._numbers[key]

    def times(self, a: int, b: int) -> int:
        if not a or not b:
            return a or b
        if (a, b) not in self._times:
            first, second = dict(self[a].exponents), dict(self[b].exponents)
            exponents = {orbit: first.get(orbit, 0) + second.get(orbit, 0) for orbit in first | second}
            self._times[a, b] = self.of(self[a].base * self[b].base, exponents)
        return self._times[a, b]

    def inverse(self, a: int) -> int:
        return self.of(self[a].base.inverse(), {orbit: -e for orbit, e in self[a].exponents})

    def with_ratio(self, ratio: RationalFunction) -> tuple[int, RationalFunction]:
        """A product P and a rational function r such that r·P has this ratio of the value at n to that at n - 1."""
        orbits, base, r = self.orbits, ratio, ratio.field.one
        exponents: dict[int, int] = {}
        for part, sign in ((ratio.numerator, 1), (ratio.denominator, -1)):
            for f in orbits.factor(part):
                orbits.settle(f)
                e, home, p = sign * f.exponent, orbits.homes[f.orbit], orbits.representatives[f.orbit]
                base /= f.monic**e
                exponents[f.orbit] = exponents.get(f.orbit, 0) + e
                for j in range(min(home, f.place), max(home, f.place)):
                    r *= p.shift(orbits.n, j + 1) ** (e if f.place > home else -e)
        return self.of(base, exponents), r
