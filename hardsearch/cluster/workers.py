"""The workers that a run's loop hands its tasks to: those of Ray, or the driver's own process."""

from __future__ import annotations

import math
import os
import secrets
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from queue import Empty
from threading import Event
from typing import Any, Generic, TypeVar

from hardsearch.cluster import notes, relay
from hardsearch.cluster.addresses import is_connected
from hardsearch.cluster.front_door import front_door
from hardsearch.cluster.messages import Gone, Open
from hardsearch.cluster.nodes import Account, Load
from hardsearch.cluster.scheduling import Scheduler
from hardsearch.cluster.tasks import Report, Task
from hardsearch.errors import HardsearchError, InputError
from hardsearch.kernel_cache import cache_root
from hardsearch.machine import usable_cpus
from hardsearch.time_limit.limits import Limit, current
from hardsearch.usercode.loading import loaded_modules
from hardsearch.usercode.pickling import by_value

T = TypeVar("T")
Say = Callable[[str], object]

PATIENCE = 45.0  # seconds, unless HARDSEARCH_PATIENCE gives others
START_SECONDS = 300.0  # in which Ray must have started, or been joined
SILENCE = 20.0  # seconds without a first answer, after which the user is told why that may be
SIGNAL_SECONDS = 0.2  # by which a signal that is sent to every process may reach a task's own program first
LAST_LOOK = 0.1  # of the patience, for which the notes of the tasks that are abandoned are waited for
OWN_HEAD = 4  # times the patience, for which the head may keep silent where no address was given
LONGEST_STEP = 2.0  # seconds. A longer pause is the driver's own, and is not held against the nodes

_EVERYWHERE = {"__main__", "hardsearch", "networkx", "numba", *sys.stdlib_module_names}


def patience() -> float:
    """The seconds for which a node or the head may keep silent, and a call of the user's code may last."""
    given = os.environ.get("HARDSEARCH_PATIENCE") or PATIENCE
    with suppress(ValueError):
        if 2 <= float(given) < math.inf:
            return float(given)
    raise InputError(f"HARDSEARCH_PATIENCE must be a number of seconds, at least 2, not {given!r}")


@contextmanager
def started_workers(
    address: str | None, most: int | None, callables: Iterable[object], stop: Event | None = None
) -> Iterator[Workers[Any]]:
    """Workers on the cluster at `address`, or else on this machine. `stop` ends the wait for Ray.

    The modules of the functions and classes in `callables` travel with the tasks, as a worker may lack their
    files.
    """
    modules = {getattr(one, "__module__", None) or "" for one in callables if one}
    own = {name for name in modules if name.partition(".")[0] not in _EVERYWHERE}
    with relay.in_a_thread() if is_connected() else relay.in_a_process(cache_root(), bool(address)) as line:
        workers: Workers[Any] = Workers(line, address, most)
        workers.runs_own_code = any(name.partition(".")[0] != "hardsearch" for name in modules)
        workers.await_ray(stop or Event())
        with by_value(own | loaded_modules()):
            yield workers


class OwnProcess(list[tuple[T, Task]]):
    """It stands in for `Workers` where starting Ray would take longer than the work. Errors are raised."""

    room = capacity = 1
    load = None
    gone = ""
    awaits_a_first_cpu = False

    def __init__(self, stop: Event) -> None:
        self._stop = stop

    def tell(self, say: Say) -> None:
        """There is nothing to tell."""

    def name_the_stuck(self, say: Say) -> None:
        """No task is left behind."""

    def submit(self, tag: T, kind: str, task: Task, stretch: float, seconds_left: float) -> None:
        self.append((tag, task))

    def collect(self, timeout: float) -> list[tuple[T, Report]]:
        tag, task = self.pop()
        start = time.perf_counter()
        try:
            return [(tag, Report(task.run(1.0, math.inf), time.perf_counter() - start))]
        except HardsearchError:
            time.sleep(SIGNAL_SECONDS)
            if self._stop.is_set():  # Ctrl-C has ended a program that the task ran
                return []
            raise


