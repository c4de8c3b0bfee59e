"""Initial values as linear conditions on generalized series, in the distance t from their point.

A value at a singular point is a limit: every term that does not tend to zero is prescribed. So is every term of a given
series that its `O` does not cover. A term whose size depends on the parameters counts as large.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import sympy as sp
from flint import fmpq

from creative.domain import Domain, Validity
from creative.errors import Divergent, MissingInitialValues
from creative.functions.integrals import IteratedIntegral, read, value
from creative.functions.integrals_reader import Reader
from creative.functions.integrals_writer import Writer
from creative.local import expansion
from creative.local.series import Imprecise
from creative.nested.integrals import Function, Integrals
from creative.nested.integrals.factors import rational_part
from creative.nested.integrals.series import Series
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.dfinite.module import combination
from orealg.errors import InvalidInput, Unsupported
from orealg.linalg import Vector, nullspace
from orealg.univariate import series
from orealg.univariate.zeros import zeros

_S = sp.Dummy("s", positive=True)

#: Gives the terms of a derivative at a point, at least those whose exponent has a rational part below an order.
Local = Callable[[sp.Expr, int, int], Series]


@dataclass(frozen=True)
class Condition:
    """This derivative is `value` + O(t^bound·log(t)^logarithms), or `value` + o(1) if `logarithms` is negative."""

    point: sp.Expr
    derivative: int
    value: sp.Expr
    bound: sp.Expr = sp.S.Zero
    logarithms: int = -1

    def __str__(self) -> str:
        return f"the series at {self.point}" if self.logarithms >= 0 else _name(self.point, self.derivative)

    def fixes(self, s: RationalFunction, k: int) -> bool:
        gap = sp.expand(s.as_expr() - self.bound)
        return k > self.logarithms if gap == 0 else not sp.re(gap).is_positive


def conditions(initial: Mapping[Any, sp.Expr], x: sp.Symbol, parameter: sp.Symbol | None = None) -> list[Condition]:
    """In an expansion, the exponents of the O terms count at the value 0 of the parameter."""
    found = [Condition(key[0], key[1], given) for key, given in initial.items() if key is not None]
    if (given := initial.get(None)) is not None:
        found.append(_leading_terms(given, x, parameter or _S))
    if any(c.point.is_infinite for c in found):
        raise Unsupported("initial values must be given at finite points")
    return found


def _leading_terms(given: sp.Expr, x: sp.Symbol, parameter: sp.Symbol) -> Condition:
    # SymPy fails to add O terms whose exponents it cannot compare.
    marks = {o: sp.Dummy() for o in given.atoms(sp.Order)}
    terms = sp.Add.make_args(sp.expand_mul(given.xreplace(marks)))
    rests, known = sp.sift(terms, lambda term: term.has(*marks.values()), binary=True)
    if {o.variables for o in marks} != {(x,)} or len(points := {o.point[0] for o in marks}) > 1:
        raise InvalidInput(f"the leading terms {given} must end in one O(..., {x}), with {x} as its only variable")
    point, ends = points.pop(), []
    for rest in (rest.xreplace({mark: o.expr for o, mark in marks.items()}) for rest in rests):
        size = sp.powsimp(rest.subs(x, point + _S)) if point.is_finite else sp.nan
        size, logarithms = size.subs(sp.log(_S), log := sp.Dummy()).as_coeff_exponent(log)
        size, bound = size.as_coeff_exponent(_S)
        if size.has(_S, log, sp.nan):
            raise Unsupported(f"O({rest}) must be a power and a logarithm at a finite point")
        ends.append((bound.subs(parameter, 0), int(logarithms)))
    if not all((bound - ends[0][0]).is_comparable for bound, _ in ends):
        raise InvalidInput(f"it is not known which O term of {given} is the greatest")
    return Condition(point, 0, sp.Add(*known), *min(ends, key=lambda end: (end[0] - ends[0][0], -end[1])))


class Fitting:
    """Selects a solution of an operator. All constants lie in the builder's field."""

    def __init__(self, operator: OrePolynomial, right: sp.Expr, builder: FieldBuilder) -> None:
        self.operator, self.builder, self.x = operator, builder, operator.ring.generators[0].variable
        self._powers = [p.exp for p in right.atoms(sp.Pow) if p.base.has(self.x) and not p.exp.has(self.x)]
        self.exponents, self._localized = cache(self._exponents), cache(self._localize)

    def fit(
        self, given: Sequence[Condition], basis: Sequence[Local], particular: Local, base: sp.Expr
    ) -> Vector | None:
        """The multiples of the basis that the particular solution lacks; None if there are none such."""
        gap = combination([(1, self.column(given, particular)), (-1, self.target(given, base))])
        columns = [*(self.column(given, y) for y in basis), gap]
        return next((r for r in nullspace(self.builder.field, columns) if len(basis) in r), None)

    def column(self, given: Sequence[Condition], y: Local) -> Vector:
        terms = (
            (i, key, a) for i, c in enumerate(given) for key, a in y(c.point, c.derivative, self._order(c)).items()
        )
        return {(i, *key): self.builder(a) for i, key, a in terms if self._sees(given[i], *key)}

    def require_determined(self, given: Sequence[Condition], basis: Sequence[Local], point: sp.Expr) -> None:
        """That no combination of the basis is free. Else the error names terms at the point that would fix it."""
        columns = [self.column(given, y) for y in basis]
        if not (free := nullspace(self.builder.field, columns)):
            return
        order = max([self.operator.order(), *(int(rational_part(e).floor()) + 1 for e in self.exponents(point))])
        expansions = [y(point, 0, order) for y in basis]
        loose = [combination((c, expansions[j]) for j, c in relation.items()) for relation in free]
        keys = sorted({key for f in loose for key in f}, key=lambda key: (rational_part(key[0]), -key[1]))
        rows = [{j: f[key] for j, f in enumerate(loose) if key in f} for key in keys]
        implied = {max(relation) for relation in nullspace(self.builder.field, rows)}
        names = (self._term(point, *key) for i, key in enumerate(keys) if i not in implied)
        raise MissingInitialValues(f"the solution is not determined without {', '.join(names)}")

    def check(self, given: Sequence[Condition], point: sp.Expr, is_homogeneous: bool) -> None:
        """Judge the conditions at one point by the formal solutions there, whatever closed forms there are."""
        local, given = self._localized(point), [c for c in given if c.point == point]
        least = min((int(rational_part(e).floor()) for e in self.exponents(point)), default=0)
        most = max((int(rational_part(e).ceil()) for e in self.exponents(point)), default=0)
        count = max([most + 1, *(self._order(c) + c.derivative for c in given)]) - least
        basis = [self._formal(y) for y in series.solutions(local, count)]
        if is_homogeneous and self.fit(given, basis, lambda *_: {}, point) is None:
            raise contradiction(given)
        self.require_determined(given, basis, point)

    def of_function(self, f: Function) -> Local:
        ring = f.ring
        derived = cache(lambda d: derived(d - 1).derivative() if d else f)

        def local(point: sp.Expr, d: int, order: int) -> Series:
            if ring(point) == ring.base:
                return derived(d).series(order)  # type: ignore[no-any-return]
            if order == 1 and not self.exponents(point) and not any(word for _, word in f.terms):
                with suppress(Divergent):
                    return self._taylor([value(derived(d), point)])
            reader = Reader(Integrals(_S, builder=self.builder), IteratedIntegral)
            side = _side(point, ring.base.as_expr())
            return reader.composed(derived(d), Writer(ring, IteratedIntegral), point + side * _S).series(order)

        return cache(local)

    def of_formula(self, f: sp.Expr, base: sp.Expr, breaks: set[sp.Expr]) -> Local:
        """The formula is analytic off the singular points and the zeros of these polynomials."""

        def local(point: sp.Expr, d: int, order: int) -> Series:
            side = _side(point, base)
            if not self.exponents(point) and all(self.builder(p.subs(self.x, point)) for p in breaks):
                return self._taylor([side**j * f.diff(self.x, d + j).subs(self.x, point) for j in range(order)])
            terms = formula_series(f.subs(self.x, point + side * expansion.t), order + d, self.builder)
            return {key: c * side**d for key, c in derivative(terms, d).items()}

        return cache(local)

    def _taylor(self, derivatives: Sequence[sp.Expr]) -> Series:
        derivatives = [c.replace(lambda f: isinstance(f, sp.hyper | IteratedIntegral), _at_start) for c in derivatives]
        if any(c.has(sp.nan, sp.zoo, sp.oo, -sp.oo) for c in derivatives):
            raise Unsupported("cannot evaluate a solution at a point of the initial values")
        # Adjoining nested radicals one by one takes long, and gains nothing.
        roots = {p for c in derivatives for p in c.atoms(sp.Pow) if not p.exp.is_Integer}
        if any(root.base.is_Add and root.base.has(*(roots - {root})) for root in roots if len(roots) > 2):
            self.builder.declare(c for c in derivatives if not c.is_Rational)
        terms = (self.builder(c) / int(sp.factorial(j)) for j, c in enumerate(derivatives))
        return {(c.field(j), 0): c for j, c in enumerate(terms) if c}

    def _formal(self, y: series.Series) -> Local:
        rows = ((y.exponent + m, k, c) for m, row in enumerate(y.coefficients) for k, c in enumerate(row) if c)
        terms = {(self.builder(s), k): self.builder(c) for s, k, c in rows}
        return lambda point, d, order: derivative(terms, d)

    def target(self, given: Sequence[Condition], base: sp.Expr) -> Vector:
        def local(c: Condition) -> Series:
            if not c.value.has(self.x):
                return {(self.builder.field.zero, 0): v} if (v := self.builder(c.value)) else {}
            return read(
                Integrals(_S, builder=self.builder), c.value.subs(self.x, c.point + _side(c.point, base) * _S)
            ).series(self._order(c))

        return {(i, *key): a for i, c in enumerate(given) for key, a in local(c).items() if self._sees(c, *key)}

    def _sees(self, c: Condition, s: RationalFunction, k: int) -> bool:
        return rational_part(s) < self._order(c) and c.fixes(s, k)

    def _order(self, c: Condition) -> int:
        """Beyond the first term of each series whose exponent cannot be compared by its rational part."""
        odd = [e for e in self.exponents(c.point) if e.rational() is None]
        odd += [
            self.builder(e) + self.operator.order()
            for e in self._powers
            if not e.is_Rational and self.exponents(c.point)
        ]
        return int(max(map(rational_part, [self.builder(c.bound), *odd])).floor()) + 1

    def is_irregular(self, point: sp.Expr) -> bool:
        return len(series.indicial(self._localized(point))) <= self.operator.order()

    def _localize(self, point: sp.Expr) -> OrePolynomial:
        own = FieldBuilder(self.operator.ring.field)(point)
        return series.localized(replace(self.operator.ring, field=own.field)(self.operator), own)

    def _exponents(self, point: sp.Expr) -> list[RationalFunction]:
        """None at an ordinary point."""
        if self.operator.coefficients()[-1].substitute({self.x: FieldBuilder(self.operator.ring.field)(point)}):
            return []
        if self.is_irregular(point):
            raise Unsupported(f"{point} is an irregular singular point; give the initial values at another")
        return [self.builder(e) for e, _ in zeros(series.indicial(self._localized(point)))] or [self.builder.field.zero]

    def _term(self, point: sp.Expr, s: RationalFunction, k: int) -> str:
        if not k and (d := s.integer()) is not None and d >= 0:
            return _name(point, d)
        return f"the coefficient of {(self.x - point) ** s.as_expr() * sp.log(self.x - point) ** k}"


