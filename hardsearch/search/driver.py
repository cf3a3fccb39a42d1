"""The search loop: whenever a worker is free it gets a new proposal, and no worker waits for another.

A cluster that scales itself is asked for about twice as many CPUs at each step, up to `--workers`, and
without that flag for just one.
"""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from hardsearch.algorithms.published import Bound
from hardsearch.cluster.workers import Report, Workers
from hardsearch.errors import InputError
from hardsearch.instances import Instance
from hardsearch.runs.journal import Record
from hardsearch.runs.pool import Find
from hardsearch.runs.writer import RunWriter
from hardsearch.search.proposals import Proposer, choose
from hardsearch.search.spaces.space import Space

GRACE = 2.0  # seconds past the deadline in which trials in flight may still report
FIRST_GRACE = 30.0  # the same while none has, as new workers are slow to start
HOPELESS = 20  # failures in a row that end a search, beyond one for each worker
HEADROOM = 1.5  # trials are stretched until the driver could feed this many times its workers


@dataclass(frozen=True)
class Status:
    """A search in progress. `best` is the search's own score, which is not confirmed."""

    trials: int
    failed: int
    evaluations: int
    seconds: float
    workers: int
    best: float | None
    best_space: str | None
    published: float | None
    seconds_left: float | None
    trials_left: int | None
    driver_seconds: float  # its own time for each recent trial


class Ticket(NamedTuple):
    proposer: Proposer
    values: dict[str, Any]
    seed: int


