"""The interface of a scorer, and the choice among scorers.

A *scorer* is one way to estimate a ratio quickly: exactly, by a limit, or on samples. It scores whole
instances, and the genomes of a walk. No code but a scorer's own asks which one it has. It may ask what the
scorer offers.

A user's score that falls on a grid of ranks is searched as if it were declared `falling`, and so without
weights as Ranking. What is archived is always sampled with the score as it was declared.
"""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Protocol

from numpy.random import Generator

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import FunctionError, InputError
from hardsearch.evaluation.sampled import samples_for
from hardsearch.instances import Instance
from hardsearch.kernels.values import OnArrays
from hardsearch.search.genomes.genome import Genome, Links, Traits
from hardsearch.search.genomes.growth import Growth, build
from hardsearch.zoo.aims import Aim, together
from hardsearch.zoo.classes import ANY, GraphClass

NEAR_LIMIT = 10_000  # vertices from which a blueprint's limit may stand for its ratio
GUIDED_BY_LIMIT = 400  # smaller blueprints are too far from their limit to be annealed on it
STEPS_IN_A_PHASE = 25  # the fewest that a walk on a slow score should get


class Effort(NamedTuple):
    """How hard to try on one instance: for about so many `seconds`, by a fixed model of the cost.

    Sampling stops at the standard error `precision`, or once the ratio is clearly above the `threshold`.
    Given a number of `samples` it draws just those, so that two instances meet the same random numbers.
    `confirming` is the time that the zoo would spend on the instance, for the estimate's `margin`.
    """

    seed: int
    seconds: float
    threshold: float = math.inf
    precision: float = 3e-5
    samples: int | None = None
    confirming: float = 0.0


class Estimate(NamedTuple):
    """A ratio, whose `stderr` is 0 if it has no noise. It is `pruned` if it is clearly above the threshold.

    `margin` is how far above it the rigorous bound is expected to lie, once the zoo has confirmed it, and
    `margin_below` how far under it the lower bound.
    """

    ratio: float
    stderr: float = 0.0
    pruned: bool = False
    margin: float = 0.0
    margin_below: float = 0.0

    @property
    def bound(self) -> float:
        return self.ratio + self.margin


class State(Protocol):
    """What a walk scores its genomes with.

    For a compiled walk it is a NamedTuple whose methods are kernels, in the module that defines it. It may
    have a method `accept()`, which is called when the walk moves to the genome that was scored last.
    """

    def score(self, links: Links, traits: Traits, threshold: float) -> tuple[float, int]:
        """The ratio, and the modelled nanoseconds that it took. Above the threshold it may be infinity."""
        ...


class Polished(NamedTuple):
    """A walk's genome after the last touches. Its `ratio` is None if the built instance must be scored."""

    genome: Genome
    ratio: float | None = None
    evaluations: int = 0


@dataclass
class Scorer(ABC):
    """It is made for one `growth` of genomes. A new one needs just `applies` and `value`."""

    scoring: Scoring
    growth: Growth = Growth()  # noqa: RUF009

    aim: ClassVar[type[Aim | None]] = type(None)  # the kind that it scores, in place of a ratio
    asymptotic: ClassVar[bool] = False  # it gives a blueprint's limit, at a cost that ignores the size
    provable: ClassVar[bool] = False  # every limit that it gives is one that `prove` can bound
    tolerance: ClassVar[float] = 8e-5  # a difference between two of its limits that means nothing
    noisy: ClassVar[bool] = True  # so a walk keeps drawing new states, or it would learn one state's errors
    steps_for_each_state: ClassVar[float] = math.inf  # or as many as a phase has
    penalties: ClassVar[tuple[float, float]] = 5e-5, 5e-5  # see `walk.Walker`
    cooling: ClassVar[float] = 8  # a walk's first temperature over its last
    most_pairs: ClassVar[int] = 12  # of types, in a genome that it can score quickly enough
    takes_any_link: ClassVar[bool] = True  # staircases, and a planted matching inside a join
    wants_spare_pairs: ClassVar[bool] = False  # on weights

    @classmethod
    @abstractmethod
    def applies(cls, algorithm: Algorithm) -> bool:
        """Whether it can score any instance under this algorithm."""

    @abstractmethod
    def value(self, instance: Instance, effort: Effort) -> Estimate:
        """It raises InputError for an instance that it cannot score, or not with this effort."""

    def warm_up(self, instance: Instance) -> None:
        """Compile or load what `value` needs for instances like this one."""
        with suppress(InputError):
            self.value(instance, Effort(0, 0.0))

    def takes_genomes(self) -> bool:
        """Whether a walk can use it on genomes of its growth."""
        return True

    @classmethod
    def temperatures(cls, pair_share: float) -> tuple[float, float]:
        """Where a walk on blueprints may start, if that share of its new links are pair links."""
        return 5e-4, 1.5e-2

    def last_temperature(self, first: float) -> float:
        return first / self.cooling

    def state(self, like: Genome, temperature: float, budget: int, rng: Generator) -> State:
        """For genomes with as many types as this one, in a phase of `budget` modelled nanoseconds."""
        return _EachBuilt(self, Effort(int(rng.integers(2**53)), budget / STEPS_IN_A_PHASE / 1e9))

    def polish(self, genome: Genome, walked: float, seconds: float, seed: int) -> Polished:
        """Improve the numbers of the genome that a walk ended on with this score, and score it finely."""
        return Polished(genome)

    @property
    def algorithm(self) -> Algorithm:
        return self.scoring.algorithm

    @property
    def link_penalties(self) -> tuple[float, float]:
        """An explicit graph has none, so that its score is its ratio."""
        return self.penalties if self.growth.vertices else (0.0, 0.0)