def formula_series(f: sp.Expr, order: int, builder: FieldBuilder, domain: Domain | None = None) -> Series:
    """The terms of an expression in `expansion.t`, at least those below the order. Its parameters are generic."""

    def compute(expand: expansion.Expansion) -> Series:
        terms: Series = {}
        for scale, part in expand(f).parts.items():
            if scale.growth:
                raise Unsupported(f"{f} has an essential singularity at {expansion.t} = 0")
            if part.precision < order:
                raise Imprecise
            exponent = builder(scale.exponent or sp.S.Zero)
            terms |= {(exponent + fmpq(*r.as_integer_ratio()), k): builder(c) for (r, k), c in part.terms.items()}
        return terms

    validity = Validity(domain or Domain(), generic=frozenset(f.free_symbols - {expansion.t}))
    return expansion.deep_enough(validity, compute, str(f))


def contradiction(given: Sequence[Condition]) -> InvalidInput:
    return InvalidInput(f"no solution has what is given as {', '.join(map(str, given))}")


def _at_start(f: sp.Expr) -> sp.Expr:
    """The values at the start of a series or of an integral that SymPy leaves alone."""
    if isinstance(f, sp.hyper):
        return sp.S.One if f.argument == 0 else f
    letters, t, end, base = f.args
    return sp.S.Zero if end == base and not letters.subs(t, base).has(sp.zoo, sp.nan, sp.oo, -sp.oo) else f


def _side(point: sp.Expr, base: sp.Expr) -> int:
    """A point is approached from the base, and the base itself from the right."""
    return 1 if point == base or (point - base).is_negative else -1


def _name(point: sp.Expr, derivative: int) -> str:
    return f"the derivative of order {derivative} at {point}" if derivative else f"the value at {point}"


def derivative(terms: Series, count: int) -> Series:
    for _ in range(count):
        terms = combination((c, {(s - 1, k): s, (s - 1, k - 1): s.field(k)}) for (s, k), c in terms.items())
    return terms
