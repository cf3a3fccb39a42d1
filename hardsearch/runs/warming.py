"""Compiling on the workers, without spending a run's time on it.

On an empty cache the kernels of a search take most of a minute to compile. Each kind of task needs only some
of them, so the workers compile side by side, and a kind's tasks begin as soon as its own kernels are there.

Warming up runs the user's code on an instance that need not be the task's own, such as a family's default
member. If it fails there, that kind's tasks do without it, so that one bad instance does not fail them all.
"""

from collections import Counter, deque
from dataclasses import dataclass
from typing import Generic, NamedTuple

from hardsearch.cluster.nodes import Load
from hardsearch.cluster.tasks import Preparation, Report, Task
from hardsearch.cluster.warming_up import WARM_UP_SECONDS
from hardsearch.runs.dispatching import Assignment, Tag, Work
from hardsearch.time_limit import PATIENCE


@dataclass(frozen=True)
class WarmUp:
    """A task that only compiles or loads the kernels of another."""

    task: Task

    def warm_up(self) -> None:
        self.task.warm_up()

    def run(self, stretch: float, deadline: float) -> Preparation:
        return Preparation.WARMED


@dataclass(frozen=True)
class WithoutWarmUp:
    """A task that compiles its kernels as it comes to need them."""

    task: Task

    def warm_up(self) -> None:
        """Nothing is done."""

    def run(self, stretch: float, deadline: float) -> object:
        return self.task.run(stretch, deadline)


class Sent(NamedTuple, Generic[Tag]):
    assignment: Assignment[Tag]
    is_warm_up: bool


class WarmedFirst(Work[Sent[Tag]]):
    """The same work, but until a worker has the kernels of a kind, each task of that kind follows a `WarmUp`.

    The clock stands meanwhile. The tasks are the same ones, in the same order, as with a full cache.
    """

    def __init__(self, work: Work[Tag]) -> None:
        self._work = work
        self.clock = work.clock
        self.pace = work.pace
        self._warm: set[str] = set()  # the kinds for which a warm-up has ended, in whatever way
        self._succeeded: set[str] = set()
        self._failed: set[str] = set()
        self._warming = Counter[str]()  # the warm-ups in flight, of each kind that is not yet warm
        self._ready = deque[Assignment[Tag]]()
        self._reading = self.clock.elapsed
        self._stood = 0.0

    def next_task(self, in_flight: int) -> Assignment[Sent[Tag]] | None:
        self._hold_the_clock()
        if self._ready:
            return self._sent(self._ready.popleft(), is_warm_up=False)
        if (assignment := self._work.next_task(in_flight)) is None:
            return None
        if is_cold := assignment.kind not in self._warm:
            self._warming[assignment.kind] += 1
        return self._sent(assignment, is_cold)

    def record(self, tag: Sent[Tag], report: Report, workers: int) -> None:
        """A warm-up's failure is not recorded. If its task meets the same fault, that reports it."""
        self._hold_the_clock()
        if not tag.is_warm_up:
            return self._work.record(tag.assignment.tag, report, workers)
        kind = tag.assignment.kind
        if report.stuck and kind not in self._warm:
            self._count_as_spent(report.seconds or PATIENCE)
        if report.outcome is not None:
            self._succeeded.add(kind)
        elif not (report.given_up or report.fatal):  # a fatal error must come again, to end the run
            self._failed.add(kind)
        self._warm.add(kind)
        self._warming.pop(kind, None)
        return self._ready.append(tag.assignment)

    def status(self, load: Load | None) -> object:
        self._hold_the_clock()
        return self._work.status(load)

    def is_overdue(self) -> bool:
        return self._work.is_overdue()

    def flush(self, last: bool) -> None:
        self._work.flush(last)

    def _sent(self, assignment: Assignment[Tag], is_warm_up: bool) -> Assignment[Sent[Tag]]:
        _, kind, task = assignment
        if is_warm_up:
            task = WarmUp(task)
        elif kind in self._failed - self._succeeded:
            task = WithoutWarmUp(task)
            kind = f"{kind}, without a warm-up"  # so that it waits for no worker that is still stuck in one
        return Assignment(Sent(assignment, is_warm_up), kind, task)

    def _count_as_spent(self, seconds: float) -> None:
        """The user's code was stuck for so long, which was no compiling. The run keeps half of its time."""
        self.clock.set_back(-min(seconds, max(0.0, self.clock.left / 2)))
        self._reading = self.clock.elapsed

    def _hold_the_clock(self) -> None:
        """Put it back to its last reading, if a warm-up has been in flight since. That has a limit."""
        if self._warming and self._stood < WARM_UP_SECONDS:
            passed = max(0.0, self.clock.elapsed - self._reading)
            self._stood += passed
            self.clock.set_back(passed)
        self._reading = self.clock.elapsed
