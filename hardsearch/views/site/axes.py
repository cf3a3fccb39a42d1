"""The axes of the site's charts.

A chart places its marks in percent of its own size, and sets its text in the page's. So it fills any width
and follows the theme, and its text never shrinks, as that of a scaled picture would.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Axis:
    """A chart's axis from `low` to `high`, with a label for each tick."""

    low: float
    high: float
    ticks: dict[float, str]
    logarithmic: bool = False

    def share(self, value: float) -> float:
        """How far along a value is, from 0 to 1. One that is beyond an end is at that end."""
        value = min(max(value, self.low), self.high)
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def x(self, value: float) -> str:
        return f"{100 * self.share(value):.2f}%"

    def y(self, value: float) -> str:
        return f"{100 * (1 - self.share(value)):.2f}%"


def linear_axis(values: Iterable[float], most_steps: int = 5, least_step: float = 0.01) -> Axis:
    """The shortest axis that holds all the values, and starts and ends on a round tick.

    >>> list(linear_axis([0.531, 0.875]).ticks.values())
    ['0.5', '0.6', '0.7', '0.8', '0.9']
    """
    values = list(values)
    for step in (digit * 10.0**power for power in range(-6, 2) for digit in (1, 2, 5)):
        first = math.floor(min(values) / step + 1e-9)
        last = max(math.ceil(max(values) / step - 1e-9), first + 1)
        if step >= least_step and last - first <= most_steps:
            break
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    ticks = {k * step: f"{k * step:.{decimals}f}" for k in range(first, last + 1)}
    return Axis(first * step, last * step, ticks)


def count_axis(counts: Iterable[int]) -> Axis:
    """A logarithmic axis that holds all the counts, with some room at both ends."""
    counts = list(counts)
    low = min(counts) / 1.5
    high = max(1.5 * max(counts), 3 * min(counts))
    digits = (1, 2, 5) if high < 200 * low else (1,)
    rounds = ((digit, power) for power in range(math.ceil(math.log10(high)) + 1) for digit in digits)
    ticks = {
        float(digit * 10**power): _count_label(digit, power)
        for digit, power in rounds
        if low <= digit * 10**power <= high
    }
    return Axis(low, high, ticks, logarithmic=True)


def _count_label(digit: int, power: int) -> str:
    if power < 3:
        return str(digit * 10**power)
    return (f"{digit}·" if digit > 1 else "") + "10" + str(power).translate(_RAISED)
