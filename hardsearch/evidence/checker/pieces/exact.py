"""The expected size of each algorithm's matching, as a fraction."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache

from hardsearch.evidence.checker.pieces.graphs import Lists, Weight, require

# Given the free vertices that have a free neighbour: equally likely groups of equally likely next edges.
Step = Callable[[Lists, frozenset[int]], list[list[tuple[int, int]]]]


def components(graph: Lists, vertices: frozenset[int]) -> Iterator[frozenset[int]]:
    """The connected parts, of two vertices or more, of the graph on these vertices."""
    unseen = set(vertices)
    while unseen:
        part = [unseen.pop()]
        for v in part:
            part += (found := unseen.intersection(graph[v]))
            unseen -= found
        if len(part) > 1:
            yield frozenset(part)


def expected_size(graph: Lists, step: Step, most_choices: int = 0) -> Fraction:
    """A free vertex with a free neighbour has not yet decided, so the future depends on such vertices alone.

    Connected parts do not affect each other, so their expectations add up. For speed, a set is the bits of
    a number, and sizes are multiplied by a `scale` that every mean on the way divides without remainder.
    """
    parts = list(components(graph, frozenset(range(len(graph)))))
    n = max(map(len, parts), default=0)
    scale = math.lcm(*range(1, max(n, most_choices) + 1)) ** n  # at most n / 2 steps, of two means each
    bit = [1 << v for v in range(len(graph))]

    @cache
    def expected(free: int) -> int:
        part = [free.bit_length() - 1]
        rest = free - bit[part[0]]
        for v in part:
            for u in graph[v]:
                if rest & bit[u]:
                    rest -= bit[u]
                    part.append(u)
        if rest:
            return expected(free - rest) + expected(rest)
        if len(part) <= 2:
            return scale * (len(part) - 1)
        groups = step(graph, frozenset(part))
        means = [sum([expected(free - bit[v] - bit[u]) for v, u in g]) // len(g) for g in groups]
        return scale + sum(means) // len(means)

    return Fraction(sum(expected(sum(bit[v] for v in part)) for part in parts), scale)


def rdo_step(graph: Lists, free: frozenset[int]) -> list[list[tuple[int, int]]]:
    """A random vertex takes its favourite."""
    return [[(v, next(filter(free.__contains__, graph[v]))) for v in free]]


def one_sided_step(side: list[int]) -> Step:
    """A random vertex of this side takes its favourite."""
    return lambda graph, free: [[(v, next(filter(free.__contains__, graph[v]))) for v in side if v in free]]


def common_weight(graph: Lists) -> Weight:
    """On equal weights, falling perturbed weight is rising rank, whatever g is."""
    weights = {weight for row in graph for weight in row.values()}
    require(len(weights) <= 1, "all edges weigh the same")
    return sum(weights)


def mrg_step(graph: Lists, free: frozenset[int]) -> list[list[tuple[int, int]]]:
    """A random vertex takes a random neighbour."""
    return [[(v, u) for u in graph[v] if u in free] for v in free]


def irp_step(graph: Lists, free: frozenset[int]) -> list[list[tuple[int, int]]]:
    """The first vertex takes a random neighbour."""
    return [[(min(free), u) for u in graph[min(free)] if u in free]]


def random_edge_step(graph: Lists, free: frozenset[int]) -> list[list[tuple[int, int]]]:
    """A random edge is taken."""
    return [[(v, u) for v in free for u in graph[v] if v < u and u in free]]


def min_greedy_step(graph: Lists, free: frozenset[int]) -> list[list[tuple[int, int]]]:
    """A random vertex of least degree takes a random neighbour."""
    rows = mrg_step(graph, free)
    least = min(map(len, rows))
    return [row for row in rows if len(row) == least]


def karp_sipser_step(graph: Lists, free: frozenset[int]) -> list[list[tuple[int, int]]]:
    """A random vertex of degree 1 takes its neighbour. With none, a random edge is taken."""
    return [row for row in mrg_step(graph, free) if len(row) == 1] or random_edge_step(graph, free)


def expected_ranking(graph: Lists) -> Fraction:
    """Ranking, with vertices shown from the best rank down: each takes its best waiting neighbour, or waits.

    That is the same matching, as every vertex meets its edges in the same order. Only waiting vertices
    with a neighbour still to come are remembered.
    """

    @cache
    def expected(hidden: frozenset[int], waiting: tuple[int, ...]) -> Fraction:
        total = Fraction()
        for v in hidden:
            partner = next((u for u in waiting if u in graph[v]), None)
            rest = hidden - {v}
            queue = [*waiting, v] if partner is None else [u for u in waiting if u != partner]
            total += (partner is not None) + expected(rest, tuple(u for u in queue if rest & graph[u].keys()))
        return total / max(len(hidden), 1)

    return sum((expected(part, ()) for part in components(graph, frozenset(range(len(graph))))), Fraction())


def expected_franking(graph: Lists) -> Fraction:
    """FRanking, with the ranks shown from the best down, and only as far as the next decision needs.

    A rank matters only while its vertex can be chosen, by a free neighbour that decides earlier.
    """

    @cache
    def expected(free: frozenset[int], shown: tuple[int, ...]) -> Fraction:
        v = min(free)
        options = free & graph[v].keys()
        u = next((u for u in shown if u in options), min(options) if len(options) == 1 else None)
        if u is not None:
            return 1 + total(free - {v, u}, shown)
        hidden = choosable(free).difference(shown)
        return sum(expected(free, (*shown, x)) for x in hidden) / Fraction(len(hidden))

    @cache
    def choosable(free: frozenset[int]) -> frozenset[int]:
        return frozenset(u for u in free if min(free & graph[u].keys()) < u)

    def total(free: frozenset[int], shown: tuple[int, ...]) -> Fraction:
        parts = components(graph, free)
        return sum((expected(p, tuple(filter(choosable(p).__contains__, shown))) for p in parts), Fraction())

    return total(frozenset(range(len(graph))), ())
