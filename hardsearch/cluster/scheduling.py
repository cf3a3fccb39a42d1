"""Which task goes to which node, and what is done when a node or a task goes wrong. Nothing here calls Ray.

A node gets a task for each of its CPUs and no more, so a bad node holds up only its own share.

A node is dropped when Ray declares it dead, when it says that it cannot do the work, or when it keeps silent
for `patience` seconds although it was asked for its notes. The notes also show a task that has not begun, as
other jobs hold the node's CPUs, and a worker that is halted.

An error may be the task's fault or the node's. It counts against the task if the node's previous task went
well. Otherwise the task is tried on another node, and if it succeeds there, the first node gets a strike.
"""

import pickle
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Generic, TypeVar

from hardsearch.cluster.messages import (
    Cancel,
    Census,
    Gone,
    Look,
    Lost,
    News,
    Order,
    Request,
    Returned,
    Run,
    Seen,
)
from hardsearch.cluster.nodes import STRIKES, Load, Node, State
from hardsearch.cluster.notes import ENDED, HALTED, LOADING, RUNNING
from hardsearch.cluster.sparingly import Sparingly
from hardsearch.cluster.tasks import Preparation, Report
from hardsearch.errors import InputError

T = TypeVar("T")

LOOKS = 5  # at a node with a long task, within the patience
LOADING_PATIENCE = 20  # times the patience, for which a worker may import and compile
NODES_TRIED = 3  # by one task, where the latest task of every node has failed
SLOWER = 4  # a call of the user's code may last this many times as long as the longest task that went well
SHORTEST_CALL = 10.0  # seconds that it may last however little time the run has, unless the patience is less
LATE = 2.0  # seconds that a task must have lasted, for its note to be read before it is abandoned

_PHASES = "", LOADING, RUNNING, HALTED  # the notes that do not name the user's code


@dataclass(eq=False)
class _Job(Generic[T]):
    """A task on its way to a report, which may take it to several nodes."""

    tag: T
    payload: bytes
    stretch: float
    deadline: float
    failures: dict[Node, Report] = field(default_factory=dict)


@dataclass
class _Attempt(Generic[T]):
    """A job on a node. Its `note` is empty if it has not begun, and has been the same `since` then."""

    job: _Job[T]
    node: Node
    sent: float
    note: str | None = None
    since: float = 0.0


