"""Where an algorithm loses on an instance."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import asdict, dataclass

import numpy as np

from hardsearch.algorithms import names_where
from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.algorithms.arrivals import Arrivals, arrivals_of
from hardsearch.algorithms.best import Best
from hardsearch.analysis import timeline
from hardsearch.analysis.execution import Execution, plain_execution, shared_execution
from hardsearch.analysis.gains import SHARED, Gains, sample_gains
from hardsearch.analysis.strategy import Strategy, is_within_reach, strategy
from hardsearch.analysis.timeline import Followed, Timeline
from hardsearch.errors import InputError, TooLargeError
from hardsearch.evaluation.confidence import TYPICAL_VARIANCE
from hardsearch.evaluation.limit_rules import BY_EQUATION
from hardsearch.evaluation.losses import matchings_sampler, unmatched_rates
from hardsearch.evaluation.options import check_options
from hardsearch.evaluation.sampled import Estimator, samples_for
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.caps import MAX_VERTICES
from hardsearch.instances.links import BLOCK_JOIN
from hardsearch.instances.online_parts import offline_weights, online_names
from hardsearch.instances.optimum import optimum
from hardsearch.instances.resizing import miniature
from hardsearch.usercode.parameters import Setting

SECONDS = 0.5
MOST_SAMPLES = 100_000
GAINS_VERTICES, GAINS_EDGES = 5_000, 60_000  # gains need explicit lists, so a larger blueprint is scaled down
MORE_GAINS_EDGES = 1_000_000  # where so few edges change the ratio
ALIKE = 0.005  # the most by which the ratio of such a copy may differ
RATES_VERTICES = 2_000_000  # for block joins, which name their vertices slowly
EXECUTION_VERTICES = 32
QUICKLY_SOLVED = 2  # seconds for a best algorithm's value; `explain` gives up far sooner than `eval`
FEWEST_OF_A_TYPE = 3  # keeps the odd cycles, and so the rule of sharing

NO_GAINS = "the sharing of gains, as in the paper's proof, is not shown"


@dataclass(frozen=True)
class OnlineSide:
    """The vertices or types that arrive, in the adversary's order unless the `arrivals` are random.

    `weights` has those of all the others, if the rule reads weights and there are any.
    """

    arrivals: Arrivals
    names: list[str]
    weights: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """`unmatched` is how often each vertex, or a vertex of each type, stays unmatched in `samples` samples.

    `counts` has a blueprint's types, and is None for explicit lists. `notes` say why a part is None, or
    was computed on a smaller copy. `measured_on` is the number of vertices that were sampled.
    A best algorithm is not sampled, and has its `strategy` in place of all that. `online` is set for an
    online rule. With no `samples`, the rates are those of the limit. `ratio` is what they come to, unless
    the edges are uncertain, and the `timeline` is there if it was asked for. `algorithm_parameters` are the
    values of a user's rule that has any.
    """

    algorithm: str
    vertices: int
    samples: int
    seed: int
    counts: dict[str, int] | None
    unmatched: dict[str, float]
    gains: Gains | None
    execution: Execution | None
    notes: tuple[str, ...]
    measured_on: int = 0
    strategy: Strategy | None = None
    online: OnlineSide | None = None
    ratio: float | None = None
    timeline: Timeline | None = None
    algorithm_parameters: Setting | None = None

    def to_dict(self) -> dict[str, object]:
        return asdict(self)


def explain_instance(
    instance: Instance,
    algorithm: Algorithm,
    *,
    samples: int | None = None,
    seed: int = 0,
    with_timeline: bool = False,
) -> Explanation:
    """Unmatched rates, the paper's gain sharing where it is defined, and one execution."""
    check_options(None, samples, seed, None)
    instance = algorithm.given(instance)
    if isinstance(algorithm, Best):
        if with_timeline:
            raise InputError(f"{algorithm.name} has no timeline, as it is solved and not run")
        return _of_the_best(instance, algorithm, samples, seed)
    measured = instance
    followed = _by_the_limit(instance, algorithm)
    notes = ["it is too large to sample quickly, so this is its limit as the counts grow"] * bool(followed)
    if followed:
        unmatched = followed.unmatched
        count = 0
    else:
        if _is_too_large(instance, algorithm):
            measured = scaled_down(instance, RATES_VERTICES, RATES_VERTICES**2)
        notes += _scaling_note("the unmatched rates are", measured, instance)
        if with_timeline or timeline.is_counted_in_groups(measured, algorithm):
            count = samples or _affordable(timeline.sample_cost(measured, algorithm))
            followed = timeline.on_samples(measured, algorithm, count, seed)
            unmatched = followed.unmatched
        else:
            unmatched, count = _unmatched(measured, algorithm, samples, seed)
    ratio = _ratio(measured, algorithm, unmatched, count, seed)
    try:
        gains, execution, more = _details(instance, algorithm, samples, seed, ratio)
    except TooLargeError as error:
        gains = None
        execution = None
        more = [f"no gains and no execution: {error}"]
    return Explanation(
        algorithm=algorithm.name,
        vertices=instance.vertices,
        measured_on=measured.vertices,
        samples=int(count),
        seed=int(seed),
        counts={t.name: t.count for t in instance.types} if isinstance(instance, Blueprint) else None,
        unmatched=unmatched,
        gains=gains,
        execution=execution,
        notes=(*notes, *more),
        online=_online_side(instance, algorithm),
        ratio=ratio,
        timeline=followed.timeline if followed and with_timeline else None,
        algorithm_parameters=algorithm.parameters,
    )


