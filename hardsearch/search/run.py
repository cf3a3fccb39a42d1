"""A search as a run: the wiring of its options, scorers, spaces, trials and zoo."""

import json
import secrets
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from hardsearch.algorithms.published import Bound
from hardsearch.cluster.connecting import has_cluster
from hardsearch.errors import InputError
from hardsearch.evaluation.printing import EVIDENCE, lowest_of
from hardsearch.evaluation.sampled import Estimator
from hardsearch.files import write_atomically
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.arrivals import with_arriving
from hardsearch.instances.families import FAMILIES
from hardsearch.instances.serial import from_data, to_data
from hardsearch.rounding import at_most
from hardsearch.runs.budgeting import Budget, BudgetedJob
from hardsearch.runs.findings import Findings
from hardsearch.runs.folder import FINDS, START, read_json
from hardsearch.runs.stuck import keeping_instances
from hardsearch.search.finishing import archive, findings_of
from hardsearch.search.history.effects import change_text, on_the_ranges, value_text
from hardsearch.search.history.rechecking import check_finds
from hardsearch.search.history.writer import History
from hardsearch.search.known_starts import hardest_known, start_at
from hardsearch.search.objective import Objective, objective_for
from hardsearch.search.options import SearchOptions
from hardsearch.search.outcome import Find
from hardsearch.search.proposals import quiet_optuna
from hardsearch.search.scorers import SCORERS
from hardsearch.search.space import Question, Space
from hardsearch.search.spaces import spaces_for
from hardsearch.search.trials import Trials
from hardsearch.search.varying import add_as_a_trial, store_sensitivity
from hardsearch.stages import reach
from hardsearch.time_limit import StuckError, limited, mention
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.standings import lowest_within

KNOWN_EFFORT = 0.5  # of the usual time for ranking the known instances


@dataclass(frozen=True)
class SearchResult:
    """`best` is the run's hardest instance, evaluated afresh, or None if it was stopped before it had one.

    `listed` is false where the zoo has as hard ones of its kind; its id still works.
    `entries` are all that the zoo took. `published` is the paper's bound, and `best_known` the lowest
    in any source. Under `versus`, `best` has a `gap`, and under `minimise` a `value`.
    """

    run: str
    trials: int
    best: Entry | None
    listed: bool
    entries: tuple[Entry, ...]
    interrupted: bool
    published: Bound | None
    best_known: Bound | None = None


