"""Closed forms are judged at several points by direct summation and by quadrature, exceptional points among them."""

from itertools import accumulate, product

import mpmath as mp
import pytest
import sympy as sp
from sympy import Integral, Sum, atan, besselj, binomial, cos, exp, factorial, gamma, harmonic, log, oo, pi, sqrt, zeta

import creative as cr
from creative import HarmonicSum as S
from creative.evaluation import answers, normal
from orealg import Der, InvalidInput, Unsupported

n, m = sp.symbols("n m", integer=True, nonnegative=True)
j, k = sp.symbols("j k", integer=True)
x, y, z, s = sp.symbols("x y z s")
a, r, R = sp.Symbol("a", positive=True), sp.Symbol("r", real=True), sp.Rational
SQUARE = (x, 0, 1), (y, 0, 1)
VALUES = {n: [0, 1, 2, 5], m: [0, 1, 3], a: [R(1, 3), 1, 2], r: [-2, -1, 0, R(1, 2), 1]}


def branch(expr, point):
    if isinstance(expr, sp.Piecewise):
        return branch(next(value for value, condition in expr.args if condition.subs(point)), point)
    return expr.func(*(branch(part, point) for part in expr.args)) if expr.has(sp.Piecewise) else expr


def added(expr):
    if not isinstance(expr, Sum):
        return expr.func(*map(added, expr.args)) if expr.has(Sum) else expr
    *inner, (i, low, high) = expr.limits
    term = Sum(expr.function, *inner) if inner else expr.function
    sign, values = (1, range(low, high + 1)) if low <= high else (-1, range(high + 1, low))
    return sign * sp.Add(*(added(term.subs(i, value)) for value in values))


def number(expr):
    if not isinstance(expr, Integral):
        return complex(added(expr).doit().evalf(20))
    ranges = [[float(low), *[1, 8] * (high is oo), float(high)] for _, low, high in expr.limits]
    return complex(mp.quad(sp.lambdify(expr.variables, expr.function, "mpmath"), *ranges, maxdegree=6 - len(ranges)))


def assert_agrees(expr, found):
    symbols = [symbol for symbol in VALUES if symbol in expr.free_symbols]
    for values in product(*map(VALUES.get, symbols)):
        point = dict(zip(symbols, map(sp.S, values), strict=True))
        own = branch(found, point)
        assert not own.has(Integral) and own != expr
        assert number(own.subs(point)) == pytest.approx(number(expr.subs(point)), rel=1e-6, abs=1e-8), point


@pytest.mark.parametrize(
    "expr",
    [
        Sum(binomial(n, k) ** 2 * harmonic(k), (k, 0, n)),
        Sum(S([1], k) * S([2], n - k), (k, 0, n)),
        Sum(1 / binomial(n, k), (k, 0, n)),
        Sum(k**2 * binomial(2, k), (k, 0, n)),
        Sum(k * binomial(n, k) * r**k, (k, 0, n)),
        Sum((-1) ** k * binomial(m, k), (k, 0, n)),
        Sum((k - m) * S([1], k) * binomial(n, k), (k, 1, n)),
        Sum((-1) ** k * binomial(n, k) ** 2, (k, 0, n)),
        Sum((-1) ** k * binomial(j, k) * S([2], k) / (n - j + 1), (k, 1, j), (j, 1, n)),
        Sum(1 / (j + k), (j, 1, n), (k, 1, n)),
        Integral(x**n / (1 + x) ** 2, (x, 0, 1)),
        Integral(x**n * log(1 - x) / (1 + x), (x, 0, 1)),
        Integral(x**n / (x + a), (x, 0, 1)),
        Integral((1 + x) ** n * exp(-a * x), (x, 0, oo)),
        Integral((x - 1) / x**n, (x, 1, 2)),
        Integral((1 + x) ** (n + r), (x, 0, 1)),
        Integral(sp.legendre(n, x), (x, -1, 1)),
        Integral((x + y) ** n * x, *SQUARE),
        Integral(exp(sp.I * n * x), (x, 0, 2 * pi)),  # the pole of the primitive is not seen in its values
        Integral(sp.tan(x) ** (2 * n), (x, 0, pi / 4)),
        Integral(x * exp(-n * x) / (exp(x) + 1), (x, 0, oo)),
        Integral(sp.legendre(n, x) * sp.legendre(m, x), (x, -1, 1)),
        Integral((x**n - a**n) / (x - a), (x, 0, R(7, 5))),
        Sum(binomial(n, k) * binomial(k, m), (k, 0, n)),
    ],
    ids=str,
)
def test_in_a_discrete_variable(expr):
    assert_agrees(expr, cr.evaluate(expr, n))


