"""Sequences as polynomials in algebraically independent sums.

The Lyndon words are independent over the products and rational functions, and the polynomial in them has the least
depth that words allow (Hoffman 2000; Blümlein 2004; Ablinger and Schneider 2018). A sum that is linear in one variable
can take its place, and the variables stay independent. A greedy search over such exchanges lowers their number.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from creative.nested.sums.ring import SumRing, Terms, add
from creative.nested.words import Word, lyndon_factors, lyndon_polynomials
from orealg.runtime import tick

#: A Lyndon word, or (~i,) for candidate i.
Variable = Word
#: From (product, sorted tuple of variables) to a coefficient other than zero.
Polynomial = dict[tuple[int, tuple[Variable, ...]], Any]

#: The search is quadratic in the number of candidates. With more than this many, only the Lyndon words are used.
MOST_CANDIDATES = 120
#: With more than this many, each group of candidates is tried as a whole only.
_MOST_SINGLE = 40


class Lyndon:
    """Call it with the terms of a sequence."""

    def __init__(self, ring: SumRing) -> None:
        self.ring, self.key, self._word = ring, cache(self._key), cache(self._of_word)
        self.harmonic = lyndon_polynomials(ring.quasi_shuffle, self.key)

    def _key(self, a: int) -> tuple[Any, ...]:
        """High indices come first, as in the usual S_{2,1}, and the divergent 1/n last."""
        letter = self.ring.letters[a]
        last = (letter.cyclotomic, letter.product, letter.order) == ((1, 0), 0, 1)
        return last, -letter.order, str(letter.fraction), str(self.ring.products[letter.product].ratio)

    def __call__(self, terms: Terms) -> Polynomial:
        result: Polynomial = {}
        for (product, word), r in terms.items():
            tick()
            for (other, monomial), c in self._word(word).items():
                add(result, (self.ring.products.times(product, other), monomial), r * c)
        return result

    def _of_word(self, word: Word) -> Polynomial:
        ring, factors = self.ring, lyndon_factors(word, self.key)
        if ring.is_harmonic(word):
            return {(0, monomial): c for monomial, c in self.harmonic(word).items()}
        if len(factors) == 1:
            return {(0, (word,)): 1}
        first, rest = factors[0], word[len(factors[0]) :]
        others = dict(ring.word_product(first, rest))
        scale = others.pop((0, word)).inverse()
        result = self({key: -c * scale for key, c in others.items()})
        for (product, monomial), c in self._word(rest).items():
            add(result, (product, tuple(sorted((first, *monomial)))), scale * c)
        return result


@dataclass(frozen=True)
class Candidate:
    """A sum that may become a variable, with the depth at which it is written."""

    polynomial: Polynomial
    depth: int


def variables(polynomial: Polynomial) -> set[Variable]:
    return {x for _, monomial in polynomial for x in monomial}


def fewest(lyndon: Lyndon, polynomial: Polynomial, groups: Sequence[Sequence[Candidate]]) -> Polynomial:
    """The polynomial in the shallowest, and then the fewest, variables found. Candidates are numbered through all
    groups.

    Exchanges begin from the Lyndon words, and also from each group taken in as a whole.
    """
    candidates = [c for group in groups for c in group]
    search = _Search(lyndon, [c.depth for c in candidates])
    first = [polynomial, *(c.polynomial for c in candidates)]
    states, offset = [first], 0
    for group in groups:
        states.append(search.forced(first, range(offset, offset + len(group))))
        offset += len(group)
    if len(candidates) <= _MOST_SINGLE:
        states = list(map(search.improved, states))
    return min((state[0] for state in states), key=search.cost)


#: The polynomial and then the candidates, all in the same variables.
_State = list[Polynomial]


class _Search:
    def __init__(self, lyndon: Lyndon, depths: Sequence[int]) -> None:
        self.lyndon, self.depths = lyndon, depths

    def depth(self, x: Variable) -> int:
        return self.depths[~x[0]] if x[0] < 0 else len(x)

    def cost(self, polynomial: Polynomial) -> tuple[int, int, int]:
        used = variables(polynomial)
        return max(map(self.depth, used), default=0), len(used), len(polynomial)

    def forced(self, state: _State, chosen: Sequence[int]) -> _State:
        """With each of these candidates that is independent of those before it in the place of a Lyndon word."""
        for i in sorted(chosen, key=lambda i: self.depths[i]):
            if free := [x for x in self.pivots(state[i + 1]) if x[0] >= 0]:
                x = max(free, key=lambda x: (len(x), list(map(self.lyndon.key, x))))
                state = [self.exchanged(p, x, i, state[i + 1]) for p in state]
        return state

    def improved(self, state: _State) -> _State:
        cost, before = self.cost(state[0]), None
        while cost != before:
            before = cost
            for i in range(len(self.depths)):
                for x in sorted(variables(state[0]).intersection(self.pivots(state[i + 1])) - {(~i,)}):
                    if (lower := self.cost(self.exchanged(state[0], x, i, state[i + 1]))) < cost:
                        state, cost = [self.exchanged(p, x, i, state[i + 1]) for p in state], lower
                        break
        return state

    def pivots(self, candidate: Polynomial) -> Iterator[Variable]:
        """The variables that occur only in one term, alone and with a constant coefficient."""
        occurrences = [x for _, monomial in candidate for x in monomial]
        for (product, monomial), c in candidate.items():
            if not product and len(monomial) == 1 == occurrences.count(monomial[0]) and not c.has(self.lyndon.ring.n):
                yield monomial[0]

    def exchanged(self, polynomial: Polynomial, x: Variable, i: int, candidate: Polynomial) -> Polynomial:
        """With x eliminated in favour of candidate i."""
        if not any(x in monomial for _, monomial in polynomial):
            return polynomial
        tick()
        scale, times = candidate[0, (x,)].inverse(), self.lyndon.ring.products.times
        value = {key: -c * scale for key, c in candidate.items() if key != (0, (x,))} | {(0, ((~i,),)): scale}
        result: Polynomial = {}
        while polynomial:  # each round takes one factor x out of every term
            pending: Polynomial = {}
            for (product, monomial), r in polynomial.items():
                if x not in monomial:
                    add(result, (product, monomial), r)
                    continue
                rest = list(monomial)
                rest.remove(x)
                for (other, factors), c in value.items():
                    add(pending, (times(product, other), tuple(sorted((*rest, *factors)))), r * c)
            polynomial = pending
        return result
