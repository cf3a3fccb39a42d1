"""The body of a family's function, for each of the ways in which an instance grows."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from hardsearch.instances import Blueprint, Graph, Link, VertexType
from hardsearch.instances.caps import MAX_TYPES
from hardsearch.views.family_file.chains import Chain, Pass, Place, Row
from hardsearch.views.family_file.python_text import (
    INDENT,
    comment,
    is_number,
    listed,
    paragraphs,
    plus,
    string,
    whole,
)
from hardsearch.views.family_file.sizes import MULTIPLE, Sizes


@dataclass(frozen=True)
class Body:
    """`lines` turn `n` into the instance. They use the `helpers`, and these `names` of hardsearch.

    `growth` says in words what a larger `n` does, and a smaller one than `fewest` is of little use.
    """

    lines: list[str]
    growth: str
    fewest: float
    names: set[str]
    helpers: tuple[list[str], ...] = ()
    standard_imports: tuple[str, ...] = ()


def listed_blueprint(sizes: Sizes) -> Body:
    """The body of a family that lists the blueprint's types one by one."""
    blueprint = sizes.blueprint
    rows = (
        listed(
            f"VertexType({string(t.name)}, {sizes.count_names[t.count]}, [",
            _links(t, sizes),
            f"]{_keywords(t)}),",
            2,
        )
        for t in blueprint.types
    )
    turns = (_turn(string(turn.type), turn.descending) for turn in blueprint.order or ())
    lines = paragraphs(
        [_growth_line(sizes), *sizes.lines()],
        [
            *comment("Each type has a name, a count and its links, favourite first."),
            *_on_weights(blueprint),
            f"{INDENT}types = [",
            *(line for row in rows for line in row),
            f"{INDENT}]",
            *(listed("order = [", turns, "]", 1) if blueprint.order else ()),
            _return_line(blueprint),
        ],
    )
    fewest = max(len(blueprint.types), blueprint.vertices * sizes.least_growth)
    growth = f"The types stay, and their counts{' and blocks' if sizes.block_names else ''} follow n"
    return _blueprint_body(sizes, lines, growth, fewest)


def chained_blueprint(sizes: Sizes, chain: Chain, copy_power: float) -> Body:
    """A loop over the copies, whose number grows as this power of `n`."""
    blueprint = sizes.blueprint
    most = most_copies(chain)
    lengths = [
        _growth_line(sizes),
        *comment(
            f"The chain gets longer, up to the {MAX_TYPES:,} types that a blueprint may have. "
            "The rest of the growth goes into each copy."
        ),
        f"{INDENT}copies = min(max({chain.fewest_copies}, round({chain.copies} * growth**{copy_power:g})), "
        f"{most})",
        f"{INDENT}growth = growth * {chain.copies} / copies",
        *sizes.lines(),
    ]
    marked = blueprint.has_arrivals
    about = "Each type has a count and its links, favourite first."
    about += " Then come whether it arrives, and its weight." * marked
    motif_lines = [*comment(about), *_on_weights(blueprint), f"{INDENT}rows = {{}}"]

    def closing(row: Row | VertexType) -> str:
        return f"], {row.online}, {float(row.weight)!r}" if marked else "]"

    for one in chain.listing:
        motif_lines.append(f"{INDENT}for i in starts:")
        for place in one.places:
            row = chain.motif[place]
            ends = (_link(link, _name(far, chain), sizes) for far, link in row.links)
            opening = f"rows[{_name(place, chain)}] = {sizes.count_names[row.size]}, ["
            motif_lines += listed(opening, ends, closing(row), 2)
    changes = (
        listed(f"rows[{string(t.name)}] = {sizes.count_names[t.count]}, [", _links(t, sizes), closing(t), 2)
        for t in chain.changed
    )
    marks = ", online, weight" * marked
    ending = [
        *comment("A link to a type that is not there, as past an end of the chain, is left out."),
        f"{INDENT}types = [",
        f"{INDENT * 2}VertexType(name, count, [link for link in links if link.to in rows]{marks})",
        f"{INDENT * 2}for name, (count, links{marks}) in rows.items()",
        f"{INDENT}]",
    ]
    if chain.turns:
        ending += [*_order_lines(chain), f"{INDENT}order = [turn for turn in order if turn.type in rows]"]
    lines = paragraphs(
        lengths,
        [*_numbering(chain), *motif_lines, *_exceptions(chain, changes)],
        [*ending, _return_line(blueprint)],
    )
    for_counts = sizes.least_growth ** (1 / max(0.01, 1 - copy_power)) if sizes.least_growth < 1 else 1
    for_copies = chain.fewest_copies * sizes.per_copy * min(1, sizes.least_growth)
    growth = f"Both the counts and the number of copies in the chain, by default {chain.copies}, follow n"
    return _blueprint_body(sizes, lines, growth, max(for_copies, blueprint.vertices * for_counts))


