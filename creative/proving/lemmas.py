"""Numbers as values of functions: a sum, integral or pFq without a variable gets one, in which it has an equation.

The closed form comes from the claim or from `evaluation`, and is only a conjecture here: it is proved like any other
claim.
"""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from creative.definite.defining_series import as_sum
from creative.definite.values import substituted
from creative.domain import Domain
from creative.evaluation.answers import answer
from creative.evaluation.question import Question
from creative.proving.geometry import projected
from creative.proving.rewriting import outermost
from creative.proving.steps import Claim, Lemma
from orealg.algebra.generators import Der
from orealg.errors import OreError
from orealg.runtime import tick
from orealg.runtime.settings import applied, current

#: What a conjecture may cost.
_SECONDS = 15
_SCALED = (sp.exp, sp.besselj, sp.bessely, sp.besseli, sp.besselk, sp.jn, sp.erf, sp.erfc, sp.hyper)
_BEYOND = sp.Rational(65, 64)


def has_constants(claim: Claim) -> bool:
    return any(isinstance(f, sp.Sum | sp.Integral | sp.hyper) and not f.free_symbols for f in outermost(claim.sides))


def lemmas(claim: Claim, z: sp.Symbol) -> Iterator[Lemma]:
    """`z` is a new positive symbol."""
    domain = Domain().where(z < _BEYOND)
    parts = [f for f in outermost(claim.sides) if not f.free_symbols]
    for part in (f for f in dict.fromkeys(parts) if isinstance(f, sp.Sum | sp.Integral)):
        # The claim may be a case of one in which the arguments of all its functions are scaled.
        weight = (difference := claim.lhs - claim.rhs).coeff(part)
        if (
            weight.is_number
            and weight != 0
            and not (value := sp.expand_mul(part - difference / weight)).has(sp.Sum, sp.Integral)
        ):
            sides = [e.xreplace({f: _scaled(f, z) for f in e.atoms(*_SCALED)}) for e in (part, value)]
            if all(side.has(z) for side in sides):
                yield Lemma(projected(sides[0], sides[1], domain), ((z, sp.S.One),), part, value)
    for part, family in [(f, family) for f in dict.fromkeys(parts) for family in _families(f, z)][:3]:
        series = as_sum(family, sp.oo) if isinstance(family, sp.hyper) else family
        if (value := _closed_form(series, z, domain)) is not None:
            at = {z: sp.S.One}
            yield Lemma(projected(family, value, domain), tuple(at.items()), part, substituted(value, at))


def _families(f: sp.Expr, z: sp.Symbol) -> Iterator[sp.Expr]:
    """Functions of z that are f at z = 1."""
    if isinstance(f, sp.hyper):
        yield sp.hyper(f.ap, f.bq, z * f.argument)
    if not isinstance(f, sp.Sum | sp.Integral):
        return
    k = f.limits[-1][0]
    if isinstance(f, sp.Sum) and f.limits[-1][2] is sp.oo and f.limits[-1][1].is_finite:
        yield sp.Sum(f.function * z**k, *f.limits)
    for g in sp.Mul.make_args(f.function) if isinstance(f, sp.Integral) else ():
        if g.is_Function and g.has(k):
            yield sp.Integral(f.function / g * _scaled(g, z), *f.limits)


def _scaled(f: sp.Expr, z: sp.Symbol) -> sp.Expr:
    return f.func(*f.args[:-1], z * f.args[-1])


def _closed_form(expr: sp.Expr, z: sp.Symbol, domain: Domain) -> sp.Expr | None:
    hurried = replace(current(), deadline=min(current().deadline, time.monotonic() + _SECONDS))
    with suppress(OreError), applied(hurried):
        value = answer(Question(expr, domain, Der(z), "auto", None)).coefficient(0, expr)
        if not value.has(sp.Sum, sp.Integral, sp.Piecewise, sp.hyper):
            return value
    tick()
    return None
