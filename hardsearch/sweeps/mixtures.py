"""The hardest mixture of all small graphs for every oblivious algorithm, by solving the game between them.

An LP finds the mixture that holds down the strategies so far, and the best reply to that joins them, until
the two meet. The LP's dual is a random choice among those strategies. What it gets on each graph is counted
in whole numbers, so its worst ratio is a proved *floor*: no mixture is harder.

In a bipartite class, each division into sides is a game of its own. A mixture may list edges that are in no
scenario, to give it the sides, or the odd cycle, of the game that was solved.
"""

import math
import time
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import CheckError, InputError, TooLargeError
from hardsearch.instances import Graph
from hardsearch.kernels import budgets
from hardsearch.kernels.best import games
from hardsearch.kernels.best.all_states import AllStates
from hardsearch.kernels.best.board import Ints, unlabelled
from hardsearch.kernels.values import Values
from hardsearch.runs.tally import Progress, Tally
from hardsearch.zoo.classes import GraphClass

MAX_VERTICES = {False: 8, True: 10}  # by whether the class is bipartite
GAP = 1e-10  # at which the two have met
ROUNDS = 2_000
NEW_GRAPHS = 30  # that join the LP at a time
DUAL_PARTS = 2**50


class Solution(NamedTuple):
    """The hardest mixture and its ratio. No mixture of these `graphs` is under the `floor`."""

    instance: Graph
    ratio: Fraction
    floor: Fraction
    graphs: int


def check_mixable(algorithm: Algorithm, vertices: int, within: GraphClass) -> None:
    if algorithm.uses.probabilities:
        raise InputError(
            f"--mixtures is for best-oblivious, whose result holds for {algorithm.name} too: "
            "a mixture may include every relabelling of its graphs, and then the labels tell nothing"
        )
    if not algorithm.uses.mixtures:
        raise InputError(
            f"--mixtures is for best-oblivious: for {algorithm.name}, none is harder than its worst graph"
        )
    if vertices > MAX_VERTICES[within.bipartite]:
        raise TooLargeError(
            f"mixtures are swept on at most {MAX_VERTICES[False]} vertices, or {MAX_VERTICES[True]} in a "
            "bipartite class"
        )


def hardest_mixture(vertices: int, within: GraphClass, progress: Progress) -> Solution:
    """Of the graphs of up to so many vertices. A smaller one has isolated vertices, and the instance is on as
    few as are as hard."""
    solutions = list(_solutions(vertices, within, progress))
    if not solutions:
        raise InputError(f"the class ({within}) is empty: no graph of up to {vertices} vertices is in it")
    best = min(solutions, key=lambda solution: solution.ratio)
    for fewer in range(vertices - 1, 1, -1):
        smaller = min(_solutions(fewer, within, lambda _: None), key=lambda s: s.ratio, default=None)
        if smaller is None or smaller.ratio > best.ratio:
            break
        best = smaller
    floor = min(solution.floor for solution in solutions)
    if best.ratio < floor:
        raise CheckError(f"a mixture has the ratio {best.ratio}, under the proved floor of {float(floor)}")
    return Solution(best.instance, best.ratio, floor, sum(solution.graphs for solution in solutions))


