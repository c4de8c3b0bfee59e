"""Iterated integrals against quadrature, and against the functions that mpmath knows."""

import pickle

import mpmath as mp
import pytest
import sympy as sp
from flint import acb, arb, ctx
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import I, exp, log, pi, polylog, sqrt

from creative import Divergent, IteratedIntegral, annihilator, evaluate
from creative.functions.integrals import read, value, write
from creative.nested.integrals import Integrals
from orealg import Der, InvalidInput, Unsupported
from orealg.arithmetic import balls

R = sp.Rational
t, x, a = sp.symbols("t x a")
REGULAR = [1 / (1 - t), 1 / (1 + t), t / (2 - t) ** 2, 1 / (1 + t + t**2), exp(t), exp(-(t**2)), (exp(t) - 1) / t, t]
REGULAR += [1 / sqrt(t * (4 - t)), sqrt(t) / (4 - t) ** R(3, 2), (1 + t) ** R(1, 3), 1 / sqrt(1 + t**2), 1 / (3 - t**2)]
words = st.builds(
    lambda outer, last: [*outer, last],
    st.lists(st.sampled_from([1 / t, *REGULAR]), max_size=2),
    st.sampled_from(REGULAR),
)


def G(letters, end=x, base=0):
    return IteratedIntegral(letters, t, end, base)


def quadrature(letters, end, base=0, count=48):
    """In s, where t = base + (end - base)·s², all integrands are analytic, and are interpolated by Chebyshev."""
    angles = [mp.fp.pi * (j + 0.5) / count for j in range(count)]
    cosines = [[mp.fp.cos(k * angle) for angle in angles] for k in range(count + 1)]
    nodes, values, way = [(1 + c) / 2 for c in cosines[1]], [1] * count, complex(end - base)
    for letter in reversed(letters):
        f = sp.lambdify(t, letter, "mpmath")
        samples = [
            complex(f(float(base) + way * mp.mpf(s) ** 2)) * way * s * v for s, v in zip(nodes, values, strict=True)
        ]
        c = [2 * sum(u * v for u, v in zip(row, samples, strict=True)) / count for row in cosines[:count]] + [0, 0]
        b = {k: (c[k - 1] - c[k + 1]) / (2 * k) for k in range(1, count + 1)}
        values = [sum(d * (cosines[k][j] - (-1) ** k) for k, d in b.items()) for j in range(count)]
    return sum(d * (1 - (-1) ** k) for k, d in b.items())


def close(expr, expected, tolerance=1e-9):
    return abs(complex(expr.evalf(17)) - complex(expected)) < tolerance


@given(words, st.sampled_from([R(1, 2), R(-1, 3), (1 + I) / 3]), st.sampled_from([0, 0, R(1, 4)]))
def test_values_and_normal_forms(letters, end, base):
    end = abs(end) if base else end
    expected = quadrature(letters, end, base)
    assert close(G(letters, end, base), expected)
    assert close(G(letters, x, base).doit().subs(x, end), expected)
    assert close(exact := G(letters, end, base).doit(), expected)
    assert exact == value(read(Integrals(x, sp.S(base)), G(letters, x, base)), end)


@settings(max_examples=20)
@given(words, words)
def test_products_derivatives_and_integrals(u, v):
    ring, end = Integrals(x), R(2, 5)
    f, g = read(ring, G(u[-2:])), read(ring, G(v[-2:]))
    assert close(write(f * g).subs(x, end), quadrature(u[-2:], end) * quadrature(v[-2:], end))
    assert read(ring, G(u).diff(x)) == read(ring, G(u)).derivative()
    assert read(ring, write(f)) == f
    assert close(value((f * ring(x**2 / (1 + x))).integral(), end), quadrature([t**2 / (1 + t), *u[-2:]], end))


@given(words)
def test_series(letters):
    head = sp.Add(
        *(
            c.as_expr() * x ** s.as_expr() * log(x) ** k
            for (s, k), c in read(Integrals(x), G(letters)).series(12).items()
        )
    )
    assert close(head.subs(x, R(1, 10)), quadrature(letters, R(1, 10)))


