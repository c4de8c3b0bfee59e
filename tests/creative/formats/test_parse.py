import gc
import sys
import time
import tracemalloc

import pytest
import sympy as sp
from sympy import Eq, Integral, Rational, Sum, binomial, oo, pi

import creative as cr
from creative import CyclotomicSum, HarmonicSum, IteratedIntegral, parse
from orealg import Der, InvalidInput, LimitExceeded, OreAlgebra, QShift, Shift, Unsupported

a, b, j, k, n, q, t, x, y, N, eps = sp.symbols("a b j k n q t x y N eps")
f, half = sp.Function("f"), Rational(1, 2)
Dx, Sn = OreAlgebra([Der(x), Shift(n)]).gens
at_zero = f(x).diff(x, 2).subs(x, 0)

MEANINGS = {
    "sympy": [
        ("-x^2 + 2^-1*x**3^2/y/2", -(x**2) + x**9 / (4 * y)),
        ("Sum(binomial(n,k)^2, (k,0,n)) = n!", Eq(Sum(binomial(n, k) ** 2, (k, 0, n)), sp.factorial(n))),
        ("S(1)/2 + Rational(1, 3)*E + I*pi", half + sp.E / 3 + sp.I * pi),
        ("N*S + lambda*gamma(gamma)", N * sp.Symbol("S") + sp.Symbol("lambda") * sp.gamma(sp.Symbol("gamma"))),
        ("{f(0): 1, f(x).diff(x, 2).subs(x, 0): 2}", {f(0): 1, at_zero: 2}),
        ("f''(0) + f'(x)", at_zero + f(x).diff(x)),
        (
            "Piecewise((1, (0 < x) & (x < 1) | Eq(x, 5)), (2, True))",
            sp.Piecewise((1, (x > 0) & (x < 1) | Eq(x, 5)), (2, True)),
        ),
        ("20/27/eps**3 + O(eps**-2)", 20 / (27 * eps**3) + sp.O(eps**-2)),
        ("jacobi(n, a, -a, x)", cr.jacobi(n, a, -a, x)),
        ("arctan(gamma) + pi", sp.atan(sp.Symbol("gamma")) + pi),
        ("S(n + 1) + S(0)", sp.Function("S")(n + 1) + sp.Function("S")(0)),
        ("hyper((a,), (), x)", sp.hyper([a], [], x)),
        ("a = x + 1\nb = a^2  # a remark", {"a": x + 1, "b": (x + 1) ** 2}),
        ("f(0) = 1\nf(1) = 2", [Eq(f(0), 1), Eq(f(1), 2)]),
        ("\ufeff−x² · y⁻¹ +\r\n\r\n ε\u00a0× π", -(x**2) / y + eps * pi),
    ],
    "mathematica": [
        ("2 x (1 + y)/3 a Sin[x]^2", sp.Mul(Rational(2, 3), x, 1 + y, a, sp.sin(x) ** 2)),
        ("Sum[k j, {k, n}, {j, 0, k}]", Sum(k * j, (j, 0, k), (k, 1, n))),
        ("Integrate[E^(-x y), {x, 0, Infinity}, {y, 1, x}]", Integral(sp.exp(-x * y), (y, 1, x), (x, 0, oo))),
        ("S[2, -1, N] S[2, 1, {1/2, 1}, N]", HarmonicSum([2, -1], N) * HarmonicSum([2, 1], N, [half, 1])),
        ("S[{{2, 1, -1}}, n]", CyclotomicSum([(2, 1, 1)], n, [-1])),
        ("S[1, 3] + S[2, Infinity]", Rational(11, 6) + pi**2 / 6),
        ("H[0, 1, -1, x]", IteratedIntegral([1 / t, 1 / (1 - t), 1 / (1 + t)], t, x)),
        (
            "HPL[{-2}, x] + H[2, x]",
            IteratedIntegral([1 / t, 1 / (1 + t)], t, x) + IteratedIntegral([1 / (2 - t)], t, x),
        ),
        ("M = {{1, x}, (* a (* nested *) remark *)\n {0, \\[Epsilon]}};", {"M": sp.Matrix([[1, x], [0, eps]])}),
        ("12\\\n   34 ep\\\ns + 3*^2 + 5*^-1", 1234 * eps + 300 + half),
        ("Log[2, x] + ArcTan[x, y] + Gamma[a, 0, x]", sp.log(x) / sp.log(2) + sp.atan2(y, x) + sp.lowergamma(a, x)),
        ("BernoulliB[1] + gamma[n] + 5!!", sp.Function("gamma")(n) + 15 - half),
        ("{Derivative[2][f][0] -> 1, f'[x] -> D[f[x], {x, 3}]}", {at_zero: 1, f(x).diff(x): f(x).diff(x, 3)}),
        ("SeriesData[eps, 0, {1, 0, x}, -1, 2, 1]", 1 / eps + x * eps + sp.O(eps**2)),
        ("Subscript[x, 1] Subscript[f, 0] Subscript[f, n]", sp.Symbol("x_1") * f(0) * f(n)),
        ("Root[#^5 - # - 1 &, 1]", sp.CRootOf(x**5 - x - 1, 0)),
        ("Der[x] ** x ** S[n] ** n", (n + 1) * (x * Dx + 1) * Sn),
        ("Der[x]*x + S[n]^2/n", x * Dx + 1 / n * Sn**2),
        ("<< RISC`HolonomicFunctions`\n{x Der[x] - n, S[n] - x}", [x * Dx - n, Sn - x]),
        ("QS[x, q^n] ** x", q * x * OreAlgebra([QShift(x, q)]).gens[0]),
        (
            "OrePolynomial[{{n, {1, 0}}, {-x, {0, 2}}}, OreAlgebraObject[{S[n], Der[x]}, Expand, #1 + #2 &,"
            " Expand[#1*#2] &, None], DegreeLexicographic]",
            n * Sn - x * Dx**2,
        ),
    ],
    "maple": [
        ("s := sum(binomial(n,k)*\n k!, k=0..n):  # note", {"s": Sum(binomial(n, k) * sp.factorial(k), (k, 0, n))}),
        (
            "Int(exp(-x)*GAMMA(a), x = 0 .. infinity) = gamma*E",
            Eq(Integral(sp.exp(-x) * sp.gamma(a), (x, 0, oo)), sp.EulerGamma * sp.Symbol("E")),
        ),
        ("EllipticK(x) + dilog(x) + arccot(-1)", sp.elliptic_k(x**2) + sp.polylog(2, 1 - x) + 3 * pi / 4),
        ("{diff(f(x), x$2) = f[n], (D@@2)(f)(0) = 1}", [Eq(f(x).diff(x, 2), f(n)), Eq(at_zero, 1)]),
        ("piecewise(x < 0, 1, x <> 2, 3)", sp.Piecewise((1, x < 0), (3, sp.Ne(x, 2)), (0, True))),
        ("with(gfun): M := Matrix(1, 2, [[Pi, `a b`]]);", {"M": sp.Matrix([[pi, sp.Symbol("a b")]])}),
        ("3!! + GAMMA(x)", 720 + sp.gamma(x)),
    ],
    "form": [
        (
            "* a remark; L G = 1;\n#-\nS N,z3;\nCF S,R;\n L F = S(R(2,-1),N)\n * z3; * more\nPrint;\n.end",
            {"F": HarmonicSum([2, -1], N) * sp.zeta(3)},
        ),
        ("sign(N)*den(N+1)^2*[d4/nr]", (-1) ** N / (N + 1) ** 2 * sp.Symbol("d4/nr")),
        (
            "H(R(2),x)*[x]*S(R(1),X(2),N)",
            IteratedIntegral([1 / t, 1 / (1 - t)], t, x) * sp.Symbol("[x]") * HarmonicSum([1], N, [2]),
        ),
        ("sum_(k,0,n,fac_(k)*i_)", Sum(sp.I * sp.factorial(k), (k, 0, n))),
    ],
}


