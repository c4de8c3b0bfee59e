"""Closed forms and expansions of definite sums and integrals."""
