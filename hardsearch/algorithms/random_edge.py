"""Random edge: probe all the edges in a random order. A blueprint is expanded, as every edge is dealt."""

from functools import partial

import numpy as np

from hardsearch.algorithms.algorithm import ONE_HALF, Algorithm, Mates, Sampler, Values
from hardsearch.algorithms.shared import free_sets
from hardsearch.algorithms.shared.lists import Rows, on_lists
from hardsearch.algorithms.shared.streams import Ids, U, deal, stream_of
from hardsearch.compiling import kernel
from hardsearch.instances import Instance


def sampler(instance: Instance) -> Sampler:
    return on_lists(instance.expand(), _on_lists, cost=30 + 10 * instance.vertices + 4 * instance.edges)


@kernel
def _on_lists(rows: Rows, neighbours: Ids, seed: U, first: int, sizes: Values, mates: Mates) -> None:
    n = rows.shape[1] - 1
    free, room = np.empty(n, np.uint8), np.empty(len(neighbours) // 2 + 1, np.uint64)
    for sample in range(len(sizes)):
        stream, starts = stream_of(seed, first + sample), rows[min(sample, len(rows) - 1)]
        edges, size = U(0), 0
        for v in range(n):
            for arc in range(U(starts[v]), U(starts[v + 1])):
                room[edges] = U(v) << U(32) | neighbours[arc]
                edges += U(v < neighbours[arc])
        deck = room[:edges]
        free[:] = 1
        for k in range(len(deck)):
            edge = deal(deck, stream, k)
            x, y = edge >> U(32), edge & U(0xFFFFFFFF)
            if free[x] & free[y]:
                free[x] = free[y] = 0
                size += 1
                if len(mates):
                    mates[sample, x], mates[sample, y] = y, x
        sizes[sample] = size


ALGORITHM = Algorithm(
    name="random-edge",
    summary="Probes the edges in a random order.",
    sampler=sampler,
    exact=partial(free_sets.expected_size, free_sets.ANY_EDGE, free_sets.AT_RANDOM),
    bipartite=ONE_HALF,
    general=ONE_HALF,
)
