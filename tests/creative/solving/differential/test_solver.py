"""Closed forms are compared with Taylor series that are computed here, and substituted numerically."""

from functools import reduce

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import O, Rational, log

import creative as cr
from creative.solving.differential.germs import Germs
from orealg import Der, InvalidInput, OreAlgebra, Unsupported

x, a, b, c, eps = sp.symbols("x a b c eps")
f = sp.Function("f")
A = OreAlgebra([Der(x)], parameters=[a, b, c, eps])
(D,) = A.gens
half, third = Rational(1, 2), Rational(1, 3)
POINT, FAR = Rational(2, 7), (x, sp.oo)
AIRY, ROOTS, BESSEL = A("Dx^2 - x"), A("4*x*Dx^2 + 2*Dx - 1"), A("x*Dx^2 + Dx + x")
CUBIC = A("9*(1 + x^2)*Dx^2 + 9*x*Dx - 1")


def equation(operator, right=0):
    return cr.LinearEquation(sp.Eq(A(operator).apply(f(x)), right), f(x))


def values(point, *derivatives):
    return {f(x).diff(x, i).subs(x, point): v for i, v in enumerate(derivatives)}


def gauss(a, b, c):
    return x * (1 - x) * D**2 + (c - (a + b + 1) * x) * D - a * b


def schwarz(differences, z=x):
    """The hypergeometric operator with these exponent differences, at the argument z."""
    u, v, w = map(sp.S, differences.split())
    d, p, q = 1 / z.diff(x) * D, (1 - u - v - w) / 2, (1 - u - v + w) / 2
    return z * (1 - z) * d * d + (1 - u - (p + q + 1) * z) * d - p * q


def jet(y, point, count):
    derivatives = [y]
    for _ in range(count - 1):
        derivatives.append(derivatives[-1].diff(x))
    return [complex(d.subs(x, point).evalf(20)) for d in derivatives]


def assert_basis(operator, basis, dimension, point=POINT):
    assert len(basis) == dimension
    jets = [jet(y, point, operator.order() + 1) for y in basis]
    for own in jets:
        terms = [complex(p.subs(x, point)) * own[i] for (i,), p in operator.terms().items()]
        assert abs(sum(terms)) <= 1e-11 * sum(map(abs, terms))
    if basis:
        rows = mpmath.matrix([[v / max(map(abs, own)) for v in own] for own in jets])
        assert min(mpmath.svd_c(rows, compute_uv=False)) > 1e-13


def integrated(operator, right, start, derivatives, end):
    *lower, lead = (sp.lambdify(x, operator.terms().get((i,), 0), "mpmath") for i in range(operator.order() + 1))
    side, sign = sp.lambdify(x, right, "mpmath"), 1 if end > start else -1

    def slope(s, y):
        t = mpmath.mpf(start) + sign * s
        return [sign * v for v in (*y[1:], (side(t) - sum(p(t) * v for p, v in zip(lower, y, strict=True))) / lead(t))]

    return complex(mpmath.odefun(slope, 0, list(derivatives), tol=1e-12, degree=12)(mpmath.mpf(abs(end - start)))[0])


SUMMANDS = [1, x, 1 / (2 * x), 1 / (1 - x), 1 / (3 * (1 + x)), 2 / x, 1 / (x + 2) ** 2, x / (x**2 + 1)]
rates = st.lists(st.tuples(st.sampled_from(SUMMANDS), st.sampled_from([-1, 1, 2])), max_size=2).map(
    lambda terms: sp.Add(*(k * r for r, k in terms))
)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.tuples(rates, st.booleans()), min_size=2, max_size=3))
def test_all_solutions_of_lclms_and_products(factors):
    operator = reduce(lambda p, new: p.lclm(D - new[0]) if new[1] else (D - new[0]) * p, factors, A(1))
    assert_basis(operator, equation(operator).solutions().basis, operator.order(), Rational(3, 11))


