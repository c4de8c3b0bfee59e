import pickle
import runpy
from math import comb
from pathlib import Path

import mpmath
import pytest
import sympy as sp
from sympy import Eq, Integral, O, Rational, Sum, binomial, exp, gamma, log, oo

from creative import HarmonicSum, LinearEquation, LinearSystem, MissingInitialValues, NoClosedForm
from creative.functions.sums_values import value_at
from creative.solving.systems.sums import Sums
from orealg import Der, InvalidInput, Shift, Unsupported, guess
from tests.creative.solving.systems.planted import assert_values, at, eps, iterated, n, taylor, x

f, g, h = sp.symbols("f g h", cls=sp.Function)
k, t = sp.Symbol("k", integer=True), sp.Symbol("t")
N, X, matrix, half = [f(n), g(n)], [f(x), g(x)], LinearSystem.from_matrix, Rational(1, 2)
J6 = runpy.run_path(str(Path(__file__).parents[3] / "examples" / "j6.py"))
I1, I2, I3 = J6["I1"], J6["I2"], J6["I3"]


def assert_sequences(found, values, start=0):
    for expr, own in zip(found.values(), zip(*values, strict=True), strict=True):
        assert [sp.radsimp(sp.expand_func(at(expr, i))) for i in range(start, start + len(own))] == list(own)


def test_j6_is_analysed_and_uncoupled_as_in_the_papers():
    needs = J6["system"].requirements(eps, -2, values=[I1(1), I1(2), I1(3)])
    assert (needs.initial, needs.rhs) == ({I1(1): -2, I1(2): -2, I1(3): -2}, (-2, -2, -2))
    found = J6["system"].uncouple(first=I1(n))
    (equation,) = found.equations
    assert list(found.formulas) == [I2(n), I3(n)]
    assert sp.expand(equation.operator.terms()[3,] - (eps - n - 2) * (eps + n + 4) * (eps + 2 * n + 8)) == 0
    assert sp.expand(equation.operator.terms()[0,] - 2 * (n + 1) * (n + 2) * (eps + n + 2)) == 0


def test_j6_has_the_printed_expansion():
    found, S1 = J6["system"].expand(J6["initial"], eps, -1), HarmonicSum([1], n)
    assert (
        sp.cancel(
            found[I1(n)].coefficient(-3) - 4 * (3 * n**2 + 6 * n + 4) / (3 * (n + 1) ** 2) - 4 * S1 / (3 * (n + 1))
        )
        == 0
    )
    assert [found[I2(n)].coefficient(power) for power in (-3, -2)] == [Rational(4, 3), -2]
    printed = [(Rational(15, 8), Rational(1223, 48)), (Rational(65, 36), Rational(46379, 1944))]
    assert [at(found[I1(n)].coefficient(-1), i) for i in (1, 2)] == [a * sp.zeta(2) + b for a, b in printed]


@pytest.mark.parametrize(
    ("A", "r"),
    [
        ([[0, 1], [n + 1, 0]], [0, 0]),  # interlaced
        ([[0, 1], [1, 1]], [1, 0]),  # algebraic
        ([[0, 1], [-1, 0]], [1 / (n**2 + 1), 0]),  # a constant that splits a denominator
        ([[1, eps], [0, 1]], [0, 0]),  # no expansion, whatever the name
        ([[1, 1], [1, 1]], [1 / (n + 1), 0]),  # forgets a value
        ([[1, n - 5], [0, 2]], [0, HarmonicSum([1], n)]),
        ([[1, 1], [0, 1]], [0, Sum(binomial(n, k) ** 2, (k, 0, n)) / (n + 1)]),
        ([[1, 1], [0, 1]], [0, sp.Piecewise((7, Eq(n, 3)), (1, True))]),
    ],
)
def test_closed_forms_agree_with_iteration(A, r):
    values = [sp.Matrix([2, 3])]
    for i in range(8):
        values.append(sp.Matrix(A).subs(n, i) * values[-1] + sp.Matrix([value_at(sp.S(c), n, i) for c in r]))
    assert_sequences(matrix(A, N, r).solve({f(0): 2, g(0): 3}), values)


