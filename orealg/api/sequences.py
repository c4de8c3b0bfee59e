"""A user's terms on their way to an unrolled recurrence, and back."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from flint import fmpq, fmpz, nmod

from orealg.algebra.generators import QShift
from orealg.algebra.ring import OrePolynomial
from orealg.api.arguments import integer, listed
from orealg.arithmetic.conversion import FieldBuilder
from orealg.errors import InvalidInput, Unsupported
from orealg.univariate import unrolling


def unroll(p: OrePolynomial, initial: Any, count: int, start: int, modulus: int | None) -> list[Any]:
    (g,), start = p.ring.generators, integer(start, "start")
    if isinstance(g, QShift):
        raise Unsupported("terms are known for derivations and shifts, not for q-shifts")
    if modulus is not None and not (
        (modulus := integer(modulus, "the modulus", 2)) < 2**64 and fmpz(modulus).is_prime()
    ):
        raise InvalidInput(f"the modulus must be a prime below 2^64, not {modulus}")
    given = initial if isinstance(initial, Mapping) else dict(enumerate(listed(initial), start))
    builder = FieldBuilder(p.ring.field)
    values = dict(zip((integer(k, "an index", start) for k in given), builder.all(given.values()), strict=True))
    if any(c.has(g.variable) for c in values.values()):
        raise InvalidInput(f"initial values must be free of {g.variable}")
    p = replace(p.ring, field=builder.field)(p)
    return list(map(_written, unrolling.unroll(p, values, range(start, start + integer(count, "count", 0)), modulus)))


def _written(term: Any) -> Any:
    if isinstance(term, fmpq):
        return sp.Rational.from_coprime_ints(int(term.p), int(term.q)) if term.q > 1 else sp.Integer(int(term.p))
    return int(term) if isinstance(term, nmod) else term.as_expr()
