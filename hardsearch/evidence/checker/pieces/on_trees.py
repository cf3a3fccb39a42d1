"""Executions on types that need the least degree, or the least rank in a run of consecutive vertices."""

import random
from collections.abc import Iterator
from itertools import accumulate

from hardsearch.evidence.checker.pieces.graphs import Types, Weight, members, reach
from hardsearch.evidence.checker.pieces.on_lists import EdgeKey, harmonic_key, shuffled
from hardsearch.evidence.checker.pieces.on_types import Free, random_edges

GONE = 10**9  # added to the degree or rank of a vertex that is out of play


class Tree:
    """A segment tree: a value for each vertex from `start` to `stop - 1`, held in two halves.

    `least` is the least of the values, and `ties` counts the vertices that have it.
    `added` was added to all of them at once, and the halves do not know of it.
    """

    __slots__ = ("added", "least", "left", "right", "start", "stop", "ties")

    def __init__(self, values: list[int], start: int, stop: int) -> None:
        self.start = start
        self.stop = stop
        self.added = 0
        self.least = values[start]
        self.ties = 1
        if stop - start > 1:
            middle = (start + stop) // 2
            self.left, self.right = Tree(values, start, middle), Tree(values, middle, stop)
            self.recount()

    def recount(self) -> None:
        left, right = self.left, self.right
        if left.least == right.least:
            self.least, self.ties = self.added + left.least, left.ties + right.ties
        else:
            lower = left if left.least < right.least else right
            self.least = self.added + lower.least
            self.ties = lower.ties

    def add(self, start: int, stop: int, amount: int) -> None:
        """Add to the values of the vertices from `start` to `stop - 1`."""
        if start <= self.start and self.stop <= stop:
            self.added += amount
            self.least += amount
            return
        if start < self.left.stop:
            self.left.add(start, stop, amount)
        if stop > self.right.start:
            self.right.add(start, stop, amount)
        self.recount()

    def least_in(self, start: int, stop: int) -> int:
        """The least value of the vertices from `start` to `stop - 1`."""
        if start <= self.start and self.stop <= stop:
            return self.least
        if stop <= self.left.stop:
            return self.added + self.left.least_in(start, stop)
        if start >= self.right.start:
            return self.added + self.right.least_in(start, stop)
        return self.added + min(self.left.least_in(start, stop), self.right.least_in(start, stop))

    def tied(self, k: int) -> int:
        """The vertex that is number k, from 0, of those with the least value."""
        if self.stop - self.start == 1:
            return self.start
        on_the_left = self.left.ties if self.left.least <= self.right.least else 0
        return self.left.tied(k) if k < on_the_left else self.right.tied(k - on_the_left)


class Numbered:
    """The vertices numbered type by type, so that a link reaches a run of consecutive numbers."""

    def __init__(self, types: Types) -> None:
        self.types = types
        self.vertices = [(a, i) for a, t in types.items() for i in range(t.size)]
        self.first = dict(zip(types, accumulate((t.size for t in types.values()), initial=0), strict=False))

    def runs(self, v: int) -> Iterator[tuple[int, int, Weight]]:
        """Each run's start, stop and weight. Together they hold the neighbours of v, and not v itself."""
        a, i = self.vertices[v]
        for link in self.types[a].links:
            reached = reach(self.types, a, i, link)
            first = self.first[link.to]
            start, stop = first + reached.start, first + reached.stop
            parts = [(start, v), (v + 1, stop)] if link.to == a else [(start, stop)]
            yield from ((low, high, link.weight) for low, high in parts if low < high)


def by_degrees_on_types(types: Types, up_to: float) -> int:
    """A random vertex of least degree takes a random neighbour, if that degree is at most `up_to`.

    Otherwise a random edge is taken. MinGreedy has no such limit, and Karp-Sipser's is 1.
    """
    graph = Numbered(types)
    free = Free(types)
    size = 0
    degrees = Tree([free.degree(a, i) for a, i in graph.vertices], 0, len(graph.vertices))
    edges = random_edges(free)
    while degrees.least < GONE // 2:
        vertex = graph.vertices[degrees.tied(random.randrange(degrees.ties))]
        if degrees.least == 0:
            leaving = [vertex]
        else:
            leaving = [vertex, free.random_neighbour(*vertex)] if degrees.least <= up_to else next(edges)
            size += 1
        for a, i in leaving:
            free.take(a, i)
            v = graph.first[a] + i
            degrees.add(v, v + 1, GONE)
            for start, stop, _ in graph.runs(v):
                degrees.add(start, stop, -1)
    return size


class Ranked:
    """The free vertices under random ranks. A vertex's place is the number of those with a lower rank."""

    def __init__(self, graph: Numbered, by_rank: list[int]) -> None:
        self.graph = graph
        self.by_rank = by_rank
        self.free = [True] * len(by_rank)
        self.place = sorted(range(len(by_rank)), key=by_rank.__getitem__)
        self.places = Tree(self.place, 0, len(by_rank))

    def take(self, v: int) -> None:
        self.free[v] = False
        self.places.add(v, v + 1, GONE)

    def offers(self, v: int) -> dict[int, Weight]:
        """In each of its runs, the free neighbour of lowest rank that v has, with the edge's weight."""
        lowest = [(self.places.least_in(start, stop), weight) for start, stop, weight in self.graph.runs(v)]
        return {self.by_rank[place]: weight for place, weight in lowest if place < GONE}

    def neighbours(self, v: int) -> dict[int, Weight]:
        """Every free neighbour of v, with the edge's weight."""
        return {
            u: weight
            for start, stop, weight in self.graph.runs(v)
            for u in range(start, stop)
            if self.free[u]
        }


def ranked_choices_in_runs(types: Types, fixed_order: bool) -> int:
    """In the fixed order, or else by rank, each free vertex takes its free neighbour of lowest rank."""
    graph = Numbered(types)
    size = 0
    ranked = Ranked(graph, shuffled(range(len(graph.vertices))))
    for v in (graph.first[a] + i for a, i in members(types)) if fixed_order else ranked.by_rank:
        if ranked.free[v] and (offers := ranked.offers(v)):
            ranked.take(v)
            ranked.take(min(offers, key=ranked.place.__getitem__))
            size += 1
    return size


def harmonic_ranking_on_types(types: Types) -> Weight:
    """As h never rises, neither does the score."""
    return by_keys_on_types(types, harmonic_key, falling=True)


def by_keys_on_types(types: Types, key: EdgeKey, falling: bool) -> Weight:
    """An edge that comes first at both its ends is taken, whatever happens elsewhere.

    To find one, walk from a vertex to the other end of its first edge, until the walk turns back. If the
    score is `falling`, the first edge of a run goes to its lowest rank. Otherwise every edge is scored.
    """
    graph = Numbered(types)
    rank = [random.random() for _ in graph.vertices]
    ranked = Ranked(graph, sorted(range(len(rank)), key=rank.__getitem__))
    total: Weight = 0
    for start in ranked.by_rank:
        walk = [start] if ranked.free[start] else []
        while walk:
            v = walk[-1]
            offers = ranked.offers(v) if falling else ranked.neighbours(v)
            keys = {u: key(weight, rank[v], rank[u]) for u, weight in offers.items()}
            if not keys:
                walk.pop()
            elif (u := min(keys, key=keys.__getitem__)) in walk[-2:-1]:
                ranked.take(walk.pop())
                ranked.take(walk.pop())
                total += offers[u]
            else:
                walk.append(u)
    return total