@pytest.mark.parametrize(
    "differences",
    [
        "1/2 1/2 1/2",
        "1/2 1/5 1/2",
        "3/2 1/2 2/3",
        "1/3 1/2 1/3",
        "2/3 1/3 1/3",
        "1/4 1/3 1/2",
        "2/3 1/4 1/4",
        "1/5 1/2 1/3",
        "2/5 1/3 1/3",
        "2/5 2/5 2/5",
        "3/5 2/5 1/3",
    ],
)
def test_the_list_of_schwarz(differences):
    basis = equation(operator := schwarz(differences)).solutions().basis
    assert_basis(operator, basis, 2)
    if "/5 " not in differences:
        assert not any(y.has(sp.hyper, cr.IteratedIntegral) for y in basis)


@pytest.mark.parametrize(
    ("operator", "dimension"),
    [
        (schwarz("1/2 1/3 1/7"), 0),
        (schwarz("1/2 1/3 1/3", x**2 + x), 2),
        (A("x^2*Dx^2 - x^3 - 5/16"), 2),
        (ROOTS.lclm(AIRY), 2),
        (ROOTS.lclm(CUBIC), 4),
        (ROOTS.lclm(A("4*x*Dx^2 + 2*Dx - 2")), 4),
        (ROOTS.lclm(D - x), 3),
        (AIRY * ROOTS, 2),
        (ROOTS * AIRY, 0),
        ((D - 1) * ROOTS, 3),
        ((D - 1) * BESSEL, 0),
        (BESSEL * (D - 1), 1),
        (BESSEL.symmetric_product(BESSEL), 0),
        (schwarz("1/2 1/3 1/5").symmetric_product(schwarz("1/2 1/3 1/5")), 3),
        (A("Dx^4 - x"), 0),
        (BESSEL.lclm(BESSEL * x), 0),
        (A("2*(x^3 + 1)*Dx^2 - 3*x^2*Dx - 2*(x^3 + 1)^2") * (D - 1), 3),
        (schwarz("1/2 1/3 1/5") * (D - 1), 3),
        (A("x^2*Dx^3 + 3*x*Dx^2 + Dx - 1"), 0),
        (A("Dx^3 - Dx - 1"), 3),
    ],
)
def test_liouvillian_solutions(operator, dimension):
    assert_basis(operator, equation(operator).solutions().basis, dimension)


def test_an_undecided_factor_is_not_called_unsolvable():
    with pytest.raises(Unsupported, match="order 3"):  # exp(3·x^(1/3)) is a solution
        equation("9*x^2*Dx^3 + 18*x*Dx^2 + 2*Dx - 9").solutions()


def test_particular_solutions():
    assert equation(AIRY, 1).solutions().particular is None
    assert equation(AIRY, 2 - x**3).solutions().particular == x**2


