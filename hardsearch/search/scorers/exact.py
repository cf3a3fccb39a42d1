"""Scoring exactly: an instance in fractions, and a small graph's genome in floating point and in
microseconds."""

from functools import cache

from numpy.random import Generator

from hardsearch.algorithms import mrg, rdo
from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError
from hardsearch.instances import Instance
from hardsearch.kernels import budgets
from hardsearch.rules import (
    ByDegrees,
    RandomEdge,
)
from hardsearch.search.genomes.genome import Genome
from hardsearch.search.scorers.small import ChoiceState, tables
from hardsearch.search.scorers.small_by_degrees import TAKES_NOTHING, DegreeState
from hardsearch.search.scoring import Effort, Estimate, Polished, Scorer, State

# The rules that `small` and `small_by_degrees` score.
ON_GENOMES = (
    rdo.RULE,
    mrg.RULE,
    ByDegrees,
    RandomEdge,
)

shared_tables = cache(tables)


class ExactScorer(Scorer):
    noisy = False
    cooling = 5

    @classmethod
    def applies(cls, algorithm: Algorithm) -> bool:
        return algorithm.has_exact_ratios

    def value(self, instance: Instance, effort: Effort) -> Estimate:
        steps = int(effort.seconds * budgets.STEPS_A_SECOND)
        if not self.algorithm.streams:  # nothing else can score it, so it takes what time it needs
            steps = budgets.PATIENT
        elif instance.stochastic:
            raise InputError("uncertain edges are scored more quickly on samples")
        value, best = self.algorithm.means(instance, steps)
        return Estimate(float(value / best))

    def warm_up(self, instance: Instance) -> None:
        self.algorithm.warm_up()

    def takes_genomes(self) -> bool:
        """One copy of an explicit graph."""
        return not self.growth.vertices and self.growth.copies == 1 and self.algorithm.follows(ON_GENOMES)

    def state(self, like: Genome, temperature: float, budget: int, rng: Generator) -> State:
        memory = shared_tables(like.types)
        rule = self.algorithm.rule
        if isinstance(rule, ByDegrees):
            return DegreeState.of(rule.function.table(like.types - 1), memory)
        return ChoiceState(memory, not self.algorithm.uses_preferences)

    def polish(self, genome: Genome, walked: float, seconds: float, seed: int) -> Polished:
        if walked == TAKES_NOTHING and isinstance(rule := self.algorithm.rule, ByDegrees):
            raise rule.takes_nothing()
        return Polished(genome, walked)
