"""Polynomials, rational functions and constants on FLINT, and their conversion from and to SymPy."""