@pytest.mark.parametrize(("syntax", "text", "value"), [(s, *case) for s, cases in MEANINGS.items() for case in cases])
def test_meaning(syntax, text, value):
    assert parse(text, syntax) == value
    assert parse(text) == value


def test_declared_names():
    E, m, epsilon = sp.Symbol("E"), sp.Symbol("m", integer=True), sp.Symbol("epsilon", positive=True)
    assert parse("E*m*ε", symbols=[E, m, epsilon]) == E * m * epsilon
    assert parse("z2 S[1, m]", symbols={"z2": sp.zeta(2), "m": m}) == pi**2 / 6 * HarmonicSum([1], m)
    assert parse("z1*z2", "form", ["z2"]) == sp.Symbol("z1") * sp.Symbol("z2")
    assert parse("beta(n)", symbols=[sp.Function("beta")]) == sp.Function("beta")(n)
    assert parse("Dx*x", symbols=Dx.algebra) == x * Dx + 1
    assert parse("Dx*x", "maple", [Der(x)]) == x * Dx


def test_what_sympy_would_rewrite_wrongly_stays():
    assert parse("binomial(-1, k)").subs(k, 3) == -1
    assert parse("gegenbauer(n, a, -1)").subs({n: 2, a: 1}) == 3
    assert parse("f(n) + O(1, eps)").has(f)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_files(tmp_path, encoding):
    (path := tmp_path / "m.m").write_bytes("(* größer *)\r\n{{1/ε, −x²}}\r\n".encode(encoding))
    assert parse(path) == sp.Matrix([[1 / eps, -(x**2)]])


