"""Recurrences with a coefficient that vanishes at eps = 0, as equations and as systems, against exact solutions."""

import pytest
import sympy as sp

from creative import LinearEquation, LinearSystem
from orealg import InvalidInput
from tests.creative.solving.systems.planted import assert_values, eps, n

f = sp.Function("f")
both = pytest.mark.parametrize(
    "expand",
    [
        lambda eq, initial, order: LinearEquation(eq, f(n)).expand(initial, eps, order),
        lambda eq, initial, order: LinearSystem([eq], [f(n)]).expand(initial, eps, order)[f(n)],
    ],
    ids=["equation", "system"],
)


@both
@pytest.mark.parametrize(("in_value", "in_side"), [(eps**20, 0), (0, eps**25), (eps**12 / (1 - eps), 0)])
def test_a_misfit_at_a_high_power_is_found(expand, in_value, in_side):
    """It is divided by eps at each step, so n - eps*(n + 1) would be wrong for large n."""
    with pytest.raises(InvalidInput, match="grow with n"):
        expand(sp.Eq(eps * f(n + 1) + f(n), n + in_side), {f(0): -eps / (1 + eps) ** 2 + in_value}, 1)


@both
@pytest.mark.parametrize("reach", [2, 3])
@pytest.mark.parametrize("count", [1, 2, 4])
def test_a_bounded_solution_is_found_far_beyond_its_first_power(expand, reach, count):
    y = (1 + eps * n) / (eps * (n + 1))
    left = eps**2 * f(n + reach) + f(n + 1) - f(n)
    values = [y.subs(n, i) for i in range(8)]
    equation = sp.Eq(left, left.replace(f, sp.Lambda(n, y)))
    assert_values(expand(equation, {f(i): values[i] for i in range(count)}, 4), values)


@both
def test_a_value_in_a_gap_may_follow_by_dividing_by_eps(expand):
    values = [sp.S.One, 1 / eps]
    for _ in range(6):
        values.append(sp.expand(eps * values[-1] + values[-2]))
    assert_values(expand(sp.Eq(f(n + 2), eps * f(n + 1) + f(n)), {f(0): 1, f(2): values[2]}, 2), values)


@both
def test_a_resonance_may_hide_a_value_that_the_bound_on_the_poles_determines(expand):
    y = 1 / (n - 1 + eps) + n
    left = eps * f(n + 2) + (n - 1 + eps) * f(n + 1) - (n + 1) * f(n)
    equation = sp.Eq(left, left.replace(f, sp.Lambda(n, y)))
    assert_values(expand(equation, {f(0): y.subs(n, 0)}, 1), [y.subs(n, i) for i in range(7)])


@both
@pytest.mark.parametrize("right", [0, 1 / eps])
def test_interlaced_coefficients(expand, right):
    values = [sp.S.One, 2 + eps]
    for i in range(6):
        values.append((i + 1 + eps) * values[-2] + eps * values[-1] + right)
    equation = sp.Eq(f(n + 2), eps * f(n + 1) + (n + 1 + eps) * f(n) + right)
    assert_values(expand(equation, {f(0): values[0], f(1): values[1]}, 0), values)
