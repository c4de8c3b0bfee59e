"""Normal forms of rational functions modulo the image of an operator: generalized Hermite reduction.

For a derivative this is the reduction of Bostan, Chyzak, Lairez and Salvy (2018), and for a shift that of Brochet and
Salvy (2024). At order one they are Hermite's reduction for hyperexponential functions and Abramov and Petkovšek's for
hypergeometric terms.

The weak reduction lowers the order of poles, or moves the poles of an orbit into a window as wide as the order, and
then lowers the degree. The images that it misses span a space of finite dimension, which is divided out by linear
algebra.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import factoring
from orealg.arithmetic.field import RationalFunction
from orealg.runtime import tick
from orealg.univariate import exponents
from orealg.univariate.denominators import Orbits
from orealg.univariate.fractions import Coordinates, PartialFractions


@dataclass
class Remainder:
    """f = (the function with these coordinates) + operator·preimage. The preimage is added up only when asked for."""

    coordinates: Coordinates
    steps: list[tuple[RationalFunction, Callable[[], RationalFunction]]]
    zero: RationalFunction

    @cached_property
    def preimage(self) -> RationalFunction:
        by_denominator: dict[int, RationalFunction] = {}
        for c, u in self.steps:  # like terms first: their sums need no large gcds
            by_denominator[hash(u().denominator)] = by_denominator.get(hash(u().denominator), self.zero) + c * u()
        return sum(by_denominator.values(), self.zero)

    def eliminate(self, key: Any, row: Remainder) -> None:
        """Remove one coordinate by a row that stands for the function 0."""
        c = self.coordinates[key] / row.coordinates[key]
        for other, entry in row.coordinates.items():
            if value := self.coordinates.pop(other, self.zero) - c * entry:
                self.coordinates[other] = value
        self.steps.append((-c, lambda: row.preimage))


class Reduction:
    """For an operator in `Der` or `Shift` with polynomial coefficients and a constant term if it is a shift."""

    def __init__(self, operator: OrePolynomial) -> None:
        self.operator, self.field = operator, operator.ring.field
        (self.generator,) = operator.ring.generators
        self.x, self.a = self.generator.variable, operator.coefficients()
        self.order, self.orbits = operator.order(), Orbits(self.generator)
        self._infinity = exponents.at_infinity(operator)
        self._at_factor = cache(lambda p: exponents.at_factor(operator, p))
        self._power_row = cache(self._row_of_power)
        #: By orbit, the first place of its window.
        self._windows: dict[RationalFunction, int] = {}
        self._singular_orbits: set[RationalFunction] = set()
        self._rows: list[tuple[Any, Remainder]] = []
        for u in list(self._missed()) if self.order else ():
            row = self(operator.act(u))
            row.steps.append((-self.field.one, lambda u=u: u))  # type: ignore[misc]
            if row.coordinates:
                self._rows.append((max(row.coordinates, key=lambda key: key[1:]), row))

    def __call__(self, f: RationalFunction) -> Remainder:
        """The normal form. It is linear over the constants, and zero exactly on the image."""
        result = Remainder({}, [], self.field.zero)
        if not self.order:
            result.steps.append((f, self.a[0].inverse))
            return result
        parts = PartialFractions(f, self.x)
        for u in self._lower_poles(parts) if self.generator.is_derivation else self._move_poles(parts):
            tick()
            result.steps.append((self.field.one, lambda u=u: u))  # type: ignore[misc]
        result.coordinates = parts.coordinates()
        for degree in range(parts.polynomial.degree(self.x), max(self._infinity.offset, 0) - 1, -1):
            if (None, 0, degree) in result.coordinates and degree - self._infinity.offset not in self._infinity.roots:
                result.eliminate((None, 0, degree), self._power_row(degree - self._infinity.offset))
        for key, row in self._rows:
            if key in result.coordinates:
                result.eliminate(key, row)
        return result

    def _row_of_power(self, exponent: int) -> Remainder:
        u = self.field.gen(self.x) ** exponent
        coordinates = PartialFractions(self.operator.act(u), self.x).coordinates()
        return Remainder(coordinates, [(-self.field.one, lambda: u)], self.field.zero)

    def _lower_poles(self, parts: PartialFractions) -> Iterator[RationalFunction]:
        """Subtract images from the parts, and yield their preimages."""
        x = self.x
        for p, (numerator, order) in list(parts.poles.items()):
            del parts.poles[p]
            local = self._at_factor(p)
            for e in range(order, 0, -1):
                digit, j = factoring.divide(numerator, p, x)[1], e + local.offset
                if digit and j > 0 and -j not in local.roots:
                    unit = factoring.inverse_modulo(self.operator.act(p**-j) * p**e, p, 1, x)
                    u = factoring.divide(digit * unit, p, x)[1] / p**j
                    numerator -= self.operator.act(u) * p**e
                    yield u
                else:
                    numerator -= digit
                    parts.add(digit, p, e)
                numerator /= p
            parts.polynomial += numerator

    def _move_poles(self, parts: PartialFractions) -> Iterator[RationalFunction]:
        g, x = self.generator, self.x
        while outside := [(abs(d), d, p) for p in parts.poles if (d := self._beyond(p))]:
            _, distance, p = max(outside, key=lambda entry: entry[0])
            end = self.order if distance > 0 else 0
            numerator, order = parts.poles.pop(p)
            extra, unit = exponents.valuation(self.a[end], p, x)
            w = factoring.divide(numerator * factoring.inverse_modulo(unit, p, order, x), p**order, x)[1]
            parts.polynomial += (numerator - unit * w) / p**order
            for i, a in enumerate(self.a):
                if i != end and a:
                    parts.add(-a * g.sigma(w, i - end), g.sigma(p, i - end), order + extra)
            yield g.sigma(w / p ** (order + extra), -end)

    def _beyond(self, p: RationalFunction) -> int:
        """How far above its window a pole lies; negative if below."""
        representative, j = self.orbits.locate(p)
        j -= self._windows.setdefault(representative, j)
        return j if j < 0 else max(j - self.order + 1, 0)

    def _missed(self) -> Iterator[RationalFunction]:
        """Functions whose images, with those that the weak reduction uses, span the whole image."""
        g, x = self.generator, self.field.gen(self.x)
        yield from (x**d for d in self._infinity.roots if d >= 0)
        poles: list[tuple[RationalFunction, int]] = []
        leading = factoring.factor(g.sigma(self.a[-1], -self.order), self.x)
        if g.is_derivation:
            for p, _ in leading:
                local = self._at_factor(p)
                poles += [(p, j) for j in sorted({*range(1, local.offset + 1), *(-s for s in local.roots if s < 0)})]
        else:
            # The window lies just so that the poles which a coefficient can absorb do leave it.
            trailing = factoring.factor(self.a[0], self.x)
            for p, _ in trailing:
                representative, j = self.orbits.locate(p)
                self._windows[representative] = max(j + 1, self._windows.get(representative, j + 1))
            for p, _ in leading:
                representative, j = self.orbits.locate(p)
                self._windows[representative] = min(j, self._windows.get(representative, j))
            self._singular_orbits = set(self._windows)
            for factors, is_leading in ((leading, True), (trailing, False)):
                poles += [(p, j + 1) for p, e in factors if (self._beyond(p) >= 0) == is_leading for j in range(e)]
        yield from (x**i / p**j for p, j in poles for i in range(p.degree(self.x)))

    def is_singular(self, p: RationalFunction) -> bool:
        """Whether the operator is singular at p, or for a shift anywhere in its orbit."""
        if self.generator.is_derivation:
            return not (self.a[-1] / p).denominator.has(self.x)
        return self.orbits.locate(p)[0] in self._singular_orbits