@pytest.mark.parametrize(
    "expr",
    [
        Integral(exp(-(a**2) * (1 + x**2)) / (1 + x**2), (x, 0, oo)),
        Integral(atan(a * x) / (x * (1 + x**2)), (x, 0, oo)),
        Integral(1 / (x**2 + a * x + 1), (x, 0, oo)),
        Integral(exp(-(x**2)) * cos(r * x), (x, 0, oo)),
        Integral(
            log(1 + r**2 * x**2) / (1 + x**2), (x, 0, oo)
        ),  # a function of |r|, though its equation is regular at 0
        Integral(cos(a * sp.sin(x)), (x, 0, pi)),
        Integral(exp(r * x * y), *SQUARE),
        Integral(x**a / (1 + x) ** 2, (x, 0, 1)),
        Integral(x**a * log(x) / (1 + x**2), (x, 0, 1)),
        Integral(1 / ((1 + x) * (1 + a * x * y)), *SQUARE),
    ],
    ids=str,
)
def test_in_a_continuous_variable(expr):
    assert_agrees(expr, cr.evaluate(expr))


@pytest.mark.parametrize("method", ["direct", "recursive"])
def test_the_named_methods(method):
    for expr, variable in (
        (Integral((1 + x * y) ** n / sqrt(1 + x), *SQUARE), n),
        (Integral(exp(-a * x * y), *SQUARE), a),
    ):
        assert_agrees(expr, cr.evaluate(expr, variable, method=method))


def test_molls_integral_with_both_parameters():
    found = cr.evaluate(Integral(1 / (x**4 + 2 * r * x**2 + 1) ** (m + 1), (x, 0, oo)), r, assume=[r > -1])
    for degree, value in product((0, 3), (R(-1, 2), 1, 4)):
        expected = pi * cr.jacobi(degree, degree + R(1, 2), -degree - R(1, 2), value)
        expected /= 2 ** (degree + R(3, 2)) * (value + 1) ** (degree + R(1, 2))
        assert number(found.subs({m: degree, r: value})) == pytest.approx(number(expected))


@pytest.mark.parametrize(
    ("expr", "value"),
    [
        (Integral(1 / (1 - x * y * z), *SQUARE, (z, 0, 1)), zeta(3)),
        (Integral(log(1 - x * y) / (x * y), *SQUARE), -zeta(3)),
        (Integral(log(1 + x) / (1 + y), *SQUARE), log(2) * (2 * log(2) - 1)),
        (Integral(exp(x * y), *SQUARE), sp.Ei(1) - sp.EulerGamma),
        (Integral(exp(-a * x) * besselj(0, x), (x, 0, oo)), 1 / sqrt(1 + a**2)),
        (Integral((1 - x) ** n / (x + y), (y, 0, 1 - x), (x, 0, 1)), harmonic(n + 1) / (n + 1)),
        (Integral(Sum(x**k / k, (k, 1, oo)), (x, 0, 1)), sp.S.One),
        (Integral(((x + y) ** 2) ** a, (y, 0, 1 - x), (x, 0, 1)), 1 / (2 * a + 2)),
        (Integral((x**a - 1) / log(x), (x, 0, 1)), log(a + 1)),
        (Integral(x**3 / (exp(a * x) - 1), (x, 0, oo)), pi**4 / (15 * a**4)),
        (Integral((x**n - y**n) / (x - y), *SQUARE), 2 * harmonic(n) / (n + 1)),
        (Integral(x ** (n + R(1, 3)), (x, -1, 1)), (1 + (-1) ** (n + R(1, 3))) / (n + R(4, 3))),
        (Sum(1 / (k**2 + a**2), (k, -oo, oo)), pi * sp.coth(pi * a) / a),
        (Sum((-1) ** k / (k**2 + a**2), (k, 1, oo)), (pi * a / sp.sinh(pi * a) - 1) / (2 * a**2)),
        (Sum(sp.rf(a, k) ** 2 / (sp.rf(2 * a + 1, k) * factorial(k)), (k, 0, oo)), binomial(2 * a, a)),
        (Sum(harmonic(k) ** 2 / k**2, (k, 1, oo)), 17 * zeta(4) / 4),
        (Sum(1 / (k**2 * binomial(2 * k, k)), (k, 1, oo)), pi**2 / 18),
        (Sum(harmonic(j) / (j * k * (j + k + 1)), (k, 1, oo), (j, 1, oo)), 2 * zeta(3) + zeta(2)),
        (Sum(a**k / factorial(k) ** 2, (k, 0, oo)), sp.besseli(0, 2 * sqrt(a))),
        (Sum(binomial(n + k, k) / 2**k, (k, 0, oo)), 2 ** (n + 1)),
        (2 * Sum(binomial(n, k), (k, 0, n)) - Integral(x**n, (x, 0, 2)), 2 ** (n + 1) * n / (n + 1)),
    ],
    ids=str,
)
def test_known_values(expr, value):
    found = cr.evaluate(expr)
    assert not found.has(Sum, Integral)
    assert number(found.subs({n: 4, a: 2})) == pytest.approx(number(value.subs({n: 4, a: 2})))


