"""The paper's gain sharing, compiled: one execution with its victims and compensation, and sums over many.

RDO, MRG and Perturbed Greedy all probe the arcs in some order and take an arc when both its ends are
free. The vertex that owns a taken arc is active.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.compiling import kernel
from hardsearch.kernels.streams import BATCH, U, below, rank_vertices, rising_ranks, stream_of

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


class Setting(NamedTuple):
    """A graph's arrays, each vertex's perfect partner (or -1), and g and h at their corners."""

    starts: Indices
    owners: NDArray[np.int32]
    neighbours: NDArray[np.int32]
    reverse: Indices
    listed: Indices  # the arcs of each list, the heavier first and then by preference
    weights: Floats
    partners: NDArray[np.int32]
    corners: Floats
    g: Floats
    h: Floats
    by_weight: bool  # Perturbed Greedy
    shuffled: bool  # MRG


@kernel
def draw(setting: Setting, seed: U, sample: int) -> tuple[Floats, Indices]:
    """A sample's ranks and its order of probes. For RDO and Perturbed Greedy it is the sampler's own."""
    ranks = draw_ranks(len(setting.partners), seed, sample)
    return ranks, _probe_order(setting, ranks, stream_of(seed, sample))


@kernel
def draw_ranks(n: int, seed: U, sample: int) -> Floats:
    """Each vertex's rank, as the samplers draw it."""
    stream = stream_of(seed, sample)
    by_rank = np.empty(n, np.uint32)
    rank_of = np.empty(n, np.uint32)
    ranks = np.empty(n)
    rank_vertices(by_rank, rank_of, np.empty(BATCH, np.uint32), stream)
    rising_ranks(ranks, stream)
    return ranks[rank_of]


@kernel
def _probe_order(setting: Setting, ranks: Floats, stream: U) -> Indices:
    """The arcs by perturbed weight if that counts, then by their owner's rank, then as it lists them."""
    probes = np.empty(len(setting.owners), np.int64)
    done, unused = 0, 2 * len(ranks) + 1  # the stream's first word past those of the ranks
    for v in np.argsort(ranks, kind="mergesort"):
        first = done
        for arc in setting.listed[setting.starts[v] : setting.starts[v + 1]]:
            place = done
            if setting.shuffled:
                place = first + int(np.int64(below(stream, unused + arc, done - first + 1)))
                probes[done] = probes[place]
            probes[place] = arc
            done += 1
    if not setting.by_weight:
        return probes
    g = _at_ranks(setting.corners, setting.g, ranks)
    keys = np.empty(len(probes))
    for place, arc in enumerate(probes):
        keys[place] = (g[setting.owners[arc]] - 1) * setting.weights[arc]
    return probes[np.argsort(keys, kind="mergesort")]


@kernel
def _at_ranks(corners: Floats, values: Floats, ranks: Floats) -> Floats:
    """`np.interp`, which takes Numba seconds to compile."""
    found = np.empty(len(ranks))
    for v, y in enumerate(ranks):
        i = 0
        while i + 2 < len(corners) and corners[i + 1] <= y:
            i += 1
        found[v] = values[i] + (values[i + 1] - values[i]) * (y - corners[i]) / (corners[i + 1] - corners[i])
    return found


@kernel
def execute(setting: Setting, probes: Indices) -> tuple[Indices, Indices]:
    """The arcs taken, in order, and for each the victim of its owner, or -1.

    When z takes u, the execution without z is the same up to that probe, and from then on differs only
    in that u is free, until u is matched. So u's mate without z needs no second execution: it is the
    first neighbour probed while still free in this one.
    """
    never = len(probes)
    probed = np.empty(never, np.int64)
    matched = np.full(len(setting.partners), never)
    taken = np.empty(len(matched) // 2, np.int64)
    count = 0
    for time, arc in enumerate(probes):
        probed[arc] = time
        z, u = setting.owners[arc], setting.neighbours[arc]
        if matched[z] == never and matched[u] == never:
            matched[z] = matched[u] = time
            taken[count] = arc
            count += 1
    victims = np.full(count, -1)
    for step in range(count):
        z, u = setting.owners[taken[step]], setting.neighbours[taken[step]]
        earliest = never
        mate = -1
        for arc in range(setting.starts[u], setting.starts[u + 1]):
            x = setting.neighbours[arc]
            time = min(probed[arc], probed[setting.reverse[arc]])
            if x != z and time < min(earliest, matched[x]):
                earliest, mate = time, x
        if mate == setting.partners[u]:
            victims[step] = mate
    return taken[:count], victims


@kernel
def share(setting: Setting, ranks: Floats, taken: Indices, victims: Indices) -> tuple[Floats, Floats]:
    """Each vertex's gain, and the compensation paid at each step.

    A victim is topped up to h times the weight taken, counting only what it is sure to keep after paying
    a victim of its own. Without weights this is h for an unmatched victim and nothing otherwise.
    """
    g, h = _at_ranks(setting.corners, setting.g, ranks), _at_ranks(setting.corners, setting.h, ranks)
    gains, sure, paid = np.zeros(len(ranks)), np.zeros(len(ranks)), np.zeros(len(taken))
    for arc in taken:
        z, u, weight = setting.owners[arc], setting.neighbours[arc], setting.weights[arc]
        gains[z], sure[z] = g[z] * weight, (g[z] - h[z]) * weight
        gains[u] = sure[u] = (1 - g[z]) * weight
    for step, arc in enumerate(taken):
        z, v = setting.owners[arc], victims[step]
        if v >= 0:
            paid[step] = max(h[z] * setting.weights[arc] - sure[v], 0.0)
            gains[z] -= paid[step]
            gains[v] += paid[step]
    return gains, paid


@kernel
def accumulate(
    setting: Setting, groups: Indices, seed: U, first: int, count: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """Sums over samples: each vertex's gain, each group's squared gain, each arc's victims and payments."""
    vertex_gains, squares = np.zeros(len(groups)), np.zeros(groups.max() + 1)
    victim_counts, payments = np.zeros(len(setting.owners)), np.zeros(len(setting.owners))
    for sample in range(first, first + count):
        ranks, probes = draw(setting, seed, sample)
        taken, victims = execute(setting, probes)
        gains, paid = share(setting, ranks, taken, victims)
        group_gains = np.zeros(len(squares))
        for v, gain in enumerate(gains):
            vertex_gains[v] += gain
            group_gains[groups[v]] += gain
        for group, gain in enumerate(group_gains):
            squares[group] += gain * gain
        for step, arc in enumerate(taken):
            victim_counts[arc] += victims[step] >= 0
            payments[arc] += paid[step]
    return vertex_gains, squares, victim_counts, payments
