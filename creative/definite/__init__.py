"""Definite sums and integrals: their equations with all boundary terms, and base values."""
