"""Moments are compared with quadrature, in which distributions act by their definitions."""

import pickle
from itertools import pairwise

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import DiracDelta, Rational, Sum, binomial, factorial, log, polylog, sqrt

import creative as cr
from creative import HarmonicSum, PlusDistribution, inverse_mellin, mellin
from creative.functions.sums_values import value_at
from creative.transforms.harmonic import Harmonic
from orealg import InvalidInput, Unsupported
from tests.benchmarks.transforms import indices

n = sp.Symbol("n", integer=True, nonnegative=True)
x, a, b, k, t, eps = sp.symbols("x a b k t eps")
half, AT = Rational(1, 2), {a: Rational(2, 7), b: Rational(3, 5)}
central, harmonic = binomial(2 * n, n), HarmonicSum([1], n)


def quadrature(f, index, cuts=()):
    f = sp.expand(sp.S(f).subs(AT).subs(n, index) * x**index, power_base=False, log=False, multinomial=False)
    total, integrand = 0, 0
    for term in sp.Add.make_args(f):
        test, own = term.as_independent(DiracDelta, PlusDistribution, as_Add=False)
        if isinstance(own, DiracDelta):
            order, slope = (*own.args, 0)[1], own.args[0].diff(x)
            total += test.diff(x, order).subs(x, -own.args[0].subs(x, 0) / slope) / (abs(slope) * (-slope) ** order)
        elif isinstance(own, PlusDistribution):
            g, _, point, order = own.args
            integrand += g * (
                test - sum(test.diff(x, j).subs(x, point) * (x - point) ** j / factorial(j) for j in range(order))
            )
        else:
            integrand += term
    integrand = sp.S(integrand)
    function = sp.lambdify(
        x, integrand.xreplace({c: c.evalf(60) for c in integrand.atoms(sp.Function) if c.is_number}), "mpmath"
    )
    ends = [0, *cuts, 1]
    with mpmath.workdps(60):  # a tanh-sinh rule with few nodes, which are costly
        for low, high, j in ((low, high, j) for low, high in pairwise(ends) for j in range(-16, 17)):
            u, width = mpmath.pi / 2 * mpmath.sinh(j / 5), mpmath.mpf(high - low)
            weight = width * mpmath.pi * mpmath.cosh(j / 5) / (20 * mpmath.cosh(u) ** 2)
            total += complex(weight * function(mpmath.mpf(low) + width * (1 + mpmath.tanh(u)) / 2))
    return complex(total)


def assert_moments(f, sequence, indices=(0, 3), cuts=()):
    for i in indices:
        exact = complex(value_at(sp.S(sequence).subs(AT), n, i).evalf(15))
        assert quadrature(f, i, cuts) == pytest.approx(exact, rel=2e-6)


@pytest.mark.parametrize(
    "f",
    [
        log(1 - x) / x,
        log(x) / (1 + x + x**2),
        log(x) ** 2 * log(1 - x) / (1 - x) ** 2,
        polylog(3, (1 - x) / 2) / (2 - x),
        log(x) / ((1 - x) * sqrt(4 - x)),
        log(1 - x) / sqrt(1 + x),
        x**a * (1 - x) ** b * log(1 - x),
        log(1 - a * x),
        sp.exp(x) * log(x),
        sp.asin(x),
        sqrt(1 - sqrt(x)),
        sqrt(1 + sqrt(1 - x)),
        sp.elliptic_e(x),
        sp.elliptic_k(1 - x),
        (1 + x**2) * PlusDistribution(log(1 - x) / (1 - x), x),
        sp.exp(x) * PlusDistribution(1 / (1 - x) ** 2, x, order=2),
        log(x) * PlusDistribution((1 + x) / (1 - x), x),
        sp.exp(x) * DiracDelta(1 - x, 2) + x * DiracDelta(3 * x - 1, 1),
        (-1) ** n * log(x) / (1 + x) + n * DiracDelta(x - 1),
    ],
)
def test_transforms(f):
    assert_moments(f, mellin(f, x, n))


@pytest.mark.parametrize("f", [log(2 * x) / (1 - 2 * x), log(1 - 2 * x), PlusDistribution(1 / (1 - 2 * x), x, half)])
def test_singular_points_inside(f):
    assert_moments(f, mellin(f, x, n), cuts=[half])


@pytest.mark.parametrize(
    ("f", "value"),
    [
        (log(x) / (1 + x**2), -sp.Catalan),
        (log(x) / (sqrt(x) * (1 - x)), -(sp.pi**2) / 2),
        (log(1 - x) / sqrt(x * (1 - x)), -2 * sp.pi * log(2)),
        (1 / (sqrt(x) * (1 + x)), sp.pi / 2),
        (sp.asin(x) / x, sp.pi * log(2) / 2),
        (sp.asech(x), sp.pi / 2),
        (sp.atan(sqrt((1 - x) / x)), sp.pi / 4),
    ],
)
def test_constants_have_their_names(f, value):
    assert sp.expand(value_at(mellin(f, x, n), n, 0)) == value


