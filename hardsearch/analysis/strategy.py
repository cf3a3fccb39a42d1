"""What the best algorithm does on a small instance, and where that is not what Ranking does.

On a random labelling, Ranking probes the pairs in one fixed order. Wherever its next probe is not a best one,
it gives up some of the best value, and those losses add up to the whole difference between the two ratios.

Vertices are printed by the algorithm's own numbers for them, and each probe with its chance of an edge.
The *board* is the set of pairs that the algorithm may probe, as in `kernels/best/board.py`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from hardsearch.algorithms.best import Best
from hardsearch.algorithms.best_oblivious import BestOblivious
from hardsearch.errors import TooLargeError
from hardsearch.instances import Graph, Instance
from hardsearch.kernels import budgets
from hardsearch.kernels.best import games
from hardsearch.kernels.best.independent import Independent
from hardsearch.kernels.best.recursion import Solver

MAX_VERTICES = 16
MAX_LABELLINGS = 100_000

Ends = tuple[str, str]


@dataclass(frozen=True)
class Probe:
    """A pair, and the chance that it is an edge, given all the earlier probes."""

    ends: Ends
    chance: float


@dataclass(frozen=True)
class Departure:
    """A state that Ranking `reaches` with this chance, by these `hits` and `misses`, and in which the best
    algorithm probes another pair. `gain` is this state's part of the difference between their ratios."""

    hits: tuple[Ends, ...]
    misses: tuple[Ends, ...]
    reaches: float
    ranking: Probe
    best: Probe
    gain: float


@dataclass(frozen=True)
class Strategy:
    """`opening` is what it probes for as long as it misses, and `ranking` is None if that ratio is too slow.

    An algorithm that knows no labels numbers the vertices, as L1, R1, ... if it knows their sides. Only such
    a one has `departures`, the largest gain first.
    """

    fraction: str
    ratio: float
    ranking: float | None
    opening: tuple[Probe, ...]
    departures: tuple[Departure, ...] | None


