"""`simplify_sums` against direct summation and known identities."""

import pytest
import sympy as sp
from hypothesis import given, settings
from sympy import Eq, Sum, binomial, harmonic

from creative import Divergent, HarmonicSum, simplify_sums
from creative.functions.sums import NestedSum
from orealg import InvalidInput, Unsupported
from tests.creative.nested.sums.direct import harmonic_sums, n, number, sequences, summands

k, j = sp.symbols("k j", integer=True)
m, x, a = sp.Symbol("m", integer=True, nonnegative=True), *sp.symbols("x a")


def S(*indices, at=n):
    return HarmonicSum(indices, at)


def termwise(expr):
    if isinstance(expr, sp.Sum | sp.Product):
        *inner, (i, low, high) = expr.limits
        term = expr.func(expr.function, *inner) if inner else expr.function
        return (sp.Add if expr.func is Sum else sp.Mul)(*(termwise(term.subs(i, v)) for v in range(low, high + 1)))
    return expr.func(*map(termwise, expr.args)) if expr.has(Sum, sp.Product) else expr


def value(expr, point):
    while isinstance(expr, sp.Piecewise):
        expr = next(e for e, condition in expr.args if condition.subs(point))
    return termwise(expr.subs(point))


def sums(expr):
    return {expr} if isinstance(expr, Sum | NestedSum) else set().union(*map(sums, expr.args))


@given(sequences, summands)
@settings(max_examples=20)
def test_values_are_kept(f, g):
    case = f.moved(1, 1) + g.summed(1)
    result = simplify_sums(case.expr, n)
    assert [number(value(result, {n: i})) for i in (0, 1, 3)] == [case.at(i) for i in (0, 1, 3)]


@given(harmonic_sums, harmonic_sums)
@settings(max_examples=20)
def test_products_of_harmonic_sums(f, g):
    case = f * g + g.moved(1, 1)
    result = simplify_sums(case.expr, n)
    assert [number(value(result, {n: i})) for i in (0, 4)] == [case.at(i) for i in (0, 4)]


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        (S(2, 1) + S(1, 2) - S(3), S(1) * S(2)),
        (S(1, 1), S(1) ** 2 / 2 + S(2) / 2),
        (S(1, 2) + S(1, 3) * S(1, 1, 2), S(1, 2) + S(1, 3) * S(1, 1, 2)),
        (S(2, 1, at=2 * n) + S(1, 2, at=2 * n) - S(3, at=2 * n), S(1, at=2 * n) * S(2, at=2 * n)),
        (Sum(1 / (2 * k - 1), (k, 1, n)) + harmonic(n) / 2, S(1, at=2 * n)),
        (Sum(1 / (j * k**2), (j, 1, k), (k, 1, n)), S(2, 1)),
        (Sum(harmonic(k) / (k + 1) ** 2, (k, 1, n)), S(2, 1) - S(3) + S(1) / (n + 1) ** 2),
        (Sum(binomial(m, k) * (m - 2 * k), (k, 0, n)), (m - n) * binomial(m, n)),
        (Sum(k * sp.factorial(k), (k, 0, n)), (n + 1) * sp.factorial(n) - 1),
        (Sum(n / (n - k + 1), (k, 1, n)), n * S(1)),
        (Sum(n * k + 1 / k, (k, 1, n)), n**2 * (n + 1) / 2 + S(1)),
        (sp.Product(k, (k, n + 1, 2 * n)), binomial(2 * n, n) * sp.factorial(n)),
        (Sum(harmonic(k) / k**2, (k, n + 1, sp.oo)), 2 * sp.zeta(3) - S(2, 1)),
        (sp.rf(a + 2, n) + sp.gamma(n + x - 1), sp.rf(a + 2, n) + sp.gamma(n + x - 1)),
    ],
    ids=str,
)
def test_known_forms(expr, expected):
    assert simplify_sums(expr, n) == expected


@pytest.mark.parametrize(
    ("summand", "count"),
    [
        (harmonic(k) ** 2 / k**2 + harmonic(k), 2),
        (x * harmonic(k) ** 3 / k**2, 1),
        (k / (k**2 + 2 * k + 2), 1),
        (Sum(1 / (j * binomial(2 * j, j)), (j, 1, k)) / (k * binomial(2 * k, k)), 2),
        (harmonic(k) ** 3 / (k + 1) ** 2 + k * sp.factorial(k), 1),
        ((k + x) / (k**2 + 1), 1),
        ((1 + k + 1 / k) / binomial(2 * k, k), 1),
        (binomial(2 * k, k) / 4**k * Sum(1 / (j**2 * binomial(2 * j, j)), (j, 1, k)), 2),
    ],
    ids=str,
)
def test_few_sums_remain(summand, count):
    expr = Sum(summand, (k, 1, n))
    result = simplify_sums(expr, n)
    assert len(sums(result)) == count and not any(s.atoms(HarmonicSum) & {S(2, 1, 1)} for s in sums(result))
    assert value(result, {n: 4, x: 5}) == value(expr, {n: 4, x: 5})


@pytest.mark.parametrize(
    "expr",
    [
        Sum(binomial(3, k) * harmonic(k), (k, 0, n)),
        Sum(1 / sp.factorial(k - 3), (k, 0, n)),
        Sum(binomial(k, 2 * k - 4) + binomial(-k, k) + sp.ff(2, k) + sp.rf(-k, k), (k, 0, n)),
        n * (n - 1) * sp.Product(k - 2, (k, 1, n)) + 0**n,
        Sum(sp.Piecewise((7, Eq(k, 2)), (1 / (k - 2), True)), (k, 0, n)),
        Sum(binomial(40, k), (k, 0, n)),
    ],
    ids=str,
)
def test_exceptional_first_values(expr):
    result = simplify_sums(expr, n)
    assert all(value(result, {n: i}) == value(expr, {n: i}) for i in (*range(7), 42))


