"""Iterated integrals over hyperexponential letters, among them the rational functions and their radicals."""

from creative.nested.integrals.function import Function, Integrals

__all__ = ["Function", "Integrals"]
