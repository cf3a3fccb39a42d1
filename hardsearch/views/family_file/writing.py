"""The whole file: where the instance is from, the way in which it grows, and the range of `n`."""

import math
from collections.abc import Iterator

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError
from hardsearch.evaluation.limit_rules import has_limit
from hardsearch.evaluation.printing import limit_text
from hardsearch.formats.escaping import whole_text
from hardsearch.instances import Blueprint, Graph, Link, Turn, VertexType
from hardsearch.instances.caps import MAX_COUNT, MAX_VERTICES
from hardsearch.instances.families import FAMILIES
from hardsearch.instances.online_parts import arrives, own_weights
from hardsearch.rounding import at_most
from hardsearch.search.hints import hints_for
from hardsearch.usercode.parameters import set_flags
from hardsearch.views.family_file import bodies
from hardsearch.views.family_file.bodies import Body
from hardsearch.views.family_file.chains import find_chain
from hardsearch.views.family_file.python_text import INDENT, paragraphs, prose, whole
from hardsearch.views.family_file.sizes import Sizes
from hardsearch.views.numbers import ratio_text
from hardsearch.zoo.entry import NOTE_BREAK, Entry, Origin
from hardsearch.zoo.listing import SHUFFLED
from hardsearch.zoo.sources import Source

POWER, COPY_POWER = 1.0, 0.6  # those of a search's opening trials, for an origin that does not tell
LISTED_VERTICES, LISTED_EDGES = 500, 2_000  # the most of explicit lists that are written out
TILED_EDGES = 20_000  # the most among which a motif is looked for
WIDEST = 100  # the factor by which the range of n may go past the instance's own size


def family_file(source: Source, algorithm: Algorithm | None) -> str:
    """Python source with the family `instance`, which by default builds the source's instance.

    The `algorithm` decides how blocks and small types grow. It is None for a user's own that is not at hand.
    """
    instance = source.instance
    entry = source.entry if source.is_entry else None
    origin = source.entry.origin if source.entry else source.origin
    if isinstance(instance, Blueprint):
        body = _blueprint_body(instance, origin, algorithm, bool(source.entry and source.entry.limit))
    else:
        body = _graph_body(instance, origin)
    size = instance.vertices
    low, high = _range_of_n(size, body.fewest)
    title = f"Entry {entry.id} of the zoo" if entry else "An instance"
    about_n = f"n: about how many vertices it has. {body.growth}."
    function = [
        f"@family(n=({whole(low)}, {whole(high)}))",
        f"def instance(n={whole(size)}):",
        f'{INDENT}"""{title}, at a size of your choice.',
        "",
        *prose(about_n, INDENT, INDENT),
        f'{INDENT}"""',
        f"{INDENT}if n < 1:",
        f'{INDENT * 2}raise InputError(f"n must be at least 1, not {{n}}")',
        *body.lines,
    ]
    heading = paragraphs(
        [f'"""{title} as a family, written by `hardsearch zoo export`.'],
        *map(prose, _provenance(source, entry)),
        _usage(source, algorithm),
    )
    imports = f"from hardsearch import {', '.join(sorted({*body.names, 'InputError'}))}, family"
    constants, *functions = body.helpers or ([],)
    top = paragraphs([*heading, '"""'], body.standard_imports, [imports], constants)
    return "\n".join(paragraphs(top, *functions, function, gap=2)) + "\n"


def _blueprint_body(
    blueprint: Blueprint, origin: Origin, algorithm: Algorithm | None, had_limit: bool
) -> Body:
    chain = find_chain(blueprint.types, blueprint.order, _fewest_copies(origin))
    if chain and not chain.span <= chain.copies <= bodies.most_copies(chain):
        chain = None
    # The search races what has no limit. Only a rule that feels density gains from blocks and small types.
    feels_density = hints_for(algorithm).feels_density if algorithm else not had_limit
    is_raced = feels_density and not (algorithm and has_limit(algorithm))
    sizes = Sizes(
        blueprint,
        per_copy=blueprint.vertices / (chain.copies if chain else 1),
        power=_chosen(origin, "power", POWER, 2) if is_raced else None,
        capped=not feels_density or blueprint.vertices > MAX_VERTICES,
    )
    if chain:
        return bodies.chained_blueprint(sizes, chain, _chosen(origin, "copy_power", COPY_POWER, 1))
    return bodies.listed_blueprint(sizes)


