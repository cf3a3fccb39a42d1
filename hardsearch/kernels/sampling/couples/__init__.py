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

from hardsearch.instances.arrays import Arrays
from hardsearch.kernels.sampling.blueprints import BlueprintKernel
from hardsearch.kernels.sampling.couples import samples_in_lanes, types_in_lanes
from hardsearch.kernels.sampling.running_sums import padded_width
from hardsearch.kernels.streams import Ids, U
from hardsearch.kernels.values import Mates, Sampler, Table, Values
from hardsearch.rules import (
    Choice,
    Order,
    VertexIterative,
)

FEW_TYPES = 8


class OnCounts(BlueprintKernel[VertexIterative]):
    rules = (VertexIterative(Order.RANDOM, Choice.UNIFORM),)
    makes_matchings = False

    def on_arrays(self, arrays: Arrays, order: Ids) -> Sampler | None:
        pairs = arrays.table.partners
        return None if pairs is None or len(pairs) > types_in_lanes.MAX_TYPES else _sampler(arrays, pairs)


def _sampler(arrays: Arrays, pairs: Table) -> Sampler:
    rows = arrays.table.rows()
    counts = arrays.counts
    n = arrays.vertices
    joins = np.array([sum(1 << b for b in row["target"][~row["by_index"]].tolist()) for row in rows], U)
    if len(rows) <= FEW_TYPES:
        kernel, group = samples_in_lanes.sample_all, samples_in_lanes.LANES
        each = 1 + 0.3 * len(rows) + 0.03 * len(arrays.table.links)
    else:
        kernel, group = types_in_lanes.sample_all, types_in_lanes.GROUP
        each = 3 + padded_width(len(rows)) / 16

    def run(seed: U, first: int, sizes: Values, mates: Mates) -> None:
        assert not len(mates)
        kernel(counts, pairs, joins, seed, first, sizes)

    return Sampler(run, n, 50 + n * each, group)
