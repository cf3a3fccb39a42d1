"""Results in print, for the terminal, the pages and LaTeX alike. This module imports no compiled code."""

import math

from hardsearch.algorithms import BUILT_IN
from hardsearch.evaluation.result import Result
from hardsearch.rounding import DIGITS, at_least, at_most, rounded_up

# The kinds of evidence for a bound: each one's short name, and what it is.
EVIDENCE = {
    "written": "written proof",
    "proved": "proof by program",
    "exact": "exact value",
    "sampled": "samples",
}
LOWEST_OF_K = "One sampled bound fails with probability 1e-9, and the lowest of K with up to K x 1e-9."
DROPPED_COUNT_TOO = "K is counted in this zoo; any that were compared and dropped add to it."


def lowest_of(count: int) -> str:
    """How far to trust the lowest of so many sampled bounds. It fails if any one of them does."""
    return f"the lowest of {count:,} sampled bounds fails with probability up to {count:,} x 1e-9"


def to_its_error(value: float, error: float) -> tuple[str, str]:
    """The value to the second digit of its error, and that error, rounded up."""
    digits = min(max(1 - math.floor(math.log10(error)), 1), DIGITS)
    return f"{value:.{digits}f}", rounded_up(error, digits)


def limit_figures(ratio: float, error: float) -> tuple[str, str]:
    """A limit and its numerical error. A solver may overshoot 1, and is never credited with no error.

    >>> limit_figures(0.5678204, 0.000113), limit_figures(1.0000012, 0.0)
    (('0.56782', '0.00012'), ('1.000000', '0.000001'))
    """
    return to_its_error(min(ratio, 1.0), max(error, 10.0**-DIGITS))


def limit_text(ratio: float, error: float) -> str:
    return " ± ".join(limit_figures(ratio, error))


def exact_text(algorithm: str, ratio: float) -> str:
    """The nearest figure. But a best algorithm's ratio is a bound on all others, and so is rounded up."""
    return at_most(ratio) if algorithm in BUILT_IN and not BUILT_IN[algorithm].rule else f"{ratio:.{DIGITS}f}"


def score_text(score: float) -> str:
    """A search's score, which under `--minimise` may be on any scale.

    >>> score_text(0.625), score_text(-3e-12), score_text(0.0)
    ('0.625000', '-3e-12', '0.000000')
    """
    return f"{score:.{DIGITS}f}" if not score or 1e-3 <= abs(score) < 1e9 else f"{score:.9g}"


def interval_text(result: Result) -> str:
    low, high = result.interval
    return f"{at_least(low)} to {at_most(high)}"
