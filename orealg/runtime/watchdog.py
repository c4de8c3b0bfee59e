"""Ends a call that is past its deadline and does not `tick`, as one that is busy inside SymPy.

The exception arrives as that of Ctrl-C does, between two steps of the interpreter, and only while a call of the library
runs: a user's own code in the block is left alone.
"""

import ctypes
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_stack

from orealg.errors import LimitExceeded
from orealg.runtime.settings import SPENT

#: How many seconds a call has to stop by itself.
_GRACE = 0.5


class TimeLimitExceeded(LimitExceeded):
    """Another thread can raise only a class, so this one brings its message."""

    def __init__(self, *_: object) -> None:
        super().__init__(SPENT)


@contextmanager
def watchdog(deadline: float) -> Iterator[None]:
    done, target = threading.Event(), threading.get_ident()

    def watch() -> None:
        while not done.wait(min(max(deadline - time.monotonic(), 0) + _GRACE, threading.TIMEOUT_MAX)):
            if _is_computing(target) and not done.is_set():
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(target), ctypes.py_object(TimeLimitExceeded))

    threading.Thread(target=watch, name="orealg-watchdog", daemon=True).start()
    try:
        yield
    finally:
        done.set()


def _is_computing(thread: int) -> bool:
    frame = sys._current_frames().get(thread)
    modules = [f.f_globals.get("__name__", "") for f, _ in walk_stack(frame)] if frame else []
    tidying = any(name.startswith(("importlib", "orealg.runtime.setup")) for name in modules)
    return not tidying and any(name.partition(".")[0] in ("orealg", "creative") for name in modules)
