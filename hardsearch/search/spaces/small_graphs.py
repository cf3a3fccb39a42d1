"""The space of all small graphs, for an objective of which nothing is known.

Nothing is planted, so a graph may have any number of vertices and need not be connected. It has no isolated
vertex. The scores may be on any scale, so a walk's temperature is a share of the changes that it has just
met. Of two graphs with one score, the smaller is kept.

A trial's `start` is `fresh`, at about so many `vertices`, or a find to `refine`, and `heat` is that share.
"""

import math
import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from statistics import median
from typing import Self

import numpy as np
from numpy.random import Generator
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from hardsearch.errors import InputError
from hardsearch.instances import Graph
from hardsearch.search.annealing import anneal_anything
from hardsearch.search.history.pool import Pool
from hardsearch.search.objective import Objective
from hardsearch.search.outcome import Find, Outcome
from hardsearch.search.scoring import Effort, Scoring
from hardsearch.search.shrinking.simplify_graph import without_isolated
from hardsearch.search.space import Question, Space, Trial, Values
from hardsearch.search.spaces import list_moves
from hardsearch.search.spaces.members import any_member
from hardsearch.search.spaces.reordering import nothing_to_search

SECONDS = 1.0
COOLING = 30  # a walk's first temperature over its last
RECENT = 50  # changes of the score, whose median sets the temperature
MOST_SIZES = 24  # at which fresh walks start


class _Scores:
    """The scores of one walk. No graph is scored twice."""

    def __init__(self, scoring: Scoring) -> None:
        self._scoring = scoring
        self._last = math.inf
        self._changes: deque[float] = deque(maxlen=RECENT)
        self.known: dict[Graph, float] = {}

    def __call__(self, graph: Graph, seed: int) -> float:
        if (score := self.known.get(graph)) is None:
            score = self.known[graph] = self._scoring.value_or_infinity(graph, Effort(seed, 0.0))
        if 0 < abs(score - self._last) < math.inf:
            self._changes.append(abs(score - self._last))
        self._last = score
        return score

    @property
    def usual_change(self) -> float:
        return median(self._changes) if self._changes else 0.0


@dataclass(frozen=True)
class SmallGraphTrial(Trial["SmallGraphSpace"]):
    """`parent` is the graph to start at, or None for a fresh one."""

    parent: Graph | None

    def warm_up(self) -> None:
        self.objective.scoring.warm_up(self.space.members[0])

    def run(self, stretch: float, deadline: float) -> Outcome:
        rng = np.random.default_rng(self.seed)
        scores = _Scores(self.objective.scoring)
        graph = self.parent or self._fresh(rng)
        start = time.monotonic()
        length = min(SECONDS * stretch, deadline - start)

        def temperatures() -> Iterator[float]:
            while (age := time.monotonic() - start) < length:
                yield self.values["heat"] * scores.usual_change / COOLING ** (age / length)

        scores(graph, self.seed)
        anneal_anything(graph, lambda here: self._moved(here, rng), scores, temperatures(), rng, 10**9)
        best, score = min(scores.known.items(), key=lambda seen: (seen[1], seen[0].vertices, seen[0].edges))
        if math.isinf(score):
            return Outcome(best.vertices, None, len(scores.known), "every graph that it met scored infinity")
        return Outcome(best.vertices, Find(score, best, pairs=best.vertices), len(scores.known))

    def _fresh(self, rng: Generator) -> Graph:
        """A known member of the class, after random moves that keep its size, and add edges by a random
        bias."""
        graph = min(self.space.members, key=lambda member: abs(member.vertices - self.values["vertices"]))
        sparing = rng.random()
        for _ in range(min(4 * graph.vertices**2, 400)):
            moved = self._moved(graph, rng)
            if moved and moved.vertices == graph.vertices:
                graph = (
                    moved if rng.random() < (sparing if moved.edges < graph.edges else 1 - sparing) else graph
                )
        return graph

    def _moved(self, graph: Graph, rng: Generator) -> Graph | None:
        objective = self.objective
        moves = self.space.moves
        with suppress(InputError):  # no edge may be left
            moved = moves[rng.integers(len(moves))](graph, rng)
            if self.space.simplifies:
                moved = without_isolated(moved)
            if moved is not graph and not objective.fault(moved):
                return objective.algorithm.given(moved).expand()
        return None


class SmallGraphSpace(Space):
    """`members` are graphs of the class to start at: that of `--from`, or one of each size."""

    name = "small"

    @classmethod
    def for_question(cls, question: Question) -> list[Self]:
        objective, _, start = question
        if objective.scoring.unit:
            return []
        if start and (fault := objective.size_fault(start)):
            raise InputError(f"the search cannot start from this instance: {fault}")
        return [cls(objective, [start.expand()] if start else _members(objective))]

    def __init__(self, objective: Objective, members: list[Graph]) -> None:
        super().__init__(objective)
        self.members = members
        self.simplifies = not objective.options.fixed_graph
        self.moves = list_moves.moves_for(objective.algorithm, members[0], self.simplifies)
        if self.simplifies and not members[0].stochastic:
            self.moves += [list_moves.flip_edge, list_moves.add_vertices, list_moves.drop_vertex]
        if not self.moves:
            raise nothing_to_search(objective.algorithm)
        fewest = members[0].vertices
        most = members[-1].vertices
        self.distributions = {
            "start": CategoricalDistribution(["fresh", "refine"]),
            "vertices": IntDistribution(fewest, most),
            "heat": FloatDistribution(0.03, 2.0, log=True),
        }
        opening = dict.fromkeys([min(max(fewest, 4), most), (fewest + most) // 2, most])
        start = "refine" if objective.options.start else "fresh"
        self.first = [{"start": start, "vertices": vertices, "heat": 0.5} for vertices in opening]

    def trial(self, values: Values, pool: Pool, seed: int) -> SmallGraphTrial:
        finds = [find.instance.expand() for find in pool.finds()[:3]] or self.members[-1:]
        return SmallGraphTrial(
            self.shared, values, seed, finds[seed % len(finds)] if values["start"] == "refine" else None
        )


def _members(objective: Objective) -> list[Graph]:
    """Smallest first. A class that has none is refused."""
    sizes = objective.options.sizes
    members = []
    sizes = range(max(2, sizes[0]), sizes[-1] + 1)
    for vertices in sizes[:: -math.ceil(len(sizes) / MOST_SIZES)][::-1]:
        with suppress(InputError):
            members.append(any_member(objective.within, objective.algorithm, range(vertices, vertices + 1)))
    return members or [any_member(objective.within, objective.algorithm, sizes)]
