"""Confidence intervals and rigorous bounds for a mean. This module imports no compiled code."""

import math

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.evaluation.result import Inequality
from hardsearch.instances import Instance

FAILURE = 1e-9
Z = 1.959963984540054  # the normal distribution's 97.5% point
INEQUALITIES: dict[Inequality, str] = {
    "bernstein": "the empirical Bernstein inequality",
    "mcdiarmid": "McDiarmid's inequality",
}
TYPICAL_VARIANCE = 1 / 40  # of a matching's size, for each vertex of a hard instance


def mcdiarmid_applies(instance: Instance, algorithm: Algorithm) -> bool:
    weighted = algorithm.uses_weights and instance.weighted
    return algorithm.one_vertex_lemma and not weighted and not instance.stochastic


def sharper_inequality(instance: Instance, algorithm: Algorithm, optimum: float, samples: int) -> Inequality:
    """The one that promises the lower bound. It looks at no sample, so the choice costs no probability."""
    if not mcdiarmid_applies(instance, algorithm):
        return "bernstein"
    by_bernstein = bernstein_margin(TYPICAL_VARIANCE * instance.vertices, samples, optimum / 2)
    return "mcdiarmid" if mcdiarmid_margin(instance.vertices, samples) < by_bernstein else "bernstein"


def mcdiarmid_margin(vertices: int, samples: float, failure: float = FAILURE) -> float:
    """How far the expected size can lie to one given side of the mean size, but with probability `failure`.

    It holds where the size depends on an independent draw for each vertex, and each can move it by at most 1.
    """
    return math.sqrt(vertices * math.log(1 / failure) / (2 * samples))


def bernstein_margin(variance: float, samples: int, span: float, failure: float = FAILURE) -> float:
    """How far the true mean can lie to one given side of the sample mean, but with probability `failure`.

    This is the empirical Bernstein bound of Maurer and Pontil (2009, Theorem 4), for independent values
    within a range of width `span`. `variance` is the unbiased sample variance, and the number of samples
    must be fixed in advance.
    """
    log = math.log(2 / failure)
    return math.sqrt(2 * variance * log / samples) + 7 * span * log / (3 * (samples - 1))


def interval_margin(stderr: float, samples: int, span: float) -> float:
    """Half the width of a 95% interval: Student's, or the rule of three where all samples were equal."""
    if stderr == 0:
        return span * (1 - 0.05 ** (1 / samples))
    freedom = samples - 1
    if freedom >= 30:  # the series is then right to four digits, and spares the import
        return stderr * (Z + (Z**3 + Z) / (4 * freedom) + (5 * Z**5 + 16 * Z**3 + 3 * Z) / (96 * freedom**2))
    from scipy.special import stdtrit

    return stderr * float(stdtrit(freedom, 0.975))
