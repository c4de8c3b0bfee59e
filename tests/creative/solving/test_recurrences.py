"""Closed forms are judged against the terms that the recurrence itself gives, computed here with SymPy."""

from functools import reduce

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Eq, O, binomial, factorial, harmonic

import creative as cr
from orealg import InvalidInput, OreAlgebra, Shift

n, x, a, eps = sp.symbols("n x a eps")
f = sp.Function("f")
R = sp.Rational
(S,) = OreAlgebra([Shift(n)]).gens


def number(expr, index):
    return expr.subs(n, index).doit()


def unrolled(eq, initial, count):
    values = dict(initial)
    for i in range(min(key.args[0] for key in initial), count):
        row = (eq.lhs - eq.rhs).subs(n, i).doit().subs(values)
        if unknown := row.atoms(f):
            (key,) = unknown
            values[key] = sp.solve(row, key)[0]
    return {key.args[0]: value for key, value in values.items()}


def is_zero(value):
    return abs(sp.N(value.subs(a, R(3, 7)), 60)) < 1e-40


def equation_of(operator):
    return cr.LinearEquation(Eq(operator.apply(f(n)), 0), f(n))


def assert_basis(operator, basis):
    rows = [[number(y, i) for i in range(12, 14 + operator.order())] for y in basis]
    for row in rows:
        for start in (0, 1):
            assert is_zero(sum(c.subs(n, 12 + start) * row[start + e] for (e,), c in operator.terms().items()))
    assert not basis or not is_zero(sp.Matrix(rows)[:, : len(basis)].evalf(80).det() * 10**20)


linear = st.sampled_from([1, n + 1, n + 2, n + 4, 2 * n + 1, 3 * n + 2])
rates = st.builds(lambda c, p, q: sp.S(c) * p / q, st.sampled_from([1, 1, -1, 2]), linear, linear)


@settings(max_examples=20)
@given(st.lists(rates, min_size=2, max_size=3), st.booleans())
def test_all_solutions_of_products_and_common_multiples_are_found(rates, is_product):
    factors = [S - rate for rate in rates]
    operator = (reduce(lambda p, q: p * q, factors) if is_product else factors[0].lclm(*factors[1:])).normalized()
    basis = equation_of(operator).solutions().basis
    assert len(basis) == operator.order()
    assert_basis(operator, basis)


def test_many_classes_of_factors_with_a_parameter():
    """The ends of the operator have 2**26 pairs of divisors."""
    first = sp.prod((n + R(1, p)) / (n + R(2, p)) for p in (3, 5, 7, 11, 13, 17)) * (n + a)
    second = sp.prod((n + R(1, p)) / (n + R(2, p)) for p in (19, 23, 29, 31, 37, 41)) * (n - a)
    (shift,) = OreAlgebra([Shift(n)], parameters=[a]).gens
    basis = equation_of((shift - first).lclm(shift - second)).solutions().basis
    ratios = [sp.expand_func(y.subs(n, 4) / y.subs(n, 3)).subs(a, R(3, 7)) for y in basis]
    assert set(ratios) == {rate.subs({n: 3, a: R(3, 7)}) for rate in (first, second)}


APERY = (n + 2) ** 3 * S**2 - (2 * n + 3) * (17 * n**2 + 51 * n + 39) * S + (n + 1) ** 3


@pytest.mark.parametrize(
    ("operator", "dimension"),
    [
        (APERY, 0),
        ((S - 1) * APERY, 0),
        (APERY * (S - 2), 1),
        (S**2 - (n + 1), 2),
        (S**3 - (n + 1), 3),
        ((S**2 - (n + 1)) * (S - 1), 3),
        (S**2 - (2 * n + 3) * S + n**2 + 2 * n + 2, 2),
        (S**2 - S - 1, 2),
        ((S**2 + 1) ** 2, 4),
        (S - n**2 - 1, 1),
    ],
    ids=str,
)
def test_dimensions(operator, dimension):
    basis = equation_of(operator).solutions().basis
    assert len(basis) == dimension
    assert_basis(operator, basis)


