"""Formal solutions exp(Q)·t^s·Σ c[m][k]·t^(m/q)·log(t)^k of a differential operator, in a local parameter t.

In θ = t·d/dt an operator is Σ t^j·P_j(θ). The zeros of the first P_j are the exponents s of the solutions without an
exponential part, and the others give their coefficients (Frobenius 1873). Each slope of the Newton polygon gives a
leading term of Q, which is split off before the same is done again (Fabry 1885).

The operator's variable stands for t, and later for τ = t^(1/q), while θ still means t·d/dt.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import comb, perm

from flint import fmpq

from orealg.algebra import morphisms
from orealg.algebra.generators import Euler
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import dense
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction, clear_denominators
from orealg.runtime import tick
from orealg.univariate.zeros import zeros

Row = Sequence[RationalFunction]


@dataclass(frozen=True)
class Series:
    """A formal solution. Its elements lie in fields that contain one another; other solutions may have other fields."""

    ramification: int
    #: Q = Σ c·t^-e, as pairs (e, c) by falling e.
    exponential: tuple[tuple[fmpq, RationalFunction], ...]
    exponent: RationalFunction
    coefficients: tuple[Row, ...]
    #: For a recurrence in n = 1/t there is a further factor n!^factorial·base^n.
    factorial: fmpq = fmpq(0)  # noqa: RUF009
    base: RationalFunction | None = None


def localized(operator: OrePolynomial, point: RationalFunction | None) -> OrePolynomial:
    """A differential operator in θ for t = x - point, or t = 1/x if the point is None. Its field holds the point."""
    (g,), ring = operator.ring.generators, operator.ring
    local, t = replace(ring, generators=(Euler(g.variable),)), ring.field.gen(g.variable)
    x = t.inverse() if point is None else t + point
    derivative = (-t if point is None else t.inverse()) * local.monomial((1,))
    image = x * derivative if isinstance(g, Euler) else derivative
    return morphisms.image(operator, local, [image], lambda c: c.substitute({g.variable: x}))


def indicial(local: OrePolynomial) -> list[RationalFunction]:
    """The coefficients of the monic polynomial whose zeros are the exponents."""
    return dense.monic(layers(local)[0])


def layers(local: OrePolynomial) -> list[list[RationalFunction]]:
    """The P_j of the operator without denominators, from the first that is not zero."""
    field, t = local.ring.field, local.ring.generators[0].variable
    columns = [poly.coefficients(p, field.index[t]) for p in clear_denominators(local.coefficients())[0]]
    rows = [[field(c[j]) if j < len(c) else field.zero for c in columns] for j in range(max(map(len, columns)))]
    first = next(j for j, row in enumerate(rows) if any(row))
    return list(map(dense.trimmed, rows[first:]))


def solutions(local: OrePolynomial, count: int, ramification: int = 1, below: fmpq | None = None) -> Iterator[Series]:
    """A basis of the solutions whose Q has a degree in 1/t below a bound, each with `count` rows of coefficients."""
    q, parts = ramification, layers(local)
    for exponent, multiplicity in zeros(parts[0]):
        for logarithms in range(multiplicity):
            yield Series(q, (), exponent, _frobenius(parts, exponent, logarithms, q, count))
    # The lower hull, from the last point on its horizontal side: along a solution θ is like c·t^-slope.
    points = valuations(parts)
    for slope, edge in hull({i: j for i, j in points.items() if i >= len(parts[0]) - 1}):
        if below is not None and slope / q >= below:
            break
        ramified, finer = _ramified(local, int(slope.q)), q * int(slope.q)
        leads = {i: parts[points[i]][i] for i in edge}
        for c, _ in zeros([leads.get(i, local.ring.field.zero) for i in range(edge[0], edge[-1] + 1)]):
            rest = solutions(twisted(ramified, c, int(slope.p), finer), count, finer, slope / q)
            yield from (replace(s, exponential=((slope / q, -c * q / slope), *s.exponential)) for s in rest)


def valuations(parts: Sequence[Row]) -> dict[int, int]:
    """For each power of θ, the first layer that has it."""
    return {i: j for j in reversed(range(len(parts))) for i, c in enumerate(parts[j]) if c}


def hull(points: Mapping[int, int]) -> Iterator[tuple[fmpq, list[int]]]:
    """The sides of the lower convex hull of the points (i, points[i]), from the left: a slope, and the i on it."""
    left = min(points)
    while slopes := {i: fmpq(j - points[left], i - left) for i, j in sorted(points.items()) if i > left}:
        slope = min(slopes.values())
        edge = [left, *(i for i, s in slopes.items() if s == slope)]
        yield slope, edge
        left = edge[-1]


def _ramified(local: OrePolynomial, degree: int) -> OrePolynomial:
    t = local.ring.generators[0].variable
    return local.map(lambda c: c.substitute({t: c.field.gen(t) ** degree}))


def twisted(local: OrePolynomial, c: RationalFunction, pole: int, q: int) -> OrePolynomial:
    """The operator with θ + c·τ^-pole for θ."""
    ring = replace(local.ring, field=c.field)
    t = ring.generators[0].variable
    term, result = c / c.field.gen(t) ** pole, ring.zero
    power = ring.one
    for a in local.coefficients():
        tick()
        result += a * power
        raised = ring.element({(i + 1,): b for (i,), b in power.terms.items()})
        power = raised + power.map(lambda b: ring.generators[0].delta(b) / q + term * b)
    return result


def _frobenius(
    parts: Sequence[Row], exponent: RationalFunction, logarithms: int, q: int, count: int
) -> tuple[Row, ...]:
    """The solution that starts with t^exponent·log(t)^logarithms, and has no term with which another one starts.

    θ acts on t^s·c(log t) as s + ∂ does on the polynomial c, so each row solves P_0(s + ∂)·c = -Σ P_j(...)·earlier.
    """
    zero = exponent.field.zero
    rows: list[Row] = [[*[zero] * logarithms, exponent.field.one]]
    for m in range(1, count):
        tick()
        right = [zero] * max(map(len, rows))
        for j, part in enumerate(parts[1 : m + 1], 1):
            for i, a in enumerate(_taylor(part, exponent + fmpq(m - j, q), len(rows[m - j]))):
                for k, c in enumerate(rows[m - j][i:]):
                    right[k] -= a * c * perm(k + i, i)
        taylor = _taylor(parts[0], exponent + fmpq(m, q), len(parts[0]))
        order = next(i for i, a in enumerate(taylor) if a.is_nonzero())
        row = [zero] * (len(right) + order)
        for k in reversed(range(len(right))):
            known = (a * c * perm(k + i, i) for i, (a, c) in enumerate(zip(taylor, row[k:], strict=False)) if c)
            row[k + order] = (right[k] - sum(known, zero)) / (taylor[order] * perm(k + order, order))
        rows.append(dense.trimmed(row))
    return tuple(rows)


def _taylor(p: Row, s: RationalFunction, count: int) -> list[RationalFunction]:
    return [dense.evaluate([c * comb(k, i) if i else c for k, c in enumerate(p[i:], i)], s) for i in range(count)]
