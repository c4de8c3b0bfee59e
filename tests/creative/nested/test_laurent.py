import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from creative.nested.laurent import Imprecise, Laurent
from orealg.arithmetic.field import Field

Q = Field.of([])
digits = st.lists(st.integers(-2, 2), min_size=6, max_size=6)


def series(coefficients, low=0, known=6):
    return Laurent(Q.zero, {k: Q(c) for k, c in enumerate(coefficients, low)}, low + known)


@given(digits, digits, st.integers(0, 6), st.integers(0, 6))
def test_a_product_claims_only_what_any_tails_give(a, b, i, j):
    product, exact = series(a, -2, i) * series(b, 1, j), fmpq_poly(a) * fmpq_poly(b)
    assert product.precision >= min(i, j) - 1
    assert all(product[k] == exact[k + 1] for k in range(-1, product.precision))
    with pytest.raises(Imprecise):
        product[product.precision]


@given(digits.filter(any))
def test_inverse(a):
    f = series(a, -2)
    one = f * f.inverse(10)
    assert one.terms == {0: 1} and one.precision == f.precision - f.valuation


@given(digits)
def test_powers(a):
    u = series(a, 1)
    root = u.binomial(fmpq(1, 3), 10)
    assert root.precision == 7 and (root * root * root - u).terms == {0: 1}
    assert (u.log1p(10) * fmpq(1, 3)).exp(10).terms == root.terms