@pytest.mark.parametrize(
    ("eq", "initial"),
    [
        (Eq(f(n + 2), f(n + 1) + f(n)), {f(0): 0, f(1): 1}),
        (Eq(f(n + 2), (n + 1) * f(n)), {f(0): 1, f(1): 3}),
        (Eq(f(n + 2), (n + 1) * f(n) + 1), {f(0): 1, f(1): 3}),
        (Eq((n - 3) * f(n + 1), (n + 1) * f(n)), {f(0): 0, f(4): 1}),
        (Eq(f(n + 1), (n - 2) * f(n) + 1), {f(0): 5}),
        (Eq(f(n + 1), 2 * f(n) + binomial(2, n)), {f(-2): 1}),
        (Eq(f(n + 1), (n + a) * f(n) + factorial(n)), {f(1): a}),
        (Eq(f(n + 2) - 2 * f(n + 1) + f(n), harmonic(n)), {f(0): 0, f(1): sp.pi}),
        (Eq(APERY.apply(f(n)), APERY.apply(harmonic(n) / (n + 1))), {f(0): 0, f(1): R(1, 2)}),
        (Eq(f(n + 1) - 2 * f(n), sp.floor((2 * n + 1) / 3) + sp.ceiling(n / 2) + sp.Mod(n, 4)), {f(0): 0}),
        (Eq(f(n + 1) - 3 * f(n), n * sp.Sum(binomial(n, x) ** 2, (x, 0, n))), {f(0): 0}),
        (Eq(f(n + 1) - f(n), sp.Sum((-1) ** x * binomial(n, x), (x, 0, n)) + sp.Integral(x**n, (x, 0, 2))), {f(0): 0}),
    ],
    ids=str,
)
def test_the_closed_form_has_the_terms_of_the_recurrence(eq, initial):
    solution = cr.LinearEquation(eq, f(n)).solve(initial)
    assert all(is_zero(number(solution, i) - value) for i, value in unrolled(eq, initial, 9).items())


def test_values_at_any_points_and_surplus_values():
    equation = cr.LinearEquation(Eq(f(n + 2), 2 * f(n + 1) - f(n)), f(n))
    assert equation.solve({f(2): 7, f(10): 31, f(5): 16}).expand() == 3 * n + 1
    with pytest.raises(InvalidInput, match="contradict"):
        equation.solve({f(2): 7, f(10): 31, f(5): 17})


def test_missing_values_are_named():
    with pytest.raises(cr.MissingInitialValues, match=r"f\(4\)"):
        cr.LinearEquation(Eq((n - 3) * f(n + 1), (n - 3) * f(n)), f(n)).solve({f(0): 1})


def test_no_closed_form_carries_the_equation():
    equation = equation_of(APERY)
    with pytest.raises(cr.NoClosedForm) as caught:
        equation.solve({f(0): 1, f(1): 5})
    assert caught.value.equation is equation


def test_a_derived_recurrence_is_solved():
    k = sp.Symbol("k")
    equation = cr.equation(sp.Sum(binomial(n, k) * harmonic(k), (k, 0, n)), Shift(n))
    solution = equation.solve({equation.unknown.func(0): 0, equation.unknown.func(1): 1})
    assert number(solution, 7) == sum(binomial(7, j) * harmonic(j) for j in range(8))


@pytest.mark.parametrize(
    ("eq", "initial"),
    [
        (Eq((n + 1) * f(n + 1), (n + 1 + eps) * f(n) + 1 / eps), {f(0): 1 / eps**2}),
        (Eq((n - 2 + eps) * f(n + 1), (n + 1) * f(n)), {f(0): 1}),
        (Eq((n + 2) * f(n + 2) - (2 * n + 3 + eps) * f(n + 1) + (n + 1) * f(n), 0), {f(0): 1, f(1): 1 / (1 - eps)}),
        (Eq(f(n + 2) - f(n + 1), eps * f(n)), {f(0): 1, f(1): 2}),
        (Eq(eps * f(n + 1), 2 * eps * f(n) + 1), {f(0): 0}),
    ],
    ids=str,
)
def test_expansions_agree_with_the_exact_terms(eq, initial):
    expansion = cr.LinearEquation(eq, f(n)).expand(initial, eps, 1)
    for i, value in unrolled(eq, initial, 5).items():
        series = sp.series(value, eps, 0, 2).removeO()
        assert [number(expansion.coefficient(k), i) for k in range(-3, 2)] == [
            series.coeff(eps, k) for k in range(-3, 2)
        ]


