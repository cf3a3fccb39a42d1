"""How a blueprint meets its kernel, and the tables that several kernels derive from its arrays."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.algorithms.algorithm import Sampler
from hardsearch.instances import Blueprint
from hardsearch.instances.arrays import Arrays, lower
from hardsearch.instances.links import Pattern

Table = NDArray[np.int64]


@dataclass(frozen=True)
class Engine:
    """A kernel for blueprints: the patterns of link that it `takes`, and whatever else must hold to `fit`."""

    takes: frozenset[Pattern]
    build: Callable[[Arrays], Sampler]
    fits: Callable[[Arrays], bool] = lambda _: True


def first_fitting(blueprint: Blueprint, *engines: Engine) -> Sampler:
    """The sampler of the first engine that can run the blueprint. What none of them takes is refused."""
    arrays = lower(blueprint, frozenset().union(*(engine.takes for engine in engines)), "this algorithm")
    return next(e for e in engines if blueprint.patterns <= e.takes and e.fits(arrays)).build(arrays)


class Flat(NamedTuple):
    """A blueprint of pairs and joins, in rows of one width, so that loops over them never vary in length.

    Row t of `shifts` has what to add to a vertex of type t to get each of its paired neighbours, and is
    filled up with 0. Row t of `joins` has the types joined to t, filled up with the number of types.
    """

    type_of: NDArray[np.uint16]
    offsets: Table
    shifts: Table
    joins: NDArray[np.uint32]


def flat(arrays: Arrays) -> Flat:
    offsets, rows = arrays.offsets, arrays.table.rows()
    shifts = padded(
        (offsets[row["target"][row["by_index"]]] - offsets[a]).tolist() for a, row in enumerate(rows)
    )
    joins = padded((row["target"][~row["by_index"]].tolist() for row in rows), len(rows))
    return Flat(arrays.type_of(np.uint16), offsets, shifts, joins.astype(np.uint32))


def padded(rows: Iterable[Sequence[int]], filler: int = 0) -> Table:
    """Rows of any lengths as a table at least one column wide."""
    rows = list(rows)
    width = max(1, *map(len, rows))
    return np.array([[*row, *[filler] * (width - len(row))] for row in rows])


def widest(arrays: Arrays) -> int:
    """The most links of any type."""
    return int(np.diff(arrays.table.starts).max())
