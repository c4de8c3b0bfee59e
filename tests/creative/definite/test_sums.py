"""Equations of sums against direct summation."""

import random

import pytest
import sympy as sp
from sympy import Product, Rational, Sum, besselj, binomial, factorial, fibonacci, floor, harmonic, legendre, oo, rf

import creative as cr
from orealg import Shift, Unsupported
from tests.creative.definite.brute import residuals, value

n, m = sp.symbols("n m", integer=True, nonnegative=True)
i, j, k = sp.symbols("i j k", integer=True)
a, c, z = sp.symbols("a c z")
x = sp.Symbol("x", positive=True)
AT = {a: Rational(2, 7), c: Rational(17, 7), z: Rational(1, 50), x: Rational(3, 5), m: 3, n: 3}
C = binomial


def holds(equation, expr, at=AT):
    return max(residuals(equation, expr, at, 6)) < 1e-12


# The sum, its variable, the greatest order allowed, and the start.
SUMS = [
    (Sum(C(n, k) ** 2 * C(n + k, k) ** 2, (k, 0, n)), n, 2, 0),
    (Sum(C(n - k, k), (k, 0, floor(n / 2))), n, 2, 0),
    (Sum(C(n, 3 * k), (k, 0, floor(n / 3))), n, 3, 0),
    (Sum(C(n, k) * z**k, (k, 0, floor(n / 2))), n, 1, 0),
    (Sum(C(n, k), (k, sp.ceiling(n / 3), floor(n / 2))), n, 1, 0),
    (Sum(1 / C(n, k), (k, 0, n)), n, 1, 0),
    (Sum(C(n, k) * k**3, (k, n, 2)), n, 1, 0),
    (Sum(C(n, k) ** 2, (k, -oo, oo)), n, 1, 0),
    (Sum(C(-n, k) * C(n, k), (k, 0, n)), n, 0, 1),
    (Sum(C(n, k) / (2 * k - 2 * n - 1), (k, 0, 2 * n)), n, 2, 0),
    (Sum(rf(-n, k) * rf(a, k) / (factorial(k) * rf(c, k)), (k, 0, oo)), n, 1, 0),
    (Sum(harmonic(k) * harmonic(n - k), (k, 0, n)), n, 1, 0),
    (Sum(C(n, k) * fibonacci(k), (k, 0, n)), n, 2, 0),
    (Sum(C(n, k) * legendre(k, z), (k, 0, n)), n, 2, 0),
    (Sum(1 / (k * (k + n)), (k, 1, oo)), n, 1, 0),
    (Sum((-1) ** k / (k + n + 1), (k, 0, oo)), n, 1, 0),
    # The certificate has a pole at n = 0 that cancels at k = 0.
    (Sum(C(2 * k, k) * C(2 * n - 2 * k, n - k) / (2 * k - 1), (k, 0, n)), n, 0, 1),
    # Each residue class has a boundary term with poles on the other.
    (Sum(rf(Rational(3, 2) - n, k), (k, 0, floor(n / 2))), n, 1, 0),
    (Sum(C(n, k) * Sum(1 / j**2, (j, 1, k)), (k, 0, n)), n, 3, 0),
    (Sum(C(n, k) * (1 + Sum((-1) ** j / j, (j, 1, k))), (k, 0, n)), n, 4, 0),
    (Sum(Sum(C(n, j), (j, 0, k)) ** 2, (k, 0, n)), n, 4, 0),
    (Sum(C(n, k) * C(k, 2 * j) * C(2 * j, j), (j, 0, floor(k / 2)), (k, 0, n)), n, 2, 0),
    (Sum(C(n, k) * Product(2 * j - 1, (j, 1, k)), (k, 0, n)), n, 2, 0),
    (Sum(C(k, j) * (-1) ** j * 2**k, (j, 1, n - k), (k, -1, n + 1)), n, 8, 0),
    (Sum(C(2 * k, k) ** 3 * (z / 4) ** k, (k, 0, oo)), z, 3, None),
    (Sum(z**k / factorial(k), (k, 0, n)), z, 1, None),
    (Sum(legendre(k, a) * z**k, (k, 0, oo)), z, 1, None),
    (Sum(besselj(2 * k, x), (k, 0, oo)), x, 1, None),
    (Sum(besselj(k, x) * a**k, (k, -oo, oo)), x, 1, None),
    (Sum(z**i * C(i, k) ** 3, (k, 0, i), (i, 0, oo)), z, 2, None),
    (Sum(z ** (2 * i + 1) * Sum(C(i, k) / (k + 1), (k, 0, i)), (i, 2, oo)), z, 2, None),
]


@pytest.mark.parametrize(("expr", "variable", "order", "start"), SUMS, ids=str)
def test_equation_holds(expr, variable, order, start):
    equation = cr.equation(expr, variable)
    assert equation.operator.order() <= order
    assert equation.valid_from == start
    assert holds(equation, expr)


