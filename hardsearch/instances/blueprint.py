"""An instance as a few types of vertex and the links between them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from numbers import Integral
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from hardsearch.errors import InputError, TooLargeError, unknown
from hardsearch.instances.drawable import Drawable
from hardsearch.instances.graph import Graph
from hardsearch.instances.limits import MAX_TYPES, MAX_WEIGHT, check_size

Kind = Literal["pair", "join", "staircase", "staircase-back"]

OPPOSITE: dict[Kind, Kind] = {
    "pair": "pair",
    "join": "join",
    "staircase": "staircase-back",
    "staircase-back": "staircase",
}


@dataclass(frozen=True)
class Link:
    """The neighbours that vertex i of a type has in the type `to`.

    They are vertex i (`pair`), all (`join`), all j >= i (`staircase`) or all j <= i (`staircase-back`,
    a staircase seen from its other end). The lowest index is the favourite, unless `descending`.
    """

    to: str
    kind: Kind
    descending: bool = False
    weight: float = 1.0


@dataclass(frozen=True)
class VertexType:
    """`count` vertices that rank their links alike, favourite first."""

    name: str
    count: int
    links: tuple[Link, ...]

    def __post_init__(self) -> None:
        if not isinstance(self.count, Integral) or self.count < 1:
            raise InputError(f"type {self.name!r} needs a whole count of at least 1, not {self.count!r}")
        object.__setattr__(self, "count", int(self.count))
        object.__setattr__(self, "links", tuple(self.links))


@dataclass(frozen=True)
class Turn:
    """A stretch of the decision order: all of one type, from the lowest index unless `descending`."""

    type: str
    descending: bool = False


@dataclass(frozen=True)
class Blueprint(Drawable):
    """A graph given by types. Both ends list a link, and two types share at most one.

    Vertices are numbered type by type. `order` is the decision order of the algorithms that take one,
    and None stands for the order of the vertices.

    >>> core = VertexType("core", 100, (Link("core", "join"), Link("leaf", "pair")))
    >>> Blueprint((core, VertexType("leaf", 100, (Link("core", "pair"),)))).edges
    5050
    """

    types: tuple[VertexType, ...]
    order: tuple[Turn, ...] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "types", tuple(self.types))
        if len(self.types) > MAX_TYPES:
            raise TooLargeError(f"{len(self.types):,} types are past the limit of {MAX_TYPES:,}")
        for number, vertex_type in enumerate(self.types):
            if self.index[vertex_type.name] != number:
                raise InputError(f"two types are called {vertex_type.name!r}")
        self._check_links()
        check_size(self.vertices)
        if self.edges == 0:
            raise InputError("the graph has no edges, so it has no ratio")
        if self.order is not None:
            object.__setattr__(self, "order", tuple(self.order))
            if sorted(turn.type for turn in self.order) != sorted(self.index):
                raise InputError("the decision order must name every type once")

    @cached_property
    def index(self) -> dict[str, int]:
        """Each type's number, by name."""
        return {vertex_type.name: number for number, vertex_type in enumerate(self.types)}

    @cached_property
    def offsets(self) -> tuple[int, ...]:
        """The number of each type's first vertex, and then the number of vertices."""
        return (0, *accumulate(vertex_type.count for vertex_type in self.types))

    @property
    def vertices(self) -> int:
        return self.offsets[-1]

    @cached_property
    def edges(self) -> int:
        return sum(self.link_edges(a, link) for a, _, link in self.each_link())

    @property
    def weighted(self) -> bool:
        return any(link.weight != 1 for _, _, link in self.each_link())

    @property
    def stochastic(self) -> bool:
        return False

    @cached_property
    def bipartite(self) -> bool:
        # Three vertices of each type show every odd cycle that more would.
        return self.with_counts([min(t.count, 3) for t in self.types]).expand().bipartite

    @property
    def decision_order(self) -> NDArray[np.int32]:
        stretches = []
        for turn in self.order or [Turn(t.name) for t in self.types]:
            a = self.index[turn.type]
            members = np.arange(self.offsets[a], self.offsets[a + 1], dtype=np.int32)
            stretches.append(members[::-1] if turn.descending else members)
        return np.concatenate(stretches)

    def each_link(self) -> Iterator[tuple[int, int, Link]]:
        """Every link once: the numbers a <= b of its types, and the link as a lists it."""
        for a, vertex_type in enumerate(self.types):
            for link in vertex_type.links:
                if a <= self.index[link.to]:
                    yield a, self.index[link.to], link

    def link_edges(self, a: int, link: Link) -> int:
        """The number of edges in a link of type number `a`."""
        count, b = self.types[a].count, self.index[link.to]
        if link.kind == "join":
            return count * (count - 1) // 2 if a == b else count * self.types[b].count
        return count if link.kind == "pair" else count * (count + 1) // 2

    def with_counts(self, counts: list[int]) -> Blueprint:
        """The same types and links at other sizes."""
        return replace(
            self, types=tuple(replace(t, count=c) for t, c in zip(self.types, counts, strict=True))
        )

    def expand(self) -> Graph:
        """The same instance as explicit lists. Vertex i of type B is called `B.i`."""
        check_size(self.vertices, self.edges)
        degrees, neighbours, weights = [], [], []
        for a, vertex_type in enumerate(self.types):
            blocks = [self._block(a, link) for link in vertex_type.links]
            table = np.hstack([np.empty((vertex_type.count, 0), np.int32), *blocks])
            degrees.append((table >= 0).sum(axis=1))
            neighbours.append(table[table >= 0])
            if self.weighted:
                row = np.repeat([link.weight for link in vertex_type.links], [b.shape[1] for b in blocks])
                weights.append(np.broadcast_to(row, table.shape)[table >= 0])
        return Graph(
            labels=tuple(f"{t.name}.{i}" for t in self.types for i in range(t.count)),
            starts=np.cumsum(np.concatenate([[0], *degrees])),
            neighbours=np.concatenate(neighbours),
            weights=np.concatenate(weights) if weights else None,
            order=None if self.order is None else self.decision_order,
        )

    def _block(self, a: int, link: Link) -> NDArray[np.int32]:
        """A row for each vertex of type `a`: its neighbours by this link in order, with -1 in the gaps."""
        b = self.index[link.to]
        i = np.arange(self.types[a].count, dtype=np.int32)[:, None]
        if link.kind == "pair":
            return i + self.offsets[b]
        j = np.arange(self.types[b].count, dtype=np.int32)[None, :: -1 if link.descending else 1]
        if link.kind == "join":
            linked = (j != i) | (a != b)
        else:
            linked = j >= i if link.kind == "staircase" else j <= i
        return np.where(linked, j + self.offsets[b], -1)

    def _check_links(self) -> None:
        listed = {(t.name, link.to): link for t in self.types for link in t.links}
        for t in self.types:
            for place, link in enumerate(t.links):
                between = f"the link from {t.name!r} to {link.to!r}"
                if link.kind not in OPPOSITE:
                    raise unknown("kind of link", link.kind, OPPOSITE)
                if link.to not in self.index:
                    raise unknown("type", link.to, self.index)
                if any(other.to == link.to for other in t.links[:place]):
                    raise InputError(f"repeated preference: type {t.name!r} lists {link.to!r} twice")
                if not 1 / MAX_WEIGHT <= link.weight <= MAX_WEIGHT:
                    raise InputError(f"the weight of {between} must be from 1e-100 to 1e100")
                if link.to == t.name and link.kind != "join":
                    raise InputError(f"{between} must be a join, as it links a type to itself")
                back = listed.get((link.to, t.name))
                if back is None:
                    raise InputError(f"one-sided preference: {between} is not listed by {link.to!r}")
                if back.kind != OPPOSITE[link.kind] or back.weight != link.weight:
                    raise InputError(f"{between} needs a {OPPOSITE[link.kind]} of the same weight back")
                if link.kind != "join" and t.count != self.types[self.index[link.to]].count:
                    raise InputError(f"{between} is a {link.kind}, so both types need the same count")


Instance = Graph | Blueprint
