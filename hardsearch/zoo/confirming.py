"""The fresh evaluation behind an entry, planned for the lowest rigorous bound in the time allowed."""

import math
import secrets
import time
from contextlib import suppress

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError
from hardsearch.evaluation.confidence import mcdiarmid_applies, mcdiarmid_margin
from hardsearch.evaluation.evaluate import applies, evaluate_instance, usual_sampler
from hardsearch.evaluation.limit import limit_ratio
from hardsearch.evaluation.limit_rules import has_limit
from hardsearch.evaluation.options import check_options
from hardsearch.evaluation.result import Inequality, Method, Result
from hardsearch.evaluation.sampled import Estimator, fewest_samples, quickest_sampler
from hardsearch.evaluation.seeds import choosing_seed
from hardsearch.evaluation.sought import Sought
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.caps import MAX_VERTICES, check_size
from hardsearch.kernels.budgets import CHEAP
from hardsearch.machine import usable_cpus
from hardsearch.zoo.aims import Aim
from hardsearch.zoo.entry import Limit

EXACT_VERTICES = 24
SECONDS = 3.0  # that a confirmation takes, unless it is given more
SEARCH_SHARE, MOST_PATIENT = 1 / 6, 6  # a search gives this share of its time, and at most so many SECONDS
CLOSE_ENOUGH = 0.0001  # a bound's margin, past which no more samples are drawn
PILOT = 0.02  # of the time
MARGIN, PATIENCE = 0.0004, 4


def seconds_after(search_seconds: float | None) -> float:
    """How long the best find of a search is sampled for."""
    return SECONDS * min(max(1, SEARCH_SHARE * (search_seconds or 0) / SECONDS), MOST_PATIENT)


def seconds_to_check(shrinking_seconds: float) -> float:
    """How long each evaluation takes that decides whether a shrunk instance stands."""
    return min(SECONDS, max(shrinking_seconds, 1) / 4)


def fresh_result(
    instance: Instance,
    algorithm: Algorithm,
    method: Method | None,
    samples: int | None,
    seed: int | None,
    threads: int | None,
    seconds: float | None = None,
) -> Result:
    """Exact where that is feasible on a small graph, or cheap; otherwise samples that no search has seen.

    A blueprint that is too large to sample gets its limit. Given a `seed` and no `seconds`, no clock has a
    say in the result, so the same call gives the same digits.
    """
    check_options(method, samples, seed or 0, threads)
    if method is None and samples is None and instance.vertices > MAX_VERTICES and has_limit(algorithm):
        return evaluate_instance(instance, algorithm, method="limit")
    if method == "exact" or (method is None and not algorithm.streams):
        return evaluate_instance(instance, algorithm, method="exact", threads=threads)
    if method is None:
        with suppress(InputError):  # too large, or the randomness is continuous
            if instance.vertices > EXACT_VERTICES:
                algorithm.means(instance, CHEAP)  # which raises unless that is cheap
            return evaluate_instance(instance, algorithm, method="exact", threads=threads)
    inequality, sampler = None, None
    if seed is not None and seconds is None:
        sampler = usual_sampler(instance, algorithm, seeded=True)
        samples = samples or _modelled_samples(
            instance, algorithm, Estimator(instance, algorithm, 0, 1, sampler)
        )
    else:
        seed = secrets.randbits(48) if seed is None else seed  # short enough for a spreadsheet's floats
        sampler = quickest_sampler(instance, algorithm)
        if applies(algorithm, instance):
            samples, inequality = _plan(instance, algorithm, samples, seed, threads, seconds or SECONDS)
    return evaluate_instance(
        instance,
        algorithm,
        method="sampled",
        samples=samples,
        seed=seed,
        threads=threads,
        inequality=inequality,
        sampler=sampler,
    )


