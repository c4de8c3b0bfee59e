"""The arithmetic of nested sums against direct summation."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from creative import HarmonicSum
from creative.functions.sums_reading import Reader, read
from creative.functions.sums_values import value_at
from creative.functions.sums_writing import written
from creative.nested.sums import Nested, SumRing
from orealg import InvalidInput, Unsupported
from tests.creative.nested.sums.direct import harmonic_sums, n, named_sums, number, sequences, summands, terms

k, x = sp.Symbol("k", integer=True), sp.Symbol("x")


def agrees(f, case):
    indices = range(max(f.start, 1), max(f.start, 1) + 4)
    return list(map(number, f.values(indices))) == list(map(case.at, indices))


@given(sequences, sequences)
def test_products_and_sums(a, b):
    reader = Reader(SumRing(n))
    f, g = reader(a.expr), reader(b.expr)
    assert agrees(f * g + f, a * b + a)
    assert f * g == g * f


@given(harmonic_sums, harmonic_sums, named_sums)
@settings(max_examples=15)
def test_the_product_is_associative(a, b, c):
    f, g, h = map(Reader(SumRing(n)), (a.expr, b.expr, c.expr))
    assert (f * g) * h == f * (g * h)


@given(sequences, st.integers(1, 3), st.integers(-3, 3))
def test_shifts_and_multiples(a, multiple, offset):
    f = read(SumRing(n), a.expr).since(1)
    assert agrees(f.at(multiple, offset), a.moved(multiple, offset))
    assert f.shift(offset).shift(-offset) == f


@given(sequences, st.integers(1, 3))
def test_summation(a, low):
    f = read(SumRing(n), a.expr)
    total = f.sum(low)
    assert agrees(total, a.summed(low)) and total.start < low and not total(low - 1)
    assert total - total.shift(-1) == f


@given(sequences)
def test_a_difference_telescopes_without_a_new_sum(a):
    f = read(SumRing(n), a.expr)
    rest = (f - f.shift(-1)).antidifference() - f
    assert set(rest.terms) <= {(0, ())} and not any(c.has(n) for c in rest.terms.values())


@given(terms, terms)
@settings(max_examples=20)
def test_the_form_does_not_depend_on_what_came_before(a, b):
    used = Reader(SumRing(n))
    used(b.moved(1, 2).summed(1).expr)
    assert written(used(a.summed(1).expr)) == written(read(SumRing(n), a.summed(1).expr))


@given(summands)
@settings(max_examples=20)
def test_writing_and_reading_back(a):
    reader = Reader(SumRing(n))
    f = reader(a.summed(1).expr)
    assert reader(written(f)) == f and number(value_at(written(f), n, 2)) == a.summed(1).at(2)


@pytest.mark.parametrize(
    "zero",
    [
        4**n - (2**n + 1) * (2**n - 1) - 1,
        (1 + (-1) ** n) * (1 - (-1) ** n),
        ((1 + sp.sqrt(5)) / 2) ** n * ((1 - sp.sqrt(5)) / 2) ** n - (-1) ** n,
        sp.gamma(2 * n + 1) * sp.sqrt(sp.pi) - 4**n * sp.gamma(n + sp.S.Half) * sp.factorial(n),
        sp.Product(k**2 + 1, (k, 1, n + 1)) - 2 * sp.Product(k**2 + 2 * k + 2, (k, 1, n)),
        sp.rf(x, 2 * n) - 4**n * sp.rf(x / 2, n) * sp.rf((x + 1) / 2, n),
        sp.Sum(1 / (k + sp.I) - 1 / (k - sp.I) + 2 * sp.I / (k**2 + 1), (k, 1, n)),
        sp.Sum(1 / (k + 1 / x + 1), (k, 0, n - 1)) - sp.Sum(x / (k * x + 1), (k, 1, n)),
        HarmonicSum([1], 2 * n, [x]) + HarmonicSum([-1], 2 * n, [x]) - HarmonicSum([1], n, [x**2]),
        sp.polygamma(0, n + sp.S.Half) + sp.EulerGamma + 2 * sp.log(2) - 2 * sp.harmonic(2 * n) + sp.harmonic(n),
        sp.zeta(3, n + 1) + sp.harmonic(n, 3) - sp.zeta(3),
        sp.Sum(sp.fibonacci(k) ** 2, (k, 0, n)) - sp.fibonacci(n) * sp.fibonacci(n + 1),
        sp.Sum(sp.catalan(k) / 4**k, (k, 0, n)) - 2 + sp.binomial(2 * n + 1, n) / 4**n,
    ],
    ids=str,
)
def test_zero_is_recognised(zero):
    assert not read(SumRing(n), zero)
    assert read(SumRing(n), zero + HarmonicSum([2], n) / n).is_nonzero()


def test_a_polynomial_of_exceptional_degree_telescopes():
    # The product is about n^-3, so that the difference of a cubic multiple is smaller than its degree suggests.
    f = read(SumRing(n), n**3 * (sp.binomial(2 * n, n) / 4**n) ** 6)
    assert not any(word for _, word in (f - f.shift(-1)).antidifference().terms)


def test_what_cannot_be_done_is_refused():
    ring = SumRing(n)
    index = ring.builder(n)
    f = Nested.of(ring, 1 / (index - 3))
    for attempt in (lambda: f(3), lambda: f.sum(2)):
        with pytest.raises(InvalidInput, match="known from 4 on"):
            attempt()
    with pytest.raises(TypeError, match="different rings"):
        f + Nested.of(SumRing(n), 1)
    Nested.of(ring, 1 / (index**2 + 1)).sum(1)
    with pytest.raises(Unsupported, match="splits"):
        Nested.of(ring, 1 / (index + ring.builder(sp.I))).sum(1)
