"""Integrals of Beta and Gamma type: a polynomial times a power of x, and a power of 1 + β·x^q or exp(β·x^q)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import sympy as sp

from creative.definite.ranges import Range, flattened
from creative.domain import Domain
from orealg.errors import Unsupported

_U = sp.Dummy("u", positive=True)
Admits = Callable[[sp.Expr], bool]


@dataclass
class _Shape:
    """constant·polynomial·u^power times (1 + β·u^q)^exponent, or times exp(β·u^q) if the exponent is None."""

    constant: sp.Expr
    polynomial: sp.Expr
    power: sp.Expr
    kernel: tuple[sp.Expr, sp.Expr] | None
    exponent: sp.Expr | None


def beta_integral(integral: sp.Integral, domain: Domain) -> sp.Expr:
    """The value in Gamma functions, where each term is proved to converge on the domain. Else `Unsupported`."""
    definite = flattened(integral, domain)
    if len(definite.ranges) == 1:
        value = beta_value(definite.term, *definite.ranges, domain, lambda z: domain.is_positive(domain.parts(z)[0]))
        if value is not None:
            return value
    raise Unsupported(f"{integral} is not an integral of Beta or Gamma type that is known to converge")


def beta_value(term: sp.Expr, r: Range, domain: Domain, admits: Admits) -> sp.Expr | None:
    """`admits` judges the Γ(z) that stand for the ends. Where z is not positive, the value is a finite part."""
    if r.is_finite:
        paths = [r.low + (r.high - r.low) * _U]
    else:
        paths = [r.low + _U] if r.low.is_finite else [r.high - _U] if r.high.is_finite else [_U, -_U]
    terms = [part for path in paths for part in sp.Add.make_args(term.subs(r.variable, path))]
    values = [_value(_shape(part, domain), r.is_finite, domain, admits) for part in terms]
    return None if None in values else sp.Add(*values) * (r.high - r.low if r.is_finite else 1)


def _shape(term: sp.Expr, domain: Domain) -> _Shape | None:
    constant, varying = term.as_independent(_U, as_Add=False)
    shape = _Shape(constant, sp.S.One, sp.S.Zero, None, sp.S.Zero)
    powers = dict[sp.Expr, sp.Expr]()
    for factor in sp.Mul.make_args(varying):
        base, exponent = factor.as_base_exp()
        if factor.is_polynomial(_U):
            shape.polynomial *= factor
        elif base == _U and not exponent.has(_U):
            shape.power += exponent
        elif base is sp.E and shape.kernel is None:
            rest, moving = sp.expand(exponent).as_independent(_U, as_Add=True)
            shape.constant, shape.kernel, shape.exponent = (
                shape.constant * sp.exp(rest),
                moving.as_coeff_exponent(_U),
                None,
            )
        elif base.is_polynomial(_U) and not exponent.has(_U) and shape.exponent is not None:
            (order,), lowest = sp.Poly(base, _U).terms()[-1]
            if not (domain.is_positive(lowest) or (domain.is_integer(exponent) and domain.is_nonzero(lowest))):
                return None
            shape.constant, shape.power = shape.constant * lowest**exponent, shape.power + order * exponent
            for part, count in sp.Poly(sp.cancel(base / (lowest * _U**order)), _U).sqf_list()[1]:
                own = sp.expand(part.as_expr() / part.eval(0))
                powers[own] = powers.get(own, 0) + count * exponent
        else:
            return None
    return _with_kernel(shape, powers, domain) if powers else shape


def _with_kernel(shape: _Shape, powers: Mapping[sp.Expr, sp.Expr], domain: Domain) -> _Shape | None:
    """Powers of polynomials that are 1 at 0 join, as in (1 - u)^e·(1 + u)^(e + 1). Real ones keep their branch."""
    first, *others = powers.values()
    gaps = [sp.expand(e - first) for e in powers.values()]
    if shape.exponent is None or not all(gap.is_Integer for gap in gaps):
        return None
    if others and not all(domain.is_real(c) for p in powers for c in sp.Poly(p, _U).coeffs()):
        return None
    polynomial = shape.polynomial * sp.Mul(*(p ** (gap - min(gaps)) for p, gap in zip(powers, gaps, strict=True)))
    kernel = (sp.expand(sp.Mul(*powers)) - 1).as_coeff_exponent(_U)
    return replace(shape, polynomial=polynomial, kernel=kernel, exponent=first + min(gaps))


def _value(shape: _Shape | None, is_finite: bool, domain: Domain, admits: Admits) -> sp.Expr | None:
    if shape is None:
        return None
    (beta, q), e = shape.kernel or (sp.S.NegativeOne, sp.S.One), shape.exponent
    if beta.has(_U) or not domain.is_positive(q):
        return None
    total = sp.S.Zero
    for (degree,), c in sp.Poly(shape.polynomial, _U).terms():
        z = (shape.power + degree + 1) / q
        if is_finite and e == 0:
            positive, value = list[sp.Expr](), 1 / z
        elif is_finite and e is not None and beta == -1:
            positive, value = [e + 1], sp.gamma(z) * sp.gamma(e + 1) / sp.gamma(z + e + 1)
        elif not is_finite and e is None and domain.is_positive(domain.parts(-beta)[0]):
            positive, value = [], sp.gamma(z) * (-beta) ** -z
        elif not is_finite and e is not None and domain.is_positive(beta):
            positive, value = [-e - z], sp.gamma(z) * sp.gamma(-e - z) / sp.gamma(-e) * beta**-z
        else:
            return None
        if not all(map(admits, (z, *positive))):
            return None
        total += c * value / q
    return shape.constant * total