@dataclass
class _EachBuilt:
    """The state of a scorer that knows only instances: each genome is built, and scored on one seed."""

    scorer: Scorer
    effort: Effort

    def score(self, links: Links, traits: Traits, threshold: float) -> tuple[float, int]:
        scorer = self.scorer
        start = time.perf_counter_ns()
        ratio = math.inf
        with suppress(InputError):
            instance = build(Genome(links, traits), scorer.growth, scorer.algorithm)
            if scorer.scoring.within.untested.has(instance):
                ratio = scorer.value(instance, self.effort._replace(threshold=threshold)).ratio
        return ratio, time.perf_counter_ns() - start


@dataclass(frozen=True)
class Scoring:
    """How the instances of one search are scored: by the first of the `scorers` that can.

    `archived` is the algorithm of the zoo's entries. With `of_limit`, a blueprint's limit is scored and not
    its ratio, and RDO then reads each join in a random order, as a proof does. With an `aim`, the score is
    that gap or value, wherever the code says ratio.
    """

    archived: Algorithm
    scorers: tuple[type[Scorer], ...]
    within: GraphClass = ANY
    of_limit: bool = False
    aim: Aim | None = None

    def __reduce__(self) -> tuple[object, ...]:
        """It is pickled without what it has cached."""
        return Scoring, (self.archived, self.scorers, self.within, self.of_limit, self.aim)

    @cached_property
    def algorithm(self) -> Algorithm:
        """The one that is scored, which for a gap is the pair."""
        return together(self.archived, self.aim).stand_in()

    @cached_property
    def parts(self) -> list[Scoring]:
        """The same for the ratio alone, of each algorithm in the score."""
        return [replace(self, archived=part, aim=None) for part in together(self.archived, self.aim).parts]

    @cached_property
    def slower_originals(self) -> list[Algorithm]:
        """The algorithms that the zoo evaluates, and for which a quicker one stands in here."""
        pairs = zip(together(self.archived, self.aim).parts, self.algorithm.parts, strict=True)
        return [original for original, scored in pairs if scored is not original]

    @property
    def unit(self) -> float:
        """The factor on a temperature or a tolerance that was chosen for ratios."""
        return self.aim.unit if self.aim else 1.0

    def samples_for(self, instance: Instance, seconds: float) -> int:
        """How many of each algorithm take about so long. A score without a unit draws none."""
        parts = self.algorithm.parts
        return min(samples_for(instance, part, seconds / len(parts)) for part in parts) if self.unit else 0

    @cached_property
    def on_arrays(self) -> OnArrays:
        return self.algorithm.on_arrays()

    @cached_property
    def finite(self) -> Scoring:
        """The same, for the ratio of each instance at its own size."""
        return replace(self, of_limit=False)

    @cached_property
    def limit_scorer(self) -> type[Scorer]:
        """The scorer of the algorithm's limit. Where it has none, the base class gives the usual figures."""
        return next((kind for kind in self._applying if kind.asymptotic), Scorer)

    def for_genomes(self, growth: Growth, limits: bool = True) -> Scorer:
        """The scorer to walk with. With `limits`, a large blueprint's limit may stand for its ratio."""
        scorers = (kind(self, growth) for kind in self._applying if limits or not kind.asymptotic)
        return next(scorer for scorer in scorers if scorer.takes_genomes())

    def value(self, instance: Instance, effort: Effort) -> Estimate:
        return self.first_to_score(instance, effort)[1]

    def value_or_infinity(self, instance: Instance, effort: Effort) -> float:
        """For a walk, which turns away from what cannot be scored. A fault of the user's function is
        raised."""
        try:
            return self.value(instance, effort).ratio
        except FunctionError:
            raise
        except InputError:
            return math.inf

    def first_to_score(
        self, instance: Instance, effort: Effort, near_limit: bool = False
    ) -> tuple[Scorer, Estimate]:
        """With the scorer that gave it.

        If the instance is `near_limit`, its limit may stand for its ratio.
        """
        *earlier, last = self._for_instances(near_limit)
        for scorer in earlier:
            with suppress(InputError):
                return scorer, scorer.value(instance, effort)
        return last, last.value(instance, effort)

    def guiding_limit(self, instance: Instance) -> float | None:
        """A blueprint's limit, where it has one, and is sought for it or is large enough to be
        guided by it."""
        if self.limit_scorer.asymptotic and (self.of_limit or instance.vertices >= GUIDED_BY_LIMIT):
            with suppress(InputError):
                return self.limit_scorer(self).value(instance, Effort(0, 0.0)).ratio
        return None

    def warm_up(self, instance: Instance) -> None:
        for scorer in self._for_instances(False):
            scorer.warm_up(instance)

    @cached_property
    def _applying(self) -> list[type[Scorer]]:
        return [
            kind for kind in self.scorers if isinstance(self.aim, kind.aim) and kind.applies(self.algorithm)
        ]

    def _for_instances(self, near_limit: bool) -> list[Scorer]:
        wanted = {self.of_limit, self.of_limit or near_limit}
        return [kind(self) for kind in self._applying if kind.asymptotic in wanted]
