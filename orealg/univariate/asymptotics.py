"""Formal solutions of a recurrence at infinity (Birkhoff 1930): n!^γ·ρ^n times a generalized series in t = 1/n.

The Newton polygon of the degrees gives γ and ρ. On what remains, the shift is exp(d/dn) and d/dn is small, so up to any
given order the recurrence is a differential operator, which `series` solves.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import factorial

from flint import fmpq, fmpq_poly

from orealg.algebra.generators import Euler
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic import dense
from orealg.arithmetic.field import RationalFunction
from orealg.runtime import tick
from orealg.univariate import series
from orealg.univariate.series import Series
from orealg.univariate.zeros import zeros


def solutions(operator: OrePolynomial, count: int) -> Iterator[Series]:
    """A basis, for an operator in `Shift` with polynomial coefficients. A right factor S has no such solution."""
    n, zero = operator.ring.generators[0].variable, operator.ring.field.zero
    for slope, edge in series.hull({i: -c.degree(n) for (i,), c in operator.terms.items()}):
        leads = {i: operator.terms[i,].coefficients(n)[-1] for i in edge}
        for base, multiplicity in zeros([leads.get(i, zero) for i in range(edge[0], edge[-1] + 1)]):
            # The indicial polynomial stands at most `multiplicity` powers of t above the lowest.
            q, precision = int(slope.q), multiplicity + count
            order = precision * _steps(localized(operator, slope, base, multiplicity, multiplicity), q)
            found = series.solutions(localized(operator, slope, base, order, precision), count, q, fmpq(1))
            yield from (replace(s, factorial=slope, base=base) for s in found)


def indicial(operator: OrePolynomial) -> list[RationalFunction]:
    """The monic polynomial whose zeros are the s of the solutions t^s·(1 + ...)."""
    return series.indicial(localized(operator, fmpq(0), operator.ring.field.one, operator.order(), operator.order()))


def _steps(local: OrePolynomial, q: int) -> int:
    """How many powers of d/dn are as small as t. It is t·θ, and θ grows as the steepest slope says."""
    steepest = max([fmpq(0), *(slope for slope, _ in series.hull(series.valuations(series.layers(local))))])
    return int((1 / (1 - steepest / q)).ceil())


def localized(
    operator: OrePolynomial, slope: fmpq, base: RationalFunction, order: int, precision: int
) -> OrePolynomial:
    """The operator for u/(n!^slope·base^n) in θ and τ = t^(1/q), to this order and so many further powers of t."""
    field, n, q = base.field, operator.ring.generators[0].variable, int(slope.q)
    ring, t = OreRing(field, (Euler(n),)), field.gen(n)
    lowest = min(-c.degree(n) - slope * i for (i,), c in operator.terms.items())
    weights = {}
    for (i,), c in operator.terms.items():
        rising = _rising_power(i, slope, precision + 1)
        expansion = dense.multiply(
            [field(a) for a in c.coefficients(n)[::-1][: precision + 1]], list(map(field, rising))
        )
        gap = int((-c.degree(n) - slope * i - lowest) * q)
        weights[i] = dense.evaluate(expansion[: precision + 1], t**q) * t**gap * base**i
    # (d/dn)^k = (-t)^k·θ(θ + 1)···(θ + k - 1)
    terms, rising_theta = [], fmpq_poly([1])
    for k in range(order + 1):
        tick()
        weight = sum((w * i**k for i, w in weights.items()), field.zero) * (-(t**q)) ** k / factorial(k)
        terms.append(weight * ring.from_coefficients(map(field, rising_theta.coeffs())))
        rising_theta *= fmpq_poly([k, 1])
    return ring.sum(terms)


def _rising_power(i: int, exponent: fmpq, length: int) -> Sequence[fmpq]:
    """The series of ((1 + t)(1 + 2t)···(1 + it))^exponent."""
    result = fmpq_poly([1])
    for j in range(1, i + 1):
        binomial = [fmpq(1)]
        for k in range(1, length):
            binomial.append(binomial[-1] * (exponent - k + 1) * j / k)
        result = result.mul_low(fmpq_poly(binomial), length)
    return result.coeffs()
