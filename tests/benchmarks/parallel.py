"""`python -m tests.benchmarks.parallel`: the modular stage in one process and in a pool, by the clock on the wall.

The stage is all of `by_images`: the images, their lifting and the exact check. The workers are started beforehand.
"""

import argparse
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from unittest import mock

from orealg import options
from orealg.linalg import modular, nullspace
from tests.benchmarks.linalg import closure, dense, vanishes

SYSTEMS = {
    "product of orders 6 and 6 in 1 variable": lambda: closure("product", 1, (6, 6), 3),
    "product of orders 3 and 4 in 2 variables": lambda: closure("product", 2, (3, 4), 2, height=9999),
}


def timed(system, executor):
    """The relations, the seconds of the modular stage, and the CPU seconds of this process in it."""
    spent, own = [], modular.by_images

    def by_images(*arguments):
        start = time.perf_counter(), time.process_time()
        result = own(*arguments)
        spent.append((time.perf_counter() - start[0], time.process_time() - start[1]))
        return result

    with options(executor=executor), mock.patch.object(modular, "by_images", by_images):
        return nullspace(*system), *map(sum, zip(*spent, strict=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--repeat", type=int, default=3)
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs, multiprocessing.get_context("spawn")) as pool:
        timed(dense(1, 30, 3), pool)
        for name, build in SYSTEMS.items():
            system = build()
            runs = [[timed(system, executor) for executor in (None, pool)] for _ in range(arguments.repeat)]
            relations = runs[0][0][0]
            assert vanishes(*system, relations[0]) and all(run[0] == relations for pair in runs for run in pair)
            (one, whole), (many, serial) = (min(pair[i][1:] for pair in runs) for i in (0, 1))
            line = f"{name:40} 1 process {one:6.2f} s   {arguments.jobs} processes {many:6.2f} s   {one / many:.2f}x"
            print(f"{line}   CPU of the caller {whole:.2f} s and {serial:.2f} s", flush=True)


if __name__ == "__main__":
    main()
