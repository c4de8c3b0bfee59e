from contextlib import suppress
from itertools import product

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from orealg import Delta, Der, Euler, InvalidInput, LimitExceeded, OreAlgebra, OreError, QShift, Shift
from orealg.syntax import canonical
from tests.orealg.algebra.strategies import a, q, several_operators, x, y, z

A = OreAlgebra([Der(x), Shift(y)], parameters=[a])
Dx, Sy = A.gens


@given(several_operators(2))
def test_round_trip(operators):
    p = operators[0] * operators[1]
    assert p.algebra(str(p)) == p


@pytest.mark.parametrize(
    "c",
    [
        *(sp.pi - 3, 1 - x, x - a, 1 - sp.sqrt(2), sp.I * x - 1, (1 - x) / 2, -2 * (x + 1) ** 2 / (3 * y), 1 / (1 - x)),
        *(sp.E, sp.exp(-a), 2**a, (-1) ** a, sp.gamma(sp.S(1) / 4), sp.zeta(3), sp.EulerGamma, sp.cbrt(-2)),
        *(sp.besselj(a, 1), sp.polylog(2, a), sp.cos(sp.pi / 7), sp.Abs(a), sp.Max(a, 1), sp.hyper([1, a], [3], -1)),
        sp.Integer(10) ** 5000,
    ],
    ids=lambda c: type(c).__name__,
)
def test_round_trip_of_coefficients(c):
    for p in (c * Dx - c, c - c * Sy, A(c), -A(c)):
        assert A(str(p)) == p


@pytest.mark.parametrize("name", ["x'", "x_{1}", r"\alpha", "α", "E", "gamma", "lambda", "x.1"])
@pytest.mark.parametrize("kind", [sp.Symbol, sp.Dummy])
def test_round_trip_with_unusual_names(kind, name):
    v = kind(name)
    algebra = OreAlgebra([Der(v)])
    p = (algebra.gens[0] - v) ** 2 / 3
    assert algebra(str(p)) == p


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Dx*x", x * Dx + 1),
        ("Dx/x", 1 / x * Dx - 1 / x**2),
        ("Sy*y**2", (y + 1) ** 2 * Sy),
        ("-Dx^2", -(Dx * Dx)),
        ("2^3^2 - 2^-1", sp.Rational(1023, 2)),
        ("1/2/x*Dx", 1 / (2 * x) * Dx),
        ("1 - x - Dx - -1", 2 - x - Dx),
        (" (Dx +\n x)^0 ", 1),
    ],
)
def test_meaning(text, value):
    assert A(text) == value


@pytest.mark.parametrize(
    ("text", "position"),
    [
        *(("", 1), ("Dx +", 5), ("(Dx", 1), ("Dx)", 3), ("2x", 2), ("Dx x", 4), ("x(Dx)", 1), ("Dx $ 1", 4)),
        *(("Dx + 0.5", 6), ("1e3", 1), ("Dx + b", 6), ("Dz", 1), ("f(x)", 1), ("sin(Dx)", 1), ("sin(1, 2)", 1)),
        *(("x/0", 2), ("Dx/0", 3), ("1/Dx", 2), ("Dx^-1", 3), ("Dx^x", 3), ("x^Dx", 2), ("gamma(0)", 1)),
        *(("Dx = 1", 4), ("x.diff(x)", 2), ("__import__('os')", 12), ("Piecewise(1)", 1)),
    ],
)
def test_broken_text_names_its_position(text, position):
    with pytest.raises(InvalidInput, match=f"at position {position} "):
        A(text)


@pytest.mark.parametrize(
    "text", ["(" * 500 + "x" + ")" * 500, "-" * 5000 + "x", "9^9^9", "Dx^1000000", "gamma(10^9)"], ids=len
)
def test_limits(text):
    with pytest.raises(LimitExceeded):
        A(text)


@given(st.lists(st.sampled_from([*"xya012()+-*/^,", "Dx", "Sy", "sqrt(", "log(", "I", "pi"]), max_size=7))
def test_any_text_is_read_or_refused(tokens):
    try:
        p = A(" ".join(tokens))
    except OreError:
        return
    assert A(str(p)) == p


def test_every_function_is_read_or_refused():
    read = {}
    for name, arguments in product(sp.functions.__all__, ("", "2", "a, 2")):
        with suppress(OreError):
            read[name, arguments] = A(f"{name}({arguments})*Dx")
    assert read["binomial", "a, 2"] == a * (a - 1) / 2 * Dx
    assert ("sin", "a, 2") not in read


def test_printing():
    assert str((1 - x**2) * Dx**2 - 2 * x * Dx + a * (a + 1)) == "-(x - 1)*(x + 1)*Dx**2 - 2*x*Dx + a*(a + 1)"
    assert str(Dx * Sy - Sy - x - 1) == "Dx*Sy - Sy - (x + 1)"
    assert [str(A(c)) for c in (0, 1, -1, x + 1)] == ["0", "1", "-1", "x + 1"]


def test_latex():
    T, F, Q = OreAlgebra([Euler(x), Delta(y), QShift(z, q)]).gens
    assert (
        (x + 1) * T**2 * F - x / 2 * Q
    )._repr_latex_() == r"$\left(x + 1\right) \theta_{x}^{2} \Delta_{y} - \frac{x}{2} Q_{z}$"
    assert sp.latex(Dx - 1) == "D_{x} - 1"
    assert A.ideal(Dx, Sy)._repr_latex_() == r"$\left\langle D_{x},\; S_{y} \right\rangle$"
    assert A._repr_latex_() == r"$\mathbb{Q}(x, y, a)\langle D_{x}, S_{y} \rangle$"


ATOMS = [
    x,
    y,
    x + 1,
    2 * x + 2,
    sp.sin(x),
    sp.exp(x),
    sp.exp(y),
    sp.sqrt(x),
    sp.sqrt(2),
    sp.I,
    sp.pi,
    2**x,
    sp.Abs(x),
    x * y,
]
ATOMS += map(sp.S, ("0", "1", "-1", "2/3", "oo"))
POWERS = st.builds(sp.Pow, st.sampled_from(ATOMS), st.sampled_from([1, 1, 1, 2, -1]))


@settings(max_examples=300)
@given(st.lists(st.lists(POWERS, max_size=3), max_size=4))
def test_the_quick_sums_and_products_are_sympys(rows):
    terms = [canonical.product(row) for row in rows]
    assert terms == [sp.Mul(*row) for row in rows]
    assert canonical.total(terms) == sp.Add(*terms)
