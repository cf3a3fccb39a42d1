"""The Metropolis walk over genomes, compiled together with each of the noise-free scores."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from hardsearch.compiling import inlined, lean_kernel, unsigned
from hardsearch.evaluation.fluid import solve
from hardsearch.evaluation.fluid_ranking import extrapolated
from hardsearch.evaluation.fluid_states import JOIN, KIND, PAIR, WORK
from hardsearch.search.local.genome import SIZE
from hardsearch.search.local.moves import mutate, uniform
from hardsearch.search.local.small import exact_ratio

HERE, BEST, NEXT = range(3)
SCORED, STARTED = range(2)

# What a link costs in the limit's score. Useless links would pile up and slow the solver, pair links
# exponentially, and these are far under any difference that matters.
JOIN_TOLL, PAIR_TOLL = 2e-7, 5e-6


class Walker(NamedTuple):
    """A walk in progress. The first three fields have a row each for HERE, BEST and NEXT."""

    links: Any
    traits: Any
    scores: Any
    rules: Any
    rng: Any
    steps: Any  # the genomes SCORED so far, and whether the walk has STARTED


@lean_kernel
def _copy(walker: Walker, source: int, target: int) -> None:
    links, traits, k = walker.links, walker.traits, unsigned(walker.traits.shape[2])
    for plane in range(links.shape[1]):
        for a in range(k):
            for b in range(k):
                links[target, plane, a, b] = links[source, plane, a, b]
    for row in range(traits.shape[1]):
        for a in range(k):
            traits[target, row, a] = traits[source, row, a]
    walker.scores[target] = walker.scores[source]


@inlined
def walk(
    score: Callable[..., tuple[float, int]], given: Any, walker: Walker, heat: float, budget: int
) -> int:
    """Walk at this temperature until the scores' modelled nanoseconds pass `budget`, and return them.

    `score(given, links, traits)` is a ratio and its cost. The first step of a walker is to score
    its genome as it is.
    """
    spent = 0
    while spent <= budget:
        _copy(walker, HERE, NEXT)
        if walker.steps[STARTED]:
            mutate(walker.links[NEXT], walker.traits[NEXT], walker.rules, walker.rng)
        walker.scores[NEXT], cost = score(given, walker.links[NEXT], walker.traits[NEXT])
        walker.steps[SCORED] += 1
        walker.steps[STARTED] = 1
        spent += cost
        if walker.scores[NEXT] <= walker.scores[HERE] - heat * math.log(1 - uniform(walker.rng)):
            _copy(walker, NEXT, HERE)
            if walker.scores[HERE] < walker.scores[BEST]:
                _copy(walker, HERE, BEST)
    return spent


@inlined
def _exact_score(given: Any, links: Any, traits: Any) -> tuple[float, int]:
    memory, is_mrg = given
    return exact_ratio(memory, links, is_mrg), memory.work[0]


@inlined
def _tolls(links: Any) -> float:
    tolls = 0.0
    for a in range(links.shape[1]):
        for b in range(a + 1):
            tolls += JOIN_TOLL * (links[KIND, a, b] == JOIN) + PAIR_TOLL * (links[KIND, a, b] == PAIR)
    return tolls


@inlined
def _limit_score(given: Any, links: Any, traits: Any) -> tuple[float, int]:
    fluid, is_mrg, pace = given
    ratio = solve(fluid, links, traits[SIZE], is_mrg, pace)
    return ratio + _tolls(links), (2 if is_mrg else 3) * fluid.counts[WORK] + 1000


@inlined
def _ranking_score(given: Any, links: Any, traits: Any) -> tuple[float, int]:
    fronts, bins = given
    return extrapolated(fronts, links, traits[SIZE], bins) + _tolls(links), 45 * bins * links.shape[1]


@lean_kernel
def walk_exact(given: Any, walker: Walker, heat: float, budget: int) -> int:
    """`given` is (small.tables, whether the algorithm is MRG)."""
    return walk(_exact_score, given, walker, heat, budget)


@lean_kernel
def walk_limit(given: Any, walker: Walker, heat: float, budget: int) -> int:
    """`given` is (a fluid workspace, whether the algorithm is MRG, the solver's pace)."""
    return walk(_limit_score, given, walker, heat, budget)


@lean_kernel
def walk_ranking(given: Any, walker: Walker, heat: float, budget: int) -> int:
    """`given` is (a fluid_ranking workspace, its bins)."""
    return walk(_ranking_score, given, walker, heat, budget)
