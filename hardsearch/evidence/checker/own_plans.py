"""The plans for a user's score of an edge, adaptive rule, and function that draws orders."""

import math
import random
from contextlib import suppress
from itertools import combinations
from statistics import fmean

import numpy as np

from hardsearch.evidence.checker import costs, statements
from hardsearch.evidence.checker.own_source import OwnSource, refusal
from hardsearch.evidence.checker.pieces.answers import rank_grid
from hardsearch.evidence.checker.pieces.orders import GraphShown, Replay, listed_orders
from hardsearch.evidence.checker.pieces.scores import falls_on_grid, key_by_score
from hardsearch.evidence.checker.plan import (
    Plan,
    graph_name,
    is_sparse,
    listed_steps,
    weights_of,
    weights_source,
)
from hardsearch.instances import Blueprint, Graph, Instance
from hardsearch.instances.realisations import count_realisations
from hardsearch.kernels.sampling.drawn_orders import read_only
from hardsearch.rules import ByDegrees, CompiledOrders, DrawnOrders

MAX_REPLAY_STEPS = 2 * costs.STEPS_A_MINUTE
_TRIAL_PATHS = 16

_FALLING = "The check ASSUMES that the score never rises with a rank, and tests that only on a grid."


def edge_score_plan(instance: Instance, rule: OwnSource, weighted: bool, exact: bool) -> Plan:
    key = key_by_score(rule.function)
    weights = weights_of(instance, weighted)
    graph = graph_name(instance)
    rule.tried(lambda: [key(w, y, z) for w in weights for y, z in combinations(rank_grid(8), 2)])
    setup = "KEY = key_by_score(RULE)"
    meaning = (
        "Each vertex draws a uniform rank. The edges are probed by falling RULE(weight, y, z), where y < z "
        "are the ranks of an edge's ends. Ties go to the lower y, and then to the lower z."
    )
    if exact and len(weights) == 1 and rule.tried(falls_on_grid, key, weights):
        return Plan(
            f"common_weight({graph}) * expected_ranking({graph})",
            listed_steps(instance),
            exact=True,
            setup=(setup, f"assume_falling(KEY, {weights_source(on_types=False)})"),
            remarks=(meaning, f"{_FALLING} On equal weights, such a rule is Ranking."),
        )
    if not isinstance(instance, Blueprint) or is_sparse(instance):
        return Plan(f"by_keys({graph}, KEY)", listed_steps(instance), setup=(setup,), remarks=(meaning,))
    steps = costs.steps_on_types(instance, costs.IN_A_TREE)
    if rule.tried(falls_on_grid, key, weights):
        return Plan(
            "by_keys_on_types(TYPES, KEY, falling=True)",
            steps,
            on_types=True,
            setup=(setup, f"assume_falling(KEY, {weights_source(on_types=True)})"),
            remarks=(meaning, _FALLING),
        )
    steps = costs.in_time(instance, steps + instance.edges)
    run = "by_keys_on_types(TYPES, KEY, falling=False)"
    return Plan(run, steps, on_types=True, setup=(setup,), remarks=(meaning,))


def adaptive_plan(instance: Instance, rule: OwnSource, by_degrees: ByDegrees, exact: bool) -> Plan:
    rule.tried(rule.function, 1, 1)
    both_ends = by_degrees.function.table(2).chances.shape[1] > 1
    graph = graph_name(instance)
    setup = ("ODDS = odds_by(RULE)",)
    remarks = (
        "RULE(degree, other) is asked about each remaining edge from both ends, with their numbers of free "
        "neighbours. It returns a chance, or a priority and a chance. The next edge is drawn from those of "
        "the lowest priority that has any chance, in proportion to their chances.",
    )
    if exact:
        run = f"expected_by_odds({graph}, ODDS)"
        return Plan(run, listed_steps(instance), exact=True, setup=setup, remarks=remarks)
    degrees = "both_degrees" if both_ends else "own_degree"
    steps = costs.steps_by_odds_on_lists(instance, both_ends)
    if isinstance(instance, Blueprint):
        on_types = costs.steps_by_odds_on_types(instance, both_ends)
        if on_types < steps or instance.edges > statements.MAX_LISTED_EDGES:
            steps = costs.in_time(instance, on_types)
            return Plan(
                f"{degrees}_on_types(TYPES, ODDS)", steps, on_types=True, setup=setup, remarks=remarks
            )
    steps = costs.in_time(instance, listed_steps(instance) + steps)
    return Plan(f"by_degrees({graph}, edge_by_{degrees}(ODDS))", steps, setup=setup, remarks=remarks)


