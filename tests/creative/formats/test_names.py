"""Names that mean two things, and what a syntax cannot say."""

import pytest
import sympy as sp

from creative import IteratedIntegral, export, load, parse, save
from orealg import Der, InvalidInput, OreAlgebra, Unsupported

x, t, k = sp.symbols("x t k")


@pytest.mark.parametrize("syntax", ["sympy", "mathematica", "form"])
@pytest.mark.parametrize("name", ["I", "pi", "Pi", "z3", "i_"])
def test_a_symbol_beside_the_constant_of_its_name(name, syntax):
    s = sp.Symbol(name, positive=True)
    expr = s**2 + sp.I * x + sp.pi + sp.zeta(3)
    assert parse(export(expr, syntax), syntax, [s]) == expr


def test_a_root_of_a_polynomial_in_the_variable(tmp_path):
    p = sp.CRootOf(x**3 - x - 1, 1) * OreAlgebra([Der(x)]).gens[0] + x
    save(p, tmp_path / "p.json")
    assert load(tmp_path / "p.json") == p


@pytest.mark.parametrize(
    ("expr", "syntax", "error"),
    [
        (sp.Sum(k, (k, 3, 1)), "mathematica", Unsupported),
        (IteratedIntegral([sp.Symbol("VarGL") / (2 - t)], t, x), "mathematica", InvalidInput),
        (sp.KroneckerDelta(k, t, (0, 3)), "sympy", Unsupported),
        (sp.Integral(x, (x, t)), "sympy", Unsupported),
    ],
    ids=str,
)
def test_nothing_is_written_that_would_be_misread(expr, syntax, error):
    with pytest.raises(error):
        export(expr, syntax)
