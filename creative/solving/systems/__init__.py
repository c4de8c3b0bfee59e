"""Coupled systems of recurrences and of differential equations, block by block and order by order in a parameter."""
