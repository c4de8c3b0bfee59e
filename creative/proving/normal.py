"""Whether a closed form is zero, by the normal form of its constants and functions."""

import sympy as sp
from flint import arb, ctx, fmpz_mat

from creative.domain import Domain
from creative.local.powers import split
from creative.table import lookup
from orealg.arithmetic import balls
from orealg.arithmetic.conversion import FieldBuilder

_ARCS = (sp.asin, sp.acos, sp.atan, sp.acot, sp.asinh, sp.acosh, sp.atanh, sp.acoth)
#: The size of the coefficients that are tried in a relation among logarithms, and the bits with which it is sought.
_HEIGHT, _BITS = 400, 256


def is_zero(expr: sp.Expr, domain: Domain) -> bool:
    """For an expression that is finite on the domain. False proves nothing."""
    plain = _rewritten(expr, (sp.binomial, sp.rf, sp.ff, sp.catalan, sp.beta))
    if not FieldBuilder()(plain):
        return True
    finer = split(_rewritten(plain, (sp.Function,)), domain)
    finer = finer.replace(lambda f: isinstance(f, sp.harmonic) and f.args[0].is_Rational, sp.expand_func)
    finer = finer.replace(lambda f: isinstance(f, sp.gamma), lambda f: sp.gamma(sp.expand(f.args[0])))
    finer = _with_related_logarithms(finer)
    return finer != plain and not finer.has(sp.zoo, sp.nan) and not FieldBuilder()(finer)


def _rewritten(expr: sp.Expr, kinds: tuple[type, ...]) -> sp.Expr:
    def rewritten(f: sp.Expr) -> sp.Expr:
        call = lookup(f)
        if call is None or not call.row.rewrite or isinstance(f, sp.sin | sp.cos):
            return f
        other = call.row.rewrite(*call.arguments)
        return f if other.has(sp.zoo, sp.nan) else other if other.has(f.func) else _rewritten(other, kinds)

    return expr.replace(lambda e: isinstance(e, kinds), rewritten)


def hypergeometric_value(f: sp.hyper, domain: Domain) -> sp.Expr:
    """The terms of a series that ends, and Gauss's value at 1. Any other pFq stays as it is."""
    upper, lower, z = f.ap, f.bq, f.argument
    ends = [-a for a in upper if a.is_Integer and a <= 0] + [0] * (z == 0)
    if ends and not any(b.is_Integer and b <= 0 for b in lower):
        rows = ([sp.Mul(*(sp.rf(a, k) for a in row)) for k in range(min(ends) + 1)] for row in (upper, [*lower, 1]))
        # A zero above must not hide a pole below.
        if all(domain.is_nonzero(b + j) for b in lower for j in range(min(ends))) and (
            z != 0 or all(map(domain.no_pole, lower))
        ):
            return sp.Add(*(a / b * z**k for k, (a, b) in enumerate(zip(*rows, strict=True))))
    if z == 1 and (len(upper), len(lower)) == (2, 1) and domain.is_positive(domain.parts(lower[0] - sp.Add(*upper))[0]):
        (a, b), (c,) = upper, lower
        if domain.no_pole(c):
            return sp.gamma(c) * sp.gamma(c - a - b) / (sp.gamma(c - a) * sp.gamma(c - b))
    return f


def _with_related_logarithms(expr: sp.Expr) -> sp.Expr:
    """With the logarithms and arcs of algebraic numbers in terms of as few as are found.

    Lattice reduction suggests a relation. It holds if the product of the numbers is 1, and a ball picks the branch.
    """
    arcs = {f: f.rewrite(sp.log, deep=False) for f in expr.atoms(*_ARCS) if f.is_number}
    expr = expr.xreplace({f: log for f, log in arcs.items() if balls.enclose(f - log, 64).contains(0)})
    logs = sorted((f for f in expr.atoms(sp.log) if f.is_number and f.args[0].is_algebraic), key=sp.default_sort_key)
    basis, values = [sp.I * sp.pi], {}
    for log in logs if not all(f.args[0].is_Rational for f in logs) else ():
        *row, own = _short_relation([*basis, log])
        total = sp.Add(own * log, *(c * b for c, b in zip(row, basis, strict=True)))
        if own and max(map(abs, (*row, own))) <= _HEIGHT and abs(balls.enclose(total, _BITS)) < 1:
            builder = FieldBuilder()
            numbers = builder.all([sp.S.NegativeOne, *(f.args[0] for f in (*basis[1:], log))])
            power = builder.field.one
            for z, c in zip(numbers, (*row, own), strict=True):
                power *= z**c
            if power == 1:
                values[log] = sp.expand_mul(log - total / own)
                continue
        basis.append(log)
    return expr.xreplace(values)


def _short_relation(numbers: list[sp.Expr]) -> list[int]:
    with ctx.workprec(2 * _BITS):
        scaled = [balls.enclose(z, 2 * _BITS) * arb(2) ** _BITS for z in numbers]
        parts = [[int(part.mid().floor().fmpq().p) for part in (z.real, z.imag)] for z in scaled]
    lattice = fmpz_mat([[*(int(i == j) for j in range(len(numbers))), *row] for i, row in enumerate(parts)])
    return [int(c) for c in lattice.lll().tolist()[0][:-2]]
