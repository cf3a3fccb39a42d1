"""One execution of each algorithm on explicit lists. Each returns the weight of its matching."""

import math
import random
from collections.abc import Callable, Iterable
from itertools import pairwise

from hardsearch.evidence.checker.pieces.graphs import Lists, Weight

# From an edge's weight and the ranks of its ends. The edge with the lowest key is probed first.
EdgeKey = Callable[[Weight, float, float], tuple[float, float, float]]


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


def harmonic_h(rank: float) -> float:
    """Peng and Tang's h, which falls in 240 equal steps."""
    y = (int(240 * rank) + 0.3) / 240
    return math.pow(1 - y, 0.9938) * math.exp(0.74112772 * y + 0.58515414 * ((1 - y) ** 2 - 1))


def harmonic_key(weight: Weight, one_rank: float, other_rank: float) -> tuple[float, float, float]:
    """By falling w h(y) h(z) / (h(y) + h(z)), for the ranks y < z of the ends. Ties go by y, then by z."""
    y, z = sorted((one_rank, other_rank))
    first, second = harmonic_h(y), harmonic_h(z)
    return -float(weight) * first * second / (first + second), y, z


def harmonic_ranking(graph: Lists) -> Weight:
    return by_keys(graph, harmonic_key)


def by_keys(graph: Lists, key: EdgeKey) -> Weight:
    """Each vertex draws a rank, and the edges are probed in the order of their keys."""
    rank = [random.random() for _ in graph]
    edges = [(v, u) for v in range(len(graph)) for u in graph[v] if v < u]
    keys = {(v, u): key(graph[v][u], rank[v], rank[u]) for v, u in edges}
    return probe(graph, sorted(edges, key=keys.__getitem__))


def by_degrees(graph: Lists, next_edge: Callable[[dict[int, set[int]]], tuple[int, int]]) -> int:
    """Take an edge again and again, given the free neighbours of each free vertex that has any."""
    left = {v: set(row) for v, row in enumerate(graph) if row}
    size = 0
    while left:
        for end in next_edge(left):
            for other in left.pop(end, ()):
                left[other].remove(end)
                if not left[other]:
                    del left[other]
        size += 1
    return size


def min_greedy(left: dict[int, set[int]]) -> tuple[int, int]:
    """A random vertex of least degree takes a random neighbour."""
    least = min(map(len, left.values()))
    v = random.choice([v for v in left if len(left[v]) == least])
    return v, random.choice(sorted(left[v]))


def karp_sipser(left: dict[int, set[int]]) -> tuple[int, int]:
    """A random vertex of degree 1 takes its neighbour. With none, a random edge is taken."""
    ends = [v for v in left if len(left[v]) == 1] or list(left)
    [v] = random.choices(ends, [len(left[v]) for v in ends])
    return v, random.choice(sorted(left[v]))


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
