"""The table of functions. A row is built when its function is first met, so importing costs nothing."""

from creative.table import bessel, elementary, gamma, hypergeometric, integrals, iterated, nested, orthogonal, sequences  # noqa: F401
from creative.table.registry import Call, lookup
from creative.table.row import Place, PowerSeries, Row, Step

__all__ = ["Call", "Place", "PowerSeries", "Row", "Step", "lookup"]
