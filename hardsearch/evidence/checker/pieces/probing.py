"""Stochastic probing: the algorithm and the optimum both get just the edges that turn out to exist."""

import random
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import prod

from hardsearch.evidence.checker.pieces.graphs import Lists, require

Chances = dict[tuple[int, int], Fraction]
Scenarios = list[tuple[Fraction, list[tuple[int, int]]]]


def keeping(graph: Lists, edges: list[tuple[int, int]]) -> Lists:
    kept = {*edges, *((u, v) for v, u in edges)}
    return [{u: weight for u, weight in row.items() if (v, u) in kept} for v, row in enumerate(graph)]


def draw_edges(graph: Lists, chances: Chances) -> Lists:
    return keeping(graph, [edge for edge, chance in chances.items() if random.random() < chance])


def draw_scenario(graph: Lists, scenarios: Scenarios) -> Lists:
    return keeping(graph, random.choices(scenarios, [float(chance) for chance, _ in scenarios])[0][1])


def every_edge_set(graph: Lists, chances: Chances) -> Iterator[tuple[Fraction, Lists]]:
    cases = [[(p, kept) for p, kept in ((c, [edge]), (1 - c, [])) if p] for edge, c in chances.items()]
    for case in product(*cases):
        yield Fraction(prod(p for p, _ in case)), keeping(graph, [edge for _, kept in case for edge in kept])


def every_scenario(graph: Lists, scenarios: Scenarios) -> Iterator[tuple[Fraction, Lists]]:
    total = sum(chance for chance, _ in scenarios)
    require(abs(float(total) - 1) < 1e-8, "the scenarios' probabilities sum to 1")
    return ((chance / total, keeping(graph, edges)) for chance, edges in scenarios)
