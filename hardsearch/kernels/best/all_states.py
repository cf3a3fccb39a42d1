"""The oblivious game on all graphs of a small board at once, as a table of every state and probe.

Against a mixture of graphs, a state's weight is linear in the mixture: that of a set of absent pairs is a
sum over the graphs whose complement has it, and an edge is present where it is not absent. So the same table,
read backwards, tells what one strategy gets on every graph.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.kernels.best.board import Board, Ints, canonical, optima
from hardsearch.kernels.best.lattice import Lattice, Numbers, members, symmetries
from hardsearch.kernels.budgets import Budget
from hardsearch.kernels.values import Words

MAX_PAIRS = 28  # so that a state fits one word, and a strategy's counts fit another
PROBE_STEPS = 400

Places = NDArray[np.int32]
_ONE, _HALF = np.uint64(1), np.uint64(32)


class _Layer(NamedTuple):
    """States with as many edges and as many probes left, with a row of their probes' outcomes."""

    states: slice
    hits: Places
    misses: Places


class _Split(NamedTuple):
    """The states of k edges: each without one edge of its matching, and with that pair absent instead."""

    states: slice
    unprobed: Places
    missed: Places


class AllStates:
    """Graph k is `graphs[k]` under each of the `labellings`, so a weight on it counts that many times."""

    def __init__(self, board: Board, budget: Budget) -> None:
        self.board = board
        self._lattice = Lattice(board, budget)
        self.labellings = symmetries(board)
        self.graphs: Words = np.uint64(board.everything) & ~self._lattice.sets
        self.optima: Ints = optima(board, self.graphs)
        self._automorphisms = self.labellings // self._lattice.copies
        self._layers: list[_Layer] = []
        self._splits: list[_Split] = []
        states, self.states = self._lattice.sets, 0  # a word has the matching above the absent pairs
        while len(states):
            states = self._add(states, budget)

    def find(self, graphs: Words) -> Places:
        return self._lattice.find(np.uint64(self.board.everything) & ~graphs)

    def value(self, mixture: Numbers) -> int:
        """The most that any algorithm matches, summed over the graphs by weight and over their labellings."""
        return self._solve(mixture)[0][0]

    def best_reply(self, mixture: NDArray[np.float64]) -> Ints:
        """What a best strategy against the mixture matches on each graph, summed over its labellings."""
        visits, counts = np.zeros(self.states, np.int64), np.zeros(self.states, np.int64)
        visits[0] = 1
        for layer, probes in zip(self._layers, self._solve(mixture)[1], strict=True):
            rows = np.arange(len(probes))
            here = visits[layer.states]
            np.add.at(counts, layer.hits[rows, probes], here)
            np.add.at(visits, layer.hits[rows, probes], here)
            np.add.at(visits, layer.misses[rows, probes], here)
        for split in reversed(self._splits):
            np.add.at(counts, split.unprobed, counts[split.states])
            np.subtract.at(counts, split.missed, counts[split.states])
        term = counts[: len(self.graphs)] * self._automorphisms.astype(np.int64)
        total = term.copy()
        for more in range(1, len(self._lattice.levels) + 1):
            last = term
            term = np.zeros_like(term)
            for level in self._lattice.levels[more - 1 :]:
                term[level.sets] = last[level.without].sum(axis=1) // more
            total += term
        return total

    def _solve(self, mixture: Numbers) -> tuple[Numbers, list[Ints]]:
        """Each state's value, and each layer's best probes."""
        weights = self._weights(mixture)
        probes = []
        values, worth = np.zeros_like(weights), weights.copy()  # the worth of a hit has its edge too
        for layer in reversed(self._layers):
            outcomes = worth[layer.hits] + values[layer.misses]
            probes.append(outcomes.argmax(axis=1))
            values[layer.states] = outcomes[np.arange(len(outcomes)), probes[-1]]
            worth[layer.states] += values[layer.states]
        return values, probes[::-1]

    def _weights(self, mixture: Numbers) -> Numbers:
        """A subset with k pairs fewer is reached by taking them away in any of k! orders."""
        term = mixture
        total = mixture.copy()
        levels = self._lattice.levels
        for fewer in range(1, len(levels) + 1):
            last = term
            term = np.zeros_like(term)
            for level in levels[: len(levels) + 1 - fewer]:
                held = np.flatnonzero(last[level.sets])
                size = level.without.shape[1]
                np.add.at(term, level.without[held].ravel(), last[level.sets][held].repeat(size))
            term = term // fewer if term.dtype == object else term / fewer
            total += term
        weights = np.zeros(self.states, mixture.dtype)
        weights[: len(total)] = total * self._automorphisms.astype(total.dtype)
        for split in self._splits:
            weights[split.states] = weights[split.unprobed] - weights[split.missed]
        return weights

    def _add(self, states: Words, budget: Budget) -> Words:
        """Enter the states of k edges, given by falling number of probes left. Returns those of k + 1."""
        first = self.states
        left = self._left(states)
        order = states.argsort()
        self.states += len(states)
        budget.spend(PROBE_STEPS * int(np.bitwise_count(left).sum()))
        ranked = states[order]
        rows = []
        cuts = np.flatnonzero(np.diff(np.bitwise_count(left), prepend=-1, append=-1)).tolist()
        for start, stop in pairwise(cuts):
            if count := int(left[start]).bit_count():
                here = states[start:stop, None]
                bits = _ONE << members(left[start:stop], count)
                misses = first + order[ranked.searchsorted(self._least(here | bits))].astype(np.int32)
                rows.append((slice(first + start, first + stop), self._least(here | bits << _HALF), misses))
        if not rows:
            return states[:0]
        ranked = np.unique(np.concatenate([hits.ravel() for _, hits, _ in rows]))
        order = np.argsort(64 - np.bitwise_count(self._left(ranked)), kind="stable")
        places, (unprobed, missed) = order.argsort().astype(np.int32), np.empty((2, len(ranked)), np.int32)
        for span, keys, misses in rows:
            hits = places[ranked.searchsorted(keys)]
            self._layers.append(_Layer(span, self.states + hits, misses))
            owners = np.broadcast_to(np.arange(span.start, span.stop)[:, None], hits.shape)
            new, where = np.unique(hits, return_index=True)
            unprobed[new], missed[new] = owners.ravel()[where], misses.ravel()[where]
        self._splits.append(_Split(slice(self.states, self.states + len(ranked)), unprobed, missed))
        return ranked[order]

    def _left(self, states: Words) -> Words:
        """The pairs that each state may still probe."""
        left = np.uint64(self.board.everything) & ~states
        for pair, touching in enumerate(self.board.touching()):
            left &= ~(touching * (states >> np.uint64(32 + pair) & _ONE))
        return left

    def _least(self, states: Words) -> Words:
        flat = states.ravel()
        absent, matched = canonical(self.board, flat & (_ONE << _HALF) - _ONE, flat >> _HALF)
        return (absent | matched << _HALF).reshape(states.shape)
