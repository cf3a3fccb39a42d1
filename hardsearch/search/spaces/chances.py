"""The space of the best informed algorithm: the probabilities of a graph's edges.

Its recursion has a state for each set of edges, up to symmetry. So the vertices are of a few kinds, and all
the edges between two kinds, a *block*, share a probability. A trial draws the kinds and blocks, descends on
the probabilities in floats, and solves its last instance exactly.

The descent is no annealing. Its few numbers are continuous and its score is smooth, and one table of states
serves all its steps, which a scorer of whole instances would build anew each time.
"""

import time
from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np
from numpy.random import Generator
from optuna.distributions import CategoricalDistribution, IntDistribution

from hardsearch.errors import InputError, TooLargeError
from hardsearch.instances import Graph
from hardsearch.kernels import budgets
from hardsearch.kernels.best import games
from hardsearch.kernels.best.board import MAX_PAIRS, Pair, board_of
from hardsearch.kernels.best.independent import Independent, twin_kinds
from hardsearch.kernels.best.lattice import check_sets, fewest_sets
from hardsearch.search.history.pool import Pool
from hardsearch.search.objective import Objective
from hardsearch.search.outcome import Find, Outcome
from hardsearch.search.scoring import Effort
from hardsearch.search.space import Question, Trial, Values
from hardsearch.search.spaces.against_all import AgainstAllSpace, even_sizes, starting_graph

SIZES = {False: (8, 12), True: (10, 12)}  # if the class is bipartite: the most by default, and on request
SECONDS = 4.0
MOST_SETS = 60_000  # by the count of symmetries, up to which a trial adds blocks or kinds
STRIDES = 16, 8, 4, 2, 1  # in hundredths

Chances = dict[Pair, float]


@dataclass(frozen=True)
class ChancesTrial(Trial["ChancesSpace"]):
    """It starts at the `parent`, or else at a graph without edges."""

    parent: Graph | None

    def warm_up(self) -> None:
        path = self._instance(3, {(0, 1): 0.5, (1, 2): 0.5}, labelled=False)
        self.objective.scoring.value(path, Effort(0, 0))

    def run(self, stretch: float, deadline: float) -> Outcome:
        rng = np.random.default_rng(self.seed)
        objective = self.objective
        kinds, chances = self._drawn(rng)
        if not chances:
            return Outcome(len(kinds), note="these kinds of vertex have no graph in the class")
        game = Independent(board_of(list(chances), kinds), games.Steps(budgets.UNHURRIED))
        blocks = np.unique([sorted((kinds[v], kinds[u])) for v, u in chances], axis=0, return_inverse=True)[1]
        end = min(deadline, time.monotonic() + SECONDS * stretch)
        least = 0.01 if objective.options.fixed_graph or objective.within.test else 0.0
        found, steps = _descent(game, np.array(list(chances.values())), blocks.ravel(), least, rng, end)
        graph = self._instance(
            len(kinds), {pair: p for pair, p in zip(chances, found.tolist(), strict=True) if p}
        )
        if fault := objective.fault(graph):
            return Outcome(graph.vertices, evaluations=steps, note=fault)
        return Outcome(graph.vertices, Find(objective.scoring.value(graph, Effort(0, 0)).ratio, graph), steps)

    def _drawn(self, rng: Generator) -> tuple[list[int], Chances]:
        """Each vertex's kind, and the edges with the probabilities to start at."""
        objective = self.objective
        count = self.values["kinds"]
        if self.parent is None:
            n = self.values["vertices"]
            sides = [v % 2 * objective.within.bipartite for v in range(n)]
            kinds = [side + 2 * int(rng.integers(min(count, n))) for side in sides]
            chances = Chances()
            kinds = list(range(n)) if objective.within.narrow and count > 1 else kinds
        else:
            n = self.parent.vertices
            chances = {k: float(p) for k, p in games.chances_of(self.parent).items()}
            kinds = twin_kinds(n, chances)
            for v in rng.permutation(n)[: count - 1].tolist():
                split = [*kinds[:v], n + v, *kinds[v + 1 :]]
                kinds = split if _is_small(chances, split) else kinds
        if objective.options.fixed_graph:
            return kinds, chances
        blocks: dict[frozenset[int], list[Pair]] = {}
        for v, u in combinations(range(n), 2):
            if (v, u) not in chances:
                blocks.setdefault(frozenset((kinds[v], kinds[u])), []).append((v, u))
        for k in rng.permutation(len(blocks)):
            grown = chances | dict.fromkeys(list(blocks.values())[k], 0.5 if self.parent is None else 0.01)
            # Once a graph passes the user's test, it must go on passing as it grows.
            passes = chances and objective.within.has(self._instance(n, chances))
            within = objective.within if passes else objective.within.untested
            if _is_small(grown, kinds) and within.has(self._instance(n, grown)):
                chances = grown
        return kinds, chances

    def _instance(self, vertices: int, chances: Chances, labelled: bool = True) -> Graph:
        names = self.parent.labels if self.parent and labelled else range(vertices)
        lists: dict[str | int, list[str | int]] = {name: [] for name in names}
        for v, u in sorted(chances):
            lists[names[v]].append(names[u])
            lists[names[u]].append(names[v])
        return Graph.from_preferences(
            lists, probabilities={(names[v], names[u]): p for (v, u), p in chances.items()}
        )


def _check_start(graph: Graph) -> None:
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
    held = game.ratio(chances)
    steps = 1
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


class ChancesSpace(AgainstAllSpace):
    name = "chances"

    @classmethod
    def for_question(cls, question: Question) -> list[Self]:
        objective = question.objective
        algorithm = question.objective.algorithm
        if not algorithm.uses.probabilities:
            return []
        if (start := starting_graph(question)) is None:
            return [cls(objective, even_sizes(objective, *SIZES[objective.within.bipartite]), None)]
        if start.scenarios:
            raise InputError(
                f"a search for {algorithm.name} varies probabilities, and cannot start at scenarios"
            )
        _check_start(start)
        return [cls(objective, range(start.vertices, start.vertices + 1), start)]

    def __init__(self, objective: Objective, sizes: range, start: Graph | None) -> None:
        super().__init__(objective)
        self._start = start
        first = "given" if start else "fresh"
        self.distributions = {
            "start": CategoricalDistribution([first, "bred"]),
            "vertices": IntDistribution(sizes[0], sizes[-1], step=sizes.step),
            "kinds": IntDistribution(1, 4),
        }
        self.first = [{"start": first, "vertices": n, "kinds": 1} for n in sizes]

    def trial(self, values: Values, pool: Pool, seed: int) -> ChancesTrial:
        finds = pool.finds()
        parent = self._start
        if values["start"] == "bred" and finds:
            parent = finds[seed % len(finds)].instance.expand()
        return ChancesTrial(self.shared, values, seed, parent)
