import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from orealg import Delta, Der, Euler, InvalidInput, OreAlgebra, Shift

x, n, a = sp.symbols("x n a")
A, R = OreAlgebra([Der(x)]), OreAlgebra([Shift(n)])
operators = st.dictionaries(st.tuples(st.integers(0, 3), st.integers(0, 2)), st.integers(1, 5), min_size=1).map(
    lambda terms: sum(c * x**j * A.gens[0] ** i for (j, i), c in terms.items())
)


def powers(p):
    """The j - i of the terms x^j·D^i."""
    return [j - i for (i,), c in p.terms().items() for (j,) in sp.Poly(c, x).monoms()]


def applied(q, sequence, index):
    return sum(c.subs(n, index) * sequence(index + e) for (e,), c in q.terms().items())


@given(operators)
def test_the_images_act_on_coefficients_and_on_moments(p):
    f = sp.expand(x**3 * (1 - x) ** 3 * (2 + x))  # it leaves no boundary terms
    image = sp.expand(p.apply(f))

    def moment(g, k):
        return sum(c / (k + j + 1) for (j,), c in sp.Poly(g, x).terms())

    for k in range(3, 7):
        assert applied(p.series_coefficient(x, n), lambda i: f.coeff(x, i), k) == image.coeff(x, k + max(powers(p)))
        assert applied(p.mellin(x, n), lambda i: moment(f, i), k) == moment(image, k - min(powers(p)))


@given(operators)
def test_the_ways_back_differ_by_a_power_of_x(p):
    assert p.series_coefficient(x, n).generating_function(n, x) == x ** -min(powers(p)) * p
    assert p.mellin(x, n).inverse_mellin(n, x) == x ** -min(powers(p)) * p


def test_other_forms_of_the_generators_and_denominators():
    assert OreAlgebra([Euler(x)]).gens[0].series_coefficient(x, n) == R(n)
    assert OreAlgebra([Delta(n)]).gens[0].generating_function(n, x) == A(1 - x)
    assert A("Dx - 1/(1 - x)").series_coefficient(x, n).normalized() == R("Sn - 1")


def test_ideals_keep_their_other_generators():
    ideal = OreAlgebra([Der(x), Der(a)]).ideal("Dx + a", "Da + x")
    moments, coefficients = ideal.mellin(x, n), ideal.series_coefficient(x, n)
    for own, function in ((moments, sp.gamma(n + 1) / a ** (n + 1)), (coefficients, (-a) ** n / sp.gamma(n + 1))):
        assert own.rank == 1
        assert all(sp.simplify(p.apply(function)) == 0 for p in own.generators)
    assert moments.inverse_mellin(n, x) == ideal == coefficients.generating_function(n, x)


@pytest.mark.parametrize(
    ("old", "new", "text"), [(n, a, "needs a Der"), (x, x, "new variable"), (x, 1, "new variable")]
)
def test_bad_variables(old, new, text):
    with pytest.raises(InvalidInput, match=text):
        A("Dx").mellin(old, new)
