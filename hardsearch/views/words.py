"""An instance's construction in words. This module imports nothing heavy."""

from collections.abc import Iterable
from dataclasses import replace

from hardsearch.algorithms import NAMES, get_algorithm
from hardsearch.algorithms.arrivals import Arrivals, arrivals_of
from hardsearch.evaluation.result import Result
from hardsearch.evaluation.sought import Sought
from hardsearch.formats.escaping import whole_text
from hardsearch.instances import Blueprint, Graph, Instance, Link, VertexType
from hardsearch.instances.arrivals import weights_agree
from hardsearch.instances.graph import exact_scenarios
from hardsearch.instances.links import BLOCK_JOIN
from hardsearch.instances.online_parts import offline_weights, online_names
from hardsearch.views.excerpt import told_types
from hardsearch.views.scene import printable

MAX_LISTS = 48
MAX_ITEMS = 48


def describe(instance: Instance, *, preferences: bool = True, arrivals: Arrivals | None = None) -> list[str]:
    """Lines of plain text from which a reader can build the instance, unless it is very large.

    Without `preferences`, for an algorithm that ignores them, the lines only say who is adjacent.
    Where one side arrives, `arrivals` is the kind of order, if that is known.
    """
    bipartiteness = "bipartite" if instance.bipartite else "non-bipartite"
    edges = f"{whole_text(instance.edges)} edge{'s' if instance.edges > 1 else ''}"
    opening = f"A {bipartiteness} graph of {whole_text(instance.vertices)} vertices and {edges}"
    # Edges that only repeat the weights of their offline ends are told without them.
    plain = _without_edge_weights(instance) if instance.has_arrivals and weights_agree(instance) else instance
    if isinstance(plain, Blueprint):
        lines = _blueprint_lines(plain, opening, preferences)
    else:
        lines = _graph_lines(plain, opening, preferences)
    if instance.has_arrivals:
        lines += _online_lines(instance, arrivals)
    return [printable(line) for line in lines]


def describe_for(instance: Instance, algorithm: str, arrivals: Arrivals | None = None) -> list[str]:
    """`describe`, for an instance as the algorithm of this name is given it.

    Of the user's own algorithms, only an online rule is known to ignore the preferences. Its result has its
    `arrivals`.
    """
    if algorithm not in NAMES:
        return describe(instance, preferences=not instance.has_arrivals, arrivals=arrivals)
    built_in = get_algorithm(algorithm)
    return describe(instance, preferences=built_in.uses_preferences, arrivals=arrivals_of(built_in))


def describe_result(instance: Instance, result: Result, sought: Sought | None) -> list[str]:
    """The instance in words, with all that the result and any gap or value depend on.

    That includes the preferences wherever the user's code may read them.
    """
    if sought is None:
        return describe_for(instance, result.algorithm, result.arrivals)
    results = result, *sought.results
    preferences = sought.needs_code or any(
        one.algorithm not in NAMES or get_algorithm(one.algorithm).uses_preferences for one in results
    )
    arrival_orders = [one.arrivals for one in results if one.arrivals]
    return describe(
        instance,
        preferences=preferences,
        arrivals=arrival_orders[0] if len(set(arrival_orders)) == 1 else None,
    )


def _without_edge_weights(instance: Instance) -> Instance:
    if isinstance(instance, Graph):
        return replace(instance, weights=None)
    types = (replace(t, links=tuple(replace(k, weight=1.0) for k in t.links)) for t in instance.types)
    return replace(instance, types=tuple(types))


def _online_lines(instance: Instance, arrivals: Arrivals | None) -> list[str]:
    names = online_names(instance)
    order = "in a uniformly random order" if arrivals == "random" else "in this order"
    if isinstance(instance, Blueprint) and arrivals != "random":
        order += ", each type from its lowest index"
        descending = {turn.type for turn in instance.turns if turn.descending}
        names = [name + " (highest index first)" * (name in descending) for name in names]
    if arrivals is None:
        order += ", unless the rule has random arrivals"
    subject = "The vertices of these types" if isinstance(instance, Blueprint) else "These vertices"
    lines = [f"{subject} arrive {order}: {_some(names)}. The others are offline."]
    if weights := offline_weights(instance):
        lines.append(
            f"Each offline vertex's weight: {_some(f'{name} has {w:.15g}' for name, w in weights.items())}."
        )
    return lines


