"""The spaces of the best oblivious algorithm: graphs of one size, and mixtures of the hardest of those.

Its recursion takes seconds, so cheaper lower bounds come first. A trial anneals on Ranking's ratio, and takes
the lowest graphs that it met. Each then faces the algorithm that always probes the least likely pair, and
only one that is still under the threshold is solved. These bounds serve no other space, so they are not a
scorer.
"""

import math
import time
from collections import Counter
from dataclasses import dataclass
from itertools import takewhile
from typing import Self

import numpy as np
from numpy.random import Generator
from optuna.distributions import CategoricalDistribution, FloatDistribution

from hardsearch.algorithms.best_oblivious import BestOblivious
from hardsearch.errors import InputError, TooLargeError
from hardsearch.instances import Graph
from hardsearch.kernels import budgets
from hardsearch.kernels.best import games
from hardsearch.kernels.best.board import Board, canonical, optima, unlabelled
from hardsearch.search.annealing import anneal_anything
from hardsearch.search.history.pool import PER_SIZE, Pool
from hardsearch.search.objective import Objective
from hardsearch.search.outcome import Find, Outcome
from hardsearch.search.space import Question, Trial, Values
from hardsearch.search.spaces.against_all import AgainstAllSpace, check_reach, even_sizes, starting_graph
from hardsearch.search.spaces.members import any_member

SIZES = {False: (10, 10), True: (12, 14)}  # if the class is bipartite: the most by default, and on request
LARGEST_SIZES = 3  # each of which is a space of its own
STEPS_A_PAIR = 30  # of a walk
WALK_SAMPLES, RESAMPLED, FINE_SAMPLES = 3_000, 24, 100_000
STEPS_PER_SEED = 100
DOUBT = 3 * 0.15 / FINE_SAMPLES**0.5  # of the finer estimate of Ranking's ratio
FINALISTS = 3
NEAR, NEAR_MIXED = 3e-3, 3e-4  # to the hardest, for a graph and for a mixture to be kept
PARTS = 12  # of a mixture's probability
MAX_REMEMBERED = 100_000

Parts = tuple[tuple[int, int], ...]
"""A mixture as its sets of edges in canonical form, each with its whole share."""

_known: dict[tuple[bytes, Parts], tuple[float, bool]] = {}  # a worker's lower bounds, and whether exact


