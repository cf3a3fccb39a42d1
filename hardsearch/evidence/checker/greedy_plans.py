"""The plans for the built-in greedy algorithms that are not online."""

from dataclasses import dataclass

from hardsearch.algorithms.perturbed_greedy import PAPERS_G
from hardsearch.evaluation.result import Result
from hardsearch.evidence.checker import costs
from hardsearch.evidence.checker.plan import Plan, graph_name, listed_steps
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.links import JOIN, PAIR


@dataclass(frozen=True)
class _Calls:
    """An algorithm in the pieces: an execution on lists, one on TYPES with its cost, and its expectation.

    `in_runs` stands in for `on_types` on block joins and staircases, where that would take quadratic time.
    """

    on_lists: str
    on_types: str
    exact: str
    cost: costs.Cost
    in_runs: str | None = None
    by_degrees: bool = False


_CALLS = {
    "rdo": _Calls("rdo({graph})", "rdo_on_types(TYPES)", "expected_size({graph}, rdo_step)", costs.IN_TURN),
    "mrg": _Calls(
        "mrg({graph})",
        "random_choices(TYPES, in_random_order(TYPES))",
        "expected_size({graph}, mrg_step)",
        costs.IN_TURN,
    ),
    "ranking": _Calls(
        "ranking({graph})",
        "ranked_choices(TYPES, None)",
        "expected_ranking({graph})",
        costs.LISTED_VERTICES,
        in_runs="ranked_choices_in_runs(TYPES, fixed_order=False)",
    ),
    "franking": _Calls(
        "franking({graph})",
        "ranked_choices(TYPES, members(TYPES))",
        "expected_franking({graph})",
        costs.LISTED_VERTICES,
        in_runs="ranked_choices_in_runs(TYPES, fixed_order=True)",
    ),
    "irp": _Calls(
        "irp({graph})",
        "random_choices(TYPES, members(TYPES))",
        "expected_size({graph}, irp_step)",
        costs.LISTED_VERTICES,
    ),
    "random-edge": _Calls(
        "random_edge({graph})",
        "random_edge_on_types(TYPES)",
        "expected_size({graph}, random_edge_step, sum(map(len, GRAPH)) // 2)",
        costs.REDRAWN,
    ),
    "weighted-greedy": _Calls(
        "weighted_greedy({graph})",
        "weighted_greedy_on_types(TYPES)",
        "weighted_greedy({graph})",
        costs.SORTED_LINKS,
    ),
    "perturbed-greedy": _Calls(
        "perturbed_greedy({graph}, G, range(len(GRAPH)))",
        "perturbed_greedy_on_types(TYPES, G, TYPES)",
        "common_weight({graph}) * expected_size({graph}, rdo_step)",
        costs.SORTED_LINKS,
    ),
    "one-sided-greedy": _Calls(
        "perturbed_greedy({graph}, G, first_side(GRAPH))",
        "perturbed_greedy_on_types(TYPES, G, first_types(TYPES))",
        "common_weight({graph}) * expected_size({graph}, one_sided_step(first_side(GRAPH)))",
        costs.SORTED_LINKS,
    ),
    "harmonic-ranking": _Calls(
        "harmonic_ranking({graph})",
        "harmonic_ranking_on_types(TYPES)",
        "common_weight({graph}) * expected_ranking({graph})",
        costs.IN_A_TREE,
    ),
    "min-greedy": _Calls(
        "by_degrees({graph}, min_greedy)",
        "by_degrees_on_types(TYPES, up_to=math.inf)",
        "expected_size({graph}, min_greedy_step)",
        costs.IN_A_TREE,
        by_degrees=True,
    ),
    "karp-sipser": _Calls(
        "by_degrees({graph}, karp_sipser)",
        "by_degrees_on_types(TYPES, up_to=1)",
        "expected_size({graph}, karp_sipser_step, sum(map(len, GRAPH)) // 2)",
        costs.IN_A_TREE,
        by_degrees=True,
    ),
}


def greedy_plan(instance: Instance, result: Result, exact: bool) -> Plan:
    calls = _CALLS[result.algorithm]
    setup = () if exact else tuple(_g_source(result))
    if isinstance(instance, Blueprint) and _runs_on_types(instance, result, exact):
        run, cost = calls.on_types, calls.cost
        if calls.in_runs and instance.patterns - {PAIR, JOIN}:
            run = calls.in_runs
            cost = costs.IN_A_TREE
        return Plan(run, costs.steps_on_types(instance, cost), exact, on_types=True, setup=setup)
    run = (calls.exact if exact else calls.on_lists).format(graph=graph_name(instance))
    return Plan(run, listed_steps(instance, calls.by_degrees and not exact), exact, setup=setup)


def _runs_on_types(blueprint: Blueprint, result: Result, exact: bool) -> bool:
    if result.algorithm == "one-sided-greedy":  # a type joined to itself is not on one side
        return not exact and all(a != b for a, b, _ in blueprint.each_link())
    return not exact or result.algorithm == "weighted-greedy"


def _g_source(result: Result) -> list[str]:
    if result.algorithm not in ("perturbed-greedy", "one-sided-greedy"):
        return []
    if result.g is None and result.algorithm == "one-sided-greedy":
        return ["G = exponential"]
    return [f"G = through({[(float(y), float(value)) for y, value in result.g or PAPERS_G]})"]