def _is_too_large(instance: Instance, algorithm: Algorithm) -> bool:
    has_blocks = isinstance(instance, Blueprint) and BLOCK_JOIN in instance.patterns
    is_slow = has_blocks and not timeline.is_counted_in_groups(instance, algorithm)
    return instance.vertices > (RATES_VERTICES if is_slow else MAX_VERTICES)


def _by_the_limit(instance: Instance, algorithm: Algorithm) -> Followed | None:
    if (
        isinstance(instance, Blueprint)
        and _is_too_large(instance, algorithm)
        and algorithm.follows(BY_EQUATION)
    ):
        with suppress(InputError):  # the equation does not take every blueprint
            return timeline.in_the_limit(instance, algorithm)
    return None


def _affordable(cost: float) -> int:
    """A number of samples, each of so many modelled nanoseconds."""
    count = int(SECONDS * 1e9 / cost)
    return min(max(4, round(count, 2 - len(str(count)))), MOST_SAMPLES)


def _unmatched(
    instance: Instance, algorithm: Algorithm, samples: int | None, seed: int
) -> tuple[dict[str, float], int]:
    """By type or by vertex, with the number of samples."""
    count = samples or min(samples_for(instance, algorithm, SECONDS), MOST_SAMPLES)
    if not isinstance(instance, Blueprint):
        return dict(
            zip(instance.labels, unmatched_rates(instance, algorithm, count, seed).tolist(), strict=True)
        ), count
    if (
        BLOCK_JOIN in instance.patterns and samples is None
    ):  # whose matchings take far longer than their sizes
        count = min(count, _affordable(matchings_sampler(instance, algorithm).cost))
    rates = np.add.reduceat(unmatched_rates(instance, algorithm, count, seed), instance.offsets[:-1])
    return dict(zip(instance.index, (rates / np.diff(instance.offsets)).tolist(), strict=True)), count


def _ratio(
    instance: Instance, algorithm: Algorithm, unmatched: dict[str, float], samples: int, seed: int
) -> float | None:
    if instance.stochastic:
        return None
    if algorithm.uses_weights and instance.weighted:
        estimator = Estimator(instance, algorithm, seed)
        estimator.extend(samples)
        return estimator.ratio
    counts = [t.count for t in instance.types] if isinstance(instance, Blueprint) else [1] * instance.vertices
    matched = sum(count * (1 - rate) for count, rate in zip(counts, unmatched.values(), strict=True))
    return min(1.0, matched / 2 / float(optimum(instance, False)))


def _online_side(instance: Instance, algorithm: Algorithm) -> OnlineSide | None:
    if (arrivals := arrivals_of(algorithm)) is None:
        return None
    weights = offline_weights(instance) if algorithm.uses_weights else {}
    return OnlineSide(arrivals, online_names(instance), weights)


