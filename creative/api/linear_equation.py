"""`LinearEquation`: one recurrence or differential equation, and its solutions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from creative.api import initial as initial_values
from creative.api import linear
from creative.api.expansion import Expansion
from creative.api.inputs import require_distinct_names
from creative.domain import Domain, Undetermined
from creative.errors import MissingInitialValues, NoClosedForm, NotHolonomic
from creative.evaluation.answers import answer
from creative.evaluation.question import Question
from creative.functions.expansion import without_orders
from creative.solving import coefficients, differential, epsilon, recurrences
from creative.solving.recurrences.sequences import with_constant_term
from creative.solving.systems import single
from creative.transforms.series_coefficient import series_coefficient
from orealg import Der, InvalidInput, Operator, OreAlgebra, Shift, Unsupported
from orealg.algebra import morphisms
from orealg.algebra.latex import Displayed, Latex
from orealg.algebra.printing import readable
from orealg.algebra.ring import OrePolynomial
from orealg.api.arguments import integer
from orealg.arithmetic.field import clear_denominators


@dataclass(frozen=True)
class Solutions(Displayed):
    """The solutions in closed form are `particular` plus the combinations of `basis`. None says that there are none.

    >>> from sympy import Eq, Function, Symbol
    >>> f, n = Function("f"), Symbol("n")
    >>> LinearEquation(Eq(f(n + 1) - 2*f(n), n), f(n)).solutions()
    Solutions(basis=(2**n,), particular=-n - 1)
    """

    basis: tuple[sp.Expr, ...]
    particular: sp.Expr | None

    def _latex(self, printer: object) -> str:
        show = Latex.of(printer)
        span = rf"\operatorname{{span}}\left\{{{show.items(self.basis)}\right\}}"
        if self.particular is None:
            return rf"{span}\text{{, and no particular solution in closed form}}"
        return span if self.particular == 0 else f"{show(self.particular)} + {span}"


class LinearEquation(Displayed):
    """One linear recurrence or differential equation: `operator` sends the unknown function to `rhs`.

    >>> from sympy import Eq, Function, Symbol
    >>> f, n = Function("f"), Symbol("n", integer=True, positive=True)
    >>> recurrence = LinearEquation(Eq(f(n), f(n - 1) + 1/n), f(n))
    >>> recurrence.operator, recurrence.rhs, recurrence.valid_from
    (Sn - 1, 1/(n + 1), 0)
    >>> recurrence.solve({f(0): 0})
    HarmonicSum([1], n)
    """

    _unknown: sp.Expr
    _operator: Operator
    _rhs: sp.Expr
    _start: int | None
    _conditions: tuple[sp.Basic, ...] = ()
    #: A derived recurrence is known only from its start. One that a user states holds from the first value given.
    _is_derived = False
    #: Whether the unknown is zero at the negative integers, as the coefficients of a power series are.
    _is_series = False

    def __init__(self, eq: Any, unknown: Any) -> None:
        x, *others = linear.variables_of(unknown)
        operator, right = linear.read(eq, unknown)
        if others or len(operator.algebra.generators) > 1:
            raise InvalidInput(
                f"expected shifts or derivatives, not both, of a function of one variable, not {unknown}"
            )
        if not operator.algebra.generators:
            generator = Shift(x) if x.is_integer else Der(x)
            operator = OreAlgebra([generator], parameters=operator.algebra.parameters)(operator)
        # A common factor stays: at its zeros the equation says nothing.
        element = operator._element
        scale = element.ring.field(clear_denominators(element.coefficients())[1])
        scale *= 1 if element.coefficients()[-1].num.leading_coefficient() > 0 else -1
        self._unknown, self._operator = unknown, Operator(operator.algebra, scale * element)
        self._rhs, self._start = right if scale == 1 else scale.factored() * right, None
        if x.is_nonnegative and not element.ring.generators[0].is_derivation:
            steps = (f.args[0] - x for f in eq.atoms(unknown.func) if f.func == unknown.func)
            self._start = int(bool(x.is_positive)) + int(min(0, *steps))

    @classmethod
    def _of(
        cls, unknown: sp.Expr, operator: Operator, rhs: sp.Expr, start: int | None, conditions: Sequence[sp.Basic]
    ) -> LinearEquation:
        """An equation that was derived, and has polynomial coefficients."""
        result = cls.__new__(cls)
        result._unknown, result._operator, result._rhs, result._start = unknown, operator, rhs, start
        result._conditions, result._is_derived = tuple(conditions), True
        return result

    @property
    def unknown(self) -> sp.Expr:
        """The unknown function, such as f(n)."""
        return self._unknown

    @property
    def operator(self) -> Operator:
        """The left side, with polynomial coefficients and no backward shifts."""
        return self._operator

    @property
    def rhs(self) -> sp.Expr:
        """The right side."""
        return self._rhs

    @property
    def valid_from(self) -> int | None:
        """The index from which a recurrence holds; None for a differential equation, or if no least index is known."""
        return self._start

    @property
    def conditions(self) -> tuple[sp.Basic, ...]:
        """What the equation needs of the parameters, beyond what was assumed."""
        return self._conditions

    def as_eq(self) -> sp.Eq:
        """The equation in SymPy."""
        element = self._operator._element
        images = element.images(self._unknown, lambda i, e: element.ring.generators[i].apply(e))
        return sp.Eq(sp.Add(*(readable(c) * images[m] for m, c in element.terms.items())), self._rhs, evaluate=False)

    def solutions(self) -> Solutions:
        """All solutions in closed form, for generic parameters; those of a recurrence hold for large indices.

        >>> from sympy import Eq, Function, Symbol
        >>> f, n = Function("f"), Symbol("n")
        >>> LinearEquation(Eq((n - 1)*f(n + 2) - (n**2 + 3*n - 2)*f(n + 1) + 2*n*(n + 1)*f(n), 0), f(n)).solutions()
        Solutions(basis=(2**n, ...factorial(n)...), particular=0)
        """
        self._require_exact()
        if self._is_differential:
            basis, particular = differential.solutions(self._element, self._rhs)
        else:
            problem = self._problem({0: sp.S.Zero})
            basis, particular = recurrences.solutions(problem.operator, problem.right)
        return Solutions(tuple(basis), particular)

    def solve(self, initial: Any) -> sp.Expr:
        """The closed form of the solution with these values. `NoClosedForm` says that it is proved to have none.

        >>> from sympy import Eq, Function, Symbol
        >>> f, n = Function("f"), Symbol("n")
        >>> LinearEquation(Eq((n + 1)*f(n + 1) - (n + 2)*f(n), 2*n), f(n)).solve({f(0): 0})
        -4*n + 2*(n + 1)*HarmonicSum([1], n)
        """
        self._require_exact()
        with self._attached():
            if self._is_differential:
                return differential.solve(self._element, self._rhs, initial_values.of_function(initial, self._unknown))
            values = self._sequence(initial)
            if any(value.has(sp.Order) for value in values.values()):
                raise InvalidInput("an initial value ends in O(...); use `expand`")
            return recurrences.solve(self._problem(values), values)

    def expand(self, initial: Any, parameter: sp.Symbol, order: int) -> Expansion:
        """The Laurent series of the solution through `parameter**order`. Values and right side may end in `O(...)`.

        >>> from sympy import Eq, Function, symbols
        >>> f, (n, eps) = Function("f"), symbols("n eps")
        >>> LinearEquation(Eq((n + 1)*f(n + 1), (n + 1 + eps)*f(n)), f(n)).expand({f(0): 1/eps}, eps, 0)
        1/eps + HarmonicSum([1], n) + O(eps)
        """
        (x,), order = self._unknown.args, integer(order, "the order")
        if not isinstance(parameter, sp.Symbol) or parameter == x:
            raise InvalidInput(f"the parameter must be a symbol other than {x}, not {parameter!r}")
        require_distinct_names([parameter, *self._operator.algebra._symbols, *self._rhs.free_symbols])
        with self._attached():
            if self._is_differential:
                given = initial_values.of_function(initial, self._unknown)
                functions = differential.expand(self._element, self._rhs, given, parameter, order)
                return Expansion._of(parameter, Der(x), *functions, {})
            values = self._sequence(initial)
            problem = self._problem(values, without_orders(self._rhs, parameter))
            try:
                return Expansion._of(parameter, Shift(x), *recurrences.expand(problem, values, parameter, order))
            except (Undetermined, MissingInitialValues) as error:
                if isinstance(error, MissingInitialValues) and not epsilon.drops(problem.operator, parameter):
                    raise
            return Expansion._of(parameter, Shift(x), *single.expand(problem, values, parameter, order), {})

    def coefficients(self, n: sp.Symbol) -> LinearEquation:
        """The recurrence for the coefficient f(n) of x**n in a power series solution of this differential equation.

        >>> from sympy import Eq, Function, symbols
        >>> f, (n, x) = Function("f"), symbols("n x")
        >>> LinearEquation(Eq((1 - 4*x)*f(x).diff(x), 2*f(x)), f(x)).coefficients(n).solve({f(0): 1})
        binomial(2*n, n)
        """
        if not self._is_differential:
            raise InvalidInput("only a differential equation has a recurrence for its coefficients")
        linear.require_new_index(n, self._operator.algebra._symbols | self._rhs.free_symbols)

        def closed(f: sp.Expr, power: sp.Expr) -> sp.Expr:
            k = sp.Dummy("k", integer=True)
            return series_coefficient(f, self._unknown.args[0], k, Domain(), "auto").xreplace({k: power})

        element, right, start = coefficients.recurrence(self._element, self._rhs, n, closed)
        algebra = OreAlgebra([Shift(n)], parameters=self._operator.algebra.parameters)
        result = LinearEquation._of(self._unknown.func(n), Operator(algebra, element), right, start, self._conditions)
        result._is_series = True
        return result

    @property
    def _element(self) -> OrePolynomial:
        element = self._operator._element
        standard = morphisms.standard(element.ring.generators[0])
        return morphisms.rewritten(element, replace(element.ring, generators=(standard,)))

    @property
    def _is_differential(self) -> bool:
        return self._operator.algebra.generators[0].is_derivation

    def _require_exact(self) -> None:
        if self._rhs.has(sp.Order):
            raise InvalidInput("the right side ends in O(...); use `expand`")

    def _sequence(self, initial: Any) -> dict[int, sp.Expr]:
        values = initial_values.of_sequence(initial, self._unknown)
        if self._is_series and any(i < 0 and value != 0 for i, value in values.items()):
            raise InvalidInput("a power series has no negative powers")
        return dict.fromkeys(range(self._start or 0, 0), sp.S.Zero) | values if self._is_series else values

    def _problem(self, values: dict[int, sp.Expr], right: sp.Expr | None = None) -> recurrences.Problem:
        (n,), (operator, lowest) = self._unknown.args, with_constant_term(self._element)
        linear.require_index(n)
        least = min(values, default=max(self._start or 0, 0))
        if self._is_derived and self._start is not None:
            least = self._start + lowest if self._is_series else max(least, self._start + lowest)
            if gaps := [i for i in range(min(values, default=least), least) if i not in values]:
                raise MissingInitialValues(f"the recurrence says nothing of {self._unknown.func(gaps[0])}")
        right = _evaluated((self._rhs if right is None else right).xreplace({n: n - lowest}), n, least)
        return recurrences.Problem(operator, right, least, lambda i: str(self._unknown.func(i)))

    @contextmanager
    def _attached(self) -> Iterator[None]:
        try:
            yield
        except NoClosedForm as error:
            error.equation = self
            raise

    @property
    def _scope(self) -> list[sp.Basic]:
        """Where the equation holds."""
        start = [] if self._start is None else [sp.Ge(self._unknown.args[0], self._start, evaluate=False)]
        return [*start, *self._conditions]

    def __repr__(self) -> str:
        scope = list(map(str, self._scope))
        return f"{self.as_eq().lhs} = {self._rhs}" + (f" for {', '.join(scope)}" if scope else "")

    def _latex(self, printer: object) -> str:
        show = Latex.of(printer)
        return show(self.as_eq()) + (rf"\quad ({show.items(self._scope)})" if self._scope else "")


def _evaluated(expr: sp.Expr, n: sp.Symbol, least: int) -> sp.Expr:
    """With closed forms, from this index on, for the definite sums and integrals that have one."""
    if isinstance(expr, sp.Sum | sp.Integral) and n in expr.free_symbols & expr.function.free_symbols:
        k = sp.Dummy(n.name, integer=True, **({"nonnegative": True} if least >= 0 else {}))
        term = expr.subs(n, k)
        with suppress(Unsupported, NoClosedForm, MissingInitialValues, NotHolonomic):
            found = answer(Question(term, Domain.of([k >= least]), Shift(k)))
            return found.coefficient(0, term).xreplace({k: n})
    elif expr.is_Add or expr.is_Mul or expr.is_Pow:
        return expr.func(*(_evaluated(part, n, least) for part in expr.args)) if expr.has(sp.Sum, sp.Integral) else expr
    return expr
