"""Choosing what a checker script does for one entry."""

import math
import sys
import textwrap
from dataclasses import replace

import numpy as np

from hardsearch.algorithms import BUILT_IN
from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.algorithms.own.written import UsersAlgorithm
from hardsearch.algorithms.published import Bounds
from hardsearch.errors import InputError
from hardsearch.evaluation.confidence import mcdiarmid_applies, mcdiarmid_margin
from hardsearch.evaluation.printing import exact_text
from hardsearch.evaluation.result import Result
from hardsearch.evidence.checker import costs, online_plans, own_plans, statements
from hardsearch.evidence.checker.greedy_plans import greedy_plan
from hardsearch.evidence.checker.linking import link
from hardsearch.evidence.checker.own_source import OwnSource, source_of
from hardsearch.evidence.checker.plan import Plan, listed_steps
from hardsearch.instances import Blueprint, Graph, Instance
from hardsearch.rounding import at_most
from hardsearch.rules import ByDegrees, DrawnOrders, OnlineScore
from hardsearch.usercode.extracting import LOADER

_HEAD = '''#!/usr/bin/env python3
"""Checks a result of hardsearch with {needs}, and nothing else.

The claim: {algorithm} has ratio {ratio} on the instance at the end of this file,
which has {vertices:,} vertices and {edges:,} edges.{meaning}
{remarks}
Usage: python THIS_FILE{usage}. The exit status is 1 if the claim fails. The last lines
say which bounds the run has established, and what the others would take.
"""
'''
_NOT_EXACTLY = "that the ratio is exactly the fraction claimed"
_ENDLESS = 10**12  # samples, which stand for an exact ratio in a statistical check
_STEPS = 3_000_000  # of plain Python in the default sample count: some seconds
_PATIENCE = 10  # times as many, where that establishes the published bounds


_KNOWS_LABELS = {"best-oblivious": False, "best-informed": True}  # these are solved, and have no executions


def duration_of(result: Result) -> str | None:
    """How long the checker of this result takes, in words, where that can be told."""
    return costs.time_of_best(result.seconds) if result.algorithm in _KNOWS_LABELS else None


def checker_script(
    instance: Instance, result: Result, bounds: Bounds | None = None, algorithm: Algorithm | None = None
) -> str:
    """A script that builds the instance, proves its optimum and recomputes the ratio of `result`.

    It also says whether that is below the published `bounds`. A result of a user's rule needs that
    `algorithm`, whose source goes into the script.
    A limit is no property of one graph, so its script checks the finite result that stands beside it.
    """
    algorithm = BUILT_IN.get(result.algorithm, algorithm)
    if not algorithm or not (result.algorithm in BUILT_IN or isinstance(algorithm, UsersAlgorithm)):
        raise InputError(
            f"no checker for {result.algorithm!r} without its function: a user's algorithm is not stored"
        )
    if result.method == "limit":
        if result.finite is None:
            raise InputError("no checker for a limit alone: evaluate the instance at its given size")
        result = result.finite
    if algorithm.rule and algorithm.uses.online:
        instance = algorithm.given(instance)
    rule = source_of(algorithm) if isinstance(algorithm, UsersAlgorithm) else None
    if result.algorithm in _KNOWS_LABELS:
        plan = Plan("", 0, exact=True)
        lines = _best(instance, result, _KNOWS_LABELS[result.algorithm], bounds)
    else:
        plan = _plan(instance, result, algorithm, rule)
        if isinstance(instance, Graph) and instance.stochastic:
            lines = _stochastic(instance, result, plan)
        else:
            lines = _certain(instance, result, plan, bounds, mcdiarmid_applies(instance, algorithm))
    if result.fraction and not plan.exact:
        lines.append(f"print({f'NOT ESTABLISHED: {_NOT_EXACTLY}'!a})")
    body = "\n".join(lines)
    own = f"{rule.text}\n\n\nRULE = {LOADER}()\n\n" if rule else ""
    return f"{_head(instance, result, plan, rule)}\n{link(body)}\n\n\n{own}{body}\n"


