"""Modular images, computed here or by an executor, and kept if there is a folder for checkpoints.

Images come back in the order in which they were asked for, so a result does not depend on who computed what. An image
that an executor loses is computed here.
"""

import hashlib
import io
import math
import os
import pickle
import socket
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from importlib import metadata
from typing import Any

from orealg.errors import LimitExceeded
from orealg.runtime.checkpoints import Store
from orealg.runtime.progress import Stage, log, stage
from orealg.runtime.settings import Settings, applied, current, tick

Task = tuple[Any, ...]


@contextmanager
def spread(
    function: Callable[..., Any], data: Any, tasks: Iterable[Task], *, name: str = "images", keep: bool = True
) -> Iterator[Iterator[Any]]:
    """The values function(data, *task), lazily. The tasks may be endless, and are drawn a few ahead of the values.

    The function stands at the top of its module, and `data` can be pickled. A task starts with an integer, such as its
    prime, which together with `data` says what the image is; the rest may only say how to find it. A value is made of
    tuples, lists, dicts, bytes, integers and None; a checkpoint gives a named tuple back as a plain one.
    Only values that are checked afterwards may be kept.
    """
    settings = current() if keep else replace(current(), checkpoint=None)
    with stage(name) as counter, ExitStack() as stack:
        if settings.executor is None and settings.checkpoint is None:
            values: Iterator[Any] = (function(data, *task) for task in tasks)
        else:
            values = stack.enter_context(_Run(function, data, settings)).values(iter(tasks))
        yield _counted(values, counter)


def _counted(values: Iterator[Any], counter: Stage) -> Iterator[Any]:
    for value in values:
        counter.done += 1
        tick()
        yield value


@dataclass(eq=False)
class _Image:
    task: Task
    future: Future[Any] | None = None
    is_known: bool = False
    value: Any = None


class _Run(ExitStack):
    def __init__(self, function: Callable[..., Any], data: Any, settings: Settings) -> None:
        super().__init__()
        self._function, self._data, self._settings, self._executor = function, data, settings, settings.executor
        self._job = _pickled((function, data))
        digest = hashlib.sha256(_version().encode() + self._job).hexdigest()
        self._store = settings.checkpoint and Store(settings.checkpoint, digest)
        self._queue: deque[_Image] = deque()
        self._workers = workers()
        if self._executor:
            lease = self.enter_context(tempfile.NamedTemporaryFile(prefix="orealg-"))  # noqa: SIM115
            self._lease = socket.gethostname(), lease.name
            self.callback(self._cancel)

    def values(self, tasks: Iterator[Task]) -> Iterator[Any]:
        while self._refill(tasks):
            head = self._queue[0]
            if head.future:
                tick()
                wait([image.future for image in self._queue if image.future], 0.1, FIRST_COMPLETED)
                for image in self._queue:
                    self._collect(image)
                continue
            if not head.is_known:
                self._keep(head, self._function(self._data, *head.task))
            yield self._queue.popleft().value

    def _refill(self, tasks: Iterator[Task]) -> bool:
        """Keeps each worker busy, without running far ahead of an image that is slow."""
        queue = self._queue
        while not queue or (sum(bool(i.future) for i in queue) < self._workers and len(queue) < 2 * self._workers):
            if (task := next(tasks, None)) is None:
                break
            queue.append(image := _Image(task))
            if self._store:
                with suppress(KeyError):
                    image.value, image.is_known = self._store.get(task[0]), True
                    log.debug("image %s: taken from the checkpoint", task[0])
            if self._executor and not image.is_known:
                seconds = self._settings.deadline - time.monotonic()
                try:
                    image.future = self._executor.submit(_work, self._job, task, seconds, self._lease)
                except Exception as error:  # executors have errors of their own
                    log.warning("the executor takes no work (%s); the images are computed in this process", error)
                    self._executor, self._workers = None, 0
        return bool(queue)

    def _collect(self, image: _Image) -> None:
        if image.future and image.future.done():
            future, image.future = image.future, None
            if not future.cancelled() and future.exception() is None:
                self._keep(image, future.result())
            else:
                tick()
                cause = "cancelled" if future.cancelled() else repr(future.exception())
                log.warning("a worker lost an image (%s); it is computed in this process", cause)

    def _keep(self, image: _Image, value: Any) -> None:
        image.value, image.is_known = value, True
        log.debug("image %s: computed", image.task[0])
        if self._store:
            self._store.put(image.task[0], value)

    def _cancel(self) -> None:
        for image in self._queue:
            if image.future:
                image.future.cancel()


def _work(job: bytes, task: Task, seconds: float, lease: tuple[str, str]) -> Any:
    """In a worker. A running future cannot be cancelled, so one on the caller's machine stops when a file is gone."""
    due = 0.0 if lease[0] == socket.gethostname() else math.inf

    def pulse(now: float) -> None:
        nonlocal due
        if now >= due:
            due = now + 0.02
            if not os.path.exists(lease[1]):
                raise LimitExceeded("the image is no longer needed")

    function, data = _unpickled(job)
    with applied(Settings(deadline=time.monotonic() + seconds, pulse=pulse)):
        return function(data, *task)


@lru_cache(1)
def _unpickled(job: bytes) -> Any:
    """What the caller's own process sent. No file is ever unpickled."""
    return pickle.loads(job)


def _pickled(value: Any) -> bytes:
    """Without references to objects met before, so that equal data give equal bytes."""
    pickler = pickle.Pickler(buffer := io.BytesIO(), protocol=4)
    pickler.fast = True
    pickler.dump(value)
    return buffer.getvalue()


@lru_cache(1)
def _version() -> str:
    try:
        return metadata.version("orealg")
    except metadata.PackageNotFoundError:
        return ""


def workers() -> int:
    """How many the executor has, or 0. `Executor` has no way to ask, so this knows the pools of Python and of Dask."""
    if (executor := current().executor) is None:
        return 0
    if client := getattr(executor, "_client", None):
        with suppress(Exception):
            return max(sum(client.nthreads().values()), 1)
    return getattr(executor, "_max_workers", None) or os.cpu_count() or 1