@pytest.mark.parametrize(
    "f",
    [
        sp.Heaviside(x - half) * log(1 - x) + sp.Heaviside(1 - x) * DiracDelta(1 - x) / 3,
        sp.Piecewise((x, x < half), (1 - x, True)),
        (1 - x) ** n,
        sp.exp(-1 / x),
        sp.asinh(-2 / x),
        DiracDelta(x, 2) / (1 - x) + 1,
    ],
)
def test_steps_and_other_functions_outside_the_routes(f):
    assert_moments(f.subs(sp.Heaviside(1 - x), 1), mellin(f, x, n), cuts=[half])


def test_a_series_as_the_function():
    assert_moments(-log(1 - x), mellin(Sum(x**k / k, (k, 1, sp.oo)), x, n))


@pytest.mark.parametrize(
    "sequence",
    [
        binomial(3, n) + harmonic,
        binomial(2 * n - 1, n),
        sp.Piecewise((7, sp.Eq(n, 0)), (harmonic / n, True)),
        sp.KroneckerDelta(n, 1) + sp.gamma(n / 2 + 1) / sp.gamma(n / 2 + 3 * half),
        Sum((-1) ** k * k**2 * binomial(n, k), (k, 0, n)),
    ],
)
def test_exceptional_first_values_are_deltas_at_zero(sequence):
    assert_moments(inverse_mellin(sequence, n, x), sequence, [0, 1, 2])
    assert_moments(inverse_mellin(sequence, n, x, offset=-1) / x, sequence, [3])


def test_conditions_of_convergence():
    beta = sp.gamma(a + n + 1) * sp.gamma(b + 1) / sp.gamma(a + b + n + 2)
    assert mellin(x**a * (1 - x) ** b, x, n, assume=[a > -1, b > -1]) == beta
    conditional = mellin(x**a * (1 - x) ** b, x, n)
    assert conditional.subs({a: 0, b: -2}) is conditional.subs({a: -3 * half, b: 0, n: 0}) is sp.nan
    assert mellin(1 / x**2, x, n) == sp.Piecewise((1 / (n - 1), n >= 2))
    assert mellin(1 / (1 - a * x), x, n).subs(a, 2) is sp.nan
    assert inverse_mellin(conditional, n, x).subs(AT) == (x**a * (1 - x) ** b).subs(AT)


@pytest.mark.parametrize(
    ("sequence", "cuts"),
    [
        (n**2 + 2**-n, ()),
        (n * harmonic, ()),
        (HarmonicSum([-2], n) / (n + 1), ()),
        (HarmonicSum([1], 2 * n), ()),
        (1 / (n**2 + 1), ()),
        (4**n / central, ()),
        (harmonic * central, ()),
        (Sum(1 / (k * binomial(2 * k, k)), (k, 1, n)), ()),
        (factorial(n) * (sp.E - Sum(1 / factorial(k), (k, 0, n))), ()),
        (Sum((-1) ** k * binomial(n, k) / (k + 1) ** 2, (k, 0, n)), ()),
        (sp.gamma(n / 2 + 1) / sp.gamma(n / 2 + 3 * half), ()),
        (HarmonicSum([1], n, [2]), [half]),
        (HarmonicSum([1, 1], n, [half, 2]), [half]),
        (Sum(binomial(2 * k, k), (k, 0, n)), [half / 2]),
    ],
)
def test_densities_and_the_way_back(sequence, cuts, offset=0):
    f = inverse_mellin(sequence, n, x, offset=offset)
    assert_moments(f * x**offset, sequence, [3], cuts)
    gap = value_at(mellin(f, x, n, offset=offset), n, 5) - value_at(sequence, n, 5)
    assert abs(gap.evalf(20, maxn=40)) < 1e-18


@pytest.mark.parametrize("sequence", [n * harmonic, 4**n / central, n * HarmonicSum([1], n, [2])])
def test_the_other_convention(sequence):
    test_densities_and_the_way_back(sequence, [half], -1)


@pytest.mark.parametrize("assume", [[a > 0], [a > -1, a < 0], [a > -2, a < -1]])
def test_the_assumptions_choose_the_subtraction(assume):
    sequence = factorial(n) / sp.gamma(n + a + 1)
    assert mellin(inverse_mellin(sequence, n, x, assume=assume), x, n, assume=assume) == sequence


@pytest.mark.parametrize(
    "sequence",
    [
        binomial(3 * n, n) / (n + 1),
        binomial(4 * n, 2 * n) / (2 * n + 1),
        central**2,
        1 / binomial(3 * n, n),
        Sum(binomial(n, 2 * k) * binomial(2 * k, k), (k, 0, n)),
    ],
)
def test_densities_that_need_the_solver(sequence):
    assert_moments(inverse_mellin(sequence, n, x), sequence, [2, 3])


@pytest.mark.parametrize("weight", [1, 2, 3, 4])
def test_every_harmonic_sum_to_x_space_and_back(weight):
    for word in indices(weight):
        assert mellin(inverse_mellin(HarmonicSum(word, n), n, x), x, n) == HarmonicSum(word, n)