def most_copies(chain: Chain) -> int:
    """The most copies of the chain's motif that a blueprint has room for."""
    return (MAX_TYPES + sum(map(len, chain.trimmed))) // len(chain.motif)


def tiled_graph(graph: Graph, types: list[VertexType], chain: Chain) -> Body:
    """A loop over the copies, whose number is in proportion to `n`. `types` are the graph's vertices."""
    weighted = graph.weights is not None
    motif_lines = [*comment("Each vertex has its neighbours, favourite first."), f"{INDENT}rows = {{}}"]
    motif_lines += [f"{INDENT}weights = {{}}"] * weighted
    motif_lines += [f"{INDENT}arrives = {{}}"] * graph.has_arrivals
    motif_lines += [f"{INDENT}vertex_weights = {{}}"] * (graph.vertex_weights is not None)

    def marks(name: str, row: Row | VertexType) -> Iterator[str]:
        if graph.has_arrivals:
            yield f"{INDENT * 2}arrives[{name}] = {row.online}"
        if graph.vertex_weights is not None:
            yield f"{INDENT * 2}vertex_weights[{name}] = {float(row.weight)!r}"

    for one in chain.listing:
        motif_lines.append(f"{INDENT}for i in starts:")
        for place in one.places:
            own = _name(place, chain, True)
            links = chain.motif[place].links
            motif_lines += listed(f"rows[{own}] = [", (_name(far, chain, True) for far, _ in links), "]", 2)
            motif_lines += (
                f"{INDENT * 2}weights[{own}, {_name(far, chain, True)}] = {link.weight!r}"
                for far, link in links
                if weighted and far > place
            )
            motif_lines += marks(own, chain.motif[place])
    changes = ([*_changed_vertex(t, weighted), *marks(_label(t.name, True), t)] for t in chain.changed)
    ending = [
        *comment("An edge to a vertex that is not there, as past an end of a row, is left out."),
        f"{INDENT}rows = {{v: [u for u in row if u in rows] for v, row in rows.items()}}",
    ]
    keywords = ["rows"]
    if weighted:
        ending.append(
            f"{INDENT}weights = {{(v, u): w for (v, u), w in weights.items() if u in rows.get(v, ())}}"
        )
        keywords.append("weights=weights")
    if chain.turns:
        ending += _order_lines(chain, True)
        keywords.append("order=[v for v in order if v in rows]")
    if graph.has_arrivals:
        keywords.append("online=[v for v in rows if arrives[v]]")
    if graph.vertex_weights is not None:
        keywords.append("vertex_weights={v: vertex_weights[v] for v in rows}")
    lines = paragraphs(
        [f"{INDENT}copies = max({chain.fewest_copies}, round({chain.copies} * n / {whole(len(types))}))"],
        [*_numbering(chain), *motif_lines, *_exceptions(chain, changes, True)],
        [*ending, *listed("return Graph.from_preferences(", keywords, ")", 1)],
    )
    shape = "ring" if chain.ring else "row"
    growth = (
        f"It is a {shape} of copies of one pattern, by default {chain.copies}, and their number follows n"
    )
    return Body(lines, growth, chain.fewest_copies * len(chain.motif), {"Graph"})


