"""The terms of a sequence from its recurrence, and the Taylor coefficients of a function from its differential
equation.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from flint import fmpq, nmod, nmod_poly

from orealg.algebra import morphisms
from orealg.algebra.generators import Euler
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import dense
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction, clear_denominators
from orealg.dfinite.cauchy import to_coefficients
from orealg.dfinite.module import standard_ring
from orealg.errors import InvalidInput
from orealg.runtime import tick


def unroll(
    operator: OrePolynomial, given: Mapping[int, RationalFunction], indices: range, modulus: int | None = None
) -> list[Any]:
    """The terms at these indices, from given ones in the operator's field. Surplus values are checked.

    A recurrence without its denominators holds from the first index on; a series is zero before it. The terms are
    `nmod` if there is a modulus, `fmpq` if everything is rational, and else elements of the field.
    """
    (g,), field = operator.ring.generators, operator.ring.field
    if g.is_derivation:
        recurrence = to_coefficients(
            morphisms.rewritten(operator, replace(operator.ring, generators=(Euler(g.variable),)))
        )
    else:
        recurrence = morphisms.rewritten(operator, standard_ring(operator.ring))
    order, x = recurrence.order(), field.index[g.variable]
    zeros = order if g.is_derivation else 0
    known = {**dict.fromkeys(range(indices.start - zeros, indices.start), field.zero), **given}
    numerators = clear_denominators(recurrence.coefficients())[0]
    values: dict[int, Any] = {k: c.rational() for k, c in known.items()}
    coefficients: Sequence[Callable[[int], Any]]
    if None in values.values() or any(d > 0 for p in numerators for i, d in enumerate(p.degrees()) if i != x):
        if modulus:
            raise InvalidInput("terms modulo a prime need rational initial values and an operator without parameters")
        values, coefficients = known, [partial(_at, field(p).coefficients(g.variable), field.one) for p in numerators]
    elif modulus:
        values = {k: _residue(c, modulus) for k, c in values.items()}
        coefficients = [nmod_poly(poly.univariate(p, x), modulus) for p in numerators]
    else:
        coefficients = [poly.univariate(p, x) for p in numerators]
    stop = max([indices.stop, *(k + 1 for k in given)])
    return _terms(coefficients, values, range(indices.start - zeros, stop))[zeros : zeros + len(indices)]


def _terms(coefficients: Sequence[Callable[[int], Any]], known: Mapping[int, Any], indices: range) -> list[Any]:
    *lower, leading = coefficients
    order, terms = len(lower), list[Any]()
    for k in indices:
        tick()
        if len(terms) < order:
            if k not in known:
                raise InvalidInput(f"the term at {k} is needed: a recurrence of order {order} starts from so many")
            terms.append(known[k])
            continue
        n = k - order
        lead, rest = leading(n), sum(c(n) * a for c, a in zip(lower, terms[len(terms) - order :], strict=True))
        if _nonzero(lead * known[k] + rest if k in known else 0 if lead else rest):
            raise InvalidInput(f"the initial values contradict the equation for the term at {k}")
        if k not in known and not lead:
            raise InvalidInput(f"the term at {k} is needed: the leading coefficient vanishes in its equation")
        terms.append(known[k] if k in known else -rest / lead if rest else lead * fmpq(0))
    return terms


def _nonzero(value: Any) -> bool:
    return value.is_nonzero() if isinstance(value, RationalFunction) else bool(value)


def _at(p: Sequence[RationalFunction], one: RationalFunction, n: int) -> RationalFunction:
    return dense.evaluate(p, one * n)


def _residue(value: fmpq, modulus: int) -> nmod:
    if value.q % modulus == 0:
        raise InvalidInput(f"{value} has no value modulo {modulus}")
    return nmod(value.p, modulus) / value.q
