"""Terms with steps, corners and delta functions, and special functions with ε in their orders."""

import pytest
import sympy as sp
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from sympy import Abs, DiracDelta, Heaviside, Integral, KroneckerDelta, Max, Min, Sum, binomial, factorial, gamma, oo

import creative as cr
from creative.definite.pieces import cut
from creative.definite.switches import SWITCHES
from creative.domain import Domain, Undetermined, Validity
from orealg import Unsupported
from tests.creative.evaluation.test_evaluate import SQUARE, R, a, added, assert_agrees, j, k, n, x, y, z
from tests.creative.evaluation.test_expand_epsilon import assert_expands, eps

m = sp.Symbol("m", integer=True, nonnegative=True)
FORMS = st.sampled_from([j - k, j + k - n, k - n, j, n - j, j - k + 1])
KINDS = st.sampled_from([Abs, sp.sign, Heaviside, lambda f: Max(f, 0), lambda f: KroneckerDelta(f, 0)])


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(KINDS, FORMS), min_size=1, max_size=2), st.sampled_from([0, -k]))
def test_the_pieces_of_a_sum_add_up(factors, low):
    total = Sum((j + 2 * k + 1) * sp.Mul(*(kind(form) for kind, form in factors)), (j, low, n), (k, 0, n))
    try:
        pieces = cut(total, validity := Validity(Domain(), [n]))
    except Undetermined:
        reject()
    assert not pieces.has(*SWITCHES)
    assert all(added(pieces.subs(n, i)) == added(total.subs(n, i)) for i in range(validity.start(n), 6))


@pytest.mark.parametrize(
    "total", [Sum(Abs(n - k) * binomial(2 * n, k), (k, 0, 2 * n)), Sum(Min(j, k), (j, 0, n), (k, 0, n))], ids=str
)
def test_sums(total):
    assert_agrees(total, cr.evaluate(total, n))


@pytest.mark.parametrize(
    ("integral", "value"),
    [
        (Integral(Abs(x - y) ** n, *SQUARE), 2 / ((n + 1) * (n + 2))),
        (Integral(Max(x, y) ** n, *SQUARE), 2 / (n + 2)),
        (Integral(DiracDelta(2 * x - y) * x**n, *SQUARE), 2 ** (-n - 1) / (n + 1)),
        # Dirichlet's integrals.
        (Integral(Heaviside(1 - x - y) * (x * y) ** n, *SQUARE), factorial(n) ** 2 / factorial(2 * n + 2)),
        (
            Integral(DiracDelta(1 - x - y - z) * (x * y) ** n * z, (x, 0, oo), (y, 0, oo), (z, 0, oo)),
            factorial(n) ** 2 / factorial(2 * n + 3),
        ),
    ],
    ids=str,
)
def test_integrals(integral, value):
    found, recurrence = cr.evaluate(integral, n), cr.equation(integral, n)
    assert all(found.subs(n, i) == value.subs(n, i) for i in range(4))
    assert (recurrence.operator.apply(value) - recurrence.rhs).subs(n, 5).doit() == 0


@pytest.mark.parametrize(
    "total",
    [
        Sum(Abs(k - m), (k, 0, n)),
        Sum(j, (j, 0, Min(k, m)), (k, 0, n)),
        Sum(Abs(n - 2 * k) * binomial(n, k), (k, 0, n)),
        Sum(Heaviside(k - 2), (k, 1, n - 1)),
        Sum(k * Sum(Abs(j - k), (j, 0, n)), (k, 0, n)),
        Sum(KroneckerDelta(k, n, (0, 2)), (k, 0, n)),
        Sum(Abs(j - k + 1) * 2**k, (j, k, n - k), (k, 0, n)),
        Sum(2**j, (j, n, 3 - n)),
        Sum(sp.Mod(k, 2) * binomial(n, k), (k, 0, n)),
        Sum(0**k * binomial(n, k) / (k + 1), (k, 0, n)),
    ],
    ids=str,
)
def test_pieces_that_depend_on_the_integers(total):
    found = cr.evaluate(total, n)
    assert not found.has(Sum)
    for point in ({n: i, m: other} for i in range(5) for other in range(4)):
        assert found.subs(point) == added(total.subs(point))


