"""The differential ring of iterated integrals with hyperexponential coefficients, which is closed under integration.

A function is a dictionary from (factor, word) to a rational function. The word (a, b) stands for ∫a(t1)∫b(t2), from the
base point. Products are shuffles (Ree 1958), and integration is by parts, the longest words first.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import sympy as sp
from flint import fmpq

from creative.nested.integrals.alphabet import Alphabet
from creative.nested.integrals.factors import ONE, Term, rational_part
from creative.nested.integrals.series import Expander, Series
from creative.nested.words import Word, shuffle
from orealg.arithmetic import factoring
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction, Scalar
from orealg.dfinite.module import combination
from orealg.errors import Unsupported
from orealg.runtime import tick
from orealg.univariate.fractions import PartialFractions

Key = tuple[int, Word]
Terms = dict[Key, RationalFunction]


class Integrals(Alphabet):
    """The ring in one variable, from one base point. Call it with a rational function to get an element.

    >>> x = sp.Symbol("x")
    >>> ring = Integrals(x)
    >>> log = ring(1 / (1 - x)).integral()
    >>> dilog = (log * ring(1 / x)).integral()
    >>> dilog.series(4)
    {(1, 0): 1, (2, 0): 1/4, (3, 0): 1/9}
    >>> dilog.integral() == ring(x) * dilog + ring(1 - x) * log - ring(x)
    True
    """

    def __init__(self, x: sp.Symbol, base: sp.Expr = sp.S.Zero, builder: FieldBuilder | None = None) -> None:
        super().__init__(x, base, builder or FieldBuilder())
        self.expander = Expander(self)
        self.zero, self.one = Function(self, {}), self(1)
        self.has_pole = cache(lambda denominator: not self.at_base(denominator).is_nonzero())

    def __call__(self, value: Function | Scalar | sp.Expr) -> Function:
        if isinstance(value, Function):
            if value.ring is not self:
                raise TypeError("the functions belong to different rings")
            return value
        if not isinstance(value, RationalFunction | sp.Expr):
            return self.term((self.builder.field(value), ONE))
        if isinstance(value, sp.Expr) and not value.is_rational_function(self.x):
            raise Unsupported(f"{value} is not rational in {self.x}")
        known = isinstance(value, RationalFunction) and value.field is self.builder.field
        return self.term((value if known else self.builder(value), ONE))

    def term(self, term: Term, word: Word = ()) -> Function:
        r, h = term
        return Function(self, {(h, word): r} if r else {})

    def sum(self, functions: Iterable[Function]) -> Function:
        return Function(self, combination((1, f.terms) for f in functions))

    def hyperexponential(self, rate: RationalFunction) -> Function:
        """A solution of f' = rate·f."""
        x, rate, result = self.x, self.builder(rate), self.one
        if not (exponent := rate * self.bases[0]).has(x):
            return self.term(self._term(rate.field.zero, {0: exponent}))
        above, below = rate.numerator, rate.denominator
        # Simple poles go first: those of a long cofactor would make the reduction slow.
        for p in (p for p, e in factoring.factor(below, x) if e == 1):
            u, v = (factoring.divide(q, p, x)[1] for q in (above, below.derivative(x)))
            if u and u == v * (residue := u.coefficients(x)[-1] / v.coefficients(x)[-1]):
                result *= self.term(self.power(self.bases[self._base(p.numerator)], residue))
                rate -= residue * p.derivative(x) / p
        exponent = self.reduce(rate, ONE).primitive
        result *= self.term(self.exp(exponent))
        for p, (numerator, _) in PartialFractions(rate - exponent.derivative(x), x).poles.items():
            residue = numerator / p.derivative(x)
            if residue.has(x):
                raise Unsupported(f"the residues of {rate} differ at the zeros of {p}; adjoin those to the field")
            result *= self.term(self.power(self.bases[self._base(p.numerator)], residue))
        return result

    def accumulate(self, terms: Terms, r: RationalFunction, g: int, h: int, word: Word) -> None:
        """Add r·G·H·∫word to a dictionary, which may then hold zeros."""
        if g and h:
            cofactor, product = self.product(g, h)
            r, key = r * cofactor, (product, word)
        else:
            key = g or h, word
        terms[key] = terms[key] + r if key in terms else r