def test_a_code_page_is_harmless_in_a_comment_only():
    assert parse("(* größer *) Sin[x]".encode("cp1252")) == sp.sin(x)
    with pytest.raises(InvalidInput, match="not in UTF-8"):
        parse("x²".encode("cp1252"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("x +\n y +\n 0.5", "floating-point.*line 3, column 2"),
        ("Sin[x] + 1`20", "floating-point"),
        ("Matrix of the system\n{{x}}", "title.*line 1"),
        ("Title\nF = Sin[x];", "title"),
        ("Sin[x]\n - 1", "may continue"),
        ("n(n + 1)/2", r"write n\*"),
        ("a (1 + x)", "'\\*'"),
        ("Cos[x] + Sin(x)", "square brackets"),
        ("Sum(E, (E, 0, n))", "declared"),
        ("Sum[k, {k, 0, n, 2}]", "no step"),
        ("Sin[x, y]", "not known with these arguments"),
        ("(x + Der[x])^2", r"write \*\*"),
        ("(x Der[x]) (x + Der[x])", r"write \*\*"),
        ("Sin[Der[x]]", "no operators"),
        ("S[a, n]", "must be an integer"),
        ("{1, 2} + x", "expected a number"),
        ("1/(x - x)", "not finite"),
        ("oo - oo", "not finite"),
        ("b = a\na = 1", "after it was used"),
        ("{f(0): 1, f(0): 2}", "two values"),
        ("ε + eps", "both"),
        ("Sin[x] (* open", "never closed"),
        ("Sin[x)", "closes none"),
        ("den(z1 + z2)", "ζ"),
        ("__import__('os').system('true')", "position"),
        ("Zeta(2) = pi^2/6", "has Pi for that"),
        ("Sum[1/k^2, {k, 1, oo}]", "has Infinity for that"),
        ("x.evalf()", "only methods"),
        ("lambda x: x", "position"),
    ],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(InvalidInput, match=cause):
        parse(text)


@pytest.mark.parametrize("text", ["Binomial[-1, -1]", "Sum[k, {k, 3, 0}]", "Root[#^5 - # - 1 &, 2]"])
def test_what_the_systems_define_differently_is_refused(text):
    with pytest.raises(Unsupported):
        parse(text)


DOUBLING = "a0 = x; " + "; ".join(f"a{i + 1} = f(a{i}, a{i})" for i in range(60))
BEYOND = [
    *("x^(10^10^10)", "(" * 100_000, "Sin[" * 100_000, "-" * 100_000 + "x", "x^" * 100_000 + "x", "x" + "!" * 100_000),
    *("((x^1000)^1000)^1000", "(9^99999)^99999", "exp(10^10*log(2))", "2^(x + 10^10)", "pi^pi^pi^pi^pi", "(10^9)!"),
    *("sqrt(7^99999 + 1)", "9" * 10**6, "1*^999999999", "+".join(f"x{i}*99999^99999" for i in range(100)), DOUBLING),
    *("(x + y + z + 1)^9999 Der[x]", "(Der[x] + a + b)^9999", "CRootOf((x + 10^999)^200 - 2, 0)"),
    *("S[10^9, n]", "floor(exp(exp(exp(10))))", "Der[x]^(10^9)", "f" + "(x)" * 100_000, "x = " * 100_000 + "x"),
]


@pytest.mark.parametrize("text", BEYOND, ids=lambda text: text[:20])
def test_limits_refuse_quickly(text):
    start = time.process_time()
    with pytest.raises(LimitExceeded):
        parse(text)
    assert time.process_time() - start < 1


def test_brackets_are_refused_in_little_memory():
    text = "(" * 100_000
    tracemalloc.start()
    with pytest.raises(LimitExceeded):
        parse(text, "sympy")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**21


def test_pythons_settings_are_left_as_they_were():
    limit = sys.getrecursionlimit()
    with pytest.raises(InvalidInput):
        parse("1/0")
    assert gc.isenabled() and sys.getrecursionlimit() == limit


def test_just_below_the_limits():
    assert parse("(" * 100 + "x" + ")" * 100) == x
    assert parse("1+x*(" * 99 + "1" + ")" * 99).subs(x, 1) == 100
    assert parse("Sin[1+2" * 99 + "x" + "]" * 99).func == sp.sin
    assert parse("x^100000 + 10^100000 + " + "1" * 5000) == x**100000 + 10**100000 + (10**5000 - 1) // 9
    assert parse("re((x + 1)^9999)").func == sp.re
    assert parse("*".join(f"(n + {i})" for i in range(60)) + " S[n]") == sp.rf(n, 60).expand(func=True) * Sn
    assert parse("legendre(5000, x)").args == (5000, x)
