"""The walk on counts for many types.

The types lie along vectors, so a step has no loop over them. Each part of a step waits for the part before,
so several samples take turns, which keeps the processor busy.
"""

from typing import NamedTuple

import numpy as np

from hardsearch.bits import choose, high_product
from hardsearch.compiling import kernel, lean_helper, lean_inlined
from hardsearch.instances.arrays import Records
from hardsearch.kernels.sampling.running_sums import WIDTH, item_at, sum_chosen
from hardsearch.kernels.streams import ONE, Ids, U, stream_of, word
from hardsearch.kernels.values import Table, Values, Words

GROUP = 8  # samples that take turns
MAX_TYPES = 64  # a type's joins are one word
ROW = 80  # a sample's counts: one for each type, and then NOBODY's, which stay 0
NOBODY = MAX_TYPES

TYPE = np.dtype([("count", np.uint32), ("partner", np.uint32), ("joins", np.uint64)])
SAMPLE = np.dtype(
    [
        (name, np.uint64)
        for name in (
            "number",  # among those of this call
            "stream",
            "row",  # where its counts start
            "matches",
            "open",  # the mask of the types whose vertices have a free neighbour by a join
            "total",  # of those that the next draw is among
            "decider",  # its type
            "in_couple",
        )
    ]
)


class _Counts(NamedTuple):
    """A ROW for each sample of the group."""

    free: Ids
    coupled: Ids
    zeros: Ids
    sums: Ids  # of what is being drawn from; the place before a row holds 0


@kernel
def sample_all(by_type: Table, pairs: Table, joins: Words, seed: U, first: int, sizes: Values) -> None:
    types = np.zeros(len(pairs), TYPE)
    width = U(WIDTH * -(-len(pairs) // WIDTH))
    for a in range(len(types)):
        types[a].count, types[a].partner, types[a].joins = (
            by_type[a],
            pairs[a] if pairs[a] >= 0 else NOBODY,
            joins[a],
        )
    room = np.zeros(4 * (GROUP + 1) * ROW + WIDTH, np.uint32)
    start = -room.ctypes.data % U(64) // U(4)  # on a cache line, so that no vector straddles two
    parts = room[start : start + U(4 * (GROUP + 1) * ROW)].reshape(4, -1)
    counts = _Counts(parts[0], parts[1], parts[2], parts[3])
    _walk(types, width, counts, np.zeros(GROUP, SAMPLE), seed, first, sizes)


@lean_helper
def _walk(
    types: Records, width: U, counts: _Counts, samples: Records, seed: U, first: int, sizes: Values
) -> None:
    free, coupled, zeros, sums = counts
    for done in range(0, len(sizes), GROUP):
        going = min(GROUP, len(sizes) - done)
        for s in range(going):
            sample = samples[s]
            sample.number, sample.row, sample.matches = done + s, (s + 1) * ROW, 0
            sample.stream = stream_of(seed, first + done + s)
            for a in range(len(types)):
                free[sample.row + U(a)] = types[a].count
                coupled[sample.row + U(a)] = types[a].count * (types[a].partner != NOBODY)
            sample.open = _open_types(types, free, sample.row)
        going = _finish(types, counts, samples, going, sizes)
        while going:
            for s in range(U(going)):
                samples[s].total = _sum(sums, free, coupled, samples[s].row, width, samples[s].open)
            for s in range(U(going)):
                _remove_decider(types, width, counts, samples[s])
            for s in range(U(going)):
                sample = samples[s]
                sample.total = _sum(sums, free, zeros, sample.row, width, types[sample.decider].joins)
            scarce = False
            for s in range(U(going)):
                scarce |= _remove_choice(types, width, counts, samples[s])
            if scarce:
                going = _finish(types, counts, samples, going, sizes)


@lean_inlined
def _sum(sums: Ids, yes: Ids, no: Ids, row: U, width: U, mask: U) -> U:
    total = sum_chosen(sums, yes, no, row, mask, U(0))
    passed = U(WIDTH)
    while passed < width:
        total = sum_chosen(sums, yes, no, row + passed, mask >> passed, total)
        passed += U(WIDTH)
    return U(total)


@lean_inlined
def _remove_decider(types: Records, width: U, counts: _Counts, sample: np.record) -> None:
    place = high_product(word(sample.stream, U(2) * sample.matches), sample.total)
    row = sample.row
    a = item_at(counts.sums, row, width, place)
    in_couple = U(place - counts.sums[row + a - ONE] < counts.coupled[row + a])
    counts.free[row + a] -= ONE
    counts.coupled[row + a] -= in_couple
    counts.coupled[row + types[a].partner] -= in_couple
    sample.decider, sample.in_couple = a, in_couple


@lean_inlined
def _remove_choice(types: Records, width: U, counts: _Counts, sample: np.record) -> bool:
    """Returns whether a type is down to its last vertex or none, so that a join may have closed."""
    row = sample.row
    options = sample.total + sample.in_couple
    place = high_product(word(sample.stream, U(2) * sample.matches + ONE), options)
    takes_pair = place < sample.in_couple
    place = place - sample.in_couple
    b = choose(takes_pair, types[sample.decider].partner, item_at(counts.sums, row, width, place))
    in_couple = U(place - counts.sums[row + b - ONE] < counts.coupled[row + b]) & U(not takes_pair)
    counts.free[row + b] -= ONE
    counts.coupled[row + b] -= in_couple
    counts.coupled[row + types[b].partner] -= in_couple
    sample.matches += ONE
    return bool(min(counts.free[row + b], counts.free[row + sample.decider]) <= 1)


@lean_helper
def _finish(types: Records, counts: _Counts, samples: Records, going: int, sizes: Values) -> int:
    """End the samples that have no open join, as every couple left will match. Returns how many go on."""
    for s in range(going - 1, -1, -1):
        sample = samples[s]
        sample.open = _open_types(types, counts.free, sample.row)
        if not sample.open:
            sizes[sample.number] = sample.matches
            for a in range(len(types)):
                sizes[sample.number] += counts.coupled[sample.row + U(a)] / 2
            going -= 1
            samples[s] = samples[going]
    return going


@lean_helper
def _open_types(types: Records, free: Ids, row: U) -> U:
    present = mask = U(0)
    for a in range(U(len(types))):
        present |= U(free[row + a] > 0) << a
    for a in range(U(len(types))):
        others = present & ~(U(free[row + a] == 1) << a)
        mask |= U(types[a].joins & others != 0) << a
    return mask & present
