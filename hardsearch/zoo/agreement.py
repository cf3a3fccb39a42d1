"""Whether a stored result and a fresh one can both be right."""

import math
from collections.abc import Iterator
from fractions import Fraction

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.evaluation.confidence import (
    all_equal,
    bernstein_margin,
    betting_margin,
    mcdiarmid_applies,
    mcdiarmid_margin,
)
from hardsearch.evaluation.result import Result
from hardsearch.instances import Instance
from hardsearch.instances.optimum import optimum
from hardsearch.zoo.confirming import limit_of
from hardsearch.zoo.entry import Entry

FALSE_ALARM = 1e-6  # half for each of the two inequalities
ROUNDING = 1e-12  # figures that pass through a logarithm or a root may differ so between machines
_LOG = math.log(6 / FALSE_ALARM)  # shared by two tails and a bound on the variance


def faults(entry: Entry, fresh: Result, algorithm: Algorithm) -> tuple[str, ...]:
    """A line for each way in which a fresh result on the entry's instance contradicts what it stores."""
    stored = entry.result
    repeats = all(
        getattr(stored, k) == getattr(fresh, k)
        for k in ("method", "samples", "seed", "inequality", "sampler")
    )
    if "limit" in (stored.method, fresh.method):
        compared = _limit_faults(stored.ratio, stored.stderr, fresh) if repeats else iter(())
    else:
        compared = (
            _repeated_faults(stored, fresh) if repeats else _statistical_faults(entry, fresh, algorithm)
        )
    return *_graph_faults(entry, fresh), *compared, *_stored_limit_faults(entry, algorithm)


def tolerance(instance: Instance, algorithm: Algorithm, first: Result, second: Result) -> float:
    """How far apart two results of one algorithm can lie, but with probability FALSE_ALARM.

    Under one seed the shorter run is a part of the longer, which only brings the two means closer.
    """
    allowed = _by_bernstein(instance, first, second)
    if allowed > ROUNDING and mcdiarmid_applies(instance, algorithm):
        samples = 1 / sum(1 / result.samples for result in (first, second) if result.samples)
        allowed = min(allowed, mcdiarmid_margin(instance.vertices, samples, FALSE_ALARM / 4) / second.optimum)
    return allowed


def _by_bernstein(instance: Instance, first: Result, second: Result) -> float:
    """It holds for few samples and where every sample was alike.

    Under stochastic probing the ratio is a quotient of means, and it holds to first order.
    """
    width = 0.5  # a maximal matching has from half to all of the edges of a maximum one
    if instance.stochastic:
        width = 2 * float(optimum(instance, second.weighted)) / second.optimum
    elif second.weighted:
        width = 1.0
    m, n = first.samples or 0, second.samples or 0
    if m and n:
        # If both have one distribution, the smaller is a random part of their pool, whose variance is known.
        squares = first.stderr**2 * m * (m - 1) + second.stderr**2 * n * (n - 1)
        squares += (first.ratio - second.ratio) ** 2 * m * n / (m + n)
        margin = _bernstein(squares / (m + n), min(m, n), min(width, math.sqrt(squares)))
        return ROUNDING + margin * (m + n) / max(m, n)
    if count := m or n:
        # Against an exact value, with Maurer and Pontil's upper bound on the deviation.
        seen = (first if m else second).stderr * math.sqrt(count)
        deviation = min(width / 2, seen + width * math.sqrt(2 * _LOG / max(count - 1, 1)))
        return _bernstein(deviation**2, count, width)
    return ROUNDING


def _bernstein(variance: float, count: int, reach: float) -> float:
    """The margin of a mean of `count` values that lie within `reach` of their expectation."""
    jump = reach * _LOG / (3 * count)
    return jump + math.sqrt(jump**2 + 2 * variance * _LOG / count)


def _differs(name: str, stored: object, found: object) -> str:
    return f"{name}: stored {stored}, found {found}"


