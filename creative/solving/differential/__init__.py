"""Differential equations: their Liouvillian solutions, and those of hypergeometric type."""

from creative.solving.differential.solver import expand, solutions, solve

__all__ = ["expand", "solutions", "solve"]
