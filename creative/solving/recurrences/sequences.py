"""Nested sums as the class in which `dalembert` solves."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from creative.nested.sums import Nested, SumRing
from creative.solving.dalembert import Chain
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.univariate import hypergeometric


@dataclass(frozen=True)
class Sequences:
    ring: SumRing
    #: Each solution passes through the same factors, whose terms are costly to make.
    _terms: dict[RationalFunction, Nested] = field(default_factory=dict, init=False)

    def apply(self, operator: OrePolynomial, f: Nested) -> Nested:
        parts = []
        for i, c in enumerate(operator.coefficients()):
            f = f.shift() if i else f
            parts.append(f * c)
        return Nested.total(self.ring, parts)

    def term(self, rate: RationalFunction) -> Nested:
        if rate not in self._terms:
            self._terms[rate] = Nested.hypergeometric(self.ring, rate.shift(self.ring.n, -1))
        return self._terms[rate]

    def solve(self, rate: RationalFunction, right: Nested) -> Nested:
        h = self.term(rate)
        return h * (right.shift(-1) / h).antidifference()

    def leading(self, f: Nested) -> tuple[RationalFunction, Nested, RationalFunction]:
        product, word = key = max(f.terms, key=lambda key: len(key[1]))
        unit = Nested(self.ring, {(product, word): self.ring.builder.field.one})
        return f.terms[key], unit, self.ring.products[product].ratio.shift(self.ring.n)


def with_constant_term(operator: OrePolynomial) -> tuple[OrePolynomial, int]:
    """(L, t) with operator = S^t·L."""
    (g,), (lowest,) = operator.ring.generators, min(operator.terms)
    return operator.ring.from_coefficients(g.sigma(c, -lowest) for c in operator.coefficients()[lowest:]), lowest


def finder(builder: FieldBuilder, complete: bool) -> Callable[[OrePolynomial], RationalFunction | None]:
    """For `Chain`. The builder takes in the algebraic constants that turn up."""

    def find(operator: OrePolynomial) -> RationalFunction | None:
        operator = replace(operator.ring, field=builder.field)(operator)
        if operator.order() == 1:
            return -operator.terms[0,] / operator.terms[1,]
        for thorough in (False, True)[: 1 + complete]:
            for rate in hypergeometric.rates(operator, complete=thorough):
                return builder(rate)
        return None

    return find


def factored(operator: OrePolynomial, builder: FieldBuilder) -> Chain:
    return Chain.of(operator, finder(builder, True))
