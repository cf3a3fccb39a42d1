"""Reading graphs from a file, a gzip file, standard input or a Python object.

A file holds one graph or several by these rules, and `--one-graph` or `--many-graphs` gives the other
reading.

- Blank lines, comments or a repeated header row between rows, and blocks of a matrix that is not square, are
  one graph. There is a warning if most groups repeat edges, or the blocks have one height. The flag starts a
  graph at each gap, or without gaps at each header, and the first header holds for graphs without their own.
- Shards, where `# source target` or networkx's header comes again and no edge does, are one graph. The flag
  starts a graph at each header.
- If such a header and an edge come again, or there are titles such as `Graph 2`, or bracketed lists of edges,
  there are several. The flag joins them by their labels, and with `--no-header` too, `Graph 2` is an edge.
- Adjacency matrices, one under the other, are several. The flag reads all the rows against the columns.
- Rows `n m`, each followed by m rows, are edges of one graph, with a warning. The flag takes them for sizes.
- `graph 2` among rows of a word and a number, under an edge or under `# source target`, is an edge with a
  vertex `graph`, with a warning. The flag takes such lines for titles.
- graph6, multicode, nauty's listings, dictionaries, GraphML, Pajek's networks, a second DIMACS or Matrix
  Market header, and `prefs` that start again after a gap are several, and the flag is refused.

Among many graphs, one without edges is skipped and counted.
"""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from hardsearch.errors import InputError
from hardsearch.formats import (
    adjlist,
    dimacs,
    edgelist,
    gml,
    graph6,
    graph6_tables,
    graphml,
    json_data,
    matrix,
    matrix_market,
    metis,
    multicode,
    objects,
    pajek,
    prefs,
    showg,
    steinlib,
    ucinet,
)
from hardsearch.formats.advice import WARNING, RefusalError, tried
from hardsearch.formats.assembly import NO_EDGES, Found, NoEdgesError, Reading, each_graph
from hardsearch.formats.escaping import counted
from hardsearch.formats.options import VALUES, ObjectOptions, Options, ReadOptions, as_options
from hardsearch.formats.text import detection
from hardsearch.formats.text.decoding import as_text, read_bytes, unpacked
from hardsearch.instances import Graph

__all__ = ["ReadOptions", "Reading", "from_networkx", "read_graphs"]

_Graph = TypeVar("_Graph")

_LOSS = re.compile(
    r"dropped (?!.*other direction)|skipped|--|ignored the (weights|matrix|attribute|vertices' weights)"
)
_TABLE = (*VALUES, "delimiter", "comments", "two_mode")
# Each format's reader, its name in notes, and the options that it heeds.
_READERS: dict[str, tuple[Callable[[str, ReadOptions], Found], str, tuple[str, ...]]] = {
    "json": (json_data.read, "JSON or a dictionary", ()),
    "prefs": (prefs.read, "preference lists", ()),
    "edgelist": (edgelist.read, "an edge list", (*_TABLE, "header", "columns")),
    "adjlist": (adjlist.read, "adjacency lists", ("delimiter", "comments", "duplicates", "header")),
    "matrix": (matrix.read, "a matrix", _TABLE),
    "graph6": (graph6.read, "graph6 or sparse6", ()),
    "codes": (lambda *given: graph6_tables.from_text(*given) or iter(()), "a table of graph6", ("columns",)),
    "showg": (showg.read, "nauty's listing", ("header",)),
    "mtx": (matrix_market.read, "Matrix Market", (*VALUES, "two_mode")),
    "dimacs": (dimacs.read, "DIMACS", VALUES),
    "graphml": (graphml.read, "GraphML", VALUES),
    "metis": (metis.read, "METIS", VALUES),
    "gml": (gml.read, "GML", VALUES),
    "pajek": (pajek.read, "Pajek", VALUES),
    "ucinet": (ucinet.read, "UCINET's DL", _TABLE),
    "steinlib": (steinlib.read, "SteinLib's format", VALUES),
    "multicode": (multicode.read, "multicode or planar code", ()),
}


