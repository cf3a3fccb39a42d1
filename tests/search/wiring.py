"""The parts of a search, put together as a run does, but without a folder or Ray."""

from hardsearch.algorithms import get_algorithm
from hardsearch.instances.families import get_family
from hardsearch.runs.subject import Subject
from hardsearch.search.objective import objective_for
from hardsearch.search.options import SearchOptions
from hardsearch.search.scorers import SCORERS
from hardsearch.search.scoring import Scoring
from hardsearch.search.space import Question
from hardsearch.search.spaces import spaces_for
from hardsearch.zoo.classes import ANY


def scoring_of(algorithm, within=ANY):
    return Scoring(get_algorithm(algorithm), tuple(SCORERS), within)


def objective_of(algorithm, seed=0, aim=None, **fields):
    options = SearchOptions(algorithm=algorithm, seed=seed, **fields)
    return objective_for(options, Subject(get_algorithm(algorithm), options.within, aim=aim), SCORERS)


def spaces_of(algorithm, start=None, family=None, **fields):
    objective = objective_of(algorithm, family=family, **fields)
    return spaces_for(Question(objective, family and get_family(family), start))
