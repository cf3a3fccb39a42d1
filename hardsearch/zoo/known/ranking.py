"""Ranking the known instances by successive halving, and evaluating those that are shown afresh.

Every candidate gets an equal share of the first round. A later round has only those that may still lead.
All of that is on `choosing_seed`, so no figure that is shown has helped to select its row.

The rounds are planned by the samplers' cost models, so a seed repeats. Only code of the user's that is many
times slower than its model is planned by the clock, and gets smaller instances and fewer samples.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from statistics import median

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError, TooLargeError
from hardsearch.evaluation.confidence import TYPICAL_VARIANCE
from hardsearch.evaluation.evaluate import INSTANT_VERTICES, MAX_DEFAULT_SAMPLES, evaluate_instance
from hardsearch.evaluation.printing import lowest_of
from hardsearch.evaluation.ranked import Ranked
from hardsearch.evaluation.result import Result
from hardsearch.evaluation.sampled import Estimator, quickest_sampler
from hardsearch.evaluation.seeds import choosing_seed
from hardsearch.formats.assembly import counted
from hardsearch.instances.arrivals import with_arriving
from hardsearch.instances.families import FAMILIES
from hardsearch.kernels import budgets
from hardsearch.stages import reach
from hardsearch.time_limit import PATIENCE, StuckError, limited
from hardsearch.zoo.confirming import EXACT_VERTICES, rounded_count
from hardsearch.zoo.known.candidates import Candidate, Fault, candidates_for
from hardsearch.zoo.known.fitting import fitted
from hardsearch.zoo.store import Zoo

ROUNDS = 3.0, 2.0, 2.0  # the modelled seconds of each
LEADERS = 10  # the rows that get most of the samples, if all are shown
LEADERS_SECONDS, OTHERS_SECONDS, ROW_SECONDS = 7.0, 5.0, 0.7  # for the fresh samples, and the most for a row
FEWEST_SAMPLES = 8  # of a row
DOUBT = 3.0  # standard errors
SLOW = 8.0  # times its modelled cost, from which the user's code goes by the clock
TIMED = 0.02  # the fewest seconds that show such slowness
MOST_STUCK = 2  # instances on which the user's code does not return, before that is an error
NAMED = 3  # of the instances that are skipped for one reason


class KnownRanking(list[Ranked]):
    """The rows, hardest first. `skipped` has the reason for each instance that was left out, by its name."""

    def __init__(self, rows: Iterable[Ranked], compared: int, skipped: dict[str, str]) -> None:
        super().__init__(rows)
        self.compared, self.skipped = compared, skipped

    def summary(self) -> list[str]:
        """What was compared and what was skipped, with each reason once."""
        lines = [f"compared {counted(self.compared, 'known instance')}"]
        names = defaultdict(list)
        for name, reason in self.skipped.items():
            names[reason].append(name)
        for reason, its in names.items():
            lines.append(
                f"skipped {len(its):,} ({', '.join(its[:NAMED])}{', ...' * (len(its) > NAMED)}): {reason}"
            )
        if sampled := sum(row.result.method == "sampled" for row in self):
            fresh = "the figures are from fresh samples, and not those that chose the rows"
            lines.append(f"{fresh}; {lowest_of(sampled)}" if sampled > 1 else fresh)
        return lines


@dataclass(eq=False)
class Contender:
    """A candidate with its estimate so far, which is biased low among the leaders.

    `cost` is the seconds that a sample takes. `exact` is its result, where that is known.
    """

    candidate: Candidate
    ratio: float = 1.0
    stderr: float = 0.0
    cost: float = 0.0
    exact: Result | None = None


@dataclass
class Contest:
    """One algorithm on the known instances. `effort` is the share of the usual time that a round gets.

    Instances are scaled down to `most_vertices`, and one with a `fault` is skipped.
    """

    algorithm: Algorithm
    zoo: Zoo
    seed: int = 0
    effort: float = 1.0
    most_vertices: float = math.inf
    fault: Fault | None = None
    skipped: dict[str, str] = field(default_factory=dict, init=False)
    _slownesses: list[float] = field(default_factory=lambda: [1.0], init=False)
    _failure: InputError | None = field(default=None, init=False)
    _stuck: int = field(default=0, init=False)

    def ranked(self, leaders: int) -> list[Contender]:
        """All that fit, hardest first. The first so many `leaders` are told from the rest with most care."""
        candidates = candidates_for(self.algorithm, self.zoo, self.skipped)
        self._compile()
        contenders = []
        for place, candidate in enumerate(candidates, 1):
            reach(f"trying known instance {place} of {len(candidates)}")
            with self._skipping(candidate):
                contenders.append(self._entered(candidate, self.effort * ROUNDS[0] / len(candidates)))
        running = self._sorted(contenders)
        dropped = list[Contender]()
        for number, seconds in enumerate(ROUNDS[1:], 1):
            if len(running) <= leaders:
                break
            threshold = max(one.ratio + DOUBT * one.stderr for one in running[:leaders])
            close = [one for one in running if one.ratio - DOUBT * one.stderr <= threshold]
            kept = close[: max(2 * leaders, len(running) // 2)]
            dropped += [one for one in running if one not in kept]
            reach(f"comparing the {len(kept)} hardest")
            sampled = [one for one in kept if not one.exact]
            for one in sampled:
                with self._skipping(one.candidate):
                    self._sample(one, self.effort * min(seconds / len(sampled), ROW_SECONDS / 2), number)
            running = self._sorted(kept)
        if not running:
            raise self._nothing()
        return running + self._sorted(dropped)

    def results(self, top: int | None, samples: int | None, threads: int | None) -> KnownRanking:
        """The `top` few, or all, evaluated afresh: on so many `samples` each, if that is given."""
        leaders = top or LEADERS
        contenders = self.ranked(leaders)
        rows = list[Ranked]()
        for one in contenders:
            if len(rows) == top:
                break
            reach(f"evaluating afresh: {len(rows) + 1} of {min(top or math.inf, len(contenders))}")
            seconds = OTHERS_SECONDS / len(contenders)
            if leads := len(rows) < leaders:
                seconds = max(seconds, min(ROW_SECONDS, LEADERS_SECONDS / leaders))
            with self._skipping(one.candidate):
                result = self._fresh(one, self.effort * seconds, samples, threads, leads)
                rows.append(Ranked(one.candidate.name, one.candidate.instance, result, self._notes(one)))
        if not rows:
            raise self._nothing()
        rows.sort(key=lambda row: row.result.ratio)
        return KnownRanking(rows, len(self._sorted(contenders)), self.skipped)

    def _compile(self) -> None:
        """A rule that does not compile is refused here, and not tried again on every instance."""
        if self.algorithm.streams:
            reach("compiling the algorithm")
            bomb = with_arriving(FAMILIES["bipartite-bomb"](n=2), "first")
            Estimator(bomb, self.algorithm, 0).warm_up()

    def _entered(self, candidate: Candidate, seconds: float) -> Contender:
        if self.algorithm.streams:  # the candidates come by size, so the last few foretell the next
            slowness = median(self._slownesses[-3:])
            candidate = fitted(candidate, self.algorithm, slowness, self.most_vertices)
        if fault := self.fault and self.fault(candidate.instance):
            raise TooLargeError(fault)
        one = Contender(candidate)
        if self.algorithm.streams:
            self._sample(one, seconds, 0)
        elif candidate.source.evidence_for(self.algorithm):  # so it has been within reach before
            self._solve(one, budgets.PATIENT)
        elif candidate.instance.vertices <= INSTANT_VERTICES:
            self._solve(one, budgets.INSTANT)
        if not (self.algorithm.streams or one.exact):
            raise TooLargeError(f"{self.algorithm.name} is not solved quickly at this size")
        return one

    def _sample(self, one: Contender, seconds: float, number: int) -> None:
        """Give it the estimate of the round of this `number`, together with that of the earlier ones."""
        instance = one.candidate.instance
        estimator = Estimator(instance, self.algorithm, choosing_seed(len(ROUNDS) * self.seed + number))
        estimator.warm_up()
        modelled = estimator.cost / 1e9
        one.cost = one.cost or modelled
        start = time.thread_time()
        count = 0
        while estimator.samples < (wanted := max(2, int(seconds / one.cost))):
            count = min(4 * count or 1, wanted - estimator.samples)
            estimator.extend(count)
            spent = time.thread_time() - start
            if self.algorithm.function and spent > max(TIMED, SLOW * modelled * estimator.samples):
                one.cost = spent / estimator.samples
        self._slownesses.append(one.cost / modelled)
        variance = estimator.stderr**2 * estimator.samples
        if estimator.samples < FEWEST_SAMPLES:  # so few may be alike by chance
            variance = max(variance, 4 * TYPICAL_VARIANCE / instance.vertices)
        stderr = max(math.sqrt(variance / estimator.samples), 1e-9)
        share = one.stderr**2 / (one.stderr**2 + stderr**2) if number else 1.0
        one.ratio += share * (estimator.ratio - one.ratio)
        one.stderr = stderr * math.sqrt(share)

    def _solve(self, one: Contender, steps: int) -> None:
        """Give it its exact result, if it has one within so many steps."""
        with suppress(InputError):
            self.algorithm.means(one.candidate.instance, steps)
            one.exact = evaluate_instance(one.candidate.instance, self.algorithm, method="exact")
            one.ratio, one.stderr = one.exact.ratio, 0.0

    def _fresh(
        self, one: Contender, seconds: float, samples: int | None, threads: int | None, leads: bool
    ) -> Result:
        instance = one.candidate.instance
        if not (one.exact or samples) and instance.vertices <= EXACT_VERTICES and one.cost < seconds:
            self._solve(one, budgets.CHEAP if leads else budgets.INSTANT)
        return one.exact or evaluate_instance(
            instance,
            self.algorithm,
            method="sampled",
            samples=samples
            or min(MAX_DEFAULT_SAMPLES, max(FEWEST_SAMPLES, rounded_count(seconds / one.cost))),
            seed=self.seed,
            threads=threads,
            sampler=quickest_sampler(instance, self.algorithm),
        )

    def _notes(self, one: Contender) -> tuple[str, ...]:
        """Where the instance is from. The first note of a row is for a file's counts, and stays empty."""
        source = one.candidate.source
        algorithm = self.algorithm
        if (entry := source.entry) is None:
            return "", source.origin.credit
        note = f"an entry for {entry.result.algorithm}"
        stored = entry.result
        if stored.algorithm == algorithm.name and stored.g and not algorithm.g:
            note += " with another g, which `eval` takes by default"
        elif stored.algorithm == algorithm.name and stored.algorithm_parameters != algorithm.parameters:
            note += " with other parameters, which `eval` takes by default"
        return "", note

    def _sorted(self, contenders: Iterable[Contender]) -> list[Contender]:
        """Without those that have since been skipped."""
        left = (one for one in contenders if one.candidate.name not in self.skipped)
        return sorted(left, key=lambda one: one.ratio)

    @contextmanager
    def _skipping(self, candidate: Candidate) -> Iterator[None]:
        """An instance on which the algorithm fails, or does not return, costs only its own row."""
        try:
            with limited(deadline=0.0, patience=PATIENCE):
                yield
        except InputError as error:
            self.skipped[candidate.name] = str(error)
            if not isinstance(error, TooLargeError):
                self._failure = self._failure or error
        except StuckError as error:
            self._stuck += 1
            if self._stuck > MOST_STUCK:
                raise
            self.skipped[candidate.name] = str(error)

    def _nothing(self) -> InputError:
        return self._failure or InputError(f"no known instance fits {self.algorithm.name} and these options")
