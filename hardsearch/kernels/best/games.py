"""An instance as a game against the best algorithm, and its value by the method that suits it."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from hardsearch.errors import TooLargeError
from hardsearch.instances import Graph, Instance
from hardsearch.instances.graph import decimal, exact_scenarios
from hardsearch.instances.optimum import optimum
from hardsearch.kernels.best import all_states
from hardsearch.kernels.best.board import (
    MAX_PAIRS,
    MAX_VERTICES,
    Board,
    Pair,
    board_of,
    canonical,
    labellings,
    optima,
    unlabelled,
)
from hardsearch.kernels.best.independent import Independent, twin_kinds
from hardsearch.kernels.best.lattice import check_sets, symmetries
from hardsearch.kernels.best.recursion import MAX_TOTAL, Solver
from hardsearch.kernels.best.stretches import Graphs
from hardsearch.kernels.budgets import PYTHON_STEPS, Budget

MAX_LABELLINGS = 26_000_000  # of 17 bytes, and held up to three times
MAX_UNCERTAIN = 18  # edges whose realisations are listed
LABELLING_STEPS = 20
MAX_PARTS = 100_000  # into which a mixture's probability is cut

Mixture = dict[int, Fraction]
"""The chance of each set of edges."""


class Means(NamedTuple):
    """The expected size of the best algorithm's matching, and of a maximum one."""

    value: Fraction
    optimum: Fraction


class Steps(Budget):
    """A budget whose refusal does not advise samples, of which there are none."""

    def spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise TooLargeError("it has too many cases")


def oblivious(instance: Instance, steps: int, width: int = MAX_PAIRS) -> Means:
    """With a `width`, the value may be that of a lesser algorithm, which weighs so many probes a turn."""
    budget = Steps(steps)
    board, mixture = hidden(instance, budget)
    best = _mean_optimum(board, mixture)
    if not _fits(board, mixture) and len(board.ends) <= all_states.MAX_PAIRS:
        game = all_states.AllStates(board, budget)
        unit = _unit(mixture.values())
        weights = np.zeros(len(game.graphs), object)
        weights[game.find(np.array(list(mixture), np.uint64))] = [int(p * unit) for p in mixture.values()]
        return Means(Fraction(game.value(weights), unit * game.labellings), best)
    solver = solver_of(board, mixture, budget, width)
    return Means(Fraction(solver.value(), int(solver.graphs.weights.sum())), best)


def informed(instance: Instance, steps: int) -> Means:
    if not instance.stochastic:
        return Means(best := optimum(instance), best)
    budget = Steps(steps)
    graph = instance.expand()
    budget.spend(PYTHON_STEPS * (graph.vertices + graph.edges))
    if graph.scenarios:
        board, mixture = shown(graph, budget)
        solver = solver_of(board, mixture, budget)
        return Means(
            Fraction(solver.value(), int(solver.graphs.weights.sum())), _mean_optimum(board, mixture)
        )
    value = best = Fraction()
    for vertices, chances in independent_parts(graph):
        means = Independent.on(len(vertices), chances, budget).means(list(chances.values()))
        value, best = value + means[0], best + means[1]
    return Means(value, best)


def check(instance: Instance, knows_labels: bool) -> None:
    """Refuse at once what is sure to be too large."""
    if not knows_labels:
        hidden(instance, Steps(MAX_TOTAL))
    elif isinstance(instance, Graph) and instance.scenarios:
        _check_size(instance.vertices, instance.edges)
    elif isinstance(instance, Graph) and instance.stochastic:
        for vertices, chances in independent_parts(instance):
            check_sets(board_of(list(chances), twin_kinds(len(vertices), chances)))


def instance_of(board: Board, parts: dict[int, int]) -> Graph:
    """The instance whose game is on this unlabelled board, with each set of edges in so many parts.

    Its own edges must give the board's sides, or an odd cycle if it has none. So it may have some that are
    in no scenario. Its probabilities are exact multiples of one decimal, and so in just these proportions.
    """
    unit = 10**15 // sum(parts.values())
    scenarios = [(part * unit / 10**15, board.pairs_of(edges)) for edges, part in parts.items()]
    plain = graph_of(board, reduce(or_, parts), scenarios if len(parts) > 1 else None)
    return plain if _has_board(plain, board) else graph_of(board, board.everything, scenarios)


def graph_of(board: Board, edges: int, scenarios: list[tuple[float, list[Pair]]] | None = None) -> Graph:
    lists = {v: np.flatnonzero(row & np.uint64(edges)).tolist() for v, row in enumerate(board.bits)}
    return Graph.from_preferences(lists, scenarios=scenarios)


def _has_board(graph: Graph, board: Board) -> bool:
    return bool(np.array_equal(unlabelled(_sides(graph)).ends, board.ends))


def _sides(graph: Graph) -> list[int]:
    return [0] * graph.vertices if graph.sides is None else graph.sides.tolist()


def hidden(instance: Instance, budget: Budget) -> tuple[Board, Mixture]:
    """The game of an algorithm that knows only the sides. The mixture has one graph of each class."""
    if instance.vertices > MAX_VERTICES:
        raise TooLargeError(f"it has {instance.vertices:,} vertices")
    graph = instance.expand()
    sides = _sides(graph)
    if (pairs := sum(sides) * (len(sides) - sum(sides)) or math.comb(len(sides), 2)) > MAX_PAIRS:
        raise TooLargeError(f"it has {pairs} pairs of vertices to probe, past the limit of {MAX_PAIRS}")
    board = unlabelled(sides)
    mixture = dict[int, Fraction]()
    outcomes = _outcomes(graph, board, budget)
    edges = np.array(list(outcomes), np.uint64)
    if len(edges) > 1:
        edges = canonical(board, edges, np.zeros_like(edges))[0]
    for key, chance in zip(edges.tolist(), outcomes.values(), strict=True):
        mixture[key] = mixture.get(key, 0) + chance
    if (count := most_labellings(board, mixture)) > MAX_LABELLINGS and pairs > all_states.MAX_PAIRS:
        raise TooLargeError(f"it has up to {count:,} labellings, past the limit of {MAX_LABELLINGS:,}")
    return board, mixture


