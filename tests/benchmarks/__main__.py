"""Time the named problems, check each answer, and run other systems beside them where they are installed.

Every module of this folder that has a list `PROBLEMS` takes part. Each run has a process of its own, so that none
profits from the caches of another. The figure is the least CPU time of the runs.
"""

import argparse
import gc
import importlib
import math
import multiprocessing
import pkgutil
import resource
import sys
import time
from pathlib import Path

import orealg


def problems():
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if not module.name.startswith(("_", "test_")):
            yield from getattr(importlib.import_module(f"{__package__}.{module.name}"), "PROBLEMS", ())


def measure(problem, limit, pipe):
    call = problem.prepare()
    gc.collect()  # else a collection that the imports made due falls into whichever run is next
    start = time.process_time()
    try:
        with orealg.options(seconds=limit):
            answer = call()
    except orealg.LimitExceeded:
        pipe.send((math.inf, 0))
        return
    seconds = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    problem.check(answer)
    pipe.send((seconds, megabytes))


def run_alone(problem, limit):
    """(seconds, peak megabytes), or None if the answer was wrong or the run failed."""
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    process = context.Process(target=measure, args=(problem, limit, writer))
    process.start()
    process.join()
    return reader.recv() if reader.poll() else None


def least(run, repeat, seconds=lambda result: result):
    """The best of several runs; a run that takes long, or fails, is not repeated."""
    results = [run()]
    while len(results) < repeat and results[-1] is not None and seconds(results[-1]) < 5:
        results.append(run())
    return None if None in results else min(results)


def shown(seconds, limit):
    return f"> {limit:g}" if seconds == math.inf else f"{seconds:.3f}"


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the problems whose name holds one of these")
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=120, help="the limit for one run")
    parser.add_argument("--no-peers", action="store_true")
    options = parser.parse_args()
    chosen = [p for p in problems() if not options.words or any(word in p.name for word in options.words)]
    if not chosen:
        parser.error("no problem has such a name")
    failed = False
    for problem in chosen:
        result = least(lambda p=problem: run_alone(p, options.seconds), options.repeat, lambda result: result[0])
        failed |= result is None
        line = f"{problem.name:44}" + (
            f"{shown(result[0], options.seconds):>8} s {result[1]:5} MB" if result else "FAILED"
        )
        for name, peer in {} if options.no_peers else problem.peers.items():
            seconds = least(lambda peer=peer: peer(options.seconds), options.repeat)
            line += "" if seconds is None else f"   {name} {shown(seconds, options.seconds)} s"
        print(line, flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
