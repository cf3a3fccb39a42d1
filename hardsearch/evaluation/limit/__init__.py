"""An algorithm's ratio on a blueprint as the counts grow in proportion, and the blocks stay as they are.

`equation` solves it for a choice by favourite or uniformly at random, and `ranking` for a choice by rank.
"""

import math
from collections.abc import Callable

import numpy as np

from hardsearch.algorithms import offering
from hardsearch.algorithms.algorithm import Algorithm, Choice
from hardsearch.errors import InputError, TooLargeError
from hardsearch.evaluation.limit import equation, memory, ranking
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.arrays import link_table
from hardsearch.instances.links import BLOCK_JOIN, JOIN, PAIR
from hardsearch.instances.optimum import perfect_type_pairs
from hardsearch.instances.resizing import unrolled

TAKES = frozenset({PAIR, JOIN, BLOCK_JOIN})
MAX_STATES = 50_000
ROUNDING = 2e-6  # of single precision, over a solve


def limit_ratio(blueprint: Instance, algorithm: Algorithm, shuffled: bool = False) -> tuple[float, float]:
    """The limit, and its numerical error as estimated from solves two and four times as coarse.

    If `shuffled`, each vertex reads a join in a random order of its own, and not by index.
    """
    coarse, middle, fine = map(_solver(blueprint, algorithm, shuffled), (1, 2, 4))
    return fine, max(abs(fine - middle), abs(middle - coarse) / 2) + ROUNDING


def quick_limit(blueprint: Instance, algorithm: Algorithm, shuffled: bool = False) -> float:
    """The limit to about 1e-5, for comparing many blueprints."""
    return _solver(blueprint, algorithm, shuffled)(2)


def takes_gadgets(algorithm: Algorithm) -> bool:
    """Whether it has a limit where a type has several pair links."""
    return algorithm.limit in (Choice.FAVOURITE, Choice.UNIFORM)


def rule_for(algorithm: Algorithm, shuffled: bool, pace: float) -> equation.Rule:
    uniform = algorithm.limit is Choice.UNIFORM
    return equation.Rule(uniform, not (uniform or shuffled), pace)


def _solver(blueprint: Instance, algorithm: Algorithm, shuffled: bool) -> Callable[[int], float]:
    """The limit as a function of the fineness. What cannot be solved is refused."""
    if algorithm.limit is None:
        *others, last = offering("limit")
        raise InputError(f"the limit is known for {', '.join(others)} and {last}, not for {algorithm.name}")
    if not isinstance(blueprint, Blueprint):
        raise InputError("the limit needs a blueprint, whose counts can grow, and this is an explicit graph")
    table = link_table(blueprint, TAKES, "the limit")
    if (largest := max(map(len, blueprint.gadgets))) > memory.MAX_GADGET:
        raise TooLargeError(f"the limit takes gadgets of at most {memory.MAX_GADGET} types, not {largest}")
    if perfect_type_pairs(blueprint) is None:
        raise InputError("the limit needs types that pair off into a perfect matching, for its optimum")
    if not takes_gadgets(algorithm) and any(row["by_index"].sum() != 1 for row in table.rows()):
        raise InputError(f"the limit of {algorithm.name} needs each type to have exactly one pair link")
    from_end = takes_gadgets(algorithm) and rule_for(algorithm, shuffled, 0).from_end
    if from_end and BLOCK_JOIN in blueprint.patterns:  # a front empties the first block before the next
        blueprint = unrolled(blueprint)
        table = link_table(blueprint, {PAIR, JOIN}, "the limit")
    sizes = np.array([t.count / blueprint.vertices for t in blueprint.types])
    # Where densities differ, a type that runs low hands its askers over within a short time.
    pace = 0.005 if BLOCK_JOIN in blueprint.patterns and algorithm.limit is Choice.UNIFORM else 0.02
    room = len(sizes), len(table.links)

    def solve(fineness: int) -> float:
        if algorithm.limit is Choice.LOWEST_RANK:
            bins = 1000 * fineness
            return float(ranking.extrapolated(ranking.allocate(*room, bins), table, sizes, bins))
        rule = rule_for(algorithm, shuffled, pace / fineness)
        for states in (MAX_STATES // 25, MAX_STATES):  # fresh memory is slow, and the small one mostly does
            arrays = memory.allocate(*room, states, 32 * fineness if from_end else 16)
            if not math.isinf(ratio := equation.solve(*arrays, table, sizes, rule)):
                return float(ratio)
        raise TooLargeError(
            f"the pair links make gadgets of over {MAX_STATES:,} states, too many for the limit"
        )

    return solve