def shown(graph: Graph, budget: Budget) -> tuple[Board, Mixture]:
    """The game of an algorithm that knows which vertex is which."""
    _check_size(graph.vertices, graph.edges)
    board = board_of(edges_of(graph), range(graph.vertices))
    return board, _outcomes(graph, board, budget)


def independent_parts(graph: Graph) -> Iterator[tuple[list[int], dict[Pair, Fraction]]]:
    """Each connected part of the edges that may exist: its vertices, and its chances by places in those."""
    import networkx as nx  # which a search's workers otherwise do without

    possible = nx.Graph((*edge, {"p": chance}) for edge, chance in chances_of(graph).items() if chance)
    for part in map(sorted, nx.connected_components(possible)):
        edges = possible.subgraph(part).edges(data="p")
        _check_size(len(part), len(edges))
        places = ((sorted((part.index(v), part.index(u))), p) for v, u, p in edges)
        yield part, dict(sorted(((v, u), p) for (v, u), p in places))


def solver_of(board: Board, mixture: Mixture, budget: Budget, width: int = MAX_PAIRS) -> Solver:
    """Each graph's chance is shared evenly among its labellings."""
    if not _fits(board, mixture):
        raise TooLargeError("its probabilities have too many digits for its size, so round them")
    budget.spend(LABELLING_STEPS * most_labellings(board, mixture))
    lists = [labellings(board, edges) for edges in mixture]
    counts = list(map(len, lists))
    shares = [chance / count for chance, count in zip(mixture.values(), counts, strict=True)]
    unit = _unit(shares)
    weights = np.array([int(share * unit) for share in shares], np.int64)
    sizes = optima(board, np.array(list(mixture), np.uint64)).astype(np.int8)
    graphs = Graphs(np.concatenate(lists), weights.repeat(counts), sizes.repeat(counts))
    return Solver(board, graphs, budget, width)


def most_labellings(board: Board, mixture: Mixture) -> int:
    """A bound, from the symmetries that are swaps of twins."""
    kinds = board.kinds.tolist()
    total = symmetries(board)
    if total == 1:
        return len(mixture)
    twins = (twin_kinds(len(kinds), dict.fromkeys(board.pairs_of(edges), True)) for edges in mixture)
    sizes = (Counter(zip(kinds, each, strict=True)).values() for each in twins)
    return sum(total // math.prod(map(math.factorial, each)) for each in sizes)


def edges_of(graph: Graph) -> list[Pair]:
    arcs = graph.edge_arcs()
    return list(zip(graph.owners[arcs].tolist(), graph.neighbours[arcs].tolist(), strict=True))


def _check_size(vertices: int, edges: int) -> None:
    if vertices > MAX_VERTICES or edges > MAX_PAIRS:
        raise TooLargeError(f"it has {edges:,} edges on {vertices:,} vertices that depend on each other")


def chances_of(graph: Graph) -> dict[Pair, Fraction]:
    given = np.ones(graph.edges) if graph.probabilities is None else graph.probabilities[graph.edge_arcs()]
    return dict(zip(edges_of(graph), map(decimal, given), strict=True))


def _outcomes(graph: Graph, board: Board, budget: Budget) -> Mixture:
    if graph.scenarios:
        budget.spend(10 * PYTHON_STEPS * len(graph.scenarios))
        mixture: Mixture = {}
        for chance, present in exact_scenarios(graph):
            edges = int(np.bitwise_or.reduce(board.bits[graph.owners, graph.neighbours][present]))
            mixture[edges] = mixture.get(edges, 0) + chance
        return mixture
    chances = chances_of(graph)
    mixture = {0: Fraction(1)}
    if (uncertain := sum(0 < p < 1 for p in chances.values())) > MAX_UNCERTAIN:
        raise TooLargeError(f"it has {uncertain} uncertain edges, past the limit of {MAX_UNCERTAIN}")
    budget.spend(10 * PYTHON_STEPS << uncertain)
    for pair, p in chances.items():
        cases = [(bit, q) for bit, q in ((int(board.bits[pair]), p), (0, 1 - p)) if q]
        mixture = {edges | bit: chance * q for edges, chance in mixture.items() for bit, q in cases}
    return mixture


def _mean_optimum(board: Board, mixture: Mixture) -> Fraction:
    sizes = optima(board, np.array(list(mixture), np.uint64)).tolist()
    return sum((chance * size for chance, size in zip(mixture.values(), sizes, strict=True)), Fraction())


def _unit(chances: Iterable[Fraction]) -> int:
    return math.lcm(*(chance.denominator for chance in chances))


def _fits(board: Board, mixture: Mixture) -> bool:
    """Whether the labellings can be listed, with weights whose sums stay within a word."""
    count = most_labellings(board, mixture)
    most = count if len(mixture) == 1 else _unit(mixture.values()) * symmetries(board)
    return count <= MAX_LABELLINGS and most * (len(board.kinds) // 2) < MAX_TOTAL
