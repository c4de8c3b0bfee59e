"""Runs one command: its workers and budget, its output, and the exit status of whatever it raises."""

import json
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

import creative
import orealg
from creative.cli import commands, output
from creative.cli.inputs import Inputs
from creative.cli.options import Format, Options
from orealg import InvalidInput, OreError, Unsupported
from orealg.runtime import stage

_NONE = (creative.NoClosedForm, creative.NotHolonomic, creative.Divergent)
_BAD = (InvalidInput, creative.MissingInitialValues)
#: The library's messages name its arguments, and here those are options.
_ADVICE = {
    "raise `seconds` in orealg.options": "raise --seconds",
    "in `symbols`": "with --symbol",
    "use `expand`": "give --order",
    "use `expand_epsilon`": "use the command expand",
    "`assume`": "--assume",
}


def run(name: str, arguments: dict[str, Any], options: Options) -> int:
    logging.basicConfig(format="creative: %(message)s")
    logging.getLogger("orealg").setLevel(logging.DEBUG if options.verbose else logging.WARNING)
    inputs = Inputs(options)
    try:
        if options.save and (options.save.is_dir() or not os.access(options.save.parent, os.W_OK)):
            raise InvalidInput(f"cannot write {options.save}")
        progress = not (options.quiet or options.verbose)
        with (
            _executor(options) as executor,
            orealg.options(options.seconds, progress, executor, options.checkpoint, options.seed),
            stage(name),
        ):
            result = getattr(commands, name)(inputs, **arguments)
        return _delivered(result, inputs, options)
    except KeyboardInterrupt:
        print("creative: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        raise
    except Exception as error:
        return _failed(error, inputs, options)


def _delivered(result: output.Result, inputs: Inputs, options: Options) -> int:
    """A result that took hours is not lost because it cannot be saved, or cannot be written in the format asked for."""
    try:
        print(output.written(result, inputs.assumed, options.format))
    except OreError:
        print(output.written(result, inputs.assumed, Format.text), file=sys.stderr)
        raise
    finally:
        if options.save:
            creative.save(result.value, options.save)
    return result.exit_status


def _failed(error: Exception, inputs: Inputs, options: Options) -> int:
    message = str(error)
    for library, own in _ADVICE.items():
        message = message.replace(library, own)
    if isinstance(error, MemoryError):
        message = "the memory is exhausted"
    elif not isinstance(error, OreError):
        logging.getLogger("orealg").debug("the fault arose here", exc_info=error)
        message = f"internal fault ({type(error).__name__}: {message}); --verbose shows where"
    if isinstance(error, _NONE) and inputs.assumed:
        message += f" (assumed: {', '.join(inputs.assumed)})"
    print(f"creative: {message}", file=sys.stderr)
    if options.format is Format.json:
        print(json.dumps({"status": "error", "error": type(error).__name__, "message": message}))
    return 1 if isinstance(error, _NONE) else 2 if isinstance(error, _BAD) else 3


@contextmanager
def _executor(options: Options) -> Iterator[Executor | None]:
    if options.scheduler is not None:
        if options.jobs > 1:
            raise InvalidInput("give --jobs or --scheduler, not both")
        with _client(options.scheduler) as client:
            yield client.get_executor()
    elif options.jobs > 1:
        pool = ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn"), _serve)
        try:
            yield pool
        finally:
            for worker in multiprocessing.active_children():
                worker.terminate()
            pool.shutdown(cancel_futures=True)
    else:
        yield None


def _serve() -> None:
    """A worker leaves Ctrl-C to the command, and ends with it even if that is killed."""

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, daemon=True).start()


def _client(address: str) -> Any:
    if not address.strip():
        raise InvalidInput("--scheduler needs the address of a Dask scheduler")
    try:
        from distributed import Client  # noqa: PLC0415
    except ImportError:
        raise Unsupported("--scheduler needs Dask; install orealg[dask]") from None
    try:
        return Client(address, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InvalidInput(f"no Dask scheduler answers at {address}: {error}") from None
