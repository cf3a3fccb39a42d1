"""Scoring on samples, which serves every algorithm and instance.

In a walk, the genomes of one phase meet the same random numbers, and most are dropped after one sample. The
moves, the growth and the sampler are kernels, but the walk itself runs in Python. So a user's rule is
compiled once, and not again into a walk.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import TooLargeError
from hardsearch.evaluation.sampled import MIN_SAMPLES, Estimator
from hardsearch.evaluation.seeds import choosing_seed
from hardsearch.instances import Instance
from hardsearch.instances.sparsity import shortest_cycle
from hardsearch.kernels.values import Sampler, Values
from hardsearch.search.genomes.genome import Genome, Links, Traits
from hardsearch.search.genomes.growth import Grown, Growth, grow, instance_of
from hardsearch.search.scoring import STEPS_IN_A_PHASE, Effort, Estimate, Scorer, Scoring

HOPELESS = 4.0  # standard errors above the threshold
ON_ARRAYS, AS_INSTANCE = 50_000, 700_000  # modelled nanoseconds to make a genome's sampler in either way


class SampleScorer(Scorer):
    @classmethod
    def applies(cls, algorithm: Algorithm) -> bool:
        return bool(algorithm.streams)

    def value(self, instance: Instance, effort: Effort) -> Estimate:
        """The number of samples doubles until the effort is spent."""
        estimator = Estimator(instance, self.algorithm, choosing_seed(effort.seed))
        most = effort.samples or max(2, int(1e9 * effort.seconds / estimator.cost))
        while True:
            drawn = estimator.samples
            estimator.extend(effort.samples or min(max(MIN_SAMPLES // 2, drawn), most - drawn))
            if estimator.optimum == 0:  # no uncertain edge has existed yet
                if estimator.samples < most:
                    continue
                return Estimate(1.0, 1.0)
            forecast = estimator.forecast()
            # Many samples may be all alike, and their mean still not be exact.
            stderr = max(
                math.sqrt(forecast.variance / estimator.samples),
                0.25 / (estimator.optimum * estimator.samples),
            )
            pruned = estimator.ratio - HOPELESS * stderr > effort.threshold
            if pruned or stderr < effort.precision or estimator.samples == most:
                break
        if effort.confirming and self.algorithm is not self.scoring.archived:
            cost = Estimator(instance, self.scoring.archived, 0).cost
        else:
            cost = estimator.cost
        samples = max(2, int(1e9 * effort.confirming / cost))
        return Estimate(
            estimator.ratio, stderr, pruned, forecast.margin(samples), forecast.margin_below(samples)
        )

    def warm_up(self, instance: Instance) -> None:
        Estimator(instance, self.algorithm, 0).warm_up()

    def state(self, like: Genome, temperature: float, budget: int, rng: Generator) -> "SampleState":
        return SampleState(
            self.scoring, self.growth, choosing_seed(int(rng.integers(2**53))), temperature, budget
        )


class Ratios(NamedTuple):
    """`draw(first, count)` gives a genome's ratio in each of those samples, at this `cost` for each."""

    draw: Callable[[int, int], Values]
    vertices: int
    cost: float


@dataclass
class SampleState:
    """A genome gets about as many samples as make the noise equal to the temperature.

    They come in rounds, and are compared one by one with those `held` of the walk's present genome.
    """

    scoring: Scoring
    growth: Growth
    seed: int
    temperature: float
    budget: int
    held: Values | None = None
    seen: Values | None = None  # of the genome that was scored last, unless it was turned down
    count: int = field(default=0, init=False)  # of samples, once the first genome has shown their cost

    def score(self, links: Links, traits: Traits, threshold: float) -> tuple[float, int]:
        self.seen = None
        sampler, cost = self.ratios_of(Genome(links, traits))
        if sampler is None or (self.count and sampler.cost > self.budget):
            return math.inf, cost
        enough = 0.04 / self.temperature**2 / sampler.vertices
        self.count = self.count or max(1, int(min(enough, self.budget / STEPS_IN_A_PHASE / sampler.cost)))
        ratios = np.empty(0)
        for size in dict.fromkeys(max(1, self.count // part) for part in (64, 16, 4, 1)):
            ratios = np.concatenate([ratios, sampler.draw(len(ratios), size - len(ratios))])
            if self.held is not None:
                gaps = ratios - self.held[:size] - (threshold - self.held.mean())
                deviation = gaps.std() if size >= 8 else math.sqrt(0.2 / sampler.vertices)
                if gaps.sum() > 2 * deviation * math.sqrt(size * (1 - size / self.count)):
                    return math.inf, cost + int(size * sampler.cost)
        self.seen = ratios
        return ratios.mean(), cost + int(self.count * sampler.cost)

    def accept(self) -> None:
        self.held = self.seen

    def ratios_of(self, genome: Genome) -> tuple[Ratios | None, int]:
        """None for a genome that cannot be sampled. With the nanoseconds that it took."""
        grown = grow(genome, self.growth, self.scoring.algorithm)
        sampler, cost = self._sampler(grown)
        if sampler is None:
            return None, cost
        optimum = grown.optimum()

        def draw(first: int, count: int) -> Values:
            return sampler(self.seed, first, count) / optimum

        return Ratios(draw, sampler.vertices, sampler.cost), cost

    def _sampler(self, grown: Grown) -> tuple[Sampler | None, int]:
        """None for a genome that is too large, or has too short a cycle.

        With the nanoseconds that it took.
        """
        growth = self.growth
        algorithm = self.scoring.algorithm
        arrays = grown.arrays(self.growth.base)
        cost = ON_ARRAYS
        if not len(grown.table.links) or arrays.offsets[-1] > (growth.vertices or math.inf):
            return None, cost
        try:
            if growth.vertices and (sampler := self.scoring.on_arrays(arrays, grown.turns)):
                return sampler, cost
            cost = AS_INSTANCE
            instance = instance_of(grown, growth, algorithm)
            if growth.copies > 1 and not growth.vertices and self.scoring.within.shortest > 3:
                girth = min(self.scoring.within.shortest, instance.vertices + 1)
                # In a ring, some cycle of each length meets the first copy.
                roots = range(len(grown.turns) // growth.copies) if growth.ring else None
                if shortest_cycle(instance.expand().lists(), girth, girth - 1, roots) < girth:
                    return None, cost
            sampler = algorithm.sampler(instance)
        except TooLargeError:
            return None, cost
        return sampler, cost + int(min(sampler.cost, 100 * instance.edges))  # as it may have listed them