def orders_plan(instance: Instance, rule: OwnSource, drawn: DrawnOrders, exact: bool) -> Plan:
    steps = 10 + listed_steps(instance)
    name = graph_name(instance)
    graph = instance.expand()
    is_compiled = isinstance(drawn, CompiledOrders)
    numbers = graph.decision_order.tolist()
    dtype = "int64" if is_compiled else "int32"
    shown = GraphShown(statements.lists_of(graph, False), [graph.labels[v] for v in numbers], numbers, dtype)
    orders = rule.tried(lambda: listed_orders(shown, rule.function(shown, np.random.default_rng(0))))
    if not is_compiled and orders != rule.tried(_orders_of_original, drawn, graph, shown):
        raise refusal(rule.algorithm, "its source, run alone, draws other orders on this instance")
    labels = "list(PREFERENCES)" if isinstance(instance, Graph) else '[f"{a}.{i}" for a, i in members(TYPES)]'
    setup = (
        "# The number by which the rule knows each vertex, in the decision order.",
        statements.wrapped("NUMBERS", numbers),
        f"SHOWN = GraphShown(GRAPH, {labels}, NUMBERS, {dtype!a})",
    )
    remarks: tuple[str, ...] = (
        "RULE(graph, rng) draws a decision order and preferences: None for the instance's own, one ranking "
        "for all, or a list for each vertex. In that order, each free vertex takes its favourite free "
        "neighbour.",
    )
    if "argsort" in rule.text:
        remarks += ("If the rule leaves a tie to argsort, another machine or NumPy may break it otherwise.",)
    if exact:
        runs = _replays(rule, shown) * (count_realisations(graph) if graph.stochastic else 1)
        if runs * steps <= MAX_REPLAY_STEPS:
            took = costs.in_words(int(runs * steps))
            remarks += (f"The rule is run once for every outcome of its draws, which takes {took}.",)
            return Plan(f"expected_by_replay({name}, SHOWN, RULE)", steps, True, setup=setup, remarks=remarks)
    run = f"follow_orders({name}, SHOWN, RULE(SHOWN, fresh_generator()))"
    return Plan(run, steps, setup=setup, remarks=remarks)


def _orders_of_original(drawn: DrawnOrders, graph: Graph, shown: GraphShown) -> object:
    return listed_orders(shown, drawn.function.draw(read_only(graph), np.random.default_rng(0)))


class _RandomPath(Replay):
    def __init__(self, seed: int) -> None:
        super().__init__()
        self._below = random.Random(seed).randrange

    def pick(self, options: int) -> int:
        self.path.append((self._below(options), options))
        return self.path[-1][0]


def _replays(rule: OwnSource, shown: GraphShown) -> float:
    """An estimate of the number of outcomes of the rule's draws. It is infinite if `Replay` lacks a draw.

    The options along a random path multiply to an unbiased one (Knuth, Mathematics of Computation, 1975).
    """

    def estimate() -> float:
        paths = [_RandomPath(seed) for seed in range(_TRIAL_PATHS)]
        with suppress(AttributeError, TypeError, OverflowError, SystemExit):
            for rng in paths:
                rule.function(shown, rng)
            return fmean(math.prod(options for _, options in rng.path) for rng in paths)
        return math.inf

    runs: float = rule.tried(estimate)
    return runs
