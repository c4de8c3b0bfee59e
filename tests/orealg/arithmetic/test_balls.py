import pytest
import sympy as sp

from orealg.arithmetic import balls

R = sp.Rational
NAMES = """exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch sinc gamma erf erfc erfi elliptic_k elliptic_e
asin acos atan acot asec acsc asinh acosh atanh acoth asech acsch factorial catalan harmonic zeta Ei li Si Ci Shi Chi
fresnels fresnelc airyai airybi airyaiprime airybiprime sqrt"""
WITH_INDEX = """besselj bessely besseli besselk hankel1 hankel2 lowergamma uppergamma expint binomial rf ff beta"""
POINTS = [R(2, 7), R(-3, 7), R(12, 7), R(-19, 7), R(1, 3) + 2 * sp.I, -2 - sp.I / 3]

FUNCTIONS = {
    **{name: getattr(sp, name) for name in NAMES.split()},
    **{name: lambda z, name=name: getattr(sp, name)(R(4, 3), z) for name in WITH_INDEX.split()},
    "polylog": lambda z: sp.polylog(3, z),
    "polygamma": lambda z: sp.polygamma(1, z),
    "2F1": lambda z: sp.hyper([R(1, 3), R(1, 5)], [R(3, 2)], z),
    "1F2": lambda z: sp.hyper([R(1, 3)], [R(3, 2), 2], z),
}


def midpoint(ball):
    return complex(ball.real.mid(), ball.imag.mid())


@pytest.mark.parametrize("name", FUNCTIONS)
def test_balls_are_on_sympys_branches(name):
    for z in POINTS:
        value = FUNCTIONS[name](z)
        assert midpoint(balls.enclose(value, 128)) == pytest.approx(complex(value.evalf(30)), rel=1e-12), z


def test_each_root_of_a_polynomial_is_the_one_sympy_means():
    x = sp.Symbol("x")
    for root in (sp.CRootOf(x**5 - x + 1, i) for i in range(5)):
        assert midpoint(balls.enclose(root, 64)) == pytest.approx(complex(root.evalf(20)))


def test_signs():
    assert [balls.sign(e) for e in (sp.pi - 3, sp.E - 3, sp.I, sp.log(4) - 2 * sp.log(2))] == [1, -1, None, None]
