import pytest
import sympy as sp

import creative as cr
from creative.telescoping import takayama
from orealg import Der, Shift
from tests.creative.telescoping.test_methods import KNOWN, a, assert_identities, m, x


@pytest.fixture(autouse=True)
def closure_at_once(monkeypatch):
    monkeypatch.setattr(takayama, "_CHEAP_ORDERS", 0)


@pytest.mark.parametrize(
    ("f", "over", "generators", "expected"),
    [
        KNOWN["moll-differential"],
        KNOWN["gamma"],
        # These two have antiderivatives of their own kind, which only operators of the closure show.
        (x * sp.besselj(0, a * x) * sp.besselk(0, x), Der(x), [Der(a)], ["1"]),
        ((x**2 + a) ** 9 * sp.exp(x), Der(x), [Der(a)], ["1"]),
    ],
)
def test_integrals_through_the_weyl_closure(f, over, generators, expected):
    result = cr.telescope(f, [over], generators, method="takayama")
    assert result.ideal == result.ideal.algebra.ideal(expected)
    assert_identities(result, f, [over])


def test_a_singularity_that_the_shift_moves_falls_back():
    f = (x - m) * sp.exp(-(x**2))
    assert_identities(cr.telescope(f, [Der(x)], [Shift(m)], method="takayama"), f, [Der(x)])
