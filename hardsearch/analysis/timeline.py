"""The share of each type, or the chance of each vertex, to be still free as an execution goes on.

A blueprint is followed on its types, so that its edges are never listed and it keeps its size. One that is
too large for that follows the differential equation of its limit.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.analysis.executions import in_batches
from hardsearch.analysis.probe_orders import Samples, edge_scores, perturbed, turns_of
from hardsearch.errors import TooLargeError
from hardsearch.evaluation.limit import EquationSolver
from hardsearch.evaluation.losses import matchings_sampler
from hardsearch.evaluation.sampled import quickest_sampler
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.arrays import lower
from hardsearch.instances.arrivals import online_vertices
from hardsearch.kernels.sampling import by_groups
from hardsearch.kernels.tables import first_side
from hardsearch.kernels.values import Mates, Table, Values
from hardsearch.rules import (
    ByDegrees,
    ByWeights,
    EdgeScore,
    FallingScore,
    OnlineScore,
    Order,
    RandomEdge,
    VertexIterative,
)

STEPS = 100  # from time 0 to time 1
AT_ONCE = 2_000_000  # vertices, over the samples that are worked on together
MOST_NANOSECONDS = 2e10  # for one sample, by the model of cost
PER_VERTEX = 120  # modelled nanoseconds to draw a vertex's rank, and to count it

Clock = Literal["rank", "turn", "arrival", "matches"]


@dataclass(frozen=True)
class Timeline:
    """`free` has, for each type or vertex, the share that is unmatched at each of the `times` from 0 to 1.

    The `clock` says what a time is. It is "matches" for a rule under which no vertex has a turn.
    """

    clock: Clock
    times: list[float]
    free: dict[str, list[float]]


class Followed(NamedTuple):
    """`errors` are the standard errors of the last shares. The limit has no `samples`."""

    timeline: Timeline
    errors: Values
    samples: int

    @property
    def unmatched(self) -> dict[str, float]:
        return {name: shares[-1] for name, shares in self.timeline.free.items()}


def in_the_limit(blueprint: Blueprint, algorithm: Algorithm) -> Followed:
    """For RDO and MRG."""
    times = np.arange(STEPS + 1) / STEPS
    free = EquationSolver(blueprint, algorithm, shuffled=False).free_shares(times)
    timeline = Timeline("rank", times.tolist(), dict(zip(blueprint.index, free.tolist(), strict=True)))
    return Followed(timeline, np.zeros(len(free)), 0)


def on_samples(instance: Instance, algorithm: Algorithm, samples: int, seed: int) -> Followed:
    """The timeline, estimated from sampled executions. The instance must be as the algorithm is given it."""
    if sample_cost(instance, algorithm) > MOST_NANOSECONDS:
        raise TooLargeError(f"a timeline of {algorithm.name} would take too long on so many edges")
    if isinstance(instance, Blueprint):
        names = list(instance.index)
        sizes = np.diff(instance.offsets)
    else:
        names = list(instance.labels)
        sizes = np.ones(instance.vertices, np.int64)
    matched, squares = np.zeros((len(names), STEPS + 1)), np.zeros(len(names))
    for rows, types, times in _matches(
        instance, algorithm, np.repeat(np.arange(len(names)), sizes), samples, seed
    ):
        cells = types * (STEPS + 1) + np.ceil(times * STEPS - 1e-9).clip(1, STEPS).astype(np.int64)
        matched += np.bincount(cells, minlength=matched.size).reshape(matched.shape)
        each = np.bincount(rows * len(names) + types, minlength=(rows.max(initial=0) + 1) * len(names))
        squares += (each.reshape(-1, len(names)) ** 2.0).sum(axis=0)
    means = matched.cumsum(axis=1) / samples
    variances = np.maximum(squares / samples - means[:, -1] ** 2, 0) / max(1, samples - 1)
    free = dict(zip(names, (1 - means / sizes[:, None]).tolist(), strict=True))
    timeline = Timeline(_clock(instance, algorithm), (np.arange(STEPS + 1) / STEPS).tolist(), free)
    return Followed(timeline, np.sqrt(variances) / sizes, samples)


def sample_cost(instance: Instance, algorithm: Algorithm) -> float:
    """A fixed model of the nanoseconds for each sample."""
    counting = PER_VERTEX * instance.vertices
    if is_counted_in_groups(instance, algorithm):
        return algorithm.sampler(instance, "groups").cost + counting / 2
    if _is_read_off_matchings(algorithm):
        return matchings_sampler(instance, algorithm).cost + counting
    if isinstance(algorithm.rule, ByDegrees) and not isinstance(algorithm.rule, RandomEdge):
        return counting + 3.0 * instance.vertices * (instance.edges + instance.vertices)
    return counting + algorithm.sampler(instance).cost + 300.0 * instance.edges


def is_counted_in_groups(instance: Instance, algorithm: Algorithm) -> bool:
    """Whether its samples know types alone, and no vertices."""
    return algorithm.follows(by_groups.ByGroups.rules) and quickest_sampler(instance, algorithm) == "groups"


def _is_read_off_matchings(algorithm: Algorithm) -> bool:
    """Whether a matching and the ranks tell when each of its edges was taken."""
    return isinstance(algorithm.rule, VertexIterative | ByWeights | EdgeScore | OnlineScore)


def _clock(instance: Instance, algorithm: Algorithm) -> Clock:
    rule = algorithm.rule
    if algorithm.uses.online:
        return "arrival"
    if isinstance(rule, VertexIterative) or (
        isinstance(rule, ByWeights | FallingScore) and not (algorithm.uses_weights and instance.weighted)
    ):
        return "turn" if rule.order is Order.GIVEN else "rank"
    return "matches"


def _matches(
    instance: Instance, algorithm: Algorithm, type_of: Table, samples: int, seed: int
) -> Iterator[tuple[Table, Table, Values]]:
    """For a few samples at a time, each matched vertex's sample among those, its type and its time."""
    half = instance.vertices / 2
    if is_counted_in_groups(instance, algorithm):
        assert isinstance(instance, Blueprint) and isinstance(algorithm.rule, ByDegrees)
        matched_types = algorithm.watched(by_groups.ByGroups(algorithm.rule).in_order, instance)(
            lower(instance)
        )
        for sample in range(samples):
            types = matched_types(seed, sample)
            yield np.zeros_like(types), types, (np.arange(len(types)) // 2 + 1) / half
    elif _is_read_off_matchings(algorithm):
        sampler = matchings_sampler(instance, algorithm)
        size = max(1, AT_ONCE // instance.vertices)
        for first in range(0, samples, size):
            batch = Samples(seed, first, min(size, samples - first))
            mates = sampler.matchings(*batch)
            rows, ends = np.nonzero(mates >= 0)
            yield rows, type_of[ends], _times(instance, algorithm, batch, mates, type_of)
    else:
        for _, partners, steps in in_batches(instance.expand(), algorithm, samples, seed):
            rows, ends = np.nonzero(partners >= 0)
            yield rows, type_of[ends], (steps[rows, ends] + 1) / half


def _times(instance: Instance, algorithm: Algorithm, batch: Samples, mates: Mates, type_of: Table) -> Values:
    """When each matched vertex was matched, sample by sample."""
    rule, (rows, ends) = algorithm.rule, np.nonzero(mates >= 0)
    others = mates[rows, ends]
    turns = turns_of(instance, algorithm, batch.ranks(instance.vertices))
    own, far = turns[rows, ends], turns[rows, others]
    if algorithm.uses.online:
        first = np.where(online_vertices(instance)[ends], own, far)
    elif isinstance(rule, ByWeights) and rule.order is Order.ONE_SIDE:
        first = np.where(first_side(instance)[ends], own, far)
    else:  # the earlier end would not have passed over a free neighbour
        first = np.minimum(own, far)
    if _clock(instance, algorithm) != "matches":
        return first
    weights = (
        _weights(instance, type_of[ends], type_of[others]) if algorithm.uses_weights else np.ones(len(ends))
    )
    if isinstance(rule, ByWeights):
        scores = perturbed(rule, weights, first)
    else:
        scores = edge_scores(instance, algorithm, weights, first, np.maximum(own, far))
    places = np.empty(len(rows), np.int64)
    places[np.lexsort((first, -scores, rows))] = np.arange(len(rows))
    return ((places - np.searchsorted(rows, rows)) // 2 + 1) / (instance.vertices / 2)


def _weights(instance: Instance, types: Table, others: Table) -> Values:
    """Those of the edges between these types, or these vertices of explicit lists."""
    if not instance.weighted:
        return np.ones(len(types))
    if isinstance(instance, Blueprint):
        table = lower(instance).table
        owners = table.owners
        targets = table.links["target"]
        weights = table.links["weight"]
    else:
        assert instance.weights is not None
        owners = instance.owners.astype(np.int64)
        targets = instance.neighbours
        weights = instance.weights
    keys = owners.astype(np.int64) << 32 | targets.astype(np.int64)
    order = keys.argsort()
    return weights[order[keys[order].searchsorted(types << 32 | others)]]
