"""The annihilator of a power of a polynomial f, and its Bernstein-Sato polynomial.

Ann f^s is what remains of f·S + s and the Dx + ∂f/∂x·S when a shift S is eliminated (Briançon and Maisonobe 2002). The
Bernstein-Sato polynomial b is the least one with b(s)·f^s in D[s]·f^(s+1). With the derivatives of f among the
generators, the minimal polynomial of s is b(s)/(s + 1) (Andres, Levandovskyy and Martín Morales 2009).

For a number λ, Ann f^λ is Ann f^s at s = λ, unless a root of b lies a positive integer below λ. Then f^λ is a
polynomial multiple of the power at the least such root, and syzygies give its annihilator (Saito, Sturmfels and
Takayama 2000, section 5.3).
"""

from dataclasses import replace

import sympy as sp
from flint import fmpq

from orealg.algebra import orders
from orealg.algebra.generators import Shift
from orealg.algebra.orders import MonomialOrder
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic import balls, dense
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction, total
from orealg.dmodules.bfunction import minimal_polynomial
from orealg.dmodules.weyl import moved
from orealg.errors import Unsupported
from orealg.groebner.basis import GroebnerBasis, groebner_basis, module_basis, quotient

_S = sp.Dummy("#s")


def parametric_annihilator(ring: OreRing, f: RationalFunction, s: sp.Symbol) -> GroebnerBasis:
    """Ann f^s in the ring D[s], of which s is the last polynomial variable."""
    # The shift lowers s, so that it is written in -s.
    wide = replace(ring, generators=(Shift(s), *ring.generators))
    shift, exponent = wide.gen(Shift(s)), ring.field.gen(s)
    generators = [f * shift - exponent, *(wide.gen(g) + g.delta(f) * shift for g in ring.generators)]
    # After the shift comes s, and the variables rank above the derivatives. Other orders take hundreds of times longer.
    order = MonomialOrder.block(
        MonomialOrder("lex", ranking=[s.name]),
        MonomialOrder("degrevlex", ranking=[x.name for x in ring.polynomial[:-1]]),
    )
    rows = orders.matrix(ring, order)
    wide_rows = ((1, *[0] * len(ring.names)), *((0, *row) for row in rows))
    basis = module_basis(wide, [(p,) for p in generators], wide_rows, (1,))
    found = [ring(p).map(lambda c: c.substitute({s: -exponent})) for (p,) in basis if not any(m[0] for m in p.terms)]
    return _checked(GroebnerBasis(ring, rows, tuple(orders.normalized(p, rows) for p in found)), f, exponent)


def bernstein_sato(ring: OreRing, f: RationalFunction) -> list[tuple[fmpq, int]]:
    """The roots of b with their multiplicities, in increasing order, for f in the Weyl algebra `ring`."""
    return _roots(_over_s(ring, f), f)


def annihilator(ring: OreRing, f: RationalFunction, exponent: RationalFunction) -> GroebnerBasis:
    """Ann f^λ in the Weyl algebra."""
    if (gap := exponent.integer()) is not None and gap >= 0:
        generators = [ring.gen(g) for g in ring.generators]
    else:
        parametric = _over_s(ring, f)
        gap = _gap(parametric, f, exponent)
        at = {_S: exponent - gap}
        generators = [moved(p.map(lambda c: c.substitute(at)), ring) for p in parametric.elements]
    return _checked(groebner_basis(ring, quotient(ring, generators, ring(f**gap)) if gap else generators), f, exponent)


def _over_s(ring: OreRing, f: RationalFunction) -> GroebnerBasis:
    wide = OreRing.over(ring.field, ring.generators, (*ring.polynomial, _S))
    return parametric_annihilator(wide, wide.field(f), _S)


def _roots(parametric: GroebnerBasis, f: RationalFunction) -> list[tuple[fmpq, int]]:
    ring = parametric.ring
    slopes = [ring(slope) for g in ring.generators if (slope := g.delta(ring.field(f))).is_nonzero()]
    if not slopes:
        return []
    s = ring.field.gen(_S)
    basis = groebner_basis(ring, [ring(f), *slopes, *parametric.elements], parametric.order)
    b = (s + 1) * dense.evaluate(minimal_polynomial(basis, ring(s)), s)
    i = ring.field.index[_S]
    factors = [(poly.rational_roots(p, i), e) for p, e in poly.factor(b.num)[1] if poly.degree(p, i) > 0]
    if not all(roots and roots[0] < 0 for roots, _ in factors):  # they are negative and rational (Kashiwara 1976)
        raise Unsupported(f"cannot read the roots off {b}; simplify the constants in {f}")
    return sorted((root, e) for (root,), e in factors)


def _gap(parametric: GroebnerBasis, f: RationalFunction, exponent: RationalFunction) -> int:
    """The greatest natural number that leads from a root of b to the exponent, or 0."""
    value = exponent.rational()
    if value is None and not exponent.field.constants:
        return 0
    roots = [root for root, _ in _roots(parametric, f)]
    if value is not None:
        return max([0, *(int((value - root).p) for root in roots if (value - root).q == 1)])
    expr = exponent.as_expr()
    for root in roots:
        shifted = expr - sp.Rational(int(root.p), int(root.q))
        enclosures = (
            balls.enclose(shifted, bits, p) for p in balls.sample_points(expr.free_symbols) for bits in balls.PRECISIONS
        )
        if not any(ball.is_finite() and not ball.contains_integer() for ball in enclosures):
            raise Unsupported(f"cannot decide whether {shifted} is an integer; simplify the exponent")
    return 0


def _checked(basis: GroebnerBasis, f: RationalFunction, exponent: RationalFunction) -> GroebnerBasis:
    if not all(_kills(p, f, exponent) for p in basis.elements):
        raise AssertionError("an operator fails to kill the power; this is a fault in orealg")
    return basis


def _kills(p: OrePolynomial, f: RationalFunction, exponent: RationalFunction) -> bool:
    generators = p.ring.generators

    def derivative(i: int, power: tuple[RationalFunction, int]) -> tuple[RationalFunction, int]:
        (c, k), g = power, generators[i]  # c·f^(λ - k)
        return g.delta(c) * f + (exponent - k) * g.delta(f) * c, k + 1

    images, top = p.images((p.ring.field.one, 0), derivative), p.order()
    return not total([c * images[m][0] * f ** (top - sum(m)) for m, c in p.terms.items()])
