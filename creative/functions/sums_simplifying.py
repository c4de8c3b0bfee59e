"""The choice of the sums in which a sequence is written.

Beside the Lyndon words there are the words of the sequence, the sums of the input, and harmonic sums at multiples of n.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from math import inf

import sympy as sp

from creative.errors import Divergent
from creative.functions.sums import HarmonicSum, NestedSum
from creative.functions.sums_reading import Reader
from creative.functions.sums_writing import collected, index, named_letter, word_expression
from creative.nested.sums import Nested
from creative.nested.sums.independent import MOST_CANDIDATES, Candidate, Lyndon, Polynomial, fewest, variables
from creative.nested.sums.ring import Terms
from creative.nested.words import Word
from orealg.arithmetic.factoring import primitive_scale
from orealg.errors import InvalidInput

Named = dict[sp.Expr, Nested]


class Simplifier:
    def __init__(self, reader: Reader) -> None:
        self.reader, self.ring, self.lyndon = reader, reader.ring, Lyndon(reader.ring)
        self._inputs = [(e, k, f) for (e, k), f in reader.known.items() if k in e.free_symbols and _is_sum(e)]
        self._suggested = cache(lambda i: dict(self._given(*self._inputs[i])))

    def __call__(self, f: Nested, below: float = inf) -> sp.Expr:
        """The sequence from its start on, in the shallowest and then the fewest independent sums that are found.

        Only those sums of the input are used whose words are shorter than `below`, which ends the recursion.
        """
        ring, polynomial = self.ring, self.lyndon(f.terms)
        words = sorted({word for _, word in f.terms if word}, key=lambda word: list(map(self.lyndon.key, word)))
        inputs = [i for i, (_, _, g) in enumerate(self._inputs) if all(len(word) < below for _, word in g.terms)]
        groups: list[Named] = []
        if 0 < len(words) <= MOST_CANDIDATES:
            groups.append({word_expression(ring, word, ring.n): self._word(word) for word in words})
        if words and len(inputs) <= MOST_CANDIDATES:
            groups.append({name: g for i in inputs for name, g in self._suggested(i).items()})
            groups.append(dict(self._multiples([word[0] for word in words if len(word) == 1])))
            groups.append(dict(self._merged(polynomial)))
        result = self._chosen(polynomial, groups)
        if below == inf and len(groups) > 1 and result.has(sp.Sum):
            # Canonical letters can be many where one sum of the input would do.
            other = self._chosen(polynomial, [*groups, dict(self._unchanged(f.start))])
            return min(result, other, key=lambda e: (_depth(e), len(_outermost(e))))
        return result

    def _chosen(self, polynomial: Polynomial, groups: list[Named]) -> sp.Expr:
        ring, names = self.ring, [name for group in groups for name in group]
        candidates = [[Candidate(self.lyndon(g.terms), _depth(name)) for name, g in group.items()] for group in groups]
        polynomial = fewest(self.lyndon, polynomial, candidates)
        sums = {x: names[~x[0]] if x[0] < 0 else word_expression(ring, x, ring.n) for x in variables(polynomial)}
        return collected(ring, ((p, sp.Mul(*map(sums.get, monomial)), r) for (p, monomial), r in polynomial.items()))

    def _unchanged(self, start: int) -> Iterator[tuple[sp.Expr, Nested]]:
        """The sums of the input, one for each term of the summand, as far as they are valid from the start on."""
        for expr, k, _ in self._inputs:
            if isinstance(expr, sp.Sum) and k == self.ring.n and k not in expr.function.free_symbols:
                for term in sp.Add.make_args(expr.function):
                    name = sp.Sum(term.as_independent(*expr.variables, as_Add=False)[1], *expr.limits)
                    with suppress(InvalidInput, Divergent):  # poles may cancel between the terms
                        if (g := self.reader.read(name, k)).start <= start:
                            yield name, g

    def _word(self, word: Word) -> Nested:
        return Nested(self.ring, {(0, word): self.ring.builder.field.one})

    def _given(self, expr: sp.Expr, k: sp.Symbol, f: Nested) -> Iterator[tuple[sp.Expr, Nested]]:
        """What a sum of the input suggests."""
        ring, n = self.ring, self.ring.n
        if isinstance(expr, sp.Sum):
            yield from self._remainders(f)
            *inner, (i, low, high) = expr.limits
            if not low.is_Integer or k in expr.function.free_symbols - {i}:
                return
            plain = sp.Sum(expr.function, *inner, (i, low, n))
        else:
            high, plain = expr.args[0], expr.func(n, *expr.args[1:])
        if not (multiple := high.diff(k)).is_Integer or multiple < 1:
            return
        if isinstance(plain, NestedSum):
            yield (name := plain.xreplace({n: multiple * n})), self.reader.read(name, n)
        if multiple > 1:
            for word in sorted(variables(self.lyndon(self.reader.read(plain, n).terms))):
                yield word_expression(ring, word, multiple * n), self._word(word).at(int(multiple))

    def _remainders(self, f: Nested) -> Iterator[tuple[sp.Expr, Nested]]:
        """What does not telescope, as single sums."""
        ring, parts = self.ring, defaultdict[object, Terms](dict)
        for (product, word), c in f.terms.items():
            if word and not product and not c.has(ring.n):
                parts[self._kind(word[0])][0, word] = c
        for terms in parts.values():
            word = max((word for _, word in terms), key=len)
            total = Nested(ring, terms) * primitive_scale(list(map(ring.builder.field, terms.values())))
            if len(terms) == 1:
                yield word_expression(ring, word, ring.n), self._word(word)
            else:
                steps = total - total.shift(-1)
                scale = ring.builder(1 / self(steps, len(word)).as_content_primitive()[0])
                summand = self(steps * scale, len(word))
                i = index(ring, _depth(summand))
                yield sp.Sum(summand.xreplace({ring.n: i}), (i, 1, ring.n)), total * scale

    def _kind(self, a: int) -> object:
        """What letters must share to be summed together. Named ones stay apart, and so do unrelated denominators."""
        letter = self.ring.letters[a]
        if self.ring.products[letter.product].exponents:
            return letter.product, None
        return a if letter.cyclotomic else (letter.product, letter.denominator)

    def _merged(self, polynomial: Polynomial) -> Iterator[tuple[sp.Expr, Nested]]:
        """The sums without a name that occur linearly, as one for each depth and kind."""
        ring, parts = self.ring, defaultdict[int, Terms](dict)
        for (product, monomial), c in polynomial.items():
            if len(monomial) == 1 and not ring.letters[monomial[0][0]].cyclotomic:
                parts[len(monomial[0])][product, monomial[0]] = c
        for terms in parts.values():
            yield from self._remainders(Nested(ring, terms)) if len(terms) > 1 else ()

    def _multiples(self, letters: list[int]) -> Iterator[tuple[sp.Expr, Nested]]:
        for slope, _, order, weight in filter(None, (named_letter(self.ring, a) for a in letters)):
            for sign in (1, -1) if 1 < slope <= 6 and weight == 1 else ():
                name = HarmonicSum([sign * order], slope * self.ring.n)
                yield name, self.reader.read(name, self.ring.n)


def _is_sum(expr: sp.Expr) -> bool:
    return isinstance(expr, sp.Sum | NestedSum | sp.harmonic)


def _outermost(expr: sp.Basic) -> set[sp.Basic]:
    return {expr} if _is_sum(expr) else set().union(*map(_outermost, expr.args))


def _depth(expr: sp.Basic) -> int:
    if isinstance(expr, NestedSum):
        return len(expr.letters)
    if isinstance(expr, sp.harmonic):
        return 1
    return (len(expr.limits) if isinstance(expr, sp.Sum) else 0) + max(map(_depth, expr.args), default=0)
