"""Whether a closed form is zero, by the normal form of its constants and functions."""

from contextlib import suppress

import sympy as sp
from flint import arb, ctx, fmpz_mat

from creative.annihilators.reader import Reader
from creative.definite.constants import exact_value
from creative.domain import Domain
from creative.local.powers import split
from creative.table import lookup
from orealg.algebra.generators import Shift
from orealg.arithmetic import balls
from orealg.arithmetic.conversion import FieldBuilder, linear_terms
from orealg.errors import InvalidInput, Unsupported

_ARCS = (sp.asin, sp.acos, sp.atan, sp.acot, sp.asinh, sp.acosh, sp.atanh, sp.acoth)
#: The size of the coefficients that are tried in a relation among logarithms, and the bits with which it is sought.
_HEIGHT, _BITS = 400, 256


def is_zero(expr: sp.Expr, domain: Domain) -> bool:
    """For an expression that is finite on the domain. False proves nothing."""
    plain = _rewritten(expr, (sp.binomial, sp.rf, sp.ff, sp.catalan, sp.beta))
    # Reflection may cost the field a tower of half angles.
    if not (plain.has(sp.gamma) and plain.has(sp.sin, sp.cos) and plain.free_symbols) and not FieldBuilder()(plain):
        return True
    finer = split(_rewritten(plain, (sp.Function,)), domain)
    finer = _confirmed(
        finer, {f: _harmonic(*f.args) for f in finer.atoms(sp.harmonic) if all(a.is_Rational for a in f.args)}
    )
    finer = finer.replace(lambda f: isinstance(f, sp.gamma), lambda f: _upright(sp.expand(f.args[0])))
    finer = _with_phases(_with_related_logarithms(finer))
    if finer.has(sp.zoo, sp.nan):
        return False
    if not FieldBuilder()(finer):
        return True
    # Contiguous relations in continuous symbols hold wherever the functions are finite.
    with suppress(Unsupported, InvalidInput):
        if symbols := [s for s in sorted(finer.free_symbols, key=str) if not s.is_integer and _is_parameter(s, finer)]:
            return not Reader([Shift(s) for s in symbols])(finer)
    return False


