"""The settings of a run, in a context variable."""

import math
import random
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from orealg.errors import LimitExceeded


@dataclass(frozen=True)
class Settings:
    deadline: float = math.inf
    seed: int = 0
    executor: Executor | None = None
    checkpoint: Path | None = None
    #: Called with the time at each tick.
    pulse: Callable[[float], None] | None = None


_DEFAULT = Settings()
_settings: ContextVar[Settings] = ContextVar("orealg", default=_DEFAULT)
current = _settings.get


@contextmanager
def applied(settings: Settings) -> Iterator[None]:
    token = _settings.set(settings)
    try:
        yield
    finally:
        _settings.reset(token)


SPENT = "the time budget is spent; raise `seconds` in orealg.options"


def tick() -> None:
    """Stop if the budget is spent. Every loop that may run long calls this."""
    settings, now = current(), time.monotonic()
    if now > settings.deadline:
        raise LimitExceeded(SPENT)
    if settings.pulse:
        settings.pulse(now)


def randomness() -> random.Random:
    """A fresh seeded generator, so that a computation repeats whatever ran before it."""
    return random.Random(current().seed)