def test_signs_that_cancel_at_infinity():
    found = cr.evaluate(Sum((-1) ** k * S([-1], k) / (k + n) ** 2, (k, 1, oo)), n)
    partial_sums = list(accumulate((-1) ** i / i for i in range(1, 20001)))
    direct = sum((-1) ** i * c / (i + 2) ** 2 for i, c in enumerate(partial_sums, 1))
    assert number(found.subs(n, 2)) == pytest.approx(direct, abs=1e-7)


def test_an_inner_sum_that_is_simple_only_as_a_whole():
    """Its value is (S_1(n)² + 3·S_2(n))/(2·n·(n + 1)!)."""
    above = factorial(j) * factorial(k) * factorial(j + k + n)
    below = factorial(j + k + 1) * factorial(j + n + 1) * factorial(k + n + 1)
    words = S([1], j + k) + S([1], j + n) - S([1], j) - S([1], j + k + n)
    term = above / below * ((2 * j + k + n + 2) / ((j + k + 1) * (j + n + 1)) + words)
    found = cr.evaluate(Sum(term, (j, 0, oo), (k, 0, oo)), n, assume=[n > 0])
    for i in (1, 2, 5):
        assert found.subs(n, i).doit() == (harmonic(i) ** 2 + 3 * harmonic(i, 2)) / (2 * i * factorial(i + 1))


def test_messages_have_no_internal_names():
    with pytest.raises(cr.Divergent, match=r"\(-1\)\*\*n"):
        cr.evaluate(Sum((-1) ** k, (k, 0, oo)))


def test_a_constant_gets_its_name():
    assert cr.evaluate(Integral(log(x) / (1 + x**2), (x, 0, 1))) == -sp.Catalan


def test_conditions_of_convergence_are_stated():
    mellin = Integral(x**s / (1 + x), (x, 0, oo))
    found = cr.evaluate(mellin, s)
    assert (found.subs(s, R(-1, 2)), branch(found, {s: R(1, 2)})) == (pi, mellin)
    series = Sum(k * s**k, (k, 0, oo))
    found = cr.evaluate(series, s)
    assert (found.subs(s, R(1, 2)), branch(found, {s: 2})) == (2, series)
    bounded = Integral(x**n / (1 + x) ** 5, (x, 0, oo))
    assert [branch(cr.evaluate(bounded, n), {n: i}) for i in (3, 4)] == [gamma(4 - n) * gamma(n + 1) / 24, bounded]


def test_no_value_is_claimed_where_a_term_is_infinite():
    series = Sum(a**k / ((k + r) * factorial(k)), (k, 1, oo))
    found = cr.evaluate(series, a)
    assert branch(found, {r: -2}) == series
    assert number(branch(found, {r: 1}).subs({r: 1, a: 1})) == pytest.approx(mp.e - 2)