def test_a_drop_of_order_needs_fewer_values():
    operator = (eps * (S2 := OreAlgebra([Shift(n)], parameters=[eps]).gens[0]) - 1) * (S2 - 1 - eps)
    expansion = equation_of(operator).expand({f(0): 1}, eps, 2)
    assert sp.expand(expansion.coefficient(2) - n * (n - 1) / 2) == 0


def test_growing_poles_are_named_as_a_cause():
    with pytest.raises(InvalidInput, match="poles in eps grow with n"):  # the solution is eps**-n
        cr.LinearEquation(Eq(eps * f(n + 1), f(n)), f(n)).expand({f(0): 1}, eps, 1)


def test_input_that_is_not_expanded_far_enough_is_named():
    with pytest.raises(cr.MissingInitialValues, match=r"f\(0\) to 1 more"):
        cr.LinearEquation(Eq(f(n + 1), f(n) + eps), f(n)).expand({f(0): 1 + O(eps)}, eps, 1)
    with pytest.raises(InvalidInput, match="right side"):
        cr.LinearEquation(Eq(f(n + 1) - f(n), 1 + O(eps)), f(n)).expand({f(0): 1}, eps, 1)


@pytest.mark.parametrize(
    ("eq", "initial", "function"),
    [
        (Eq(f(x).diff(x, 2), -f(x)), {f(0): 0, f(1): 1}, sp.sin(x)),
        (Eq(f(x).diff(x), 2 * x * f(x)), {f(0): 1}, sp.exp(x**2)),
        (Eq(x * f(x).diff(x) + f(x), 1 + 3 * x**2), {}, 1 + x**2),
        (Eq(f(x).diff(x), sp.Sum(x ** sp.Symbol("k"), (sp.Symbol("k"), 0, sp.oo))), {f(0): 0}, -sp.log(1 - x)),
    ],
    ids=str,
)
def test_coefficients_of_series_solutions(eq, initial, function):
    solution = cr.LinearEquation(eq, f(x)).coefficients(n).solve(initial)
    series = sp.series(function, x, 0, 8).removeO()
    assert all(is_zero(number(solution, i) - series.coeff(x, i)) for i in range(8))


def test_a_value_beyond_the_order_is_not_taken_for_zero_where_poles_grow():
    with pytest.raises(InvalidInput, match="poles"):
        cr.LinearEquation(Eq(eps * f(n + 1), f(n)), f(n)).expand({f(0): eps**5}, eps, 1)


def test_coefficients_with_a_function_on_the_right():
    equation = cr.LinearEquation(Eq(f(x).diff(x) - f(x), sp.exp(x) / (1 - x)), f(x)).coefficients(n)
    series = sp.series(-sp.exp(x) * sp.log(1 - x), x, 0, 6)
    found = equation.solve({f(0): 0})
    assert [number(found, i).expand() for i in range(6)] == [series.coeff(x, i) for i in range(6)]


def test_initial_values_that_may_vanish_need_no_test_for_zero():
    m = sp.Symbol("m", integer=True, nonnegative=True)
    equation = Eq((n + 1) * (n + 2) * f(n + 2), 2 * (n - m) * f(n))
    found = cr.LinearEquation(equation, f(n)).solve({f(0): sp.cos(sp.pi * m / 2), f(1): sp.sin(sp.pi * m / 2)})
    assert sp.expand(sum(number(found.subs(m, 4), i) * x**i for i in range(7))) == sp.hermite(4, x) / 12


@pytest.mark.parametrize("declared", ["even", "odd", "negative", "noninteger"])
def test_an_index_that_cannot_pass_all_large_integers_is_refused(declared):
    k = sp.Symbol("k", **{declared: True})
    equation, ode = Eq(f(k + 1) + f(k), 1 / (k + 1)), Eq(f(x).diff(x), -f(x))
    for call in (
        lambda: cr.LinearEquation(equation, f(k)).solve({f(0): 1}),
        lambda: cr.LinearSystem([equation], [f(k)]),
        lambda: cr.LinearEquation(ode, f(x)).coefficients(k),
        lambda: cr.LinearSystem([ode], [f(x)]).coefficients(k),
    ):
        with pytest.raises(InvalidInput, match="all large integers"):
            call()
