"""How well a search uses its workers, and what its driver costs."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import optuna

import hardsearch
from benchmarks.measuring import Row, at_least, under
from hardsearch.algorithms import get_algorithm
from hardsearch.search.cluster import connected
from hardsearch.search.driver import Driver
from hardsearch.search.pool import Pool
from hardsearch.search.settings import Settings
from hardsearch.search.spaces import spaces_for
from hardsearch.search.workers import Report, Workers
from hardsearch.search.writer import RunWriter

SEARCH_SECONDS = 60
SETTINGS = Settings(algorithm="rdo", seed=1)


def rows() -> Iterator[Row]:
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        busy, trial_seconds, driver_seconds = _default_search(Path(folder))
        detail = f"of {SEARCH_SECONDS} s on two workers, Ray's start included"
        yield Row("workers' time spent evaluating", f"{busy:.1%}", "at least 90%", busy >= 0.9, detail)
        fed = trial_seconds / driver_seconds
        detail = f"trials of {trial_seconds:.2f} s, at {1e3 * driver_seconds:.1f} ms of the driver each"
        yield Row("workers that one driver can feed", f"{fed:,.0f}", "at least 500", fed >= 500, detail)
        yield _two_workers()
        yield _long_run(Path(folder))
    yield _start_up()


def _default_search(folder: Path) -> tuple[float, float, float]:
    """The workers' busy share, a trial's mean length, and the driver's time for each."""
    seen = []
    hardsearch.run_search(
        time=SEARCH_SECONDS, workers=2, seed=1, name="a", runs=folder, zoo=folder, progress=seen.append
    )
    trials = hardsearch.open_run("a", runs=folder).trials()
    last = [status for status in seen if not isinstance(status, str)][-1]
    return (
        trials["seconds"].sum() / 2 / trials["elapsed"].max(),
        trials["seconds"].mean(),
        last.driver_seconds,
    )


def _two_workers() -> Row:
    space = spaces_for(SETTINGS, get_algorithm("rdo"), None, None)[1]
    tasks = [space.task(space.first[0], Pool(), seed) for seed in (1, 1, 1, 1)]

    def seconds(count: int) -> float:
        workers, waiting, start = Workers(count), list(tasks), time.perf_counter()
        while waiting or workers:
            while waiting and len(workers) < count:
                workers.submit(None, "rdo blueprint", waiting.pop(), 1.0, 1e9)
            workers.collect(1)
        return time.perf_counter() - start

    with connected(None, 2):
        one, two = map(min, zip(*[(seconds(1), seconds(2)) for _ in range(3)], strict=True))
    return at_least(
        "two workers against one", one / two, 1.8, f"the same four trials in {two:.2f} s and {one:.2f} s"
    )


def _long_run(folder: Path) -> Row:
    """The real proposals and the real folder, with a few real outcomes replayed in place of workers."""
    spaces = spaces_for(SETTINGS, get_algorithm("rdo"), None, None)
    outcomes = {
        s.name: [s.task(s.first[-1], Pool(), seed).run(0.02, 1e18) for seed in range(7)] for s in spaces
    }
    writer = RunWriter(folder, (name for space in spaces for name in space.distributions))
    driver, seconds = Driver(writer, spaces, 1, "rdo"), []
    for trial in range(10_000):
        start = time.perf_counter()
        ticket = driver.propose()
        ticket.proposer.space.task(ticket.values, writer.pool, ticket.seed)
        driver.record(ticket, Report(outcomes[ticket.proposer.space.name][trial % 7], 1.0), 2)
        seconds.append(time.perf_counter() - start)
    early, late = statistics.mean(seconds[500:1000]), statistics.mean(seconds[-500:])
    detail = f"{1e3 * late:.1f} ms against {1e3 * early:.1f} ms, without Ray"
    return under("the driver's time per trial at 10,000 trials against 1,000", late / early, 2, detail)


def _start_up() -> Row:
    def seconds() -> float:
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", "hardsearch", "eval", "paw"], check=True, capture_output=True)
        return time.perf_counter() - start

    best = min(seconds() for _ in range(5))
    return Row("`eval paw` with a warm cache", f"{best:.2f} s", "about 1 s", best < 1.25)
