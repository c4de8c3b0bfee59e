"""Adjoining an algebraic quantity to a field: factor a polynomial that it satisfies, and tell by balls which factor."""

from collections.abc import Sequence

import sympy as sp

from orealg.arithmetic import balls, dense, factoring
from orealg.arithmetic.field import Field, RationalFunction, clear_denominators

_X = sp.Dummy("X")


def adjoin(field: Field, root: sp.Expr, polynomial: Sequence[RationalFunction]) -> RationalFunction | None:
    """`root`, a zero of the polynomial with these coefficients, in `field` or in an extension.

    None if its minimal polynomial may depend on the branch, as that of sqrt(a**2) does.
    """
    wide = field.with_transcendentals([_X])
    factors = [f for f, _ in factoring.factor(dense.evaluate([wide(c) for c in polynomial], wide.gen(_X)), _X)]
    chosen = factors[0] if len(factors) == 1 else _vanishing_factor(factors, root)
    if chosen is None:
        return None
    back: dict[str | int, str | int] = {wide.index[g]: i for g, i in field.index.items()}
    numerators, den = clear_denominators(chosen.coefficients(_X))
    *lower, _ = (p.project_to_context(field.context, mapping=back) for p in numerators)
    den = den.project_to_context(field.context, mapping=back)
    if len(lower) == 1:
        return field.fraction(-lower[0], den)
    # den·root is integral, so its minimal polynomial is monic without denominators.
    integral = field.expression(den) * root
    minimal = [c * den ** (len(lower) - 1 - i) for i, c in enumerate(lower)]
    return field.with_root(integral, [*minimal, field.unit]).gen(integral) / field(den)


def _vanishing_factor(factors: list[RationalFunction], root: sp.Expr) -> RationalFunction | None:
    field = factors[0].field
    used = {g for f in factors for g, d in zip(field.generators, f.num.degrees(), strict=True) if d > 0} - {_X}
    # Between analytic functions, what holds at one point where the factors differ holds everywhere.
    if not all(map(_has_no_cut, (root, *used))):
        return None
    for point in balls.sample_points(root.free_symbols.union(*(g.free_symbols for g in used))):
        for bits in balls.PRECISIONS:
            left = [f for f in factors if not balls.excludes_zero(field.enclose(f.num, bits, {**point, _X: root}))]
            if len(left) == 1:
                return left[0]
    return None


def _has_no_cut(expr: sp.Expr) -> bool:
    if expr.is_number or expr.is_Symbol:
        return True
    if expr.is_Pow and not (expr.exp.is_Integer or expr.base.is_number or expr.base.is_positive):
        return False
    return isinstance(expr, sp.Add | sp.Mul | sp.Pow | sp.exp | sp.sin | sp.cos) and all(map(_has_no_cut, expr.args))