@pytest.mark.parametrize(
    ("integral", "values"),
    [
        (Integral(Abs(x - a), (x, 0, 1)), [R(1, 4), R(1, 2), R(3, 2)]),
        # The densities of the sum and of the product of two uniform variables.
        (Integral(DiracDelta(x + y - a), *SQUARE), [R(1, 2), 1, 0]),
        (Integral(DiracDelta(a - x * y), *SQUARE), [sp.log(2), None, 0]),
        (Integral(Abs(x**2 - a**2), (x, 1, 0)), [-R(1, 4), -R(2, 3), -R(11, 3)]),
    ],
    ids=str,
)
def test_pieces_that_depend_on_a_real_symbol(integral, values):
    found = cr.evaluate(integral, a)
    assert all(value in (None, found.subs(a, at)) for at, value in zip((R(1, 2), 1, 2), values, strict=True))


def test_a_delta_function_in_the_bound_of_an_inner_integral():
    integral = Integral(DiracDelta(y - 2 * z) * x**n, (x, 0, 1 - y), (y, 0, 1), (z, 0, 1))
    assert sp.cancel(cr.evaluate(integral, n) * 2 * (n + 1) * (n + 2)) == 1


@pytest.mark.parametrize(
    "convergent",
    [
        Sum(KroneckerDelta(j, k) - KroneckerDelta(j, k + 1), (j, 0, oo), (k, 0, oo)),
        Integral(sp.sign(x - y) / (x + y) ** 2, *SQUARE),
    ],
    ids=str,
)
def test_divergent_pieces_are_no_verdict(convergent):
    with pytest.raises(Unsupported, match="may converge"):
        cr.evaluate(convergent)


@pytest.mark.parametrize(
    "integral",
    [
        Integral(sp.cot(x), (x, -sp.pi / 2, sp.pi / 2)),
        Integral(1 / sp.sin(x), (x, 0, 2 * sp.pi)),
        Integral(1 / sp.sin(x), (x, -sp.pi / 4, sp.pi / 4)),
        Integral(sp.sinh(x), (x, -oo, oo)),
    ],
    ids=str,
)
def test_the_two_sides_of_an_angle_give_no_principal_value(integral):
    assert cr.prove(integral, 0).status == "undecided"
    with pytest.raises(cr.Divergent):
        cr.evaluate(integral)


def test_the_index_of_a_reversed_sum_has_other_signs():
    """At n = 5 the sum is minus that over k = -2 and -1."""
    total = Sum(Integral(Abs(x), (x, 0, k)), (k, 0, 2 - n))
    assert cr.evaluate(total, n).subs(n, 5) == R(5, 2)
    assert cr.prove(total.subs(n, n - 40), Sum(k**2 / 2, (k, 0, 42 - n))).status != "proved"
    with pytest.raises(Unsupported):
        cr.evaluate(Sum(Integral(x**-k / (1 + x), (x, 0, 1)), (k, 0, -n - 3)), n)


def test_a_kronecker_delta_outside_its_range():
    assert cr.prove(Sum(KroneckerDelta(k, n, (0, 2)), (k, 0, n)), 1).counterexample[n] > 2


def test_feynman_parameters_in_an_expansion():
    integral = Integral(DiracDelta(1 - x - y) * x ** (n + eps) * y ** (eps - 1), *SQUARE)
    exact = gamma(n + 1 + eps) * gamma(eps) / gamma(n + 1 + 2 * eps)
    assert_expands(cr.expand_epsilon(integral, n, eps, 1), exact, [{n: 0}, {n: 3}])


@pytest.mark.parametrize(
    "term",
    [DiracDelta(x), *(DiracDelta(x - y) * f(x - y) for f in (Heaviside, DiracDelta, sp.floor, sp.acot))],
    ids=str,
)
def test_a_delta_function_whose_value_is_a_convention(term):
    integral = Integral(term * y**n, *SQUARE)
    for call, argument in (cr.evaluate, n), (cr.equation, n), (cr.annihilator, [n]), (cr.prove, 0):
        with pytest.raises(Unsupported, match="distribution"):
            call(integral, argument)


@pytest.mark.parametrize(
    ("function", "variable", "value"),
    [
        (sp.hyper([eps, -eps], [1 + 2 * eps], a), a, R(1, 3)),
        (sp.hyper([1, 1 + eps, 1 - eps], [2, R(3, 2) + eps], a / 4) / eps, a, R(1, 2)),
        (sp.hyper([-n, eps, 1 + eps], [1 - eps, 2], 1), n, 4),
        (sp.lowergamma(1 + eps, a), a, R(1, 3)),
    ],
    ids=str,
)
def test_functions_with_the_parameter_in_their_orders(function, variable, value):
    assert_expands(cr.expand_epsilon(function, variable, eps, 1, assume=[a < 1]), function, [{variable: value}])


def test_a_function_beyond_its_series_is_not_called_divergent():
    with pytest.raises(Unsupported):
        cr.expand_epsilon(sp.hyper([eps, -eps], [1 + 2 * eps], -3), None, eps, 1)
