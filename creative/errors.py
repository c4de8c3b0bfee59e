"""The exceptions that state something about a function, a sum or an integral. Each is raised only when proved."""

from orealg.errors import OreError


class NotHolonomic(OreError):
    """The expression has no annihilator of finite rank in these generators."""


class Divergent(OreError):
    """The sum or integral converges for no value of its parameters."""
