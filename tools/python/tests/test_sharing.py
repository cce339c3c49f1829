"""Interrupts, threads, forks, and the command beside Python."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
from conftest import COMMAND, ENDLESS, Command

import combo_scd
from combo_scd import Store, Term

# Only a broken interrupt takes this long.
PATIENCE = 60
pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


@contextmanager
def ctrl_c_soon() -> Iterator[None]:
    # The timer's thread can send the signal only if the request has released the GIL.
    timer = threading.Timer(0.4, os.kill, (os.getpid(), signal.SIGINT))
    started = time.monotonic()
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
    assert time.monotonic() - started < PATIENCE / 2


@contextmanager
def running(store: Store) -> Iterator[None]:
    """Has another thread in the middle of a reduction."""
    has_begun = threading.Event()
    with ThreadPoolExecutor() as pool:
        run = pool.submit(
            store.reduce,
            ENDLESS,
            remember="results",
            timeout=PATIENCE,
            progress=lambda _: has_begun.set(),
        )
        assert has_begun.wait(PATIENCE)
        try:
            yield
        finally:
            store.interrupt()
        assert run.result().stop == "interrupt"


def in_fork(work: Callable[[], object]) -> None:
    child = multiprocessing.get_context("fork").Process(target=work)
    child.start()
    child.join(PATIENCE)
    child.kill()
    assert child.exitcode == 0


@pytest.mark.parametrize("remember", ["all", "results"])
def test_ctrl_c_stops_a_reduction_saved(store: Store, remember: str) -> None:
    def interrupt(_: object) -> None:
        os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt) as caught:
        store.reduce(ENDLESS, remember=remember, timeout=PATIENCE, progress=interrupt)
    answer, [job] = caught.value.answer, store.jobs()
    assert (answer.stop, job.status, job.steps) == ("interrupt", "suspended", answer.steps)
    assert answer.resume in caught.value.__notes__[0]
    assert store.resume(max_steps=7).steps == 7
    assert store.jobs()[0].steps == answer.steps + 7


@pytest.mark.parametrize(
    "request_",
    [
        lambda: Store().census(14, timeout=PATIENCE),
        lambda: Store().run(ENDLESS.replace("Y (", r"\input. Y ("), timeout=PATIENCE),
        lambda: combo_scd.steps(ENDLESS, last=True, max_steps=10**15, timeout=PATIENCE).finish(),
        lambda: combo_scd.grade(r"eval long : 9 9 9 (\x -> x) a =~> a", timeout=PATIENCE),
    ],
    ids=["census", "program", "steps", "grade"],
)
def test_ctrl_c_stops_other_long_requests(request_: Callable[[], object]) -> None:
    with ctrl_c_soon(), pytest.raises(KeyboardInterrupt):
        request_()
    assert Store().reduce("I a").status == "normal"


def test_a_handler_that_raises_nothing_gets_the_stopped_answer() -> None:
    seen = []
    before = signal.signal(signal.SIGINT, lambda number, _: seen.append(number))
    try:
        with ctrl_c_soon():
            answer = Store().reduce(ENDLESS, remember="results", timeout=PATIENCE)
        os.kill(os.getpid(), signal.SIGINT)
        assert Store().reduce("I a").status == "normal"
    finally:
        signal.signal(signal.SIGINT, before)
    assert (answer.stop, seen) == ("interrupt", [signal.SIGINT] * 2)


def test_a_callback_cannot_use_its_own_store(store: Store) -> None:
    with pytest.raises(combo_scd.UsageError, match="from a callback"):
        store.reduce(ENDLESS, timeout=PATIENCE, progress=lambda _: store.jobs())
    assert store.jobs()[0].status == "suspended"


def test_threads_take_turns(store: Store) -> None:
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(store.reduce, (f"S K K {number} * 2" for number in range(40)))
        assert [int(answer.result) for answer in answers] == list(range(0, 80, 2))
    with running(store), ctrl_c_soon(), pytest.raises(KeyboardInterrupt):
        store.jobs()


def test_a_store_is_carried_over_a_fork(store: Store) -> None:
    # So many steps start the threads that make a store's pages ready.
    store.reduce(ENDLESS, max_steps=2_000_000)

    def go_on() -> None:
        assert store.resume(max_steps=4_000_000).steps == 4_000_000
        store.close()

    in_fork(go_on)
    assert store.resume(max_steps=1).steps == 1
    assert store.jobs()[0].steps == (6_000_001 if store.path else 2_000_001)


def test_a_fork_in_the_middle_of_a_request_gets_an_error(store: Store) -> None:
    def refused() -> None:
        with pytest.raises(combo_scd.UsageError, match="forked"):
            store.reduce("I a")
        assert Store(store.path).reduce("I b").result == Term("b")

    with running(store):
        in_fork(refused)
    assert store.resume(max_steps=5).steps == 5


def test_the_command_and_python_use_one_store_at_once(folder: Path, combo: Command) -> None:
    store = Store(folder)
    with running(store):
        assert combo("reduce", "K a b").stdout == "a\n"
    assert store.query("K a b").result == Term("a")
    words = [COMMAND, "resume", "--store", folder, "--timeout", str(PATIENCE)]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as command:
        while "running" not in [job.status for job in store.jobs()]:
            assert command.poll() is None
            time.sleep(0.02)
        assert store.reduce("K c d").result == Term("c")
        command.send_signal(signal.SIGINT)
        assert "combo resume" in command.communicate()[1]
    assert (command.returncode, combo("query", "K c d").stdout) == (130, "c\n")
    assert combo("check", "--deep").returncode == 0


def test_the_wheels_command_is_native_and_the_module_needs_nothing(combo: Command) -> None:
    assert not COMMAND.read_bytes().startswith(b"#!")
    assert combo("reduce", "D D").returncode == 3
    others = "{'IPython', 'pandas', 'networkx'}"
    subprocess.check_call(
        [sys.executable, "-c", f"import sys, combo_scd; assert not {others} & set(sys.modules)"]
    )
