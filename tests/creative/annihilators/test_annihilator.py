"""`annihilator` as a user calls it. Operators are checked against mpmath, and ranks against their known values."""

import mpmath as mp
import pytest
import sympy as sp

import creative as cr
from creative.annihilators.reader import Reader
from orealg import Delta, Der, Euler, InvalidInput, QShift, Shift, Unsupported
from tests.creative.table.numerics import DIGITS, close, derivative, kills, numbers, value

R = sp.Rational
x, y, a, b, c, q = sp.symbols("x y a b c q")
n, k = sp.symbols("n k", integer=True, nonnegative=True)
NAMES = {str(s): s for s in (x, y, a, b, c, q, n, k)} | {"jacobi": cr.jacobi}
KINDS = {"D": Der, "S": Shift, "T": Euler, "F": Delta, "Q": lambda variable: QShift(variable, q)}
POINTS = [
    {n: 7, k: 2, x: R(2, 7), y: R(3, 11), a: R(5, 13), b: R(3, 7), c: R(47, 11), q: R(2, 3)},
    {n: 8, k: 1, x: R(-16, 7) + sp.I / 3, y: R(-14, 11), a: R(5, 17), b: R(-3, 7), c: R(53, 11), q: R(3, 2)},
]

RANKS = """
0 | Dx | 0
pi | Dx Sn | 1
besselj(0, 1)*x + gamma(1/3) | Dx | 1
sin(x)**2 + cos(x)**2 - 1 | Dx | 0
sin(x)**6 | Dx | 7
sin(x + 1)*cosh(2*x) | Dx | 4
sinc(x)**2 | Dx | 3
sin(sqrt(x)) | Dx | 2
sin(log(x)) | Dx | 2
exp(x*sqrt(2)) + x**sqrt(2) | Dx | 2
exp(a*asin(x)) | Dx | 2
exp(atan(x)) | Dx | 1
asin(x)**2 | Dx | 3
asin(sqrt(x))/sqrt(x*(1 - x)) | Dx | 2
acot(x) + atan(x) + 1 | Dx | 1
acosh((x + 1/x)/2) | Dx | 2
acsch(x)*acoth(x) | Dx | 4
1/(1 + sqrt(x) + x**(1/3)) | Dx | 6
(1 + sqrt(x))**a | Dx Sa | 2
sqrt(x)*sqrt(x - 1) + 2*sqrt(x*(x - 1)) | Dx | 1
log(x)*x**n | Sn Dx | 2
cos(n*acos(x)) | Sn Dx | 2
sin((n + 1)*acos(x))/sqrt(1 - x**2) | Sn Dx | 2
cosh(n*acosh(x)) | Sn Dx | 2
n*cos(a*n + b) | Sn | 2
sin(n*pi/3) | Sn | 2
(-1)**(n*(n + 1)/2) | Sn | 2
(-1)**(n*k) | Sn Sk | 4
tan(x)*cos(x) | Dx | 2
(sqrt(n) + 1)*(sqrt(n) - 1) | Sn | 1
(sin(1)**2 + cos(1)**2 - 1)*tan(x) | Dx | 0

beta(n + 1, a)*ff(n, k) | Sn Sk Sa | 1
binomial(n/2, k) | Sn Sk | 2
binomial(-1/2, n) + binomial(2*n, n)/(-4)**n | Sn | 1
catalan(n)*(n + 1) - binomial(2*n, n) | Sn | 0
factorial2(n) | Sn | 2
factorial2(2*n - 1)/factorial2(2*n) | Sn | 1
subfactorial(n)/factorial(n) | Sn | 2
harmonic(n/2) | Sn | 3
harmonic(n)*harmonic(n + k) | Sn Sk | 4
polygamma(1, n + 1) - zeta(2, n + 1) | Sn | 0
digamma(n + a) - digamma(a) | Sn Sa | 2
fibonacci(n + 1)*fibonacci(n - 1) - fibonacci(n)**2 | Sn | 1
lucas(2*n + k) | Sn Sk | 2
fibonacci(n, x) | Sn Dx | 2

besselj(n + 1/2, x) | Sn Dx | 2
besselj(a/2, x) | Sa Dx | 4
besselj(a, -x) | Sa Dx | 2
besseli(n - 2*k, x) | Sn Sk Dx | 2
besselj(n, 2*sqrt(x))/x**(n/2) | Sn Dx | 2
besselj(a, x)*bessely(a + 1, x) - besselj(a + 1, x)*bessely(a, x) | Sa Dx | 1
sqrt(x)*besselk(1/3, 2*x**(3/2)/3) | Dx | 2
hankel1(a, x)*hankel2(a, x) | Sa Dx | 3
jn(n, x)*yn(n, x) | Sn Dx | 3
airyai(x)*airybiprime(x) - airyaiprime(x)*airybi(x) | Dx | 1
airyai(x*y) | Dx Dy | 2
elliptic_k(x)*elliptic_e(1 - x) + elliptic_e(x)*elliptic_k(1 - x) - elliptic_k(x)*elliptic_k(1 - x) | Dx | 1
erf(sqrt(x))*erfi(x) | Dx | 4
fresnels(x)**2 + fresnelc(x)**2 | Dx | 4
expint(1, x) + expint(3, x) | Dx | 2
uppergamma(a, x) + lowergamma(a, x) | Sa Dx | 1
uppergamma(a/2, x**2) | Sa Dx | 4
polylog(2, x) + polylog(2, 1 - x) + log(x)*log(1 - x) | Dx | 1

legendre(n, 1/3) | Sn | 2
legendre(-n, x) | Sn Dx | 2
legendre(n, x)**2 | Sn Dx | 3
assoc_legendre(n + k, k, x) | Sn Sk Dx | 4
chebyshevt(n, x)*chebyshevu(n - 1, x) | Sn Dx | 3
gegenbauer(n - k, k + 1/2, x) | Sn Sk Dx | 2
jacobi(n, n + 1/2, -n - 1/2, x) | Sn Dx | 2
jacobi(n, a, b, 1) | Sn Sa Sb | 1
hermite(2*n, sqrt(x)) | Sn Dx | 2
hermite_prob(n, x + y) | Sn Dx Dy | 2
assoc_laguerre(n, a - n, x) | Sn Sa Dx | 2
assoc_laguerre(n + 1/2, -1, x) | Dx | 2
laguerre(n, x) - assoc_laguerre(n, 1, x) + assoc_laguerre(n - 1, 1, x) | Sn Dx | 0

hyper([a, b], [c], 1) | Sa Sb Sc | 1
hyper([-n, a, b], [c, 1 + a + b - c - n], 1) | Sn | 1
hyper([-n, -n, n + 1, n + 1], [1, 1, 1], 1) | Sn | 2
hyper([a, b], [c], x) - hyper([a + 3, b + 1], [c], x) | Sa Dx | 2
hyper([-n/2, (1 - n)/2], [c], x) | Sn Dx | 2
hyper([-n], [-2*n], x) | Sn Dx | 2
hyper([-2, a], [c], x) | Sa Dx | 1
meijerg([a], [], [b, 0], [], x) | Sa Sb Dx | 2
appellf1(a, b, 1/3, c, x/99, x**2/99) | Dx | 3

Derivative(besselj(n, x), x, 2) | Sn Dx | 2
Derivative(besselj(n, x*y), y) | Sn Dx | 2
Derivative(x**a, a) | Dx Sa | 2
Derivative(log(x*exp(x)), x) | Dx | 1
x**3*log(x) | Tx | 2
besselj(n, x) | Fn Tx | 2
harmonic(n) | Fn | 2
sqrt(x) + x | Qx | 2
x**a*besselj(n, y)/(1 - x) | Qx Sn Dy | 2
exp(x)*x | Sx Dx | 1
"""


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(DIGITS):
        yield


