"""An instance as a few types of vertex and the links between them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from numbers import Integral
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.errors import InputError, TooLargeError, unknown
from hardsearch.instances.caps import MAX_COUNT, MAX_TYPES, MAX_WEIGHT, check_size
from hardsearch.instances.drawable import Drawable
from hardsearch.instances.graph import Graph
from hardsearch.instances.links import Link, Pattern


@dataclass(frozen=True)
class VertexType:
    """A set of vertices of a `Blueprint` that all have the same links and rank them alike.

    Parameters
    ----------
    name : str
        The name by which a `Link` or a `Turn` refers to it.
    count : int
        The number of its vertices, which are indexed from 0.
    links : sequence of Link
        Their neighbours in each type, favourite link first.
    online : bool, default False
        For online matching, whether these vertices arrive.
    weight : float, default 1.0
        For online matching, the weight of each of these vertices, if they are offline.

    Examples
    --------
    A clique whose vertices prefer each other to their pendants:

    >>> import hardsearch
    >>> from hardsearch import Link, VertexType
    >>> core = VertexType("core", 3, [Link("core", "join"), Link("leaf", "pair")])
    >>> leaf = VertexType("leaf", 3, [Link("core", "pair")])
    >>> hardsearch.Blueprint([core, leaf]).expand().preferences()["core.0"]
    ['core.1', 'core.2', 'leaf.0']
    """

    name: str
    count: int
    links: tuple[Link, ...]
    online: bool = False
    weight: float = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.count, Integral) or self.count < 1:
            raise InputError(f"type {self.name!r} needs a whole count of at least 1, not {self.count!r}")
        if self.count > MAX_COUNT:
            raise TooLargeError(f"the count of type {self.name!r} is past the limit of {MAX_COUNT:.0e}")
        if not 1 / MAX_WEIGHT <= self.weight <= MAX_WEIGHT:
            raise InputError(f"the weight of type {self.name!r} must be from 1e-100 to 1e100")
        object.__setattr__(self, "online", bool(self.online))
        object.__setattr__(self, "count", int(self.count))
        object.__setattr__(self, "links", tuple(self.links))


@dataclass(frozen=True)
class Turn:
    """One part of a `Blueprint`'s decision order, in which all the vertices of one type decide.

    Parameters
    ----------
    type : str
        The name of the type.
    descending : bool, default False
        Go from the highest index down, and not from the lowest up.

    Examples
    --------
    >>> import hardsearch
    >>> from hardsearch import Link, Turn, VertexType
    >>> types = [VertexType("U", 2, [Link("V", "join")]), VertexType("V", 2, [Link("U", "join")])]
    >>> graph = hardsearch.Blueprint(types, order=[Turn("V", descending=True), Turn("U")]).expand()
    >>> [graph.labels[v] for v in graph.decision_order]
    ['V.1', 'V.0', 'U.0', 'U.1']
    """

    type: str
    descending: bool = False


@dataclass(frozen=True)
class Blueprint(Drawable):
    """A large, regular instance, described by a few types of vertex and the links between them.

    The paper's Double-Bomb is one, with six types. A blueprint can be sampled without listing its edges. Its
    limit is the ratio that it tends to as all its types grow in proportion: `evaluate` computes that with
    `method="limit"`, and `prove` bounds it. `expand()` gives the same instance as a `Graph`.

    Parameters
    ----------
    types : sequence of VertexType
        The types. Both ends must list a link, and two types share at most one. The vertices are numbered type
        by type.
    order : sequence of Turn, optional
        The decision order, for the algorithms that take one. It names every type once. By default the
        vertices decide in the order of their numbers.

    Attributes
    ----------
    vertices, edges : int
        Their numbers.
    bipartite, weighted : bool
        Whether it has no odd cycle, and a link whose weight is not 1.

    Examples
    --------
    A clique with a pendant on each vertex:

    >>> import hardsearch
    >>> from hardsearch import Link, VertexType
    >>> core = VertexType("core", 100, [Link("core", "join"), Link("leaf", "pair")])
    >>> leaf = VertexType("leaf", 100, [Link("core", "pair")])
    >>> bomb = hardsearch.Blueprint([core, leaf])
    >>> bomb.vertices, bomb.edges
    (200, 5050)
    >>> round(hardsearch.evaluate(bomb, "mrg", method="limit", samples=0).ratio, 4)
    0.6667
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
        self._check_arrivals()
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
    def has_arrivals(self) -> bool:
        return any(t.online for t in self.types)

    @cached_property
    def bipartite(self) -> bool:
        return type_sides(self) is not None

    @cached_property
    def patterns(self) -> frozenset[Pattern]:
        return frozenset(link.pattern for t in self.types for link in t.links)

    @cached_property
    def gadgets(self) -> list[list[int]]:
        """The numbers of the types, in the groups that must share a count."""
        return self.connected(lambda link: link.pattern.by_index)

    def connected(self, by: Callable[[Link], bool]) -> list[list[int]]:
        """The numbers of the types, in the groups that such links connect."""
        unseen = dict.fromkeys(range(len(self.types)))
        groups = []
        while unseen:
            groups.append(group := [next(iter(unseen))])
            del unseen[group[0]]
            for a in group:
                for b in [self.index[link.to] for link in self.types[a].links if by(link)]:
                    if b in unseen:
                        del unseen[b]
                        group.append(b)
        return groups

    @property
    def turns(self) -> tuple[Turn, ...]:
        return self.order or tuple(Turn(t.name) for t in self.types)

    @property
    def decision_order(self) -> NDArray[np.int32]:
        check_size(self.vertices)
        stretches = []
        for turn in self.turns:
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
        b = self.index[link.to]
        return link.edges(self.types[a].count, self.types[b].count, a == b)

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
            parts = [self._neighbours(a, link) for link in vertex_type.links]
            table = np.hstack([np.empty((vertex_type.count, 0), np.int32), *parts])
            degrees.append((table >= 0).sum(axis=1))
            neighbours.append(table[table >= 0])
            if self.weighted:
                row = np.repeat([link.weight for link in vertex_type.links], [p.shape[1] for p in parts])
                weights.append(np.broadcast_to(row, table.shape)[table >= 0])
        counts = np.diff(self.offsets)
        vertex_weights = np.array([t.weight for t in self.types])
        return Graph(
            labels=tuple(f"{t.name}.{i}" for t in self.types for i in range(t.count)),
            starts=np.cumsum(np.concatenate([[0], *degrees])),
            neighbours=np.concatenate(neighbours),
            weights=np.concatenate(weights) if weights else None,
            order=None if self.order is None else self.decision_order,
            online=np.repeat([t.online for t in self.types], counts) if self.has_arrivals else None,
            vertex_weights=np.repeat(vertex_weights, counts) if (vertex_weights != 1).any() else None,
        )

    def _neighbours(self, a: int, link: Link) -> NDArray[np.int32]:
        """A row for each vertex of type `a`: its neighbours by this link in order, with -1 in the gaps."""
        b = self.index[link.to]
        i = np.arange(self.types[a].count, dtype=np.int32)[:, None]
        low, high = link.seen(i, self.types[a].count, self.types[b].count)
        steps = np.arange((high - low).max(), dtype=np.int32)
        j = high - 1 - steps if link.descending else low + steps
        return np.where((steps < high - low) & ((j != i) | (a != b)), j + self.offsets[b], -1)

    def _check_links(self) -> None:
        listed: dict[tuple[str, str], Link] = {}
        for t in self.types:
            for link in t.links:
                link.check(t.name)
                if link.to not in self.index:
                    raise unknown("type", link.to, self.index)
                if (t.name, link.to) in listed:
                    raise InputError(f"repeated preference: type {t.name!r} lists {link.to!r} twice")
                listed[t.name, link.to] = link
        for (name, to), link in listed.items():
            counts = self.types[self.index[name]].count, self.types[self.index[to]].count
            link.check_against(listed.get((to, name)), name, *counts)
        for fewer, more in pairwise(sorted({link.blocks for link in listed.values()})):
            if more % fewer:
                raise InputError(
                    f"a blueprint's numbers of blocks must divide one another, and {fewer:,} does not "
                    f"divide {more:,}"
                )

    def _check_arrivals(self) -> None:
        if not self.has_arrivals:
            if any(t.weight != 1 for t in self.types):
                raise InputError("weights on types are for online matching, so say which types are online")
            return
        for a, b, link in self.each_link():
            if (own := self.types[a]).online == self.types[b].online:
                side = "online" if own.online else "offline"
                raise InputError(f"the link from {own.name!r} to {link.to!r} joins two {side} types")


