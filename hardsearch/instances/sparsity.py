"""An instance's largest degree and its shortest cycle. A dense blueprint is never expanded for them."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hardsearch.errors import TooLargeError
from hardsearch.instances.blueprint import Blueprint, Instance, VertexType
from hardsearch.instances.graph import Graph
from hardsearch.instances.links import Link

MAX_SEARCHED_EDGES = 200_000  # of a blueprint that must be expanded to find its girth
CORNER = 3  # vertices of each type, among which a triangle shows if there is one at all


def largest_degree(instance: Instance) -> int:
    if isinstance(instance, Graph):
        return int(np.diff(instance.starts).max())
    # A degree is linear in the index, so it is largest at an end.
    return max(
        sum(high - low - (link.to == t.name) for link, low, high in _ranges(instance, t, i))
        for t in instance.types
        for i in (0, t.count - 1)
    )


def girth(instance: Instance) -> float:
    """The length of a shortest cycle, and infinity for a forest."""
    if isinstance(instance, Blueprint):
        if (corner := shortest_cycle(_corner(instance), floor=3 + instance.bipartite)) <= 4:
            return corner
        if all(pattern.single for pattern in instance.patterns):  # it is copies of its first vertices
            return corner
        if instance.edges > MAX_SEARCHED_EDGES:
            raise TooLargeError(f"the girth of a sparse blueprint is found for {MAX_SEARCHED_EDGES:,} edges")
    return shortest_cycle(instance.expand().lists(), floor=3 + instance.bipartite)


def lasting_degree(blueprint: Blueprint) -> float:
    """The largest degree as the counts grow."""
    return largest_degree(blueprint) if all(pattern.single for pattern in blueprint.patterns) else math.inf


def lasting_girth(blueprint: Blueprint) -> float:
    """The girth as the counts grow. Any link but a pair comes to hold a cycle of four edges."""
    whole = [replace(t, links=tuple(replace(k, blocks=1) for k in t.links)) for t in blueprint.types]
    return shortest_cycle(_corner(Blueprint(tuple(replace(t, count=CORNER) for t in whole))))


def shortest_cycle(
    lists: list[list[int]], under: float = math.inf, floor: float = 3, through: Iterable[int] | None = None
) -> float:
    """Its length, or else `under` if none is shorter. The search ends at one of length `floor`.

    A symmetric graph needs to be searched only from the vertices `through`, one of each kind.
    """
    degrees = list(map(len, lists))
    leaves = [v for v, degree in enumerate(degrees) if degree == 1]
    for root in range(len(lists)) if through is None else through:
        while leaves:  # which lie on no cycle, and neither will a root that has been searched
            degrees[leaf := leaves.pop()] = 0
            for u in lists[leaf]:
                degrees[u] -= 1
                if degrees[u] == 1:
                    leaves.append(u)
        depths = {root: 0}
        queue = [(root, root)] if degrees[root] > 1 else []
        for v, parent in queue:
            if 2 * depths[v] + 1 >= under or under <= floor:
                break
            for u in lists[v]:
                if u not in depths and degrees[u] > 1:
                    depths[u] = depths[v] + 1
                    queue.append((u, v))
                elif u in depths and u != parent:
                    under = min(under, depths[v] + depths[u] + 1)
        if under <= floor:
            break
        if degrees[root] > 1:
            leaves.append(root)
    return under


def _corner(blueprint: Blueprint) -> list[list[int]]:
    """The graph on the first vertices of each type."""
    return [
        [
            CORNER * blueprint.index[link.to] + j
            for link, low, high in _ranges(blueprint, t, i)
            for j in range(low, min(high, CORNER))
            if (link.to, j) != (t.name, i)
        ]
        if i < t.count
        else []
        for t in blueprint.types
        for i in range(CORNER)
    ]


def _ranges(blueprint: Blueprint, owner: VertexType, i: int) -> list[tuple[Link, int, int]]:
    """For each link, the indices low <= j < high that vertex i of a type sees, itself included."""
    return [(k, *k.seen(i, owner.count, blueprint.types[blueprint.index[k.to]].count)) for k in owner.links]
