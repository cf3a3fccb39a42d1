"""The one lowering of a blueprint into typed arrays. Every kernel and solver starts from these."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.errors import InputError
from hardsearch.instances.blueprint import Blueprint
from hardsearch.instances.caps import check_size
from hardsearch.instances.graph import Graph
from hardsearch.instances.links import Pattern

Records = NDArray[np.void]
"""An array with named fields: `array[k].name` in a kernel, and `array["name"]` outside."""

# A link as one end lists it. The flags are those of its `Pattern`.
LINK = np.dtype(
    [
        ("target", np.uint32),  # the number of the type at the other end
        ("by_index", np.bool_),
        ("earlier", np.bool_),
        ("later", np.bool_),
        ("descending", np.bool_),
        ("blocks", np.float64),  # a float, since a limit takes more blocks than a word can count
        ("weight", np.float64),
    ],
    align=True,
)


class LinkTable(NamedTuple):
    """Type a has `links[starts[a]:starts[a + 1]]`, favourite first. It does not depend on the counts."""

    starts: NDArray[np.int64]
    links: Records

    def rows(self) -> list[Records]:
        return np.split(self.links, self.starts[1:-1])

    @property
    def owners(self) -> NDArray[np.int64]:
        """The type that lists each link."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    @property
    def finest(self) -> NDArray[np.int64]:
        """By type, the most blocks of any of its links."""
        finest = np.ones(len(self.starts) - 1, np.int64)
        np.maximum.at(finest, self.owners, self.links["blocks"].astype(np.int64))
        return finest

    @property
    def partners(self) -> NDArray[np.int64] | None:
        """By type, the one that it has a pair link to, or else -1. None if some type has two."""
        partners = np.full(len(self.starts) - 1, -1)
        paired = self.links["by_index"]
        partners[self.owners[paired]] = self.links["target"][paired]
        return partners if (partners >= 0).sum() == paired.sum() else None


class Arrays(NamedTuple):
    """An instance to sample. Type a has the vertices from `offsets[a]` up to `offsets[a + 1]`."""

    offsets: NDArray[np.int64]
    table: LinkTable

    @property
    def vertices(self) -> int:
        return int(self.offsets[-1])

    @property
    def counts(self) -> NDArray[np.int64]:
        return np.diff(self.offsets)

    def type_of(self) -> NDArray[np.uint32]:
        """Each vertex's type."""
        return np.repeat(np.arange(len(self.offsets) - 1, dtype=np.uint32), self.counts)


def link_table(blueprint: Blueprint, takes: Collection[Pattern], reader: str) -> LinkTable:
    """The links for a `reader` that understands the patterns in `takes`. Any other is refused."""
    rows = []
    for vertex_type in blueprint.types:
        for link in vertex_type.links:
            if (pattern := link.pattern) not in takes:
                raise InputError(
                    f"{reader} cannot handle the {pattern.name} from {vertex_type.name!r} to {link.to!r}"
                )
            flags = pattern.by_index, pattern.earlier, pattern.later, link.descending and not pattern.single
            rows.append((blueprint.index[link.to], *flags, link.blocks, link.weight))
    return LinkTable(np.cumsum([0, *(len(t.links) for t in blueprint.types)]), np.array(rows, LINK))


def lower(blueprint: Blueprint) -> Arrays:
    """The links with the counts, for a kernel that has seen that it knows their patterns."""
    check_size(blueprint.vertices)
    return Arrays(np.array(blueprint.offsets), link_table(blueprint, blueprint.patterns, "a kernel"))


def lower_lists(graph: Graph) -> Arrays:
    """Explicit lists as a blueprint with a type for each vertex, and a pair link for each edge."""
    links = np.zeros(len(graph.neighbours), LINK)
    links["target"], links["by_index"], links["blocks"] = graph.neighbours, True, 1
    links["weight"] = 1 if graph.weights is None else graph.weights
    return Arrays(np.arange(graph.vertices + 1), LinkTable(graph.starts, links))
