"""Proofs, refutations, and what the checker does not let pass."""

import os
from dataclasses import replace
from functools import cache

import pytest
import sympy as sp
from sympy import Integral, Sum, binomial, oo, pi, sqrt

import creative as cr
import orealg
from creative.definite.values import substituted
from creative.domain import Domain
from creative.proving import lemmas, refutation, search
from creative.proving.steps import Change, Claim, Comparison, Continuation, Lemma, Residues, Signs
from creative.telescoping import problem
from tests.creative.proving import identities
from tests.creative.proving.identities import NAMES

n, m = sp.symbols("n m", integer=True, nonnegative=True)
k, t, z = sp.symbols("k t z")
a, x = sp.Symbol("a", real=True), sp.Symbol("x", positive=True)
HALF = sp.S.Half
MOLL = Integral(1 / (x**4 + 2 * a * x**2 + 1) ** (m + 1), (x, 0, oo))


@cache
def proved(name):
    return identities.read(identities.ALL[name]).prove()


def molls_value(argument):
    return pi * cr.jacobi(m, m + HALF, -m - HALF, argument) / 2 ** (m + 1 + HALF) / (a + 1) ** (m + HALF)


@pytest.fixture(scope="module")
def moll():
    return cr.prove(MOLL, molls_value(a), assume=[a > -1])


def test_molls_integral(moll):
    assert moll and moll.status == "proved" and moll.check() and not moll.open_obligations


def test_molls_proof_reads_as_an_argument(moll):
    text = " ".join(str(moll).split())
    assert text.startswith("Claim. For real a > -1, integer m >= 0:") and text.endswith("Q.E.D.")
    for phrase in (
        "Creative telescoping",
        "boundary terms are computed to be 0",
        "By induction on m",
        "Beta and Gamma",
    ):
        assert phrase in text


def test_molls_integral_reflected():
    proof = cr.prove(MOLL, molls_value(-a), assume=[a > -1])
    assert proof.status == "disproved" and proof.check()
    point = proof.counterexample
    assert point[a] > -1 and abs((MOLL - molls_value(-a)).subs(point).evalf()) > 1e-3


def with_equation(step, **changes):
    return replace(step, argument=replace(step.argument, equation=replace(step.argument.equation, **changes)))


def with_argument(step, **changes):
    return replace(step, argument=replace(step.argument, **changes))


def altered_certificate(step):
    found, *rest = step.argument.equation.relations
    identity, *others = found.identities
    identity = replace(identity, certificates=tuple(2 * q for q in identity.certificates))
    return with_equation(step, relations=(replace(found, identities=(identity, *others)), *rest))


def altered_boundary_term(step):
    found, *rest = step.argument.equation.relations
    return with_equation(step, relations=(replace(found, right=tuple(side + 1 for side in found.right)), *rest))


def altered_initial_value(step):
    (case, *cases), (inner, *proofs) = step.cases, step.proofs
    claim = replace(case.claim, lhs=case.claim.rhs)
    return replace(step, cases=(replace(case, claim=claim), *cases), proofs=(replace(inner, claim=claim), *proofs))


@pytest.mark.parametrize(
    "alter",
    [
        altered_certificate,
        altered_initial_value,
        altered_boundary_term,
        lambda step: replace(step, cases=step.cases[1:], proofs=step.proofs[1:]),
        lambda step: replace(step, proofs=step.proofs[1:]),
        lambda step: with_argument(step, start=step.argument.start + 1),
        lambda step: with_equation(step, operator=step.argument.equation.operator + 1),
        lambda step: with_equation(step, relations=()),
    ],
)
def test_check_catches_an_altered_step(moll, alter):
    with pytest.raises(orealg.InvalidInput, match="does not hold"):
        replace(moll, _step=alter(moll._step)).check()


def test_check_catches_a_wider_domain():
    proof = cr.prove(Sum((-1) ** k * binomial(n, k), (k, 0, n)), 0, assume=[n >= 1])
    assert proof.check()
    claim = replace(proof._claim, domain=type(proof._claim.domain)())
    with pytest.raises(orealg.InvalidInput, match="does not hold"):
        replace(proof, _claim=claim, _step=replace(proof._step, claim=claim)).check()


@pytest.mark.parametrize(
    ("name", "kind", "changes"),
    [
        ("laplace-error", Continuation, {"point": sp.Integer(-1)}),
        ("laplace-error", Continuation, {"side": -1}),
        ("laplace-error", Continuation, {"leading": ()}),
        ("euler-transformation", Continuation, {"near": ()}),
        ("inversion", Signs, {"form": n - m - 1}),
        ("subsets", Change, {"form": n - m - 1}),
        ("subsets", Change, {"form": 2 * n - m}),
        ("dawson", Residues, {"quotient": sp.Symbol("m", integer=True, positive=True)}),
        ("lehmer", Lemma, {"at": ((NAMES["y"], sp.Integer(2)),)}),
        ("lehmer", Lemma, {"value": sp.Integer(2)}),
        ("beta", Comparison, {"values": ()}),
    ],
)
def test_check_catches_an_altered_argument(name, kind, changes):
    proof = proved(name)
    assert type(proof._step.argument) is kind
    with pytest.raises(orealg.InvalidInput, match="does not hold"):
        replace(proof, _step=with_argument(proof._step, **changes)).check()


