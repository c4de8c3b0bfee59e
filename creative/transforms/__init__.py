"""Mellin transforms and generating functions, in both directions.

Each transform has two routes. That on words takes the normal form apart, and solves one equation of low order for each
letter. That by the equation maps an annihilator of the whole input, and calls the solver.
"""
