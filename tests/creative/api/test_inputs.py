import pickle

import pytest
import sympy as sp
from sympy import Eq, Integral, Sum, binomial, exp

import creative as cr
from orealg import Der, Euler, InvalidInput, OreAlgebra, Shift, Unsupported

n, k, x, a = sp.symbols("n k x a")
f = sp.Function("f")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cr.annihilator(exp(0.5 * x), [Der(x)]), "floating-point"),
        (lambda: cr.annihilator("exp(x)", [Der(x)]), "SymPy expression"),
        (lambda: cr.annihilator(exp(x), [2 * x]), "no generator"),
        (lambda: cr.annihilator(exp(x), [Der(x), Der(x)]), "twice"),
        (lambda: cr.annihilator(exp(x), [Der(sp.Symbol("x", positive=True))]), "different assumptions"),
        (lambda: cr.annihilator(exp(x), [Der(x)], assume=[x > 1, x < 0]), "contradict"),
        (lambda: cr.annihilator(exp(x), [Der(x)], assume=["x > 1"]), "cannot assume"),
        (
            lambda: cr.annihilator(f(x), [Der(x), Der(a)], given={f(x): Eq(f(x).diff(x), a * f(x))}),
            "one of its arguments",
        ),
        (lambda: cr.annihilator(f(x), [Der(x)], given={f(x): Eq(f(x).diff(x), f(x) ** 2)}), "not linear"),
        (lambda: cr.telescope(exp(x), [Der(x)], [Der(a)], method="magic"), "unknown method"),
        (lambda: cr.telescope(exp(x), [], [Der(a)]), "at least one"),
        (lambda: cr.telescope(exp(x), [Der(x)], [Shift(x)]), "none on which"),
        (lambda: cr.telescope(exp(x), [Euler(x)], [Der(a)]), r"Der\(x\)"),
        (lambda: cr.telescope(OreAlgebra([Der(x), Der(a)]).ideal(["Dx"]), [Der(x)], [Der(a)]), "finite rank"),
        (lambda: cr.equation(Sum(k, (k, 0, n)), [Shift(n), Der(x)]), "one generator"),
        (lambda: cr.equation(Sum(k, (k, 0, n / 2)), Shift(n)), "must be an integer"),
        (lambda: cr.prove(x, x, ["x"]), "lists symbols"),
        (lambda: cr.register(sp.sin(x), OreAlgebra([Der(x)])("Dx")), "already"),
        (lambda: cr.LinearEquation(Eq(f(2 * n), f(n)), f(n)), "no integer shift"),
        (lambda: cr.LinearEquation(Eq(f(x + 1), f(x).diff(x)), f(x)), "not both"),
        (lambda: cr.LinearEquation(Eq(x, 1), f(x)), "does not hold"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InvalidInput, match=message):
        call()


def test_an_unknown_function_is_unsupported():
    with pytest.raises(Unsupported, match=r"f\(x\).*given"):
        cr.annihilator(f(x), [Der(x)])


def test_results_are_in_the_users_own_plain_symbols():
    equation = cr.equation(Sum(binomial(2 * n, k), (k, 0, n)), Shift(n))
    assert equation.operator.algebra.generators == (Shift(n),)
    assert equation.rhs.free_symbols == {n}
    values = [sum(binomial(2 * i, j) for j in range(i + 1)) for i in range(7)]
    for i in range(5):
        assert sum(c.subs(n, i) * values[i + e] for (e,), c in equation.operator.terms().items()) == equation.rhs.subs(
            n, i
        )
    assert cr.prove(Sum(binomial(2 * n, k), (k, 0, n)), 4**n).counterexample == {n: 1}


def test_a_given_function_of_two_variables_in_a_product():
    equations = [
        Eq(f(n + 1, x), n / x * f(n, x) - f(n, x).diff(x)),
        x**2 * f(n, x).diff(x, 2) + x * f(n, x).diff(x) + (x**2 - n**2) * f(n, x),
    ]
    generators = [Shift(n), Der(x)]
    own = cr.annihilator(f(n, x) * f(n + 1, x), generators, given={f(n, x): equations})
    assert own == cr.annihilator(sp.besselj(n, x) * sp.besselj(n + 1, x), generators)


def test_telescoping_an_ideal_with_further_generators():
    ideal = cr.annihilator(binomial(n, k) * x**k, [Der(x), Shift(n), Shift(k)])
    result = cr.telescope(ideal, [Shift(k)], [Shift(n)])
    assert [str(p) for p in result.telescopers] == ["Sn - (x + 1)"]
    assert result.verify()


def test_verify_notices_a_wrong_certificate():
    result = cr.telescope(binomial(n, k), [Shift(k)], [Shift(n)])
    result.certificates = ((result.certificates[0][0] + 1,),)
    assert not result.verify()


def test_a_linear_equation_keeps_a_common_factor_and_moves_backward_shifts():
    equation = cr.LinearEquation(Eq((n - 7) * f(n), (n - 7) * f(n - 1) / 2 + 1), f(n))
    assert equation.operator == equation.operator.algebra("(n - 6)*(2*Sn - 1)")
    assert (equation.rhs, equation.valid_from) == (2, None)
    assert cr.LinearEquation(equation.as_eq(), f(n)).operator == equation.operator


def test_an_equation_in_the_euler_operator():
    equation = cr.equation(Integral(exp(-a * x), (x, 0, 1)), Euler(a))
    closed = (1 - exp(-a)) / a
    assert sp.simplify(equation.operator.apply(closed) - equation.rhs) == 0
    assert pickle.loads(pickle.dumps(equation)).as_eq() == equation.as_eq()


def test_a_symbol_stands_for_the_generator_that_can_act():
    k, top, z = sp.symbols("k top z")
    delannoy = cr.equation(sp.Sum(sp.binomial(top, k) * sp.binomial(top + k, k), (k, 0, top)), top).operator
    assert str(delannoy) == "(top + 2)*Stop**2 - 3*(2*top + 3)*Stop + top + 1"
    assert list(map(str, cr.annihilator(sp.besselj(k, z), [k, z]).algebra.generators)) == ["Sk", "Dz"]
