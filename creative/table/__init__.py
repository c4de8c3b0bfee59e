"""The table of functions. A row is built when its function is first met, so importing costs nothing."""

from creative.table import elementary, gamma, hypergeometric
from creative.table.registry import Call, lookup
from creative.table.row import Place, PowerSeries, Row, Step

__all__ = ["Call", "Place", "PowerSeries", "Row", "Step", "elementary", "gamma", "hypergeometric", "lookup"]
