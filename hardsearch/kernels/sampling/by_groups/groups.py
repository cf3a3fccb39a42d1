"""The free vertices of a blueprint, counted in groups whose members are interchangeable.

A *group* is the free vertices of one type, in one of its finest blocks, that have the same number of free
neighbours by pair links. Types with a pair link between them are cut into the same blocks, and into single
vertices if one of them has a second pair link. A *pool* is the free vertices of one type in one block of one
of its joins. So a degree is that number plus the sizes of a few pools, and no edge or vertex is ever listed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.bits import high_product
from hardsearch.compiling import kernel, lean_inlined, signed
from hardsearch.instances.arrays import Arrays, Records
from hardsearch.kernels.streams import ONE, U, word
from hardsearch.kernels.values import Table

TYPE = np.dtype(
    [
        ("blocks", np.int64),  # the finest
        ("width", np.int64),  # of one of those
        ("first_group", np.int64),  # a block has a group for each number of free pair links, from 0 up
        ("first_arc", np.int64),
        ("pairs", np.int64),  # these arcs come first
        ("end_arc", np.int64),
        ("in_clique", np.int64),  # 1 if it is joined to itself, as a vertex is then in a pool that it sees
    ]
)
# A link as one end lists it. The joins of one type that have the same blocks share their pools.
ARC = np.dtype(
    [
        ("target", np.int64),
        ("blocks", np.int64),
        ("span", np.int64),  # the type's finest blocks in one of those
        ("pools", np.int64),  # the number of the first, at this end
        ("keeps_pools", np.int64),  # 1 for the first of the joins that share them
        ("back", np.int64),  # the same link as the other end lists it
    ]
)
GROUP = np.dtype([("type", np.uint16), ("pairs", np.uint16), ("block", np.uint32)])

NO_LOG = np.empty(0, np.int64)


class Layout(NamedTuple):
    types: Records
    arcs: Records
    groups: Records
    pools: int


class Free(NamedTuple):
    """One execution's state."""

    in_group: Table
    in_pool: Table
    drawn: NDArray[np.uint64]  # the sample's stream, and the number of its words that have been read
    log: Table  # the number of matched vertices, and then their types in order; empty if that is not wanted


@kernel
def layout(arrays: Arrays) -> Layout:
    offsets, (starts, links) = arrays
    types = np.zeros(len(starts) - 1, TYPE)
    arcs = np.zeros(len(links), ARC)
    pools = 0
    for t in range(len(types)):
        own = types[t]
        own.blocks, own.first_arc, own.end_arc = 1, starts[t], starts[t]
        for is_pair in (True, False):
            for link in links[starts[t] : starts[t + 1]]:
                if link.by_index != is_pair:
                    continue
                arc = arcs[own.end_arc]
                arc.target, arc.blocks, arc.pools, arc.keeps_pools = (
                    link.target,
                    link.blocks,
                    pools,
                    not is_pair,
                )
                for other in arcs[own.first_arc + own.pairs : own.end_arc]:
                    if other.blocks == arc.blocks:
                        arc.pools, arc.keeps_pools = other.pools, 0
                pools += arc.keeps_pools * arc.blocks
                own.blocks, own.in_clique = max(own.blocks, arc.blocks), own.in_clique | (arc.target == t)
                own.pairs, own.end_arc = own.pairs + is_pair, own.end_arc + 1
        if own.pairs > 1:
            own.blocks = offsets[t + 1] - offsets[t]
    for t in range(len(types)):  # one pass will do, as a type with a second pair link is as fine as can be
        own = types[t]
        for arc in arcs[own.first_arc : own.first_arc + own.pairs]:
            own.blocks = max(own.blocks, types[arc.target].blocks)
    count = 0
    for t in range(len(types)):
        own = types[t]
        own.width, own.first_group = (offsets[t + 1] - offsets[t]) // own.blocks, count
        count += own.blocks * (own.pairs + 1)
        for arc in arcs[own.first_arc : own.end_arc]:
            arc.span, arc.back = own.blocks // arc.blocks, starts[arc.target]
            while arcs[arc.back].target != t:
                arc.back += 1
    groups = np.empty(count, GROUP)
    for t in range(len(types)):
        for place in range(types[t].blocks * (types[t].pairs + 1)):
            group = groups[types[t].first_group + place]
            group.type, (group.block, group.pairs) = t, divmod(place, types[t].pairs + 1)
    return Layout(types, arcs, groups, pools)


def allocate(plan: Layout, log: Table = NO_LOG) -> Free:
    counts = np.empty(len(plan.groups), np.int64), np.empty(plan.pools, np.int64)
    return Free(*counts, np.empty(2, np.uint64), log)


