"""Certificates are judged by SymPy at a point, and telescopers against the literature."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import binomial, exp

import creative as cr
from orealg import Delta, Der, Euler, OreAlgebra, QShift, Shift, Unsupported

n, k, m, j, x, y, a, t, q = sp.symbols("n k m j x y a t q")
R = sp.Rational
POINT = {n: R(13, 3), k: R(8, 7), m: R(5, 7), j: R(2, 11), x: R(2, 7), y: R(3, 5), a: R(3, 13), t: R(4, 9), q: R(5, 3)}
METHODS = ["auto", "reduction", "chyzak", "takayama", "az", "ansatz"]
MOLL = (x**4 + 2 * a * x**2 + 1) ** (-m - 1)


def assert_identities(result, f, over):
    assert result.verify()
    for telescoper, certificates in zip(result.telescopers, result.certificates, strict=True):
        terms = [telescoper.apply(f)]
        for g, certificate in zip(over, certificates, strict=True):
            image = certificate.apply(f)
            terms += [-g.apply(image), g.on_one * image]
        values = [term.subs(POINT).evalf(40) for term in terms]
        assert abs(sum(values)) <= 1e-30 * (1 + sum(map(abs, values)))


KNOWN = {
    "moll-differential": (MOLL, Der(x), [Der(a)], ["(4*a^2 - 4)*Da^2 + (8*m + 12)*a*Da + 4*m + 3"]),
    "moll-mixed": (
        MOLL,
        Der(x),
        [Shift(m), Der(a)],
        ["(4*m + 4)*Sm - 2*a*Da - 4*m - 3", "(4*a^2 - 4)*Da^2 + (8*m + 12)*a*Da + 4*m + 3"],
    ),
    "franel": (binomial(n, k) ** 3, Shift(k), [Shift(n)], ["(n + 2)^2*Sn^2 - (7*n^2 + 21*n + 16)*Sn - 8*(n + 1)^2"]),
    "binomial-theorem": (binomial(n, k) * x**k, Shift(k), [Shift(n), Der(x)], ["Sn - 1 - x", "(1 + x)*Dx - n"]),
    "gamma": (x**n * exp(-x), Der(x), [Shift(n)], ["Sn - n - 1"]),
    "gosper": (k * sp.factorial(k), Shift(k), [Shift(n)], ["1"]),
    "polynomial-part": ((2 * k + 1) * binomial(n, k), Shift(k), [Shift(n)], ["(n + 1)*Sn - 2*(n + 2)"]),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", KNOWN)
def test_every_method_finds_the_known_telescopers(name, method):
    f, over, generators, expected = KNOWN[name]
    result = cr.telescope(f, [over], generators, method=method)
    least = result.ideal.algebra.ideal(expected)
    # Takayama's certificates for a sum are polynomial in k, which may take a higher order.
    assert result.ideal <= least if method == "takayama" and over.on_one else result.ideal == least
    assert_identities(result, f, [over])


@pytest.mark.parametrize("method", ["auto", "reduction", "chyzak", "takayama", "ansatz"])
def test_a_special_function_in_the_integrand(method):
    f = exp(-a * x) * sp.besselj(0, x)
    result = cr.telescope(f, [Der(x)], [Der(a)], method=method)
    assert result.telescopers == (result.ideal.algebra("(a^2 + 1)*Da + a"),)
    assert_identities(result, f, [Der(x)])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("f", "over", "generator"),
    [
        (binomial(n, k) * binomial(k, j) * x**j, [Shift(j), Shift(k)], Shift(n)),
        (binomial(n, k) ** 2 * x**k * exp(-x), [Shift(k), Der(x)], Shift(n)),
        ((1 + x * y) ** n / (1 + x) ** a, [Der(y), Der(x)], Shift(n)),
        (exp(t * x * y - x**2 - y**2), [Der(x), Der(y)], Der(t)),
    ],
    ids=["sums", "mixed", "inner-telescoper-one", "integrals"],
)
def test_several_variables(f, over, generator, method):
    result = cr.telescope(f, over, [generator], method=method)
    assert result.ideal.rank <= 3
    assert_identities(result, f, over)


slopes = st.integers(-1, 2)
gammas = st.builds(
    lambda u, v, w, e: sp.gamma(u * n + v * k + w) ** e,
    slopes,
    slopes,
    st.sampled_from([1, 2, a]),
    st.sampled_from([1, -1]),
)


@settings(max_examples=25)
@given(
    st.lists(gammas, min_size=1, max_size=3), st.sampled_from([1, -1, 2]), st.sampled_from([1, k + 2, 1 / (n + k + 3)])
)
def test_reduction_and_chyzak_agree_on_hypergeometric_terms(factors, base, rational):
    f = sp.Mul(*factors) * sp.S(base) ** k * rational
    first, second = (cr.telescope(f, [Shift(k)], [Shift(n)], method=method) for method in ("reduction", "chyzak"))
    assert first.telescopers == second.telescopers
    assert_identities(first, f, [Shift(k)])


powers = st.builds(
    lambda base, e: base**e, st.sampled_from([x, 1 - x, 1 - t * x, x**2 + t]), st.sampled_from([-2, 1, R(1, 2), a])
)


@settings(max_examples=15)
@given(st.lists(powers, min_size=1, max_size=3), st.sampled_from([1, exp(t * x), sp.log(x)]))
def test_reduction_and_chyzak_agree_on_integrands(factors, rest):
    f = sp.Mul(*factors) * rest
    first, second = (cr.telescope(f, [Der(x)], [Der(t)], method=method) for method in ("reduction", "chyzak"))
    assert first.telescopers == second.telescopers
    assert_identities(first, f, [Der(x)])


def test_other_kinds_of_generator():
    f = binomial(n, k) * x**k
    result = cr.telescope(f, [Delta(k)], [Delta(n), Euler(x)])
    assert result.ideal == result.ideal.algebra.ideal(["Fn - x", "(1 + x)*Tx - n*x"])
    assert_identities(result, f, [Shift(k)])


def test_the_q_binomial_theorem():
    # With x = q^n and y = q^k: the relations of q^(k(k-1)/2)·t^k times the Gaussian binomial coefficient.
    algebra = OreAlgebra([QShift(x, q), QShift(y, q)], parameters=[t])
    ideal = algebra.ideal(["(y - q*x)*Qx - y*(1 - q*x)", "(1 - q*y)*Qy - t*(y - x)"])
    result = cr.telescope(ideal, [QShift(y, q)], [QShift(x, q)])
    assert result.verify()
    assert result.ideal == result.ideal.algebra.ideal(["Qx - 1 - t*x"])


@pytest.mark.parametrize("f", [1 / (n**2 + k**2), binomial(n, k) / (n * k + 1)], ids=str)
def test_the_search_ends_where_there_is_no_telescoper(f):
    with pytest.raises(Unsupported, match="no telescoper"):
        cr.telescope(f, [Shift(k)], [Shift(n)])


def test_az_refuses_a_higher_rank():
    with pytest.raises(Unsupported, match="ansatz"):
        cr.telescope(sp.besselj(n, x), [Der(x)], [Shift(n)], method="az")
