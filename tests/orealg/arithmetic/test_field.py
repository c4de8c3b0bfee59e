import pickle

import pytest
import sympy as sp
from hypothesis import assume, given
from hypothesis import strategies as st

from orealg.arithmetic import factoring
from orealg.arithmetic.conversion import FieldBuilder
from orealg.errors import InvalidInput, LimitExceeded, Unsupported

x, y, a, t = sp.symbols("x y a t")
p = sp.Symbol("p", positive=True)
R = sp.Rational
CUBIC = sp.CRootOf(3 * x**3 - x - 1, 1)
POINT = {x: R(3, 7), y: R(-5, 3), a: R(11, 5), t: R(2, 9), p: R(7, 4)}

ATOMS = [x, y, sp.I, sp.sqrt(5), sp.pi, sp.sin(t), sp.cos(t), sp.sqrt(a), sp.S.One]
polynomials = st.lists(st.tuples(st.integers(-4, 4), st.sampled_from(ATOMS), st.sampled_from(ATOMS)), max_size=3).map(
    lambda terms: sp.Add(*(sp.Mul(*term) for term in terms))
)


def close(u, v):
    return abs(u.subs(POINT).evalf(40) - v.subs(POINT).evalf(40)) < 1e-25


@given(polynomials, polynomials, polynomials)
def test_arithmetic_agrees_with_numerics_and_is_canonical(f, g, h):
    u, v, w = FieldBuilder().all([f, g, h])
    assume(w)
    assert close(((u - v) * u / w + v).as_expr(), (f - g) * f / h + g)
    assert u / w + v / w == (u + v) / w
    assert hash(u / w * w) == hash(u)
    assert pickle.loads(pickle.dumps(u / w)) == u / w


@pytest.mark.parametrize(
    "zero",
    [
        sp.log(4) - 2 * sp.log(2),
        sp.log(R(8, 9)) - 3 * sp.log(2) + 2 * sp.log(3),
        sp.log(6 * p**2) - sp.log(2) - sp.log(3) - 2 * sp.log(p),
        sp.sin(t) ** 2 + sp.cos(t) ** 2 - 1,
        sp.sin(2 * t) - 2 * sp.sin(t) * sp.cos(t),
        sp.cos(t + a) - sp.cos(t) * sp.cos(a) + sp.sin(t) * sp.sin(a),
        sp.tan(t / 2) - sp.sin(t) / (1 + sp.cos(t)),
        sp.exp(sp.I * t) - sp.cos(t) - sp.I * sp.sin(t),
        sp.cosh(t) ** 2 - sp.sinh(t) ** 2 - 1,
        (sp.exp(t / 2) + 1) * (sp.exp(t / 2) - 1) - sp.exp(t) + 1,
        4**a - (2**a + 1) * (2**a - 1) - 1,
        sp.exp(a * sp.log(2)) - 2**a,
        (1 + sp.sqrt(sp.pi)) ** 2 - 1 - sp.pi - 2 * sp.sqrt(sp.pi),
        sp.sqrt(5 + 2 * sp.sqrt(6)) - sp.sqrt(2) - sp.sqrt(3),
        sp.GoldenRatio**2 - sp.GoldenRatio - 1,
        3 * CUBIC**3 - CUBIC - 1,
        sum(sp.CRootOf(x**3 - x - 1, i) for i in range(3)),
        sp.cos(sp.pi / 7) - sp.cos(2 * sp.pi / 7) + sp.cos(3 * sp.pi / 7) - R(1, 2),
        sp.exp(2 * sp.pi * sp.I / 3) + R(1, 2) - sp.sqrt(3) * sp.I / 2,
        sp.gamma(R(1, 4)) * sp.gamma(R(3, 4)) - sp.pi * sp.sqrt(2),
        sp.gamma(R(1, 3)) * sp.gamma(R(5, 3)) - 4 * sp.pi / (3 * sp.sqrt(3)),
        sp.gamma(R(1, 6)) - 2 ** R(-1, 3) * sp.sqrt(3 / sp.pi) * sp.gamma(R(1, 3)) ** 2,
        sp.gamma(a + 2) - a * sp.factorial(a) - a * sp.gamma(a),
        sp.gamma(2 * a) - sp.gamma(a) * sp.gamma(a + R(1, 2)) * 2 ** (2 * a - 1) / sp.sqrt(sp.pi),
        sp.gamma(a) * sp.gamma(1 - a) - sp.pi / sp.sin(sp.pi * a),
        (a ** R(1, 4) + 1) * (a ** R(1, 4) - 1) - sp.sqrt(a) + 1,
    ],
    ids=str,
)
def test_known_relations_are_recognised(zero):
    assert not FieldBuilder()(zero)