Instance = Graph | Blueprint


class Side(NamedTuple):
    """A type is cut into so many stretches, whose sides alternate from `first`."""

    first: int
    stretches: int = 1


def type_sides(blueprint: Blueprint) -> list[Side] | None:
    """None with an odd cycle. In each component, the first vertex to decide is on side 0.

    Vertex 0 sees vertex 0 by every link, so linked types must be on opposite sides. A type joined to itself
    makes an odd cycle, with one exception: blocks of two vertices that no other link brings together.
    """
    types, index = blueprint.types, blueprint.index
    sides: dict[int, Side] = {}
    for turn in blueprint.turns:
        if index[turn.type] in sides:
            continue
        colours = {index[turn.type]: 0}
        queue = [index[turn.type]]
        cliques, pieces = [], []  # of the types joined to themselves; what each other link falls into
        for a in queue:
            for link in types[a].links:
                if (b := index[link.to]) == a:
                    if types[a].count > link.blocks:
                        cliques.append((types[a].count // link.blocks, types[a].count))
                    continue
                pieces.append(1 if link.pattern.stepped else link.stretches(types[a].count))
                if b not in colours:
                    queue.append(b)
                if colours.setdefault(b, 1 - colours[a]) == colours[a]:
                    return None
        if any(size > 2 or min(pieces, default=count) < count for size, count in cliques):
            return None
        for a, colour in colours.items():
            sides[a] = Side(colour ^ turn.descending, cliques[0][1]) if cliques else Side(colour)
    return [sides[a] for a in range(len(types))]
