"""The exceptions of the algebra. "There is none" and "could not find one" are never the same class."""


class OreError(Exception):
    """The base class of every error that the library raises on purpose.

    >>> from orealg import InvalidInput, OreError
    >>> issubclass(InvalidInput, OreError)
    True
    """


class InvalidInput(OreError, ValueError):
    """The question is malformed: bad syntax, a float, operators of unrelated algebras, ...

    >>> from sympy import Symbol
    >>> from orealg import Der, OreAlgebra
    >>> OreAlgebra([Der(Symbol("x"))])(0.5)
    Traceback (most recent call last):
    ...
    orealg.errors.InvalidInput: ...
    """


class Unsupported(OreError):
    """The question is sound, but beyond the algorithms here. It says nothing about whether an answer exists.

    >>> from sympy import Integral, Symbol
    >>> from creative import evaluate
    >>> evaluate(Integral(Symbol("x")**Symbol("x"), (Symbol("x"), 0, 1)))
    Traceback (most recent call last):
    ...
    orealg.errors.Unsupported: ...
    """


class LimitExceeded(OreError):
    """A size limit or a time budget was reached.

    >>> from sympy import Symbol
    >>> from orealg import Der, OreAlgebra
    >>> OreAlgebra([Der(Symbol("x"))])("x^(10^10^10)")
    Traceback (most recent call last):
    ...
    orealg.errors.LimitExceeded: ...
    """
