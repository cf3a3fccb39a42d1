"""The Metropolis walk over genomes. It is written once, and runs compiled or in Python as its state does."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import types
from numba.extending import overload
from numpy.typing import NDArray

from hardsearch.compiling import OF_OVERLOADS, lean_inlined, lean_kernel, unsigned
from hardsearch.search.genomes.genome import KIND, NONE, PAIR, SHIFT, Links, Traits
from hardsearch.search.genomes.moves import Moves, Random, mutate, uniform
from hardsearch.search.scoring import State

HERE, BEST, NEXT = range(3)
SCORED, STARTED, ASKS, ASKING = range(4)


class Walker(NamedTuple):
    """A walk in progress. The first three fields have a row each for the genomes HERE, BEST and NEXT.

    A score includes the `penalties` for each end of a pair link and of any other link. They are far under any
    difference that matters, and keep links that do nothing from piling up.
    """

    links: Links
    traits: Traits
    scores: NDArray[np.float64]
    moves: Moves
    penalties: tuple[float, float]
    rng: Random
    steps: NDArray[np.int64]  # how many it has SCORED; whether it has STARTED, ASKS of new edges, is ASKING


def walk(state: State, walker: Walker, temperature: float, budget: int) -> int:
    """Walk at this temperature until the scores' modelled nanoseconds pass `budget`, and return them.

    A walker's first step is to score its genome as it is. One that ASKS stops before it moves to other edges,
    and leaves that step to its caller.
    """
    return (_compiled_steps if isinstance(state, tuple) else steps)(state, walker, temperature, budget)


def steps(state: State, walker: Walker, temperature: float, budget: int) -> int:
    spent = 0
    k = walker.traits.shape[2]
    repairing = (600 + 8 * k * k) * (walker.moves.max_degree > 0 or walker.moves.girth > 3)
    while spent <= budget:
        threshold, penalty = _propose(walker, temperature)
        ratio, cost = score_with(state, walker.links[NEXT], walker.traits[NEXT], threshold - penalty)
        walker.scores[NEXT] = ratio + penalty
        spent += cost + repairing
        if walker.scores[NEXT] <= threshold:
            if walker.steps[ASKS] and _has_other_edges(walker):
                walker.steps[ASKING] = 1
                break
            tell_accepted(state)
            move_on(walker)
    return spent


_compiled_steps = lean_kernel(steps)


def score_with(state: State, links: Links, traits: Traits, threshold: float) -> tuple[float, int]:
    return state.score(links, traits, threshold)


def tell_accepted(state: State) -> None:
    if accept := getattr(state, "accept", None):
        accept()


# Numba knows no methods of a NamedTuple, so compiled code finds them on the state's class.
@overload(score_with, jit_options=OF_OVERLOADS, strict=False)
def _compiled_score(
    state: types.NamedTuple, links: object, traits: object, threshold: object
) -> Callable[..., object]:
    score = state.instance_class.score
    return lambda state, links, traits, threshold: score(state, links, traits, threshold)


@overload(tell_accepted, jit_options=OF_OVERLOADS, strict=False)
def _compiled_accept(state: types.NamedTuple) -> Callable[..., object]:
    accept = getattr(state.instance_class, "accept", None)
    return (lambda state: accept(state)) if accept else (lambda state: None)


@lean_kernel
def _propose(walker: Walker, temperature: float) -> tuple[float, float]:
    """Make the NEXT genome. Returns the highest score at which it is accepted, and its penalty."""
    _copy(walker, HERE, NEXT)
    if walker.steps[STARTED]:
        mutate(walker.links[NEXT], walker.traits[NEXT], walker.moves, walker.rng)
    walker.steps[SCORED] += 1
    walker.steps[STARTED] = 1
    threshold = walker.scores[HERE] - temperature * math.log(1 - uniform(walker.rng))
    return threshold, penalty_of(walker.links[NEXT], walker.penalties) if walker.penalties[0] else 0.0


@lean_kernel
def penalty_of(links: Links, penalties: tuple[float, float]) -> float:
    pairs = others = 0
    for a in range(links.shape[1]):
        for b in range(links.shape[1]):
            pairs += links[KIND, a, b] == PAIR
            others += links[KIND, a, b] > PAIR
    return pairs * penalties[0] + others * penalties[1]


@lean_kernel
def move_on(walker: Walker) -> None:
    """Step to the NEXT genome."""
    _copy(walker, NEXT, HERE)
    if walker.scores[HERE] < walker.scores[BEST]:
        _copy(walker, HERE, BEST)


@lean_inlined
def _copy(walker: Walker, source: int, target: int) -> None:
    _copy_entries(walker.links[source], walker.links[target])
    _copy_entries(walker.traits[source], walker.traits[target])
    walker.scores[target] = walker.scores[source]


@lean_inlined
def _copy_entries(source: np.ndarray, target: np.ndarray) -> None:
    """Assigning a slice would allocate, in case the two overlap."""
    for place in range(unsigned(source.size)):
        target.flat[place] = source.flat[place]


@lean_kernel
def _has_other_edges(walker: Walker) -> bool:
    here, there = walker.links[HERE], walker.links[NEXT]
    for a in range(here.shape[1]):
        for b in range(a + 1):
            same_link = (here[KIND, a, b] > NONE) == (there[KIND, a, b] > NONE)
            if not same_link or here[SHIFT, a, b] != there[SHIFT, a, b]:
                return True
    return False
