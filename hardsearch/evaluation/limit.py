"""The ratio of RDO or MRG on a blueprint as its counts grow in proportion."""

import math

import numpy as np

from hardsearch.errors import InputError, TooLargeError
from hardsearch.evaluation import fluid_states
from hardsearch.evaluation.fluid import solve
from hardsearch.evaluation.fluid_states import DESCENDING, JOIN, KIND, PAIR, RANK
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.optimum import perfect_type_pairs

ALGORITHMS = ("rdo", "mrg")
MAX_STATES = 50_000
ROUNDING = 2e-6  # of single precision, over a solve


def limit_ratio(blueprint: Instance, algorithm_name: str) -> tuple[float, float]:
    """The limit, and its numerical error as estimated from solves two and four times as coarse."""
    coarse, middle, fine = _solves(blueprint, algorithm_name, (0.02, 32), (0.01, 64), (0.005, 128))
    return fine, max(abs(fine - middle), abs(middle - coarse) / 2) + ROUNDING


def quick_limit(blueprint: Instance, algorithm_name: str) -> float:
    """The limit to about 1e-5, for comparing many blueprints."""
    return _solves(blueprint, algorithm_name, (0.01, 48))[0]


def _solves(blueprint: Instance, algorithm_name: str, *grids: tuple[float, int]) -> list[float]:
    """The ratio at each pace and number of lanes."""
    if algorithm_name not in ALGORITHMS:
        raise InputError(f"the limit is known for rdo and mrg, not for {algorithm_name}")
    if not isinstance(blueprint, Blueprint):
        raise InputError("the limit needs a blueprint, whose counts can grow, and this is an explicit graph")
    links = link_planes(blueprint)
    if perfect_type_pairs(blueprint) is None:
        raise InputError(
            "the limit needs types that pair off into a perfect matching, so that it has an optimum"
        )
    sizes = np.array([t.count for t in blueprint.types]) / blueprint.vertices
    ratios = []
    for pace, lanes in grids:
        ratios.append(
            solve(fluid_states.workspace(MAX_STATES, lanes), links, sizes, algorithm_name == "mrg", pace)
        )
        if math.isinf(ratios[-1]):
            raise TooLargeError(
                f"the pair links make gadgets of over {MAX_STATES:,} states, too many for the limit"
            )
    return ratios


def link_planes(blueprint: Blueprint) -> np.ndarray:
    """The links as the solver reads them."""
    k = len(blueprint.types)
    if k > fluid_states.MAX_TYPES:
        raise TooLargeError(f"the limit takes at most {fluid_states.MAX_TYPES} types, not {k}")
    links = np.zeros((3, k, k), np.int16)
    for a, vertex_type in enumerate(blueprint.types):
        for rank, link in enumerate(vertex_type.links):
            if link.kind not in ("pair", "join"):
                raise InputError(
                    f"the limit cannot handle the staircase from {vertex_type.name!r} to {link.to!r}"
                )
            b = blueprint.index[link.to]
            links[KIND, a, b] = PAIR if link.kind == "pair" else JOIN
            links[RANK, a, b], links[DESCENDING, a, b] = rank, link.descending
    return links
