"""The scorers. To add one, subclass `scoring.Scorer` and list it here."""

from hardsearch.search.scorers.equation import EquationScorer
from hardsearch.search.scorers.exact import ExactScorer
from hardsearch.search.scorers.gap import EquationGap, ExactGap, ParticleGap, SampledGap
from hardsearch.search.scorers.own_function import FunctionScorer
from hardsearch.search.scorers.particles import ParticleScorer
from hardsearch.search.scorers.samples import SampleScorer
from hardsearch.search.scoring import Scorer

# In the order in which they are asked: the more exact, the earlier.
SCORERS: list[type[Scorer]] = [
    *(ExactScorer, EquationScorer, ParticleScorer, SampleScorer),
    *(ExactGap, EquationGap, ParticleGap, SampledGap),
    FunctionScorer,
]
