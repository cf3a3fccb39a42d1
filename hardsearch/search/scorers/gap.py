"""Scoring the gap of `--versus`: one algorithm's ratio less another's, each by a scorer of its own.

A walk subtracts like from like. If one ratio were a limit and the other were of a finite size, it would learn
the difference between the two methods. So both are exact, or both are limits, or both are sampled.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from numpy.random import Generator

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.compiling import lean_kernel
from hardsearch.evaluation.limit_rules import has_limit
from hardsearch.evaluation.seeds import choosing_seed
from hardsearch.instances import Instance
from hardsearch.kernels.values import Values
from hardsearch.search.genomes.genome import LEVEL, Genome, Links, Traits
from hardsearch.search.hints import hints_for
from hardsearch.search.scorers.equation import EquationScorer
from hardsearch.search.scorers.exact import ExactScorer
from hardsearch.search.scorers.limits import LimitScorer
from hardsearch.search.scorers.particles import FINEST, ParticleScorer
from hardsearch.search.scorers.samples import Ratios, SampleScorer, SampleState
from hardsearch.search.scorers.small_by_degrees import TAKES_NOTHING
from hardsearch.search.scoring import Effort, Estimate, Polished, Scorer, State
from hardsearch.search.walk import score_with, tell_accepted
from hardsearch.zoo.aims.versus import Versus


class Difference(NamedTuple):
    """The state of a compiled walk, from two states without noise."""

    first: Any
    second: Any

    @lean_kernel
    def score(self, links: Links, traits: Traits, threshold: float) -> tuple[float, int]:
        second, cost = score_with(self.second, links, traits, math.inf)
        if second == math.inf or second == TAKES_NOTHING:  # which must not be subtracted
            return second, cost
        first, more = score_with(self.first, links, traits, threshold + second)
        return first if first == TAKES_NOTHING else first - second, cost + more


class _OfBoth(Scorer):
    """What the scorers of a gap have in common. Each takes its temperatures from its other base."""

    aim = Versus

    def value(self, instance: Instance, effort: Effort) -> Estimate:
        """The margin is that of an upper bound on the first ratio and a lower bound on the second."""
        first, second = self.scoring.parts
        half = effort._replace(seconds=effort.seconds / 2, confirming=effort.confirming / 2)
        other = second.value(instance, half._replace(seed=effort.seed + 2**62, threshold=math.inf))
        own = first.value(
            instance, half._replace(threshold=effort.threshold + other.ratio + 4 * other.stderr)
        )
        stderr = math.hypot(own.stderr, other.stderr)
        margin = own.margin + other.margin_below
        return Estimate(own.ratio - other.ratio, stderr, own.pruned, margin)

    def warm_up(self, instance: Instance) -> None:
        for part in self.scoring.parts:
            part.warm_up(instance)


class ExactGap(_OfBoth, ExactScorer):
    def takes_genomes(self) -> bool:
        return all(scorer.takes_genomes() for scorer in self._scorers)

    def state(self, like: Genome, temperature: float, budget: int, rng: Generator) -> State:
        return Difference(*(scorer.state(like, temperature, budget, rng) for scorer in self._scorers))

    def polish(self, genome: Genome, walked: float, seconds: float, seed: int) -> Polished:
        """Where a rule took nothing, the instance is scored, and that names the rule."""
        return Polished(genome, None if walked == TAKES_NOTHING else walked)

    @cached_property
    def _scorers(self) -> list[ExactScorer]:
        return [ExactScorer(part, self.growth) for part in self.scoring.parts]


class _OfLimits(_OfBoth, LimitScorer):
    """A limit may be blind to blocks that only the other algorithm feels, so a find is scored on samples."""

    def value(self, instance: Instance, effort: Effort) -> Estimate:
        first, second = (scorer.value(instance, effort).ratio for scorer in self._scorers)
        return Estimate(first - second)

    def takes_genomes(self) -> bool:
        return all(scorer.takes_genomes() for scorer in self._scorers)

    def polish(self, genome: Genome, walked: float, seconds: float, seed: int) -> Polished:
        return self.tuned(genome, seconds, seed)._replace(ratio=None)

    @cached_property
    def _scorers(self) -> list[LimitScorer]:
        scorers = (part.limit_scorer(part, self.growth) for part in self.scoring.parts)
        return [scorer for scorer in scorers if isinstance(scorer, LimitScorer)]


class EquationGap(_OfLimits, EquationScorer):
    provable = False

    def solver(self, fineness: int) -> State:
        return Difference(
            *(EquationScorer(part, self.growth).solver(fineness) for part in self.scoring.parts)
        )


class ParticleGap(_OfLimits, ParticleScorer):
    """For a falling score beside another, or beside RDO or MRG."""

    @classmethod
    def applies(cls, algorithm: Algorithm) -> bool:
        return has_limit(algorithm)

    def state(self, like: Genome, temperature: float, budget: int, rng: Generator) -> State:
        return _NoisyDifference(
            self._scorers, [s.state(like, temperature, budget, rng) for s in self._scorers]
        )

    def solve(self, genome: Genome, seed: int, error: float = FINEST) -> tuple[float, int]:
        (first, cost), (second, more) = (s.solve(_as_felt(genome, s), seed, error) for s in self._scorers)
        return math.inf if second == math.inf else first - second, cost + more


@dataclass
class _NoisyDifference:
    """The second is scored in full, so that the first can give up early."""

    scorers: list[LimitScorer]
    states: list[State]

    def score(self, links: Links, traits: Traits, threshold: float) -> tuple[float, int]:
        second, cost = self._score(1, Genome(links, traits), math.inf)
        if second == math.inf:
            return second, cost
        first, more = self._score(0, Genome(links, traits), threshold + second)
        return first - second, cost + more

    def accept(self) -> None:
        for state in self.states:
            tell_accepted(state)

    def _score(self, which: int, genome: Genome, threshold: float) -> tuple[float, int]:
        scorer = self.scorers[which]
        score = scorer.algorithm.watched(self.states[which].score, f"on a pattern of {genome.types} types")
        ratio, cost = score(*_as_felt(genome, scorer), threshold)
        return ratio, cost + 40_000  # the modelled nanoseconds of a call from Python


def _as_felt(genome: Genome, scorer: Scorer) -> Genome:
    """Without its blocks, for an algorithm whose limit does not depend on how dense a join is."""
    if hints_for(scorer.algorithm).feels_density:
        return genome
    genome = genome.copy()
    genome.links[LEVEL] = 0
    return genome


class SampledGap(_OfBoth, SampleScorer):
    def state(self, like: Genome, temperature: float, budget: int, rng: Generator) -> SampleState:
        seed = choosing_seed(int(rng.integers(2**53)))
        parts = [SampleState(part, self.growth, seed, temperature, budget) for part in self.scoring.parts]
        return _SampledDifference(self.scoring, self.growth, seed, temperature, budget, parts=parts)


@dataclass
class _SampledDifference(SampleState):
    """Each sample is a difference of two executions on one seed, so a poor move is dropped as early as
    ever."""

    parts: list[SampleState] = field(default_factory=list)

    def ratios_of(self, genome: Genome) -> tuple[Ratios | None, int]:
        (first, cost), (second, more) = (part.ratios_of(genome) for part in self.parts)
        if first is None or second is None:
            return None, cost + more

        def draw(start: int, count: int) -> Values:
            return first.draw(start, count) - second.draw(start, count)

        return Ratios(draw, first.vertices, first.cost + second.cost), cost + more
