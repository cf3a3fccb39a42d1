"""How each space of structure scores its genomes, and how large it builds them."""

import math
from dataclasses import dataclass
from typing import Literal

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.evaluation.limit import takes_gadgets
from hardsearch.evaluation.result import Method
from hardsearch.search.local.annealing import Densities
from hardsearch.search.settings import Settings

Form = Literal["graph", "tiled", "blueprint", "folded", "gadget"]

LIMIT_FROM = 400  # vertices; smaller blueprints are too far from their limit to be annealed on it
NEAR_LIMIT = 20_000  # vertices from which the limit stands for the ratio
MAX_GADGET_VERTICES = 200_000  # gadgets are sampled vertex by vertex, which is slow past a core's cache
FEWEST_IN_A_BLOCK = 500  # vertices over all the types, at the top level
PLAIN = Densities()
UNBOUNDED = Densities(base=10_000, top=22)  # so far apart that a denser join is simply preferred


@dataclass(frozen=True)
class Scoring:
    """How a genome is annealed, and its vertices then and when it is built. None is an explicit graph.

    If `unbounded`, the limit itself is sought, and `built` counts for each of the finest blocks.
    """

    method: Method
    walked: int | None = None
    built: int | None = None
    densities: Densities = PLAIN
    unbounded: bool = False

    @property
    def measured(self) -> bool:
        """Whether a trial's score comes from the instance that is built, and not from the walk."""
        return self.method == "sampled" or (self.method == "limit" and (self.built or 0) < NEAR_LIMIT)


def scoring_for(form: Form, algorithm: Algorithm, settings: Settings) -> Scoring:
    if form == "graph":
        return Scoring("exact" if algorithm.small_score else "sampled")
    if form == "tiled":
        return Scoring("sampled")
    by_density = algorithm.feels_density
    if settings.limit:
        return Scoring("limit", None, NEAR_LIMIT, UNBOUNDED if by_density else PLAIN, unbounded=True)
    walked, built = algorithm.search_vertices
    built = min(built, settings.max_vertices or built, MAX_GADGET_VERTICES if form == "gadget" else built)
    has_limit = takes_gadgets(algorithm) if form == "gadget" else algorithm.limit is not None
    if not has_limit or built < LIMIT_FROM:
        walked = min(walked, built)
        return Scoring(
            "sampled", walked, built, Densities(top=by_density * int(math.log2(max(1, walked / 8))))
        )
    top = int(math.log2(max(1, built / FEWEST_IN_A_BLOCK))) if by_density and form != "gadget" else 0
    return Scoring("limit", None, built, Densities(top=top))
