"""GML, parsed by networkx.

The text is first put in the form that networkx reads rightly. It would refuse an edge that comes again,
lose the order of the edges, and read `1e-05` as 1.
"""

import re
from collections.abc import Iterator
from operator import itemgetter

from hardsearch.errors import InputError
from hardsearch.formats.assembly import Reading
from hardsearch.formats.attributed import from_attributes, vertex_names
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import fault, line_at

_LINE, _PLACE = "hardsearchLine", "hardsearchPlace"  # attributes that each edge is given
_PIECE = re.compile(
    r'(?P<string>"[^"]*")|(?P<comment>#.*)|\b(?P<opening>graph|edge)\s*\[|(?<![\w.])(?P<digits>\d+)(?=[eE][+-]?\d)'
)


def read(text: str, options: ReadOptions) -> Iterator[Reading]:
    import networkx as nx  # it is slow to import

    try:
        graph = nx.parse_gml(_prepared(text).split("\n"), label=None)
    except nx.NetworkXError as error:
        cause = " ".join(str(error).split())
        if place := re.fullmatch(r"(.*) at \((\d+), \d+\)", cause):
            raise fault(int(place[2]), f"not valid GML: {ascii(place[1][:100])[1:-1]}") from error
        raise InputError(f"not valid GML: {ascii(cause[:100])[1:-1]}") from error
    except (AttributeError, IndexError, RecursionError, TypeError, ValueError) as error:
        raise InputError("not valid GML: a graph, a node or an edge has values of the wrong kind") from error
    notes: list[str] = []
    given = [data.get("label", data.get("name")) for _, data in graph.nodes(data=True)]
    names = dict(zip(graph, vertex_names(list(map(str, graph)), given, notes), strict=True))
    placed = sorted(
        ((data.pop(_PLACE), v, u, data) for v, u, data in graph.edges(data=True)), key=itemgetter(0)
    )
    edges = [(data.pop(_LINE), names[v], names[u], data) for _, v, u, data in placed]
    nodes = [(names[v], data) for v, data in graph.nodes(data=True)]
    yield from_attributes(nodes, edges, graph.graph, options, graph.is_directed(), notes=notes)


def _prepared(text: str) -> str:
    """The text with the same lines, in which the graph is a multigraph and each edge says where it stands."""
    line = line_at(text, 0)
    counted_to = 0

    def piece(found: re.Match[str]) -> str:
        nonlocal line, counted_to
        if found["string"]:
            return found[0].replace("\n", " ") + "\n" * found[0].count("\n")
        if found["opening"] == "edge":
            line += text.count("\n", counted_to, found.start())
            counted_to = found.start()
            return f"{found[0]} {_LINE} {line} {_PLACE} {found.start()} "
        if found["opening"]:
            return f"{found[0]} multigraph 1 "
        return f"{found[0]}.0" if found["digits"] else ""

    return _PIECE.sub(piece, text)
