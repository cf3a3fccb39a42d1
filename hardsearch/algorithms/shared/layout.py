"""A blueprint as the tables that kernels read."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.algorithms.shared.streams import Ids
from hardsearch.compiling import inlined
from hardsearch.instances import Blueprint

Table = NDArray[np.int64]

FROM_OWN, TO_OWN, DESCENDING = 1, 2, 4  # vertex i sees from index i on, up to index i, highest first
PAIR = FROM_OWN | TO_OWN
_SHAPES = {"join": 0, "staircase": FROM_OWN, "staircase-back": TO_OWN, "pair": PAIR}


class Spans(NamedTuple):
    """Links of any kind. Type t has the links `starts[t]` to `starts[t + 1]`, favourite first."""

    type_of: Ids
    offsets: Table
    starts: Table
    targets: Ids
    shapes: NDArray[np.uint8]


class Flat(NamedTuple):
    """A blueprint of pairs and joins, in rows of one width, so that loops over them never vary in length.

    Row t of `shifts` has what to add to a vertex of type t to get each of its paired neighbours, and is
    filled up with 0. Row t of `joins` has the types joined to t, filled up with the number of types.
    """

    type_of: NDArray[np.uint16]
    offsets: Table
    shifts: Table
    joins: Ids


def has_staircase(blueprint: Blueprint) -> bool:
    return any(link.kind == "staircase" for t in blueprint.types for link in t.links)


def spans(blueprint: Blueprint) -> Spans:
    links = [link for t in blueprint.types for link in t.links]
    return Spans(
        _type_of(blueprint, np.uint32),
        np.array(blueprint.offsets),
        np.cumsum([0, *(len(t.links) for t in blueprint.types)]),
        np.array([blueprint.index[link.to] for link in links], np.uint32),
        np.array(
            [_SHAPES[k.kind] | DESCENDING * (k.descending and k.kind != "pair") for k in links], np.uint8
        ),
    )


def flat(blueprint: Blueprint) -> Flat:
    offsets, index = blueprint.offsets, blueprint.index
    shifts = padded(
        [offsets[index[link.to]] - offsets[a] for link in t.links if link.kind == "pair"]
        for a, t in enumerate(blueprint.types)
    )
    joins = padded(([index[k.to] for k in t.links if k.kind == "join"] for t in blueprint.types), len(index))
    type_of = _type_of(blueprint, np.uint16)
    return Flat(type_of, np.array(offsets), shifts, joins.astype(np.uint32))


def padded(rows: Iterable[Sequence[int]], filler: int = 0) -> Table:
    """Rows of any lengths as a table at least one column wide."""
    rows = list(rows)
    width = max(1, *map(len, rows))
    return np.array([[*row, *[filler] * (width - len(row))] for row in rows])


def widest(blueprint: Blueprint) -> int:
    return max(len(t.links) for t in blueprint.types)


def _type_of(blueprint: Blueprint, dtype: type) -> NDArray:
    return np.repeat(np.arange(len(blueprint.types), dtype=dtype), [t.count for t in blueprint.types])


@inlined
def span(offsets: Table, target: int, shape: int, i: int) -> tuple[int, int]:
    """The vertices low <= u < high that vertex i of a type sees by one link."""
    low = offsets[target] + (i if shape & FROM_OWN else 0)
    high = offsets[target] + i + 1 if shape & TO_OWN else offsets[target + 1]
    return low, high
