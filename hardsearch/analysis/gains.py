"""The expected gain of each perfect pair, and who is whose victim, by vertex or by type."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from hardsearch.algorithms import mrg, rdo
from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.algorithms.perturbed_greedy import PAPERS_G
from hardsearch.analysis import programs, weighted
from hardsearch.analysis.curves import Floats
from hardsearch.analysis.sharing import Setting, accumulate
from hardsearch.evaluation.sampled import in_chunks
from hardsearch.instances import Blueprint, Graph, Instance
from hardsearch.instances.optimum import maximum_matching, perfect_type_pairs
from hardsearch.rules import (
    PerturbedWeights,
)

NANOSECONDS_PER_VERTEX = 150
FEWEST_SAMPLES, MOST_SAMPLES = 10, 100_000

# The rules for which the paper shares out the gains.
SHARED = (
    rdo.RULE,
    mrg.RULE,
    PerturbedWeights,
)


@dataclass(frozen=True)
class PairGain:
    """`count` perfect pairs between two vertices or types. Gains are per unit of their total `weight`."""

    ends: tuple[str, str]
    count: int
    weight: float
    gain: float
    stderr: float
    shares: tuple[float, float]


@dataclass(frozen=True)
class Victim:
    """How often a vertex called `victim` is the victim of one called `of`, and the mean that it gets."""

    victim: str
    of: str
    rate: float
    compensation: float


@dataclass(frozen=True, kw_only=True)
class Gains:
    """The gain sharing on an instance of `vertices` vertices; the poorest pairs come first.

    `rule` is "bipartite", "general" or "weighted", and promises every pair the published `guarantee`
    (None with another g than the paper's). `ratio` is the sum of all gains over the optimum, of which
    `outside` goes to vertices in no perfect pair.
    """

    rule: str
    guarantee: float | None
    vertices: int
    samples: int
    ratio: float
    outside: float
    pairs: tuple[PairGain, ...]
    victims: tuple[Victim, ...]


def sample_gains(instance: Instance, algorithm: Algorithm, samples: int | None, seed: int) -> Gains:
    """Share out the gains of `samples` executions; by default as many as take about a second."""
    graph = instance.expand()
    setting = setting_for(instance, graph, algorithm)
    names = vertex_names(instance)
    per_arc = 100 if algorithm.uses_weights else 8 if algorithm.uses_preferences else 20  # nanoseconds
    cost = per_arc * 2 * graph.edges + NANOSECONDS_PER_VERTEX * graph.vertices
    samples = samples or min(max(round(10**9 // cost, -1), FEWEST_SAMPLES), MOST_SAMPLES)
    members = _pairs_by_name(setting, names)
    groups = np.full(graph.vertices, len(members))
    for group, arcs in enumerate(members.values()):
        groups[graph.owners[arcs]] = groups[graph.neighbours[arcs]] = group
    chunks = in_chunks(partial(accumulate, setting, groups, np.uint64(seed)), 0, samples, cost, threads=1)
    sums = list(next(chunks))
    for chunk in chunks:
        sums = list(map(np.add, sums, chunk))
    gains, squares, victim_rates, payments = (total / samples for total in sums)
    pairs = [
        _pair_gain(setting, ends, arcs, gains, square, samples)
        for (ends, arcs), square in zip(members.items(), squares, strict=False)
    ]
    best = sum(pair.weight for pair in pairs)
    rule = rule_for(graph, algorithm)
    return Gains(
        rule=rule,
        guarantee=None if algorithm.g else programs.PUBLISHED.get(rule, weighted.PUBLISHED),
        vertices=graph.vertices,
        samples=samples,
        ratio=float(gains.sum() / best),
        outside=float(gains[setting.partners < 0].sum() / best),
        pairs=tuple(sorted(pairs, key=lambda pair: pair.gain)),
        victims=_victims(setting, names, victim_rates, payments),
    )


def rule_for(graph: Graph, algorithm: Algorithm) -> str:
    return "weighted" if algorithm.uses_weights else "bipartite" if graph.bipartite else "general"


def setting_for(instance: Instance, graph: Graph, algorithm: Algorithm) -> Setting:
    """What the kernels need of an instance, given also as explicit lists, under the rule that fits it."""
    rule = rule_for(graph, algorithm)
    by_weight = rule == "weighted"
    curves = (
        weighted.weighted_sharing(algorithm.g or PAPERS_G)
        if by_weight
        else programs.best_sharing(rule, programs.PIECES)
    )
    weights = counted_weights(graph, algorithm)
    partners = perfect_partners(instance, graph, by_weight)
    listed = np.lexsort((-weights, graph.owners))
    arrays = graph.starts, graph.owners, graph.neighbours, graph.reverse_arcs, listed
    return Setting(*arrays, weights, partners, *curves, by_weight, not algorithm.uses_preferences)


def counted_weights(graph: Graph, algorithm: Algorithm) -> Floats:
    """Each arc's weight, which is 1 for an algorithm that is judged by size."""
    return graph.weights if algorithm.uses_weights and graph.weights is not None else np.ones(2 * graph.edges)


def perfect_partners(instance: Instance, graph: Graph, by_weight: bool) -> NDArray[np.int32]:
    """One maximum matching: that of a blueprint's paired types, where they give one."""
    by_weight = by_weight and instance.weighted
    if not isinstance(instance, Blueprint) or not (pairs := perfect_type_pairs(instance, by_weight)):
        return maximum_matching(graph, by_weight)
    partners = np.empty(graph.vertices, np.int32)
    for a, b in pairs:
        index = np.arange(instance.types[a].count)
        one, other = instance.offsets[a] + index, instance.offsets[b] + (index ^ (a == b))
        partners[one], partners[other] = other, one
    return partners


def vertex_names(instance: Instance) -> list[str]:
    """What each vertex is reported under: its type's name in a blueprint, and else its label."""
    if isinstance(instance, Blueprint):
        return [t.name for t in instance.types for _ in range(t.count)]
    return list(instance.labels)


def _pairs_by_name(setting: Setting, names: list[str]) -> dict[tuple[str, str], list[int]]:
    """An arc of each perfect pair, under the names of its ends."""
    owners, neighbours = setting.owners, setting.neighbours
    members = defaultdict(list)
    for arc in np.flatnonzero((setting.partners[owners] == neighbours) & (owners < neighbours)).tolist():
        members[names[owners[arc]], names[neighbours[arc]]].append(arc)
    return members


def _pair_gain(
    setting: Setting, ends: tuple[str, str], arcs: list[int], gains: Floats, square: float, samples: int
) -> PairGain:
    weight = float(setting.weights[arcs].sum())
    one, other = (float(gains[end[arcs]].sum()) / weight for end in (setting.owners, setting.neighbours))
    variance = max(square / weight**2 - (one + other) ** 2, 0.0)
    return PairGain(
        ends, len(arcs), weight, one + other, float(variance / (samples - 1)) ** 0.5, (one, other)
    )


def _victims(setting: Setting, names: list[str], rates: Floats, payments: Floats) -> tuple[Victim, ...]:
    """From means per arc: the owner of an arc wrongs the perfect partner of its other end."""
    counts = Counter(names)
    arcs = np.flatnonzero(rates)
    totals: dict[tuple[str, str], Floats] = defaultdict(lambda: np.zeros(2))
    for arc, z, v in zip(arcs, setting.owners[arcs], setting.partners[setting.neighbours[arcs]], strict=True):
        totals[names[v], names[z]] += rates[arc], payments[arc]
    victims = [Victim(v, z, *(total / counts[v]).tolist()) for (v, z), total in totals.items()]
    return tuple(sorted(victims, key=lambda victim: -victim.rate))
