"""An instance in another format: a graph file, a drawing, a stand-alone checker or a statement in LaTeX."""

import os
import warnings
from contextlib import suppress
from pathlib import Path

from hardsearch.errors import InputError, unknown
from hardsearch.files import write_atomically
from hardsearch.instances.caps import MAX_VERTICES
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.sources import Params, Source, ZooLike, load_source
from hardsearch.zoo.standings import bounds_of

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
    if format in ("checker", "latex"):
        return _evidence(source, format), ()
    if format not in FORMATS:
        raise unknown("format", format, (*FORMATS, *DRAWINGS, "checker", "latex"))
    if entry and format == "json":
        return entry.to_json(), ()
    text, notes = write_graph(source.instance, format)
    return text, tuple(notes)


def _evidence(source: Source, format: str) -> str:
    """A checker is of the finite instance if it can be sampled, and a theorem of the limit if it has one."""
    from hardsearch.evaluation.evaluate import evaluate_instance
    from hardsearch.evidence.checker import checker_script
    from hardsearch.evidence.proof import certify
    from hardsearch.views.theorem import PROVE, theorem

    instance, entry = source.instance, source.entry if source.is_entry else None
    if format == "checker" and instance.vertices <= MAX_VERTICES:
        result = entry.result if entry else evaluate_instance(instance, source.algorithm())
        return checker_script(instance, result, bounds_of(entry or Entry(instance, result, source.origin)))
    algorithm, name = source.algorithm(), entry.id if entry else "SOURCE"
    claim = entry.proved if entry else None
    if format == "checker":
        return certify(instance, algorithm, claim).script
    with suppress(InputError):  # what has no proof is stated by its result
        if not (entry and entry.result.method == "exact" and entry.proved is None):
            bound = certify(instance, algorithm, claim).bound
            return theorem(instance, algorithm, bound, source.origin, PROVE.format(name))
    result = entry.result if entry else evaluate_instance(instance, algorithm)
    return theorem(instance, algorithm, result, source.origin, f"hardsearch zoo export {name} --out check.py")
