"""The driver's side of the game: which task each free worker gets, by the clock.

The time is cut into phases. Each round chooses among candidates and then answers the leader. The last answer
is by far the longest, and its candidate is the winner. A short review then judges the others against what it
found. No worker waits for a phase to end: a task that reports later still counts.
"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Literal, NamedTuple

from hardsearch.cluster.nodes import Load
from hardsearch.cluster.tasks import Report
from hardsearch.errors import InputError
from hardsearch.instances.serial import to_data
from hardsearch.runs.dispatching import Assignment, Clock, Progress, Work
from hardsearch.runs.tally import Tally
from hardsearch.search.objective import Objective
from hardsearch.search.trials import FIRST_GRACE, GRACE, HOPELESS, SHORTEST, Proposal
from hardsearch.search.tuning.answering import Answer
from hardsearch.search.tuning.folder import SEARCHES, Budgeted, Joined, Judged, Rival, Searched
from hardsearch.search.tuning.judging import Judging
from hardsearch.search.tuning.proposing import Candidates
from hardsearch.search.tuning.standing import Candidate, Standing
from hardsearch.search.tuning.tunable import Tunable
from hardsearch.usercode.parameters import Setting, setting_text

LAST_ANSWER, REVIEW = 0.4, 0.04  # shares of the time
ROUND_SECONDS, MOST_ROUNDS = 40.0, 12  # before the last
PROPOSING = 0.7  # the share of a phase of choosing in which new candidates go before older ones
BEHIND = 0.003  # the leader, at which a candidate is pruned


class Phase(NamedTuple):
    kind: Literal["choose", "answer", "review"]
    start: float
    end: float


def phases_of(budget: Budgeted) -> list[Phase]:
    """They depend on the budget alone, so that a resumed run has the same.

    >>> [(phase.kind, round(phase.end)) for phase in phases_of(Budgeted(elapsed=0, end=100))]
    [('choose', 19), ('answer', 37), ('choose', 56), ('answer', 96), ('review', 100)]
    """
    start = budget.elapsed
    seconds = budget.end - budget.elapsed
    playing = (1 - LAST_ANSWER - REVIEW) * seconds
    count = 2 * min(max(1, round(playing / ROUND_SECONDS)), MOST_ROUNDS) + 1
    times = [*(start + playing * k / count for k in range(count + 1)), budget.end - REVIEW * seconds]
    phases = [Phase("answer" if k % 2 else "choose", times[k], times[k + 1]) for k in range(count + 1)]
    return [*phases, Phase("review", times[-1], budget.end)]


class Hearing(NamedTuple):
    """The tag of a candidate's task against the first so many `members` of the pool."""

    candidate: int
    values: Setting
    members: int


class Attack(NamedTuple):
    """The tag of a trial at a candidate, in the phase that lasts `until` then."""

    candidate: int
    proposal: Proposal
    until: float


def answer_to(candidate: int, folder: Path, objective: Objective, invocation: int) -> Answer:
    (its := folder / SEARCHES / str(candidate)).mkdir(parents=True, exist_ok=True)
    return Answer(its, objective, invocation)


