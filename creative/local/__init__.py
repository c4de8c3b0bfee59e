"""The behaviour of expressions: where they are analytic, and their expansions at a point."""
