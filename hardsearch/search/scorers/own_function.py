"""Scoring by the user's function of `--minimise`."""

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.instances import Instance
from hardsearch.search.scoring import Effort, Estimate, Scorer
from hardsearch.zoo.aims.minimise import Minimise


class FunctionScorer(Scorer):
    aim = Minimise
    noisy = False

    @classmethod
    def applies(cls, algorithm: Algorithm) -> bool:
        return True

    def value(self, instance: Instance, effort: Effort) -> Estimate:
        assert isinstance(self.scoring.aim, Minimise)
        return Estimate(self.scoring.aim.counted_value(instance))
