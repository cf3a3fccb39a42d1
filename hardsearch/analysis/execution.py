"""One execution of an algorithm, edge by edge."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.analysis.gains import counted_weights, perfect_partners, setting_for
from hardsearch.analysis.sharing import draw, draw_ranks, execute, share
from hardsearch.evaluation.losses import one_matching
from hardsearch.instances import Instance
from hardsearch.instances.arrivals import online_vertices
from hardsearch.rules import (
    HeaviestFirst,
    VertexIterative,
)


@dataclass(frozen=True)
class Step:
    """An edge that is taken. `perfect` says whether it is in the fixed maximum matching.

    In an ordered execution the first of `ends` decides, at `rank` if that is random. Under an online
    rule it is the arrival, and that is its time. Under the paper's gain sharing, `gains` are what the two
    ends finish with.
    """

    ends: tuple[str, str]
    weight: float
    perfect: bool | None
    rank: float | None = None
    gains: tuple[float, float] | None = None
    victim: str | None = None
    compensation: float | None = None


@dataclass(frozen=True)
class Execution:
    """The edges taken on an instance of `vertices` vertices, in the order of taking if `in_order`."""

    vertices: int
    in_order: bool
    steps: tuple[Step, ...]
    unmatched: tuple[str, ...]


def shared_execution(instance: Instance, algorithm: Algorithm, seed: int) -> Execution:
    """An execution with its ranks, gains and victims."""
    graph = instance.expand()
    setting = setting_for(instance, graph, algorithm)
    labels = graph.labels
    ranks, probes = draw(setting, np.uint64(seed), 0)
    taken, victims = execute(setting, probes)
    gains, paid = share(setting, ranks, taken, victims)
    steps = [
        Step(
            ends=(labels[z], labels[u]),
            weight=float(setting.weights[arc]),
            perfect=bool(setting.partners[z] == u),
            rank=float(ranks[z]),
            gains=(float(gains[z]), float(gains[u])),
            victim=labels[v] if v >= 0 else None,
            compensation=float(amount) if v >= 0 else None,
        )
        for arc, z, u, v, amount in zip(
            taken, graph.owners[taken], graph.neighbours[taken], victims, paid, strict=True
        )
    ]
    return _execution(labels, True, steps)


def plain_execution(instance: Instance, algorithm: Algorithm, seed: int) -> Execution:
    """The matching of the algorithm's first sample, in order where it is known who decided when."""
    graph = instance.expand()
    owners, neighbours, labels = graph.owners, graph.neighbours, graph.labels
    mates = one_matching(graph, algorithm, seed, 0)
    partners = None if graph.stochastic else perfect_partners(instance, graph, algorithm.uses_weights)
    in_order = algorithm.uses.online or isinstance(algorithm.rule, VertexIterative | HeaviestFirst)
    by_rank = in_order and not algorithm.uses_order
    turn = draw_ranks(graph.vertices, np.uint64(seed), 0) if by_rank else np.argsort(graph.decision_order)
    weights = counted_weights(graph, algorithm)
    if algorithm.uses.online:
        arcs = np.flatnonzero((mates[owners] == neighbours) & online_vertices(graph)[owners])
        arcs = arcs[np.argsort(turn[owners[arcs]])]
    else:
        arcs = np.flatnonzero((mates[owners] == neighbours) & (turn[owners] < turn[neighbours]))
        arcs = arcs[np.lexsort((turn[owners[arcs]], -weights[arcs]))]
    steps = [
        Step(
            ends=(labels[v], labels[u]),
            weight=float(weight),
            perfect=None if partners is None else bool(partners[v] == u),
            rank=float(turn[v]) if by_rank else None,
        )
        for v, u, weight in zip(owners[arcs], neighbours[arcs], weights[arcs], strict=True)
    ]
    return _execution(labels, in_order, steps)


def _execution(labels: tuple[str, ...], in_order: bool, steps: list[Step]) -> Execution:
    matched = {end for step in steps for end in step.ends}
    return Execution(len(labels), in_order, tuple(steps), tuple(v for v in labels if v not in matched))