@pytest.mark.parametrize("term", [binomial(n, k) / (k + 1), binomial(n, k) * binomial(k, m) / 2**k], ids=str)
def test_a_least_value_that_is_a_symbol(term):
    total = Sum(term, (k, m, n))
    found = cr.evaluate(total, n, assume=[n >= m])
    for point in ({n: i + d, m: i} for i, d in product((0, 1, 3), (0, 1, 4))):
        assert branch(found, point) != total
        assert number(branch(found, point).subs(point)) == pytest.approx(number(total.subs(point)))


def test_conditions_that_others_imply_are_left_out():
    assert cr.evaluate(Integral(1 / (x + r), (x, 0, 1)), r).args[0].cond == (r > 0)


def test_a_kink_that_the_equation_does_not_show():
    """The integral is π/2 times the smaller frequency, and its equation is F'' = 0."""
    b = sp.Symbol("b", positive=True)
    integral = Integral(sp.sin(a * x) * sp.sin(b * x) / x**2, (x, 0, oo))
    found = cr.evaluate(integral.subs(b, 1), a)
    assert [found.subs(a, value) for value in (R(1, 2), 1, 3)] == [pi / 4, pi / 2, pi / 2]
    found = cr.evaluate(integral, a)
    assert [found.subs({a: value, b: 2}) for value in (1, 2, 3)] == [pi / 2, pi, pi]


@pytest.mark.parametrize("parity", ["even", "odd"])
def test_a_variable_of_one_parity(parity):
    e, first = sp.Symbol("e", nonnegative=True, **{parity: True}), int(parity == "odd")
    for total in Sum((-1) ** k * binomial(e, k) ** 2, (k, 0, e)), Sum(binomial(e, k), (k, 0, (e - first) / 2)):
        found = cr.evaluate(total, e)
        assert all(found.subs(e, i) == added(total.subs(e, i)) for i in range(first, 8, 2))
    total = Sum((-1) ** k * k, (k, 0, e))
    recurrence = cr.equation(total, e)
    left = sum(c * added(total.subs(e, first + 4 + i)) for (i,), c in recurrence.operator.terms().items())
    assert (left - recurrence.rhs).subs(e, first + 4) == 0


def test_an_integer_with_few_values_or_no_least():
    total = Sum(binomial(n, k) ** 3, (k, 0, n))
    assert [cr.evaluate(total, n, assume=[n < 4]).subs(n, i) for i in range(4)] == [1, 2, 10, 56]
    total = Sum(k * 2**k, (k, -j, j))
    found = cr.evaluate(total)
    assert all(found.subs(j, i) == added(total.subs(j, i)) for i in range(-3, 4))


def test_two_poles_that_meet():
    found = cr.evaluate(Integral(1 / ((1 + r * x) * (2 - x) ** n), (x, 0, 1)), n)
    assert branch(found, point := {n: 2, r: -R(1, 2)}).xreplace(point) == R(3, 4)


def test_the_first_integral_of_a_sum_diverges():
    with pytest.raises(cr.Divergent):
        cr.evaluate(Sum(Integral(x ** (k - 1), (x, 0, 1)), (k, 0, n)), n)


def test_a_derivative_where_two_branches_meet():
    found = cr.evaluate(sp.Derivative(Sum(r**k / factorial(2 * k + 1), (k, 0, oo)), r), r)
    assert branch(found, {r: 0}).has(Sum) or branch(found, {r: 0}) == R(1, 6)


def test_a_bound_may_be_named_as_the_variable():
    found = cr.evaluate(Integral(x**n, (x, 0, x)), n)
    assert [found.subs({n: 2, x: value}) for value in (0, 3)] == [0, 9]


@pytest.mark.parametrize("expr", [Integral(r / x, (x, 0, 1)), Sum(factorial(k) * r**k, (k, 0, oo))], ids=str)
def test_what_exists_at_one_point_is_not_called_divergent(expr):
    with pytest.raises(Unsupported, match="where r = 0"):
        cr.evaluate(expr, r)


def test_a_formula_for_real_values_is_not_claimed_for_others():
    integral = Integral(exp(s * x * y), *SQUARE)
    assert branch(cr.evaluate(integral, s), {s: sp.I}) == integral