@given(
    st.lists(st.sampled_from([1 / t, 1 / (1 - t), 1 / (1 + t), 1 / (2 - t)]), max_size=3), st.sampled_from([1, R(1, 2)])
)
def test_constants_agree_with_the_walk(letters, end):
    f = G([1 / (1 + t), *letters], end)
    assert not f.doit().has(IteratedIntegral)
    assert abs(f.doit().evalf(40) - f.evalf(40)) < 1e-35


@pytest.mark.parametrize("end", [R(9, 10), 1, -1, -30, 2, 7, 3 + I, -I, 1 + R(1, 10**6)], ids=str)
def test_the_polylogarithm_everywhere(end):
    before = ctx.prec, ctx.cap
    with mp.workdps(70):
        z = sp.S(end)._to_mpmath(300, allow_ints=False)
        assert abs(G([1 / t, 1 / t, 1 / (1 - t)], end)._to_mpmath(220) - mp.polylog(3, z)) < 1e-60
        assert abs(G([1 / t, 1 / t], end)._to_mpmath(220) - mp.log(z) ** 2 / 2) < 1e-60
    assert (ctx.prec, ctx.cap) == before


@pytest.mark.parametrize(
    ("f", "expected"),
    [
        (G([1 / (1 - t), 1 / t], 1), -(pi**2) / 6),
        (G([1 / sqrt(t * (4 - t))] * 3, 4), pi**3 / 6),
        (G([t ** R(-2, 3) * (1 - t) ** R(-1, 3)], 1), 2 * pi / sqrt(3)),
        (G([t ** R(-3, 2), 1 / sqrt(t)], 5), 2 * log(5)),
        (G([exp(-(t**2))], 12), sqrt(pi) * sp.erf(12) / 2),
        (G([exp(1 / t) / t**2], R(1, 20), 1), sp.E - exp(20)),
        (G([1 / (1 + t**2)], 50), sp.atan(50)),
        (G([1 / (t**2 + pi)], 3), sp.atan(3 / sqrt(pi)) / sqrt(pi)),
        (G([sp.sin(t) / t], 9), sp.Si(9)),
        (G([log(t) / (1 + t)], 1), -(pi**2) / 12),
        (G([sqrt(1 + sqrt(t))], 9), R(232, 15)),
        (G([1 / t, (t + sqrt(1 + t**2)) ** R(1, 3) / sqrt(1 + t**2)], 2), None),
    ],
    ids=str,
)
def test_balls_hold_the_value_at_every_precision(f, expected):
    if expected is None:
        with mp.workdps(60):
            expected = sp.Rational(str(mp.quad(lambda s: 3 * mp.expm1(mp.asinh(s) / 3) / s, [0, 1, 2])))
    for bits in (8, 30, 100):
        ball = balls.enclose(f, bits)
        assert ball.overlaps(balls.enclose(expected, 300)) and ball.rel_accuracy_bits() > bits - 20


def test_a_ball_as_the_end():
    ball = balls.enclose(G([1 / t, 1 / (1 - t)]), 64, {x: acb(arb(0.75, 1e-6))})
    assert ball.rad() < 1e-4 and all(ball.contains(acb(0.75 + d).polylog(2)) for d in (-9e-7, 9e-7))


KNOWN = [log(1 - x) * polylog(2, x), sp.asin(sqrt(x) / 2) ** 2, sp.atan(x) * log(1 + x**2), sp.asinh(x), sp.erf(x) / x]
OTHERS = [polylog(3, 1 - x), polylog(2, 1 / x), polylog(3, x / (x - 1)), polylog(2, -(x**2)), log(2 + sqrt(1 - x))]
OTHERS += [sp.acos(x), sp.atanh(x), sp.acot(-x), sp.Ei(-2 * x), sp.Ci(x), sp.erfc(1 + x), sp.acosh(1 + x), log(x - 3)]
OTHERS += [2**x * (x - 2) ** R(1, 3), sqrt(x * exp(x)), 1 / (sqrt(1 - x) + sqrt(1 + x)), polylog(-1, x), sp.cos(x) ** 2]
OTHERS += [G([1 / (1 - t), 1 / t, 1 / (1 + t)], z) for z in (1 - 3 * x, (1 - x) / (1 + x), 2 * x**2, R(1, 2) + x)]
OTHERS += [G([1 / (1 - t), 1 / sqrt(t * (4 - t))], 1 - x), G([1 / t, 1 / (1 + t)], x, 1), G([exp(t) / t, 1 / t], 3 * x)]


