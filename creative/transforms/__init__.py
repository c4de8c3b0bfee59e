"""Mellin transforms and generating functions, in both directions."""
