"""The transforms that a hypergeometric term has by definition, for those of which the solver finds no other form."""

from dataclasses import dataclass

import sympy as sp

from creative.domain import Validity
from creative.functions.sums_writing import written
from creative.nested.sums import Nested
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported
from orealg.univariate.zeros import irreducible_factors


@dataclass(frozen=True)
class Term:
    """f(first + k) is f(first)·base^k times the rising factorials of `upper` over those of `lower`."""

    f: Nested
    first: int
    base: RationalFunction
    upper: list[sp.Expr]
    lower: list[sp.Expr]

    @staticmethod
    def of(f: Nested) -> "Term":
        ring, n, ((product, word), r) = f.ring, f.ring.n, next(iter(f.terms.items()))
        first = max(f.start, ring.orbits.beyond(r.numerator))
        ratio = (ring.products[product].ratio * r / r.shift(n, -1)).shift(n, first + 1)
        above, below = ratio.numerator.coefficients(n), ratio.denominator.coefficients(n)
        sides = [list(irreducible_factors(p)) for p in (above, below)]
        if word or len(f.terms) > 1 or any(len(p) > 2 for side in sides for p, _ in side):
            raise Unsupported(f"{written(f)} is no quotient of Gamma functions")
        upper, lower = ([p[0].as_expr() for p, e in side for _ in range(e)] for side in sides)
        return Term(f, first, above[-1] / below[-1], upper, lower)

    def series(self, x: sp.Symbol) -> sp.Expr:
        if len(self.upper) > len(self.lower):
            raise Unsupported(f"the series of {written(self.f)} is no convergent pFq")
        values = self.f.values(range(self.f.start, self.first + 1))
        *head, last = (c.factored() * x**i for i, c in enumerate(values, self.f.start))
        return sp.Add(*head, last * sp.hyper([*self.upper, 1], self.lower, self.base.factored() * x))

    def density(self, x: sp.Symbol, validity: Validity) -> sp.Expr:
        """Meijer's function whose moments are f/base^n."""
        if len(self.upper) != len(self.lower):
            raise Unsupported(f"found no density of {written(self.f)}")
        validity.require_positive(sp.Add(*self.lower) - sp.Add(*self.upper), "Meijer's function is integrable at 1")
        scale = sp.Mul(*map(sp.gamma, self.lower)) / sp.Mul(*map(sp.gamma, self.upper))
        upper, lower = ([a - self.first - 1 for a in side] for side in (self.upper, self.lower))
        own = self.f(self.first) / self.base**self.first * self.f.ring.builder(scale)
        return own.factored() * sp.meijerg([], lower, upper, [], x)
