"""Powers of polynomials as D-modules, and the restriction and integration of ideals."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy as sp

from orealg.algebra.generators import Der
from orealg.algebra.ring import OrePolynomial, OreRing, unified
from orealg.api.algebra import OreAlgebra
from orealg.api.arguments import listed
from orealg.api.ideal import LeftIdeal
from orealg.api.weyl import distinct_symbols, fresh
from orealg.arithmetic.conversion import exact
from orealg.arithmetic.field import RationalFunction
from orealg.dmodules import powers, restriction
from orealg.errors import InvalidInput


def annihilator_of_power(f: Any, variables: Iterable[sp.Symbol], s: Any) -> LeftIdeal:
    """All operators with polynomial coefficients that kill the power f^s of a polynomial.

    For a symbol s they lie in D[s]. For a number, or an expression in generic parameters, they lie in the Weyl algebra
    D. Further symbols in f are generic parameters.

    >>> from sympy import symbols
    >>> x, y, s = symbols("x y s")
    >>> annihilator_of_power(x**2 + y**2, [x, y], s)
    <y*Dx - x*Dy, -x*Dx - y*Dy + 2*s>
    >>> annihilator_of_power(x, [x], 2)
    <x*Dx - 2, Dx**3>
    """
    f, s, variables = exact(f), exact(s), distinct_symbols(listed(variables))
    if shared := s.free_symbols & set(variables):
        raise InvalidInput(f"the exponent {s} must be free of the variable {shared.pop()}")
    if s.is_Symbol and s not in f.free_symbols:
        algebra, ring, (base,) = _converted(f, variables, [s])
        return LeftIdeal._of(algebra, powers.parametric_annihilator(ring, base, s))
    algebra, ring, (base, exponent) = _converted(f, variables, [], s)
    return LeftIdeal._of(algebra, powers.annihilator(ring, base, exponent))


def b_function(f: Any, variables: Iterable[sp.Symbol], s: sp.Symbol) -> sp.Expr:
    """The Bernstein-Sato polynomial: the monic b of least degree with b(s)·f^s = P·f^(s+1) for an operator P in D[s].

    Further symbols in f are generic parameters.

    >>> from sympy import symbols
    >>> x, y, s = symbols("x y s")
    >>> b_function(x**2 + y**3, [x, y], s)
    (s + 5/6)*(s + 1)*(s + 7/6)
    """
    f, variables = exact(f), distinct_symbols(listed(variables))
    fresh(s, map(str, (*variables, *f.free_symbols)))
    _, ring, (base,) = _converted(f, variables, [])
    return sp.Mul(*((s - exact(root)) ** e for root, e in powers.bernstein_sato(ring, base)))


def restriction_ideal(ideal: LeftIdeal, variables: Iterable[sp.Symbol] | Mapping[sp.Symbol, Any]) -> LeftIdeal:
    """All operators free of these variables and their derivatives in ideal + Σ x·D. They kill the solutions at x = 0.

    A dict gives other points than 0. Parameters are generic, and so is s in D[s].

    >>> from sympy import symbols
    >>> x, y = symbols("x y")
    >>> exponential = OreAlgebra([Der(x), Der(y)], polynomial=[x, y]).ideal(["Dx - y", "Dy - x"])
    >>> restriction_ideal(exponential, [x]), restriction_ideal(exponential, {x: 3})
    (<Dy>, <Dy - 3>)
    """
    chosen = listed(variables)
    ring, elements = _along(ideal, chosen)
    if isinstance(variables, Mapping):
        points = [exact(variables[x]) for x in chosen]
        if varying := sp.Tuple(*points).free_symbols & ideal.algebra._active:
            raise InvalidInput(f"the point of a restriction must be free of {varying.pop()}")
        ring, both = unified(ring, [*(ideal.algebra(point)._element for point in points), *elements])
        moved = {x: ring.field.gen(x) + p.act(ring.field.one) for x, p in zip(chosen, both, strict=False)}
        elements = [p.map(lambda c: c.substitute(moved)) for p in both[len(chosen) :]]
    return ideal._from(restriction.restriction(ring, elements, chosen), chosen)


def integration_ideal(ideal: LeftIdeal, variables: Iterable[sp.Symbol]) -> LeftIdeal:
    """All operators free of these variables and their derivatives in ideal + Σ Dx·D.

    They kill the integrals of the solutions over any cycle, and up to boundary terms over any domain. Parameters are
    generic, and so is s in D[s].

    >>> from sympy import symbols
    >>> x, a, s = symbols("x a s")
    >>> integration_ideal(annihilator_of_power(x**4 + 2*a*x**2 + 1, [x, a], s), [x])
    <4*(a - 1)*(a + 1)*Da**2 - 4*a*(2*s - 1)*Da - (4*s + 1)>
    """
    if isinstance(variables, Mapping):
        raise InvalidInput("an integration ideal has no bounds; give a list of variables")
    chosen = listed(variables)
    ring, elements = _along(ideal, chosen)
    return ideal._from(restriction.integration(ring, elements, chosen), chosen)


def _along(ideal: LeftIdeal, variables: Sequence[sp.Symbol]) -> tuple[OreRing, list[OrePolynomial]]:
    if not isinstance(ideal, LeftIdeal):
        raise InvalidInput(f"expected an ideal, not {ideal!r}")
    if not variables:
        raise InvalidInput("name at least one variable")
    return ideal._along(variables)


def _converted(
    f: sp.Expr, variables: Sequence[sp.Symbol], central: Sequence[sp.Symbol], *others: sp.Expr
) -> tuple[OreAlgebra, OreRing, list[RationalFunction]]:
    """The Weyl algebra, its ring over a field that holds f and the other expressions, and those in that field."""
    if not variables:
        raise InvalidInput("name at least one variable")
    symbols = sp.Tuple(f, *others).free_symbols
    algebra = OreAlgebra(map(Der, variables), polynomial=[*variables, *central], parameters=symbols)
    ring, values = algebra._coefficients([f, *others])
    if values[0].denominator.has(*variables):
        raise InvalidInput(f"{f} is no polynomial in {', '.join(map(str, variables))}")
    if not values[0].is_nonzero():
        raise InvalidInput("the polynomial must not be zero")
    return algebra, ring, values
