"""What an entry's page measures afresh: where the instance loses, and the other algorithms on it.

The effort is small and fixed by the samplers' cost model, so a page comes out the same on every build.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hardsearch.algorithms import NAMES, ONLINE, Algorithm, get_algorithm
from hardsearch.errors import InputError, TooLargeError
from hardsearch.evaluation.evaluate import applies, evaluate_instance, if_instant
from hardsearch.evaluation.limit_rules import BY_EQUATION
from hardsearch.evaluation.sampled import quickest_sampler, samples_for
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.links import BLOCK_JOIN
from hardsearch.instances.optimum import perfect_type_pairs
from hardsearch.views.curves import Curve, curves_of
from hardsearch.views.excerpt import told_types
from hardsearch.zoo.confirming import rounded_count
from hardsearch.zoo.entry import Entry

if TYPE_CHECKING:
    from hardsearch.analysis.timeline import Followed

SECONDS = 0.015
SEED = 0
MAX_SAMPLES = 100_000
ENOUGH_TO_GROW = 80  # samples within SECONDS, for a blueprint to be tried at twice the scale
FIRST_SIZE = 20_000
MAX_SIZE = 200_000
MAX_SLOW_VERTICES = 400  # where the optimum needs a weighted matching, or a matching for each sample
MAX_ROWS = 32
FEWEST_SAMPLES, MOST_SECONDS = 8, 2.0  # for a timeline
EVERY = 2  # of a timeline's times, which a page draws
NOT_INSTANT = "not instant"  # why a best algorithm is skipped, which a page leaves out


class Loss(NamedTuple):
    """How often a vertex or type stays unmatched, and its share of all the unmatched vertices."""

    name: str
    rate: float
    error: float
    share: float


class Losses(NamedTuple):
    """`hidden` counts the rows left out, and `vertices` is the size measured at.

    Without `samples` they are those of the limit. The `curves` are a timeline by that `clock`.
    """

    rows: tuple[Loss, ...] = ()
    unit: str = "vertex"
    hidden: int = 0
    samples: int = 0
    vertices: int = 0
    skipped: str | None = None
    clock: str = "rank"
    curves: tuple[Curve, ...] = ()


class Other(NamedTuple):
    """Another algorithm's sampled ratio at so many `vertices`, unless it was `skipped` for a reason.

    That of a best algorithm is exact, and has no samples.
    """

    name: str
    skipped: str | None = None
    ratio: float = 0.0
    error: float = 0.0
    samples: int = 0
    vertices: int = 0
    weighted: bool = False


def losses(instance: Instance, algorithm: Algorithm) -> Losses:
    """The vertices or types that are most often unmatched, worst first; or the first types of a chain."""
    try:
        followed, vertices = _followed(algorithm.given(instance), algorithm)
    except InputError as error:
        return Losses(skipped=str(error))
    names = list(followed.unmatched)
    rates = np.array(list(followed.unmatched.values()))
    unit = "vertex"
    sizes = np.ones(len(names))
    if isinstance(instance, Blueprint):
        unit = "type"
        sizes = np.array([t.count / instance.vertices for t in instance.types])
    shares = rates * sizes / (rates @ sizes or 1)
    worst = np.argsort(-rates, kind="stable")[:MAX_ROWS].tolist()
    if isinstance(instance, Blueprint) and len(told := told_types(instance)) < len(names):
        unit, worst = "first types", told  # the worst of hundreds that are alike would be a choice of luck
    rows = tuple(
        Loss(names[k], _short(rates[k]), _short(followed.errors[k]), _short(shares[k])) for k in worst
    )
    curves = tuple(
        Curve(name, tuple(round(share, 3) for share in each[::EVERY]))
        for name, each in curves_of(instance, followed.timeline.free)
    )
    hidden = len(names) - len(rows)
    return Losses(rows, unit, hidden, followed.samples, vertices, None, followed.timeline.clock, curves)


def _followed(instance: Instance, algorithm: Algorithm) -> tuple["Followed", int]:
    """With the number of vertices that it was measured on."""
    from hardsearch.analysis import timeline

    if not algorithm.streams:
        raise InputError(f"{algorithm.name} is not sampled: its ratio is always exact")
    is_large = instance.vertices > FIRST_SIZE
    if isinstance(instance, Blueprint) and BLOCK_JOIN in instance.patterns and is_large:
        if algorithm.follows(BY_EQUATION) and instance.vertices > MAX_SIZE:
            return timeline.in_the_limit(instance, algorithm), instance.vertices
        if instance.vertices > MAX_SIZE:
            raise TooLargeError("too large for a quick estimate")
        samples = FEWEST_SAMPLES
    elif timeline.is_counted_in_groups(instance, algorithm):
        instance, samples = _affordable(instance, algorithm)
    else:
        instance, samples = _affordable(instance, algorithm, matchings=True)
    cost = timeline.sample_cost(instance, algorithm)
    if FEWEST_SAMPLES * cost > 1e9 * MOST_SECONDS:
        raise TooLargeError("too large for a quick estimate")
    samples = min(samples, max(FEWEST_SAMPLES, rounded_count(1e9 * 2 * SECONDS / cost)))
    return timeline.on_samples(instance, algorithm, samples, SEED), instance.vertices


def other_algorithms(entry: Entry, known: Iterable[Other] = ()) -> tuple[Other, ...]:
    """A row for every built-in algorithm but the entry's own. Those that are `known` are not measured.

    The online rules have rows only where a side arrives.
    """
    rows = {row.name: row for row in known}
    names = [name for name in NAMES if name != entry.result.algorithm or entry.result.g]
    names = [name for name in names if entry.instance.has_arrivals or name not in ONLINE]
    names = [name for name in names if not (entry.versus and name == entry.versus.algorithm)]
    return tuple(rows.get(name) or _other(entry.instance, get_algorithm(name)) for name in names)


def _other(instance: Instance, algorithm: Algorithm) -> Other:
    if not algorithm.streams:
        if (exact := if_instant(instance, algorithm)) is None:
            return Other(algorithm.name, NOT_INSTANT)
        return Other(algorithm.name, None, _short(exact.ratio), 0.0, 0, exact.vertices)
    if not applies(algorithm, instance):
        return Other(algorithm.name, "needs a bipartite graph")
    try:
        instance, samples = _affordable(instance, algorithm)
        sampler = quickest_sampler(instance, algorithm)  # the one that was priced
        result = evaluate_instance(
            instance, algorithm, samples=samples, seed=SEED, threads=1, sampler=sampler
        )
    except InputError as error:
        return Other(algorithm.name, str(error))
    figures = _short(result.ratio), _short(result.stderr)
    return Other(algorithm.name, None, *figures, samples, result.vertices, result.weighted)


def _short(value: float) -> float:
    """With more digits than a page shows, and few enough to store."""
    return float(f"{value:.8g}")


def _affordable(instance: Instance, algorithm: Algorithm, matchings: bool = False) -> tuple[Instance, int]:
    """The instance, or a blueprint at the largest scale that is cheap, and a number of samples.

    Scales are tried from below, because some samplers list every edge before they can name their cost.
    """
    chosen = None
    if isinstance(instance, Blueprint) and BLOCK_JOIN in instance.patterns:
        return _with_its_blocks(instance, algorithm, matchings)
    for candidate in _scales(instance) if isinstance(instance, Blueprint) else [instance]:
        if _has_slow_optimum(candidate, algorithm):
            break
        chosen = candidate, min(samples_for(candidate, algorithm, SECONDS, matchings), MAX_SAMPLES)
        if chosen[1] < ENOUGH_TO_GROW:
            break
    if chosen is None:
        raise TooLargeError("too large for a quick estimate")
    return chosen


def _with_its_blocks(blueprint: Blueprint, algorithm: Algorithm, matchings: bool) -> tuple[Instance, int]:
    """The ratio follows the size of the blocks, so a smaller copy would be another instance."""
    if blueprint.vertices > FIRST_SIZE or _has_slow_optimum(blueprint, algorithm):
        raise TooLargeError("too large for a quick estimate")
    return blueprint, min(samples_for(blueprint, algorithm, SECONDS, matchings), MAX_SAMPLES)


def _scales(blueprint: Blueprint) -> list[Instance]:
    """The blueprint, halved again and again, smallest first."""
    scales: list[Instance] = [blueprint]
    while _size(scales[0]) > FIRST_SIZE and scales[0].vertices > len(blueprint.types):
        counts = [max(1, round(t.count / 2 ** len(scales))) for t in blueprint.types]
        scales.insert(0, blueprint.with_counts(counts))
    return scales


def _size(instance: Instance) -> int:
    return instance.vertices + instance.edges


def _has_slow_optimum(instance: Instance, algorithm: Algorithm) -> bool:
    weighted = instance.weighted and algorithm.uses_weights
    if isinstance(instance, Blueprint) and perfect_type_pairs(instance, weighted) is not None:
        return False
    slow = weighted or instance.stochastic
    return _size(instance) > MAX_SIZE or (slow and instance.vertices > MAX_SLOW_VERTICES)
