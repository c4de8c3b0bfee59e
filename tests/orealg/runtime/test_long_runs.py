import _thread
import io
import logging
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from math import comb
from pathlib import Path

import pytest
import sympy as sp

from orealg import InvalidInput, LimitExceeded, OreAlgebra, Shift, guess, options
from orealg.linalg import modular, nullspace
from orealg.runtime import progress, spread, stage, tick
from tests.benchmarks.linalg import dense, vanishes

ROOT = Path(__file__).parents[3]
SMALL, OTHER = dense(1, 20, 3), dense(1, 20, 3, seed=1)


@pytest.fixture(scope="module")
def expected():
    relations = nullspace(*SMALL)
    assert vanishes(*SMALL, relations[0])
    return relations


@pytest.fixture
def logged(caplog):
    caplog.set_level(logging.DEBUG, "orealg")

    def count(words):
        return sum(words in message for message in caplog.messages)

    count.clear = caplog.clear
    return count


def endless():
    while True:
        tick()


def test_processes_give_the_serial_result(expected, logged, monkeypatch):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool, options(executor=pool):
        monkeypatch.setattr("orealg.linalg.interpolation.Lines", None)  # so no image can be computed here
        assert nullspace(*SMALL) == expected
        assert logged(": computed") >= 3 and not logged("this process")
        monkeypatch.undo()
        for pid in pool._processes:
            os.kill(pid, signal.SIGKILL)
        assert nullspace(*SMALL) == expected and logged("computed in this process")


def test_workers_reject_a_wrong_lift(expected, monkeypatch):
    own, spoiled = modular._lifted, []

    def lifted(*arguments):
        if (values := own(*arguments)) and not spoiled:
            spoiled.append(values)
            values[0] += 1
        return values

    monkeypatch.setattr(modular, "_lifted", lifted)
    with ThreadPoolExecutor(3) as pool, options(executor=pool):
        assert nullspace(*SMALL) == expected and spoiled


def test_guessing_is_spread(logged):
    n, c = sp.Symbol("n"), 10**40 + 7
    with ThreadPoolExecutor(2) as pool, options(executor=pool):
        found = guess([c**k * comb(2 * k, k) for k in range(20)], Shift(n))
    assert found == OreAlgebra([Shift(n)])(f"(n + 1)*Sn - {c}*(4*n + 2)") and logged(": computed") >= 2


def slept(_, number, seconds):
    time.sleep(seconds)
    return number


def test_values_come_in_the_order_of_their_tasks():
    tasks = [(i, 0.05 * (i % 3 == 0)) for i in range(9)]
    with ThreadPoolExecutor(3) as pool, options(executor=pool), spread(slept, None, tasks) as values:
        assert list(values) == list(range(9))


def first_or_never(_, number):
    return number if number == 0 else endless()


def test_workers_drop_images_that_are_no_longer_needed():
    with ThreadPoolExecutor(2) as pool, options(executor=pool):
        with spread(first_or_never, None, zip(range(9))) as values:
            assert next(values) == 0
        both = threading.Barrier(2)
        assert {future.result(10) for future in [pool.submit(both.wait, 10) for _ in range(2)]} == {0, 1}


def test_the_budget_holds_while_an_executor_is_silent():
    class Silent(ThreadPoolExecutor):
        def submit(self, *_):
            return Future()

    with pytest.raises(LimitExceeded), options(seconds=0.3, executor=Silent()):
        nullspace(*SMALL)


def test_a_dask_cluster_that_loses_a_worker(logged):
    distributed = pytest.importorskip("distributed")
    system = dense(1, 24, 3, height=2**40)
    serial = nullspace(*system)
    shape = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(**shape, silence_logs=logging.CRITICAL) as cluster,
        distributed.Client(cluster) as client,
    ):
        victims = list(client.run(os.getpid).values())[:1]
        executor, submitted = client.get_executor(), []

        def submit(*arguments, own=executor.submit):
            submitted.append(own(*arguments))
            if len(submitted) == 6:
                os.kill(victims.pop(), signal.SIGKILL)
            return submitted[-1]

        executor.submit = submit
        with options(executor=executor):
            assert nullspace(*system) == serial
    assert not victims and len(submitted) > 10 and not logged("this process")


