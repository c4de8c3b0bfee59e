"""`LinearEquation`, and `equation`, which derives one for a sum or an integral."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from creative.api import linear
from creative.api.inputs import Setting, generator_list, one_of
from creative.definite import equation as derivation
from creative.errors import Divergent
from orealg import Der, InvalidInput, Operator, OreAlgebra, Shift
from orealg.algebra import morphisms, orders
from orealg.algebra.generators import Generator
from orealg.algebra.printing import readable
from orealg.arithmetic.field import clear_denominators


class LinearEquation:
    """One linear recurrence or differential equation: `operator` sends the unknown function to `rhs`.

    >>> from sympy import Eq, Function, Symbol
    >>> f, n = Function("f"), Symbol("n", integer=True, positive=True)
    >>> recurrence = LinearEquation(Eq(f(n), f(n - 1) + 1/n), f(n))
    >>> recurrence.operator, recurrence.rhs, recurrence.valid_from
    (Sn - 1, 1/(n + 1), 0)
    """

    def __init__(self, eq: Any, unknown: Any) -> None:
        variables = linear.variables_of(unknown)
        operator, right = linear.read(eq, unknown)
        if len(variables) > 1 or len(operator.algebra.generators) > 1:
            raise InvalidInput(
                f"expected shifts or derivatives, not both, of a function of one variable, not {unknown}"
            )
        (x,) = variables
        if not operator.algebra.generators:
            operator = OreAlgebra([Shift(x) if x.is_integer else Der(x)], parameters=operator.algebra.parameters)(
                operator
            )
        # A common factor stays: at its zeros the equation says nothing.
        element = operator._element
        scale = element.ring.field(clear_denominators(element.coefficients())[1])
        scale *= 1 if element.coefficients()[-1].num.leading_coefficient() > 0 else -1
        back = min(0, *(f.args[0] - x for f in eq.atoms(unknown.func) if f.func == unknown.func))
        start = (
            int(bool(x.is_positive)) + int(back)
            if x.is_nonnegative and not operator.algebra.generators[0].is_derivation
            else None
        )
        self._set(unknown, Operator(operator.algebra, scale * element), scale.factored() * right, start, ())

    def _set(
        self, unknown: sp.Expr, operator: Operator, rhs: sp.Expr, start: int | None, conditions: Sequence[sp.Basic]
    ) -> None:
        self._unknown, self._operator, self._rhs, self._start, self._conditions = (
            unknown,
            operator,
            rhs,
            start,
            tuple(conditions),
        )

    @property
    def unknown(self) -> sp.Expr:
        return self._unknown

    @property
    def operator(self) -> Operator:
        return self._operator

    @property
    def rhs(self) -> sp.Expr:
        return self._rhs

    @property
    def valid_from(self) -> int | None:
        """The index from which a recurrence holds. None for a differential equation, or where no least index is known."""
        return self._start

    @property
    def conditions(self) -> tuple[sp.Basic, ...]:
        """What the equation needs of the parameters, beyond what was assumed."""
        return self._conditions

    def as_eq(self) -> sp.Eq:
        element = self._operator._element
        images = element.images(self._unknown, lambda i, e: element.ring.generators[i].apply(e))
        return sp.Eq(sp.Add(*(readable(c) * images[m] for m, c in element.terms.items())), self._rhs, evaluate=False)

    def __repr__(self) -> str:
        scope = [f"{self._unknown.args[0]} >= {self._start}"] * (self._start is not None) + list(
            map(str, self._conditions)
        )
        return f"{self.as_eq().lhs} = {self._rhs}" + (f" for {', '.join(scope)}" if scope else "")

    def _repr_latex_(self) -> str:
        return f"${sp.latex(self.as_eq())}$"


def equation(expr: Any, generator: Any, *, method: str = "auto", assume: Any = ()) -> LinearEquation:
    """The recurrence or differential equation of a definite sum or integral, with its boundary terms.

    The method "recursive" gives a low order, and boundary terms on the right side, which may be sums or integrals of
    lower dimension. "direct" gives a homogeneous equation. An integral that exists only by analytic continuation in an
    exponent is taken in that sense.

    >>> from sympy import Integral, Sum, Symbol, binomial, exp
    >>> n, k, x = Symbol("n", integer=True, nonnegative=True), Symbol("k"), Symbol("x")
    >>> equation(Sum(binomial(n, k)**2 * binomial(n + k, k)**2, (k, 0, n)), Shift(n)).operator
    (n + 2)**3*Sn**2 - (2*n + 3)*(17*n**2 + 51*n + 39)*Sn + (n + 1)**3
    >>> equation(Integral(x**n * exp(-x), (x, 0, 1)), Shift(n))
    (-n - 1)*F(n) + F(n + 1) = -exp(-1) for n >= 0
    """
    one_of(method, ("auto", "direct", "recursive"), "method")
    if isinstance(generator, sp.Symbol):
        generator = Shift(generator) if generator.is_integer else Der(generator)
    (g, *others) = generator_list(generator)
    if others:
        raise InvalidInput("an equation is in one generator; `annihilator` takes several")
    plain = morphisms.standard(g)
    try:
        return _equation(Setting.of([expr], assume, [g.variable], [g.variable] if isinstance(plain, Shift) else []), g, method)
    except Divergent:
        if g.variable.is_integer is not None or not isinstance(plain, Shift):
            raise
    # It may yet converge between the integers, as a Mellin transform does in its strip.
    return _equation(Setting.of([expr], assume, [g.variable]), g, method)


def _equation(setting: Setting, g: Generator, method: str) -> LinearEquation:
    plain = morphisms.standard(g)
    (expr,), (inner,) = setting.expressions, setting.inner([plain])
    knowledge = setting.knowledge([inner])
    validity = knowledge.validity
    stated = validity.copy()
    found = derivation.equation(expr, inner, knowledge, method)
    start = derivation.least_start(expr, found, validity.start(inner.variable), stated) if validity.indices else None

    algebra = OreAlgebra([plain], parameters=setting.outer(expr).free_symbols)
    element, right = setting.restored(derivation.trimmed(found.operator, expr), algebra), setting.outer(found.right)
    if g != plain:
        element = morphisms.rewritten(element, replace(element.ring, generators=(g,)))
        scale = orders.normalizer(element)
        algebra, element, right = (
            OreAlgebra([g], parameters=algebra.parameters),
            scale * element,
            scale.factored() * right,
        )
    result = LinearEquation.__new__(LinearEquation)
    conditions = [setting.outer(condition) for condition in validity.conditions]
    result._set(sp.Function("F")(g.variable), Operator(algebra, element), right, start, conditions)
    return result
