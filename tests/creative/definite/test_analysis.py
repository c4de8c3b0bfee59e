"""Enclosures, base values, series in a parameter, and sums around others, against closed forms and mpmath."""

import mpmath
import pytest
import sympy as sp

import creative as cr
import orealg
from creative.definite import mellin, quadrature
from creative.definite.parametric import DefiniteExpansion
from creative.definite.values import summed
from creative.domain import Domain, Validity
from creative.local.expansion import t
from orealg.arithmetic.conversion import FieldBuilder
from tests.creative.proving import oracle
from tests.creative.proving.identities import NAMES, read

x, n = NAMES["x"], NAMES["n"]


def parsed(text):
    return sp.sympify(text, locals=NAMES)


@pytest.mark.parametrize(
    ("line", "width"),
    [
        ("Int(exp(t)/sqrt(1-t**2), (t,-1,1)) = pi*BI(0,1)", 1e-5),
        ("Int(1/(1+t**3), (t,0,oo)) = 2*pi/sqrt(27)", 1e-6),
        ("Int(exp(-t)*J(1,t), (t,0,oo)) = 1-1/sqrt(2)", 1e-5),
        ("Int(exp(-2*t)*BI(0,t), (t,0,oo)) = 1/sqrt(3)", 1e-5),
        ("Int(K(0,t)**2, (t,0,oo)) = pi**2/4", 1e-4),
        ("Int(log(t)*exp(-t), (t,0,oo)) = -EulerGamma", 1e-4),
        ("Int(log(1+t**2/9)/(1+t**2), (t,0,oo)) = pi*log(S(4)/3)", 1e-4),
        ("Int(erfc(t), (t,0,oo)) = 1/sqrt(pi)", 1e-5),
        ("Int((1-cos(t))/t**2, (t,0,oo)) = pi/2", 0.1),
        ("Int(t*sin(t)/(1+t**2), (t,0,oo)) = pi/(2*E)", 0.1),
        ("Int(J(0,t)*cos(t/2), (t,0,oo)) = 2/sqrt(3)", 0.6),
        ("Sum(P(k,S(1)/3)*(S(2)/3)**k, (k,0,oo)) = 1", 1e-6),
        ("Sum(J(k,3)*2**k, (k,-oo,oo)) = exp(S(9)/4)", 1e-6),
        ("Sum(1/k**3, (k,1,oo)) = zeta(3)", 1e-4),
        ("Sum((-1)**k/k, (k,1,oo)) = -log(2)", 1e-2),
    ],
)
def test_an_enclosure_holds_the_known_value(line, width):
    identity = read(line)
    ball = quadrature.enclose(identity.lhs - identity.rhs, 24)
    assert ball.contains(0) and ball.rad() < width


@pytest.mark.parametrize(
    "text",
    [
        "Int(sin(t), (t,0,oo))",
        "Int(1/t, (t,0,1))",
        "Int(t*J(0,t), (t,0,oo))",
        "Sum(1/k, (k,1,oo))",
        "Sum((-1)**k, (k,0,oo))",
    ],
)
def test_what_diverges_has_no_enclosure(text):
    assert not quadrature.enclose(parsed(text), 24).is_finite()


def test_the_budget_ends_a_quadrature():
    with pytest.raises(orealg.LimitExceeded), orealg.options(seconds=0):
        quadrature.enclose(parsed("Int(exp(t**2), (t,0,1))"), 64)


KERNELS = "J(1,z) Y(0,z) K(0,z) airyai(z) airyai(-z) erfc(z) erf(z)"
KERNELS += " expint(2,z) uppergamma(S(1)/3,z) Si(z) Ci(z) atan(z) log(1+z)"


