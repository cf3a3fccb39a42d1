"""What the two scorers of a blueprint's limit have in common."""

from abc import abstractmethod

from hardsearch.evaluation.limit import quick_limit
from hardsearch.instances import Instance
from hardsearch.search.genomes.genome import Genome
from hardsearch.search.scoring import GUIDED_BY_LIMIT, NEAR_LIMIT, Effort, Estimate, Polished, Scorer


class LimitScorer(Scorer):
    """A genome's score also has a model of what its blueprint loses by being finite."""

    asymptotic = True

    def value(self, instance: Instance, effort: Effort) -> Estimate:
        return Estimate(quick_limit(instance, self.algorithm, shuffled=self.scoring.of_limit))

    def takes_genomes(self) -> bool:
        return self.growth.vertices >= GUIDED_BY_LIMIT

    def polish(self, genome: Genome, walked: float, seconds: float, seed: int) -> Polished:
        """The model is not believed for a small blueprint."""
        polished = self.tuned(genome, seconds, seed)
        return polished._replace(ratio=None) if self.growth.vertices < 2 * NEAR_LIMIT else polished

    @abstractmethod
    def solve(self, genome: Genome, seed: int, error: float) -> tuple[float, int]:
        """One genome's score to about this error, with its cost."""

    @abstractmethod
    def tuned(self, genome: Genome, seconds: float, seed: int) -> Polished:
        """The genome with its numbers tuned, and scored on finer solves than the walk's, whose errors it
        used."""
