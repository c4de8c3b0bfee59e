"""Liouvillian solutions of an irreducible operator of order two (Kovacic 1986, cases 2 and 3).

The Galois group of the normal form y'' = r·y shows in its invariants, which are rational solutions of symmetric powers
(Ulmer and Weil 1996). Degree 4 means a dihedral group. Degree 6 or 12 means a Platonic one, and then the invariant and
its covariants give the rational function by which the equation is a pullback of Schwarz's (Klein 1877).
"""

from dataclasses import dataclass
from math import gcd, lcm

import sympy as sp
from flint import fmpq

from creative.functions.integrals import IteratedIntegral, write
from creative.solving.differential.germs import Germs
from creative.solving.differential.hypergeometric import Pullback, mean_rate, normal_form
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic import factoring
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported
from orealg.univariate.euclid import standardized, twisted
from orealg.univariate.hyperexponential import hyperexponential_solutions
from orealg.univariate.places import Place, places
from orealg.univariate.rational import rational_solutions


@dataclass(frozen=True)
class Basis:
    functions: list[sp.Expr]
    wronskian: sp.Expr | None = None
    #: The formulas may change their branch at the real zeros and poles of these.
    breaks: tuple[RationalFunction, ...] = ()


@dataclass(frozen=True)
class Dihedral:
    """The solutions exp(∫rate ± ∫√square)."""

    operator: OrePolynomial
    rate: RationalFunction
    square: RationalFunction

    def basis(self, germs: Germs) -> Basis:
        (sign, root), gauge, breaks = (
            germs.root(self.square),
            germs.exp(self.rate),
            (self.square, self.rate.denominator),
        )
        angle, wronskian = write(root.integral()).as_independent(germs.x, as_Add=True)[1], gauge**2 * write(root)
        if (sign > 0 or angle.has(IteratedIntegral)) and (found := self._torsion()):
            n, c = found
            c *= germs.sign(c) or 1
            odd = c.derivative(germs.x) / n / self.square
            w = (c.factored() + write(root * odd) * sp.sqrt(sign)) ** sp.Rational(1, n)
            if sign > 0:
                return Basis([gauge * w, gauge / w], -2 * wronskian, breaks)
            return Basis([gauge * w, gauge / w], -2 * sp.I * wronskian, (*breaks, odd))  # w^n runs along a circle
        if sign < 0:
            return Basis([gauge * sp.cos(angle), gauge * sp.sin(angle)], wronskian, breaks)
        angle = angle.rewrite([sp.asinh, sp.atanh], sp.log)
        return Basis([gauge * sp.exp(angle), gauge * sp.exp(-angle)], -2 * wronskian, breaks)

    def _torsion(self) -> tuple[int, RationalFunction] | None:
        """For algebraic w = exp(∫√square) over Q: n and the rational c = w^n + w^-n, up to constants."""
        x, field, square = self.operator.ring.generators[0].variable, self.square.field, self.square
        if not set(square.as_expr().atoms(sp.Symbol, sp.Function, sp.NumberSymbol)) <= {x} or field.relations:
            return None
        ring = OreRing(field, self.operator.ring.generators)

        def equation(n: int) -> OrePolynomial:
            return standardized(ring.from_coefficients([-square * n**2, -square.derivative(x) / square / 2, field.one]))

        if (n := _denominator(list(places(equation(1))))) is None:
            return None
        return next(((k, s.value) for k in (n // gcd(n, 2), n, 2 * n) for s in rational_solutions(equation(k))), None)


@dataclass(frozen=True)
class Platonic:
    """The pullback of the equation with the exponent differences 1/k, 1/2 and 1/3. k = 4 serves the tetrahedron too."""

    operator: OrePolynomial
    pullback: Pullback
    k: int

    def basis(self, germs: Germs) -> Basis:
        s, rate = self.pullback.z, self.pullback.rate
        breaks = s, 1 - s, rate.denominator
        if self.k == 5:
            return Basis(self.pullback.near(germs).basis(germs, s), None, breaks)
        # The tetrahedral forms y1⁴ ± 2√-3·y1²·y2² + y2⁴ are u and 1/u, where their product is made 1.
        u = (write(germs.power(1 - s, 1, 2)) + write(germs.power(-s, 1, 2))) ** sp.Rational(1, 3)
        y = (u + 1 / u + 2 * sp.sqrt((u**2 + 1 + u**-2) / 3)) ** sp.Rational(1, 4)
        return Basis([germs.exp(rate) * y, germs.exp(rate) * sp.sqrt(u - 1 / u) / y], None, breaks)


def kovacic(operator: OrePolynomial) -> Dihedral | Platonic | None:
    """None if there is no Liouvillian solution. The operator has no hyperexponential one."""
    normal, x = normal_form(operator), operator.ring.generators[0].variable
    r = -normal.coefficients()[0]
    if quartic := _invariants(normal, 4):
        slope = quartic[0] / 2 if len(quartic) == 1 else next(hyperexponential_solutions(symmetric_power(normal, 2)))
        rate, square = mean_rate(operator) + slope / 2, r - slope.derivative(x) / 2 - slope**2 / 4
        low, middle, high = twisted(operator, rate).coefficients()
        assert (low / high, middle / high) == (-square, -square.derivative(x) / square / 2), "Riccati's equation fails"
        return Dihedral(operator, rate, square)
    regular = r.degree(x) <= -2 and all(e == 2 for _, e in factoring.factor(r.denominator, x))
    if not regular or _denominator(list(places(standardized(normal)))) is None:
        return None
    forms = [(6, slope) for slope in _invariants(normal, 6)]
    forms = forms or [(m, slope * m / 12) for slope in _invariants(normal, 12) for m in (6, 12)]
    for m, slope in forms:
        # The Hessian and the Jacobian of the form of degree m, over its square and its cube.
        hessian = m * slope.derivative(x) + slope**2 - m**2 * r
        jacobian = m * hessian.derivative(x) + 4 * slope * hessian
        s, k = 1 + jacobian**2 / hessian**3 * fmpq(m - 1, 4 * (m - 2) ** 2), 6 - 12 // m
        a = r.field(fmpq(-1, 6 * (m - 2)))
        if pullback := Pullback.of(operator, s, [r.field.zero, r.field(fmpq(1, k))], [a, a + fmpq(1, 3)]):
            return Platonic(operator, pullback, k)
    if forms:
        raise Unsupported("all solutions are algebraic, but Klein's pullback was not found")
    return None


def symmetric_power(normal: OrePolynomial, m: int) -> OrePolynomial:
    """Of D² - r, by the recurrence of Bronstein, Mulders and Weil (1997)."""
    before, power = normal.ring.zero, normal.ring.one
    for i in range(m + 1):
        before, power = power, power.left_generator(0) + normal.coefficients()[0] * (i * (m - i + 1)) * before
    return power


def _invariants(normal: OrePolynomial, degree: int) -> list[RationalFunction]:
    """Their logarithmic derivatives."""
    x = normal.ring.generators[0].variable
    return [s.value.derivative(x) / s.value for s in rational_solutions(symmetric_power(normal, degree))]


def _denominator(local: list[Place]) -> int | None:
    """The common denominator of the exponents of an operator of order two, if it is Fuchsian and they are rational."""
    if any(sum(e.multiplicity for e in place.parts) < 2 for place in local):
        return None
    values = [e.coefficients[0].rational() if len(e.coefficients) == 1 else None for p in local for e in p.parts]
    return None if None in values else lcm(*(int(e.q) for e in values if e is not None))