class Function:
    """An element of `Integrals`. It is false exactly if it is zero. Arithmetic accepts rational functions too."""

    __slots__ = ("ring", "terms")

    def __init__(self, ring: Integrals, terms: Terms) -> None:
        self.ring, self.terms = ring, {key: r for key, r in terms.items() if r}

    def __bool__(self) -> bool:
        return bool(self.terms)

    def is_nonzero(self) -> bool:
        """Like `bool`, but raises `Unsupported` where a relation among constants might hide a zero."""
        return any(r.is_nonzero() for r in self.terms.values())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Function | RationalFunction | int | fmpq):
            return NotImplemented
        return self.terms == self.ring(other).terms

    def __neg__(self) -> Function:
        return Function(self.ring, {key: -r for key, r in self.terms.items()})

    def __add__(self, other: Function | Scalar) -> Function:
        return self.ring.sum([self, self.ring(other)])

    __radd__ = __add__

    def __sub__(self, other: Function | Scalar) -> Function:
        return self + -other

    def __rsub__(self, other: Scalar) -> Function:
        return -self + other

    def __mul__(self, other: Function | Scalar) -> Function:
        ring, terms = self.ring, Terms()
        for (h, v), s in ring(other).terms.items():
            tick()
            for (g, u), r in self.terms.items():
                c = r * s
                for word, count in shuffle(u, v).items():
                    ring.accumulate(terms, c if count == 1 else c * count, g, h, word)
        return Function(ring, terms)

    __rmul__ = __mul__

    def __truediv__(self, other: Function | Scalar) -> Function:
        return self * self.ring(other).inverse()

    def __pow__(self, exponent: int) -> Function:
        if exponent < 0:
            return self.inverse() ** -exponent
        if exponent < 2:
            return self if exponent else self.ring.one
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def inverse(self) -> Function:
        """Of a hyperexponential function, or of a sum that conjugating its square roots turns into one."""
        ring = self.ring
        if not self:
            raise ZeroDivisionError("the inverse of zero")
        if not any(word for _, word in self.terms):
            if len(self.terms) == 1:
                (((h, _), r),) = self.terms.items()
                return ring.term(ring.raised(h, -1)) * r.inverse()
            powers = {key: dict(ring.factors[key[0]].powers) for key in self.terms}
            for j in sorted({j for own in powers.values() for j in own}):
                if all(own[j] * 2 == 1 for own in powers.values() if j in own):
                    conjugate = Function(ring, {key: -r if j in powers[key] else r for key, r in self.terms.items()})
                    return conjugate * (self * conjugate).inverse()
        raise Unsupported("the reciprocal of a sum or of an integral is no iterated integral")

    def rational(self) -> RationalFunction | None:
        """The function, if it is rational."""
        return self.terms.get((ONE, ()), self.ring.builder.field.zero) if self.terms.keys() <= {(ONE, ())} else None

    def derivative(self) -> Function:
        ring, terms = self.ring, Terms()
        for (h, word), r in self.terms.items():
            slope = r.derivative(ring.x)
            ring.accumulate(terms, slope + r * ring.rates[h] if h else slope, h, ONE, word)
            if word:
                letter, g = ring.letters[word[0]]
                ring.accumulate(terms, r * letter, g, h, word[1:])
        return Function(ring, terms)

    def integral(self) -> Function:
        """The primitive whose series at the base point has no constant term."""
        ring, pending, terms = self.ring, dict(self.terms), Terms()
        for length in range(max((len(word) for _, word in pending), default=0), -1, -1):
            for (h, word), r in [(key, r) for key, r in pending.items() if len(key[1]) == length and r]:
                tick()
                reduced = ring.reduce(r, h)
                for a, c in reduced.letters.items():
                    ring.accumulate(terms, c, ONE, ONE, (a, *word))
                if reduced.primitive:
                    ring.accumulate(terms, reduced.primitive, h, ONE, word)
                    if word:
                        letter, g = ring.letters[word[0]]
                        ring.accumulate(pending, -reduced.primitive * letter, g, h, word[1:])
        primitive = Function(ring, terms)
        return primitive - primitive.constant_term()

    def constant_term(self) -> RationalFunction:
        """The coefficient of t^0·log(t)^0 in the series: the limit at the base point, if there is one."""
        ring = self.ring
        # A word has no constant term and no negative powers, so only a pole can bring one out of it.
        visible = {(h, word): r for (h, word), r in self.terms.items() if not word or ring.has_pole(r.denominator)}
        zero = ring.builder.field.zero
        return Function(ring, visible).series(1).get((zero, 0), zero)

    def series(self, order: int) -> Series:
        """The coefficients of the t^s·log(t)^k, for t = x - base and the s whose rational part is below the order."""
        expand = self.ring.expander.term
        series = combination((1, expand(r, h, word, order)) for (h, word), r in self.terms.items())
        return {key: c for key, c in series.items() if rational_part(key[0]) < order}
