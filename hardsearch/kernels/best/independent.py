"""The best algorithm that knows which vertex is which, where each edge exists by its own chance.

A probe shows nothing of other edges, so a state is just the set of edges that may still be probed.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hardsearch.kernels.best.board import Board, Pair, board_of
from hardsearch.kernels.best.lattice import Lattice, Numbers
from hardsearch.kernels.budgets import Budget


def twin_kinds(vertices: int, values: Mapping[Pair, object]) -> list[int]:
    """For each vertex, the first whose pairs with all the others have the same values."""
    rows: list[dict[int, object]] = [{} for _ in range(vertices)]
    for (v, u), value in values.items():
        rows[v][u] = rows[u][v] = value

    def twins(v: int, u: int) -> bool:
        return rows[v] | {v: None, u: None} == rows[u] | {v: None, u: None}

    return [next(u for u in range(v + 1) if twins(v, u)) for v in range(vertices)]


class Independent:
    """The game on one board, for any chances that the board's symmetries keep."""

    def __init__(self, board: Board, budget: Budget) -> None:
        self.board = board
        self.lattice = Lattice(board, budget)

    @classmethod
    def on(cls, vertices: int, chances: Mapping[Pair, object], budget: Budget) -> "Independent":
        return cls(board_of(list(chances), twin_kinds(vertices, chances)), budget)

    @cached_property
    def _after_hit(self) -> list[NDArray[np.int32]]:
        lattice = self.lattice
        apart = ~self.board.touching()
        return [lattice.find(lattice.sets[level.sets, None] & apart[level.pairs]) for level in lattice.levels]

    def means(self, chances: list[Fraction]) -> tuple[Fraction, Fraction]:
        """The expected size of the best algorithm's matching, and of a maximum one."""
        whole, unit = _whole(chances)
        scale = unit ** len(chances)
        return Fraction(self._values(whole, unit)[-1], scale), Fraction(self._optimum(whole, unit), scale)

    def ratio(self, chances: NDArray[np.float64]) -> float:
        """The quotient of the same two, in floats."""
        return float(self._values(chances, 1)[-1] / self._optimum(chances, 1))

    def opening(self, chances: list[Fraction]) -> list[int]:
        """The pairs that the best algorithm probes, for as long as it misses."""
        (whole, unit), apart = _whole(chances), ~self.board.touching()
        values = self._values(whole, unit)
        left = self.board.everything
        probes = list[int]()
        while left and all(chances[k] < 1 for k in probes):
            pairs = np.array([k for k in range(len(chances)) if left >> k & 1], np.uint64)
            hits = values[self.lattice.find(np.uint64(left) & apart[pairs])] + unit ** len(chances)
            misses = values[self.lattice.find(np.uint64(left) ^ np.uint64(1) << pairs)]
            probes.append(int(pairs[np.argmax(whole[pairs] * (hits - misses) + unit * misses)]))
            left ^= 1 << probes[-1]
        return probes

    def _values(self, chances: Numbers, unit: int) -> Numbers:
        """Chances are in parts of `unit`, and an edge counts as a power of it that keeps values whole."""
        values = np.zeros(len(self.lattice.sets), chances.dtype)
        edge = unit ** len(chances)
        for level, after_hit in zip(self.lattice.levels, self._after_hit, strict=True):
            misses = values[level.without]
            best = (chances[level.pairs] * (edge + values[after_hit] - misses) + unit * misses).max(axis=1)
            values[level.sets] = best if unit == 1 else best // unit
        return values

    def _optimum(self, chances: Numbers, unit: int) -> int:
        terms = (self.lattice.copies * self.lattice.optima).astype(chances.dtype)
        for k, chance in enumerate(chances):
            has = (self.lattice.sets >> np.uint64(k) & np.uint64(1)).astype(np.intp)
            terms *= np.array([unit - chance, chance], chances.dtype)[has]
        return terms.sum()


def _whole(chances: list[Fraction]) -> tuple[Numbers, int]:
    unit = math.lcm(*(chance.denominator for chance in chances))
    return np.array([int(chance * unit) for chance in chances], object), unit
