"""The exceptions that state something about a function, a sum, an integral or an equation. Each is raised only when
proved.
"""

from typing import Any

from orealg.errors import OreError


class NotHolonomic(OreError):
    """The expression has no annihilator of finite rank in these generators.

    >>> from sympy import Symbol, tan
    >>> from creative import annihilator
    >>> annihilator(tan(Symbol("x")), Symbol("x"))
    Traceback (most recent call last):
    ...
    creative.errors.NotHolonomic: ...
    """


class Divergent(OreError):
    """The sum or integral converges for no value of its parameters.

    >>> from sympy import Sum, Symbol, oo
    >>> from creative import evaluate
    >>> evaluate(Sum(1 / Symbol("k"), (Symbol("k"), 1, oo)))
    Traceback (most recent call last):
    ...
    creative.errors.Divergent: ...
    """


class NoClosedForm(OreError):
    """It is proved that the class of closed forms holds no solution. `equation` is the `LinearEquation`.

    For a system, `block` has the unknowns at which it failed, `power` the power of the parameter, and `solved` the
    results before that.

    >>> from sympy import Sum, binomial, symbols
    >>> from creative import evaluate
    >>> n, k = symbols("n k")
    >>> evaluate(Sum(binomial(n, k)**3, (k, 0, n)))
    Traceback (most recent call last):
    ...
    creative.errors.NoClosedForm: ...
    """

    equation: Any = None
    block: Any = None
    power: int | None = None
    solved: Any = None


class MissingInitialValues(OreError):
    """The values given do not determine the solution. The message says which more are needed.

    `equation` is the `LinearEquation`, if it was derived from a sum or an integral whose values could not be found.

    >>> from sympy import Function, Symbol
    >>> from creative import LinearEquation
    >>> f, n = Function("f"), Symbol("n")
    >>> LinearEquation(f(n + 2) - f(n), f(n)).solve({f(0): 1})
    Traceback (most recent call last):
    ...
    creative.errors.MissingInitialValues: ...
    """

    equation: Any = None
    #: For a recurrence, indices whose values would help.
    _indices: tuple[int, ...] = ()
