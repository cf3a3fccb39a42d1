"""An instance and the proof of its optimum, as Python statements. Users' text only ever goes through repr."""

import re
import textwrap
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from hardsearch.errors import TooLargeError
from hardsearch.evidence.checker.pieces.graphs import Lists, Weight
from hardsearch.evidence.checker.pieces.solver import Solver
from hardsearch.instances import Blueprint, Graph, Instance
from hardsearch.instances.arrays import link_table
from hardsearch.instances.arrivals import online_vertices
from hardsearch.instances.graph import decimal
from hardsearch.instances.links import BLOCK_JOIN, JOIN, PAIR, STAIRCASE, STAIRCASE_BACK
from hardsearch.instances.optimum import maximum_matching, perfect_type_pairs

MAX_LISTED_EDGES = 3_000_000  # the script holds each in two dictionaries
MAX_SOLVED_VERTICES = 10_000  # where the proof takes a search with blossoms or weights


def preferences_source(graph: Graph, weighted: bool) -> list[str]:
    check_listable(graph.edges)
    labels = graph.labels
    lists = graph.lists()
    rows = [f"{labels[v]!a}: {[labels[u] for u in lists[v]]!a}" for v in graph.decision_order]
    lines = [
        "# Neighbours, favourite first. The rows are in the decision order.",
        _assignment("PREFERENCES", rows),
    ]
    if not weighted or graph.weights is None:
        return [*lines, "GRAPH = from_preferences(PREFERENCES, {})"]
    weights = [
        f"{(labels[graph.owners[arc]], labels[graph.neighbours[arc]])!a}: '{float(graph.weights[arc])!r}'"
        for arc in graph.edge_arcs()
    ]
    return [*lines, _assignment("WEIGHTS", weights), "GRAPH = from_preferences(PREFERENCES, WEIGHTS)"]


def types_source(blueprint: Blueprint, weighted: bool) -> list[str]:
    link_table(blueprint, {PAIR, JOIN, BLOCK_JOIN, STAIRCASE, STAIRCASE_BACK}, "the checker")
    rows = []
    for turn in blueprint.turns:
        vertex_type = blueprint.types[blueprint.index[turn.type]]
        links = [
            f"Link({link.to!a}, {link.kind!a}"
            + (", descending=True" if link.descending else "")
            + (f", blocks={link.blocks}" if link.blocks > 1 else "")
            + (f", weight={_fraction(link.weight)})" if weighted else ")")
            for link in vertex_type.links
        ]
        descending = ", descending=True" if turn.descending else ""
        rows.append(f"{turn.type!a}: Type({vertex_type.count}, [{', '.join(links)}]{descending})")
    comment = "# Each type's size and links, favourite first. The rows are in the decision order."
    return [comment, _assignment("TYPES", rows)]


def expansion_source(blueprint: Blueprint) -> list[str]:
    check_listable(blueprint.edges, ", as the types do not pair off into a maximum matching")
    return ["GRAPH = from_types(TYPES)"]


def sides_source(instance: Instance, weighted: bool, in_order: bool) -> list[str]:
    """ARRIVING and OFFLINE by name, and ARRIVALS by number, once they are seen to agree with the edges."""
    if isinstance(instance, Blueprint):
        types = [instance.types[instance.index[turn.type]] for turn in instance.turns]
        rows = [(t.name, t.online, t.weight) for t in types]
        what, check = "types", "checked_arrivals_of_types(TYPES"
    else:
        online = online_vertices(instance)
        weights = np.ones(instance.vertices) if instance.vertex_weights is None else instance.vertex_weights
        rows = [(instance.labels[v], online[v], weights[v]) for v in instance.decision_order]
        what, check = "vertices", "checked_arrivals(GRAPH, list(PREFERENCES)"
    offline = [f"{name!a}: {_fraction(w) if weighted else 1}" for name, arrives, w in rows if not arrives]
    return [
        f"# The {what} that arrive, and the offline ones with their weights.",
        _assignment("ARRIVING", [ascii(name) for name, arrives, _ in rows if arrives], "[]"),
        _assignment("OFFLINE", offline),
        f"IN_ORDER = {in_order}",
        f"ARRIVALS = {check}, ARRIVING, OFFLINE, IN_ORDER)",
    ]


