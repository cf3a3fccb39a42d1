"""What one call of a function returns, with its unseen permutations left random, and the size it leads to."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from hardsearch.instances import Graph
from hardsearch.kernels.budgets import PYTHON_STEPS, Budget
from hardsearch.kernels.exact import free_sets, rank_orders
from hardsearch.kernels.exact.components import Lists, parts_of, renumbered
from hardsearch.kernels.exact.draws.calls import MustBeListed
from hardsearch.kernels.exact.draws.unseen import Hidden, hidden_behind
from hardsearch.kernels.sampling.drawn_orders import checked
from hardsearch.kernels.sampling.lists import Flags
from hardsearch.rules import Choice, Order

KERNEL_STEPS = 40_000  # of setting up a built-in rule's kernel

Numbers = tuple[int, ...]


class Plan(NamedTuple):
    """A built-in rule on an instance. An `order` of None is uniformly random.

    `arcs` are the graph's, with each vertex's favourite first. None leaves them as they are.
    """

    order: Numbers | None
    choice: Choice
    arcs: Numbers | None

    @property
    def is_random(self) -> bool:
        return self.order is None or self.choice is not Choice.FAVOURITE


def plans_of(graph: Graph, drawn: object) -> tuple[Plan, Plan]:
    """The plan of what a function returned, and that of the one outcome behind its stand-ins.

    Raises MustBeListed for the stand-ins that no built-in rule accounts for.
    """
    first = ranking = None
    rows: list[Hidden] = []
    if isinstance(drawn, tuple) and len(drawn) == 2:
        first, ranking = map(hidden_behind, drawn)
        preferences = ranking.values if ranking else _with_real_rows(drawn[1], rows)
        drawn = first.values if first else drawn[0], preferences
    order, places = checked(graph, drawn)
    outcome = Plan(
        tuple(order.tolist()), Choice.FAVOURITE, tuple(np.lexsort((places, graph.owners)).tolist())
    )
    turns = None if first else outcome.order
    if ranking:
        if first and first is not ranking:
            raise MustBeListed([ranking.number])
        return Plan(turns, Choice.LOWEST_RANK, None), outcome
    if rows:
        if len(set(rows)) != np.count_nonzero(np.diff(graph.starts) > 1):  # one is fixed, or two are one
            raise MustBeListed(row.number for row in rows)
        return Plan(turns, Choice.UNIFORM, None), outcome
    return outcome._replace(order=turns), outcome


def _with_real_rows(preferences: Any, found: list[Hidden]) -> Any:
    """The permutations behind whole lists are added to `found`."""

    def real(row: object) -> Any:
        if hidden := hidden_behind(row):
            found.append(hidden)
        return hidden.values if hidden else row

    if type(preferences) is dict:
        return {v: real(row) for v, row in preferences.items()}
    return list(map(real, preferences)) if type(preferences) in (list, tuple) else preferences


def mean_size(
    plans: Mapping[Plan, Fraction],
    graph: Graph,
    realisations: Sequence[tuple[Fraction, Flags]],
    budget: Budget,
) -> Fraction:
    """Each plan has its chance, and so has each realisation, which says of every arc whether it exists."""
    each = PYTHON_STEPS * (10 + graph.vertices + graph.edges // 2)
    budget.spend(len(realisations) * sum(each + KERNEL_STEPS * plan.is_random for plan in plans))
    owners, neighbours = graph.owners.tolist(), graph.neighbours.tolist()

    @cache
    def on_connected(order: Order, choice: Choice, lists: Lists) -> Fraction:
        if choice is Choice.LOWEST_RANK:
            return rank_orders.expected_size(order is Order.RANDOM, lists, budget)
        return free_sets.expected_size(int(order), int(choice), lists, budget)

    def size(plan: Plan, exists: list[bool]) -> Fraction | int:
        lists: list[list[int]] = [[] for _ in range(graph.vertices)]
        for arc in plan.arcs or range(len(owners)):
            if exists[arc]:
                lists[owners[arc]].append(neighbours[arc])
        turns = plan.order or range(graph.vertices)
        if not plan.is_random:
            return _greedy(lists, turns)
        order = Order.GIVEN if plan.order else Order.RANDOM
        parts = parts_of([sum(1 << u for u in row) for row in lists], 2**graph.vertices - 1)
        components = (renumbered(lists, [v for v in turns if part >> v & 1]) for part in parts)
        return sum(on_connected(order, plan.choice, component) for component in components)

    total = Fraction()
    for chance, present in realisations:
        exists = present.tolist()
        total += chance * sum(share * size(plan, exists) for plan, share in plans.items())
    return total


def _greedy(lists: list[list[int]], turns: Sequence[int]) -> int:
    matched: set[int] = set()
    for v in turns:
        if v not in matched and (free := [u for u in lists[v] if u not in matched]):
            matched |= {v, free[0]}
    return len(matched) // 2
