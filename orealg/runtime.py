"""Settings of a run, kept in a context variable so that no algorithm has to pass them on."""

import math
import random
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from orealg.errors import InvalidInput, LimitExceeded


@dataclass(frozen=True)
class _Settings:
    deadline: float = math.inf
    seed: int = 0


_DEFAULT = _Settings()
_settings: ContextVar[_Settings] = ContextVar("orealg", default=_DEFAULT)


@contextmanager
def options(seconds: float | None = None, *, seed: int | None = None) -> Iterator[None]:
    """Set a time budget, and the seed of random evaluation points, for the calls inside a `with` block.

    When the budget is spent, the running call raises `LimitExceeded` at its next step. An inner block cannot extend
    the budget of an outer one. The seed changes the way to a result, never whether it is right.

    >>> from sympy import Symbol
    >>> from orealg import Der, OreAlgebra, options
    >>> with options(seconds=60):
    ...     OreAlgebra([Der(Symbol("x"))]).ideal(["Dx^2 - 1", "Dx^2 - Dx"]).groebner_basis()
    (Dx - 1,)
    """
    if seconds is not None and not (isinstance(seconds, int | float) and seconds >= 0):
        raise InvalidInput(f"seconds must be a number that is not negative, not {seconds!r}")
    if seed is not None and not isinstance(seed, int):
        raise InvalidInput(f"seed must be an integer, not {seed!r}")
    outer = _settings.get()
    deadline = outer.deadline if seconds is None else min(outer.deadline, time.monotonic() + seconds)
    token = _settings.set(_Settings(deadline, outer.seed if seed is None else seed))
    try:
        yield
    finally:
        _settings.reset(token)


def tick() -> None:
    """Stop if the budget is spent. Every loop that may run long calls this."""
    if time.monotonic() > _settings.get().deadline:
        raise LimitExceeded("the time budget is spent; raise `seconds` in orealg.options")


def randomness() -> random.Random:
    """A fresh seeded generator, so that a computation repeats whatever ran before it."""
    return random.Random(_settings.get().seed)
