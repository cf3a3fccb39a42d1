"""The ratio of RDO, MRG or Ranking on a blueprint as its counts grow in proportion."""

import math

import numpy as np

from hardsearch.errors import InputError, TooLargeError
from hardsearch.evaluation import fluid_ranking, fluid_states
from hardsearch.evaluation.fluid import solve
from hardsearch.evaluation.fluid_states import DESCENDING, JOIN, KIND, PAIR, RANK
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.optimum import perfect_type_pairs

ALGORITHMS = ("rdo", "mrg", "ranking")
WITH_GADGETS = ("rdo", "mrg")  # Ranking's limit needs each type to have just one pair link
MAX_STATES = 50_000
ROUNDING = 2e-6  # of single precision, over a solve


def limit_ratio(blueprint: Instance, algorithm_name: str) -> tuple[float, float]:
    """The limit, and its numerical error as estimated from solves two and four times as coarse."""
    links, sizes = _solver_input(blueprint, algorithm_name)
    coarse, middle, fine = (solve_at(links, sizes, algorithm_name, fineness) for fineness in (1, 2, 4))
    if math.isinf(fine):
        raise _too_many_states()
    return fine, max(abs(fine - middle), abs(middle - coarse) / 2) + ROUNDING


def quick_limit(blueprint: Instance, algorithm_name: str) -> float:
    """The limit to about 1e-5, for comparing many blueprints."""
    if math.isinf(ratio := solve_at(*_solver_input(blueprint, algorithm_name), algorithm_name)):
        raise _too_many_states()
    return ratio


def solve_at(links: np.ndarray, sizes: np.ndarray, algorithm_name: str, fineness: int = 2) -> float:
    """One solve, or infinity where there are too many states."""
    if algorithm_name == "ranking":
        return fluid_ranking.extrapolated(
            fluid_ranking.workspace(1000 * fineness), links, sizes, 1000 * fineness
        )
    memory = fluid_states.workspace(MAX_STATES, 32 * fineness)
    return solve(memory, links, sizes, algorithm_name == "mrg", 0.02 / fineness)


def _too_many_states() -> TooLargeError:
    return TooLargeError(f"the pair links make gadgets of over {MAX_STATES:,} states, too many for the limit")


def _solver_input(blueprint: Instance, algorithm_name: str) -> tuple[np.ndarray, np.ndarray]:
    if algorithm_name not in ALGORITHMS:
        raise InputError(f"the limit is known for rdo, mrg and ranking, not for {algorithm_name}")
    if not isinstance(blueprint, Blueprint):
        raise InputError("the limit needs a blueprint, whose counts can grow, and this is an explicit graph")
    links = _link_planes(blueprint)
    if perfect_type_pairs(blueprint) is None:
        raise InputError("the limit needs types that pair off into a perfect matching, for its optimum")
    if algorithm_name not in WITH_GADGETS and ((links[KIND] == PAIR).sum(axis=1) != 1).any():
        raise InputError(f"the limit of {algorithm_name} needs each type to have exactly one pair link")
    return links, np.array([t.count for t in blueprint.types]) / blueprint.vertices


def _link_planes(blueprint: Blueprint) -> np.ndarray:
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
