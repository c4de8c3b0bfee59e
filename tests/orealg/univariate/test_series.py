"""Formal solutions, against expansions from the literature and against the equation itself."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, oo, sqrt

from orealg import Delta, Der, Euler, InvalidInput, OreAlgebra, QShift, Shift, Unsupported

x, n, a, b, c, s = sp.symbols("x n a b c s")
D, S = OreAlgebra([Der(x)], parameters=[a, b, c]), OreAlgebra([Shift(n)], parameters=[a])
GAUSS = D("x*(1 - x)*Dx^2 + (c - (a + b + 1)*x)*Dx - a*b")


def test_riemanns_scheme():
    for point, exponents in {0: (0, 1 - c), 1: (0, c - a - b), oo: (a, b), sqrt(2): (0, 1), a: (0, 1)}.items():
        assert GAUSS.indicial_polynomial(s, point).expand() == sp.expand(sp.prod(s - e for e in exponents))
        assert {f.exponent for f in GAUSS.generalized_series(2, point)} == set(exponents)
    (f,) = (f for f in GAUSS.generalized_series(3) if f.exponent == 0)
    assert sp.factor(f.coefficients[2][0]) == a * (a + 1) * b * (b + 1) / (2 * c * (c + 1))


def test_other_generators():
    assert OreAlgebra([Euler(x)])("Tx^2 - 4 + x").indicial_polynomial(s) == s**2 - 4
    assert OreAlgebra([Delta(n)])("n*Fn - 3").indicial_polynomial(s) == s + 3


def test_hankels_expansion():
    found = {f.exponential: f for f in D("x^2*Dx^2 + x*Dx + x^2 - a^2").generalized_series(2, oo)}
    f = found[sp.exp(sp.I * x)]
    assert (f.exponent, sp.expand(f.coefficients[1][0])) == (Rational(1, 2), sp.expand(sp.I * (4 * a**2 - 1) / 8))


def test_harmonic_numbers():
    one, logarithmic = S("(n + 2)*Sn^2 - (2*n + 3)*Sn + n + 1").generalized_series(7)
    assert one.as_expr() == 1
    assert -logarithmic.as_expr() == sp.log(n) + 1 / (2 * n) - 1 / (12 * n**2) + 1 / (120 * n**4) - 1 / (252 * n**6)


def test_stirlings_series():
    # n!/Γ(n + 1/2) = √n·(1 + 1/(8n) + 1/(128n²) - 5/(1024n³) + ...), and its reciprocal has the opposite odd terms.
    (f,) = S("2*Sn - 2*n - 1").generalized_series(4)
    assert (f.exponential, f.exponent) == (sp.factorial(n), Rational(1, 2))
    assert f.coefficients == ((1,), (Rational(-1, 8),), (Rational(1, 128),), (Rational(5, 1024),))


def test_involutions():
    # Knuth, The Art of Computer Programming 3, 5.1.4: the series begins 1 + 7/(24√n).
    found = {f.exponential: f for f in S("Sn^2 - Sn - n - 1").generalized_series(2)}
    f = found[sqrt(sp.factorial(n)) * sp.exp(sqrt(n))]
    assert (f.exponent, f.ramification, f.coefficients) == (Rational(1, 4), 2, ((1,), (Rational(7, 24),)))


def relative_residual(p, f, size):
    """|p·f| over the largest of its terms, near the point."""
    (g,), expr = p.algebra.generators, f.as_expr()
    values = {a: Rational(2, 7), b: Rational(3, 11), c: Rational(5, 13)}
    values[g.variable] = sp.Integer(size) if f.point is oo else f.point.subs(a, values[a]) + Rational(1, size)
    numbers = {r: r.eval_approx(400) for r in expr.atoms(sp.CRootOf)}
    point = {v: value.xreplace(numbers).n(400) for v, value in values.items()}
    expr, terms = expr.xreplace(numbers), []
    for i in range(p.order() + 1):
        terms.append((p.terms().get((i,), sp.S.Zero) * expr).xreplace(point).n(400))
        expr = g.apply(expr)
    return abs(sum(terms).n(400)) / (max(abs(t) for t in terms) or 1)


def assert_basis(p, point):
    """Further terms must shrink the residual, which a wrong one would stop."""
    short, long = (p.generalized_series(count, point) for count in (4, 10))
    assert len({f.as_expr() for f in long}) == p.order()
    for rough, fine in zip(short, long, strict=True):
        assert fine.coefficients[:4] == rough.coefficients
        gain = sp.Float(10) ** (-Rational(12 * 4, fine.ramification))
        assert relative_residual(p, fine, 10**12) <= max(gain * relative_residual(p, rough, 10**12), 1e-300)


@pytest.mark.parametrize(
    ("p", "point"),
    [
        (D("x^2*Dx^2 + x*Dx + x^2 - 4"), 0),
        (D("(x*Dx)^2*(x*Dx - 1)^2 + x + x^2*Dx"), 0),
        (D("(x^2 + 1)*Dx^2 + Dx + 1"), sp.I),
        (D("(x^3 - x - 1)*Dx - 1"), sp.CRootOf(x**3 - x - 1, 0)),
        (D("(x - a)^2*Dx^2 + b*x"), a),
        (D("(x*Dx)^3 - x*Dx - 1 + x"), 0),
        (D("Dx^3 - x"), oo),
        (D("Dx^2 - a*x"), oo),
        (D("x^3*Dx^2 + x*Dx - 1"), 0),
        (D("x^2*Dx - 1").symmetric_product("x^3*Dx^2 - 1 + x"), 0),
        (D("x^3*Dx - 1").symmetric_product("x*Dx^2 + Dx + 1"), 0),
        (S("(n + 2)^3*Sn^2 - (2*n + 3)*(17*n^2 + 51*n + 39)*Sn + (n + 1)^3"), oo),
        (S("(n + 2)*Sn^2 - (2*n + 3 - a)*Sn + n + 1"), oo),
        (S("n*(Sn - 1)^3 + 1"), oo),
        (S("n^2*(Sn - 2)^3 + Sn"), oo),
        (S("Sn^2 - n^2*Sn + n"), oo),
        (S("(Sn^2 - n)^2 + Sn"), oo),
    ],
    ids=str,
)
def test_the_series_solve_the_equation(p, point):
    assert_basis(p, point)


@settings(max_examples=8)
@given(st.sampled_from([Der(x), Shift(n)]), st.lists(st.tuples(*[st.integers(0, 2)] * 3), min_size=3, max_size=3))
def test_random_equations_at_infinity(generator, rows):
    (d,), v = OreAlgebra([generator]).gens, generator.variable
    assert_basis(sum(((1 + u) * v**e + w * v ** (e - 1)) * d**i for i, (u, w, e) in enumerate(rows)), oo)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: S("Sn - 1").generalized_series(3, 0), InvalidInput, "at oo only"),
        (lambda: D("Dx").generalized_series(0), InvalidInput, "count"),
        (lambda: D("Dx").generalized_series(3, x), InvalidInput, "free of x"),
        (lambda: D("Dx").generalized_series(3, -oo), InvalidInput, "no number"),
        (lambda: D(0).generalized_series(), InvalidInput, "zero"),
        (lambda: D("Dx").indicial_polynomial(a), InvalidInput, "new symbol"),
        (lambda: D("(x*Dx)^3 + x*Dx + a").generalized_series(), Unsupported, "zeros of"),
        (lambda: OreAlgebra([QShift(x, 2)])("Qx - x").generalized_series(), Unsupported, "q-shifts"),
    ],
)
def test_errors(call, error, words):
    with pytest.raises(error, match=words):
        call()