class Scheduler(Generic[T]):
    """It is told the news and the passing of time, and sends orders. Every task gets exactly one report.

    `most` caps the tasks in flight. Reports collect in `ended`, and what to tell the user in `lines`. `gone`
    is why Ray can no longer be used. It raises InputError if no node can do the work.
    """

    def __init__(self, send: Callable[[Order], None], prefix: str, most: int | None, patience: float) -> None:
        self._send, self._most, self._patience = send, most, patience
        self._tokens = (f"{prefix}{number}" for number in count())
        self._queue = deque[_Job[T]]()
        self._attempts: dict[str, _Attempt[T]] = {}
        self._working: list[Node] = []
        self._now = self._census_time = self._checked = 0.0
        self._longest: float | None = None  # of the tasks that went well
        self._request = Request(0, ())
        self._name = Sparingly(lambda line: self.lines.append(line))
        self.nodes: dict[str, Node] = {}  # all that have had a CPU
        self.ended: list[tuple[T, Report]] = []
        self.lines: list[str] = []
        self.gone = ""
        self.head_patience = patience
        self.slowest_call = 0.0  # of the user's code, that has been seen to return in the driver

    def __len__(self) -> int:
        return len(self._queue) + len(self._attempts) + len(self.ended)

    @property
    def capacity(self) -> int:
        cpus = sum(node.account.cpus for node in self._working)
        return min(cpus, self._most or cpus)

    @property
    def room(self) -> int:
        """How many tasks to have in flight. Without a CPU it is one, which waits."""
        wanted = len(self) + sum(node.free for node in self._working if not node.is_suspect)
        return max(1, min(wanted, self._most or wanted))

    @property
    def load(self) -> Load:
        busy = [attempt.node for attempt in self._attempts.values() if attempt.note != ""]
        working = len(self._working)
        return Load(self.capacity, len(busy), working, len(set(busy)), len(self.nodes) - working)

    def submit(self, tag: T, payload: bytes, stretch: float, seconds_left: float) -> None:
        if not self._place(job := _Job(tag, payload, stretch, self._now + seconds_left)):
            self._queue.append(job)

    def hear(self, news: News) -> None:
        match news:
            case Census():
                self._count(news)
            case Seen():
                self._read(news)
            case Gone(reason):
                self.gone = self.gone or reason
            case Returned() | Lost() if news.token in self._attempts:
                self._end(news)
        self._place_the_queue()

    def advance(self, seconds: float) -> None:
        """Let time pass. The caller has submitted all that it could, so a CPU that is still free is spare."""
        self._now += seconds
        if self._now < self._checked + self._patience / LOOKS / 10:
            return
        self._checked = self._now
        if self._now > self._census_time + self.head_patience:
            self.gone = self.gone or f"the Ray head has not answered for {self.head_patience:g} s"
        for node in self._working:
            self._check_on(node)
        for token, attempt in list(self._attempts.items()):
            if attempt.note == "":
                self._move(token, attempt)
        self._place_the_queue()

    def take_a_last_look(self) -> list[Node]:
        """Ask for the notes of the nodes that have had a task for long, and return those nodes."""
        late = {attempt.node for attempt in self._attempts.values() if self._now > attempt.sent + LATE}
        for node in late:
            self._look(node)
        return list(late)

    def hear_at_last(self, news: News) -> None:
        """Take in news while the run is ending. No task is sent or ended any more, so the news serves only to
        name the user's code that is still running.
        """
        if isinstance(news, Gone):
            self.gone = news.reason
        elif isinstance(news, Seen) and (node := self.nodes.get(news.node)):
            node.asked = None
            for token, note in (news.notes or {}).items():
                if token in node.tokens and note not in _PHASES:
                    self._name(f"a task on node {node.account.name} is abandoned: {note}")

    # Placing tasks

    def _place_the_queue(self) -> None:
        waiting = self._queue
        self._queue = deque()
        self._queue.extend(job for job in waiting if not self._place(job))

    def _place(self, job: _Job[T]) -> bool:
        """Send the job to the emptiest node that may have it, or end it if it has failed and none may.

        It returns False if the job has to wait.
        """
        nodes = self._nodes_for(job)
        if job.failures and not nodes:
            self._finish(job, [*job.failures.values()][-1])
            return True
        if not (free := [node for node in nodes if node.free > 0]):
            return False
        node = min(free, key=lambda node: (self._is_crowded(node), len(node.tokens) / node.account.cpus))
        if not node.tokens:
            node.heard = self._now
        node.tokens.add(token := next(self._tokens))
        self._attempts[token] = _Attempt(job, node, self._now)
        left = job.deadline - self._now
        self._send(Run(token, node.id, (job.payload, job.stretch, left, self._longest_call(left))))
        return True

    def _nodes_for(self, job: _Job[T]) -> list[Node]:
        if not job.failures:
            return [node for node in self._working if not node.is_suspect]
        others = [node for node in self._working if node not in job.failures and not self._is_crowded(node)]
        hopeful = [node for node in others if node.last_succeeded is not False]
        return hopeful or (others if len(job.failures) < NODES_TRIED else [])

    def _longest_call(self, seconds_left: float) -> float:
        """For how long one call of the user's code may hold a worker.

        It is the patience, but less in a short run, and less still once some task has shown that calls end.
        """
        affordable = seconds_left if self._longest is None else seconds_left / SLOWER
        seen = max(self.slowest_call, self._longest or 0.0)
        return max(min(self._patience, max(SHORTEST_CALL, affordable)), SLOWER * seen)

    def _is_crowded(self, node: Node) -> bool:
        return self._now < node.crowded_until

    def _move(self, token: str, attempt: _Attempt[T]) -> None:
        """Take back a task that has not begun, if it would fare better elsewhere."""
        job = attempt.job
        elsewhere = (node for node in self._nodes_for(attempt.job) if node is not attempt.node)
        if job.failures or any(node.free > 0 and not self._is_crowded(node) for node in elsewhere):
            attempt.node.crowded_until = self._now + self._patience
            self._cancel(token)
            if not self._place(job):
                self._queue.append(job)

    # Ending tasks

    def _end(self, news: Returned | Lost) -> None:
        node = self._attempts[news.token].node
        if isinstance(news, Lost) and news.what == "node":
            return self._drop(node, "silent", "Ray cannot reach it")
        if isinstance(news, Lost):
            report = _of_a_dead_worker(news, node)
        elif isinstance(news.value, str):
            return self._drop(node, "broken", news.value)
        else:
            report = pickle.loads(news.value)
            node.has_answered, node.heard = True, self._now
        return self._judge(self._take(news.token).job, node, report)

    def _judge(self, job: _Job[T], node: Node, report: Report) -> None:
        if report.outcome is Preparation.WARMED:
            return self._finish(job, report)
        succeeded_before, node.last_succeeded = node.last_succeeded, report.outcome is not None
        if report.outcome is None:
            node.account.failed += 1
            if report.stuck:
                node.last_succeeded = succeeded_before
            if report.stuck or succeeded_before:
                return self._finish(job, report)
            job.failures[node] = report
            node.disputed += 1
            return self._queue.append(job)
        node.strikes = 0
        node.account.done += 1
        node.account.seconds += report.seconds
        self._longest = max(self._longest or 0.0, report.seconds)
        self._finish(job, report)
        for other, failure in job.failures.items():
            other.strikes += not other.last_succeeded
            if other.strikes >= STRIKES and other.state == "working":
                self._drop(other, "broken", f"tasks fail there that succeed elsewhere: {failure.error}")
        return None

    def _finish(self, job: _Job[T], report: Report) -> None:
        for node in job.failures:
            node.disputed -= 1
        self.ended.append((job.tag, report))

    def _take(self, token: str) -> _Attempt[T]:
        attempt = self._attempts.pop(token)
        attempt.node.tokens.remove(token)
        return attempt

    def _cancel(self, token: str) -> _Attempt[T]:
        self._send(Cancel(token))
        return self._take(token)

    def _give_up(self, token: str, why: str) -> None:
        attempt = self._cancel(token)
        attempt.node.account.given_up += 1
        error = f"its worker was lost on node {attempt.node.account.name}: {why}"
        self._finish(attempt.job, Report(None, error=error, lost=True, given_up=True))

    # Watching the nodes

    def _count(self, census: Census) -> None:
        self._census_time = self._now
        alive = {info.id: info for info in census.nodes if info.alive}
        for node in list(self.nodes.values()):
            if node.id not in alive and node.state in ("working", "silent"):
                self._drop(node, "dead", "Ray has declared it dead, or it has left the cluster")
        for info in alive.values():
            if info.cpus and info.id not in self.nodes:
                self._welcome(Node.of(info))
        self._ask_for_more(tuple(sorted(alive)))

    def _welcome(self, node: Node) -> None:
        """A machine that joins again takes the place of its dead self, and goes on with that account."""
        for earlier in list(self.nodes.values()):
            if earlier.state == "dead" and earlier.account.name == node.account.name:
                node.account = replace(self.nodes.pop(earlier.id).account, cpus=node.account.cpus)
                break
        self.nodes[node.id] = node
        self._put_to_work(node)

    def _put_to_work(self, node: Node) -> None:
        if node.account.dropped:
            self.lines.append(f"node {node.account.name} is back")
            node.account.dropped = ""
            node.account.absences += 1
        node.state = "working"
        self._working = [*self._working, node]

    def _ask_for_more(self, besides: tuple[str, ...]) -> None:
        """An autoscaler is asked to double the cluster at each step up to `most`, or else for one CPU."""
        cpus = max(0, min(self._most or 1, 2 * self.capacity + 1) - self.capacity)
        if (request := Request(cpus, besides if cpus else ())) != self._request:
            self._request = request
            self._send(request)

    def _check_on(self, node: Node) -> None:
        if not node.tokens:
            return
        if node.asked is None:
            oldest = min(self._attempts[token].sent for token in node.tokens)
            if self._now > max(oldest, node.looked) + self._patience / LOOKS:
                self._look(node)
        elif self._now > max(node.heard + self._patience, node.asked + self._patience / 2):
            self._drop(node, "silent", f"it has not answered for {self._patience:g} s")

    def _look(self, node: Node) -> None:
        if node.asked is None:
            node.asked = self._now
            self._send(Look(node.id))

    def _read(self, seen: Seen) -> None:
        if (node := self.nodes.get(seen.node)) is None or node.asked is None:
            return
        asked, node.asked, node.heard, node.looked = node.asked, None, self._now, self._now
        if node.state == "silent":
            self._put_to_work(node)
        for token in list(node.tokens) if seen.notes is not None else ():
            attempt = self._attempts[token]
            note = (seen.notes or {}).get(token, "")
            if note or attempt.sent + self._patience / LOOKS <= asked:
                self._take_note(token, attempt, note)

    def _take_note(self, token: str, attempt: _Attempt[T], note: str) -> None:
        name = attempt.node.account.name
        if note not in _PHASES and attempt.note not in (None, *_PHASES):  # at two looks in a row
            self._name(f"on node {name}, {note}")
        if note != attempt.note:
            attempt.note, attempt.since = note, self._now
        if self._now > attempt.since + self._patience * {HALTED: 1, LOADING: LOADING_PATIENCE}.get(note, 1e9):
            why = f"it has been {note} for {self._now - attempt.since:.0f} s"
            self.lines.append(f"a worker on node {name} is given up, as {why}")
            self._give_up(token, why)

    def _drop(self, node: Node, state: State, why: str) -> None:
        """Its tasks are given up, unless they cannot have begun, or the fault is known to be the node's."""
        lost = 0
        for token in sorted(node.tokens):
            if state == "broken" or not node.has_answered or self._attempts[token].note == "":
                self._queue.append(self._cancel(token).job)
            else:
                self._give_up(token, why)
                lost += 1
        was_working, node.state, node.account.dropped = node.state == "working", state, why
        self._working = [other for other in self._working if other is not node]
        if all(other.state == "broken" for other in self.nodes.values()):
            raise InputError(self._why_none_works())
        if was_working:
            given_up = f"; {lost} of its tasks {'is' if lost == 1 else 'are'} given up" if lost else ""
            self.lines.append(f"node {node.account.name} is left out: {why}{given_up}")
        if state == "silent":
            self._look(node)

    def _why_none_works(self) -> str:
        faults = [f"{node.account.name}: {node.account.dropped}" for node in self.nodes.values()]
        more = [f"and {len(faults) - NODES_TRIED} more"] if len(faults) > NODES_TRIED else []
        return f"no node can do the work. {'. '.join([*faults[:NODES_TRIED], *more])}"


def _of_a_dead_worker(news: Lost, node: Node) -> Report:
    if not news.note.startswith(ENDED):
        return Report(
            None, error=f"its worker was lost on node {node.account.name} ({news.cause})", lost=True
        )
    error = f"{news.note.removeprefix(ENDED)}, and cannot be interrupted, so its worker was ended"
    return Report(None, error=error, lost=True, stuck=True)
