"""Functions that are defined by cases."""

from collections.abc import Iterator

import sympy as sp
from sympy.core.relational import Relational

from creative.domain import Domain
from creative.domain.polyhedron import linear_form
from creative.domain.signs import ZERO

_RELATIONS = {"==": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}
SWITCHES = (sp.Abs, sp.sign, sp.Heaviside, sp.KroneckerDelta, sp.Min, sp.Max, sp.Piecewise)
STAIRS = (sp.floor, sp.ceiling, sp.frac, sp.Mod)


def switches(expr: sp.Basic) -> Iterator[sp.Expr]:
    """The expressions on whose signs the definitions in it depend."""
    for f in sorted(expr.atoms(*SWITCHES), key=sp.default_sort_key):
        if isinstance(f, sp.Piecewise):
            yield from (r.lhs - r.rhs for _, c in f.args for r in sorted(c.atoms(Relational), key=sp.default_sort_key))
        elif isinstance(f, sp.Min | sp.Max | sp.KroneckerDelta):
            yield from (a - b for i, a in enumerate(f.args) for b in f.args[:i])
        else:
            yield f.args[0]


def linear_factors(expr: sp.Expr) -> list[sp.Expr]:
    """Of the numerator and the denominator of a rational function."""
    if not (expr.free_symbols and expr.is_rational_function()) or any(f.free_symbols for f in expr.atoms(sp.Function)):
        return []
    factors = (f.as_base_exp()[0] for f in sp.Mul.make_args(sp.factor(expr)))
    return [f for f in factors if f.free_symbols and linear_form(f) is not None]


def residue_classes(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    """The sum as one for each residue of its index, which takes that out of `floor` and `Mod`."""
    forms = (f.args[0] / (f.args[1] if isinstance(f, sp.Mod) else 1) for f in term.atoms(*STAIRS))
    if (q := sp.ilcm(1, 1, *(slope.q for z in forms if (slope := z.diff(k)).is_Rational))) == 1:
        return None
    classes = ((term.subs(k, q * k + r), sp.ceiling((low - r) / q), sp.floor((high - r) / q)) for r in range(q))
    plain = ((f.replace(lambda g: isinstance(g, STAIRS), sp.expand_mul), a, b) for f, a, b in classes)
    return sp.Add(*(sp.Sum(f, (k, a, b)) for f, a, b in plain if f != 0))


def resolved(f: sp.Expr, domain: Domain) -> sp.Expr:
    """A function that is defined by cases, where the domain decides which applies."""

    def decided(r: Relational) -> sp.Basic:
        signs, own = domain.signs(r.lhs - r.rhs), _RELATIONS[r.rel_op]
        return r if signs is None else sp.true if signs <= own else r if signs & own else sp.false

    if isinstance(f, sp.Piecewise):
        return sp.Piecewise(*((value, c.replace(lambda e: e.is_Relational, decided)) for value, c in f.args))
    if isinstance(f, sp.Min | sp.Max):
        sign = 1 if isinstance(f, sp.Max) else -1
        return next((a for a in f.args if all(domain.is_nonnegative(sign * (a - b)) for b in f.args)), f)
    if isinstance(f, sp.KroneckerDelta):
        gap = f.args[0] - f.args[1]
        return sp.S.Zero if domain.is_nonzero(gap) else sp.S.One if domain.signs(gap) == ZERO else f
    z = f.args[0]
    if domain.signs(z) == ZERO:
        return f.func(0, *f.args[1:])
    for sign in (1, -1):
        if isinstance(f, sp.Abs) and domain.is_nonnegative(sign * z):
            return sign * z
        if domain.is_positive(sign * z):
            return f.func(sp.Integer(sign))
    return f
