"""The two sides of a blueprint, found without listing its vertices.

Vertex 0 sees vertex 0 by every link, so linked types must be on opposite sides. A type joined to itself
makes an odd cycle, with one exception: blocks of two vertices that no other link brings together.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from hardsearch.instances.blueprint import Blueprint


class Side(NamedTuple):
    """A type is cut into so many stretches, whose sides alternate from `first`."""

    first: int
    stretches: int = 1


def type_sides(blueprint: Blueprint) -> list[Side] | None:
    """None with an odd cycle. In each component, the first vertex to decide is on side 0."""
    types, index = blueprint.types, blueprint.index
    sides: dict[int, Side] = {}
    for turn in blueprint.turns:
        if index[turn.type] in sides:
            continue
        colours, queue = {index[turn.type]: 0}, [index[turn.type]]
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


def vertex_sides(blueprint: Blueprint) -> NDArray[np.int8] | None:
    """What `blueprint.expand().sides` would be."""
    if (sides := type_sides(blueprint)) is None:
        return None
    parts = (
        np.repeat((np.arange(side.stretches) + side.first) % 2, t.count // side.stretches).astype(np.int8)
        for t, side in zip(blueprint.types, sides, strict=True)
    )
    return np.concatenate(list(parts))


def lasting_side(blueprint: Blueprint) -> list[str] | None:
    """The names of the types on one side, if the graph stays bipartite as its counts grow."""
    sides = type_sides(blueprint)
    if sides is None or any(a == b for a, b, _ in blueprint.each_link()):
        return None
    return [t.name for t, side in zip(blueprint.types, sides, strict=True) if side.first == 0]
