"""Indefinite nested sums over hypergeometric products, in a canonical form."""

from creative.nested.sums.ring import SumRing
from creative.nested.sums.sequence import Nested

__all__ = ["Nested", "SumRing"]
