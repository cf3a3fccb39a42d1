"""Splitting an exact evaluation over connected components."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from hardsearch.instances import Graph, Instance
from hardsearch.instances.connectivity import connected_parts
from hardsearch.kernels.budgets import PYTHON_STEPS, Budget, too_large
from hardsearch.kernels.values import Words

Lists = tuple[tuple[int, ...], ...]


def sum_over_components(
    instance: Instance, steps: int, most: int, value: Callable[[Lists, Budget], Fraction]
) -> Fraction:
    """The sum of `value` over the components, each of at most `most` vertices, numbered in decision order."""
    too_wide = too_large(f"a connected component has over {most} vertices")
    if 2 * instance.edges > instance.vertices * (most - 1):
        raise too_wide
    budget = Budget(steps)
    budget.spend(PYTHON_STEPS * max(0, instance.vertices + 2 * instance.edges - 1000))
    copies = Counter(_components(instance.expand()))
    if max(map(len, copies)) > most:
        raise too_wide
    return sum((count * value(lists, budget) for lists, count in copies.items()), Fraction())


def neighbour_masks(lists: Lists) -> Words:
    return np.array([sum(1 << u for u in row) for row in lists], np.uint64)


def members(vertices: int) -> Iterator[int]:
    """Those of a set that has a bit for each, rising."""
    while vertices:
        yield (vertices & -vertices).bit_length() - 1
        vertices &= vertices - 1


def parts_of(adjacent: Sequence[int], vertices: int) -> Iterator[int]:
    """The connected parts of a set of vertices that have an edge. Every set has a bit for each vertex."""
    while vertices:
        part = waiting = vertices & -vertices
        while waiting:
            v = waiting.bit_length() - 1
            found = adjacent[v] & vertices & ~part
            part |= found
            waiting ^= found | 1 << v
        vertices ^= part
        if part.bit_count() > 1:
            yield part


def renumbered(lists: Sequence[Sequence[int]], order: Sequence[int]) -> Lists:
    """The lists of whole components, whose vertices are numbered in this order."""
    numbers = {v: number for number, v in enumerate(order)}
    return tuple(tuple([numbers[u] for u in lists[v]]) for v in order)


def _components(graph: Graph) -> Iterator[Lists]:
    lists = graph.lists()
    turns = graph.decision_order.argsort().tolist()
    for part in connected_parts(graph):
        if len(part) > 1:
            yield renumbered(lists, sorted(part, key=turns.__getitem__))
