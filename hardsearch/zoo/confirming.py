"""The fresh evaluation behind an entry."""

import math
import secrets
from contextlib import suppress

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError
from hardsearch.evaluation.confidence import mcdiarmid_applies, mcdiarmid_margin
from hardsearch.evaluation.evaluate import evaluate_instance
from hardsearch.evaluation.exact import CHEAP, expected_value, probed_means
from hardsearch.evaluation.limit import limit_ratio
from hardsearch.evaluation.options import check_options
from hardsearch.evaluation.result import Method, Result
from hardsearch.evaluation.sampled import samples_for
from hardsearch.instances import Blueprint, Graph, Instance
from hardsearch.instances.caps import MAX_VERTICES
from hardsearch.zoo.entry import Limit

EXACT_VERTICES = 24
SECONDS = 3.0  # of one thread, by the samplers' cost model
MARGIN = 0.0004  # by which McDiarmid's bound may exceed the ratio, if that takes at most
PATIENCE = 4  # times as long


def fresh_result(
    instance: Instance,
    algorithm: Algorithm,
    method: Method | None,
    samples: int | None,
    seed: int | None,
    threads: int | None,
) -> Result:
    """Exact where that is feasible on a small graph, or cheap; otherwise samples that no search has seen.

    A blueprint that is too large to sample gets its limit.
    """
    check_options(method, samples, seed or 0, threads)
    if method is None and samples is None and instance.vertices > MAX_VERTICES and algorithm.limit:
        return evaluate_instance(instance, algorithm, method="limit")
    if method == "exact":
        return evaluate_instance(instance, algorithm, method="exact", threads=threads)
    if method is None:
        with suppress(InputError):  # too large, or the randomness is continuous
            if instance.vertices > EXACT_VERTICES:
                _try_cheaply(instance, algorithm)
            return evaluate_instance(instance, algorithm, method="exact", threads=threads)
    return evaluate_instance(
        instance,
        algorithm,
        method="sampled",
        samples=_enough_samples(instance, algorithm) if samples is None else samples,
        seed=secrets.randbits(48) if seed is None else seed,  # short enough for a spreadsheet's floats
        threads=threads,
    )


def _enough_samples(instance: Instance, algorithm: Algorithm) -> int:
    usual = samples_for(instance, algorithm, SECONDS)
    if not mcdiarmid_applies(instance, algorithm):
        return usual
    needed = math.ceil((2 * mcdiarmid_margin(instance.vertices, 1) / instance.vertices / MARGIN) ** 2)
    return min(max(usual, needed), PATIENCE * usual)


def _try_cheaply(instance: Instance, algorithm: Algorithm) -> None:
    """Raises InputError unless an exact evaluation is cheap."""
    if isinstance(instance, Graph) and instance.stochastic:
        probed_means(instance, algorithm, CHEAP)
    else:
        expected_value(instance, algorithm, CHEAP)


def limit_of(instance: Instance, algorithm: Algorithm) -> Limit | None:
    """The limit, where the instance is a blueprint that has one under this algorithm."""
    if not isinstance(instance, Blueprint):
        return None
    try:
        return Limit(*map(float, limit_ratio(instance, algorithm)))
    except InputError:
        return None
