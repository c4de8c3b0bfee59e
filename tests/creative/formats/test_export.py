import random
import re
import shutil
import subprocess

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import Eq, Rational

import creative as cr
from creative import HarmonicSum, export, parse
from creative.formats.names import spellings
from orealg import Delta, Der, Euler, InvalidInput, OreAlgebra, OreError, QShift, Shift, Unsupported
from tests.creative.formats import fuzz

a, b, k, n, q, t, x, y, eps = sp.symbols("a b k n q t x y eps")
f = sp.Function("f")
SYNTAXES = ["sympy", "mathematica", "maple", "form"]


def read_back(value, syntax):
    return parse(export(value, syntax), syntax)


leaves = st.sampled_from(
    [x, y, n, sp.pi, sp.I, sp.E, sp.zeta(3), f(x), HarmonicSum([2, -1], n), *map(sp.S, ("-1", "2", "-2/3"))]
)
exponents = st.sampled_from([-2, -1, 3, Rational(1, 2), Rational(-3, 2), n, -n, n + 1])
expressions = st.recursive(
    leaves,
    lambda e: st.one_of(
        st.builds(sp.Add, e, e), st.builds(sp.Mul, e, e, e), st.builds(sp.Pow, e, exponents), st.builds(sp.sin, e)
    ),
    max_leaves=10,
).filter(lambda e: not e.has(sp.zoo, sp.nan))


@pytest.mark.parametrize("syntax", SYNTAXES)
@given(expr=expressions)
def test_expressions_read_back(syntax, expr):
    back = read_back(expr, syntax)
    assert back == expr or sp.expand(back - expr) == 0


@given(expressions)
def test_sympy_reads_the_text_alike(expr):
    back = sp.parse_expr(export(expr, "sympy"), {"HarmonicSum": HarmonicSum})
    assert back == expr or sp.expand(back - expr) == 0


EVERYWHERE = [
    sp.Sum(sp.binomial(n, k) * x**a, (k, 0, a), (a, 1, n)),
    HarmonicSum([2, 1], n, [Rational(1, 2), x]) + cr.CyclotomicSum([(2, 1, 3)], n, [-1]),
    HarmonicSum([5, 3], sp.oo) * cr.IteratedIntegral([1 / t, 1 / (1 + t)], t, x),
    sp.Matrix([[1 / (x + 1) ** 2, -x / (3 * y * (y - 1))], [0, sp.Integer(7) ** 6000]]),
    *(1 / eps + sp.O(1, eps), x / eps**2 + sp.O(1 / eps), cr.PlusDistribution(1 / (1 - x), x) + sp.DiracDelta(1 - x)),
    {"F": x + 1, "G1": [x, sp.exp(x)]},
]
BEYOND_FORM = [
    Eq(sp.Integral(x * y, (x, 0, y), (y, 0, sp.oo)), sp.Product(k, (k, 1, n))),
    sp.Piecewise((1, Eq(n, 0) | (x > 1) & sp.Ne(x, y)), (x, True)) * sp.Piecewise((1, x <= 0)),
    {f(x).diff(x).subs(x, 0): f(x, y).diff(x, 2, y)},
    cr.IteratedIntegral([1 / sp.sqrt(1 + t**2), x / (2 - t)], t, x, 1) ** 2,
    sp.hyper([a, b], [], x) + sp.meijerg([[a], []], [[], [b]], x) + sp.Max(a, b) + sp.elliptic_e(x) + sp.harmonic(n, a),
    sp.CRootOf(x**5 - x - 1, 0) * sp.Derivative(f(x), (x, n + 1)),
]


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_every_form_reads_back(syntax):
    for value in EVERYWHERE + BEYOND_FORM * (syntax != "form"):
        assert read_back(value, syntax) == value
    for value in BEYOND_FORM * (syntax == "form"):
        with pytest.raises(Unsupported, match="FORM"):
            export(value, syntax)


@pytest.mark.parametrize("system", ["Mathematica", "Maple", "FORM"])
def test_every_function_reads_back(system):
    for spelling in spellings(system):
        if spelling.function not in (sp.hyper, sp.meijerg):
            arguments = sp.symbols(f"u:{sum(map(str.isalpha, spelling.slots))}")
            arguments = (x, 2) if spelling.name == "Dirac" and len(arguments) == 2 else arguments
            value = spelling.function(*arguments)
            assert read_back(value, system.lower()) == value