def test_check_catches_an_altered_counterexample():
    proof = cr.prove(Sum(binomial(2 * n, k), (k, 0, n)), 4**n)
    for point in (0, -1):
        with pytest.raises(orealg.InvalidInput, match="not shown to differ"):
            replace(proof, _point=((n, sp.Integer(point)),)).check()


@pytest.mark.parametrize("name", ["hirschhorn", "laplace-error", "lehmer", "rodrigues", "schafheitlin"])
def test_check_does_not_search(name, monkeypatch):
    proof = proved(name)
    for module, function in ((problem.Problem, "__init__"), (lemmas, "answer"), (search._Search, "__init__")):
        monkeypatch.setattr(module, function, None)
    assert proof.check()


@pytest.mark.parametrize("name", identities.ALL if os.environ.get("ALL_IDENTITIES") else identities.SAMPLE)
def test_classical_identities(name):
    proof = proved(name)
    assert proof.status == ("undecided" if name in identities.UNDECIDED else "proved")
    assert name in identities.UNDECIDED or proof.check()


@pytest.mark.parametrize(
    "line",
    [
        "Sum((7*u-5)*(1-(7*u-5)/9)**k, (k,0,oo)) = 9 | 7*u >= 5, u < 2",
        "Sum(C(n,k), (k,0,350)) = 2**n",
        "Int(exp(x*t), (t,0,1)) = (exp(x)-1+S(10)**-40)/x",
        "Sum(1/k**2, (k,1,oo)) = pi**2/6+S(10)**-60",
        "Int(t*sin(x*t)/(1+t**2), (t,0,oo)) = pi*exp(-x)",
        "Int(sin(x*t)*cos(t)/t, (t,0,oo)) = pi/2",
        "Sum(J(k,u)*x**k, (k,0,oo)) = exp(u*(x-1/x)/2)",
        "log(exp(z)) = z",
        "asin(2*r*sqrt(1-r**2)) = 2*asin(r) | r > -1, r < 1",
        "log((x**2-4000*x+3999999)**2) = 2*log(x**2-4000*x+3999999)",
        "sqrt(x**2-200*x+10000) = 100-x",
    ],
)
def test_disproved(line):
    proof = identities.read(line).prove()
    assert proof.status == "disproved" and proof.check() and "This is false" in str(proof)


def test_a_counterexample_lies_where_the_claim_fails():
    u = NAMES["u"]
    assert identities.read("u*Int(exp(-u*t), (t,0,1)) = 1-exp(-u)+delta(u,S(3)/7)").prove().counterexample == {
        u: sp.Rational(3, 7)
    }
    point = identities.read("Int(P(n,t)*P(m+9,t), (t,-1,1)) = 0").prove().counterexample
    assert point[n] == point[m] + 9


@pytest.mark.parametrize(
    "line",
    [
        "Sum(gegenbauer(k,v,u)*r**k, (k,0,oo)) = (1-2*u*r+r**2)**(-v) | u > -1, u < 1, r > -1, r < 1",
        "Sum(F(n+k)/F(k), (k,-1,n)) = 1",
        "hyper([-n,1,1],[3,u-n],1) = 1 | u >= 0, u <= 0",
    ],
)
def test_sympys_special_values_give_no_counterexample(line):
    identity = identities.read(line)
    claim = Claim(identity.lhs, identity.rhs, Domain.of(list(identity.assume)))
    assert not refutation.differs(claim, dict.fromkeys(claim.symbols, sp.S.Zero))


@pytest.mark.parametrize(
    "line",
    [
        "Int(exp(-x*t), (t,0,1)) = 1/x",
        "Int(exp(-t**2)*cos(x*t), (t,0,oo)) = 0",
        "BI(S(1)/2,x) = exp(x)/sqrt(2*pi*x)",
        "Int(cos(x*t)/(1+t**2), (t,0,oo)) = pi*cosh(x)/2",
        "Sum(x**k/F(k), (k,m,oo)) = x**m/F(m)",
        "Sum((k+S(1)/2)*Sum(C(n,j), (j,0,n))*Sum(1/F(j), (j,0,n)), (k,-oo,oo)) = 0",
        "n*Sum(1/k, (k,1,oo)) = 0 | n <= 0",
        "Sum(C(N,k)**2*H(k), (k,0,N)) = C(2*N,N)*(2*H(N)-H(2*N)) | N >= -1",
        "n/(n+m) = 1-m/(n+m)",
        "Int(t*J(0,t), (t,0,oo)) = 0",
        "Int((q-t)/(q+t)**3, (q,0,1), (t,0,1)) = 0",
        "Int(t**(a-2)*exp(-t), (t,0,oo)) = G(a-1) | a < 1",
        "Sum(Sum(C(n,j), (j,0,k))**2, (k,1,n)) = (n+2)*2**(2*n-1)-n*C(2*n,n)/2",
        "Int(exp(x*t)/t, (t,0,0)) = exp(x)",
        "atan(2)+atan(3) = -pi/4",
        "Derivative(Abs(u),u) = 1 | u >= 0",
    ],
)
def test_lost_remainders_branches_and_poles_prove_nothing(line, monkeypatch):
    monkeypatch.setattr(refutation, "counterexample", lambda *_: None)
    monkeypatch.setattr(lemmas, "_closed_form", lambda *_: None)
    assert identities.read(line).prove().status == "undecided"


