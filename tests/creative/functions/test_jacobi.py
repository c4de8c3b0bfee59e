import mpmath
import pytest
import sympy as sp

import creative as cr
from orealg import Unsupported

m, a, b, x = sp.symbols("m a b x")
R = sp.Rational


@pytest.mark.parametrize("degree", range(5))
def test_opposite_parameters_keep_their_value(degree):
    value = cr.jacobi(m, m + R(1, 2), -m - R(1, 2), x).subs(x, R(1, 3)).subs(m, degree)
    assert float(value) == pytest.approx(float(mpmath.jacobi(degree, degree + 0.5, -degree - 0.5, 1 / 3)))


def test_it_is_sympys_polynomial_for_generic_parameters():
    assert sp.expand(cr.jacobi(3, a, b, x) - sp.jacobi(3, a, b, x)) == 0


def test_the_derivative_commutes_with_choosing_the_degree():
    f = cr.jacobi(m, R(1, 3), 2, x)
    assert all(sp.expand(f.diff(x).subs(m, i) - f.subs(m, i).diff(x)) == 0 for i in range(4))


def test_a_degree_that_is_no_integer():
    value = cr.jacobi(R(5, 2), R(1, 3), 2, R(1, 4)).evalf(20)
    assert float(value) == pytest.approx(float(mpmath.jacobi(2.5, 1 / 3, 2, 0.25)))


def test_a_negative_integer_parameter():
    f = cr.jacobi(m, -2, 2, x)
    terms = (sp.binomial(1, 3 - s) * sp.binomial(5, s) * R(-1, 4) ** s * R(3, 4) ** (3 - s) for s in range(4))
    exact = float(sum(terms))
    assert float(f.rewrite(sp.hyper).subs({m: 3, x: R(1, 2)})) == exact
    for module in ("math", "mpmath", "numpy", "sympy"):
        assert sp.lambdify((m, x), f, module)(3, 0.5) == exact
    assert cr.jacobi(m, -1, -1, x).diff(x).subs(m, 0) == 0


def test_sympy_takes_no_limit_in_the_degree():
    with pytest.raises(Unsupported, match="degree"):
        sp.limit(cr.jacobi(m, 0, 0, 2) / 2**m, m, sp.oo)
