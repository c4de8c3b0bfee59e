"""A sum of terms with those collected that differ by rational factors or by contiguous relations."""

from collections.abc import Sequence

import sympy as sp

from creative.annihilators.reader import Reader
from orealg.algebra.generators import Shift
from orealg.errors import Unsupported


def tidy(terms: Sequence[sp.Expr]) -> sp.Expr:
    """The same meromorphic function. It is 0 if the terms cancel by the equations in their integer symbols."""
    symbols = sorted({s for term in terms for s in term.free_symbols if s.is_integer}, key=sp.default_sort_key)
    reader = Reader([Shift(s) for s in symbols])
    try:
        return reader.expression(reader.add(map(reader, terms)))
    except Unsupported:
        return sp.Add(*terms)
