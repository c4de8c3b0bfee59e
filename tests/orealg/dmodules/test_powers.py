"""Annihilators are judged by SymPy's derivatives, and b-functions by the literature."""

from itertools import product

import pytest
import sympy as sp

from orealg import Der, InvalidInput, OreAlgebra, Unsupported, annihilator_of_power, b_function
from tests.benchmarks.dmodules import PROBLEMS

x, y, z, w, a, s, h, v = sp.symbols("x y z w a s h v")
R = sp.Rational
HIDDEN_ZERO = 4 * sp.atan(R(1, 5)) - sp.atan(R(1, 239)) - sp.pi / 4


def from_roots(roots):
    return sp.prod(s + root for root in roots)


def killers(f, variables, exponent, degree):
    """A basis of all operators up to a degree that kill the power, by an ansatz."""
    algebra, count = OreAlgebra(map(Der, variables), polynomial=variables), len(variables)
    ratios = {(0,) * count: sp.S.One}
    for m in sorted(product(range(degree + 1), repeat=count), key=sum)[1:]:
        i = next(i for i, e in enumerate(m) if e)
        lower = ratios[tuple(e - (j == i) for j, e in enumerate(m))]
        if sum(m) <= degree:  # the derivative is ratio·f^(exponent - order)
            lower = lower.diff(variables[i]) * f + (exponent - sum(m) + 1) * lower * f.diff(variables[i])
        ratios[m] = sp.expand(lower)
    words = [(m[:count], m[count:]) for m in product(range(degree + 1), repeat=2 * count) if sum(m) <= degree]
    power = lambda bases, exponents: sp.prod(b**e for b, e in zip(bases, exponents, strict=True))  # noqa: E731
    columns = [
        sp.Poly(power(variables, e) * ratios[m] * f ** (degree - sum(m)), *variables).as_dict() for e, m in words
    ]
    table = [[column.get(key, 0) for column in columns] for key in {key for column in columns for key in column}]
    kernel = sp.Matrix(table).to_DM().nullspace().to_Matrix().tolist()
    return [
        sum(c * power(variables, e) * power(algebra.gens, m) for c, (e, m) in zip(row, words, strict=True) if c)
        for row in kernel
    ]


@pytest.mark.parametrize(
    ("f", "exponent"),
    [
        *((x**2 + y**3, e) for e in (R(1, 6), R(-1, 6), R(7, 6), R(-5, 6), R(1, 2), 0, 1, -1, -2)),
        (x**2 * y, R(1, 2)),
        (x * y * (x + y), R(1, 3)),
    ],
)
def test_numbers_as_exponents(f, exponent):
    ideal = annihilator_of_power(f, [x, y], exponent)
    assert all(p in ideal for p in killers(f, [x, y], exponent, 4))
    assert all(abs(p.apply(f**exponent).subs({x: R(2, 3), y: R(5, 7)}).evalf(30)) < 1e-20 for p in ideal.generators)


def test_an_exceptional_exponent_has_more_than_the_substitution():
    # 1/r² is harmonic in four dimensions.
    f, laplace = x**2 + y**2 + z**2 + w**2, "Dx^2 + Dy^2 + Dz^2 + Dw^2"
    assert laplace in annihilator_of_power(f, [x, y, z, w], -1)
    assert laplace not in annihilator_of_power(f, [x, y, z, w], -2)


@pytest.mark.parametrize("exponent", [-a - 1, sp.sqrt(2), sp.pi, sp.I * a])
def test_exponents_that_are_not_rational(exponent):
    ideal = annihilator_of_power(x**2 + y**3, [x, y], exponent)
    Dx, Dy = ideal.algebra.gens
    assert ideal == ideal.algebra.ideal([3 * y**2 * Dx - 2 * x * Dy, 3 * x * Dx + 2 * y * Dy - 6 * exponent])


def test_hidden_relations_give_no_wrong_answer():
    with pytest.raises(Unsupported):
        annihilator_of_power(x, [x], 2 + HIDDEN_ZERO)
    with pytest.raises(Unsupported):
        b_function(x**2 + HIDDEN_ZERO * x, [x], s)


@pytest.mark.parametrize("degrees", [(2, 2), (2, 5), (3, 4), (2, 3, 3)])
def test_sums_of_powers(degrees):
    # An isolated quasi-homogeneous singularity has the weights of its Milnor algebra as roots.
    variables = [x, y, z][: len(degrees)]
    weights = {sum(R(i, d) for i, d in zip(m, degrees, strict=True)) for m in product(*(range(1, d) for d in degrees))}
    assert b_function(sum(u**d for u, d in zip(variables, degrees, strict=True)), variables, s) == from_roots(
        [1, *weights]
    )


@pytest.mark.parametrize(
    ("f", "variables", "roots"),
    [
        (7, [x], []),
        (a, [x], []),
        (x * y - 1, [x, y], [1]),
        (x**3 * y**2, [x, y], [R(1, 3), R(2, 3), 1, R(1, 2), 1]),
        ((x - 1) ** 2 * x, [x, y], [R(1, 2), 1]),
        (x * w - y * z, [x, y, z, w], [1, 2]),
        (x**2 + a * y**3, [x, y], [R(5, 6), 1, R(7, 6)]),
        (x**2 / a + sp.pi * y**3, [x, y], [R(5, 6), 1, R(7, 6)]),
        (sp.expand((x - sp.sqrt(2)) ** 2), [x], [R(1, 2), 1]),
        (h**2 + v**3, [h, v], [R(5, 6), 1, R(7, 6)]),
    ],
)
def test_known_b_functions(f, variables, roots):
    assert b_function(f, variables, s) == from_roots(roots)


def test_any_symbol_may_be_a_variable_or_the_exponent():
    dummy = sp.Dummy("t")
    assert b_function(s**2, s, dummy) == (dummy + 1) * (dummy + R(1, 2))
    ideal = annihilator_of_power(s**2, s, dummy)
    assert ideal == ideal.algebra.ideal(s * ideal.algebra.gens[0] - 2 * dummy)


@pytest.mark.parametrize("problem", PROBLEMS[:6], ids=lambda problem: problem.name)
def test_named_problems(problem):
    problem.check(problem.prepare()())


@pytest.mark.parametrize("function", [annihilator_of_power, b_function])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, [x], s), "not be zero"),
        ((1 / x, [x], s), "no polynomial"),
        ((sp.sin(x), [x], s), "not rational in x"),
        ((x + 0.5, [x], s), "floating-point"),
        (("x", [x], s), "SymPy expression"),
        ((x, [], s), "at least one"),
        ((x, [x, x], s), "twice"),
        ((x, ["x"], s), "SymPy symbols"),
        ((x, [x], x), "free of the variable|in use"),
        ((x, [x], 0.5), "floating-point|SymPy symbol"),
        ((sp.Symbol("x", positive=True), [x], s), "assumptions"),
    ],
)
def test_bad_input(function, arguments, message):
    with pytest.raises(InvalidInput, match=message):
        function(*arguments)
