"""Making an instance simpler while its ratio rises by no more than a tolerance."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError
from hardsearch.evaluation.evaluate import applies
from hardsearch.evaluation.exact import CHEAP
from hardsearch.evaluation.limit import quick_limit
from hardsearch.evaluation.sampled import Estimator, fewest_samples, samples_for
from hardsearch.instances import Blueprint, Instance
from hardsearch.search import simplify_blueprint, simplify_graph
from hardsearch.search.local.measuring import exact_score
from hardsearch.zoo.classes import ANY, GraphClass

NEAR_LIMIT = 10_000  # vertices from which a blueprint is judged by its limit
BUDGET = 5 * CHEAP  # of one exact evaluation
ROUNDS = 8
RETREATS = 3  # earlier steps that are tried, where the last does not stand
MARGIN = 2.0  # standard errors that a sampled candidate must be inside the tolerance


def shrink_steps(
    instance: Instance,
    algorithm: Algorithm,
    tolerance: float,
    seconds: float,
    seed: int = 0,
    keep_vertices: bool = False,
    shuffled: bool = False,
    within: GraphClass = ANY,
) -> list[Instance]:
    """Ever simpler instances of the class, from this one on, found in about this time. None is confirmed.

    Each kind of step is tried until none helps. If `shuffled`, the limit is that of joins read at random.
    """
    trail = [instance]
    deadline = time.monotonic() + seconds
    passes, in_limit = _judge(instance, algorithm, tolerance, seed, shuffled)
    module = simplify_blueprint if isinstance(instance, Blueprint) else simplify_graph
    steps: list[Any] = module.steps(algorithm, keep_vertices, in_limit)
    for _ in range(ROUNDS):
        before = instance
        for step in steps:
            candidates, place = list(step(instance)), 0
            while place < len(candidates) and time.monotonic() < deadline:
                if simpler := _attempt(candidates[place], instance, algorithm, within, passes):
                    instance, candidates = simpler, list(step(simpler))  # and go on from the same place
                    trail.append(simpler)
                else:
                    place += 1
        if instance is before or time.monotonic() > deadline:
            break
    return [
        trail[0],
        *(simplify_blueprint.renumbered(i) if isinstance(i, Blueprint) else i for i in trail[1:]),
    ]


def last_standing(trail: list[Instance], stands: Callable[[Instance], bool]) -> Instance:
    """The last step if it stands a fresh test, or else one halfway back, and in the end the original."""
    places = dict.fromkeys((len(trail) - 1) >> halvings for halvings in range(RETREATS + 1))
    return next((trail[place] for place in places if place and stands(trail[place])), trail[0])


def _attempt(
    make: Callable[[], Instance],
    instance: Instance,
    algorithm: Algorithm,
    within: GraphClass,
    passes: Callable[[Instance], bool],
) -> Instance | None:
    with suppress(InputError):  # what is left may have no edge, or no known optimum
        candidate = make()
        if (
            candidate != instance
            and applies(algorithm, candidate)
            and within.has(candidate)
            and passes(candidate)
        ):
            return candidate
    return None


def _judge(
    original: Instance, algorithm: Algorithm, tolerance: float, seed: int, shuffled: bool
) -> tuple[Callable[[Instance], bool], bool]:
    """The test of a candidate, and whether it is on the limit: exact if possible, and sampled at last."""
    if not shuffled and (exact := exact_score(original, algorithm, BUDGET)) is not None:
        return _within(
            exact, tolerance, lambda other: exact_score(other, algorithm, BUDGET) or math.inf
        ), False
    if original.vertices >= NEAR_LIMIT:
        with suppress(InputError):

            def limit(candidate: Instance) -> float:  # which says nothing of what has become small
                return (
                    quick_limit(candidate, algorithm, shuffled)
                    if candidate.vertices >= NEAR_LIMIT / 2
                    else math.inf
                )

            return _within(limit(original), tolerance, limit), True
    baseline = _estimate(original, algorithm, seed, tolerance / 8, math.inf)
    bar = baseline.ratio + tolerance - MARGIN * baseline.stderr

    def passes(candidate: Instance) -> bool:
        estimate = _estimate(candidate, algorithm, seed, tolerance / 8, bar)
        return estimate.ratio + MARGIN * estimate.stderr <= bar

    return passes, False


def _within(
    lowest: float, tolerance: float, score: Callable[[Instance], float]
) -> Callable[[Instance], bool]:
    """The tolerance counts from the lowest score so far: hardness that a step gains is not given away."""

    def passes(candidate: Instance) -> bool:
        nonlocal lowest
        ratio = score(candidate)
        lowest = min(lowest, ratio)
        return ratio <= lowest + tolerance + 1e-13

    return passes


def _estimate(instance: Instance, algorithm: Algorithm, seed: int, precision: float, bar: float) -> Estimator:
    """Sample until the ratio is this precise or clearly above the bar, for at most about half a second."""
    estimate, most = Estimator(instance, algorithm, seed), samples_for(instance, algorithm, 0.5)
    estimate.extend(max(fewest_samples(instance.vertices), most // 256))
    while (
        estimate.samples < most and estimate.stderr > precision and estimate.ratio - 3 * estimate.stderr < bar
    ):
        estimate.extend(estimate.samples)
    return estimate
