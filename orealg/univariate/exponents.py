"""Which integer powers can begin a solution, at an irreducible polynomial or at infinity.

An operator sends p^s·(1 + ...) to I(s)·p^(s + offset)·(1 + ...) for its indicial polynomial I. So the order of a
solution is a root of I, or else is fixed by the right side. Roots are those that hold for all values of the parameters.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from math import comb, log

import sympy as sp
from flint import fmpz_poly

from orealg.algebra.generators import Der, QShift
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import factoring
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction, clear_denominators
from orealg.errors import Unsupported

_T = sp.Dummy("T")


@dataclass(frozen=True)
class Exponents:
    offset: int
    roots: list[int]


def valuation(f: RationalFunction, p: RationalFunction, x: sp.Symbol) -> tuple[int, RationalFunction]:
    """(v, u) with f = p^v·u, for a polynomial f other than zero and a polynomial u that p does not divide."""
    count = 0
    while not (quotient := f / p).denominator.has(x):
        count, f = count + 1, quotient
    return count, f


def at_factor(operator: OrePolynomial, p: RationalFunction) -> Exponents:
    """For polynomial coefficients: in `Der` at any irreducible p, and in `QShift` at p = x."""
    (g,) = operator.ring.generators
    x, per_order = g.variable, int(isinstance(g, Der))
    parts = {i: valuation(c, p, x) for (i,), c in operator.terms.items()}
    offset = min(v - per_order * i for i, (v, _) in parts.items())
    slope = p.derivative(x)
    leading = {i: factoring.divide(u * slope**i, p, x)[1] for i, (v, u) in parts.items() if v - per_order * i == offset}
    return Exponents(offset, _q_roots(g, leading) if isinstance(g, QShift) else _falling_roots(leading))


def at_infinity(operator: OrePolynomial) -> Exponents:
    """For polynomial coefficients, in `Der`, `Shift` or `QShift`: x^s goes to I(s)·x^(s + offset) + lower terms."""
    (g,) = operator.ring.generators
    x, per_order, a = g.variable, int(not isinstance(g, QShift)), operator.coefficients()
    if g.on_one and per_order:  # the difference S - 1 lowers degrees as a derivative does
        a = [sum((c * comb(j, i) for j, c in enumerate(a)), operator.ring.field.zero) for i in range(len(a))]
    offset = max(c.degree(x) - per_order * i for i, c in enumerate(a) if c)
    leading = {
        i: factoring.leading_coefficient(c, x) for i, c in enumerate(a) if c and c.degree(x) - per_order * i == offset
    }
    return Exponents(offset, _q_roots(g, leading) if isinstance(g, QShift) else _falling_roots(leading))


def _falling_roots(coefficients: dict[int, RationalFunction]) -> list[int]:
    """The integer roots of Σ c[i]·s(s - 1)···(s - i + 1)."""
    field = next(iter(coefficients.values())).field
    parts: dict[poly.Monomial, fmpz_poly] = {}
    numerators = clear_denominators(list(coefficients.values()))[0]
    for i, numerator in zip(coefficients, numerators, strict=True):
        falling = reduce(fmpz_poly.__mul__, (fmpz_poly([-j, 1]) for j in range(i)), fmpz_poly([1]))
        for m, c in poly.terms(numerator):
            parts[m] = parts.get(m, fmpz_poly()) + falling * c
    field.certify_nonzero(numerators[list(coefficients).index(max(coefficients))])
    common = reduce(fmpz_poly.gcd, parts.values())
    return sorted(int(-f[0]) for f, _ in common.factor()[1] if f.degree() == 1 and f[1] == 1)


def _q_roots(g: QShift, coefficients: dict[int, RationalFunction]) -> list[int]:
    """The integers s with Σ c[i]·q^(i·s) = 0."""
    field = next(iter(coefficients.values())).field
    t = field.with_transcendentals([_T]).gen(_T)
    characteristic = sum((c * t**i for i, c in coefficients.items()), t.field.zero)
    found = (logarithm(t - f, g.factor(field)) for f, _ in factoring.factor(characteristic, _T) if f.degree(_T) == 1)
    return sorted(s for s in found if s is not None)


def logarithm(value: RationalFunction, q: RationalFunction) -> int | None:
    """The integer s with q^s = value, if there is one."""
    if not value:
        return None
    base, size = _sizes(q), _sizes(q.field(1) * value)
    if (q.field.relations and any(d > 0 for d in q.num.degrees()[: len(q.field.relations)])) or not any(base):
        raise Unsupported(f"cannot tell the powers of q = {q} apart; q must be rational in its symbols, and not ±1")
    s = round(next(a / b for a, b in zip(size, base, strict=True) if b))
    return next((e for e in (s, -s) if q**e == value), None)


def _sizes(f: RationalFunction) -> Sequence[float]:
    """Measures that are proportional to |s| on the powers f^s."""
    height = max(abs(int(p.leading_coefficient())) for p in (f.num, f.den))
    return int(max(f.num.total_degree(), f.den.total_degree())), log(height)
