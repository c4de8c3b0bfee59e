"""`guess`: from terms to an operator."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

from flint import fmpq, fmpz

from orealg.algebra import morphisms
from orealg.algebra.generators import Generator, QShift
from orealg.api.algebra import OreAlgebra
from orealg.api.operator import Operator
from orealg.arithmetic.conversion import exact
from orealg.dfinite import guessing
from orealg.dfinite.module import standard_ring
from orealg.errors import InvalidInput, Unsupported


def guess(terms: Iterable[Any], generator: Generator) -> Operator | None:
    """A guess at the recurrence (`Shift`) of rational terms, or at the differential equation (`Der`) of their series.

    The terms start at index 0. The operator fits all of them exactly, among them at least three that were not used to
    find it; nothing is proved about later ones. None says that no operator was found, not that there is none.

    >>> from sympy import catalan, symbols
    >>> from orealg import Der, Shift
    >>> n, x = symbols("n x")
    >>> terms = [catalan(k) for k in range(20)]
    >>> guess(terms, Shift(n)), guess(terms, Der(x))
    ((n + 2)*Sn - 2*(2*n + 1), x*(4*x - 1)*Dx**2 + 2*(5*x - 1)*Dx + 2)
    """
    algebra = OreAlgebra([generator])
    if isinstance(generator, QShift):
        raise Unsupported("only recurrences and differential equations can be guessed, not q-difference equations")
    if not isinstance(terms, Iterable) or isinstance(terms, str | Mapping | Set):
        raise InvalidInput(f"expected a list of terms, not {terms!r}")
    found = guessing.guess(list(map(_rational, terms)), standard_ring(algebra._ring))
    if found is None:
        return None
    result = Operator(algebra, morphisms.rewritten(found, algebra._ring))
    # A common factor of a recurrence says where it fails, so it stays.
    return result.normalized() if generator.is_derivation else result


def _rational(term: Any) -> fmpz | fmpq:
    if isinstance(term, fmpz | fmpq):
        return term
    if not (value := exact(term)).is_Rational:
        raise InvalidInput(f"the terms must be rational numbers, unlike {value}")
    return fmpz(value.p) if value.q == 1 else fmpq(value.p, value.q)
