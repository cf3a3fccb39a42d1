"""The search at one candidate's values. It has the usual spaces and trials, and starts from the pool too."""

from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from hardsearch.cluster.tasks import Report
from hardsearch.errors import InputError
from hardsearch.instances import Blueprint
from hardsearch.instances.serial import from_data
from hardsearch.runs.dispatching import Assignment
from hardsearch.runs.settings import Ledger
from hardsearch.search.history.journal import Record
from hardsearch.search.history.writer import History
from hardsearch.search.objective import Objective
from hardsearch.search.outcome import Find
from hardsearch.search.proposals import Proposer
from hardsearch.search.space import Question
from hardsearch.search.spaces import spaces_for
from hardsearch.search.trials import Proposal, Trials
from hardsearch.search.tuning.folder import Rated

ADAPTED = "adapted"  # in place of a space's name, for a member of the pool as it was adapted
REOPENING = 4  # every so many trials, one starts at the best find, which may be too large for a usual one
CLOSE = 0.01  # to the best find, for another to be worth a place in the pool


class Answer(Trials):
    """Its `history` is in the `folder`, and goes on from any that is there. It has no budget of its own.

    An *opening* is the first trial of the search that `--from` would make of an instance.
    """

    def __init__(self, folder: Path, objective: Objective, invocation: int) -> None:
        self.spaces = spaces_for(Question(objective))
        self.history = History(folder, (name for space in self.spaces for name in space.distributions))
        super().__init__(self.history, self.spaces, Ledger(legs=invocation))
        self._openings = deque[Find]()
        self._opened: dict[Proposer, Find] = {}
        self._handed_out = 0

    def start_from(self, hardest: Iterable[Rated]) -> None:
        """These compete with the search's own finds, and each gets an opening."""
        history = self.history
        for one in hardest:
            number = len(history.records)
            score = one.ratio + one.margin
            instance = from_data(one.instance)
            find = Find(score, instance, one.stderr, starts=one.starts, trial=number, space=ADAPTED)
            self._openings.append(find)
            if all(other.score != score for other in history.pool.finds([ADAPTED])):
                history.offer(find, 0.0)
                record = Record(
                    number=number,
                    state="complete",
                    space=ADAPTED,
                    score=score,
                    vertices=instance.vertices,
                    elapsed=history.elapsed,
                    seed=0,
                    values={},
                )
                history.add(record, {})
        history.flush()

    def finds(self) -> list[Find]:
        """Those that may be archived, best first."""
        wanted = Blueprint if self._objective.options.wants_blueprints else object
        return [find for find in self.history.pool.finds() if isinstance(find.instance, wanted)]

    def for_the_pool(self) -> list[Find]:
        """The best find of its trials, and the best of another size or space."""
        finds = [find for find in self.finds() if find.space != ADAPTED]
        others = (
            find
            for find in finds[1:]
            if (find.space, find.pairs) != (finds[0].space, finds[0].pairs)
            and find.score < finds[0].score + CLOSE
        )
        return [*filter(None, [next(others, None)]), *finds[:1]]

    def next_task(self, in_flight: int) -> Assignment[Proposal] | None:
        self._handed_out += 1
        if not self._openings and self._handed_out % REOPENING == 0:
            self._openings += self.finds()[:1]
        while self._openings:
            if opening := self._opening(self._openings.popleft()):
                return opening
        return super().next_task(in_flight)

    def record(self, tag: Proposal, report: Report, workers: int) -> None:
        """An opening's find descends from its start."""
        start = self._opened.pop(tag.proposer, None)
        outcome = report.outcome
        if start and outcome and outcome.find:
            report = replace(
                report, outcome=replace(outcome, find=replace(outcome.find, starts=start.starts))
            )
        super().record(tag, report, workers)

    def _opening(self, start: Find) -> Assignment[Proposal] | None:
        """None if it would take a space that the search does not have."""
        try:
            space = spaces_for(Question(self._objective, start=start.instance))[0]
        except InputError:
            return None
        if space.name not in (own.name for own in self.spaces) or not space.first:
            return None
        seed = int(self._rng.integers(2**48))
        proposal = Proposal(Proposer(space, [seed], ()), space.first[0], seed)
        self._opened[proposal.proposer] = start
        trial = space.trial(proposal.values, self.history.pool, seed)
        return Assignment(proposal, trial.kind, trial)
