"""Figures of an entry that cannot all be true, as after an edit by hand or a bad merge.

These checks are arithmetic on what is stored, so every listing can afford them. Whether figures that agree
with each other are also right is for a rerun to say. This module imports no compiled code.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from hardsearch.evaluation.confidence import (
    Forecast,
    all_equal,
    bernstein_margin,
    betting_margin,
    mcdiarmid_margin,
)
from hardsearch.evaluation.result import Result
from hardsearch.instances import Blueprint, Instance

ROUNDING = 1e-12  # figures that pass through a logarithm or a root may differ so between machines
_FRACTION = re.compile(r"([0-9]{1,4300})(?:/([0-9]{1,4300}))?")  # Python converts no longer integer


def contradictions(
    instance: Instance, result: Result, limit: tuple[float, float] | None, proved: float | None
) -> Iterator[str]:
    """A line for each way in which these parts of an entry disagree. `limit` is a ratio and its error."""
    for name in ("vertices", "edges", "bipartite"):
        if (stated := getattr(result, name)) != getattr(instance, name):
            yield f"{name}: its result has {stated}, and its instance {getattr(instance, name)}"
    if not result.weighted and result.optimum > instance.vertices // 2 * (1 + ROUNDING):
        yield f"its optimum {result.optimum} is more than {instance.vertices} vertices can have"
    if result.weighted and not instance.weighted:
        yield "its result is weighted, and its instance has no weights"
    if result.method != "exact" and result.fraction is not None:
        yield f"it has the fraction {result.fraction}, but its method is {result.method}"
    if result.method == "exact":
        yield from _of_exact(result)
    elif result.method == "sampled":
        yield from _of_samples(result, instance.stochastic)
    if limit:
        yield from _of_limit(instance, result, *limit, proved)


def are_incompatible(first: Result, second: Result) -> bool:
    """Whether two results for one instance and algorithm are too far apart for both to be right."""
    if first.method == second.method == "exact":
        return first.fraction != second.fraction
    return abs(first.ratio - second.ratio) > _reach(first) + _reach(second) + ROUNDING


def _reach(result: Result) -> float:
    """How far the truth may be from the ratio. A bound is one-sided, so its margin is doubled."""
    if result.method == "exact":
        return 0.0
    if result.upper_bound is None or result.upper_bound >= 1:
        return math.inf
    return 2 * (result.upper_bound - result.ratio)


def _of_exact(result: Result) -> Iterator[str]:
    match = _FRACTION.fullmatch(result.fraction or "")
    numerator, denominator = map(int, match.groups("1")) if match else (0, 0)
    if not 0 < numerator <= denominator or abs(numerator / denominator - result.ratio) > ROUNDING:
        yield f"its ratio {result.ratio} is not its fraction {result.fraction}"
    ends: tuple[float | None, ...] = (*result.interval, result.upper_bound)
    ends += () if result.lower_bound is None else (result.lower_bound,)
    if result.stderr or any(end is None or abs(end - result.ratio) > ROUNDING for end in ends):
        yield f"its ratio {result.ratio} is exact, but its error, interval or upper bound says otherwise"
    if result.samples is not None:
        yield "its ratio is exact, but it has a number of samples"


def _of_samples(result: Result, stochastic: bool) -> Iterator[str]:
    samples, (low, high) = result.samples or 2, result.interval
    if not low - ROUNDING <= result.ratio <= high + ROUNDING:
        yield f"its ratio {result.ratio} is outside its interval, {low} to {high}"
    elif not all_equal(result.stderr, samples):
        # Student's 97.5% point is 12.71 for two samples, at most 2.05 from thirty on, and over 1.95.
        errors = (high - result.ratio) / result.stderr
        if errors > (2.05 if samples >= 30 else 12.71) or (errors < 1.95 and high < 1):
            yield f"its interval does not follow from its ratio {result.ratio} and its standard error"
    elif high < 1 and high - low > 1e-8 and high - result.ratio > 4 / samples and not stochastic:
        yield "its interval is too wide for samples that were all alike"
    if result.upper_bound is not None and result.upper_bound < lowest_bound(result, stochastic) - ROUNDING:
        yield f"its upper bound {result.upper_bound} is lower than its samples support"
    if result.lower_bound is not None and result.lower_bound > _highest_bound(result, stochastic) + ROUNDING:
        yield f"its lower bound {result.lower_bound} is higher than its samples support"


def _highest_bound(result: Result, stochastic: bool) -> float:
    """The greatest lower bound that stored samples give for any algorithm. No floor is above a half."""
    samples = result.samples or 2
    if stochastic or result.ratio <= 0.5:
        return max(0.5, result.ratio - 6 * result.stderr)
    vertices = None if result.weighted else result.vertices
    seen = Forecast(result.ratio, result.stderr**2 * samples, 0.5, vertices, result.optimum)
    return result.ratio - seen.margin_below(samples)


def lowest_bound(result: Result, stochastic: bool, span: float = 0.5) -> float:
    """The least upper bound that stored samples give by the inequality that they name.

    `span` is the width of the range of one sample's ratio, which is at least a half for any algorithm.
    """
    samples = result.samples or 2
    variance = result.stderr**2 * samples
    if stochastic:  # no bound that fails with probability 1e-9 lies within six standard errors
        margin = 6 * result.stderr
    elif result.inequality == "mcdiarmid":
        margin = mcdiarmid_margin(result.vertices, samples) / result.optimum
    elif result.inequality == "betting":
        margin = betting_margin(result.ratio, variance, samples)
    else:
        margin = bernstein_margin(variance, samples, span)
    return min(1.0, result.ratio + margin)


def _of_limit(
    instance: Instance, result: Result, limit: float, error: float, proved: float | None
) -> Iterator[str]:
    if not isinstance(instance, Blueprint):
        yield "it has a limit, but its instance is no blueprint"
    if result.method == "limit" and abs(result.ratio - limit) > result.stderr + error + ROUNDING:
        yield f"its result is the limit {result.ratio}, but its limit is {limit}"
    if proved and proved < limit - 10 * error - 1e-4:  # the error is an estimate, and so gets room
        yield f"its limit {limit} is above its proved bound {proved}"
