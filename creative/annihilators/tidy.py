"""A sum of terms with those collected that differ by rational factors or by contiguous relations."""

from collections.abc import Sequence

import sympy as sp

from creative.annihilators.forms import Monomial
from creative.annihilators.reader import Reader
from creative.annihilators.terms import Gamma
from creative.table import lookup
from orealg.algebra.generators import Shift
from orealg.arithmetic.field import RationalFunction
from orealg.arithmetic.gamma import multiplied
from orealg.errors import Unsupported

#: How far the argument of a Gamma function is raised to absorb a pole of its coefficient.
_REACH = 12


def tidy(terms: Sequence[sp.Expr]) -> sp.Expr:
    """The same meromorphic function. It is 0 if the terms cancel by the equations in their integer symbols."""
    total = _collected(terms)
    if total.is_Add and (finer := _multiplications(_stepping(total))):
        total = min(total, _collected([total.xreplace(finer)]), key=lambda e: len(sp.Add.make_args(e)))
    if total.has(sp.I) and not any(term.has(sp.I) for term in terms):
        return _with_sines(total)
    return total


def _multiplications(functions: set[sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """Gauss's formula for each Γ(k·z) beside which there is a Γ(z)."""
    moving = {f: f.args[0].as_coeff_Add()[1] for f in functions if isinstance(f, sp.gamma) and f.free_symbols}
    ratios = {
        f: [k for u in moving.values() if (k := sp.cancel(z / u)).is_Integer and k > 1] for f, z in moving.items()
    }
    return {f: multiplied(f.args[0], int(max(ks))) for f, ks in ratios.items() if ks}


def _collected(terms: Sequence[sp.Expr]) -> sp.Expr:
    symbols = sorted({s for term in terms for s in term.free_symbols if s.is_integer}, key=sp.default_sort_key)
    reader = Reader([Shift(s) for s in symbols])
    try:
        # The first of its family stands for all. With the largest argument, it brings no poles of its own.
        for f in sorted({f for term in terms for f in _stepping(term)}, key=_descending):
            reader(f)
        return sp.Add(*(_term(reader, m, c) for m, c in reader.add(map(reader, terms)).items()))
    except Unsupported:
        return sp.Add(*terms)


def _with_sines(expr: sp.Expr) -> sp.Expr:
    """The sines and cosines that were read as exponentials, put back."""
    angles = {e: e.args[0] / sp.I for e in expr.atoms(sp.exp) if not (e.args[0] / sp.I).has(sp.I)}
    terms = sp.Add.make_args(expr.xreplace({e: sp.cos(w) + sp.I * sp.sin(w) for e, w in angles.items()}))
    return sp.Add(*(sp.expand_mul(term, deep=False) if term.has(sp.I) else term for term in terms))


def _stepping(expr: sp.Expr) -> set[sp.Expr]:
    """The Gamma functions and harmonic numbers outside of sums and integrals."""
    if isinstance(expr, sp.gamma | sp.harmonic):
        return {expr}
    if expr.is_Add or expr.is_Mul or expr.is_Pow:
        return set().union(*map(_stepping, expr.args))
    call = lookup(expr)
    return _stepping(call.row.rewrite(*call.arguments)) if call and call.row.rewrite else set()


def _descending(f: sp.Expr) -> tuple[sp.Expr, object]:
    return -sp.expand(f.args[0]).as_coeff_Add()[0], sp.default_sort_key(f)


def _term(reader: Reader, monomial: Monomial, c: RationalFunction) -> sp.Expr:
    """With 1/(z·Γ(z)) as 1/Γ(z + 1) and z·Γ(z) as Γ(z + 1), which have a value at z = 0."""
    factors = []
    for factor, e in sorted(monomial, key=lambda pair: hash(pair[0])):
        if not isinstance(factor, Gamma):
            factors.append(factor.as_expr(e))
            continue
        z, sign = reader.element(factor.z), 1 if e > 0 else -1
        for _ in range(abs(int(e))):
            side = c.numerator if e > 0 else c.denominator
            divides = [(side / (z + j)).den.is_constant() for j in range(_REACH)]
            count = [*divides, False].index(False) if e > 0 else max(j for j, d in enumerate([True, *divides]) if d)
            for j in range(count):
                c *= (z + j) ** -sign
            factors.append(sp.gamma(factor.z + count) ** sign)
    return sp.Mul(c.factored(), *factors)
