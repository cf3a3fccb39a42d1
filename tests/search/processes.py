"""Real hardsearch processes, and the patience to wait for them."""

import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

# A small family whose trials are exact and short, so that a signal lands in the driver's writes.
QUICK = "--family planted --param pairs=3..7 --zoo z"


def until(condition, seconds=240):
    """Long enough for a cold compile on a busy machine; a pass never waits for it."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


def finished_trials(name):
    journal = Path("runs", name, "study.journal")
    return journal.read_bytes().split(b"\n")[1:-1] if journal.exists() else []


def await_trials(name, more, driver):
    wanted = len(finished_trials(name)) + more
    until(lambda: len(finished_trials(name)) >= wanted or driver.poll() is not None)
    assert len(finished_trials(name)) >= wanted, driver.communicate()


def running(processes):
    alive = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            alive += [process] * (process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return alive


def end(process):
    """Kill a process that a test started, and all that it started."""
    with suppress(psutil.NoSuchProcess):
        for member in [*process.children(recursive=True), process]:
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


@contextmanager
def started(line, env=None):
    command = [sys.executable, "-P", "-m", "hardsearch", *line.split()]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with psutil.Popen(command, **pipes, text=True, env=env, start_new_session=True) as process:
        try:
            yield process
        finally:
            end(process)
