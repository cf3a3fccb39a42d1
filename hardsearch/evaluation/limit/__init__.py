"""An algorithm's ratio on a blueprint as the counts grow in proportion, and the blocks stay as they are.

`equation` solves it for a choice by favourite or uniformly at random, and `particles` for a *falling* score:
a score of an edge that never rises with the rank of either end.
"""

import math
from collections.abc import Iterator

import numpy as np

from hardsearch.algorithms import names_where
from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError, TooLargeError
from hardsearch.evaluation.limit import equation, memory
from hardsearch.evaluation.limit.falling import Solver
from hardsearch.evaluation.limit_rules import BY_PARTICLES, has_limit
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.arrays import LinkTable, link_table
from hardsearch.instances.links import BLOCK_JOIN, JOIN, PAIR
from hardsearch.instances.optimum import perfect_type_pairs
from hardsearch.instances.resizing import unrolled
from hardsearch.kernels.values import Values

TAKES = frozenset({PAIR, JOIN, BLOCK_JOIN})
MAX_STATES = 50_000
ROUNDING = 2e-6  # of single precision, over a solve


def limit_ratio(blueprint: Instance, algorithm: Algorithm, shuffled: bool = False) -> tuple[float, float]:
    """The limit, and its numerical error as estimated from coarser solves.

    If `shuffled`, each vertex of RDO reads a join in a random order of its own, and not by index.
    """
    return solver_for(blueprint, algorithm, shuffled).thorough()


def quick_limit(blueprint: Instance, algorithm: Algorithm, shuffled: bool = False) -> float:
    """The limit for comparing many blueprints: to about 1e-5, or 1e-4 for a falling score."""
    return solver_for(blueprint, algorithm, shuffled).quick()


def check_has_limit(algorithm: Algorithm) -> Algorithm:
    """The algorithm to solve. A score that is not declared falling has a limit if it is seen to fall."""
    solved = algorithm if has_limit(algorithm) else algorithm.stand_in()
    if not has_limit(solved):
        raise InputError(
            f"the limit is known for {', '.join(names_where(has_limit))} and a score that never "
            f"rises with a rank and does not read `seen`, not for {algorithm.name}"
        )
    return solved


def rule_for(algorithm: Algorithm, shuffled: bool, pace: float) -> equation.Rule:
    uniform = not algorithm.uses_preferences
    return equation.Rule(uniform, not (uniform or shuffled), pace)


class EquationSolver:
    """One blueprint's ratio by the differential equation."""

    def __init__(self, blueprint: Blueprint, algorithm: Algorithm, shuffled: bool) -> None:
        self._algorithm, self._shuffled = algorithm, shuffled
        self._table = link_table(blueprint, TAKES, "the limit")
        if perfect_type_pairs(blueprint) is None:
            raise InputError("the limit needs types that pair off into a perfect matching, for its optimum")
        from_end = rule_for(algorithm, shuffled, 0).from_end
        self._originals = np.arange(len(blueprint.types))  # of each type that is solved for
        if from_end and BLOCK_JOIN in blueprint.patterns:  # a front empties the first block before the next
            blueprint = unrolled(blueprint)
            self._originals = np.array([int(name.partition(".")[0]) for name in blueprint.index])
            self._table = link_table(blueprint, {PAIR, JOIN}, "the limit")
        self._sizes = np.array([t.count / blueprint.vertices for t in blueprint.types])
        # Where densities differ, a type that runs low hands its askers over within a short time.
        self._pace = 0.005 if BLOCK_JOIN in blueprint.patterns and not algorithm.uses_preferences else 0.02

    def quick(self, reported: bool = False) -> float:
        """The limit at low precision. No random numbers are drawn, so `reported` makes no difference."""
        return self._solve(2)

    def thorough(self) -> tuple[float, float]:
        coarse, middle, fine = map(self._solve, (1, 2, 4))
        return fine, max(abs(fine - middle), abs(middle - coarse) / 2) + ROUNDING

    def free_shares(self, ranks: Values) -> Values:
        """For each type, the share that is free when the vertices of each of these ranks decide.

        The ranks rise from 0 to 1. The equation's time t is the rank 1 - e^-t.
        """
        for arguments in self._attempts(4):
            with np.errstate(divide="ignore"):
                times = -np.log1p(-np.linspace(0, 1, 4 * len(ranks))[1:])
            masses = np.zeros((len(times), len(self._sizes)))
            if rows := equation.trace(*arguments, times, masses):
                break
        passed = np.r_[0, -np.expm1(-times[:rows])]
        parts = np.vstack([self._sizes, masses[:rows]])
        totals = np.array([parts[:, self._originals == a].sum(axis=1) for a in np.unique(self._originals)])
        shares = np.array([np.interp(ranks, passed, total / total[0]) for total in totals]).clip(0, 1)
        return np.maximum(np.minimum.accumulate(shares, axis=1), shares[:, -1:])  # without the steps' ripple

    def _solve(self, fineness: int) -> float:
        ratios = (equation.solve(*arguments) for arguments in self._attempts(fineness))
        return float(next(ratio for ratio in ratios if not math.isinf(ratio)))

    def _attempts(
        self, fineness: int
    ) -> Iterator[tuple[memory.Memory, memory.States, LinkTable, Values, equation.Rule]]:
        """The arguments of a solve, with ever more memory. Past the last it raises TooLargeError."""
        rule = rule_for(self._algorithm, self._shuffled, self._pace / fineness)
        room = len(self._sizes), len(self._table.links)
        for states in (MAX_STATES // 25, MAX_STATES):  # fresh memory is slow, and the small one mostly does
            arrays = memory.allocate(*room, states, 32 * fineness if rule.from_end else 16)
            yield *arrays, self._table, self._sizes, rule
        raise TooLargeError(
            f"the pair links make gadgets of over {MAX_STATES:,} states, too many for the limit"
        )


def solver_for(blueprint: Instance, algorithm: Algorithm, shuffled: bool = False) -> Solver | EquationSolver:
    """What cannot be solved is refused."""
    solved = check_has_limit(algorithm)
    blueprint = algorithm.given(blueprint)
    if not isinstance(blueprint, Blueprint):
        raise InputError("the limit needs a blueprint, whose counts can grow, and this is an explicit graph")
    if (largest := max(map(len, blueprint.gadgets))) > memory.MAX_GADGET:
        raise TooLargeError(f"the limit takes gadgets of at most {memory.MAX_GADGET} types, not {largest}")
    return (
        Solver(blueprint, solved)
        if solved.follows(BY_PARTICLES)
        else EquationSolver(blueprint, solved, shuffled)
    )
