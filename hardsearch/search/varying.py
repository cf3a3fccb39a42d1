"""Moving each parameter of the best find in turn, the others staying, and evaluating afresh.

The trials cannot tell what a parameter does: each differs in many, most are stopped early, and the best were
lucky. So the neighbours of the find are evaluated when a search ends, by what the search minimised.

Samples come in rounds. In each, the find and its neighbours meet the same random numbers, which cancels noise
between instances that are much alike. A neighbour that clearly differs drops out, and so leaves the time to
the close ones.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product, zip_longest
from pathlib import Path
from statistics import NormalDist, fmean, stdev
from threading import Event
from typing import TypeVar

import numpy as np
from numpy.random import Generator
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from hardsearch.errors import HardsearchError, InputError
from hardsearch.instances import Graph, Instance
from hardsearch.instances.caps import check_size
from hardsearch.runs.dispatching import Progress
from hardsearch.search.history.journal import Record
from hardsearch.search.history.sensitivity import (
    CLEAR_ERRORS,
    Effect,
    Kind,
    Point,
    Sensitivity,
    Skipped,
    Value,
    compared,
)
from hardsearch.search.history.writer import History
from hardsearch.search.outcome import Find
from hardsearch.search.scoring import Effort, Estimate, Scorer
from hardsearch.search.space import Space, Values
from hardsearch.time_limit import in_time

T = TypeVar("T")

SHARE, FEWEST_SECONDS, MOST_SECONDS = 1 / 6, 0.5, 4.0  # of the search's own time
OVERRUN = 1.25  # times those seconds, at which the clock ends what the model of cost has not
STEPS = 0.02, 0.06, 0.15, 0.4  # shares of its range by which a number moves each way, and then to the ends
FEW_NUMBERS, MOST_CHOICES, SEEDS = 9, 48, 6
LARGER, SMALL = 16, 200_000  # a neighbour may have so many times the find's size, or this size in any case
PLANNED_ROUNDS = 8  # if no neighbour dropped out
PAIRED_ROUNDS = 4  # from which the rounds' own differences may give the error
SETTLED = 10  # errors from the find, at which a neighbour drops out
FINE = 1e-5  # the error at which it drops out in any case
LEAST_SAMPLED, LEAST_EXACT = 1e-4, 1e-12  # changes that are worth telling
NO_TIME, TOO_LARGE = "there was no time for it", "it is too large to evaluate quickly"


def store_sensitivity(
    folder: Path, spaces: list[Space], find: Find, records: Sequence[Record], stop: Event, progress: Progress
) -> Sensitivity | None:
    """Measure, store and return it, if the space has such parameters.

    A failure costs the search nothing else.
    """
    space = next((one for one in spaces if one.name == find.space), spaces[0])
    values = records[find.trial].values  # which a damaged journal may have lost
    is_described = space.has_parameters and values.keys() >= space.distributions.keys()
    if stop.is_set() or not is_described or not (space.distributions or space.idle):
        return None
    seconds = min(max(SHARE * records[-1].elapsed, FEWEST_SECONDS), MOST_SECONDS)
    progress(f"varying each parameter of the best, for up to {math.ceil(OVERRUN * seconds)} s")
    try:
        space.objective.scoring.warm_up(find.instance)
        end = time.monotonic() + OVERRUN * seconds
        varying = Varying(space, find, values, seconds, lambda: time.monotonic() < end and not stop.is_set())
        sensitivity = varying.measure(len(records))
        if not stop.is_set():
            sensitivity.write(folder)
            return sensitivity
    except HardsearchError as error:
        progress(f"the parameters' effects are not measured: {error}")
    return None


def add_as_a_trial(
    history: History, space: Space, find: Find, name: str, point: Point, is_sampled: bool
) -> None:
    """Enter the neighbour of a find that has this other value of the parameter `name` as the run's next
    trial."""
    values = history.records[find.trial].values | {name: point.value}
    neighbour = replace(
        find,
        instance=space.rebuilt(find, values),
        score=min(point.ratio, find.score + point.change),  # it must lead the find, whose score is biased low
        stderr=(point.error or find.stderr) if is_sampled else 0.0,
        genome=None,
        trial=len(history.records),
    )
    history.offer(neighbour, space.resolution * space.objective.scoring.unit)
    record = replace(
        history.records[find.trial],
        number=neighbour.trial,
        score=neighbour.score,
        vertices=point.vertices,
        evaluations=1,
        seconds=0.0,
        elapsed=history.elapsed,
        note=f"the find of trial {find.trial}, with another {name}",
        values=values,
    )
    history.add(record, space.distributions)
    history.flush()


@dataclass
class _Member:
    """The find or a neighbour, with an estimate for each round, or else the reason that it is `skipped`."""

    name: str = ""
    value: Value = ""
    instance: Instance | None = None  # it is let go once no more samples are wanted
    vertices: int = 0
    scorer: Scorer | None = None
    estimates: list[Estimate] = field(default_factory=list)
    is_the_find: bool = False
    skipped: str = NO_TIME

    @property
    def ratio(self) -> float:
        return fmean(estimate.ratio for estimate in self.estimates)

    @property
    def error(self) -> float:
        if self.scorer and self.scorer.asymptotic:
            return self.scorer.tolerance
        return math.hypot(*(estimate.stderr for estimate in self.estimates)) / len(self.estimates)

    @property
    def is_sampled(self) -> bool:
        return bool(self.estimates and self.estimates[0].stderr)


class Varying:
    """The neighbours of a `find` that has these `values`, in about so many `seconds` by the model of cost.

    It ends sooner, with what it has, once `has_time` says no.
    """

    def __init__(
        self, space: Space, find: Find, values: Values, seconds: float, has_time: Callable[[], bool]
    ) -> None:
        self._space, self._find, self._values = space, find, values
        self._seconds, self._has_time = seconds, has_time
        rng = np.random.default_rng([space.objective.options.seed or 0, find.trial])
        self._seed = 2**60 + int(rng.integers(2**59))  # beyond the seeds of the trials
        self._centre = _Member(instance=find.instance, vertices=find.instance.vertices)
        each = [
            [_Member(name, value) for value in other_values(one, values[name], name in space.seeds, rng)]
            for name, one in space.distributions.items()
        ]
        # The parameters take turns, so that where time is short each has had its nearest values.
        self._neighbours = [member for turn in zip_longest(*each) for member in turn if member]
        self._each_round = seconds / PLANNED_ROUNDS / (len(self._neighbours) + 1)

    def measure(self, trials: int) -> Sensitivity:
        """It raises InputError if the find itself cannot be evaluated in the time."""
        centre = self._centre
        self._evaluate(centre)
        for member in self._neighbours:
            self._try(self._begin, member)
        spent = self._each_round * (len(self._neighbours) + 1)
        while (close := self._still_close()) and spent < self._seconds and self._has_time():
            for member in [centre, *close] if centre.is_sampled else close:
                self._try(self._evaluate, member)
                spent += self._each_round
        is_sampled = any(member.is_sampled for member in [centre, *self._neighbours])
        return Sensitivity(
            trial=self._find.trial,
            trials=trials,
            method="limit" if self._space.objective.of_limit else "sampled" if is_sampled else "exact",
            ratio=centre.ratio,
            error=centre.error,
            parameters=[self._effect(name, one) for name, one in self._space.distributions.items()],
            idle=dict(self._space.idle),
        )

    def _try(self, step: Callable[[_Member], None], member: _Member) -> None:
        try:
            if self._has_time():
                step(member)
        except InputError as error:
            member.skipped, member.instance = str(error), None

    def _begin(self, member: _Member) -> None:
        """Build a neighbour, and give it its first estimate."""
        objective = self._space.objective
        values = self._values | {member.name: member.value}
        if member.skipped == TOO_LARGE:
            return
        instance = self._in_time(partial(self._space.rebuilt, self._find, values))
        member.vertices, member.is_the_find = instance.vertices, instance == self._find.instance
        if member.is_the_find:
            return
        if not objective.of_limit and _size(instance) > max(LARGER * _size(self._find.instance), SMALL):
            self._skip_beyond(member)
            raise InputError(TOO_LARGE)
        if not objective.of_limit:
            check_size(instance.vertices)
        if fault := self._in_time(lambda: objective.fault(instance) or ""):
            raise InputError(fault)
        member.instance, member.scorer = instance, self._centre.scorer if self._centre.is_sampled else None
        self._evaluate(member)
        if not member.is_sampled:
            member.instance = None

    def _skip_beyond(self, member: _Member) -> None:
        """Numbers further out would give larger instances still, which take long even to build."""
        best = self._values[member.name]
        value = member.value
        if member.name in self._space.seeds or isinstance(value, str):
            return
        for other in self._neighbours:
            if other.name == member.name and (float(other.value) - value) * (value - best) > 0:
                other.skipped = TOO_LARGE

    def _evaluate(self, member: _Member) -> None:
        """Add the estimate of its next round. The first asks which scorer can take it, on few samples."""
        if (instance := member.instance) is None:
            return
        if member.scorer is None:
            asking = Effort(0, PLANNED_ROUNDS * self._each_round, samples=2)
            scoring = self._space.objective.scoring
            member.scorer, estimate = self._in_time(partial(scoring.first_to_score, instance, asking))
            if not estimate.stderr:
                member.estimates.append(estimate)
                return
        effort = Effort(self._seed + len(member.estimates), self._each_round, precision=0.0)
        member.estimates.append(self._in_time(partial(member.scorer.value, instance, effort)))

    def _in_time(self, call: Callable[[], T]) -> T:
        if (result := in_time(call, self._seconds / 4)) is None:
            raise InputError("it took too long")
        return result

    def _still_close(self) -> list[_Member]:
        """The neighbours that want more samples. The others let their instances go."""
        for member in self._neighbours:
            if member.instance is not None:
                change, error = self._change(member)
                if abs(change) > SETTLED * error or error < FINE:
                    member.instance = None
        return [member for member in self._neighbours if member.instance is not None]

    def _change(self, member: _Member) -> tuple[float, float]:
        """With its error: that of two separate means, or less if the rounds show that their noise cancels."""
        from scipy.special import stdtrit

        centre = self._centre
        if not (member.is_sampled or centre.is_sampled):
            return member.ratio - centre.ratio, member.error
        apart = math.hypot(member.error, centre.error)
        changes = [
            own.ratio - other.ratio for own, other in zip(member.estimates, centre.estimates, strict=False)
        ]
        if len(changes) < PAIRED_ROUNDS:
            return member.ratio - centre.ratio, apart
        # A spread from few rounds is itself unsure, and rounds that all agree do not show that all would.
        doubt = stdtrit(len(changes) - 1, NormalDist().cdf(CLEAR_ERRORS)) / CLEAR_ERRORS
        paired = doubt * stdev(changes) / math.sqrt(len(changes))
        if paired < apart:
            return fmean(changes), max(float(paired), apart / 10)
        return member.ratio - centre.ratio, apart

    def _point(self, member: _Member) -> Point:
        change, error = (0.0, 0.0) if member.is_the_find else self._change(member)
        least = LEAST_SAMPLED if member.is_sampled or self._centre.is_sampled else LEAST_EXACT
        least *= self._space.objective.scoring.unit or abs(self._centre.ratio)
        return Point(
            value=member.value,
            vertices=member.vertices,
            ratio=self._centre.ratio + change,
            change=change,
            error=error,
            comparison=compared(change, error, least),
        )

    def _effect(self, name: str, distribution: BaseDistribution) -> Effect:
        best = self._values[name]
        members = [member for member in self._neighbours if member.name == name]
        points = [self._point(member) for member in members if member.estimates or member.is_the_find]
        skipped = {m.value: m.skipped for m in members if not (m.estimates or m.is_the_find)}
        kind: Kind = "seed" if name in self._space.seeds else "number"
        effect = Effect(name=name, kind=kind, best=best, points=points)
        if isinstance(distribution, CategoricalDistribution):
            tried = {best, *(member.value for member in members)}
            skipped |= {str(choice): NO_TIME for choice in distribution.choices if choice not in tried}
            effect.kind = "choice"
        elif kind == "number" and isinstance(distribution, IntDistribution | FloatDistribution):
            effect.end = (
                "lower" if best == distribution.low else "upper" if best == distribution.high else None
            )
        points.sort(key=lambda point: point.value if effect.kind == "number" else point.change)
        effect.points = points
        effect.skipped = [Skipped(value=value, reason=reason) for value, reason in skipped.items()]
        return effect


def _size(instance: Instance) -> int:
    """What the cost of a sample follows."""
    return instance.vertices + (instance.edges if isinstance(instance, Graph) else 0)


def other_values(distribution: BaseDistribution, best: Value, is_seed: bool, rng: Generator) -> list[Value]:
    """What to try in place of the `best`: other choices, a few other seeds, or numbers, nearest first."""
    others: list[Value]
    if isinstance(distribution, CategoricalDistribution):
        choices = [str(choice) for choice in distribution.choices if choice != best]
        return [choices[k] for k in sorted(rng.permutation(len(choices))[:MOST_CHOICES])]
    assert isinstance(distribution, IntDistribution | FloatDistribution)
    low = distribution.low
    high = distribution.high
    whole = isinstance(distribution, IntDistribution)
    if isinstance(best, str):  # the run began with a list of values where it now has a range
        return []
    if whole and high - low < FEW_NUMBERS:
        others = [*sorted(range(int(low), int(high) + 1), key=lambda number: abs(number - best))]
    elif is_seed:
        others = rng.integers(int(low), int(high), SEEDS, endpoint=True).tolist()
    else:
        others = [*_numbers_around(best, low, high, whole)]
    return [value for value in dict.fromkeys(others) if value != best]


def _numbers_around(best: float, low: float, high: float, whole: bool) -> Iterator[float]:
    """By steps that grow. Those are factors where the range allows, as most such parameters are sizes."""
    shift = 1 if whole else 0
    for share, sign in product(STEPS, (-1, 1)):
        if min(low, best) + shift > 0:
            number = (best + shift) * ((high + shift) / (low + shift)) ** (sign * share) - shift
        else:
            number = best + sign * share * (high - low)
        number = best + sign * max(1, round(abs(number - best))) if whole else float(f"{number:.4g}")
        yield min(max(number, low), high)
    yield from (low, high)
