"""Reading graphs from a file, a gzip file or standard input."""

from collections.abc import Callable, Iterator
from dataclasses import fields
from pathlib import Path

from hardsearch.errors import InputError
from hardsearch.formats import (
    adjlist,
    dimacs,
    edgelist,
    graph6,
    graphml,
    json_data,
    matrix,
    matrix_market,
    prefs,
)
from hardsearch.formats.assembly import Reading, counted
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import read_text
from hardsearch.formats.text.detection import detect
from hardsearch.instances import Graph

__all__ = ["ReadOptions", "Reading", "read_graphs"]

# A reader names each graph by its place in the file, and gives just that name for one without edges.
_Reader = Callable[[str, ReadOptions], Iterator[Reading | str]]

_VALUES = ("values", "decimal", "duplicates")
# Each format's reader, its name in notes, and the options that it heeds.
_READERS: dict[str, tuple[_Reader, str, tuple[str, ...]]] = {
    "json": (json_data.read, "JSON", ()),
    "prefs": (prefs.read, "preference lists", ()),
    "edgelist": (
        edgelist.read,
        "an edge list",
        (*_VALUES, "delimiter", "header", "columns", "comments", "two_mode"),
    ),
    "adjlist": (adjlist.read, "adjacency lists", ("delimiter", "comments")),
    "matrix": (matrix.read, "a matrix", (*_VALUES, "delimiter", "comments", "two_mode")),
    "graph6": (graph6.read, "graph6 or sparse6", ()),
    "mtx": (matrix_market.read, "Matrix Market", (*_VALUES, "two_mode")),
    "dimacs": (dimacs.read, "DIMACS", _VALUES),
    "graphml": (graphml.read, "GraphML", _VALUES),
}


def read_graphs(path: str | Path, options: ReadOptions | None = None) -> Iterator[Reading]:
    """Every graph in the file, or on standard input for "-". One without edges is skipped, with a note."""
    options = options or ReadOptions()
    name = "stdin" if path == "-" else Path(path).name
    try:
        text = read_text(path, options.encoding)
        format = options.input_format or detect(text, name)
        idle = _idle_options(format, options)
        for reading, skipped, alone in _with_neighbours(_READERS[format][0](text, options)):
            notes = (*_summary(reading, format), *idle, *_skipped_note(name, skipped))
            yield Reading(
                reading.instance, name if alone else name + reading.name, notes, reading.has_preferences
            )
    except InputError as error:
        where = "standard input" if path == "-" else str(path)
        raise type(error)(f"{where if where.isprintable() else repr(where)}: {error}") from error


def _with_neighbours(found: Iterator[Reading | str]) -> Iterator[tuple[Reading, list[str], bool]]:
    """Each graph, the graphs skipped beside it, and whether it is the file's only one."""
    held, skipped, alone = None, [], True
    for item in found:
        if isinstance(item, str):
            skipped.append(item)
            continue
        if held is not None:
            yield held, skipped, False
            skipped, alone = [], False
        held = item
    if held is None:
        raise InputError(
            "the graph has no edges, so it has no ratio" if skipped else "there is no graph in it"
        )
    yield held, skipped, alone and not skipped


def _summary(reading: Reading, format: str) -> list[str]:
    graph = reading.instance
    size = f"{counted(graph.vertices, 'vertex', 'vertices')} and {counted(graph.edges, 'edge')}"
    extras = [word for word, has in (("weights", graph.weighted), ("probabilities", graph.stochastic)) if has]
    carrying = f", with {' and '.join(extras)}," if extras else ""
    notes = [f"read {size}{carrying} as {_READERS[format][1]}", *reading.notes]
    if isinstance(graph, Graph) and (isolated := int((graph.starts[1:] == graph.starts[:-1]).sum())):
        notes.append(f"kept {counted(isolated, 'isolated vertex', 'isolated vertices')}")
    if not reading.has_preferences:
        rule = "lower numbers" if format == "graph6" else "its edges in the order of the file"
        notes.append(f"the file has no preferences, so each vertex prefers {rule}")
    return notes


def _idle_options(format: str, options: ReadOptions) -> list[str]:
    _, title, heeded = _READERS[format]
    return [
        f"{option.metadata['flag']} does not apply to {title}"
        for option in fields(options)
        if getattr(options, option.name) is not None
        and option.name not in ("input_format", "encoding", *heeded)
    ]


def _skipped_note(name: str, skipped: list[str]) -> list[str]:
    return [f"skipped {counted(len(skipped), 'graph')} without edges ({name}{skipped[0]})"] if skipped else []