def read_graphs(path: str | Path, options: Options = None) -> Iterator[Reading]:
    r"""Read every graph in a file. A graph without edges is skipped, with a note.

    Parameters
    ----------
    path : str or path
        The file, which may be gzipped, or "-" for standard input. Its format is detected.
    options : ReadOptions or dict, optional
        How to read the file, where that cannot be detected.

    Returns
    -------
    iterator of Reading
        Each has the `instance`, a `name`, and `notes` on how it was read and what was dropped.

    Examples
    --------
    >>> import hardsearch
    >>> with open("two.g6", "w") as file:
    ...     print("Ch", "C~", sep="\n", file=file)
    >>> [reading.instance for reading in hardsearch.read_graphs("two.g6")]
    [<Graph of 4 vertices and 3 edges>, <Graph of 4 vertices and 6 edges>]
    """
    name = "stdin" if path == "-" else Path(path).name
    try:
        yield from read_content(read_bytes(path), name, as_options(options))
    except InputError as error:
        where = "standard input" if path == "-" else str(path)
        raise type(error)(f"{where if where.isprintable() else repr(where)}: {error}") from error


def read_content(data: bytes, name: str, options: ReadOptions) -> Iterator[Reading]:
    """Every graph in the bytes of a file of this name."""
    return _with_tried_advice(partial(_content_readings, data, name), options)


def read_object(value: object, options: ReadOptions) -> Iterator[Reading]:
    """The graph of an object, or those of a table of codes. Notes say only what was chosen or dropped."""
    again = list(value) if isinstance(value, Iterator) else value
    return _with_tried_advice(partial(_object_readings, again), options)


def _with_tried_advice(
    read: Callable[[ReadOptions], Iterator[Reading]], options: ReadOptions
) -> Iterator[Reading]:
    try:
        yield from read(options)
    except RefusalError as refusal:
        raise tried(refusal, options, lambda other: (n for one in read(other) for n in one.notes)) from None


def _content_readings(data: bytes, name: str, options: ReadOptions) -> Iterator[Reading]:
    notes: list[str] = []
    data = unpacked(data)
    if multicode.is_multicode(data, name, options):
        text = data.decode("latin-1")
        format = "multicode"
    else:
        text = as_text(data, options.encoding, notes)
        format = detection.choose_format(text, name, options)
    if joinable := format in ("edgelist", "adjlist", "matrix"):
        notes += detection.doubts(text, options)
    for reading, skipped, alone in with_neighbours(_all_readings(text, format, name, options)):
        own = (*reading.notes, *notes, *skipped_note(name, skipped))
        if options.one_graph and not alone:
            raise InputError(f"--one-graph cannot join its several graphs, read as {_READERS[format][1]}")
        if options.many_graphs and alone:
            own += ("--many-graphs found only one graph",)
        elif joinable and not (alone or options.many_graphs):
            own += ("the file was read as several graphs (see --one-graph)",)
        yield replace(reading, name=name if alone else name + reading.name, notes=own)


def _object_readings(value: object, options: ReadOptions) -> Iterator[Reading]:
    for reading, skipped, _ in with_neighbours(objects.read(value, ObjectOptions(**vars(options)))):
        notes = (*reading.notes, *skipped_note("graph", skipped))
        yield replace(reading, name="graph" + reading.name, notes=notes)


def from_networkx(graph: Any, *, options: Options = None) -> Graph:
    """Convert a networkx graph to a `Graph`. Labels become text, and it warns of whatever is dropped.

    `evaluate` and the other functions also take a networkx graph as it is.

    Parameters
    ----------
    graph : networkx.Graph
        A node's attribute `preferences` is its list of neighbours, favourite first. Without one, it prefers
        them in adjacency order. Edges may carry a `weight` and a `probability`. The graph may carry `order`,
        the decision order, and `scenarios`, which are pairs of a probability and a list of edges. For online
        matching, a node that arrives has `online=True`, and any other may have a `weight`.
    options : ReadOptions or dict, optional
        How to read it, as in `{"values": "ignore"}` to leave out the numbers on the edges.

    Returns
    -------
    Graph
        The instance, as explicit preference lists.

    Examples
    --------
    >>> import hardsearch
    >>> import networkx as nx
    >>> path = nx.path_graph(3)
    >>> path.nodes[1]["preferences"] = [2, 0]
    >>> hardsearch.from_networkx(path).preferences()
    {'0': ['1'], '1': ['2', '0'], '2': ['1']}
    """
    reading, *others = islice(read_object(graph, as_options(options)), 2)
    if others:
        raise InputError("it holds several graphs, and one is needed; `rank_graphs` ranks them all")
    warn_of_losses(reading.notes)
    return reading.instance.expand()


