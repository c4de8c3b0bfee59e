"""Proofs, refutations, and what the checker does not let pass."""

from dataclasses import replace

import pytest
import sympy as sp
from sympy import Integral, Sum, binomial, exp, oo, pi, sqrt

import creative as cr
import orealg
from creative.definite import quadrature
from creative.definite.values import substituted
from creative.proving import refutation

n, m = sp.symbols("n m", integer=True, nonnegative=True)
k, t, z = sp.symbols("k t z")
a, x = sp.Symbol("a", real=True), sp.Symbol("x", positive=True)
HALF = sp.S.Half
MOLL = Integral(1 / (x**4 + 2 * a * x**2 + 1) ** (m + 1), (x, 0, oo))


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
    ("lhs", "rhs"),
    [
        (Sum(binomial(n, k) ** 3, (k, 0, n)), Sum(binomial(n, k) ** 2 * binomial(2 * k, n), (k, 0, n))),
        (Sum(k, (k, n, 0)), n * (1 - n) / 2),
        (Sum(1 / binomial(n - 1, k), (k, 0, 0)), 1),
        (Integral(sp.sin(t) ** (2 * n), (t, 0, pi / 2)), pi * binomial(2 * n, n) / 2 ** (2 * n + 1)),
    ],
    ids=str,
)
def test_proved(lhs, rhs):
    assert cr.prove(lhs, rhs).check() and cr.prove(lhs, rhs)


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
    ("integral", "known"),
    [
        (Integral(exp(t) / sqrt(1 - t**2), (t, -1, 1)), pi * sp.besseli(0, 1)),
        (Integral(1 / (1 + t**3), (t, 0, oo)), 2 * pi / sqrt(27)),
    ],
)
def test_quadrature(integral, known):
    ball = quadrature.enclose(integral - known, 40)
    assert ball.contains(0) and ball.rad() < 1e-9


def test_the_budget_ends_a_quadrature():
    with pytest.raises(orealg.LimitExceeded), orealg.options(seconds=0):
        quadrature.enclose(Integral(exp(t**2), (t, 0, 1)), 64)


@pytest.mark.parametrize(
    ("f", "point"), [(sp.gegenbauer(n, 2, z), -1), (sp.gegenbauer(n, z, x), -1), (sp.hermite_prob(n, z), 0)]
)
def test_wrong_automatic_values_are_kept_out(f, point):
    with pytest.raises(orealg.Unsupported, match="cannot be trusted"):
        substituted(f, {z: sp.Integer(point)})