def chances_source(graph: Graph) -> list[str]:
    """CHANCES or SCENARIOS, by the script's vertex numbers."""
    arcs = graph.edge_arcs()
    if graph.probabilities is not None:
        chances = zip(_edges(graph, arcs), graph.probabilities[arcs], strict=True)
        return [_assignment("CHANCES", [f"{edge}: {_fraction(chance)}" for edge, chance in chances])]
    rows = [
        f"({_fraction(s.probability)}, {_edges(graph, arcs[s.present[arcs]])})" for s in graph.scenarios or ()
    ]
    return [_assignment("SCENARIOS", rows, "[]")]


def paired_optimum_source(blueprint: Blueprint, weighted: bool) -> list[str] | None:
    """OPTIMUM from types that pair off, or None where they do not."""
    if (pairs := perfect_type_pairs(blueprint, weighted)) is None:
        return None
    names = [t.name for t in blueprint.types]
    prices = "dict.fromkeys(TYPES, Fraction(1, 2))"
    lines = [_assignment("PAIRS", [ascii((names[a], names[b])) for a, b in pairs], "[]")]
    if weighted:
        rows = [f"{name!a}: {price!r}" for name, price in zip(names, _type_prices(blueprint), strict=True)]
        lines = [*lines, _assignment("PRICES", rows)]
        prices = "PRICES"
    return [*lines, f"OPTIMUM = paired_optimum(TYPES, PAIRS, {prices})"]


def optimum_source(graph: Graph, weighted: bool) -> list[str]:
    """OPTIMUM from a perfect matching, or else from a matching and its prices."""
    matching = []
    if not weighted:
        arcs = graph.edge_arcs()
        matching = _edges(graph, arcs[maximum_matching(graph)[graph.owners[arcs]] == graph.neighbours[arcs]])
        if len(matching) == graph.vertices // 2:
            return [wrapped("MATCHING", matching), "OPTIMUM = perfect_optimum(GRAPH, MATCHING)"]
    if graph.vertices > MAX_SOLVED_VERTICES and (weighted or not graph.bipartite):
        graph_words = "weighted graph" if weighted else "general graph without a perfect matching"
        raise TooLargeError(
            f"a checker proves the optimum of a {graph_words} up to {MAX_SOLVED_VERTICES:,} vertices"
        )
    matching, unit, prices, groups = Solver(lists_of(graph, weighted), matching).certificate()
    return [
        wrapped("MATCHING", matching),
        wrapped("PRICES", prices),
        wrapped("GROUPS", groups),
        f"OPTIMUM = priced_optimum(GRAPH, MATCHING, {unit}, PRICES, GROUPS)",
    ]


def _type_prices(blueprint: Blueprint) -> list[Fraction]:
    """The least prices on types that pay for every link: half those of the types' bipartite double."""
    k = len(blueprint.types)
    double: Lists = [
        {blueprint.index[link.to] + shift: decimal(link.weight) for link in t.links}
        for shift in (k, 0)
        for t in blueprint.types
    ]
    _, unit, prices, _ = Solver(double, []).certificate()
    return [Fraction(prices[a] + prices[a + k], 2 * unit) for a in range(k)]


def _edges(graph: Graph, arcs: NDArray[np.integer]) -> list[tuple[int, int]]:
    """Arcs by the script's vertex numbers, which follow the decision order."""
    number = np.argsort(graph.decision_order)
    return list(
        zip(number[graph.owners[arcs]].tolist(), number[graph.neighbours[arcs]].tolist(), strict=True)
    )


def lists_of(graph: Graph, weighted: bool) -> Lists:
    lists: Lists = [{} for _ in graph.labels]
    for arc, (v, u) in enumerate(_edges(graph, np.arange(2 * graph.edges))):
        weight: Weight = decimal(graph.weights[arc]) if weighted and graph.weights is not None else 1
        lists[v][u] = weight
    return lists


def check_listable(edges: int, why: str = "") -> None:
    if edges > MAX_LISTED_EDGES:
        raise TooLargeError(
            f"this checker would list {edges:,} edges, past its limit of {MAX_LISTED_EDGES:,}{why}"
        )


def _fraction(value: float) -> str:
    return f"Fraction('{float(value)!r}')"


def _assignment(name: str, rows: list[str], brackets: str = "{}") -> str:
    return f"{name} = {brackets[0]}\n" + "".join(f"    {row},\n" for row in rows) + brackets[1]


def wrapped(name: str, numbers: list) -> str:
    rows = textwrap.wrap(re.sub(r"(\(\d+,) ", r"\1", str(numbers)[1:-1]), 104, break_long_words=False)
    return _assignment(name, [row.rstrip(",") for row in rows], "[]")