def test_values_outside_the_domain_are_not_listed():
    assert simplify_sums(Sum(binomial(3, k), (k, 0, n)), n, assume=[n > 2]) == 8


@pytest.mark.parametrize(
    ("expr", "symbol"),
    [
        (Sum(x**k * harmonic(k), (k, 1, n)), x),
        (Sum(k * x ** (2 * k), (k, 0, n)), x),
        (Sum((x**2 + 1) ** k, (k, 0, n)), x),
        (Sum((-1) ** k * binomial(m, k) * harmonic(k), (k, 0, n)), m),
        (Sum(binomial(m, k + 1) * (m - 2 * k - 2) + binomial(k + m, k) * k, (k, 0, n)), m),
        (Sum(binomial(m, k + 2), (k, 0, n)), m),
        (Sum(binomial(k, m) * harmonic(k), (k, 0, n)), m),
        (Sum(binomial(k, m) * 2**k, (k, 0, n)), m),
        (Sum(binomial(k, m) * 2**k * (k + 1), (k, 1, 2 * n)), m),
        (Sum(binomial(2 * k, a) * 2**k * k, (k, 1, n)), a),
        (Sum(harmonic(k) / ((k + m + 1) * (k + 2)), (k, 1, n)), m),
        (Sum(sp.rf(a - 1, k) / sp.factorial(k) * harmonic(k), (k, 1, n)), a),
    ],
    ids=str,
)
def test_exceptional_parameters(expr, symbol):
    result = simplify_sums(expr, n)
    for point in ({symbol: v, n: i} for v in range(0 if symbol == m else -2, 4) for i in range(5)):
        assert value(result, point) == value(expr, point), point


@pytest.mark.parametrize("summand", [k + harmonic(k), (k - 2) * harmonic(k + m) * 2**k, binomial(k, m) / (k + 2)])
def test_the_formula_holds_as_far_as_the_input_has_values(summand):
    expr = Sum(summand / binomial(m, k), (k, 0, n))
    result = simplify_sums(expr, n)
    for point in ({m: top, n: i} for top in range(1, 6) for i in (1, top)):
        assert value(result, point) == value(expr, point), point


def test_a_plain_symbol_is_a_natural_number():
    plain = sp.Symbol("n")
    assert simplify_sums(Sum((-1) ** (2 * k) / k, (k, 1, plain)), plain) == S(1, at=plain)


@pytest.mark.parametrize(
    ("expr", "error", "message"),
    [
        (Sum(1 / (k - 3), (k, 1, n)), InvalidInput, "no finite value at k = 3"),
        (sp.gamma(-n), InvalidInput, "no finite value"),
        (1 / (S(1, 1) - S(1) ** 2 / 2 - S(2) / 2), InvalidInput, "division by zero"),
        (0.5 * S(1), InvalidInput, "floating"),
        ("n", InvalidInput, "SymPy expression"),
        (Sum(1 / k, (k, n, sp.oo)), Divergent, "log"),
        (Sum(binomial(n, k), (k, 0, n)), Unsupported, "definite"),
        (1 / S(1), Unsupported, "denominator"),
        (sp.sqrt(n) + 1, Unsupported, r"sqrt\(n\)"),
        (S(1, at=n / 2), Unsupported, "n/2"),
        (HarmonicSum([1], n, [n]), Unsupported, "not recognised"),
    ],
    ids=str,
)
def test_errors(expr, error, message):
    with pytest.raises(error, match=message):
        simplify_sums(expr, n)


def test_an_infinite_inner_sum_is_not_read_backwards():
    i, j, top = sp.symbols("i j top", integer=True, positive=True)
    with pytest.raises(Unsupported, match="definite"):
        simplify_sums(sp.Sum(1 / (i * (i + j)), (i, 1, sp.oo), (j, 1, top)), top)


@pytest.mark.parametrize(
    "expr",
    [
        Sum(binomial(k, m + 1), (k, 0, n)),
        binomial(2 * n, n + m + 1) + sp.rf(n - m, m + 1),
        binomial(n - 3, m) + binomial(n + m - 2, m - 2) + binomial(n - 1, n - m),
        sp.rf(-sp.S.Half, n + a) + sp.ff(-sp.S.Half, n + a),
        Sum(2**k / (2 * k + 1), (k, -n, n)) + Sum(1 / k, (k, -2 * n - 1, -n - 1)),
        Sum(abs(k - 2) * sp.Max(k, 3) + sp.KroneckerDelta(k, 1) + sp.Heaviside(k - 2), (k, 0, n)),
    ],
    ids=str,
)
def test_terms_whose_first_value_misleads(expr):
    result = simplify_sums(expr, n)
    for point in ({n: i, m: j, a: sp.Rational(2, 7)} for i in (0, 1, 4) for j in (1, 2)):
        assert complex(value(result, point)) == pytest.approx(complex(value(expr, point)))


@pytest.mark.parametrize("expr", [binomial(m - n, m), binomial(n - m, n - m), sp.ff(n - m, m), binomial(-m, n - m)])
def test_a_top_that_changes_sign_with_a_parameter(expr):
    with pytest.raises(Unsupported, match="changes with the sign"):
        simplify_sums(expr, n)


def test_a_series_that_diverges_at_one_value_of_a_parameter():
    result = simplify_sums(Sum(x**k, (k, n, sp.oo)), n)
    assert result.subs({n: 2, x: sp.S.Half}).doit() == sp.S.Half