@dataclass
class Search(BudgetedJob[SearchOptions, SearchResult]):
    """`given` is the instance of `--from`, for a new run. `seconds` and `trials` extend a stored one.

    With neither, a run finishes its last budget if it was stopped, and otherwise has its first one again.
    """

    given: Instance | None = None
    seconds: float | None = None
    trials: int | None = None
    widened: bool = False  # the settings have wider ranges than the stored ones

    @cached_property
    def objective(self) -> Objective:
        return objective_for(self.settings, self.subject, SCORERS)

    @cached_property
    def spaces(self) -> list[Space]:
        start = self.given or (from_data(read_json(self.folder / START)) if self.settings.start else None)
        start = start and self.subject.adversary.given(start)
        return spaces_for(Question(self.objective, self.subject.family, start))

    def plan(self) -> None:
        if self.settings.seed is None:
            self.settings = self.settings.model_copy(update={"seed": secrets.randbits(32)})
        if self._is_from_known:
            self._start_at_the_hardest_known()
        assert self.spaces  # a question that none can answer is refused here

    @property
    def _is_from_known(self) -> bool:
        return bool(self.settings.start and self.settings.start.among)

    def _start_at_the_hardest_known(self) -> None:
        """The hardest that a space can take. It is stored as any start is, so it is chosen only once."""
        refusals = []
        for one in hardest_known(self.objective, self.zoo, KNOWN_EFFORT):
            source = one.candidate.source
            try:
                spaces_for(Question(self.objective, start=self.subject.algorithm.given(source.instance)))
            except InputError as error:
                refusals.append(f"{source.name}, at about {one.ratio:.4f}: {error}")
                continue
            if refusals:
                self.progress(
                    f"passed over {len(refusals):,} known instances, of which the hardest is {refusals[0]}"
                )
            self.progress(f"starting from the known instance {source.name}, at about {one.ratio:.4f}")
            self.given = source.instance
            self.settings = self.settings.model_copy(update={"start": start_at(source, is_known=True)})
            del self.objective  # which holds the settings
            return
        raise InputError(f"the search cannot start from any known instance. The hardest is {refusals[0]}")

    def differences_from(self, stored: SearchOptions) -> list[str]:
        """The start is compared as the algorithm is given it, as its file may have been edited or moved."""
        differences = super().differences_from(stored)
        if self._is_from_known:  # the zoo has grown since, if only by this run's finds
            return differences + ["it was not --from known"] * (not (stored.start and stored.start.among))
        earlier = from_data(read_json(self.folder / START)) if stored.start else None
        then, now = (start and _as_text(self._as_given(start)) for start in (earlier, self.given))
        if then != now:
            differences.append("it started at another instance" if earlier else "it had no --from")
        return differences

    def _as_given(self, start: Instance) -> Instance:
        algorithm = self.subject.adversary
        return start if algorithm.refusal(start) else algorithm.given(start)

    def write_inputs(self) -> None:
        if self.given:
            write_atomically(self.folder / START, _as_text(self.given))

    def check_unchanged(self) -> None:
        reach("checking that your code is as it was")
        check_finds(self.folder, self.settings, self.subject, lambda: self.spaces[0])
        if self.widened:
            SearchOptions.read(self.folder).write(self.folder, params=self.settings.params)

    def carry_on(self) -> SearchResult:
        with quiet_optuna():
            reach("reading the run's trials")
            history = History(self.folder, (name for space in self.spaces for name in space.distributions))
            for line in [*history.notes, *(note for space in self.spaces for note in space.notes)]:
                self.progress(line)
            first, spent = (
                Budget(self.settings.time, self.settings.trials),
                Budget(history.elapsed, len(history.records)),
            )
            self.set_targets(first, Budget(self.seconds, self.trials), spent)
            if self.ledger.finished:
                return self._archived_result(history) or self._archive(history)
            try:
                with keeping_instances(self.folder), limited(after_stop=0):
                    if self.ledger.target_trials != len(history.records):
                        self._search(history)
            except StuckError as error:
                if not (history.pool.finds() or self.stop.is_set()):
                    raise
                mention(error)
            return self._archive(history)

    def _search(self, history: History) -> None:
        self.progress("loading kernels; the first search on a machine compiles them, for about half a minute")
        for original in self.objective.scoring.slower_originals:  # which only the driver runs
            reach("compiling your algorithm")
            bomb = with_arriving(FAMILIES["bipartite-bomb"](n=2), "first")
            for instance in bomb, bomb.expand():
                Estimator(instance, original, 0).warm_up()
        if line := self._zoo_record():
            self.progress(line)
        trials = Trials(history, self.spaces, self.ledger)
        if self.spaces[0].opens_briefly and not (history.records or has_cluster(self.address)):
            trials.do_one_here()
            self.progress(trials.status(None))
        if self.ledger.target_trials != len(history.records) and not self.stop.is_set():
            reach("starting the workers")
            self.run_on_workers(trials, [*SCORERS, *self.spaces])

    def _archive(self, history: History, may_improve: bool = True) -> SearchResult:
        interrupted = self.stop.is_set()
        wanted = Blueprint if self.settings.wants_blueprints else object
        finds = [find for find in history.pool.finds() if isinstance(find.instance, wanted)]
        admitted = []
        if finds:
            self.progress("proving the best" if self.objective.proves else "confirming the best")
            admitted = archive(finds, history.records, self.spaces, self.folder, self.zoo)
        admissions = [admission for _, admission in admitted]
        entries = {a.entry.id: a.entry for a in admissions if a.outcome != "outranked"}
        self.close(findings_of(admitted, self.zoo), not interrupted, len(history.records))
        if admitted and self._vary(history, admitted[0][0], may_improve):
            return self._archive(history, may_improve=False)
        if not finds and not interrupted:
            raise InputError(_why_nothing(history))
        best = admissions[0].entry if admissions else None
        listed = best is not None and admissions[0].outcome != "outranked"
        return self._result(history, best, listed, entries.values(), interrupted)

    def _vary(self, history: History, best: Find, may_improve: bool) -> bool:
        """Measure what each parameter does. Returns whether that gave a harder find, as one more trial.

        A budget of trials is never exceeded, so then the harder value is only named.
        """
        measured = store_sensitivity(
            self.folder, self.spaces, best, history.records, self.stop, self.progress
        )
        effects = measured.parameters if measured else []
        harder = [(effect.name, point) for effect in effects for point in effect.that_are("harder")]
        if not (measured and harder):
            if hint := on_the_ranges(effects):
                self.progress(hint)
            return False
        name, point = min(harder, key=lambda pair: pair[1].change)
        line = f"the best find is harder still with {name}={value_text(point.value)} ({change_text(point)})"
        if not may_improve or self.ledger.target_trials is not None:
            self.progress(f"{line}, so the search would gain from `resume --time`")
            return False
        self.progress(f"{line}, which takes its place")
        add_as_a_trial(history, self.spaces[0], best, name, point, measured.method == "sampled")
        return True

    def _archived_result(self, history: History) -> SearchResult | None:
        """What a finished run came to, if the zoo still has it. To evaluate it again would change it."""
        found = Findings.read_if_sound(self.folder).entries
        if not found or (best := self.zoo.find(found[0].id)) is None:
            return None
        entries = filter(None, map(self.zoo.find, self.ledger.archived))
        return self._result(history, best, found[0].listed, entries, interrupted=False)

    def _result(
        self, history: History, best: Entry | None, listed: bool, entries: Iterable[Entry], interrupted: bool
    ) -> SearchResult:
        bounds = self.subject.algorithm.bounds((best.instance if best else self.subject.within).bipartite)
        return SearchResult(
            run=self.folder.name,
            trials=len(history.records),
            best=best,
            listed=listed,
            entries=tuple(entries),
            interrupted=interrupted,
            published=None if self.subject.aim else bounds.hardest,
            best_known=None if self.subject.aim else bounds.best_known,
        )

    def _zoo_record(self) -> str | None:
        """The zoo's lowest bound in the class, in words. A test is not run over a whole zoo for this."""
        algorithm, within = self.subject.algorithm, self.subject.within
        if algorithm.function or within.where or self.subject.aim:
            return None
        rivals = [e for e in self.zoo.entries() if e.is_named_for(algorithm) and not e.instance.stochastic]
        if (record := lowest_within(rivals, within)) is None:
            return None
        line = f"the zoo's record ({within}) is at most {at_most(record.bound)}: entry {record.entry.id}"
        return f"{line} ({lowest_of(record.among) if record.among > 1 else EVIDENCE[record.evidence]})"


def _as_text(instance: Instance) -> str:
    return json.dumps(to_data(instance))


def _why_nothing(history: History) -> str:
    records = history.records
    if not records:
        return "no trial finished in the time given; give the search more, with `hardsearch resume`"
    if history.pool.finds():
        return "no trial over blueprints finished; give the search more, with `hardsearch resume`"
    if any(record.state == "complete" for record in records):
        return f"the finds are missing from {history.folder / FINDS}; search on, with --trials or --time"
    verb = "failed" if all(record.state == "failed" for record in records) else "failed or were pruned"
    return f"all {len(records)} trials {verb}, the last because {records[-1].note}"