@pytest.mark.parametrize(
    ("A", "r"),
    [
        ([[0, 1], [n + 1 + eps, 0]], [0, 0]),
        ([[1, 1 / (n - 6 + eps)], [eps, 1]], [0, 1]),
        ([[1, 1], [0, 1]], [sp.Piecewise((1 / eps, Eq(n, 3)), (1 / (n + 1 + eps), True)), 0]),
        ([[1, 1], [0, 1]], [0, Sum(1 / (k + eps), (k, 1, n))]),
    ],
)
def test_expansions_agree_with_iteration(A, r):
    found = matrix(A, N, r).expand({f(0): 1, g(0): 1 / eps}, eps, 0)
    for series, own in zip(
        found.values(), zip(*iterated(sp.Matrix(A), sp.Matrix(r), [1, 1 / eps], 9), strict=True), strict=True
    ):
        assert_values(series, own)


def test_an_integral_on_a_right_side():
    found = matrix([[1, 0], [1, 0]], N, [Integral(t**n * (1 - t) ** eps, (t, 0, 1)), 0]).expand(
        {f(0): 0}, eps, {f(n): 2}
    )
    betas = [sp.factorial(i) / sp.prod(eps + j for j in range(1, i + 2)) for i in range(4)]
    assert_values(found[f(n)], [sum(betas[:i]) for i in range(5)])


def test_a_truncated_factor_of_a_definite_sum():
    side = (1 + O(eps)) * Sum(binomial(n, k) * (-1) ** k / (k + 1 + eps), (k, 0, n))
    found = matrix([[1]], [f(n)], [side]).expand({f(0): 0}, eps, 0)
    assert found[f(n)].coefficient(0) == HarmonicSum([1], n)


def test_values_anywhere_and_for_any_unknown():
    system = matrix([[1, 1], [0, 1]], N)
    assert system.solve({f(-3): 2, f(2): 7}) == system.solve({g(4): 1, f(-9): -4, f(1): 6}) == {f(n): n + 5, g(n): 1}
    with pytest.raises(InvalidInput, match="contradict"):
        system.solve({f(0): 0, f(1): 1, g(3): 2})
    with pytest.raises(MissingInitialValues, match=r"without g\(0\)$"):
        system.solve({f(0): 0})


def test_constraints_and_surplus_equations():
    rows = [f(n + 1) - f(n) - g(n), g(n + 1) - g(n) - 1]
    assert LinearSystem([*rows, 2 * f(n) - n * (n - 1)], N).solve({}) == {f(n): n * (n - 1) / 2, g(n): n}
    for wrong in (n**3, sp.Piecewise((1, Eq(n, 20)), (0, True))):
        with pytest.raises(InvalidInput, match=r"contradict|no solution"):
            LinearSystem([*rows, 2 * f(n) - n * (n - 1) + wrong], N).solve({})
    constrained = LinearSystem([f(x).diff(x) + g(x).diff(x) - f(x), f(x) + g(x) - sp.sin(x)], X)
    assert constrained.solve({}) == {f(x): sp.cos(x), g(x): sp.sin(x) - sp.cos(x)}


def test_an_order_that_drops_at_zero_leaves_the_solution_whose_poles_stay_bounded():
    system = LinearSystem([eps * f(n + 1) + f(n) - g(n), g(n + 1) - g(n) - 1], N)
    exact = [i / (1 + eps) - eps / (1 + eps) ** 2 for i in range(5)]
    for initial in ({}, {f(0): exact[0]}, {f(0): -eps + O(eps**2)}):
        assert_values(system.expand({g(0): 0, **initial}, eps, 2)[f(n)], exact)
    for wrong in (1, exact[0] + eps**2, exact[0] + eps**4):
        with pytest.raises(InvalidInput, match="grow with n"):
            system.expand({g(0): 0, f(0): wrong}, eps, 2)
    with pytest.raises(InvalidInput, match="grow with n"):
        LinearSystem([eps * f(n + 1) + f(n)], [f(n)]).expand({f(0): eps**30}, eps, 2)


def test_short_input_is_named_with_the_order_that_it_lacks():
    system = matrix([[1, 0], [1 / eps**2, 1]], N, [n + O(eps**2), 0])
    assert system.requirements(eps, 0).orders == {f(n): 2, g(n): 0}
    with pytest.raises(InvalidInput, match="equation 1 is needed to 1 more"):
        system.expand({f(0): 1, g(0): 0}, eps, 0)
    with pytest.raises(MissingInitialValues, match=r"f\(0\) through eps\*\*1"):
        system.expand({f(0): 1 + O(eps), g(0): 0}, eps, -1)


