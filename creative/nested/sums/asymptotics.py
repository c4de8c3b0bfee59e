"""Nested sums for large n: series in 1/n and log n, each times a hypergeometric product.

The series of a sum is the formal antidifference of the series of its summand, which is the Euler-Maclaurin formula
where the product is 1, plus a constant. The constant of a convergent harmonic sum is its limit, and leading letters 1/n
are taken off by the quasi-shuffle product. A cyclotomic sum differs by shorter words from harmonic sums at a multiple
of n, with roots of unity in their weights. Next to a product that grows exponentially the constant is smaller than
every term, and is left out.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import product as choices
from math import inf, lcm, prod

import sympy as sp
from flint import fmpq

from creative.nested.constants import sum_at_infinity
from creative.nested.sums.ring import SumRing, Terms, add
from creative.nested.sums.sequence import Nested
from creative.nested.words import Word
from orealg.arithmetic import balls
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported
from orealg.runtime import tick


@dataclass
class Series:
    """Σ c·log(n)^l/n^j over the terms (j, l), up to n^-error times a power of log n."""

    terms: dict[tuple[int, int], RationalFunction]
    error: float = inf

    @property
    def valuation(self) -> float:
        return min([self.error, *(j for j, _ in self.terms)])

    def __add__(self, other: "Series") -> "Series":
        error = min(self.error, other.error)
        result = Series({}, error)
        for key, c in (*self.terms.items(), *other.terms.items()):
            if key[0] < error:
                add(result.terms, key, c)
        return result

    def __mul__(self, other: "Series") -> "Series":
        result = Series({}, min(self.error + other.valuation, other.error + self.valuation))
        for (i, k), a in self.terms.items():
            for (j, m), b in other.terms.items():
                if i + j < result.error:
                    add(result.terms, (i + j, k + m), a * b)
        return result


#: By product.
Expansion = dict[int, Series]
#: From a word and its upper bound to an expression.
Namer = Callable[[SumRing, Word, sp.Expr], sp.Expr]


class Imprecise(Exception):
    """More terms are needed."""


@dataclass(frozen=True)
class Growth:
    """A product is about a constant times (n/e)^(factorials·n)·base^n·n^power."""

    factorials: int
    base: sp.Expr
    power: sp.Expr

    def compare(self, other: "Growth | None" = None) -> int:
        """The sign of the difference in exponential growth, from the other or from 1."""
        other = other or Growth(0, sp.S.One, sp.S.Zero)
        if self.factorials != other.factorials:
            return 1 if self.factorials > other.factorials else -1
        ratio = self.base / other.base
        gap = sp.expand(sp.radsimp(sp.expand(ratio * sp.conjugate(ratio)))) - 1
        sign = 0 if gap == 0 else balls.sign(sp.re(gap)) if gap.is_number else sp.sign(gap)
        if sign not in (-1, 0, 1):
            raise Unsupported(f"it is not known whether {ratio} lies inside the unit circle")
        return int(sign)


class Asymptotics:
    """Expansions with about `precision` terms."""

    def __init__(self, ring: SumRing, precision: int, name: Namer | None) -> None:
        self.ring, self.precision, self.name = ring, precision, name
        self.word, self.growth, self.image = cache(self._word), cache(self._growth), cache(self._image)
        self._harmonic = cache(self._of_harmonic)

    def __call__(self, terms: Terms) -> Expansion:
        result: Expansion = defaultdict(lambda: Series({}))
        for (product, word), r in terms.items():
            series = self.rational(r)
            for other, part in self.word(word).items():
                result[self.ring.products.times(product, other)] += series * part
        return {product: series for product, series in result.items() if series.valuation < inf}

    def rational(self, r: RationalFunction) -> Series:
        n = self.ring.n
        rest, below = r.numerator.coefficients(n)[::-1], r.denominator.coefficients(n)[::-1]
        first, scale, series = -r.degree(n), below[0].inverse(), Series({})
        for j in range(first, first + self.precision):
            if c := rest[0] * scale:
                series.terms[j, 0] = c
            rest += [r.field.zero] * (len(below) + 1 - len(rest))
            rest = [a - c * below[i] if i < len(below) else a for i, a in enumerate(rest)][1:] or [r.field.zero]
        return Series(series.terms, first + self.precision if any(rest) else inf)

    def _growth(self, product: int) -> Growth:
        ratio = self.ring.products[product].ratio
        degree, terms = ratio.degree(self.ring.n), self.rational(ratio).terms
        power = terms.get((1 - degree, 0), ratio.field.zero) / terms[-degree, 0] + fmpq(degree, 2)
        if power.rational() is None:
            raise Unsupported(f"a product grows like the power {power} of {self.ring.n}, which is not rational")
        return Growth(degree, terms[-degree, 0].factored(), power.as_expr())

    def _word(self, word: Word) -> Expansion:
        one = self.ring.builder.field.one
        if not word:
            return {0: Series({(0, 0): one})}
        result = {p: self._antidifference(p, series) for p, series in self(self.ring.summand(word)).items()}
        if any(self.growth(p).compare() > 0 for p in result):
            return result
        level = [(s, self.growth(p).power) for p, s in result.items() if not self.growth(p).compare()]
        if any(s.error <= power for s, power in level):
            raise Imprecise
        constant = self._constant(word, converges=all(s.valuation > power for s, power in level))
        result[0] = result.get(0, Series({})) + Series({(0, 0): self.ring.builder(constant)})
        return result

    def _constant(self, word: Word, converges: bool) -> sp.Expr:
        ring = self.ring
        if ring.is_harmonic(word):
            return self._harmonic(word, 1)
        first, *inner = (ring.letters[a] for a in word)
        slope, offset = first.denominator.coefficients(ring.n)[:-3:-1]
        if not inner and not first.product and first.denominator.degree(ring.n) == 1 and slope != 2:
            tail = sp.expand_func(sp.polygamma(first.order - 1, 1 + (offset / slope).as_expr()))
            return tail / (-slope.as_expr()) ** first.order / sp.factorial(first.order - 1)
        if all(ring.letters[a].cyclotomic for a in word):
            return self._of_cyclotomic(word)
        if not (converges and self.name):
            raise Unsupported("the constant term of a divergent sum is known only for harmonic and cyclotomic sums")
        return self.name(ring, word, sp.oo)

    def _of_harmonic(self, word: Word, multiple: int) -> sp.Expr:
        """The constant term of the sum at multiple·n."""
        ring, letters = self.ring, [self.ring.letters[a] for a in word]
        if not word or letters[0].product or letters[0].order > 1:
            return sum_at_infinity(
                [x.order for x in letters], [ring.products[x.product].base.as_expr() for x in letters]
            )
        others = dict(ring.quasi_shuffle(word[:1], word[1:]))
        count = others.pop(word)
        lower = sp.Add(*(c * self._harmonic(w, multiple) for w, c in others.items()))
        return ((sp.EulerGamma + sp.log(multiple)) * self._harmonic(word[1:], multiple) - lower) / count

    def _of_cyclotomic(self, word: Word) -> sp.Expr:
        """With j = m·i + b, the letter w^i/(m·i + b)^c is the mean of y^(j - b)/j^c over the m-th roots y of w."""
        ring, letters = self.ring, [self.ring.letters[a] for a in word]
        pairs = [x.cyclotomic for x in letters if x.cyclotomic]
        m, options = lcm(*(a for a, _ in pairs)), []
        for x, (a, b) in zip(letters, pairs, strict=True):
            roots = ring.builder.all(
                sp.root(ring.products[x.product].base.as_expr(), m) * _turn(s, m) for s in range(m)
            )
            options.append([(y, y ** -(b * m // a) * fmpq((m // a) ** x.order, m)) for y in roots])
        parts = []
        for choice in choices(*options):
            weights, factors = zip(*choice, strict=True)
            parts.append(Nested.harmonic(ring, [x.order for x in letters], weights) * prod(factors))
        sums = Nested.total(ring, parts)
        shorter = sums.at(m, m - 1) - Nested(ring, {(0, word): ring.builder.field.one})
        series = self(shorter.terms).get(0, Series({}))
        if series.error <= 0:
            raise Imprecise
        whole = sp.Add(*(c.as_expr() * self._harmonic(w, m) for (_, w), c in sums.terms.items()))
        return whole - series.terms.get((0, 0), ring.builder.field.zero).as_expr()

    def _image(self, product: int, j: int, logarithms: int) -> Series:
        """∇(g·P)/P for g = log(n)^logarithms/n^j."""
        ring, count = self.ring, self.precision + 1
        n, field = ring.builder(ring.n), ring.builder.field
        before = self.rational(-ring.reduction(product).back * (n - 1) ** -j)
        log = Series({(0, 1): field.one} | {(i, 0): field(fmpq(-1, i)) for i in range(1, count)}, count)
        for _ in range(logarithms):
            before *= log
        return before + Series({(j, logarithms): field.one})

    def _antidifference(self, product: int, series: Series) -> Series:
        """Take off the leading term by an image, until none is left."""
        ring = self.ring
        offset = max((1 - ring.reduction(product).back).degree(ring.n), -1)
        rest, terms = series + Series({}, series.valuation + self.precision), {}
        while rest.terms:
            tick()
            j, logarithms = key = min(rest.terms, key=lambda key: (key[0], -key[1]))
            own = j + offset, logarithms
            if key not in self.image(product, *own).terms:  # as for 1/n, whose sum has one more logarithm
                own = j + offset, logarithms + 1
            image = self.image(product, *own)
            terms[own] = rest.terms[key] / image.terms[key]
            rest += image * Series({(0, 0): -terms[own]})
        return Series(terms) + Series({}, rest.error + offset)


def _turn(s: int, m: int) -> sp.Expr:
    return sp.cos(2 * sp.pi * s / m) + sp.I * sp.sin(2 * sp.pi * s / m)
