"""Restriction, integration, weights and the Weyl closure, on functions whose equations are known."""

import pytest
import sympy as sp

from orealg import (
    Delta,
    Der,
    Euler,
    InvalidInput,
    MonomialOrder,
    OreAlgebra,
    QShift,
    Shift,
    Unsupported,
    annihilator_of_power,
    integration_ideal,
    restriction_ideal,
)

x, y, z, t, a, b, c, n, s = sp.symbols("x y z t a b c n s")
R = sp.Rational


def weyl(*variables, parameters=()):
    return OreAlgebra(map(Der, variables), polynomial=variables, parameters=parameters)


def assert_generated(ideal, *generators):
    assert ideal == ideal.algebra.ideal(generators)


def test_molls_integral_as_in_koutschan_and_levandovskyy():
    ideal = annihilator_of_power(x**4 + 2 * a * x**2 + 1, [x, a], s)
    assert ideal.algebra == OreAlgebra([Der(x), Der(a)], polynomial=[x, a, s])
    assert_generated(
        ideal,
        "2*x^2*Da + 2*a*Da - x*Dx",
        "x^3*Dx - 2*a^2*Da + a*x*Dx - 4*x^2*s + 2*Da",
        "4*a^2*Da^2 - x^2*Dx^2 - 8*a*Da*s + 4*a*Da - 4*Da^2 + 4*x*Dx*s - x*Dx",
        "2*a^2*x*Da + a*x^2*Dx - 4*a*x*s - 2*x*Da + Dx",
    )
    integral = integration_ideal(ideal, [x])
    assert integral.generators == (integral.algebra("4*a^2*Da^2 - 4*Da^2 - 8*a*s*Da + 4*a*Da - 4*s - 1"),)


@pytest.mark.parametrize(
    ("algebra", "generators", "variables", "expected"),
    [
        (weyl(x, t), ["Dx + x - t", "Dt - x"], [x], ["Dt - t"]),  # exp(tx - x²/2)
        (weyl(x, t), ["Dx + x^2 - t", "Dt - x"], [x], ["Dt^2 - t"]),  # Airy's integral
        (weyl(x, t), ["Dx + 2*t*x", "Dt + x^2"], [x], ["2*t*Dt + 1"]),
        (weyl(x, y, t), ["Dx + 2*x - t*y", "Dy + 2*y - t*x", "Dt - x*y"], [x, y], ["(t^2 - 4)*Dt + t"]),
        (weyl(x, t), ["t - x^2", "Dx + 2*x*Dt"], [x], ["2*t*Dt + 1"]),  # δ(t - x²)
        (weyl(x, t), ["Dx - 1", "Dt"], [x], ["1"]),
        (weyl(x), ["Dx + x"], [x], []),
        (weyl(x), ["Dx"], [x], ["1"]),
        (weyl(x, t), ["1"], [x], ["1"]),
        (weyl(x, t), ["Dx + x"], [x], []),  # not holonomic, but it has a b-function
        (OreAlgebra([Der(x), Shift(n)], polynomial=[x]), ["x*Dx + x - n", "Sn - x"], [x], ["Sn - n - 1"]),
        (OreAlgebra([Der(x), Der(t)], polynomial=[x]), ["Dx + 2*t*x", "Dt + x^2"], [x], ["2*t*Dt + 1"]),
    ],
)
def test_integration(algebra, generators, variables, expected):
    assert_generated(integration_ideal(algebra.ideal(generators), variables), *expected)


def test_integration_finds_what_the_shortcut_misses():
    # Here no element of the basis that eliminates x and Dx is free of x modulo Dx·D.
    f = x**3 + a * x + 1
    (p,) = integration_ideal(annihilator_of_power(f, [x, a], -1), [x]).generators
    # The residue 1/f' at a root is an integral over a cycle. Along the root a is a function of x.
    (along,) = sp.solve(f, a)
    derivatives = [1 / f.diff(x).subs(a, along)]
    for _ in range(2):
        derivatives.append(derivatives[-1].diff(x) / along.diff(x))
    assert p.order() == 2
    assert sp.cancel(sum(c.subs(a, along) * derivatives[e] for (e,), c in p.terms().items())) == 0


@pytest.mark.parametrize(
    ("generators", "at", "expected"),
    [
        (["Dx - y", "Dy - x"], {x: a}, ["Dy - a"]),
        (["Dx - y", "Dy - x"], {x: sp.sqrt(2)}, ["Dy - sqrt(2)"]),
        (["x*Dx - 3", "Dy - 1"], [x], ["1"]),  # x³ vanishes at 0
        (["x*Dx - 3", "Dy - 1"], {x: 1}, ["Dy - 1"]),
        (["Dx^3 - y", "Dy^2 + 1"], [x], ["1"]),  # no solution
        (["Dx - Dy^2", "Dy^3 + 1"], [x], ["Dy^3 + 1"]),
        (["Dx^2 - Dy^2", "Dy^2 - 1"], [x], ["Dy^2 - 1"]),
        (["x*Dx - a", "Dy"], [x], ["1"]),
        (["x*Dx^2 + (1 - pi)*Dx", "Dy"], [x], ["Dy"]),
        (["x*Dx - pi", "Dy"], [x], ["1"]),
    ],
)
def test_restriction(generators, at, expected):
    assert_generated(restriction_ideal(weyl(x, y, parameters=[a]).ideal(generators), at), *expected)


