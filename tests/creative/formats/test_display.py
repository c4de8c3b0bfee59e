import pytest
import sympy as sp

import creative as cr
from orealg import Der, InvalidInput, MonomialOrder, OreAlgebra, Shift
from orealg.algebra.latex import LONGEST

x, y, eps = sp.symbols("x y eps")
n, f = sp.Symbol("n", integer=True, nonnegative=True), sp.Function("f")
A = OreAlgebra([Der(x), Der(y)])


def results(size):
    wide = sp.Add(*(cr.HarmonicSum([i], n) * 7 ** (10 * size) for i in range(1, size + 1)))
    p = A(f"(x + y + 1)^{size // 2}*(Dx + 1)^{size // 4} + Dy")
    equation = cr.LinearEquation(sp.Eq(f(n + 1) - f(n), wide), f(n))
    system = cr.LinearSystem.from_matrix(sp.eye(size), [sp.Function(f"f{i}")(x) for i in range(size)])
    expansion = cr.Expansion._written(eps, Shift(n), dict.fromkeys(range(size), wide), size)
    return [p, A.ideal([p] * size), equation, system, cr.Solutions((wide,) * size, wide), expansion]


def test_small_results_show_in_full():
    others = [
        cr.prove(x, x),
        cr.telescope(sp.binomial(n, y), Shift(y), Shift(n)),
        A,
        *A("Dx^2 - x").generalized_series(),
    ]
    for result in results(2) + others:
        assert result._repr_latex_() == f"${cr.export(result, 'latex')}$" or isinstance(result, cr.Proof)
    assert results(1)[2]._repr_latex_().endswith(r"282475249 S_{1}\left(n\right)\quad (n \geq 0)$")


def test_large_results_stay_short_and_say_what_they_omit():
    for result in results(60):
        shown = result._repr_latex_()
        assert len(shown) <= LONGEST + 2 and r"\langle\!\langle" in shown
        assert shown.count("{") == shown.count("}") and shown.count(r"\left") == shown.count(r"\right")


@pytest.fixture
def axes():
    return pytest.importorskip("matplotlib.figure").Figure().add_subplot()


def test_staircase(axes):
    under, leading, _ = cr.plot(A.ideal("Dx^2", "Dx*Dy", "Dy^3"), MonomialOrder("lex"), axes=axes).collections[-3:]
    assert under.get_offsets().tolist() == [[0, 0], [0, 1], [0, 2], [1, 0]]
    assert sorted(leading.get_offsets().tolist()) == [[0, 3], [1, 1], [2, 0]]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Dx", "Dy")


def test_block_graph(axes):
    matrix = [[1, 0, 0, 0], [1, 0, 1, 0], [0, 1, 0, 0], [1, 0, 1, 1]]
    cr.plot(cr.LinearSystem.from_matrix(matrix, [sp.Function(name)(x) for name in "abcd"]), axes=axes)
    heights = {text.get_text(): text.get_position()[1] for text in axes.texts if text.get_text()}
    assert heights == {"a": 2, "b, c": 1, "d": 0} and len(axes.texts) == 3 + 2
    with pytest.raises(InvalidInput):
        cr.plot(x)
