"""Nested sums and iterated integrals over one field, and the steps that all recursions on words share."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

import sympy as sp

from creative.domain import Domain
from creative.functions import sums_reading
from creative.functions.integrals import IteratedIntegral
from creative.functions.integrals_reader import Reader
from creative.functions.integrals_writer import Writer
from creative.functions.sums_values import value_at
from creative.nested.integrals import Integrals
from creative.nested.sums import Nested, SumRing
from creative.solving.dalembert import Chain
from creative.solving.recurrences.sequences import Sequences, finder
from orealg.algebra.generators import Shift
from orealg.algebra.ring import OreRing
from orealg.arithmetic import factoring
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported
from orealg.linalg import nullspace
from orealg.univariate.fractions import PartialFractions
from orealg.univariate.zeros import zeros

T = TypeVar("T")

#: Σ coefficient·item.
Combination = list[tuple[RationalFunction, T]]
#: Gives the values of a sequence at some indices.
Values = Callable[[range], Sequence[RationalFunction]]


class Rings:
    """Sequences in n, and functions of x from 0 on."""

    def __init__(self, x: sp.Symbol, n: sp.Symbol) -> None:
        self.x, self.n, self.builder = x, n, FieldBuilder()
        self.builder.declare([x, n])
        self.sums, self.functions = SumRing(n, self.builder), Integrals(x, builder=self.builder)
        self.sequence, self.function = sums_reading.Reader(self.sums), Reader(self.functions, IteratedIntegral)
        self.writer = Writer(self.functions, IteratedIntegral)

    def layers(
        self, terms: Iterable[tuple[RationalFunction, T]], v: sp.Symbol
    ) -> tuple[Combination[T], dict[RationalFunction, list[Combination[T]]]]:
        """Partial fractions in v: the polynomial part, and for each pole p the numerators of 1/p^e by falling e."""
        whole: Combination[T] = []
        poles: dict[RationalFunction, dict[int, Combination[T]]] = defaultdict(lambda: defaultdict(list))
        for r, item in terms:
            fractions = PartialFractions(self.builder.field(r), v)
            whole += [(fractions.polynomial, item)] if fractions.polynomial else []
            for p, (numerator, order) in fractions.poles.items():
                for e in range(order, 0, -1):
                    numerator, digit = factoring.divide(numerator, p, v) if e > 1 else (numerator, numerator)
                    poles[p][e] += [(digit, item)] if digit else []
        return whole, {p: [own[e] for e in range(max(own), 0, -1)] for p, own in poles.items()}

    def split(self, polynomials: Iterable[RationalFunction], v: sp.Symbol) -> None:
        """Adjoin the zeros."""
        for p in {p for p in polynomials if p.degree(v) > 1}:
            self.builder.all(z for z, _ in zeros(self.builder.field(p).coefficients(v)))

    def solution(self, coefficients: Sequence[RationalFunction], right: Nested, values: Values) -> Nested:
        """The y with these values and Σ coefficients[i]·y(n - i) = right, from the start of the right side on."""
        ring, n, order = self.sums, self.n, len(coefficients) - 1
        if not order:
            return right / coefficients[0]
        regular = max(ring.orbits.beyond(coefficients[0].numerator), right.start) - order
        for particular, basis in self._spaces(coefficients, right):
            start = max(regular, particular.start, *(y.start for y in basis), 0)
            indices = range(start, start + order)
            gaps = [b - a for a, b in zip(values(indices), particular.values(indices), strict=True)]
            columns = [dict(enumerate(column)) for column in (*(y.values(indices) for y in basis), gaps)]
            if order == 1 and basis:
                return (particular - basis[0] * (gaps[0] / columns[0][0])).since(start)
            for relation in nullspace(self.builder.field, columns, start=len(basis)):
                parts = (y * relation[j] for j, y in enumerate(basis) if j in relation)
                return Nested.total(ring, [particular, *parts]).since(start)
        raise Unsupported(f"a step of the recursion on words leads out of the nested sums in {n}")

    def _spaces(self, coefficients: Sequence[RationalFunction], right: Nested) -> Iterable[tuple[Nested, list[Nested]]]:
        """First without algebraic numbers: where those cancel, their sums are never formed."""
        if (order := len(coefficients) - 1) == 1:
            h = Nested.hypergeometric(self.sums, -coefficients[1] / coefficients[0])
            yield h * (right / (h * coefficients[0])).antidifference(), [h]
            return
        ring, functions = OreRing(self.builder.field, (Shift(self.n),)), Sequences(self.sums)
        operator = ring.from_coefficients(c.shift(self.n, order) for c in reversed(coefficients))
        chain, right = Chain.of(operator, lambda _: None), right.shift(order)
        for complete in (False, True):
            chain = chain.extended(finder(self.builder, complete))
            if (particular := chain.particular(functions, right)) is not None:
                yield particular.since(right.start), chain.basis(functions)


def separated(expr: sp.Expr, is_special: Callable[[sp.Basic], bool]) -> dict[sp.Expr, sp.Expr]:
    """The expression as Σ special·rest, where `special` is a product of such factors, or 1."""
    if is_special(expr):
        return {expr: sp.S.One}
    if not (expr.is_Add or expr.is_Mul):
        return {sp.S.One: expr}
    parts = [separated(part, is_special) for part in expr.args]
    if all(part.keys() == {1} for part in parts):
        return {sp.S.One: expr}
    pairs = [pair for part in parts for pair in part.items()] if expr.is_Add else [(sp.S.One, sp.S.One)]
    for part in parts if expr.is_Mul else ():
        pairs = [(a * b, c * d) for a, c in pairs for b, d in part.items()]
    groups = defaultdict(list)
    for special, rest in pairs:
        groups[special].append(rest)
    return {special: sp.Add(*rests) for special, rests in groups.items()}


def with_values(
    formula: sp.Expr, values: Mapping[int, sp.Expr], rings: Rings, domain: Domain, low: int | None = None
) -> sp.Expr:
    """With branches for the indices of the domain at which the formula lacks these values, and zero before `low`."""
    n = rings.n
    branches = [(sp.S.Zero, n < low)] if low is not None and not domain.where(n < low).is_empty else []
    for i, value in values.items():
        if not domain.at(n, sp.Integer(i)).is_empty:
            own = value_at(formula, n, i) if i >= 0 or not formula.atoms(sp.Function, sp.Sum, sp.Product) else None
            if own is None or rings.builder(own - value):
                branches.append((value, sp.Eq(n, i)))
    return sp.Piecewise(*branches, (formula, True), evaluate=False) if branches else formula