@pytest.mark.parametrize("q", [5, 6, 8, 10, 12])
def test_gamma_values_keep_their_value(q):
    for j in range(1, q):
        value = sp.gamma(R(j, q))
        assert close(FieldBuilder()(value).as_expr(), value)


@pytest.mark.parametrize(
    "hidden",
    [
        4 * sp.atan(R(1, 5)) - sp.atan(R(1, 239)) - sp.pi / 4,
        sp.log(3 + 2 * sp.sqrt(2)) - 2 * sp.log(1 + sp.sqrt(2)),
        sp.erf(a) + sp.erfc(a) - 1,
        sp.sqrt(a**2) - a,
        sp.sqrt(a * y) - sp.sqrt(a) * sp.sqrt(y),
        (-1) ** sp.Symbol("n", integer=True) - 1,
    ],
    ids=str,
)
def test_a_hidden_zero_is_never_inverted(hidden):
    with pytest.raises(Unsupported, match="cannot decide"):
        FieldBuilder()(x * hidden).inverse()


def test_a_tiny_constant_is_not_taken_for_zero():
    tiny = sp.pi - R(int(sp.pi * 10**900), 10**900)
    assert FieldBuilder()(tiny).is_nonzero()


@pytest.mark.parametrize("bad", [0.5, x + 0.5, sp.oo, "x", 1 / (sp.log(4) - 2 * sp.log(2)), sp.Matrix([x]), True])
def test_bad_values_are_refused(bad):
    with pytest.raises(InvalidInput):
        FieldBuilder()(bad)


def test_a_huge_exponent_is_refused():
    with pytest.raises(LimitExceeded):
        FieldBuilder()((x + 1) ** 10**9)


def test_derivative_through_nested_radicals():
    f = sp.sqrt(1 + sp.sqrt(1 - 4 * x / y)) / (x + 2)
    assert close(FieldBuilder()(f).derivative(x).as_expr(), f.diff(x))


def test_substitution_is_simultaneous():
    f, u, v = FieldBuilder().all([(x**2 + y) / (x - y), 1 / y, x + 1])
    assert close(f.substitute({x: u, y: v}).as_expr(), (1 / y**2 + x + 1) / (1 / y - x - 1))


def test_factors_over_an_extension():
    f, _, _ = FieldBuilder().all([(x**4 - 4 * y**4) * (x**2 + 1) ** 2, sp.sqrt(2), sp.I])
    expected = {(x + s * sp.sqrt(2) * y, 1) for s in (1, -1, sp.I, -sp.I)} | {(x + sp.I, 2), (x - sp.I, 2)}
    assert {(g.as_expr(), e) for g, e in factoring.factor(f, x)} == expected


def test_primitive_scale_finds_a_factor_that_shows_only_over_the_extension():
    common = (x + sp.I) * (y - sp.sqrt(2)) / 3
    elements = FieldBuilder().all([common * (x - sp.I), common * y])
    scale = factoring.primitive_scale(elements)
    assert [(e * scale).as_expr() for e in elements] == [x - sp.I, y]
