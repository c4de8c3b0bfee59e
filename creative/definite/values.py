"""Exact values of expressions with sums, by adding up their terms."""

from collections.abc import Mapping

import sympy as sp
from sympy.functions.special.polynomials import OrthogonalPolynomial

from creative.annihilators.reader import written_out
from creative.domain import Validity
from creative.local.analytic import is_analytic
from orealg.arithmetic.conversion import FieldBuilder
from orealg.errors import InvalidInput, Unsupported
from orealg.runtime import tick

_MOST_TERMS = 300


def summed(expr: sp.Expr, longest: int = _MOST_TERMS) -> sp.Expr:
    """The expression with its short sums and products written out."""
    if not expr.has(sp.Sum, sp.Product):
        return expr
    if isinstance(expr, sp.Sum | sp.Product):
        tick()
        written = written_out(expr, longest)
        return expr if written is None else summed(written, longest)
    return expr.func(*(summed(part, longest) for part in expr.args))


def differentiated(expr: sp.Expr) -> sp.Expr:
    """The expression with its derivatives taken."""
    expr = expr.replace(lambda e: isinstance(e, sp.Derivative), lambda e: summed(e.expr).diff(*e.variable_count))
    return expr.replace(lambda e: isinstance(e, sp.Subs), lambda e: e.doit(deep=False))


def substituted(expr: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """`subs`, but `Unsupported` where SymPy would refuse a polynomial, or guess a value for a symbolic degree."""
    for f in expr.atoms(OrthogonalPolynomial):
        if f.free_symbols & set(values) and not _is_trusted(f, values):
            raise Unsupported(f"SymPy's value of {f} at {values} cannot be trusted")
    for f in expr.atoms(sp.hyper):
        upper, lower = ({a.subs(values, simultaneous=True) for a in row} for row in (f.ap, f.bq))
        # SymPy cancels such parameters, though the series ends at the upper one.
        if any(a.is_integer and not a.is_positive for a in upper & lower):
            raise Unsupported(f"SymPy's value of {f} at {values} cannot be trusted")
    try:
        return expr.subs(values, simultaneous=len(values) > 1)
    except ValueError as refusal:
        raise Unsupported(f"{expr} has no value at {values}: {refusal}") from None


def _is_trusted(f: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """SymPy's special values of a symbolic degree must at least be those of the first polynomials."""
    degree, *rest = (a.subs(values, simultaneous=True) for a in f.args)
    if isinstance(f, sp.gegenbauer) and rest[0] == -1:
        return False
    if degree.is_number or not any(a.is_number for a in rest):
        return True
    n = sp.Dummy(integer=True, nonnegative=True)
    if (general := f.func(n, *rest)).func == f.func:
        return True
    if isinstance(f, sp.gegenbauer) and rest[1] == -1:
        return False
    try:
        return not any(FieldBuilder()(general.subs(n, j) - f.func(j, *rest)) for j in range(4))
    except (Unsupported, InvalidInput, ValueError):
        return False


def adopt_zero(expr: sp.Expr, trial: Validity, validity: Validity) -> None:
    """The expression vanishes on the trial. Narrow the validity to that, but no further than its values demand."""
    if len(validity.indices) != 1:
        validity.adopt(trial)
        return
    (n,) = validity.indices
    validity.domain = validity.domain.where(n >= least_zero(expr, n, trial.start(n), validity))


def least_zero(expr: sp.Expr, n: sp.Symbol, start: int, validity: Validity) -> int:
    """From where on the validity an expression vanishes that does so from `start` on."""
    while start > validity.start(n) and is_zero_at(expr, n, start - 1, validity):
        start -= 1
    return start


def is_zero_at(expr: sp.Expr, n: sp.Symbol, index: int, validity: Validity) -> bool:
    """Whether the expression is proved to be finite and zero there, for all values of the other symbols."""
    at, domain = {n: sp.Integer(index)}, validity.domain.at(n, sp.Integer(index)).generically(validity.generic)
    try:
        # Factor by factor, so that an infinite value is not lost in a product or a cancellation.
        terms = [[summed(substituted(f, at)) for f in sp.Mul.make_args(term)] for term in sp.Add.make_args(expr)]
        finite = all(is_analytic(f, domain) for factors in terms for f in factors)
        return finite and not FieldBuilder()(sp.Add(*(sp.Mul(*factors) for factors in terms)))
    except (Unsupported, InvalidInput, ValueError):
        return False
