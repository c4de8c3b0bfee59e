"""Derivatives of symbolic order, as in Rodrigues' formulas, by Cauchy's integral, which has no boundary terms."""

import sympy as sp

from creative.definite.identity import Identity
from creative.definite.ranges import Definite, Range
from creative.domain import Validity
from creative.local.analytic import is_analytic
from orealg.errors import Unsupported


def prepared(derivative: sp.Derivative, validity: Validity) -> Definite:
    """The range, from 0 to 0, stands for a small circle around that point."""
    (x, n), *others = derivative.variable_count
    if others or derivative.expr.has(sp.Sum, sp.Integral):
        raise Unsupported(f"{derivative} must be a derivative of a closed form, in one variable")
    validity.require(lambda at: is_analytic(derivative, at.generically(validity.generic)), f"{derivative} exists")
    h = sp.Symbol("h")
    while h.name in {s.name for s in derivative.free_symbols}:
        h = sp.Symbol(f"{h.name}_")
    term = sp.factorial(n) * derivative.expr.subs(x, x + h) / (2 * sp.pi * sp.I * h ** (n + 1))
    return Definite(term, (Range(h, sp.S.Zero, sp.S.Zero),))


def boundary(identity: Identity, validity: Validity) -> sp.Expr:
    """Zero, wherever the certificate is meromorphic."""
    (r,), (certificate,) = identity.definite.ranges, identity.certificates
    if not identity.holds() or any(not g.is_Symbol and g.has(r.variable) for g in certificate.ring.field.generators):
        raise Unsupported(f"the certificate for {identity.definite.term} does not hold on a circle")
    for c in certificate.terms.values():
        validity.require_nonzero(c.denominator.coefficients(r.variable)[-1].factored(), by_continuity=True)
    return sp.S.Zero
