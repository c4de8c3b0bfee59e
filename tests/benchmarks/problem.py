"""What a benchmark consists of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Problem:
    """`prepare()` builds the input, untimed, and returns the call to time. `check(answer)` asserts that it is right.

    `peers` maps the name of another system to a function that runs it on the same problem with a limit in seconds. It
    returns the CPU seconds of the computation, `math.inf` at the limit, or None where the system is not installed.
    """

    name: str
    prepare: Callable
    check: Callable
    peers: Mapping[str, Callable] = field(default_factory=dict)