@settings(max_examples=4)
@given(st.sampled_from(indices(2) + indices(3)))
def test_the_routes_agree(word):
    f = inverse_mellin(own := HarmonicSum(word, n), n, x)
    assert mellin(f, x, n, method="equation") == own
    assert mellin(inverse_mellin(own, n, x, method="equation"), x, n) == own
    with pytest.MonkeyPatch.context() as patch:  # the general recursion, without the tables
        patch.setattr(Harmonic, "poles", lambda *_: None)
        patch.setattr(Harmonic, "indices", lambda *_: None)
        assert mellin(f, x, n) == own
        assert sp.expand(inverse_mellin(own, n, x) - f) == 0


def test_the_splitting_function_of_a_quark():
    """Its moments are the anomalous dimension of Gross and Wilczek (1974)."""
    f = (1 + x**2) * PlusDistribution(1 / (1 - x), x) + 3 * DiracDelta(1 - x) / 2
    expected = 3 * half + 1 / (n * (n + 1)) - 2 * harmonic
    assert sp.cancel(mellin(f, x, n, offset=-1) - expected) == 0
    assert sp.expand(inverse_mellin(expected, n, x, offset=-1) - 2 * PlusDistribution(1 / (1 - x), x)) == sp.expand(
        3 * DiracDelta(1 - x) / 2 - 1 - x
    )


def test_a_density_that_is_only_known_as_meijers():
    f = inverse_mellin(binomial(4 * n, n) / (3 * n + 1), n, x).subs(n, 2)
    own = sp.lambdify(x, f, "mpmath")
    # Near 1, where its series is slow, the density is small.
    assert mpmath.quad(lambda t: t**2 * own(t), [0, 0.99], maxdegree=2) == pytest.approx(4, rel=1e-2)


def test_expansions():
    moments = mellin(cr.Expansion((1 - x) ** eps, eps, 2), x, n)
    assert moments == cr.Expansion(sp.beta(n + 1, 1 + eps), eps, 2)
    f = inverse_mellin(cr.Expansion(sp.beta(n + 1, eps), eps, 1), n, x)
    expected = [DiracDelta(1 - x), *(PlusDistribution(log(1 - x) ** j / (1 - x), x) for j in (0, 1))]
    assert [f.coefficient(j) for j in (-1, 0, 1)] == expected
    assert mellin(f * (1 + eps), x, n) == cr.Expansion(sp.beta(n + 1, eps) * (1 + eps), eps, 1)


def test_no_closed_form_comes_with_the_equation():
    f = 1 / sqrt(1 + x + x**2)
    with pytest.raises(cr.NoClosedForm) as caught:
        mellin(f, x, n)
    equation = caught.value.equation
    left = sum(complex(c.subs(n, 1)) * quadrature(f, 1 + e) for (e,), c in equation.operator.terms().items())
    assert left == pytest.approx(complex(equation.rhs.subs(n, 1)))
    with pytest.raises(cr.NoClosedForm) as caught:
        inverse_mellin(Sum(binomial(n, k) ** 2 * binomial(n + k, k) ** 2, (k, 0, n)), n, x)
    assert caught.value.equation.operator.order() == 3


def test_plus_distributions_as_objects():
    plus = PlusDistribution(a / (1 - x) ** 2, x, order=2)
    assert pickle.loads(pickle.dumps(plus)) == plus
    assert plus.subs(x, half) == 4 * a
    assert sp.latex(plus.diff(a)) == r"\left[\frac{1}{\left(1 - x\right)^{2}}\right]_{++}"


@pytest.mark.parametrize(
    ("f", "error", "text"),
    [
        (1 / (1 - x), cr.Divergent, "at 1,"),
        (log(x) * log(1 - x) / (1 - x) ** 2, cr.Divergent, "at 1,"),
        (sp.elliptic_k(x) / (1 - x), cr.Divergent, "at 1,"),
        (1 / (1 - x - x**2), cr.Divergent, r"sqrt\(5\)"),
        (PlusDistribution(1 / (1 - x) ** 2, x), cr.Divergent, "at 1,"),
        (PlusDistribution(1 / (x - x**2), x), cr.Divergent, "at 0,"),
        (PlusDistribution(1 / (1 - x), x) * log(1 - x), cr.Divergent, "not smooth"),
        (DiracDelta(1 - x, 1) * sqrt(1 - x), cr.Divergent, "not smooth"),
        (PlusDistribution(1 / (1 - x), x) * DiracDelta(1 - x), InvalidInput, "no distribution"),
        (sqrt((1 - 2 * x) ** 2), Unsupported, "analytic"),
        (sp.besselj(0, x) / (1 - 2 * x), cr.Divergent, "x = 1/2"),
        (x**n * DiracDelta(1 - x), InvalidInput, "no distribution"),
        (sp.gamma(x + 1), cr.NotHolonomic, "not holonomic"),
    ],
)
def test_errors(f, error, text):
    with pytest.raises(error, match=text):
        mellin(f, x, n)


@pytest.mark.parametrize("sequence", [factorial(n), 1 / factorial(n) + harmonic])
def test_sequences_without_a_density(sequence):
    with pytest.raises(cr.Divergent, match="like a power of n!"):
        inverse_mellin(sequence, n, x)
