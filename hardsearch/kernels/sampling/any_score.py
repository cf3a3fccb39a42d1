"""Any score of an edge on a blueprint, without listing its edges.

It follows best edges as `by_scores` does, and makes the same matchings. But a score that may rise must be
asked about every free neighbour. So each *group*, one of a type's finest blocks, keeps its free vertices
together in the order of their ranks, and a join scans those.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from hardsearch.compiling import kernel, signed
from hardsearch.instances.arrays import Arrays
from hardsearch.instances.links import BLOCK_JOIN, JOIN, PAIR
from hardsearch.kernels.calling import call
from hardsearch.kernels.sampling.any_links import span
from hardsearch.kernels.sampling.by_scores import UNDEFINED, ScoringKernel
from hardsearch.kernels.sampling.outcomes import blaming, note_match
from hardsearch.kernels.streams import BATCH, Ids, U, rank_vertices, rising_ranks, stream_of
from hardsearch.kernels.values import Mates, Sampler, Table, Values
from hardsearch.rules import EdgeScore
from hardsearch.rules.edge_score import CompiledScore


class Groups(NamedTuple):
    arrays: Arrays
    type_of: Ids
    group_of: Ids
    starts: Table  # each group's first vertex
    weighted: bool


class ByGroups(ScoringKernel):
    rules = (EdgeScore,)
    patterns = frozenset({PAIR, JOIN, BLOCK_JOIN})
    stream = "groups"

    def on_arrays(self, arrays: Arrays, order: Ids) -> Sampler:
        counts = arrays.counts
        links = arrays.table.links
        finest = arrays.table.finest
        sizes = np.repeat(counts // finest, finest)
        group_of = np.repeat(np.arange(len(sizes), dtype=np.uint32), sizes)
        groups = Groups(arrays, arrays.type_of(), group_of, np.r_[0, sizes.cumsum()], self.rule.uses.weights)
        seen = np.where(links["by_index"], 1, (counts + 4 * finest)[links["target"]] / links["blocks"])
        cost = 50 + 80 * len(group_of) + 0.8 * float(counts[arrays.table.owners] @ seen)
        run = blaming(self.rule.function.name, partial(_probe, self.score, groups), UNDEFINED)
        return Sampler(run, len(group_of), cost)


class _Scratch(NamedTuple):
    by_rank: Ids
    rank_of: Table
    free: Table  # places in `by_rank`: first the free ones by group, and then all, for the pair links
    free_ranks: Values  # the ranks at those places
    path: Table
    ends: Table  # of each group's free places
    picks: Ids


# `_probe` is compiled again for a user's score in every process. So what needs no score is in other kernels.
@kernel
def _scratch(groups: Groups) -> _Scratch:
    n = len(groups.type_of)
    by_rank, rank_of, path = np.empty(n, np.uint32), np.empty(n, np.int64), np.empty(n + 1, np.int64)
    ends = groups.starts.copy()
    picks = np.empty(BATCH, np.uint32)
    return _Scratch(by_rank, rank_of, np.arange(-n, n), np.empty(2 * n), path, ends, picks)


@kernel
def _draw(scratch: _Scratch, groups: Groups, seed: U, sample: int) -> None:
    by_rank, rank_of, free, free_ranks, _, ends, picks = scratch
    stream = stream_of(seed, sample)
    n = len(by_rank)
    group_of = groups.group_of
    rank_vertices(by_rank, rank_of, picks, stream)
    rising_ranks(free_ranks[n:], stream)
    for group in range(len(ends)):
        ends[group] = groups.starts[group]
    for rank in range(n):
        end = ends[group_of[by_rank[rank]]]
        free[end], free_ranks[end], ends[group_of[by_rank[rank]]] = rank, free_ranks[n + rank], end + 1


@kernel
def _remove(scratch: _Scratch, groups: Groups, gone: int) -> None:
    by_rank, rank_of, free, free_ranks, _path, ends, _picks = scratch
    home = groups.group_of[gone]
    place = groups.starts[home]
    while free[place] != rank_of[gone]:
        place += 1
    rank_of[gone], ends[home] = len(by_rank), ends[home] - 1
    for at in range(U(place), U(ends[home])):
        free[at], free_ranks[at] = free[at + U(1)], free_ranks[at + U(1)]


@kernel
def _probe(score: CompiledScore, groups: Groups, seed: U, first: int, values: Values, mates: Mates) -> None:
    (offsets, (rows, links)), type_of, group_of, starts, weighted = groups
    by_rank, rank_of, free, free_ranks, path, ends, _ = scratch = _scratch(groups)
    n = len(type_of)
    for sample in range(len(values)):
        _draw(scratch, groups, seed, first + sample)
        total, visits = 0.0, 0
        path[0] = n  # as is the rank of a matched vertex
        for root in range(n):
            path[1], depth = root, signed(rank_of[by_rank[root]] < n)
            while depth and total == total:
                own = path[depth]
                v = signed(by_rank[path[depth]])
                t = signed(type_of[v])
                y = free_ranks[n + own]
                best = -np.inf
                lowest = n
                chosen = 0.0
                for arc in range(rows[t], rows[t + 1]):
                    weight = links[arc].weight if weighted else 1.0
                    low, high = span(offsets, links[arc], t, v)
                    for group in range(int(group_of[low]), int(group_of[high - 1]) + 1):
                        begin, end = starts[group], ends[group]
                        if links[arc].by_index:
                            begin, end = n + rank_of[low], n + min(rank_of[low] + 1, n)
                        for at in range(U(begin), U(end)):
                            if free[at] != own:
                                z = free_ranks[at]
                                value = np.float64(call(score, weight, min(y, z), max(y, z)))
                                if not value <= best or (value == best and free[at] < lowest):
                                    best = value
                                    lowest = free[at]
                                    chosen = weight
                                    total = total if value == value else np.nan
                if lowest == n:
                    depth -= 1
                elif lowest == path[depth - 1]:
                    total = total + chosen
                    depth = depth - 2
                    u = signed(by_rank[lowest])
                    _remove(scratch, groups, v)
                    _remove(scratch, groups, u)
                    note_match(mates, sample, v, u)
                elif depth < n and visits < n:
                    depth, visits = depth + 1, visits + 1
                    path[depth] = lowest
                else:  # only scores that change from call to call can lead in a circle
                    total = np.nan
        values[sample] = total
