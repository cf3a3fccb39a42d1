"""The space around any explicit graph: its preferences and order and, unless it is fixed, its edges and
weights.

Optuna chooses how the lists are perturbed, and the worker then climbs by single changes, scored exactly or
on common random numbers. The optimum is computed for every candidate, and the labels are kept.
"""

import time
from dataclasses import dataclass
from itertools import repeat, takewhile
from typing import Self

import numpy as np
from optuna.distributions import FloatDistribution

from hardsearch.errors import InputError, TooLargeError
from hardsearch.instances import Graph
from hardsearch.search.annealing import anneal_anything
from hardsearch.search.genomes.genome import MAX_TYPES
from hardsearch.search.history.pool import Pool
from hardsearch.search.objective import Objective
from hardsearch.search.outcome import Find, Outcome
from hardsearch.search.scoring import Effort
from hardsearch.search.space import Question, Space, Trial, Values
from hardsearch.search.spaces import list_moves
from hardsearch.search.spaces.members import any_member
from hardsearch.search.spaces.reordering import nothing_to_search

MAX_EDGES = 1_000_000
SECONDS = 2.0
STEP_SECONDS = 0.004
STEPS_PER_SEED = 25


@dataclass(frozen=True)
class ListsTrial(Trial["ListsSpace"]):
    """`best` is the hardest graph so far, or None for the one that the search began at."""

    best: Graph | None

    def warm_up(self) -> None:
        self.objective.scoring.warm_up(self.space.graph)

    def run(self, stretch: float, deadline: float) -> Outcome:
        rng = np.random.default_rng(self.seed)
        graph = self.best or self.space.graph
        moves = self.space.moves
        scoring, within = self.objective.scoring, self.objective.within
        end = min(deadline, time.monotonic() + SECONDS * stretch)
        if scoring.algorithm.uses_preferences and self.values["strength"] > 0:
            graph = list_moves.like_hard_instances(graph, **self.values, rng=rng)
        samples = scoring.samples_for(graph, STEP_SECONDS)  # the same for every candidate

        def moved(here: Graph) -> Graph | None:
            there = moves[rng.integers(len(moves))](here, rng)
            is_new = there is not here and within.untested.has(there)
            return scoring.algorithm.given(there).expand() if is_new else None

        def score(candidate: Graph, seed: int) -> float:
            return scoring.value(candidate, Effort(seed, STEP_SECONDS, samples=samples)).ratio

        only_downhill = takewhile(lambda _: time.monotonic() < end, repeat(0.0))
        allows = within.has if within.test else bool
        graph, steps = anneal_anything(graph, moved, score, only_downhill, rng, STEPS_PER_SEED, allows)
        final = scoring.value(graph, Effort(int(rng.integers(2**62)), 0.3 * min(stretch, 1)))
        return Outcome(graph.vertices, Find(final.ratio, graph, final.stderr), steps + 1)


class ListsSpace(Space):
    """It takes any question that no other space does."""

    name = "lists"
    resolution = 1e-9

    @classmethod
    def for_question(cls, question: Question) -> list[Self]:
        objective = question.objective
        options = question.objective.options
        start = question.start or any_member(objective.within, objective.algorithm, options.sizes)
        if options.wants_blueprints:
            raise InputError(
                f"--limit and --max-types can start only from a blueprint of at most {MAX_TYPES} types, with "
                "joins and a perfect matching of pair links, or from a small graph with a perfect matching"
            )
        if start.vertices < options.sizes[0]:
            raise InputError(
                f"this search keeps the {start.vertices:,} vertices that it starts with, under --min-vertices"
            )
        if start.edges > MAX_EDGES:
            raise TooLargeError(
                f"this search changes explicit lists, and {start.edges:,} edges are past its limit of "
                f"{MAX_EDGES:,}; a blueprint can be made smaller with --param scale=F"
            )
        return [cls(objective, start.expand())]

    def __init__(self, objective: Objective, graph: Graph) -> None:
        super().__init__(objective)
        algorithm = objective.algorithm
        free = not objective.options.fixed_graph
        self.graph, self.simplifies = graph, free
        self.moves = list_moves.moves_for(algorithm, graph, free)
        if not self.moves:
            raise nothing_to_search(algorithm)
        self.distributions = {
            "strength": FloatDistribution(0, 1),
            "hubs": FloatDistribution(-1, 1),
            "needed": FloatDistribution(-1, 1),
        }
        self.first = [{"strength": strength, "hubs": 0.5, "needed": 0.5} for strength in (0.0, 1.0)]

    def trial(self, values: Values, pool: Pool, seed: int) -> ListsTrial:
        return ListsTrial(
            self.shared, values, seed, next((find.instance.expand() for find in pool.finds()), None)
        )