@pytest.mark.parametrize(
    ("operator", "right", "start", "derivatives", "ends"),
    [
        (D**2 + 1, sp.sin(x), 0, (1, 2), (3, -1)),
        (D**2 + 1, 1 / sp.cos(x), 0, (0, 1), (half,)),
        (A("(1 + x^2)*Dx - 1"), x, 0, (1,), (2,)),
        (A("x^2*Dx - 1"), 1, 1, (2,), (half,)),
        (A("x*Dx - 1/2"), 0, sp.sqrt(2), (1,), (2,)),
        (CUBIC, log(1 + x), 0, (1, 1), (half,)),
        (ROOTS * (D + 1), 0, 1, (1, 0, 2), (2,)),
        (schwarz("1/2 1/3 1/3"), 0, half, (1, 0), (Rational(1, 4),)),
        (schwarz("1/2 1/3 1/4"), 0, -1, (1, 1), (-2,)),
        (schwarz("1/3 1/4 1/2"), 0, 2, (1, 1), (3,)),
        (schwarz("1/2 1/3 1/5"), 0, 2, (1, 1), (3,)),
        (schwarz("1/2 1/2 1/3"), 0, half, (1, 1), (third,)),
        (schwarz("1/2 1/3 1/7", (x / (1 + x)) ** 3), 0, 1, (1, 1), (2,)),
        (schwarz("1/7 1/7 1/3", (1 + sp.I * x) / 2), 0, 0, (1, 1), (2, -2)),
        (gauss(half, half, 1), 0, third, (1, 1), (half,)),
        (AIRY, 0, 0, (1, 2), (1, -2)),
        (A("(Dx - x)^2 + 8*x - 8"), 0, 0, (1, 2), (2,)),
        (A("Dx^2 - x^2 - 2"), 0, 0, (1, 1), (-1,)),
        (A("Dx^2 + x^3"), 0, 1, (1, 1), (-1,)),
        (BESSEL, 0, 1, (1, 0), (2,)),
        (BESSEL, 0, -1, (1, 0), (-2,)),
        (A("x^2*Dx^2 + x*Dx - x^2 - 1/25"), 0, 1, (1, 0), (2,)),
        (A("Dx^3 - x"), 0, 0, (1, 2, 3), (-1,)),
        (A("2*(x^3 + 1)*Dx^2 - 3*x^2*Dx - 2*(x^3 + 1)^2") * (D - 1), 0, 0, (1, 0, 2), (half,)),
        (schwarz("1/2 1/3 1/5") * (D - 1), 0, half, (1, 0, 2), (third,)),
        (gauss(Rational(1, 21), Rational(2, 7), 2 * third), 0, -3, (1, -1), (-2, -4)),
        (A("x*(1 + x^2)*Dx^2 + (11*x^2/5 + 1)*Dx + 9*x/25"), 0, 3, (3, 1), (2,)),
        (A("9*(x^2 + 1)*Dx^3 + 9*x*Dx^2 - 16*Dx"), 0, 0, (1, 2, -2), (2, -2)),
        (A("5*(x - 1)*Dx^2 + 5*x*Dx - 1"), 0, 2, (1, 0), (3,)),
        (A("x*Dx^2 + (1 - x)*Dx - 1/3"), 0, 1, (1, 2), (2,)),
        (schwarz("2/5 2/5 2/5"), 0, third, (1, 0), (Rational(3, 4),)),
        (D * AIRY, 0, 0, (1, 1, 0), (1,)),
    ],
)
def test_values_against_numerical_integration(operator, right, start, derivatives, ends):
    y = equation(operator, right).solve(values(start, *derivatives))
    for end in ends:
        expected = integrated(operator, sp.S(right), sp.N(start, 20), derivatives, sp.N(end, 20))
        assert complex(y.subs(x, end).evalf(15)) == pytest.approx(expected, rel=1e-8)


def test_a_formula_that_changes_its_branch_is_restricted():
    operator = schwarz("2/5 2/5 2/5", (x**3 + x) / 2)
    y = equation(operator).solve(values(third, 1, 0))
    assert isinstance(y, sp.Piecewise)
    assert y.subs(x, Rational(9, 10)) is sp.nan
    assert complex(y.subs(x, Rational(1, 4)).evalf()) == pytest.approx(integrated(operator, 0, 1 / 3, (1, 0), 1 / 4))


def test_a_dihedral_factor_under_an_integral_from_a_singular_point():
    operator = gauss(third, 2 * third, half)
    y = equation(operator, x).solve({f(x): O(x**2)})
    head = operator.series_coefficient(x, n := sp.Symbol("n")).unroll({2: third}, 30, start=2)
    assert not y.has(sp.Piecewise, n)
    assert complex(y.subs(x, POINT).evalf()) == pytest.approx(float(sum(c * POINT**i for i, c in enumerate(head, 2))))


@pytest.mark.parametrize("operator", [CUBIC, schwarz("1/2 1/3 1/4"), BESSEL])
def test_a_miswritten_formula_is_caught(operator, monkeypatch):
    original = Germs.exp
    monkeypatch.setattr(Germs, "exp", lambda germs, rate: original(germs, rate) * (1 + x / 10**6))
    with pytest.raises(AssertionError, match="by substitution"):
        equation(operator).solve(values(half, 1, 0))


