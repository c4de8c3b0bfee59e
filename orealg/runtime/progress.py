"""The stages of a computation, as records of the logger "orealg" and as one line of progress."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from tqdm import tqdm

from orealg.runtime.settings import current

log = logging.getLogger("orealg")

#: The seconds after which a stage is worth showing, and between two drawings.
_DELAY, _INTERVAL = 0.5, 0.2


@dataclass(eq=False)
class Stage:
    """Its owner may count its steps in `done`, out of `total` if that is known."""

    name: str
    start: float
    done: int = 0
    total: int | None = None


@contextmanager
def stage(name: str) -> Iterator[Stage]:
    """Names what the block, or the decorated function, is doing."""
    own, line = Stage(name, time.monotonic()), current().pulse
    log.debug("%s: started", name)
    if isinstance(line, _Line):
        line.stages.append(own)
    try:
        yield own
    finally:
        seconds, steps = time.monotonic() - own.start, f", {own.done} done" if own.done else ""
        log.log(logging.INFO if seconds >= _DELAY else logging.DEBUG, "%s: %.2f s%s", name, seconds, steps)
        if isinstance(line, _Line):
            line.stages.remove(own)
            if not line.stages:
                line.close()


@contextmanager
def display() -> Iterator[Callable[[float], None] | None]:
    """What redraws the line, or None where nobody is watching."""
    line = _Line() if "ipykernel" in sys.modules or (sys.stderr and sys.stderr.isatty()) else None
    try:
        yield line
    finally:
        if line:
            line.close()


class _Line:
    """Plain text that is written over, which a notebook shows too without any widget."""

    def __init__(self) -> None:
        self.stages: list[Stage] = []
        self._bar: Any = None
        self._due = 0.0

    def __call__(self, now: float) -> None:
        if now < self._due or not self.stages or now < self.stages[0].start + _DELAY:
            return
        self._due, last = now + _INTERVAL, self.stages[-1]
        if self._bar is None:
            self._bar = tqdm(leave=False, file=sys.stderr, dynamic_ncols=True, bar_format="{desc}")
        names = list(dict.fromkeys(s.name for s in self.stages))
        steps = " {bar:20} {n}/{total}" if last.total else ": {n}" if last.done else ""
        self._bar.n, self._bar.total = last.done, last.total
        self._bar.bar_format = f"[{tqdm.format_interval(now - self.stages[0].start)}] {{desc}}{steps}"
        self._bar.set_description_str(" > ".join(names if len(names) < 5 else [names[0], "...", *names[-2:]]))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
