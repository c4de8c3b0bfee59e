"""Recurrences: their solutions in nested sums over hypergeometric products, and in interlacings of such."""

from creative.solving.recurrences.solver import Problem, expand, solutions, solve

__all__ = ["Problem", "expand", "solutions", "solve"]