class Workers(Generic[T]):
    """The tasks in flight, each with the caller's tag. `most` caps them; else every CPU of Ray gets one.

    It joins the scheduler, which decides, to the `line` of a relay, which acts.
    """

    def __init__(self, line: relay.Line, address: str | None, most: int | None) -> None:
        from ray import cloudpickle

        self._line, self._most = line, most
        self._invocation = secrets.token_hex(8)  # a worker warms up anew for each, as code may differ
        self._scheduler = Scheduler[T](line.orders.put, f"{self._invocation}-", most, patience())
        self._scheduler.slowest_call = (current.get() or Limit()).longest.seconds
        if address is None:  # a head on this machine is silent only while the machine is overloaded
            self._scheduler.head_patience *= OWN_HEAD
        with by_value([notes.__name__]):
            functions = cloudpickle.dumps((front_door(), notes.read_notes))
        line.orders.put(Open(address, most or usable_cpus(), functions, f"{self._invocation}-"))
        self._time = self._silent_since = time.monotonic()
        self._is_remote = address is not None
        self._said: set[str] = set()
        self.runs_own_code = False  # of the user's

    def await_ray(self, stop: Event) -> None:
        """Wait for the first list of nodes."""
        for _ in range(int(START_SECONDS / SIGNAL_SECONDS)):
            if stop.is_set():
                return
            with suppress(Empty):
                news = self._line.news.get(timeout=SIGNAL_SECONDS)
                if isinstance(news, Gone) and not stop.wait(SIGNAL_SECONDS):
                    raise InputError(news.reason)
                self._scheduler.hear(news)
                self._time = self._silent_since = time.monotonic()
                return
        raise InputError(f"Ray has not answered in {START_SECONDS:.0f} s")

    def __len__(self) -> int:
        return len(self._scheduler)

    @property
    def capacity(self) -> int:
        """The number of tasks that can run at once. It changes as nodes join and leave."""
        return self._scheduler.capacity

    @property
    def room(self) -> int:
        """How many tasks to have in flight."""
        return self._scheduler.room

    @property
    def load(self) -> Load:
        return self._scheduler.load

    @property
    def gone(self) -> str:
        """Why Ray can no longer be used, if so."""
        return self._scheduler.gone

    @property
    def awaits_a_first_cpu(self) -> bool:
        return not self._scheduler.nodes

    @property
    def accounts(self) -> list[Account]:
        """What each node has done so far."""
        return [node.account for node in self._scheduler.nodes.values()]

    def submit(self, tag: T, kind: str, task: Task, stretch: float, seconds_left: float) -> None:
        from ray import cloudpickle

        try:
            payload = cloudpickle.dumps((f"{self._invocation} {kind}", task))
        except Exception as error:
            raise InputError(f"your own code cannot be sent to a worker: {error}") from error
        self._scheduler.submit(tag, payload, stretch, seconds_left)

    def collect(self, timeout: float) -> list[tuple[T, Report]]:
        """The tasks that have ended, after waiting at most so long for any news."""
        scheduler = self._scheduler
        now = time.monotonic()
        scheduler.advance(min(now - self._time, LONGEST_STEP))
        self._time = now
        with suppress(Empty):
            scheduler.hear(self._line.news.get(timeout=0 if scheduler.ended else timeout))
            while True:
                scheduler.hear(self._line.news.get_nowait())
        ended, scheduler.ended = scheduler.ended, []
        if ended:
            self._silent_since = math.inf
        return ended

    def tell(self, say: Say) -> None:
        """Say what has happened to the nodes and, once each, what is being waited for."""
        lines, self._scheduler.lines = self._scheduler.lines, []
        if (awaited := self._awaited()) and awaited not in self._said:
            self._said.add(awaited)
            lines.append(awaited)
        for line in lines:
            say(line)

    def name_the_stuck(self, say: Say) -> None:
        """Before the tasks in flight are abandoned, say which of them are held up by the user's code."""
        if not self.runs_own_code:
            return
        end = time.monotonic() + LAST_LOOK * patience()
        nodes = self._scheduler.take_a_last_look()
        with suppress(Empty):
            while not self.gone and any(node.asked is not None for node in nodes):
                news = self._line.news.get(timeout=max(0.0, end - time.monotonic()))
                self._scheduler.hear_at_last(news)
        for line in self._scheduler.lines:
            say(line)

    def _awaited(self) -> str:
        if not self.capacity:
            self._silent_since = max(self._silent_since, time.monotonic())
            has = "has none" if self.awaits_a_first_cpu else "has none left that works"
            return f"waiting for a CPU: the cluster {has}. One is asked for, and a node may join at any time"
        if self._is_remote and time.monotonic() > self._silent_since + SILENCE:
            return "waiting for the first worker: it may be compiling, or other jobs may hold every CPU"
        if self.capacity < (self._most or 0):
            return f"the cluster has fewer than {self._most} CPUs; more are asked for, and used as they join"
        return ""
