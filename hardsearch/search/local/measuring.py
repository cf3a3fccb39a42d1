"""A candidate's score: exact where that is cheap, and otherwise sampled until it is known or hopeless."""

import math
from contextlib import suppress
from typing import NamedTuple

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError
from hardsearch.evaluation import exact
from hardsearch.evaluation.exact import CHEAP
from hardsearch.evaluation.sampled import Estimator, fewest_samples, samples_for
from hardsearch.instances import Instance
from hardsearch.instances.optimum import optimum

HOPELESS = 4.0  # standard errors above the bar
PRECISE = 3e-5


class Score(NamedTuple):
    ratio: float
    stderr: float = 0.0
    pruned: bool = False


def exact_score(instance: Instance, algorithm: Algorithm, budget: int = CHEAP) -> float | None:
    """The exact ratio, or None where it would cost more than `budget` or does not exist."""
    if algorithm.exact is not None and not instance.stochastic:
        with suppress(InputError):
            return float(algorithm.exact(instance, budget) / optimum(instance, algorithm.uses_weights))
    return None


def warm_up(instance: Instance, algorithm: Algorithm) -> None:
    """Compile or load both ways of measuring."""
    if algorithm.exact is not None:
        exact.warm_up(algorithm)
    Estimator(instance, algorithm, 0).warm_up()


def measure(
    instance: Instance, algorithm: Algorithm, seed: int, seconds: float, bar: float = math.inf
) -> Score:
    """Spend up to about `seconds`, by the cost model. A ratio clearly above `bar` is pruned early."""
    if (ratio := exact_score(instance, algorithm)) is not None:
        return Score(ratio)
    most, estimate = samples_for(instance, algorithm, seconds), Estimator(instance, algorithm, seed)
    while estimate.samples < most:
        estimate.extend(
            min(max(fewest_samples(instance.vertices) // 2, estimate.samples), most - estimate.samples)
        )
        if estimate.optimum == 0:
            continue
        noise = max(estimate.stderr, 0.25 / (estimate.optimum * estimate.samples))  # a few may be all alike
        if estimate.ratio - HOPELESS * noise > bar:
            return Score(estimate.ratio, estimate.stderr, pruned=True)
        if noise < PRECISE:
            break
    return Score(estimate.ratio, estimate.stderr)
