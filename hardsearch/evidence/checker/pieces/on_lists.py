"""One execution of each algorithm on explicit lists. Each returns the weight of its matching."""

import math
import random
from collections.abc import Callable, Iterable
from itertools import pairwise

from hardsearch.evidence.checker.pieces.graphs import Lists, Weight


def probe(graph: Lists, edges: Iterable[tuple[int, int]]) -> Weight:
    """Go through the edges, and take each one whose ends are both free."""
    matched: set[int] = set()
    total: Weight = 0
    for v, u in edges:
        if v not in matched and u not in matched:
            matched.update((v, u))
            total += graph[v][u]
    return total


def shuffled(items: Iterable) -> list:
    result = list(items)
    random.shuffle(result)
    return result


def rdo(graph: Lists) -> Weight:
    """In random order, each free vertex takes its favourite free neighbour."""
    return probe(graph, ((v, u) for v in shuffled(range(len(graph))) for u in graph[v]))


def mrg(graph: Lists) -> Weight:
    """In random order, each free vertex takes a random free neighbour."""
    return probe(graph, ((v, u) for v in shuffled(range(len(graph))) for u in shuffled(graph[v])))


def ranking(graph: Lists) -> Weight:
    """One random order of the vertices is both the decision order and everybody's preference."""
    rank = shuffled(range(len(graph))).__getitem__
    return probe(
        graph, ((v, u) for v in sorted(range(len(graph)), key=rank) for u in sorted(graph[v], key=rank))
    )


def franking(graph: Lists) -> Weight:
    """In the fixed order, each free vertex takes its first free neighbour in one common random order."""
    rank = shuffled(range(len(graph))).__getitem__
    return probe(graph, ((v, u) for v in range(len(graph)) for u in sorted(graph[v], key=rank)))


def irp(graph: Lists) -> Weight:
    """In the fixed order, each free vertex takes a random free neighbour."""
    return probe(graph, ((v, u) for v in range(len(graph)) for u in shuffled(graph[v])))


def random_edge(graph: Lists) -> Weight:
    return probe(graph, shuffled((v, u) for v in range(len(graph)) for u in graph[v] if v < u))


def weighted_greedy(graph: Lists) -> Weight:
    """Heaviest edge first. The sort is stable, so ties go by decision order and then by preference."""
    edges = [(v, u) for v in range(len(graph)) for u in graph[v]]
    return probe(graph, sorted(edges, key=lambda edge: -graph[edge[0]][edge[1]]))


def perturbed_greedy(graph: Lists, g: Callable[[float], float], ranked: Iterable[int]) -> Weight:
    """Each of `ranked` draws a rank y, and its edges are probed by falling (1 - g(y)) * weight.

    The sort is stable, so ties go by rank and then by preference.
    """
    factor = {v: 1 - g(y) for y, v in sorted((random.random(), v) for v in ranked)}
    edges = [(v, u) for v in factor for u in graph[v]]
    return probe(graph, sorted(edges, key=lambda edge: -factor[edge[0]] * graph[edge[0]][edge[1]]))


def through(knots: list[tuple[float, float]]) -> Callable[[float], float]:
    """The piecewise-linear function with these corners."""

    def g(y: float) -> float:
        for (left, low), (right, high) in pairwise(knots):
            if left <= y < right:
                return low + (high - low) * (y - left) / (right - left)
        return knots[0][1] if y < knots[0][0] else knots[-1][1]

    return g


def exponential(y: float) -> float:
    return math.exp(y - 1)
