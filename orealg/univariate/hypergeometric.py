"""Hypergeometric solutions of a recurrence, by their local types (van Hoeij 1999).

Up to a rational factor, a solution has the rate c·Π p^g, with one irreducible p from each orbit under the shift. Its
growth n!^v·c^n·n^d is read off at infinity, each g lies between two valuation growths of the operator, and Fuchs's
relations tie the g to v and d. Every combination that is left is one search for polynomial solutions.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm, prod

import sympy as sp
from flint import fmpq, fmpz_mpoly

from orealg.algebra import orders
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import factoring
from orealg.arithmetic.field import RationalFunction, total
from orealg.errors import Unsupported
from orealg.runtime import tick
from orealg.univariate import asymptotics, exponents, series
from orealg.univariate.denominators import Orbits
from orealg.univariate.euclid import twisted
from orealg.univariate.rational import polynomial_solutions
from orealg.univariate.zeros import irreducible_factors, zeros


@dataclass(frozen=True)
class _Choice:
    """A factor of the rate: n^degree·(1 + exponent/n + ...)."""

    rate: RationalFunction
    degree: int
    exponent: RationalFunction


@dataclass(frozen=True)
class _Orbit:
    """The j of the factors σ^j(p) in the trailing coefficient, and in the leading one at n - order + 1."""

    p: RationalFunction
    n: sp.Symbol
    trailing: list[int]
    leading: list[int]

    @property
    def bounds(self) -> range:
        return range(-len(self.leading), len(self.trailing) + 1)

    def choice(self, growth: int) -> _Choice:
        """Every solution with this growth is a polynomial multiple of the term with this rate (Petkovšek 1992)."""
        above, below = sorted(self.trailing), sorted(self.leading, reverse=True)
        counts = range(max(-growth, 0), min(len(below), len(above) - growth) + 1)
        count = min(counts, key=lambda y: sum(above[: y + growth]) - sum(below[:y]))
        places = Counter(above[: count + growth])
        places.subtract(below[:count])
        rate = prod((self.p.shift(self.n, j) ** e for j, e in places.items() if e), start=self.p.field.one)
        degree = self.p.degree(self.n)
        exponent = self.p.coefficients(self.n)[-2] * growth + degree * sum(j * e for j, e in places.items())
        return _Choice(rate, degree * growth, exponent)


Choices = list[list[_Choice]]
Growths = list[tuple[_Orbit, range]]


def rates(operator: OrePolynomial, *, complete: bool = True) -> Iterator[RationalFunction]:
    """The h(n + 1)/h(n) for a basis of the hypergeometric solutions, each in the extension of the field that it needs.

    The operator is in `Shift`, and has a constant term. Unless `complete`, only those that need no extension are
    sought.
    """
    operator = orders.normalized(operator)
    n, zero = operator.ring.generators[0].variable, operator.ring.field.zero
    for slope, edge in series.hull({i: -c.degree(n) for (i,), c in operator.terms.items()}) if operator.order() else ():
        leads = {i: operator.terms[i,].coefficients(n)[-1] for i in edge}
        characteristic = [leads.get(i, zero) for i in range(edge[0], edge[-1] + 1)]
        for factor, multiplicity in irreducible_factors(characteristic) if slope.q == 1 else ():
            for c, _ in zeros(factor) if complete or len(factor) == 2 else ():
                rate = None
                for rate in _with_base(
                    replace(operator.ring, field=c.field)(operator), slope, c, multiplicity, complete
                ):
                    yield rate
                if rate is None:
                    break  # the conjugates of c have no solution either


def _with_base(
    operator: OrePolynomial, slope: fmpq, c: RationalFunction, multiplicity: int, complete: bool
) -> Iterator[RationalFunction]:
    found = 0
    for rate in _with_growth(operator, slope, c, multiplicity, [(o, o.bounds) for o in _orbits(operator)]):
        found += 1
        yield rate
    # Any other solution has a conjugate with the same c, and there are at most `multiplicity` in all.
    if complete and multiplicity - found > 1:
        wide, growths = _split(operator)
        others = _with_growth(wide, slope, c, multiplicity, growths) if wide.ring != operator.ring else ()
        yield from (rate for rate in others if any(map(any, rate.over(c.field))))


def _with_growth(
    operator: OrePolynomial, slope: fmpq, c: RationalFunction, multiplicity: int, growths: Growths
) -> Iterator[RationalFunction]:
    """The solutions that grow like n!^slope·c^n, and whose rates lie in the operator's field."""
    n, c = operator.ring.generators[0].variable, operator.ring.field(c)
    local = asymptotics.localized(operator, slope, c, multiplicity, multiplicity)
    targets = [f[0] + int(slope.p) for f, _ in irreducible_factors(series.indicial(local)) if len(f) == 2]
    for rate in _combinations([[orbit.choice(g) for g in own] for orbit, own in growths], int(slope.p), targets):
        for solution in polynomial_solutions(twisted(operator, c * rate)):
            yield c * rate * solution.value.shift(n) / solution.value