def random_sum(rng):
    def form(index):
        slopes = rng.choice([0, 0, 1, 1, 1, 2, -1]), rng.choice([0, 1, 1, 1, -1, -1, -1, 2])
        return slopes[0] * n + slopes[1] * index + rng.choice([0, 0, 0, 1, -1, 2])

    factors = [
        C(form(k), form(k)),
        rng.choice(
            [1, (-1) ** k, z**k, form(k), 1 / factorial(form(k)), 1 / (2 * form(k) + 1), rf(form(0), k), C(n, k)]
        ),
    ]
    bounds = rng.choice([0, 0, 1, -1, n, -n]), rng.choice([n, n, n - 1, n + 2, 2 * n, floor(n / 2), 3])
    return Sum(sp.Mul(*factors), (k, *bounds))


def test_random_sums():
    answered = 0
    for expr in (random_sum(random.Random(seed)) for seed in range(40)):
        try:
            value(expr, {**AT, n: 5})
        except ZeroDivisionError:
            continue
        try:
            equation = cr.equation(expr, n)
        except Unsupported:
            continue
        answered += 1
        assert holds(equation, expr), expr
    assert answered >= 34


@pytest.mark.parametrize(
    "expr",
    [
        Sum(C(n, k) * Sum(C(k, j) ** 3, (j, 0, k)), (k, 0, n)),
        Sum(C(n, i) * C(n, j) * C(i + j, i), (j, 0, n), (i, 0, n)),
        Sum(
            (-1) ** (i + j) * C(n, i) * C(n, j) * C(n + i, i) * C(n + j, j) * C(2 * n - i - j, n), (j, 0, n), (i, 0, n)
        ),
        Sum(C(n, 2 * k) * sp.catalan(k), (k, 0, n)),
    ],
    ids=str,
)
def test_boundary_terms_that_cancel_are_zero(expr):
    equation = cr.equation(expr, n)
    assert (equation.operator.order(), equation.rhs, equation.valid_from) == (2, 0, 0)
    assert holds(equation, expr)


def test_annihilator_profits_from_the_cancellation():
    assert cr.annihilator(Sum(C(n, k) * Sum(C(k, j) ** 3, (j, 0, k)), (k, 0, n)), [Shift(n)]).rank == 2


@pytest.mark.parametrize("method", ["auto", "direct", "recursive"])
@pytest.mark.parametrize(
    "expr", [Sum(C(n, k), (k, 0, m)), Sum((k - m + 2 * n) * C(m + n - k, n - k), (k, 2, -n))], ids=str
)
def test_every_value_of_a_further_integer(expr, method):
    equation = cr.equation(expr, n, method=method)
    assert method != "direct" or equation.rhs == 0
    assert method == "direct" or not equation.conditions
    assert all(holds(equation, expr, {m: own}) for own in (0, 1, 4))


def test_euler_sum():
    # Σ H(k)/(k(k + n)) is (ζ(2) + H(n - 1)²/2 + H(n - 1, 2)/2)/n.
    equation = cr.equation(Sum(harmonic(k) / (k * (k + n)), (k, 1, oo)), n, assume=[n >= 1])
    assert holds(equation, (sp.zeta(2) + harmonic(n - 1) ** 2 / 2 + harmonic(n - 1, 2) / 2) / n)


def test_binomial_series_on_its_circle_of_convergence():
    equation = cr.equation(Sum(C(a, k) * (-1) ** k / (k + n + 1), (k, 0, oo)), n)
    assert equation.conditions and holds(equation, sp.beta(n + 1, a + 1))


def test_conditions():
    assert cr.equation(Sum(C(n + k, k) * z**k, (k, 0, oo)), n).conditions == (1 - sp.Abs(z) > 0,)
    gauss = Sum(rf(a, k) * rf(z, k) / (factorial(k) * rf(c + n, k)), (k, 0, oo))
    assert cr.equation(gauss, n).conditions == (sp.re(c) + n - sp.re(a) - sp.re(z) > 0,)


def test_conditions_cover_the_shifts_of_a_composed_equation():
    equation = cr.equation(Sum(1 / (k - m), (k, n, n)), n)
    assert all(any(not c.subs({n: 3, m: pole}) for c in equation.conditions) for pole in (3, 4))


def test_a_product_that_loses_a_zero():
    expr = Product(2 * k, (k, n, 2 * n - 1))
    assert holds(cr.equation(expr, n), expr)


def test_no_start_where_the_sum_has_no_value():
    assert cr.equation(Sum(C(0, -k - n) / n, (k, 2, floor(n / 2))), n).valid_from >= 1


def test_plain_symbols():
    size, index = sp.symbols("N t")
    equation = cr.equation(Sum(C(size - 1, index), (index, 0, size)), Shift(size))
    assert equation.valid_from == 1
    assert holds(equation, Sum(C(size - 1, k), (k, 0, size)))


@pytest.mark.parametrize(
    ("expr", "error"),
    [
        (Sum(1 / (k + n + 1), (k, 0, oo)), cr.Divergent),
        (Sum((-1) ** k, (k, n, oo)), Unsupported),
        (Sum(harmonic(k), (k, -n, n)), Unsupported),
        (Sum(1 / (k - 5), (k, 0, n)), Unsupported),
        (Sum(1 / (n**2 + k**2), (k, 1, n)), Unsupported),
    ],
    ids=str,
)
def test_refusals(expr, error):
    with pytest.raises(error):
        cr.equation(expr, n)
