"""Sums and products in SymPy's canonical form, put together directly where nothing in them combines.

SymPy's constructors ask each new number what is known of it, which is most of the cost of reading a long text.
"""

from collections.abc import Sequence
from functools import cmp_to_key

import sympy as sp
from sympy.core.add import _unevaluated_Add

_ORDER = cmp_to_key(sp.Basic.compare)


def product(factors: Sequence[sp.Expr]) -> sp.Expr:
    c, others = sp.S.One, []
    for factor in (part for f in factors for part in sp.Mul.make_args(f)):
        if factor.is_Rational:
            c = factor if c is sp.S.One else c * factor
        else:
            others.append(factor)
    bases = [f.base if f.is_Pow and f.exp.is_Integer else f for f in others]
    plain = all(
        b.is_commutative and (b.is_Symbol or b.is_Add or (b.is_Function and b.func is not sp.exp)) for b in bases
    )
    if not (plain and c.p and len(set(bases)) == len(bases)) or (len(others) == 1 and others[0].is_Add):
        return sp.Mul(*factors)
    return sp.Mul._from_args([c] * (c is not sp.S.One) + sorted(others, key=_ORDER), is_commutative=True)


def total(terms: Sequence[sp.Expr]) -> sp.Expr:
    if orders := [term for term in terms if term.is_Order]:
        # SymPy would take a limit of each term to see whether an O swallows it, and let it swallow unknown functions.
        rest = total([term for term in terms if not term.is_Order])
        return rest if rest is sp.nan else _unevaluated_Add(rest, *orders)
    numbers, others = [t for t in terms if t.is_Rational], [t for t in terms if not t.is_Rational]
    shapes = {t.args[t.args[0].is_Rational :] if t.is_Mul else (t,) for t in others}
    plain = all(f.is_commutative and not f.is_Number for shape in shapes for f in shape)
    if not plain or len(shapes) < len(others) or any(len(shape) == 1 and shape[0].is_Add for shape in shapes):
        return sp.Add(*terms)
    while len(numbers) > 1:  # in pairs, so that the denominators grow slowly
        numbers = [sum(numbers[i : i + 2]) for i in range(0, len(numbers), 2)]
    return sp.Add._from_args([c for c in numbers if c.p] + sorted(others, key=_ORDER), is_commutative=True)
