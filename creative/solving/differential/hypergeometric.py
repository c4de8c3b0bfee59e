"""Equations of hypergeometric type: pFq after a substitution z(x) and a hyperexponential factor.

The normal form of an operator does not see the factor. If z is a power of a Möbius transformation t, the operator in
θ = t·d/dt has just two terms P(θ) + t^k·Q(θ), once an exponent at z = 1 or an exponential at z = ∞ is taken out.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import prod

import sympy as sp

from creative.functions.integrals import write
from creative.nested.integrals.factors import is_algebraic
from creative.solving.differential.germs import Germs
from orealg.algebra import morphisms, orders
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import factoring
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported
from orealg.univariate import series
from orealg.univariate.euclid import twisted
from orealg.univariate.zeros import zeros

Row = Sequence[RationalFunction]


@dataclass(frozen=True)
class Pullback:
    """exp(∫rate) times the solutions of Π(θ - lower[i]) = z·Π(θ + upper[j]), where θ = z·d/dz."""

    x: sp.Symbol
    rate: RationalFunction
    z: RationalFunction
    lower: Row
    upper: Row

    @staticmethod
    def of(operator: OrePolynomial, z: RationalFunction, lower: Row, upper: Row) -> Pullback | None:
        """With the rate that makes them the solutions of the operator, if there is one. This is the exact check."""
        builder, x = FieldBuilder(operator.ring.field), operator.ring.generators[0].variable
        z, *both = builder.all([z, *lower, *upper])
        ring, lower, upper = replace(operator.ring, field=builder.field), both[: len(lower)], both[len(lower) :]
        theta = z / z.derivative(x) * ring.monomial((1,))
        own = prod((theta - e for e in lower), start=ring.one) - z * prod((theta + a for a in upper), start=ring.one)
        rate = mean_rate(operator) - mean_rate(own)
        return Pullback(x, rate, z, lower, upper) if monic(twisted(ring(operator), rate)) == monic(own) else None

    def near(self, germs: Germs) -> Pullback:
        """The same in 1 - z or 1/z, if that vanishes at the base or if z is on the cut."""
        if len(self.lower) != len(self.upper):
            return self
        base = {self.x: FieldBuilder(self.z.field)(germs.base)}
        if len(self.lower) == 2 and not (self.z.numerator - self.z.denominator).substitute(base):
            return self._reflected()
        if not self.z.denominator.substitute(base) or germs.sign(self.z - 1) > 0:
            return self._inverted()
        return self

    def _inverted(self) -> Pullback:
        return replace(self, z=self.z.inverse(), lower=self.upper, upper=self.lower)

    def _reflected(self) -> Pullback:
        (e, f), (a, b) = self.lower, (a + self.lower[0] for a in self.upper)
        rate = self.rate + e * self.z.derivative(self.x) / self.z
        return Pullback(self.x, rate, 1 - self.z, [e.field.zero, 1 + e - f - a - b], [a, b])

    def gauge(self, germs: Germs, e: RationalFunction) -> sp.Expr:
        """The factor, times z^e."""
        return germs.exp(self.rate + e * self.z.derivative(self.x) / self.z)

    def basis(self, germs: Germs, singular: RationalFunction) -> list[sp.Expr]:
        """Independent solutions of an irreducible operator with this leading coefficient; some with logarithms lack."""
        shape, z = (len(self.lower), len(self.upper)), self.z.factored()
        if shape[0] == shape[1] and z.has(sp.I, sp.CRootOf) and sp.cancel(z + z.subs(sp.I, -sp.I)) != 1:
            raise Unsupported(f"the solutions are hypergeometric in {z}, which may cross their cut")
        if shape == (2, 0) and (found := self._cylinder(germs, singular)):
            return found
        found = self._series(germs)
        if shape == (2, 2) and len(found) == 1:
            found += (self._reflected() if germs.sign(self.z) >= 0 else self._inverted())._series(germs)[:1]
        if shape == (2, 1) and len(found) == 1 and (sign := germs.sign(self.z)):
            # Tricomi's function, which SymPy knows only as one of Meijer's.
            upper, lower = [1 - self.upper[0].as_expr()], [e.as_expr() for e in self.lower]
            if not any((upper[0] - e).is_integer for e in lower):  # else the operator is reducible
                g = sp.meijerg(upper, [], lower, [], z) if sign > 0 else sp.meijerg([], upper, lower, [], -z)
                found.append(germs.exp(self.rate) * g)
        return found

    def _series(self, germs: Germs) -> list[sp.Expr]:
        """Those at z = 0 that have no logarithm."""
        found, z = {}, self.z.factored()
        for i, e in enumerate(self.lower):
            upper = [(a + e).as_expr() for a in self.upper]
            lower = [(1 + e - f).as_expr() for j, f in enumerate(self.lower) if j != i]
            if not any(b.is_integer and not b.is_positive for b in lower):
                # For a symbolic degree SymPy takes `legendre` to be even or odd.
                is_legendre = lower == [1] and len(upper) == 2 and sum(upper) == 1 and upper[0].is_Rational
                f = sp.legendre(max(upper) - 1, sp.factor(1 - 2 * z)) if is_legendre else sp.hyper(upper, lower, z)
                found[e] = self.gauge(germs, e) * (1 if 0 in upper else f)
        return list(found.values())

    def _cylinder(self, germs: Germs, singular: RationalFunction) -> list[sp.Expr]:
        """Airy or Bessel functions, unless those would branch at an ordinary point."""
        (e, f), sign = self.lower, germs.sign(self.z) or 1
        order = (e - f).as_expr()
        if abs(order) == sp.Rational(1, 3) and not is_algebraic(self.z):
            u = sign * write(germs.power(9 * sign * self.z, 1, 3))
            if u.is_rational_function(self.x):
                return [self.gauge(germs, f if order > 0 else e) * g(u) for g in (sp.airyai, sp.airybi)]
        if any((singular / p).denominator.has(self.x) for p, _ in factoring.factor(self.z.numerator, self.x)):
            return []
        sign, root = germs.root(self.z)
        w, order = 2 * write(root), -order if order.could_extract_minus_sign() else order
        first, second = (sp.besseli, sp.besselk) if sign > 0 else (sp.besselj, sp.bessely)
        pair = first(order, w), second(order, w) if order.is_integer else first(-order, w)
        return [self.gauge(germs, (e + f) / 2) * g for g in pair]


def recognized(operator: OrePolynomial, base: sp.Expr) -> Iterator[Pullback]:
    """The ways in which the operator is of hypergeometric type, first those in which z vanishes at the base."""
    builder, x = FieldBuilder(operator.ring.field), operator.ring.generators[0].variable
    t, point = builder.all([x, base])
    operator = replace(operator.ring, field=builder.field)(operator)
    ends = [t - p for p in _singular(normal_form(operator)) if p.degree(x) == 1]
    # Each chart u sends a point to infinity, and comes with its inverse.
    charts = [(t, t), *(((t - end).inverse(), end + t.inverse()) for end in ends)]
    moved = [(u, normal_form(substituted(operator, inverse))) for u, inverse in charts]
    first = [(u, own, u.substitute({x: point})) for u, own in moved if u.denominator.substitute({x: point})]
    later = ((u, own, center) for u, own in moved for center in _centers(own))
    for u, own, center in (*first, *later):
        shifted = substituted(replace(own.ring, field=(center + t).field)(own), t + center)
        for z, lower, upper in _two_terms(shifted):
            z, argument = FieldBuilder(z.field).all([z, u - center])
            if found := Pullback.of(operator, z.substitute({x: argument}), lower, upper):
                yield found


def monic(operator: OrePolynomial) -> OrePolynomial:
    return operator.coefficients()[-1].inverse() * operator


def mean_rate(operator: OrePolynomial) -> RationalFunction:
    """The logarithmic derivative of the Wronskian, over the order."""
    *_, second, first = operator.coefficients()
    return -second / first / operator.order()


def normal_form(operator: OrePolynomial) -> OrePolynomial:
    """The twist that is monic and has a constant Wronskian."""
    return monic(twisted(operator, mean_rate(operator)))


def substituted(operator: OrePolynomial, value: RationalFunction) -> OrePolynomial:
    ring, x = operator.ring, operator.ring.generators[0].variable
    derivative = value.derivative(x).inverse() * ring.monomial((1,))
    return morphisms.image(operator, ring, [derivative], lambda c: c.substitute({x: value}))


def _singular(operator: OrePolynomial) -> list[RationalFunction]:
    lead = orders.normalized(operator).coefficients()[-1]
    return [p for p, _ in factoring.factor(lead, operator.ring.generators[0].variable)]


def _centers(normal: OrePolynomial) -> Iterator[RationalFunction]:
    """Where z may vanish: amid the singular points, or amid the zeros of a coefficient, or at a singular point."""
    x, points = normal.ring.generators[0].variable, _singular(normal)
    p = prod(points[1:], start=points[0]) if points else next((c for c in normal.coefficients() if c.has(x)), None)
    if p and (not points or p.degree(x) > 1):
        yield -p.coefficients(x)[-2] / p.coefficients(x)[-1] / p.degree(x)
    for p in points:
        if p.degree(x) == 1 or (p.degree(x) == 2 and len(points) == 1):
            yield from (z for z, _ in zeros(p.coefficients(x)))


def _two_terms(normal: OrePolynomial) -> Iterator[tuple[RationalFunction, Row, Row]]:
    """z = c·x^k, and the parameters."""
    field, x = normal.ring.field, normal.ring.generators[0].variable
    t = field.gen(x)
    q = prod((p for p in _singular(normal) if p != t), start=field.one)
    if any(q.coefficients(x)[1:-1]):
        return
    if q.has(x):
        root = next(zeros(q.coefficients(x)))[0]
        local = series.localized(replace(normal.ring, field=root.field)(normal), root)
        indicial = series.indicial(local)
        exponents = [FieldBuilder(field)(e.as_expr()) for e, _ in zeros(indicial)] if len(indicial) > 1 else []
        rates = [e * q.derivative(x) / q for e in exponents]
    else:
        parts = (s.exponential for s in series.solutions(series.localized(normal, None), 1) if s.ramification == 1)
        rates = [field.zero, *(c * e * t ** (int(e.p) - 1) for part in parts if len(part) == 1 for e, c in part)]
    for rate in rates:
        own = twisted(normal, rate)
        layers = series.layers(series.localized(own, own.ring.field.zero))
        low, high, k = layers[0], layers[-1], len(layers) - 1
        if k and len(low) > normal.order() and not any(layers[1:-1]):
            lower, upper = ([s * e / k for e, m in zeros(p) for _ in range(m)] for s, p in ((1, low), (-1, high)))
            yield -high[-1] / low[-1] / k ** (len(low) - len(high)) * t**k, lower, upper
