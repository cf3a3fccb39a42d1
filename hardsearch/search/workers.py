"""Trials as Ray tasks. Ray keeps its worker processes alive between tasks, and replaces those that die."""

from __future__ import annotations

import math
import pickle
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from filelock import FileLock

from hardsearch import __version__
from hardsearch.compiling import cache_root
from hardsearch.errors import HardsearchError, InputError
from hardsearch.files import write_atomically
from hardsearch.search.spaces.space import Outcome, Task

T = TypeVar("T")

_warm: set[str] = set()


@dataclass(frozen=True)
class Report:
    """What came back from a worker: an outcome or else an error. `lost` means that the worker died."""

    outcome: Outcome | None
    seconds: float = 0.0
    error: str = ""
    lost: bool = False


def warm_up(key: str, task: Task) -> None:
    """Load a kind of task's kernels, once in a process. `key` names the kind, for this leg of this run.

    On each machine the first process does so alone, since several that fill a cold cache at once can
    crash. It leaves the key behind, so that the others need not queue.
    """
    if key in _warm:
        return
    if root := cache_root():
        recent = root / "warm.txt"
        with FileLock(root / "warm.lock"):
            keys = recent.read_text(encoding="utf-8").splitlines() if recent.exists() else []
            if key not in keys:
                task.warm_up()
                write_atomically(recent, "\n".join([*keys[-50:], key]))
                _warm.add(key)
                return
    task.warm_up()
    _warm.add(key)


def perform(payload: bytes, stretch: float, seconds_left: float) -> Report:
    """A worker's whole job."""
    deadline = time.monotonic() + seconds_left
    start = time.perf_counter()
    try:
        key, task = pickle.loads(payload)
        warm_up(key, task)
        start = time.perf_counter()
        return Report(task.run(stretch, max(deadline, time.monotonic() + 0.2)), time.perf_counter() - start)
    except Exception as error:
        cause = str(error) if isinstance(error, HardsearchError) else f"{type(error).__name__}: {error}"
        return Report(None, time.perf_counter() - start, " ".join(cause.split()))


def _front_door(version: str) -> Callable[[bytes, float, float], Any]:
    """A function that travels by value, so it runs even on a node with another hardsearch, or none."""

    def trial(payload: bytes, stretch: float, seconds_left: float) -> Any:
        import socket

        try:
            from hardsearch import __version__ as found
        except ImportError:
            found = "missing"
        if found != version:
            return f"hardsearch is {found} on node {socket.gethostname()} and {version} here; they must agree"
        from hardsearch.search.workers import perform

        return perform(payload, stretch, seconds_left)

    return trial


def send_by_value(function: Callable[..., Any]) -> None:
    """Have the user's module travel with the tasks, as the workers may not have its file."""
    from ray import cloudpickle

    module = sys.modules.get(getattr(function, "__module__", ""))
    if module is not None and module.__name__.partition(".")[0] not in (
        "hardsearch",
        "__main__",
        "functools",
    ):
        cloudpickle.register_pickle_by_value(module)


class Workers(Generic[T]):
    """The trials in flight, each with the caller's tag. `most` caps them; else every CPU of Ray gets one.

    An `embedded` Ray is not asked for its CPUs, of which it has `most`. A SIGTERM to the process group ends
    its head too, and Ray ends a process that waits a minute for a dead head, before anything is archived.
    """

    def __init__(self, most: int | None, embedded: bool = False) -> None:
        import ray

        self._ray, self._most = ray, most
        self._remote = ray.remote(num_cpus=1, max_retries=0)(_front_door(__version__))
        self._flying: dict[Any, T] = {}
        self._cpus, self._counted = (most, math.inf) if embedded and most else (0, -1.0)

    def __len__(self) -> int:
        return len(self._flying)

    @property
    def capacity(self) -> int:
        """It follows the nodes as they join and leave."""
        if time.monotonic() > self._counted + 1:
            self._cpus, self._counted = int(self._ray.cluster_resources().get("CPU", 0)), time.monotonic()
        return min(self._cpus, self._most or self._cpus)

    def submit(self, tag: T, key: str, task: Task, stretch: float, seconds_left: float) -> None:
        from ray import cloudpickle

        try:
            payload = cloudpickle.dumps((key, task))
        except Exception as error:
            raise InputError(f"your family or algorithm cannot be sent to a worker: {error}") from error
        self._flying[self._remote.remote(payload, stretch, seconds_left)] = tag

    def collect(self, timeout: float) -> list[tuple[T, Report]]:
        """The trials that have ended, after waiting at most so long for the first."""
        if not self._flying:
            time.sleep(timeout)
            return []
        ready, rest = self._ray.wait(list(self._flying), timeout=timeout)
        if ready and rest:
            ready += self._ray.wait(rest, num_returns=len(rest), timeout=0)[0]
        return [(self._flying.pop(reference), self._report(reference)) for reference in ready]

    def abandon(self) -> None:
        for reference in self._flying:
            self._ray.cancel(reference, force=True)
        self._flying.clear()

    def _report(self, reference: Any) -> Report:
        try:
            report = self._ray.get(reference)
        except self._ray.exceptions.RayTaskError as error:
            return Report(None, error=f"a worker could not load the trial: {error.cause!r}")
        except self._ray.exceptions.RayError as error:
            return Report(None, error=f"its worker was lost ({type(error).__name__})", lost=True)
        if isinstance(report, str):
            raise InputError(report)
        return report
