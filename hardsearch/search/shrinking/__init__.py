"""Making an instance simpler while its ratio rises by no more than a tolerance.

The steps drop components, vertices, types and links, fold gadgets together, give all vertices one ranking,
read joins upwards, coarsen blocks, and round weights and counts. A large blueprint gets small whole
proportions, and numbered types get consecutive names.

A step is kept while the ratio is within the tolerance of the lowest seen, and the graph is in the class. It
is judged exactly where that is cheap, in the limit from 10,000 vertices, and otherwise on samples, with two
standard errors to spare against the original.
"""

import time
from collections.abc import Callable
from itertools import takewhile
from typing import Any

from hardsearch.errors import FunctionError, InputError
from hardsearch.evaluation.evaluate import applies
from hardsearch.instances import Blueprint, Graph, Instance
from hardsearch.instances.naming import without_gaps
from hardsearch.instances.optimum import perfect_type_pairs
from hardsearch.search.scoring import NEAR_LIMIT, Effort, Scoring
from hardsearch.search.shrinking import simplify_blueprint, simplify_graph
from hardsearch.time_limit import cut_off

SCORE_SECONDS = 0.7  # the most for one candidate
ROUNDS = 8
LISTED_EDGES = 50_000  # on which a maximum-weight matching takes about a second
RETREATS = 3  # earlier steps that are tried, where the last does not stand
MARGIN = 2.0  # standard errors that a sampled candidate must be inside the tolerance


def shrink_steps(
    instance: Instance,
    scoring: Scoring,
    tolerance: float,
    seconds: float,
    seed: int = 0,
    keep_vertices: bool = False,
) -> list[Instance]:
    """Ever simpler instances of the class, from this one on, found in about this time. None is confirmed.

    Each kind of step is tried until none helps.
    """
    instance = scoring.algorithm.given(instance)
    trail = [instance]
    deadline = time.monotonic() + seconds
    with cut_off(deadline):
        passes, in_limit = _judge(instance, scoring, tolerance, seed)
        module = simplify_blueprint if isinstance(instance, Blueprint) else simplify_graph
        steps: list[Any] = module.steps(scoring.algorithm, keep_vertices, in_limit)

        def candidates_of(step: Any) -> list[Callable[[], Instance]]:
            """Even to list them takes long, for hundreds of types."""
            in_time = time.monotonic() < deadline
            return list(takewhile(lambda _: time.monotonic() < deadline, step(instance))) if in_time else []

        for _ in range(ROUNDS):
            before = instance
            for step in steps:
                candidates = candidates_of(step)
                place = 0
                while place < len(candidates) and time.monotonic() < deadline:
                    if simpler := _attempt(candidates[place], instance, scoring, passes):
                        instance = simpler
                        trail.append(without_gaps(simpler) if isinstance(simpler, Blueprint) else simpler)
                        candidates = candidates_of(step)  # and go on from the same place
                    else:
                        place += 1
            if instance is before or time.monotonic() > deadline:
                break
    return trail


def last_standing(trail: list[Instance], stands: Callable[[Instance], bool]) -> Instance:
    """The last step if it stands a fresh test, or else one halfway back, and in the end the original."""
    places = dict.fromkeys((len(trail) - 1) >> halvings for halvings in range(RETREATS + 1))
    return next((trail[place] for place in places if place and stands(trail[place])), trail[0])


def _attempt(
    make: Callable[[], Instance],
    instance: Instance,
    scoring: Scoring,
    passes: Callable[[Instance], bool],
) -> Instance | None:
    try:
        candidate = scoring.algorithm.given(make())
        if not scoring.unit and isinstance(candidate, Graph):  # a function is never given an isolated vertex
            candidate = simplify_graph.without_isolated(candidate)
        if (
            candidate != instance
            and applies(scoring.algorithm, candidate)
            and _optimum_is_at_hand(candidate, instance, scoring.algorithm.uses_weights)
            and scoring.within.has(candidate)
            and not (
                scoring.of_limit
                and isinstance(candidate, Blueprint)
                and not scoring.within.has_growing(candidate)
            )
            and passes(candidate)
        ):
            return candidate
    except FunctionError:
        raise
    except InputError:  # what is left may have no edge, or no known optimum
        pass
    return None


def _optimum_is_at_hand(candidate: Instance, before: Instance, weighted: bool) -> bool:
    """A large blueprint whose types pair off must go on doing so, or its edges would have to be listed."""

    def pairs_off(one: Instance) -> bool:
        return isinstance(one, Blueprint) and perfect_type_pairs(one, weighted and one.weighted) is not None

    return candidate.edges <= LISTED_EDGES or pairs_off(candidate) or not pairs_off(before)


def _judge(
    original: Instance, scoring: Scoring, tolerance: float, seed: int
) -> tuple[Callable[[Instance], bool], bool]:
    """The test of a candidate, which must be scored as the original is, and whether that is in the limit.

    Without noise, the tolerance counts from the lowest score so far: what a step gains is not given away.
    """
    effort = Effort(seed, SCORE_SECONDS, precision=tolerance / 8)
    scorer, first = scoring.first_to_score(original, effort, near_limit=original.vertices >= NEAR_LIMIT)
    lowest = first.ratio - MARGIN * first.stderr
    value = scoring.value if first.stderr else scorer.value  # a smaller candidate may do without samples

    def passes(candidate: Instance) -> bool:
        nonlocal lowest
        if scorer.asymptotic and candidate.vertices < NEAR_LIMIT / 2:
            return False
        estimate = value(candidate, effort._replace(threshold=lowest + tolerance))
        if not first.stderr:
            lowest = min(lowest, estimate.ratio)
        return estimate.ratio + MARGIN * estimate.stderr <= lowest + tolerance + 1e-13 * scoring.unit

    return passes, scorer.asymptotic
