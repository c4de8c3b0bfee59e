"""Exact arithmetic of nested sums and iterated integrals, and their constants."""
