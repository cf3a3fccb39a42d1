"""MRG on counts alone, for a blueprint of joins in which no type has two pair links.

MRG has no preferences, so the free vertices of a type differ only in whether they are in a *couple*: with
their pair free too. A sample is then a walk on two counts for each type, and needs no memory for vertices.
Step s makes one match: word 2s of the stream draws the decider among the vertices with a free neighbour, and
word 2s + 1 its choice. Either is counted off type by type, those in couples first; the decider's own pair
comes before all.

Two kernels make the very same samples. One has a sample in each lane of a vector, and loops over the types.
The other has a type in each lane, which is faster from about ten types on.
"""

import numpy as np

from hardsearch.algorithms.algorithm import Mates, Sampler, Values
from hardsearch.algorithms.engines.couples import samples_in_lanes, types_in_lanes
from hardsearch.algorithms.engines.engine import Engine
from hardsearch.algorithms.engines.running_sums import padded_width
from hardsearch.algorithms.engines.streams import U
from hardsearch.instances.arrays import Arrays
from hardsearch.instances.links import JOIN, PAIR

FEW_TYPES = 8


def engine(by_vertices: Engine) -> Engine:
    """Matchings, which need vertices, are left to the other engine."""
    return Engine(frozenset({PAIR, JOIN}), lambda arrays: _sampler(arrays, by_vertices.build(arrays)), _fits)


def in_couples(arrays: Arrays) -> bool:
    return all(row["by_index"].sum() <= 1 for row in arrays.table.rows())


def _fits(arrays: Arrays) -> bool:
    return len(arrays.offsets) - 1 <= types_in_lanes.MAX_TYPES and in_couples(arrays)


def _sampler(arrays: Arrays, by_vertices: Sampler) -> Sampler:
    rows, counts, n = arrays.table.rows(), np.diff(arrays.offsets), int(arrays.offsets[-1])
    pairs = np.array([[*row["target"][row["by_index"]].tolist(), -1][0] for row in rows])
    joins = np.array([sum(1 << b for b in row["target"][~row["by_index"]].tolist()) for row in rows], U)
    if len(rows) <= FEW_TYPES:
        kernel, group = samples_in_lanes.sample_all, samples_in_lanes.LANES
        each = 1 + 0.3 * len(rows) + 0.03 * len(arrays.table.links)
    else:
        kernel, group = types_in_lanes.sample_all, types_in_lanes.GROUP
        each = 3 + padded_width(len(rows)) / 16

    def run(seed: U, first: int, sizes: Values, _: Mates) -> None:
        kernel(counts, pairs, joins, seed, first, sizes)

    return Sampler(run, n, 50 + n * each, group, by_vertices=by_vertices)