def test_shifts_of_one_sum_share_a_certificate():
    text = str(proved("apery-recurrence"))
    assert text.count("Creative telescoping") == 1 and "(n + 2)**3*Sn**2" in text


def test_long_operators_are_left_out_unless_asked_for():
    proof = identities.read(identities.ALL["paule-schneider-4"]).prove()
    assert "(an operator of order" in str(proof) and "an operator of" not in proof.text(full=True)
    assert "an operator of" in proof.latex() and "an operator of" not in proof.latex(full=True)


def test_latex_is_balanced(moll):
    text = moll.latex()
    assert text.count("$") % 2 == 0 and text.count("{") == text.count("}") and "@" not in text
    assert text.count(r"\begin{itemize}") == text.count(r"\end{itemize}") > 0
    assert r"m \ge 0" in text and "(proved)" in moll._repr_latex_()


def test_sympys_jacobi_polynomial_gets_its_own_verdict():
    corrupted = molls_value(a).replace(cr.jacobi, sp.jacobi)
    proof = cr.prove(MOLL, corrupted, assume=[a > -1])
    assert corrupted.has(sp.assoc_legendre) and proof.status == "disproved" and "creative.jacobi" in str(proof)


def test_an_undecided_claim_says_what_is_open():
    proof = cr.prove(Sum((-1) ** k * binomial(n, k) * k**n, (k, 0, n)), (-1) ** n * sp.factorial(n))
    assert not proof and "k**n" in proof.open_obligations[0] and str(proof).endswith("undecided.")
    with pytest.raises(orealg.InvalidInput, match="not complete"):
        proof.check()
    assert cr.prove(sp.Function("g")(n), n + 5).status == "undecided"


def test_one_equation_stands_for_both_sides():
    assert cr.prove(sp.Eq(Sum(k, (k, n, 0)), n * (1 - n) / 2))
    for alone, cause in ((sp.Eq(n, n), "turned into True"), (n + 1, "two sides")):
        with pytest.raises(orealg.InvalidInput, match=cause):
            cr.prove(alone)


def test_a_double_integral_whose_inner_one_vanishes():
    assert identities.read("Int(q*t, (q,-1,1), (t,0,1)) = 0").prove()


def test_a_symbol_may_be_bound_and_free():
    assert cr.prove(x * Integral(abs(a), (a, -1, 1)) + a, x + a, assume=[a > 0])


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [
        (Sum(binomial(2 * k, k) * binomial(2 * n - 2 * k, n - k) / (2 * k - 1), (k, 0, n)), 0),
        (Sum((-1) ** k * binomial(n, k) * k**5, (k, 0, n)), 0),
        (Sum((-1) ** k * binomial(n, k) * binomial(k, m), (k, 0, n)), 0),
        (Sum(n / ((k + n) * (k + n + 1)), (k, 0, oo)), 1),
        (Sum(z**k, (k, 0, oo)), 1 / (1 - z)),
        (binomial(n - 1, n - 1), 1),
        (sqrt(1 - 2 * x + x**2), 1 - x),
        (sp.atan(a) + sp.acot(a), pi / 2),
        (Integral(n * t ** (n - 1), (t, 0, 1)), 1),
        (Integral(sp.sin(a * t) / t, (t, 0, oo)), pi / 2),
        (Integral(t ** (x - 2), (t, 0, 1)), 1 / (x - 1)),
        (Integral(sp.cos(n * t), (t, 0, pi)), 0),
        (sp.Derivative(x**n, (x, n)), 1),
    ],
    ids=str,
)
def test_false_claims_are_not_proved_without_numerics(lhs, rhs, monkeypatch):
    monkeypatch.setattr(refutation, "counterexample", lambda *_: None)
    assert cr.prove(lhs, rhs).status == "undecided"


@pytest.mark.parametrize(
    ("f", "point"), [(sp.gegenbauer(n, 2, z), -1), (sp.gegenbauer(n, z, x), -1), (sp.hermite_prob(n, z), 0)]
)
def test_wrong_automatic_values_are_kept_out(f, point):
    with pytest.raises(orealg.Unsupported, match="cannot be trusted"):
        substituted(f, {z: sp.Integer(point)})
