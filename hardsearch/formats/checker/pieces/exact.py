"""The expected size of each algorithm's matching, as a fraction."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache

from hardsearch.formats.checker.pieces.graphs import Lists, Weight, require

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


def expected_size(graph: Lists, step: Step) -> Fraction:
    """A free vertex with a free neighbour has not yet decided, so the future depends on such vertices alone.

    Connected parts do not affect each other, so their expectations add up.
    """
    known: dict[int, Fraction] = {}

    def total(free: frozenset[int]) -> Fraction:
        return sum(map(connected, components(graph, free)), Fraction())

    def connected(free: frozenset[int]) -> Fraction:
        if (key := sum(1 << v for v in free)) not in known:
            groups = step(graph, free)
            after = {(v, u): total(free - {v, u}) for v, u in {(min(e), max(e)) for g in groups for e in g}}
            means = (sum(after[min(e), max(e)] for e in group) / Fraction(len(group)) for group in groups)
            known[key] = 1 + sum(means) / Fraction(len(groups))
        return known[key]

    return total(frozenset(range(len(graph))))


def rdo_step(graph: Lists, free: frozenset[int]) -> list[list[tuple[int, int]]]:
    """A random vertex takes its favourite."""
    return [[(v, next(u for u in graph[v] if u in free)) for v in free]]


def one_sided_step(side: list[int]) -> Step:
    """A random vertex of this side takes its favourite."""
    return lambda graph, free: [[(v, next(u for u in graph[v] if u in free)) for v in side if v in free]]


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