@pytest.mark.parametrize(
    "expr",
    [
        Integral(x**n / (1 - x), (x, 0, 1)),
        Integral(1 / (x + y) ** 2, *SQUARE),
        Sum(1 / (k + n), (k, 1, oo)),
        Integral(1 / x, *SQUARE),
        Integral(y / x**2, *SQUARE),
        Sum(k * Integral(x**-2, (x, 0, 1)), (k, 0, n)),
    ],
)
def test_divergence(expr):
    with pytest.raises(cr.Divergent):
        cr.evaluate(expr)


def test_no_closed_form_carries_the_equation_of_the_whole():
    with pytest.raises(cr.NoClosedForm) as caught:
        cr.evaluate(Sum(binomial(n, k) ** 3, (k, 0, n)) / 2**n, n)
    franel = [R(value, 2**i) for i, value in enumerate([1, 2, 10, 56])]
    assert sum(c.subs(n, 1) * franel[1 + e] for (e,), c in caught.value.equation.operator.terms().items()) == 0


def test_terms_without_closed_forms_may_cancel():
    franel, strehl = binomial(n, k) ** 3, binomial(n, k) ** 2 * binomial(2 * k, n)
    assert cr.evaluate(Sum(franel, (k, 0, n)) - Sum(strehl, (k, 0, n)), n) == 0


def test_a_missing_value_is_named_and_can_be_given():
    integral, c = Integral(x**n * exp(-x) / (1 + x), (x, 0, oo)), sp.Symbol("c")
    value = Integral(x**n * exp(-x - 1 / x) / (1 + x**2), (x, 0, oo))
    with pytest.raises(cr.MissingInitialValues, match=r"value of Integral\(.*exp\(-x - 1/x\)") as caught:
        cr.evaluate(value, n)
    assert caught.value.equation.operator.order() >= 1
    found = cr.evaluate(integral, n, initial={0: sp.E * sp.expint(1, 1)})
    assert number(found.subs(n, 3)) == pytest.approx(number(integral.subs(n, 3)))
    with pytest.raises(InvalidInput, match="differs from the input"):
        cr.evaluate(integral, n, initial={0: 1})
    assert cr.evaluate(integral, n, initial={0: c}).subs(n, 2).doit() == c


def test_a_wrong_formula_does_not_get_past_the_comparison(monkeypatch):
    monkeypatch.setattr(normal, "coefficients", lambda expr, task: {0: expr * R(10001, 10000)})
    series = Sum(1 / (k * 2**k), (k, 1, oo))
    for expr in (
        series,
        Sum(binomial(n, k), (k, 0, n)),
        Integral((x + y) ** n, *SQUARE),
        Integral(exp(a * x), (x, 0, 1)),
    ):
        with pytest.raises(AssertionError, match="differs from its input"):
            answers.answer(answers.Question(expr, answers.Domain(), None))


@pytest.mark.parametrize(
    ("arguments", "options", "error", "message"),
    [
        ((Integral(x**n, x), n), {}, InvalidInput, "both its bounds"),
        ((Integral(x**n, (x, 0, 0.5)), n), {}, InvalidInput, "floating"),
        ((Integral(x**n, (x, 0, 1)), n + 1), {}, InvalidInput, "symbol or a generator"),
        ((Integral(x**n, (x, 0, 1)), n), {"method": "summand"}, InvalidInput, "unknown method"),
        ((Integral(x**n, (x, 0, 1)), n), {"initial": [1]}, InvalidInput, "dict"),
        ((Integral(x**n, (x, 0, 1)), n), {"initial": {0: n}}, InvalidInput, "free of it"),
        ((Integral(x**j, (x, 1, 2)), j), {}, InvalidInput, "least value"),
        ((sp.Product(Integral(x ** (j - 2), (x, 0, 1)), (j, 1, n)), n), {}, Unsupported, "binds"),
        ((Integral(x**x * a, (x, 0, 1)), Der(a)), {}, Unsupported, "x"),
    ],
)
def test_bad_input(arguments, options, error, message):
    with pytest.raises(error, match=message):
        cr.evaluate(*arguments, **options)