def test_no_closed_form_says_where_and_keeps_what_was_solved():
    system = LinearSystem(
        [h(n + 1) - h(n) - 1, f(n + 1) - g(n), g(n + 1) - f(n) - (n + 1) * g(n) - eps * h(n)], [*N, h(n)]
    )
    with pytest.raises(NoClosedForm, match=r"block f\(n\), g\(n\) .* at eps\*\*1") as caught:
        system.expand({f(0): 0, g(0): 0, h(0): 0}, eps, 2)
    error = caught.value
    assert (error.block, error.power, error.equation.operator.order(), error.equation.rhs) == (tuple(N), 1, 2, n)
    assert (error.solved[h(n)].coefficient(0), error.solved[h(n)].order, error.solved[f(n)].order) == (n, 2, 0)


@pytest.mark.parametrize("v", [n, x])
def test_what_is_only_owed_to_a_later_block_proves_nothing(v):
    """The first two have no closed form at eps**1, but the third is eps**-1 times an operator that kills that part."""
    d, y = (Shift if v == n else Der)(v).apply, [f(v), g(v), h(v)]
    rows, initial = [d(f(v)) - g(v), d(g(v)) - (v + 1) * f(v) - int(v == n) * g(v)], {f(0): eps, g(0): 0}
    found = LinearSystem([*rows, h(v) - rows[1] / eps - v], y).expand(initial, eps, 0)
    assert [own.coefficient(0) for own in found.values()] == [0, 0, v]
    with pytest.raises(NoClosedForm, match=r"at eps\*\*1"):
        LinearSystem([*rows, h(v) - f(v) / eps], y).expand(initial, eps, 0)


def test_moments_need_no_closed_form_and_feed_guessing():
    system = matrix([[0, 1], [0, 0]], N, [0, Sum(binomial(n, k) ** 2 * binomial(n + k, k) ** 2, (k, 0, n))])
    with pytest.raises(Unsupported, match="`moments` needs none"):
        system.solve({f(0): 0, g(0): 0})
    found = system.moments({f(0): 0, g(0): 0}, 2002)[f(n)][2:]
    assert found[1999] == sum((comb(1999, i) * comb(1999 + i, i)) ** 2 for i in range(2000))
    assert guess(found[:40], Shift(n)).order() == 2


@pytest.mark.parametrize("tactic", ["recurrences", "odes"])
@pytest.mark.parametrize(
    ("side", "function"),
    [
        (Sum((-x) ** k / k, (k, 1, oo)), -log(1 + x)),
        (Sum(x ** (k - 1) / (k + 1), (k, 0, oo)) - 1 / x, -log(1 - x) / x**2 - 1 / x),
        (Sum(Sum(binomial(n, k), (k, 0, n)) * x**n, (n, 1, oo)) / (1 - x), 2 * x / (1 - 2 * x) / (1 - x)),
        (Sum(x ** (2 * k), (k, 0, oo)) + exp(x), 1 / (1 - x**2) + exp(x)),
        (1 / (1 - x - x**2), 1 / (1 - x - x**2)),
    ],
)
def test_power_series_on_a_right_side(tactic, side, function):
    found = matrix([[0, 1], [0, 0]], X, [0, side]).coefficients(n, uncouple=tactic).solve({f(0): 0, g(0): 0})
    first = sp.integrate(sp.series(function, x, 0, 6).removeO(), x)
    assert_sequences(found, [(sp.integrate(first, x).coeff(x, i), first.coeff(x, i)) for i in range(6)])


def test_auto_takes_the_tactic_with_the_shorter_recurrence(monkeypatch):
    """The denominator of the right side would lengthen the recurrences, and cancels."""
    orders, plan = [], Sums.plan
    monkeypatch.setattr(Sums, "plan", lambda *own: orders.append((found := plan(*own)).order) or found)
    A, alien = sp.Matrix([[0, 1 / (1 - x)], [1 / (1 - x), 0]]), 1 - x - x**3
    side = Sum(x**k, (k, 0, oo)) * (1 - x) / alien - (x + x**3) / alien
    for tactic in ("recurrences", "odes", "auto"):
        found = matrix(A, X, [side, 0]).coefficients(n, uncouple=tactic).solve({f(0): 1, g(0): 0})
        assert_sequences(found, taylor(A, sp.Matrix([1, 0]), [1, 0], 7))
    assert orders[0] > orders[1] == orders[2]


