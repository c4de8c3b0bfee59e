"""Against quadrature."""

import mpmath as mp
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from creative.definite.ranges import flattened
from creative.domain import Domain
from creative.evaluation import reducible
from creative.evaluation.hyperlogarithms import NotReducible
from creative.evaluation.integrands import integrands
from creative.evaluation.periods import period

x, y = sp.symbols("x y")


def integrated(term):
    (f,) = integrands(flattened(sp.Integral(term, (x, 0, 1), (y, 0, 1)), Domain()), Domain(), None)
    return reducible.integrated([f.factor], f.functions, f.variables, Domain())[0]


bases = st.sampled_from([1 + x, 1 + y, 2 - x, 1 + x * y, 2 - x * y, 1 + x + y, 2 + x - y, 1 + 2 * y])


@settings(max_examples=15)
@given(bases, bases, bases, st.integers(1, 2), st.sampled_from([x + y, x**2 - y, 1 + 3 * x * y**2]))
def test_double_integrals(p, q, argument, power, polynomial):
    term = polynomial * sp.log(argument) / (p**power * q)
    try:
        found = integrated(term)
    except NotReducible:
        assert len({p, q, argument} & {1 + x * y, 2 - x * y, 1 + x + y, 2 + x - y}) > 1
        return
    assert float(found) == pytest.approx(mp.fp.quad(sp.lambdify((x, y), term), [0, 1], [0, 1]), rel=1e-9)


def test_polylogarithms():
    expected = mp.quad(lambda t: -mp.log(t) * mp.polylog(2, -t) / (1 + t), [0, 1])
    assert float(integrated(sp.polylog(2, -x * y) / (1 + x * y))) == pytest.approx(expected)


def test_the_path_passes_above_positive_letters():
    def inner(t):
        return mp.log(1 + t / 3) * (1 / (t - 2) - 1 / (t + 1))

    found = period((sp.S(2), sp.S(-3))) - period((sp.S(-1), sp.S(-3)))
    assert complex(found) == pytest.approx(complex(mp.quad(inner, [0, 2 + 2j, 6, mp.inf])))
