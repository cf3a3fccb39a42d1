"""Vertices decide one after another, and each that is still free takes a free neighbour."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any, Protocol

from numpy.random import Generator

from hardsearch.instances import Graph
from hardsearch.rules.rule import Rule, Uses


class Order(IntEnum):
    """Who decides next. Every vertex has a uniformly random rank."""

    RANDOM = 0  # the lowest rank
    GIVEN = 1  # the next in the instance's decision order
    ONE_SIDE = 2  # the lowest rank on one side of a bipartite graph
    RANDOM_EDGE = 3  # an end of a uniformly random free edge


class Choice(IntEnum):
    """Which free neighbour it takes."""

    FAVOURITE = 0  # the first on its preference list
    UNIFORM = 1  # any, with equal chance
    LOWEST_RANK = 2


@dataclass(frozen=True)
class VertexIterative(Rule):
    """If it is `online`, only the vertices that arrive decide. Those come first in a given order, and in a
    random one the matchings are the same for LOWEST_RANK. So a kernel need not know, and it is not compared.
    """

    order: Order
    choice: Choice
    online: bool = field(default=False, compare=False)

    one_vertex_lemma = True

    @cached_property
    def uses(self) -> Uses:  # type: ignore[override]
        return Uses(
            preferences=self.choice is Choice.FAVOURITE, order=self.order is Order.GIVEN, online=self.online
        )

    @classmethod
    def taking(cls, *choices: Choice) -> list[VertexIterative]:
        """The rules with one of these choices, in a random order or in the given one."""
        return [cls(order, choice) for choice in choices for order in (Order.RANDOM, Order.GIVEN)]


class OrdersFunction(Protocol):
    """A function that draws a decision order and preferences. `name` is its algorithm's."""

    @property
    def name(self) -> str: ...

    def draw(self, graph: Graph, rng: Generator) -> object: ...

    def in_python(self, graph: Graph) -> Callable[[Generator], object]:
        """It draws as the rule does, also where that is compiled."""

    def compiled(self, graph: Any) -> tuple[object, ...]:
        """What `kernels.calling.call` takes, once it is known to be right on this graph."""


@dataclass(frozen=True)
class DrawnOrders(Rule):
    """For each sample, a function in Python draws the decision order and the preferences."""

    function: OrdersFunction
    uses: Uses


class CompiledOrders(DrawnOrders):
    """The same, but that the function is compiled, and so has other random numbers."""
