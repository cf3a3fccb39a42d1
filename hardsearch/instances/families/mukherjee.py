"""The instances of Mukherjee, "Fluid Limits and Upper Bounds for Randomized Greedy Matching" (2026)."""

from hardsearch.errors import InputError
from hardsearch.instances.blueprint import Blueprint, VertexType
from hardsearch.instances.families.family import at_least, family
from hardsearch.instances.links import Link


def _share(name: str, factor: float, n: int) -> int:
    if (count := round(factor * n)) < 1:
        raise InputError(f"{name} x n must round to at least 1, not {count}")
    return count


@family(n=(12, 5000), s=(0.2, 3.0), hubs=["independent", "cliques"])
def two_hubs(n: int = 1200, s: float = 1.25, hubs: str = "independent") -> Blueprint:
    """Mukherjee's joined hubs X, Y with pendants, and s x n pairs P-Q joined to them. MRG tends to 0.660680.

    At s = 1, with hubs that are cliques, MRG tends to 0.656824. At s = 2/3, RDO tends to 31/48.

    n: the vertices in each hub
    s: the number of pairs P-Q, as a multiple of n
    hubs: whether a hub has no edges inside it, or all
    """
    at_least(1, n=n)
    m = _share("s", s, n)
    types = []
    for hub, other, side, far in ("XYPQ", "YXQP"):
        clique = [Link(hub, "join")] if hubs == "cliques" else []
        types += [
            VertexType(hub, n, (Link(other, "join"), *clique, Link(side, "join"), Link(hub + "'", "pair"))),
            VertexType(hub + "'", n, (Link(hub, "pair"),)),
            VertexType(side, m, (Link(hub, "join"), Link(far, "pair"))),
        ]
    return Blueprint(tuple(types))


@family(n=(10, 5000), pool=(0.1, 1.5))
def paws_with_pool(n: int = 1000, pool: float = 0.31) -> Blueprint:
    """Mukherjee's n paws, their pendants joined to a bomb of pool x n. RDO tends to 0.594531.

    n: the number of paws
    pool: the vertices in the bomb's clique, as a multiple of n
    """
    at_least(1, n=n)
    m = _share("pool", pool, n)
    neighbours = {"A": "CB", "B": "CA", "C": "BAD", "D": "EC", "E": "EFD", "F": "E"}  # all rank ECBAFD

    def link(name: str, to: str) -> Link:
        return Link(to, "join" if name + to in ("DE", "ED", "EE") else "pair")

    return Blueprint(
        tuple(
            VertexType(name, m if name in "EF" else n, tuple(link(name, to) for to in row))
            for name, row in neighbours.items()
        )
    )
