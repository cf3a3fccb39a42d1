"""A tuning as a run: it seeds the pool, plays the game on the workers, and archives the winner's instance."""

import secrets
import time
from dataclasses import dataclass, replace
from functools import cached_property

from hardsearch.errors import InputError
from hardsearch.instances import Blueprint
from hardsearch.instances.serial import to_data
from hardsearch.runs.budgeting import Budget, BudgetedJob
from hardsearch.runs.findings import Findings
from hardsearch.runs.folder import GAME
from hardsearch.runs.journal import open_for_appending
from hardsearch.runs.subject import Subject, check_versions
from hardsearch.search.finishing import archive, findings_of
from hardsearch.search.history.rechecking import codes_of
from hardsearch.search.known_starts import hardest_known, start_at
from hardsearch.search.objective import Objective, objective_for
from hardsearch.search.proposals import quiet_optuna
from hardsearch.search.scorers import SCORERS
from hardsearch.search.space import Question
from hardsearch.search.spaces import spaces_for
from hardsearch.search.tuning.folder import Archived, Budgeted, Joined, Rival, TuningSettings
from hardsearch.search.tuning.playing import LAST_ANSWER, Game, answer_to
from hardsearch.search.tuning.reading import caveats_on
from hardsearch.search.tuning.standing import Standing, Tried
from hardsearch.search.tuning.tunable import Tunable
from hardsearch.stages import reach
from hardsearch.time_limit import StuckError, limited
from hardsearch.usercode.parameters import Setting
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.sources import Source

SEEDED_AT = 0.1, 0.9  # shares of the way through the ranges, at which the known instances are ranked too
FROM_EACH = 3  # of those rankings
FULL_EFFORT = 1000.0  # seconds of tuning, from which each ranking gets its usual time
SEEDING = 0.1  # the greatest share of the time that seeding counts for


@dataclass(frozen=True)
class Winner:
    """The chosen `parameters`, and the `entry` of the hardest instance that was found for them.

    `listed` is as for a search.
    """

    parameters: Setting
    entry: Entry
    listed: bool

    @property
    def ratio(self) -> float:
        """On that instance, evaluated afresh."""
        return self.entry.result.ratio


@dataclass(frozen=True)
class TuningResult:
    """`best` is None if the run was stopped before any search. `notes` say how far to trust it."""

    run: str
    best: Winner | None
    tried: list[Tried]
    interrupted: bool
    notes: tuple[str, ...]


def codes_along(tunable: Tunable, subject: Subject) -> list[dict[str, str]]:
    """The versions of the user's code at two candidates, since an edit may not show at one."""
    return [
        codes_of(replace(subject, algorithm=tunable.at(one))) for one in (tunable.first, tunable.along(0.7))
    ]


