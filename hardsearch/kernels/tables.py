"""The tables that several kernels derive from an instance."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.compiling import kernel
from hardsearch.errors import InputError
from hardsearch.instances import Graph, Instance
from hardsearch.instances.arrays import Arrays, LinkTable, Records
from hardsearch.instances.caps import check_size
from hardsearch.instances.graph import decimal
from hardsearch.instances.links import BLOCK_JOIN, JOIN, PAIR, STAIRCASE, STAIRCASE_BACK, Pattern
from hardsearch.instances.sides import vertex_sides
from hardsearch.kernels.values import Table, Values
from hardsearch.rules import Rule

_PATTERNS = JOIN, BLOCK_JOIN, PAIR, STAIRCASE, STAIRCASE_BACK


def patterns_in(arrays: Arrays) -> set[Pattern]:
    return set(compress(_PATTERNS, _patterns(arrays.table.links).tolist()))


@kernel
def _patterns(links: Records) -> NDArray[np.bool_]:
    """Which of `_PATTERNS` occur."""
    found = np.zeros(5, np.bool_)
    for link in links:
        found[2 + link.later + 2 * link.earlier if link.by_index else int(link.blocks > 1)] = True
    return found


@kernel
def in_turns(arrays: Arrays, turns: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """The decision order in which the types take these turns."""
    order = np.empty(arrays.offsets[-1], np.uint32)
    place = 0
    for t in turns:
        for v in range(arrays.offsets[t], arrays.offsets[t + 1]):
            order[place], place = v, place + 1
    return order


@kernel
def two_sides(table: LinkTable, turns: NDArray[np.uint32]) -> NDArray[np.int8]:
    """Each type's side, where the first of a component to take its turn is on side 0.

    It is empty if the links between the types make an odd cycle.
    """
    sides = np.full(len(turns), -1, np.int8)
    queue = np.empty(len(turns), np.int64)
    end = 0
    for first in turns:
        if sides[first] >= 0:
            continue
        sides[first], queue[end], place, end = 0, first, end, end + 1
        while place < end:
            t = queue[place]
            place = place + 1
            for link in table.links[table.starts[t] : table.starts[t + 1]]:
                if sides[link.target] == sides[t]:
                    return sides[:0]
                if sides[link.target] < 0:
                    sides[link.target], queue[end], end = 1 - sides[t], link.target, end + 1
    return sides


class Flat(NamedTuple):
    """A blueprint of pairs and joins, in rows of one width, so that loops over them never vary in length.

    Row t of `shifts` has what to add to a vertex of type t to get each of its paired neighbours, and is
    filled up with 0. Row t of `joins` has the types joined to t, filled up with the number of types.
    """

    type_of: NDArray[np.uint16]
    offsets: Table
    shifts: Table
    joins: NDArray[np.uint32]


@kernel
def flat(arrays: Arrays) -> Flat:
    offsets, (starts, links) = arrays
    types = len(starts) - 1
    most_pairs = 1
    most_joins = 1
    for t in range(types):
        pairs = 0
        for link in links[starts[t] : starts[t + 1]]:
            pairs += link.by_index
        most_pairs, most_joins = max(most_pairs, pairs), max(most_joins, starts[t + 1] - starts[t] - pairs)
    type_of = np.empty(offsets[-1], np.uint16)
    shifts = np.zeros((types, most_pairs), np.int64)
    joins = np.full((types, most_joins), types, np.uint32)
    for t in range(types):
        type_of[offsets[t] : offsets[t + 1]] = t
        paired = joined = 0
        for link in links[starts[t] : starts[t + 1]]:
            if link.by_index:
                shifts[t, paired], paired = offsets[link.target] - offsets[t], paired + 1
            else:
                joins[t, joined], joined = link.target, joined + 1
    return Flat(type_of, offsets, shifts, joins)


def padded(rows: Iterable[Sequence[int]], filler: int = 0) -> Table:
    """Rows of any lengths as a table at least one column wide."""
    rows = list(rows)
    width = max(1, *map(len, rows))
    return np.array([[*row, *[filler] * (width - len(row))] for row in rows])


def widest(arrays: Arrays) -> int:
    """The most links of any type."""
    return int(np.diff(arrays.table.starts).max())


def links_seen(arrays: Arrays) -> int:
    """The number of links, summed over the vertices."""
    return int(np.diff(arrays.table.starts) @ arrays.counts)


def link_weights(instance: Instance) -> Values:
    """The weight of each arc, or of each link as its type lists it."""
    if isinstance(instance, Graph):
        return np.ones(2 * instance.edges) if instance.weights is None else instance.weights
    return np.array([link.weight for t in instance.types for link in t.links], np.float64)


def counted_weights(instance: Instance, rule: Rule) -> Values:
    """The distinct weights that the rule sees, in rising order."""
    return np.unique(link_weights(instance)) if rule.uses.weights else np.ones(1)


def common_weight(instance: Instance, rule: Rule) -> Fraction:
    """The weight of every edge. Only where there is one does the order of the ranks fix the matching."""
    weight, *others = counted_weights(instance, rule)[:2]
    if others:
        raise InputError("ranks are continuous, so unequal weights have no exact ratio; sample it instead")
    return decimal(weight)


def first_side(instance: Instance) -> NDArray[np.bool_]:
    """Whether each vertex is on the side of the first one of its component to decide."""
    check_size(instance.vertices)
    sides = instance.sides if isinstance(instance, Graph) else vertex_sides(instance)
    if sides is None:
        raise InputError("ranks on one side need a bipartite graph, and this one has an odd cycle")
    return sides == 0
