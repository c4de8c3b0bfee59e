"""Generalized series of expressions with sums and integrals, in a parameter t → 0+.

A sum or integral that is analytic at t = 0 is expanded term by term. A series whose terms vanish there to ever higher
orders is cut off. Other integrals are left to `regions`.
"""

from collections.abc import Callable

import sympy as sp

from creative.definite import nesting, regions
from creative.definite.ends import End
from creative.definite.knowledge import Knowledge
from creative.definite.ranges import Range, flattened, inside, over, upwards
from creative.definite.values import substituted, summed
from creative.domain import Domain, Validity
from creative.errors import Divergent
from creative.local.expansion import Expansion, t
from creative.local.powers import split
from creative.local.series import Part, Scale, Series
from orealg.arithmetic.conversion import FieldBuilder
from orealg.errors import Unsupported

#: The parameter, with its limit among its values.
_TAU = sp.Dummy("tau", real=True)
_NEAR = sp.Rational(1, 2**20)


class DefiniteExpansion(Expansion):
    """The sums and integrals must be known to exist for small t > 0. `knowing` serves the sums that have inner ones."""

    def __init__(
        self,
        validity: Validity,
        depth: int,
        builder: FieldBuilder,
        knowing: Callable[[Validity], Knowledge] = Knowledge,
    ) -> None:
        super().__init__(validity, depth, builder)
        self.knowing = knowing
        self.closed = validity.domain.between(_TAU, sp.S.Zero, _NEAR, False)

    def _expand(self, expr: sp.Expr) -> Series:
        if not isinstance(expr, sp.Sum | sp.Integral) or t not in expr.free_symbols:
            return super()._expand(expr)
        if (written := summed(expr)) != expr:
            return self(written)
        if isinstance(expr, sp.Sum) and (halves := upwards(expr)):
            parts = [self._cut_off(*half) for half in halves]
            if all(part is not None for part in parts):
                return sum(filter(None, parts), self.zero)
        definite = flattened(expr, self.validity.domain.above(_NEAR - t), [t])
        if definite.term == 0:
            return self.zero
        term = sp.factor_terms(split(definite.term, inside(self.validity.domain, definite.ranges), t))
        outside, term = term.as_independent(*(r.variable for r in definite.ranges), as_Add=False)
        if self._is_analytic(over(term, definite.ranges)):
            return self(outside) * self._termwise(term, definite.ranges)
        if definite.sums or len(definite.ranges) > 1:
            raise Unsupported(f"cannot expand {expr} as {t} tends to 0")
        return regions.series(definite, self)

    def _is_analytic(self, expr: sp.Expr) -> bool:
        trial = Validity(self.closed)
        try:
            self.knowing(trial).require_analytic(expr.xreplace({t: _TAU}))
        except (Unsupported, Divergent):
            return False
        return trial.is_analytic and not trial.conditions

    def _on(self, domain: Domain, depth: int, indices: tuple[sp.Symbol, ...] = ()) -> "DefiniteExpansion":
        return DefiniteExpansion(Validity(domain, indices), depth, FieldBuilder(), self.knowing)

    def _termwise(self, term: sp.Expr, ranges: tuple[Range, ...]) -> Series:
        inner = self._on(inside(self.validity.domain, ranges), self.zero.depth)
        weight, term = term.as_independent(t, as_Add=False)
        part = inner(term).plain()
        if part is None or inner.validity.conditions:
            raise Unsupported(f"cannot expand {term} on the whole range")
        terms = {}
        for key, c in part.terms.items():
            constant, varying = (weight * c.factored()).as_independent(*(r.variable for r in ranges), as_Add=False)
            terms[key] = self.builder(constant * over(varying, ranges))
        return self.zero.like(terms, part.precision)

    def _cut_off(self, term: sp.Expr, k: sp.Symbol, low: sp.Expr) -> Series | None:
        """If the terms decay geometrically up to t = 0, the tail is of the size of its first terms."""
        domain = self.validity.domain
        probe = self._on(domain.where(k >= low), 1, (k,))
        parts = probe(term.as_independent(t, as_Add=False)[1]).parts
        orders = [_order(scale, part) for scale, part in parts.items()]
        if probe.validity.conditions or any(scale.growth for scale in parts) or not orders:
            return None
        if not all((slope := order.diff(k)).is_Rational and slope > 0 for order in orders):
            return None
        trial = Validity(self.closed)
        end = End(Range(k, low, sp.oo), True)
        if not nesting.decays(term.xreplace({t: _TAU}), end, self.knowing(trial)) or trial.conditions:
            raise Unsupported(f"cannot show that the sum of {term} converges uniformly as {t} tends to 0")
        stop = max(probe.validity.start(k), low + sp.ceiling(self.zero.depth / min(o.diff(k) for o in orders)))
        head = (self(summed(substituted(term, {k: sp.Integer(j)}))) for j in range(low, stop))
        rest = (self(t ** order.subs(k, stop)) * self.zero.like({}, 0) for order in orders)
        return sum((*head, *rest), self.zero)


def _order(scale: Scale, part: Part) -> sp.Expr:
    return sp.Rational(part.valuation) + (0 if scale.exponent is None else scale.exponent.as_expr())