@pytest.mark.parametrize("expr", KNOWN + OTHERS, ids=str)
def test_reading_and_writing(expr):
    written = write(read(Integrals(x), expr))
    assert expr in OTHERS or written == expr
    assert close(written.subs(x, R(1, 5)), expr.subs(x, R(1, 5)).evalf(20), 1e-14)


def test_no_name_is_used_beyond_its_cut():
    for letter, end in ((1 / (1 + t + t**2), -3 + 6 * I), ((2 * t - 4) / (t**2 - 4 * t + 2), 5)):
        assert close(G([letter], end).doit(), G([letter], end).evalf())
    assert G([sqrt(t - 1)], 2).doit() == G([sqrt(t - 1)], 2)


def test_identities_are_recognised():
    ring = Integrals(x)
    assert not read(ring, polylog(2, x) + polylog(2, 1 - x) + log(x) * log(1 - x) - pi**2 / 6)  # Euler
    assert not read(ring, polylog(2, x) + polylog(2, x / (x - 1)) + log(1 - x) ** 2 / 2)  # Landen
    assert not read(ring, sp.asinh(x) - log(x + sqrt(1 + x**2)))


def test_limits():
    assert value(read(Integrals(x), sqrt(1 - x) * log(1 - x) + sp.asin(x)), 1) == pi / 2
    assert G([1 / t, 1 / (1 - t)], 0) == 0 and G([1 / t], 0) is sp.zoo and G([]) == 1
    assert not balls.enclose(G([1 / (1 - t), 1 / (1 + t)], 1), 64).is_finite()
    with pytest.raises(Divergent):
        G([1 / (1 - t), 1 / (1 + t)], 1).doit()


def test_the_sympy_object():
    f = G([1 / t, 1 / (a - t)])
    assert f.free_symbols == {a, x} and f.subs(t, 2) == f == IteratedIntegral([1 / x, 1 / (a - x)], x, x)
    assert pickle.loads(pickle.dumps(f)) == f == sp.sympify(str(f), {"IteratedIntegral": IteratedIntegral})
    assert str(f.subs(a, t)) == "IteratedIntegral([1/t1, 1/(t - t1)], t1, x)"
    assert sp.latex(f) == r"G\left(\frac{1}{t}, \frac{1}{a - t}; x\right)"
    assert close(f.diff(a).subs({a: 2, x: 1}), -mp.log(2) / 2)
    assert close(G([1 / t, t], 2, x).diff(x).subs(x, 1), -mp.log(2))
    assert sp.lambdify((x, a), f, "math")(0.5, 2) == pytest.approx(float(mp.polylog(2, 0.25)))
    with mp.workdps(40):
        assert abs(sp.lambdify((x, a), f, "mpmath")(mp.mpf(1) / 3, 1) - mp.polylog(2, mp.mpf(1) / 3)) < 1e-38
    assert f.subs(a, 1).series(x, 0, 3) == x + x**2 / 4 + sp.O(x**3)
    assert sp.limit(f.subs(a, 1) / x, x, 0) == 1


@pytest.mark.parametrize("letters", [[1 / (1 + t), t], [1 / (1 - t), 1 / t], [exp(t) / t**2]], ids=str)
def test_rewriting_as_integrals_that_converge(letters):
    rewritten = G(letters, R(1, 2)).rewrite(sp.Integral)
    assert not rewritten.has(IteratedIntegral)
    outer = {
        f: f.func(f.function.doit(), *f.limits[-1:]) if len(f.limits) == 1 else f.doit()
        for f in rewritten.atoms(sp.Integral)
    }
    assert close(rewritten.xreplace(outer), G(letters, R(1, 2)).evalf())


