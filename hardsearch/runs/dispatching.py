"""The one loop over Ray: whenever a worker is free it gets a task, and no worker waits for another.

Faults of the cluster are dealt with below it, in `cluster/scheduling.py`, so every kind of run gets the same:
one report for each task, whatever happens to its node. If Ray itself is lost, the run stops as on SIGTERM.
"""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from threading import Event
from typing import Any, Generic, NamedTuple, TypeVar

from hardsearch.cluster.nodes import Load
from hardsearch.cluster.tasks import Report, Task
from hardsearch.cluster.workers import OwnProcess, Workers

Tag = TypeVar("Tag")
Progress = Callable[[Any], object]  # it gets a line of text, or the status of its kind of run

HEADROOM = 1.5  # tasks are lengthened until the driver could feed this many times its workers


class Assignment(NamedTuple, Generic[Tag]):
    """A task, with a `tag` that comes back with its report. Tasks of one `kind` need the same kernels."""

    tag: Tag
    kind: str
    task: Task


class Clock:
    """A run's seconds over all its invocations, and how many are left until its `target`."""

    def __init__(self, elapsed: float = 0.0, target: float | None = None) -> None:
        self._origin = time.monotonic() - elapsed
        self.target = math.inf if target is None else target

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._origin

    @property
    def left(self) -> float:
        return self.target - self.elapsed

    def set_back(self, seconds: float) -> None:
        self._origin += seconds


class Pace:
    """It lengthens the tasks, by the factor `stretch`, where the driver could not otherwise feed all workers.

    `driver_seconds` is a running mean of the driver's own time for each task.
    """

    def __init__(self) -> None:
        self.stretch, self.driver_seconds = 1.0, 0.0
        self._task_seconds, self._count = 1.0, 0  # a task's mean length before it is stretched

    def learn(self, driver_seconds: float, task_seconds: float, workers: int) -> None:
        self._count = min(self._count + 1, 20)
        self.driver_seconds += (driver_seconds - self.driver_seconds) / self._count
        self._task_seconds += (task_seconds / self.stretch - self._task_seconds) / self._count
        if workers > 8:
            needed = HEADROOM * workers * self.driver_seconds / max(self._task_seconds, 1e-3)
            self.stretch = min(max(1.0, needed), 100.0)


class Work(ABC, Generic[Tag]):
    """The tasks of one invocation of a run, as the driver hands them out and takes their results in."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.pace = Pace()

    @abstractmethod
    def next_task(self, in_flight: int) -> Assignment[Tag] | None:
        """None if there is none for now. With none `in_flight` either, that ends the loop."""

    @abstractmethod
    def record(self, tag: Tag, report: Report, workers: int) -> None:
        """Take in a task's outcome or error. It raises if too much has failed to go on.

        A task that was `given_up` with its node must not count towards that.
        """

    @abstractmethod
    def status(self, load: Load | None) -> object:
        """How far the work is, for the progress display. There is no `load` in the driver's own process."""

    def is_overdue(self) -> bool:
        """Whether the tasks in flight are no longer worth waiting for."""
        return False

    def flush(self, last: bool) -> None:
        """Store what `record` has held back. It may wait for a later call, unless this is the `last`."""


def dispatch(
    work: Work[Tag],
    workers: Workers[Tag] | OwnProcess[Tag],
    stop: Event,
    progress: Progress,
) -> None:
    """Keep the workers busy until there is no task left, the work is overdue, or `stop` is set.

    It sets `stop` itself if Ray is lost.
    """
    try:
        while not stop.is_set() and not work.is_overdue():
            started = time.perf_counter()
            while len(workers) < workers.room and not stop.is_set():
                if (assignment := work.next_task(len(workers))) is None:
                    break
                workers.submit(*assignment, work.pace.stretch, work.clock.left)
            progress(work.status(workers.load))
            if not workers:
                return
            waiting = time.perf_counter()
            ended = workers.collect(0.25)
            waited = time.perf_counter() - waiting
            workers.tell(progress)
            if workers.awaits_a_first_cpu:
                work.clock.set_back(waited)
            if workers.gone and not stop.is_set():
                progress(f"{workers.gone}, so the run stops here")
                stop.set()
            for tag, report in ended:
                # A signal to the whole process group reaches the workers too, which is no failure of a task.
                if report.outcome is not None or not stop.is_set():
                    work.record(tag, report, workers.capacity)
            work.flush(last=False)
            if lengths := [report.seconds for _, report in ended if report.outcome is not None]:
                busy = time.perf_counter() - started - waited
                work.pace.learn(busy / len(ended), lengths[0], workers.capacity)
        work.flush(last=True)
        workers.name_the_stuck(progress)
    finally:
        work.flush(last=True)
