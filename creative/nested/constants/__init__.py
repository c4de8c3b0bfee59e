"""The constants of nested sums and iterated integrals: sums at infinity and integrals at 1."""

from creative.nested.constants.symbol import SumAtInfinity
from creative.nested.constants.values import integral_at_one, sum_at_infinity

__all__ = ["SumAtInfinity", "integral_at_one", "sum_at_infinity"]