@pytest.mark.parametrize("kernel", [*KERNELS.split(), "hyper([S(3)/2],[2],-z)", "J(0,z)*J(1,z)", "K(0,z)*K(S(1)/4,z)"])
def test_mellin_transforms(kernel):
    """By Parseval's formula, against the integral of the kernel times z²·exp(-3z), which decays."""
    f, z = parsed(kernel), NAMES["z"]
    s = sp.Symbol("s")
    transform = sp.lambdify(s, mellin._transform(f.subs(z, mellin.u), s, sp.oo, Domain()), "mpmath")
    line = -0.25 if kernel in ("erf(z)", "Si(z)", "atan(z)", "log(1+z)") else 0.4
    step, g = 0.05, sp.lambdify(z, f, "mpmath")
    values = (
        transform(w) * mpmath.gamma(3 - w) * (2 - (j == 0)) * 3 ** (w - 3)
        for j in range(400)
        for w in [line + 1j * j * step]
    )
    expected = mpmath.quad(lambda y: g(y) * y**2 * mpmath.exp(-3 * y), [0, 1, 14], maxdegree=3)
    assert abs(sum(values).real * step / (2 * mpmath.pi) - expected) < 1e-4 * abs(expected)


@pytest.mark.parametrize(
    "text",
    [
        "Int(exp(-t/x)*t**(S(1)/3)/(1+t), (t,0,oo))",
        "Int(exp(-x*t)/(1+t)**2, (t,0,oo))",
        "Int(exp(-x*t)/t**2, (t,2,oo))",
        "Int(sqrt(t)*K(0,x*t), (t,0,1))",
        "Int(exp(-t-x/t), (t,0,oo))",
        "Int(exp(-t)*log(1+x*t), (t,0,oo))",
        "Int(exp(x*t)/(2+t), (t,0,1))",
        "Sum(J(k,x)/3**k, (k,-oo,oo))",
        "Sum(1/(2**k*(k+1+x)), (k,0,oo))",
    ],
)
def test_the_series_in_a_parameter_is_as_precise_as_it_says(text):
    expr, small = parsed(text), sp.Rational(1, 64)
    part = DefiniteExpansion(Validity(Domain()), 4, FieldBuilder())(expr.subs(x, t)).plain()
    head = sp.Add(*(c.as_expr() * small ** sp.Rational(r) * sp.log(small) ** j for (r, j), c in part.terms.items()))
    with mpmath.workdps(20):
        exact = expr.subs(x, small).evalf(15) if expr.has(sp.Integral) else oracle.value(expr, {x: small})
    error = abs(complex(exact) - oracle.value(head, {}))
    assert 3 <= part.precision < 9 and error < 30 * float(small) ** float(part.precision)


@pytest.mark.parametrize(
    ("text", "variable"),
    [
        ("Sum(Sum(C(n,j), (j,0,k))**3, (k,0,n))", n),
        ("Sum(Sum(C(n,j)*C(k,j), (j,0,k))/3**k, (k,0,oo))", n),
        ("Sum(Sum(C(k+j,j)/4**j, (j,0,oo))*C(n,k), (k,0,n))", n),
        ("Sum(J(k,1)*J(n-k,2), (k,-oo,oo))", n),
        ("Int(t**n*Sum(t**k/F(k)**2, (k,0,oo)), (t,0,1))", n),
        ("Int(t**n*Sum(fib(k)*(t/4)**k, (k,0,oo)), (t,0,1))", n),
    ],
)
def test_equations_with_infinite_and_inner_sums(text, variable):
    expr = parsed(text)
    equation = cr.equation(expr, variable)

    def value(e, index):
        finite = e.replace(
            lambda f: isinstance(f, sp.Sum), lambda f: f.xreplace({sp.oo: sp.Integer(45), -sp.oo: sp.Integer(-45)})
        )
        written = summed(finite.subs(variable, index))
        return oracle.value(written, {})

    at = equation.valid_from + 1
    terms = [complex(c.subs(variable, at)) * value(expr, at + e) for (e,), c in equation.operator.terms().items()]
    assert abs(sum(terms) - value(equation.rhs, at)) < 1e-8 * max(map(abs, terms))
