"""Hyperexponential letters along a path: their singular points, the steps between those, and series with bounds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import prod

import sympy as sp
from flint import acb, acb_poly, acb_series, arb, ctx

from creative.nested.integrals.analytic import Analytic
from creative.nested.integrals.function import Function
from orealg.arithmetic import balls
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported

#: The indices of the two ends among the points.
BASE, END = 0, 1

#: A step goes this part of the way to the next singular point, and norms are taken on a disc of that part.
_STRIDE, _DISC = 0.5, 0.9375


class Undecided(Exception):
    """The balls are too wide, or the value is infinite."""


@dataclass(frozen=True, eq=False)
class _Product:
    """numerator(t)·Π z^e over the points a, where z is (t - a)/(base - a), or t - a for the base itself."""

    numerator: acb_poly
    powers: dict[int, RationalFunction]
    #: A further factor is the exponential of this.
    exponent: _Product | None = None
    #: And another one is this, which must be analytic along the path.
    rest: Analytic | None = None


#: A sum of products of a function without words and an expression in its variable, which is mostly 1.
Letter = Sequence[tuple[Function, sp.Expr]]


class Path:
    """From the base point of the letters to x. The letters are kept from the innermost on."""

    def __init__(self, letters: Sequence[Letter], x: sp.Expr | acb) -> None:
        self.ring, self.x = letters[0][0][0].ring, x
        self._balls: dict[RationalFunction, acb] = {}
        self.points = [self.ball(self.ring.base), x if isinstance(x, acb) else balls.enclose(x, ctx.prec)]
        #: The indices of the points at which some letter is singular.
        self.singular: set[int] = set()
        self._zeros: dict[RationalFunction, list[int]] = {}
        known = {
            id(a): tuple(self._term(r, h, rest) for f, rest in a for (h, _), r in f.terms.items()) for a in letters
        }
        self.letters = [known[id(a)] for a in reversed(letters)]
        self._terms = [term for letter in known.values() for term in letter]
        #: The log(z) of the singular points, continued along the path to the far end of the current step.
        self.logs = dict.fromkeys(self.singular, acb(0))
        self._corners = self._detour()
        data = [*self._balls.values(), *self.points[:2], *(c for term in self._terms for c in term.numerator.coeffs())]
        self.is_real = (
            all(c.imag.is_zero() for c in data)
            and not self._corners
            and not any(term.rest for term in self._terms)
            and (BASE not in self.singular or self.points[END].real > self.points[BASE].real)
        )

    def ball(self, c: RationalFunction) -> acb:
        if c not in self._balls:
            self._balls[c] = c.field.enclose(c.num, ctx.prec, {}) / c.field.enclose(c.den, ctx.prec, {})
        return self._balls[c]

    def _polynomial(self, p: RationalFunction) -> acb_poly:
        return acb_poly([self.ball(c) for c in p.coefficients(self.ring.x)])

    def _term(self, r: RationalFunction, h: int, rest: sp.Expr) -> _Product:
        ring, factor = self.ring, self.ring.factors[h]
        ring.require_regular(h)
        exponent = self._product(factor.exponent, []) if factor.exponent else None
        if exponent and END in exponent.powers:
            raise Unsupported(f"cannot evaluate at {self.x}, where exp({factor.exponent}) is singular")
        product = self._product(r, [(ring.bases[j], e) for j, e in factor.powers])
        return replace(product, exponent=exponent, rest=None if rest == 1 else Analytic(rest, ring.x))

    def _product(self, r: RationalFunction, powers: list[tuple[RationalFunction, RationalFunction]]) -> _Product:
        poles = self.ring.split(r.denominator)
        numerator = self._polynomial(prod((p**m for p, m in poles), start=r))
        exponents: dict[int, RationalFunction] = {}
        for p, e in (*powers, *((p, p.field(-m)) for p, m in poles)):
            if p not in self._zeros:
                self._zeros[p] = self._locate(p)
            lowest = self.ring.at_base(p.derivative(self.ring.x) if BASE in self._zeros[p] else p)
            numerator *= self.ball(lowest) ** self.ball(e)
            for j in self._zeros[p]:
                exponents[j] = e + exponents.get(j, 0)
        return _Product(numerator, exponents)

    def _locate(self, p: RationalFunction) -> list[int]:
        """The indices of the zeros of an irreducible polynomial."""
        ring, dense = self.ring, self._polynomial(p)
        if dense.degree() == 1:
            zeros = [-dense[0] / dense[1]]
        elif all(c.rational() is not None for c in p.coefficients(ring.x)):
            zeros = [pair[0] for pair in poly.univariate(p.num, p.field.index[ring.x]).complex_roots()]  # type: ignore[index]
        else:
            try:
                zeros = dense.roots(tol=arb(2) ** (10 - ctx.prec))
            except ValueError:
                raise Undecided from None
        indices = []
        for j, exact in ((BASE, ring.base), (END, self.x)):
            if near := [i for i, z in enumerate(zeros) if z.overlaps(self.points[j])]:
                if len(near) > 1 or isinstance(exact, acb) or p.substitute({ring.x: ring.builder(exact)}):
                    raise Undecided
                del zeros[near[0]]
                indices.append(j)
        indices += range(len(self.points), len(self.points) + len(zeros))
        self.points += zeros
        self.singular.update(indices)
        return indices

    def exponents(self, own: int | None) -> list[acb]:
        """Of all terms at a point."""
        return [self.ball(term.powers[own]) for letter in self.letters for term in letter if own in term.powers]

    def steps(self) -> Iterator[tuple[acb, int | None, acb]]:
        """Triples of a center, its index if it is the base or a singular end, and the way to the far end."""
        center, end = self.points[BASE], self.points[END]
        own: int | None = BASE
        for goal in (*self._corners, end):
            last = self.reach(end, END) * _STRIDE if goal is end and END in self.singular else arb(0)
            while center is not goal:
                if own is None and abs(center - end) < last:
                    yield end, END, center - end
                    return
                stride, distance = self.reach(center, own) * _STRIDE, (goal - center).abs_upper()
                far = goal if distance <= stride else (center + (goal - center) * stride / distance).mid()
                if far is not goal and not abs(far - center) > goal.rad():
                    raise Undecided
                h = far - center
                for j in self.singular:
                    self.logs[j] += h.log() if j == own else (h / (center - self.points[j])).log1p()
                yield center, own, h
                center, own = far, None

    def _detour(self) -> list[acb]:
        """A corner so near the straight line that only the singular points on that are cut off, if there are any."""
        base, way = self.points[BASE], self.points[END] - self.points[BASE]
        places = [(z - base) / way for z in self.points[END + 1 :]]
        places = [z for z in places if not (z.real <= 0 or z.real >= 1)]
        if any(z.imag.contains(0) and not z.imag.is_zero() for z in places):
            raise Undecided
        if not any(z.imag.is_zero() for z in places):
            return []
        depth = min([arb(1), *(z.imag.abs_lower() for z in places if z.imag < 0)])
        return [(base + way * acb(1, -depth) / 2).mid()]

    def reach(self, center: acb, own: int | None) -> arb:
        """The radius of a disc without other singular points, on which no exponential is too large."""
        distances = [(self.points[j] - center).abs_lower() for j in self.singular - {own}]
        radius = (min([*distances, 16 * (self.points[END] - self.points[BASE]).abs_upper()]) * _DISC).lower()
        if not radius > 0:
            raise Undecided
        for exponent in filter(None, (term.exponent for term in self._terms)):
            while not self._variation(exponent, center, radius) < ctx.prec:
                radius /= 2
        least = radius / 2**24
        for rest in filter(None, (term.rest for term in self._terms)):
            while not rest.norm(center, radius) < 2**ctx.prec:
                if (radius := radius / 2) < least:
                    raise Unsupported("a letter that is not hyperexponential is singular on the path, or meets a cut")
        return radius

    def _variation(self, r: _Product, center: acb, radius: arb) -> arb:
        """A bound on the norm of r(t) - r(center), for a rational function."""
        numerator = r.numerator(acb_poly([center, radius]))
        scale = prod((abs(self._z(j, center) ** self.ball(e)) for j, e in r.powers.items()), start=arb(1))
        growth = prod((self._growth(j, e, center, radius) for j, e in r.powers.items()), start=arb(1))
        return scale * (_length(numerator.right_shift(1)) * growth + abs(numerator[0]) * (growth - 1))

    def _z(self, j: int, t: acb) -> acb:
        return (t - self.points[j]) / (self.points[BASE] - self.points[j])

    def _growth(self, j: int, e: RationalFunction, center: acb, radius: arb) -> arb:
        """The norm of (z(t)/z(center))^e."""
        return (1 - radius / (center - self.points[j]).abs_lower()) ** -self.ball(e).abs_upper()

    def _scale(self, term: _Product, center: acb, own: int | None, h: acb) -> acb:
        """The product of the z^e at the center, with u^e taken out at the point `own`."""
        logs = {j: self.logs[j] - (0 if j == own else (h / (center - self.points[j])).log1p()) for j in term.powers}
        return sum((self.ball(e) * logs[j] for j, e in term.powers.items()), acb(0)).exp()

    def value(self, term: _Product, t: acb) -> acb:
        """At the far end t of the current step."""
        value = term.numerator(t) * self._scale(term, t, None, acb(0))
        value *= term.rest.value(t) if term.rest else 1
        return value * self.value(term.exponent, t).exp() if term.exponent else value

    def expand(self, term: _Product, center: acb, own: int | None, h: acb) -> tuple[RationalFunction, acb_poly]:
        """(s, g) with term·dt = u^s·g(u)·du/u, as far as `ctx.cap`."""
        s = self.ring.builder.field.one + (term.powers.get(own, 0) if own is not None else 0)
        return s, acb_poly((self._series(term, center, own, h) * h).coeffs())

    def _series(self, term: _Product, center: acb, own: int | None, h: acb) -> acb_series:
        series = acb_series((term.numerator(acb_poly([center, h])) * self._scale(term, center, own, h)).coeffs())
        for j, e in term.powers.items():
            if j != own:
                series *= _binomial(h / (center - self.points[j]), self.ball(e))
        series *= term.rest.series(center, h) if term.rest else 1
        return series * self._series(term.exponent, center, None, h).exp() if term.exponent else series

    def norm(self, term: _Product, center: acb, own: int | None, h: acb, radius: arb) -> arb:
        """A bound on Σ |g_n|·radius^n for that g."""
        disc = radius * h.abs_upper()
        norm = _length(term.numerator(acb_poly([center, disc]))) * abs(self._scale(term, center, own, h) * h)
        norm *= term.rest.norm(center, disc) if term.rest else 1
        if r := term.exponent:
            value = r.numerator(center) * self._scale(r, center, None, h)
            norm *= (value.real + self._variation(r, center, disc)).exp()
        return prod(
            (self._growth(j, e, center, disc) for j, e in term.powers.items() if j != own), start=norm
        ).abs_upper()


def _length(p: acb_poly) -> arb:
    return sum((c.abs_upper() for c in p.coeffs()), arb(0))


def _binomial(q: acb, e: acb) -> acb_series:
    """(1 + q·u)^e."""
    line = acb_series([1, q])
    return line.inv() if e == -1 else line**e