def test_the_equation_of_moll():
    m = sp.Symbol("m", integer=True, nonnegative=True)
    left = 4 * (a**2 - 1) * f(a).diff(a, 2) + 4 * a * (2 * m + 3) * f(a).diff(a) + (4 * m + 3) * f(a)
    start = sp.beta(Rational(1, 4), m + Rational(3, 4)) / 4
    slope = -(m + 1) * sp.beta(Rational(3, 4), m + Rational(5, 4)) / 2
    y = cr.LinearEquation(sp.Eq(left, 0), f(a)).solve({f(0): start, f(a).diff(a).subs(a, 0): slope})
    expected = mpmath.quad(lambda t: (t**4 + 2 * t**2 / 3 + 1) ** -3, [0, 1, mpmath.inf])
    assert complex(y.subs({m: 2, a: third}).evalf()) == pytest.approx(float(expected))


@pytest.mark.parametrize(
    ("operator", "right", "initial", "expected"),
    [
        (gauss(a, b, c), 0, {f(0): 1}, sp.hyper([a, b], [c], x)),
        (BESSEL, 0, {f(0): 2}, 2 * sp.besselj(0, x)),
        (BESSEL, 0, {f(x): log(x / 2) + sp.EulerGamma + O(x)}, sp.pi * sp.bessely(0, x) / 2),
        (A("x^2*Dx^2 + x*Dx - a^2"), 0, {f(x): x**a + O(x ** (a + 1), x)}, x**a),
        (A("(1 - x^2)*Dx^2 - 2*x*Dx + 4/9"), 0, {f(1): 1}, sp.legendre(third, x)),
        (A("x*Dx^2 + Dx"), 1 / (1 - x), {f(0): 0}, sp.polylog(2, x)),
        (A("x*(1 - x)*Dx^2 + (1 - x)*Dx"), 1, {f(0): 0, f(1): sp.pi**2 / 6}, sp.polylog(2, x)),
        (A("(x - 1)*Dx - 1/2"), 0, {f(x): sp.sqrt(x - 1) + O(x - 1, (x, 1))}, sp.sqrt(x - 1)),
        (D**2 + a**2, 0, values(0, 1, 0), sp.cos(a * x)),
        (D, log(1 - x), {f(1): 0}, (x - 1) * log(1 - x) + 1 - x),
        (D, log(x - 1), {f(1): 0}, (x - 1) * log(x - 1) + 1 - x),
        (D, sp.polylog(2, x) / x, {f(1): 0}, sp.polylog(3, x) - sp.zeta(3)),
        (A("(x - 1)*Dx - 1/2"), 0, {f(x): sp.sqrt(1 - x) + O(x - 1, (x, 1))}, sp.sqrt(1 - x)),
        (D**2, 0, {f(x): 3 * x + O((x - 1) ** 2, (x, 1))}, 3 * x),
        (A("x^2*Dx - 1"), 0, {f(x): sp.exp(-1 / x) + O(x * sp.exp(-1 / x), x)}, sp.exp(-1 / x)),
        (A("x^2*Dx + 1"), x + x**2, {f(0): 0}, x),
        (A("(x - 1)^2*Dx + 1"), 0, {f(1): 0, f(0): 1}, sp.exp(1 + 1 / (x - 1))),
        (A("x^4*Dx^2 + x^3*Dx - 1"), 0, {f(0): 0, f(1): sp.besselk(0, 1)}, sp.besselk(0, 1 / x)),
        (AIRY, 0, {f(1): sp.airyai(1), f(sp.oo): 0}, sp.airyai(x)),
        (A("Dx^2 + 2*x*Dx"), 0, {f(0): 1, f(x): O(1 / x, FAR)}, 1 - sp.erf(x)),
        (
            A("x^2*Dx^2 + x*Dx - x^2 - 1/25"),
            0,
            {f(x): sp.sqrt(sp.pi / 2) * sp.exp(-x) / sp.sqrt(x) + O(sp.exp(-x) / x, FAR)},
            sp.besselk(Rational(1, 5), x),
        ),
        (D**2, 2, {f(-1): 1, f(2): 4}, x**2),
        (A("(Dx^2 - x^3 - x - 1)*(Dx - 1)"), 0, values(0, 1, 1, 1), sp.exp(x)),
    ],
)
def test_known_functions(operator, right, initial, expected):
    assert sp.expand(equation(operator, right).solve(initial) - expected) == 0