def _graph_body(graph: Graph, origin: Origin) -> Body:
    if max(graph.vertices, graph.edges) <= TILED_EDGES and not graph.stochastic:
        types = list(_as_types(graph))
        order = None if graph.order is None else [Turn(graph.labels[v]) for v in graph.order]
        chain = find_chain(types, order, _fewest_copies(origin))
        if chain and (chain.span <= chain.copies or origin.name == "tiled"):
            return bodies.tiled_graph(graph, types, chain)
    edges = graph.edges + sum(int(scenario.present.sum()) // 2 for scenario in graph.scenarios or ())
    if graph.vertices <= LISTED_VERTICES and edges <= LISTED_EDGES:
        return bodies.copied_graph(graph)
    advice = "`hardsearch shrink` may make them small enough"
    if _is_built_in(origin):
        advice = f"They are from the family {origin.name}, which you can scan and search by that name"
    counted = ", counting those of each scenario" if graph.scenarios else ""
    raise InputError(
        f"these explicit lists repeat no pattern, and have {graph.vertices:,} vertices and {edges:,} edges"
        f"{counted}. A family's file lists up to {LISTED_VERTICES:,} vertices and {LISTED_EDGES:,} edges. "
        f"{advice}; `--format json` writes the lists, "
        "and `hardsearch search --from` starts at them"
    )


def _as_types(graph: Graph) -> Iterator[VertexType]:
    online = arrives(graph)
    weights = own_weights(graph)
    for v, label in enumerate(graph.labels):
        links = (
            Link(graph.labels[graph.neighbours[arc]], "pair", weight=_weight(graph, arc))
            for arc in range(graph.starts[v], graph.starts[v + 1])
        )
        yield VertexType(label, 1, tuple(links), online[v], weights[v])


def _weight(graph: Graph, arc: int) -> float:
    return 1.0 if graph.weights is None else float(graph.weights[arc])


def _fewest_copies(origin: Origin) -> int:
    """A few like layers are taken for a chain only if they were made as one."""
    return 3 if origin.name in ("chain", "tiled", "group-chain") else 8


def _chosen(origin: Origin, name: str, default: float, most: float) -> float:
    """What Optuna chose for the find's growth. A family's own parameter of that name means something else."""
    value = origin.parameters.get(name) if origin.kind == "search" and "heat" in origin.parameters else None
    return round(value, 3) if isinstance(value, int | float) and 0 <= value <= most else default


def _is_built_in(origin: Origin) -> bool:
    return origin.kind in ("family", "search") and origin.name in FAMILIES


def _range_of_n(size: int, fewest: float) -> tuple[int, int]:
    """Round numbers around the size. What can be sampled stays well within the cap on that."""
    cap = MAX_COUNT if size > MAX_VERTICES else MAX_VERTICES // 2
    low = min(math.ceil(fewest), size)
    unit = 10 ** (len(str(low)) - 1) if low >= 100 else 1
    high = min(size * WIDEST, cap)
    return min(size, -(-low // unit) * unit), max(size, high - high % 10 ** (len(str(high)) - 1))


def _provenance(source: Source, entry: Entry | None) -> Iterator[str]:
    """Paragraphs on what the default instance is, and on whose it is."""
    default = f"By default it has {whole_text(source.instance.vertices)} vertices"
    if entry:
        result = entry.result
        limit = entry.limit if result.method != "limit" else None
        yield " ".join(
            [
                f"{default}, and is the entry's instance.",
                f"The entry's ratio for {entry.result.algorithm_label} is {ratio_text(result)}.",
                *([f"Its limit is {limit_text(*limit)}."] if limit else []),
                *([f"The limit is proved to be at most {at_most(entry.proved)}."] if entry.proved else []),
                *[SHUFFLED] * entry.proved_shuffled,
                "Other sizes, and whatever you change, need an evaluation of their own.",
            ]
        )
    else:
        yield f"{default}, and is the instance that was exported."
    origin = source.origin
    yield f"Origin: {origin}."
    if origin.credit and not origin.starts:
        yield f"Credit: {origin.credit}."
    yield from (f"Note: {note}" for note in (origin.note or "").split(NOTE_BREAK) if note.strip())
    if _is_built_in(origin):
        yield f"The built-in family {origin.name} has parameters of its own: see `hardsearch families`."


def _usage(source: Source, algorithm: Algorithm | None) -> list[str]:
    built_in = algorithm if algorithm and algorithm.function is None else None
    flags = f"--algorithm {built_in.name if built_in else 'RULE.py:NAME'}"
    flags += set_flags(algorithm.parameters if algorithm else None)
    flags += " --g KNOTS" if built_in and built_in.g else ""
    flags += " --limit" if source.instance.vertices > MAX_VERTICES else ""
    orders = " --preferences" if algorithm and (algorithm.uses_preferences or algorithm.uses_order) else ""
    lines = [
        f"{INDENT}hardsearch eval FILE.py:instance {flags}",
        f"{INDENT}hardsearch scan FILE.py:instance {flags} --param n=LOW..HIGH",
        f"{INDENT}hardsearch search --family FILE.py:instance {flags}{orders}",
    ]
    if built_in and built_in.g:
        knots = ", ".join(f"{y!r}:{value!r}" for y, value in built_in.g)
        lines += ["", *prose(f'The KNOTS of its g are "{knots}".')]
    return ["Save it as FILE.py, edit it as you like, and run:", "", *lines]
