"""Integration from 0 to ∞, one variable at a time, while the denominators are linear (Brown 2009; Panzer 2015).

A function is a combination of products of hyperlogarithms, one in each variable, with letters in the later variables.
Integrating the first leaves hyperlogarithms at infinity. Those are brought back to that form by their derivative in the
next variable and their limit where it is 0. All paths run just above the real axis, as in `periods`, so singularities
that cancel in the sum may lie on it. Divergent logarithms and powers at the ends count as zero: the caller must know
that the integral converges.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import sympy as sp
from flint import fmpq

from creative.evaluation.periods import period
from creative.nested.words import Word, shuffle
from orealg.arithmetic import factoring
from orealg.arithmetic.field import Field, RationalFunction, total
from orealg.dfinite.module import combination
from orealg.errors import Unsupported
from orealg.runtime import tick
from orealg.univariate.fractions import PartialFractions

#: A word for each variable, and a product of constants.
Key = tuple[tuple[Word, ...], sp.Expr]
Function = dict[Key, RationalFunction]
#: A function with rational numbers for its coefficients.
Pure = dict[Key, fmpq]
#: A combination of hyperlogarithms at infinity.
AtInfinity = dict[Word, RationalFunction]
ZERO = 0


class NotReducible(Unsupported):
    """A denominator is not linear in the variable that is next."""


class Hyperlogarithms:
    """A letter is the number of a point σ, for dx/(x - σ), or of a polynomial p in x of higher degree, for dp/p."""

    def __init__(self, field: Field, variables: Sequence[sp.Symbol]) -> None:
        self.field, self.variables = field, variables
        self.letters: list[RationalFunction] = []
        self.letter = cache(self._letter)
        self.letter(field.zero)
        self.one: Pure = {(((),) * len(variables), sp.S.One): fmpq(1)}
        self.at_infinity, self._limit = cache(self._at_infinity), cache(self._limit_of)
        self._zeros, self._leading, self._fractions = cache(self._zeros_of), cache(self._lead), cache(self._split)
        self._integral = cache(self._integral_of)
        self._moment, self._coefficient = cache(self._moment_of), cache(self._coefficient_of)

    def _letter(self, value: RationalFunction) -> int:
        self.letters.append(value)
        return len(self.letters) - 1

    def integral(self, f: Function, level: int) -> Function:
        """Over the variable with this index. The function is free of those before it."""
        pieces = []
        for (words, constant), r in f.items():
            if any(self.letters[a].has(self.variables[level]) for a in words[level]):
                raise NotReducible(f"a logarithm is not linear in {self.variables[level]}")
            content, part = _primitive(r)
            rest = {((*words[:level], (), *words[level + 1 :]), constant): content}
            found = self._integral(part, words[level], level).items()
            pieces += [(c, multiply(self.at_infinity(w, level + 1), rest)) for w, c in found]
        return scaled(pieces)

    def _integral_of(self, r: RationalFunction, word: Word, level: int) -> AtInfinity:
        tick()
        return combination(self._moments(r, word, level))

    def _moments(self, r: RationalFunction, word: Word, level: int) -> list[tuple[RationalFunction, AtInfinity]]:
        return [(c, self._moment(a, e, word, level)) for a, e, c in self._fractions(r, level)]

    def _split(self, r: RationalFunction, level: int) -> list[tuple[int, int, RationalFunction]]:
        """(σ, e, c) for the partial fractions c/(x - σ)^e. Powers of x have σ = 0."""
        x = self.variables[level]
        if any(p.degree(x) > 1 for p, _ in factoring.factor(r.denominator, x)):
            raise NotReducible(f"a denominator is not linear in {x}")
        coordinates = PartialFractions(r, x).coordinates().items()
        return [(ZERO, -i, c) if p is None else (self.letter(r.field.gen(x) - p), e, c) for (p, e, i), c in coordinates]

    def _moment_of(self, a: int, e: int, word: Word, level: int) -> AtInfinity:
        """The integral of the word over (x - a)^e, by parts."""
        field, k, x = self.field, 1 - e, self.field.gen(self.variables[level])
        if k == 0:
            return {(a, *word): field.one}
        scale, terms = field(fmpq(1, k)), []
        if a == ZERO:
            terms.append((scale if k > 0 else -scale, self._coefficient(word, k > 0, abs(k), 0)))
        elif not word:
            terms.append((-scale, {word: (-self.letters[a]) ** k}))
        if word:
            terms += self._moments(-scale * (x - self.letters[a]) ** k / (x - self.letters[word[0]]), word[1:], level)
        return combination(terms)

    def _coefficient_of(self, word: Word, far: bool, m: int, j: int) -> AtInfinity:
        """That of x^m·log(x)^j at 0, or of x^-m·log(x)^j at infinity."""
        if m == j == 0:
            return {word: self.field.one} if far or not word else {}
        if not word or j > len(word):
            return {}
        point, own = self.letters[word[0]], j if m else j - 1
        # The series of x/(x - σ), which is x·d/dx of the first letter.
        series = [(0, self.field.one)] if far or not point else []
        series += [(i, point**i if far else -(point**-i)) for i in range(1, m + 1) if point]
        terms = [(c, self._coefficient(word[1:], far, m - i, own)) for i, c in series]
        terms += [(self.field(-j - 1), self._coefficient(word, far, m, j + 1))] if m else []
        return combination((c / ((-m if far else m) or j), part) for c, part in terms)

    def _at_infinity(self, word: Word, level: int) -> Pure:
        """The word, whose letters hold the variables from this index on, as a function of those."""
        tick()
        if not any(word):
            return {} if word else self.one
        if level == len(self.variables):
            value = period(tuple(self.letters[a].as_expr() for a in word)).as_coefficients_dict()
            return {(((),) * level, m): fmpq(int(c.p), int(c.q)) for m, c in value.items() if c}
        result = dict(self._limit(word, level))
        for i, a in enumerate(word):
            slope = Counter(self._zeros(word[i - 1], a, level) if i else {})
            slope.subtract(self._zeros((*word, ZERO)[i + 1], a, level))
            if letters := [(b, count) for b, count in slope.items() if count]:
                for (words, constant), c in self.at_infinity(word[:i] + word[i + 1 :], level).items():
                    for b, count in letters:
                        key = (*words[:level], (b, *words[level]), *words[level + 1 :]), constant
                        result[key] = result.get(key, 0) + c * count
        return {key: c for key, c in result.items() if c}

    def _zeros_of(self, a: int, b: int, level: int) -> Mapping[int, int]:
        """The letters of dlog(a - b)."""
        gap, x, result = self.letters[a] - self.letters[b], self.variables[level], Counter[int]()
        for part, sign in ((gap.numerator, 1), (gap.denominator, -1)) if gap else ():
            for p, e in factoring.factor(part, x):
                result[self.letter(self.field.gen(x) - p if p.degree(x) == 1 else p)] += sign * e
        return result

    def _limit_of(self, word: Word, level: int) -> Pure:
        """Where the variable tends to 0. The path is cut just below the scale of the largest letters."""
        if not any(word):
            return {} if word else self.one
        leading = [self._leading(a, level) for a in word]
        least = min(order for order, _ in leading)
        outer = tuple(a if order == least else ZERO for order, a in leading)
        result: Pure = {}
        for cut in range(max(i for i, a in enumerate(outer) if a) + 1, len(word) + 1):
            for key, c in multiply(self.at_infinity(outer[:cut], level + 1), self._limit(word[cut:], level)).items():
                result[key] = result.get(key, 0) + c
        return result

    def _lead(self, a: int, level: int) -> tuple[float, int]:
        if a == ZERO:
            return float("inf"), ZERO
        sides = (
            part.coefficients(self.variables[level])
            for part in (self.letters[a].numerator, self.letters[a].denominator)
        )
        (i, above), (j, below) = (next((k, c) for k, c in enumerate(side) if c) for side in sides)
        return i - j, self.letter(above / below)


def multiply(f: Pure, g: Pure) -> Pure:
    result: Pure = {}
    for (left, a), c in f.items():
        tick()
        for (right, b), d in g.items():
            factor, constant = _constant(a, b)
            terms: list[tuple[tuple[Word, ...], Any]] = [((), c * d * factor)]
            for u, v in zip(left, right, strict=True):
                terms = [((*words, w), e * count) for words, e in terms for w, count in shuffle(u, v).items()]
            for words, e in terms:
                result[words, constant] = result.get((words, constant), 0) + e
    return {key: c for key, c in result.items() if c}


def scaled(terms: Iterable[tuple[RationalFunction, Pure]]) -> Function:
    """Σ r·f. The r are few up to rational factors, and so are their combinations: each is added up once."""
    parts: dict[RationalFunction, int] = {}
    rows: dict[Key, dict[int, fmpq]] = defaultdict(dict)
    for r, f in terms:
        content, part = _primitive(r)
        i = parts.setdefault(part, len(parts))
        for key, c in f.items():
            rows[key][i] = rows[key].get(i, 0) + c * content
    basis = list(parts)

    @cache
    def added(row: tuple[tuple[int, fmpq], ...]) -> RationalFunction:
        tick()
        return total([basis[i] * c for i, c in row])

    live = ((key, sorted((i, c) for i, c in row.items() if c)) for key, row in rows.items())
    sums = ((key, added(tuple((i, c / row[0][1]) for i, c in row)), row[0][1]) for key, row in live if row)
    return {key: r * c for key, r, c in sums if r}


def _primitive(r: RationalFunction) -> tuple[fmpq, RationalFunction]:
    (a, num), (b, den) = r.num.primitive(), r.den.primitive()
    sign = -1 if num.leading_coefficient() < 0 else 1
    return fmpq(sign * a, b), RationalFunction(r.field, sign * num, den)


@cache
def _constant(a: sp.Expr, b: sp.Expr) -> tuple[fmpq, sp.Expr]:
    c, product = (a * b).as_coeff_Mul()
    return fmpq(int(c.p), int(c.q)), product
