"""The evaluation behind an entry, and the test of whether two evaluations agree."""

import math
import secrets

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError, TooLargeError
from hardsearch.evaluation.evaluate import evaluate_instance
from hardsearch.evaluation.limit import limit_ratio
from hardsearch.evaluation.result import Method, Result
from hardsearch.evaluation.sampled import samples_for
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.optimum import optimum
from hardsearch.zoo.entry import Limit

EXACT_VERTICES = 24
SECONDS = 3.0  # of one thread, by the samplers' cost model
FALSE_ALARM = 1e-6


def fresh_result(
    instance: Instance,
    algorithm: Algorithm,
    method: Method | None,
    samples: int | None,
    seed: int | None,
    threads: int | None,
) -> Result:
    """Exact where that is feasible on a small graph; otherwise samples that no search has seen."""
    if method == "exact":
        return evaluate_instance(instance, algorithm, method="exact", samples=samples, threads=threads)
    if method is None and algorithm.exact and instance.vertices <= EXACT_VERTICES:
        try:
            return evaluate_instance(instance, algorithm, method="exact", threads=threads)
        except TooLargeError:
            pass
    return evaluate_instance(
        instance,
        algorithm,
        method="sampled",
        samples=samples_for(instance, algorithm, SECONDS) if samples is None else samples,
        seed=secrets.randbits(48) if seed is None else seed,  # short enough for a spreadsheet's floats
        threads=threads,
    )


def limit_of(instance: Instance, algorithm: str) -> Limit | None:
    """The limit, where the instance is a blueprint that has one under this algorithm."""
    if not isinstance(instance, Blueprint):
        return None
    try:
        return Limit(*map(float, limit_ratio(instance, algorithm)))
    except InputError:
        return None


def tolerance(instance: Instance, first: Result, second: Result) -> float:
    """How far apart two independent results of one algorithm can lie, but with probability FALSE_ALARM.

    This is Bernstein's inequality for the difference of the means. Its variance is Maurer and Pontil's
    upper bound from the larger sample, so it holds for few samples and where every sample was alike.
    Under stochastic probing the ratio is a quotient of means, and this holds to first order.
    """
    counts = {r.samples: r.stderr for r in (first, second) if r.samples}
    if not counts:
        return 1e-12
    width = 0.5  # a maximal matching has from half to all of the edges of a maximum one
    if instance.stochastic:
        width = 2 * float(optimum(instance, second.weighted)) / second.optimum
    elif second.weighted:
        width = 1.0
    log, most = math.log(3 / FALSE_ALARM), max(counts)
    deviation = counts[most] * math.sqrt(most) + width * math.sqrt(2 * log / max(most - 1, 1))
    variance = min(deviation, width / 2) ** 2 * sum(1 / r.samples for r in (first, second) if r.samples)
    jump = width * log / (3 * min(counts))
    return jump + math.sqrt(jump**2 + 2 * variance * log)