def copied_graph(graph: Graph) -> Body:
    """The lists as they are, and disjoint copies of them."""
    are_numbers = all(map(is_number, graph.labels))
    labels = [label if are_numbers else string(label) for label in graph.labels]
    arcs = graph.edge_arcs()

    def edge(arc: int) -> str:
        return f"({labels[graph.owners[arc]]}, {labels[graph.neighbours[arc]]})"

    def by_edge(name: str, values: NDArray[np.float64]) -> list[str]:
        return listed(f"{name} = {{", (f"{edge(arc)}: {float(values[arc])!r}" for arc in arcs), "}", 1)

    data = [*comment("Each vertex has its neighbours, favourite first."), f"{INDENT}rows = {{"]
    for label, row in zip(labels, graph.lists(), strict=True):
        data += listed(f"{label}: [", (labels[u] for u in row), "],", 2)
    data.append(f"{INDENT}}}")
    arguments = ["{name(v, c): [name(u, c) for u in rows[v]] for c in copies for v in rows}"]
    if graph.order is not None:
        data += listed("order = [", (labels[v] for v in graph.order), "]", 1)
        arguments.append("order=[name(v, c) for c in copies for v in order]")
    if graph.online is not None:
        data += listed("online = [", compress(labels, graph.online), "]", 1)
        arguments.append("online=[name(v, c) for c in copies for v in online]")
    if graph.vertex_weights is not None:
        weights = zip(labels, graph.vertex_weights.tolist(), strict=True)
        data += listed("vertex_weights = {", (f"{label}: {weight!r}" for label, weight in weights), "}", 1)
        arguments.append("vertex_weights={name(v, c): vertex_weights[v] for c in copies for v in rows}")
    for name, values in ("weights", graph.weights), ("probabilities", graph.probabilities):
        if values is not None:
            data += by_edge(name, values)
            arguments.append(f"{name}={{copy: {name}[e] for e in {name} for copy in copies_of(e)}}")
    if graph.scenarios:
        data += [*comment("With each probability, just these edges exist."), f"{INDENT}scenarios = ["]
        for scenario in graph.scenarios:
            present = map(edge, arcs[scenario.present[arcs]])
            data += listed(f"({float(scenario.probability)!r}, [", present, "]),", 2)
        data.append(f"{INDENT}]")
        arguments.append(
            "scenarios=[(p, [c for e in edges for c in copies_of(e)]) for p, edges in scenarios]"
        )
    of_edges = [
        f"{INDENT}def copies_of(edge):",
        f"{INDENT * 2}return [(name(edge[0], c), name(edge[1], c)) for c in copies]",
    ]
    lines = paragraphs(
        [*data, f"{INDENT}copies = range(max(1, round(n / len(rows))))"],
        [f"{INDENT}def name(v, copy):", f'{INDENT * 2}return f"{{v}}.{{copy}}" if len(copies) > 1 else v'],
        of_edges if graph.weights is not None or graph.stochastic else [],
        [
            f"{INDENT}return Graph.from_preferences(",
            *(f"{INDENT * 2}{argument}," for argument in arguments),
            f"{INDENT})",
        ],
    )
    growth = (
        f"The graph of {graph.vertices} vertices repeats no pattern, so a larger n gives disjoint copies "
        "of it, which leave a greedy rule's ratio as it is"
    )
    growth += ", unless it reads the time of an arrival" * graph.has_arrivals
    return Body(lines, growth, graph.vertices, {"Graph"})


def _blueprint_body(sizes: Sizes, lines: list[str], growth: str, fewest: float) -> Body:
    """With a short name for each kind of link that the blueprint has."""
    blueprint = sizes.blueprint
    kinds = sorted({link.kind for t in blueprint.types for link in t.links})
    makers = [f'{kind.replace("-", "_")} = partial(Link, kind="{kind}")' for kind in kinds]
    names = {"Blueprint", "Link", "VertexType", *["Turn"] * bool(blueprint.order)}
    imports = (*["from fractions import Fraction"] * sizes.needs_fractions, "from functools import partial")
    return Body(lines, growth, math.ceil(fewest), names, (makers, MULTIPLE), imports)


def _growth_line(sizes: Sizes) -> str:
    size = whole(sizes.blueprint.vertices)
    if sizes.needs_fractions:
        return f"{INDENT}growth = Fraction(n, {size})  # floating point would lose digits of the counts"
    return f"{INDENT}growth = n / {f'({size})' if ' ' in size else size}"


def _return_line(blueprint: Blueprint) -> str:
    return f"{INDENT}return Blueprint(types{', order' if blueprint.order else ''})"


def _keywords(vertex_type: VertexType) -> str:
    """Those of a type's arguments that are for online matching."""
    weight = f", weight={float(vertex_type.weight)!r}" if vertex_type.weight != 1 else ""
    return ", online=True" * vertex_type.online + weight


def _on_weights(blueprint: Blueprint) -> list[str]:
    if not (blueprint.has_arrivals and blueprint.weighted):
        return []
    return [*comment("An online rule reads the weights of the types, and any other those of the links.")]


def _links(vertex_type: VertexType, sizes: Sizes) -> list[str]:
    return [_link(link, string(link.to), sizes) for link in vertex_type.links]


