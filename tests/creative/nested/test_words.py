"""Products of words and Lyndon words, against their definitions."""

from collections import Counter
from functools import reduce
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from creative.nested.words import lyndon_factors, lyndon_polynomials, quasi_shuffle, shuffle

words = st.lists(st.integers(1, 3), max_size=5).map(tuple)


@given(words, words)
def test_the_shuffle_product_has_all_interleavings(u, v):
    expected = Counter()
    for places in combinations(range(len(u + v)), len(u)):
        left, right = iter(u), iter(v)
        expected[tuple(next(left if i in places else right) for i in range(len(u + v)))] += 1
    assert shuffle(u, v) == expected


@given(words)
def test_lyndon_factors(word):
    factors = lyndon_factors(word)
    assert sum(factors, ()) == word and factors == sorted(factors, reverse=True)
    assert all(f < f[i:] + f[:i] for f in factors for i in range(1, len(f)))


@pytest.mark.parametrize("product", [shuffle, quasi_shuffle(int.__add__), quasi_shuffle(int.__add__, 1)])
@given(word=words)
def test_the_lyndon_polynomial_multiplies_out_to_the_word(product, word):
    def times(combination, v):
        result = Counter()
        for u, c in combination.items():
            result.update({w: c * d for w, d in product(u, v).items()})
        return result

    total = Counter()
    for monomial, c in lyndon_polynomials(product)(word).items():
        assert all(w < w[i:] for w in monomial for i in range(1, len(w)))
        total.update(reduce(times, monomial, {(): c}))
    assert {w: c for w, c in total.items() if c} == {word: 1}