def _graph_faults(entry: Entry, result: Result) -> Iterator[str]:
    names = ["vertices", "edges", "bipartite", "weighted"]
    same_draws = (result.samples, result.seed) == (entry.result.samples, entry.result.seed)
    if same_draws or not entry.instance.stochastic:  # else the optimum is a mean over other samples
        names.append("optimum")
    for name in names:
        if getattr(entry.result, name) != getattr(result, name):
            yield _differs(name, getattr(entry.result, name), getattr(result, name))


def _repeated_faults(stored: Result, result: Result) -> Iterator[str]:
    for name in ("ratio", "fraction"):
        if getattr(stored, name) != getattr(result, name):
            yield _differs(name, getattr(stored, name), getattr(result, name))
    low, high = stored.interval
    if stored.stderr and all_equal(stored.stderr, stored.samples or 1) and high - low < 1e-8:
        low, high = result.interval  # formats 1 and 2 have Student's interval here, of the rounding alone
    for name, old, new in (
        ("stderr", stored.stderr, result.stderr),
        ("upper bound", stored.upper_bound, result.upper_bound),
        ("interval's low end", low, result.interval[0]),
        ("interval's high end", high, result.interval[1]),
    ):
        if old != new and (old is None or new is None or abs(old - new) > ROUNDING):
            yield _differs(name, old, new)


def _statistical_faults(entry: Entry, result: Result, algorithm: Algorithm) -> Iterator[str]:
    stored = entry.result
    allowed = tolerance(entry.instance, algorithm, stored, result)
    if abs(stored.ratio - result.ratio) > allowed:
        yield _differs("ratio", stored.ratio, result.ratio) + f", and chance explains at most {allowed:.2g}"
    if stored.fraction is not None and not math.isclose(
        _value(stored.fraction), stored.ratio, rel_tol=ROUNDING
    ):
        yield f"the stored fraction {stored.fraction} is not the stored ratio {stored.ratio}"
    if stored.upper_bound is not None and stored.upper_bound < _supported(entry, algorithm) - ROUNDING:
        yield f"the stored upper bound {stored.upper_bound} is lower than the stored samples support"


def _supported(entry: Entry, algorithm: Algorithm) -> float:
    """The least upper bound that the stored mean and samples allow, by the inequality that they name."""
    stored, instance = entry.result, entry.instance
    if not stored.samples:
        return stored.ratio
    if stored.inequality == "mcdiarmid":
        valid = mcdiarmid_applies(instance, algorithm) and stored.optimum > 0
        margin = mcdiarmid_margin(instance.vertices, stored.samples) / stored.optimum if valid else 1
    elif stored.inequality == "betting":
        variance = stored.stderr**2 * stored.samples
        margin = 1 if instance.stochastic else betting_margin(stored.ratio, variance, stored.samples)
    elif instance.stochastic:  # no bound that fails with probability 1e-9 lies within six standard errors
        margin = 6 * stored.stderr
    else:
        span = 1 - algorithm.floor if stored.weighted else 0.5
        margin = bernstein_margin(stored.stderr**2 * stored.samples, stored.samples, span)
    return min(1.0, stored.ratio + margin)


def _value(fraction: str) -> float:
    try:
        return float(Fraction(fraction))
    except (ValueError, ArithmeticError):
        return math.nan


def _limit_faults(ratio: float, error: float, found: Result) -> Iterator[str]:
    if abs(found.ratio - ratio) > found.stderr + min(error, 1e-3) + ROUNDING:
        yield _differs("ratio", ratio, found.ratio)


def _stored_limit_faults(entry: Entry, algorithm: Algorithm) -> Iterator[str]:
    if entry.limit is None:
        return
    found = limit_of(entry.instance, algorithm)
    if found is None or abs(found.ratio - entry.limit.ratio) > found.error + entry.limit.error + ROUNDING:
        yield _differs("limit", entry.limit.ratio, found and found.ratio)