class Driver:
    """One leg of a run, until its target is reached, the spaces are exhausted or `stop` is set."""

    def __init__(
        self,
        writer: RunWriter,
        spaces: list[Space],
        seed: int,
        key: str,
        published: Callable[[Instance | None], Bound | None] = lambda _: None,
    ) -> None:
        self._writer, self._key, self._published = writer, key, published
        leg = [seed, writer.state.legs]  # so that a resumed run does not repeat its first proposals
        self._rng = np.random.default_rng(leg)
        self._proposers = [
            Proposer(space, [*leg, number + 1], (r for r in writer.records if r.space == space.name))
            for number, space in enumerate(spaces)
        ]
        self._given = Counter(record.space for record in writer.records)
        self._failed = sum(record.state == "failed" for record in writer.records)
        self._evaluations = sum(record.evaluations for record in writer.records)
        self._origin = time.monotonic() - (writer.records[-1].elapsed if writer.records else 0.0)
        self._failures_in_a_row = 0
        self._own_seconds, self._worker_seconds = 0.0, 1.0  # running means for a trial at its usual length
        self._stretch, self._paced = 1.0, 0

    @property
    def seconds_left(self) -> float:
        target = self._writer.state.target_seconds
        return math.inf if target is None else target - (time.monotonic() - self._origin)

    @property
    def trials_left(self) -> float:
        target = self._writer.state.target_trials
        return math.inf if target is None else target - len(self._writer.records)

    def run(self, workers: Workers[Ticket], stop: Event, progress: Callable[[Status | str], None]) -> None:
        try:
            self._feed(workers, stop, progress)
        finally:
            self._writer.flush()

    def _feed(self, workers: Workers[Ticket], stop: Event, progress: Callable[[Status | str], None]) -> None:
        if not self._writer.pool.finds():  # however short the time, the first trials get a second
            self._origin += max(0.0, 1 - self.seconds_left)
        while not stop.is_set() and self.seconds_left > -(GRACE if self._writer.records else FIRST_GRACE):
            started = time.perf_counter()
            while len(workers) < min(workers.room, self.trials_left) and self.seconds_left > 0.2:
                if stop.is_set() or (ticket := self.propose()) is None:
                    break
                space = ticket.proposer.space
                task = space.task(ticket.values, self._writer.pool, ticket.seed)
                workers.submit(ticket, f"{self._key} {space.name}", task, self._stretch, self.seconds_left)
            if not workers and (self.trials_left <= 0 or self.seconds_left <= 0.2 or self._exhausted):
                break
            workers.say_what_is_awaited(progress)
            progress(self.status(workers.capacity))
            busy = time.perf_counter() - started
            ended = workers.collect(0.25)
            if not workers.capacity:  # the clock stands while there is nothing to search with
                self._origin += time.perf_counter() - started
            started = time.perf_counter()
            for ticket, report in ended:
                if not (report.lost and stop.is_set()):  # a signal to the whole group reaches workers too
                    self.record(ticket, report, workers.capacity)
            self._writer.flush(if_due=True)
            if ended:
                self._pace((busy + time.perf_counter() - started) / len(ended), ended[0][1], workers.capacity)

    def propose(self) -> Ticket | None:
        while proposer := choose(self._proposers, self._writer.pool, self._given):
            if (values := proposer.propose()) is not None:
                self._given[proposer.space.name] += 1
                return Ticket(proposer, values, int(self._rng.integers(2**48)))
        return None

    def record(self, ticket: Ticket, report: Report, workers: int) -> None:
        writer, space, outcome = self._writer, ticket.proposer.space, report.outcome
        fields: dict[str, Any] = {"state": "failed", "note": report.error}
        find, losers = None, []
        if outcome is not None:
            fields = {
                name: getattr(outcome, name) for name in ("score", "vertices", "evaluations", "note", "laps")
            }
            fields["state"] = "pruned" if outcome.instance is None or outcome.outrun else "complete"
            if outcome.instance is not None and outcome.score is not None:
                find = Find(
                    len(writer.records),
                    space.name,
                    outcome.score,
                    outcome.instance,
                    outcome.stderr,
                    outcome.genome,
                    outcome.starts,
                )
                known = writer.pool.knows(find, space.resolution)  # before the offer, or it would know itself
                losers = writer.pool.offer(find, space.resolution)
                if any(loser is find for loser in losers):
                    find, losers = None, []
                fields["repeated"] = (known or find is None) and not space.repeatable
        record = Record(
            number=len(writer.records),
            space=space.name,
            seconds=round(report.seconds, 4),
            elapsed=round(time.monotonic() - self._origin, 3),
            seed=ticket.seed,
            values=ticket.values,
            **fields,
        )
        writer.add(record, space.distributions, find, losers)
        self._evaluations += record.evaluations
        self._failed += outcome is None
        self._failures_in_a_row = self._failures_in_a_row + 1 if outcome is None else 0
        if self._failures_in_a_row > HOPELESS + workers:
            raise InputError(
                f"{self._failures_in_a_row} trials in a row failed, the last because {report.error}"
            )
        if not report.lost:
            ticket.proposer.learn(record)

    def status(self, workers: int) -> Status:
        best = next(iter(self._writer.pool.finds()), None)
        published = self._published(best.instance if best else None)
        return Status(
            trials=len(self._writer.records),
            failed=self._failed,
            evaluations=self._evaluations,
            seconds=time.monotonic() - self._origin,
            workers=workers,
            best=best.score if best else None,
            best_space=best.space if best else None,
            published=published.value if published else None,
            seconds_left=None if math.isinf(self.seconds_left) else max(0.0, self.seconds_left),
            trials_left=None if math.isinf(self.trials_left) else int(self.trials_left),
            driver_seconds=self._own_seconds,
        )

    @property
    def _exhausted(self) -> bool:
        return all(proposer.exhausted for proposer in self._proposers)

    def _pace(self, own_seconds: float, report: Report, workers: int) -> None:
        """Lengthen the trials where there are more workers than the driver could otherwise feed."""
        self._paced = min(self._paced + 1, 20)
        self._own_seconds += (own_seconds - self._own_seconds) / self._paced
        self._worker_seconds += (report.seconds / self._stretch - self._worker_seconds) / self._paced
        if workers > 8:
            needed = HEADROOM * workers * self._own_seconds / max(self._worker_seconds, 1e-3)
            self._stretch = min(max(1.0, needed), 100.0)