def strategy(instance: Instance, algorithm: Best) -> Strategy:
    if instance.vertices > MAX_VERTICES:
        raise TooLargeError(f"{algorithm.name} is explained on at most {MAX_VERTICES} vertices")
    algorithm.check_reach(instance)
    graph = instance.expand()
    budget = games.Steps(budgets.PATIENT)
    departures = None
    ranking = None
    if not algorithm.knows_labels:
        board, mixture = games.hidden(graph, budget)
        if (count := games.most_labellings(board, mixture)) > MAX_LABELLINGS:
            raise TooLargeError(
                f"{algorithm.name} is explained on up to {MAX_LABELLINGS:,} labellings, as of 8 vertices or "
                f"5 + 5, and this instance has up to {count:,}"
            )
        play = _Play(games.solver_of(board, mixture, budget), _numbers(board.kinds.tolist()))
        opening = play.opening()
        departures = tuple(sorted(play.departures(0, 0), key=lambda departure: -departure.gain))
    elif graph.probabilities is None:
        opening = _Play(games.solver_of(*games.shown(graph, budget), budget), graph.labels).opening()
    else:
        opening = tuple(_independent_opening(graph, budget))
    ratio = Fraction(*algorithm.means(graph, budgets.PATIENT))
    with suppress(TooLargeError):
        ranking = float(Fraction(*BestOblivious.baseline.means(graph, budgets.PATIENT // 4)))
    return Strategy(f"{ratio.numerator}/{ratio.denominator}", float(ratio), ranking, opening, departures)


def is_within_reach(instance: Instance, algorithm: Best) -> bool:
    """Whether `strategy` is sure to take it. This errs on the safe side, and compiles nothing."""
    return instance.vertices <= MAX_VERTICES and (
        algorithm.knows_labels or _most_labellings(instance) <= MAX_LABELLINGS
    )


def _most_labellings(instance: Instance) -> int:
    graph = instance.expand()
    outcomes = len(graph.scenarios or ()) or 1
    if graph.probabilities is not None:
        outcomes = 2 ** int((graph.probabilities[graph.edge_arcs()] < 1).sum())
    if graph.sides is None:
        return outcomes * math.factorial(graph.vertices)
    right = int(graph.sides.sum())
    return outcomes * math.factorial(right) * math.factorial(graph.vertices - right)


def _numbers(sides: list[int]) -> tuple[str, ...]:
    letters = "LR" if any(sides) else [""]
    return tuple(f"{letters[side]}{sides[: v + 1].count(side)}" for v, side in enumerate(sides))


def _independent_opening(graph: Graph, budget: games.Steps) -> Iterator[Probe]:
    for vertices, chances in games.independent_parts(graph):
        for k in Independent.on(len(vertices), chances, budget).opening(list(chances.values())):
            (v, u), chance = list(chances.items())[k]
            yield Probe((graph.labels[vertices[v]], graph.labels[vertices[u]]), float(chance))


class _State(NamedTuple):
    """The weight of a state, and of the hits of each possible probe, in Ranking's order."""

    weight: int
    hits: dict[int, int]


class _Play:
    def __init__(self, solver: Solver, names: tuple[str, ...]) -> None:
        self._solver = solver
        self._board = solver.board
        self._names = names
        self._value = cache(solver.value)
        self._touching = solver.board.touching().tolist()
        self._total = int(solver.graphs.weights.sum())
        self._optimum = int(solver.graphs.weights @ solver.graphs.optima)
        kinds = self._board.kinds
        ends = self._board.ends.tolist()
        # With sides, the left ones take turns. Each vertex then meets its pairs as it does under Ranking.
        self._order = sorted(range(len(ends)), key=lambda k: sorted((kinds[v], v) for v in ends[k]))

    def opening(self) -> tuple[Probe, ...]:
        absent = 0
        probes = []
        while (state := self._state(absent, 0)).hits:
            bit = self._best(absent, 0, state)
            probes.append(self._probe(bit, state))
            absent |= bit
        return tuple(probes)

    def departures(self, absent: int, matched: int) -> Iterator[Departure]:
        """Each place where Ranking's probe is not a best one, in this state and all that Ranking reaches from
        it.
        """
        if not (state := self._state(absent, matched)).hits:
            return
        own = next(iter(state.hits))
        if loss := self._value(absent, matched) - self._after(absent, matched, own, state):
            yield Departure(
                hits=self._ends(matched),
                misses=self._ends(absent),
                reaches=state.weight / self._total,
                ranking=self._probe(own, state),
                best=self._probe(self._best(absent, matched, state), state),
                gain=loss / self._optimum,
            )
        yield from self.departures(absent, matched | own)
        yield from self.departures(absent | own, matched)

    def _state(self, absent: int, matched: int) -> _State:
        kept = self._solver.possible(absent, matched)
        graphs = self._solver.graphs
        edges, weights = graphs.edges[kept], graphs.weights[kept]
        free = (1 << k for k in self._order if not self._touching[k] & matched)
        hits = {bit: int(weights[edges & np.uint64(bit) > 0].sum()) for bit in free}
        return _State(int(weights.sum()), {bit: weight for bit, weight in hits.items() if weight})

    def _after(self, absent: int, matched: int, bit: int, state: _State) -> int:
        return state.hits[bit] + self._value(absent, matched | bit) + self._value(absent | bit, matched)

    def _best(self, absent: int, matched: int, state: _State) -> int:
        value = self._value(absent, matched)
        return next(bit for bit in state.hits if self._after(absent, matched, bit, state) == value)

    def _probe(self, bit: int, state: _State) -> Probe:
        return Probe(self._ends(bit)[0], state.hits[bit] / state.weight)

    def _ends(self, pairs: int) -> tuple[Ends, ...]:
        kinds = self._board.kinds
        ordered = (sorted(pair, key=kinds.__getitem__) for pair in self._board.pairs_of(pairs))
        return tuple((self._names[v], self._names[u]) for v, u in ordered)