def _confirmed(expr: sp.Expr, values: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """With those of these formulas for numbers that agree with a ball."""
    gaps = {f: balls.enclose(f - value, _BITS) for f, value in values.items()}
    return expr.xreplace({f: values[f] for f, gap in gaps.items() if gap.is_finite() and gap.contains(0)})


def _harmonic(z: sp.Rational, power: sp.Integer = sp.S.One) -> sp.Expr:
    """A harmonic number at a fraction, by Gauss's formula or as the limit of a cyclotomic sum."""
    if power == 1 or not power.is_Integer or power < 0:
        return sp.expand_func(sp.harmonic(z, power))
    k, base = sp.Dummy("k", integer=True), z % 1
    steps = sp.Add(*(sp.sign(z) * (base + j + 1) ** -power for j in range(min(z // 1, 0), max(z // 1, 0))))
    tail = exact_value(sp.Sum((k + base) ** -power, (k, 1, sp.oo)), Domain())
    return steps + (sp.zeta(power) - tail.value if tail and not tail.value.has(sp.hyper) else sp.harmonic(base, power))


def _upright(z: sp.Expr) -> sp.Expr:
    """Γ(z), reflected if need be so that multiples of one argument have one sign."""
    moving = z.as_coeff_Add()[1]
    if moving.could_extract_minus_sign() and not any(s.is_integer for s in z.free_symbols):
        return sp.pi / (sp.sin(sp.pi * z) * sp.gamma(1 - z))
    return sp.gamma(z)


def _with_phases(expr: sp.Expr) -> sp.Expr:
    """With sines and cosines as rational functions of new symbols exp(iz), which need no algebraic extension."""
    angles = {f: f.args[0] for f in expr.atoms(sp.sin, sp.cos)}
    angles |= {f: z for f in expr.atoms(sp.exp) if (z := sp.expand(f.exp / sp.I)) and not z.has(sp.I)}
    angles |= {f: sp.pi * f.exp for f in expr.atoms(sp.Pow) if f.base == -1}
    terms = {
        f: linear_terms(z)
        for f, z in angles.items()
        if z.free_symbols and not any(s.is_integer for s in z.free_symbols)
    }
    units = {term: sp.Dummy() for own in terms.values() for term in own if term.free_symbols}
    scales = {term: sp.ilcm(1, *(own[term].q for own in terms.values() if term in own)) for term in units}

    def value(f: sp.Expr) -> sp.Expr:
        w = sp.Mul(*(units[z] ** (c * scales[z]) if z in units else sp.exp(sp.I * c * z) for z, c in terms[f].items()))
        return (w - 1 / w) / (2 * sp.I) if isinstance(f, sp.sin) else (w + 1 / w) / 2 if isinstance(f, sp.cos) else w

    return expr.xreplace({f: value(f) for f in terms})


def _is_parameter(s: sp.Symbol, expr: sp.Expr) -> bool:
    return not any(s.is_integer for s in expr.free_symbols) and any(
        f.args[0].has(s) and not isinstance(f, sp.exp | sp.log) for f in expr.atoms(sp.Function)
    )


def _rewritten(expr: sp.Expr, kinds: tuple[type, ...]) -> sp.Expr:
    def rewritten(f: sp.Expr) -> sp.Expr:
        call = lookup(f)
        if call is None or not call.row.rewrite or isinstance(f, sp.sin | sp.cos):
            return f
        other = call.row.rewrite(*call.arguments)
        return f if other.has(sp.zoo, sp.nan) else other if other.has(f.func) else _rewritten(other, kinds)

    return expr.replace(lambda e: isinstance(e, kinds), rewritten)


def hypergeometric_value(f: sp.hyper, domain: Domain) -> sp.Expr:
    """The terms of a series that ends, and the values of 2F1 that are Beta integrals. Any other pFq stays as it is."""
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
    if z in (-1, sp.S.Half) and (len(upper), len(lower)) == (2, 1) and domain.no_pole(lower[0]):
        for a, b in (upper, upper[::-1]):
            # Pfaff's transformation takes 1/2 to -1.
            pairs = [(1, a, b)] if z == -1 else [(2**a, a, lower[0] - b), (2**a, lower[0] - b, a)]
            for scale, first, second in pairs:
                if (value := _by_eulers_integral(first, second, lower[0], domain)) is not None:
                    return scale * value
    return f


def _by_eulers_integral(a: sp.Expr, b: sp.Expr, c: sp.Expr, domain: Domain) -> sp.Expr | None:
    """2F1(a, b; c; -1), if u^(b - 1)·(1 - u)^(c - b - 1)·(1 + u)^-a is a polynomial times a Beta integrand in u²."""
    excess, u = sp.expand(c - b - 1 + a), sp.Dummy()
    if not excess.is_Integer or abs(excess) > _HEIGHT:
        return None
    e, polynomial = (-a, (1 - u) ** excess) if excess >= 0 else (c - b - 1, (1 + u) ** -excess)
    terms = (d * sp.gamma((b + j) / 2) / sp.gamma((b + j) / 2 + e + 1) for (j,), d in sp.Poly(polynomial, u).terms())
    value = sp.gamma(c) * sp.gamma(e + 1) / (2 * sp.gamma(b) * sp.gamma(c - b)) * sp.Add(*terms)
    return value if all(map(domain.no_pole, (b, e + 1))) else None


def _with_related_logarithms(expr: sp.Expr) -> sp.Expr:
    """With the logarithms and arcs of algebraic numbers in terms of as few as are found.

    Lattice reduction suggests a relation. It holds if the product of the numbers is 1, and a ball picks the branch.
    """
    expr = _confirmed(expr, {f: f.rewrite(sp.log, deep=False) for f in expr.atoms(*_ARCS) if f.is_number})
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