def can_explain(instance: Instance, algorithm: Algorithm | None, seconds: float) -> bool:
    """Whether it is sure to be quick enough, given the `seconds` that the instance's ratio took."""
    return not isinstance(algorithm, Best) or (
        seconds <= QUICKLY_SOLVED and is_within_reach(instance, algorithm)
    )


def _of_the_best(instance: Instance, algorithm: Best, samples: int | None, seed: int) -> Explanation:
    if samples:
        raise InputError(f"{algorithm.name} is explained exactly, so it takes no samples")
    return Explanation(
        algorithm=algorithm.name,
        vertices=instance.vertices,
        samples=0,
        seed=int(seed),
        counts=None,
        unmatched={},
        gains=None,
        execution=None,
        notes=(),
        strategy=strategy(instance, algorithm),
    )


def _details(
    instance: Instance, algorithm: Algorithm, samples: int | None, seed: int, ratio: float | None
) -> tuple[Gains | None, Execution | None, list[str]]:
    """Both need explicit lists. A smaller copy serves only if it is still much like the instance."""
    tiny: Instance | None = scaled_down(instance, EXECUTION_VERTICES, GAINS_EDGES)
    if tiny and _has_fewer_blocks(tiny, instance):
        tiny = None
        notes = ["no execution is shown: a copy that is small enough to read would lose its blocks"]
    else:
        notes = _scaling_note("the execution is", tiny or instance, instance)
    if instance.stochastic:
        why = f"{NO_GAINS}: under stochastic probing the perfect pairs change from sample to sample"
    elif not algorithm.follows(SHARED):
        names = ", ".join(names_where(lambda one: one.follows(SHARED)))
        why = f"{NO_GAINS}: it is defined for {names} alone"
    else:
        execution = shared_execution(tiny, algorithm, seed) if tiny else None
        for edges in GAINS_EDGES, MORE_GAINS_EDGES:
            smaller = scaled_down(instance, GAINS_VERTICES, edges)
            gains = sample_gains(smaller, algorithm, samples, seed)
            if smaller is instance or abs(gains.ratio - (ratio or 0)) <= ALIKE + 3 * _noise(gains):
                return gains, execution, _scaling_note("gains and victims are", smaller, instance) + notes
        why = (
            f"{NO_GAINS}: it needs explicit lists, and a copy of {smaller.vertices:,} vertices is another "
            f"instance, with the ratio {gains.ratio:.3f}"
        )
        return None, execution, [why, *notes]
    return None, plain_execution(tiny, algorithm, seed) if tiny else None, [why, *notes]


def _noise(gains: Gains) -> float:
    """About the standard error of its ratio."""
    return (4 * TYPICAL_VARIANCE / gains.vertices / gains.samples) ** 0.5


def _has_fewer_blocks(smaller: Instance, instance: Instance) -> bool:
    if isinstance(smaller, Blueprint) and isinstance(instance, Blueprint):
        return [t.links for t in smaller.types] != [t.links for t in instance.types]
    return False


def scaled_down(instance: Instance, vertices: int, edges: int) -> Instance:
    """A blueprint in about the same proportions that is within these sizes, or as near as it can be."""
    if not isinstance(instance, Blueprint):
        return instance
    smaller = instance
    factor = 1.0
    while smaller.vertices > vertices or smaller.edges > edges:
        factor *= min(vertices / smaller.vertices, (edges / smaller.edges) ** 0.5, 0.95)
        counts = [max(round(factor * t.count), min(t.count, FEWEST_OF_A_TYPE)) for t in instance.types]
        smaller = miniature(instance, counts)
        if max(counts) <= FEWEST_OF_A_TYPE:
            break
    return smaller


def _scaling_note(subject: str, smaller: Instance, instance: Instance) -> list[str]:
    if smaller.vertices == instance.vertices:
        return []
    words = f"{subject} of the blueprint scaled down to {smaller.vertices:,} vertices"
    return [words + ", with fewer blocks, which changes the ratio" * _has_fewer_blocks(smaller, instance)]
