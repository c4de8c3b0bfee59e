"""The exceptions that state something about a function, a sum, an integral or an equation. Each is raised only when
proved.
"""

from typing import Any

from orealg.errors import OreError


class NotHolonomic(OreError):
    """The expression has no annihilator of finite rank in these generators."""


class Divergent(OreError):
    """The sum or integral converges for no value of its parameters."""


class NoClosedForm(OreError):
    """It is proved that the class of closed forms holds no solution. `equation` is the `LinearEquation`.

    For a system, `block` has the unknowns at which it failed, `power` the power of the parameter, and `solved` the
    results before that.
    """

    equation: Any = None
    block: Any = None
    power: int | None = None
    solved: Any = None


class MissingInitialValues(OreError):
    """The values given do not determine the solution. The message says which more are needed.

    `equation` is the `LinearEquation`, if it was derived from a sum or an integral whose values could not be found.
    """

    equation: Any = None
    #: For a recurrence, indices whose values would help.
    _indices: tuple[int, ...] = ()