@dataclass(frozen=True)
class HiddenTrial(Trial["HiddenSpace"]):
    """`finds` are the hardest so far, with their `scores`.

    A candidate is of interest under the `threshold`.
    """

    finds: list[Graph]
    scores: list[float]
    threshold: float

    @property
    def board(self) -> Board:
        return self.space.board

    def warm_up(self) -> None:
        self.objective.scoring.warm_up(self.space.origin)
        self._baseline(self._edges(self.space.origin)[0][0], 0, 2)

    def run(self, stretch: float, deadline: float) -> Outcome:
        rng = np.random.default_rng(self.seed)
        start = self.values["start"]
        known = {self._least(self._edges(find)) for find in self.finds}
        if start == "given":
            return self._solved([self.space.origin], deadline, 0)
        if start == "mixed":
            mixtures = (self._mixed(rng) for _ in range(50 * bool(self.finds)))
            fresh = (parts for parts in mixtures if parts not in known and self._is_open(parts))
            return self._solved(
                [self._instance(parts) for parts in [next(fresh, None)] if parts], deadline, 0
            )
        parent = (
            self.finds[rng.integers(len(self.finds))] if self.finds and start == "bred" else self.space.origin
        )
        met, steps = self._walk(self._edges(parent)[0][0], rng, stretch, deadline)
        met = [edges for edges in met if ((edges, 1),) not in known and self._is_open(((edges, 1),))]
        ratios = {edges: self._baseline(edges, self.seed, FINE_SAMPLES) for edges in met[:RESAMPLED]}
        hopeful = sorted(
            (edges for edges in ratios if ratios[edges] < self.threshold + DOUBT), key=ratios.__getitem__
        )
        return self._solved([self._instance(((edges, 1),)) for edges in hopeful[:FINALISTS]], deadline, steps)

    def _walk(self, edges: int, rng: Generator, stretch: float, deadline: float) -> tuple[list[int], int]:
        """The graphs met, lowest first, and the number of steps. No step lowers the optimum."""
        within = self.objective.within
        pairs = len(self.board.ends)
        optimum = self._optimum(edges)
        met = dict[int, float]()

        def moved(here: int) -> int | None:
            there = here ^ sum(1 << int(k) for k in set(rng.integers(pairs, size=rng.integers(1, 3))))
            counts = self._optimum(there) >= optimum and (not within.narrow or within.has(self._graph(there)))
            return there if counts else None

        def score(graph: int, seed: int) -> float:
            met[graph] = self._baseline(graph, seed, WALK_SAMPLES)
            return met[graph]

        cooling = np.linspace(self.values["heat"], 0, int(STEPS_A_PAIR * pairs * stretch), endpoint=False)
        in_time = takewhile(lambda _: not met or time.monotonic() < deadline, cooling)
        steps = anneal_anything(edges, moved, score, in_time, rng, STEPS_PER_SEED)[1]
        lowest = np.array(sorted(met, key=met.__getitem__), np.uint64)
        return list(dict.fromkeys(canonical(self.board, lowest, np.zeros_like(lowest))[0].tolist())), steps

    def _mixed(self, rng: Generator) -> Parts:
        """A find, with some parts given to a graph of another, whose sides may have changed places."""
        base, other = (self.finds[int(len(self.finds) * rng.random() ** 2)] for _ in range(2))
        own = self._edges(base)
        others = [edges for edges, _ in self._edges(other)]
        parts = rng.permutation([k for k, (_, share) in enumerate(own) for _ in range(share)])
        shares = Counter(own[k][0] for k in np.resize(parts, PARTS)[rng.integers(1, PARTS // 2 + 1) :])
        added = others[rng.integers(len(others))]
        kinds = self.board.kinds
        if 2 * kinds.sum() == len(kinds) and rng.random() < 0.5:
            across = np.roll(kinds.argsort(kind="stable"), len(kinds) // 2)[
                kinds.argsort(kind="stable").argsort()
            ]
            added = self.board.set_of((across[v], across[u]) for v, u in self.board.pairs_of(added))
        shares[added] += PARTS - shares.total()
        return self._least(tuple(shares.items()))

    def _solved(self, candidates: list[Graph], deadline: float, steps: int) -> Outcome:
        """The first that is under the threshold. One that cannot be solved in time is passed over."""
        note = "its lower bounds were not under the finds so far"
        for graph in filter(self.objective.within.has, candidates):
            steps_left = (deadline - time.monotonic()) * budgets.STEPS_A_SECOND
            try:
                ratio = self._ratio(graph, int(min(budgets.UNHURRIED, max(budgets.CHEAP, steps_left))))
            except TooLargeError as error:
                note = f"a candidate could not be solved: {error}"
                continue
            if ratio < self.threshold and ratio not in self.scores:
                return Outcome(graph.vertices, Find(ratio, graph), steps + 1)
        return Outcome(len(self.board.kinds), evaluations=steps + 1, note=note)

    def _ratio(self, graph: Graph, budget: int) -> float:
        """Its ratio if that is under the threshold, and otherwise a lower bound that is not."""
        parts = self._least(self._edges(graph))
        key = self.board.kinds.tobytes(), parts
        keeps = graph == self._instance(parts)  # else it was given, and its parts may not be all of it
        ratio, solved = _known.get(key, (0.0, False)) if keeps else (0.0, False)
        for width in 1, games.MAX_PAIRS:
            if ratio < self.threshold and not solved:
                value, best = games.oblivious(graph, budget, width)
                ratio = float(value / best)
                solved = width > 1
        if keeps and len(_known) < MAX_REMEMBERED:
            _known[key] = ratio, solved
        return ratio

    def _is_open(self, parts: Parts) -> bool:
        """Whether it may yet be a new find. The mirror image of a find has the same score."""
        ratio, solved = _known.get((self.board.kinds.tobytes(), parts), (0.0, False))
        return ratio < self.threshold and not (solved and ratio in self.scores)

    def _baseline(self, edges: int, seed: int, samples: int) -> float:
        sizes = BestOblivious.baseline.sampler(self._graph(edges))(seed, 0, samples)
        return float(sizes.mean()) / self._optimum(edges)

    def _optimum(self, edges: int) -> int:
        return int(optima(self.board, np.array([edges], np.uint64))[0])

    def _graph(self, edges: int) -> Graph:
        return games.graph_of(self.board, edges)

    def _instance(self, parts: Parts) -> Graph:
        return games.instance_of(self.board, dict(parts)) if parts[1:] else self._graph(parts[0][0])

    def _edges(self, graph: Graph) -> Parts:
        """A find on this board, with its scenarios' probabilities rounded to parts."""
        bits = self.board.bits[graph.owners, graph.neighbours]
        outcomes = [(bits[s.present], s.probability) for s in graph.scenarios or () if s.present.any()]
        return tuple(
            (int(np.bitwise_or.reduce(arcs)), math.ceil(PARTS * chance - 1e-6))
            for arcs, chance in outcomes or [(bits, 1.0)]
        )

    def _least(self, parts: Parts) -> Parts:
        graphs = np.array([edges for edges, _ in parts], np.uint64)
        shares = Counter[int]()
        for edges, (_, share) in zip(
            canonical(self.board, graphs, 0 * graphs)[0].tolist(), parts, strict=True
        ):
            shares[edges] += share
        unit = math.gcd(*shares.values())
        return tuple(sorted((edges, share // unit) for edges, share in shares.items()))


class HiddenSpace(AgainstAllSpace):
    """Of the graphs on the vertices of `origin`, or their mixtures. A `given` origin is a candidate."""

    @classmethod
    def for_question(cls, question: Question) -> list[Self]:
        objective, (usual, most) = question.objective, SIZES[question.objective.within.bipartite]
        if not isinstance(objective.algorithm, BestOblivious):
            return []
        start = starting_graph(question)
        if objective.options.fixed_graph:
            name = objective.algorithm.name
            raise InputError(f"{name} ignores preferences, so on this graph there is nothing to search")
        if start and not objective.within.bipartite:
            check_reach(objective, start.vertices, most)
        origins = (
            [start] if start else _origins(objective, even_sizes(objective, usual, most)[-LARGEST_SIZES:])
        )
        spaces = [cls(objective, origin, given=bool(start)) for origin in origins]
        return spaces + (
            [cls(objective, origins[-1], given=False, mixed=True)] if objective.options.mixtures else []
        )

    def __init__(self, objective: Objective, origin: Graph, given: bool, mixed: bool = False) -> None:
        super().__init__(objective)
        sides = origin.sides.tolist() if objective.within.bipartite and origin.sides is not None else None
        self.board = unlabelled(sides or [0] * origin.vertices)
        self.origin = origin
        self._graphs = f"graphs-of-{origin.vertices}"
        self.name = f"mixtures-of-{origin.vertices}" if mixed else self._graphs
        starts = ["given"] * given + (["mixed"] if mixed else ["fresh", "bred"])
        self.distributions = {
            "start": CategoricalDistribution(starts),
            "heat": FloatDistribution(5e-4, 1e-2, log=True),
        }
        self.first = [{"start": start, "heat": 3e-3} for start in starts[: 1 + given]]

    def trial(self, values: Values, pool: Pool, seed: int) -> HiddenTrial:
        own, finds = pool.finds([self.name]), pool.finds([self.name, self._graphs])
        threshold = own[-1].score if len(own) == PER_SIZE else math.inf
        if finds:
            threshold = min(threshold, finds[0].score + (NEAR if self.name == self._graphs else NEAR_MIXED))
        graphs, scores = [find.instance.expand() for find in finds], [find.score for find in finds]
        if values["start"] == "given" and own:
            values = values | {"start": "bred"}
        return HiddenTrial(self.shared, values, seed, graphs, scores, threshold)


def _origins(objective: Objective, sizes: range) -> list[Graph]:
    """A bare matching of each size, or some other graph where the user's test refuses those."""
    bare = [Graph.from_preferences({v: [v ^ 1] if v ^ 1 < n else [] for v in range(n)}) for n in sizes]
    return list(filter(objective.within.has, bare)) or [
        any_member(objective.within, objective.algorithm, sizes[::-1])
    ]