def fresh_results(
    instance: Instance,
    algorithm: Algorithm,
    aim: Aim | None,
    method: Method | None,
    samples: int | None,
    seed: int | None,
    threads: int | None,
    seconds: float | None = None,
) -> tuple[Result, Sought | None]:
    """As `fresh_result`, with the figures of any aim. Another algorithm gets the next seed.

    Two algorithms share any time past the usual.
    """
    if aim is None:
        return fresh_result(instance, algorithm, method, samples, seed, threads, seconds), None
    check_size(instance.vertices)
    together = aim.together_with(algorithm)
    if refusal := together.refusal(instance):
        raise InputError(refusal)
    if seconds and seconds > SECONDS:
        seconds = max(SECONDS, seconds / len(together.parts))
    other_seed = seed_of_other(seed)
    sought = aim.measured(
        instance, lambda other: fresh_result(instance, other, method, samples, other_seed, threads, seconds)
    )
    return fresh_result(instance, algorithm, method, samples, seed, threads, seconds), sought


def seed_of_other(seed: int | None) -> int | None:
    """The seed of a gap's second algorithm, given the first's. None leaves the choice open for both."""
    return None if seed is None else (seed + 1) % 2**64


def replayed(stored: Result, instance: Instance, algorithm: Algorithm, threads: int | None) -> Result:
    """A result by the same method as the stored one, and on the same samples."""
    how = {name: getattr(stored, name) for name in ("method", "samples", "seed", "inequality", "sampler")}
    return evaluate_instance(instance, algorithm, threads=threads, **how)


def _plan(
    instance: Instance,
    algorithm: Algorithm,
    samples: int | None,
    seed: int,
    threads: int | None,
    seconds: float,
) -> tuple[int, Inequality | None]:
    """The number of samples and the inequality. They come from a pilot on other samples, and so cost nothing
    in probability."""
    pilot = Estimator(instance, algorithm, choosing_seed(seed), threads or usable_cpus())
    pilot.warm_up()
    start = time.perf_counter()
    count = max(2 * pilot.threads, int(1e9 * PILOT * seconds * pilot.threads / pilot.cost))
    if algorithm.function:  # which may be far slower than the model has it
        pilot.extend(2)
        count = min(
            count, int(PATIENCE * PILOT * seconds * 2 * pilot.threads / (time.perf_counter() - start))
        )
    pilot.extend(max(0, count - pilot.samples))
    affordable = seconds * pilot.samples / (time.perf_counter() - start)
    fewest = _modelled_samples(instance, algorithm, pilot)
    if algorithm.function:
        fewest = min(fewest, max(2, int(PATIENCE * affordable)))
    if seconds < SECONDS:  # the time was chosen, and the model must not overrun it
        fewest = min(fewest, max(fewest_samples(instance.vertices) // 4, 4, int(affordable)))
    if instance.stochastic:
        return samples or rounded_count(max(affordable, fewest)), None
    forecast = pilot.forecast()
    if seconds > SECONDS:
        fewest = min(fewest, max(2, int(affordable)))
    while 0.8 * affordable > fewest and forecast.margin(int(0.8 * affordable)) < CLOSE_ENOUGH:
        affordable *= 0.8
    samples = samples or max(fewest, rounded_count(affordable))
    return samples, forecast.sharpest(samples)


def rounded_count(count: float) -> int:
    """The count, rounded to two significant digits."""
    return round(int(count), 2 - len(str(int(count))))


def _modelled_samples(instance: Instance, algorithm: Algorithm, estimator: Estimator) -> int:
    """SECONDS of one thread by the cost model, or a few times that if McDiarmid's bound is then close."""
    usual = estimator.samples_for(SECONDS)
    if not mcdiarmid_applies(instance, algorithm):
        return usual
    needed = math.ceil((2 * mcdiarmid_margin(instance.vertices, 1) / instance.vertices / MARGIN) ** 2)
    return min(max(usual, needed), PATIENCE * usual)


def limit_of(instance: Instance, algorithm: Algorithm) -> Limit | None:
    """The limit, where the instance is a blueprint that has one under this algorithm."""
    if not isinstance(instance, Blueprint):
        return None
    try:
        return Limit(*map(float, limit_ratio(instance, algorithm)))
    except InputError:
        return None
