"""Solving a recurrence: the space of solutions in closed form, and the one that initial values select.

A formula that satisfies the recurrence, and has the right values at as many consecutive indices as the order, beyond
the roots of the leading coefficient, is the solution from there on. The values before are compared one by one.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import sympy as sp

from creative.domain import Undetermined
from creative.errors import MissingInitialValues, NoClosedForm
from creative.functions import expansion
from creative.functions.expansion import Coefficients
from creative.functions.sums_reading import read
from creative.functions.sums_values import value_at
from creative.functions.sums_writing import written
from creative.nested.laurent import Imprecise, Laurent
from creative.nested.sums import Nested, SumRing
from creative.solving import epsilon
from creative.solving.dalembert import Chain
from creative.solving.depth import further_powers
from creative.solving.recurrences import interlacing, words
from creative.solving.recurrences.interlacing import Interlaced, Space
from creative.solving.recurrences.sequences import Sequences, factored, finder, with_constant_term
from creative.solving.recurrences.values import Values, singular_indices
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.errors import InvalidInput, Unsupported
from orealg.linalg import nullspace
from orealg.univariate import hypergeometric

_NONE = "the solution is no nested sum over hypergeometric products, and no interlacing of such"

_LONG = 6
Series = Laurent[RationalFunction]


@dataclass(frozen=True)
class Problem:
    """operator·f = right from the index `least` on. `name` writes f at an index."""

    operator: OrePolynomial
    right: sp.Expr
    least: int
    name: Callable[[int], str]

    @property
    def n(self) -> sp.Symbol:
        return self.operator.ring.generators[0].variable

    def right_at(self, index: int) -> sp.Expr:
        if (value := value_at(self.right, self.n, index)) is None:
            raise InvalidInput(f"the right side is not finite at {self.n} = {index}; give initial values past that")
        return value


def solutions(operator: OrePolynomial, right: sp.Expr) -> tuple[list[sp.Expr], sp.Expr | None]:
    """A basis and a particular solution, for large values of the index. The operator has a constant term."""
    n, builder = operator.ring.generators[0].variable, FieldBuilder(operator.ring.field)
    if space := _in_words(operator, right, builder):
        return [y.as_expr() for y in space.basis], sp.S.Zero
    chain = Chain.of(operator, finder(builder, False))
    rates = list(hypergeometric.rates(chain.rest)) if right == 0 else []
    if right == 0 and len(rates) == chain.rest.order():
        # Each conjugate keeps to its own field; a splitting field may be far too large.
        basis = [written(y) for y in chain.basis(Sequences(SumRing(n, builder)))]
        for rate in rates:
            functions = Sequences(SumRing(n, FieldBuilder(rate.field)))
            basis.append(written(chain.checked(functions, chain.through(functions, functions.term(rate)))))
        return basis, sp.S.Zero
    chain = chain.extended(finder(builder, True)) if rates or right != 0 else chain
    ring = SumRing(n, builder)
    space = interlacing.widened(chain, space_of(chain, ring, read(ring, right)), right)
    return [y.as_expr() for y in space.basis], space.particular and space.particular.as_expr()


def _in_words(operator: OrePolynomial, right: sp.Expr, builder: FieldBuilder) -> Space | None:
    """The whole space, if the equation is homogeneous and long enough for its chain of factors to swell."""
    if right != 0 or operator.order() < _LONG:
        return None
    ring, chain = SumRing(operator.ring.generators[0].variable, builder), Chain.of(operator, lambda _: None)
    if (basis := words.basis(operator, ring)) is None:
        return None
    return Space([Interlaced([chain.checked(Sequences(ring), y)]) for y in basis], Interlaced([Nested(ring, {})]))


def space_of(chain: Chain, ring: SumRing, right: Nested, basis: list[Interlaced] | None = None) -> Space:
    functions = Sequences(ring)
    particular = chain.particular(functions, right)
    basis = [Interlaced([y]) for y in chain.basis(functions)] if basis is None else basis
    return Space(basis, None if particular is None else Interlaced([particular.since(right.start)]))


def fitted(space: Space, values: Values) -> Interlaced | None:
    """The solution in the space that takes these values."""
    if space.particular is None:
        return None
    result, builder = space.particular, space.particular.sections[0].ring.builder
    start = max(0, values.regular, *(y.start for y in (result, *space.basis)))
    indices = range(start, start + values.order)
    gaps = [a - builder(values(i)) for a, i in zip(result.values(indices), indices, strict=True)]
    columns = [dict(enumerate(column)) for column in (*(y.values(indices) for y in space.basis), gaps)]
    for relation in nullspace(builder.field, columns, start=len(space.basis)):
        for j, y in enumerate(space.basis):
            result = result.plus(y, relation[j]) if j in relation else result
        m = len(result.sections)
        return Interlaced([f.since(-((r - start) // m)) for r, f in enumerate(result.sections)])
    return None


def solve(problem: Problem, initial: Mapping[int, sp.Expr]) -> sp.Expr:
    """The operator has a constant term. The result is a `Piecewise` where first values are exceptional."""
    n, builder = problem.n, FieldBuilder(problem.operator.ring.field)
    given = dict(zip(initial, builder.all(initial.values()), strict=True))
    values = Values(
        problem.operator, lambda i: builder(problem.right_at(i)), given, problem.least, builder, problem.name
    )
    if space := _in_words(problem.operator, problem.right, builder):
        found = fitted(space, values)
    else:
        chain = factored(problem.operator, builder)
        ring = SumRing(n, builder)
        space = space_of(chain, ring, read(ring, problem.right))
        found = None
        with suppress(Unsupported):  # a whole space fits any values, without a test for zero
            found = fitted(space, values)
        found = found or fitted(interlacing.widened(chain, space, problem.right), values)
    if found is None:
        raise NoClosedForm(_NONE)
    formula = found.as_expr()
    # Off its class, a section may have a pole just after its start.
    first = values.before(found.start + 2 * (len(found.sections) - 1))
    pairs = ((i, value, value_at(formula, n, i)) for i, value in first.items())
    exceptions = [
        (value.factored(), sp.Eq(n, i, evaluate=False))
        for i, value, own in pairs
        if own is None or builder(own) - value
    ]
    return sp.Piecewise(*exceptions, (formula, True), evaluate=False) if exceptions else formula


@dataclass(frozen=True)
class _Coefficient:
    formula: Nested
    values: Values


def expand(
    problem: Problem, initial: Mapping[int, sp.Expr], parameter: sp.Symbol, order: int
) -> tuple[Laurent[Nested], Coefficients[Nested], dict[int, Series]]:
    """The series for large indices, its ring, and the series at the indices before."""
    n, builder = problem.n, FieldBuilder(problem.operator.ring.field)
    valuation, layers = epsilon.layers(problem.operator, parameter)
    reduced, lowest = with_constant_term(layers[0])
    chain = factored(reduced, builder)
    ring = SumRing(n, builder)
    functions, coefficients, constants = Sequences(ring), expansion.sequences(ring), expansion.constants(builder)
    right = expansion.expand(problem.right, parameter, order + valuation, coefficients).shift(-valuation)
    early = {
        i: expansion.expand(problem.right_at(i), parameter, order + valuation, constants).shift(-valuation)
        for i in range(problem.least, right.start)
    }
    exact = _completed(problem, layers[0], initial, parameter)
    given = {i: expansion.expand(value, parameter, order, constants) for i, value in exact.items()}
    basis = [Interlaced([y]) for y in chain.basis(functions)]

    def solve_order(k: int, known: Mapping[int, RationalFunction], earlier: Sequence[_Coefficient]) -> _Coefficient:
        lower = list(zip(layers[1:], earlier, strict=False))
        side = Nested.total(ring, [right[k], *(-functions.apply(layer, f.formula) for layer, f in lower)]).since(
            right.start
        )

        own = [f.values for f in earlier]
        values = _values(
            problem, layers, parameter, k, lambda i: early[i][k] if i in early else right[k](i), known, own, builder
        )
        space = space_of(chain, ring, side.shift(-lowest), basis)
        if (found := fitted(space, values)) is not None:
            return _Coefficient(found.sections[0], values)
        if (wider := interlacing.widened(chain, Space(basis, None), sp.S.Zero).basis) != basis:
            residue = sp.Mod(n, len(wider[0].sections), evaluate=False)
            raise Undetermined(f"the coefficient of {parameter}**{k} may depend on {residue}", residue)
        raise NoClosedForm(_NONE)

    sides: list[Laurent[Any]] = [right, *early.values()]
    extent = min(s.valuation for s in sides), min(s.precision for s in sides)
    found = epsilon.by_orders(parameter, order, extent, given, problem.name, solve_order)
    if layers[0].order() < problem.operator.order():
        depth = order + further_powers(parameter, [*initial.values(), problem.right], problem.operator.coefficients())
        with suppress(MissingInitialValues, Imprecise, Unsupported):  # as far as the data are known
            _test_bounded(problem, exact, parameter, range(min(found), depth + 1))
    series = Laurent(Nested(ring, {}), {k: f.formula for k, f in found.items()}, order + 1)
    before = {k: f.values.before(series.start) for k, f in found.items()}
    first = {i: Laurent(builder.field.zero, {k: own[i] for k, own in before.items()}, order + 1) for i in before[order]}
    return series, coefficients, first


def _values(
    problem: Problem,
    layers: Sequence[OrePolynomial],
    parameter: sp.Symbol,
    k: int,
    right: Callable[[int], RationalFunction],
    known: Mapping[int, RationalFunction],
    earlier: Sequence[Values],
    builder: FieldBuilder,
) -> Values:
    """Of the coefficient of ε^k, from those before it, the latest first."""
    n, lower = problem.n, list(zip(layers[1:], earlier, strict=False))

    def side(i: int) -> RationalFunction:
        return sum(
            (-c.substitute({n: i}) * f(i + e) for layer, f in lower for (e,), c in layer.terms.items()), right(i)
        )

    try:
        return Values(layers[0], side, known, problem.least, builder, problem.name)
    except InvalidInput as error:
        if isinstance(error, Imprecise) or layers[0].order() == problem.operator.order():
            raise
        raise InvalidInput(
            f"at {parameter}**{k}, {error}, unless the poles in {parameter} grow with {n}: "
            f"the order of the recurrence drops at {parameter} = 0"
        ) from None


def _test_bounded(problem: Problem, initial: Mapping[int, sp.Expr], parameter: sp.Symbol, powers: range) -> None:
    """Where the order drops, a misfit at a high power comes down at later indices. Seeking it needs no formulas."""
    builder, (valuation, layers) = (
        FieldBuilder(problem.operator.ring.field),
        epsilon.layers(problem.operator, parameter),
    )
    constants, drop = expansion.constants(builder), problem.operator.order() - layers[0].order()
    given = {i: expansion.expand(value, parameter, powers[-1], constants) for i, value in initial.items()}
    last = max([problem.least, *given, *singular_indices(layers[0])]) + problem.operator.order()
    right = cache(lambda i: expansion.expand(problem.right_at(i), parameter, powers[-1] + valuation, constants))
    earlier: list[Values] = []
    for k in powers:
        known = {i: series[k] for i, series in given.items() if k < series.precision}
        side = partial(lambda power, i: right(i)[power], k + valuation)
        earlier.insert(0, _values(problem, layers, parameter, k, side, known, earlier, builder))
        earlier[0](last + drop * (powers[-1] - k))  # all that later powers ask for, so that they do not recurse


def _completed(
    problem: Problem, reduced: OrePolynomial, initial: Mapping[int, sp.Expr], parameter: sp.Symbol
) -> dict[int, sp.Expr]:
    """The given values, with those that the full recurrence determines where the one at ε = 0 may not."""
    operator, n, length = problem.operator, problem.n, problem.operator.order()
    exact = {i: expansion.without_orders(value, parameter) for i, value in initial.items()}
    lost = [i for i in set(singular_indices(reduced)).difference(singular_indices(operator)) if i >= problem.least]
    stop = max((i + reduced.order() + 1 for i in lost), default=problem.least)

    def side(i: int) -> sp.Expr:
        return expansion.without_orders(problem.right_at(i), parameter)

    if len(exact) >= length and any(i not in exact for i in range(problem.least, problem.least + length)):
        # A value in a gap may follow only by dividing by ε. Surplus values are left to be checked power by power.
        builder, indices = FieldBuilder(operator.ring.field), sorted(exact)
        for count in range(length, len(exact) + 1):
            with suppress(InvalidInput, MissingInitialValues, Unsupported):
                given = {i: builder(exact[i]) for i in indices[:count]}
                values = Values(operator, lambda i: builder(side(i)), given, problem.least, builder, problem.name)
                exact = {i: value.as_expr() for i, value in values.before(indices[count - 1]).items()} | exact
                break
    for i in range(problem.least, stop - length):
        *lower, lead = (c.substitute({n: i}).as_expr() for c in operator.coefficients())
        if i + length not in exact and lead != 0 and all(i + e in exact for e in range(length)):
            exact[i + length] = (side(i) - sp.Add(*(c * exact[i + e] for e, c in enumerate(lower)))) / lead
    return exact
