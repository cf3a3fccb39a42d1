"""The evaluation behind an entry, and the test of whether two evaluations agree."""

import math
import secrets
from contextlib import suppress

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError
from hardsearch.evaluation.evaluate import evaluate_instance
from hardsearch.evaluation.exact import CHEAP, expected_value, probed_means
from hardsearch.evaluation.limit import limit_ratio
from hardsearch.evaluation.options import check_options
from hardsearch.evaluation.result import Method, Result
from hardsearch.evaluation.sampled import samples_for
from hardsearch.instances import Blueprint, Graph, Instance
from hardsearch.instances.optimum import optimum
from hardsearch.zoo.entry import Limit

EXACT_VERTICES = 24
SECONDS = 3.0  # of one thread, by the samplers' cost model
FALSE_ALARM = 1e-6
ROUNDING = 1e-12  # figures that pass through a logarithm or a root may differ so between machines
_LOG = math.log(3 / FALSE_ALARM)  # shared by two tails and a bound on the variance


def fresh_result(
    instance: Instance,
    algorithm: Algorithm,
    method: Method | None,
    samples: int | None,
    seed: int | None,
    threads: int | None,
) -> Result:
    """Exact where that is feasible on a small graph, or cheap; otherwise samples that no search has seen."""
    check_options(method, samples, seed or 0, threads)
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
        samples=samples_for(instance, algorithm, SECONDS) if samples is None else samples,
        seed=secrets.randbits(48) if seed is None else seed,  # short enough for a spreadsheet's floats
        threads=threads,
    )


def _try_cheaply(instance: Instance, algorithm: Algorithm) -> None:
    """Raises InputError unless an exact evaluation is cheap."""
    if isinstance(instance, Graph) and instance.stochastic:
        probed_means(instance, algorithm, CHEAP)
    else:
        expected_value(instance, algorithm, CHEAP)


def limit_of(instance: Instance, algorithm: str) -> Limit | None:
    """The limit, where the instance is a blueprint that has one under this algorithm."""
    if not isinstance(instance, Blueprint):
        return None
    try:
        return Limit(*map(float, limit_ratio(instance, algorithm)))
    except InputError:
        return None


def tolerance(instance: Instance, first: Result, second: Result) -> float:
    """How far apart two results of one algorithm can lie, but with probability FALSE_ALARM.

    It rests on Bernstein's inequality, so it holds for few samples and where every sample was alike.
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
