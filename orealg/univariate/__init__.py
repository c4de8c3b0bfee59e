"""Operators in one generator: Euclid, local behaviour, solutions, and uncoupling of first-order systems."""
