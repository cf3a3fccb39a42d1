"""The last touch to a genome's numbers, by gradient. Annealing changes just one at a time."""

from collections.abc import Callable

import numpy as np

from hardsearch.kernels.values import Values
from hardsearch.search.genomes.genome import PRICE, SIZE, Genome, gadgets
from hardsearch.search.genomes.moves import CLOSE, SMALLEST

STEP = 0.02  # of a logarithm: wide enough that the solver's rounding does not show in a slope
WIDE_STEP = 0.15  # the same, for a score with noise
FLATTEST = 0.02  # the least curvature that is believed


def _coordinates(genome: Genome, priced: bool) -> tuple[Values, Callable[[Values], Genome]]:
    """The logarithms of the gadgets' sizes, and of factors on the prices, and the genome that any others
    give.

    Prices that are close move together.
    """
    firsts, which = np.unique(gadgets(genome.links), return_inverse=True)
    prices = np.sort(genome.traits[PRICE])
    lowest = prices[np.r_[True, prices[1:] > (1 + CLOSE) * prices[:-1]]]
    tied = np.searchsorted(lowest, genome.traits[PRICE], side="right") - 1

    def changed(logs: Values) -> Genome:
        traits = genome.traits.copy()
        sizes = logs[: len(firsts)]
        traits[SIZE] = np.exp(sizes - sizes.max()).clip(SMALLEST)[which]
        if priced:
            traits[PRICE] = (traits[PRICE] * np.exp(logs[len(firsts) :])[tied]).clip(1e-3, 10)
        return Genome(genome.links, traits)

    return np.r_[np.log(genome.traits[SIZE, firsts]), np.zeros(len(lowest) if priced else 0)], changed


def polish(genome: Genome, score: Callable[[Genome], float], evaluations: int) -> tuple[Genome, int]:
    """Sizes that score no worse, by L-BFGS on central differences, and the number of scores that it took."""
    from scipy.optimize import minimize

    start, resized = _coordinates(genome, priced=False)
    count = 0

    def value(logs: Values) -> float:
        nonlocal count
        count += 1
        return 1e3 * score(resized(logs))  # so that the slopes are of the order of 1

    def slopes(logs: Values) -> Values:
        return np.array([value(logs + d) - value(logs - d) for d in STEP * np.eye(len(logs))]) / (2 * STEP)

    rounds = evaluations // (2 * len(start) + 1)
    if len(start) == 1 or rounds < 2 or not np.isfinite(before := value(start)):
        return genome, count
    found = minimize(value, start, jac=slopes, method="L-BFGS-B", options={"maxfun": rounds, "maxls": 4})
    return (resized(found.x) if value(found.x) < before else genome), count


def polish_with_noise(
    genome: Genome, score: Callable[[Genome, int], tuple[float, int]], priced: bool, seconds: float, seed: int
) -> tuple[Genome, int]:
    """The same for a score with noise, which takes a seed and gives its cost, and for the prices too.

    Each number in turn takes half a Newton step on a fresh seed, and the later rounds are averaged.
    """
    logs, changed = _coordinates(genome, priced)
    rounds = int(1e9 * seconds / (3 * len(logs) * (score(genome, seed)[1] + 200_000)))
    if len(logs) == 1 or rounds < 2:
        return genome, 1
    curvatures = np.zeros(len(logs))
    visited = []
    for done in range(1, rounds + 1):
        for place, step in enumerate(WIDE_STEP * np.eye(len(logs))):
            low, here, high = (score(changed(logs + way * step), seed + done - 1)[0] for way in (-1, 0, 1))
            curvatures[place] += ((low - 2 * here + high) / WIDE_STEP**2 - curvatures[place]) / done
            slope = (high - low) / (2 * WIDE_STEP)
            logs = logs - step * np.clip(slope / max(curvatures[place], FLATTEST) / 2 / WIDE_STEP, -0.5, 0.5)
        visited.append(logs)
    settled = changed(np.mean(visited[rounds // 2 :], axis=0))
    gain = sum(score(genome, k)[0] - score(settled, k)[0] for k in range(seed + rounds, seed + rounds + 8))
    return settled if gain > 0 else genome, 3 * rounds * len(logs) + 17