@pytest.mark.parametrize(
    ("operator", "initial", "error", "text"),
    [
        (AIRY, {f(0): 1}, cr.MissingInitialValues, "derivative of order 1 at 0"),
        (D**2 + 1, {f(0): 0, f(sp.pi): 0}, cr.MissingInitialValues, "derivative of order 1 at 0"),
        (A("4*x^2*Dx^2 + 4*x*Dx - 1"), {f(0): 0}, cr.MissingInitialValues, r"sqrt\(x\)"),
        (D**2 + 1, values(0, 1, 2, 3), InvalidInput, "no solution"),
        (D - 1, {f(0): 1, f(1): 3}, InvalidInput, "no solution"),
        (BESSEL, values(0, 1, 1), InvalidInput, "no solution"),
        (BESSEL, {f(x): x}, InvalidInput, "must end in"),
        (A("x*Dx^2 + Dx"), {f(-1): 0, f(1): 1}, Unsupported, "across 0"),
        (A("x^2*Dx - 1"), {f(0): 0}, cr.MissingInitialValues, "1 free constant"),
        (D**2 - 1, {f(0): 1, f(x): 1 + O(1 / x, FAR)}, Unsupported, "behaviour at oo"),
        (D**2 - a**2, {f(0): 1, f(x): O(1 / x, FAR)}, Unsupported, "sign of the real part"),
        (A("Dx^2 - x^3 - x - 1"), values(0, 1, 0), cr.NoClosedForm, "not Liouvillian"),
        (A("(Dx^2 - x^3 - x - 1)*(Dx - 1)"), values(0, 1, 0, 0), cr.NoClosedForm, "not Liouvillian"),
    ],
)
def test_errors(operator, initial, error, text):
    with pytest.raises(error, match=text):
        equation(operator).solve(initial)


@pytest.mark.parametrize(
    "parameters", [(eps, -2 * eps, 1 + eps), (1, 1 + eps, 2 - eps), (half + eps, 1, 3 * half - eps)]
)
def test_expansions_of_gauss_functions(parameters):
    series = equation(gauss(*parameters)).expand({f(0): 1}, eps, 2)
    function = sp.lambdify(eps, sp.hyper(parameters[:2], parameters[2:], third), "mpmath")
    for k, expected in enumerate(mpmath.taylor(function, 0, 2)):
        assert complex(series.coefficient(k).subs(x, third).evalf()) == pytest.approx(float(expected), abs=1e-12)


def test_expansion_with_a_drop_of_order_and_truncated_input():
    series = equation(eps * D**2 + D, 2 * x + O(eps**3)).expand({f(0): 1 / eps}, eps, 2)
    assert [series.coefficient(k) for k in range(-1, 3)] == [1, x**2, -2 * x, 0]
    with pytest.raises(cr.MissingInitialValues, match="the value at 0 to 2 more"):
        equation(D - eps).expand({f(0): 1 + O(eps)}, eps, 2)
    with pytest.raises(InvalidInput, match="right side"):
        equation(D - eps, O(eps)).expand({f(0): 1}, eps, 2)


def test_expansion_from_the_leading_term_of_a_series():
    series = equation(x * D + eps).expand({f(x): x**-eps + O(x ** (1 - eps), x)}, eps, 2)
    assert series.coefficient(2) == log(x) ** 2 / 2
