"""The table of the spaces of structure, and how a run scores and sizes each.

A chain has links to the next two copies, and each copy decides a little later than the last. In a tiled graph
a move changes every copy alike, so it changes the ratio enough to show in a few samples, whatever the size.
On samples, and where there are staircases, a blueprint's perfect matching may lie inside a join or a
staircase.

The score of a limit adds what small blocks or types lose at the size that is built, which is the algorithm's
`limit_vertices`. Under `--limit` nothing caps the counts, so MRG's numbers of blocks are powers of 10,000
until shrinking lowers them, and RDO is scored as it is proved, with each join read in a random order. With
`--limit` or `--max-types`, small graphs only serve as starting points.
"""

import math
from contextlib import suppress
from typing import NamedTuple

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import TooLargeError
from hardsearch.evaluation.limit import follows_equation
from hardsearch.evaluation.result import Method
from hardsearch.evaluation.sampled import Estimator
from hardsearch.evaluation.scorer import Scorer
from hardsearch.instances import Blueprint, Link, VertexType
from hardsearch.runs.settings import Settings
from hardsearch.search.local import small

LIMIT_FROM = 400  # vertices; smaller blueprints are too far from their limit to be annealed on it
MAX_GADGET_VERTICES = 200_000  # gadgets are sampled vertex by vertex, which is slow past a core's cache
FEWEST_IN_A_BLOCK = 500  # vertices over all the types, at the top level
WALKED_VERTICES = 256, 8_192  # of a blueprint, while a walk samples it
TILED_VERTICES = 400, 2_000  # the most: by default, and whatever --max-vertices allows
WALKED_SAMPLE, ARCHIVED_SAMPLE = 2e-3, 0.05  # the most seconds for a sample of a complete bipartite graph
FAR_APART = 10_000, 22  # a base and a top level at which a denser join is simply preferred


class Form(NamedTuple):
    """A kind of genome. Its trials breed from finds of its own and of `kin`, and may lift a small graph."""

    name: str
    pair_share: float  # of the new links; 1 makes an explicit graph
    most_pairs: int
    first_pairs: tuple[int, ...]  # of the opening trials
    copied: bool = False
    folded: bool = False
    lifts: bool = False
    kin: tuple[str, ...] = ()

    @property
    def explicit(self) -> bool:
        return self.pair_share == 1


GRAPH = Form("graph", 1.0, small.MAX_VERTICES // 2, (5, 7))
TILED = Form("tiled", 1.0, 10, (3, 5), copied=True, kin=("graph",))
BLUEPRINT = Form("blueprint", 0.0, 24, (5, 7))
FOLDED = Form("folded", 0.0, 16, (5, 7), folded=True)
GADGET = Form("gadget", 0.5, 24, (5, 7), lifts=True, kin=("blueprint",))
CHAIN = Form("chain", 0.0, 6, (1, 2), copied=True)


class Plan(NamedTuple):
    """How a space scores its genomes. A join has `base ** level` blocks.

    Samples are walked on any size in `sizes`, and a limit is built at the largest. If `unbounded`, the limit
    itself is sought, and that size counts for each of the finest blocks. What is `raced` is grown from the
    size that it was walked at to the one that promises the lowest bound.
    """

    method: Method
    sizes: tuple[int, int] = (0, 0)
    base: int = 2
    top_level: int = 0
    unbounded: bool = False
    raced: bool = False
    on_particles: bool = False  # its limit is that of a falling score


def plan_for(form: Form, scorer: Scorer, settings: Settings) -> Plan:
    plan = _plan(form, scorer, settings)
    return plan._replace(on_particles=plan.method == "limit" and not follows_equation(scorer.algorithm))


def _plan(form: Form, scorer: Scorer, settings: Settings) -> Plan:
    algorithm, fewest, most = scorer.algorithm, settings.min_vertices or 0, settings.max_vertices or 10**9
    if form.explicit and form.copied:
        largest = min(settings.max_vertices or TILED_VERTICES[0], TILED_VERTICES[1])
        return Plan("sampled", (max(small.MAX_VERTICES + 1, fewest), max(largest, fewest)))
    if form.explicit:
        return Plan("exact" if algorithm.small_score else "sampled")
    if settings.limit and form.copied:
        return Plan("limit", (MAX_GADGET_VERTICES, MAX_GADGET_VERTICES), unbounded=True)
    if settings.limit:
        return Plan(
            "limit", (20_000, 20_000), *FAR_APART if algorithm.feels_density else (2, 0), unbounded=True
        )
    built = min(algorithm.limit_vertices, most, MAX_GADGET_VERTICES if form.pair_share else most)
    if algorithm.limit and built >= LIMIT_FROM and not form.copied:
        if algorithm is not scorer.archived:
            built = _largest(scorer.archived, ARCHIVED_SAMPLE, built)
        built = max(built, fewest)
        dense = algorithm.feels_density and not form.pair_share
        return Plan(
            "limit",
            (built, built),
            top_level=int(math.log2(max(1, built / FEWEST_IN_A_BLOCK))) if dense else 0,
        )
    largest = _largest(algorithm, WALKED_SAMPLE, min(most, WALKED_VERTICES[1]))
    method: Method = "limit" if algorithm.limit and largest >= LIMIT_FROM else "sampled"  # a chain has one
    return Plan(method, (min(WALKED_VERTICES[0], largest), largest), raced=True)


def _largest(algorithm: Algorithm, seconds: float, most: int) -> int:
    """The most vertices, in doublings from 64, at which a sample of a dense graph takes at most so long."""
    vertices = 64
    with suppress(TooLargeError):
        while vertices < most:
            sides = (VertexType(own, vertices, (Link(far, "join"),)) for own, far in ("UV", "VU"))
            if Estimator(Blueprint(tuple(sides)), algorithm, 0).cost > 1e9 * seconds:
                break
            vertices *= 2
    return min(vertices, most)