def _blueprint_lines(blueprint: Blueprint, opening: str, preferences: bool) -> list[str]:
    types = blueprint.types
    lines = [f"{opening}, in {len(types):,} type{'s' if len(types) > 1 else ''}. X[i] is vertex i of type X."]
    told = [types[a] for a in told_types(blueprint)]
    lines += [_type_line(vertex_type, preferences) for vertex_type in told]
    if len(told) < len(types):
        lines.append(f"The other {len(types) - len(told):,} types are in the JSON export.")
    if preferences and any(not link.pattern.single for _, _, link in blueprint.each_link()):
        lines.append("Within a type the lowest index is preferred, unless the list says otherwise.")
    if BLOCK_JOIN in blueprint.patterns:
        lines.append(
            "Out of k blocks, block j of a type is the j-th of k equal runs of consecutive vertices."
        )
    if blueprint.order is not None and not blueprint.has_arrivals:
        turns = (
            turn.type + (" (highest index first)" if turn.descending else "") for turn in blueprint.order
        )
        lines.append(f"Decision order, each type from its lowest index: {_some(turns)}.")
    return lines


def _type_line(vertex_type: VertexType, preferences: bool) -> str:
    name, count = vertex_type.name, vertex_type.count
    opening = f"{name} has {whole_text(count)} {'vertex' if count == 1 else 'vertices'}"
    if not vertex_type.links:
        return f"{opening}, without neighbours."
    phrases = [_link_phrase(name, link, preferences) for link in vertex_type.links]
    if preferences and (len(phrases) > 1 or not vertex_type.links[0].pattern.single):
        return f"{opening}. {name}[i] prefers {_some(phrases, ', then ')}."
    phrases.sort(key=lambda phrase: phrase.startswith("all of "))
    listed = f"{_some(phrases[:-1])} and {phrases[-1]}" if len(phrases) > 1 else phrases[0]
    return f"{opening}. {name}[i] is adjacent to {listed}."


def _link_phrase(owner: str, link: Link, preferences: bool) -> str:
    phrase = link.words(owner, whole_text(link.blocks))
    remarks = ["highest index first"] if preferences and link.descending and not link.pattern.single else []
    if link.weight != 1:
        remarks.append(f"weight {link.weight:.15g}")
    return f"{phrase} ({'; '.join(remarks)})" if remarks else phrase


def _graph_lines(graph: Graph, opening: str, preferences: bool) -> list[str]:
    if graph.vertices > MAX_LISTS:
        degrees = graph.starts[1:] - graph.starts[:-1]
        return [
            f"{opening}, with degrees from {degrees.min():,} to {degrees.max():,}.",
            "Its lists are in the JSON export.",
        ]
    lines = [f"{opening}. Each vertex's neighbours{', favourite first' if preferences else ''}:"]
    for v, label in enumerate(graph.labels):
        arcs = range(graph.starts[v], graph.starts[v + 1])
        lines.append(f"{label}: {', '.join(_neighbour(graph, arc) for arc in arcs) or '(none)'}")
    if graph.order is not None and not graph.has_arrivals:
        lines.append(f"Decision order: {_some(graph.labels[v] for v in graph.order)}.")
    for chance, exists in exact_scenarios(graph):
        present = (arc for arc in graph.edge_arcs() if exists[arc])
        edges = (
            f"{graph.labels[graph.owners[arc]]}-{graph.labels[graph.neighbours[arc]]}" for arc in present
        )
        share = f"{float(chance):.15g}"
        share = str(chance) if len(share) > 8 > len(str(chance)) else share
        lines.append(f"With probability {share} the edges are: {_some(edges) or 'none'}.")
    return lines


def _neighbour(graph: Graph, arc: int) -> str:
    values = {"weight": graph.weights, "probability": graph.probabilities}
    remarks = [f"{name} {row[arc]:.15g}" for name, row in values.items() if row is not None and row[arc] != 1]
    return graph.labels[graph.neighbours[arc]] + (f" ({'; '.join(remarks)})" if remarks else "")


def _some(items: Iterable[str], separator: str = ", ") -> str:
    items = list(items)
    return separator.join(items[:MAX_ITEMS]) + (
        f" and {len(items) - MAX_ITEMS:,} more" if len(items) > MAX_ITEMS else ""
    )
