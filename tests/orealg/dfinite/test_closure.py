"""Each ideal is checked on functions and sequences whose values come from SymPy, and by its rank."""

from itertools import product

import pytest
import sympy as sp
from sympy import Rational, binomial, sqrt

from orealg import Delta, Der, Euler, InvalidInput, MonomialOrder, OreAlgebra, QShift, Shift, Unsupported
from orealg.groebner.basis import groebner_basis, intersection

x, y, a, q = sp.symbols("x y a q")
n, k = sp.symbols("n k")

MIXED = OreAlgebra([Der(x), Shift(n)])
LEGENDRE = MIXED.ideal(["(1 - x^2)*Dx + (n + 1)*Sn - (n + 1)*x", "(n + 2)*Sn^2 - (2*n + 3)*x*Sn + n + 1"])
POWER = MIXED.ideal(["x*Dx - n", "Sn - x"])
BINOMIAL = OreAlgebra([Shift(n), Shift(k)]).ideal(["(n + 1 - k)*Sn - n - 1", "(k + 1)*Sk - n + k"])
D, S = OreAlgebra([Der(x)]), OreAlgebra([Shift(n)])


def assert_kills(ideal, f, rank, indices=range(2, 5)):
    """f takes the discrete variables, in the order of the generators, and gives an expression in the others."""
    assert ideal.rank == rank
    generators = ideal.algebra.generators
    discrete = [g.variable for g in generators if isinstance(g, Shift | Delta)]
    standard = [Shift(g.variable) if g.variable in discrete else g for g in generators]
    point = {x: Rational(2, 7), y: Rational(3, 5), a: Rational(5, 11), q: Rational(3, 2)}
    for p, at in product(ideal.groebner_basis(), product(indices, repeat=len(discrete))):
        total = 0
        for m, c in OreAlgebra(standard, parameters=ideal.algebra.parameters)(p).terms().items():
            steps = [e for e, g in zip(m, generators, strict=True) if g.variable in discrete]
            value = sp.S(f(*(i + e for i, e in zip(at, steps, strict=True))))
            for e, g in zip(m, generators, strict=True):
                for _ in range(0 if g.variable in discrete else e):
                    value = g.apply(value)
            total += (c.subs(dict(zip(discrete, at, strict=True))) * value).subs(point).n(90)
        assert abs(total.n(90)) < 1e-35


def legendre(i, at=x):
    return sp.legendre(i, x).subs(x, at)


@pytest.mark.parametrize("generators", [[Der(x), Shift(n)], [Delta(n), Euler(x)]], ids=str)
def test_sum_product_power_and_operator(generators):
    algebra = OreAlgebra(generators)
    first, second = algebra.ideal(LEGENDRE), algebra.ideal(POWER)
    assert_kills(first & second, lambda i: legendre(i) + 3 * x**i, 3)
    assert_kills(first.symmetric_product(second, second), lambda i: legendre(i) * x ** (2 * i), 2)
    assert_kills(first.symmetric_power(2), lambda i: legendre(i) ** 2, 3)
    assert_kills(first.symmetric_power(0), lambda i: 1, 1)
    assert_kills(
        first.applied(MIXED("Dx + sqrt(2)*Sn")), lambda i: legendre(i).diff(x) + sqrt(2) * legendre(i + 1), 2, [2]
    )


def test_fourth_power_of_a_bessel_function():
    assert_kills(D.ideal("x*Dx^2 + Dx + x").symmetric_power(4), lambda: sp.bessely(0, x) ** 4, 5)


def test_q_shifts():
    algebra = OreAlgebra([QShift(x, q)])
    first, second = algebra.ideal("Qx - q^2"), algebra.ideal("(1 - q*x)*Qx - 1 + x")
    assert_kills((first & second).symmetric_power(2), lambda: (x**2 + 1 / (1 - x)) ** 2, 3)
    assert_kills(second.substitute({x: 3 / x**2}), lambda: 1 / (1 - 3 / x**2), 1)
    assert_kills(second.substitute({x: q**2}), lambda: 1, 1)


def test_linear_algebra_agrees_with_buchberger():
    ring, elements = LEGENDRE._ring, LEGENDRE._elements
    assert (LEGENDRE & POWER)._basis() == groebner_basis(ring, intersection(ring, elements, POWER._elements))
    lex = MonomialOrder("lex", ranking=["Sn", "Dx"])
    assert LEGENDRE.rank == 2
    assert LEGENDRE.groebner_basis(lex) == MIXED.ideal(LEGENDRE).groebner_basis(lex)


def test_the_whole_algebra_stands_for_zero():
    zero = MIXED.ideal(1)
    assert zero & POWER == POWER
    assert zero.symmetric_product(POWER) == zero.symmetric_power(2) == zero.substitute({x: x**2}) == zero
    assert POWER.applied("Sn - x") == zero


def test_constants_parameters_and_polynomial_variables_of_the_arguments_are_merged():
    first = OreAlgebra([Der(x)], polynomial=[x]).ideal("Dx - sqrt(3)*x")
    second = OreAlgebra([Der(x)], parameters=[a]).ideal("Dx - a*pi*sqrt(2)")
    assert_kills(first.symmetric_product(second), lambda: sp.exp(sqrt(3) * x**2 / 2 + a * sp.pi * sqrt(2) * x), 1)


