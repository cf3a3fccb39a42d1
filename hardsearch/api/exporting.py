"""An instance in another format: a graph file, a drawing or a stand-alone checker."""

import os
import warnings
from pathlib import Path

from hardsearch.errors import InputError, unknown
from hardsearch.files import write_atomically
from hardsearch.zoo.sources import Params, Source, ZooLike, load_source

DRAWINGS = ("svg", "pdf", "tikz")
SUFFIXES = {
    "py": "checker",
    "tex": "tikz",
    "g6": "graph6",
    "gv": "dot",
    "txt": "edgelist",
    "edges": "edgelist",
}


def export(
    source: object,
    format: str | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    params: Params = None,
    zoo: ZooLike = None,
) -> str | bytes:
    """A source as text, or as bytes for `pdf`, also written to `out`. Warns of what the format drops."""
    content, notes = export_source(load_source(source, params=params, zoo=zoo), format, out)
    for line in notes:
        warnings.warn(line, stacklevel=2)
    return content


def export_source(
    source: Source, format: str | None, out: str | os.PathLike[str] | None
) -> tuple[str | bytes, tuple[str, ...]]:
    """The content, and a line for each thing that it drops. `format` defaults to the suffix of `out`."""
    if format is None and out is not None:
        suffix = Path(out).suffix.lower().removeprefix(".")
        if not suffix:
            raise InputError(f"the name {out} does not tell a format: give one with --format")
        format = SUFFIXES.get(suffix, suffix)
    content, notes = _content(source, format or "json")
    if out is not None:
        write_atomically(Path(out), content)
    return content, notes


def _content(source: Source, format: str) -> tuple[str | bytes, tuple[str, ...]]:
    from hardsearch.formats.writing import FORMATS, write_graph

    entry = source.entry if source.is_entry else None
    if format in DRAWINGS:
        from hardsearch.views.drawing import draw

        algorithm = source.algorithm() if source.entry and source.entry.built_in else None
        return draw(source.instance, format, algorithm=algorithm), ()
    if format == "checker":
        from hardsearch.evaluation.evaluate import evaluate_instance
        from hardsearch.formats.checker import checker_script

        result = entry.result if entry else evaluate_instance(source.instance, source.algorithm())
        return checker_script(source.instance, result), ()
    if format not in FORMATS:
        raise unknown("format", format, (*FORMATS, *DRAWINGS, "checker"))
    if entry and format == "json":
        return entry.to_json(), ()
    text, notes = write_graph(source.instance, format)
    return text, tuple(notes)