def test_functions_from_values_across_blocks_orders_and_points():
    nilpotent = matrix([[0, 1], [0, 0]], X, [1 / (1 - x), 0])
    assert nilpotent.solve({f(0): 0, f(x).diff(x).subs(x, 0): 3}) == {f(x): 2 * x - log(1 - x), g(x): 2}
    assert matrix([[0, 1], [0, 0]], X).solve({f(t): 1, f(x).diff(x).subs(x, t): 2})[f(x)].expand() == 2 * (x - t) + 1
    assert sp.expand(nilpotent.solve({f(0): 0, f(half): 3})[g(x)]) == 6 - 2 * log(2)
    found = matrix([[0, eps], [1, 0]], X).expand({f(0): 0, f(x).diff(x).subs(x, 0): 1}, eps, 0)[g(x)]
    assert (found.coefficient(-1), found.coefficient(0)) == (1, x**2 / 2)  # cosh(√ε·x)/ε


def test_a_resonance_brings_a_pole_to_the_power_series_solution():
    found = matrix([[0, 0], [x / (1 - x), (2 + eps) / x]], X).expand({f(0): 1, g(0): 0}, eps, 0)[g(x)]
    assert (found.coefficient(-1), found.coefficient(0)) == (-(x**2), -(x**2) * log(1 - x))  # Σ x^m/(m - 2 - ε)
    with pytest.raises(MissingInitialValues):
        matrix([[1 / (2 * x), 0], [1, 0]], X).solve({f(0): 0, g(0): 0})


def test_a_canonical_system_against_numerical_integration():
    A, small = sp.Matrix([[1, 0], [2, -1]]) / x + sp.Matrix([[0, 3], [1, 1]]) / (1 + x), Rational(1, 1000)
    system = matrix(eps * A, X)
    constants = system.expand({f(0): 1, g(0): 2}, eps, 3, regularized=True)
    assert constants[f(x)].coefficient(1) == log(x) + 6 * log(x + 1)
    assert constants == system.expand({f(x): x**eps * (1 + O(x)), g(x): (x**eps + x**-eps) * (1 + O(x))}, eps, 3)
    slope = sp.lambdify((x, X), list(small * A * sp.Matrix(X)), "mpmath")
    expected = mpmath.odefun(slope, 1, [1, 2])(2)
    for series, value in zip(system.expand({f(1): 1, g(1): 2}, eps, 3).values(), expected, strict=True):
        assert abs(sum(series.coefficient(i).subs(x, 2).evalf() * small**i for i in range(4)) - value) < 1e-11


def test_functions_directly_and_from_the_coefficients():
    side = Sum(x**n * gamma(n + 1 + eps) / gamma(n + 2) / gamma(1 + eps), (n, 0, oo)) / eps
    system = matrix([[0, 1], [0, 0]], X, [0, side])
    direct, summed = (system.expand({f(0): 1, g(0): 0}, eps, 0, via=via) for via in ("integrals", "coefficients"))
    assert direct == summed and direct[g(x)].coefficient(-1) == sp.polylog(2, x)


def test_functions_beyond_iterated_integrals():
    assert matrix([[0, 1], [-1, -1 / x]], X).solve({f(0): 1, g(0): 0}) == {
        f(x): sp.besselj(0, x),
        g(x): -sp.besselj(1, x),
    }
    with pytest.raises(NoClosedForm) as caught:
        matrix([[0, 1], [x**3 + 1, 0]], X).solve({f(0): 1, g(0): 0})
    assert caught.value.block == tuple(X)
    with pytest.raises(NoClosedForm, match=r"at eps\*\*0"):
        matrix([[0, 1], [x + eps, 0]], X).expand({f(0): 1, g(0): 0}, eps, 1)


def test_a_singular_point_that_tends_to_the_point_of_the_values_is_refused():
    """The solution is x/(x + ε), which is 1 at the order 0, and yet 0 at 0."""
    side = eps / (x + eps) ** 2
    for problem in (matrix([[0, side], [0, 0]], X), matrix(sp.zeros(2), X, [side, 0])):
        with pytest.raises(Unsupported, match="tends to 0"):
            problem.expand({f(0): 0, g(0): 1}, eps, 0)
    with pytest.raises(Unsupported, match="tends to 0"):
        LinearEquation(Eq(f(x).diff(x), side), f(x)).expand({f(0): 0}, eps, 0)