def _solutions(vertices: int, within: GraphClass, progress: Progress) -> Iterator[Solution]:
    """One for each way to share the vertices between the sides."""
    for left in range(1, vertices // 2 + 1) if within.bipartite else [0]:
        game = AllStates(unlabelled([0] * (vertices - left) + [1] * left), games.Steps(budgets.UNHURRIED))
        members = np.flatnonzero([_is_member(game, edges, within) for edges in game.graphs.tolist()])
        if len(members):
            mixture, floor = _equilibrium(game, members, progress)
            yield Solution(*_in_whole_parts(game, mixture), floor, len(members))


def _is_member(game: AllStates, edges: int, within: GraphClass) -> bool:
    if not edges or not within.narrow:
        return bool(edges)
    return within.has_edges(game.board.pairs_of(edges))


def _equilibrium(game: AllStates, members: Ints, progress: Progress) -> tuple[Values, Fraction]:
    """The hardest mixture, as each graph's weight, and the floor."""
    most = game.labellings * game.optima[members]
    start = time.monotonic()
    counts = list[Ints]()
    ratios = np.empty((0, len(members)))
    # A mixture is here each graph's share of the expected optimum, in which its ratio is linear.
    shares = hardest = recent = np.full(len(members), 1 / len(members))
    lowest = math.inf
    active = np.zeros(0, np.int64)

    def weights(shares: Values) -> Values:
        return _spread(shares / most, members, len(game.graphs))

    for _ in range(ROUNDS):
        # Where the mixture leaves the reply a choice, a trace of the earlier ones makes it a sensible one.
        recent = (recent + shares) / 2 + 1e-3 / len(members)
        counts.append(game.best_reply(weights(shares + GAP / 10 * recent))[members])
        ratios = np.vstack([ratios, counts[-1] / most])
        if (ratio := ratios[-1] @ shares) < lowest:
            lowest, hardest = ratio, shares
        shares, chances, active = _restricted(ratios, active)
        progress(Tally(len(members), time.monotonic() - start, float(lowest)))
        if lowest - (chances @ ratios).min() < GAP:
            break
    parts = [
        (int(chance * DUAL_PARTS), row) for chance, row in zip(chances, counts, strict=True) if chance > 0
    ]
    totals, whole = sum(part * row.astype(object) for part, row in parts), sum(part for part, _ in parts)
    return weights(hardest), min(map(Fraction, np.asarray(totals), most.astype(object) * whole))


def _restricted(ratios: NDArray[np.float64], active: Ints) -> tuple[Values, Values, Ints]:
    """Both players' best mixtures in the game of these strategies, and the graphs that the LP needed."""
    from scipy.optimize import linprog

    rows, graphs = ratios.shape
    active = active if len(active) else ratios[-1].argsort()[:1]
    while True:
        cost = np.append(np.zeros(len(active)), 1)
        under = np.hstack([ratios[:, active], -np.ones((rows, 1))])
        tolerances = {"primal_feasibility_tolerance": GAP, "dual_feasibility_tolerance": GAP}
        solved = linprog(cost, under, np.zeros(rows), [1 - cost], [1], method="highs-ds", options=tolerances)
        if not solved.success:
            raise CheckError(f"the LP of the mixtures failed: {solved.message}")
        chances = (-solved.ineqlin.marginals).clip(0)
        gets = chances @ ratios / chances.sum()
        worst = np.setdiff1d(gets.argsort()[:NEW_GRAPHS], active)
        if not (gets[worst] < solved.fun - GAP / 10).any():
            return _spread(solved.x[:-1].clip(0), active, graphs), chances / chances.sum(), active
        active = np.append(active, worst)


def _in_whole_parts(game: AllStates, mixture: Values) -> tuple[Graph, Fraction]:
    """The mixture in the fewest parts that are as hard, with its ratio by the recursion for one instance."""
    held = np.flatnonzero(mixture > 1e-9 * mixture.sum())
    chances = mixture[held] / mixture[held].sum()
    ratio = _ratio(game, mixture)
    counts = np.arange(1, games.MAX_PARTS + 1)
    errors = sum(np.abs((counts * chance).round() / counts - chance) for chance in chances)
    for count in counts[errors < np.minimum.accumulate(np.append(math.inf, errors)[:-1]) / 2]:
        rounded = _spread((count * chances).round(), held, len(mixture))
        if rounded.any() and rounded.sum() <= games.MAX_PARTS:
            parts = rounded
            if _ratio(game, parts) < ratio + GAP:
                break
    instance = games.instance_of(game.board, {int(game.graphs[k]): int(parts[k]) for k in parts.nonzero()[0]})
    value, best = games.oblivious(instance, budgets.UNHURRIED)
    if abs(value / best - (expected := _ratio(game, parts))) > GAP:
        raise CheckError(f"the sweep gave a mixture the ratio {expected}, but it is {value / best}")
    return instance, value / best


def _spread(values: Values, places: Ints, length: int) -> Values:
    spread = np.zeros(length)
    spread[places] = values
    return spread


def _ratio(game: AllStates, mixture: Values) -> float:
    return float(game.value(mixture) / (game.labellings * mixture @ game.optima))