@dataclass
class Tuning(BudgetedJob[TuningSettings, TuningResult]):
    """`seconds` extends a stored run."""

    seconds: float | None = None

    @cached_property
    def tunable(self) -> Tunable:
        return Tunable.stored(self.subject.algorithm, self.settings.set or {}, self.settings.ranges)

    def objective_at(self, values: Setting) -> Objective:
        options = self.settings.for_search(LAST_ANSWER * (self.seconds or self.settings.time))
        return objective_for(options, replace(self.subject, algorithm=self.tunable.at(values)), SCORERS)

    def plan(self) -> None:
        if self.settings.seed is None:
            self.settings = self.settings.model_copy(update={"seed": secrets.randbits(32)})
        spaces_for(Question(self.objective_at(self.tunable.first)))  # what no search can answer is refused

    def check_unchanged(self) -> None:
        reach("checking that your code is as it was")
        for stored, now in zip(self.settings.codes, codes_along(self.tunable, self.subject), strict=False):
            check_versions(stored, now, f"tuning {self.folder.name!r}")

    def carry_on(self) -> TuningResult:
        open_for_appending(self.folder / GAME)
        standing = Standing(self.folder)
        if standing.damaged:
            self.progress(
                f"line {standing.damaged[0]} of {self.folder / GAME} is damaged, and is passed over"
            )
        self.set_targets(Budget(self.settings.time), Budget(self.seconds), Budget(standing.elapsed))
        with quiet_optuna():
            if self.ledger.finished:
                return self._archived_result(standing) or self._archive(standing)
            try:
                with limited(after_stop=0):
                    self._play(standing)
            except StuckError:
                if not self.stop.is_set():
                    raise
            return self._archive(standing)

    def _play(self, standing: Standing) -> None:
        assert self.ledger.target_seconds is not None
        if not standing.pool:
            self._seed_the_pool(standing)
        if self.stop.is_set():
            return
        if not standing.budget or standing.budget.end != self.ledger.target_seconds:
            standing.add([Budgeted(elapsed=standing.elapsed, end=self.ledger.target_seconds)])
        seed = self.settings.seed or 0
        invocation = self.ledger.invocations
        game = Game(standing, self.tunable, self.objective_at, seed, invocation, self.progress)
        reach("starting the workers")
        self.run_on_workers(game, SCORERS)

    def _seed_the_pool(self, standing: Standing) -> None:
        """With the hardest known instances at a few candidates, since each has other weaknesses."""
        self.progress("ranking the known instances, for the first pool")
        start = time.monotonic()
        tunable = self.tunable
        sources: dict[tuple[object, ...], Source] = {}
        failures = []
        for values in [tunable.first, *map(tunable.along, SEEDED_AT)]:
            if self.stop.is_set():
                return
            try:
                ranked = hardest_known(
                    self.objective_at(values), self.zoo, min(1, self.settings.time / FULL_EFFORT)
                )
            except InputError as error:
                failures.append(error)
                continue
            wanted = len(sources) + FROM_EACH
            for source in (one.candidate.source for one in ranked):
                if len(sources) < wanted:
                    sources.setdefault(_shape_of(source), source)
        if not sources:
            raise failures[0]
        elapsed = max(standing.elapsed, round(min(time.monotonic() - start, SEEDING * self.settings.time), 3))
        standing.add(
            Joined(elapsed=elapsed, number=number, name=source.name, rival=self._as_rival(source))
            for number, source in enumerate(reversed(sources.values()))
        )

    def _as_rival(self, source: Source) -> Rival:
        start = start_at(source)
        instance = self.subject.algorithm.given(source.instance)
        return Rival(instance=to_data(instance), starts=(*start.starts, *filter(None, [start.parent])))

    def _archive(self, standing: Standing) -> TuningResult:
        """The winner is the last candidate that was searched."""
        interrupted = self.stop.is_set()
        if not standing.answering:
            self.close(finished=False)
            if interrupted:
                return self._result(standing, None)
            raise InputError(_why_nothing(standing))
        winner = standing.candidates[standing.answering.candidate]
        answer = answer_to(
            winner.number, self.folder, self.objective_at(winner.values), self.ledger.invocations
        )
        if not (finds := answer.finds()):
            self.close(finished=not interrupted)
            raise InputError("the last search has no find; give it more time, with `hardsearch resume`")
        self.progress("confirming the winner's hardest instance")
        admitted = archive(finds, answer.history.records, answer.spaces, self.folder, self.zoo)
        entry, outcome = admitted[0][1].entry, admitted[0][1].outcome
        figures = {"entry": entry.id, "ratio": entry.result.ratio, "stderr": entry.result.stderr}
        standing.add(
            [Archived.model_validate({"elapsed": standing.elapsed, "candidate": winner.number, **figures})]
        )
        self.close(findings_of(admitted, self.zoo), not interrupted)
        return self._result(standing, Winner(winner.values, entry, outcome != "outranked"))

    def _archived_result(self, standing: Standing) -> TuningResult | None:
        """What a finished run came to, if the zoo still has it. To evaluate it again would change it."""
        found = Findings.read_if_sound(self.folder).entries
        last = standing.archived
        if not (found and last) or (entry := self.zoo.find(last.entry)) is None:
            return None
        return self._result(
            standing, Winner(standing.candidates[last.candidate].values, entry, found[0].listed)
        )

    def _result(self, standing: Standing, best: Winner | None) -> TuningResult:
        tried = standing.tried()
        interrupted = self.stop.is_set()
        caveats = tuple(caveats_on(self.folder.name, tried, interrupted))
        return TuningResult(self.folder.name, best, tried, interrupted, caveats)


def _shape_of(source: Source) -> tuple[object, ...]:
    """The zoo has many near-copies, and the pool needs one of each."""
    instance = source.instance
    size = len(instance.types) if isinstance(instance, Blueprint) else -instance.vertices
    return size, instance.bipartite, instance.weighted


def _why_nothing(standing: Standing) -> str:
    failed = [one.error for one in standing.candidates.values() if one.error]
    if failed and not standing.ranked():
        return f"all {len(failed)} candidates failed, the last because {failed[-1]}"
    return "no search finished a trial in the time given; give it more, with `hardsearch resume --time`"