def _plan(instance: Instance, result: Result, algorithm: Algorithm, rule: OwnSource | None) -> Plan:
    exact = result.fraction is not None
    weighted = result.weighted and instance.weighted
    if rule is None:
        if algorithm.uses.online:
            return online_plans.built_in_plan(instance, algorithm.name, weighted, exact)
        return greedy_plan(instance, result, exact)
    match algorithm.rule:
        case OnlineScore() as online:
            plan = online_plans.own_plan(instance, rule, online, weighted, exact)
        case ByDegrees() as by_degrees:
            plan = own_plans.adaptive_plan(instance, rule, by_degrees, exact)
        case DrawnOrders() as drawn:
            plan = own_plans.orders_plan(instance, rule, drawn, exact)
        case _:
            plan = own_plans.edge_score_plan(instance, rule, weighted, exact)
    rule.check_answers()  # last, since a plan's own trials name the cause of a failure
    return plan


def _head(instance: Instance, result: Result, plan: Plan, rule: OwnSource | None) -> str:
    needs = "the standard library of Python 3.10 or newer"
    remarks = list(plan.remarks)
    if rule:
        tried = f"Python {sys.version_info.major}.{sys.version_info.minor}"
        if rule.needs_numpy or isinstance(rule.algorithm.rule, DrawnOrders):
            needs, tried = f"NumPy and {needs}", f"{tried} and NumPy {np.__version__}"
        remarks.insert(0, f"RULE is its author's own code, in `{LOADER}` below. It was tried with {tried}.")
    if result.fraction and not plan.exact:
        remarks.append(
            "The ratio was found exactly, but this script cannot go through all the rule's draws. So its "
            f"check is STATISTICAL, and does not show {_NOT_EXACTLY}."
        )
    if remarks and not plan.exact:
        remarks.append(f"One sample takes {costs.in_words(plan.steps)}, by a rough estimate.")
    return _HEAD.format(
        needs=needs,
        # A parameter's value may be any text, and this stands inside a docstring.
        algorithm=result.algorithm_label.encode("unicode_escape").decode().replace('"', r"\""),
        ratio=f"{exact_text(result.algorithm, result.ratio)} (exact)"
        if result.fraction
        else f"{result.ratio:.6f} (sampled)",
        meaning=" The ratio is E[ALG] / E[OPT]." if instance.stochastic else "",
        vertices=instance.vertices,
        edges=instance.edges,
        remarks="".join(f"\n{textwrap.fill(remark, 104)}\n" for remark in remarks),
        usage="" if plan.exact else " [SAMPLES] [--seed SEED]",
    )


def _as_sampled(result: Result) -> Result:
    """An exact result as the mean of endless samples, with the largest variance that this mean allows."""
    if result.fraction is None:
        return result
    variance = (1 - result.ratio) * result.ratio
    return replace(result, stderr=math.sqrt(variance / _ENDLESS), samples=_ENDLESS, upper_bound=None)


def _claim_source(
    result: Result, exact: bool, steps_per_sample: int, bounds: Bounds | None = None, by_lemma: bool = False
) -> list[str]:
    result = result if exact else _as_sampled(result)
    published = []
    for bound in bounds.instances if bounds else ():
        less = f", less {bound.rounding:g} for its rounding" if bound.rounding else ""
        published.append((bound.threshold, f"the bound of {bound.figure} in {bound.citation}{less}"))
    own = [] if exact or (result.upper_bound or 1) >= 1 else [result.upper_bound or 1]
    rows = published + [(float(value), f"the entry's own bound of {at_most(value)}") for value in own]
    lines = ["", "BOUNDS = [", *(f"    {row!a}," for row in rows), "]"]
    if exact:
        return [*lines, f"CLAIM = {result.fraction!a}"]
    claim = f"ratio={float(result.ratio)!r}, stderr={float(result.stderr)!r}, samples={result.samples}"
    fewest = 1 if by_lemma else 2
    default = max(fewest, int(float(f"{_STEPS // steps_per_sample:.0e}")))
    for gap in (value - result.ratio for value, _ in published if by_lemma and value > result.ratio):
        needed = math.ceil((mcdiarmid_margin(result.vertices, 1) / result.optimum / (0.8 * gap)) ** 2)
        default = max(default, needed if needed * steps_per_sample <= _PATIENCE * _STEPS else 0)
    return [
        *lines,
        f"CLAIM = Claim({claim}, bounds=BOUNDS)",
        f"SAMPLES = sample_count(default={default}, fewest={fewest})",
    ]


