"""The range of one real symbol in a domain, and domains that differ from it in that symbol alone."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import sympy as sp

from creative.domain import Domain
from creative.solving.differential.germs import real_zeros
from orealg.errors import Unsupported


def interval(domain: Domain, x: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """The ends of the range, which polynomial inequalities may make algebraic. Single points may be missing from it."""
    low, high = (bound.value for bound in domain.polyhedron([x]).interval(x))
    own = [(p, signs) for p, signs in domain.facts if p.free_symbols == {x} and signs != {-1, 1}]
    facts = [(sp.Mul(*sp.together(p).as_numer_denom()), signs) for p, signs in own]
    if not all(p.is_polynomial() and sp.Poly(p).domain.is_ZZ for p, _ in facts):
        raise Unsupported(f"cannot tell the range of {x} from {[p for p, _ in own]}")
    cuts = sorted(z for z in set(real_zeros((p for p, _ in facts), x)) if low < z < high)
    pieces = [
        ends
        for ends in pairwise([low, *cuts, high])
        if all(sp.sign(p.subs(x, _inside(*ends))) in signs for p, signs in facts)
    ]
    if len(pieces) != 1:
        raise Unsupported(f"the range of {x} is no single interval")
    return pieces[0]


def _inside(low: sp.Expr, high: sp.Expr) -> sp.Expr:
    if low.is_finite and high.is_finite:
        return (low + high) / 2
    return low + 1 if low.is_finite else high - 1 if high.is_finite else sp.S.Zero


def linearized(condition: sp.Basic, domain: Domain) -> list[sp.Basic]:
    """A polynomial inequality in one real symbol as the ends of its interval, if those are rational.

    One that fails only at the zeros of a square says just that.
    """
    gap = condition.gts - condition.lts if isinstance(condition, sp.Gt | sp.Lt) else None
    if gap is not None and gap.is_rational_function() and domain.is_nonnegative(gap):
        factors = (p for p, _ in sp.factor_list(sp.numer(sp.together(gap)))[1] if not domain.is_nonzero(p))
        return [sp.Ne(p, 0, evaluate=False) for p in factors]
    x, *others = condition.free_symbols or [None]
    if x is None or others or not domain.is_real(x) or gap is None:
        return [condition]
    p = sp.Mul(*sp.together(gap).as_numer_denom())
    if x.is_integer or not p.is_polynomial() or sp.degree(p) < 2:
        return [condition]
    with suppress(Unsupported):
        low, high = interval(domain.where(condition), x)
        if all(end.is_Rational or end.is_infinite for end in (low, high)):
            return [side for end, side in ((low, x > low), (high, x < high)) if end.is_finite and p.subs(x, end) == 0]
    return [condition]


def independent(conditions: list[sp.Basic], domain: Domain) -> list[sp.Basic]:
    """Without the inequalities that the others imply, and the poles of Γ(z + 1) beside those of Γ(z)."""

    def is_implied(c: sp.Basic, others: list[sp.Basic]) -> bool:
        if not isinstance(c, sp.Ne):
            return domain.where(*others).where(~c).is_empty
        gammas = [1 / own.lhs for own in (c, *others) if isinstance(own, sp.Ne) and isinstance(1 / own.lhs, sp.gamma)]
        return gammas[:1] == [1 / c.lhs] and any(domain.is_natural(gammas[0].args[0] - g.args[0]) for g in gammas[1:])

    kept = list(conditions)
    for c in conditions:
        if is_implied(c, others := [other for other in kept if other != c]):
            kept = others
    return kept


def without(domain: Domain, x: sp.Symbol) -> Domain:
    facts = frozenset(fact for fact in domain.facts if not fact[0].has(x))
    return replace(domain, region=domain.region.without(x), facts=facts, real=domain.real - {x})


def interior(domain: Domain, x: sp.Symbol, u: sp.Symbol) -> Domain:
    """With the real u in the place of x, inside the interval, and at none of its points missing."""
    low, high = (bound.value for bound in domain.polyhedron([x]).interval(x))
    facts = {(p.xreplace({x: u}), signs) for p, signs in domain.facts if p.has(x) and signs != {-1, 1}}
    rest = without(domain, x).between(u, low, high, strict=True)
    return replace(rest, facts=rest.facts | facts)
