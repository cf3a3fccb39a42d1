"""What one sample costs a script, by a rough model, so that a hopeless script is never written.

A blueprint is sampled on its types, without listing its edges. MinGreedy and Karp-Sipser keep the degrees in
a segment tree. Harmonic Ranking keeps the ranks in one, as do Ranking and FRanking on block joins and
staircases. Random edges are drawn by rejection.

On one core with Python 3.11, exact RDO on a random graph of 24 vertices and 60 edges takes 2.5 s. On the
bipartite families of `experiments/degree_traps.py`, with about 65,536 vertices, a sample takes 2 to 4 s. A
bound by betting within d of a ratio near 1/2 takes at least about 10/d samples.
"""

from typing import NamedTuple

from hardsearch.errors import TooLargeError
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.links import BLOCK_JOIN, JOIN, PAIR

STEPS_A_MINUTE = 30_000_000  # of plain Python
MAX_MINUTES = 30
MAX_GIGABYTES = 4
EDGES_SCANNED_A_STEP = 4  # by an online rule that scores every free neighbour
_SLOWER_THAN_KERNELS = 80
_MOVED_A_STEP = 60_000  # `Free` closes the gap that a vertex leaves, which is quadratic in a type's count
_SCANNED_A_STEP = 50  # `by_degrees` looks at every vertex for every edge that it takes


class Cost(NamedTuple):
    """The steps and bytes that an execution on types takes, for each vertex and for each link of a vertex."""

    vertex_steps: int
    link_steps: int
    vertex_bytes: int
    link_bytes: int = 0


IN_TURN = Cost(3, 1, vertex_bytes=10)
LISTED_VERTICES = Cost(3, 1, vertex_bytes=350)
SORTED_LINKS = Cost(3, 5, vertex_bytes=150, link_bytes=250)
REDRAWN = Cost(8, 8, vertex_bytes=300)
IN_A_TREE = Cost(15, 15, vertex_bytes=700)
ARRIVING_IN_A_TREE = Cost(4, 2, vertex_bytes=700)


def steps_on_types(blueprint: Blueprint, cost: Cost) -> int:
    links = sum(t.count * len(t.links) for t in blueprint.types)
    gigabytes = (cost.vertex_bytes * blueprint.vertices + cost.link_bytes * links) / 1e9
    if gigabytes > MAX_GIGABYTES:
        raise TooLargeError(
            f"this checker would need about {gigabytes:,.1f} GB for {blueprint.vertices:,} vertices, "
            f"past its limit of {MAX_GIGABYTES}"
        )
    moves = sum(t.count**2 for t in blueprint.types) // _MOVED_A_STEP
    return in_time(blueprint, cost.vertex_steps * blueprint.vertices + cost.link_steps * links + moves)


def steps_on_lists(instance: Instance, by_degrees: bool) -> int:
    scans = instance.vertices**2 // _SCANNED_A_STEP if by_degrees else 0
    return in_time(instance, 3 * instance.vertices + 3 * instance.edges + scans)


def steps_by_odds_on_lists(instance: Instance, both_ends: bool) -> int:
    """An adaptive rule is asked about every remaining edge, or vertex, for each edge that it takes."""
    return instance.vertices * (instance.edges // 8 if both_ends else instance.vertices // 20)


def steps_by_odds_on_types(blueprint: Blueprint, both_ends: bool) -> int:
    """For each edge that it takes, the vertices are counted by degree: once, or for each bundle of edges."""
    each = 10 + blueprint.vertices // 20
    for t in blueprint.types if both_ends else ():
        for link in t.links:
            if link.pattern in (PAIR, JOIN, BLOCK_JOIN):
                each += 3 * link.blocks + t.count // 30
            else:  # each vertex of a staircase is a bundle, and its neighbours have many degrees
                each += t.count * (3 + t.count // 16)
    return each * blueprint.vertices // 2


def in_words(steps: int) -> str:
    seconds = 60 * steps / STEPS_A_MINUTE
    if seconds < 1.5:
        return "a second or less"
    amount, unit = (seconds, "seconds") if seconds < 100 else (seconds / 60, "minutes")
    return f"about {float(f'{amount:.1g}'):.0f} {unit}"


def time_of_best(seconds: float) -> str:
    """How long plain Python takes over the best algorithm, which the kernels found in so many seconds."""
    minutes = seconds * _SLOWER_THAN_KERNELS / 60
    if minutes < 1:
        return "under a minute"
    if minutes < 100:
        return f"about {max(2, float(f'{minutes:.1g}')):.0f} minutes"
    return f"about {minutes / 60:.0f} hours, and several GB"


def in_time(instance: Instance, steps: int) -> int:
    if steps > MAX_MINUTES * STEPS_A_MINUTE:
        raise TooLargeError(
            f"this checker would take about {steps / STEPS_A_MINUTE:,.1f} minutes for one sample of "
            f"{instance.vertices:,} vertices, past its limit of {MAX_MINUTES}"
        )
    return steps
