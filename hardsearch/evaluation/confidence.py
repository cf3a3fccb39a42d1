"""Confidence intervals and rigorous bounds for a mean. This module imports no compiled code."""

import math
from typing import NamedTuple

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.evaluation.result import Inequality
from hardsearch.instances.ensemble import Evaluable

FAILURE = 1e-9
Z = 1.959963984540054  # the normal distribution's 97.5% point
INEQUALITIES: dict[Inequality, str] = {
    "bernstein": "the empirical Bernstein inequality",
    "mcdiarmid": "McDiarmid's inequality",
    "betting": "a betting bound (Waudby-Smith and Ramdas)",
}
TYPICAL_VARIANCE = 1 / 40  # of a matching's size, for each vertex of a hard instance


def mcdiarmid_applies(instance: Evaluable, algorithm: Algorithm) -> bool:
    weighted = algorithm.uses_weights and instance.weighted
    return (
        bool(algorithm.rule and algorithm.rule.one_vertex_lemma) and not weighted and not instance.stochastic
    )


def holds(inequality: Inequality, instance: Evaluable, algorithm: Algorithm) -> bool:
    """Whether the inequality is valid for this algorithm on this instance.

    Under stochastic probing the ratio is a quotient of two means, which only Bernstein's is applied to.
    """
    if inequality == "mcdiarmid":
        return mcdiarmid_applies(instance, algorithm)
    return inequality == "bernstein" or not instance.stochastic


def sharper_inequality(instance: Evaluable, algorithm: Algorithm, optimum: float, samples: int) -> Inequality:
    """Bernstein's or McDiarmid's inequality, whichever should give the tighter bound on this instance.

    A `Forecast` chooses better, from pilot samples.
    """
    if not mcdiarmid_applies(instance, algorithm):
        return "bernstein"
    by_bernstein = bernstein_margin(TYPICAL_VARIANCE * instance.vertices, samples, optimum / 2)
    return "mcdiarmid" if mcdiarmid_margin(instance.vertices, samples) < by_bernstein else "bernstein"


class Forecast(NamedTuple):
    """What is known of an instance's ratio before the samples that will be stored are drawn."""

    ratio: float
    variance: float  # of one sample's ratio
    span: float  # of the values that this can take
    vertices: int | None  # where McDiarmid's inequality holds
    optimum: float

    def margins(self, samples: int) -> dict[Inequality, float]:
        """How far above the ratio each bound is expected to lie."""
        margins: dict[Inequality, float] = {
            "bernstein": bernstein_margin(self.variance, samples, self.span),
            "betting": betting_margin(self.ratio, self.variance, samples),
        }
        if self.vertices:
            margins["mcdiarmid"] = mcdiarmid_margin(self.vertices, samples) / self.optimum
        return margins

    def margin(self, samples: int) -> float:
        return min(self.margins(samples).values())

    def margin_below(self, samples: int) -> float:
        """How far under the ratio the lower bound lies.

        It takes the best of the three inequalities, each at a third of the probability of failure. So none
        has to be chosen in advance. For the betting bound, the values are turned upside down.
        """
        failure, upside_down = FAILURE / 3, 1 - (self.ratio - (1 - self.span))
        margins = [
            bernstein_margin(self.variance, samples, self.span, failure),
            betting_margin(upside_down, self.variance, samples, failure),
        ]
        if self.vertices:
            margins.append(mcdiarmid_margin(self.vertices, samples, failure) / self.optimum)
        return min(margins)

    def sharpest(self, samples: int) -> Inequality:
        return min((margins := self.margins(samples)), key=margins.__getitem__)


def betting_margin(mean: float, variance: float, samples: int, failure: float = FAILURE) -> float:
    """How far the true mean of values of at most 1 can lie above `mean`, but with probability `failure`.

    Let Y be a value's shortfall from 1, and m its true mean. A gambler who stakes the share s of his wealth
    on each Y / m ends with the product of 1 + s (Y / m - 1). Its expectation is 1, so it reaches K / failure
    for any of K fixed stakes with probability `failure` at most, and it only grows as m is lowered
    (Waudby-Smith and Ramdas, 2024). For z >= -1, log(1 + s z) >= s z - c z^2 with c = -log(1 - s) - s (Fan,
    Grama and Liu, 2015). So the mean and the unbiased `variance` give a quadratic whose root rules out
    every lower m.
    """
    shortfall = 1 - mean
    if shortfall <= 0:
        return 0.0
    stakes = [0.98, 0.9, 0.7, 0.45]
    while stakes[-1] ** 2 * samples > 160:
        stakes.append(stakes[-1] / 2)
    needed = math.log(len(stakes) / failure) / samples
    spread = variance * (samples - 1) / samples / shortfall**2
    margin = shortfall
    for stake in stakes:  # s x - c (x^2 + spread (1 + x)^2) = needed, where m = shortfall / (1 + x)
        curve = -math.log1p(-stake) - stake
        square, linear, constant = curve * (1 + spread), stake - 2 * curve * spread, needed + curve * spread
        if linear > 0 and linear**2 >= 4 * square * constant:
            x = 2 * constant / (linear + math.sqrt(linear**2 - 4 * square * constant))
            margin = min(margin, shortfall * x / (1 + x))
    return margin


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


def all_equal(stderr: float, samples: int) -> bool:
    """Whether the samples' ratios differ only by the rounding of sums of weights."""
    return stderr * math.sqrt(samples) < 1e-10


def interval_margin(stderr: float, samples: int, span: float) -> float:
    """Half the width of a 95% interval: Student's, or the rule of three where all samples were equal."""
    if all_equal(stderr, samples):
        return span * (1 - 0.05 ** (1 / samples))
    freedom = samples - 1
    if freedom >= 30:  # the series is then right to four digits, and spares the import
        return stderr * (Z + (Z**3 + Z) / (4 * freedom) + (5 * Z**5 + 16 * Z**3 + 3 * Z) / (96 * freedom**2))
    from scipy.special import stdtrit

    return stderr * float(stdtrit(freedom, 0.975))
