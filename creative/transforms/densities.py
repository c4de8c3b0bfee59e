"""From nested sums to the functions whose moments they are, by recursion on words.

A sequence is written as Σ c^n·(R[g](n) + p(n)), with the finite parts R of `moments` and polynomials p. On g, the
factor n acts as -θ - 1 and the shift as x, with boundary terms in p. A sum P·S with the product P satisfies a
recurrence of order one whose right side has a shorter word. Where its coefficients are at most linear, it is solved by
one integration. So is a division by n + a.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import sympy as sp

from creative.nested.integrals import Function
from creative.nested.sums import Nested
from creative.nested.sums.ring import Terms
from creative.nested.words import Word
from creative.solving.differential.germs import Functions
from creative.transforms.moments import Moments
from creative.transforms.rings import Combination
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported


@dataclass(frozen=True)
class Density:
    """Σ c^n·(R[g](n) + p(n)) over the parts, plus a rest for which no g is known. It holds from the start of that."""

    parts: dict[RationalFunction, tuple[Function, RationalFunction]]
    rest: Nested


class Densities:
    def __init__(self, moments: Moments) -> None:
        self.moments, self.rings, self.ring = moments, moments.rings, moments.ring
        self.x, self.n, self.sums = self.ring.variable, moments.n, moments.rings.sums
        self.zero = Density({}, Nested(self.sums, {}))
        self._basic = cache(self._of_word)

    def __call__(self, terms: Terms) -> Density:
        self.rings.split((r.denominator for r in terms.values()), self.rings.n)
        whole, poles = self.rings.layers(((r, self._basic(*key)) for key, r in terms.items()), self.rings.n)
        parts, one = [self._polynomial(whole)], self.n.field.one
        for q, layers in poles.items():
            y = self.zero
            for layer in layers:
                y = self._solved(q, one - 1, self._polynomial([*layer, (one, y)]))
            parts.append(y)
        return self._linear((one, y) for y in parts)

    def _linear(self, terms: Iterable[tuple[RationalFunction, Density]]) -> Density:
        parts: dict[RationalFunction, tuple[Function, RationalFunction]] = {}
        rest = self.zero.rest
        for factor, y in terms:
            rest += y.rest * factor if y.rest else y.rest
            for c, (g, p) in y.parts.items() if factor else ():
                own = (g, p) if factor == 1 else (g * factor, p * factor)
                parts[c] = (parts[c][0] + own[0], parts[c][1] + own[1]) if c in parts else own
        return Density({c: own for c, own in parts.items() if any(own)}, rest)

    def _polynomial(self, terms: Combination[Density]) -> Density:
        rows, y = [(r.coefficients(self.rings.n), own) for r, own in terms], self.zero
        for i in reversed(range(max((len(row) for row, _ in rows), default=0))):
            parts = {
                c: (-(g * self.x).derivative(), p * self.n + self.moments.boundary(g * self.x))
                for c, (g, p) in y.parts.items()
            }
            raised = self.n.field.one, self._density(parts, y.rest * self.n)
            y = self._linear([raised, *((row[i], own) for row, own in rows if i < len(row))])
        return y

    def _density(self, parts: dict[RationalFunction, tuple[Function, RationalFunction]], rest: Nested) -> Density:
        """The formulas have no boundary terms at 0, so they hold only past the poles there."""
        denominators = {r.denominator for g, _ in parts.values() for r in g.terms.values()}
        poles = (d.num.term_content().degrees()[d.field.index[self.rings.x]] for d in denominators)
        return Density(parts, rest.since(int(max(poles, default=0))))

    def _of_word(self, product: int, word: Word) -> Density:
        if found := self.moments.harmonic.indices(product, word):
            return Density(self.moments.harmonic.densities(*found), self.zero.rest)
        n, one = self.rings.n, self.n.field.one
        f, ratio = Nested(self.sums, {(product, word): one}), self.sums.products[product].ratio
        p, q = ratio.numerator, ratio.denominator
        if not word:
            return self._of_product(p, q) if p.degree(n) == q.degree(n) <= 1 else Density({}, f)
        if not q.degree(n) <= p.degree(n) <= 1:
            return Density({}, f)
        y = self._solved(q, p, self(self.sums.multiply({(product, ()): q}, self.sums.summand(word))))
        index = y.rest.start
        known = (c**index * (self.moments.at(g, index) + own.substitute({n: index})) for c, (g, own) in y.parts.items())
        gap = f(index) - sum(known, y.rest(index))
        return self._linear(
            [(one, y), (gap / Nested(self.sums, {(product, ()): one})(index), self._basic(product, ()))]
        )

    def _of_product(self, p: RationalFunction, q: RationalFunction) -> Density:
        """A power, or with it Euler's Beta integral."""
        n, ring, one = self.rings.n, self.ring, self.n.field.one
        above, below = p.coefficients(n), q.coefficients(n)
        if len(below) == 1:
            return Density({p / q: (ring.zero, one)}, self.zero.rest)
        b, a = above[0] / above[1], below[0] / below[1]
        scale = sp.gamma(a.as_expr() + 1) / (sp.gamma(b.as_expr() + 1) * sp.gamma((a - b).as_expr()))
        g = ring.term(ring.power(self.x, b)) * ring.term(ring.power(1 - self.x, a - b - 1)) * self.rings.builder(scale)
        return self._density({above[1] / below[1]: (g, one - 1)}, self.zero.rest)

    def _solved(self, q: RationalFunction, p: RationalFunction, right: Density) -> Density:
        """Some y with q(n)·y(n) - p(n)·y(n - 1) = right."""
        parts = {c: self._part(q, p / c, *own) for c, own in right.parts.items()}
        rest = right.rest / q if right.rest else right.rest
        if rest and p:
            h = Nested.hypergeometric(self.sums, p / q)
            rest = h * (rest / h).antidifference()
        return self._density(parts, rest.since(right.rest.start))

    def _part(
        self, q: RationalFunction, p: RationalFunction, g: Function, right: RationalFunction
    ) -> tuple[Function, RationalFunction]:
        n, x, functions = self.rings.n, self.x, Functions(self.ring)
        high, low = p.derivative(n) - q.derivative(n) * x, q.substitute({n: -1}) - p.substitute({n: 0}) / x

        def reduced(r: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
            """(u, c) with r = q·u(n) - p·u(n - 1) + c, for a constant c."""
            u, gain = r.field.zero, (q * self.n - p * (self.n - 1)).degree(n) - 1
            while r and (d := r.degree(n) - gain) >= 0:
                image = q * self.n**d - p * (self.n - 1) ** d
                c = r.coefficients(n)[-1] / image.coefficients(n)[-1]
                u, r = u + c * self.n**d, r - c * image
            return u, r

        if not high:
            return g * low.inverse(), reduced(right)[0]
        h = functions.solve(-low / high, g * high.inverse())
        u, rest = reduced(right + self.moments.boundary(h * high))
        if not rest:
            return h, u
        # A solution of the homogeneous equation makes up for what the polynomials lack.
        v, own = reduced(self.moments.boundary((free := functions.term(-low / high)) * high))
        if not own:
            raise Unsupported(f"found no density for a sum over a product with the ratio {p / q}")
        return h - free * (rest / own), u - v * rest / own