def test_appells_function_restricts_to_that_of_gauss():
    algebra = weyl(x, y, parameters=[a, b, c])
    (Dx, Dy), d = algebra.gens, R(1, 3)
    total = x * Dx + y * Dy
    system = [D * (total + c - 1) - (total + a) * (v * D + e) for v, D, e in ((x, Dx, b), (y, Dy, d))]
    ideal = algebra.ideal([*system, (x - y) * Dx * Dy - d * Dx + b * Dy])
    assert_generated(restriction_ideal(ideal, [y]), "x*(1 - x)*Dx^2 + (c - (a + b + 1)*x)*Dx - a*b")
    assert (ideal.is_holonomic, ideal.rank) == (True, 3)
    assert_generated(ideal.singular_locus(), x * y * (x - 1) * (y - 1) * (x - y))


def test_an_ideal_without_a_b_function():
    ideal = weyl(x, y).ideal("x*Dx - y")
    assert not ideal.is_holonomic
    assert ideal.b_function({x: 1}, s) == 0
    with pytest.raises(Unsupported, match="no b-function"):
        restriction_ideal(ideal, [x])


def test_b_functions_for_weights():
    gauss = weyl(x, parameters=[a, b, c]).ideal("x*(1 - x)*Dx^2 + (c - (a + b + 1)*x)*Dx - a*b")
    assert gauss.b_function({x: 1}, s) == s * (s + c - 1)
    assert gauss.b_function({x: -1}, s) == (s - a) * (s - b)
    assert gauss.b_function({x: R(1, 2)}, s).expand() == (s * (s + (c - 1) / 2)).expand()
    # Malgrange: for δ(t - f) it is the Bernstein-Sato polynomial at -s - 1.
    cusp = weyl(t, x, y).ideal(["t - x^2 - y^3", "Dx + 2*x*Dt", "Dy + 3*y^2*Dt"])
    assert cusp.b_function({t: 1, x: 0}, s) == s * (s + R(1, 6)) * (s - R(1, 6))
    long = weyl(x, y).ideal("x^14*Dx^14 + x*y")
    assert long.b_function({x: 1}, s) == sp.prod(s - k for k in range(14))


def test_negative_weights():
    algebra, order = weyl(x, y), MonomialOrder("degrevlex", weights={x: -1, "Dx": 1})
    ideal = algebra.ideal(["Dx*Dy - 1", "x*Dx - y*Dy"])  # the Bessel function of sqrt(xy)
    basis = ideal.groebner_basis(order)
    assert algebra.ideal(basis) == ideal
    assert algebra.ideal(["Dx*Dy - 1", "x*Dx - y*Dy + Dx*Dy - 1"]).groebner_basis(order) == basis
    assert_generated(ideal.initial_ideal({x: -1, "Dx": 1}), "Dx*Dy", "x*Dx - y*Dy")
    # Dividing x by x - x² would not end.
    assert_generated(algebra.ideal("x - x^2").initial_ideal({x: -1, "Dx": 1}), "x")
    with pytest.raises(InvalidInput, match="no well-order"):
        ideal.reduce("x", order)


@pytest.mark.parametrize("generator", [Shift(n), Delta(n), Euler(n), Der(n), QShift(n, 2)], ids=repr)
@pytest.mark.parametrize("polynomial", [[x], [x, n]], ids=str)
def test_homogenising_keeps_the_ideal(generator, polynomial):
    algebra = OreAlgebra([Der(x), generator], polynomial=polynomial)
    Dx, G = algebra.gens
    common = x * Dx + n * G + 1
    ideal = algebra.ideal([(Dx + n**2) * common, (x * G + n) * common])
    assert algebra.ideal(ideal.groebner_basis(MonomialOrder("degrevlex", weights={x: -1, "Dx": 1}))) == ideal


def test_characteristic_variety_and_singular_locus():
    delta = weyl(x, y).ideal(["x", "y"])
    assert (delta.is_holonomic, delta.rank) == (True, 0)
    assert_generated(delta.singular_locus(), "x", "y")
    assert_generated(weyl(x).ideal("Dx^2 - x").singular_locus(), "1")
    assert_generated(weyl(x, y).ideal("Dx").singular_locus())
    cusp = annihilator_of_power(x**2 + y**3, [x, y], s)
    assert_generated(cusp.singular_locus(), x**2 + y**3)
    assert_generated(cusp.characteristic_variety(), "3*x*Dx + 2*y*Dy", "3*y^2*Dx - 2*x*Dy")
    assert cusp.characteristic_variety().dimension == 2


