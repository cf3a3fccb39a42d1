"""The Double-Bomb of Tang, Wu and Zhang, their hardest bipartite instance for RDO, and our variants of it."""

from itertools import permutations, product
from typing import cast

import numpy as np

from hardsearch.instances.blueprint import Blueprint, VertexType
from hardsearch.instances.families.family import at_least, family
from hardsearch.instances.graph import Graph
from hardsearch.instances.links import Link
from hardsearch.instances.perturb import perturb


def _rankings(joins: str, partner: str) -> list[str]:
    """Every order of a type's links. A small letter is a join read from the highest index."""
    spellings = product(*((name, name.lower()) for name in joins), partner)
    return ["".join(order) for letters in spellings for order in permutations(letters)]


@family(
    n1=(20, 1000),
    n2=(20, 2000),
    join=(0, 2000),
    b=_rankings("EC", "A"),
    c=_rankings("B", "D"),
    d=_rankings("E", "C"),
    e=_rankings("BD", "F"),
)
def double_bomb(
    n1: int = 100,
    n2: int = 150,
    join: int | None = None,
    b: str = "ECA",
    c: str = "BD",
    d: str = "EC",
    e: str = "BDF",
) -> Blueprint:
    """The paper's Double-Bomb: pairs A-B and E-F of n2, C-D of n1, joins B-C, D-E, B-E. RDO near 0.646.

    n1: the vertices in each of C and D
    n2: the vertices in each of A, B, E and F
    join: how many vertices of B and of E are in their join. None is all, as in the paper's table; its text
        has n1
    b, c, d, e: the types that this type prefers, in order. A small letter is read from the highest index
    """
    at_least(1, n1=n1, n2=n2)
    joined = n2 if join is None else min(join, n2)
    at_least(0, join=joined)
    # A partial join splits A, B, E and F into the part inside it and the primed rest.
    parts = {mark: count for mark, count in (("", joined), ("'", n2 - joined)) if count}
    partner = dict(zip("ABCDEF", "BADCFE", strict=True))

    def links(name: str, mark: str, letter: str) -> list[Link]:
        to = letter.upper()
        descending = letter.islower()
        if to == partner[name]:
            return [Link(to + mark, "pair")]
        if {name, to} == {"B", "E"}:
            return [] if mark else [Link(to, "join", descending)]
        marks = [""] if to in "CD" else sorted(parts, reverse=descending)
        return [Link(to + other, "join", descending) for other in marks]

    return Blueprint(
        tuple(
            VertexType(name + mark, count, tuple(k for letter in ranking for k in links(name, mark, letter)))
            for name, ranking in zip("ABCDEF", ("B", b, c, d, e, "E"), strict=True)
            for mark, count in ({"": n1} if name in "CD" else parts).items()
        )
    )


@family(n1=(10, 100), n2=(10, 200), strength=(0.0, 1.0), seed="seed")
def perturbed_double_bomb(n1: int = 100, n2: int = 150, strength: float = 0.1, seed: int = 0) -> Graph:
    """Our variant of the Double-Bomb: each preference moves to a random place with chance `strength`.

    n1, n2: the sizes of the layers, as in double-bomb
    strength: the chance that a neighbour moves to a random place in its list
    seed: the seed of those moves
    """
    return perturb(cast(Blueprint, double_bomb(n1=n1, n2=n2)), strength, seed)


@family(layers=(2, 8), n=(20, 1000), growth=(0.4, 2.5), outer=(0.3, 4.0), reach=(1, 7), shuffle="seed")
def layered_bomb(
    layers: int = 4, n: int = 100, growth: float = 1.0, outer: float = 2.0, reach: int = 7, shuffle: int = 0
) -> Blueprint:
    """Our Double-Bomb with more layers: pairs Ui-Vi, and Vi joined to the U of the next `reach` layers.

    layers: the number of layers
    n: the pairs in an innermost layer
    growth: the factor on a layer's size at each step outwards
    outer: a further factor on the two end layers
    reach: how many of the next layers each is joined to
    shuffle: at 0 every type prefers the farthest layer and its partner last, as in the paper. Any other value
        seeds a random order and direction of each type's links
    """
    at_least(2, layers=layers)
    at_least(1, n=n, reach=reach)
    at_least(0, shuffle=shuffle, growth=growth, outer=outer)
    rng = np.random.default_rng(shuffle)
    types = []
    for i in range(layers):
        count = n * growth ** int(abs(i - (layers - 1) / 2)) * (outer if i in (0, layers - 1) else 1)
        earlier, later = range(max(0, i - reach), i), range(min(layers - 1, i + reach), i, -1)
        for side, other, joined in (("U", "V", earlier), ("V", "U", later)):
            links = [Link(f"{other}{j + 1}", "join", bool(shuffle and rng.integers(2))) for j in joined]
            links.append(Link(f"{other}{i + 1}", "pair"))
            if shuffle:
                links = [links[place] for place in rng.permutation(len(links))]
            types.append(VertexType(f"{side}{i + 1}", max(1, round(count)), tuple(links)))
    return Blueprint(tuple(types))
