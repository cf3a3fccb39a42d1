"""The last touch to a genome's sizes, by gradient. Annealing changes just one size at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hardsearch.search.local.genome import SIZE, Genome, gadgets
from hardsearch.search.local.moves import SMALLEST

STEP = 0.02  # of a logarithm: wide enough that the solver's rounding does not show in a slope


def polish(genome: Genome, score: Callable[[Genome], float], evaluations: int) -> tuple[Genome, int]:
    """Sizes that score no worse, by L-BFGS on central differences, and the number of scores that it took."""
    from scipy.optimize import minimize

    firsts, which = np.unique(gadgets(genome), return_inverse=True)
    count = 0

    def resized(logs: Any) -> Genome:
        traits = genome.traits.copy()
        traits[SIZE] = np.exp(logs - logs.max()).clip(SMALLEST)[which]
        return Genome(genome.links, traits)

    def value(logs: Any) -> float:
        nonlocal count
        count += 1
        return 1e3 * score(resized(logs))  # so that the slopes are of the order of 1

    def slopes(logs: Any) -> Any:
        return np.array([value(logs + d) - value(logs - d) for d in STEP * np.eye(len(logs))]) / (2 * STEP)

    start, rounds = np.log(genome.traits[SIZE, firsts]), evaluations // (2 * len(firsts) + 1)
    if len(firsts) == 1 or rounds < 2 or not np.isfinite(before := value(start)):
        return genome, count
    found = minimize(value, start, jac=slopes, method="L-BFGS-B", options={"maxfun": rounds, "maxls": 4})
    return (resized(found.x) if value(found.x) < before else genome), count
