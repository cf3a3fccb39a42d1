"""Whether a stored result and a fresh one can both be right."""

import math
from collections.abc import Iterator

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.evaluation.confidence import all_equal, holds, mcdiarmid_applies, mcdiarmid_margin
from hardsearch.evaluation.result import Result
from hardsearch.evaluation.sought import Sought
from hardsearch.instances import Instance
from hardsearch.instances.optimum import optimum
from hardsearch.zoo.aims import Aim
from hardsearch.zoo.confirming import limit_of
from hardsearch.zoo.contradictions import ROUNDING, lowest_bound
from hardsearch.zoo.entry import Entry, Limit

FALSE_ALARM = 1e-6  # half for each of the two inequalities
STATED_ERROR = 1e-3  # of a limit: an older or coarser solve may have stated this much
_LOG = math.log(6 / FALSE_ALARM)  # shared by two tails and a bound on the variance


def faults(entry: Entry, fresh: Result, algorithm: Algorithm) -> tuple[str, ...]:
    """A line for each way in which a fresh result on the entry's instance contradicts what it stores."""
    stored = entry.result
    repeats = all(
        getattr(stored, k) == getattr(fresh, k)
        for k in ("method", "samples", "seed", "inequality", "sampler")
    )
    if "limit" in (stored.method, fresh.method):
        limits = (Limit(result.ratio, result.stderr) for result in (stored, fresh))
        compared = _limit_faults("ratio", *limits) if repeats else iter(())
    else:
        compared = (
            _repeated_faults(stored, fresh) if repeats else _statistical_faults(entry, fresh, algorithm)
        )
    of_limit = _limit_faults("limit", entry.limit, limit_of(entry.instance, algorithm)) if entry.limit else ()
    return *_graph_faults(entry, fresh), *compared, *of_limit, *entry.contradictions


def aim_faults(entry: Entry, fresh: Sought | None, aim: Aim | None) -> tuple[str, ...]:
    """A line for each disagreement between an entry's stored gap or value and the `fresh` one."""
    if not (entry.sought and fresh and aim):
        return ()

    def compare(stored: Result, found: Result, algorithm: Algorithm) -> tuple[str, ...]:
        return faults(Entry(entry.instance, stored, entry.origin), found, algorithm)

    return tuple(aim.faults(entry.sought, fresh, compare))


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
        # If both have one distribution, the smaller is a random part of their union, whose variance is known.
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
        ("lower bound", stored.lower_bound, None if stored.lower_bound is None else result.lower_bound),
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
    if stored.samples and stored.upper_bound is not None and not entry.contradictions:
        span = 1 - algorithm.floor if stored.weighted else 0.5
        valid = holds(stored.inequality or "bernstein", entry.instance, algorithm)
        supported = lowest_bound(stored, entry.instance.stochastic, span) if valid else 1
        if stored.upper_bound < supported - ROUNDING:
            yield f"the stored upper bound {stored.upper_bound} is lower than the stored samples support"


def _limit_faults(name: str, stored: Limit, found: Limit | None) -> Iterator[str]:
    """A stored error excuses only as much as a solver could have stated, so a large one hides nothing."""
    if found is None:
        yield _differs(name, stored.ratio, None)
        return
    believable = max(STATED_ERROR, 10 * found.error)
    if abs(found.ratio - stored.ratio) > found.error + min(stored.error, believable) + ROUNDING:
        yield _differs(name, stored.ratio, found.ratio)
    elif stored.error > 10 * believable:
        yield _differs(f"{name}'s error", stored.error, found.error)