@pytest.mark.parametrize(
    ("ideal", "values", "generators", "f", "rank"),
    [
        (LEGENDRE, {x: (1 - x) / (1 + x), n: 2 * n + 1}, None, lambda i: legendre(2 * i + 1, (1 - x) / (1 + x)), 2),
        (LEGENDRE, {x: sqrt(1 - x), n: 20 - n}, [Euler(x), Delta(n)], lambda i: legendre(20 - i, sqrt(1 - x)), 4),
        (LEGENDRE, {x: x * y, n: 3}, [Der(x), Der(y)], lambda: legendre(3, x * y), 2),
        (LEGENDRE, {x: 0}, None, lambda i: legendre(i, 0), 2),
        (LEGENDRE, {x: 1}, None, lambda i: 1, 1),
        (LEGENDRE, {x: -1}, None, lambda i: (-1) ** i, 1),
        (LEGENDRE, {x: sqrt(5) * a}, None, lambda i: legendre(i, sqrt(5) * a), 2),
        (BINOMIAL, {k: n}, None, lambda i: 1, 1),
        (BINOMIAL, {k: n - 1}, None, lambda i: i, 1),
        (BINOMIAL, {n: 3 * n + k, k: n - k + 9}, None, lambda i, j: binomial(3 * i + j, i - j + 9), 1),
        (BINOMIAL, {n: a - k}, None, lambda j: sp.ff(a - j, j) / sp.factorial(j), 1),
        (D.ideal("Dx - 1"), {x: sqrt(x + y) + y}, [Der(x), Der(y)], lambda: sp.exp(sqrt(x + y) + y), 2),
        (D.ideal("Dx^2 + 1"), {x: sp.cbrt(x)}, None, lambda: sp.sin(sp.cbrt(x)), 6),
        (OreAlgebra([Der(x)], parameters=[a]).ideal("a*Dx^2 + Dx - pi"), {a: 0}, None, lambda: sp.exp(sp.pi * x), 1),
        (OreAlgebra([Der(x)], parameters=[a]).ideal("Dx - sqrt(a)"), {a: 2}, None, lambda: sp.exp(sqrt(2) * x), 1),
    ],
)
def test_substitution(ideal, values, generators, f, rank):
    assert_kills(ideal.substitute(values, generators), f, rank, range(5, 7))


def test_antiderivatives():
    assert_kills(D.ideal("Dx + 2*x").antiderivative(Der(x)), lambda: sp.erf(x), 2)
    assert_kills(S.ideal("Sn - n - 1").antiderivative(Shift(n)), lambda i: sum(map(sp.factorial, range(i))), 2)
    assert_kills(POWER.antiderivative(Der(x)), lambda i: x ** (i + 1) / (i + 1) + sp.prime(i), sp.oo)


def convolution(f, g):
    return lambda i: sum(f(j) * g(i - j) for j in range(i + 1))


def test_cauchy_product_minds_initial_values():
    catalan, fibonacci = S.ideal("(n + 2)*Sn - 4*n - 2"), S.ideal("Sn^2 - Sn - 1")
    for first, f, second, g in [
        (catalan, sp.catalan, fibonacci, sp.lucas),
        (catalan, sp.catalan, catalan, sp.catalan),
        (S.ideal("Sn - n - 1"), sp.factorial, S.ideal("Sn - 2"), lambda i: 2**i),
    ]:
        found = first.cauchy_product(second, Shift(n))
        assert found.rank < sp.oo
        assert_kills(found, convolution(f, g), found.rank, range(6, 9))


def test_cauchy_product_of_a_sequence_that_starts_late():
    late = S.ideal("(n + 1)*Sn - 1").cauchy_product(S.ideal("Sn - n - 1"), Shift(n), valid_from=1)
    f = convolution(lambda i: 1 / sp.factorial(i) if i else 7, sp.factorial)
    assert_kills(late, f, late.rank, range(9, 11))


def test_cauchy_product_beside_a_derivation():
    found = LEGENDRE.cauchy_product(LEGENDRE, Shift(n))
    assert found.rank < sp.oo
    assert_kills(found, lambda i: sp.chebyshevu(i, x), found.rank, range(6, 8))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: MIXED.ideal("Dx").symmetric_power(2), InvalidInput, "finite rank"),
        (lambda: POWER.symmetric_power(-1), InvalidInput, "from 0 on"),
        (lambda: POWER.symmetric_product(D.ideal("Dx")), InvalidInput, "generators .* differ"),
        (lambda: POWER.symmetric_product("Dx"), InvalidInput, "expected an ideal"),
        (lambda: POWER.substitute({n: n / 2}), InvalidInput, "whole steps"),
        (lambda: POWER.substitute({n: n**2}), InvalidInput, "whole steps"),
        (lambda: POWER.substitute({n: x}), InvalidInput, r"needs Der\(n\)"),
        (lambda: POWER.substitute({x: sp.exp(x)}), InvalidInput, "not algebraic in x"),
        (lambda: POWER.substitute({x: sqrt(n)}), InvalidInput, "not rational in n"),
        (lambda: POWER.substitute({y: 1}), InvalidInput, "no symbol of"),
        (lambda: POWER.substitute({x: 0.5}), InvalidInput, "floating-point"),
        (lambda: POWER.antiderivative(Der(y)), InvalidInput, "no generator"),
        (lambda: POWER.cauchy_product(POWER, Der(x)), InvalidInput, "along a shift"),
        (lambda: S.ideal("Sn^2 - Sn").substitute({n: -n}), Unsupported, "backwards"),
    ],
)
def test_errors(call, error, words):
    with pytest.raises(error, match=words):
        call()
