"""Sampling random edge by shuffling all the edges, which lists those of a blueprint."""

import numpy as np

from hardsearch.compiling import kernel
from hardsearch.instances import Instance
from hardsearch.kernels.kernel import SamplingKernel
from hardsearch.kernels.sampling.lists import Rows, on_lists
from hardsearch.kernels.sampling.outcomes import note_match
from hardsearch.kernels.streams import BATCH, Ids, U, shuffle, stream_of
from hardsearch.kernels.values import Mates, Sampler, Values
from hardsearch.rules import RandomEdge


class OnLists(SamplingKernel[RandomEdge]):
    rules = (RandomEdge,)

    def sampler(self, instance: Instance) -> Sampler:
        return on_lists(instance.expand(), _on_lists, cost=30 + 10 * instance.vertices + 4 * instance.edges)


@kernel
def _on_lists(rows: Rows, neighbours: Ids, seed: U, first: int, sizes: Values, mates: Mates) -> None:
    n, most = rows.shape[1] - 1, len(neighbours) // 2 + 1
    free, picks = np.empty(n, np.uint8), np.empty(BATCH, np.uint32)
    ends = np.empty((most, 2), np.uint32)
    room = np.empty(most, np.uint32)
    edges = U(0)
    for sample in range(len(sizes)):
        if sample < len(rows):
            edges = U(0)
            for v in range(n):
                for arc in range(U(rows[sample, v]), U(rows[sample, v + 1])):
                    ends[edges, 0], ends[edges, 1] = v, neighbours[arc]
                    edges += U(v < neighbours[arc])
        deck = room[:edges]
        size = 0
        shuffle(deck, picks, stream_of(seed, first + sample))
        free[:] = 1
        for edge in deck:
            x, y = ends[edge, 0], ends[edge, 1]
            if free[x] & free[y]:
                free[x] = free[y] = 0
                size += 1
                note_match(mates, sample, x, y)
        sizes[sample] = size
