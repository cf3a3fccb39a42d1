"""Ratios in print, with no more digits than their errors support."""

import math

from hardsearch.evaluation.result import Result
from hardsearch.formats.escaping import whole_text
from hardsearch.zoo.listing import rounded_up

MOST_DIGITS = 6


def with_error(value: float, error: float) -> str:
    """The value to the second digit of its error, which is rounded up.

    >>> with_error(0.646791, 0.000234), with_error(0.7, 0.05)
    ('0.64679 ± 0.00024', '0.700 ± 0.050')
    """
    if error == 0:
        return f"{value:.4g} in every sample"
    digits = min(max(1 - math.floor(math.log10(error)), 1), MOST_DIGITS)
    return f"{value:.{digits}f} ± {rounded_up(error, digits)}"


def grouped(number: float) -> str:
    return whole_text(number) if isinstance(number, int) else f"{number:,.12g}"


def ratio_text(result: Result) -> str:
    if result.method == "exact":
        return f"{result.ratio:.{MOST_DIGITS}f}"
    return with_error(result.ratio, result.stderr) + (" in the limit" if result.method == "limit" else "")


def interval_text(result: Result) -> str:
    """The interval, rounded outwards."""
    low, high = result.interval
    return f"{rounded_up(-low).removeprefix('-') if low > 0 else 0} to {rounded_up(high)}"


def ceiling(result: Result) -> float:
    """What the evidence shows the ratio to be at most."""
    return 1.0 if result.upper_bound is None else result.upper_bound
