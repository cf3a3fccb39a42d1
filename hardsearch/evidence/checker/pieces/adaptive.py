"""Drawing each next edge by a user's function of the present degrees of its ends."""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from hardsearch.evidence.checker.pieces.answers import simple_fraction
from hardsearch.evidence.checker.pieces.exact import components
from hardsearch.evidence.checker.pieces.graphs import Lists, Types, reach, require
from hardsearch.evidence.checker.pieces.on_trees import Numbered

# An edge's priority and chance, from one end's degree and the other's. That is None if the rule ignores it.
Odds = Callable[[int, int | None], tuple[float, float]]
NextEdge = Callable[[dict[int, set[int]]], tuple[int, int]]


def odds_by(rule: Callable[[int, Any], Any]) -> Odds:
    @lru_cache(2**20)
    def odds(degree: int, other: int | None) -> tuple[float, float]:
        answer = rule(degree, other)
        priority, chance = map(float, answer if isinstance(answer, tuple) else (0, answer))
        require(math.isfinite(priority) and 0 <= chance < math.inf, f"{answer!r} is a priority and a chance")
        return priority if chance else math.inf, chance

    return odds


def chances_at_lowest(odds: list[tuple[float, float]]) -> list[float]:
    """Only the lowest priority keeps its chances."""
    lowest, _ = min(odds)
    require(lowest < math.inf, "some remaining edge has a chance")
    return [chance if priority == lowest else 0.0 for priority, chance in odds]


def draw_by_odds(items: list, odds: list[tuple[float, float]], edges: list[int]) -> Any:
    """One of the items, each of which stands for so many edges with the same odds."""
    chances = chances_at_lowest(odds)
    return random.choices(items, [chance * count for chance, count in zip(chances, edges, strict=True)])[0]


def edge_by_both_degrees(odds: Odds) -> NextEdge:
    """Every remaining edge is asked about from both ends."""

    def next_edge(left: dict[int, set[int]]) -> tuple[int, int]:
        arcs = [(v, u) for v in left for u in left[v]]
        return random.choices(arcs, chances_at_lowest([odds(len(left[v]), len(left[u])) for v, u in arcs]))[0]

    return next_edge


def edge_by_own_degree(odds: Odds) -> NextEdge:
    """The rule ignores the other end. So a vertex is drawn, and takes a random neighbour."""

    def next_edge(left: dict[int, set[int]]) -> tuple[int, int]:
        degrees = list(map(len, left.values()))
        v = draw_by_odds(list(left), [odds(degree, None) for degree in degrees], degrees)
        return v, random.choice(sorted(left[v]))

    return next_edge


def expected_by_odds(graph: Lists, odds: Odds) -> Fraction:
    """An edge's odds depend on its own ends alone, so connected parts do not affect each other."""
    exactly = cache(simple_fraction)

    @cache
    def expected(part: frozenset[int]) -> Fraction:
        left = {v: part.intersection(graph[v]) for v in part}
        arcs = [(v, u) for v in part for u in left[v]]
        chances = chances_at_lowest([odds(len(left[v]), len(left[u])) for v, u in arcs])
        drawn = [(exactly(chance), arc) for chance, arc in zip(chances, arcs, strict=True) if chance]
        later = sum((chance * total(part.difference(arc)) for chance, arc in drawn), Fraction())
        return 1 + later / sum(chance for chance, _ in drawn)

    @cache
    def total(free: frozenset[int]) -> Fraction:
        return sum(map(expected, components(graph, free)), Fraction())

    return total(frozenset(range(len(graph))))


class Degrees:
    """For each vertex of some types, `of` has its number of free neighbours, or 0 once it is matched."""

    def __init__(self, types: Types) -> None:
        self.graph = Numbered(types)
        vertices = range(len(self.graph.vertices))
        self.of = [sum(stop - start for start, stop, _ in self.graph.runs(v)) for v in vertices]

    def match(self, *ends: int) -> None:
        for v in ends:
            self.of[v] = 0
            for start, stop, _ in self.graph.runs(v):
                self.of[start:stop] = [degree and degree - 1 for degree in self.of[start:stop]]

    def tally(self, vertices: range) -> list[tuple[int, int]]:
        """Each positive degree among these vertices, and how many have it."""
        return [item for item in Counter(self.of[vertices.start : vertices.stop]).items() if item[0]]

    def having(self, degree: int, vertices: range) -> list[int]:
        return [v for v in vertices if self.of[v] == degree]


def own_degree_on_types(types: Types, odds: Odds) -> int:
    """The rule ignores the other end. So a degree is drawn, then a vertex, then a random neighbour."""
    degrees = Degrees(types)
    size = 0
    everyone = range(len(degrees.of))
    while tally := degrees.tally(everyone):
        degree, _ = draw_by_odds(tally, [odds(d, None) for d, _ in tally], [d * count for d, count in tally])
        v = random.choice(degrees.having(degree, everyone))
        free = [u for start, stop, _ in degrees.graph.runs(v) for u in range(start, stop) if degrees.of[u]]
        degrees.match(v, random.choice(free))
        size += 1
    return size


def bundles_of(graph: Numbered) -> Iterator[tuple[range, range, bool]]:
    """Every edge from each end, as two runs of vertices, and whether they are paired or completely joined."""
    for a, t in graph.types.items():
        for link in t.links:
            here, there = graph.first[a], graph.first[link.to]
            if link.kind == "pair":
                yield range(here, here + t.size), range(there, there + t.size), True
                continue
            width = t.size // link.blocks if link.kind == "join" else 1
            for i in range(0, t.size, width):
                reached = reach(graph.types, a, i, link)
                yield (
                    range(here + i, here + i + width),
                    range(there + reached.start, there + reached.stop),
                    False,
                )


def both_degrees_on_types(types: Types, odds: Odds) -> int:
    """The edges are counted by their bundle and their two degrees. One such class is drawn, then an edge."""
    degrees = Degrees(types)
    size = 0
    bundles = list(bundles_of(degrees.graph))
    of = degrees.of
    while any(of):
        edges: dict[tuple[int, int, int], int] = {}
        tally = cache(degrees.tally)
        for k, (one, other, paired) in enumerate(bundles):
            if paired:
                pairs = Counter(zip(of[one.start : one.stop], of[other.start : other.stop], strict=True))
                edges |= {(k, d, e): count for (d, e), count in pairs.items() if d and e}
                continue
            for d, count in tally(one):
                for e, others in tally(other):
                    if joined := count * (others - (one == other and d == e)):  # no vertex meets itself
                        edges[k, d, e] = joined
        k, d, e = draw_by_odds(list(edges), [odds(d, e) for _, d, e in edges], list(edges.values()))
        one, other, paired = bundles[k]
        if paired:
            v, u = random.choice(
                [(v, u) for v, u in zip(one, other, strict=True) if (of[v], of[u]) == (d, e)]
            )
        else:
            v = random.choice(degrees.having(d, one))
            u = random.choice([u for u in degrees.having(e, other) if u != v])
        degrees.match(v, u)
        size += 1
    return size