def test_spelling():
    value = sp.Sum(sp.atan2(y, x) * HarmonicSum([-2], k) / (k + 1), (k, 0, n))
    assert export(value, "mathematica") == "Sum[S[-2, k]*ArcTan[x, y]/(k + 1), {k, 0, n}]"
    assert export(value, "maple") == "Sum(HarmonicSum([-2], k)*arctan(y, x)/(k + 1), k = 0 .. n)"
    assert export({"F": (-1) ** n * sp.zeta(3) / (n + 1)}, "form").endswith("Local F = sign(n)*z3*den(n + 1);")


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_results_read_back(syntax):
    A = OreAlgebra([Der(x), Shift(n), QShift(y, q), Euler(t), Delta(k)], parameters=[a])
    ideal = A.ideal("(x + a)/(n + 1)*Dx^2*Sn - sqrt(2)*y*Qy + 1/x", "t*Tt^2 - k*Fk")
    assert parse(export(ideal, syntax), syntax, None if syntax == "mathematica" else A) == list(ideal.generators)
    expansion = cr.Expansion(sp.gamma(eps), eps, 1)
    assert cr.Expansion(read_back(expansion, syntax), eps) == expansion


def test_an_equation_keeps_its_range():
    m = sp.Symbol("m", integer=True, positive=True)
    equation = cr.LinearEquation(Eq(f(m + 1), m * f(m)), f(m))
    assert export(equation, "mathematica") == "-m*f[m] + f[m + 1] == 0 (* for m >= 1 *)"
    assert parse(export(equation, "maple"), "maple", [m]) == equation.as_eq()


NAMES = ["N", "S", "E", "I", "Pi", "pi", "gamma", "lambda", "z3", "x_1", "α", "ε", "x'", "a+b", "quit", "Quit", "sin"]
NAMES += [
    "Sin",
    "R",
    "D",
    "oo",
    "and",
    'x"]; Run["ls',
    "x`; system(`ls",
    "x\ny",
    "\\input{x}",
    "*) 1 (*",
    "1",
    "𝔤",
    "#1",
]


@pytest.mark.parametrize("syntax", SYNTAXES)
@pytest.mark.parametrize("kind", [sp.Symbol, lambda name: sp.Function(name)(x)])
def test_names_stay_names(syntax, kind):
    for name in NAMES:
        value = 2 * kind(name) ** 2 + sp.pi * sp.sin(y)
        try:
            text = export(value, syntax)
        except InvalidInput as error:
            assert syntax in ("maple", "form") and "rename" in str(error)
        else:
            assert parse(text, syntax) == value, text


def test_names_stay_text_in_latex():
    for kind in (sp.Symbol, lambda name: sp.Function(name)(x)):
        assert r"\text{\textbackslash{}input\{x\} \$\%}" in export(kind(r"\input{x} $%") ** 2, "latex")
    assert export(sp.Symbol(r"\alpha_{1}") + sp.Symbol("beta2"), "latex") == r"\alpha_{1} + \beta_{2}"


def test_different_symbols_keep_different_names():
    assert len(read_back(x + sp.Dummy("x") + sp.Dummy("x"), "maple").free_symbols) == 3
    with pytest.raises(InvalidInput, match="assumptions"):
        export(x + sp.Symbol("x", positive=True), "maple")


@pytest.mark.parametrize("value", [0.5, x / 2.0, "x", object(), sp.zoo, sp.Lambda(x, x**2)])
def test_what_cannot_be_written_is_refused(value):
    with pytest.raises(OreError):
        export(value, "mathematica")


def singular(script):
    command = ["Singular", "-q", "--no-rc"]
    output = subprocess.run(command, input=script + "quit;", capture_output=True, text=True, timeout=60).stdout
    assert "?" not in output, output
    return re.findall(r"^-?\d+$", output, re.MULTILINE)


@pytest.mark.skipif(not shutil.which("Singular"), reason="Singular is not installed")
def test_singular_multiplies_as_the_algebra_does():
    u, v, w = sp.symbols("std I x_1")
    A = OreAlgebra([Der(u), Shift(v), QShift(y, q), Euler(t), Delta(k)], polynomial=[u, t], parameters=[w])
    p, r = sum(A.gens) ** 2 / (w + 2) + 3**50 * u, (u + v + y + t + k) ** 2 * A.gens[0] * Rational(1, 3) + 2**31 * w
    script = export([p, r, p * r], "singular").replace("ideal @I_", "ideal J")
    assert singular(script + "J[1]*J[2] == J[3]; J[2]*J[1] == J[3];") == ["1", "0"]
    assert singular(export([x**2 - y, y**3], "singular") + "vdim(std(I));") == ["6"]


def test_damaged_texts_are_read_or_refused():
    outcomes = [fuzz.outcome(*fuzz.mutant(random.Random(seed))) for seed in range(600)]
    assert 30 < sum(outcomes) < 400
