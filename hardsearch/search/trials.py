"""The driver's side of a search's trials: proposing each, and taking its outcome into the run's history."""

import math
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hardsearch.cluster.nodes import Load
from hardsearch.cluster.tasks import Report, Task
from hardsearch.errors import HardsearchError, InputError
from hardsearch.runs.dispatching import Assignment, Clock, Work
from hardsearch.runs.settings import Ledger
from hardsearch.search.history.journal import Record
from hardsearch.search.history.writer import History
from hardsearch.search.outcome import Outcome
from hardsearch.search.proposals import Proposer, choose
from hardsearch.search.space import Space, Values

SHORTEST = 0.2  # seconds that must be left for a trial to begin
GRACE = 2.0  # seconds past the deadline in which trials in flight may still report
FIRST_GRACE = 30.0  # the same while none has, as new workers are slow to start
HOPELESS = 20  # failures in a row that end a search, beyond one for each worker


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
    done: float = 0.0  # the share of the budget
    load: Load | None = None  # how many workers and nodes are busy
    minimised: str = "ratio"  # or "gap" or "value": what `best` is


class Proposal(NamedTuple):
    proposer: Proposer
    values: Values
    seed: int


class Trials(Work[Proposal]):
    """The trials of one invocation, until a target of the ledger is reached or the spaces are exhausted."""

    def __init__(self, history: History, spaces: list[Space], ledger: Ledger) -> None:
        super().__init__(Clock(history.elapsed, ledger.target_seconds))
        self._history = history
        self._objective = spaces[0].objective
        records = history.records
        self._target = math.inf if ledger.target_trials is None else ledger.target_trials
        # With the invocation in the seed, a resumed run does not repeat its first proposals.
        seed = [self._objective.options.seed or 0, ledger.invocations]
        self._rng = np.random.default_rng(seed)
        self._proposers = [
            Proposer(space, [*seed, number], (record for record in records if record.space == space.name))
            for number, space in enumerate(spaces, 1)
        ]
        self._given = Counter(record.space for record in records)
        self._failed = sum(record.state == "failed" for record in records)
        self._evaluations = sum(record.evaluations for record in records)
        self._failures_in_a_row = 0

    def next_task(self, in_flight: int) -> Assignment[Proposal] | None:
        history = self._history
        if not self._given:  # however short the time, the first trials get a second
            self.clock.set_back(max(0.0, 1 - self.clock.left))
        if len(history.records) + in_flight >= self._target or self.clock.left <= SHORTEST:
            return None
        while proposer := choose(self._proposers, history.pool, self._given):
            if (values := proposer.propose()) is not None:
                space = proposer.space
                seed = int(self._rng.integers(2**48))
                self._given[space.name] += 1
                trial = space.trial(values, history.pool, seed)
                return Assignment(Proposal(proposer, values, seed), trial.kind, trial)
        return None

    def do_one_here(self) -> None:
        """Do the next trial in this process. Its time is mostly compiling, and is not counted."""
        if assignment := self.next_task(0):
            report = _done_here(assignment.task, math.inf)
            self.clock.set_back(report.seconds)
            self.record(assignment.tag, report, workers=1)
            self.flush(last=True)

    def do_all_here(self) -> None:
        """Use up the budget in this process. The time for compiling is not counted."""
        warm = set()
        while assignment := self.next_task(0):
            if assignment.kind not in warm:
                before = self.clock.elapsed
                with suppress(HardsearchError):  # the trial will meet the same fault
                    assignment.task.warm_up()
                self.clock.set_back(self.clock.elapsed - before)
                warm.add(assignment.kind)
            self.record(assignment.tag, _done_here(assignment.task, time.monotonic() + self.clock.left), 1)

    def record(self, tag: Proposal, report: Report, workers: int) -> None:
        history = self._history
        space = tag.proposer.space
        outcome = report.outcome
        record = Record(
            number=len(history.records),
            state="failed",
            space=space.name,
            seconds=round(report.seconds, 4),
            elapsed=round(self.clock.elapsed, 3),
            seed=tag.seed,
            note=report.error,
            values=tag.values,
        )
        if outcome is None:
            self._failed += 1
            self._failures_in_a_row += not report.given_up
        else:
            record = self._with_outcome(record, outcome, space)
            self._evaluations += record.evaluations
            self._failures_in_a_row = 0
        history.add(record, space.distributions)
        if report.fatal:
            history.flush()
            raise InputError(report.error)
        if self._failures_in_a_row > HOPELESS + workers and not report.given_up:
            raise InputError(
                f"{self._failures_in_a_row} trials in a row failed, the last because {report.error}"
            )
        if not report.lost:
            tag.proposer.learn(record)

    def status(self, load: Load | None) -> Status:
        finds = self._history.pool.finds()
        trials = len(self._history.records)
        published = self._objective.options.bound_to_beat(self._objective.scoring.archived, finds)
        return Status(
            trials=trials,
            failed=self._failed,
            evaluations=self._evaluations,
            seconds=self.clock.elapsed,
            workers=load.workers if load else 1,
            best=finds[0].score if finds else None,
            best_space=finds[0].space if finds else None,
            published=published.value if published else None,
            seconds_left=None if math.isinf(self.clock.left) else max(0.0, self.clock.left),
            trials_left=None if math.isinf(self._target) else int(self._target - trials),
            driver_seconds=self.pace.driver_seconds,
            done=max(self.clock.elapsed / self.clock.target, trials / self._target),
            load=load,
            minimised=self._objective.options.minimised,
        )

    def is_overdue(self) -> bool:
        return self.clock.left <= -(GRACE if self._history.records else FIRST_GRACE)

    def flush(self, last: bool) -> None:
        self._history.flush(if_due=not last)

    def _with_outcome(self, record: Record, outcome: Outcome, space: Space) -> Record:
        """The record of a trial that ran to its end. Its find is offered to the pool."""
        find = outcome.find
        is_new = True
        if find:
            is_new = self._history.offer(
                replace(find, trial=record.number, space=space.name),
                space.resolution * self._objective.scoring.unit,
            )
        return replace(
            record,
            state="pruned" if outcome.pruned or not find else "complete",
            score=find.score if find else outcome.score,
            vertices=outcome.vertices,
            evaluations=outcome.evaluations,
            repeated=not (is_new or space.repeatable),
            note=outcome.note,
            rungs=outcome.rungs,
            values=record.values if outcome.values is None else outcome.values,
        )


def _done_here(task: Task, deadline: float) -> Report:
    start = time.perf_counter()
    try:
        outcome = task.run(1.0, deadline)
        cause = ""
    except HardsearchError as error:
        outcome = None
        cause = " ".join(str(error).split())
    return Report(outcome, time.perf_counter() - start, cause)
