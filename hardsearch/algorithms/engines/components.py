"""Splitting an exact evaluation over connected components, and keeping it within its budget."""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from hardsearch.errors import TooLargeError
from hardsearch.instances import Graph, Instance

Lists = tuple[tuple[int, ...], ...]
Words = NDArray[np.uint64]

SLICE = 30_000_000  # steps between two returns to Python, where Ctrl-C is heard
PYTHON_STEPS = 300  # what handling a vertex or an arc in Python counts as


class Budget:
    """The steps that an exact evaluation has left."""

    def __init__(self, steps: int) -> None:
        self.steps = steps

    def spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise too_large("it has too many cases")


def too_large(reason: str) -> TooLargeError:
    return TooLargeError(f"the instance is too large to evaluate exactly: {reason}; sample it instead")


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


def _components(graph: Graph) -> list[Lists]:
    lists, order = graph.lists(), graph.decision_order.tolist()
    root_of = [-1] * graph.vertices
    members: dict[int, dict[int, int]] = {}
    for v in order:
        if root_of[v] < 0:
            root_of[v], members[v], queue = v, {}, [v]
            for reached in queue:
                for u in lists[reached]:
                    if root_of[u] < 0:
                        root_of[u] = v
                        queue.append(u)
        numbers = members[root_of[v]]
        numbers[v] = len(numbers)
    return [
        tuple(tuple([numbers[u] for u in lists[v]]) for v in numbers)
        for numbers in members.values()
        if len(numbers) > 1
    ]
