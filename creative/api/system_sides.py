"""From the equations of a system to the problems that `solving.systems` takes: above all, their right sides.

A finite definite sum becomes one more unknown, with its own recurrence. So it needs no closed form for the moments, and
its expansion never leaves the library's arithmetic. Integrals, and power series of functions, go to the later layers.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

import sympy as sp

from creative.api import linear
from creative.api.equation import equation
from creative.api.evaluate import evaluate, expand_epsilon
from creative.api.expansion import Expansion
from creative.api.inputs import require_distinct_names
from creative.api.linear import Equations
from creative.api.transforms import generating_function, series_coefficient
from creative.errors import Divergent, NoClosedForm, NotHolonomic
from creative.functions import expansion
from creative.functions.expansion import Unknown
from creative.functions.integrals import write
from creative.functions.sums_values import value_at
from creative.nested.integrals import Integrals
from creative.nested.sums import SumRing
from creative.solving.recurrences.values import singular_indices
from creative.solving.systems.hierarchy import Hierarchy
from creative.solving.systems.recurrences import POWER, Recurrences, Source, of_coefficients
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
        require_distinct_names(symbols.union(*(g.free_symbols for g in equations.field.generators)))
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
        closed = partial(_as_functions, g.variable, self.parameter)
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
            closed = partial(_as_coefficients, x) if is_function else partial(_as_sums, self.n)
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
        if _has_definite(right, self.n, self.parameter):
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
        if (term, low) in self.sums or not _has_definite(term, n, self.parameter):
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
        if (found := _power_series(function, x, n)) is None:
            return self._source(name, atom, 0)
        term, low = constant * found[0], found[1]
        if low >= 0 and (column := self._unknown(term, name, low)) is not None:
            self._given |= {(column, index): sp.S.Zero for index in range(low)}
            return {(column, 0): self.builder.field.one}
        return self._source(name, term, low)

    def _split(self, expr: sp.Expr, variable: sp.Symbol) -> dict[sp.Expr, RationalFunction]:
        """The expression as a combination of its other factors, over the rational functions."""
        pairs = list(_atoms(expr, variable))
        factors = self.builder.all(c for c, _ in pairs)
        return combination((c, {atom: c.field.one}) for c, (_, atom) in zip(factors, pairs, strict=True))


def _names(equations: Equations) -> list[str]:
    return [f"the right side of equation {i + 1}" for i in range(len(equations.rows))]


def _is_rational(expr: sp.Expr) -> bool:
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return all(map(_is_rational, expr.args))
    return bool(expr.is_Symbol or expr.is_Rational)


def _atoms(expr: sp.Expr, variable: sp.Symbol) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    for term in sp.Add.make_args(expr):
        rational, others = sp.sift(sp.Mul.make_args(term), _is_rational, binary=True)
        sums = [f for f in others if f.is_Add and (variable in f.free_symbols or f.has(Unknown))]
        # A rational function with other constants is split too, and its denominator is a coefficient.
        poles = [
            f
            for f in others
            if f.is_Pow and f.exp.is_Integer and variable in f.free_symbols and f.is_rational_function(variable)
        ]
        if sums:
            rest = sp.Mul(*(f for f in others if f is not sums[0]))
            for c, atom in _atoms(sp.Add(*(rest * own for own in sums[0].args)), variable):
                yield sp.Mul(c, *rational), atom
        else:
            yield sp.Mul(*rational, *poles), sp.Mul(*(f for f in others if f not in poles))


def _has_definite(expr: sp.Expr, n: sp.Symbol, parameter: sp.Symbol) -> bool:
    """Whether a sum that moves with n has n or the parameter in its term."""
    sums = (s for s in expr.atoms(sp.Sum) if n in s.free_symbols)
    return any({n, parameter} & (s.function.free_symbols - set(s.variables)) for s in sums)


def _power_series(series: sp.Expr, x: sp.Symbol, n: sp.Symbol) -> tuple[sp.Expr, int] | None:
    """The coefficient of x^n and the first power, if this is written as a sum over all powers from there on."""
    if not isinstance(series, sp.Sum):
        return None
    *inner, (k, low, high) = series.limits
    # A factor that SymPy has moved into an inner sum comes out again.
    factors = sp.Mul.make_args(series.function)
    powers = [f for f in factors if x in f.free_symbols]
    c, exponent = sp.powsimp(sp.expand_power_base(sp.Mul(*powers), force=True), combine="exp").as_coeff_exponent(x)
    offset = sp.expand(exponent - k)
    if c.has(x) or high is not sp.oo or not (offset.is_Integer and low.is_Integer):
        return None
    term = sp.Mul(c, *(f for f in factors if f not in powers))
    term = sp.Sum(term, *inner) if inner else term
    term = term.xreplace({n: sp.Dummy(n.name, integer=True)}) if k != n else term
    return term.xreplace({k: n - offset}), int(low + offset)


@contextmanager
def _no_verdict(expr: sp.Expr) -> Iterator[None]:
    """That a part of a right side has no closed form proves nothing of the solution."""
    try:
        yield
    except (Divergent, NoClosedForm, NotHolonomic) as error:
        raise Unsupported(f"no closed form is known of {expr} on a right side: {error}") from None


def _as_sums(n: sp.Symbol, parameter: sp.Symbol, expr: sp.Expr, order: int) -> sp.Expr:
    """With its definite sums and integrals expanded so far that it is known through the order."""
    terms = []
    for term in (c * atom for c, atom in _atoms(expr, n)):
        if term.has(sp.Sum, sp.Integral):
            with _no_verdict(term):
                own = term.has(parameter) and expand_epsilon(term, Shift(n), parameter, order)._truncated()
                term = own or evaluate(term, Shift(n))
        terms.append(term)
    return sp.Add(*terms)


def _as_coefficients(x: sp.Symbol, parameter: sp.Symbol, f: sp.Expr, order: int) -> sp.Expr:
    """The Taylor coefficients of a function, known through the order."""
    with _no_verdict(f):
        if not f.has(parameter):
            found = series_coefficient(f, x, POWER)
        else:
            series = expansion.expand(
                _as_functions(x, parameter, f, order), parameter, order, expansion.functions(Integrals(x))
            )
            terms = (series_coefficient(write(c), x, POWER) * parameter**k for k, c in series.terms.items())
            found = sp.Add(*terms, Unknown.of(parameter, int(series.precision)))
    if any(part.args[0] != (0, POWER < 0) for part in found.atoms(sp.Piecewise) if part.has(POWER)):
        raise Unsupported(f"{f} is not seen to be a power series; write its pole as a power of {x} in front")
    return found


def _as_functions(x: sp.Symbol, parameter: sp.Symbol, expr: sp.Expr, order: int) -> sp.Expr:
    """With each power series, integral or other sum that holds x as a function, known through the order."""
    n = sp.Dummy("n", integer=True, nonnegative=True)

    def closed(part: sp.Expr) -> sp.Expr:
        with _no_verdict(part):
            if (found := _power_series(part, x, n)) is None or found[1] < 0:
                if part.has(parameter):
                    return expand_epsilon(part, Der(x), parameter, order)._truncated()
                return evaluate(part, Der(x))
            term, start = found
            if not term.has(parameter):
                return generating_function(term, n, x, start=start)
            if term.has(sp.Sum, sp.Integral):
                term = _as_sums(n, parameter, term, order)
            series = Expansion(term, parameter, None if term.has(Unknown) else order, n)
            return generating_function(series, n, x, start=start)._truncated()

    parts = (p for p in expr.atoms(sp.Sum, sp.Integral) if x in p.free_symbols)
    outer = set(parts)
    return expr.xreplace({p: closed(p) for p in outer if not any(q != p and q.has(p) for q in outer)})