@lean_inlined
def note_matched(plan: Layout, free: Free, group: int) -> None:
    if len(free.log):
        free.log[0] += 1
        free.log[free.log[0]] = plan.groups[U(group)].type


@lean_inlined
def reset(plan: Layout, free: Free, stream: U) -> None:
    free.drawn[0], free.drawn[1] = stream, 0
    for group in range(U(len(plan.groups))):
        own = plan.types[plan.groups[group].type]
        free.in_group[group] = own.width * (plan.groups[group].pairs == own.pairs)
    for own in plan.types:
        for arc in plan.arcs[own.first_arc : own.end_arc]:
            for block in range(arc.keeps_pools * arc.blocks):
                free.in_pool[arc.pools + block] = arc.span * own.width


@lean_inlined
def next_word(free: Free) -> U:
    free.drawn[1] += ONE
    return word(free.drawn[0], free.drawn[1] - ONE)


@lean_inlined
def next_below(free: Free, bound: int) -> int:
    return signed(high_product(next_word(free), U(bound)))


@lean_inlined
def next_uniform(free: Free) -> float:
    return signed(next_word(free) >> U(11)) * 2.0**-53


@lean_inlined
def block_seen(plan: Layout, group: int, arc: int) -> int:
    """The block of this join that the group lies in."""
    return signed(plan.groups[U(group)].block // np.uint32(plan.arcs[U(arc)].span))


@lean_inlined
def groups_seen(plan: Layout, arc: int, block: int) -> tuple[int, int]:
    """The range of the groups at the far end of this block of a join."""
    far = plan.types[U(plan.arcs[U(arc)].target)]
    count = plan.arcs[U(plan.arcs[U(arc)].back)].span * (far.pairs + 1)
    return far.first_group + block * count, far.first_group + (block + 1) * count


@lean_inlined
def pool_seen(plan: Layout, free: Free, arc: int, block: int) -> int:
    """The free vertices at the far end of this block of a join."""
    return signed(free.in_pool[U(plan.arcs[U(plan.arcs[U(arc)].back)].pools + block)])


@lean_inlined
def degree_of(plan: Layout, free: Free, group: int) -> int:
    own = plan.types[plan.groups[U(group)].type]
    degree = plan.groups[U(group)].pairs - own.in_clique
    for arc in range(own.first_arc + own.pairs, own.end_arc):
        degree += pool_seen(plan, free, arc, block_seen(plan, group, arc))
    return signed(degree)


@lean_inlined
def partner(plan: Layout, free: Free, group: int, arc: int) -> int:
    """The group of a member's neighbour by this pair link, or -1 if that is matched."""
    far, own = plan.types[U(plan.arcs[U(arc)].target)], plan.groups[U(group)]
    first = far.first_group + own.block * (far.pairs + 1)
    found = -1
    for pairs in range(1, far.pairs + 1):
        found = first + pairs if free.in_group[U(first + pairs)] else found
    return found if own.pairs else -1


@lean_inlined
def any_in_pool(plan: Layout, free: Free, arc: int, block: int, place: int) -> int:
    """The group of a uniform vertex at the far end of this block of a join, given a uniform `place` there."""
    far = plan.types[U(plan.arcs[U(arc)].target)]
    span = plan.arcs[U(plan.arcs[U(arc)].back)].span
    start, end = groups_seen(plan, arc, block)
    while span > 4 and pool_seen(plan, free, arc, block) > 2 * far.width:  # quicker than to count them off
        group = start + next_below(free, span) * (far.pairs + 1)
        place = next_below(free, far.width)
        for pairs in range(far.pairs + 1):
            place -= free.in_group[U(group + pairs)]
            if place < 0:
                return group + pairs
    for group in range(start, end):
        place -= free.in_group[U(group)]
        if place < 0:
            return group
    return -1


@lean_inlined
def remove(plan: Layout, free: Free, group: int) -> None:
    """Take a member out of its group and its pools, and move its free partners down a group."""
    own = plan.types[plan.groups[U(group)].type]
    for arc in range(own.first_arc, own.first_arc + own.pairs):
        other = partner(plan, free, group, arc)
        if other >= 0:
            free.in_group[U(other)] -= 1
            free.in_group[U(other - 1)] += 1
    free.in_group[U(group)] -= 1
    for arc in range(own.first_arc + own.pairs, own.end_arc):
        pool = plan.arcs[U(arc)].pools + block_seen(plan, group, arc)
        free.in_pool[U(pool)] -= plan.arcs[U(arc)].keeps_pools