@pytest.mark.parametrize(
    ("f", "exponent"), [(x**3 - y**2, -1), (x * y * (x + y), -2), (x**2 + y**3, R(1, 6)), (x + y**2, 2)]
)
def test_the_closure_of_a_power_is_its_annihilator(f, exponent):
    algebra = OreAlgebra([Der(x), Der(y)])
    closure = algebra.ideal(
        [D - exponent * f.diff(v) / f for D, v in zip(algebra.gens, (x, y), strict=True)]
    ).weyl_closure()
    assert closure.algebra == weyl(x, y)
    assert closure == annihilator_of_power(f, [x, y], exponent)


def test_the_closure_makes_an_ideal_holonomic():
    algebra, f = weyl(x, y, z), x**3 - y**2 * z**2
    ideal = algebra.ideal([f**2 * D + f.diff(v) for D, v in zip(algebra.gens, (x, y, z), strict=True)])
    closure = ideal.weyl_closure()
    assert (ideal.is_holonomic, closure.is_holonomic, ideal <= closure) == (False, True, True)
    assert all(sp.simplify(p.apply(sp.exp(1 / f))) == 0 for p in closure.generators)


def test_closures_of_other_kinds():
    assert "Dx^31" in weyl(x).ideal("x*Dx - 30").weyl_closure()
    assert_generated(weyl(x).ideal("x").weyl_closure(), "1")
    mixed = OreAlgebra([Der(x), Shift(n)])
    assert_generated(mixed.ideal(["Dx - 1/x", "Sn - n"]).weyl_closure(), "x*Dx - 1", "Dx^2", "Sn - n")
    partial = OreAlgebra([Der(x), Der(y)]).ideal(["(x + y)*Dx - 1", "Dx - Dy"]).weyl_closure([x])
    assert partial.algebra.polynomial == (x,)
    assert "Dx^2" in partial
    with pytest.raises(Unsupported, match="shift"):
        mixed.ideal(["(x - n)*Dx + 1", "(x - n - 1)*Sn - x + n"]).weyl_closure()
    with pytest.raises(Unsupported, match="finite rank"):
        weyl(x, y).ideal("Dx").weyl_closure()


def test_syzygies():
    algebra = weyl(x)
    ideal = algebra.ideal(["Dx^2", "x*Dx - 1"])
    syzygies = ideal.syzygies()
    assert all(p * ideal.generators[0] + q * ideal.generators[1] == 0 for p, q in syzygies)
    assert algebra.ideal([q for _, q in syzygies]) == algebra.ideal("Dx")  # Dx·(x·Dx - 1) = x·Dx²
    assert algebra.ideal("Dx").syzygies() == algebra.ideal([]).syzygies() == ()
    assert algebra.ideal(["0"]).syzygies() == ((1,),)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: integration_ideal("Dx", [x]), "expected an ideal"),
        (lambda: integration_ideal(weyl(x).ideal("Dx"), []), "at least one"),
        (lambda: integration_ideal(weyl(x).ideal("Dx"), [y]), r"Der\(y\)"),
        (lambda: integration_ideal(weyl(x).ideal("Dx"), [sp.Symbol("x", positive=True)]), "assumptions"),
        (lambda: integration_ideal(weyl(x).ideal("Dx"), [x, x]), "twice"),
        (lambda: integration_ideal(weyl(x).ideal("Dx"), {x: 1}), "no bounds"),
        (lambda: integration_ideal(weyl(x).ideal("Dx"), [(x, 0, 1)]), "SymPy symbols"),
        (lambda: integration_ideal(OreAlgebra([Der(x)]).ideal("Dx"), [x]), "weyl_closure"),
        (lambda: restriction_ideal(weyl(x, y).ideal("Dx"), {x: y}), "free of y"),
        (lambda: restriction_ideal(weyl(x, y).ideal("Dx"), {x: 0.5}), "floating-point"),
        (lambda: OreAlgebra([Shift(n)], polynomial=[n]).ideal("Sn").is_holonomic, "no Weyl algebra"),
        (lambda: OreAlgebra([Euler(x)]).ideal("Tx").weyl_closure(), "with a derivative"),
        (lambda: weyl(x).ideal("Dx").b_function({x: 0}, s), "not zero"),
        (lambda: weyl(x).ideal("Dx").b_function([1], s), "dict"),
        (lambda: weyl(x).ideal("Dx").b_function({x: 1}, x), "in use"),
        (lambda: weyl(x).ideal("Dx").initial_ideal({x: -1}), "not admissible"),
        (lambda: weyl(x).ideal("Dx").initial_ideal({y: 1}), "not of y"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InvalidInput, match=message):
        call()