def warn_of_losses(notes: Iterable[str], of_file: bool = False, stacklevel: int = 3) -> None:
    """For a function whose result has no place for notes. Files often hold loops and repeats."""
    for note in notes:
        if note.startswith(WARNING) or (not of_file and _LOSS.match(note)):
            warnings.warn(note.removeprefix(WARNING), stacklevel=stacklevel)


def with_neighbours(found: Iterator[_Graph | str]) -> Iterator[tuple[_Graph, list[str], bool]]:
    """Each graph, the names of the graphs skipped beside it, and whether it is the only one."""
    held = None
    skipped = []
    alone = True
    for item in found:
        if isinstance(item, str):
            skipped.append(item)
            continue
        if held is not None:
            yield held, skipped, False
            skipped = []
            alone = False
        held = item
    if held is None:
        raise NoEdgesError(NO_EDGES if skipped else "there is no graph in it")
    yield held, skipped, alone and not skipped


def skipped_note(name: str, skipped: list[str]) -> list[str]:
    return [f"skipped {counted(len(skipped), 'graph')} without edges ({name}{skipped[0]})"] if skipped else []


def _all_readings(text: str, format: str, name: str, options: ReadOptions) -> Found:
    """Lines that start a graph part the text. Shards, which repeat a header but no edge, are one graph."""

    def read(part: str) -> Found:
        own = detection.choose_format(part, name, options)
        return _readings(part, own, replace(options, many_graphs=None))

    if len(parts := detection.split_graphs(text, format, options)) == 1:
        return _readings(text, format, options)
    if options.one_graph and format not in ("dimacs", "mtx"):
        return read(detection.title_pattern(text, options).sub("", text))
    if detection.may_be_shards(text, options) and len(whole := _sizes(read(text))) == 1:
        if sum(_sizes(each_graph(parts, read))) in (whole[0], 0):
            return read(text)
    return each_graph(parts, read)


def _sizes(found: Found) -> list[int]:
    """Each graph's number of edges, or nothing if this is no way to read the text."""
    with suppress(InputError):
        return [one.instance.edges for one in found if isinstance(one, Reading)]
    return []


def _readings(text: str, format: str, options: ReadOptions) -> Found:
    reader, title, heeded = _READERS[format]
    idle = [] if format == "json" else options.idle(title, (*heeded, "one_graph", "many_graphs"))
    for found in reader(text, options):
        yield found if isinstance(found, str) else replace(found, notes=(*_summary(found, format), *idle))


def _summary(reading: Reading, format: str) -> list[str]:
    graph = reading.instance
    size = f"{counted(graph.vertices, 'vertex', 'vertices')} and {counted(graph.edges, 'edge')}"
    extras = [word for word, has in (("weights", graph.weighted), ("probabilities", graph.stochastic)) if has]
    carrying = f", with {' and '.join(extras)}," if extras else ""
    notes = [f"read {size}{carrying} as {_READERS[format][1]}", *reading.notes]
    if isinstance(graph, Graph) and (isolated := int((graph.starts[1:] == graph.starts[:-1]).sum())):
        notes.append(f"kept {counted(isolated, 'isolated vertex', 'isolated vertices')}")
    if not reading.has_preferences:
        of_nauty = format in ("graph6", "codes", "showg", "multicode")
        rule = "lower numbers" if of_nauty else "its edges in the order of the file"
        notes.append(f"the file has no preferences, so each vertex prefers {rule}")
    return notes
