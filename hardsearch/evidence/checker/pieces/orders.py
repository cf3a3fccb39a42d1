"""Matching by the orders that a user's function draws. Only this piece needs NumPy, as the function does."""

import math
import random
from collections import Counter
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import numpy

from hardsearch.evidence.checker.pieces.answers import simple_fraction
from hardsearch.evidence.checker.pieces.graphs import Lists, Weight, require
from hardsearch.evidence.checker.pieces.on_lists import probe


class GraphShown:
    """What the rule sees as its `graph`. To the rule, vertex v of this script has the number `numbers[v]`."""

    def __init__(self, graph: Lists, labels: list[str], numbers: list[int], dtype: str) -> None:
        require(sorted(numbers) == list(range(len(graph))), "each vertex has a number of its own")
        self.in_script = sorted(range(len(graph)), key=numbers.__getitem__)
        self.rows = [[numbers[u] for u in graph[v]] for v in self.in_script]
        self.vertices = len(graph)
        self.edges = sum(map(len, graph)) // 2
        self.labels = tuple(labels[v] for v in self.in_script)
        self.decision_order = numpy.array(numbers, dtype)
        self.starts = numpy.cumsum([0, *map(len, self.rows)])
        self.neighbours = numpy.array([u for row in self.rows for u in row], dtype)
        self.owners = numpy.array([v for v, row in enumerate(self.rows) for _ in row], dtype)
        for values in self.decision_order, self.starts, self.neighbours, self.owners:
            values.flags.writeable = False

    def lists(self) -> list[list[int]]:
        return [list(row) for row in self.rows]


def listed_orders(shown: GraphShown, drawn: Any) -> tuple[list[int], list[list[int]]]:
    """The decision order and each vertex's list, from any of the forms that a rule may return."""

    def permutation_of(vertices: Any, given: Any) -> list[int]:
        listed = given.tolist() if isinstance(given, numpy.ndarray) else list(given)
        require(sorted(listed) == sorted(vertices), "each order that the rule draws has its vertices once")
        return listed

    everyone = range(shown.vertices)
    order = permutation_of(everyone, drawn[0])
    preferences = drawn[1]
    if preferences is None:
        return order, shown.rows
    rows = (
        [preferences.get(v, ()) for v in everyone] if isinstance(preferences, Mapping) else list(preferences)
    )
    if numpy.isscalar(rows[0]):
        place = {v: k for k, v in enumerate(permutation_of(everyone, rows))}
        return order, [sorted(row, key=place.__getitem__) for row in shown.rows]
    return order, [permutation_of(own, row) for own, row in zip(shown.rows, rows, strict=True)]


def follow_orders(graph: Lists, shown: GraphShown, drawn: Any) -> Weight:
    """In the order drawn, each free vertex takes its favourite free neighbour by an edge that exists."""
    order, rows = listed_orders(shown, drawn)
    edges = ((shown.in_script[v], shown.in_script[u]) for v in order for u in rows[v])
    return probe(graph, ((v, u) for v, u in edges if u in graph[v]))


def fresh_generator() -> numpy.random.Generator:
    return numpy.random.default_rng(random.getrandbits(128))


class Replay:
    """A stand-in for NumPy's generator, whose draws are discrete and go through every outcome in turn.

    Each draw is made of picks. `path` has the option taken at each pick, and the number of its options.
    """

    def __init__(self) -> None:
        self.path: list[tuple[int, int]] = []
        self.picked = 0
        self.bias: Weight = 1  # the chance of this path, over what it would be if every pick were uniform

    def pick(self, options: int) -> int:
        if self.picked == len(self.path):
            self.path.append((0, options))
        taken, before = self.path[self.picked]
        require(before == options > 0, "the rule takes all its randomness from rng")
        self.picked += 1
        return taken

    def advance(self) -> bool:
        """Go to the start of the next path, if there is one."""
        require(self.picked == len(self.path), "the rule takes all its randomness from rng")
        while self.path and self.path[-1][0] + 1 == self.path[-1][1]:
            self.path.pop()
        if self.path:
            self.path[-1] = self.path[-1][0] + 1, self.path[-1][1]
        self.picked, self.bias = 0, 1
        return bool(self.path)

    def permutation(self, x: Any) -> Any:
        items = numpy.arange(x) if numpy.ndim(x) == 0 else numpy.array(x)
        left = list(range(len(items)))
        return items[[left.pop(self.pick(len(left))) for _ in range(len(items))]]

    def shuffle(self, x: Any) -> None:
        order = self.permutation(len(x))
        x[:] = x[order] if isinstance(x, numpy.ndarray) else [x[k] for k in order]

    def integers(
        self, low: Any, high: Any = None, size: Any = None, dtype: Any = int, endpoint: bool = False
    ) -> Any:
        low, high = (0, low) if high is None else (low, high)
        shape = numpy.broadcast(low, high).shape if size is None else size
        lows, highs = (numpy.broadcast_to(end, shape).ravel().tolist() for end in (low, high))
        values = [a + self.pick(b + endpoint - a) for a, b in zip(lows, highs, strict=True)]
        return numpy.array(values, dtype).reshape(shape)[()]

    def choice(self, a: Any, size: Any = None, replace: bool = True, p: Any = None) -> Any:
        items = numpy.arange(a) if numpy.ndim(a) == 0 else numpy.array(a)
        chances = [1] * len(items) if p is None else [simple_fraction(float(chance)) for chance in p]
        left = [k for k, chance in enumerate(chances) if chance]
        taken = []
        for _ in range(1 if size is None else int(numpy.prod(size))):
            taken.append(k := left[self.pick(len(left))])
            self.bias *= Fraction(chances[k] * len(left)) / sum(chances[other] for other in left)
            if not replace:
                left.remove(k)
        return items[numpy.array(taken, int).reshape(() if size is None else size)]


def expected_by_replay(graph: Lists, shown: GraphShown, rule: Callable[[Any, Any], Any]) -> Fraction:
    """Run the rule once for every outcome of its draws."""
    rng = Replay()
    totals = Counter[tuple[Weight, int]]()
    while True:
        size = follow_orders(graph, shown, rule(shown, rng))
        totals[rng.bias, math.prod(options for _, options in rng.path)] += int(size)
        if not rng.advance():
            return sum((Fraction(total, paths) * bias for (bias, paths), total in totals.items()), Fraction())
