"""From the equations of a system to the problems that `solving.systems` takes: above all, their right sides.

A finite definite sum becomes one more unknown, with its own recurrence. So it needs no closed form for the moments, and
its expansion never leaves the library's arithmetic.
"""

import math
from collections.abc import Mapping, Sequence
from functools import partial

import sympy as sp

from creative.api import linear, system_terms
from creative.api.equation import equation
from creative.api.inputs import require_distinct_names
from creative.api.linear import Equations
from creative.errors import NotHolonomic
from creative.functions.expansion import Unknown
from creative.functions.sums_values import value_at
from creative.nested.sums import SumRing
from creative.solving.recurrences.values import singular_indices
from creative.solving.systems.hierarchy import Hierarchy
from creative.solving.systems.recurrences import Recurrences, Source, of_coefficients
from creative.solving.systems.taylor import Odes
from orealg import Der, InvalidInput, Shift, Unsupported
from orealg.algebra.generators import Generator
from orealg.algebra.ring import OreRing
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction, clear_denominators
from orealg.dfinite.module import combination
from orealg.univariate.forms import Form, Underdetermined, degree, scaled, valuation

Values = Mapping[tuple[int, int], sp.Expr]


class Sides:
    """Collects the columns for the right sides of one problem."""

    def __init__(self, equations: Equations, parameter: sp.Symbol, n: sp.Symbol | None = None) -> None:
        self.equations, self.parameter, self.n = equations, parameter, n
        symbols = {parameter, *filter(None, [n])}.union(*(e.free_symbols for e in equations.rights))
        everything = symbols.union(*(g.free_symbols for g in equations.field.generators))
        require_distinct_names(s for s in everything if not s.is_Dummy)
        linear.require_rational(equations.field, parameter)
        self.builder = FieldBuilder(equations.field)
        self.builder.declare(symbols)
        #: By column from -1 down: a name, an expression, and the range outside which it is zero.
        self._sources: list[tuple[str, sp.Expr, float, float]] = []
        #: The columns of the sums that are unknowns, their rows with the first index, and their values.
        self.sums: dict[tuple[sp.Expr, int], int] = {}
        self._rows: list[tuple[Form, int]] = []
        self._given: dict[tuple[int, int], sp.Expr] = {}

    def hierarchy(self, g: Generator, rows: Sequence[Form], known: Sequence[int] = ()) -> Hierarchy:
        field, unknowns = self.builder.field, self.equations.unknowns
        rows = [{key: field(c) for key, c in row.items()} for row in rows]
        try:
            return Hierarchy(OreRing(field, (g,)), rows, len(unknowns) + len(self.sums), known)
        except Underdetermined as error:
            names = ", ".join(str(unknowns[j]) for j in error.columns if j < len(unknowns))
            raise InvalidInput(f"the equations do not determine {names}: they are dependent, or too few") from None

    def homogeneous(self) -> Hierarchy:
        return self.hierarchy(self.equations.generator, list(map(self._polynomial, self.equations.rows)))

    def odes(self) -> Odes:
        g, names = self.equations.generator, _names(self.equations)
        rows = [self._cleared(*own) for own in zip(self.equations.rows, self.equations.rights, names, strict=True)]
        sides = [expr for _, expr, _, _ in self._sources]
        closed = partial(system_terms.as_functions, g.variable, self.parameter)
        names = [name for name, _, _, _ in self._sources]
        return Odes(
            self.hierarchy(g, rows), sides, names, self.equations.unknowns, self.parameter, self.builder, closed
        )

    def recurrences(self, given: Values, least: int) -> tuple[Recurrences, SumRing]:
        """An equation holds from where it reaches no index before the least; shifts that all of them share aside."""
        equations = self.equations
        common = max(min((e for row in equations.rows for _, e in row), default=0), 0)
        starts = [least - min([common, *(e for _, e in row)]) for row in equations.rows]
        rows = [
            self._recurrence(row, right, name, start)
            for row, right, name, start in zip(equations.rows, equations.rights, _names(equations), starts, strict=True)
        ]
        return self._problem(rows, starts, given, least, False)

    def series(self, given: Values) -> tuple[Recurrences, SumRing, Hierarchy]:
        """The recurrences of the coefficients, and the differential equations over the same columns."""
        equations, x, rows = self.equations, self.equations.generator.variable, []
        for row, right, name in zip(equations.rows, equations.rights, _names(equations), strict=True):
            terms = [(-c, self._series(atom, name)) for atom, c in self._split(right, x).items()]
            rows.append(self._polynomial(combination([(1, row), *terms])))
        odes = self.hierarchy(Der(x), rows, list(self.sums.values()))
        rows = [of_coefficients(row, x, self.n) for row in odes.square()]
        low = min([0, *(low for _, _, low, _ in self._sources if low > -math.inf)])
        return *self._problem(rows, [int(low) - degree(row) for row in rows], given, 0, True), odes

    def _problem(
        self, rows: list[Form], starts: list[int], given: Values, least: int, is_series: bool
    ) -> tuple[Recurrences, SumRing]:
        hierarchy = self.hierarchy(Shift(self.n), [*rows, *(row for row, _ in self._rows)])
        ring, x, sides = SumRing(self.n, self.builder), self.equations.generator.variable, []
        for name, expr, low, high in self._sources:
            is_function = is_series and x in expr.free_symbols
            closed = partial(system_terms.as_coefficients, x) if is_function else partial(system_terms.as_sums, self.n)
            sides.append(
                Source(name, expr, ring, self.parameter, partial(closed, self.parameter), low, high, is_function)
            )
        functions = [*(f.func for f in self.equations.unknowns), *(sp.Lambda(self.n, term) for term, _ in self.sums)]
        starts = [*starts, *(start for _, start in self._rows)]
        problem = Recurrences(
            hierarchy,
            starts,
            sides,
            {**given, **self._given},
            least,
            is_series,
            self.parameter,
            self.builder,
            lambda j, index: str(functions[j](index)),
        )
        return problem, ring

    def _source(self, name: str, expr: sp.Expr, low: float = -math.inf, high: float = math.inf) -> Form:
        if expr == 0:
            return {}
        known = [own[1:] for own in self._sources]
        if (expr, low, high) not in known:
            self._sources.append((name, expr, low, high))
        return {(~[*known, (expr, low, high)].index((expr, low, high)), 0): self.builder.field.one}

    def scale(self, row: Form) -> RationalFunction:
        """The common denominator."""
        field = self.builder.field
        return field(clear_denominators([field(c) for c in row.values()])[1]) if row else field.one

    def _polynomial(self, row: Form) -> Form:
        return scaled(row, self.scale(row))

    def _cleared(self, row: Form, right: sp.Expr, name: str) -> Form:
        """With one column for the right side, which keeps its orders in the parameter."""
        scale = self.scale(row)
        power = scale.field.gen(self.parameter) ** valuation(scale, self.parameter)
        factor = (scale / power).factored()
        side = sp.Add(*(factor * term for term in sp.Add.make_args(right)))
        return combination([(scale, row), (-power, self._source(name, side))])

    def _recurrence(self, row: Form, right: sp.Expr, name: str, low: int) -> Form:
        if system_terms.has_definite(right, self.n, self.parameter):
            sums, right = self._sums(right, name, low)
            row = combination([(1, row), (-1, sums)])
        return self._cleared(row, right, name)

    def _sums(self, expr: sp.Expr, name: str, low: int) -> tuple[Form, sp.Expr]:
        """The definite sums as a form in further unknowns from this index on, and the other terms."""
        found, rest = {}, []
        for atom, c in self._split(expr, self.n).items():
            if (column := self._unknown(atom, name, low)) is None:
                rest.append(c.factored() * atom)
            else:
                found[column, 0] = c
        return found, sp.Add(*rest)

    def _unknown(self, term: sp.Expr, name: str, low: int) -> int | None:
        n = self.n
        if (term, low) in self.sums or not system_terms.has_definite(term, n, self.parameter):
            return self.sums.get((term, low))
        if term.has(Unknown, sp.Integral, sp.oo):
            return None
        try:
            recurrence = equation(term, Shift(n))
        except (Unsupported, NotHolonomic):
            return None
        if recurrence.conditions or recurrence.valid_from is None:
            return None
        column = self.sums[term, low] = len(self.equations.unknowns) + len(self.sums)
        operator, start = recurrence._element, max(recurrence.valid_from, low)
        late = (i + operator.order() for i in singular_indices(operator) if i >= start)
        for index in (*range(low, start + operator.order()), *late):
            if (value := value_at(term, n, index)) is None:
                raise InvalidInput(f"{name} is not finite at {n} = {index}; give initial values past that")
            self._given[column, index] = value
        row = {(column, e): self.builder(c) for (e,), c in operator.terms.items()}
        self._rows.append((self._recurrence(row, recurrence.rhs, name, start), start))
        return column

    def _series(self, atom: sp.Expr, name: str) -> Form:
        """A column whose sequence has the coefficients of this function."""
        x, n = self.equations.generator.variable, self.n
        if x not in atom.free_symbols:
            # What is known only by its order may be any function.
            return self._source(name, atom) if atom.has(Unknown) else self._source(name, atom, 0, 0)
        constant, function = atom.as_independent(x, as_Add=False)
        if (found := system_terms.power_series(function, x, n)) is None:
            return self._source(name, atom, 0)
        term, low = constant * found[0], found[1]
        if low >= 0 and (column := self._unknown(term, name, low)) is not None:
            self._given |= {(column, index): sp.S.Zero for index in range(low)}
            return {(column, 0): self.builder.field.one}
        return self._source(name, term, low)

    def _split(self, expr: sp.Expr, variable: sp.Symbol) -> dict[sp.Expr, RationalFunction]:
        """The expression as a combination of its other factors, over the rational functions."""
        pairs = list(system_terms.atoms(expr, variable))
        factors = self.builder.all(c for c, _ in pairs)
        return combination((c, {atom: c.field.one}) for c, (_, atom) in zip(factors, pairs, strict=True))


def _names(equations: Equations) -> list[str]:
    return [f"the right side of equation {i + 1}" for i in range(len(equations.rows))]