@pytest.mark.parametrize("method", ["zuercher", "cyclic", "elimination"])
def test_scalar_equations_and_formulas_hold_from_where_they_say(method):
    A, r = sp.Matrix([[1, 1, 1], [1, 1, 1], [n - 2, 1, eps]]), sp.Matrix([1 / (n + 1), 0, n])
    found, values = matrix(A, [*N, h(n)], r).uncouple(method=method), iterated(A, r, [1, 2, 5], 12)
    known = {y(i): v for i, own in enumerate(values) for y, v in zip((f, g, h), own, strict=True)}
    relations = [*(e.as_eq().args for e in found.equations), *found.formulas.items()]
    assert len(relations) == 3 and found.valid_from <= 5
    for i in range(found.valid_from, found.valid_from + 3):
        assert not any(sp.cancel((a - b).subs(n, i).xreplace(known)) for a, b in relations)


def test_uncoupling_avoids_needless_poles_and_keeps_truncation():
    system = matrix([[1, eps], [1, 1]], X, [x + O(eps**2), 0])
    (equation,) = system.uncouple(parameter=eps).equations
    assert (equation.unknown, equation.rhs) == (g(x), x + O(eps**2))
    degenerate = matrix(sp.ones(3), [*X, h(x)]).uncouple()
    assert sorted(e.operator.order() for e in degenerate.equations) == [1, 2] and len(degenerate.definitions) == 1


def test_blocks_their_graph_and_other_forms_of_input():
    system = LinearSystem(Eq(sp.Matrix([f(n + 1), g(n + 1), h(n)]), sp.Matrix([g(n) + h(n), f(n), n])), [*N, h(n)])
    assert system.blocks == ((h(n),), tuple(N)) and list(system.graph.edges) == [system.blocks]
    copy = pickle.loads(pickle.dumps(system))
    assert LinearSystem(copy.equations, copy.unknowns).equations == system.equations


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: LinearSystem([f(n + 1) - g(n)], N), "do not determine"),
        (lambda: LinearSystem([f(n + 1) - g(n), f(n + 2) - g(n + 1)], N), "dependent"),
        (lambda: LinearSystem([f(n) * g(n), g(n)], N), "not linear"),
        (lambda: LinearSystem([f(x + 1), g(x).diff(x)], X), "not both"),
        (lambda: LinearSystem([f(n), g(x)], [f(n), g(x)]), "same variable"),
        (lambda: LinearSystem([f(n), f(n)], [f(n), f(n)]), "twice"),
        (lambda: LinearSystem(["f(n)", g(n)], N), "expected an equation"),
        (lambda: matrix([[1, 0.5], [0, 1]], N), "floating"),
        (lambda: matrix([[1, 1 + O(eps)], [0, 1]], N), "must be exact"),
        (lambda: matrix([[1, 1]], N), "2 by 2"),
        (lambda: matrix(sp.eye(2), N).solve({h(0): 1}), "no value of one of the unknowns"),
        (lambda: matrix(sp.eye(2), N).solve({f(0): g(0)}), "free of the unknowns"),
        (lambda: matrix(sp.eye(2), N).solve({f(0): 1 + O(eps), g(0): 1}), "use `expand`"),
        (lambda: matrix(sp.eye(2), N).expand({}, n, 1), "parameter"),
        (lambda: matrix(sp.eye(2), N).expand({}, eps, {h(n): 1}), "none of the unknowns"),
        (lambda: matrix(sp.eye(2), N, [1 / (n - 4), 0]).solve({f(0): 0, g(0): 0}), "not finite at n = 4"),
        (lambda: matrix(sp.eye(2), N).coefficients(k), "only differential"),
        (lambda: matrix(sp.eye(2), X).coefficients(n, uncouple="best"), "unknown tactic"),
        (lambda: matrix(sp.eye(2), X).moments({}, 3), "coefficients"),
        (lambda: matrix(sp.eye(2), X, [1 / x, 0]).coefficients(n).solve({f(0): 0, g(0): 0}), "no power series"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InvalidInput, match=message):
        call()
