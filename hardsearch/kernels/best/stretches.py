"""The graphs that a state leaves possible, as a stretch of one list, and what a probe leaves of them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.bits import count_bits, highest_bit, lowest_bit
from hardsearch.compiling import lean_helper, signed
from hardsearch.kernels.best.board import Board, Ints, has_matching, mix
from hardsearch.kernels.streams import ONE, U
from hardsearch.kernels.values import Words

LAST_PAIRS = 6  # those of four vertices


class Graphs(NamedTuple):
    """A state has a stretch of these. After a hit it has a new one, on the vertices that are still free."""

    edges: Words
    weights: Ints
    optima: NDArray[np.int8]


@lean_helper
def after_miss(graphs: Graphs, start: int, stop: int, pair: int) -> int:
    """Move the graphs without the pair to the front of their stretch, and return where those end."""
    edges = graphs.edges
    weights = graphs.weights
    sizes = graphs.optima
    end = U(start)
    for k in range(U(start), U(stop)):
        graph = edges[k]
        edges[k], edges[end] = edges[end], graph
        weights[k], weights[end] = weights[end], weights[k]
        sizes[k], sizes[end] = sizes[end], sizes[k]
        end += ~graph >> U(pair) & ONE
    return signed(end)


@lean_helper
def after_hit(
    board: Board,
    graphs: Graphs,
    start: int,
    stop: int,
    end: int,
    probe: np.void,
    seen: NDArray[np.int32],
    room: Words,
) -> int:
    """From `end` on, write what is left of the graphs with the pair, equal ones merged. Returns their end."""
    pair = U(probe["pair"])
    left = probe["after_hit"] & ~(board.at[board.ends[pair, 0]] | board.at[board.ends[pair, 1]])
    most = min(stop - start, probe["hits"], 1 << min(count_bits(left), 40))
    last = (U(2) << U(highest_bit(most + most // 2))) - ONE
    for k in range(signed(last) + 1):
        seen[k] = 0
    for k in range(U(start), U(stop)):
        edges = graphs.edges[k] & left
        if graphs.edges[k] >> pair & U(edges != 0):
            slot = mix(edges) >> U(32) & last
            while seen[slot] and graphs.edges[seen[slot]] != edges:
                slot = (slot + ONE) & last
            if seen[slot]:
                graphs.weights[seen[slot]] += graphs.weights[k]
                continue
            size = signed(graphs.optima[k]) - 1  # a match takes one or two edges from a maximum matching
            graphs.optima[end] = size if has_matching(board, edges, size, room) else size - 1
            graphs.edges[end], graphs.weights[end], seen[slot] = edges, graphs.weights[k], end
            end += 1
    return end


@lean_helper
def last_two(board: Board, graphs: Graphs, start: int, stop: int, possible: U, gains: Ints) -> int:
    """The value where few pairs are left and no graph has three disjoint edges, as in most states.

    Every graph gives one edge, and a second if its first hit leaves one. Row s of `gains` is for the graphs
    within the set s of pairs: the weight on which each probe gains that second edge, and last the best sum.
    """
    count = count_bits(possible)
    first = 0
    for s in range(1 << count):
        for j in range(8):
            gains[s, j] = 0
    for k in range(start, stop):
        edges = graphs.edges[k]
        s = 0
        good = 0
        rest = possible
        for j in range(count):
            pair = U(lowest_bit(rest))
            rest = rest & (rest - ONE)
            apart = edges & ~(board.at[U(board.ends[pair, 0])] | board.at[U(board.ends[pair, 1])])
            s, good = s | signed(edges >> pair & ONE) << j, good | signed(apart != 0) << j
        for j in range(count):
            gains[s, j] += graphs.weights[k] * ((s & good) >> j & 1)
        first += graphs.weights[k] * (s != 0)
    for bit in range(count):
        for s in range(1 << count):
            if s >> bit & 1:
                for j in range(8):
                    gains[U(s), j] += gains[U(s ^ 1 << bit), j]
    for s in range(1, 1 << count):
        best = 0
        left = s
        while left:
            j = lowest_bit(left)
            left = left & (left - 1)
            best = max(best, gains[U(s), U(j)] + gains[U(s ^ 1 << j), 7])
        gains[U(s), 7] = best
    return first + gains[(1 << count) - 1, 7]