def read(text, generators):
    return sp.sympify(text, locals=NAMES), [KINDS[kind](NAMES[name]) for kind, name in generators.split()]


@pytest.mark.parametrize("line", [line for line in RANKS.splitlines() if line])
def test_operators_and_rank(line):
    text, names, rank = line.split("|")
    expr, generators = read(text, names)
    ideal = cr.annihilator(expr, generators)
    assert ideal.rank == int(rank)
    for operator in ideal.groebner_basis():
        for point in map(numbers, POINTS):
            if all(type(g) in (Der, Shift) for g in generators):
                assert kills(operator, expr, point), operator
            else:
                assert abs(value(operator.apply(expr), point)) < 1e-25, operator


def test_a_derivative_that_is_infinite_at_a_singular_point_is_not_dropped():
    """3F2(n + 1, 1, 1; n + 2, 2; 1) = (n + 1)·H(n)/n, by partial fractions."""
    (operator,) = cr.annihilator(sp.hyper([n + 1, 1, 1], [n + 2, 2], 1), [Shift(n)]).groebner_basis()
    assert [operator.apply((n + 1) * sp.harmonic(n) / n).subs(n, j) for j in range(1, 6)] == [0] * 5


@pytest.mark.parametrize(
    "text", ["hermite(n, x)", "laguerre(n, x)", "assoc_legendre(n + 1, 1, x)", "gegenbauer(n, -2, x)", "legendre(n, x)"]
)
def test_derivatives_are_written_so_that_low_degrees_have_a_value(text):
    expr, generators = read(text, "Dx")
    reader = Reader(generators)
    written = reader.expression(reader.act(Der(x), reader(expr)))
    for degree in range(4):
        point = numbers({x: R(2, 7)})
        assert close(1 + value(written.subs(n, degree), point), 1 + derivative(expr.subs(n, degree), point, {x: 1}))