KILLED = """
import os, sys, logging
from orealg import options
from orealg.linalg import modular, nullspace
from tests.benchmarks.linalg import dense
modular._lifted = lambda images, rng: len(images) == 2 and os.kill(os.getpid(), 9) or None
with options(checkpoint=sys.argv[1]):
    nullspace(*dense(1, 20, 3))
"""


def test_a_killed_run_resumes(tmp_path, expected, logged):
    environment = os.environ | {"PYTHONHASHSEED": "random"}
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path], cwd=ROOT, env=environment).returncode == -9
    with options(checkpoint=tmp_path):
        assert nullspace(*SMALL) == expected
        assert logged("taken from") == 2 and logged(": computed")
        logged.clear()
        assert nullspace(*SMALL) == expected and not logged(": computed")


def test_a_checkpoint_keeps_every_kind_of_value(tmp_path):
    value = [{(1, 2): -(7**9000), 3: None}, b"\0\1", (), [True, -5]]
    for function in (lambda: value, None):
        with options(checkpoint=tmp_path), spread(echo, None, [(2**2000, function)]) as values:
            assert list(values) == [value]


def echo(_, number, function):
    return function()


@pytest.mark.parametrize("damage", ["cut", "digit", "empty", "foreign", "renamed", "folder"])
def test_a_damaged_or_foreign_checkpoint_is_noticed(tmp_path, expected, logged, damage):
    with options(checkpoint=tmp_path / "other"):
        nullspace(*OTHER)
    with options(checkpoint=tmp_path / "own"):
        nullspace(*SMALL)
        path, second, *_ = sorted(tmp_path.glob("own/*/*.image"))
        data, foreign = path.read_bytes(), next(tmp_path.glob(f"other/*/{path.name}")).read_bytes()
        changed = {"cut": data[:-9], "digit": data[:500] + data[500:].replace(b"1", b"2", 1), "foreign": foreign}
        path.write_bytes(second.read_bytes() if damage == "renamed" else changed.get(damage, b""))
        if damage == "folder":
            path.unlink()
            path.mkdir()
        logged.clear()
        assert nullspace(*SMALL) == expected and logged("is damaged") == logged(": computed") == 1


def test_the_budget_ends_a_call_inside_sympy_but_not_the_users_own_code():
    x = sp.Symbol("x")
    operator, start = OreAlgebra([Shift(x)])("Sx"), time.monotonic()

    class slow(sp.Function):
        def _eval_subs(self, *_):
            while time.monotonic() < start + 20:
                pass

    with options(seconds=0.05):
        with pytest.raises(LimitExceeded, match="budget"):
            operator.apply(slow(x))
        end = time.monotonic() + 0.7
        while time.monotonic() < end:
            time.sleep(0.01)
    assert end < start + 10 and operator.apply(x) == x + 1


def test_calls_work_after_an_interrupt(tmp_path, expected, monkeypatch):
    with ThreadPoolExecutor(2) as pool, options(executor=pool, checkpoint=tmp_path):
        monkeypatch.setattr(modular, "_lifted", lambda *_: _thread.interrupt_main() or endless())
        with pytest.raises(KeyboardInterrupt):
            nullspace(*SMALL)
        monkeypatch.undo()
        assert nullspace(*SMALL) == expected


@pytest.mark.parametrize("place", ["terminal", "notebook", "pipe"])
def test_progress(place, monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: place == "terminal"
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(progress, "_INTERVAL", 0)
    if place == "notebook":
        monkeypatch.setitem(sys.modules, "ipykernel", sys)
    with options(progress=True), stage("outer") as outer:
        outer.done, outer.total = 1, 4
        tick()
        nullspace(*SMALL)
    shown = screen.getvalue()
    assert shown == "" if place == "pipe" else "outer > images: 2" in shown and " 1/4" in shown and shown[-1] == "\r"


@pytest.mark.parametrize(
    "bad",
    [{"seconds": float("nan")}, {"progress": "yes"}, {"executor": 4}, {"checkpoint": __file__}, {"checkpoint": 1}],
)
def test_bad_options(bad):
    with pytest.raises(InvalidInput, match=next(iter(bad))), options(**bad):
        pass
