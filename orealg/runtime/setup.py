"""`options`, which checks a user's settings and applies them."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

from orealg.errors import InvalidInput
from orealg.runtime import checkpoints
from orealg.runtime.progress import display
from orealg.runtime.settings import applied, current
from orealg.runtime.watchdog import watchdog


@contextmanager
def options(
    seconds: float | None = None,
    progress: bool | None = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    seed: int | None = None,
) -> Iterator[None]:
    """Settings for the calls inside a `with` block. What is None stays as it is outside. None of them changes a result.

    After `seconds` the running call raises `LimitExceeded`; an inner block cannot extend that. `progress` shows a bar
    in a terminal or a notebook. Modular images go to the `executor`, and are kept in the folder `checkpoint`, from
    which a later run takes them. `seed` chooses the random primes and points.

    >>> from sympy import Symbol
    >>> from orealg import Der, OreAlgebra, options
    >>> with options(seconds=60):
    ...     OreAlgebra([Der(Symbol("x"))]).ideal(["Dx^2 - 1", "Dx^2 - Dx"]).groebner_basis()
    (Dx - 1,)
    """
    if seconds is not None and not (isinstance(seconds, int | float) and seconds >= 0):
        raise InvalidInput(f"seconds must be a number that is not negative, not {seconds!r}")
    if not isinstance(progress, bool | None):
        raise InvalidInput(f"progress must be True or False, not {progress!r}")
    if not isinstance(executor, Executor | None):
        hint = "; for a Dask client pass client.get_executor()" * hasattr(executor, "get_executor")
        raise InvalidInput(f"executor must be a concurrent.futures.Executor, not {executor!r}{hint}")
    if not isinstance(seed, int | None):
        raise InvalidInput(f"seed must be an integer, not {seed!r}")
    changes: dict[str, Any] = {"executor": executor, "seed": seed}
    changes["checkpoint"] = None if checkpoint is None else checkpoints.prepared(checkpoint)
    settings = replace(current(), **{name: value for name, value in changes.items() if value is not None})
    with ExitStack() as stack:
        if progress is not None:
            settings = replace(settings, pulse=stack.enter_context(display()) if progress else None)
        if seconds is not None and (deadline := time.monotonic() + seconds) < settings.deadline:
            settings = replace(settings, deadline=deadline)
            stack.enter_context(watchdog(deadline))
        with applied(settings):
            yield
