"""The space of the best informed algorithm: the probabilities of a graph's edges.

Its recursion has a state for each set of edges, up to symmetry. So the vertices are of a few kinds, and all
the edges between two kinds, a *block*, share a probability. A trial draws the kinds and blocks, descends on
the probabilities in floats, and solves its last instance exactly.
"""

import time
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.random import Generator
from optuna.distributions import CategoricalDistribution, IntDistribution

from hardsearch.algorithms.engines.optimal import games
from hardsearch.algorithms.engines.optimal.board import MAX_PAIRS, Pair, board_of
from hardsearch.algorithms.engines.optimal.independent import Independent, twin_kinds
from hardsearch.algorithms.engines.optimal.lattice import check_sets, fewest_sets
from hardsearch.cluster.workers import Shared
from hardsearch.errors import TooLargeError
from hardsearch.evaluation import exact
from hardsearch.instances import Graph
from hardsearch.runs.pool import Pool
from hardsearch.search.goal import Goal
from hardsearch.search.spaces.space import Outcome

SECONDS = 4.0
MOST_SETS = 60_000  # by the count of symmetries, up to which a trial adds blocks or kinds
STRIDES = 16, 8, 4, 2, 1  # in hundredths

Chances = dict[Pair, float]


@dataclass(frozen=True)
class ChancesTask:
    """It starts at the `parent`, or else from nothing."""

    shared: Shared[Goal]
    parent: Graph | None
    values: dict[str, Any]
    seed: int

    def warm_up(self) -> None:
        self.shared.value.scorer(self._instance(3, {(0, 1): 0.5, (1, 2): 0.5}, labelled=False), 0, 0)

    def run(self, stretch: float, deadline: float) -> Outcome:
        rng, goal = np.random.default_rng(self.seed), self.shared.value
        kinds, chances = self._drawn(rng)
        if not chances:
            return Outcome(None, len(kinds), note="these kinds of vertex have no graph in the class")
        game = Independent(board_of(list(chances), kinds), games.Steps(exact.UNHURRIED))
        blocks = np.unique([sorted((kinds[v], kinds[u])) for v, u in chances], axis=0, return_inverse=True)[1]
        end = min(deadline, time.monotonic() + SECONDS * stretch)
        least = 0.01 if goal.settings.fixed_graph or goal.within.test else 0.0
        found, steps = _descent(game, np.array(list(chances.values())), blocks.ravel(), least, rng, end)
        graph = self._instance(
            len(kinds), {pair: p for pair, p in zip(chances, found.tolist(), strict=True) if p}
        )
        if fault := goal.size_fault(graph) or goal.within.fault(graph):
            return Outcome(None, graph.vertices, evaluations=steps, note=fault)
        return Outcome(goal.scorer(graph, 0, 0).ratio, graph.vertices, graph, evaluations=steps)

    def _drawn(self, rng: Generator) -> tuple[list[int], Chances]:
        """Each vertex's kind, and the edges with the probabilities to start at."""
        goal, count = self.shared.value, self.values["kinds"]
        if self.parent is None:
            n = self.values["vertices"]
            sides = [v % 2 * goal.within.bipartite for v in range(n)]
            kinds, chances = [side + 2 * int(rng.integers(min(count, n))) for side in sides], Chances()
            kinds = list(range(n)) if goal.within.narrow and count > 1 else kinds
        else:
            n, chances = self.parent.vertices, {k: float(p) for k, p in games.chances_of(self.parent).items()}
            kinds = twin_kinds(n, chances)
            for v in rng.permutation(n)[: count - 1].tolist():
                split = [*kinds[:v], n + v, *kinds[v + 1 :]]
                kinds = split if _is_small(chances, split) else kinds
        if goal.settings.fixed_graph:
            return kinds, chances
        blocks: dict[frozenset[int], list[Pair]] = {}
        for v, u in combinations(range(n), 2):
            if (v, u) not in chances:
                blocks.setdefault(frozenset((kinds[v], kinds[u])), []).append((v, u))
        for k in rng.permutation(len(blocks)):
            grown = chances | dict.fromkeys(list(blocks.values())[k], 0.5 if self.parent is None else 0.01)
            if _is_small(grown, kinds) and self._allows(self._instance(n, grown), self._has(n, chances)):
                chances = grown
        return kinds, chances

    def _has(self, vertices: int, chances: Chances) -> bool:
        return bool(chances) and self.shared.value.within.has(self._instance(vertices, chances))

    def _allows(self, graph: Graph, tested: bool) -> bool:
        """Once a graph passes the user's test, it must go on passing as it grows."""
        within = self.shared.value.within
        return (within if tested else within.untested).has(graph)

    def _instance(self, vertices: int, chances: Chances, labelled: bool = True) -> Graph:
        names = self.parent.labels if self.parent and labelled else range(vertices)
        lists: dict[Any, list[Any]] = {name: [] for name in names}
        for v, u in sorted(chances):
            lists[names[v]].append(names[u])
            lists[names[u]].append(names[v])
        return Graph.from_preferences(
            lists, probabilities={(names[v], names[u]): p for (v, u), p in chances.items()}
        )


def check_start(graph: Graph) -> None:
    """A trial solves all its parts as one."""
    if max(graph.vertices, graph.edges) > MAX_PAIRS:
        raise TooLargeError(f"a search of probabilities starts at no more than {MAX_PAIRS} vertices or edges")
    chances = games.chances_of(graph)
    try:
        check_sets(board_of(list(chances), twin_kinds(graph.vertices, chances)))
    except TooLargeError as error:
        raise TooLargeError(f"the search cannot start at this instance: {error}") from error


def _is_small(chances: Chances, kinds: list[int]) -> bool:
    return len(chances) <= MAX_PAIRS and fewest_sets(board_of(list(chances), kinds)) <= MOST_SETS


def _descent(
    game: Independent, chances: np.ndarray, blocks: np.ndarray, least: float, rng: Generator, end: float
) -> tuple[np.ndarray, int]:
    """Move one block's probability, or all, by ever shorter strides. Returns the last, and the tries."""
    held, steps = game.ratio(chances), 1
    for stride in STRIDES:
        before = 2.0
        while held < before:
            before = held
            for block in -1, *rng.permutation(blocks.max() + 1):
                for step in stride / 100, -stride / 100:
                    moved = np.where((blocks == block) | (block < 0), (chances + step).round(2), chances)
                    if time.monotonic() < end and (moved := moved.clip(least, 1)).any():
                        steps += 1
                        if (ratio := game.ratio(moved)) < held - 1e-12:
                            chances, held = moved, ratio
    return chances, steps


class ChancesSpace:
    name = "chances"
    resolution = 1e-12
    repeatable = noisy = False

    def __init__(self, shared: Shared[Goal], sizes: range, start: Graph | None) -> None:
        self._shared, self._start = shared, start
        first = "given" if start else "fresh"
        self.distributions: dict[str, Any] = {
            "start": CategoricalDistribution([first, "bred"]),
            "vertices": IntDistribution(sizes[0], sizes[-1], step=sizes.step),
            "kinds": IntDistribution(1, 4),
        }
        self.first: list[dict[str, Any]] = [{"start": first, "vertices": n, "kinds": 1} for n in sizes]

    def task(self, values: dict[str, Any], pool: Pool, seed: int) -> ChancesTask:
        finds, parent = pool.finds(), self._start
        if values["start"] == "bred" and finds:
            parent = finds[seed % len(finds)].instance.expand()
        return ChancesTask(self._shared, parent, values, seed)
