"""From the genome that a walk ended on to an instance: at the size that it was walked at, or for the limit.

`racing.py` has the third way, which tries ever larger sizes.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Protocol

from optuna.distributions import BaseDistribution

from hardsearch.instances import Instance, caps
from hardsearch.search.annealing import Annealed
from hardsearch.search.genomes.forms import Form
from hardsearch.search.genomes.genome import LEVEL, Genome
from hardsearch.search.genomes.growth import Growth, build
from hardsearch.search.genomes.moves import Moves
from hardsearch.search.options import SearchOptions
from hardsearch.search.outcome import Find, Outcome, Rungs
from hardsearch.search.scoring import Effort, Polished, Scorer, Scoring
from hardsearch.search.walk import penalty_of

Parameters = dict[str, tuple[BaseDistribution, object]]
"""What Optuna chooses for a trial, each with its value in the opening trials."""

POLISHING, SCORING = 1 / 6, 0.15  # the time for each, as a share of the walk's


class Sought(Protocol):
    """What a sizing needs of the objective that chose it."""

    @property
    def options(self) -> SearchOptions: ...

    @property
    def scoring(self) -> Scoring: ...

    @property
    def confirming(self) -> float: ...

    def size_fault(self, instance: Instance) -> str | None: ...


@dataclass(frozen=True)
class Walked:
    """A trial after its walk of so many `seconds`. `moves_at` gives the space's moves for another growth.

    `values` are those that Optuna chose, and `rivals` the rungs of recent trials.
    """

    objective: Sought
    scorer: Scorer
    annealed: Annealed
    moves_at: Callable[[Growth], Moves]
    values: Mapping[str, Any]
    rivals: Sequence[Rungs]
    seed: int
    seconds: float
    deadline: float


@dataclass(frozen=True)
class OneSize:
    """The genome is polished, and built at the size that it was walked at.

    That is from `fewest` to `most` vertices, or 0 for an explicit graph. A join's level is at most
    `top_level`.
    """

    scorer: type[Scorer]
    fewest: int = 0
    most: int = 0
    top_level: int = 0

    resolution: ClassVar[float] = 5e-5  # within which two scores count as one find
    starts_small: ClassVar[bool] = (
        False  # so that few types, of every kind of link, may make a large instance
    )

    def parameters(self, form: Form) -> Parameters:
        return {}

    def top_level_at(self, growth: Growth) -> int:
        return self.top_level

    def inherited(
        self, genome: Genome, before: float, growth: Growth, values: Mapping[str, object]
    ) -> Genome:
        """A parent that was walked with `before` vertices in each copy, made ready for this growth."""
        return genome

    def finish(self, walked: Walked) -> tuple[Genome, Outcome]:
        """The genome that later trials breed from, and the outcome."""
        polished = self._polished(walked, walked.scorer)
        return polished.genome, self._built(walked, polished, walked.scorer.growth)

    def _polished(self, walked: Walked, scorer: Scorer) -> Polished:
        genome, score, _ = walked.annealed
        return scorer.polish(genome, score, POLISHING * walked.seconds, walked.seed)

    def _built(self, walked: Walked, polished: Polished, growth: Growth) -> Outcome:
        scorer, (genome, ratio, evaluations) = walked.scorer, polished
        instance = build(genome, growth, scorer.algorithm)
        if ratio is None:
            estimate = scorer.scoring.value(instance, Effort(walked.seed, SCORING * walked.seconds))
            find = Find(estimate.ratio, instance, estimate.stderr)
        else:
            find = Find(ratio + penalty_of(genome.links, scorer.link_penalties), instance)
        return Outcome(instance.vertices, find, evaluations)


class Unbounded(OneSize):
    """For the limit itself.

    A chain is made as long as it may be, and each finest block gets the whole size.
    """

    def finish(self, walked: Walked) -> tuple[Genome, Outcome]:
        growth = walked.scorer.growth
        if growth.copies > 1:  # a chain's ends only raise its limit
            growth = growth._replace(
                copies=most_copies(walked.objective, walked.annealed.genome.types, growth)
            )
        polished = self._polished(walked, replace(walked.scorer, growth=growth))
        finest = growth.base ** int(polished.genome.links[LEVEL].max())
        return polished.genome, self._built(
            walked, polished, growth._replace(vertices=growth.vertices * finest)
        )


def most_copies(objective: Sought, types: int, growth: Growth) -> int:
    """How many copies of a genome of so many types a blueprint of this growth can hold."""
    room = min(growth.vertices // 2, objective.options.max_types or caps.MAX_TYPES, caps.MAX_TYPES)
    return max(1, int(room // (types * (2 if growth.double_cover else 1))))