def _link(link: Link, to: str, sizes: Sizes) -> str:
    arguments = [to]
    if link.blocks > 1:
        arguments.append(f"blocks={sizes.block_names[link.blocks]}")
    if link.weight != 1:
        arguments.append(f"weight={float(link.weight)!r}")
    if link.descending:
        arguments.append("descending=True")
    return f"{link.kind.replace('-', '_')}({', '.join(arguments)})"


def _turn(name: str, descending: bool) -> str:
    return f"Turn({name}, descending=True)" if descending else f"Turn({name})"


def _name(place: Place, chain: Chain, is_vertex: bool = False, start: str = "i", wraps: bool = True) -> str:
    """The name of a place in the copy whose first number is in the variable `start`."""
    number = plus(start, place.number)
    if chain.ring and wraps and not 0 <= place.number < chain.period:
        number = f"around({number})"
    return number if is_vertex and not place.stem else f'f"{place.stem}{{{number}}}"'


def _label(name: str, is_vertex: bool) -> str:
    return name if is_vertex and is_number(name) else string(name)


def _numbering(chain: Chain) -> list[str]:
    """Defines `starts`, and for a ring `around`."""
    first, period = chain.first, chain.period
    length = "copies" if period == 1 else f"{period} * copies"
    step = "" if period == 1 else f", {period}"
    lines = [f"{INDENT}starts = range({first}, {plus(length, first)}{step})  # the first number of each copy"]
    if not chain.ring:
        return lines
    wrapped = f"({plus('number', -first)})" if first else "number"
    around = plus(f"{wrapped} % {length if period == 1 else f'({length})'}", first)
    return [*lines, "", f"{INDENT}def around(number):", f"{INDENT * 2}return {around}", ""]


def _exceptions(chain: Chain, changes: Iterable[list[str]], is_vertex: bool = False) -> Iterator[str]:
    """Where `rows` is to differ from the motif."""
    at_start, at_end = chain.trimmed
    if at_start or at_end:
        names = [_label(str(place.moved(chain.first)), is_vertex) for place in at_start]
        names += [_name(place, chain, is_vertex, "starts[-1]") for place in at_end]
        yield from comment("The copies at the ends lack these.")
        yield from listed("for name in [", names, "]:", 1)
        yield f"{INDENT * 2}del rows[name]"
    if chain.dropped or chain.changed:
        yield from comment(
            "The entry departs from its pattern here, as shrinking left it. Other lengths do not."
        )
        yield f"{INDENT}if copies == {chain.copies}:"
        yield from (line for change in changes for line in change)
    if chain.dropped:
        yield from listed("for name in [", (_label(str(p), is_vertex) for p in chain.dropped), "]:", 2)
        yield f"{INDENT * 3}del rows[name]"


def _changed_vertex(vertex: VertexType, weighted: bool) -> list[str]:
    own = _label(vertex.name, True)
    neighbours = [_label(link.to, True) for link in vertex.links]
    return listed(f"rows[{own}] = [", neighbours, "]", 2) + [
        f"{INDENT * 2}weights[{own}, {far}] = weights[{far}, {own}] = {link.weight!r}"
        for far, link in zip(neighbours, vertex.links, strict=True)
        if weighted
    ]


def _order_lines(chain: Chain, is_vertex: bool = False) -> Iterator[str]:
    """Defines `order`, with some names that lie past the ends."""
    yield from comment("The decision order.")
    yield f"{INDENT}order = []"
    for one in chain.turns or ():
        names = {place: _name(place, chain, is_vertex, wraps=False) for place in one.places}
        turns = (
            name if is_vertex else _turn(name, chain.locate(place.moved(chain.first))[1] in chain.descending)
            for place, name in names.items()
        )
        yield f"{INDENT}for i in {_rounds(one, chain)}:"
        yield from listed("order += [", turns, "]", 2)


def _rounds(one: Pass, chain: Chain) -> str:
    """A pass whose places lie in other copies starts before the first copy that it meets."""
    lead = max(abs(place.number // chain.period) for place in one.places) * chain.period
    if not lead:
        return "reversed(starts)" if one.backwards else "starts"
    step = "" if chain.period == 1 else f", {chain.period}"
    if one.backwards:
        return f"reversed(range({chain.first}, starts.stop + {lead}{step}))"
    return f"range({chain.first - lead}, starts.stop{step})"
