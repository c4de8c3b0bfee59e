"""The generalized exponents of a differential operator at its singular points (van Hoeij 1997).

A formal solution without ramification has the logarithmic derivative (e + o(1))/t in the local parameter t, for a
polynomial e in 1/t. Conjugate points are one place, with a formal root, so that no splitting field is needed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import dense, factoring
from orealg.arithmetic.field import Field, RationalFunction, clear_denominators
from orealg.univariate import exponents, series
from orealg.univariate.zeros import irreducible_factors

_ROOT = sp.Dummy("root")

Row = tuple[RationalFunction, ...]


@dataclass(frozen=True)
class Part:
    """A generalized exponent e, over the residue field."""

    #: The coefficients of e, from the highest power of 1/t to the constant.
    coefficients: Row
    multiplicity: int
    #: What e adds to a logarithmic derivative, and to Fuchs's relation, at all conjugate points together.
    rate: RationalFunction
    exponent: RationalFunction

    def gap(self, other: "Part") -> int | None:
        """The difference, if it is an integer."""
        same = self.coefficients[:-1] == other.coefficients[:-1]
        return (self.coefficients[-1] - other.coefficients[-1]).integer() if same else None

    @property
    def is_trivial(self) -> bool:
        return len(self.coefficients) == 1 and self.coefficients[0].integer() is not None


class Place:
    """The zeros of a monic irreducible polynomial, or infinity for None. The operator has polynomial coefficients."""

    def __init__(self, operator: OrePolynomial, factor: RationalFunction | None) -> None:
        field, x = operator.ring.field, operator.ring.generators[0].variable
        self.factor, self.degree = factor, factor.degree(x) if factor else 1
        #: The irreducible polynomials, with multiplicities, whose zeros would give further parts.
        self.missing: list[tuple[Row, int]] = []
        if factor and len(roots := exponents.at_factor(operator, factor).roots) == operator.order():
            slope = factor.derivative(x) / factor
            self.parts = [Part((field(e),), 1, slope * e, field(e * self.degree)) for e in roots]
            return
        point = _root(factor.coefficients(x)) if factor else None
        wide = point.field if point is not None else field
        local = series.localized(replace(operator.ring, field=wide)(operator), point)
        self.parts = []
        for e, multiplicity in self._exponents(local, None):
            if point is None:
                rate = -dense.evaluate(e[-2::-1], field.gen(x))
            else:
                pole = (wide.gen(x) - point).inverse()
                rate = _trace(pole * dense.evaluate(e[::-1], pole), field)
            self.parts.append(Part(e, multiplicity, rate, _trace(e[-1], field)))

    @cached_property
    def types(self) -> list[Part]:
        """The parts modulo the integers, each by its least member and with the multiplicity of all."""
        classes: list[Part] = []
        for part in self.parts:
            for i, other in enumerate(classes):
                if (gap := part.gap(other)) is not None:
                    classes[i] = replace(
                        part if gap < 0 else other, multiplicity=part.multiplicity + other.multiplicity
                    )
                    break
            else:
                classes.append(part)
        return classes

    def _exponents(self, local: OrePolynomial, below: int | None) -> Iterator[tuple[Row, int]]:
        """Those of degree below a bound, padded to it. They come from the sides of the Newton polygon."""
        layers, zero = series.layers(local), local.ring.field.zero
        points = series.valuations(layers)
        for e, multiplicity in self._zeros(layers[0]):
            yield (*[zero] * ((below or 1) - 1), e), multiplicity
        for slope, edge in series.hull({i: j for i, j in points.items() if i >= len(layers[0]) - 1}):
            if slope.q == 1 and (below is None or slope < below):
                degree = int(slope.p)
                side = [layers[points[i]][i] if i in edge else zero for i in range(edge[0], edge[-1] + 1)]
                for c, _ in self._zeros(side):
                    for rest, multiplicity in self._exponents(series.twisted(local, c, degree, 1), degree):
                        yield (*[zero] * ((below or 0) - degree - 1), c, *rest), multiplicity

    def _zeros(self, coefficients: list[RationalFunction]) -> Iterator[tuple[RationalFunction, int]]:
        for own, multiplicity in irreducible_factors(coefficients):
            if len(own) == 2:
                yield -own[0], multiplicity
            else:
                self.missing.append((tuple(own), multiplicity))


def places(operator: OrePolynomial) -> Iterator[Place]:
    """Infinity, and then the singular points."""
    yield Place(operator, None)
    for p, _ in factoring.factor(operator.coefficients()[-1], operator.ring.generators[0].variable):
        yield Place(operator, p)


def _root(monic: list[RationalFunction]) -> RationalFunction:
    if len(monic) == 2:
        return -monic[0]
    field, ((*lower, _), den) = monic[0].field, clear_denominators(monic)
    minimal = [c * den ** (len(lower) - 1 - i) for i, c in enumerate(lower)]
    return field.with_root(_ROOT, [*minimal, field.unit]).gen(_ROOT) / field(den)


def _trace(value: RationalFunction, field: Field) -> RationalFunction:
    """By Euler's formula, it is the top coefficient of the product with the derivative of the minimal polynomial."""
    if value.field is field:
        return value
    slope = value.field.relations[0].derivative(0)
    return (value * value.field(slope)).over(field).get((int(slope.degrees()[0]),), field.zero)
