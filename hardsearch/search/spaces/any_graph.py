"""The space around any explicit graph: its preferences, order and weights and, unless it is fixed, its edges.

Optuna chooses how the lists are perturbed, and the worker then climbs by single changes, scored exactly or
on common random numbers. The optimum is computed for every candidate, and the labels are kept.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from optuna.distributions import FloatDistribution

from hardsearch.cluster.workers import Shared
from hardsearch.errors import InputError
from hardsearch.evaluation.sampled import samples_for
from hardsearch.instances import Graph
from hardsearch.instances.optimum import maximum_matching
from hardsearch.runs.pool import Pool
from hardsearch.search.goal import Goal
from hardsearch.search.spaces.space import Outcome

SECONDS = 2.0
STEP_SECONDS = 0.004
STEPS_PER_SEED = 25

Move = Callable[[Graph, Generator], Graph]


def _prefer(graph: Graph, rng: Generator) -> Graph:
    places = np.arange(2.0 * graph.edges)
    arc = rng.integers(len(places))
    places[arc] = rng.uniform(graph.starts[graph.owners[arc]] - 1, graph.starts[graph.owners[arc] + 1])
    return graph.with_arcs(places.argsort(kind="stable"))


def _reorder(graph: Graph, rng: Generator) -> Graph:
    source, target = rng.integers(graph.vertices, size=2)
    order = graph.decision_order
    return replace(graph, order=np.insert(np.delete(order, source), target, order[source]))


def _reweigh(graph: Graph, rng: Generator) -> Graph:
    weights = np.ones(2 * graph.edges) if graph.weights is None else graph.weights.copy()
    arc = rng.integers(len(weights))
    weights[[arc, graph.reverse_arcs[arc]]] = float(f"{weights[arc] * np.exp(rng.normal(0, 0.2)):.4g}")
    return replace(graph, weights=weights)


def _flip_edge(graph: Graph, rng: Generator) -> Graph:
    """Remove an edge, or add one."""
    arc = int(rng.integers(2 * graph.edges))
    if rng.random() < 0.5 and graph.edges > 1:
        return _without(graph, arc)
    v = int(rng.integers(graph.vertices))
    return _with_edge(graph, v, _stranger(graph, v, rng), arc, rng)


def _move_edges(graph: Graph, rng: Generator) -> Graph:
    """Move one end of an edge to another vertex, which may give an edge back and so keep every degree."""
    arc = int(rng.integers(2 * graph.edges))
    v, old = int(graph.owners[arc]), int(graph.neighbours[arc])
    new = _stranger(graph, v, rng)
    grown, dropped = _with_edge(graph, v, new, arc, rng), [(v, old)]
    if grown is not graph and rng.random() < 0.5 and len(others := _near(graph, new)):
        fourth = int(rng.choice(others))
        grown, dropped = _with_edge(grown, fourth, old, arc, rng), [*dropped, (new, fourth)]
    if grown.edges != graph.edges + len(dropped):
        return graph
    return _without(grown, *(grown.starts[a] + _near(grown, a).tolist().index(b) for a, b in dropped))


def _near(graph: Graph, v: int) -> Any:
    return graph.neighbours[graph.starts[v] : graph.starts[v + 1]]


def _stranger(graph: Graph, v: int, rng: Generator) -> int:
    """Any vertex, or one a short walk away, as a sparse graph would otherwise never gain a short cycle."""
    if rng.random() < 0.5 or not len(_near(graph, v)):
        return int(rng.integers(graph.vertices))
    for _ in range(rng.integers(2, 5)):
        v = int(rng.choice(_near(graph, v)))
    return v


def _without(graph: Graph, *arcs: int) -> Graph:
    return graph.with_arcs(np.delete(np.arange(2 * graph.edges), [*arcs, *graph.reverse_arcs[list(arcs)]]))


def _with_edge(graph: Graph, v: int, u: int, arc: int, rng: Generator) -> Graph:
    """With a new edge that weighs as `arc` does, anywhere in both lists."""
    v, u = sorted((v, u))
    if v == u or u in _near(graph, v):
        return graph
    places = [rng.integers(graph.starts[end], graph.starts[end + 1] + 1) for end in (v, u)]
    numbers = np.arange(graph.vertices + 1)
    return replace(
        graph,
        starts=graph.starts + (numbers > v) + (numbers > u),
        neighbours=np.insert(graph.neighbours, places, [u, v]),
        weights=None if graph.weights is None else np.insert(graph.weights, places, graph.weights[arc]),
    )


@dataclass(frozen=True)
class ListsTask:
    graph: Graph
    shared: Shared[Goal]
    moves: list[Move]
    values: dict[str, float]
    seed: int

    def warm_up(self) -> None:
        self.shared.value.scorer.warm_up(self.graph)

    def run(self, stretch: float, deadline: float) -> Outcome:
        rng, graph = np.random.default_rng(self.seed), self.graph
        scorer, within, steps = self.shared.value.scorer, self.shared.value.within, 0
        end = min(deadline, time.monotonic() + SECONDS * stretch)
        if scorer.algorithm.uses_preferences and self.values["strength"] > 0:
            graph = self._perturbed(rng)
        samples = samples_for(graph, scorer.algorithm, STEP_SECONDS)  # the same for every candidate
        while time.monotonic() < end:
            if steps % STEPS_PER_SEED == 0:
                seed = int(rng.integers(2**62))
                held = scorer(graph, seed, STEP_SECONDS, samples=samples).ratio
            candidate = self.moves[rng.integers(len(self.moves))](graph, rng)
            steps += 1
            if candidate is not graph and within.untested.has(candidate):
                score = scorer(candidate, seed, STEP_SECONDS, samples=samples).ratio
                if score <= held and (not within.test or within.has(candidate)):
                    graph, held = candidate, score
        final = scorer(graph, int(rng.integers(2**62)), 0.3 * min(stretch, 1))
        return Outcome(final.ratio, graph.vertices, graph, final.stderr, evaluations=steps + 1)

    def _perturbed(self, rng: Generator) -> Graph:
        """Rewrite a share of the lists as hard instances have them: the perfect partner last, and first
        the neighbours that have many other options (`hubs`) or whose own partner has few (`needed`)."""
        graph, values = self.graph, self.values
        mates, spread = maximum_matching(graph), np.log1p(np.diff(graph.starts))
        appeal = values["hubs"] * spread - values["needed"] * np.where(mates < 0, spread.max(), spread[mates])
        keys = rng.normal(0, 0.1, graph.vertices)[graph.neighbours] - appeal[graph.neighbours]
        keys += 1e3 * (mates[graph.owners] == graph.neighbours)
        rewritten = (rng.random(graph.vertices) < values["strength"])[graph.owners]
        return graph.with_arcs(np.where(rewritten, keys, np.arange(len(keys))).argsort(kind="stable"))


class ListsSpace:
    name = "lists"
    resolution = 1e-9
    repeatable = noisy = False

    def __init__(self, graph: Graph, shared: Shared[Goal]) -> None:
        self._graph, self._shared = graph, shared
        algorithm, free = shared.value.scorer.algorithm, not shared.value.settings.fixed_graph
        allowed: dict[Move, bool] = {
            _prefer: algorithm.uses_preferences,
            _reorder: algorithm.uses_order,
            _reweigh: algorithm.uses_weights and free,
            _flip_edge: free and not graph.stochastic,
            _move_edges: free and not graph.stochastic,
        }
        self._moves = [move for move, used in allowed.items() if used]
        if not self._moves:
            raise InputError(
                f"{algorithm.name} ignores preferences, so on this graph there is nothing to search"
            )
        self.distributions: dict[str, Any] = {
            "strength": FloatDistribution(0, 1),
            "hubs": FloatDistribution(-1, 1),
            "needed": FloatDistribution(-1, 1),
        }
        self.first: list[dict[str, Any]] = [
            {"strength": strength, "hubs": 0.5, "needed": 0.5} for strength in (0.0, 1.0)
        ]

    def task(self, values: dict[str, Any], pool: Pool, seed: int) -> ListsTask:
        best = next((find.instance.expand() for find in pool.finds()), self._graph)
        return ListsTask(best, self._shared, self._moves, values, seed)