def test_annihilator():
    (operator,) = annihilator(G([1 / t, 1 / (1 - t)], x**2), [Der(x)]).groebner_basis()
    assert operator.order() == 3 and sp.simplify(sp.expand_func(operator.apply(polylog(2, x**2)))) == 0
    with pytest.raises(Unsupported):
        annihilator(G([1 / (a - t)]), [Der(x), Der(a)])


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda: IteratedIntegral(1 / t, t, x), InvalidInput),
        (lambda: G(["1/t"]), InvalidInput),
        (lambda: G([1 / t], sp.oo), Unsupported),
        (lambda: G([sqrt(t - 1)], 2).evalf(), Unsupported),
        (lambda: G([exp(1 / t)], 2).evalf(), Unsupported),
        (lambda: G([sqrt(1 - sqrt(1 + t) / 2)], 5).evalf(), Unsupported),
        (lambda: read(Integrals(x), 1 / log(x)), Unsupported),
        (lambda: read(Integrals(x), G([1 / (x + t)])), Unsupported),
    ],
)
def test_refusals(call, error):
    with pytest.raises(error):
        call()


@pytest.mark.parametrize(
    ("letter", "logarithm", "end"),
    [
        (1 / ((1 - t) * sp.sqrt(4 - t)), sp.log(1 - x) / sp.sqrt(3), sp.S.One),
        (1 / (1 - t - t**2), sp.log(1 - x - x**2) / sp.sqrt(5), (sp.sqrt(5) - 1) / 2),
    ],
)
def test_limits_where_the_pole_of_a_letter_cancels(letter, logarithm, end):
    f = IteratedIntegral([letter, 1 / (1 + t)], t, x) + logarithm * sp.log(1 + x)
    slope = letter * sp.log(1 + t) + (logarithm * sp.log(1 + x)).diff(x).subs(x, t)
    with mp.workdps(40):
        expected = mp.quad(sp.lambdify(t, slope, "mpmath"), [0, end.evalf(40) - mp.mpf(10) ** -18])
    assert complex(value(read(Integrals(x), f), end).evalf(15)) == pytest.approx(float(expected))


@pytest.mark.parametrize(
    ("letter", "base", "end"),
    [(log(-t), 0, -1), (log(t**2), 0, -2), (sqrt(t**2), 0, -1), (1 / sqrt(1 - t**2), 1, 0), (log(1 - t), 1, R(1, 2)),
     (log(-t), 0, -1 + I), (sqrt(-t) / (2 + t), 0, -1)],
    ids=str,
)  # fmt: skip
def test_a_path_that_does_not_start_to_the_right(letter, base, end):
    f, expected = (
        IteratedIntegral([letter], t, end, base),
        mp.quad(sp.lambdify(t, letter, "mpmath"), [base, complex(end)]),
    )
    assert complex(f.evalf()) == pytest.approx(complex(expected), abs=1e-7)
    assert complex(f.doit().evalf()) == pytest.approx(complex(expected), abs=1e-7)


def test_a_negative_end():
    y = sp.Symbol("y", negative=True)
    assert IteratedIntegral([sqrt(t**2)], t, y).doit() == -(y**2) / 2
    assert IteratedIntegral([sqrt(t**2 + t**4)], t, x).series(x, 0, 3, "-").removeO() == -(x**2) / 2


@pytest.mark.parametrize("letter", [log(t - 1), log((1 - t) ** 2), sqrt((1 - t) ** 2)], ids=str)
def test_a_letter_that_parts_from_its_continuation(letter):
    f = IteratedIntegral([letter], t, 2)
    assert f.doit() == f
    with pytest.raises(Unsupported, match="principal branch"):
        f.evalf()


def test_no_derivative_in_an_end_at_which_a_letter_is_singular():
    with pytest.raises(Unsupported, match="singular"):
        IteratedIntegral([1 / sqrt(x - t)], t, x).diff(x)


def test_arrays_with_real_and_complex_values():
    np = pytest.importorskip("numpy")
    values = sp.lambdify(x, IteratedIntegral([1 / t], t, x), "numpy")(np.array([1, -1]))
    assert values.tolist() == pytest.approx([0, np.pi * 1j])


def test_a_parameter_does_not_hide_a_change_of_branch():
    f = IteratedIntegral([a * log(t - 1)], t, 2)
    assert f.doit() == f


def test_a_root_of_a_square_is_branched():
    with pytest.raises(Unsupported):
        evaluate(sp.Integral(IteratedIntegral([sqrt(t**2)], t, x), (x, -1, 0)))