@pytest.mark.parametrize(
    ("text", "names", "part"),
    [
        ("tan(x)", "Dx", "tan(x)"),
        ("x*exp(x)*tan(x**2) + sin(x)", "Dx", "tan(x**2)"),
        ("1/log(x)", "Dx", "1/log(x)"),
        ("1/(exp(x) - 1)", "Dx", "1/(exp(x) - 1)"),
        ("gamma(x)", "Dx", "gamma(x)"),
        ("n**n", "Sn", "n**n"),
        ("2**(n**2)", "Sn", "2**(n**2)"),
        ("sqrt(n)", "Sn", "sqrt(n)"),
    ],
)
def test_not_holonomic(text, names, part):
    with pytest.raises(cr.NotHolonomic) as error:
        cr.annihilator(*read(text, names))
    assert str(error.value).startswith(part)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("sin(2*x)/sin(x)", "Dx"),
        ("tan(x)**2 - sec(x)**2", "Dx"),
        ("(exp(2*x) - 1)/(exp(x) - 1)", "Dx"),
        ("1/(a/(exp(x) - 1) + b/(exp(x) - 1))", "Dx"),
        ("gamma(x + 1)/gamma(x)", "Dx"),
        ("gamma(x)*gamma(1 - x)", "Dx"),
        ("exp(sqrt(x**2))", "Dx"),
        ("besselj(n, n)", "Sn"),
        ("hyper([-n, 1], [-3], x)", "Sn"),
        ("x**n", "Qx Sn"),
    ],
)
def test_what_is_not_decided_is_unsupported(text, names):
    with pytest.raises(Unsupported):
        cr.annihilator(*read(text, names))


def test_the_error_names_what_the_user_wrote():
    with pytest.raises(Unsupported, match=r"for sin\(sin\(x\)\);"):
        cr.annihilator(x + sp.sin(sp.sin(x)), [Der(x)])


@pytest.mark.parametrize("text", ["x**0.5", "1.5*x", "oo*x", "nan", "gamma((n + 1)**2 - n**2 - 2*n - 1)"])
def test_inexact_and_infinite_input(text):
    with pytest.raises(InvalidInput):
        cr.annihilator(*read(text, "Dx Sn"))


@pytest.mark.parametrize("parity", ["even", "odd"])
def test_a_shift_leaves_the_parity_of_its_variable(parity):
    m = sp.Symbol("m", **{parity: True})
    for expr in (sp.binomial(-3, m), sp.subfactorial(m), cr.HarmonicSum([-1], m), sp.Sum((-1) ** k / k, (k, 1, m))):
        (p,) = cr.annihilator(expr, [Shift(m)]).generators
        assert all(sum(c.subs(m, i) * expr.subs(m, i + j).doit() for (j,), c in p.terms().items()) == 0 for i in (6, 7))
    with pytest.raises(InvalidInput, match="even or odd"):
        p.generalized_series()


def test_generators_that_cannot_act():
    with pytest.raises(InvalidInput, match="at least one generator"):
        cr.annihilator(1, [])
    with pytest.raises(InvalidInput, match="stands for an integer"):
        cr.annihilator(sp.Sum(k, (k, 0, x)), [QShift(x, q)])


def test_zero_is_telescoped_by_one():
    assert cr.telescope(0, Shift(k), Shift(n), method="ansatz").telescopers == (1,)


@pytest.mark.parametrize("constant", [sp.CRootOf(x**3 - x - 1, 0), sp.gamma(sp.CRootOf(x**3 - x - 1, 0))], ids=str)
def test_a_constant_that_binds_the_variable(constant):
    assert cr.annihilator(constant**x, [Shift(x)]).generators[0].terms() == {(1,): 1, (0,): -constant}
    assert cr.annihilator(x**constant, [Der(x)]).generators[0].terms() == {(1,): x, (0,): -constant}


@pytest.mark.parametrize("expr", [sp.floor(n / 2), sp.Mod(n, 3) * 2**n, sp.ceiling((2 * n + 1) / 3) ** 2], ids=str)
def test_rounding(expr):
    (p,) = cr.annihilator(expr, [Shift(n)]).generators
    assert all(sum(c.subs(n, i) * expr.subs(n, i + j) for (j,), c in p.terms().items()) == 0 for i in range(8))


def test_a_binomial_that_is_no_gamma_quotient_at_large_integers():
    f = sp.binomial(3 - 2 * n, -2 * n)
    assert f.subs(n, 8) == 0
    with pytest.raises(Unsupported, match="zero for large"):
        cr.annihilator(f + 1, [Shift(n)])
