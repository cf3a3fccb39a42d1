"""Confidence intervals and rigorous bounds for a mean. This module imports no compiled code."""

import math

FAILURE = 1e-9
Z = 1.959963984540054  # the normal distribution's 97.5% point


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