class Game(Work[Hearing | Attack]):
    """One invocation's tasks. `objective_at` gives the search's objective at a candidate's values."""

    def __init__(
        self,
        standing: Standing,
        tunable: Tunable,
        objective_at: Callable[[Setting], Objective],
        seed: int,
        invocation: int,
        progress: Progress,
    ) -> None:
        assert standing.budget
        super().__init__(Clock(standing.elapsed, standing.budget.end))
        self._standing, self._objective_at, self._progress = standing, objective_at, progress
        self._seed, self._invocation = seed, invocation
        self._proposer = Candidates(tunable, [seed, invocation])
        self._phases = [phase for phase in phases_of(standing.budget) if phase.end > standing.elapsed]
        self._answers: dict[int, Answer] = {}
        self._hearings: dict[int, Setting] = {}  # those in flight
        self._numbered = max(standing.candidates, default=-1) + 1
        self._answered: tuple[int, float] | None = None  # the candidate, and the end of its phase
        self._is_turn_of_new, self._failures_in_a_row = True, 0
        if last := standing.answering:
            self._answer(last.candidate)
            self._answered = last.candidate, last.until
            if all(phase.end != last.until for phase in self._phases):
                self._harvest(last.candidate)

    def next_task(self, in_flight: int) -> Assignment[Hearing | Attack] | None:
        """However short the time, one candidate is judged and one trial answers it."""
        while self._phases:
            phase = self._phases[0]
            is_last_answer = len(self._phases) == 2
            is_owed = is_last_answer and not self._has_answered(phase)
            if self.clock.elapsed < phase.end - SHORTEST or is_owed:
                if task := self._attack(phase) if phase.kind == "answer" else self._hearing(phase):
                    return task
                if self._hearings or (is_owed and in_flight):  # whose outcome may give more to do
                    return None
            if self._answered and self._answered[1] == phase.end:
                self._harvest(self._answered[0])
            del self._phases[0]
        return None

    def record(self, tag: Hearing | Attack, report: Report, workers: int) -> None:
        if isinstance(tag, Hearing):
            return self._record_verdict(tag, report, workers)
        self._answers[tag.candidate].record(tag.proposal, report, workers)
        self._answers[tag.candidate].flush(last=workers <= 8)
        self._standing.add([Searched(elapsed=self._now, candidate=tag.candidate, until=tag.until)])
        if all(phase.end != tag.until for phase in self._phases):
            self._harvest(tag.candidate)
        return None

    def flush(self, last: bool) -> None:
        for answer in self._answers.values():
            answer.flush(last)

    def is_overdue(self) -> bool:
        last = self._standing.answering
        has_result = last is not None and self._answered == (last.candidate, last.until)
        return self.clock.left <= -(GRACE if has_result and len(self._phases) < 2 else FIRST_GRACE)

    def status(self, load: Load | None) -> Tally:
        standing, clock = self._standing, self.clock
        leader = standing.leader or next(iter(standing.ranked()), None)
        words = f"leading: {setting_text(leader.values)}, at about" if leader else ""
        done = min(1.0, clock.elapsed / clock.target)
        ratio = leader.ratio if leader else None
        return Tally(len(standing.candidates), clock.elapsed, ratio, done, "candidates", load, words)

    @property
    def _now(self) -> float:
        return round(self.clock.elapsed, 3)

    def _has_answered(self, phase: Phase) -> bool:
        return self._answered is not None and self._answered[1] == phase.end

    def _hearing(self, phase: Phase) -> Assignment[Hearing | Attack] | None:
        """A new candidate, or one that may lead only because it has not met the whole pool."""
        standing = self._standing
        leader = self._standing.leader
        waiting = [one for one in standing.ranked() if one.number not in self._hearings]
        older = next((one for one in waiting if not standing.is_settled(one)), None)
        if older and leader and older.ratio <= leader.ratio and phase.kind == "choose":
            older = None
        is_early = self.clock.elapsed < phase.start + PROPOSING * (phase.end - phase.start)
        self._is_turn_of_new = not self._is_turn_of_new
        if phase.kind == "choose" and (not older or (leader and is_early and self._is_turn_of_new)):
            if (values := self._proposer.propose(standing, self._hearings.values())) is not None:
                self._numbered += 1
                return self._judging(self._numbered - 1, values, None)
        if phase.kind == "review":  # one that was pruned would be so again
            older = next((one for one in waiting if one.members < standing.members), None)
        return self._judging(older.number, older.values, older) if older else None

    def _judging(
        self, number: int, values: Setting, older: Candidate | None
    ) -> Assignment[Hearing | Attack] | None:
        standing = self._standing
        leader = self._standing.leader
        tag = Hearing(number, values, standing.members)
        try:
            objective = self._objective_at(values)
        except InputError as error:
            self._record_verdict(tag, Report(None, error=str(error)), 1)
            return self._hearing(self._phases[0])
        self._hearings[number] = values
        threshold = leader.ratio - BEHIND if leader else -math.inf
        return Assignment(
            tag, "judging", Judging(objective, standing.rivals_of(older), threshold, self._seed)
        )

    def _record_verdict(self, tag: Hearing, report: Report, workers: int) -> None:
        """A task whose node failed says nothing of its candidate."""
        self._hearings.pop(tag.candidate, None)
        if report.given_up:
            return
        hardest, pruned = report.outcome or ((), False)
        event = Judged(
            elapsed=self._now, **tag._asdict(), hardest=hardest, pruned=pruned, error=report.error or None
        )
        self._standing.add([event])
        self._failures_in_a_row = 0 if hardest else self._failures_in_a_row + 1
        if self._failures_in_a_row > HOPELESS + workers and not self._standing.ranked():
            raise InputError(
                f"{self._failures_in_a_row} candidates in a row failed, the last because {report.error}"
            )

    def _attack(self, phase: Phase) -> Assignment[Hearing | Attack] | None:
        """The candidate is chosen as the phase begins. If none has a ratio yet, more are judged."""
        if not self._has_answered(phase):
            standing = self._standing
            if not (leader := standing.leader or next(iter(standing.ranked()), None)):
                return None if self._hearings else self._hearing(phase._replace(kind="choose"))
            self._answer(leader.number).start_from(leader.hardest)
            self._answered = leader.number, phase.end
            last = "the last search is" if len(self._phases) == 2 else "searching"
            self._progress(
                f"{last} at {setting_text(leader.values)}, which the pool holds to {leader.ratio:.4f}"
            )
            self.clock.set_back(max(0.0, 1 - self.clock.left))
        assert self._answered
        if (trial := self._answers[self._answered[0]].next_task(0)) is None:
            return None
        return Assignment(Attack(self._answered[0], trial.tag, phase.end), trial.kind, trial.task)

    def _answer(self, candidate: int) -> Answer:
        if candidate not in self._answers:
            objective = self._objective_at(self._standing.candidates[candidate].values)
            self._answers[candidate] = answer_to(
                candidate, self._standing.folder, objective, self._invocation
            )
        return self._answers[candidate]

    def _harvest(self, candidate: int) -> None:
        """Give the pool the best finds of the search at this candidate, unless it has them."""
        standing = self._standing
        for find in self._answers[candidate].for_the_pool():
            name = f"trial {find.trial} at candidate {candidate}"
            if all(member.name != name for member in standing.pool.values()):
                rival = Rival(instance=to_data(find.instance), starts=find.starts)
                standing.add([Joined(elapsed=self._now, number=standing.members, name=name, rival=rival)])