def _orbits(operator: OrePolynomial) -> list[_Orbit]:
    (g,), a = operator.ring.generators, operator.coefficients()
    orbits = Orbits(g)
    found: dict[RationalFunction, _Orbit] = {}
    for is_leading, end in enumerate((a[0], g.sigma(a[-1], 1 - operator.order()))):
        for factor, multiplicity in factoring.factor(end, g.variable):
            p, j = orbits.locate(factor)
            orbit = found.setdefault(p, _Orbit(p, g.variable, [], []))
            (orbit.leading if is_leading else orbit.trailing).extend([j] * multiplicity)
    return list(found.values())


def _split(operator: OrePolynomial) -> tuple[OrePolynomial, Growths]:
    """The operator over a field in which no orbit is left whose conjugate roots could differ in growth."""
    while True:
        found = [(o, o.bounds if o.p.degree(o.n) == 1 else _growths(operator, o)) for o in _orbits(operator)]
        wide = next((o for o, growths in found if o.p.degree(o.n) > 1 and len(growths) > 1), None)
        if wide is None:
            return operator, found
        root, _ = next(zeros(wide.p.coefficients(wide.n)))
        operator = replace(operator.ring, field=root.field)(operator)


def _growths(operator: OrePolynomial, orbit: _Orbit) -> range:
    """By how much the valuation of a solution can change from one side of the orbit to the other."""
    (g,), a = operator.ring.generators, operator.coefficients()
    order = len(a) - 1
    places = [*orbit.trailing, *(j + order - 1 for j in orbit.leading)]
    # At a root of p, the equation that meets the factor σ^j(p) has σ^-j of the coefficients.
    rows = [[g.sigma(c, -j) for c in a] for j in range(max(places), min(places) - 1, -1)]
    forward = _least_valuation(rows, orbit, len(orbit.leading))
    backward = _least_valuation([row[::-1] for row in reversed(rows)], orbit, len(orbit.trailing))
    return range(forward, 1 - backward)


def _least_valuation(rows: Sequence[Sequence[RationalFunction]], orbit: _Orbit, poles: int) -> int:
    """In the matrix that takes a solution through these equations, whose last coefficients vanish `poles` times."""
    field, n, order = orbit.p.field, orbit.n, len(rows[0]) - 1
    # The determinant shows that the valuation, without the denominators, is below this exponent.
    exponent = poles + max(0, (len(orbit.leading) + len(orbit.trailing) - 2 * poles) // order) + 1
    modulus = orbit.p**exponent
    window = [[field(int(i == j)) for j in range(order)] for i in range(order)]
    for row in rows:
        tick()
        *lower, lead = (factoring.divide(c, modulus, n)[1] for c in row)
        new = [-total([c * v[j] for c, v in zip(lower, window, strict=True)]) for j in range(order)]
        window = [
            [factoring.divide(c, modulus, n)[1] for c in v] for v in (*([lead * c for c in v] for v in window[1:]), new)
        ]
    return min((exponents.valuation(c, orbit.p, n)[0] for v in window for c in v if c), default=exponent) - poles


def _combinations(choices: Choices, degree: int, targets: Sequence[RationalFunction]) -> Iterator[RationalFunction]:
    """The rates of this degree whose exponent falls short of a target by a natural number, the degree of the
    polynomial.

    Two halves of the orbits meet in the middle, on the exponent modulo the integers.
    """
    if not targets:
        return
    images = {e: _image(targets[0].field(e)) for e in (*targets, *(c.exponent for options in choices for c in options))}
    modulus = lcm(*(image.denominator for image in images.values()))
    residue = {e: int(image * modulus) for e, image in images.items()}
    halves: list[list[tuple[int, int, tuple[_Choice, ...]]]] = [[(0, 0, ())] for _ in range(2)]
    for options in sorted(choices, key=len, reverse=True):
        tick()
        halves.sort(key=len)
        steps = [(c.degree, residue[c.exponent], c) for c in options]
        halves[0] = [(v + w, (d + e) % modulus, (*chosen, c)) for v, d, chosen in halves[0] for w, e, c in steps]
    index: dict[tuple[int, int], list[tuple[_Choice, ...]]] = defaultdict(list)
    for v, d, chosen in halves[1]:
        index[v, d].append(chosen)
    found = {}
    for target in targets:
        aim = residue[target]
        for v, d, chosen in halves[0]:
            for others in index.get((degree - v, (aim - d) % modulus), ()):
                tick()
                gap = total([target, *(-c.exponent for c in (*chosen, *others))]).integer()
                if gap is not None and gap >= 0:
                    found[id(chosen), id(others)] = gap, (*chosen, *others)
    for _, chosen in sorted(found.values(), key=lambda entry: entry[0]):
        yield prod((c.rate for c in chosen), start=targets[0].field.one)


def _image(exponent: RationalFunction) -> Fraction:
    """A map to Q that is additive and keeps the integers: the value with fractions in place of the generators."""

    def value(p: fmpz_mpoly) -> Fraction:
        powers = (prod(Fraction(7919 + 104 * i, 1_000_003) ** int(e) for i, e in enumerate(m)) for m in p.monoms())
        return Fraction(sum(int(c) * power for c, power in zip(p.coeffs(), powers, strict=True)))

    if not (below := value(exponent.den)):
        raise Unsupported(f"cannot compare the exponent {exponent} with others")
    return value(exponent.num) / below