def _certain(
    instance: Instance, result: Result, plan: Plan, bounds: Bounds | None, by_lemma: bool
) -> list[str]:
    """`by_lemma` says that McDiarmid's inequality holds."""
    weighted = result.weighted and instance.weighted
    proof = None
    if isinstance(instance, Blueprint):
        lines = statements.types_source(instance, weighted)
        proof = statements.paired_optimum_source(instance, weighted)
        if proof is None or not plan.on_types:
            lines += statements.expansion_source(instance)
    else:
        lines = statements.preferences_source(instance, weighted)
    width, draws = 1 if weighted else 0.5, instance.vertices if by_lemma else None
    return [
        *lines,
        *plan.setup,
        *(proof or statements.optimum_source(instance.expand(), weighted)),
        *_claim_source(result, plan.exact, plan.steps, bounds, by_lemma),
        f"check_optimum(OPTIMUM, claimed={float(result.optimum)!r})",
        f"check_fraction({plan.run}, OPTIMUM, CLAIM, BOUNDS)"
        if plan.exact
        else f"check_samples(lambda: {plan.run}, OPTIMUM, {width}, {draws}, SAMPLES, CLAIM)",
    ]


def _best(instance: Instance, result: Result, knows_labels: bool, bounds: Bounds | None) -> list[str]:
    if knows_labels and not instance.stochastic:  # it takes a maximum matching
        return _certain(instance, result, Plan("OPTIMUM", listed_steps(instance), exact=True), bounds, False)
    graph = instance.expand()
    lines = statements.preferences_source(graph, False)
    outcomes = "[(Fraction(1), GRAPH)]"
    if graph.stochastic:
        lines += statements.chances_source(graph)
        outcomes = "every_scenario(GRAPH, SCENARIOS)" if graph.scenarios else "every_edge_set(GRAPH, CHANCES)"
    if not knows_labels:
        means = f"best_oblivious(GRAPH, {'first_side(GRAPH)' if graph.bipartite else []}, {outcomes})"
    else:
        means = (
            f"best_on_scenarios(GRAPH, {outcomes})" if graph.scenarios else "best_on_chances(GRAPH, CHANCES)"
        )
    cost = costs.time_of_best(result.seconds)
    return [
        *lines,
        *_claim_source(result, True, 0, bounds),
        f"check_best(lambda: {means}, CLAIM, BOUNDS, {cost!a})",
    ]


def _stochastic(graph: Graph, result: Result, plan: Plan) -> list[str]:
    lines = statements.preferences_source(graph, result.weighted) + statements.chances_source(graph)
    lines += plan.setup
    lines += _claim_source(result, plan.exact, max(plan.steps, 20 * (graph.vertices + graph.edges)))
    run = f"lambda graph: {plan.run}"
    if plan.exact:
        outcomes = "every_scenario(GRAPH, SCENARIOS)" if graph.scenarios else "every_edge_set(GRAPH, CHANCES)"
        return [*lines, f"check_outcomes({outcomes}, {run}, CLAIM)"]
    draw = "draw_scenario(GRAPH, SCENARIOS)" if graph.scenarios else "draw_edges(GRAPH, CHANCES)"
    return [*lines, f"check_draws(GRAPH, lambda: {draw}, {run}, SAMPLES, CLAIM)"]
